//! What a file's name claims that it is.

use std::path::Path;

pub(crate) const LAYER_EXTENSIONS: [&str; 3] = ["usd", "usda", "usdc"];
pub(crate) const PACKAGE_EXTENSION: &str = "usdz";

pub(crate) fn names_layer(path: &Path) -> bool {
    LAYER_EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

pub(crate) fn names_package(path: &Path) -> bool {
    has_extension(path, PACKAGE_EXTENSION)
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted))
}
