//! Dispatches each instruction to its rule.

use ircorne::{
    BinaryOp, Constant, Diagnostic, Instruction, InstructionKind, Operation, Type, UnaryOp, ValueId,
};
use ranger_smt::Term;

use super::{Role, Val, Walker};
use crate::codes;
use crate::types::Ty;

impl<'p> Walker<'p> {
    pub(super) fn instruction(&mut self, instruction: &'p Instruction) {
        self.origin = instruction.origin;
        match &instruction.kind {
            InstructionKind::Define(id, operation) => {
                let value = self.operation(*id, operation);
                // An operation without a value has been reported.
                let value = value.unwrap_or_else(|| self.unconstrained(&Ty::Error));
                self.define(*id, value);
                self.require_no_overflow(*id, operation);
            }
            InstructionKind::Ascribe(value, ty) => self.ascription(*value, ty),
            &InstructionKind::WriteField {
                object,
                field,
                value,
            } => self.write_field(object, field, value),
            &InstructionKind::WriteCell { cell, value } => self.write_cell(cell, value),
            InstructionKind::Assume(condition) => {
                let fact = self.condition(*condition);
                self.learn(fact);
            }
            InstructionKind::Assert(condition) => {
                let (claim, subject) = (self.condition(*condition), self.subject(*condition));
                self.require(claim, Role::Assertion, Some(subject));
            }
            InstructionKind::If(branch) => self.conditional(branch),
            InstructionKind::Loop(repeat) => self.repeat(repeat),
            _ => self.error(&codes::INVALID_IR, "this instruction is not supported"),
        }
    }

    fn operation(&mut self, id: ValueId, operation: &'p Operation) -> Option<Val<'p>> {
        Some(match operation {
            Operation::Constant(constant) => self.constant(constant),
            Operation::Copy(source) => self.value(*source),
            Operation::Object(id) => self.instance(*id),
            Operation::Unary(op, operand) => {
                let operand = self.subject(*operand);
                self.unary(*op, operand, true)
            }
            Operation::Binary(op, left, right) => {
                let [left, right] = [*left, *right].map(|operand| self.subject(operand));
                self.binary(*op, left, right, true)
            }
            Operation::Is(operand, tested) => {
                let subject = self.subject(*operand);
                self.check_testable(&subject, *tested, "is");
                self.type_test(&subject.value, *tested)
            }
            Operation::Cast(operand, target) => self.cast(*operand, *target),
            Operation::Convert(operand, target) => self.convert(*operand, *target),
            Operation::HybridCast(operand) => self.hybrid_cast(id, *operand)?,
            Operation::Call {
                callee,
                type_arguments,
                arguments,
            } => self.call(id, callee, type_arguments, arguments)?,
            Operation::New {
                id: class,
                type_arguments,
                arguments,
            } => self.instantiate(id, *class, type_arguments, arguments)?,
            Operation::ReadField(object, field) => self.read_field(*object, *field),
            Operation::Closure(closure) => self.closure(id, closure),
            Operation::NewCell { initial, declared } => {
                self.new_cell(id, *initial, declared.as_deref())
            }
            Operation::ReadCell(cell) => self.read_cell(*cell),
            _ => {
                self.error(&codes::INVALID_IR, "this operation is not supported");
                return None;
            }
        })
    }

    /// Rule **ascription**. The value keeps its own type, which is at least as precise.
    fn ascription(&mut self, value: ValueId, ty: &'p Type) {
        let (ty, subject) = (self.annotation(ty), self.subject(value));
        self.annotated.insert(self.root(value));
        self.require_type(subject, &ty, Role::Annotation);
    }

    fn require_no_overflow(&mut self, id: ValueId, operation: &Operation) {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        let can_overflow = matches!(
            operation,
            Operation::Constant(Constant::Int(_))
                | Operation::Unary(UnaryOp::Negate, _)
                | Operation::Binary(Add | Subtract | Multiply | Divide, ..)
        );
        if self.overflow.is_none() || !can_overflow {
            return;
        }
        let subject = self.subject(id);
        if subject.value.ty.same(&Ty::INT) {
            let fits = self.fits(subject.value.payload);
            if fits != Term::TRUE || !matches!(operation, Operation::Constant(_)) {
                self.require(fits, Role::Overflow, Some(subject));
            }
        }
    }

    /// The truth of a value that is required to be a Boolean.
    pub(super) fn condition(&mut self, value: ValueId) -> Term {
        let subject = self.subject(value);
        let truth = self.truth(&subject.value);
        self.require_type(subject, &Ty::BOOL, Role::Condition);
        truth
    }

    /// Notes an effect, which is an error in pure code. `what` completes "pure code cannot".
    pub(super) fn effect(&mut self, what: impl FnOnce() -> String) {
        self.frame.has_effect = true;
        if self.frame.must_be_pure {
            let kind = if self.frame.is_closure {
                "closure"
            } else {
                "function"
            };
            let message = format!("a pure {kind} cannot {}", what());
            self.record
                .diagnostics
                .push(Diagnostic::new(&codes::IMPURE, self.origin, message));
        }
    }
}
