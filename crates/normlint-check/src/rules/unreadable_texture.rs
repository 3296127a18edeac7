use normlint_texture::DecodeError;

use super::{Fault, Rule, phrases};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "unreadable-texture",
    severity: Severity::Error,
    summary: "The normal map is damaged, unsupported, over a limit, or a Git LFS pointer",
    explanation: r"
The file is there, but its pixels cannot be read, so nothing is known about them. The finding says which cause it
is. PNG, JPEG, TGA, EXR, TIFF, BMP, WebP and HDR are read, whatever the file is called.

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
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let Problem::UnreadableTexture { site, file, error } = problem else { return None };
    let unknown = "whatever the map holds: it was not checked";
    let (effect, advice) = match **error {
        DecodeError::LfsPointer => (phrases::NORMAL_IGNORED, "Fetch the file with `git lfs pull`."),
        DecodeError::Unsupported { .. } => {
            (unknown, "Check the image that it was made from, or use PNG, JPEG or EXR.")
        }
        DecodeError::TooLarge { .. } | DecodeError::OverMemoryLimit { .. } => {
            (unknown, "Use a smaller image, or UDIM tiles.")
        }
        _ => (phrases::NORMAL_IGNORED, "Restore the file, or export it again."),
    };
    Some(
        Fault::new(format!("cannot read {}: {error}", file.file_name()), site, "unreadable")
            .effect(effect)
            .advice(advice),
    )
}
