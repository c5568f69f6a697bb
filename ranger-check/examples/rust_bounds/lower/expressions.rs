//! The forms of expressions.

use ranger_check::ir::{Integer, ValueId, Variable};
use syn::spanned::Spanned;
use syn::{Expr, Lit};

use super::Lowering;
use super::values::{Carrier, Value};
use crate::declared::{standard, standard_constant};
use crate::items::{Definition, Namespace};
use crate::output::{Supported, quote, unsupported};
use crate::types::{Extent, Int, Ty};

pub(super) fn without_parentheses(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(inner) = expr {
        expr = &inner.expr;
    }
    expr
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Supported<Value> {
        match expr {
            Expr::Array(it) => self.list(expr, &it.elems),
            Expr::Assign(it) => self.assignment(&it.left, &it.right),
            Expr::Binary(it) => self.binary(it),
            Expr::Block(it) if it.label.is_none() => self.block(&it.block),
            Expr::Break(it) => self.break_loop(it),
            Expr::Call(it) => self.call(it),
            Expr::Cast(it) => self.cast(it),
            Expr::Continue(it) => self.continue_loop(it),
            Expr::ForLoop(it) => self.for_loop(it),
            Expr::If(it) => self.conditional(it),
            Expr::Index(it) => self.index(it),
            Expr::Lit(it) => self.literal(&it.lit),
            Expr::Loop(it) => self.endless_loop(it),
            Expr::Macro(it) => self.invoke(&it.mac),
            Expr::MethodCall(it) => self.method_call(it),
            Expr::Paren(it) => self.expr(&it.expr),
            Expr::Path(_) if let Some(local) = self.local(expr) => Ok(self.read(&local)),
            Expr::Path(it) if it.qself.is_none() => self.constant(&it.path),
            Expr::Reference(it) => self.borrow(it),
            Expr::Repeat(it) => self.repeat(it),
            Expr::Return(it) => self.leave(it.expr.as_deref()),
            Expr::Tuple(it) => {
                let parts = self.exprs(&it.elems)?.into_iter().map(|part| part.ty);
                Ok(self.placeholder(&Ty::Compound(parts.collect())))
            }
            Expr::Unary(it) => self.unary(it),
            Expr::While(it) => self.while_loop(it),
            _ => unsupported(expr, construct(expr)),
        }
    }

    pub(super) fn exprs<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Supported<Vec<Value>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    /// An expression that must have a certain type, such as a condition or an index.
    pub(super) fn typed(&mut self, expr: &Expr, ty: &Ty) -> Supported<ValueId> {
        let value = self.expr(expr)?;
        Ok(self.coerce(value, ty).ir)
    }

    fn literal(&mut self, literal: &Lit) -> Supported<Value> {
        Ok(match literal {
            Lit::Bool(it) => Value::new(Ty::Bool, self.builder.value(it.value)),
            Lit::Byte(it) => self.number(Ty::Int(Int::U8), u32::from(it.value())),
            Lit::Char(it) => self.number(Ty::Int(Int::CHAR), u32::from(it.value())),
            Lit::Float(_) => self.placeholder(&Ty::Untracked),
            Lit::Int(it) if it.suffix().starts_with('f') => self.placeholder(&Ty::Untracked),
            Lit::Int(it) => self.integer_literal(it, false)?,
            Lit::Str(_) => self.placeholder(&Ty::Untracked.reference(false)),
            Lit::ByteStr(it) => {
                let extent = Extent::Array(it.value().len().into());
                self.unknown(&Ty::Sequence(extent, Ty::Int(Int::U8).into()).reference(false))
            }
            _ => return unsupported(literal, format!("the literal {}", quote(literal))),
        })
    }

    pub(super) fn integer_literal(
        &mut self,
        literal: &syn::LitInt,
        is_negated: bool,
    ) -> Supported<Value> {
        let ty = Int::named(literal.suffix()).map_or_else(|| self.types.any_integer(), Ty::Int);
        let magnitude = literal.base10_parse::<u128>().map(Integer::from);
        let Ok(number) = magnitude.map(|it| if is_negated { -it } else { it }) else {
            return unsupported(literal, format!("the literal {}", quote(literal)));
        };
        // Where its lint is allowed, a literal that is too large wraps around.
        Ok(
            match self.types.int(&ty).is_some_and(|int| int.holds(&number)) {
                true => self.number(ty, number),
                false => self.unknown(&ty),
            },
        )
    }

    fn constant(&mut self, path: &syn::Path) -> Supported<Value> {
        let is_plain = path.segments.iter().all(|it| it.arguments.is_none());
        match self.items.resolve(self.scope, path, Namespace::Values) {
            Definition::Constant(ty, value, scope) => {
                let ty = self.reader().ty(ty, scope)?;
                let known = match self.carrier(&ty) {
                    Carrier::Int(int) => self.reader().constant(value, int, scope),
                    Carrier::Length(..) => written_length(value),
                    _ => None,
                };
                Ok(match known {
                    Some(number) => self.number(ty, number),
                    None => self.unknown(&ty),
                })
            }
            Definition::Outside(path) if let Some((int, number)) = standard_constant(&path) => {
                Ok(self.number(Ty::Int(int), number))
            }
            Definition::Outside(path) if standard(&path) == "None" && is_plain => {
                let ty = Ty::Compound(vec![self.types.any_type()]);
                Ok(self.placeholder(&ty))
            }
            _ => unsupported(path, format!("the name {}", quote(path))),
        }
    }

    fn borrow(&mut self, borrow: &syn::ExprReference) -> Supported<Value> {
        let (target, is_mutable) = (self.expr(&borrow.expr)?, borrow.mutability.is_some());
        let ty = target.ty.clone().reference(is_mutable);
        match self.carrier(&target.ty) {
            Carrier::Length(..) => Ok(Value { ty, ..target }),
            _ if !is_mutable => Ok(Value::new(ty, target.ir)),
            _ if self.local(&borrow.expr).is_none() => Ok(self.placeholder(&ty)),
            _ => unsupported(borrow, format!("the mutable borrow {}", quote(borrow))),
        }
    }

    fn conditional(&mut self, conditional: &syn::ExprIf) -> Supported<Value> {
        let condition = self.typed(&conditional.cond, &Ty::Bool)?;
        let mut result = self.begin_join();
        self.builder.begin_if(condition);
        let value = self.block(&conditional.then_branch)?;
        self.arrive(&mut result, value);
        self.builder.begin_else();
        let value = match &conditional.else_branch {
            Some((_, otherwise)) => self.expr(otherwise)?,
            None => self.unit(),
        };
        self.arrive(&mut result, value);
        self.builder.end_if();
        Ok(self.end_join(result))
    }

    pub(super) fn begin_join(&mut self) -> Join {
        let (solved, variable) = (self.types.any_type(), self.builder.temporary());
        let unset = self.placeholder(&solved);
        self.builder.assign(variable, unset.ir);
        Join {
            so_far: Ty::Never,
            solved,
            variable,
        }
    }

    pub(super) fn arrive(&mut self, join: &mut Join, value: Value) {
        join.so_far = self.types.unify(&join.so_far, &value.ty);
        let ir = match (self.carrier(&value.ty), self.carrier(&join.solved)) {
            (_, Carrier::Nothing) => return,
            (Carrier::Nothing, _) => self.unknown(&join.solved).ir,
            _ => value.ir,
        };
        self.builder.assign(join.variable, ir);
    }

    pub(super) fn end_join(&mut self, join: Join) -> Value {
        self.types.unify(&join.solved, &join.so_far);
        Value::new(join.so_far, self.builder.value(join.variable))
    }

    fn leave(&mut self, result: Option<&Expr>) -> Supported<Value> {
        if let Some(result) = result {
            self.typed(result, &self.result.clone())?;
        }
        self.builder.return_unit();
        Ok(self.placeholder(&Ty::Never))
    }
}

/// The value of an `if` or a `loop`, which arrives on several paths.
#[derive(Clone)]
pub(super) struct Join {
    so_far: Ty,
    /// The type of the whole, which the second pass knows from the start.
    solved: Ty,
    variable: Variable,
}

/// The length of `&[…]`, unless an attribute may remove an element.
fn written_length(value: &Expr) -> Option<Integer> {
    match value {
        Expr::Reference(to) if !value.span().source_text()?.contains('#') => match &*to.expr {
            Expr::Array(list) => Some(list.elems.len().into()),
            _ => None,
        },
        _ => None,
    }
}

/// What to call an expression that is outside the subset.
fn construct(expr: &Expr) -> String {
    let name = match expr {
        Expr::Async(_) | Expr::Await(_) => "`async` code",
        Expr::Block(_) => "a labelled block",
        Expr::Closure(_) => "a closure",
        Expr::Field(_) => "a field access",
        Expr::Let(_) => "`let` in a condition",
        Expr::Match(_) => "`match`",
        Expr::Range(_) => "a range as a value",
        Expr::Struct(_) => "a struct literal",
        Expr::Try(_) => "the `?` operator",
        Expr::Unsafe(_) => "an `unsafe` block",
        _ => return format!("the expression {}", quote(expr)),
    };
    name.into()
}
