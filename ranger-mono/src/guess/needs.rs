//! Carries requirements back to the sites where an invariant could meet them.
//!
//! A need is a literal. Its newest variable is replaced by where that variable comes from, over and
//! over, and each site that the need passes keeps a copy.

use std::collections::VecDeque;
use std::rc::Rc;

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term, Terms};
use rustc_hash::FxHashMap;

use super::context::{Context, Source};
use super::formulas::{abduce, conjuncts, inequalities, leaves, literals, replace, without};
use super::nonlinear::{eliminate, exact_quotient, nonlinear_part};
use super::{Effort, Site, TermSet};

/// How many needs one site keeps.
const MOST_NEEDS: usize = 32;
/// A derived need with more summands or greater coefficients is hardly a reason that anyone gives.
const MOST_SUMMANDS: usize = 5;
const MOST_COEFFICIENT_BITS: u64 = 9;
/// How many back edges, stores or guards of one site a need is taken through.
const MOST_EDGES: usize = 8;

/// How often a need may be combined with a fact or taken around a loop. Each detour weakens the
/// reason to believe it, and they could go on for ever.
const DETOURS: u8 = 3;

#[derive(Default)]
pub(super) struct Needs {
    /// For each loop, the needs that are in scope at its head and linear in its variables.
    pub(super) linear: Vec<TermSet>,
    /// For each loop, the other needs that reach its head without a detour.
    pub(super) nonlinear: Vec<TermSet>,
    /// The needs of each value that is read from a container.
    pub(super) of_elements: FxHashMap<Term, TermSet>,
}

struct Search<'s> {
    terms: &'s mut Terms,
    context: &'s Context<'s>,
    most_detours: u8,
    facts: FxHashMap<Term, Rc<TermSet>>,
    seen: TermSet,
    /// For each number of detours, the needs that have taken so many.
    pending: [VecDeque<Term>; DETOURS as usize + 1],
    needs: Needs,
}

pub(super) fn carry_back(terms: &mut Terms, context: &Context, goals: &[Term]) -> Needs {
    let outline = context.outline;
    let none = vec![TermSet::default(); outline.sites.len()];
    let needs = Needs {
        linear: none.clone(),
        nonlinear: none,
        ..Needs::default()
    };
    let most_detours = match context.effort {
        Effort::Monotone => return needs,
        Effort::Needs => 1,
        _ => DETOURS,
    };
    let (facts, seen, pending) = Default::default();
    let mut search = Search {
        terms,
        context,
        most_detours,
        facts,
        seen,
        pending,
        needs,
    };
    for &goal in goals {
        search.add_literals(goal, 0);
        conjuncts(search.terms, goal)
            .into_iter()
            .for_each(|part| search.add(part, 0));
    }
    for _ in 0..200 + 40 * outline.sites.len() + 8 * goals.len() + 4 * outline.merges.len() {
        let mut queues = (0..).zip(&mut search.pending);
        let Some((need, detours)) = queues.find_map(|(it, queue)| Some((queue.pop_front()?, it)))
        else {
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
        let is_plain = |form: &Linear| {
            form.leaves().len() <= MOST_SUMMANDS
                && !is_one_sided(form)
                && form
                    .leaves()
                    .iter()
                    .all(|it| it.1.bits() <= MOST_COEFFICIENT_BITS)
        };
        if detours <= self.most_detours
            && self.terms.newest_variable(need).is_some()
            && (detours == 0 || inequalities(self.terms, need).iter().all(is_plain))
            && self.seen.insert(need)
        {
            self.pending[usize::from(detours)].push_back(need);
        }
    }

    fn step_back(&mut self, need: Term, detours: u8) {
        let Some(newest) = self.terms.newest_variable(need) else {
            return;
        };
        if let Some(unfolded) = self.unfolded(need) {
            return self.add(unfolded, detours);
        }
        if let Some(quotient) = exact_quotient(self.terms, need) {
            let simpler = eliminate(self.terms, need, quotient);
            return simpler.into_iter().for_each(|it| self.add(it, detours));
        }
        let source = self.context.source(newest);
        let oldest = match source {
            Some(Source::Loop(_, site)) => site.variables.first().copied().unwrap_or(newest),
            _ => newest,
        };
        let nonlinear = nonlinear_part(self.terms, need, oldest);
        if let Some(part) = nonlinear {
            eliminate(self.terms, need, part)
                .into_iter()
                .for_each(|it| self.add(it, detours));
        }
        let leaves = leaves(self.terms, need);
        let is_of_element = leaves.iter().any(|&leaf| {
            self.context.is_element(leaf) && self.terms.newest_variable(leaf) == Some(newest)
        });
        match source {
            _ if nonlinear.is_some() && detours > 0 => return,
            // The first element of a list is better described with all the others.
            Some(Source::Loop(..)) if is_of_element => {}
            Some(Source::Merge(merge)) => {
                for arm in &merge.arms {
                    let on_arm = replace(self.terms, need, &merge.outputs, arm);
                    self.add_literals(on_arm, detours);
                }
            }
            Some(Source::Loop(position, site)) if nonlinear.is_some() => {
                keep(&mut self.needs.nonlinear[position], need);
                let on_entry = site.on_entry(self.terms, need);
                self.add_literals(on_entry, detours);
            }
            Some(Source::Loop(position, site)) => {
                if !keep(&mut self.needs.linear[position], need) {
                    return;
                }
                self.through_loop(site, need, detours);
            }
            None => {}
        }
        for leaf in leaves {
            self.through_container(need, leaf, detours);
            if detours < self.most_detours {
                self.through_facts(need, leaf, detours + 1);
            }
        }
    }

    /// The need with a fixed property replaced by its definition, such as a new array's length.
    fn unfolded(&mut self, need: Term) -> Option<Term> {
        leaves(self.terms, need).into_iter().find_map(|leaf| {
            let object = self.terms.newest_variable(leaf)?;
            let is_call = matches!(self.terms.node(leaf), Node::Apply(..));
            if !is_call || self.context.source(object).is_some() {
                return None;
            }
            let facts = self.facts_on(leaf);
            let equation = *facts
                .iter()
                .take(4)
                .find(|&&it| matches!(self.terms.node(it), Node::Zero(_)))?;
            let mut halves = inequalities(self.terms, equation).into_iter();
            let form = halves.find(|it| it.coefficient(leaf) == Integer::from(-1))?;
            let definition = self.terms.sum(without(&form, leaf));
            // An equation whose opposite occurs too is only the condition of a branch.
            let is_condition = facts.contains(&self.terms.not(equation));
            let is_older = self.terms.newest_variable(definition) < Some(object);
            (is_older && !is_condition).then(|| replace(self.terms, need, &[leaf], &[definition]))
        })
    }

    fn facts_on(&mut self, leaf: Term) -> Rc<TermSet> {
        let facts = self.facts.entry(leaf);
        Rc::clone(facts.or_insert_with(|| self.context.facts_on(self.terms, leaf).into()))
    }

    /// A need at a loop's head is needed on entry and on each back edge.
    fn through_loop(&mut self, site: &Site, need: Term, detours: u8) {
        let on_entry = site.on_entry(self.terms, need);
        self.add_literals(on_entry, detours);
        if detours == self.most_detours {
            return;
        }
        for &guard in site.guards.iter().take(MOST_EDGES) {
            for known in literals(self.terms, guard) {
                self.abduce_from(need, known, None, detours + 1);
            }
        }
        for &known in site.verified.iter().take(MOST_EDGES) {
            if matches!(self.terms.node(known), Node::Zero(_)) {
                self.abduce_from(need, known, None, detours + 1);
            }
        }
        for input in site.inputs.iter().take(MOST_EDGES) {
            let after_round = site.apply(self.terms, need, input);
            // A need that only shifts by the loop's own step says nothing new.
            if leaves(self.terms, after_round) != leaves(self.terms, need) {
                self.add_literals(after_round, detours + 1);
                // The need itself may be assumed, which leaves what it asks of the step.
                self.abduce_from(after_round, need, None, detours + 1);
            }
        }
    }

    /// What is needed of an element is needed of all that is stored.
    fn through_container(&mut self, need: Term, element: Term, detours: u8) {
        if !self.context.is_element(element)
            || !keep(self.needs.of_elements.entry(element).or_default(), need)
        {
            return;
        }
        let stores = self
            .context
            .containers(element)
            .iter()
            .flat_map(|site| &site.inputs);
        for &stored in stores.filter_map(|input| input.first()).take(MOST_EDGES) {
            let of_stored = replace(self.terms, need, &[element], &[stored]);
            // To pass an element on as it is takes no detour.
            let is_passed_on = self.context.is_element(stored);
            self.add_literals(of_stored, detours + u8::from(!is_passed_on));
        }
    }

    /// Replaces a leaf by a bound on it that mentions nothing newer than the need does.
    fn through_facts(&mut self, need: Term, leaf: Term, detours: u8) {
        let newest = self.terms.newest_variable(need);
        let is_merged = matches!(self.context.source(leaf), Some(Source::Merge(_)));
        let is_summand = |form: &Linear| !form.coefficient(leaf).is_zero();
        if is_merged || !inequalities(self.terms, need).iter().any(is_summand) {
            return;
        }
        let is_newest = self.terms.newest_variable(leaf) == newest;
        for &fact in self.facts_on(leaf).iter() {
            // At first, an older value only gives way to what it is defined or declared by.
            let reach = match self.context.effort {
                Effort::Needs if !is_newest => self.terms.newest_variable(leaf),
                _ => newest,
            };
            if fact != need && self.terms.newest_variable(fact) <= reach {
                self.abduce_from(need, fact, Some(leaf), detours);
            }
        }
    }

    /// Adds what is missing for `known` to give `need`, by way of one leaf or of any.
    fn abduce_from(&mut self, need: Term, known: Term, only: Option<Term>, detours: u8) {
        let may_grow = detours <= 1 || matches!(self.terms.node(known), Node::Zero(_));
        for goal in inequalities(self.terms, need) {
            for known in inequalities(self.terms, known) {
                let leaves = goal.leaves().iter().map(|(leaf, _)| *leaf);
                for leaf in leaves.filter(|&leaf| only.is_none_or(|only| only == leaf)) {
                    if let Some(missing) = abduce(&goal, &known, leaf)
                        && (may_grow || missing.leaves().len() <= goal.leaves().len())
                    {
                        let missing = self.terms.non_positive(missing);
                        self.add(missing, detours);
                    }
                }
            }
        }
    }
}

/// Adds a need to a set if there is room.
fn keep(needs: &mut TermSet, need: Term) -> bool {
    needs.len() < MOST_NEEDS && needs.insert(need)
}

/// Whether `form <= 0` says that a sum is negative, or that it is not. Bounds on its summands do better.
fn is_one_sided(form: &Linear) -> bool {
    let mut weights = form.leaves().iter().map(|(_, weight)| weight);
    form.leaves().len() > 1
        && (weights.clone().all(Integer::is_negative) && form.constant().bits() <= 1
            || weights.all(Integer::is_positive) && !form.constant().is_negative())
}
