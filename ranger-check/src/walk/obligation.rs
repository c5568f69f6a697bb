//! Requirements, each with what a message about it needs.

use ircorne::{BlockId, Expr, Field, Origin, Parameter, TypeParameter, ValueId};
use ranger_smt::{Sort, Term};

use super::{Val, Walker};
use crate::RequirementKind;
use crate::solve::{Goal, PathId};
use crate::types::{Env, Ty};

/// Why something is required.
#[derive(Clone)]
pub(crate) enum Role<'p> {
    Argument {
        callee: &'p str,
        parameter: &'p Parameter,
    },
    ClosureArgument(usize),
    Receiver(&'p str),
    Callee,
    Operand(&'static str),
    Condition,
    /// A bound or the predicate of a type.
    PartOfType(&'static str),
    Precondition {
        callee: &'p str,
        condition: &'p Expr,
        env: Env<'p>,
    },
    /// A result, with the place of its declared type.
    Result(Option<Origin>),
    Field(&'p Field),
    Cell,
    Annotation,
    /// An input of a φ. It fails only where a variable is given values that no one type admits.
    Variable,
    Divisor,
    Overflow,
    Assertion,
    MissingReturn,
    Unreachable,
    TypeBound {
        parameter: &'p TypeParameter,
        argument: Ty<'p>,
    },
    /// The operand of `!!` has the base type of its target.
    CastBase,
    /// The operand of `!!` has its target already. This is a question, not a requirement.
    NeedlessCast,
    /// A relation between declarations, with its message and the place of the other one.
    Declaration(&'static ircorne::Code, String, Origin),
}

impl Role<'_> {
    pub(crate) fn kind(&self) -> Option<RequirementKind> {
        Some(match self {
            Self::Argument { .. } | Self::ClosureArgument(_) => RequirementKind::Argument,
            Self::Receiver(_) | Self::Callee => RequirementKind::Receiver,
            Self::Operand(_) | Self::Condition | Self::PartOfType(_) | Self::CastBase => {
                RequirementKind::Operand
            }
            Self::Precondition { .. } => RequirementKind::Precondition,
            Self::Result(_) => RequirementKind::Result,
            Self::Field(_) | Self::Cell => RequirementKind::Store,
            Self::Annotation | Self::Variable => RequirementKind::Annotation,
            Self::Divisor => RequirementKind::Divisor,
            Self::Overflow => RequirementKind::Overflow,
            Self::Assertion => RequirementKind::Assertion,
            Self::MissingReturn | Self::Unreachable => RequirementKind::Unreachable,
            Self::TypeBound { .. } => RequirementKind::TypeArgument,
            Self::Declaration(..) => RequirementKind::Override,
            Self::NeedlessCast => return None,
        })
    }

    /// Whether a host has no use for hearing that this held by its unrefined types alone.
    fn is_routine(&self) -> bool {
        use RequirementKind::{Operand, Receiver, TypeArgument};
        matches!(self, Self::Variable)
            || matches!(self.kind(), Some(Operand | Receiver | TypeArgument))
    }
}

/// The value that something is required of.
#[derive(Clone)]
pub(crate) struct Subject<'p> {
    /// Absent for an expression inside a type.
    pub(crate) id: Option<ValueId>,
    pub(crate) origin: Origin,
    pub(crate) value: Val<'p>,
}

/// An instruction of a block, or after the last of them its exit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub(crate) block: BlockId,
    pub(crate) instruction: usize,
    pub(crate) is_in_loop: bool,
}

/// A requirement that never holds, by its instruction and its subject.
pub(crate) type Doomed = (Point, Option<ValueId>);

pub(crate) struct Obligation<'p> {
    pub(crate) goal: Goal,
    pub(crate) role: Role<'p>,
    /// The operation.
    pub(crate) origin: Origin,
    /// Absent in a signature.
    pub(crate) point: Option<Point>,
    pub(crate) subject: Option<Subject<'p>>,
    /// The type that the subject must have, where the requirement is one.
    pub(crate) expected: Option<Ty<'p>>,
}

impl<'p> Walker<'p> {
    pub(super) fn subject(&mut self, id: ValueId) -> Subject<'p> {
        let value = self
            .analysed
            .and_then(|analysed| analysed.body.values.get(id.index()));
        Subject {
            id: Some(id),
            origin: value.map_or(self.origin, |it| it.origin),
            value: self.value(id),
        }
    }

    /// Rule **subtype**: requires a value to have a type.
    pub(super) fn require_type(&mut self, subject: Subject<'p>, ty: &Ty<'p>, role: Role<'p>) {
        if self.typing.exclude_each_other(&subject.value.ty, ty) {
            // No fact can mend this, so it is an error in dead code too.
            let goal = Goal {
                path: PathId::ROOT,
                claim: Term::FALSE,
            };
            return self.record_obligation(goal, role, Some(subject), Some(ty));
        }
        let size = self.ledger.terms.len();
        let claim = self.conforms(&subject.value, ty);
        self.oblige(claim, size, role, Some(subject), Some(ty));
    }

    /// Requires a claim about one value or about none.
    pub(crate) fn require(&mut self, claim: Term, role: Role<'p>, subject: Option<Subject<'p>>) {
        self.oblige(claim, self.ledger.terms.len(), role, subject, None);
    }

    /// Records a claim and assumes it from here on, so that one fault gives one error.
    ///
    /// Variables from term number `size` on stand for any value, and a claim about them says
    /// nothing of the run.
    pub(super) fn oblige(
        &mut self,
        claim: Term,
        size: usize,
        role: Role<'p>,
        subject: Option<Subject<'p>>,
        expected: Option<&Ty<'p>>,
    ) {
        debug_assert_eq!(self.ledger.terms.sort(claim), Sort::Bool);
        if claim == Term::TRUE && role.is_routine() {
            return;
        }
        let hypothesis = self.hypothesis();
        let terms = &mut self.ledger.terms;
        let is_about_the_run = terms
            .newest_variable(claim)
            .is_none_or(|it| it.index() < size);
        let goal = Goal {
            path: self.ledger.paths.here(),
            claim: terms.implies(hypothesis, claim),
        };
        let outline = &mut self.ledger.outline;
        outline.requirements.push((goal.claim, outline.facts.len()));
        // Assuming `false` would hide every later error.
        let value = subject.as_ref().and_then(|it| it.id);
        let is_doomed = self
            .point
            .is_some_and(|it| self.doomed.contains(&(it, value)));
        if is_about_the_run && claim != Term::FALSE && !is_doomed && role.kind().is_some() {
            self.ledger.assume_again(goal.claim);
        }
        self.record_obligation(goal, role, subject, expected);
    }

    /// Records a goal as a requirement of the operation at hand.
    fn record_obligation(
        &mut self,
        goal: Goal,
        role: Role<'p>,
        subject: Option<Subject<'p>>,
        expected: Option<&Ty<'p>>,
    ) {
        self.record.obligations.push(Obligation {
            goal,
            role,
            origin: self.origin,
            point: self.point,
            subject,
            expected: expected.cloned(),
        });
    }
}
