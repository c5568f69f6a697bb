//! Loops. Which variables a loop changes is known only at its end, so a read inside it gets a
//! provisional φ. One that no round changes ends up as a `Copy` before the loop.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::control::{Frame, FrameKind};
use super::variables::{Content, VariableMap};
use super::{BuildErrorKind, FunctionBuilder, Operand, Variable};
use crate::{BlockId, Exit, InstructionKind, Loop, LoopExit, LoopVariable, Operation, ValueId};

#[derive(Debug, Default)]
pub(super) struct OpenLoop {
    /// Variables below this index were declared before the loop.
    outer_variables: usize,
    head: Option<BlockId>,
    body: Option<BlockId>,
    in_body: bool,
    phis: VariableMap<Phi>,
    /// The outer variables that the loop has assigned so far.
    assigned: IndexSet<Variable, FxBuildHasher>,
    /// The end of the head, if control gets there.
    finish: Option<Edge>,
    continues: Vec<Edge>,
    breaks: Vec<Edge>,
}

#[derive(Clone, Copy, Debug)]
struct Phi {
    value: ValueId,
    initial: ValueId,
    changes: bool,
}

/// The end of a block, with the content of each variable that the loop had assigned by then.
#[derive(Debug)]
struct Edge {
    block: BlockId,
    contents: Vec<Content>,
}

impl Edge {
    /// The value of an assigned variable, which held `at_head` when the round began.
    fn value(&self, index: usize, at_head: Content) -> Option<ValueId> {
        self.contents.get(index).unwrap_or(&at_head).value()
    }
}

impl OpenLoop {
    pub(super) fn note_assignment(&mut self, variable: Variable) {
        if variable.0 < self.outer_variables {
            self.assigned.insert(variable);
        }
    }
}

impl FunctionBuilder {
    /// Begins a loop and its head, which computes the condition before each round.
    pub fn begin_loop(&mut self) {
        self.open(|_| FrameKind::Loop);
        self.loops.push(OpenLoop {
            outer_variables: self.variables.mark().variables,
            head: self.current,
            ..OpenLoop::default()
        });
    }

    /// Ends the head with the condition for staying, and begins the body.
    pub fn begin_loop_body(&mut self, condition: impl Into<Operand>) {
        let condition = self.value(condition);
        let parent = match (self.frames.last(), self.loops.last()) {
            (Some(frame), Some(open)) if matches!(frame.kind, FrameKind::Loop) && !open.in_body => {
                frame.parent
            }
            _ => return self.fail(BuildErrorKind::Unbalanced),
        };
        let finish = self.end_edge(Exit::Next(vec![condition]));
        let body = self.enter_block(parent);
        if finish.is_none() {
            self.unreachable();
        }
        if let Some(open) = self.loops.last_mut() {
            (open.in_body, open.body, open.finish) = (true, body, finish);
        }
    }

    /// Starts the next round of the innermost loop.
    pub fn continue_loop(&mut self) {
        self.jump(Exit::Continue(Vec::new()), |open| &mut open.continues);
    }

    /// Leaves the innermost loop.
    pub fn break_loop(&mut self) {
        self.jump(Exit::Break(Vec::new()), |open| &mut open.breaks);
    }

    /// Ends the body, and with it the loop.
    pub fn end_loop(&mut self) {
        let Some(Frame {
            parent,
            origin,
            mark,
            kind: FrameKind::Loop,
        }) = self.frames.pop()
        else {
            return self.fail(BuildErrorKind::Unbalanced);
        };
        self.continue_loop();
        self.variables.undo(mark);
        self.switch_to(parent);
        let at_head = self.assigned_contents();
        let Some(mut open) = self.loops.pop() else {
            return;
        };
        let edges = open.continues.len() + open.breaks.len();
        let within_limit = self.spend(edges.saturating_mul(at_head.len()));
        let (Some(head), Some(body), true) = (open.head, open.body, within_limit) else {
            return;
        };
        let variables = self.loop_variables(&mut open, &at_head);
        self.copy_unchanged(&open);
        let exits = self.loop_exits(&open, &at_head);
        let finished = Loop {
            variables,
            head,
            body,
            exits,
        };
        self.emit(InstructionKind::Loop(Box::new(finished)), origin);
        if open.finish.is_none() {
            self.unreachable();
        }
    }

    /// `while condition { body }`.
    pub fn while_loop<C: Into<Operand>>(
        &mut self,
        condition: impl FnOnce(&mut Self) -> C,
        body: impl FnOnce(&mut Self),
    ) {
        self.begin_loop();
        let condition = condition(self);
        self.begin_loop_body(condition);
        body(self);
        self.end_loop();
    }

    /// What a variable holds now, if it got `value` while only `depth` loops were open.
    pub(super) fn through_loops(
        &mut self,
        variable: Variable,
        mut value: ValueId,
        mut depth: usize,
    ) -> ValueId {
        let known = (depth..self.loops.len())
            .rev()
            .find_map(|level| Some((level + 1, self.loops[level].phis.get(&variable)?.value)));
        (depth, value) = known.unwrap_or((depth, value));
        for level in depth..self.loops.len() {
            if self.error.is_some() {
                break;
            }
            let phi = Phi {
                value: self.new_phi(variable),
                initial: value,
                changes: false,
            };
            self.loops[level].phis.insert(variable, phi);
            value = phi.value;
        }
        value
    }

    fn jump(&mut self, exit: Exit, edges: fn(&mut OpenLoop) -> &mut Vec<Edge>) {
        let visible = self.loops.get(self.boundary.loops..).unwrap_or_default();
        if !visible.last().is_some_and(|open| open.in_body) {
            return self.fail(BuildErrorKind::OutsideLoop);
        }
        if let (Some(edge), Some(open)) = (self.end_edge(exit), self.loops.last_mut()) {
            edges(open).push(edge);
        }
    }

    fn end_edge(&mut self, exit: Exit) -> Option<Edge> {
        self.current?;
        let contents = self.assigned_contents();
        let block = self.end_block(exit)?;
        Some(Edge { block, contents })
    }

    /// The content of each variable that the innermost loop has assigned.
    fn assigned_contents(&mut self) -> Vec<Content> {
        let count = self.loops.last().map_or(0, |open| open.assigned.len());
        if !self.spend(count) {
            return Vec::new();
        }
        (0..count)
            .map(|index| self.content(self.loops[self.loops.len() - 1].assigned[index]))
            .collect()
    }

    /// Keeps the φs that some round changes, and gives each `continue` their inputs.
    fn loop_variables(&mut self, open: &mut OpenLoop, at_head: &[Content]) -> Vec<LoopVariable> {
        let mut variables = Vec::new();
        for (index, (&variable, &at_head)) in open.assigned.iter().zip(at_head).enumerate() {
            let Some(phi) = open.phis.get_mut(&variable) else {
                continue;
            };
            let value = phi.value;
            let input = |edge: &Edge| edge.value(index, at_head).unwrap_or(value);
            phi.changes = open.continues.iter().any(|edge| input(edge) != value);
            if phi.changes {
                for edge in &open.continues {
                    self.add_phi_input(edge.block, input(edge));
                }
                variables.push(LoopVariable {
                    value,
                    initial: phi.initial,
                    declared: self.variables.declared(variable),
                });
            }
        }
        variables
    }

    fn copy_unchanged(&mut self, open: &OpenLoop) {
        for phi in open.phis.values().filter(|phi| !phi.changes) {
            let origin = self.values[phi.value.index()].origin;
            let copy = InstructionKind::Define(phi.value, Operation::Copy(phi.initial));
            self.emit(copy, origin);
        }
    }

    /// Stores what each assigned variable holds after the loop: a φ where a `break` disagrees
    /// with the normal exit.
    fn loop_exits(&mut self, open: &OpenLoop, at_head: &[Content]) -> Vec<LoopExit> {
        let mut exits = Vec::new();
        let Some(finish) = &open.finish else {
            return exits;
        };
        for (index, (&variable, &at_head)) in open.assigned.iter().zip(at_head).enumerate() {
            let inputs: Option<Vec<ValueId>> = (open.breaks.iter())
                .map(|edge| edge.value(index, at_head))
                .collect();
            let (Some(on_finish), Some(inputs)) = (finish.value(index, at_head), inputs) else {
                self.store(variable, Content::Partial);
                continue;
            };
            let unchanged = |phi: &Phi| phi.value == on_finish && !phi.changes;
            if inputs.iter().any(|&input| input != on_finish) {
                for (edge, input) in open.breaks.iter().zip(inputs) {
                    self.add_phi_input(edge.block, input);
                }
                let value = self.new_phi(variable);
                self.store(variable, Content::Set(value));
                exits.push(LoopExit { value, on_finish });
            } else if !open.phis.get(&variable).is_some_and(unchanged) {
                self.store(variable, Content::Set(on_finish));
            }
        }
        exits
    }
}
