use normlint_usd::{ArcFault, LayerError, OpenError, extensions};

use super::{Check, Diagnostic, FileFault, Rule, RuleId};
use crate::model::{Cause, Place, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::UnreadableAsset,
    name: "unreadable-asset",
    group: "files",
    severity: Severity::Error,
    summary: "A layer, a package or a glTF file is damaged, over a limit, or a Git LFS pointer",
    explanation: r#"
The file cannot be read as USD, so nothing in it was checked. The finding names the cause and, for a text layer,
the place where reading stopped. The run goes on with the next asset.

### Bad

```usda
def Xform "Chair" {
    float size = 2
```

### Good

```usda
def Xform "Chair" {
    float size = 2
}
```

### Fix

Correct the text, run `git lfs pull`, or export the asset again.
"#,
    checks: &[Check::Problem(check), Check::Problem(on_buffer)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let (file, error) = match cause {
        Cause::Unreadable { file, error } => (file, error.clone()),
        Cause::Composition(arc) if let ArcFault::Unreadable(file, error) = &arc.fault => {
            (file, error.clone().into())
        }
        _ => return None,
    };
    if matches!(cause, Cause::Unreadable { .. })
        && extensions::matches(&file.file_name(), &extensions::IMAGES)
    {
        let diagnostic =
            Diagnostic::new(format!("{} is an image, and not a USD asset", file.file_name()), file, "");
        let advice =
            "`normlint analyze` measures an image by itself. To check how it is used, name the asset.";
        return Some(diagnostic.advice(advice).of_file(FileFault::ImageAsAsset, None));
    }
    let (text, advice) = match &error {
        OpenError::Layer(LayerError::Syntax { text, offset, .. }) => {
            (Some((text.clone(), *offset..*offset)), "Correct the text, or export the file again.")
        }
        OpenError::OverLimit(_) => {
            (None, "Check its parts separately, or mark repeated parts as instanceable.")
        }
        _ => (None, "Restore or fetch the file, or export it again."),
    };
    let place = Place::File { id: file.clone(), text };
    let diagnostic =
        Diagnostic::new(format!("cannot read {}: {error}", file.file_name()), place, "reading stopped here");
    let diagnostic = diagnostic
        .effect("probably an error in place of the model; nothing in this file was checked")
        .advice(advice);
    Some(match &error {
        // Syntax errors are not grouped by cause, since each has its own line to show.
        OpenError::Layer(LayerError::Syntax { .. }) => diagnostic,
        OpenError::Layer(LayerError::LfsPointer { .. }) => diagnostic.of_file(FileFault::LfsPointer, None),
        other => diagnostic.of_file(FileFault::Other(other.to_string()), None),
    })
}

fn on_buffer(cause: &Cause) -> Option<Diagnostic> {
    let Cause::Buffer(buffer) = cause else { return None };
    let name = if buffer.path.is_empty() { buffer.site.json_pointer()? } else { buffer.path.to_string() };
    let diagnostic = Diagnostic::new(format!("the buffer {name} {}", buffer.fault), &buffer.site, "not read")
        .effect("an error in place of the model; the meshes in this buffer were not checked")
        .advice("Restore or fetch the file, or export the model again.");
    (!buffer.is_remote()).then(|| diagnostic.of_file(FileFault::Other(buffer.fault.to_string()), None))
}
