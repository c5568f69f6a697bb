//! Lemmas about products, quotients and remainders.

use crate::{Term, Terms};

/// The assertions, followed by valid lemmas about the nonlinear terms in them.
pub fn with_lemmas(_terms: &mut Terms, assertions: &[Term]) -> Vec<Term> {
    assertions.to_vec()
}
