//! The embedded prover against Z3 and cvc5, on random sessions.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ircorne::Integer;
use proptest::collection::vec;
use proptest::prelude::*;
use ranger_smt::strategies::{Formula, Fragment, Vocabulary, formulas};
use ranger_smt::{Answer, Backend, Linear, Solver, Term, Terms, Unknown, to_smtlib, with_lemmas};

use crate::support::{cases, installed, runner};

#[derive(Clone, Debug)]
enum Assertion {
    Formula(Formula),
    /// A sum with a constant and steep coefficients lies within `0..=width`.
    Slab([i32; 5], i32),
}

impl Assertion {
    fn build(&self, terms: &mut Terms, names: &Vocabulary) -> Term {
        match self {
            Self::Formula(formula) => formula.build(terms, names),
            Self::Slab([constant, coefficients @ ..], width) => {
                let mut sum = Linear::from(Integer::from(*constant));
                for (variable, coefficient) in names.integers.iter().zip(coefficients) {
                    sum.add_leaf(*variable, (*coefficient).into());
                }
                let (sum, width) = (terms.sum(sum), terms.int(*width));
                let sides = [terms.le(Term::ZERO, sum), terms.le(sum, width)];
                terms.all(sides)
            }
        }
    }
}

/// Each step closes some scopes, opens one, asserts and checks.
type Session = Vec<(usize, Vec<Assertion>)>;

/// The embedded prover, then its witnesses.
struct Panel {
    solvers: [Box<dyn Solver>; 3],
    tally: BTreeMap<&'static str, u64>,
}

impl Panel {
    fn play(&mut self, session: &Session) -> Result<(), TestCaseError> {
        let mut terms = Terms::new();
        let names = Vocabulary::new(&mut terms);
        let mut scopes: Vec<Vec<Term>> = Vec::new();
        let mut was_unsat = false;
        self.solvers.iter_mut().for_each(|solver| solver.reset());
        for (closed, assertions) in session {
            let closed = closed + usize::from(was_unsat);
            let plain: Vec<_> = assertions
                .iter()
                .map(|a| a.build(&mut terms, &names))
                .collect();
            // The witnesses get no lemmas, so that a false one shows as a disagreement.
            let inputs = [&with_lemmas(&mut terms, &plain), &plain, &plain];
            for (solver, assertions) in self.solvers.iter_mut().zip(inputs) {
                (0..closed).for_each(|_| solver.pop());
                solver.push();
                assertions
                    .iter()
                    .for_each(|assertion| solver.assert(&terms, *assertion));
            }
            scopes.truncate(scopes.len().saturating_sub(closed));
            scopes.push(plain);
            let mut check = |at: usize| self.solvers[at].check(&terms, &names.integers);
            let mut answers = vec![check(0), check(1)];
            // cvc5 is slow, and adds nothing to two models that have been evaluated.
            if !answers
                .iter()
                .all(|answer| matches!(answer, Answer::Sat(_)))
            {
                answers.push(check(2));
            }
            was_unsat = answers.contains(&Answer::Unsat);
            let is_fault = |answer: &Answer| match answer {
                Answer::Sat(_) => was_unsat,
                _ => matches!(answer, Answer::Unknown(Unknown::Failure(_))),
            };
            prop_assert!(
                !answers.iter().any(is_fault),
                "{answers:?}\n{}",
                to_smtlib(&terms, &scopes.concat())
            );
            let verdict = match answers[0] {
                Answer::Sat(_) => "sat",
                Answer::Unsat if answers[1..].contains(&Answer::Unsat) => "unsat",
                Answer::Unsat => "unsat that no witness decided",
                Answer::Unknown(_) => "unknown",
            };
            *self.tally.entry(verdict).or_default() += 1;
        }
        Ok(())
    }
}

const SESSION_LENGTH: u32 = 25;
/// Low, so that hard queries do not take up the run.
const WORK_LIMIT: u64 = 1_000_000;

/// A case is one query, and this kind of query gets `percent` of them.
fn assert_agreement(kind: &str, percent: u32, assertions: impl Strategy<Value = Assertion>) {
    let backends = [Backend::builtin(), Backend::z3(), Backend::cvc5()];
    let panel = RefCell::new(Panel {
        solvers: backends.map(|backend| installed(backend).with_work_limit(WORK_LIMIT).start()),
        tally: BTreeMap::new(),
    });
    let closed = prop_oneof![6 => Just(0), 3 => Just(1), 1 => Just(4)];
    let bound = proptest::option::weighted(0.25, (0..4usize, -3..3i32, 0..5));
    let step =
        (closed, vec(assertions, 1..3), bound).prop_map(|(closed, mut assertions, bound)| {
            assertions.extend(bound.map(|(variable, least, width)| {
                let mut sum = [-least, 0, 0, 0, 0];
                sum[variable + 1] = 1;
                Assertion::Slab(sum, width)
            }));
            (closed, assertions)
        });
    let sessions = (cases(1000) / SESSION_LENGTH * percent)
        .div_ceil(100)
        .max(4);
    let outcome = runner(sessions).run(&vec(step, SESSION_LENGTH as usize), |session| {
        panel.borrow_mut().play(&session)
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let Panel { solvers, tally } = panel.into_inner();
    println!(
        "{kind}: {tally:?}\n{:?}",
        solvers.map(|solver| solver.statistics())
    );
    let percent = |verdict| tally.get(verdict).unwrap_or(&0) * 100 / tally.values().sum::<u64>();
    assert!(percent("sat") >= 5 && percent("unsat") >= 5 && percent("unknown") <= 5);
}

#[test]
fn on_linear_formulas() {
    assert_agreement(
        "linear",
        40,
        formulas(Fragment::Linear).prop_map(Assertion::Formula),
    );
}

#[test]
fn on_functions() {
    assert_agreement(
        "functions",
        30,
        formulas(Fragment::Functions).prop_map(Assertion::Formula),
    );
}

#[test]
fn on_nonlinear_formulas() {
    assert_agreement(
        "nonlinear",
        10,
        formulas(Fragment::Nonlinear).prop_map(Assertion::Formula),
    );
}

/// Narrow slabs hold fractions but few integers, which is the work of the Omega test.
#[test]
fn on_narrow_slabs() {
    let coefficients = proptest::array::uniform(prop_oneof![1 => Just(0), 2 => -9..=9]);
    let slabs = (coefficients, prop_oneof![0..4, 0..40]);
    assert_agreement(
        "slabs",
        20,
        slabs.prop_map(|(sum, width)| Assertion::Slab(sum, width)),
    );
}
