//! The tests of `ranger-smt`, through its public API.

mod agreement;
mod backends;
#[cfg(unix)]
mod broken_solvers;
mod goals;
mod large;
mod support;
mod terms;
