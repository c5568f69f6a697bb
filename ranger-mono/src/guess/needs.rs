//! Carries requirements back to the sites where an invariant could meet them.
//!
//! A need is a literal. Its newest variable is replaced by where that variable comes from, over and
//! over, and each site that the need passes keeps a copy.

use std::collections::VecDeque;

use ranger_smt::{Term, Terms};
use rustc_hash::FxHashMap;

use super::context::{Context, Source};
use super::formulas::{abduce, conjuncts, inequalities, leaves, literals, replace};
use super::{Effort, Site, TermSet};

/// How many needs one site keeps.
const MOST_NEEDS: usize = 48;

/// How often a need may be combined with a fact or taken around a loop. Each detour weakens the
/// reason to believe it, and they could go on for ever.
const DETOURS: u8 = 3;

#[derive(Default)]
pub(super) struct Needs {
    /// For each loop, the needs that are in scope at its head.
    pub(super) by_site: Vec<TermSet>,
    /// Every need on the way, by each leaf in it.
    pub(super) by_leaf: FxHashMap<Term, TermSet>,
}

struct Search<'s> {
    terms: &'s mut Terms,
    context: &'s Context<'s>,
    /// The element sites whose reads yield each leaf.
    readers: FxHashMap<Term, &'s Site>,
    seen: TermSet,
    pending: VecDeque<(Term, u8)>,
    needs: Needs,
}

pub(super) fn carry_back(terms: &mut Terms, context: &Context, goals: &[Term]) -> Needs {
    let sites = &context.outline.sites;
    let needs = Needs {
        by_site: vec![TermSet::default(); sites.len()],
        ..Needs::default()
    };
    if context.effort < Effort::Needs {
        return needs;
    }
    let readers = (sites.iter())
        .flat_map(|site| {
            site.reads
                .iter()
                .filter_map(move |read| Some((*read.first()?, site)))
        })
        .collect();
    let (seen, pending) = Default::default();
    let mut search = Search {
        terms,
        context,
        readers,
        seen,
        pending,
        needs,
    };
    let detours = if context.effort == Effort::Needs {
        1
    } else {
        DETOURS
    };
    for &goal in goals {
        search.add_literals(goal, detours);
        conjuncts(search.terms, goal)
            .into_iter()
            .for_each(|part| search.add(part, 0));
    }
    for _ in 0..400 + 100 * sites.len() + 8 * goals.len() + 4 * context.outline.merges.len() {
        let Some((need, detours)) = search.pending.pop_front() else {
            break;
        };
        search.step_back(need, detours);
    }
    search.needs
}

impl Search<'_> {
    fn add_literals(&mut self, formula: Term, detours: u8) {
        literals(self.terms, formula)
            .into_iter()
            .for_each(|literal| self.add(literal, detours));
    }

    fn add(&mut self, need: Term, detours: u8) {
        if self.terms.newest_variable(need).is_some() && self.seen.insert(need) {
            self.pending.push_back((need, detours));
        }
    }

    fn step_back(&mut self, need: Term, detours: u8) {
        let Some(newest) = self.terms.newest_variable(need) else {
            return;
        };
        let leaves = leaves(self.terms, need);
        for &leaf in &leaves {
            let known = self.needs.by_leaf.entry(leaf).or_default();
            if known.len() < MOST_NEEDS {
                known.insert(need);
            }
        }
        match self.context.source(newest) {
            Some(Source::Merge(merge)) => {
                for arm in &merge.arms {
                    let on_arm = replace(self.terms, need, &merge.outputs, arm);
                    self.add_literals(on_arm, detours);
                }
            }
            Some(Source::Loop(position, site)) => self.through_loop(position, site, need, detours),
            None => {}
        }
        let Some(detours) = detours.checked_sub(1) else {
            return;
        };
        for leaf in leaves {
            if let Some(site) = self.readers.get(&leaf) {
                for stored in site.inputs.iter().filter_map(|input| input.first()).take(8) {
                    let of_stored = replace(self.terms, need, &[leaf], &[*stored]);
                    self.add_literals(of_stored, detours);
                }
            }
            self.through_facts(need, leaf, detours);
        }
    }

    /// A need at a loop's head is needed on entry and on each back edge.
    fn through_loop(&mut self, position: usize, site: &Site, need: Term, detours: u8) {
        if self.needs.by_site[position].len() >= MOST_NEEDS {
            return;
        }
        self.needs.by_site[position].insert(need);
        if let Some(entry) = &site.entry {
            let on_entry = site.apply(self.terms, need, entry);
            self.add_literals(on_entry, detours);
        }
        let Some(detours) = detours.checked_sub(1) else {
            return;
        };
        for &guard in &site.guards {
            for known in literals(self.terms, guard) {
                self.abduce_from(need, known, None, detours);
            }
        }
        for input in site.inputs.iter().take(8) {
            let after_round = site.apply(self.terms, need, input);
            // A need that only shifts by the loop's own step says nothing new.
            if !site.can_mention(self.terms, after_round)
                || leaves(self.terms, after_round) != leaves(self.terms, need)
            {
                self.add_literals(after_round, detours);
            }
        }
    }

    /// Replaces a leaf by a bound on it that mentions nothing newer than the need does.
    fn through_facts(&mut self, need: Term, leaf: Term, detours: u8) {
        let newest = self.terms.newest_variable(need);
        let is_merged = matches!(self.context.source(leaf), Some(Source::Merge(_)));
        let is_newest = self.terms.newest_variable(leaf) == newest;
        if is_merged || (!is_newest && self.context.effort == Effort::Needs) {
            return;
        }
        for fact in self.context.facts_on(leaf) {
            if fact != need && self.terms.newest_variable(fact) <= newest {
                self.abduce_from(need, fact, Some(leaf), detours);
            }
        }
    }

    /// Adds what is missing for `known` to give `need`, by way of one leaf or of any.
    fn abduce_from(&mut self, need: Term, known: Term, only: Option<Term>, detours: u8) {
        for goal in inequalities(self.terms, need) {
            for known in inequalities(self.terms, known) {
                let leaves = goal.leaves().iter().map(|(leaf, _)| *leaf);
                for leaf in leaves.filter(|&leaf| only.is_none_or(|only| only == leaf)) {
                    if let Some(missing) = abduce(&goal, &known, leaf) {
                        let missing = self.terms.non_positive(missing);
                        self.add(missing, detours);
                    }
                }
            }
        }
    }
}
