//! Control flow. Calls and blocks are kept on the heap, so that depth costs no host stack.

use smallvec::SmallVec;

use super::calls::{Entered, Target};
use super::heap::Slots;
use super::membership::Scope;
use super::{Fault, Interpreter, LoopVisit, Reason, Run, Value};
use crate::{
    Block, BlockId, Body, Exit, FunctionId, InstructionKind, Loop, Operation, Origin, ValueId,
};

/// One open call of a function or a closure.
pub(super) struct Frame<'p> {
    pub function: FunctionId,
    pub values: Slots,
    pub is_closure: bool,
    body: &'p Body,
    current: Cursor<'p>,
    outer: Vec<Cursor<'p>>,
    /// The value that the call in progress will define.
    awaited: ValueId,
}

struct Cursor<'p> {
    block: &'p Block,
    next: usize,
    role: Role<'p>,
}

#[derive(Clone, Copy)]
enum Role<'p> {
    Entry,
    Branch(&'p [ValueId]),
    Head(Trip<'p>),
    Round(Trip<'p>),
}

/// One execution of a loop.
#[derive(Clone, Copy)]
struct Trip<'p> {
    repeat: &'p Loop,
    origin: Origin,
    entry: u64,
    round: u64,
}

/// What one step leads to.
enum Step<'p> {
    Onward,
    Call(Target<'p>, Vec<Value>),
    Return(Option<Value>),
}

impl<'p> Frame<'p> {
    pub(super) fn new(function: FunctionId, body: &'p Body, entry: BlockId, values: Slots) -> Self {
        Self {
            function,
            values,
            is_closure: entry != body.entry,
            body,
            current: Cursor {
                block: &body.blocks[entry.index()],
                next: 0,
                role: Role::Entry,
            },
            outer: Vec::new(),
            awaited: ValueId::THIS,
        }
    }

    pub(super) fn get(&self, value: ValueId) -> &Value {
        &self.values[value.index()]
    }

    pub(super) fn all(&self, values: &[ValueId]) -> Vec<Value> {
        values
            .iter()
            .map(|value| self.get(*value).clone())
            .collect()
    }

    pub(super) fn scope(&self) -> Scope<'_, 'p> {
        Scope::of(&self.values)
    }

    fn enter(&mut self, block: BlockId, role: Role<'p>) {
        let inner = Cursor {
            block: &self.body.blocks[block.index()],
            next: 0,
            role,
        };
        self.outer.push(std::mem::replace(&mut self.current, inner));
    }

    fn leave(&mut self) -> Role<'p> {
        let left = self
            .outer
            .pop()
            .map(|outer| std::mem::replace(&mut self.current, outer));
        left.map_or(Role::Entry, |cursor| cursor.role)
    }

    /// Leaves the body of the innermost loop.
    fn leave_round(&mut self) -> Option<Trip<'p>> {
        loop {
            match self.leave() {
                Role::Round(trip) => return Some(trip),
                Role::Entry => return None,
                Role::Branch(_) | Role::Head(_) => {}
            }
        }
    }

    /// Defines φs from their inputs all at once, as one φ may be the input of another.
    fn join(&mut self, phis: impl Iterator<Item = (ValueId, ValueId)>) -> u64 {
        let read = |(phi, input)| (phi, self.get(input).clone());
        let arrived: SmallVec<[(ValueId, Value); 8]> = phis.map(read).collect();
        let steps = arrived.len() as u64 / 8;
        for (phi, value) in arrived {
            self.values.set(phi.index(), value);
        }
        steps
    }
}

impl<'p> Interpreter<'p> {
    /// Runs a call to its end.
    pub(super) fn run(&mut self, target: Target<'p>, arguments: Vec<Value>) -> Run<Value> {
        let open_calls = self.open_calls;
        let outcome = self
            .enter(target, arguments)
            .and_then(|entered| match entered {
                Entered::Done(value) => Ok(value),
                Entered::Running(frame) => self.finish(frame),
            });
        self.open_calls = open_calls;
        outcome
    }

    fn finish(&mut self, mut frame: Frame<'p>) -> Run<Value> {
        let mut callers = Vec::new();
        loop {
            let result = match self.step(&mut frame)? {
                Step::Onward => continue,
                Step::Call(target, arguments) => match self.enter(target, arguments)? {
                    Entered::Done(result) => result,
                    Entered::Running(callee) => {
                        callers.push(std::mem::replace(&mut frame, callee));
                        continue;
                    }
                },
                Step::Return(value) => {
                    let result = self.leave(&frame, value)?;
                    let Some(caller) = callers.pop() else {
                        return Ok(result);
                    };
                    frame = caller;
                    result
                }
            };
            frame.values.set(frame.awaited.index(), result);
        }
    }

    fn step(&mut self, frame: &mut Frame<'p>) -> Run<Step<'p>> {
        let block = frame.current.block;
        let instruction = block.instructions.get(frame.current.next);
        frame.current.next += 1;
        self.origin = instruction.map_or(block.exit_origin, |instruction| instruction.origin);
        self.spend(1)?;
        self.make_room(0)?;
        match instruction {
            Some(instruction) => self.instruction(frame, &instruction.kind),
            None => self.exit(frame, &block.exit),
        }
    }

    fn instruction(&mut self, frame: &mut Frame<'p>, kind: &'p InstructionKind) -> Run<Step<'p>> {
        match kind {
            InstructionKind::Define(
                result,
                Operation::Call {
                    callee, arguments, ..
                },
            ) => {
                let mut arguments = frame.all(arguments);
                let target = self.resolve(
                    callee,
                    |_, value| Ok(frame.get(*value).clone()),
                    &mut arguments,
                )?;
                self.monitor(|run| run.target_requirements(&target, &arguments))?;
                frame.awaited = *result;
                return Ok(Step::Call(target, arguments));
            }
            InstructionKind::Define(result, operation) => {
                let value = self.operation(frame, *result, operation)?;
                frame.values.set(result.index(), value);
            }
            InstructionKind::Ascribe(value, ty) => self.monitor_value(frame, *value, Some(ty))?,
            InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                self.write_field(frame.get(*object), *field, frame.get(*value))?;
            }
            InstructionKind::WriteCell { cell, value } => {
                self.write_cell(frame.get(*cell), frame.get(*value))?
            }
            InstructionKind::Assume(value) => {
                if !self.truth(frame.get(*value))? {
                    return Err(self.stop(Reason::FalseAssumption, "an assumption is false"));
                }
            }
            InstructionKind::Assert(value) => {
                if !self.truth(frame.get(*value))? {
                    return Err(self.fault(Fault::FailedAssertion, "an assertion is false"));
                }
            }
            InstructionKind::If(branch) => {
                let holds = self.truth(frame.get(branch.condition))?;
                let block = if holds {
                    branch.then_block
                } else {
                    branch.else_block
                };
                frame.enter(block, Role::Branch(&branch.merged));
            }
            InstructionKind::Loop(repeat) => {
                self.loop_entries += 1;
                let trip = Trip {
                    repeat,
                    origin: self.origin,
                    entry: self.loop_entries,
                    round: 0,
                };
                self.start_round(frame, trip, repeat.variables.iter().map(|phi| phi.initial))?;
            }
        }
        Ok(Step::Onward)
    }

    fn exit(&mut self, frame: &mut Frame<'p>, exit: &'p Exit) -> Run<Step<'p>> {
        let inputs = exit.values().iter().copied();
        match exit {
            Exit::Next(values) => match frame.leave() {
                Role::Branch(merged) => {
                    self.spend(frame.join(merged.iter().copied().zip(inputs)))?
                }
                Role::Head(trip) if self.truth(frame.get(values[0]))? => {
                    frame.enter(trip.repeat.body, Role::Round(trip))
                }
                Role::Head(trip) => {
                    let phis = trip
                        .repeat
                        .exits
                        .iter()
                        .map(|phi| (phi.value, phi.on_finish));
                    self.spend(frame.join(phis))?;
                }
                Role::Entry | Role::Round(_) => {}
            },
            Exit::Continue(_) => {
                if let Some(trip) = frame.leave_round() {
                    self.start_round(
                        frame,
                        Trip {
                            round: trip.round + 1,
                            ..trip
                        },
                        inputs,
                    )?;
                }
            }
            Exit::Break(_) => {
                let phis = frame
                    .leave_round()
                    .into_iter()
                    .flat_map(|trip| &trip.repeat.exits);
                self.spend(frame.join(phis.map(|phi| phi.value).zip(inputs)))?;
            }
            Exit::Return(value) => {
                return Ok(Step::Return(value.map(|value| frame.get(value).clone())));
            }
            Exit::Panic(message) => {
                let message = self.text(frame.get(*message))?.as_str();
                return Err(self.stop(Reason::Panic(message.into()), format!("panic: {message}")));
            }
            Exit::Unreachable => {
                return Err(self.fault(Fault::Unreachable, "unreachable code was reached"));
            }
        }
        Ok(Step::Onward)
    }

    fn start_round(
        &mut self,
        frame: &mut Frame<'p>,
        trip: Trip<'p>,
        inputs: impl Iterator<Item = ValueId>,
    ) -> Run {
        let Trip {
            repeat,
            origin,
            entry,
            round,
        } = trip;
        self.origin = origin;
        self.spend(frame.join(repeat.variables.iter().map(|phi| phi.value).zip(inputs)))?;
        if let Some(observer) = self.observer.as_mut().filter(|_| !self.in_type) {
            observer(LoopVisit {
                function: frame.function,
                head: repeat.head,
                entry,
                round,
                values: &frame.values,
            });
        }
        self.monitor_loop(frame, repeat)?;
        frame.enter(repeat.head, Role::Head(trip));
        Ok(())
    }
}
