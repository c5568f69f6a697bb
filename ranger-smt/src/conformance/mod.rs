//! A test suite for any [`Solver`]. Unknown is allowed for hard goals, a wrong answer never.
//!
//! ```
//! use ranger_smt::{Backend, conformance};
//!
//! let summary = conformance::run(|| Backend::builtin().start())?;
//! assert!(summary.unknown < summary.queries / 10);
//! # Ok::<(), conformance::Failure>(())
//! ```

mod examples;
mod random;

use crate::model::{Model, default_value};
use crate::{Answer, Solver, Term, Terms, Unknown, Value, to_smtlib};

/// What a solver that passed was asked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many queries there were.
    pub queries: u64,
    /// How many of the hard ones it left unknown.
    pub unknown: u64,
}

/// The first query that a solver got wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{case}: {problem}\n{query}")]
#[non_exhaustive]
pub struct Failure {
    /// What was being tested.
    pub case: String,
    /// What is wrong with the answer.
    pub problem: String,
    /// The assertions in force, as SMT-LIB2.
    pub query: String,
}

/// Tests a solver on examples and on seeded random queries. A fresh one serves each of the two.
pub fn run(mut make_solver: impl FnMut() -> Box<dyn Solver>) -> Result<Summary, Failure> {
    let mut summary = Summary::default();
    for part in [examples::run, random::run] {
        let mut exam = Exam {
            solver: make_solver(),
            terms: Terms::new(),
            scopes: vec![Vec::new()],
            case: "a fresh solver".to_owned(),
            summary,
        };
        part(&mut exam)?;
        summary = exam.summary;
    }
    Ok(summary)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Sat,
    Unsat,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Difficulty {
    Easy,
    Hard,
}

/// A solver, beside a record of what it has been told.
struct Exam {
    solver: Box<dyn Solver>,
    terms: Terms,
    scopes: Vec<Vec<Term>>,
    case: String,
    summary: Summary,
}

impl Exam {
    fn begin(&mut self, case: impl Into<String>) {
        self.solver.reset();
        (self.terms, self.scopes, self.case) = (Terms::new(), vec![Vec::new()], case.into());
    }

    fn push(&mut self) {
        self.solver.push();
        self.scopes.push(Vec::new());
    }

    fn pop(&mut self) {
        self.solver.pop();
        self.scopes.truncate((self.scopes.len() - 1).max(1));
    }

    fn assert(&mut self, build: impl FnOnce(&mut Terms) -> Term) {
        let assertion = build(&mut self.terms);
        self.solver.assert(&self.terms, assertion);
        let innermost = self.scopes.len() - 1;
        self.scopes[innermost].push(assertion);
    }

    /// Wants the value of every term in the arena, asserted or not.
    fn expect(&mut self, expected: Expected, difficulty: Difficulty) -> Result<(), Failure> {
        let assertions = self.scopes.concat();
        let wanted: Vec<Term> = self.terms.iter().collect();
        self.summary.queries += 1;
        let problem = match (self.solver.check(&self.terms, &wanted), expected) {
            (Answer::Unsat, Expected::Unsat) => return Ok(()),
            (Answer::Unsat, Expected::Sat) => "answered unsat, but there is a model".to_owned(),
            (Answer::Sat(_), Expected::Unsat) => "answered sat, but there is no model".to_owned(),
            (Answer::Sat(values), _) if self.is_model(&assertions, &wanted, &values) => {
                return Ok(());
            }
            (Answer::Sat(values), _) => format!("the values {values:?} are not those of a model"),
            (Answer::Unknown(Unknown::Failure(text)), _) => text,
            (Answer::Unknown(why), _) if difficulty == Difficulty::Easy => {
                format!("left an easy query unknown: {why}")
            }
            (Answer::Unknown(_), _) => {
                self.summary.unknown += 1;
                return Ok(());
            }
        };
        Err(Failure {
            case: self.case.clone(),
            problem,
            query: to_smtlib(&self.terms, &assertions),
        })
    }

    fn is_model(&self, assertions: &[Term], wanted: &[Term], values: &[Value]) -> bool {
        let choose = |term: Term| match (values.get(term.index()), default_value(&self.terms, term))
        {
            (Some(value @ Value::Int(_)), Value::Int(_))
            | (Some(value @ Value::Bool(_)), Value::Bool(_)) => value.clone(),
            (_, default) => default,
        };
        let confirmed = Model::default().confirm(&self.terms, assertions, wanted, &choose);
        confirmed.is_some_and(|confirmed| confirmed == values)
    }
}
