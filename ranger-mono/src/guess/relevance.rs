//! Finds the values that unproved requirements may depend on. No guess is made about the others.

use std::collections::VecDeque;

use ranger_smt::{Term, Terms};
use rustc_hash::FxHashSet;

use super::context::{Context, Source};
use super::formulas::leaves;
use super::{Effort, Site};

/// A fixed value with more mentions than this would tie all loops of a long function together.
const MOST_MENTIONS: usize = 48;

/// How many of the facts before a requirement are taken for the conditions that it stands under.
const CONDITIONS: usize = 8;

/// Only so many loop variables near each requirement get the richer guesses.
const RICH_VARIABLES: usize = 48;

struct Search<'s> {
    terms: &'s Terms,
    context: &'s Context<'s>,
    found: FxHashSet<Term>,
    pending: VecDeque<Term>,
    /// How many more loop variables are followed.
    reach: usize,
    is_fact_seen: Vec<bool>,
}

/// The leaves of the goals, and all that flows into them or shares a fact with them.
pub(super) fn relevant(terms: &Terms, context: &Context, goals: &[Term]) -> FxHashSet<Term> {
    let facts = &context.outline.facts;
    let mut search = Search {
        terms,
        context,
        found: FxHashSet::default(),
        pending: VecDeque::new(),
        reach: if context.effort >= Effort::Relations {
            RICH_VARIABLES * goals.len()
        } else {
            usize::MAX
        },
        is_fact_seen: vec![false; facts.len()],
    };
    goals.iter().for_each(|&goal| search.add(goal));
    if context.effort >= Effort::Relations {
        for &(_, position) in &context.open {
            let position = position.min(facts.len());
            (position.saturating_sub(CONDITIONS)..position).for_each(|it| search.add_fact(it));
        }
    }
    while let Some(leaf) = search.pending.pop_front() {
        search.follow(leaf);
    }
    search.found
}

impl Search<'_> {
    fn add(&mut self, term: Term) {
        for leaf in leaves(self.terms, term) {
            if self.found.insert(leaf) {
                self.pending.push_back(leaf);
            }
        }
    }

    fn add_fact(&mut self, position: usize) {
        if !std::mem::replace(&mut self.is_fact_seen[position], true) {
            self.add(self.context.outline.facts[position]);
        }
    }

    fn follow(&mut self, leaf: Term) {
        let context = self.context;
        let source = context.source(leaf);
        match source {
            Some(Source::Merge(merge)) => self.add_inputs(leaf, &merge.outputs, &merge.arms),
            Some(Source::Loop(..)) if self.reach == 0 => return,
            Some(Source::Loop(_, site)) => self.follow_loop(leaf, site),
            None => {}
        }
        for site in context.containers(leaf) {
            if site
                .variables
                .first()
                .is_some_and(|&it| self.found.insert(it))
            {
                site.inputs.iter().flatten().for_each(|&it| self.add(it));
            }
        }
        let mentions = context.mentions(leaf);
        if source.is_some() || mentions.len() <= MOST_MENTIONS || context.effort == Effort::Monotone
        {
            mentions.iter().for_each(|&it| self.add_fact(it));
        }
    }

    fn follow_loop(&mut self, variable: Term, site: &Site) {
        self.reach -= 1;
        self.add_inputs(variable, &site.variables, site.entry.as_slice());
        self.add_inputs(variable, &site.variables, &site.inputs);
        site.guards
            .iter()
            .take(CONDITIONS)
            .for_each(|&guard| self.add(guard));
        if self.context.effort >= Effort::Relations {
            // A flag or a count that is tested somewhere may tell something of this variable.
            for &other in site.variables.iter().take(MOST_MENTIONS) {
                if !self.context.mentions(other).is_empty() {
                    self.add(other);
                }
            }
        }
    }

    fn add_inputs(&mut self, variable: Term, variables: &[Term], edges: &[Vec<Term>]) {
        if let Some(position) = variables.iter().position(|&it| it == variable) {
            edges
                .iter()
                .filter_map(|edge| edge.get(position))
                .for_each(|&it| self.add(it));
        }
    }
}
