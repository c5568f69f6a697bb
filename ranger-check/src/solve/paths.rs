//! The facts that hold at each point of a body, as a tree in which a point is a node.

use ranger_smt::Term;
use rustc_hash::FxHashMap;

/// A point of the body: the facts from a node of the tree up to its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PathId(u32);

impl PathId {
    /// The point where nothing is known.
    pub(crate) const ROOT: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A length of the current path, to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl Mark {
    pub(crate) const ROOT: Self = Self(1);
}

pub(super) struct Node {
    pub(super) fact: Term,
    pub(super) parent: PathId,
    pub(super) depth: usize,
}

/// Nodes are created in depth-first order: the walk never re-enters a subtree that it has left.
pub(crate) struct Paths {
    nodes: Vec<Node>,
    current: Vec<PathId>,
    /// The latest node for each fact.
    latest: FxHashMap<Term, PathId>,
}

impl Paths {
    pub(super) fn new() -> Self {
        let root = Node {
            fact: Term::TRUE,
            parent: PathId::ROOT,
            depth: 0,
        };
        Self {
            nodes: vec![root],
            current: vec![PathId::ROOT],
            latest: FxHashMap::default(),
        }
    }

    pub(crate) fn here(&self) -> PathId {
        self.current[self.current.len() - 1]
    }

    /// Whether this very fact is on the current path.
    pub(crate) fn holds(&self, fact: Term) -> bool {
        let is_current = |&id: &PathId| self.current.get(self.node(id).depth) == Some(&id);
        fact == Term::TRUE || self.latest.get(&fact).is_some_and(is_current)
    }

    pub(super) fn push(&mut self, fact: Term) {
        let id = PathId(self.nodes.len() as u32);
        self.nodes.push(Node {
            fact,
            parent: self.here(),
            depth: self.current.len(),
        });
        self.current.push(id);
        self.latest.insert(fact, id);
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.current.len())
    }

    pub(crate) fn back_to(&mut self, mark: Mark) {
        self.current.truncate(mark.0);
    }

    /// The facts that were added to the current path since a mark.
    pub(crate) fn since(&self, mark: Mark) -> Vec<Term> {
        self.current[mark.0..]
            .iter()
            .map(|&id| self.node(id).fact)
            .collect()
    }

    pub(super) fn node(&self, id: PathId) -> &Node {
        &self.nodes[id.index()]
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = PathId> + use<> {
        (1..self.nodes.len() as u32).map(PathId)
    }

    /// The nodes of a path, the latest first.
    pub(super) fn ancestry(&self, id: PathId) -> impl Iterator<Item = PathId> + '_ {
        let parents = std::iter::successors(Some(id), |&id| Some(self.node(id).parent));
        parents.take_while(|&id| id != PathId::ROOT)
    }

    /// The facts of a path, the latest first.
    pub(crate) fn facts(&self, id: PathId) -> impl Iterator<Item = Term> + '_ {
        self.ancestry(id).map(|id| self.node(id).fact)
    }
}
