//! Words on their way to a person.

mod inert;
pub(crate) mod spelling;

pub use inert::{inert, is_active};
