//! Mutable variables: one table of what each holds, and a trail that undoes a branch's changes.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{BuildError, BuildErrorKind, FunctionBuilder, Operand};
use crate::{BinaryOp, Name, Operation, Origin, Type, ValueId};

/// A mutable variable of one [`FunctionBuilder`]. It is in scope to the end of the branch, loop
/// or closure that declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(super) usize);

/// What a variable holds at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    /// No path has assigned it.
    Unset,
    /// Some paths have.
    Partial,
    Set(ValueId),
}

impl Content {
    pub(super) fn value(self) -> Option<ValueId> {
        match self {
            Self::Set(value) => Some(value),
            Self::Unset | Self::Partial => None,
        }
    }
}

/// A content, with the number of loops that were open when it was stored. Inside further loops
/// the variable holds their φ instead.
#[derive(Clone, Copy, Debug)]
struct State {
    content: Content,
    loop_depth: usize,
}

#[derive(Debug)]
struct Slot {
    name: Option<Name>,
    origin: Origin,
    declared: Option<Type>,
    state: State,
    in_scope: bool,
}

#[derive(Debug, Default)]
pub(super) struct Variables {
    slots: Vec<Slot>,
    in_scope: Vec<Variable>,
    /// Each store, with the state that it replaced.
    trail: Vec<(Variable, State)>,
}

/// The point at which a construct began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    /// Variables below this index were declared before the construct.
    pub(super) variables: usize,
    trail: usize,
}

pub(super) type VariableMap<T> = IndexMap<Variable, T, FxBuildHasher>;

impl Variables {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            variables: self.slots.len(),
            trail: self.trail.len(),
        }
    }

    /// Goes back to `mark`, and returns what the older variables that changed held at the end.
    pub(super) fn undo(&mut self, mark: Mark) -> VariableMap<Content> {
        let mut changes = VariableMap::default();
        for (variable, earlier) in self.trail.drain(mark.trail..).rev() {
            let last = std::mem::replace(&mut self.slots[variable.0].state, earlier);
            if variable.0 < mark.variables {
                changes.entry(variable).or_insert(last.content);
            }
        }
        while let Some(variable) = self.in_scope.pop_if(|last| last.0 >= mark.variables) {
            self.slots[variable.0].in_scope = false;
        }
        changes.sort_unstable_by_key(|variable, _| variable.0);
        changes
    }

    pub(super) fn declared(&self, variable: Variable) -> Option<Type> {
        self.slots[variable.0].declared.clone()
    }

    fn get(&self, variable: Variable) -> Option<&Slot> {
        self.slots.get(variable.0).filter(|slot| slot.in_scope)
    }

    fn shown_name(&self, variable: Variable) -> Name {
        let name = self.slots[variable.0].name.clone();
        name.unwrap_or_else(|| "<temporary>".into())
    }
}

impl FunctionBuilder {
    /// Declares a variable with no value yet. Every assignment must fit `declared`, if given.
    pub fn declare(&mut self, name: impl Into<Name>, declared: Option<Type>) -> Variable {
        self.new_variable(Some(name.into()), declared)
    }

    /// Declares a variable without an annotation, and assigns it.
    pub fn variable(&mut self, name: impl Into<Name>, initial: impl Into<Operand>) -> Variable {
        let variable = self.declare(name, None);
        self.assign(variable, initial);
        variable
    }

    /// Declares a variable that the source does not have, such as the result of a conditional
    /// expression. Assigning and reading it emit no `Copy`.
    pub fn temporary(&mut self) -> Variable {
        self.new_variable(None, None)
    }

    /// `variable = value`: emits an `Ascribe` of the annotation, if any, and a named `Copy`.
    pub fn assign(&mut self, variable: Variable, value: impl Into<Operand>) {
        let value = self.value(value);
        let Some(slot) = self.variables.get(variable) else {
            return self.fail(BuildErrorKind::OutOfScope);
        };
        if variable.0 < self.boundary.variables {
            let name = self.variables.shown_name(variable);
            return self.fail(BuildErrorKind::AssignedInClosure(name));
        }
        if let Some(declared) = slot.declared.clone() {
            self.ascribe(value, declared);
        }
        let value = self.copy_as(variable, value);
        if self.is_reachable() {
            self.store(variable, Content::Set(value));
        }
    }

    /// `variable = variable op right`.
    pub fn update(&mut self, variable: Variable, op: BinaryOp, right: impl Into<Operand>) {
        let value = self.binary(op, variable, right);
        self.assign(variable, value);
    }

    /// Reads a variable into a `Copy` that has its name and the current origin.
    ///
    /// # Errors
    ///
    /// If the variable is out of scope or may be unassigned. The builder stays usable.
    pub fn read(&mut self, variable: Variable) -> Result<ValueId, BuildError> {
        let value = self.peek(variable)?;
        Ok(self.copy_as(variable, value))
    }

    /// The value that a variable holds, without a `Copy`: what a type mentions.
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    pub fn peek(&mut self, variable: Variable) -> Result<ValueId, BuildError> {
        if self.variables.get(variable).is_none() {
            return Err(self.error_here(BuildErrorKind::OutOfScope));
        }
        if !self.is_reachable() {
            return Ok(self.new_value(None, self.origin));
        }
        self.content(variable).value().ok_or_else(|| {
            let name = self.variables.shown_name(variable);
            self.error_here(BuildErrorKind::Unassigned(name))
        })
    }

    /// Whether an assignment here may not be the variable's first: some path has assigned it, or
    /// a loop that began after its declaration can come round again.
    pub fn may_be_assigned(&self, variable: Variable) -> bool {
        let assigned = |slot: &Slot| {
            slot.state.content != Content::Unset || slot.state.loop_depth < self.loops.len()
        };
        self.is_reachable() && self.variables.get(variable).is_some_and(assigned)
    }

    fn new_variable(&mut self, name: Option<Name>, declared: Option<Type>) -> Variable {
        let variable = Variable(self.variables.slots.len());
        self.variables.slots.push(Slot {
            name,
            origin: self.origin,
            declared,
            state: State {
                content: Content::Unset,
                loop_depth: self.loops.len(),
            },
            in_scope: true,
        });
        self.variables.in_scope.push(variable);
        variable
    }

    fn copy_as(&mut self, variable: Variable, value: ValueId) -> ValueId {
        match self.variables.slots[variable.0].name.clone() {
            Some(name) => self.define_named(Some(name), Operation::Copy(value)),
            None => value,
        }
    }

    pub(super) fn content(&mut self, variable: Variable) -> Content {
        let state = self.variables.slots[variable.0].state;
        match state.content {
            Content::Set(value) => {
                Content::Set(self.through_loops(variable, value, state.loop_depth))
            }
            other => other,
        }
    }

    pub(super) fn store(&mut self, variable: Variable, content: Content) {
        let state = State {
            content,
            loop_depth: self.loops.len(),
        };
        let earlier = std::mem::replace(&mut self.variables.slots[variable.0].state, state);
        self.variables.trail.push((variable, earlier));
        if let Some(innermost) = self.loops.last_mut() {
            innermost.note_assignment(variable);
        }
    }

    /// A value for a φ, with the variable's name and the origin of its declaration.
    pub(super) fn new_phi(&mut self, variable: Variable) -> ValueId {
        let slot = &self.variables.slots[variable.0];
        self.new_value(slot.name.clone(), slot.origin)
    }
}
