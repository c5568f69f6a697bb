//! Terms, the solver trait and the solver back ends of Ranger.

mod backend;
mod lemmas;
mod linear;
mod solver;
mod terms;

pub use backend::{Backend, SolverError};
pub use lemmas::with_lemmas;
pub use linear::Linear;
pub use solver::{Answer, BackendStatistics, Solver, Unknown, Value};
pub use terms::{Arguments, Node, Sort, Symbol, Term, Terms};
