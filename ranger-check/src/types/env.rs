//! What the values and type parameters of a signature stand for at one use.

use std::rc::Rc;

use ircorne::{Expr, ExprKind, ValueId};

use super::Ty;

/// Where a bound value comes from.
#[derive(Clone)]
pub(crate) enum Source<'p> {
    /// A value of the declaration that is being checked.
    Value(ValueId),
    /// An argument in a type, with the slot of its value if that has been worked out.
    Expr(&'p Expr, Env<'p>, Option<usize>),
}

#[derive(Clone)]
pub(crate) struct Binding<'p> {
    pub(crate) source: Source<'p>,
    /// The type that the value has been required to have, if it is to be seen as that.
    pub(crate) ty: Option<Ty<'p>>,
}

struct Link<'p> {
    position: usize,
    binding: Binding<'p>,
    earlier: Option<Rc<Link<'p>>>,
}

/// A persistent environment: the type of each parameter keeps the one that it was read in.
#[derive(Clone)]
pub(crate) struct Env<'p> {
    pub(crate) types: Rc<[Ty<'p>]>,
    /// A value without a link stands for itself.
    last: Option<Rc<Link<'p>>>,
}

impl<'p> Env<'p> {
    pub(crate) fn local(types: Rc<[Ty<'p>]>) -> Self {
        Self { types, last: None }
    }

    /// Binds the next value of the signature.
    pub(crate) fn bind(&self, source: Source<'p>, ty: Option<Ty<'p>>) -> Self {
        let position = self.last.as_ref().map_or(0, |link| link.position + 1);
        let link = Link {
            position,
            binding: Binding { source, ty },
            earlier: self.last.clone(),
        };
        Self {
            types: self.types.clone(),
            last: Some(Rc::new(link)),
        }
    }

    /// Binds the next value to an expression that is read in `outer`.
    pub(crate) fn bind_expr(&self, expr: &'p Expr, outer: &Self) -> Self {
        let Binding { source, ty } = match expr.kind {
            ExprKind::Value(value) => outer.value(value),
            _ => Binding {
                source: Source::Expr(expr, outer.clone(), None),
                ty: None,
            },
        };
        self.bind(source, ty)
    }

    pub(crate) fn value(&self, value: ValueId) -> Binding<'p> {
        match self.links().find(|link| link.position == value.index()) {
            Some(link) => link.binding.clone(),
            None => Binding {
                source: Source::Value(value),
                ty: None,
            },
        }
    }

    fn links(&self) -> impl Iterator<Item = &Link<'p>> {
        std::iter::successors(self.last.as_deref(), |link| link.earlier.as_deref())
    }

    /// Whether a predicate means the same in both. Type arguments do not change its meaning.
    pub(super) fn binds_the_same(&self, other: &Self) -> bool {
        self.binds_the_same_within(other, &mut 256)
    }

    fn binds_the_same_within(&self, other: &Self, budget: &mut usize) -> bool {
        match (&self.last, &other.last) {
            (None, None) => return true,
            (Some(a), Some(b)) if Rc::ptr_eq(a, b) => return true,
            (Some(a), Some(b)) if a.position == b.position && *budget > 0 => *budget -= 1,
            _ => return false,
        }
        self.links()
            .zip(other.links())
            .all(|(a, b)| match (&a.binding.source, &b.binding.source) {
                (Source::Value(a), Source::Value(b)) => a == b,
                (Source::Expr(a, left, slot), Source::Expr(b, right, other_slot)) => {
                    std::ptr::eq(*a, *b)
                        && slot == other_slot
                        && left.binds_the_same_within(right, budget)
                }
                _ => false,
            })
    }
}
