//! The field viewer.

fn main() {}
