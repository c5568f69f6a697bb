//! The stack of assertions that every back end keeps.

use crate::{Answer, Sort, Term, Terms, Unknown};

#[derive(Default)]
pub(crate) struct Assertions {
    terms: Vec<Term>,
    /// How many assertions there were when each open scope began.
    scopes: Vec<usize>,
    first_ill_sorted: Option<usize>,
}

impl Assertions {
    pub(crate) fn all(&self) -> &[Term] {
        &self.terms
    }

    /// Where the scope of the assertion at `position` ends.
    pub(crate) fn scope_end(&self, position: usize) -> usize {
        let next = self.scopes.partition_point(|start| *start <= position);
        self.scopes.get(next).copied().unwrap_or(self.terms.len())
    }

    pub(crate) fn reset(&mut self) {
        self.scopes.clear();
        self.truncate(0);
    }

    pub(crate) fn push(&mut self) {
        self.scopes.push(self.terms.len());
    }

    pub(crate) fn pop(&mut self) {
        if let Some(kept) = self.scopes.pop() {
            self.truncate(kept);
        }
    }

    fn truncate(&mut self, kept: usize) {
        self.terms.truncate(kept);
        self.first_ill_sorted = self.first_ill_sorted.filter(|at| *at < kept);
    }

    /// Returns whether `assertion` is a well-sorted Boolean term.
    pub(crate) fn assert(&mut self, terms: &Terms, assertion: Term) -> bool {
        let fits = terms.sort(assertion) == Sort::Bool && terms.is_well_sorted(assertion);
        if !fits {
            self.first_ill_sorted.get_or_insert(self.terms.len());
        }
        self.terms.push(assertion);
        fits
    }

    /// The answer to an ill-sorted query.
    pub(crate) fn refusal(&self, terms: &Terms, wanted: &[Term]) -> Option<Answer> {
        let fits =
            self.first_ill_sorted.is_none() && wanted.iter().all(|t| terms.is_well_sorted(*t));
        let text = "a query mixes up integers and truth values; \
                    report this as a fault of the program that built it";
        (!fits).then(|| Answer::Unknown(Unknown::Failure(text.into())))
    }
}
