//! Writes function bodies.

use super::Printer;
use crate::display::{Reference, constant_text};
use crate::limits::BLOCK_DEPTH;
use crate::{
    Block, BlockId, Body, Callee, Closure, Conditional, Exit, Instruction, InstructionKind, Loop,
    Operation, Origin, Type, UnaryOp, ValueId,
};

/// Deeper blocks are not indented further, so that the text stays linear in the program.
const INDENTED_LEVELS: usize = 32;

pub(super) fn print<'p>(printer: &mut Printer<'p>, body: &'p Body) {
    let unwritten = body.blocks.iter().map(Some).collect();
    Blocks {
        out: printer,
        body,
        unwritten,
        depth: 0,
    }
    .block(body.entry);
}

struct Blocks<'a, 'p> {
    out: &'a mut Printer<'p>,
    body: &'p Body,
    /// Each block is taken once, so that invalid IR cannot make the printer go round.
    unwritten: Vec<Option<&'p Block>>,
    depth: usize,
}

impl Blocks<'_, '_> {
    fn new_line(&mut self) {
        self.out.put("\n");
        self.out
            .text
            .extend(std::iter::repeat_n("  ", self.depth.min(INDENTED_LEVELS)));
    }

    fn block(&mut self, id: BlockId) {
        let block = self.unwritten.get_mut(id.index()).and_then(Option::take);
        let Some(block) = block.filter(|_| self.depth < BLOCK_DEPTH) else {
            self.out.put(" ?");
            return;
        };
        self.out.put(" {");
        self.depth += 1;
        for instruction in &block.instructions {
            self.new_line();
            self.instruction(instruction);
        }
        self.new_line();
        self.out.exit(&block.exit).places(Some(block.exit_origin));
        self.depth -= 1;
        self.new_line();
        self.out.put("}");
    }

    fn instruction(&mut self, &Instruction { ref kind, origin }: &Instruction) {
        let out = &mut *self.out;
        match kind {
            InstructionKind::Define(value, operation) => out
                .define(self.body, *value)
                .put(" := ")
                .operation(self.body, operation),
            InstructionKind::Ascribe(value, ty) => out.value(*value).put(" :: ").ty(ty),
            InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                out.put("write ")
                    .value(*object)
                    .put(".")
                    .spell(Reference::Field(*field));
                out.put(" := ").value(*value)
            }
            InstructionKind::WriteCell { cell, value } => {
                out.put("write ").value(*cell).put(" := ").value(*value)
            }
            InstructionKind::Assume(value) => out.put("assume ").value(*value),
            InstructionKind::Assert(value) => out.put("assert ").value(*value),
            InstructionKind::If(branch) => return self.conditional(branch, origin),
            InstructionKind::Loop(repeat) => return self.repeat(repeat, origin),
        }
        .places(Some(origin));
        kind.blocks()
            .for_each(|closure_body| self.block(closure_body));
    }

    fn conditional(&mut self, branch: &Conditional, origin: Origin) {
        self.out
            .put("if ")
            .value(branch.condition)
            .put(" then")
            .places(Some(origin));
        self.block(branch.then_block);
        self.out.put(" else");
        self.block(branch.else_block);
        self.out
            .list((" merge ", ""), &branch.merged, |out, _, phi| {
                out.define(self.body, *phi);
            });
        self.out.places(None);
    }

    fn repeat(&mut self, repeat: &Loop, origin: Origin) {
        self.out
            .list(("from ", " "), &repeat.variables, |out, _, phi| {
                out.phi(self.body, phi.value, phi.initial)
                    .optional_type(": ", phi.declared.as_ref());
            });
        self.out.put("while").places(Some(origin));
        self.block(repeat.head);
        self.out.put(" loop");
        self.block(repeat.body);
        self.out
            .list((" merge ", ""), &repeat.exits, |out, _, phi| {
                out.phi(self.body, phi.value, phi.on_finish);
            });
        self.out.places(None);
    }
}

impl Printer<'_> {
    fn define(&mut self, body: &Body, value: ValueId) -> &mut Self {
        let origin = body.values.get(value.index()).map(|value| value.origin);
        self.value(value).part(origin.unwrap_or_default())
    }

    fn phi(&mut self, body: &Body, value: ValueId, input: ValueId) -> &mut Self {
        self.define(body, value)
            .put(" := phi(")
            .value(input)
            .put(")")
    }

    fn values(&mut self, open: &str, values: &[ValueId]) -> &mut Self {
        self.list((open, ""), values, |out, _, value| {
            out.value(*value);
        })
    }

    fn exit(&mut self, exit: &Exit) -> &mut Self {
        self.put(match exit {
            Exit::Next(_) => "next",
            Exit::Continue(_) => "continue",
            Exit::Break(_) => "break",
            Exit::Return(_) => "return",
            Exit::Panic(_) => "panic",
            Exit::Unreachable => "unreachable",
        });
        self.values(" ", exit.values())
    }

    fn operation(&mut self, body: &Body, operation: &Operation) -> &mut Self {
        match operation {
            Operation::Constant(constant) => self.put(&constant_text(constant)),
            Operation::Copy(source) => self.value(*source),
            Operation::Object(id) => self.spell(Reference::Object(*id)),
            Operation::Unary(UnaryOp::Negate, operand) => self.put("-").value(*operand),
            Operation::Unary(UnaryOp::Not, operand) => self.put("!").value(*operand),
            Operation::Binary(op, left, right) => self
                .value(*left)
                .put(" ")
                .put(op.symbol())
                .put(" ")
                .value(*right),
            Operation::Is(operand, id) => {
                self.value(*operand).put(" is ").spell(Reference::Type(*id))
            }
            Operation::Cast(operand, id) => {
                self.value(*operand).put(" as ").spell(Reference::Type(*id))
            }
            Operation::Convert(operand, target) => {
                self.value(*operand).put(" as ").put(target.keyword())
            }
            Operation::HybridCast(operand) => self.value(*operand).put("!!"),
            Operation::Call {
                callee,
                type_arguments,
                arguments,
            } => self
                .put("call ")
                .callee(callee)
                .arguments(type_arguments, arguments),
            Operation::New {
                id,
                type_arguments,
                arguments,
            } => self
                .put("new ")
                .spell(Reference::Type(*id))
                .arguments(type_arguments, arguments),
            Operation::ReadField(object, field) => self
                .put("read ")
                .value(*object)
                .put(".")
                .spell(Reference::Field(*field)),
            Operation::Closure(closure) => self.closure_head(body, closure),
            Operation::NewCell { initial, declared } => self
                .put("cell ")
                .value(*initial)
                .optional_type(": ", declared.as_deref()),
            Operation::ReadCell(cell) => self.put("read ").value(*cell),
        }
    }

    fn callee(&mut self, callee: &Callee<ValueId>) -> &mut Self {
        match callee {
            Callee::Function(id) => self.spell(Reference::Function(*id)),
            Callee::Method(receiver, name) => self
                .value(*receiver)
                .put(".")
                .spell(Reference::Method(name)),
            Callee::Closure(closure) => self.value(*closure).put("."),
        }
    }

    fn arguments(&mut self, types: &[Type], values: &[ValueId]) -> &mut Self {
        self.writer().type_arguments(types);
        self.put("(").values("", values).put(")")
    }

    fn closure_head(&mut self, body: &Body, closure: &Closure) -> &mut Self {
        self.put_if(closure.pure, "pure ").put("fn (");
        self.list(("", ""), &closure.parameters, |out, _, parameter| {
            out.define(body, parameter.value)
                .optional_type(": ", parameter.declared.as_ref());
        });
        self.put(")")
    }
}
