//! Expressions in a body.

use ircorne::{BinaryOp, Constant, FieldId, Operation, Origin, Type, UnaryOp, ValueId};

use super::context::Context;
use super::locals::Storage;
use crate::codes;
use crate::resolve::Named;
use crate::syntax::ast::{self, Expr, ExprKind, Ident, Literal};

/// How far down the operands of `&&` and `||` are examined. Beyond it they become control flow,
/// which is always right.
const LOOKAHEAD: usize = 12;

fn is_ordering(op: BinaryOp) -> bool {
    use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
    matches!(op, Less | LessOrEqual | Greater | GreaterOrEqual)
}

fn is_logical(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::And | BinaryOp::Or)
}

fn is_equality(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)
}

/// Whether the form alone makes an expression a `Bool`.
fn is_boolean(expr: &Expr<'_>) -> bool {
    match &expr.kind {
        ExprKind::Binary(op, _) => is_ordering(*op) || is_logical(*op) || is_equality(*op),
        ExprKind::Unary(op, _) => *op == UnaryOp::Not,
        ExprKind::Is(..) | ExprKind::Literal(Literal::Bool(_)) => true,
        _ => false,
    }
}

/// Whether a condition only orders numbers, so that it tells nothing about `null` or about types.
fn only_orders(expr: &Expr<'_>, depth: usize) -> bool {
    match &expr.kind {
        ExprKind::Binary(op, sides) if is_logical(*op) && depth > 0 => {
            sides.iter().all(|side| only_orders(side, depth - 1))
        }
        ExprKind::Binary(op, _) => is_ordering(*op),
        _ => false,
    }
}

impl<'a> Context<'_, 'a> {
    /// Lowers an expression. After an error its value is arbitrary, and the context has failed.
    pub(super) fn expr(&mut self, expr: &'a Expr<'a>) -> ValueId {
        let value = self.spend(1, expr.origin).and_then(|()| self.value(expr));
        value.unwrap_or(ValueId::THIS)
    }

    fn value(&mut self, expr: &'a Expr<'a>) -> Option<ValueId> {
        let origin = expr.origin;
        let operation = match &expr.kind {
            ExprKind::Literal(literal) => Operation::Constant(self.constant(*literal, origin)?),
            &ExprKind::Name(text) => return self.variable(Ident { text, origin }),
            ExprKind::Object(path) => match self.object(path)? {
                id if self.is_this(id) => Operation::Copy(ValueId::THIS),
                id => Operation::Object(id),
            },
            ExprKind::This => {
                self.require_this(origin)?;
                return Some(self.builder.at(origin).copy(ValueId::THIS));
            }
            ExprKind::It => self.misplaced_it(origin)?,
            ExprKind::Field(object, name) => {
                let (field, _) = self.selected_field(object, *name)?;
                return Some(self.read_field(field, origin));
            }
            ExprKind::Call(call) => self.call(call)?,
            ExprKind::New(new) => self.creation(new, origin)?,
            ExprKind::Unary(op, operand) => Operation::Unary(*op, self.expr(operand)),
            ExprKind::Binary(op, sides) if is_logical(*op) && !self.is_eager(sides) => {
                return Some(self.short_circuit(*op, sides, origin));
            }
            ExprKind::Binary(op, sides) => {
                Operation::Binary(*op, self.expr(&sides[0]), self.expr(&sides[1]))
            }
            ExprKind::Is(operand, ty) => Operation::Is(self.expr(operand), self.tested_type(ty)?),
            ExprKind::As(operand, ty) => self.cast(operand, ty)?,
            ExprKind::Ascribe(operand, ty) => {
                let (value, ty) = (self.expr(operand), self.ty(ty));
                self.builder.at(origin).ascribe(value, ty);
                return Some(value);
            }
            ExprKind::HybridCast(operand) => Operation::HybridCast(self.expr(operand)),
            ExprKind::When(parts) => {
                let condition = self.expr(&parts[0]);
                let branch =
                    |context: &mut Self, holds| context.expr(&parts[2 - usize::from(holds)]);
                return Some(self.choice(condition, origin, branch));
            }
            ExprKind::Closure(closure) => return Some(self.closure(closure, origin)),
            ExprKind::Panic(message) => {
                let message = self.expr(message);
                self.builder.at(origin).panic(message);
                // The block has ended, so nothing uses this value.
                return Some(message);
            }
        };
        Some(self.builder.at(origin).define(operation))
    }

    pub(super) fn constant(&mut self, literal: Literal<'a>, origin: Origin) -> Option<Constant> {
        self.spend(literal.cost(), origin)
            .map(|()| literal.constant())
    }

    fn variable(&mut self, name: Ident<'a>) -> Option<ValueId> {
        match self.local(name) {
            Some(local) => self.read(local, name.origin),
            None => (self.field(name)).map(|(field, _)| self.read_field(field, name.origin)),
        }
    }

    fn read_field(&mut self, field: FieldId, origin: Origin) -> ValueId {
        self.builder.at(origin).read_field(ValueId::THIS, field)
    }

    fn cast(&mut self, operand: &'a Expr<'a>, ty: &'a ast::Type<'a>) -> Option<Operation> {
        let value = self.expr(operand);
        match self.cast_target(ty)? {
            Named::Declared(id) => Some(Operation::Cast(value, id)),
            Named::BuiltIn(Type::Primitive(target)) => Some(Operation::Convert(value, target)),
            _ => {
                let message =
                    "`as` needs a declared type, `Int`, `Double`, `Char`, `Bool` or `String`";
                self.fail(&codes::MISUSED_NAME, ty.origin, message)
            }
        }
    }

    /// Whether the right side of `&&` or `||` can be computed whatever the left side gives.
    ///
    /// Even `x < 5` requires that `x` is not null, which `x != null && x < 5` owes to its left
    /// side. So only `==` and `!=` are free, unless the left side can establish no such thing.
    fn is_eager(&self, [left, right]: &[Expr<'a>; 2]) -> bool {
        self.is_inert(right, only_orders(left, LOOKAHEAD), LOOKAHEAD)
    }

    fn is_inert(&self, condition: &Expr<'a>, typed: bool, depth: usize) -> bool {
        match &condition.kind {
            _ if depth == 0 => false,
            ExprKind::Binary(op, sides) if is_logical(*op) => {
                let [left, right] = &**sides;
                self.is_inert(left, typed, depth - 1)
                    && self.is_inert(right, typed && only_orders(left, depth), depth - 1)
            }
            ExprKind::Binary(op, sides) if is_equality(*op) || typed && is_ordering(*op) => {
                sides.iter().all(|side| self.is_plain(side))
            }
            ExprKind::Unary(UnaryOp::Not, operand) => self.is_inert(operand, typed, depth - 1),
            _ => typed && self.is_plain(condition),
        }
    }

    /// Whether an expression is a literal or a name that is read without an effect.
    fn is_plain(&self, expr: &Expr<'a>) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::This => true,
            ExprKind::Name(name) => match self.locals.find(name) {
                Some(local) => !matches!(local.storage, Storage::Cell(_)),
                None => self.is_immutable_field(name),
            },
            ExprKind::Field(_, name) => self.is_immutable_field(name.text),
            _ => false,
        }
    }

    fn short_circuit(&mut self, op: BinaryOp, sides: &'a [Expr<'a>; 2], at: Origin) -> ValueId {
        let [left, right] = sides;
        let condition = self.expr(left);
        self.choice(condition, at, |context, holds| {
            if holds == (op == BinaryOp::Or) {
                return context.builder.at(at).value(holds);
            }
            let value = context.expr(right);
            if !is_boolean(right) {
                // A φ alone would take any type.
                context.builder.at(right.origin).ascribe(value, Type::BOOL);
            }
            value
        })
    }

    /// The φ of what `branch` gives where the condition holds and where it does not.
    fn choice(
        &mut self,
        condition: ValueId,
        origin: Origin,
        mut branch: impl FnMut(&mut Self, bool) -> ValueId,
    ) -> ValueId {
        let result = self.builder.at(origin).temporary();
        self.builder.begin_if(condition);
        let value = branch(self, true);
        self.builder.assign(result, value);
        self.builder.begin_else();
        let value = branch(self, false);
        self.builder.assign(result, value);
        self.builder.at(origin).end_if();
        self.builder.value(result)
    }

    fn closure(&mut self, closure: &'a ast::Closure<'a>, origin: Origin) -> ValueId {
        let outer_locals = self.locals.len();
        let annotate = |parameter: &'a ast::ClosureParameter<'a>| {
            let declared = parameter.ty.as_ref().map(|ty| self.ty(ty));
            self.require_fresh(parameter.name, outer_locals);
            self.bind(parameter.name, Storage::Pending, true);
            declared
        };
        let annotations: Vec<_> = closure.parameters.iter().map(annotate).collect();
        self.locals.truncate(outer_locals);

        self.builder.at(origin).begin_closure(closure.pure);
        self.closure_depth += 1;
        let outer_loops = std::mem::take(&mut self.loops);
        for (parameter, declared) in closure.parameters.iter().zip(annotations) {
            let may_be_closure = declared.as_ref().is_none_or(|ty| self.may_be_closure(ty));
            let name = self.name(parameter.name);
            let value = (self.builder.at(parameter.origin)).closure_parameter(name, declared);
            self.bind(parameter.name, Storage::Value(value), may_be_closure);
        }
        self.body(&closure.body);
        self.loops = outer_loops;
        self.closure_depth -= 1;
        self.locals.truncate(outer_locals);
        self.builder.end_closure()
    }
}
