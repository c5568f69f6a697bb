//! Any text gives errors or a program, and a valid program survives printing.

#![no_main]

use ircorne::text::{parse, print};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(program) = parse(text) else { return };
    if ircorne::validate(&program).is_ok() {
        let again = parse(&print(&program)).expect("what was printed is read");
        ircorne::validate(&again).expect("it is still valid");
    }
});
