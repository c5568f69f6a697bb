//! Where paths meet: the φs after a conditional or a loop.

use ircorne::{Integer, ValueId};
use ranger_mono::guess::Merge;
use ranger_smt::{Linear, Sort, Term};

use super::{Role, Subject, Val, Walker};
use crate::solve::Mark;
use crate::types::Ty;

/// From this many merges in a row, a φ gets bounds that spare the solver their case splits.
const LONG_CHAIN: usize = 3;

/// One of the paths that meet.
pub(super) struct Arm<'p> {
    /// Holds if the run takes this path, and for no other of the arms.
    pub(super) selector: Term,
    /// What the path has learnt since the paths parted.
    pub(super) facts: Vec<Term>,
    pub(super) inputs: Vec<Subject<'p>>,
}

/// A number lies between `base + low` and `base + high`: the intervals of rule **arith**.
#[derive(Clone)]
pub(super) struct Spread {
    base: Linear,
    low: Integer,
    high: Integer,
    /// How many merges lie behind it.
    chain: usize,
}

impl<'p> Walker<'p> {
    /// The current path as an arm that has no selector yet.
    pub(super) fn arm(&mut self, parted_at: Mark, inputs: &[ValueId]) -> Arm<'p> {
        let inputs = inputs.iter().map(|&input| self.subject(input)).collect();
        Arm {
            selector: Term::TRUE,
            facts: self.ledger.paths.since(parted_at),
            inputs,
        }
    }

    /// Goes on after the arms. Each one's facts hold if it was taken, and one of them was.
    pub(super) fn merge(&mut self, phis: &[ValueId], mut arms: Vec<Arm<'p>>) {
        if arms.len() == 1 {
            let only = arms.swap_remove(0);
            only.facts
                .into_iter()
                .for_each(|fact| self.ledger.assume_again(fact));
            return phis
                .iter()
                .zip(only.inputs)
                .for_each(|(&phi, input)| self.define(phi, input.value));
        }
        if arms.is_empty() {
            self.ledger.assume_again(Term::FALSE);
        }
        for arm in &arms {
            let terms = &mut self.ledger.terms;
            let facts = terms.all(
                arm.facts
                    .iter()
                    .copied()
                    .filter(|&fact| fact != arm.selector),
            );
            let fact = terms.implies(arm.selector, facts);
            self.ledger.assume_again(fact);
        }
        let mut merge = Merge::default();
        merge.arms = vec![Vec::new(); arms.len()];
        merge.conditions = arms.iter().map(|arm| arm.selector).collect();
        let values: Vec<_> = (0..phis.len())
            .map(|position| {
                let ty = self.merged_type(phis[position], position, &arms);
                let [payload, tag] = [|it: &Val| it.payload, |it: &Val| it.tag].map(|part| {
                    let inputs = arms
                        .iter()
                        .map(|arm| (arm.selector, part(&arm.inputs[position].value)));
                    self.merged_term(inputs.collect(), &mut merge)
                });
                Val {
                    tag,
                    payload,
                    ty,
                    exists: Term::TRUE,
                }
            })
            .collect();
        phis.iter()
            .zip(values)
            .for_each(|(&phi, value)| self.define(phi, value));
        if !merge.outputs.is_empty() {
            self.ledger.add_merge(merge);
        }
    }

    fn merged_type(&mut self, phi: ValueId, position: usize, arms: &[Arm<'p>]) -> Ty<'p> {
        let types = || arms.iter().map(|arm| &arm.inputs[position].value.ty);
        let is_flat = |ty: &Ty| {
            ty.alternatives()
                .iter()
                .all(|it| it.parts().next().is_none())
                && !ty.is_optional_parameter()
        };
        if types().any(|ty| matches!(ty, Ty::Error)) {
            return Ty::Error;
        }
        let is_uniform = types().all(|ty| {
            types()
                .take(1)
                .all(|first| ty.same(first) && !ty.is_optional_parameter())
        });
        if is_uniform || types().all(is_flat) {
            return Ty::union(types().cloned());
        }
        // Type arguments may mention values of one arm alone, so the φ gets a type of its own.
        let ty = self.declared_or_inferred(phi, None);
        for arm in arms {
            let input = arm.inputs[position].clone();
            self.supposing(arm.selector, |walker| {
                walker.require_type(input, &ty, Role::Variable)
            });
        }
        ty.stripped()
    }

    /// The term of the first case whose condition holds, or else that of the last.
    pub(super) fn choice(&mut self, mut cases: Vec<(Term, Term)>) -> Term {
        let is_boolean = cases
            .iter()
            .all(|case| self.ledger.terms.sort(case.1) == Sort::Bool);
        let sort = if is_boolean { Sort::Bool } else { Sort::Int };
        let last = cases.pop().map_or(Term::FALSE, |case| case.1);
        let last = self.in_sort(last, sort);
        cases
            .into_iter()
            .rfold(last, |otherwise, (condition, then)| {
                let then = self.in_sort(then, sort);
                let terms = &mut self.ledger.terms;
                // Short-circuit operators get their plain forms back.
                match sort {
                    Sort::Bool if then == condition || then == Term::TRUE => {
                        terms.or(condition, otherwise)
                    }
                    Sort::Bool if otherwise == condition || otherwise == Term::FALSE => {
                        terms.and(condition, then)
                    }
                    _ => terms.ite(condition, then, otherwise),
                }
            })
    }

    fn merged_term(&mut self, cases: Vec<(Term, Term)>, merge: &mut Merge) -> Term {
        let inputs: Vec<_> = cases.iter().map(|case| case.1).collect();
        if inputs.iter().all(|&input| input == inputs[0]) {
            return inputs.first().copied().unwrap_or(Term::ZERO);
        }
        let chosen = self.choice(cases);
        if self.ledger.terms.sort(chosen) == Sort::Bool {
            return chosen;
        }
        let variable = self.name(chosen);
        let inputs: Vec<_> = inputs
            .into_iter()
            .map(|input| self.in_sort(input, Sort::Int))
            .collect();
        merge.outputs.push(variable);
        merge
            .arms
            .iter_mut()
            .zip(&inputs)
            .for_each(|(arm, &input)| arm.push(input));
        self.bound_by_inputs(variable, &inputs);
        variable
    }

    /// Gives a φ the hull of its inputs, if they differ by bounded amounts.
    fn bound_by_inputs(&mut self, variable: Term, inputs: &[Term]) {
        let mut spreads = inputs.iter().map(|&input| self.spread(input));
        let hull = spreads.next().and_then(|first| {
            spreads.try_fold(first, |hull, next| {
                let (low, high) = (hull.low.min(next.low), hull.high.max(next.high));
                (hull.base == next.base).then(|| Spread {
                    low,
                    high,
                    chain: hull.chain.max(next.chain),
                    ..next
                })
            })
        });
        let Some(mut hull) = hull else { return };
        hull.chain += 1;
        if hull.chain >= LONG_CHAIN {
            let terms = &mut self.ledger.terms;
            let base = terms.sum(hull.base.clone());
            let offset = terms.sub(variable, base);
            let (low, high) = (terms.int(hull.low.clone()), terms.int(hull.high.clone()));
            let bounds = [terms.le(low, offset), terms.le(offset, high)];
            bounds
                .into_iter()
                .for_each(|bound| self.ledger.assume_again(bound));
        }
        self.spreads.insert(variable, hull);
    }

    fn spread(&self, term: Term) -> Spread {
        let sum = self.ledger.terms.linear(term);
        let (low, high) = (sum.constant().clone(), sum.constant().clone());
        let mut total = Spread {
            base: Linear::default(),
            low,
            high,
            chain: 0,
        };
        for (leaf, weight) in sum.leaves() {
            let Some(known) = self.spreads.get(leaf) else {
                total.base.add_leaf(*leaf, weight.clone());
                continue;
            };
            let ends = [&known.low * weight, &known.high * weight];
            total.base.add_scaled(&known.base, weight);
            total.low = &total.low + (&ends[0]).min(&ends[1]);
            total.high = &total.high + (&ends[0]).max(&ends[1]);
            total.chain = total.chain.max(known.chain);
        }
        total
    }
}
