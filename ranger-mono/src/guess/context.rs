//! An outline, indexed for the questions that guessing asks.

use ranger_smt::{Node, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::formulas::{conjuncts, leaves, literals};
use super::{Effort, Merge, Outline, Site, TermSet, relevance};

/// How many facts are looked at for one leaf. A length may occur in thousands.
const MOST_FACTS: usize = 24;

/// Where a variable gets its value.
#[derive(Clone, Copy)]
pub(super) enum Source<'o> {
    Merge(&'o Merge),
    Loop(usize, &'o Site),
}

pub(super) struct Context<'o> {
    pub(super) outline: &'o Outline,
    pub(super) effort: Effort,
    /// The unproved requirements, with the number of facts before each.
    pub(super) open: Vec<(Term, usize)>,
    sources: FxHashMap<Term, Source<'o>>,
    /// The element sites that each leaf is read from.
    containers: FxHashMap<Term, Vec<&'o Site>>,
    /// The positions of the facts that mention each leaf.
    mentions: FxHashMap<Term, SmallVec<[usize; 4]>>,
    /// The pure calls on each variable, such as its length.
    properties: FxHashMap<Term, SmallVec<[Term; 2]>>,
    /// The leaves that an unproved requirement may depend on. Without requirements, all count.
    relevant: Option<FxHashSet<Term>>,
}

impl<'o> Context<'o> {
    pub(super) fn new(terms: &Terms, outline: &'o Outline, goals: &[Term], effort: Effort) -> Self {
        let unproved: FxHashSet<_> = goals.iter().collect();
        let stated = outline.requirements.iter().copied();
        let mut context = Self {
            outline,
            effort,
            open: stated.filter(|it| unproved.contains(&it.0)).collect(),
            sources: FxHashMap::default(),
            containers: FxHashMap::default(),
            mentions: FxHashMap::default(),
            properties: FxHashMap::default(),
            relevant: None,
        };
        for merge in &outline.merges {
            let outputs = merge.outputs.iter();
            context
                .sources
                .extend(outputs.map(|&it| (it, Source::Merge(merge))));
        }
        for (position, site) in outline.sites.iter().enumerate() {
            let variables = site.variables.iter().filter(|_| site.entry.is_some());
            context
                .sources
                .extend(variables.map(|&it| (it, Source::Loop(position, site))));
            let read = site.reads.iter().flatten();
            let read = read.filter(|&&value| terms.as_int(value).is_none());
            for &value in read {
                let sites = context.containers.entry(value).or_default();
                if !sites.last().is_some_and(|&last| std::ptr::eq(last, site)) {
                    sites.push(site);
                }
            }
        }
        for (position, &fact) in outline.facts.iter().enumerate() {
            for leaf in leaves(terms, fact) {
                context.mentions.entry(leaf).or_default().push(position);
                context.note_property(terms, leaf);
            }
        }
        for leaf in goals.iter().flat_map(|&goal| leaves(terms, goal)) {
            context.note_property(terms, leaf);
        }
        if !goals.is_empty() {
            context.relevant = Some(relevance::relevant(terms, &context, goals));
        }
        context
    }

    fn note_property(&mut self, terms: &Terms, leaf: Term) {
        let Node::Apply(_, arguments) = terms.node(leaf) else {
            return;
        };
        for &argument in arguments {
            let known = self.properties.entry(argument).or_default();
            if known.len() < 4 && !known.contains(&leaf) {
                known.push(leaf);
            }
        }
    }

    pub(super) fn source(&self, variable: Term) -> Option<Source<'o>> {
        self.sources.get(&variable).copied()
    }

    pub(super) fn containers(&self, element: Term) -> &[&'o Site] {
        self.containers.get(&element).map_or(&[], |found| found)
    }

    pub(super) fn is_element(&self, leaf: Term) -> bool {
        self.containers.contains_key(&leaf)
    }

    pub(super) fn mentions(&self, leaf: Term) -> &[usize] {
        self.mentions.get(&leaf).map_or(&[], |found| found)
    }

    pub(super) fn properties(&self, object: Term) -> &[Term] {
        self.properties.get(&object).map_or(&[], |found| found)
    }

    pub(super) fn is_relevant(&self, leaf: Term) -> bool {
        self.relevant.as_ref().is_none_or(|it| it.contains(&leaf))
    }

    /// The conjuncts and literals that mention a leaf, in the first facts that do, on whatever path.
    pub(super) fn facts_on(&self, terms: &mut Terms, leaf: Term) -> TermSet {
        let mut found = TermSet::default();
        for &position in self.mentions(leaf).iter().take(MOST_FACTS) {
            let fact = self.outline.facts[position];
            for part in conjuncts(terms, fact)
                .into_iter()
                .chain(literals(terms, fact))
            {
                if part == fact || leaves(terms, part).contains(&leaf) {
                    found.insert(part);
                }
            }
        }
        found.truncate(MOST_FACTS);
        found
    }

    /// That a pure call gives a natural number, if this is first learnt after a loop's entry.
    pub(super) fn learnt_late(&self, terms: &mut Terms, site: &Site, call: Term) -> Option<Term> {
        if !matches!(terms.node(call), Node::Apply(..)) || !site.is_outer(terms, call) {
            return None;
        }
        let (mentions, is_natural) = (self.mentions(call), terms.ge(call, Term::ZERO));
        let later = &mentions[mentions.partition_point(|&it| it < site.inside.start)..];
        let mut facts = later
            .iter()
            .take(MOST_FACTS)
            .map(|&it| self.outline.facts[it]);
        facts.find(|&fact| fact == is_natural)
    }

    /// The first facts that are assumed inside a loop.
    pub(super) fn facts_inside(&self, site: &Site) -> &'o [Term] {
        let inside = self
            .outline
            .facts
            .get(site.inside.clone())
            .unwrap_or_default();
        &inside[..inside.len().min(4 * MOST_FACTS)]
    }
}
