//! Text for people to read: escaping and spelling suggestions.

mod inert;
pub(crate) mod spelling;

pub use inert::{inert, is_active};
