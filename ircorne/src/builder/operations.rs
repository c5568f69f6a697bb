//! Instructions that do not branch.

use super::{FunctionBuilder, Variable};
use crate::{
    BinaryOp, Callee, Constant, FieldId, FunctionId, InstructionKind, Integer, Name, Operation,
    Primitive, Type, TypeId, UnaryOp, ValueId,
};

/// What a [`FunctionBuilder`] takes as an operand. Values, variables, integers, Booleans and
/// strings convert to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operand {
    /// A value, as it is.
    Value(ValueId),
    /// A variable, which is [read](FunctionBuilder::read). A failed read fails the function.
    Variable(Variable),
    /// A literal.
    Constant(Constant),
}

macro_rules! operand_from {
    ($($source:ty => $convert:expr,)*) => {$(
        impl From<$source> for Operand {
            fn from(source: $source) -> Self {
                $convert(source)
            }
        }
    )*};
}

operand_from! {
    ValueId => Self::Value,
    Variable => Self::Variable,
    Constant => Self::Constant,
    Integer => |number| Self::Constant(Constant::Int(number)),
    i64 => |number| Self::from(Integer::from(number)),
    bool => |truth| Self::Constant(Constant::Bool(truth)),
    &str => |text| Self::Constant(Constant::String(Name::from(text))),
}

impl FunctionBuilder {
    /// The value of an operand: emits the literal, or reads the variable.
    pub fn value(&mut self, operand: impl Into<Operand>) -> ValueId {
        match operand.into() {
            Operand::Value(value) => value,
            Operand::Constant(constant) => self.define(Operation::Constant(constant)),
            Operand::Variable(variable) => self.read(variable).unwrap_or_else(|error| {
                self.fail(error.kind);
                self.new_value(None, self.origin)
            }),
        }
    }

    /// Emits any operation, such as a call with explicit type arguments.
    pub fn define(&mut self, operation: Operation) -> ValueId {
        self.define_named(None, operation)
    }

    /// Emits an operation whose result messages call `name`.
    pub fn define_as(&mut self, name: impl Into<Name>, operation: Operation) -> ValueId {
        self.define_named(Some(name.into()), operation)
    }

    /// A use of `value` at the current origin, under the same name.
    pub fn copy(&mut self, value: ValueId) -> ValueId {
        let name = self.values.get(value.index()).and_then(|v| v.name.clone());
        self.define_named(name, Operation::Copy(value))
    }

    /// The one instance of an object type.
    pub fn object(&mut self, id: TypeId) -> ValueId {
        self.define(Operation::Object(id))
    }

    /// `op operand`.
    pub fn unary(&mut self, op: UnaryOp, operand: impl Into<Operand>) -> ValueId {
        self.define_from(operand, |operand| Operation::Unary(op, operand))
    }

    /// `left op right`. To short-circuit `&&` or `||`, use [`if_value`](Self::if_value).
    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> ValueId {
        let left = self.value(left);
        self.define_from(right, |right| Operation::Binary(op, left, right))
    }

    /// `operand is id`.
    pub fn is(&mut self, operand: impl Into<Operand>, id: TypeId) -> ValueId {
        self.define_from(operand, |operand| Operation::Is(operand, id))
    }

    /// `operand as id`: a downcast that is checked at run time.
    pub fn cast(&mut self, operand: impl Into<Operand>, id: TypeId) -> ValueId {
        self.define_from(operand, |operand| Operation::Cast(operand, id))
    }

    /// `operand as target`: a conversion between primitives.
    pub fn convert(&mut self, operand: impl Into<Operand>, target: Primitive) -> ValueId {
        self.define_from(operand, |operand| Operation::Convert(operand, target))
    }

    /// `operand!!`.
    pub fn hybrid_cast(&mut self, operand: impl Into<Operand>) -> ValueId {
        self.define_from(operand, Operation::HybridCast)
    }

    /// Calls a function that has no owner.
    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> ValueId {
        self.define_call(Callee::Function(function), arguments)
    }

    /// Calls the method or the accessor `name`.
    pub fn call_method(
        &mut self,
        receiver: impl Into<Operand>,
        name: impl Into<Name>,
        arguments: &[Operand],
    ) -> ValueId {
        let receiver = self.value(receiver);
        self.define_call(Callee::Method(receiver, name.into()), arguments)
    }

    /// Calls a closure.
    pub fn call_closure(&mut self, closure: impl Into<Operand>, arguments: &[Operand]) -> ValueId {
        let closure = self.value(closure);
        self.define_call(Callee::Closure(closure), arguments)
    }

    /// A new instance of a class or a record, with one argument for each field.
    pub fn instantiate(&mut self, id: TypeId, arguments: &[Operand]) -> ValueId {
        let arguments = self.values_of(arguments);
        self.define(Operation::New {
            id,
            type_arguments: Vec::new(),
            arguments,
        })
    }

    /// The current content of a field.
    pub fn read_field(&mut self, object: impl Into<Operand>, field: FieldId) -> ValueId {
        self.define_from(object, |object| Operation::ReadField(object, field))
    }

    /// Stores into a mutable field.
    pub fn write_field(
        &mut self,
        object: impl Into<Operand>,
        field: FieldId,
        value: impl Into<Operand>,
    ) {
        let write = InstructionKind::WriteField {
            object: self.value(object),
            field,
            value: self.value(value),
        };
        self.emit(write, self.origin);
    }

    /// A variable that closures can assign. Every content must fit `declared`, if given.
    pub fn new_cell(
        &mut self,
        name: impl Into<Name>,
        declared: Option<Type>,
        initial: impl Into<Operand>,
    ) -> ValueId {
        let (initial, declared) = (self.value(initial), declared.map(Box::new));
        self.define_as(name, Operation::NewCell { initial, declared })
    }

    /// The current content of a cell.
    pub fn read_cell(&mut self, cell: impl Into<Operand>) -> ValueId {
        self.define_from(cell, Operation::ReadCell)
    }

    /// Stores into a cell.
    pub fn write_cell(&mut self, cell: impl Into<Operand>, value: impl Into<Operand>) {
        let (cell, value) = (self.value(cell), self.value(value));
        self.emit(InstructionKind::WriteCell { cell, value }, self.origin);
    }

    /// Requires the checker to prove that `value` has the type.
    pub fn ascribe(&mut self, value: impl Into<Operand>, ty: Type) {
        let value = self.value(value);
        self.emit(InstructionKind::Ascribe(value, Box::new(ty)), self.origin);
    }

    /// Lets the checker take a condition on trust from here on.
    pub fn assume(&mut self, condition: impl Into<Operand>) {
        let condition = self.value(condition);
        self.emit(InstructionKind::Assume(condition), self.origin);
    }

    /// Requires the checker to prove a condition.
    pub fn assert(&mut self, condition: impl Into<Operand>) {
        let condition = self.value(condition);
        self.emit(InstructionKind::Assert(condition), self.origin);
    }

    pub(super) fn define_named(&mut self, name: Option<Name>, operation: Operation) -> ValueId {
        let value = self.new_value(name, self.origin);
        self.emit(InstructionKind::Define(value, operation), self.origin);
        value
    }

    fn define_from(
        &mut self,
        operand: impl Into<Operand>,
        operation: impl FnOnce(ValueId) -> Operation,
    ) -> ValueId {
        let operand = self.value(operand);
        self.define(operation(operand))
    }

    fn define_call(&mut self, callee: Callee<ValueId>, arguments: &[Operand]) -> ValueId {
        let arguments = self.values_of(arguments);
        self.define(Operation::Call {
            callee,
            type_arguments: Vec::new(),
            arguments,
        })
    }

    fn values_of(&mut self, operands: &[Operand]) -> Vec<ValueId> {
        let value = |operand: &Operand| self.value(operand.clone());
        operands.iter().map(value).collect()
    }
}
