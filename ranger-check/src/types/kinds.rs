//! The kinds of value that exist at run time, and which of them a type admits.

use ircorne::{Primitive, Type};

use super::{Env, Ty, Typing};
use crate::index::Member;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Null,
    Int,
    Bool,
    Double,
    Char,
    String,
    Unit,
    Object,
    Closure,
    /// A primitive that this checker does not know.
    Other,
}

impl From<Primitive> for Kind {
    fn from(primitive: Primitive) -> Self {
        match primitive {
            Primitive::Int => Self::Int,
            Primitive::Bool => Self::Bool,
            Primitive::Double => Self::Double,
            Primitive::Char => Self::Char,
            Primitive::String => Self::String,
            _ => Self::Other,
        }
    }
}

const KINDS: [Kind; 10] = {
    use Kind::*;
    [
        Null, Int, Bool, Double, Char, String, Unit, Object, Closure, Other,
    ]
};

/// A set of kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kinds(u16);

impl Kinds {
    const NONE: Self = Self(0);
    const ALL: Self = Self((1 << KINDS.len()) - 1);

    fn only(kind: Kind) -> Self {
        Self(1 << kind as u16)
    }

    pub(crate) fn admits(self, kind: Kind) -> bool {
        self.overlaps(Self::only(kind))
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// Whether a value of these kinds can have an identity.
    pub(crate) fn admits_references(self) -> bool {
        self.admits(Kind::Object) || self.admits(Kind::Closure)
    }

    pub(crate) fn without_null(self) -> Self {
        Self(self.0 & !Self::only(Kind::Null).0)
    }

    pub(crate) fn single(self) -> Option<Kind> {
        self.0
            .is_power_of_two()
            .then(|| KINDS[self.0.trailing_zeros() as usize])
    }
}

impl<'p> Typing<'p> {
    /// Whether both types have values, but of no common kind.
    pub(crate) fn exclude_each_other(&self, one: &Ty<'p>, other: &Ty<'p>) -> bool {
        let (one, other) = (self.kinds(one), self.kinds(other));
        !one.is_empty() && !other.is_empty() && !one.overlaps(other)
    }

    /// The one kind that a member returns, whatever its type arguments are.
    pub(crate) fn result_kind(&self, member: Member) -> Option<Kind> {
        let result = match member {
            Member::Method(id) => &self.index.function(id).result,
            Member::Accessor(field) => {
                &self.index.declaration(field.owner).fields[field.index as usize].ty
            }
        };
        self.declared_kind(member, result)
    }

    /// The one kind that a type in a member's signature admits, whatever its type arguments are.
    pub(crate) fn declared_kind(&self, member: Member, ty: &'p Type) -> Option<Kind> {
        let count = match (ty, member) {
            (Type::Primitive(primitive), _) => return Some((*primitive).into()),
            (Type::Range { .. }, _) => return Some(Kind::Int),
            (Type::Declared { .. }, _) => return Some(Kind::Object),
            (_, Member::Accessor(field)) => {
                self.index.declaration(field.owner).type_parameters.len()
            }
            (_, Member::Method(id)) => {
                let function = self.index.function(id);
                self.index.inherited_type_parameters(function) + function.type_parameters.len()
            }
        };
        let generic = Env::local(vec![Ty::TOP; count].into());
        self.kinds(&self.lower(ty, &generic)).single()
    }

    pub(crate) fn kinds(&self, ty: &Ty<'p>) -> Kinds {
        match ty {
            Ty::Primitive(primitive) => Kinds::only((*primitive).into()),
            Ty::Null => Kinds::only(Kind::Null),
            Ty::Declared(..) | Ty::Cell(_) => Kinds::only(Kind::Object),
            Ty::Function(_) => Kinds::only(Kind::Closure),
            Ty::Any => Kinds::ALL.without_null(),
            Ty::Nothing => Kinds::NONE,
            Ty::Parameter(parameter) if self.step() => self.kinds(&self.upper_bound(*parameter)),
            Ty::Refined(refined) => self.kinds(&refined.0),
            Ty::Union(members) => Kinds(members.iter().fold(0, |all, it| all | self.kinds(it).0)),
            Ty::Intersection(parts) => {
                Kinds(parts.iter().fold(!0, |all, it| all & self.kinds(it).0))
            }
            Ty::Unit | Ty::Parameter(_) | Ty::Unknown(_) | Ty::Error => Kinds::ALL,
        }
    }
}
