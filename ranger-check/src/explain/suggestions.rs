//! Changes that mend an error. Each is offered only if the solver confirms it.
//!
//! The exception is a fault in a loop's first round: nothing is known of the later ones.

use ircorne::{BinaryOp, Diagnostic, Expr, ExprKind, Fix, Integer, Operation, Type, ValueId};
use ranger_smt::{Answer, Node, Term};

use super::Explainer;
use super::bounds::Range;
use super::case::{Case, ClauseKind, Fault};
use super::syntax::{each_value, joined, replace_leaves};
use crate::solve::Reach;
use crate::walk::Role;
use crate::{Failure, codes};

impl<'p> Explainer<'_, 'p> {
    /// `known` is the range of the subject.
    pub(super) fn with_suggestions(
        &mut self,
        mut diagnostic: Diagnostic,
        case: &Case<'_, 'p>,
        fault: &Fault,
        known: Range,
    ) -> Result<Diagnostic, Failure> {
        let needs: Vec<_> = fault.clauses.iter().map(|it| it.holds).collect();
        let is_declaration = matches!(case.obligation.role, Role::Declaration(..));
        if needs.is_empty()
            || is_declaration
            || !(case.is_in_first_round || self.would_mend(case, &needs)?)
        {
            return Ok(diagnostic);
        }
        if let Some(guard) = self.guard(case, fault) {
            let message = format!("do this only if `{guard}`");
            diagnostic =
                diagnostic.with_suggestion(case.obligation.origin, Fix::Guard(guard), message);
        }
        if let Some((parameter, ty)) = self.tighter_parameter(case, fault, known)? {
            let scene = self.scene(self.layout().definition(parameter).into());
            let (name, ty) = (self.parameters[parameter.index()], scene.type_text(&ty));
            let message = format!("require it of the callers: `{name}: {ty}`");
            let fix = Fix::ParameterType(parameter, ty);
            diagnostic = diagnostic.with_suggestion(self.origin_of(parameter), fix, message);
        }
        let is_literal =
            |value| matches!(self.layout().operation(value), Some(Operation::Constant(_)));
        let subject = case.obligation.subject.as_ref();
        let subject = subject.filter(|it| it.id.is_some_and(|it| !is_literal(it)));
        if let Some(subject) = subject.filter(|_| can_cast(case, fault)) {
            let message = "test it at run time with `!!`";
            diagnostic = diagnostic.with_suggestion(subject.origin, Fix::HybridCast, message);
        }
        Ok(diagnostic)
    }

    /// Whether some facts prove the requirement, and can hold where it is.
    fn would_mend(&mut self, case: &Case, facts: &[Term]) -> Result<bool, Failure> {
        let refutation = self.terms_mut().not(case.obligation.goal.claim);
        let refuted = self.ask(&case.setting, &[facts, &[refutation]].concat(), &[])?;
        Ok(refuted == Answer::Unsat
            && matches!(
                self.prover
                    .check(case.setting.path, facts, &[], Reach::Whole)?,
                Answer::Sat(_)
            ))
    }

    fn guard(&self, case: &Case, fault: &Fault) -> Option<String> {
        let scene = self.scene(case.setting.place);
        let subject = case.obligation.subject.as_ref();
        let conditions = fault.clauses.iter().map(|clause| {
            let written = clause.condition.clone().filter(|it| !mentions_it(it))?;
            // `a.length() >= 1` is plainer than `a.length() - 1 >= 0`.
            let collected = clause.bound().and_then(|_| scene.expression(clause.holds));
            let forms = [written]
                .into_iter()
                .chain(collected)
                .filter(|it| scene.is_writable(it));
            let is_literal = |it: &Expr| matches!(scene.spelled(it).kind, ExprKind::Constant(_));
            let turned = forms.map(|it| turned_if(it, is_literal));
            turned.min_by_key(|it| scene.text(it).len())
        });
        let guard = joined(BinaryOp::And, conditions.collect::<Option<Vec<_>>>()?)?;
        // A type has no room for a test.
        let is_code = case.obligation.point.is_some() && subject.is_none_or(|it| it.id.is_some());
        is_code.then(|| scene.text(&guard))
    }

    /// A parameter, and a type for it under which the requirement holds.
    fn tighter_parameter(
        &mut self,
        case: &Case<'_, 'p>,
        fault: &Fault,
        known: Range,
    ) -> Result<Option<(ValueId, Type)>, Failure> {
        let mut needs = Vec::new();
        for clause in &fault.clauses {
            // What a loop variable must keep to, its bound can be made to.
            let terms = self.terms_mut();
            let of_bound = match (&clause.kind, known.low, known.high) {
                (ClauseKind::AtLeast(bound), Some(low), _) => Some(terms.le(bound.term, low)),
                (ClauseKind::AtMost(bound), _, Some(high)) => Some(terms.le(high, bound.term)),
                (ClauseKind::Below(bound), _, Some(high)) => Some(terms.lt(high, bound.term)),
                (_, Some(Term::ZERO), _) if *fault.code == codes::DIVISION_BY_ZERO => {
                    let divisor = case.obligation.subject.as_ref().map(|it| it.value.payload);
                    needs.extend(divisor.map(|it| terms.ge(it, Term::ONE)));
                    continue;
                }
                _ => None,
            };
            let is_direct = self.last_parameter(clause.holds).is_some();
            needs.push(of_bound.filter(|_| !is_direct).unwrap_or(clause.holds));
        }
        let parameters: Option<Vec<_>> = needs.iter().map(|&it| self.last_parameter(it)).collect();
        let parameter = parameters.and_then(|it| it.into_iter().max());
        let (Some(parameter), Some(analysed)) = (parameter, self.analysed) else {
            return Ok(None);
        };
        let is_receiver = analysed.function.owner.is_some() && parameter == ValueId::THIS;
        let mut ty = Some(analysed.function.parameters[parameter.index()].ty.clone());
        for &need in &needs {
            ty = ty.and_then(|ty| match *fault.code == codes::POSSIBLY_NULL {
                true => self.without_null(ty, parameter, case),
                false => self.tightened(ty, parameter, need),
            });
        }
        let is_confirmed = !is_receiver && ty.is_some() && self.would_mend(case, &needs)?;
        Ok(ty.filter(|_| is_confirmed).map(|ty| (parameter, ty)))
    }

    /// A formula as a condition of the signature, if it is about parameters alone.
    fn in_signature(&self, formula: Term) -> Option<Expr> {
        let scene = self.scene(self.layout().position(None).into());
        scene.expression(formula).filter(|it| scene.is_writable(it))
    }

    fn last_parameter(&self, formula: Term) -> Option<ValueId> {
        let mut last = None;
        each_value(&self.in_signature(formula)?, &mut |value| {
            last = last.max(Some(value));
            true
        });
        last
    }

    fn without_null(&self, ty: Type, parameter: ValueId, case: &Case) -> Option<Type> {
        let subject = self.layout().root(case.obligation.subject.as_ref()?.id?);
        match ty {
            Type::Union(mut members) if subject == parameter && members.contains(&Type::Null) => {
                members.retain(|it| *it != Type::Null);
                Some(super::value_types::union(members))
            }
            _ => None,
        }
    }

    /// The type of a parameter with one more condition: as a bound, or else as a predicate.
    fn tightened(&mut self, ty: Type, parameter: ValueId, need: Term) -> Option<Type> {
        if let Some(range) = self.with_bound(&ty, parameter, need) {
            return Some(range);
        }
        let is_own =
            |it: &ExprKind| (*it == ExprKind::Value(parameter)).then(|| ExprKind::It.into());
        let predicate = replace_leaves(&self.in_signature(need)?, &mut { is_own });
        let predicate = turned_if(predicate, |it| !mentions_it(it));
        match ty {
            Type::Refined(base, own) => Some(base.with(own.binary(BinaryOp::And, predicate))),
            Type::Union(_) | Type::Function { .. } => None,
            base => Some(base.with(predicate)),
        }
    }

    /// A range with the bound that `need` sets, unless that would replace one that may be tighter.
    fn with_bound(&mut self, ty: &Type, parameter: ValueId, need: Term) -> Option<Type> {
        let number = self.defined(parameter)?.0.payload;
        let Node::NonPositive(excess) = *self.terms().node(need) else {
            return None;
        };
        let factor = self.terms().linear(excess).coefficient(number);
        let (terms, is_upper) = (self.terms_mut(), factor.is_positive());
        let bound = if is_upper {
            terms.sub(number, excess)
        } else {
            terms.add(number, excess)
        };
        let is_earlier = self.terms().newest_variable(bound) < Some(number);
        (factor.abs() == Integer::ONE && is_earlier).then_some(())?;
        let (low, high) = (
            Some(bound).filter(|_| !is_upper),
            Some(bound).filter(|_| is_upper),
        );
        let added = self.range_type(Range { low, high }, self.layout().position(None).into());
        let is_literal = |bound: &Expr| matches!(bound.kind, ExprKind::Constant(_));
        let replaces = |new: &Option<Box<Expr>>, old: &Option<Box<Expr>>| {
            new.as_ref().is_some_and(|new| {
                old.as_ref()
                    .is_none_or(|old| is_literal(old) && is_literal(new))
            })
        };
        match (ty.clone(), added) {
            (Type::INT, added) => Some(added),
            (
                Type::Range { low, high: old, .. },
                Type::Range {
                    high, exclusive, ..
                },
            ) if replaces(&high, &old) => Some(Type::Range {
                low,
                high,
                exclusive,
            }),
            (
                Type::Range {
                    low: old,
                    high,
                    exclusive,
                },
                Type::Range { low, .. },
            ) if replaces(&low, &old) => Some(Type::Range {
                low,
                high,
                exclusive,
            }),
            _ => None,
        }
    }
}

fn mentions_it(expr: &Expr) -> bool {
    let mut found = expr.kind == ExprKind::It;
    expr.for_each_operand(|operand| found |= mentions_it(operand));
    found
}

/// A comparison the other way round, if its left side belongs on the right: `n >= 1` for `1 <= n`.
fn turned_if(comparison: Expr, belongs_right: impl Fn(&Expr) -> bool) -> Expr {
    use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let converse = |op| match op {
        Less => Some(Greater),
        LessOrEqual => Some(GreaterOrEqual),
        GreaterOrEqual => Some(LessOrEqual),
        _ => None,
    };
    match comparison.kind {
        ExprKind::Binary(op, left, right)
            if let Some(op) = converse(op)
                && belongs_right(&left) =>
        {
            right.binary(op, *left)
        }
        _ => comparison,
    }
}

/// Whether a `!!` on the subject would find this very type as its target, and can test for it.
pub(super) fn can_cast(case: &Case, fault: &Fault) -> bool {
    let obligation = case.obligation;
    let gives_target = matches!(
        obligation.role,
        Role::Argument { .. } | Role::Field(_) | Role::Result(Some(_)) | Role::Annotation
    );
    gives_target && *fault.code != codes::TYPE_MISMATCH
}
