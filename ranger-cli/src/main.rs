//! The rangerc command: checks and runs Licorne programs.

fn main() {}
