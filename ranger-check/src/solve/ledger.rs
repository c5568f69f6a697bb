//! What the walk records for guess and verify.

use ranger_mono::guess::{Merge, Outline, Site};
use ranger_smt::{Node, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use super::paths::{PathId, Paths};

/// A place where a site's invariant must be shown of some values.
pub(crate) struct Edge {
    pub(crate) site: usize,
    pub(crate) path: PathId,
    /// What holds on top of the path.
    pub(crate) hypothesis: Term,
    pub(crate) values: Vec<Term>,
    /// Whether this ends a round of a loop, so that the invariant is known of its variables.
    pub(crate) is_back: bool,
}

/// A place where a site's invariant is assumed of some values.
pub(super) struct Use {
    pub(super) site: usize,
    pub(super) values: Vec<Term>,
}

pub(crate) struct Ledger {
    pub(crate) terms: Terms,
    pub(crate) paths: Paths,
    pub(crate) outline: Outline,
    /// The point just after each merge of the outline.
    pub(super) merge_paths: Vec<PathId>,
    pub(crate) edges: Vec<Edge>,
    /// The invariants are not known during the walk, so a Boolean *flag* stands for each use.
    pub(super) uses: FxHashMap<Term, Use>,
    pub(super) first_flag: Option<Term>,
}

impl Ledger {
    pub(crate) fn new() -> Self {
        Self {
            terms: Terms::new(),
            paths: Paths::new(),
            outline: Outline::default(),
            merge_paths: Vec::new(),
            edges: Vec::new(),
            uses: FxHashMap::default(),
            first_flag: None,
        }
    }

    /// Adds a fact to the current path.
    pub(crate) fn assume(&mut self, fact: Term) {
        self.add(fact, true);
    }

    /// Adds a fact that only sums up others, and so suggests no guess of its own.
    pub(crate) fn assume_again(&mut self, fact: Term) {
        self.add(fact, false);
    }

    fn add(&mut self, fact: Term, is_new: bool) {
        if self.paths.holds(fact) {
            return;
        }
        if is_new {
            self.outline.facts.push(fact);
        }
        let Node::And(parts) = self.terms.node(fact) else {
            return self.paths.push(fact);
        };
        for &part in parts.iter() {
            if !self.paths.holds(part) {
                self.paths.push(part);
            }
        }
    }

    /// Records φs that have just been defined.
    pub(crate) fn add_merge(&mut self, merge: Merge) {
        self.outline.merges.push(merge);
        self.merge_paths.push(self.paths.here());
    }

    /// Starts a site. Its variables must be the newest, so that all older ones are in scope.
    pub(crate) fn add_site(&mut self, variables: Vec<Term>, opaque: Vec<Term>) -> usize {
        let mut site = Site::default();
        (site.variables, site.opaque) = (variables, opaque);
        self.outline.sites.push(site);
        self.outline.sites.len() - 1
    }

    /// A Boolean that implies the site's invariant of these values.
    pub(crate) fn flag(&mut self, site: usize, values: Vec<Term>) -> Term {
        let flag = self.terms.variable(Sort::Bool);
        self.first_flag.get_or_insert(flag);
        self.uses.insert(flag, Use { site, values });
        flag
    }
}
