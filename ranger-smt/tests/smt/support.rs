//! What the tests share.

use std::collections::HashMap;

use ircorne::{BinaryOp, Integer};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use ranger_smt::{Answer, Backend, Sort, Symbol, Term, Terms};

fn setting(name: &str) -> Option<u32> {
    Some(std::env::var(name).ok()?.parse().expect("a number"))
}

/// `RANGER_CASES` if it is set, and otherwise `quick`.
pub(crate) fn cases(quick: u32) -> u32 {
    setting("RANGER_CASES").unwrap_or(quick)
}

/// A seeded runner. `RANGER_SEED` picks other cases.
pub(crate) fn runner(cases: u32) -> TestRunner {
    let config = Config {
        cases,
        failure_persistence: None,
        max_shrink_iters: 500,
        ..Config::default()
    };
    let seed = setting("RANGER_SEED").unwrap_or(0).to_le_bytes().repeat(8);
    TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
}

/// Fails the test, saying how to get the solver, if it is missing.
pub(crate) fn installed(backend: Backend) -> Backend {
    backend
        .probe()
        .unwrap_or_else(|error| panic!("{error}, or run `cargo xtask test`"));
    backend
}

pub(crate) fn check(
    backend: &Backend,
    terms: &Terms,
    assertions: &[Term],
    wanted: &[Term],
) -> Answer {
    let mut solver = backend.start();
    assertions
        .iter()
        .for_each(|assertion| solver.assert(terms, *assertion));
    solver.check(terms, wanted)
}

/// Reads formulas over integer variables and unary functions.
#[derive(Default)]
pub(crate) struct Reader {
    pub(crate) terms: Terms,
    variables: HashMap<String, Term>,
    functions: HashMap<String, Symbol>,
}

/// From the loosest binding to the tightest.
const LEVELS: [&[BinaryOp]; 5] = {
    use BinaryOp::*;
    [
        &[Or],
        &[And],
        &[LessOrEqual, GreaterOrEqual, Less, Greater, Equal, NotEqual],
        &[Add, Subtract],
        &[Multiply, Divide, Remainder],
    ]
};

fn eat(text: &mut &str, token: &str) -> bool {
    let rest = text.trim_start().strip_prefix(token);
    rest.map(|rest| *text = rest).is_some()
}

impl Reader {
    pub(crate) fn read(&mut self, mut text: &str) -> Term {
        let term = self.binary(&mut text, 0);
        assert_eq!(text.trim(), "");
        term
    }

    /// The facts of `fact, fact => goal`, and the negated goal.
    pub(crate) fn refutation(&mut self, claim: &str) -> Vec<Term> {
        let (facts, goal) = claim.split_once("=>").unwrap();
        let facts = facts.split(',').filter(|fact| !fact.trim().is_empty());
        let mut assertions: Vec<_> = facts.map(|fact| self.read(fact)).collect();
        let goal = self.read(goal);
        assertions.push(self.terms.not(goal));
        assertions
    }

    fn binary(&mut self, text: &mut &str, level: usize) -> Term {
        let Some(operators) = LEVELS.get(level) else {
            return self.primary(text);
        };
        let mut left = self.binary(text, level + 1);
        while let Some(op) = operators.iter().find(|op| eat(text, op.symbol())) {
            let right = self.binary(text, level + 1);
            left = self.terms.binary(*op, left, right).unwrap();
        }
        left
    }

    fn primary(&mut self, text: &mut &str) -> Term {
        if eat(text, "-") {
            let operand = self.primary(text);
            return self.terms.neg(operand);
        }
        let rest = text.trim_start();
        let word;
        (word, *text) = rest.split_at(
            rest.find(|c: char| !c.is_alphanumeric())
                .unwrap_or(rest.len()),
        );
        let inner = eat(text, "(").then(|| self.binary(text, 0));
        assert!(inner.is_none() || eat(text, ")"));
        let terms = &mut self.terms;
        match (inner, word.parse::<Integer>()) {
            (Some(inner), _) if word.is_empty() => inner,
            (Some(argument), _) => {
                let function = self.functions.entry(word.into());
                let function = *function.or_insert_with(|| terms.symbol(&[Sort::Int], Sort::Int));
                terms.apply(function, &[argument])
            }
            (None, Ok(number)) => terms.int(number),
            (None, Err(_)) => *self
                .variables
                .entry(word.into())
                .or_insert_with(|| terms.variable(Sort::Int)),
        }
    }
}
