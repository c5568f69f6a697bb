//! The arena of terms. A term is always newer than its children, so ascending order is bottom-up
//! order, and no pass needs to recurse.

mod arithmetic;
mod encode;
mod logic;
mod traverse;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use ircorne::Integer;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::Linear;
pub(crate) use arithmetic::Factors;

/// The type of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    /// The unbounded integers.
    Int,
    /// Truth values.
    Bool,
}

/// A term in a [`Terms`]. Terms are ordered by creation, and equal exactly when built alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// `true`.
    pub const TRUE: Self = Self(0);
    /// `false`.
    pub const FALSE: Self = Self(1);
    /// The number 0.
    pub const ZERO: Self = Self(2);
    /// The number 1.
    pub const ONE: Self = Self(3);

    /// The position in its arena, below [`Terms::len`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

/// An uninterpreted function in a [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// The position among the symbols of its arena.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The operands of a [`Node`], which dereference to a slice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arguments(SmallVec<[Term; 4]>);

impl std::ops::Deref for Arguments {
    type Target = [Term];

    #[inline]
    fn deref(&self) -> &[Term] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a Arguments {
    type Item = &'a Term;
    type IntoIter = std::slice::Iter<'a, Term>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// The outermost operator of a term. Every solver must know them all, so the list is closed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `true` or `false`.
    Bool(bool),
    /// An unknown, identified by its [`Term`].
    Variable(Sort),
    /// An uninterpreted function and its arguments.
    Apply(Symbol, Arguments),
    /// A sum, or without leaves an integer literal. Only a very long sum is a leaf of another.
    Linear(Linear),
    /// The product of two integers.
    Product(Term, Term),
    /// The quotient rounded toward zero. By zero, it is an unspecified function of the dividend.
    Quotient(Term, Term),
    /// The remainder with the dividend's sign. By zero, it is another such function.
    Remainder(Term, Term),
    /// A condition, the integer if it holds, and the integer if it does not.
    Ite(Term, Term, Term),
    /// `term <= 0`.
    NonPositive(Term),
    /// `term == 0`.
    Zero(Term),
    /// Negation.
    Not(Term),
    /// The conjunction of two or more terms.
    And(Arguments),
    /// The disjunction of two or more terms.
    Or(Arguments),
}

impl Node {
    fn children(&self) -> impl Iterator<Item = Term> + '_ {
        let (mut fixed, mut listed, mut leaves) = ([None; 3], &[][..], &[][..]);
        match self {
            Self::Bool(_) | Self::Variable(_) => {}
            Self::Apply(_, terms) | Self::And(terms) | Self::Or(terms) => listed = terms,
            Self::Linear(linear) => leaves = linear.leaves(),
            Self::Product(a, b) | Self::Quotient(a, b) | Self::Remainder(a, b) => {
                fixed = [Some(*a), Some(*b), None];
            }
            Self::Ite(c, a, b) => fixed = [Some(*c), Some(*a), Some(*b)],
            Self::NonPositive(a) | Self::Zero(a) | Self::Not(a) => fixed[0] = Some(*a),
        }
        (fixed.into_iter().flatten())
            .chain(listed.iter().copied())
            .chain(leaves.iter().map(|(leaf, _)| *leaf))
    }
}

/// What is cached about a term.
#[derive(Clone, Copy, Debug)]
struct Summary {
    sort: Sort,
    nonlinear: bool,
    well_sorted: bool,
    depth: u32,
    newest_variable: Option<Term>,
    /// Set as soon as both a term and its negation exist.
    negation: Option<Term>,
}

/// A hash-consing arena of terms, with constructors that simplify.
///
/// A [`Term`] or [`Symbol`] means something only in the arena that made it; like an index into
/// the wrong slice, one from another arena may panic.
#[derive(Clone, Debug)]
pub struct Terms {
    nodes: Vec<Node>,
    summaries: Vec<Summary>,
    table: HashTable<Term>,
    signatures: Vec<(SmallVec<[Sort; 8]>, Sort)>,
}

impl Default for Terms {
    fn default() -> Self {
        Self::new()
    }
}

impl Terms {
    /// An arena that holds only the constants of [`Term`].
    pub fn new() -> Self {
        const CAPACITY: usize = 224;
        let mut terms = Self {
            nodes: Vec::with_capacity(CAPACITY),
            summaries: Vec::with_capacity(CAPACITY),
            table: HashTable::with_capacity(CAPACITY),
            signatures: Vec::new(),
        };
        terms.intern(Node::Bool(true));
        terms.intern(Node::Bool(false));
        terms.int(0);
        terms.int(1);
        terms.link_negations(Term::TRUE, Term::FALSE);
        terms
    }

    /// How many terms there are.
    #[expect(clippy::len_without_is_empty, reason = "an arena is never empty")]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// All terms, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.nodes.len() as u32).map(Term)
    }

    /// The outermost operator of `term`.
    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    /// The type of `term`.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.summaries[term.index()].sort
    }

    /// The direct subterms.
    pub fn children(&self, term: Term) -> impl Iterator<Item = Term> + '_ {
        self.node(term).children()
    }

    /// The greatest variable under `term`, in constant time.
    ///
    /// Not for hosts: Ranger's own crates share it, and it may change in any release.
    #[doc(hidden)]
    #[inline]
    pub fn newest_variable(&self, term: Term) -> Option<Term> {
        self.summaries[term.index()].newest_variable
    }

    /// The length of the longest path down from `term`; 0 if it has no children.
    ///
    /// Not for hosts: Ranger's own crates share it, and it may change in any release.
    #[doc(hidden)]
    #[inline]
    pub fn depth(&self, term: Term) -> u32 {
        self.summaries[term.index()].depth
    }

    /// Whether `term` holds a product, or a division by anything but a nonzero literal.
    #[inline]
    pub fn is_nonlinear(&self, term: Term) -> bool {
        self.summaries[term.index()].nonlinear
    }

    /// Whether every operator under `term` has operands of the right sorts and number.
    /// The back ends refuse any other term.
    #[inline]
    pub fn is_well_sorted(&self, term: Term) -> bool {
        self.summaries[term.index()].well_sorted
    }

    /// The number, if `term` is an integer literal.
    pub fn as_int(&self, term: Term) -> Option<&Integer> {
        match self.node(term) {
            Node::Linear(linear) if linear.leaves().is_empty() => Some(linear.constant()),
            _ => None,
        }
    }

    /// The sorts of the arguments and of the result of `symbol`.
    pub fn signature(&self, symbol: Symbol) -> (&[Sort], Sort) {
        let (arguments, result) = &self.signatures[symbol.index()];
        (arguments, *result)
    }

    /// A fresh unknown.
    pub fn variable(&mut self, sort: Sort) -> Term {
        self.append(Node::Variable(sort))
    }

    /// A fresh uninterpreted function.
    pub fn symbol(&mut self, arguments: &[Sort], result: Sort) -> Symbol {
        self.signatures.push((arguments.into(), result));
        Symbol(self.signatures.len() as u32 - 1)
    }

    /// `symbol(arguments)`.
    pub fn apply(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        self.intern(Node::Apply(symbol, Arguments(arguments.into())))
    }

    fn find(&self, node: &Node) -> Option<Term> {
        let hash = FxBuildHasher.hash_one(node);
        (self.table.find(hash, |term| self.node(*term) == node)).copied()
    }

    fn intern(&mut self, node: Node) -> Term {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(known) = self.table.find(hash, |term| *self.node(*term) == node) {
            return *known;
        }
        let term = self.append(node);
        let rehash = |term: &Term| FxBuildHasher.hash_one(&self.nodes[term.index()]);
        self.table.insert_unique(hash, term, rehash);
        term
    }

    fn append(&mut self, node: Node) -> Term {
        let term = Term(self.nodes.len() as u32);
        let mut summary = Summary {
            sort: self.result_sort(&node),
            nonlinear: match node {
                Node::Product(..) => true,
                Node::Quotient(_, divisor) | Node::Remainder(_, divisor) => {
                    self.as_int(divisor).is_none_or(Integer::is_zero)
                }
                _ => false,
            },
            well_sorted: self.operands_fit(&node),
            depth: 0,
            newest_variable: matches!(node, Node::Variable(_)).then_some(term),
            negation: None,
        };
        node.children().for_each(|child| {
            let child = &self.summaries[child.index()];
            summary.nonlinear |= child.nonlinear;
            summary.well_sorted &= child.well_sorted;
            summary.depth = summary.depth.max(child.depth + 1);
            summary.newest_variable = summary.newest_variable.max(child.newest_variable);
        });
        self.nodes.push(node);
        self.summaries.push(summary);
        term
    }

    fn result_sort(&self, node: &Node) -> Sort {
        match node {
            Node::Variable(sort) => *sort,
            Node::Apply(symbol, _) => self.signature(*symbol).1,
            Node::Linear(_)
            | Node::Product(..)
            | Node::Quotient(..)
            | Node::Remainder(..)
            | Node::Ite(..) => Sort::Int,
            _ => Sort::Bool,
        }
    }

    fn operands_fit(&self, node: &Node) -> bool {
        let mut sorts = node.children().map(|child| self.sort(child));
        match node {
            Node::Apply(symbol, _) => sorts.eq(self.signature(*symbol).0.iter().copied()),
            Node::Ite(..) => sorts.eq([Sort::Bool, Sort::Int, Sort::Int]),
            Node::Not(_) | Node::And(_) | Node::Or(_) => sorts.all(|sort| sort == Sort::Bool),
            _ => sorts.all(|sort| sort == Sort::Int),
        }
    }

    /// The negation of `term`, if it has been made.
    pub(crate) fn known_negation(&self, term: Term) -> Option<Term> {
        self.summaries[term.index()].negation
    }

    fn link_negations(&mut self, one: Term, other: Term) {
        self.summaries[one.index()].negation = Some(other);
        self.summaries[other.index()].negation = Some(one);
    }
}
