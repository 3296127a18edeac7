use normlint_usd::EncodingFault;

use super::{Fault, Place, Rule};
use crate::Severity;
use crate::declared::Problem;

pub(super) const RULE: Rule = Rule {
    name: "layer-encoding",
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

Save the layer as UTF-8 with no byte-order mark, or give it the extension that fits.
"#,
    on_sample: |_| None,
    on_problem: check,
};

fn check(problem: &Problem) -> Option<Fault> {
    let fault = match problem {
        Problem::Encoding(file) => {
            let (how, offset) = match file.layer.encoding_fault()? {
                EncodingFault::ByteOrderMark => ("starts with a byte-order mark", 0),
                EncodingFault::LegacyCodePage { offset, .. } => {
                    ("is in a legacy code page, not UTF-8", offset)
                }
                _ => ("is saved as UTF-16", 0),
            };
            let place = Place::File { id: file.id.clone(), text: Some((file.layer.text()?.into(), offset)) };
            Fault::new(format!("{} {how}", file.id.file_name()), place, "OpenUSD stops here")
                .advice("Save it as UTF-8 with no byte-order mark.")
        }
        Problem::Misnamed { file, holds, extension } => Fault::new(
            format!("{} holds {holds}, which its extension does not allow", file.file_name()),
            file,
            "",
        )
        .advice(format!("Rename it to end in .{extension}.")),
        _ => return None,
    };
    Some(fault.effect("an error in place of the model, in anything built on OpenUSD"))
}
