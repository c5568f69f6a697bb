//! The families of guesses at a loop's head.

use ircorne::Integer;
use ranger_smt::{Linear, Node, Sort, Term, Terms};

use super::context::Context;
use super::formulas::{
    conjuncts, difference, inequalities, leaves, literals, negated, part, replace, shifted,
};
use super::quantity::{Quantity, quantities, small_constant};
use super::{Effort, Site, TermSet, affine};
use crate::Direction;

/// How many quantities are related in pairs, and how many outer limits they are held against.
const MOST_PAIRED: usize = 8;
const MOST_LIMITS: usize = 10;

struct Guesser<'g> {
    terms: &'g mut Terms,
    context: &'g Context<'g>,
    site: &'g Site,
    needs: &'g TermSet,
    quantities: &'g [Quantity],
    /// The literals of the guards that are in scope at the head.
    guards: &'g [Term],
    found: TermSet,
}

pub(super) fn guesses(
    terms: &mut Terms,
    context: &Context,
    site: &Site,
    needs: &TermSet,
) -> TermSet {
    let mut guards: Vec<_> = site
        .guards
        .iter()
        .flat_map(|&it| literals(terms, it))
        .collect();
    guards.retain(|&guard| site.is_own(terms, guard));
    let spoken_of: Vec<_> = needs.iter().chain(&guards).copied().collect();
    let quantities = &quantities(terms, context, site, &spoken_of);
    let found = site
        .candidates
        .iter()
        .flat_map(|&it| conjuncts(terms, it))
        .collect();
    let mut guesser = Guesser {
        terms,
        context,
        site,
        needs,
        quantities,
        guards: &guards,
        found,
    };
    guesser.directions();
    guesser.guard_bounds();
    guesser.equalities();
    if context.effort >= Effort::Needs {
        guesser.needed();
    }
    if context.effort >= Effort::Relations {
        guesser.congruences();
        guesser.constant_sets();
        guesser.pairs();
        guesser.limits();
    }
    if context.effort >= Effort::Conditions {
        guesser.strides();
        guesser.conditional();
    }
    guesser.found.retain(|&guess| guess != Term::FALSE);
    guesser.found
}

impl Guesser<'_> {
    fn at_most_zero(&mut self, form: Linear) {
        self.found.insert(self.terms.non_positive(form));
    }

    fn both_ways(&mut self, form: Linear) {
        self.at_most_zero(negated(&form));
        self.at_most_zero(form);
    }

    /// `form` minus its value on entry.
    fn since_entry(&mut self, form: &Linear) -> Linear {
        let now = self.terms.sum(form.clone());
        let entry = self.site.entry.as_deref().unwrap_or_default();
        let then = self.site.apply(self.terms, now, entry);
        difference(form, &self.terms.linear(then))
    }

    /// Rule **mono**: a quantity that only rises or only falls is bounded by its value on entry.
    fn directions(&mut self) {
        for quantity in self.quantities {
            let steps = quantity.constant_steps();
            let is_plain =
                quantity.has_only_constant_steps() && self.context.effort < Effort::Needs;
            for (direction, sign) in [(Direction::Rising, 1), (Direction::Falling, -1)] {
                if !is_plain || steps.iter().all(|step| step * sign > 0) {
                    self.found.insert(direction.relation(
                        self.terms,
                        quantity.entry,
                        quantity.term,
                    ));
                }
            }
        }
    }

    /// A guard that held before the last round holds now, give or take the step of that round.
    fn guard_bounds(&mut self) {
        for form in self.guard_forms() {
            let steps = self.quantities.iter().map(|quantity| {
                let weight = small_constant(&form.coefficient(quantity.term).into()).unwrap_or(0);
                quantity
                    .constant_steps()
                    .iter()
                    .map(|step| step * weight)
                    .max()
                    .unwrap_or(0)
                    .max(0)
            });
            let overshoot = steps.fold(0, i64::saturating_add);
            if self.context.effort >= Effort::Needs {
                self.at_most_zero(form.clone());
            }
            self.at_most_zero(shifted(&form, -1));
            self.at_most_zero(shifted(&form, -overshoot.max(1)));
        }
    }

    fn guard_forms(&self) -> Vec<Linear> {
        self.guards
            .iter()
            .flat_map(|&guard| inequalities(self.terms, guard))
            .collect()
    }

    fn equalities(&mut self) {
        for form in affine::conserved(self.terms, self.context, self.site, self.quantities) {
            self.found.insert(self.terms.zero(form));
        }
    }

    /// Each need as it is, weakened by one round, and moved to where it starts.
    fn needed(&mut self) {
        self.found.extend(self.needs);
        for &need in self.needs {
            for form in inequalities(self.terms, need) {
                let since_entry = self.since_entry(&form);
                self.at_most_zero(since_entry);
                self.at_most_zero(shifted(&form, -1));
                self.at_most_zero(form);
            }
        }
    }

    /// `i % 3 == 0`: the steps of a quantity have a common divisor, or the program asks about one.
    fn congruences(&mut self) {
        let mut moduli = TermSet::default();
        for formula in self
            .context
            .facts_inside(self.site)
            .chain(self.needs.iter().copied())
        {
            for leaf in leaves(self.terms, formula) {
                if let Node::Remainder(_, modulus) = *self.terms.node(leaf) {
                    moduli.extend(self.terms.as_int(modulus).map(|_| modulus));
                }
            }
        }
        for quantity in self.quantities {
            let steps = quantity.steps().map(|step| content(&step));
            let common = steps.fold(Integer::ZERO, |common, step| common.gcd(&step));
            let common = (common > Integer::ONE).then(|| self.terms.int(common));
            let travelled = self.terms.sum(quantity.travelled(self.terms));
            for modulus in common.into_iter().chain(moduli.iter().copied().take(2)) {
                let rest = self.terms.remainder(travelled, modulus);
                self.found.insert(self.terms.eq(rest, Term::ZERO));
            }
        }
    }

    /// A quantity that is set to constants, or flips its sign, stays among them.
    fn constant_sets(&mut self) {
        for quantity in self.quantities {
            let entry = self.terms.linear(quantity.entry);
            let values = quantity.outcomes.iter().chain([&entry]);
            let mut constants: Vec<_> = values.filter_map(small_constant).collect();
            for outcome in &quantity.outcomes {
                let mirror = difference(outcome, &negated(&Linear::leaf(quantity.term)));
                if let (Some(mirror), Some(start)) =
                    (small_constant(&mirror), small_constant(&entry))
                {
                    constants.push(mirror - start);
                }
            }
            let constants: Vec<_> = constants.into_iter().map(|it| self.terms.int(it)).collect();
            for &constant in &constants {
                self.both_ways(difference(
                    &Linear::leaf(quantity.term),
                    &self.terms.linear(constant),
                ));
            }
            let cases = constants.into_iter().chain([quantity.entry]);
            let cases: Vec<_> = cases
                .map(|case| self.terms.eq(quantity.term, case))
                .collect();
            self.found.insert(self.terms.any(cases));
        }
    }

    /// Order between two quantities, and differences that move one way: `w <= 2 * i`.
    fn pairs(&mut self) {
        let paired = &self.quantities[..self.quantities.len().min(MOST_PAIRED)];
        for (position, one) in paired.iter().enumerate() {
            for other in &paired[..position] {
                let gap = difference(&Linear::leaf(one.term), &Linear::leaf(other.term));
                for offset in [0, 1, -1] {
                    self.both_ways(shifted(&gap, offset));
                }
                let mut ratios = vec![(1, 1), (1, -1)];
                for step in one.constant_steps().into_iter().take(3) {
                    ratios.extend(
                        other
                            .constant_steps()
                            .into_iter()
                            .take(3)
                            .map(|it| (step, it)),
                    );
                }
                for (step, other_step) in ratios {
                    let mut lead = one.travelled(self.terms).scaled(&other_step.into());
                    lead.add_scaled(&other.travelled(self.terms), &(-step).into());
                    self.both_ways(lead);
                }
            }
        }
    }

    /// Holds every quantity against every outer value that something in the loop is compared to.
    fn limits(&mut self) {
        let mut limits = TermSet::from_iter([Term::ZERO]);
        let mut compared: Vec<_> = self.guards.iter().chain(self.needs).copied().collect();
        for fact in self.context.facts_inside(self.site) {
            compared.extend(literals(self.terms, fact));
        }
        for (position, &literal) in compared.iter().enumerate() {
            if position == self.guards.len() {
                limits.extend(self.quantities.iter().map(|quantity| quantity.entry));
            }
            for form in inequalities(self.terms, literal) {
                limits.extend(self.limit_in(&form));
            }
        }
        limits.extend(self.quantities.iter().map(|quantity| quantity.entry));
        for &limit in limits.iter().take(MOST_LIMITS) {
            for quantity in self.quantities {
                let gap = difference(&Linear::leaf(quantity.term), &self.terms.linear(limit));
                for offset in [0, 1, -1] {
                    self.both_ways(shifted(&gap, offset));
                }
            }
        }
    }

    /// The outer value that `form <= 0` compares something inner to.
    fn limit_in(&mut self, form: &Linear) -> Option<Term> {
        let is_outer = |leaf| self.site.is_outer(self.terms, leaf);
        let (_, weight) = form.leaves().iter().find(|(leaf, _)| !is_outer(*leaf))?;
        let mut outer = part(form, is_outer);
        if outer.leaves().is_empty() {
            outer.add_constant(form.constant());
        }
        Some(self.terms.sum(if weight.is_positive() {
            negated(&outer)
        } else {
            outer
        }))
    }

    /// `k == i * w`: a quantity moves by an outer value for each step of a counter.
    fn strides(&mut self) {
        for quantity in self.quantities {
            let strides: Vec<_> = quantity
                .steps()
                .filter(|it| !it.leaves().is_empty())
                .collect();
            for stride in strides {
                let stride = self.terms.sum(stride);
                if self.site.is_outer(self.terms, stride) {
                    self.stride(quantity, stride);
                }
            }
        }
        // What is needed of the end of the count may hold of the count so far.
        for guard in self.guard_forms() {
            let [(limit, of_limit), (counter, of_counter)] = guard.leaves() else {
                continue;
            };
            if !(of_limit + of_counter).is_zero() || !self.site.is_outer(self.terms, *limit) {
                continue;
            }
            for &need in self.needs {
                let so_far = replace(self.terms, need, &[*limit], &[*counter]);
                if so_far != need && self.terms.is_nonlinear(so_far) {
                    for form in inequalities(self.terms, so_far) {
                        let since_entry = self.since_entry(&form);
                        self.both_ways(since_entry);
                    }
                }
            }
        }
    }

    fn stride(&mut self, quantity: &Quantity, stride: Term) {
        for counter in self
            .quantities
            .iter()
            .filter(|it| it.has_only_constant_steps())
        {
            let Some(&step) = counter.constant_steps().first() else {
                continue;
            };
            let count = self.terms.sum(counter.travelled(self.terms));
            let expected = self.terms.mul(count, stride);
            let travelled = quantity.travelled(self.terms).scaled(&step.into());
            self.both_ways(difference(&travelled, &self.terms.linear(expected)));
        }
    }

    /// Facts that hold only under a flag, or once a variable has left its first value.
    fn conditional(&mut self) {
        let mut excuses = TermSet::default();
        let entry = self.site.entry.as_deref().unwrap_or_default();
        for (&variable, &initial) in self.site.variables.iter().zip(entry) {
            if self.terms.sort(variable) == Sort::Bool {
                excuses.extend([variable, self.terms.not(variable)]);
            } else {
                excuses.insert(self.terms.eq(variable, initial));
            }
        }
        let mut claims: TermSet = self.needs.iter().take(16).copied().collect();
        for form in self.guard_forms() {
            claims.extend([0, -1].map(|offset| self.terms.non_positive(shifted(&form, offset))));
        }
        for quantity in self.quantities {
            claims.insert(self.terms.ge(quantity.term, Term::ZERO));
            claims.insert(self.terms.gt(quantity.term, quantity.entry));
        }
        claims.extend(&excuses);
        for &excuse in excuses.iter().take(MOST_PAIRED) {
            for &claim in &claims {
                self.found.insert(self.terms.or(excuse, claim));
            }
        }
    }
}

/// The greatest number that divides `form` whatever its leaves are.
fn content(form: &Linear) -> Integer {
    form.leaves()
        .iter()
        .fold(form.constant().abs(), |common, (_, it)| common.gcd(it))
}
