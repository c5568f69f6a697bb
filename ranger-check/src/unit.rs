//! Takes one function or one declaration through all phases.

use ircorne::{Diagnostic, FlatForms, FunctionId, Origin};
use ranger_smt::{Answer, Solver, Term};
use rustc_hash::FxHashSet;

use crate::explain::Explainer;
use crate::index::Index;
use crate::solve::{Ledger, Prover, Reach};
use crate::timing::{Phase, Timing};
use crate::types::Typing;
use crate::walk::{Analysed, Doomed, Obligation, Role, Walker};
use crate::{Failure, FunctionReport, Options, Requirement, Verdict, codes, shapes};

/// What one thread needs to check units one after another.
pub(crate) struct Checker<'c> {
    pub(crate) index: &'c Index<'c>,
    pub(crate) options: &'c Options,
    pub(crate) solver: Box<dyn Solver>,
    pub(crate) timing: Timing,
}

/// What is to be checked.
#[derive(Clone, Copy)]
struct Unit<'u, 'p> {
    origin: Origin,
    /// The names of the first values.
    parameters: &'u [&'p str],
    analysed: Option<Analysed<'p>>,
    typing: &'u dyn Fn() -> Typing<'p>,
    walk: &'u dyn Fn(&mut Walker<'p>),
    /// The requirements that are known never to hold, and so are not assumed.
    doomed: &'u [Doomed],
}

/// Each requirement that never holds takes one more walk, to find the errors behind it.
const MOST_DOOMED: usize = 4;

impl Checker<'_> {
    pub(crate) fn function(&mut self, id: FunctionId) -> Result<FunctionReport, Failure> {
        let (index, mut report) = (self.index, FunctionReport::new(id));
        if let Err(faults) = ircorne::validate_function(index.program, id) {
            report.diagnostics = faults.iter().map(invalid_ir).collect();
            return Ok(report);
        }
        self.timing.end(Phase::Validation);
        let function = index.function(id);
        let typing = || {
            let owner = function
                .owner
                .iter()
                .flat_map(|&it| &index.declaration(it).type_parameters);
            let typing = Typing::new(index, owner.chain(&function.type_parameters));
            typing.refuel_for(function.body().map_or(0, |body| body.values.len()));
            typing
        };
        let candidates = ranger_infer::candidates(function);
        let flat = function.body().map(FlatForms::new);
        self.timing.end(Phase::Candidates);
        let shape_typing = typing();
        let body = function.body().zip(flat.as_ref());
        let shapes = body
            .map(|(body, flat)| shapes::infer(&shape_typing, function, body, flat, &candidates));
        self.timing.end(Phase::Shapes);
        if shape_typing.is_exhausted() {
            report.diagnostics.push(too_complex(function.origin));
            return Ok(report);
        }
        let analysed = body.zip(shapes.as_ref());
        let analysed = analysed.map(|((body, flat), shapes)| Analysed {
            function,
            body,
            flat,
            candidates: &candidates,
            shapes,
        });
        let parameters: Vec<_> = function
            .parameters
            .iter()
            .map(|parameter| &*parameter.name)
            .collect();
        let unit = Unit {
            origin: function.origin,
            parameters: &parameters,
            analysed,
            typing: &typing,
            walk: &|walker| walker.function(function),
            doomed: &[],
        };
        self.check(&unit, report)
    }

    /// Checks something without a body, which `walk` states the requirements of.
    pub(crate) fn declaration<'p>(
        &mut self,
        origin: Origin,
        parameters: &[&'p str],
        typing: &dyn Fn() -> Typing<'p>,
        walk: &dyn Fn(&mut Walker<'p>),
    ) -> Result<Vec<Diagnostic>, Failure> {
        let unit = Unit {
            origin,
            parameters,
            analysed: None,
            typing,
            walk,
            doomed: &[],
        };
        Ok(self
            .check(&unit, FunctionReport::new(FunctionId::new(0)))?
            .diagnostics)
    }

    fn walk<'p>(&self, unit: &Unit<'_, 'p>, twins_apart: bool) -> Walker<'p> {
        let mut walker = Walker::new((unit.typing)(), unit.analysed, self.options.overflow);
        walker.origin = unit.origin;
        walker.doomed = unit.doomed.to_vec();
        walker.twins.kept_apart = twins_apart;
        (unit.walk)(&mut walker);
        if walker.twins.were_confused() {
            self.walk(unit, true)
        } else {
            walker
        }
    }

    fn check(
        &mut self,
        unit: &Unit,
        mut report: FunctionReport,
    ) -> Result<FunctionReport, Failure> {
        let mut walker = self.walk(unit, false);
        let mut ledger = std::mem::replace(&mut walker.ledger, Ledger::new());
        let record = &mut walker.record;
        self.timing.end(Phase::Obligations);
        if walker.typing.is_exhausted() {
            report.diagnostics.push(too_complex(unit.origin));
            return Ok(report);
        }
        let (questions, obligations): (Vec<_>, Vec<_>) = record
            .obligations
            .drain(..)
            .partition(|it| matches!(it.role, Role::NeedlessCast));
        let goals: Vec<_> = obligations
            .iter()
            .map(|obligation| obligation.goal)
            .collect();
        let mut prover = Prover::new(&mut ledger, &mut *self.solver, &self.options.progress);
        let verdicts = prover.decide(&goals, &mut self.timing)?;
        if unit.doomed.len() < MOST_DOOMED {
            let found = newly_doomed(&mut prover, &obligations, &verdicts, unit.doomed)?;
            if !found.is_empty() {
                let doomed = &[unit.doomed, &found].concat();
                return self.check(&Unit { doomed, ..*unit }, report);
            }
        }

        report.diagnostics = std::mem::take(&mut record.diagnostics);
        report.casts = std::mem::take(&mut record.casts);
        let mut afterthoughts = std::mem::take(&mut record.afterthoughts);
        // After an error of any other kind, values stand in that fit every type.
        let is_trustworthy = !record.has_waived
            && !report
                .diagnostics
                .iter()
                .chain(&afterthoughts)
                .any(Diagnostic::is_error);
        let mut explainer = Explainer::new(
            &mut walker,
            prover,
            unit.analysed,
            unit.parameters,
            self.options,
        );
        let mut blamed = FxHashSet::default();
        for (obligation, &verdict) in obligations.iter().zip(&verdicts) {
            if verdict != Verdict::Proved && !is_repeat_in_a_type(obligation, &mut blamed) {
                explainer.report(
                    obligation,
                    verdict,
                    &mut report.diagnostics,
                    &mut afterthoughts,
                )?;
            }
            report
                .requirements
                .extend(obligation.role.kind().map(|kind| Requirement {
                    kind,
                    origin: obligation.origin,
                    value: obligation.subject.as_ref().and_then(|subject| subject.id),
                    verdict: if is_trustworthy || verdict != Verdict::Proved {
                        verdict
                    } else {
                        Verdict::Unknown
                    },
                }));
        }
        if !report.diagnostics.iter().any(Diagnostic::is_error) {
            report.diagnostics.append(&mut afterthoughts);
            for question in &questions {
                report
                    .diagnostics
                    .extend(explainer.needless_cast(question)?);
            }
        }
        let proved = goals
            .iter()
            .zip(&verdicts)
            .filter(|it| *it.1 == Verdict::Proved);
        explainer.describe(&proved.map(|it| *it.0).collect::<Vec<_>>(), &mut report)?;
        remove_repeats(&mut report.diagnostics);
        self.timing.end(Phase::Report);
        Ok(report)
    }
}

/// The requirements that hold on no run, so that assuming them has proved what follows.
fn newly_doomed(
    prover: &mut Prover,
    obligations: &[Obligation],
    verdicts: &[Verdict],
    known: &[Doomed],
) -> Result<Vec<Doomed>, Failure> {
    let mut found = Vec::new();
    let but_last = obligations.iter().take(obligations.len().saturating_sub(1));
    for (obligation, _) in but_last
        .zip(verdicts)
        .filter(|it| *it.1 == Verdict::CanBeFalse)
    {
        let (goal, value) = (
            obligation.goal,
            obligation.subject.as_ref().and_then(|it| it.id),
        );
        // In a loop, going on past the fault would spoil the invariants.
        let point = obligation.point.filter(|it| !it.is_in_loop);
        let doomed = point.map(|point| (point, value));
        // A result that overflows would make all that is computed from it overflow too.
        let may_hide = goal.claim != Term::FALSE && !matches!(obligation.role, Role::Overflow);
        if let Some(doomed) = doomed.filter(|it| may_hide && !known.contains(it))
            && prover.check(goal.path, &[goal.claim], &[], Reach::Nearby)? == Answer::Unsat
        {
            found.push(doomed);
        }
    }
    Ok(found)
}

/// An expression in a type is checked where it is written, and again at each `!!` that tests it.
fn is_repeat_in_a_type(obligation: &Obligation, blamed: &mut FxHashSet<Origin>) -> bool {
    let in_a_type = obligation
        .subject
        .as_ref()
        .filter(|subject| subject.id.is_none());
    in_a_type.is_some_and(|it| it.origin != Origin::default() && !blamed.insert(it.origin))
}

/// An annotation is checked at each assignment,, and a loop's steps at each `continue`.
pub(crate) fn remove_repeats(diagnostics: &mut Vec<Diagnostic>) {
    let mut seen = FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.origin, it.code.name, it.message.clone())));
}

pub(crate) fn invalid_ir(fault: &ircorne::Invalid) -> Diagnostic {
    Diagnostic::new(&codes::INVALID_IR, fault.origin, fault.to_string())
}

fn too_complex(origin: Origin) -> Diagnostic {
    let message = "the types here grow too large to check; an alias or a generic call may double at each step";
    Diagnostic::new(&codes::TOO_COMPLEX, origin, message)
}
