use crate::structure::structure;
use ircorne::interpret::{Interpreter, Options};
use ircorne::strategies::{Case, cases, programs};
use ircorne::{Program, text, validate};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestError, TestRunner};

fn config() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// What each input leads to, in words that do not depend on origins or numbering.
fn outcomes(case: &Case, program: &Program) -> Vec<Result<String, String>> {
    let none = Default::default();
    let mut options = Options::monitoring();
    options.steps = 20_000;
    let mut run = Interpreter::new(program, &none, options).unwrap();
    let outcomes = case.inputs.iter().map(|input| {
        let arguments = input.arguments(&mut run).unwrap();
        let outcome = run.call(case.entry, &arguments);
        outcome
            .map(|result| run.show(&result))
            .map_err(|stop| stop.to_string())
    });
    outcomes.collect()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn programs_are_valid_and_print_back(program in programs()) {
        prop_assert_eq!(validate(&program), Ok(()));
        let parsed = text::parse(&text::print(&program)).unwrap();
        prop_assert_eq!(structure(&parsed), structure(&program));
    }

    #[test]
    fn a_program_runs_alike_after_a_round_trip(case in cases()) {
        let parsed = text::parse(&text::print(&case.program)).unwrap();
        prop_assert_eq!(outcomes(&case, &parsed), outcomes(&case, &case.program));
    }
}

#[test]
fn programs_lie_near_the_border() {
    let (mut runner, strategy) = (TestRunner::new(config()), cases());
    let total = runner.config().cases as usize * 4;
    let (mut slips, mut faults, mut loops) = (0, 0, 0);
    for _ in 0..total {
        let case = strategy.new_tree(&mut runner).unwrap().current();
        let fault = case.first_fault(&case.checks);
        assert!(case.has_slip || fault.is_none(), "{fault:?} in {case:?}");
        slips += usize::from(case.has_slip);
        faults += usize::from(fault.is_some());
        loops += usize::from(case.has_loop());
    }
    println!("of {total} programs, {loops} loop, {slips} have a slip and {faults} fault");
    assert!((40..=70).contains(&(100 * slips / total)));
    assert!(100 * faults / slips >= 75);
    assert!(100 * loops / total >= 80);
}

#[test]
fn a_failing_program_shrinks_to_a_few_lines() {
    let outcome = TestRunner::new(config()).run(&cases(), |case| {
        prop_assert!(case.first_fault(&case.checks).is_none());
        Ok(())
    });
    let Err(TestError::Fail(_, case)) = outcome else {
        panic!("no program faults");
    };
    assert!(text::print(&case.program).lines().count() < 60, "{case:?}");
}
