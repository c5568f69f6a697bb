//! The error for a requirement that is not proved.

use ircorne::{BinaryOp, Diagnostic, Expr, InstructionKind, Operation, Type, ValueId};
use ranger_smt::Term;

use super::Explainer;
use super::case::{Bound, Case, Clause, ClauseKind, Fault, listed};
use super::repeats::add_repeat;
use super::suggestions::can_cast;
use super::syntax::conjuncts;
use crate::types::{Env, Ty};
use crate::walk::{Obligation, Role};
use crate::{Failure, Verdict, codes};

/// How many errors of one function get what is known, a counterexample and suggestions.
const MOST_DETAILED: usize = 16;

impl<'p> Explainer<'_, 'p> {
    /// Adds the error for a requirement, or else a label to the one that has the same cause.
    ///
    /// One that is likely to follow from another error goes among the `afterthoughts`.
    pub(crate) fn report(
        &mut self,
        obligation: &Obligation<'p>,
        verdict: Verdict,
        diagnostics: &mut Vec<Diagnostic>,
        afterthoughts: &mut Vec<Diagnostic>,
    ) -> Result<(), Failure> {
        self.typing().refuel_for(1);
        self.earlier_values.take();
        let is_secondary =
            matches!(obligation.role, Role::Variable) || self.follows_from_error(obligation);
        if is_secondary && diagnostics.iter().any(Diagnostic::is_error) {
            return Ok(());
        }
        self.has_given_up = verdict == Verdict::Unknown;
        let mut case = self.case(obligation);
        let fault = self.fault(&case)?;
        let list = if is_secondary {
            afterthoughts
        } else {
            diagnostics
        };
        if !is_secondary && let Some(earlier) = self.earlier_error(&case, &fault, list.len())? {
            add_repeat(&mut list[earlier], obligation);
        } else {
            let is_detailed = list.len() < MOST_DETAILED && !self.has_given_up;
            case.is_in_first_round = is_detailed && self.stops_first_round(&case)?;
            list.push(self.diagnostic(&case, &fault, is_detailed)?);
        }
        self.has_given_up = false;
        Ok(())
    }

    fn diagnostic(
        &mut self,
        case: &Case<'_, 'p>,
        fault: &Fault,
        is_detailed: bool,
    ) -> Result<Diagnostic, Failure> {
        let mut diagnostic = Diagnostic::new(fault.code, case.obligation.origin, &fault.message);
        diagnostic.notes.clone_from(&fault.notes);
        if case.is_in_first_round {
            (diagnostic.message).insert_str(0, "in the first round of the loop, ");
        }
        if self.is_in_cast_target(case.obligation) {
            diagnostic.notes.push(IN_CAST_TARGET.into());
        }
        if self.has_given_up {
            // In the message itself, since a format of one line shows nothing else.
            diagnostic
                .message
                .insert_str(0, "the solver gave up on this: ");
            if self.options.backend.may_gain_from_external() {
                diagnostic.message += "; an external solver, Z3 or cvc5, may help";
            }
            diagnostic.notes.push(GAVE_UP.into());
            if !fault.clauses.is_empty() && can_cast(case, fault) {
                let note = "a `!!` after the value would test it at run time";
                diagnostic.notes.push(note.into());
            }
        }
        if let Some((subject, remark)) = case.obligation.subject.as_ref().zip(fault.remark.as_ref())
        {
            diagnostic = super::with_label(diagnostic, subject.origin, remark);
        }
        diagnostic = self.with_declaration(diagnostic, case, fault);
        if is_detailed {
            diagnostic = self.with_details(diagnostic, case, fault)?;
        }
        Ok(self.with_earlier_values(diagnostic))
    }

    fn fault(&mut self, case: &Case<'_, 'p>) -> Result<Fault, Failure> {
        let Obligation {
            role,
            subject,
            expected,
            goal,
            ..
        } = case.obligation;
        let whole = vec![Clause::new(goal.claim, None)];
        Ok(match (role, subject, expected) {
            (Role::Divisor, Some(divisor), _) => self.zero_divisor(case, divisor.value.payload)?,
            (Role::Overflow, Some(result), _) => self.overflow(case, result.value.payload)?,
            (Role::Assertion, ..) => {
                let verb = self.be(case, goal.claim)?;
                let message = match case.name.starts_with('`') {
                    true => format!("the assertion {} {verb} false", case.name),
                    false => format!("this assertion {verb} false"),
                };
                Fault::new(&codes::UNPROVED_ASSERTION, message).with_clauses(whole)
            }
            (Role::MissingReturn, _, Some(result)) => self.missing_return(case, result)?,
            (
                Role::Precondition {
                    callee,
                    condition,
                    env,
                },
                ..,
            ) => self.broken_precondition(case, callee, condition, env)?,
            (
                Role::TypeBound {
                    parameter,
                    argument,
                },
                _,
                Some(bound),
            ) => {
                let is_upper = parameter.lower.is_none() || {
                    let is_within = self.reconsider(|walker| walker.subtype(argument, bound));
                    parameter.upper.is_some() && self.may_fail(case, is_within)?
                };
                let relation = if is_upper { "subtype" } else { "supertype" };
                let argument = self.type_text(argument, &case.setting)?;
                let (name, bound) = (&parameter.name, self.type_text(bound, &case.setting)?);
                let message = format!(
                    "the type argument `{name}` is `{argument}`, but must be a {relation} of `{bound}`"
                );
                Fault::new(&codes::TYPE_BOUND, message)
            }
            (Role::Declaration(code, message, _), ..) => {
                Fault::new(code, message.clone()).with_clauses(whole)
            }
            (_, Some(subject), Some(ty)) => self.wrong_value(case, &subject.value, ty)?,
            _ => {
                let message = "this point is marked as unreachable, but may be reached";
                Fault::new(&codes::UNPROVED_ASSERTION, message.into())
            }
        })
    }

    /// "is" if a formula never holds, and otherwise "may be".
    pub(super) fn be(&mut self, case: &Case, formula: Term) -> Result<&'static str, Failure> {
        Ok(if self.always_fails(case, formula)? {
            "is"
        } else {
            "may be"
        })
    }

    fn zero_divisor(&mut self, case: &Case, divisor: Term) -> Result<Fault, Failure> {
        let holds = self.terms_mut().ne(divisor, Term::ZERO);
        let verb = self.be(case, holds)?;
        let message = match case.name.starts_with('`') && case.name != "`0`" {
            true => format!("the divisor {} {verb} zero", case.name),
            false => format!("the divisor {verb} zero"),
        };
        let condition = case.subject.clone();
        let condition = condition.map(|it| it.binary(BinaryOp::NotEqual, Expr::int(0)));
        let clauses = vec![Clause::new(holds, condition)];
        Ok(Fault::new(&codes::DIVISION_BY_ZERO, message).with_clauses(clauses))
    }

    fn overflow(&mut self, case: &Case, result: Term) -> Result<Fault, Failure> {
        let width = self.options.overflow.unwrap_or(crate::Overflow::I64);
        let (least, greatest) = width.bounds();
        let terms = self.terms_mut();
        let [least, greatest] = [least, greatest].map(|number| Bound {
            term: terms.int(number.clone()),
            written: Expr::int(number),
        });
        let sides = [
            (terms.le(least.term, result), ClauseKind::AtLeast(least)),
            (
                terms.le(result, greatest.term),
                ClauseKind::AtMost(greatest),
            ),
        ];
        // A guard on the result would overflow itself, so the clauses have no condition.
        let clauses = sides.map(|(holds, kind)| Clause {
            kind,
            ..Clause::new(holds, None)
        });
        let clauses = self.failing(case, clauses.into())?;
        let problem = self.problem(case, &clauses)?;
        let message = format!("{problem}, but it must fit `{}`", width.name());
        Ok(Fault::new(&codes::OVERFLOW, message).with_clauses(clauses))
    }

    fn broken_precondition(
        &mut self,
        case: &Case,
        callee: &str,
        condition: &'p Expr,
        env: &Env<'p>,
    ) -> Result<Fault, Failure> {
        let parts = conjuncts(condition).into_iter();
        let clauses = parts.map(|it| self.conjunct(case, it, env, None)).collect();
        let clauses = self.failing(case, clauses)?;
        let problem = self.problem(case, &clauses)?;
        let message = format!("{problem}, but the `where` clause of `{callee}` requires it");
        Ok(Fault::new(&codes::UNPROVED_PRECONDITION, message).with_clauses(clauses))
    }

    /// Names the cases that the tests before the end of a body leave over.
    fn missing_return(&mut self, case: &Case, result: &Ty<'p>) -> Result<Fault, Failure> {
        let result = self.type_text(result, &case.setting)?;
        let mut message = format!("this may end without returning a value of type `{result}`");
        for tested in self.tested_values(case) {
            let Some((value, _)) = self.defined(tested).cloned() else {
                continue;
            };
            let (left, all) = self.possible_cases(case, &value, Term::TRUE)?;
            let name = self.scene(case.setting.place).value_text(tested);
            if let Some(name) = name.filter(|_| (1..all).contains(&left.len())) {
                let left = listed(&self.case_names(&left), "or");
                message += &format!(": no branch returns if `{name}` is {left}");
                break;
            }
        }
        Ok(Fault::new(&codes::MISSING_RETURN, message))
    }

    /// The values whose class the latest facts are about.
    fn tested_values(&self, case: &Case) -> Vec<ValueId> {
        const FACTS_SEARCHED: usize = 64;
        const MOST_VALUES: usize = 4;
        let facts = self.prover.ledger.paths.facts(case.setting.path);
        let facts: Vec<_> = facts.take(FACTS_SEARCHED).collect();
        let scene = self.scene(case.setting.place);
        let parts = self.terms().subterms(&facts, |_| true).into_iter();
        let objects = parts.filter_map(|it| scene.object_of_class(it));
        let holders = objects.filter_map(|it| scene.layout.holder(it, scene.place.at));
        let in_scope = holders.filter(|&it| scene.layout.is_in_scope(it, scene.place.at));
        in_scope.take(MOST_VALUES).collect()
    }

    /// Whether a requirement is one of the type that a `!!` tests for.
    fn is_in_cast_target(&self, obligation: &Obligation) -> bool {
        let instruction = obligation.point.zip(self.analysed).and_then(|(point, it)| {
            (it.body.blocks[point.block.index()].instructions).get(point.instruction)
        });
        let is_cast = instruction.is_some_and(|it| {
            matches!(
                it.kind,
                InstructionKind::Define(_, Operation::HybridCast(_))
            )
        });
        is_cast && !matches!(obligation.role, Role::CastBase)
    }

    /// Points at the declaration that the requirement comes from.
    fn with_declaration(&self, diagnostic: Diagnostic, case: &Case, fault: &Fault) -> Diagnostic {
        let clause = fault
            .clauses
            .first()
            .map(|it| it.origin)
            .unwrap_or_default();
        let (origin, text) = match case.obligation.role {
            Role::Argument { parameter, .. } if matches!(parameter.ty, Type::Parameter(_)) => (
                parameter.origin,
                "required by this parameter, through its type argument",
            ),
            Role::Argument { parameter, .. } => (parameter.origin, "required by this parameter"),
            Role::Field(field) => (field.origin, "required by this field"),
            Role::Result(Some(origin)) => (origin, "required by this result type"),
            Role::MissingReturn => {
                let function = self.analysed.map(|it| it.function);
                let is_in_closure = self.layout().is_in_closure(case.setting.place.at);
                let origin = function
                    .and_then(|it| it.result_origin)
                    .filter(|_| !is_in_closure);
                (origin.unwrap_or_default(), "required by this result type")
            }
            Role::Precondition { .. } => (clause, "required by this `where` clause"),
            Role::TypeBound { parameter, .. } => {
                (parameter.origin, "required by this type parameter")
            }
            Role::Declaration(code, _, other) if *code == codes::INVALID_OVERRIDE => {
                (other, "the overridden method")
            }
            Role::Declaration(_, _, other) => (other, "first inherited here"),
            _ => (clause, "required by this part of the type"),
        };
        super::with_label(diagnostic, origin, text)
    }

    /// Says what each `old(x)` in a diagnostic stands for.
    fn with_earlier_values(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        for (text, value) in self.earlier_values.take() {
            let labels = diagnostic.labels.iter().map(|it| &it.message);
            let names = diagnostic.counterexample.iter().map(|it| &it.0);
            let texts = labels.chain(names).chain(&diagnostic.notes);
            if texts
                .chain([&diagnostic.message])
                .any(|it| it.contains(&text))
            {
                let name = self.layout().name(value).unwrap_or_default();
                let meaning = format!("`{text}` is the value that `{name}` has here");
                diagnostic = match self.origin_of(value) {
                    origin if origin != Default::default() => {
                        diagnostic.with_label(origin, meaning)
                    }
                    _ => diagnostic.with_note(format!("`{text}` is an earlier value of `{name}`")),
                };
            }
        }
        diagnostic
    }
}

const GAVE_UP: &str =
    "there is neither a proof nor a counterexample, so the code may well be right";
const IN_CAST_TARGET: &str =
    "this is in the type that the `!!` tests for, which is evaluated where the `!!` stands";
