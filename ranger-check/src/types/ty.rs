//! Types with aliases expanded and type arguments substituted.

use std::rc::Rc;

use ircorne::{Primitive, Type, TypeId};
use smallvec::SmallVec;

use super::Env;

/// How many nodes the type of a value may have. Generic calls can double a type at each step.
const MOST_NODES: usize = 4000;

#[derive(Clone)]
pub(crate) enum Ty<'p> {
    Primitive(Primitive),
    Unit,
    Null,
    Any,
    Nothing,
    /// A type parameter of the declaration that is being checked.
    Parameter(u32),
    Declared(TypeId, Rc<[Ty<'p>]>),
    Function(Rc<FunctionTy<'p>>),
    Union(Rc<[Ty<'p>]>),
    Intersection(Rc<[Ty<'p>]>),
    Refined(Rc<(Ty<'p>, Refinement<'p>)>),
    Cell(Rc<Ty<'p>>),
    /// A type that inference has yet to find.
    Unknown(u32),
    /// Stands in for a type that was reported as wrong, and fits everything.
    Error,
}

pub(crate) struct FunctionTy<'p> {
    pub(crate) pure: bool,
    pub(crate) parameters: Vec<Ty<'p>>,
    pub(crate) result: Ty<'p>,
}

#[derive(Clone)]
pub(crate) enum Refinement<'p> {
    /// The bounds of a [`Type::Range`] or the predicate of a [`Type::Refined`]. It carries its
    /// environment instead of being substituted into, so nothing can be captured.
    Written(&'p Type, Env<'p>),
    /// A place where shape inference leaves the refinement open.
    Hole,
    /// The predicate that guess and verify finds for this site.
    Inferred(usize),
}

impl<'p> Ty<'p> {
    pub(crate) const INT: Self = Self::Primitive(Primitive::Int);
    pub(crate) const BOOL: Self = Self::Primitive(Primitive::Bool);
    pub(crate) const STRING: Self = Self::Primitive(Primitive::String);
    /// Everything is a subtype of `Unit`, and nothing is known of a `Unit`.
    pub(crate) const TOP: Self = Self::Unit;

    pub(crate) fn refined(self, refinement: Refinement<'p>) -> Self {
        Self::Refined(Rc::new((self, refinement)))
    }

    pub(crate) fn function(pure: bool, parameters: Vec<Self>, result: Self) -> Self {
        Self::Function(Rc::new(FunctionTy {
            pure,
            parameters,
            result,
        }))
    }

    pub(crate) fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let mut distinct = SmallVec::new();
        for member in members {
            member
                .alternatives()
                .iter()
                .for_each(|it| it.add_to(&mut distinct));
        }
        Self::combined(distinct, Self::Nothing, Self::Union)
    }

    pub(crate) fn intersection(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut distinct = SmallVec::new();
        parts
            .into_iter()
            .for_each(|part| part.add_to(&mut distinct));
        Self::combined(distinct, Self::TOP, Self::Intersection)
    }

    fn add_to(&self, distinct: &mut SmallVec<[Self; 4]>) {
        if !distinct.iter().any(|known| known.same(self)) {
            distinct.push(self.clone());
        }
    }

    fn combined(mut types: SmallVec<[Self; 4]>, none: Self, many: fn(Rc<[Self]>) -> Self) -> Self {
        if types.len() > 1 {
            many(types.into_iter().collect())
        } else {
            types.pop().unwrap_or(none)
        }
    }

    /// The members of a union, none for `Nothing`, or else the type itself.
    pub(crate) fn alternatives(&self) -> &[Self] {
        match self {
            Self::Union(members) => members,
            Self::Nothing => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether this is a union with both `Null` and a type parameter in it.
    pub(crate) fn is_optional_parameter(&self) -> bool {
        let has = |test: fn(&Self) -> bool| self.alternatives().iter().any(test);
        has(|it| matches!(it, Self::Null)) && has(|it| matches!(it, Self::Parameter(_)))
    }

    /// The type without the refinements on the value itself. Those in type arguments stay.
    pub(crate) fn stripped(&self) -> Self {
        match self {
            Self::Refined(refined) => refined.0.stripped(),
            Self::Union(members) if self.is_refined() => {
                Self::union(members.iter().map(Self::stripped))
            }
            Self::Intersection(parts) if self.is_refined() => {
                Self::intersection(parts.iter().map(Self::stripped))
            }
            _ => self.clone(),
        }
    }

    /// Whether there is a refinement on the value itself.
    pub(crate) fn is_refined(&self) -> bool {
        match self {
            Self::Refined(_) => true,
            Self::Union(parts) | Self::Intersection(parts) => parts.iter().any(Self::is_refined),
            _ => false,
        }
    }

    /// The type with each of its direct parts replaced.
    pub(crate) fn map(&self, mut replace: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Declared(id, parts) => Self::Declared(*id, parts.iter().map(replace).collect()),
            Self::Union(members) => Self::union(members.iter().map(replace)),
            Self::Intersection(parts) => Self::intersection(parts.iter().map(replace)),
            Self::Refined(refined) => replace(&refined.0).refined(refined.1.clone()),
            Self::Cell(content) => Self::Cell(Rc::new(replace(content))),
            Self::Function(function) => {
                let parameters = function.parameters.iter().map(&mut replace).collect();
                Self::function(function.pure, parameters, replace(&function.result))
            }
            _ => self.clone(),
        }
    }

    /// The types that are direct parts of this one.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let (many, one): (&[Self], _) = match self {
            Self::Declared(_, parts) | Self::Union(parts) | Self::Intersection(parts) => {
                (parts, None)
            }
            Self::Function(function) => (&function.parameters, Some(&function.result)),
            Self::Refined(refined) => (&[], Some(&refined.0)),
            Self::Cell(content) => (&[], Some(&**content)),
            _ => (&[], None),
        };
        many.iter().chain(one)
    }

    /// The type without any refinement, at any depth.
    pub(crate) fn erased(&self) -> Self {
        match self {
            Self::Refined(refined) => refined.0.erased(),
            _ => self.map(Self::erased),
        }
    }

    pub(crate) fn is_too_large(&self) -> bool {
        fn fits(ty: &Ty, budget: &mut usize) -> bool {
            *budget = budget.saturating_sub(1);
            *budget > 0 && ty.parts().all(|part| fits(part, budget))
        }
        !fits(self, &mut { MOST_NODES })
    }

    /// Whether the types are plainly equal. Where this says no, they may still be equivalent.
    pub(crate) fn same(&self, other: &Self) -> bool {
        self.same_within(other, &mut (4 * MOST_NODES))
    }

    fn same_within(&self, other: &Self, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        let mut pairwise = |left: &[Self], right: &[Self]| {
            left.len() == right.len()
                && (std::ptr::eq(left, right)
                    || left
                        .iter()
                        .zip(right)
                        .all(|(a, b)| *budget > 0 && a.same_within(b, budget)))
        };
        let one = std::slice::from_ref;
        match (self, other) {
            (Self::Primitive(a), Self::Primitive(b)) => a == b,
            (Self::Parameter(a), Self::Parameter(b)) | (Self::Unknown(a), Self::Unknown(b)) => {
                a == b
            }
            (Self::Declared(a, left), Self::Declared(b, right)) => a == b && pairwise(left, right),
            (Self::Union(a), Self::Union(b)) | (Self::Intersection(a), Self::Intersection(b)) => {
                a.len() == b.len() && a.iter().all(|a| b.iter().any(|b| pairwise(one(a), one(b))))
            }
            (Self::Function(a), Self::Function(b)) => {
                a.pure == b.pure
                    && pairwise(&a.parameters, &b.parameters)
                    && pairwise(one(&a.result), one(&b.result))
            }
            (Self::Refined(a), Self::Refined(b)) => {
                a.1.same(&b.1) && pairwise(one(&a.0), one(&b.0))
            }
            (Self::Cell(a), Self::Cell(b)) => pairwise(one(a), one(b)),
            (Self::Unit, Self::Unit)
            | (Self::Null, Self::Null)
            | (Self::Any, Self::Any)
            | (Self::Nothing, Self::Nothing)
            | (Self::Error, Self::Error) => true,
            _ => false,
        }
    }
}

impl Refinement<'_> {
    fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Written(a, left), Self::Written(b, right)) => {
                std::ptr::eq(*a, *b) && left.binds_the_same(right)
            }
            (Self::Inferred(a), Self::Inferred(b)) => a == b,
            (Self::Hole, Self::Hole) => true,
            _ => false,
        }
    }
}
