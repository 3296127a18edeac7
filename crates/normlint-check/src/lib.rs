//! Compares how USD assets declare their normal maps with what the pixels hold.

mod atomic;

pub use atomic::write_atomically;
