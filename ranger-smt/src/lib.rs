//! Terms, the solver trait and the solver back ends of Ranger.
//!
//! Formulas are built in a [`Terms`] arena, over unbounded integers, truth values and
//! uninterpreted functions. A [`Backend`] starts a [`Solver`], which decides them.
//!
//! ```
//! use ranger_smt::{Answer, Backend, Sort, Term, Terms, Value};
//!
//! let mut terms = Terms::new();
//! let [i, n] = [(); 2].map(|()| terms.variable(Sort::Int));
//! let facts = [terms.le(Term::ZERO, i), terms.le(i, n)];
//! let goal = terms.lt(i, n);
//! let refutation = terms.not(goal);
//!
//! let mut solver = Backend::builtin().start();
//! for assertion in facts.into_iter().chain([refutation]) {
//!     solver.assert(&terms, assertion);
//! }
//! let zero = Value::Int(0.into());
//! assert_eq!(solver.check(&terms, &[i, n]), Answer::Sat(vec![zero.clone(), zero]));
//! ```

mod assertions;
mod backend;
mod builtin;
mod combinators;
#[cfg(feature = "proptest")]
pub mod conformance;
mod external;
mod lemmas;
mod linear;
mod model;
mod smtlib;
mod solver;
#[cfg(feature = "proptest")]
pub mod strategies;
mod terms;

pub use backend::{Backend, SolverError};
pub use lemmas::with_lemmas;
pub use linear::Linear;
pub use smtlib::to_smtlib;
pub use solver::{Answer, BackendStatistics, Solver, Unknown, Value};
pub use terms::{Arguments, Node, Sort, Symbol, Term, Terms};
