//! What a caller can choose about a check, and `normlint.toml`, which stores those choices.

mod file;
mod opened;
mod parse;
mod search;
mod settings;
mod suppression;

pub(crate) use opened::Opened;
pub use search::Configs;
pub use settings::Settings;
