use normlint_texture::DecodeError;

use super::{Check, Diagnostic, FileFault, Rule, RuleId, phrases};
use crate::model::{Cause, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UnreadableTexture,
    name: "unreadable-texture",
    group: "files",
    severity: Severity::Error,
    summary: "The normal map is damaged, unsupported, over a limit, or a Git LFS pointer",
    explanation: r"
The file is there, but its pixels cannot be read, so nothing is known about them. The finding says which cause it
is. PNG, JPEG, AVIF, TGA, EXR, TIFF, BMP, WebP, HDR and KTX2 with Basis are read, whatever the file is called.

### Bad

A file of 130 bytes that starts with `version https://git-lfs.github.com/spec/v1`:

```usda
asset inputs:file = @./lfs_pointer.png@
```

### Good

The image itself:

```usda
asset inputs:file = @./normal.png@
```

### Fix

Run `git lfs pull`, or export the image again.
",
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let Cause::UnreadableTexture { place, file, error } = cause else { return None };
    let unknown = "whatever the map holds: it was not checked";
    let (effect, advice) = match **error {
        DecodeError::LfsPointer => (phrases::NORMAL_IGNORED, "Fetch the file with `git lfs pull`."),
        DecodeError::Unsupported { .. } => {
            (unknown, "Check the image that it was made from, or use PNG or JPEG.")
        }
        DecodeError::TooLarge { .. } | DecodeError::OverMemoryLimit { .. } => {
            (unknown, "Use a smaller image, or UDIM tiles.")
        }
        DecodeError::OutOfMemory { .. } => {
            (unknown, "Give the check more memory or fewer --jobs, or save the image as a PNG.")
        }
        _ => (phrases::NORMAL_IGNORED, "Restore the file, or export it again."),
    };
    let fault = if matches!(**error, DecodeError::LfsPointer) {
        FileFault::LfsPointer
    } else {
        FileFault::Other(error.to_string())
    };
    Some(
        Diagnostic::new(format!("cannot read {}: {error}", file.file_name()), place, "unreadable")
            .of_file(fault, None)
            .effect(effect)
            .advice(advice),
    )
}
