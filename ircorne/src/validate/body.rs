//! The invariants of function bodies. The walk keeps its own stack, as blocks may nest deeply.

use super::types::{self, TypeScope};
use super::{Checked, Fault, Invalid, describe_function, owner_type_parameters, require};
use crate::limits::{BLOCK_DEPTH, VALUES};
use crate::{
    BlockId, Body, Callee, Exit, FieldAccess, Function, InstructionKind, Loop, Operation, Program,
    Type, TypeId, TypeKind, ValueId,
};

pub(super) fn check(program: &Program, function: &Function) -> Result<(), Invalid> {
    let Some(body) = function.body() else {
        return Ok(());
    };
    let mut walk = Walk {
        program,
        body,
        type_parameters: owner_type_parameters(program, function) + function.type_parameters.len(),
        states: vec![State::Undefined; body.values.len()],
        in_scope: Vec::new(),
        entered: vec![false; body.blocks.len()],
        frames: Vec::new(),
        position: None,
    };
    walk.run(function.parameters.len()).map_err(|fault| {
        let place = describe_function(program, function);
        let Some((id, index)) = walk.position else {
            return fault.within(place, function.origin);
        };
        let (block, number) = (&body.blocks[id.index()], id.index());
        match block.instructions.get(index) {
            Some(instruction) => {
                let what = describe_instruction(body, &instruction.kind);
                let place = format!("{place}, at {what} (instruction {index} of block {number})");
                fault.within(place, instruction.origin)
            }
            None => fault.within(
                format!("{place}, at the exit of block {number}"),
                block.exit_origin,
            ),
        }
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Plain,
    Cell,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Undefined,
    InScope(Sort),
    Ended,
}

/// Why a block runs, which decides what its exit may be and what follows it.
enum Role<'p> {
    Entry,
    Closure(ValueId),
    /// `other` is the branch still to walk, and `sorts` what an earlier branch gave the φs.
    Branch {
        merged: &'p [ValueId],
        other: Option<BlockId>,
        sorts: Option<Vec<Sort>>,
    },
    Head(&'p Loop),
    Round(&'p Loop),
}

struct Frame<'p> {
    block: BlockId,
    next: usize,
    role: Role<'p>,
    /// The loop that `break` and `continue` refer to.
    target: Option<&'p Loop>,
    /// How many values were in scope outside the block.
    outer_values: usize,
}

struct Walk<'p> {
    program: &'p Program,
    body: &'p Body,
    type_parameters: usize,
    states: Vec<State>,
    /// The values in scope, in the order of their definitions.
    in_scope: Vec<ValueId>,
    entered: Vec<bool>,
    frames: Vec<Frame<'p>>,
    /// The block and the instruction being checked. Past the last instruction is the exit.
    position: Option<(BlockId, usize)>,
}

impl<'p> Walk<'p> {
    fn run(&mut self, parameters: usize) -> Checked {
        let body = self.body;
        if body.values.len() > VALUES {
            return Err(Fault::limit(format!("it has more than {VALUES} values")));
        }
        require!(
            body.values.len() >= parameters,
            "it has fewer values than parameters"
        );
        (0..parameters).try_for_each(|index| self.define(ValueId::new(index), Sort::Plain))?;
        self.enter(body.entry, Role::Entry, None)?;
        while let Some(frame) = self.frames.last_mut() {
            let (block, target) = (&body.blocks[frame.block.index()], frame.target);
            self.position = Some((frame.block, frame.next));
            let instruction = block.instructions.get(frame.next);
            frame.next += 1;
            if let Some(instruction) = instruction {
                self.instruction(&instruction.kind, target)?;
            } else if let Some(mut frame) = self.frames.pop() {
                self.exit(&block.exit, &mut frame)?;
                self.leave(frame)?;
            }
        }
        self.position = None;
        self.detached_blocks_are_empty()
    }

    fn detached_blocks_are_empty(&self) -> Checked {
        for (index, block) in self.body.blocks.iter().enumerate() {
            let is_empty = || block.instructions.is_empty() && block.exit.values().is_empty();
            require!(
                self.entered[index] || is_empty(),
                "block {index} is not below the entry"
            );
        }
        Ok(())
    }

    fn enter(&mut self, block: BlockId, role: Role<'p>, target: Option<&'p Loop>) -> Checked {
        let index = block.index();
        require!(index < self.entered.len(), "there is no block {index}");
        require!(!self.entered[index], "block {index} is used twice");
        if self.frames.len() >= BLOCK_DEPTH {
            return Err(Fault::limit(format!(
                "blocks nest more than {BLOCK_DEPTH} deep"
            )));
        }
        self.entered[index] = true;
        let outer_values = self.in_scope.len();
        self.frames.push(Frame {
            block,
            next: 0,
            role,
            target,
            outer_values,
        });
        Ok(())
    }

    /// Ends a block's scope and goes on with the instruction that holds the block.
    fn leave(&mut self, frame: Frame<'p>) -> Checked {
        if !matches!(frame.role, Role::Head(_)) {
            for value in self.in_scope.drain(frame.outer_values..) {
                self.states[value.index()] = State::Ended;
            }
        }
        self.position = self
            .frames
            .last()
            .map(|outer| (outer.block, outer.next - 1));
        match frame.role {
            Role::Entry => Ok(()),
            Role::Closure(value) => self.define(value, Sort::Plain),
            Role::Branch {
                merged,
                other: Some(block),
                sorts,
            } => self.enter(
                block,
                Role::Branch {
                    merged,
                    other: None,
                    sorts,
                },
                frame.target,
            ),
            Role::Branch {
                merged,
                other: None,
                sorts,
            } => {
                let sorts = sorts.unwrap_or_else(|| vec![Sort::Plain; merged.len()]);
                merged
                    .iter()
                    .zip(sorts)
                    .try_for_each(|(value, sort)| self.define(*value, sort))
            }
            Role::Head(repeat) => {
                repeat
                    .exits
                    .iter()
                    .try_for_each(|exit| self.sort(exit.on_finish).map(drop))?;
                self.enter(repeat.body, Role::Round(repeat), Some(repeat))
            }
            Role::Round(repeat) => {
                let mut exits = repeat.exits.iter();
                exits.try_for_each(|exit| self.define(exit.value, self.sort(exit.on_finish)?))
            }
        }
    }

    fn exit(&self, exit: &Exit, frame: &mut Frame<'p>) -> Checked {
        let target = || {
            let problem = "`break` and `continue` belong in a loop's body, outside closures";
            frame.target.ok_or_else(|| Fault::new(problem.into()))
        };
        match (exit, &mut frame.role) {
            (Exit::Next(inputs), Role::Branch { merged, sorts, .. }) => {
                let sorts = match sorts {
                    Some(sorts) => sorts,
                    None => sorts.insert(self.sorts(inputs.iter().copied())?),
                };
                self.inputs(inputs, merged.len(), sorts)
            }
            (Exit::Next(inputs), Role::Head(_)) => {
                require!(
                    inputs.len() == 1,
                    "a loop's head must end with one condition"
                );
                self.plain(inputs[0])
            }
            (Exit::Next(_), _) => Err(Fault::new(
                "`next` ends only a branch or a loop's head".into(),
            )),
            (Exit::Continue(inputs), _) => {
                let sorts = self.sorts(target()?.variables.iter().map(|phi| phi.value))?;
                self.inputs(inputs, sorts.len(), &sorts)
            }
            (Exit::Break(inputs), _) => {
                let sorts = self.sorts(target()?.exits.iter().map(|phi| phi.on_finish))?;
                self.inputs(inputs, sorts.len(), &sorts)
            }
            (Exit::Return(_) | Exit::Panic(_) | Exit::Unreachable, _) => {
                self.all_plain(exit.values())
            }
        }
    }

    fn inputs(&self, inputs: &[ValueId], wanted: usize, sorts: &[Sort]) -> Checked {
        let given = inputs.len();
        require!(
            given == wanted,
            "the exit carries {given} value(s), but its target takes {wanted}"
        );
        for (&input, &sort) in inputs.iter().zip(sorts) {
            let alike = self.sort(input)? == sort;
            require!(
                alike,
                "{} merges a cell with another value",
                value_name(self.body, input)
            );
        }
        Ok(())
    }

    fn instruction(&mut self, kind: &'p InstructionKind, target: Option<&'p Loop>) -> Checked {
        match kind {
            InstructionKind::Define(value, Operation::Closure(closure)) => {
                let parameters = &closure.parameters;
                self.types(parameters.iter().filter_map(|p| p.declared.as_ref()))?;
                self.enter(closure.body, Role::Closure(*value), None)?;
                parameters
                    .iter()
                    .try_for_each(|p| self.define(p.value, Sort::Plain))
            }
            InstructionKind::Define(value, operation) => {
                self.define(*value, self.operation(operation)?)
            }
            InstructionKind::Ascribe(value, ty) => {
                self.plain(*value).and_then(|()| self.types([&**ty]))
            }
            InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                let field = types::field(self.program, *field)?;
                require!(
                    field.access == FieldAccess::Mutable,
                    "field `{}` is immutable",
                    field.name
                );
                self.all_plain(&[*object, *value])
            }
            InstructionKind::WriteCell { cell, value } => {
                self.cell(*cell).and_then(|()| self.plain(*value))
            }
            InstructionKind::Assume(value) | InstructionKind::Assert(value) => self.plain(*value),
            InstructionKind::If(branch) => {
                self.plain(branch.condition)?;
                let (merged, other) = (&branch.merged[..], Some(branch.else_block));
                self.enter(
                    branch.then_block,
                    Role::Branch {
                        merged,
                        other,
                        sorts: None,
                    },
                    target,
                )
            }
            InstructionKind::Loop(repeat) => self.start_loop(repeat),
        }
    }

    fn start_loop(&mut self, repeat: &'p Loop) -> Checked {
        self.types(
            repeat
                .variables
                .iter()
                .filter_map(|phi| phi.declared.as_ref()),
        )?;
        let sorts = self.sorts(repeat.variables.iter().map(|phi| phi.initial))?;
        for (phi, sort) in repeat.variables.iter().zip(sorts) {
            require!(
                sort == Sort::Plain || phi.declared.is_none(),
                "a loop variable that is a cell has an annotation"
            );
            self.define(phi.value, sort)?;
        }
        self.enter(repeat.head, Role::Head(repeat), None)
    }

    fn operation(&self, operation: &Operation) -> Checked<Sort> {
        match operation {
            Operation::Copy(source) => return self.sort(*source),
            Operation::NewCell { initial, declared } => {
                self.plain(*initial)?;
                return self.types(declared.as_deref()).map(|()| Sort::Cell);
            }
            Operation::ReadCell(cell) => self.cell(*cell)?,
            Operation::Constant(constant) => types::constant(constant)?,
            Operation::Object(id) => types::object(self.program, *id)?,
            Operation::Unary(_, operand)
            | Operation::Convert(operand, _)
            | Operation::HybridCast(operand) => self.plain(*operand)?,
            Operation::Binary(_, left, right) => self.all_plain(&[*left, *right])?,
            Operation::Is(operand, id) | Operation::Cast(operand, id) => {
                types::declared(self.program, *id)?;
                self.plain(*operand)?;
            }
            Operation::ReadField(object, field) => {
                types::field(self.program, *field)?;
                self.plain(*object)?;
            }
            Operation::Call {
                callee,
                type_arguments,
                arguments,
            } => {
                match callee {
                    Callee::Function(id) => types::free_function(self.program, *id)?,
                    Callee::Method(target, _) | Callee::Closure(target) => self.plain(*target)?,
                }
                self.types(type_arguments)?;
                self.all_plain(arguments)?;
            }
            Operation::New {
                id,
                type_arguments,
                arguments,
            } => {
                self.instantiable(*id, arguments.len())?;
                self.types(type_arguments)?;
                self.all_plain(arguments)?;
            }
            Operation::Closure(_) => {}
        }
        Ok(Sort::Plain)
    }

    fn instantiable(&self, id: TypeId, given: usize) -> Checked {
        let ty = types::declared(self.program, id)?;
        let (name, wanted) = (&ty.name, ty.fields.len());
        let concrete = matches!(ty.kind, TypeKind::Class | TypeKind::Record);
        require!(concrete, "`{name}` is neither a class nor a record");
        require!(
            given == wanted,
            "`{name}` has {wanted} field(s), but gets {given} value(s)"
        );
        Ok(())
    }

    fn types<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Checked {
        let value = &|value| self.plain(value);
        let scope = TypeScope {
            program: self.program,
            type_parameters: self.type_parameters,
            value,
        };
        types.into_iter().try_for_each(|ty| scope.check_type(ty))
    }

    fn state(&self, value: ValueId) -> Checked<State> {
        let missing = || Fault::new(format!("there is no value {}", value.index()));
        self.states.get(value.index()).copied().ok_or_else(missing)
    }

    fn define(&mut self, value: ValueId, sort: Sort) -> Checked {
        let fresh = self.state(value)? == State::Undefined;
        require!(fresh, "{} is defined twice", value_name(self.body, value));
        self.states[value.index()] = State::InScope(sort);
        self.in_scope.push(value);
        Ok(())
    }

    fn sort(&self, value: ValueId) -> Checked<Sort> {
        match self.state(value)? {
            State::InScope(sort) => Ok(sort),
            _ => Err(Fault::new(format!(
                "{} is not in scope",
                value_name(self.body, value)
            ))),
        }
    }

    fn sorts(&self, values: impl Iterator<Item = ValueId>) -> Checked<Vec<Sort>> {
        values.map(|value| self.sort(value)).collect()
    }

    fn plain(&self, value: ValueId) -> Checked {
        let plain = self.sort(value)? == Sort::Plain;
        require!(
            plain,
            "{} is a cell, which must be read first",
            value_name(self.body, value)
        );
        Ok(())
    }

    fn all_plain(&self, values: &[ValueId]) -> Checked {
        values.iter().try_for_each(|value| self.plain(*value))
    }

    fn cell(&self, value: ValueId) -> Checked {
        require!(
            self.sort(value)? == Sort::Cell,
            "{} is not a cell",
            value_name(self.body, value)
        );
        Ok(())
    }
}

fn value_name(body: &Body, value: ValueId) -> String {
    match body
        .values
        .get(value.index())
        .and_then(|value| value.name.as_ref())
    {
        Some(name) => format!("`{name}`"),
        None => format!("value {}", value.index()),
    }
}

fn describe_instruction(body: &Body, kind: &InstructionKind) -> String {
    let (what, value) = match kind {
        InstructionKind::Define(value, _) => ("the definition of", value),
        InstructionKind::Ascribe(value, _) => ("the ascription of", value),
        InstructionKind::WriteField { object, .. } => ("the write to a field of", object),
        InstructionKind::WriteCell { cell, .. } => ("the write to", cell),
        InstructionKind::Assume(value) => ("the assumption of", value),
        InstructionKind::Assert(value) => ("the assertion of", value),
        InstructionKind::If(branch) => ("the conditional on", &branch.condition),
        InstructionKind::Loop(_) => return "the loop".into(),
    };
    format!("{what} {}", value_name(body, *value))
}
