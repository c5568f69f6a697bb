//! Guesses at invariants: of loops, and of the elements of fresh containers.
//!
//! The checker describes a function as an [`Outline`] and verifies what [`guesses`] proposes, so
//! nothing here can cause a false proof. A missing guess costs a false alarm, a wrong one costs time.

mod affine;
mod context;
mod elements;
mod formulas;
mod loops;
mod needs;
mod nonlinear;
mod quantity;
mod relevance;
mod rounds;
mod wrapping;

use std::ops::Range;

use indexmap::IndexSet;
use ranger_smt::{Term, Terms};
use rustc_hash::FxBuildHasher;

use context::Context;
use nonlinear::is_quadratic_sum;

type TermSet = IndexSet<Term, FxBuildHasher>;

/// Bounds the size of the queries that verify one site.
const MOST_GUESSES: usize = 256;

/// The flow of one function, in terms. Variables are created in the order of the program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outline {
    /// The places that need an invariant.
    pub sites: Vec<Site>,
    /// The places where branches meet.
    pub merges: Vec<Merge>,
    /// Everything that is assumed on some path.
    pub facts: Vec<Term>,
    /// Every requirement, with the number of facts before it.
    pub requirements: Vec<(Term, usize)>,
}

/// The head of a loop, or an inferred type argument.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Site {
    /// What the invariant is about. A guess may mention these and any older variable.
    pub variables: Vec<Term>,
    /// The variables that are no numbers, but stand for objects or for the kind of a value.
    pub opaque: Vec<Term>,
    /// For a loop, the values of the variables on entry.
    pub entry: Option<Vec<Term>>,
    /// The values of the variables on each back edge of a loop, or at each store of an element.
    pub inputs: Vec<Vec<Term>>,
    /// The values of the variables at each read of an element.
    pub reads: Vec<Vec<Term>>,
    /// The conditions under which a loop goes on: its own, and those of not leaving it early.
    pub guards: Vec<Term>,
    /// The positions in [`Outline::facts`] of what is assumed inside a loop.
    pub inside: Range<usize>,
    /// What the candidate types say of the variables.
    pub candidates: Vec<Term>,
    /// The guesses that are verified already. They suggest others, and are not proposed again.
    pub verified: Vec<Term>,
}

/// The φs of one meeting of branches.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Merge {
    /// The variables that stand for the φs.
    pub outputs: Vec<Term>,
    /// For each branch, one input for each output.
    pub arms: Vec<Vec<Term>>,
    /// For each branch, the condition under which it is taken.
    pub conditions: Vec<Term>,
}

/// How far to look. Each level builds on what those before it have verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Directions, candidate types, the loop's guards and variables that move in step.
    Monotone,
    /// What the unproved requirements need, carried back to each site.
    Needs,
    /// Every bound in sight, relations between pairs, congruences and sets of constants.
    Relations,
    /// Facts that hold only under a flag or a sentinel, and nonlinear strides.
    Conditions,
}

impl Effort {
    /// Every level, the cheapest first.
    pub const ALL: &[Self] = &[
        Self::Monotone,
        Self::Needs,
        Self::Relations,
        Self::Conditions,
    ];
}

/// Proposes guesses for each site, the plainest first. `goals` are the unproved requirements.
/// If there are none, every variable is guessed at.
///
/// # Panics
///
/// If a term of `outline` or `goals` does not belong to `terms`.
pub fn guesses(
    terms: &mut Terms,
    outline: &Outline,
    goals: &[Term],
    effort: Effort,
) -> Vec<Vec<Term>> {
    let context = Context::new(terms, outline, goals, effort);
    let needs = needs::carry_back(terms, &context, goals);
    let mut found = vec![TermSet::default(); outline.sites.len()];
    loops::guess(terms, &context, &needs, &mut found);
    elements::guess(terms, &context, &needs, &mut found);
    let is_series = |(site, found): (&Site, &TermSet)| {
        found.iter().any(|&it| is_quadratic_sum(terms, site, it))
    };
    if effort == Effort::Conditions && outline.sites.iter().zip(&found).any(is_series) {
        // Beside such a guess, the solver often gives up on refuting even a plain one.
        for (site, found) in outline.sites.iter().zip(&mut found) {
            found.retain(|&guess| is_quadratic_sum(terms, site, guess));
        }
    }
    let finish = |(site, mut found): (&Site, TermSet)| {
        found.retain(|&guess| guess != Term::TRUE && site.can_mention(terms, guess));
        let new = found.into_iter().filter(|it| !site.verified.contains(it));
        new.take(MOST_GUESSES).collect()
    };
    outline.sites.iter().zip(found).map(finish).collect()
}

impl Site {
    /// Whether everything in `term` is in scope at this site.
    pub fn can_mention(&self, terms: &Terms, term: Term) -> bool {
        terms.newest_variable(term) <= self.variables.last().copied()
    }

    /// `term` with the site's variables replaced by `values`.
    pub fn apply(&self, terms: &mut Terms, term: Term, values: &[Term]) -> Term {
        formulas::replace(terms, term, &self.variables, values)
    }

    /// What `term` is when the loop is entered.
    fn on_entry(&self, terms: &mut Terms, term: Term) -> Term {
        self.apply(terms, term, self.entry.as_deref().unwrap_or_default())
    }

    /// Whether `term` was fixed before the site.
    fn is_outer(&self, terms: &Terms, term: Term) -> bool {
        terms.newest_variable(term) < self.variables.first().copied()
    }

    /// Whether `term` is about the site's variables and in scope.
    fn is_own(&self, terms: &Terms, term: Term) -> bool {
        self.can_mention(terms, term) && !self.is_outer(terms, term)
    }
}
