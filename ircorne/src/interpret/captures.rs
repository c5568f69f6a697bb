//! Which values a closure, or the annotation of a cell, keeps from the place where it is made.

use std::rc::Rc;

use super::heap::Shape;
use super::machine::Frame;
use super::{Fault, Interpreter, Run, RuntimeChecks, Value};
use crate::{
    BlockId, Body, Callee, Closure, Expr, ExprKind, FunctionId, InstructionKind, Operation, Type,
    ValueId,
};

/// An instruction that makes closures or cells.
pub(super) struct Site<'p> {
    pub function: FunctionId,
    pub body: &'p Body,
    operation: &'p Operation,
    /// The outer values that it uses, in rising order.
    pub captured: Vec<ValueId>,
}

impl<'p> Site<'p> {
    pub(super) fn closure(&self) -> Option<&'p Closure> {
        match self.operation {
            Operation::Closure(closure) => Some(closure),
            _ => None,
        }
    }

    pub(super) fn cell_type(&self) -> Option<&'p Type> {
        match self.operation {
            Operation::NewCell { declared, .. } => declared.as_deref(),
            _ => None,
        }
    }
}

impl<'p> Interpreter<'p> {
    /// Makes the closure or the cell that `operation` defines. A cell starts out empty.
    pub(super) fn capture(
        &mut self,
        frame: &Frame<'p>,
        result: ValueId,
        operation: &'p Operation,
    ) -> Run<Value> {
        let function = frame.function;
        let site = match self.sites.get(&(function, result)) {
            Some(site) => site.clone(),
            None => self.add_site(function, result, operation)?,
        };
        let mut slots = frame.all(&site.captured);
        if site.closure().is_some() {
            return self.allocate(Shape::Closure(function, result), slots);
        }
        slots.push(Value::Unit);
        self.allocate(Shape::Cell(function, result), slots)
    }

    fn add_site(
        &mut self,
        function: FunctionId,
        result: ValueId,
        operation: &'p Operation,
    ) -> Run<Rc<Site<'p>>> {
        let body = self.program.functions[function.index()].body();
        let body = body.ok_or_else(|| self.fault(Fault::IllTyped, "the function has no body"))?;
        let mut site = Site {
            function,
            body,
            operation,
            captured: Vec::new(),
        };
        let mut uses = Uses {
            function,
            checks: self.checks,
            used: Vec::new(),
            defined: Vec::new(),
        };
        if let Some(closure) = site.closure() {
            uses.closure(closure);
            uses.blocks(body, closure.body);
        } else if self.options.monitor {
            uses.types(site.cell_type());
        }
        self.spend((uses.used.len() + uses.defined.len()) as u64)?;
        site.captured = uses.free(body);
        Ok(self
            .sites
            .entry((function, result))
            .or_insert(Rc::new(site))
            .clone())
    }
}

/// The values that a piece of a body uses and defines. What the checks mention counts as used.
struct Uses<'p> {
    function: FunctionId,
    checks: &'p RuntimeChecks,
    used: Vec<ValueId>,
    defined: Vec<ValueId>,
}

impl Uses<'_> {
    fn free(mut self, body: &Body) -> Vec<ValueId> {
        self.defined.sort_unstable();
        self.used.sort_unstable();
        self.used.dedup();
        let is_free = |value: &ValueId| self.defined.binary_search(value).is_err();
        self.used
            .retain(|value| value.index() < body.values.len() && is_free(value));
        self.used
    }

    fn blocks(&mut self, body: &Body, first: BlockId) {
        let mut waiting = vec![first];
        while let Some(block) = waiting.pop().map(|id| &body.blocks[id.index()]) {
            for instruction in &block.instructions {
                self.instruction(&instruction.kind);
                waiting.extend(instruction.kind.blocks());
            }
            self.used.extend(block.exit.values());
        }
    }

    fn instruction(&mut self, kind: &InstructionKind) {
        match kind {
            InstructionKind::Define(result, operation) => {
                self.defined.push(*result);
                self.types(self.checks.casts.get(&(self.function, *result)));
                self.operation(operation);
            }
            InstructionKind::Ascribe(value, ty) => {
                self.used.push(*value);
                self.ty(ty);
            }
            InstructionKind::WriteField {
                object: target,
                value,
                ..
            }
            | InstructionKind::WriteCell {
                cell: target,
                value,
            } => {
                self.used.extend([target, value]);
            }
            InstructionKind::Assume(value) | InstructionKind::Assert(value) => {
                self.used.push(*value)
            }
            InstructionKind::If(branch) => {
                self.used.push(branch.condition);
                self.defined.extend(&branch.merged);
            }
            InstructionKind::Loop(repeat) => {
                let variables = repeat.variables.iter().map(|phi| (phi.value, phi.initial));
                for (phi, input) in
                    variables.chain(repeat.exits.iter().map(|phi| (phi.value, phi.on_finish)))
                {
                    self.defined.push(phi);
                    self.used.push(input);
                }
                self.types(
                    repeat
                        .variables
                        .iter()
                        .filter_map(|phi| phi.declared.as_ref()),
                );
                let invariants = self.checks.invariants.get(&(self.function, repeat.head));
                invariants
                    .into_iter()
                    .flatten()
                    .for_each(|invariant| self.expr(invariant));
            }
        }
    }

    fn operation(&mut self, operation: &Operation) {
        match operation {
            Operation::Constant(_) | Operation::Object(_) => {}
            Operation::Copy(operand)
            | Operation::Unary(_, operand)
            | Operation::Is(operand, _)
            | Operation::Cast(operand, _)
            | Operation::Convert(operand, _)
            | Operation::HybridCast(operand)
            | Operation::ReadField(operand, _)
            | Operation::ReadCell(operand) => self.used.push(*operand),
            Operation::Binary(_, left, right) => self.used.extend([left, right]),
            Operation::Call {
                callee, arguments, ..
            } => {
                if let Callee::Method(target, _) | Callee::Closure(target) = callee {
                    self.used.push(*target);
                }
                self.used.extend(arguments);
            }
            Operation::New { arguments, .. } => self.used.extend(arguments),
            Operation::Closure(closure) => self.closure(closure),
            Operation::NewCell { initial, declared } => {
                self.used.push(*initial);
                self.types(declared.as_deref());
            }
        }
    }

    fn closure(&mut self, closure: &Closure) {
        for parameter in &closure.parameters {
            self.defined.push(parameter.value);
            self.types(&parameter.declared);
        }
    }

    fn types<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) {
        types.into_iter().for_each(|ty| self.ty(ty));
    }

    fn ty(&mut self, ty: &Type) {
        ty.for_each_part(|part| self.ty(part));
        ty.for_each_expr(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Value(value) = expr.kind {
            self.used.push(value);
        }
        expr.for_each_operand(|operand| self.expr(operand));
    }
}
