//! The rules exit, call, assign, join and skip.
//!
//! The paper keeps one map for each instruction. In SSA form a value's candidates only grow on the
//! way back to its definition, so one map for the function holds the same result.

use ircorne::{
    BlockId, Body, Callee, Exit, Instruction, InstructionKind, Loop, Operation, ValueId,
};

use crate::{Candidate, Candidates};

/// Keeps the cost linear where one variable has thousands of uses.
const MOST_CANDIDATES: usize = 8;

/// Where the exits of a block lead.
#[derive(Clone, Copy, Default)]
struct Targets<'f> {
    merged: &'f [ValueId],
    innermost_loop: Option<&'f Loop>,
    closure: Option<ValueId>,
}

/// What is left to do. An explicit stack, so that deep nesting needs no deep recursion.
enum Step<'f> {
    Block(BlockId, Targets<'f>),
    Instruction(&'f Instruction, Targets<'f>),
    LoopEntry(&'f Loop),
}

struct Dataflow<'f> {
    found: Candidates<'f>,
    pending: Vec<Step<'f>>,
}

pub(crate) fn run(body: &Body) -> Candidates<'_> {
    let mut dataflow = Dataflow {
        found: Candidates {
            by_value: vec![Vec::new(); body.values.len()],
        },
        pending: vec![Step::Block(body.entry, Targets::default())],
    };
    // Invalid IR may nest a block in itself.
    let mut unvisited: Vec<_> = body.blocks.iter().map(Some).collect();
    while let Some(step) = dataflow.pending.pop() {
        match step {
            Step::Block(id, targets) => {
                if let Some(block) = unvisited.get_mut(id.index()).and_then(Option::take) {
                    dataflow.exit(&block.exit, targets);
                    let steps = block
                        .instructions
                        .iter()
                        .map(|it| Step::Instruction(it, targets));
                    dataflow.pending.extend(steps);
                }
            }
            Step::Instruction(instruction, targets) => dataflow.instruction(instruction, targets),
            Step::LoopEntry(repeat) => {
                dataflow.join(repeat.variables.iter().map(|phi| (phi.value, phi.initial)));
            }
        }
    }
    dataflow.found
}

impl<'f> Dataflow<'f> {
    /// Rule **exit**: a returned value takes the result type. The other exits feed φs.
    fn exit(&mut self, exit: &Exit, targets: Targets<'f>) {
        match (exit, targets.innermost_loop) {
            (Exit::Return(Some(value)), _) => {
                self.add(
                    *value,
                    targets
                        .closure
                        .map_or(Candidate::Result, Candidate::ClosureResult),
                );
            }
            (Exit::Next(inputs), _) => {
                self.join(targets.merged.iter().copied().zip(inputs.iter().copied()));
            }
            (Exit::Continue(inputs), Some(repeat)) => {
                self.join(
                    repeat
                        .variables
                        .iter()
                        .map(|phi| phi.value)
                        .zip(inputs.iter().copied()),
                );
            }
            (Exit::Break(inputs), Some(repeat)) => {
                self.join(
                    repeat
                        .exits
                        .iter()
                        .map(|phi| phi.value)
                        .zip(inputs.iter().copied()),
                );
            }
            _ => {}
        }
    }

    fn instruction(&mut self, instruction: &'f Instruction, targets: Targets<'f>) {
        match &instruction.kind {
            InstructionKind::Define(value, operation) => self.definition(*value, operation),
            InstructionKind::Ascribe(value, ty) => self.add(*value, Candidate::Annotation(ty)),
            &InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                self.add(value, Candidate::Field { object, field });
            }
            &InstructionKind::WriteCell { cell, value } => self.add(value, Candidate::Cell(cell)),
            InstructionKind::If(branch) => {
                let targets = Targets {
                    merged: &branch.merged,
                    ..targets
                };
                self.pending.push(Step::Block(branch.then_block, targets));
                self.pending.push(Step::Block(branch.else_block, targets));
            }
            InstructionKind::Loop(repeat) => self.once_around(repeat, targets),
            // Rule **skip**: any other instruction leaves the candidates as they are.
            _ => {}
        }
    }

    fn definition(&mut self, value: ValueId, operation: &'f Operation) {
        match operation {
            Operation::Copy(source) => self.assign(value, *source),
            Operation::Call {
                callee: Callee::Closure(_),
                ..
            } => {}
            Operation::Call { arguments, .. } | Operation::New { arguments, .. } => {
                self.call(value, arguments);
            }
            Operation::NewCell { initial, .. } => self.add(*initial, Candidate::Cell(value)),
            Operation::Closure(closure) => {
                let targets = Targets {
                    closure: Some(value),
                    ..Targets::default()
                };
                self.pending.push(Step::Block(closure.body, targets));
            }
            _ => {}
        }
    }

    /// Goes from a loop's exit through its body and head to its entry, with no fixpoint.
    fn once_around(&mut self, repeat: &'f Loop, targets: Targets<'f>) {
        self.join(repeat.exits.iter().map(|phi| (phi.value, phi.on_finish)));
        let targets = Targets {
            merged: &[],
            innermost_loop: Some(repeat),
            ..targets
        };
        self.pending.push(Step::LoopEntry(repeat));
        self.pending.push(Step::Block(repeat.head, targets));
        self.pending.push(Step::Block(repeat.body, targets));
    }

    /// Rule **call**: each argument takes the type of its parameter.
    fn call(&mut self, call: ValueId, arguments: &[ValueId]) {
        for (position, &argument) in arguments.iter().enumerate() {
            self.add(argument, Candidate::Argument { call, position });
        }
    }

    /// Rule **assign**: the source takes the candidates of the target.
    fn assign(&mut self, target: ValueId, source: ValueId) {
        for position in (0..self.found.of(target).len()).rev() {
            self.add(source, self.found.of(target)[position]);
        }
    }

    /// Rule **join**: each input takes the candidates of its φ.
    fn join(&mut self, phis_and_inputs: impl Iterator<Item = (ValueId, ValueId)>) {
        for (phi, input) in phis_and_inputs {
            self.assign(phi, input);
        }
    }

    fn add(&mut self, value: ValueId, candidate: Candidate<'f>) {
        if let Some(known) = self.found.by_value.get_mut(value.index())
            && !known.contains(&candidate)
        {
            known.truncate(MOST_CANDIDATES - 1);
            known.insert(0, candidate);
        }
    }
}
