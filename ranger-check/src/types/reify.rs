//! From the checker's types back to the IR's, over the values of the function at hand.

use ircorne::{Callee, Expr, ExprKind, Type, ValueId};

use super::{Env, Refinement, Source, Ty};

/// How many nodes the expressions of one type may have once they are substituted.
const MOST_NODES: usize = 2000;

/// The predicate of a refinement that is left to inference. No valid program has this value.
const HOLE: ValueId = ValueId::new(usize::MAX);

pub(crate) fn is_hole(predicate: &Expr) -> bool {
    predicate.kind == ExprKind::Value(HOLE)
}

/// What becomes of a refinement that is open, or that mentions a value that cannot be named.
#[derive(Clone, Copy, PartialEq)]
enum Inexpressible {
    Fail,
    Hole,
    Drop,
}

pub(crate) struct Reifier<F> {
    /// Gives the expression for a value, if it can be named.
    name: F,
    inexpressible: Inexpressible,
    budget: usize,
}

impl<F: FnMut(ValueId) -> Option<Expr>> Reifier<F> {
    /// Gives the very same type, or none.
    pub(crate) fn exact(name: F) -> Self {
        Self {
            name,
            inexpressible: Inexpressible::Fail,
            budget: MOST_NODES,
        }
    }

    /// Leaves to inference what it cannot express.
    pub(crate) fn with_holes(name: F) -> Self {
        Self {
            inexpressible: Inexpressible::Hole,
            ..Self::exact(name)
        }
    }

    /// Leaves out what it cannot express.
    pub(crate) fn approximate(name: F) -> Self {
        Self {
            inexpressible: Inexpressible::Drop,
            ..Self::exact(name)
        }
    }

    pub(crate) fn ty(&mut self, ty: &Ty) -> Option<Type> {
        Some(match ty {
            Ty::Primitive(primitive) => Type::Primitive(*primitive),
            Ty::Unit => Type::Unit,
            Ty::Null => Type::Null,
            Ty::Any => Type::Any,
            Ty::Nothing => Type::Nothing,
            Ty::Parameter(position) => Type::Parameter(*position),
            Ty::Declared(id, arguments) => Type::declared(*id, self.types(arguments)?),
            Ty::Union(members) => Type::Union(self.types(members)?),
            Ty::Intersection(parts) => Type::Intersection(self.types(parts)?),
            Ty::Function(function) => Type::Function {
                pure: function.pure,
                parameters: self.types(&function.parameters)?,
                result: Box::new(self.ty(&function.result)?),
            },
            Ty::Cell(content) => self.ty(content)?,
            Ty::Refined(refined) => {
                let base = self.ty(&refined.0)?;
                match (self.refined(&base, &refined.1), self.inexpressible) {
                    (Some(refined), _) => refined,
                    (None, Inexpressible::Hole) => base.with(HOLE.into()),
                    (None, Inexpressible::Drop) => base,
                    (None, Inexpressible::Fail) => return None,
                }
            }
            Ty::Unknown(_) | Ty::Error => return None,
        })
    }

    fn types(&mut self, types: &[Ty]) -> Option<Vec<Type>> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    fn refined(&mut self, base: &Type, refinement: &Refinement) -> Option<Type> {
        match refinement {
            Refinement::Written(Type::Refined(_, predicate), env) => {
                Some(base.clone().with(self.expr(predicate, env)?))
            }
            Refinement::Written(
                Type::Range {
                    low,
                    high,
                    exclusive,
                },
                env,
            ) => {
                let mut bound = |bound: &Option<Box<Expr>>| match bound {
                    Some(bound) => self.boxed(bound, env).map(Some),
                    None => Some(None),
                };
                Some(Type::Range {
                    low: bound(low)?,
                    high: bound(high)?,
                    exclusive: *exclusive,
                })
            }
            _ => None,
        }
    }

    fn boxed(&mut self, expr: &Expr, env: &Env) -> Option<Box<Expr>> {
        self.expr(expr, env).map(Box::new)
    }

    pub(crate) fn expr(&mut self, expr: &Expr, env: &Env) -> Option<Expr> {
        self.budget = self.budget.checked_sub(1)?;
        let kind = match &expr.kind {
            ExprKind::Value(value) => {
                return match env.value(*value).source {
                    Source::Value(value) => (self.name)(value),
                    Source::Expr(expr, env, _) => self.expr(expr, &env),
                };
            }
            ExprKind::Field(object, field) => ExprKind::Field(self.boxed(object, env)?, *field),
            ExprKind::Unary(op, operand) => ExprKind::Unary(*op, self.boxed(operand, env)?),
            ExprKind::Binary(op, left, right) => {
                ExprKind::Binary(*op, self.boxed(left, env)?, self.boxed(right, env)?)
            }
            ExprKind::Is(operand, id) => ExprKind::Is(self.boxed(operand, env)?, *id),
            ExprKind::Call {
                callee, arguments, ..
            } => {
                let callee = match callee {
                    Callee::Method(target, name) => {
                        Callee::Method(self.boxed(target, env)?, name.clone())
                    }
                    Callee::Closure(target) => Callee::Closure(self.boxed(target, env)?),
                    other => other.clone(),
                };
                let arguments: Option<Vec<_>> =
                    arguments.iter().map(|it| self.expr(it, env)).collect();
                // Type arguments do not change the result, and they are inferred again.
                Expr::call(callee, arguments?).kind
            }
            leaf => leaf.clone(),
        };
        Some(Expr::new(kind, expr.origin))
    }
}
