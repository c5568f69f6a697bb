//! Picks the few facts of a long path that are likely to bear on a question.

use indexmap::IndexSet;
use ranger_smt::{Node, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Ledger, PathId};

/// How many facts a slice has, and how many of them are simply the latest.
const MOST_FACTS: usize = 48;
const LATEST: usize = 10;
/// How many facts one variable brings in, and among how many of its first mentions.
const FACTS_PER_VARIABLE: usize = 6;
const MENTIONS_SEARCHED: usize = 48;
/// How much of one term is searched for variables.
const MOST_NODES: usize = 96;

type Set<T> = IndexSet<T, FxBuildHasher>;

pub(super) struct Slicer {
    /// The first nodes that mention each variable. They define it or state its type.
    mentions: FxHashMap<Term, Vec<PathId>>,
    /// For each node, the last node of its subtree.
    subtree_ends: Vec<PathId>,
}

impl Slicer {
    pub(super) fn new(ledger: &Ledger) -> Self {
        let paths = &ledger.paths;
        let mut subtree_ends: Vec<_> = [PathId::ROOT].into_iter().chain(paths.ids()).collect();
        for id in paths.ids().rev() {
            let parent = paths.node(id).parent.index();
            subtree_ends[parent] = subtree_ends[parent].max(subtree_ends[id.index()]);
        }
        let mut mentions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for id in paths.ids() {
            for variable in variables(ledger, paths.node(id).fact) {
                let known = mentions.entry(variable).or_default();
                known.extend((known.len() < MENTIONS_SEARCHED).then_some(id));
            }
        }
        Self {
            mentions,
            subtree_ends,
        }
    }

    /// Whether every fact of `earlier` is one of `later` too.
    pub(super) fn leads_to(&self, earlier: PathId, later: PathId) -> bool {
        earlier <= later && later <= self.subtree_ends[earlier.index()]
    }

    /// Facts of `path`, the latest first.
    pub(super) fn slice(
        &self,
        ledger: &Ledger,
        invariants: &[Vec<Term>],
        path: PathId,
        about: &[Term],
    ) -> Vec<Term> {
        let is_on_path = |&&id: &&PathId| self.leads_to(id, path);
        let mut chosen: Set<_> = ledger.paths.ancestry(path).take(LATEST).collect();
        let mut relevant: Set<_> = about
            .iter()
            .flat_map(|&term| variables(ledger, term))
            .collect();
        let mut next = 0;
        while let Some(&variable) = relevant
            .get_index(next)
            .filter(|_| chosen.len() < MOST_FACTS)
        {
            let mentions = self.mentions.get(&variable).into_iter().flatten();
            for &id in mentions.filter(is_on_path).take(FACTS_PER_VARIABLE) {
                chosen.insert(id);
                relevant.extend(variables(ledger, ledger.paths.node(id).fact));
            }
            for &invariant in ledger
                .uses
                .get(&variable)
                .iter()
                .flat_map(|used| &invariants[used.site])
            {
                relevant.extend(variables(ledger, invariant));
            }
            next += 1;
        }
        chosen.sort_unstable_by(|a, b| b.cmp(a));
        chosen
            .into_iter()
            .map(|id| ledger.paths.node(id).fact)
            .collect()
    }
}

/// The variables near the top of a term. A flag brings those of the values that it is about.
fn variables(ledger: &Ledger, term: Term) -> impl Iterator<Item = Term> {
    let mut reached = Set::from_iter([term]);
    for next in 0..MOST_NODES {
        let Some(&current) = reached.get_index(next) else {
            break;
        };
        reached.extend(ledger.terms.children(current).take(MOST_NODES));
        reached.extend(
            ledger
                .uses
                .get(&current)
                .iter()
                .flat_map(|used| &used.values)
                .copied(),
        );
    }
    reached
        .into_iter()
        .filter(|&it| matches!(ledger.terms.node(it), Node::Variable(_)))
}
