//! Properties of the whole checker, held against running the programs and against itself.
//!
//! They are seeded. `RANGER_CASES` sets the number of cases, and `RANGER_SEED` picks other ones.

mod free_programs;
mod invariance;
mod monitor;
mod subtyping;
mod value_types;

use ircorne::Program;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};
use ranger_check::smt::Backend;
use ranger_check::{Options, Report};
use ranger_tests::fixture::Fixture;

fn setting(name: &str) -> Option<u32> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().expect("the setting is a number"))
}

/// The number of cases for a property that costs as much as checking `cost` small programs.
fn cases(cost: u32) -> u32 {
    (setting("RANGER_CASES").unwrap_or(80) / cost).max(8)
}

/// Runs a property, and panics with the smallest failing case.
fn for_all<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(setting("RANGER_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        ..Config::default()
    };
    if let Err(failure) = TestRunner::new(config).run(&strategy, property) {
        panic!("{failure}");
    }
}

/// The embedded prover alone, with invariants for the monitor.
fn options() -> Options {
    let mut options = Options::default();
    options.backend = Backend::builtin();
    options.invariants = true;
    options
}

fn check(program: &Program, options: &Options) -> Report {
    let report = ranger_check::check(program, options);
    assert_eq!(report.failure, None);
    report
}

/// The IR of a generated source, which the front end must accept.
fn lower(text: &str) -> Program {
    let (name, text) = ("generated.lic".into(), text.into());
    let fixture = Fixture { name, text };
    let lowered = fixture.lower();
    assert!(!lowered.has_errors(), "{:?}", lowered.diagnostics);
    lowered.program
}

/// The programs under `tests/programs` that the front end accepts.
fn fixtures() -> Vec<(Fixture, Program)> {
    let folders = ["idioms", "idioms-faulty", "rules", "soundness"];
    let all = folders.map(|folder| Fixture::all_in(&format!("tests/programs/{folder}")));
    let with_program = |fixture: Fixture| {
        let lowered = fixture.lower();
        (!lowered.has_errors()).then_some((fixture, lowered.program))
    };
    all.into_iter().flatten().filter_map(with_program).collect()
}

/// Counts how often a property was put to the test, so that it cannot pass by being empty.
#[derive(Default)]
struct Tally(std::cell::Cell<u32>);

impl Tally {
    fn add(&self, count: impl TryInto<u32>) {
        self.0.set(self.0.get() + count.try_into().unwrap_or(0));
    }

    /// Prints the count, and asserts that it is at least `percent` of `total`.
    fn expect_share(&self, what: &str, percent: u32, total: u32) {
        let (count, share) = (self.0.get(), self.0.get() as f64 * 100.0 / total as f64);
        println!("{what}: {count} of {total} ({share:.1}%)");
        assert!(share >= percent.into(), "too few {what}");
    }
}
