//! Loops. Their variables are unknowns, of which guess and verify later finds an invariant.

use ircorne::{BlockId, Loop, Origin, ValueId};
use ranger_infer::Candidate;
use ranger_smt::{Sort, Term};

use super::merges::Arm;
use super::{Role, Val, Walker};
use crate::solve::{Edge, Mark};
use crate::types::{Kind, Ty};

/// A loop, for the report.
pub(crate) struct LoopRecord {
    pub(crate) origin: Origin,
    pub(crate) head: BlockId,
    pub(crate) site: usize,
    pub(crate) variables: Vec<ValueId>,
}

/// A loop that the walk is in.
pub(super) struct OpenLoop<'p> {
    pub(super) site: usize,
    /// The value at the head and the type of each variable.
    variables: Vec<(Val<'p>, Ty<'p>)>,
    /// The path after the head, where staying and leaving part.
    parted_at: Mark,
    breaks: Vec<Arm<'p>>,
}

impl<'p> Walker<'p> {
    /// Rule **loop**: the variables have their types and the invariant on entry and after each
    /// round; the body assumes the condition, and what follows assumes its negation.
    pub(super) fn repeat(&mut self, repeat: &'p Loop) {
        let origin = self.origin;
        self.frame.returns = None;
        let mut open = self.enter_loop(repeat);
        let (site, first_fact) = (open.site, self.ledger.outline.facts.len());
        let staying = self.block(repeat.head).and_then(|inputs| inputs.first());
        let staying = staying.map(|&condition| self.condition(condition));
        let parted_at = self.ledger.paths.mark();
        open.parted_at = parted_at;
        self.frame.loops.push(open);
        self.ledger.outline.sites[site].guards.extend(staying);
        self.ledger.assume(staying.unwrap_or(Term::FALSE));
        self.block(repeat.body);
        self.ledger.paths.back_to(parted_at);
        self.ledger.outline.sites[site].inside = first_fact..self.ledger.outline.facts.len();
        self.origin = origin;

        let mut arms = self
            .frame
            .loops
            .pop()
            .map_or(Vec::new(), |open| open.breaks);
        if let Some(staying) = staying.filter(|&it| it != Term::TRUE) {
            let finished = self.ledger.terms.not(staying);
            self.ledger.assume(finished);
            let inputs: Vec<_> = repeat.exits.iter().map(|exit| exit.on_finish).collect();
            arms.push(self.arm(parted_at, &inputs));
            self.ledger.paths.back_to(parted_at);
        }
        self.select_one(&mut arms);
        let phis: Vec<_> = repeat.exits.iter().map(|exit| exit.value).collect();
        self.merge(&phis, arms);
    }

    /// Gives the ways out of a loop selectors of which exactly one holds.
    fn select_one(&mut self, arms: &mut [Arm<'p>]) {
        let terms = &mut self.ledger.terms;
        let Some((last, others)) = arms.split_last_mut() else {
            return;
        };
        for arm in others {
            let is_taken = terms.variable(Sort::Bool);
            arm.selector = terms.and(last.selector, is_taken);
            let is_passed = terms.not(is_taken);
            last.selector = terms.and(last.selector, is_passed);
        }
    }

    fn enter_loop(&mut self, repeat: &'p Loop) -> OpenLoop<'p> {
        // The types come first: their inferred refinements must not mention the variables.
        let types = repeat
            .variables
            .iter()
            .map(|it| self.declared_or_inferred(it.value, it.declared.as_ref()));
        let types: Vec<_> = types.collect();
        let mut terms = Vec::new();
        let mut opaque = Vec::new();
        let variables = types.into_iter().map(|ty| {
            let is_number = self.typing.kinds(&ty).admits(Kind::Int);
            let value = self.unconstrained(&ty);
            for (term, is_opaque) in [(value.payload, !is_number), (value.tag, true)] {
                if self.ledger.terms.as_int(term).is_none() {
                    terms.push(term);
                    opaque.extend(is_opaque.then_some(term));
                }
            }
            (value, ty)
        });
        let variables = variables.collect();
        let site = self.ledger.add_site(terms.clone(), opaque);
        let open = OpenLoop {
            site,
            variables,
            parted_at: self.ledger.paths.mark(),
            breaks: Vec::new(),
        };
        let initial: Vec<_> = repeat
            .variables
            .iter()
            .map(|variable| variable.initial)
            .collect();
        self.ledger.outline.sites[site].entry = Some(self.reach_head(&open, &initial, false));
        let invariant = self.ledger.flag(site, terms);
        self.ledger.assume_again(invariant);
        for (variable, (value, ty)) in repeat.variables.iter().zip(&open.variables) {
            self.assume_type(value, ty);
            self.propose_candidates(site, variable.value, value);
            self.define(variable.value, value.clone());
        }
        let variables = repeat
            .variables
            .iter()
            .map(|variable| variable.value)
            .collect();
        self.record.loops.push(LoopRecord {
            origin: self.origin,
            head: repeat.head,
            site,
            variables,
        });
        open
    }

    /// Offers the candidate types of a variable as guesses, where they make sense at the head.
    ///
    /// The types of parameters reach the guesses too, as the needs of unproved requirements.
    fn propose_candidates(&mut self, site: usize, id: ValueId, value: &Val<'p>) {
        let Some(analysed) = self.analysed.filter(|_| value.ty.same(&Ty::INT)) else {
            return;
        };
        for candidate in analysed.candidates.of(id) {
            let ty = match *candidate {
                Candidate::Result => &analysed.function.result,
                Candidate::Annotation(ty) if analysed.shapes.scopes.is_closed_at(ty, id) => ty,
                _ => continue,
            };
            let ty = self.typing.lower(ty, &self.env);
            if ty.is_refined() && self.typing.kinds(&ty).admits(Kind::Int) {
                let guess = self.is_known_to_conform(value, &ty);
                self.ledger.outline.sites[site].candidates.push(guess);
            }
        }
    }

    /// Records an edge into a loop's head, and returns the terms that it brings.
    fn reach_head(&mut self, open: &OpenLoop<'p>, inputs: &[ValueId], is_back: bool) -> Vec<Term> {
        let mut values = Vec::new();
        for ((head, ty), &input) in open.variables.iter().zip(inputs) {
            let subject = self.subject(input);
            for (variable, term) in [
                (head.payload, subject.value.payload),
                (head.tag, subject.value.tag),
            ] {
                if self.ledger.terms.as_int(variable).is_none() {
                    values.push(self.in_sort(term, self.ledger.terms.sort(variable)));
                }
            }
            self.require_type(subject, ty, Role::Variable);
        }
        let (site, path) = (open.site, self.ledger.paths.here());
        self.ledger.edges.push(Edge {
            site,
            path,
            hypothesis: Term::TRUE,
            values: values.clone(),
            is_back,
        });
        values
    }

    pub(super) fn next_round(&mut self, inputs: &[ValueId]) {
        let Some(open) = self.frame.loops.pop() else {
            return;
        };
        let values = self.reach_head(&open, inputs, true);
        self.ledger.outline.sites[open.site].inputs.push(values);
        self.frame.loops.push(open);
    }

    pub(super) fn leave_loop(&mut self, inputs: &[ValueId]) {
        let Some(mut open) = self.frame.loops.pop() else {
            return;
        };
        open.breaks.push(self.arm(open.parted_at, inputs));
        self.frame.loops.push(open);
    }
}
