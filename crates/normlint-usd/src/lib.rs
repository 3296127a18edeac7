//! Reads, composes and edits USD layers and packages.
