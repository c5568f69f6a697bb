//! One fault gives one error.
//!
//! The walk assumes a requirement once it is recorded, which covers what follows on the same path.
//! This covers the other branch, a requirement that never holds, and the uses of a loop variable.

use ircorne::{BlockId, Diagnostic, Fix, ValueId};
use ranger_smt::Term;

use super::bounds::quantities;
use super::case::{Case, Fault};
use super::{Explainer, with_label};
use crate::Failure;
use crate::walk::{Obligation, Point, Role};

/// How many labels an error gets at most.
const MOST_LABELS: usize = 8;

/// What two errors can have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Cause {
    /// A variable, what is claimed of it and the type that is wanted.
    Variable(ValueId, Term, Option<String>),
    /// A number that a loop changes, and the bounds that it may break.
    Loop(Term, Term),
    /// An operator, by its instruction, and a type that it does not take.
    Operator(BlockId, usize, String),
}

/// An error that a later one may repeat.
#[derive(Clone, Copy)]
pub(super) struct Reported {
    /// Its position among the diagnostics.
    position: usize,
    point: Option<Point>,
    is_certain: bool,
}

impl<'p> Explainer<'_, 'p> {
    /// The position of an earlier error with the same cause. If there is none, this one gets `next`.
    pub(super) fn earlier_error(
        &mut self,
        case: &Case<'_, 'p>,
        fault: &Fault,
        next: usize,
    ) -> Result<Option<usize>, Failure> {
        let obligation = case.obligation;
        let causes = [
            self.variable_cause(case)?,
            self.loop_cause(case, fault),
            self.operator_cause(obligation),
        ];
        for cause in causes.iter().flatten() {
            if let Some(earlier) = self.reported.get(cause)
                && (!matches!(cause, Cause::Variable(..)) || self.is_repeated(earlier, obligation))
            {
                return Ok(Some(earlier.position));
            }
        }
        let reported = Reported {
            position: next,
            point: obligation.point,
            is_certain: causes[0].is_some() && self.always_fails(case, obligation.goal.claim)?,
        };
        (self.reported).extend(causes.into_iter().flatten().map(|it| (it, reported)));
        Ok(None)
    }

    fn variable_cause(&mut self, case: &Case<'_, 'p>) -> Result<Option<Cause>, Failure> {
        let obligation = case.obligation;
        let is_assigned = matches!(obligation.role, Role::Annotation);
        let value = obligation.subject.as_ref().and_then(|it| it.id);
        let Some(value) = value.filter(|&it| is_assigned || self.layout().name(it).is_some())
        else {
            return Ok(None);
        };
        let wanted = obligation.expected.as_ref();
        let wanted = wanted
            .map(|it| self.type_text(it, &case.setting))
            .transpose()?;
        let root = self.layout().root(value);
        Ok(Some(Cause::Variable(root, obligation.goal.claim, wanted)))
    }

    fn loop_cause(&mut self, case: &Case, fault: &Fault) -> Option<Cause> {
        let number = case.obligation.subject.as_ref()?.value.payload;
        let is_about_bounds = fault.clauses.iter().all(|it| it.bound().is_some());
        let changes = |&it: &Term| self.loop_variable(it).is_some();
        (is_about_bounds && quantities(self.terms(), number).iter().any(changes)).then_some(())?;
        let bounds = self
            .terms_mut()
            .all(fault.clauses.iter().map(|it| it.holds));
        (bounds != Term::TRUE && bounds != Term::FALSE).then_some(Cause::Loop(number, bounds))
    }

    fn operator_cause(&self, obligation: &Obligation<'p>) -> Option<Cause> {
        let (point, subject) = (obligation.point?, obligation.subject.as_ref()?);
        let is_operand = matches!(obligation.role, Role::Operand(_)) && subject.id.is_some();
        (is_operand && obligation.goal.is_hopeless()).then(|| {
            let found = super::shape(self.typing(), &subject.value.ty);
            Cause::Operator(point.block, point.instruction, found)
        })
    }

    fn is_repeated(&self, earlier: &Reported, obligation: &Obligation) -> bool {
        let is_in_unrelated_branch = || {
            let blocks = (earlier.point?.block, obligation.point?.block);
            let condition = self.layout().condition_between(blocks.0, blocks.1)?;
            let tested = self.variables(self.defined(condition)?.0.payload);
            let claimed = self.variables(obligation.goal.claim);
            Some(!claimed.iter().any(|it| tested.contains(it)))
        };
        !obligation.goal.is_hopeless()
            && (earlier.is_certain || is_in_unrelated_branch() == Some(true))
    }
}

/// The suggestions were made for one place, so only a tighter parameter may still mend the error.
pub(super) fn add_repeat(first: &mut Diagnostic, obligation: &Obligation) {
    if obligation.origin == first.origin {
        return;
    }
    (first.suggestions).retain(|it| matches!(it.fix, Fix::ParameterType(..)));
    if first.labels.len() < MOST_LABELS {
        *first = with_label(first.clone(), obligation.origin, "the same fault again");
    }
}
