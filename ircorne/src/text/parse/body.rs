//! Reads function bodies.

use super::{Parsed, Parser};
use crate::limits::BLOCK_DEPTH;
use crate::text::lexer::{Kind, Token};
use crate::{
    Block, BlockId, Body, Callee, Closure, ClosureParameter, Conditional, Exit, Instruction,
    InstructionKind, Loop, LoopExit, LoopVariable, Operation, Origin, ValueId,
};

impl Parser<'_, '_> {
    pub(super) fn body(&mut self) -> Parsed<Body> {
        let entry = self.block(Exit::Return(None))?;
        let (values, blocks) = (
            std::mem::take(&mut self.values),
            std::mem::take(&mut self.blocks),
        );
        Ok(Body {
            values,
            blocks,
            entry,
        })
    }

    fn new_block(&mut self, exit: Exit, exit_origin: Origin) -> BlockId {
        self.blocks.push(Block {
            instructions: Vec::new(),
            exit,
            exit_origin,
        });
        BlockId::new(self.blocks.len() - 1)
    }

    fn emit(&mut self, kind: InstructionKind, origin: Origin) {
        if let Some(&open) = self.open_blocks.last() {
            self.blocks[open]
                .instructions
                .push(Instruction { kind, origin });
        }
    }

    /// A block, which ends in `implied` unless it has an exit of its own.
    fn block(&mut self, implied: Exit) -> Parsed<BlockId> {
        if self.open_blocks.len() == BLOCK_DEPTH {
            return Err(self
                .peek()
                .past_limit(format!("blocks nest more than {BLOCK_DEPTH} deep")));
        }
        self.expect("{")?;
        let id = self.new_block(implied, Origin::default());
        self.open_blocks.push(id.index());
        self.blocks[id.index()].exit_origin = loop {
            let first = self.peek();
            if self.fixed() == "}" {
                break first.origin();
            }
            if let Some(exit) = self.exit()? {
                self.blocks[id.index()].exit = exit;
                break self.end_line(first)?;
            }
            let (kind, origin) = self.instruction()?;
            self.emit(kind, origin);
            self.eat(";");
        };
        self.eat(";");
        self.open_blocks.pop();
        self.expect("}").map(|()| id)
    }

    fn end_line(&mut self, first: Token) -> Parsed<Origin> {
        let origin = self.since(first);
        self.places(Some(origin)).map(|()| origin)
    }

    fn exit(&mut self) -> Parsed<Option<Exit>> {
        let bare = matches!(self.look(1).fixed(self.text), "}" | "@" | ";");
        let inputs = |parser: &mut Self| {
            if bare {
                Ok(Vec::new())
            } else {
                parser.separated(Self::operand)
            }
        };
        Ok(Some(match () {
            () if self.eat("next") => Exit::Next(inputs(self)?),
            () if self.eat("continue") => Exit::Continue(inputs(self)?),
            () if self.eat("break") => Exit::Break(inputs(self)?),
            () if self.eat("return") => Exit::Return((!bare).then(|| self.operand()).transpose()?),
            () if self.eat("panic") => Exit::Panic(self.operand()?),
            () if self.eat("unreachable") => Exit::Unreachable,
            () => return Ok(None),
        }))
    }

    /// A value, or a literal, which is defined before the current instruction.
    fn operand(&mut self) -> Parsed<ValueId> {
        let first = self.peek();
        let Some(constant) = self.literal()? else {
            return self.value();
        };
        let origin = self.part(first);
        let value = self.new_value(None, origin)?;
        self.emit(
            InstructionKind::Define(value, Operation::Constant(constant)),
            origin,
        );
        Ok(value)
    }

    fn fresh_value(&mut self) -> Parsed<ValueId> {
        let label = self.label("the name of a new value")?;
        let origin = self.part(label.token);
        self.define(label, origin)
    }

    fn instruction(&mut self) -> Parsed<(InstructionKind, Origin)> {
        let first = self.peek();
        let kind = match self.fixed() {
            "if" => return self.conditional(),
            "from" | "while" => return self.repeat(),
            _ if self.eat("assume") => InstructionKind::Assume(self.operand()?),
            _ if self.eat("assert") => InstructionKind::Assert(self.operand()?),
            _ if self.eat("write") => self.write()?,
            _ if first.kind != Kind::Name => return Err(self.expected("an instruction or `}`")),
            _ if self.look(1).fixed(self.text) == "::" => {
                let value = self.value()?;
                self.take();
                InstructionKind::Ascribe(value, Box::new(self.ty()?))
            }
            _ => {
                let value = self.fresh_value()?;
                self.expect(":=")?;
                if matches!(self.fixed(), "pure" | "fn") {
                    return self.closure(value, first);
                }
                InstructionKind::Define(value, self.operation()?)
            }
        };
        Ok((kind, self.end_line(first)?))
    }

    fn write(&mut self) -> Parsed<InstructionKind> {
        let target = self.value()?;
        let field = self.after(".", Self::field_id)?;
        self.expect(":=")?;
        let value = self.operand()?;
        Ok(match field {
            Some(field) => InstructionKind::WriteField {
                object: target,
                field,
                value,
            },
            None => InstructionKind::WriteCell {
                cell: target,
                value,
            },
        })
    }

    fn conditional(&mut self) -> Parsed<(InstructionKind, Origin)> {
        let first = self.take();
        let condition = self.operand()?;
        self.expect("then")?;
        let origin = self.end_line(first)?;
        let then_block = self.block(Exit::Next(Vec::new()))?;
        let else_block = if self.eat("else") {
            self.block(Exit::Next(Vec::new()))?
        } else {
            self.new_block(Exit::Next(Vec::new()), origin)
        };
        let merged = self.merge(Self::fresh_value)?;
        Ok((
            InstructionKind::If(Conditional {
                condition,
                then_block,
                else_block,
                merged,
            }),
            origin,
        ))
    }

    fn merge<T>(&mut self, phi: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.eat("merge") {
            return Ok(Vec::new());
        }
        let phis = self.separated(phi)?;
        self.places(None).map(|()| phis)
    }

    /// `value := phi(input)`.
    fn phi(&mut self) -> Parsed<(ValueId, ValueId)> {
        let value = self.fresh_value()?;
        self.expect(":=")?;
        self.expect("phi")?;
        Ok((value, self.parenthesized(Self::operand)?))
    }

    fn repeat(&mut self) -> Parsed<(InstructionKind, Origin)> {
        let first = self.peek();
        let variable = |parser: &mut Self| {
            let (value, initial) = parser.phi()?;
            Ok(LoopVariable {
                value,
                initial,
                declared: parser.after(":", Self::ty)?,
            })
        };
        let variables = self
            .after("from", |parser| parser.separated(variable))?
            .unwrap_or_default();
        self.expect("while")?;
        let origin = self.end_line(first)?;
        let head = self.block(Exit::Next(Vec::new()))?;
        self.expect("loop")?;
        let body = self.block(Exit::Continue(Vec::new()))?;
        let exits = self.merge(|parser| {
            parser
                .phi()
                .map(|(value, on_finish)| LoopExit { value, on_finish })
        })?;
        Ok((
            InstructionKind::Loop(Box::new(Loop {
                variables,
                head,
                body,
                exits,
            })),
            origin,
        ))
    }

    fn closure(&mut self, value: ValueId, first: Token) -> Parsed<(InstructionKind, Origin)> {
        let pure = self.eat("pure");
        self.expect("fn")?;
        let parameters = self.list(("(", ")"), |parser| {
            Ok(ClosureParameter {
                value: parser.fresh_value()?,
                declared: parser.after(":", Self::ty)?,
            })
        })?;
        let origin = self.end_line(first)?;
        let closure = Closure {
            pure,
            parameters,
            body: self.block(Exit::Return(None))?,
        };
        Ok((
            InstructionKind::Define(value, Operation::Closure(Box::new(closure))),
            origin,
        ))
    }

    fn operation(&mut self) -> Parsed<Operation> {
        Ok(if let Some(op) = self.unary_operator() {
            Operation::Unary(op, self.operand()?)
        } else if self.eat("instance") {
            Operation::Object(self.type_id()?)
        } else if self.eat("call") {
            let (callee, type_arguments) = (self.callee()?, self.type_arguments()?);
            Operation::Call {
                callee,
                type_arguments,
                arguments: self.list(("(", ")"), Self::operand)?,
            }
        } else if self.eat("new") {
            let (id, type_arguments) = (self.type_id()?, self.type_arguments()?);
            Operation::New {
                id,
                type_arguments,
                arguments: self.list(("(", ")"), Self::operand)?,
            }
        } else if self.eat("cell") {
            Operation::NewCell {
                initial: self.operand()?,
                declared: self.after(":", Self::ty)?.map(Box::new),
            }
        } else if self.eat("read") {
            let target = self.value()?;
            let field = self.after(".", Self::field_id)?;
            field.map_or(Operation::ReadCell(target), |field| {
                Operation::ReadField(target, field)
            })
        } else {
            return self.operand_first();
        })
    }

    fn callee(&mut self) -> Parsed<Callee<ValueId>> {
        if self.look(1).fixed(self.text) != "." {
            return self.function_id().map(Callee::Function);
        }
        let target = self.value()?;
        self.take();
        Ok(match self.peek().kind {
            Kind::Name => Callee::Method(target, self.label("a method")?.name()),
            _ => Callee::Closure(target),
        })
    }

    /// An operation that starts with an operand. A literal alone is the operation itself.
    fn operand_first(&mut self) -> Parsed<Operation> {
        let start = self.tokens;
        if let Some(constant) = self.literal()? {
            if self.binary_operator().is_none() && !matches!(self.fixed(), "is" | "as" | "!!") {
                return Ok(Operation::Constant(constant));
            }
            self.tokens = start;
        }
        let left = self.operand()?;
        Ok(if let Some(op) = self.binary_operator() {
            self.take();
            Operation::Binary(op, left, self.operand()?)
        } else if self.eat("is") {
            Operation::Is(left, self.type_id()?)
        } else if self.eat("as") {
            match self.primitive() {
                Some(target) => Operation::Convert(left, target),
                None => Operation::Cast(left, self.type_id()?),
            }
        } else if self.eat("!!") {
            Operation::HybridCast(left)
        } else {
            Operation::Copy(left)
        })
    }
}
