//! Any source gives errors, or else valid IR.

#![no_main]

use licorne_front::{SourceFile, lower};

libfuzzer_sys::fuzz_target!(|source: &str| {
    let lowered = lower(&[SourceFile::new("fuzz.lic", source)]);
    if !lowered.has_errors() {
        ircorne::validate(&lowered.program).expect("the front end makes valid IR");
    }
});
