//! Keeps a report from replacing anything that a check may read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use normlint_check::Configs;
use normlint_usd::{AssetId, extensions};

use crate::discover::has_extension;
use crate::exit::{Refusal, Result};

/// Enough of a file to tell a report from a layer, a baseline or an image.
const HEAD_BYTES: u64 = 4 << 10;

/// Refuses an `output` that could be an input. `others` are the files on the command line. Files that assets
/// refer to are recognized by name or content, so that the refusal comes before a long run.
pub(super) fn refuse_input<'a>(output: &Path, mut others: impl Iterator<Item = &'a Path>) -> Result<()> {
    let (real, shown) = (AssetId::new(output).real(), output.display());
    let is_named =
        |extensions: &[&str]| has_extension(output, extensions) || has_extension(real.file(), extensions);
    let problem = if is_named(&extensions::ASSETS) || is_named(&extensions::GLTF) {
        format!("{shown} is named like an asset; did you mean --fix-output?")
    } else if is_named(&extensions::IMAGES) || is_named(&[extensions::MDL]) {
        format!("{shown} is named like a texture or a material")
    } else if [output, real.file()].iter().any(|path| path.ends_with(Configs::FILE_NAME))
        || others.any(|other| AssetId::new(other).real() == real)
    {
        format!("would replace {shown}, which this run reads")
    } else if holds_no_report(output) {
        format!("would replace {shown}, which holds a layer, a baseline or binary data")
    } else {
        return Ok(());
    };
    Err(Refusal::new(format!("--output is for the report, and {problem}")))
}

fn holds_no_report(path: &Path) -> bool {
    let mut head = Vec::new();
    // Read only regular files, since reading a pipe or a terminal could block.
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let is_read = file.is_some_and(|file| file.take(HEAD_BYTES).read_to_end(&mut head).is_ok());
    let text = String::from_utf8_lossy(&head);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let is_document = text.starts_with('<') && text.contains("<materialx");
    let is_baseline = text.split_whitespace().collect::<String>().contains(r#""format":"normlint-baseline""#);
    is_read && (head.contains(&0) || text.starts_with("#usda") || is_document || is_baseline)
}
