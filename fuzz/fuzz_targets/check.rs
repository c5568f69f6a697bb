//! The checker ends on any program, in Licorne or in the text form, and an accepted one never faults.

#![no_main]

use ircorne::Program;
use ircorne::interpret::{self, Interpreter, Stop};
use licorne_front::{SourceFile, lower};
use ranger_check::smt::Backend;
use ranger_check::{Options, check};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(program) = ircorne::text::parse(text) {
        // The text form can give an intrinsic a false signature, which the checker trusts.
        check(&program, &options());
    } else if !text.starts_with("ircorne") {
        let lowered = lower(&[SourceFile::new("fuzz.lic", text)]);
        if !lowered.has_errors() {
            check_and_run(&lowered.program);
        }
    }
});

fn options() -> Options {
    let mut options = Options::default();
    options.backend = Backend::builtin().with_work_limit(20_000);
    options.invariants = true;
    options
}

/// Calls each function with small integers. The interpreter refuses those that do not fit.
fn check_and_run(program: &Program) {
    let report = check(program, &options());
    if !report.is_proved() {
        return;
    }
    let (checks, mut limits) = (report.runtime_checks(), interpret::Options::monitoring());
    limits.steps = 10_000;
    let mut run = Interpreter::new(program, &checks, limits).expect("a proved program is valid");
    let is_closed = |it: &ircorne::Function| it.type_parameters.is_empty() && it.owner.is_none();
    for (id, function) in program.functions().filter(|it| is_closed(it.1)) {
        for number in [-1, 0, 1, 5] {
            let outcome = run.call(id, &vec![number.into(); function.parameters.len()]);
            assert_eq!(outcome.err().filter(Stop::is_fault), None);
        }
    }
}
