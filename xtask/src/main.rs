//! Developer commands for Ranger.

fn main() {}
