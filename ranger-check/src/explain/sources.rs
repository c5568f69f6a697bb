//! Where a value that fails a requirement comes from: a loop, or a type that was inferred.

use ircorne::{Diagnostic, InstructionKind, Origin, Type, ValueId};
use ranger_smt::{Answer, Term};

use super::Explainer;
use super::bounds::{Range, Setting};
use super::case::{Case, listed};
use crate::Failure;
use crate::types::Ty;

/// How many loop variables one error speaks of.
const MOST_VARIABLES: usize = 2;
/// How many of the places where an inferred type gets its values are tried.
const MOST_STORES: usize = 24;

impl Explainer<'_, '_> {
    /// Says what was inferred for the loop variables in some formulas.
    pub(super) fn with_loop_variables(
        &mut self,
        diagnostic: Diagnostic,
        case: &Case,
        formulas: &[Term],
        wanted: Range,
    ) -> Result<Diagnostic, Failure> {
        let mut leaves: Vec<_> = formulas.iter().flat_map(|&it| self.leaves(it)).collect();
        leaves.sort_unstable_by(|a, b| b.cmp(a));
        leaves.dedup();
        let variables = leaves.into_iter().filter_map(|it| self.loop_variable(it));
        let open = variables.filter(|&it| self.lacks_annotation(it));
        let mut phrases = Vec::new();
        for variable in open.take(MOST_VARIABLES).collect::<Vec<_>>() {
            phrases.extend(self.inferred_range(case, variable, wanted)?);
        }
        Ok(if phrases.is_empty() {
            diagnostic
        } else {
            diagnostic.with_note(format!(
                "inferred for the loop: {}; if you know more, annotate the variable",
                listed(&phrases, "and")
            ))
        })
    }

    fn inferred_range(
        &mut self,
        case: &Case,
        variable: ValueId,
        wanted: Range,
    ) -> Result<Option<String>, Failure> {
        let (Some((value, path)), Some(name)) = (
            self.defined(variable).cloned(),
            self.layout().name(variable),
        ) else {
            return Ok(None);
        };
        let place = self.layout().definition(variable).into();
        let (subject, scene) = (case.obligation.subject.as_ref(), self.scene(place));
        let is_subject = subject.is_some_and(|it| it.value.payload == value.payload);
        let is_usable = |&it: &Term| is_subject && scene.can_write(it);
        let (low, high) = (wanted.low.filter(is_usable), wanted.high.filter(is_usable));
        let given = Vec::new();
        let range = self.range(
            value.payload,
            &Setting { path, place, given },
            Range { low, high },
        )?;
        Ok(Some(match self.range_type(range, place) {
            Type::Primitive(_) => format!("no bound for `{name}`"),
            ty => format!("`{name}` stays in `{}`", self.scene(place).type_text(&ty)),
        }))
    }

    /// The integer variable of a loop that a term is the value of.
    pub(super) fn loop_variable(&self, term: Term) -> Option<ValueId> {
        let sites = &self.prover.ledger.outline.sites;
        let mut loops = self.walker.record.loops.iter();
        let found = loops.find(|it| sites[it.site].variables.contains(&term))?;
        let is_it = |&it: &ValueId| {
            let value = self.defined(it);
            value.is_some_and(|it| it.0.payload == term && it.0.ty.same(&Ty::INT))
        };
        found.variables.iter().copied().find(is_it)
    }

    fn lacks_annotation(&self, variable: ValueId) -> bool {
        let blocks = self.analysed.iter().flat_map(|it| &it.body.blocks);
        blocks.flat_map(|it| &it.instructions).any(|it| {
            matches!(&it.kind, InstructionKind::Loop(repeat)
                if repeat.variables.iter().any(|it| it.value == variable && it.declared.is_none()))
        })
    }

    /// The site of an inferred type that a value in a formula is read from, and the formula about
    /// that site's own variable.
    pub(super) fn read_element(&mut self, formula: Term) -> Option<(usize, Term)> {
        let leaves = self.leaves(formula);
        let mut sites = self.prover.ledger.outline.sites.iter().enumerate();
        let (position, read, variable) = sites.find_map(|(position, site)| {
            let read = site.reads.iter().find(|it| leaves.contains(&it[0]))?;
            Some((position, read[0], site.variables[0]))
        })?;
        Some((
            position,
            self.terms_mut().substitute(formula, &[(read, variable)]),
        ))
    }

    /// A place that gives an inferred type a value of which `need` may be false.
    ///
    /// A value that only passes from one inferred type to another is followed back.
    pub(super) fn faulty_store(
        &mut self,
        site: usize,
        need: Term,
    ) -> Result<Option<Origin>, Failure> {
        let (mut sites, mut budget) = (vec![(site, need)], MOST_STORES);
        let mut next = 0;
        while let Some(&(site, need)) = sites.get(next) {
            let stores = self.walker.record.stores.iter().copied();
            let stores = stores.filter(|it| self.prover.ledger.edges[it.0].site == site);
            for (edge, origin) in stores.take(budget).collect::<Vec<_>>() {
                budget -= 1;
                let Some(stored) = self.may_store_unfit(edge, need)? else {
                    continue;
                };
                let all = &self.prover.ledger.outline.sites;
                let Some(source) = all
                    .iter()
                    .position(|it| it.reads.iter().any(|it| it[0] == stored))
                else {
                    return Ok(Some(origin));
                };
                if sites.iter().all(|it| it.0 != source) {
                    let ledger = &mut *self.prover.ledger;
                    let all = &ledger.outline.sites;
                    sites.push((
                        source,
                        all[site].apply(&mut ledger.terms, need, &all[source].variables),
                    ));
                }
            }
            next += 1;
        }
        Ok(None)
    }

    /// The payload that an edge brings, if `need` may be false of it.
    fn may_store_unfit(&mut self, edge: usize, need: Term) -> Result<Option<Term>, Failure> {
        let ledger = &mut *self.prover.ledger;
        let edge = &ledger.edges[edge];
        let holds = ledger.outline.sites[edge.site].apply(&mut ledger.terms, need, &edge.values);
        let setting = Setting {
            path: edge.path,
            place: 0.into(),
            given: vec![edge.hypothesis, ledger.terms.not(holds)],
        };
        let stored = edge.values[0];
        Ok(matches!(self.probe(&setting, &[], &[])?, Answer::Sat(_)).then_some(stored))
    }
}
