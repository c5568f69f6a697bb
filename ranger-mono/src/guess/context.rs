//! An outline, indexed for the questions that guessing asks.

use ranger_smt::{Term, Terms};
use rustc_hash::FxHashMap;

use super::formulas::{conjuncts, leaves, literals};
use super::{Effort, Merge, Outline, Site, TermSet};

/// How many facts are kept about one leaf. A length may occur in thousands.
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
    sources: FxHashMap<Term, Source<'o>>,
    /// The literals and conjuncts of the facts, by each leaf in them. Empty at the least effort.
    facts_by_leaf: FxHashMap<Term, TermSet>,
}

impl<'o> Context<'o> {
    pub(super) fn new(terms: &mut Terms, outline: &'o Outline, effort: Effort) -> Self {
        let mut sources = FxHashMap::default();
        for merge in &outline.merges {
            sources.extend(
                merge
                    .outputs
                    .iter()
                    .map(|&output| (output, Source::Merge(merge))),
            );
        }
        let sites = outline.sites.iter().enumerate();
        for (position, site) in sites.filter(|(_, site)| site.entry.is_some()) {
            sources.extend(
                site.variables
                    .iter()
                    .map(|&it| (it, Source::Loop(position, site))),
            );
        }
        let mut context = Self {
            outline,
            effort,
            sources,
            facts_by_leaf: FxHashMap::default(),
        };
        if effort >= Effort::Needs {
            outline
                .facts
                .iter()
                .for_each(|&fact| context.index_fact(terms, fact));
        }
        context
    }

    fn index_fact(&mut self, terms: &mut Terms, fact: Term) {
        for part in conjuncts(terms, fact)
            .into_iter()
            .chain(literals(terms, fact))
        {
            for leaf in leaves(terms, part) {
                let known = self.facts_by_leaf.entry(leaf).or_default();
                if known.len() < MOST_FACTS {
                    known.insert(part);
                }
            }
        }
    }

    /// The element sites that may pass values to this one or get them from it, the nearest first.
    pub(super) fn related_sites(
        &self,
        position: usize,
    ) -> impl Iterator<Item = &'o Site> + use<'o> {
        let sites = &self.outline.sites;
        let around = move |distance: usize| {
            let before = position.checked_sub(distance + 1);
            [Some(position + distance), before].into_iter().flatten()
        };
        let nearby = (0..sites.len())
            .flat_map(around)
            .filter_map(|it| sites.get(it));
        nearby.filter(|site| site.entry.is_none())
    }

    pub(super) fn source(&self, variable: Term) -> Option<Source<'o>> {
        self.sources.get(&variable).copied()
    }

    /// Facts that mention a leaf, on whatever path.
    pub(super) fn facts_on(&self, leaf: Term) -> impl Iterator<Item = Term> + '_ {
        self.facts_by_leaf.get(&leaf).into_iter().flatten().copied()
    }

    /// The first facts that are assumed inside a loop.
    pub(super) fn facts_inside(&self, site: &Site) -> impl Iterator<Item = Term> + 'o {
        let inside = self
            .outline
            .facts
            .get(site.inside.clone())
            .unwrap_or_default();
        inside.iter().take(4 * MOST_FACTS).copied()
    }
}
