//! The `assayer` command.
fn main() {}
