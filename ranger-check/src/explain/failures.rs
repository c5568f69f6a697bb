//! The error for a requirement that is not proved.

use ircorne::{Code, Diagnostic};
use ranger_smt::{Answer, Term};

use super::Explainer;
use crate::solve::Reach;
use crate::types::{Kind, Ty};
use crate::walk::{Obligation, Role, Subject};
use crate::{Failure, Verdict, codes};

impl<'p> Explainer<'_, 'p> {
    pub(crate) fn failure(
        &mut self,
        obligation: &Obligation<'p>,
        verdict: Verdict,
    ) -> Result<Diagnostic, Failure> {
        let subject = obligation.subject.as_ref();
        let setting = self.setting(obligation);
        let text = subject
            .and_then(|it| self.scene(setting.place).value_text(it.id?))
            .map_or("this value".into(), |it| format!("`{it}`"));
        let expected = obligation
            .expected
            .as_ref()
            .map(|ty| self.type_text(ty, &setting))
            .transpose()?
            .unwrap_or_default();
        let (code, message) = match (&obligation.role, subject, &obligation.expected) {
            (Role::Divisor, ..) => (
                &codes::DIVISION_BY_ZERO,
                format!("the divisor {text} may be zero"),
            ),
            (Role::Overflow, ..) => {
                let width = self.options.overflow.map_or("", |it| it.name());
                (&codes::OVERFLOW, format!("{text} may not fit `{width}`"))
            }
            (Role::Assertion, ..) => (&codes::UNPROVED_ASSERTION, format!("{text} may be false")),
            (Role::Unreachable, ..) => (
                &codes::UNPROVED_ASSERTION,
                "this point may be reached".into(),
            ),
            (Role::MissingReturn, ..) => (
                &codes::MISSING_RETURN,
                format!("this may end without returning `{expected}`"),
            ),
            (
                Role::Precondition {
                    callee,
                    condition,
                    env,
                },
                ..,
            ) => {
                let condition = self
                    .scene(setting.place)
                    .reifier()
                    .expr(condition, env)
                    .map_or("…".into(), |it| self.scene(setting.place).text(&it));
                (
                    &codes::UNPROVED_PRECONDITION,
                    format!("`{callee}` needs `{condition}`, which may not hold"),
                )
            }
            (
                Role::TypeBound {
                    parameter,
                    argument,
                },
                ..,
            ) => {
                let (name, argument) = (&parameter.name, self.type_text(argument, &setting)?);
                (
                    &codes::TYPE_BOUND,
                    format!("`{argument}` breaks the bound `{expected}` of `{name}`"),
                )
            }
            (Role::Declaration(code, message, _), ..) => (*code, message.clone()),
            (role, Some(subject), Some(ty)) => {
                let code = self.classify(obligation, subject, ty)?;
                (
                    code,
                    format!(
                        "{} must be `{expected}`, and {text} may not be",
                        place(role)
                    ),
                )
            }
            _ => (&codes::TYPE_MISMATCH, "a requirement may not hold".into()),
        };
        let diagnostic = Diagnostic::new(code, obligation.origin, message);
        Ok(if verdict == Verdict::Unknown {
            diagnostic.with_note("the solver gave up")
        } else {
            diagnostic
        })
    }

    fn classify(
        &mut self,
        obligation: &Obligation<'p>,
        subject: &Subject<'p>,
        ty: &Ty<'p>,
    ) -> Result<&'static Code, Failure> {
        let (found, wanted) = (
            self.typing().kinds(&subject.value.ty),
            self.typing().kinds(ty),
        );
        if found.admits(Kind::Null)
            && !wanted.admits(Kind::Null)
            && !matches!(subject.value.ty, Ty::Unit)
        {
            let is_null = self.prover.ledger.terms.eq(subject.value.tag, Term::ZERO);
            if self
                .prover
                .check(obligation.goal.path, &[is_null], &[], Reach::Whole)?
                != Answer::Unsat
            {
                return Ok(&codes::POSSIBLY_NULL);
            }
        }
        Ok(match (ty.is_refined(), wanted.without_null().single()) {
            _ if !found.overlaps(wanted) => &codes::TYPE_MISMATCH,
            (true, Some(Kind::Int)) => &codes::OUT_OF_RANGE,
            (true, _) => &codes::UNPROVED_REFINEMENT,
            (false, _) => &codes::TYPE_MISMATCH,
        })
    }
}

fn place(role: &Role) -> String {
    match role {
        Role::Argument { callee, parameter } => {
            format!("the argument `{}` of `{callee}`", parameter.name)
        }
        Role::ClosureArgument(position) => format!("argument {} of the closure", position + 1),
        Role::Receiver(member) => format!("the receiver of `{member}`"),
        Role::Callee => "the callee".into(),
        Role::Operand(operator) => format!("an operand of `{operator}`"),
        Role::Condition => "a condition".into(),
        Role::PartOfType(what) => (*what).into(),
        Role::Result(_) => "the result".into(),
        Role::Field(field) => format!("the field `{}`", field.name),
        Role::CastBase => "the operand of `!!`".into(),
        _ => "the value".into(),
    }
}
