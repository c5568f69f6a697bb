//! What written types and constant expressions mean.

use std::cell::Cell;

use ranger_check::ir::Integer;
use syn::{BinOp, Expr, GenericArgument, Lit, PathArguments, Type, UnOp};

use crate::items::{Definition, Items, Namespace, ScopeId};
use crate::output::{Supported, quote, unsupported};
use crate::types::{Extent, Int, Ty};

/// How many aliases and constants one type or value may go through. It ends cycles.
const MOST_LOOKUPS: usize = 500;

/// Reads one type or constant.
pub(crate) struct Reader<'a> {
    items: &'a Items<'a>,
    lookups: Cell<usize>,
}

/// A path into the standard library, without the crate and the modules of the primitives.
pub(crate) fn standard(path: &str) -> &str {
    let inner = path.strip_prefix("std::").or(path.strip_prefix("core::"));
    let path = inner.unwrap_or(path);
    path.strip_prefix("primitive::").unwrap_or(path)
}

/// The type and the value of a constant such as `usize::MAX`.
pub(crate) fn standard_constant(path: &str) -> Option<(Int, Integer)> {
    let (owner, name) = standard(path).split_once("::")?;
    let int = Int::named(owner)?;
    match name {
        "MIN" => Some((int, int.min())),
        "MAX" => Some((int, int.max())),
        "BITS" => Some((Int::U32, int.bits.into())),
        _ => None,
    }
}

impl<'a> Reader<'a> {
    pub(crate) fn new(items: &'a Items<'a>) -> Self {
        Self {
            items,
            lookups: Cell::new(0),
        }
    }

    fn look_up(&self, scope: ScopeId, path: &syn::Path, namespace: Namespace) -> Definition<'a> {
        self.lookups.set(self.lookups.get() + 1);
        match self.lookups.get() > MOST_LOOKUPS {
            true => Definition::Unknown,
            false => self.items.resolve(scope, path, namespace),
        }
    }

    pub(crate) fn result(&self, signature: &syn::Signature, scope: ScopeId) -> Supported<Ty> {
        match &signature.output {
            syn::ReturnType::Default => Ok(Ty::UNIT),
            syn::ReturnType::Type(_, ty) => self.ty(ty, scope),
        }
    }

    pub(crate) fn ty(&self, written: &Type, scope: ScopeId) -> Supported<Ty> {
        Ok(match written {
            Type::Paren(it) => self.ty(&it.elem, scope)?,
            Type::Never(_) => Ty::Never,
            Type::Reference(it) => self.ty(&it.elem, scope)?.reference(it.mutability.is_some()),
            Type::Slice(it) => Ty::Sequence(Extent::Slice, self.ty(&it.elem, scope)?.into()),
            Type::Array(it) => {
                let extent = Extent::Array(self.length(&it.len, scope)?);
                Ty::Sequence(extent, self.ty(&it.elem, scope)?.into())
            }
            Type::Tuple(it) => {
                let parts = it.elems.iter().map(|part| self.ty(part, scope));
                Ty::Compound(parts.collect::<Supported<_>>()?)
            }
            Type::Path(it) if it.qself.is_none() => self.named(&it.path, scope)?,
            _ => return unsupported(written, format!("the type {}", quote(written))),
        })
    }

    fn named(&self, path: &syn::Path, scope: ScopeId) -> Supported<Ty> {
        let name = match self.look_up(scope, path, Namespace::Types) {
            Definition::Alias(ty, scope) => return self.ty(ty, scope),
            Definition::Outside(name) => name,
            _ => String::new(),
        };
        let argument = match path.segments.last().map(|it| &it.arguments) {
            Some(PathArguments::AngleBracketed(it)) if it.args.len() == 1 => it.args.first(),
            _ => None,
        };
        Ok(match (standard(&name), argument) {
            ("bool", _) => Ty::Bool,
            ("f32" | "f64" | "str", _) => Ty::Untracked,
            ("Vec" | "vec::Vec", Some(GenericArgument::Type(element))) => {
                Ty::Sequence(Extent::Vec, self.ty(element, scope)?.into())
            }
            ("Option" | "option::Option", Some(GenericArgument::Type(content))) => {
                Ty::Compound(vec![self.ty(content, scope)?])
            }
            (name, _) => match Int::named(name) {
                Some(int) => Ty::Int(int),
                None => return unsupported(path, format!("the type {}", quote(path))),
            },
        })
    }

    /// The length of an array type or of a repeat expression.
    pub(crate) fn length(&self, length: &Expr, scope: ScopeId) -> Supported<Integer> {
        match self.constant(length, Int::USIZE, scope) {
            Some(number) => Ok(number),
            None => unsupported(length, format!("the array length {}", quote(length))),
        }
    }

    /// The value of a simple constant expression, if every step of it fits the type `int`.
    pub(crate) fn constant(&self, expr: &Expr, int: Int, scope: ScopeId) -> Option<Integer> {
        let operand = |expr| self.constant(expr, int, scope);
        let number = match expr {
            Expr::Paren(it) => operand(&it.expr)?,
            Expr::Lit(it) => match &it.lit {
                Lit::Int(number) => number.base10_digits().parse().ok()?,
                Lit::Byte(byte) => u32::from(byte.value()).into(),
                _ => return None,
            },
            Expr::Unary(it) if matches!(it.op, UnOp::Neg(_)) => match &*it.expr {
                Expr::Lit(_) => -self.constant(&it.expr, Int::named("u128")?, scope)?,
                inner => -operand(inner)?,
            },
            // Only a named constant is cast: it brings its own type.
            Expr::Cast(it) if matches!(*it.expr, Expr::Path(_)) => match self.ty(&it.ty, scope) {
                Ok(Ty::Int(target)) => operand(&it.expr).filter(|it| target.holds(it))?,
                _ => return None,
            },
            Expr::Path(it) if it.qself.is_none() => self.named_constant(&it.path, scope)?,
            Expr::Binary(it) => {
                let (left, right) = (operand(&it.left)?, operand(&it.right)?);
                match it.op {
                    BinOp::Add(_) => left + right,
                    BinOp::Sub(_) => left - right,
                    BinOp::Mul(_) => left * right,
                    BinOp::Div(_) => left.quotient(&right)?,
                    BinOp::Rem(_) => left.remainder(&right)?,
                    BinOp::Shl(_) => left * self.shift_factor(&it.right, int, scope)?,
                    _ => return None,
                }
            }
            _ => return None,
        };
        int.holds(&number).then_some(number)
    }

    /// What a shift of an `int` by a literal or a named constant multiplies by.
    pub(crate) fn shift_factor(&self, amount: &Expr, int: Int, scope: ScopeId) -> Option<Integer> {
        let amount = Some(amount).filter(|it| matches!(it, Expr::Lit(_) | Expr::Path(_)))?;
        let amount = self.constant(amount, Int::U8, scope)?.to_i64()?;
        (amount < int.bits.into()).then(|| (1_u128 << amount).into())
    }

    fn named_constant(&self, path: &syn::Path, scope: ScopeId) -> Option<Integer> {
        match self.look_up(scope, path, Namespace::Values) {
            Definition::Outside(path) => Some(standard_constant(&path)?.1),
            Definition::Constant(ty, value, scope) => match self.ty(ty, scope) {
                Ok(Ty::Int(int)) => self.constant(value, int, scope),
                _ => None,
            },
            _ => None,
        }
    }
}
