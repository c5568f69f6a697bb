//! The numbers that a loop changes: its variables, and pure properties of them such as lengths.

use ranger_smt::{Linear, Sort, Term, Terms};

use super::context::Context;
use super::formulas::{difference, replace};
use super::{Site, TermSet};

/// Some families of guesses cost time that is cubic in the number of quantities.
const MOST_QUANTITIES: usize = 32;

#[derive(Clone)]
pub(super) struct Quantity {
    /// Its value at the head.
    pub(super) term: Term,
    /// Its value on entry.
    pub(super) entry: Term,
    /// Its value on each back edge.
    pub(super) next: Vec<Term>,
}

impl Quantity {
    pub(super) fn new(terms: &mut Terms, site: &Site, term: Term) -> Self {
        Self {
            term,
            entry: site.on_entry(terms, term),
            next: site
                .inputs
                .iter()
                .map(|it| site.apply(terms, term, it))
                .collect(),
        }
    }

    /// How far the quantity has come since the entry.
    pub(super) fn travelled(&self, terms: &Terms) -> Linear {
        difference(&terms.linear(self.term), &terms.linear(self.entry))
    }
}

/// The quantities of a loop that an unproved requirement may depend on.
pub(super) fn quantities(terms: &mut Terms, context: &Context, site: &Site) -> Vec<Quantity> {
    let mut found = TermSet::default();
    for (&variable, &initial) in site.variables.iter().zip(site.entry.iter().flatten()) {
        if !context.is_relevant(variable) {
            continue;
        }
        if !site.opaque.contains(&variable) {
            found.insert(variable);
            continue;
        }
        found.extend(context.properties(variable));
        if terms.as_int(initial).is_none() {
            for &property in context.properties(initial) {
                found.insert(replace(terms, property, &[initial], &[variable]));
            }
        }
    }
    found.retain(|&term| terms.sort(term) == Sort::Int && site.is_own(terms, term));
    // Calls on it show that a property is an object, and an element has a site of its own.
    let is_number = |term| context.properties(term).is_empty() && !context.is_element(term);
    found.retain(|&term| site.variables.contains(&term) || is_number(term));
    found.truncate(MOST_QUANTITIES);
    found
        .into_iter()
        .map(|term| Quantity::new(terms, site, term))
        .collect()
}
