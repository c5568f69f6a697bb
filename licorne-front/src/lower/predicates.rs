//! The expressions inside types: predicates, bounds, alias arguments and `where`.

use ircorne::{Callee, Constant, Expr, ExprKind, FieldId, Origin, TypeId, ValueId};

use super::calls::Target;
use super::context::Context;
use crate::codes;
use crate::syntax::ast::{self, ExprKind as Syntax, Ident, Literal};

impl<'a> Context<'_, 'a> {
    /// Lowers an expression of a type. After an error it is arbitrary, and the context has failed.
    pub(super) fn predicate(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let kind = self.within_type(expr.origin, |context| context.predicate_kind(expr));
        let kind = kind.unwrap_or(ExprKind::Constant(Constant::Null));
        Expr::new(kind, expr.origin)
    }

    fn boxed(&mut self, expr: &'a ast::Expr<'a>) -> Box<Expr> {
        Box::new(self.predicate(expr))
    }

    fn predicate_kind(&mut self, expr: &'a ast::Expr<'a>) -> Option<ExprKind> {
        let origin = expr.origin;
        Some(match &expr.kind {
            Syntax::Literal(Literal::Unit) => self.forbid("`unit`", origin)?,
            Syntax::Literal(Literal::Double(_)) => self.forbid("a `Double` literal", origin)?,
            Syntax::Literal(Literal::Char(_)) => self.forbid("a `Char` literal", origin)?,
            Syntax::Literal(literal) => ExprKind::Constant(self.constant(*literal, origin)?),
            &Syntax::Name(text) => match self.local(Ident { text, origin }) {
                Some(local) => ExprKind::Value(self.mentioned_value(local, origin)?),
                None => field_of_this(self.field(Ident { text, origin })?.0, origin),
            },
            Syntax::Object(path) => {
                let id = self.object(path)?;
                self.object_expr(id)
            }
            Syntax::This => self.require_this(origin).map(|()| this())?,
            Syntax::It if self.has_it => ExprKind::It,
            Syntax::It => self.misplaced_it(origin)?,
            Syntax::Field(object, name) => {
                field_of_this(self.selected_field(object, *name)?.0, object.origin)
            }
            Syntax::Call(call) => {
                let callee = self.mentioned_callee(call);
                ExprKind::Call {
                    type_arguments: self.types(call.type_arguments),
                    arguments: (call.arguments.iter().map(|each| self.predicate(each))).collect(),
                    callee: callee?,
                }
            }
            Syntax::Unary(op, operand) => ExprKind::Unary(*op, self.boxed(operand)),
            Syntax::Binary(op, sides) => {
                ExprKind::Binary(*op, self.boxed(&sides[0]), self.boxed(&sides[1]))
            }
            Syntax::Is(operand, ty) => ExprKind::Is(self.boxed(operand), self.tested_type(ty)?),
            Syntax::New(_) => self.forbid("`new`", origin)?,
            Syntax::As(..) => self.forbid("`as`", origin)?,
            Syntax::Ascribe(..) => self.forbid("an ascription", origin)?,
            Syntax::HybridCast(_) => self.forbid("`!!`", origin)?,
            Syntax::When(_) => self.forbid("`when`", origin)?,
            Syntax::Closure(_) => self.forbid("a closure", origin)?,
            Syntax::Panic(_) => self.forbid("`panic`", origin)?,
        })
    }

    fn forbid(&mut self, what: &str, origin: Origin) -> Option<ExprKind> {
        let message = format!("{what} cannot be used in a type or a `where`");
        self.fail(&codes::INVALID_PREDICATE, origin, message)
    }

    pub(super) fn misplaced_it<T>(&mut self, origin: Origin) -> Option<T> {
        let message = "`it` has a meaning only in the predicate after `with`";
        self.fail(&codes::INVALID_PREDICATE, origin, message)
    }

    fn object_expr(&self, id: TypeId) -> ExprKind {
        match self.is_this(id) {
            true => this(),
            false => ExprKind::Object(id),
        }
    }

    fn mentioned_callee(&mut self, call: &'a ast::Call<'a>) -> Option<Callee<Box<Expr>>> {
        let at = |kind, origin| Box::new(Expr::new(kind, origin));
        Some(match self.target(call)? {
            Target::Function(id) => Callee::Function(id),
            Target::Local(local, origin) => {
                let value = self.mentioned_value(local, origin)?;
                Callee::Closure(at(ExprKind::Value(value), origin))
            }
            Target::Value(closure) => Callee::Closure(self.boxed(closure)),
            Target::OnThis(name, origin) => Callee::Method(at(this(), origin), name),
            Target::OnObject(id, name, origin) => {
                Callee::Method(at(ExprKind::Object(id), origin), name)
            }
            Target::OnValue(receiver, name) => Callee::Method(self.boxed(receiver), name),
        })
    }
}

fn this() -> ExprKind {
    ExprKind::Value(ValueId::THIS)
}

fn field_of_this(field: FieldId, origin: Origin) -> ExprKind {
    ExprKind::Field(Box::new(Expr::new(this(), origin)), field)
}
