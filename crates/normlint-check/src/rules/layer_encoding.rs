use normlint_usd::EncodingFault;

use super::{Change, Check, Diagnostic, FileFault, Rule, RuleId};
use crate::model::{Cause, Place, Severity};

pub(super) const RULE: Rule = Rule {
    id: RuleId::LayerEncoding,
    name: "layer-encoding",
    group: "files",
    severity: Severity::Error,
    summary: "The layer is saved in a way that normlint reads and OpenUSD refuses",
    explanation: r#"
OpenUSD reads text layers only as UTF-8 with no byte-order mark, and picks its reader by the file's extension.
Notepad and PowerShell save text in other ways. normlint reads such a layer anyway, and checks what is in it.

### Bad

A `.usda` saved as "UTF-8 with BOM", as UTF-16 or as Windows-1252, or a binary layer renamed to `.usda`:

```usda
def "Chair" (references = @./saved_with_bom.usda@) {}
```

### Good

Plain UTF-8, with either kind of line end. A `.usd` file may hold text or binary data.

```usda
def "Chair" (references = @./chair.usda@) {}
```

### Fix

`--fix --unsafe-fixes` saves the layer as UTF-8 with no byte-order mark, taking a legacy code page for Windows-1252.
A wrong extension needs renaming by hand.
"#,
    checks: &[Check::Problem(check)],
};

fn check(cause: &Cause) -> Option<Diagnostic> {
    let diagnostic = match cause {
        Cause::Encoding(file) => {
            let (how, offset) = match file.layer.encoding_fault()? {
                EncodingFault::ByteOrderMark => ("starts with a byte-order mark", 0),
                EncodingFault::LegacyCodePage { offset, .. } => {
                    ("is in a legacy code page, not UTF-8", offset)
                }
                _ => ("is saved as UTF-16", 0),
            };
            let place =
                Place::File { id: file.id.clone(), text: Some((file.layer.text()?.into(), offset..offset)) };
            Diagnostic::new(format!("{} {how}", file.id.file_name()), place, "OpenUSD stops here")
                .advice("Save it as UTF-8 with no byte-order mark.")
                .of_file(FileFault::Other(how.into()), None)
                .mended_by(Change::SaveAsUtf8)
        }
        Cause::Misnamed { file, holds, extension } => Diagnostic::new(
            format!("{} holds {holds}, which its extension does not allow", file.file_name()),
            file,
            "",
        )
        .advice(format!("Rename it to end in .{extension}."))
        .of_file(FileFault::Other(format!("holds {holds}")), None),
        _ => return None,
    };
    Some(diagnostic.effect("an error in place of the model, in anything built on OpenUSD"))
}
