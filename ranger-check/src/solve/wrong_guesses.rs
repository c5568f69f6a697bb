//! No guess is trusted: arbitrary ones never make a faulty program pass.

use std::cell::RefCell;

use ircorne::{limits, strategies};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use ranger_smt::{Backend, Node, Sort, Term};

use super::Ledger;
use crate::{Options, Selection, driver};

/// Two variables by their positions, and an offset: the guess `left <= right + offset`.
type Recipe = (usize, usize, i32);

thread_local! {
    static RECIPES: RefCell<Vec<Recipe>> = const { RefCell::new(Vec::new()) };
}

/// Adds `false`, every fact of any path with its negation, and random bounds to each site's guesses.
/// Many mention variables that are not in scope.
pub(super) fn add_to(mut proposed: Vec<Vec<Term>>, ledger: &mut Ledger) -> Vec<Vec<Term>> {
    let recipes = RECIPES.with_borrow(Clone::clone);
    let (terms, outline) = (&mut ledger.terms, &ledger.outline);
    let mut numbers = terms.subterms(&outline.facts, |_| true);
    numbers
        .retain(|&it| matches!(terms.node(it), Node::Variable(_)) && terms.sort(it) == Sort::Int);
    numbers.push(Term::ZERO);
    for (site, guesses) in outline.sites.iter().zip(&mut proposed) {
        let own = site.variables.iter().copied();
        let own: Vec<_> = own.filter(|&it| terms.sort(it) == Sort::Int).collect();
        for &(left, right, offset) in recipes.iter().filter(|_| !own.is_empty()) {
            let offset = terms.int(offset);
            let bound = terms.add(numbers[right % numbers.len()], offset);
            let guess = terms.le(own[left % own.len()], bound);
            let fact = outline.facts.get(left % outline.facts.len().max(1));
            for &guess in [guess, Term::FALSE].iter().chain(fact) {
                guesses.extend([guess, terms.not(guess)]);
            }
        }
    }
    proposed
}

#[test]
fn never_make_a_faulty_program_pass() {
    let cases: u32 = std::env::var("RANGER_CASES").map_or(160, |it| it.parse().unwrap());
    let config = Config {
        cases: cases.div_ceil(10),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let options = Options {
        backend: Backend::builtin(),
        ..Options::default()
    };
    // The recipes belong to a thread, so the check must not start one of its own.
    limits::with_deep_stack(|| {
        let faulty = strategies::cases().prop_filter("is safe", |case| {
            case.has_slip && case.first_fault(&case.checks).is_some()
        });
        let recipes = prop::collection::vec((0..99_usize, 0..99_usize, -2..3), 1..12);
        let outcome = TestRunner::new(config).run(&(faulty, recipes), |(case, recipes)| {
            RECIPES.set(recipes);
            let everything = Selection::functions(case.program.functions().map(|it| it.0));
            let report = driver::run(&case.program, &everything.with_declarations(), &options);
            prop_assert!(report.failure.is_none() && !report.is_proved());
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("{failure}"));
    });
}
