//! Parameters and local variables: their scopes, and how they are read and assigned.

use std::ops::Range;

use ircorne::{Diagnostic, Operation, Origin, Type, ValueId, Variable};
use rustc_hash::FxHashMap;

use super::context::Context;
use crate::codes;
use crate::sink::duplicate;
use crate::syntax::ast::Ident;

#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// A parameter that cannot be assigned.
    Value(ValueId),
    Variable(Variable),
    /// A `var` that a closure assigns. The variable holds its cell, from the first assignment on.
    Cell(Variable),
    /// A closure's parameter, seen from the annotation of a later one.
    Pending,
}

#[derive(Clone, Copy)]
pub(super) struct Local<'a> {
    pub(super) name: Ident<'a>,
    pub(super) storage: Storage,
    mutable: bool,
    /// False where the declaration plainly rules it out. Then a call means a function.
    pub(super) may_be_closure: bool,
    /// How many closures are around the declaration.
    closure_depth: usize,
    /// The size of the annotation, which each assignment repeats.
    annotation_nodes: usize,
    /// The local of the same name that this one hides.
    hides: Option<usize>,
}

#[derive(Default)]
pub(super) struct Locals<'a> {
    stack: Vec<Local<'a>>,
    innermost: FxHashMap<&'a str, usize>,
    /// The annotations of the cells that are not created yet.
    cell_types: FxHashMap<Variable, Type>,
    /// The parts of the stack that the steps of a `for` do not see from a `continue`.
    pub(super) masked: Vec<Range<usize>>,
}

impl<'a> Locals<'a> {
    pub(super) fn len(&self) -> usize {
        self.stack.len()
    }

    pub(super) fn find(&self, name: &str) -> Option<Local<'a>> {
        let mut index = *self.innermost.get(name)?;
        while self.masked.iter().any(|range| range.contains(&index)) {
            index = self.stack[index].hides?;
        }
        Some(self.stack[index])
    }

    /// Ends the scope of all but the first `len` locals.
    pub(super) fn truncate(&mut self, len: usize) {
        for local in self.stack.drain(len..).rev() {
            match local.hides {
                Some(hidden) => self.innermost.insert(local.name.text, hidden),
                None => self.innermost.remove(local.name.text),
            };
        }
    }

    fn push(&mut self, mut local: Local<'a>) {
        local.hides = self.innermost.insert(local.name.text, self.stack.len());
        self.stack.push(local);
    }
}

/// A variable that is about to be declared.
pub(super) struct NewVariable<'a> {
    pub(super) name: Ident<'a>,
    pub(super) mutable: bool,
    pub(super) declared: Option<Type>,
    pub(super) annotation_nodes: usize,
    pub(super) may_be_closure: bool,
}

impl<'a> Context<'_, 'a> {
    /// Rejects a name that one of the locals from position `from` on already has.
    pub(super) fn require_fresh(&mut self, name: Ident<'a>, from: usize) {
        let is_recent = (self.locals.innermost.get(name.text)).is_some_and(|&index| index >= from);
        if let Some(first) = self.locals.find(name.text).filter(|_| is_recent) {
            self.reject(duplicate(name.text, name.origin, first.name.origin));
        }
    }

    /// Brings a parameter that cannot be assigned into scope.
    pub(super) fn bind(&mut self, name: Ident<'a>, storage: Storage, may_be_closure: bool) {
        self.locals.push(Local {
            name,
            storage,
            mutable: false,
            may_be_closure,
            closure_depth: self.closure_depth,
            annotation_nodes: 0,
            hides: None,
        });
    }

    /// Brings a variable into scope, and assigns it at `origin` if it has an initial value.
    pub(super) fn declare(&mut self, new: NewVariable<'a>, initial: Option<ValueId>, at: Origin) {
        let name = self.name(new.name);
        self.builder.at(new.name.origin);
        let storage = if self.shared_variables.contains(&new.name.origin) {
            let holder = self.builder.temporary();
            (self.locals.cell_types).extend(new.declared.map(|ty| (holder, ty)));
            Storage::Cell(holder)
        } else {
            Storage::Variable(self.builder.declare(name, new.declared))
        };
        let local = Local {
            name: new.name,
            storage,
            mutable: new.mutable,
            may_be_closure: new.may_be_closure,
            closure_depth: self.closure_depth,
            annotation_nodes: new.annotation_nodes,
            hides: None,
        };
        self.locals.push(local);
        if let Some(value) = initial {
            self.store(local, value, at);
        }
    }

    /// Whether a value of this type could be called, as far as can be told without typing.
    pub(super) fn may_be_closure(&self, ty: &Type) -> bool {
        let mut ty = self.expand(ty);
        if let Type::Refined(base, _) = ty {
            ty = self.expand(base);
        }
        !matches!(
            ty,
            Type::Primitive(_) | Type::Range { .. } | Type::Declared { .. }
        )
    }

    /// The local that a use of `name` stands for.
    pub(super) fn local(&mut self, name: Ident<'a>) -> Option<Local<'a>> {
        let local = self.locals.find(name.text)?;
        self.symbols().refer(name.origin, local.name.origin);
        Some(local)
    }

    /// A value of its own for the use of a local at `origin`.
    pub(super) fn read(&mut self, local: Local<'a>, origin: Origin) -> Option<ValueId> {
        self.builder.at(origin);
        let value = match local.storage {
            Storage::Value(value) => Some(self.builder.copy(value)),
            Storage::Variable(variable) => self.builder.read(variable).ok(),
            Storage::Cell(holder) => self.builder.peek(holder).ok().map(|cell| {
                let name = self.name(local.name);
                self.builder.define_as(name, Operation::ReadCell(cell))
            }),
            Storage::Pending => None,
        };
        value.or_else(|| self.unassigned(local, origin, "may be read before it is assigned"))
    }

    /// The value that a type means by a local.
    pub(super) fn mentioned_value(&mut self, local: Local<'a>, origin: Origin) -> Option<ValueId> {
        let problem = match local.storage {
            Storage::Value(value) => return Some(value),
            Storage::Variable(variable) => {
                let value = self.builder.peek(variable).ok();
                let problem = "may be mentioned before it is assigned";
                return value.or_else(|| self.unassigned(local, origin, problem));
            }
            Storage::Cell(_) => "a closure assigns it",
            Storage::Pending => "it is a parameter of the same closure",
        };
        let message = format!("a type cannot mention `{}`: {problem}", local.name.text);
        self.fail(&codes::INVALID_PREDICATE, origin, message)
    }

    /// `local = value`, where the local is written at `target` and the statement at `origin`.
    pub(super) fn assign(&mut self, local: Local<'a>, value: ValueId, target: Origin, at: Origin) {
        let in_closure = local.closure_depth < self.closure_depth;
        let problem = match local.storage {
            Storage::Value(_) | Storage::Pending => "is a parameter that is not declared `var`",
            Storage::Variable(variable)
                if !local.mutable && (in_closure || self.builder.may_be_assigned(variable)) =>
            {
                "is a `val`, and may already be assigned"
            }
            Storage::Variable(_) if in_closure => {
                // The body is lowered once more, with this variable in a cell.
                self.shared_variables.insert(local.name.origin);
                return;
            }
            _ => return self.store(local, value, at),
        };
        let message = format!("`{}` {problem}", local.name.text);
        let error = Diagnostic::new(&codes::INVALID_ASSIGNMENT, target, message);
        self.reject(error.with_label(local.name.origin, "declared here"));
    }

    fn store(&mut self, local: Local<'a>, value: ValueId, origin: Origin) {
        // Each loop around the assignment may repeat the annotation on its φ.
        let copies = local.annotation_nodes * (1 + self.loops.len());
        if self.spend(copies, origin).is_none() {
            return;
        }
        self.builder.at(origin);
        match local.storage {
            Storage::Variable(variable) => self.builder.assign(variable, value),
            Storage::Cell(holder) => self.store_in_cell(local, holder, value, origin),
            Storage::Value(_) | Storage::Pending => {}
        }
    }

    fn store_in_cell(&mut self, local: Local<'a>, holder: Variable, value: ValueId, at: Origin) {
        if let Ok(cell) = self.builder.peek(holder) {
            self.builder.write_cell(cell, value);
        } else if local.closure_depth < self.closure_depth || self.builder.may_be_assigned(holder) {
            let problem = "needs an initial value, because a closure assigns it";
            self.unassigned(local, at, problem);
        } else {
            let name = self.name(local.name);
            let declared = self.locals.cell_types.get(&holder).cloned();
            let cell = self.builder.new_cell(name, declared, value);
            self.builder.assign(holder, cell);
        }
    }

    fn unassigned(&mut self, local: Local<'a>, origin: Origin, problem: &str) -> Option<ValueId> {
        let message = format!("`{}` {problem}", local.name.text);
        let error = Diagnostic::new(&codes::UNASSIGNED_VARIABLE, origin, message);
        self.reject(error.with_label(local.name.origin, "declared here without a value"));
        None
    }
}
