//! Conditionals, closures and the ways to leave a function.

use super::variables::{Content, Mark, VariableMap};
use super::{BuildErrorKind, FunctionBuilder, Operand};
use crate::{
    BlockId, Closure, ClosureParameter, Conditional, Exit, InstructionKind, Name, Operation,
    Origin, Type, ValueId, limits,
};

/// A construct that has begun and not ended.
#[derive(Debug)]
pub(super) struct Frame {
    /// The block that will hold the construct, unless it is unreachable.
    pub(super) parent: Option<BlockId>,
    pub(super) origin: Origin,
    pub(super) mark: Mark,
    pub(super) kind: FrameKind,
}

#[derive(Debug)]
pub(super) enum FrameKind {
    /// In the first branch of a conditional.
    Then(ValueId, Option<BlockId>),
    /// In the second branch, after the first.
    Else(ValueId, Branch, Option<BlockId>),
    /// In the last of the builder's open loops.
    Loop,
    Closure(OpenClosure),
}

/// A finished branch of a conditional.
#[derive(Debug)]
pub(super) struct Branch {
    block: Option<BlockId>,
    /// What it assigned, if it reaches the merge.
    changes: Option<VariableMap<Content>>,
}

#[derive(Debug)]
pub(super) struct OpenClosure {
    pure: bool,
    parameters: Vec<ClosureParameter>,
    body: Option<BlockId>,
    outer: Boundary,
}

/// How many variables and open loops lie outside the innermost closure.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Boundary {
    pub(super) variables: usize,
    pub(super) loops: usize,
}

impl FunctionBuilder {
    /// Begins a conditional and its branch for `true`.
    pub fn begin_if(&mut self, condition: impl Into<Operand>) {
        let condition = self.value(condition);
        self.open(|block| FrameKind::Then(condition, block));
    }

    /// Ends the branch for `true` and begins the one for `false`.
    pub fn begin_else(&mut self) {
        let Some(mut frame) = self.frames.pop() else {
            return self.fail(BuildErrorKind::Unbalanced);
        };
        if let FrameKind::Then(condition, block) = frame.kind {
            let first = self.end_branch(block, frame.mark);
            let block = self.enter_block(frame.parent);
            frame.kind = FrameKind::Else(condition, first, block);
        } else {
            self.fail(BuildErrorKind::Unbalanced);
        }
        self.frames.push(frame);
    }

    /// Ends a conditional, with or without a branch for `false`.
    pub fn end_if(&mut self) {
        if let Some(FrameKind::Then(..)) = self.frames.last().map(|frame| &frame.kind) {
            self.begin_else();
        }
        let Some(Frame {
            parent,
            origin,
            mark,
            kind: FrameKind::Else(condition, first, block),
        }) = self.frames.pop()
        else {
            return self.fail(BuildErrorKind::Unbalanced);
        };
        let second = self.end_branch(block, mark);
        self.switch_to(parent);
        let (Some(then_block), Some(else_block), Some(_)) =
            (first.block, second.block, self.current)
        else {
            return;
        };
        let arriving: Vec<_> = [(then_block, first.changes), (else_block, second.changes)]
            .into_iter()
            .filter_map(|(block, changes)| Some((block, changes?)))
            .collect();
        let conditional = Conditional {
            condition,
            then_block,
            else_block,
            merged: self.merge(&arriving),
        };
        self.emit(InstructionKind::If(conditional), origin);
        if arriving.is_empty() {
            self.unreachable();
        }
    }

    /// `if condition { then }`.
    pub fn if_then(&mut self, condition: impl Into<Operand>, then: impl FnOnce(&mut Self)) {
        self.if_else(condition, then, |_| {});
    }

    /// `if condition { then } else { otherwise }`.
    pub fn if_else(
        &mut self,
        condition: impl Into<Operand>,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.begin_if(condition);
        then(self);
        self.begin_else();
        otherwise(self);
        self.end_if();
    }

    /// A conditional expression: the φ of what its two branches give.
    pub fn if_value<A: Into<Operand>, B: Into<Operand>>(
        &mut self,
        condition: impl Into<Operand>,
        then: impl FnOnce(&mut Self) -> A,
        otherwise: impl FnOnce(&mut Self) -> B,
    ) -> ValueId {
        let result = self.temporary();
        self.begin_if(condition);
        let value = then(self);
        self.assign(result, value);
        self.begin_else();
        let value = otherwise(self);
        self.assign(result, value);
        self.end_if();
        self.value(result)
    }

    /// Begins a closure. It sees each outer variable as it is now, and cannot assign it: share a
    /// [cell](Self::new_cell) for that.
    pub fn begin_closure(&mut self, pure: bool) {
        let inner = Boundary {
            variables: self.variables.mark().variables,
            loops: self.loops.len(),
        };
        let outer = std::mem::replace(&mut self.boundary, inner);
        self.open(|body| {
            FrameKind::Closure(OpenClosure {
                pure,
                parameters: Vec::new(),
                body,
                outer,
            })
        });
    }

    /// Adds a parameter to the closure that has just begun. Without an annotation, its type is
    /// inferred.
    pub fn closure_parameter(&mut self, name: impl Into<Name>, declared: Option<Type>) -> ValueId {
        let value = self.new_value(Some(name.into()), self.origin);
        match self.frames.last_mut().map(|frame| &mut frame.kind) {
            Some(FrameKind::Closure(open)) => {
                open.parameters.push(ClosureParameter { value, declared });
            }
            _ => self.fail(BuildErrorKind::Unbalanced),
        }
        value
    }

    /// Ends a closure. If its end is reachable, it returns no value there, at the current origin.
    pub fn end_closure(&mut self) -> ValueId {
        let Some(Frame {
            parent,
            origin,
            mark,
            kind: FrameKind::Closure(open),
        }) = self.frames.pop()
        else {
            self.fail(BuildErrorKind::Unbalanced);
            return self.new_value(None, self.origin);
        };
        self.return_unit();
        self.variables.undo(mark);
        self.boundary = open.outer;
        self.switch_to(parent);
        let value = self.new_value(None, origin);
        if let Some(body) = open.body {
            let closure = Operation::Closure(Box::new(Closure {
                pure: open.pure,
                parameters: open.parameters,
                body,
            }));
            self.emit(InstructionKind::Define(value, closure), origin);
        }
        value
    }

    /// A closure whose parameters and body are added by `build`.
    pub fn closure(&mut self, pure: bool, build: impl FnOnce(&mut Self)) -> ValueId {
        self.begin_closure(pure);
        build(self);
        self.end_closure()
    }

    /// Leaves the innermost closure, or else the function, with a value.
    pub fn return_value(&mut self, value: impl Into<Operand>) {
        let value = self.value(value);
        self.end_block(Exit::Return(Some(value)));
    }

    /// Leaves the innermost closure, or else the function, with no value.
    pub fn return_unit(&mut self) {
        self.end_block(Exit::Return(None));
    }

    /// Aborts the program with a string.
    pub fn panic(&mut self, message: impl Into<Operand>) {
        let message = self.value(message);
        self.end_block(Exit::Panic(message));
    }

    /// Claims that control never gets here. The checker proves it.
    pub fn unreachable(&mut self) {
        self.end_block(Exit::Unreachable);
    }

    /// Begins a construct and enters its first block.
    pub(super) fn open(&mut self, kind: impl FnOnce(Option<BlockId>) -> FrameKind) {
        // The entry block is the first level.
        if self.frames.len() + 1 >= limits::BLOCK_DEPTH {
            self.fail(BuildErrorKind::TooDeep);
        }
        let parent = self.current;
        let kind = kind(self.enter_block(parent));
        self.frames.push(Frame {
            parent,
            origin: self.origin,
            mark: self.variables.mark(),
            kind,
        });
    }

    /// Enters a new block of a construct, unless the construct is unreachable.
    pub(super) fn enter_block(&mut self, parent: Option<BlockId>) -> Option<BlockId> {
        let block = parent.map(|_| self.new_block());
        self.switch_to(block);
        block
    }

    fn end_branch(&mut self, block: Option<BlockId>, mark: Mark) -> Branch {
        let arrives = self.end_block(Exit::Next(Vec::new())).is_some();
        let changes = self.variables.undo(mark);
        Branch {
            block,
            changes: arrives.then_some(changes),
        }
    }

    /// Makes a φ for each variable that an arriving branch changed and that all of them define.
    fn merge(&mut self, arriving: &[(BlockId, VariableMap<Content>)]) -> Vec<ValueId> {
        let mut changed: Vec<_> = (arriving.iter())
            .flat_map(|(_, changes)| changes.keys().copied())
            .collect();
        changed.sort_by_key(|variable| variable.0);
        changed.dedup();
        let mut merged = Vec::new();
        if !self.spend(changed.len() * arriving.len()) {
            return merged;
        }
        for variable in changed {
            let inputs: Option<smallvec::SmallVec<[ValueId; 2]>> = (arriving.iter())
                .map(|(_, changes)| match changes.get(&variable) {
                    Some(content) => content.value(),
                    None => self.content(variable).value(),
                })
                .collect();
            let Some(inputs) = inputs else {
                self.store(variable, Content::Partial);
                continue;
            };
            for ((block, _), input) in arriving.iter().zip(inputs) {
                self.add_phi_input(*block, input);
            }
            let phi = self.new_phi(variable);
            self.store(variable, Content::Set(phi));
            merged.push(phi);
        }
        merged
    }

    pub(super) fn add_phi_input(&mut self, block: BlockId, input: ValueId) {
        if let Exit::Next(inputs) | Exit::Continue(inputs) | Exit::Break(inputs) =
            &mut self.blocks[block.index()].exit
        {
            inputs.push(input);
        }
    }
}
