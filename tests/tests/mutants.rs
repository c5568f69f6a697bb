//! No one-token change of a safe program is accepted if it can fail at run time.
//!
//! A fixed sample of the changes is tried. `RANGER_CASES` sets its size, up to all of them.

use ranger_check::smt::Backend;
use ranger_tests::fixture::Fixture;
use ranger_tests::mutation::mutants;
use ranger_tests::trials;

const SAMPLE: usize = 150;

fn originals() -> Vec<Fixture> {
    let folders = ["tests/programs/idioms", "tests/programs/textbook"];
    folders.into_iter().flat_map(Fixture::all_in).collect()
}

#[test]
fn the_originals_run_without_a_fault_and_keep_their_invariants() {
    for original in originals() {
        let mut options = original.options(Backend::builtin());
        options.invariants = true;
        let (lowered, report) = original.check(&options);
        let trials = trials::run(&original, &lowered.program, &report.runtime_checks(), 50);
        assert_eq!(trials.fault, None, "in {}", original.name);
        let has_run = !trials.runs.is_empty() && trials.runs.iter().all(|&runs| runs >= 10);
        assert!(has_run, "{} ran {:?} times", original.name, trials.runs);
    }
}

#[test]
fn an_accepted_mutant_runs_without_a_fault() {
    let wanted = std::env::var("RANGER_CASES").map_or(SAMPLE, |it| it.parse().expect("a number"));
    let all: Vec<_> = originals().iter().flat_map(mutants).collect();
    let (mut accepted, mut caught, mut others) = (0, 0, 0);
    for mutant in all.iter().step_by((all.len() / wanted.max(1)).max(1)) {
        if mutant.lower().has_errors() {
            continue;
        }
        let (lowered, report) = mutant.check(&mutant.options(Backend::builtin()));
        let trials = trials::run(mutant, &lowered.program, &report.runtime_checks(), 40);
        match (report.is_proved(), trials.fault) {
            (true, Some(fault)) => panic!("{} is accepted, but fails on {fault}", mutant.name),
            (true, None) => accepted += 1,
            (false, Some(_)) => caught += 1,
            (false, None) => others += 1,
        }
    }
    println!(
        "{accepted} accepted, {caught} rejected and seen to fail, {others} rejected otherwise"
    );
    // Without mutants of both kinds, the checker or the inputs would go untested.
    assert!(accepted > 0 && caught > 0);
}
