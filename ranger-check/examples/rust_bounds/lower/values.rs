//! How a Rust value is carried in the IR, and what its type says of it.

use ranger_check::ir::BinaryOp::{And, Equal, GreaterOrEqual, LessOrEqual, NotEqual, Or};
use ranger_check::ir::{Integer, Operand, UnaryOp, ValueId};

use super::{Check, Lowering};
use crate::types::{Extent, Int, Ty};

#[derive(Clone)]
pub(super) struct Value {
    pub(super) ty: Ty,
    /// What [`Carrier`] says.
    pub(super) ir: ValueId,
    /// Where a sequence or the target of a `&mut` lies, if it is reached from a variable.
    pub(super) place: Option<Place>,
    /// The length of every element, for `vec![row; n]`.
    pub(super) row_length: Option<ValueId>,
}

impl Value {
    pub(super) fn new(ty: Ty, ir: ValueId) -> Self {
        Self {
            ty,
            ir,
            place: None,
            row_length: None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// A number that stands for the place. Two places with different numbers may still overlap.
    pub(super) identity: ValueId,
    /// Whether it lies behind a shared reference, so that no write can change it.
    pub(super) is_frozen: bool,
}

/// What the IR holds for a value of some type.
pub(super) enum Carrier {
    Int(Int),
    Bool,
    Length(Extent, Ty),
    /// A constant without meaning.
    Nothing,
}

impl Lowering<'_> {
    pub(super) fn carrier(&self, ty: &Ty) -> Carrier {
        if let Ty::Sequence(extent, element) = self.types.peeled(ty) {
            return Carrier::Length(extent.clone(), Ty::clone(element));
        }
        match self.types.shallow(ty) {
            Ty::Bool => Carrier::Bool,
            // What a shared reference points to cannot change while it lives.
            Ty::Shared(target) => self.carrier(target),
            other => self.types.int(other).map_or(Carrier::Nothing, Carrier::Int),
        }
    }

    /// A value that no run reads.
    pub(super) fn placeholder(&mut self, ty: &Ty) -> Value {
        let ir = match self.carrier(ty) {
            Carrier::Bool => self.builder.value(false),
            _ => self.builder.value(0),
        };
        Value::new(ty.clone(), ir)
    }

    pub(super) fn unit(&mut self) -> Value {
        self.placeholder(&Ty::UNIT)
    }

    pub(super) fn number(&mut self, ty: Ty, number: impl Into<Integer>) -> Value {
        Value::new(ty, self.builder.value(number.into()))
    }

    pub(super) fn any_number(&mut self) -> ValueId {
        self.builder.call(self.externals.unknown, &[])
    }

    /// Any value of a type.
    pub(super) fn unknown(&mut self, ty: &Ty) -> Value {
        self.load(ty, None)
    }

    /// The value that lies in a place now.
    pub(super) fn load(&mut self, ty: &Ty, place: Option<Place>) -> Value {
        let ir = match self.carrier(ty) {
            Carrier::Nothing => self.builder.value(0),
            Carrier::Bool => {
                let content = self.content(place);
                self.builder.binary(NotEqual, content, 0)
            }
            Carrier::Int(_) => self.content(place),
            Carrier::Length(Extent::Array(length), _) => self.builder.value(length),
            // Whatever could change the length of an element is refused, so no write counts here.
            Carrier::Length(..) => match place {
                Some(it) => self
                    .builder
                    .call(self.externals.length, &[it.identity.into()]),
                None => self.any_number(),
            },
        };
        let value = Value {
            place,
            ..Value::new(ty.clone(), ir)
        };
        self.assume_type(&value);
        value
    }

    fn content(&mut self, place: Option<Place>) -> ValueId {
        let Some(place) = place.filter(|_| self.plan.tracks_elements) else {
            return self.any_number();
        };
        let memory = match place.is_frozen {
            true => Operand::from(0),
            false => self.memory.into(),
        };
        let arguments = [place.identity.into(), memory];
        self.builder.call(self.externals.content, &arguments)
    }

    /// Forgets the content of every place that is not frozen.
    pub(super) fn note_write(&mut self) {
        if self.plan.tracks_elements {
            let memory = self.any_number();
            self.builder.assign(self.memory, memory);
        }
    }

    /// Follows one reference.
    pub(super) fn dereference(&mut self, value: Value) -> Option<Value> {
        let is_sequence = matches!(self.carrier(&value.ty), Carrier::Length(..));
        match self.types.shallow(&value.ty).clone() {
            Ty::Mutable(target) if !is_sequence => {
                self.lowered.reads_elements = true;
                Some(self.load(&target, value.place))
            }
            Ty::Shared(target) | Ty::Mutable(target) => Some(Value {
                ty: Ty::clone(&target),
                ..value
            }),
            _ => None,
        }
    }

    /// Follows every reference, as operators and method calls do.
    pub(super) fn peel(&mut self, mut value: Value) -> Value {
        while let Some(target) = self.dereference(value.clone()) {
            value = target;
        }
        value
    }

    /// The value as one of a type that it coerces to.
    pub(super) fn coerce(&mut self, value: Value, ty: &Ty) -> Value {
        self.types.unify(ty, &value.ty);
        match (self.carrier(&value.ty), self.carrier(ty)) {
            // For instance, a `&mut` has become a `&`, whose target the IR holds.
            (Carrier::Nothing, _) | (_, Carrier::Nothing) => self.unknown(ty),
            _ => Value {
                ty: ty.clone(),
                ..value
            },
        }
    }

    pub(super) fn assume_type(&mut self, value: &Value) {
        let (low, high) = match self.carrier(&value.ty) {
            Carrier::Int(int) => (int.min(), int.max()),
            Carrier::Length(Extent::Slice | Extent::Vec, element) => {
                (Integer::ZERO, self.types.longest(&element))
            }
            _ => return,
        };
        let is_within = self.is_between(value.ir, low, high);
        self.builder.assume(is_within);
    }

    fn is_between(&mut self, number: ValueId, low: Integer, high: Integer) -> ValueId {
        let above = self.builder.binary(GreaterOrEqual, number, low);
        let below = self.builder.binary(LessOrEqual, number, high);
        self.builder.binary(And, above, below)
    }

    pub(super) fn assume_if(&mut self, premise: ValueId, conclusion: ValueId) {
        let otherwise = self.builder.unary(UnaryOp::Not, premise);
        let implication = self.builder.binary(Or, otherwise, conclusion);
        self.builder.assume(implication);
    }

    /// The result of arithmetic whose overflow panics in one build and wraps around in another.
    pub(super) fn overflowing(&mut self, exact: Value, int: Int) -> Value {
        if self.plan.overflow_wraps {
            return self.wrapping(exact, int);
        }
        self.operations += 1;
        self.assume_type(&exact);
        exact
    }

    /// An exact result, brought into its type as `as` does.
    pub(super) fn wrapping(&mut self, exact: Value, int: Int) -> Value {
        self.operations += 1;
        let fits = self.is_between(exact.ir, int.min(), int.max());
        if !self.plan.may_wrap.contains(&self.operations) {
            self.assert(fits, Check::Fits(self.operations));
            return exact;
        }
        let wrapped = self.unknown(&exact.ty);
        let is_exact = self.builder.binary(Equal, wrapped.ir, exact.ir);
        self.assume_if(fits, is_exact);
        wrapped
    }
}
