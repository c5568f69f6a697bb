//! Definitions, and what they do with objects and cells.

use super::heap::{Reference, Shape};
use super::machine::Frame;
use super::{Fault, Interpreter, Reason, Run, Value};
use crate::{BinaryOp, FieldId, FunctionNames, Operation, TypeId, ValueId, display_type};

impl<'p> Interpreter<'p> {
    /// Computes any operation but a call.
    pub(super) fn operation(
        &mut self,
        frame: &Frame<'p>,
        result: ValueId,
        operation: &'p Operation,
    ) -> Run<Value> {
        match operation {
            Operation::Constant(constant) => self.constant(constant),
            Operation::Copy(source) => Ok(frame.get(*source).clone()),
            Operation::Object(id) => Ok(self.object(*id)),
            Operation::Unary(op, operand) => self
                .unary(*op, frame.get(*operand))
                .and_then(|value| self.fitting(value)),
            Operation::Binary(op, left, right) => {
                self.operator(*op, frame.get(*left), frame.get(*right))
            }
            Operation::Is(operand, id) => self.is(frame.get(*operand), *id).map(Value::Bool),
            Operation::Cast(operand, id) => self.cast(frame.get(*operand), *id),
            Operation::Convert(operand, target) => self.convert(frame.get(*operand), *target),
            Operation::HybridCast(operand) => self.hybrid_cast(frame, result, frame.get(*operand)),
            Operation::New { id, arguments, .. } => self.new_instance(*id, frame, arguments),
            Operation::ReadField(object, field) => self.read_field(frame.get(*object), *field),
            Operation::Closure(_) => self.capture(frame, result, operation),
            Operation::NewCell { initial, .. } => {
                let cell = self.capture(frame, result, operation)?;
                self.write_cell(&cell, frame.get(*initial)).map(|()| cell)
            }
            Operation::ReadCell(cell) => Ok(self
                .cell(frame.get(*cell))?
                .slots()
                .last()
                .cloned()
                .unwrap_or_default()),
            Operation::Call { .. } => {
                Err(self.fault(Fault::IllTyped, "a call is not computed in one step"))
            }
        }
    }

    fn operator(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Run<Value> {
        self.binary(op, left, right)
            .and_then(|value| self.fitting(value))
    }

    /// Passes on the result of arithmetic, unless it overflows.
    fn fitting(&self, result: Value) -> Run<Value> {
        if let (Some(bits), Value::Int(number), false) =
            (self.options.overflow_bits, &result, self.in_type)
        {
            // The least number of a width has the magnitude of the greatest, plus one.
            let magnitude = if number.is_negative() {
                (number + &1.into()).bits()
            } else {
                number.bits()
            };
            if magnitude >= u64::from(bits) {
                return Err(self.fault(
                    Fault::Overflow,
                    format!("{} does not fit {bits} bits", self.show(&result)),
                ));
            }
        }
        Ok(result)
    }

    pub(super) fn allocate(&mut self, shape: Shape, slots: Vec<Value>) -> Run<Value> {
        self.make_room(size_of_val(&slots[..]))?;
        Ok(self.heap.allocate(shape, slots))
    }

    pub(super) fn object(&mut self, id: TypeId) -> Value {
        let make = || self.heap.allocate(Shape::Instance(id), Vec::new());
        self.objects.entry(id).or_insert_with(make).clone()
    }

    fn new_instance(&mut self, id: TypeId, frame: &Frame<'p>, arguments: &[ValueId]) -> Run<Value> {
        let instance = self.allocate(Shape::Instance(id), frame.all(arguments))?;
        for (index, argument) in arguments.iter().enumerate() {
            self.monitor(|run| run.field_type(id, index, &instance, frame.get(*argument)))?;
        }
        Ok(instance)
    }

    pub(super) fn instance<'v>(&self, value: &'v Value) -> Run<(&'v Reference, TypeId)> {
        if let Value::Reference(reference) = value
            && let Shape::Instance(id) = reference.shape()
        {
            return Ok((reference, id));
        }
        Err(self.unfit(value, "an object"))
    }

    /// Whether a value is an object of a type that is, or extends, `wanted`.
    pub(super) fn extends(&mut self, value: &Value, wanted: TypeId) -> Run<bool> {
        match value {
            Value::Reference(reference) => match reference.shape() {
                Shape::Instance(id) => Ok(id == wanted || self.lineage(id)?.contains(&wanted)),
                Shape::Closure(..) | Shape::Cell(..) => Ok(false),
            },
            _ => Ok(false),
        }
    }

    pub(super) fn is(&mut self, value: &Value, wanted: TypeId) -> Run<bool> {
        if *value == Value::Null {
            return Err(self.unfit(value, "an object"));
        }
        self.extends(value, wanted)
    }

    fn cast(&mut self, value: &Value, id: TypeId) -> Run<Value> {
        if self.is(value, id)? {
            return Ok(value.clone());
        }
        let (value, wanted) = (
            self.show(value),
            self.program.types[id.index()].name.to_string(),
        );
        let message = format!("`as` failed: {value} is not of type `{wanted}`");
        Err(self.stop(Reason::FailedCast { value, wanted }, message))
    }

    fn hybrid_cast(&mut self, frame: &Frame<'p>, result: ValueId, value: &Value) -> Run<Value> {
        let target = self.checks.casts.get(&(frame.function, result));
        let target = target
            .ok_or_else(|| self.fault(Fault::UncheckedCast, "this `!!` has no target type"))?;
        if self.has_type(value, target, frame.scope())? {
            return Ok(value.clone());
        }
        let names = FunctionNames::new(
            self.program,
            &self.program.functions[frame.function.index()],
        );
        let (value, wanted) = (self.show(value), display_type(self.program, target, &names));
        let message = format!("`!!` failed: {value} is not of type `{wanted}`");
        Err(self.stop(Reason::FailedHybridCast { value, wanted }, message))
    }

    fn holder<'v>(&self, object: &'v Value, field: FieldId) -> Run<&'v Reference> {
        let (reference, id) = self.instance(object)?;
        if id != field.owner || field.index as usize >= reference.slots().len() {
            return Err(self.unfit(object, "the owner of another type's field"));
        }
        Ok(reference)
    }

    pub(super) fn read_field(&self, object: &Value, field: FieldId) -> Run<Value> {
        Ok(self.holder(object, field)?.slots()[field.index as usize].clone())
    }

    pub(super) fn write_field(&mut self, object: &Value, field: FieldId, value: &Value) -> Run {
        let (holder, index) = (self.holder(object, field)?, field.index as usize);
        self.monitor(|run| run.field_type(field.owner, index, object, value))?;
        self.heap.set_slot(holder, index, value.clone());
        Ok(())
    }

    fn cell<'v>(&self, value: &'v Value) -> Run<&'v Reference> {
        match value {
            Value::Reference(cell) if matches!(cell.shape(), Shape::Cell(..)) => Ok(cell),
            _ => Err(self.unfit(value, "a cell")),
        }
    }

    pub(super) fn write_cell(&mut self, cell: &Value, value: &Value) -> Run {
        let cell = self.cell(cell)?;
        self.monitor(|run| run.cell_type(cell, value))?;
        let content = cell.slots().len() - 1;
        self.heap.set_slot(cell, content, value.clone());
        Ok(())
    }
}
