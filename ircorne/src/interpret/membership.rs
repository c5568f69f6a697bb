//! Whether a value has a type, and the expressions that this takes.
//!
//! This is the only part of the interpreter that recurses, so it counts its depth.

use super::calls::Target;
use super::operators::primitive_of;
use super::{Fault, Interpreter, Limit, Run, Value};
use crate::{AliasId, BinaryOp, Callee, Expr, ExprKind, Integer, Type, ValueId, limits};

/// Room for the deepest type at the end of the longest chain of aliases.
const DEEPEST: usize = limits::TYPE_DEPTH + limits::CHAIN_DEPTH;

/// How many levels a call from an expression counts for, as its frames are larger.
const CALL_LEVELS: usize = 8;

/// What the values and type parameters in a type stand for.
#[derive(Clone, Copy)]
pub(super) struct Scope<'s, 'p> {
    values: &'s [Value],
    /// The sorted ids of `values`, unless they are all values from the first on.
    ids: Option<&'s [ValueId]>,
    it: Option<&'s Value>,
    /// In an alias, the type arguments of its use and their scope. Other parameters are erased.
    types: Option<(&'p [Type], &'s Scope<'s, 'p>)>,
}

impl<'s> Scope<'s, '_> {
    pub(super) fn of(values: &'s [Value]) -> Self {
        Self {
            values,
            ids: None,
            it: None,
            types: None,
        }
    }

    pub(super) fn captured(ids: &'s [ValueId], values: &'s [Value]) -> Self {
        Self {
            ids: Some(ids),
            ..Self::of(values)
        }
    }

    fn get(&self, value: ValueId) -> Option<&'s Value> {
        self.values.get(match self.ids {
            Some(ids) => ids.binary_search(&value).ok()?,
            None => value.index(),
        })
    }
}

impl<'p> Interpreter<'p> {
    fn descend<T>(&mut self, levels: usize, work: impl FnOnce(&mut Self) -> Run<T>) -> Run<T> {
        self.spend(1)?;
        if self.nesting + levels > DEEPEST {
            return Err(self.limit(Limit::Depth));
        }
        self.nesting += levels;
        let outcome = work(self);
        self.nesting -= levels;
        outcome
    }

    pub(super) fn has_type(
        &mut self,
        value: &Value,
        ty: &'p Type,
        scope: Scope<'_, 'p>,
    ) -> Run<bool> {
        self.descend(1, |run| run.is_member(value, ty, &scope))
    }

    fn is_member(&mut self, value: &Value, ty: &'p Type, scope: &Scope<'_, 'p>) -> Run<bool> {
        match ty {
            Type::Primitive(primitive) => Ok(primitive_of(value) == Some(*primitive)),
            Type::Unit => Ok(true),
            Type::Null => Ok(matches!(value, Value::Null)),
            Type::Any => Ok(!matches!(value, Value::Null)),
            Type::Nothing => Ok(false),
            Type::Parameter(index) => self.in_argument(value, *index, scope),
            Type::Declared { id, .. } => self.extends(value, *id),
            Type::Alias {
                id,
                arguments,
                values,
                ..
            } => self.in_alias(value, *id, arguments, values, scope),
            Type::Range {
                low,
                high,
                exclusive,
            } => match value {
                Value::Int(number) => {
                    self.in_range(number, low.as_deref(), high.as_deref(), *exclusive, scope)
                }
                _ => Ok(false),
            },
            Type::Refined(base, predicate) => self.in_refinement(value, base, predicate, scope),
            Type::Union(parts) => self.in_parts(value, parts, true, scope),
            Type::Intersection(parts) => self.in_parts(value, parts, false, scope),
            Type::Function { parameters, .. } => Ok(self.takes(value, parameters.len())),
        }
    }

    fn takes(&self, value: &Value, arity: usize) -> bool {
        matches!(self.closure(value), Some(Target::Closure(closure, ..)) if closure.parameters.len() == arity)
    }

    fn in_argument(&mut self, value: &Value, index: u32, scope: &Scope<'_, 'p>) -> Run<bool> {
        match scope
            .types
            .and_then(|(types, outer)| Some((types.get(index as usize)?, outer)))
        {
            Some((argument, outer)) => self.has_type(value, argument, *outer),
            None => Ok(true),
        }
    }

    fn in_alias(
        &mut self,
        value: &Value,
        id: AliasId,
        types: &'p [Type],
        values: &'p [Expr],
        scope: &Scope<'_, 'p>,
    ) -> Run<bool> {
        let alias = self.program.aliases.get(id.index());
        let alias =
            alias.ok_or_else(|| self.fault(Fault::IllTyped, "a type names a missing alias"))?;
        let values = self.evaluate_all(values, scope)?;
        self.has_type(
            value,
            &alias.ty,
            Scope {
                types: Some((types, scope)),
                ..Scope::of(&values)
            },
        )
    }

    fn in_range(
        &mut self,
        number: &Integer,
        low: Option<&'p Expr>,
        high: Option<&'p Expr>,
        exclusive: bool,
        scope: &Scope<'_, 'p>,
    ) -> Run<bool> {
        let mut compare = |bound: &'p Expr| -> Run<_> {
            let bound = self.evaluate(bound, scope)?;
            Ok(number.cmp(self.integer(&bound)?))
        };
        if low
            .map(&mut compare)
            .transpose()?
            .is_some_and(|order| order.is_lt())
        {
            return Ok(false);
        }
        let order = high.map(compare).transpose()?;
        Ok(order.is_none_or(|order| order.is_lt() || (order.is_eq() && !exclusive)))
    }

    fn in_refinement(
        &mut self,
        value: &Value,
        base: &'p Type,
        predicate: &'p Expr,
        scope: &Scope<'_, 'p>,
    ) -> Run<bool> {
        Ok(self.has_type(value, base, *scope)?
            && self.holds(
                predicate,
                &Scope {
                    it: Some(value),
                    ..*scope
                },
            )?)
    }

    /// One part with the `decisive` answer decides, even if another cannot be evaluated.
    fn in_parts(
        &mut self,
        value: &Value,
        parts: &'p [Type],
        decisive: bool,
        scope: &Scope<'_, 'p>,
    ) -> Run<bool> {
        let mut otherwise = Ok(!decisive);
        for part in parts {
            match self.has_type(value, part, *scope) {
                Ok(answer) if answer == decisive => return Ok(decisive),
                Err(stop) if self.steps_left == 0 => return Err(stop),
                outcome => otherwise = otherwise.and(outcome),
            }
        }
        otherwise
    }

    pub(super) fn holds(&mut self, condition: &'p Expr, scope: &Scope<'_, 'p>) -> Run<bool> {
        let value = self.evaluate(condition, scope)?;
        self.truth(&value)
    }

    fn evaluate(&mut self, expr: &'p Expr, scope: &Scope<'_, 'p>) -> Run<Value> {
        self.descend(1, |run| run.compute(expr, scope))
    }

    fn evaluate_all(&mut self, exprs: &'p [Expr], scope: &Scope<'_, 'p>) -> Run<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len() + 1);
        for expr in exprs {
            values.push(self.evaluate(expr, scope)?);
        }
        Ok(values)
    }

    fn compute(&mut self, expr: &'p Expr, scope: &Scope<'_, 'p>) -> Run<Value> {
        let missing = |run: &Self| {
            run.fault(
                Fault::IllTyped,
                "a type mentions something that is not in scope",
            )
        };
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Value(value) => scope.get(*value).cloned().ok_or_else(|| missing(self)),
            ExprKind::It => scope.it.cloned().ok_or_else(|| missing(self)),
            ExprKind::Object(id) => match self.program.types.get(id.index()) {
                Some(ty) if ty.fields.is_empty() => Ok(self.object(*id)),
                _ => Err(missing(self)),
            },
            ExprKind::Field(object, field) => self
                .evaluate(object, scope)
                .and_then(|object| self.read_field(&object, *field)),
            ExprKind::Unary(op, operand) => self
                .evaluate(operand, scope)
                .and_then(|operand| self.unary(*op, &operand)),
            ExprKind::Is(operand, id) => self
                .evaluate(operand, scope)
                .and_then(|operand| self.is(&operand, *id).map(Value::Bool)),
            ExprKind::Binary(op, left, right) => self.compute_binary(*op, left, right, scope),
            ExprKind::Call {
                callee, arguments, ..
            } => self.compute_call(callee, arguments, scope),
        }
    }

    fn compute_binary(
        &mut self,
        op: BinaryOp,
        left: &'p Expr,
        right: &'p Expr,
        scope: &Scope<'_, 'p>,
    ) -> Run<Value> {
        let left = self.evaluate(left, scope)?;
        if matches!(
            (op, &left),
            (BinaryOp::And, Value::Bool(false)) | (BinaryOp::Or, Value::Bool(true))
        ) {
            return Ok(left);
        }
        let right = self.evaluate(right, scope)?;
        self.binary(op, &left, &right)
    }

    fn compute_call(
        &mut self,
        callee: &'p Callee<Box<Expr>>,
        arguments: &'p [Expr],
        scope: &Scope<'_, 'p>,
    ) -> Run<Value> {
        let mut arguments = self.evaluate_all(arguments, scope)?;
        let target = self.resolve(
            callee,
            |run, target| run.evaluate(target, scope),
            &mut arguments,
        )?;
        self.descend(CALL_LEVELS, |run| {
            if run.options.monitor {
                run.target_requirements(&target, &arguments)?;
            }
            let outer = (run.origin, std::mem::replace(&mut run.in_type, true));
            let outcome = run.run(target, arguments);
            (run.origin, run.in_type) = outer;
            outcome
        })
    }
}
