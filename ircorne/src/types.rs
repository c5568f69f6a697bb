//! Types as a host writes them.

use crate::{AliasId, Expr, Origin, TypeId};

/// A built-in type whose values are compared by content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Primitive {
    /// Integers of any size.
    Int,
    /// `true` and `false`.
    Bool,
    /// Floating-point numbers, with one zero and one NaN that equals itself.
    Double,
    /// Unicode scalar values.
    Char,
    /// Sequences of characters.
    String,
}

/// A set of values. Bounds and predicates may mention the values in scope.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A built-in type.
    Primitive(Primitive),
    /// The type of a discarded value; every type is a subtype of it.
    Unit,
    /// The type of `null`.
    Null,
    /// Every value but `null`.
    Any,
    /// No value.
    Nothing,
    /// A type parameter, by position. In a method, the owner's parameters come before its own.
    Parameter(u32),
    /// A class, record, object, interface or datatype.
    Declared {
        /// The declaration.
        id: TypeId,
        /// The leading type arguments. In a body, the rest are inferred.
        arguments: Vec<Type>,
        /// Where the type was written.
        origin: Origin,
    },
    /// A use of an alias.
    Alias {
        /// The alias.
        id: AliasId,
        /// The leading type arguments; the rest follow from `values`.
        arguments: Vec<Type>,
        /// The value arguments.
        values: Vec<Expr>,
        /// Where the type was written.
        origin: Origin,
    },
    /// The integers between two bounds.
    Range {
        /// The least member, if there is a lower bound.
        low: Option<Box<Expr>>,
        /// The upper bound, if there is one.
        high: Option<Box<Expr>>,
        /// Whether `high` itself is left out.
        exclusive: bool,
    },
    /// The values of a type that satisfy a predicate on [`ExprKind::It`](crate::ExprKind::It).
    Refined(Box<Type>, Box<Expr>),
    /// The values of any of these types.
    Union(Vec<Type>),
    /// The values of all of these types.
    Intersection(Vec<Type>),
    /// Closures.
    Function {
        /// Whether a call is free of effects.
        pure: bool,
        /// What the closure accepts.
        parameters: Vec<Type>,
        /// What it returns.
        result: Box<Type>,
    },
}

impl Type {
    /// `Int`.
    pub const INT: Self = Self::Primitive(Primitive::Int);
    /// `Bool`.
    pub const BOOL: Self = Self::Primitive(Primitive::Bool);
    /// `String`.
    pub const STRING: Self = Self::Primitive(Primitive::String);

    fn range(low: Option<Expr>, high: Option<Expr>, exclusive: bool) -> Self {
        Self::Range {
            low: low.map(Box::new),
            high: high.map(Box::new),
            exclusive,
        }
    }

    /// `[low ..]`.
    pub fn at_least(low: impl Into<Expr>) -> Self {
        Self::range(Some(low.into()), None, false)
    }

    /// `[low .. high]`.
    pub fn between(low: impl Into<Expr>, high: impl Into<Expr>) -> Self {
        Self::range(Some(low.into()), Some(high.into()), false)
    }

    /// `[0 ..< length]`.
    pub fn index_below(length: impl Into<Expr>) -> Self {
        Self::range(Some(Expr::int(0)), Some(length.into()), true)
    }

    /// A declared type with these type arguments.
    pub fn declared(id: TypeId, arguments: impl Into<Vec<Type>>) -> Self {
        Self::Declared {
            id,
            arguments: arguments.into(),
            origin: Origin::default(),
        }
    }

    /// `self with predicate`.
    pub fn with(self, predicate: Expr) -> Self {
        Self::Refined(Box::new(self), Box::new(predicate))
    }

    /// `self?`.
    pub fn or_null(self) -> Self {
        Self::Union(vec![self, Self::Null])
    }

    /// Calls `visit` on each type that is a direct part of this one.
    pub fn for_each_part<'t>(&'t self, mut visit: impl FnMut(&'t Type)) {
        match self {
            Self::Declared {
                arguments: parts, ..
            }
            | Self::Alias {
                arguments: parts, ..
            }
            | Self::Union(parts)
            | Self::Intersection(parts) => parts.iter().for_each(visit),
            Self::Refined(base, _) => visit(base),
            Self::Function {
                parameters, result, ..
            } => {
                parameters.iter().for_each(&mut visit);
                visit(result);
            }
            _ => {}
        }
    }

    /// Calls `visit` on each expression that is a direct part of this type.
    pub fn for_each_expr<'t>(&'t self, mut visit: impl FnMut(&'t Expr)) {
        match self {
            Self::Alias { values, .. } => values.iter().for_each(visit),
            Self::Range { low, high, .. } => low.iter().chain(high).for_each(|bound| visit(bound)),
            Self::Refined(_, predicate) => visit(predicate),
            _ => {}
        }
    }
}
