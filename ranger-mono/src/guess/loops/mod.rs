//! The families of guesses at a loop's head, and the effort at which each is tried.

mod bounds;
mod conditions;
mod rates;
mod values;

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term, Terms};
use rustc_hash::FxHashSet;

use super::context::{Context, Source};
use super::formulas::{
    conjuncts, difference, inequalities, leaves, literals, negated, replace, shifted, without,
};
use super::needs::Needs;
use super::nonlinear::nonlinear_part;
use super::quantity::{Quantity, quantities};
use super::rounds::{Estimate, Rounds, Sampler};
use super::{Effort, Site, TermSet, affine};

/// How many of the conditions that a loop goes on under are looked at.
const MOST_GUARDS: usize = 8;
/// How many nonlinear needs are tried. Each makes every query on its loop harder.
const MOST_NONLINEAR: usize = 4;

struct Guesser<'g> {
    terms: &'g mut Terms,
    context: &'g Context<'g>,
    site: &'g Site,
    needs: &'g TermSet,
    quantities: &'g [Quantity],
    rounds: &'g Rounds,
    /// The forms `f` for which the loop goes on while `f <= 0`.
    guards: &'g [Linear],
    /// Whether the last value of a variable may matter.
    is_end_used: bool,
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
            is_end_used: site.variables.iter().any(|it| outliving.contains(it)),
            found: &mut found[position],
        };
        guesser.plain();
        if context.effort >= Effort::Needs {
            guesser.needed();
        }
        if context.effort >= Effort::Relations {
            let extremes = extreme.rounds(guesser.terms, position, quantities, guards);
            guesser.leads(&extremes);
            if context.effort == Effort::Relations {
                guesser.congruences(&extremes);
                guesser.constant_sets();
                guesser.pairs();
                guesser.limits();
            } else {
                guesser.needed_nonlinear(&needs.nonlinear[position]);
                guesser.strides(&extremes);
                guesser.digits();
                guesser.conditional();
            }
        }
        guesser.await_calls();
    }
}

impl Guesser<'_> {
    /// The guesses that are mostly true, and enough for most loops.
    fn plain(&mut self) {
        for &candidate in &self.site.candidates {
            conjuncts(self.terms, candidate)
                .into_iter()
                .for_each(|it| self.propose(it));
        }
        self.directions();
        self.guard_bounds();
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

    /// Each need as it is, weakened by one round, and moved to where it starts.
    fn needed(&mut self) {
        for &need in self.needs {
            if !matches!(self.terms.node(need), Node::NonPositive(_)) {
                self.propose(need);
            }
            for form in inequalities(self.terms, need) {
                let since_entry = self.since_entry(&form);
                if let overshoot @ 2.. = self.overshoot(&form) {
                    self.at_most_zero(shifted(&form, -overshoot));
                }
                self.at_most_zero(shifted(&form, -1));
                self.at_most_zero(form);
                self.at_most_zero(since_entry);
            }
        }
    }

    /// Each need as it is, and as it reads when a guard has just failed: of a loop that ends with
    /// `hi == lo + 1`, what is needed of `lo + 1` may hold of `hi` all along.
    fn needed_nonlinear(&mut self, needs: &TermSet) {
        for &need in needs.iter().take(MOST_NONLINEAR) {
            self.propose(need);
            let Some(guard) = self.guards.first() else {
                continue;
            };
            for (leaf, weight) in guard
                .leaves()
                .iter()
                .filter(|it| it.1.abs() == Integer::ONE)
            {
                let at_the_end = self
                    .terms
                    .sum(without(&shifted(guard, -1), *leaf).scaled(&-weight));
                let all_along = replace(self.terms, need, &[*leaf], &[at_the_end]);
                if self.site.is_own(self.terms, all_along) {
                    self.propose(all_along);
                }
            }
        }
    }

    /// `i <= s.size()` need not hold on entry, where nothing says yet that a size is natural.
    /// It holds once the call has returned, and so is guessed under what its result type says.
    fn await_calls(&mut self) {
        for guess in std::mem::take(self.found) {
            let late = leaves(self.terms, guess).into_iter();
            let late: Vec<_> = late
                .filter_map(|leaf| self.context.learnt_late(self.terms, self.site, leaf))
                .collect();
            let premise = self.terms.all(late);
            self.found.insert(self.terms.implies(premise, guess));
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
        if !self.is_settled(&form) && !self.is_left_to_the_guard(&form) {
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
    // What a guard says of the element at a cursor is no bound on the cursor.
    let is_cursor = |it: Term| site.variables.contains(&it) && !site.opaque.contains(&it);
    let is_lookup = |&leaf: &Term| {
        matches!(terms.node(leaf), Node::Apply(..))
            && leaves(terms, leaf).into_iter().any(is_cursor)
    };
    found.retain(|&it| !leaves(terms, it).iter().any(is_lookup));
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
    for &(goal, position) in &context.open {
        // The first fact after a loop is that its condition failed, unless it cannot.
        let is_after =
            |site: &Site| position > site.inside.end || site.guards.first() == Some(&Term::TRUE);
        let is_over = |&leaf: &Term| matches!(context.source(leaf), Some(Source::Loop(_, site)) if is_after(site));
        found.extend(leaves(terms, goal).into_iter().filter(is_over));
    }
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
