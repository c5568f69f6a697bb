//! The families of guesses at a loop's head, and the effort at which each is tried.

mod bounds;
mod conditions;
mod rates;
mod values;

use ranger_smt::{Linear, Node, Term, Terms};
use rustc_hash::FxHashSet;

use super::context::Context;
use super::formulas::{conjuncts, difference, inequalities, leaves, literals, negated, shifted};
use super::needs::Needs;
use super::nonlinear::nonlinear_part;
use super::quantity::{Quantity, quantities};
use super::rounds::{Estimate, Rounds, Sampler};
use super::{Effort, Site, TermSet, affine};

/// How many of the conditions that a loop goes on under are looked at.
const MOST_GUARDS: usize = 8;

struct Guesser<'g> {
    terms: &'g mut Terms,
    context: &'g Context<'g>,
    site: &'g Site,
    needs: &'g TermSet,
    quantities: &'g [Quantity],
    rounds: &'g Rounds,
    /// The forms `f` for which the loop goes on while `f <= 0`.
    guards: &'g [Linear],
    /// The verified inequalities, with both halves of each equation.
    verified: TermSet,
    found: &'g mut TermSet,
}

/// Adds the guesses for every loop that a requirement may depend on.
pub(super) fn guess(terms: &mut Terms, context: &Context, needs: &Needs, found: &mut [TermSet]) {
    let mut least = Sampler::new(context, Estimate::Least);
    let mut extreme = Sampler::new(context, Estimate::Extreme);
    let outliving = outliving(terms, context);
    for (position, site) in context.outline.sites.iter().enumerate().rev() {
        if site.entry.is_none() || !site.variables.iter().any(|&it| context.is_relevant(it)) {
            continue;
        }
        let (quantities, guards) = (&quantities(terms, context, site), &guards(terms, site));
        let rounds = &least.rounds(terms, position, quantities, guards);
        let mut guesser = Guesser {
            verified: halves(terms, &site.verified),
            terms,
            context,
            site,
            needs: &needs.linear[position],
            quantities,
            rounds,
            guards,
            found: &mut found[position],
        };
        guesser.plain(site.variables.iter().any(|it| outliving.contains(it)));
        if context.effort >= Effort::Needs {
            guesser.needed();
        }
        if context.effort >= Effort::Relations {
            let extremes = extreme.rounds(guesser.terms, position, quantities, guards);
            guesser.relations(&extremes);
            if context.effort >= Effort::Conditions {
                guesser
                    .found
                    .extend(needs.nonlinear[position].iter().take(MOST_GUARDS));
                guesser.strides(&extremes);
                guesser.conditional();
            }
        }
    }
}

impl Guesser<'_> {
    /// The guesses that are mostly true, and enough for most loops.
    fn plain(&mut self, is_end_used: bool) {
        for &candidate in &self.site.candidates {
            conjuncts(self.terms, candidate)
                .into_iter()
                .for_each(|it| self.propose(it));
        }
        self.directions();
        self.guard_bounds(is_end_used);
        self.remembered_counters();
        let conserved = affine::conserved(self.terms, self.context, self.site, self.quantities);
        for form in conserved {
            let equation = self.terms.zero(form);
            self.propose(equation);
            // Its halves would add nothing.
            self.verified.extend(
                halves(self.terms, &[equation])
                    .into_iter()
                    .filter(|_| self.rounds.is_exact),
            );
        }
        if self.rounds.is_exact || self.context.effort >= Effort::Needs {
            self.leads(self.rounds);
        }
    }

    fn relations(&mut self, extremes: &Rounds) {
        self.leads(extremes);
        self.congruences();
        self.constant_sets();
        self.pairs();
        self.limits();
    }

    /// Each need as it is, weakened by one round, and moved to where it starts.
    fn needed(&mut self) {
        for &need in self.needs {
            if !matches!(self.terms.node(need), Node::NonPositive(_)) {
                self.propose(need);
            }
            for form in inequalities(self.terms, need) {
                let since_entry = self.since_entry(&form);
                self.at_most_zero(shifted(&form, -1));
                self.at_most_zero(form);
                self.at_most_zero(since_entry);
            }
        }
    }

    /// Keeps a guess, unless it is plainly false on entry.
    fn propose(&mut self, guess: Term) {
        if !self.found.contains(&guess) && self.site.on_entry(self.terms, guess) != Term::FALSE {
            self.found.insert(guess);
        }
    }

    /// Proposes `form <= 0`, unless that would tell nothing new.
    fn at_most_zero(&mut self, form: Linear) {
        if !self.is_settled(&form) {
            let guess = self.terms.non_positive(form);
            self.propose(guess);
        }
    }

    fn both_ways(&mut self, form: Linear) {
        self.at_most_zero(negated(&form));
        self.at_most_zero(form);
    }

    /// Whether `form <= 0` is known, or is known to last if it holds on entry.
    fn is_settled(&mut self, form: &Linear) -> bool {
        if self.verified.is_empty() {
            return false;
        }
        let stronger = [
            form.clone(),
            shifted(form, 1),
            shifted(form, 2),
            self.since_entry(form),
        ];
        stronger
            .into_iter()
            .any(|it| self.verified.contains(&self.terms.non_positive(it)))
    }

    /// `form` minus its value on entry.
    fn since_entry(&mut self, form: &Linear) -> Linear {
        let now = self.terms.sum(form.clone());
        let then = self.site.on_entry(self.terms, now);
        difference(form, &self.terms.linear(then))
    }
}

/// The inequalities in a loop's guards that are in scope at its head and linear in its variables.
fn guards(terms: &mut Terms, site: &Site) -> Vec<Linear> {
    let mut found = TermSet::default();
    for &guard in site.guards.iter().take(MOST_GUARDS) {
        found.extend(literals(terms, guard));
    }
    found.retain(|&it| {
        site.is_own(terms, it) && nonlinear_part(terms, it, site.variables[0]).is_none()
    });
    found
        .into_iter()
        .take(MOST_GUARDS)
        .flat_map(|it| inequalities(terms, it))
        .collect()
}

/// The inequalities among some formulas, with both halves of each equation.
fn halves(terms: &mut Terms, formulas: &[Term]) -> TermSet {
    let mut found = TermSet::default();
    for &formula in formulas {
        if matches!(terms.node(formula), Node::NonPositive(_) | Node::Zero(_)) {
            found.extend(
                inequalities(terms, formula)
                    .into_iter()
                    .map(|it| terms.non_positive(it)),
            );
        }
    }
    found
}

/// The loop variables whose last value may matter: they are spoken of after their loop, or flow
/// into another variable.
fn outliving(terms: &Terms, context: &Context) -> FxHashSet<Term> {
    let mut found = FxHashSet::default();
    let mut flow = |variables: &[Term], edges: &[Vec<Term>]| {
        for (&variable, &input) in edges.iter().flat_map(|edge| variables.iter().zip(edge)) {
            if context.is_relevant(variable) {
                found.extend(
                    leaves(terms, input)
                        .into_iter()
                        .filter(|it| !variables.contains(it)),
                );
            }
        }
    };
    for merge in &context.outline.merges {
        flow(&merge.outputs, &merge.arms);
    }
    for site in &context.outline.sites {
        flow(&site.variables, site.entry.as_slice());
        flow(&site.variables, &site.inputs);
    }
    for site in &context.outline.sites {
        let is_spoken_of = |it: &&Term| {
            context
                .mentions(**it)
                .last()
                .is_some_and(|&last| last > site.inside.end)
        };
        found.extend(site.variables.iter().filter(is_spoken_of));
    }
    found
}
