//! The `normlint` command.

fn main() {}
