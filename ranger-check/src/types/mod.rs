//! Types as the checker holds them, and what can be decided about them without a solver.

mod env;
mod expressions;
mod kinds;
mod lower;
mod members;
mod reify;
mod ty;
mod variance;
mod views;

use std::cell::Cell;
use std::rc::Rc;

use ircorne::{Type, TypeId, TypeParameter};

pub(crate) use env::{Env, Source};
pub(crate) use expressions::{operand_type, operand_types, result_of_operator};
pub(crate) use kinds::{Kind, Kinds};
pub(crate) use lower::Gap;
pub(crate) use members::Tests;
pub(crate) use reify::{Reifier, is_hole};
pub(crate) use ty::{FunctionTy, Refinement, Ty};
pub(crate) use variance::misuses;

use crate::index::Index;

/// The work that one declaration may take, in steps over types and expressions.
const FUEL: u64 = 400_000;

/// How much stack the recursion over types may take. Subtyping need not end where a type extends
/// a larger instance of itself, and would run out of stack before it ran out of fuel.
const STACK_BYTES: usize = ircorne::limits::STACK_BYTES / 2;

/// A type parameter in scope.
#[derive(Clone)]
pub(crate) struct Bounds<'p> {
    pub(crate) name: &'p str,
    pub(crate) upper: Option<Ty<'p>>,
    pub(crate) lower: Option<Ty<'p>>,
}

/// The type parameters of one declaration, and its budget of work.
pub(crate) struct Typing<'p> {
    pub(crate) index: &'p Index<'p>,
    pub(crate) parameters: Vec<Bounds<'p>>,
    /// Aliases and types can double at each step, so every recursion over them spends fuel.
    fuel: Cell<u64>,
    stack_start: usize,
}

impl<'p> Typing<'p> {
    pub(crate) fn new(
        index: &'p Index<'p>,
        parameters: impl IntoIterator<Item = &'p TypeParameter>,
    ) -> Self {
        let mut typing = Self {
            index,
            parameters: Vec::new(),
            fuel: Cell::new(FUEL),
            stack_start: stack_position(),
        };
        let parameters: Vec<_> = parameters.into_iter().collect();
        let env = Env::local(own_parameters(parameters.len()));
        typing.parameters = parameters
            .into_iter()
            .map(|it| typing.bounds(it, &env))
            .collect();
        typing
    }

    pub(crate) fn bounds(&self, parameter: &'p TypeParameter, env: &Env<'p>) -> Bounds<'p> {
        let lower = |bound: &'p Option<Type>| bound.as_ref().map(|ty| self.lower(ty, env));
        Bounds {
            name: &parameter.name,
            upper: lower(&parameter.upper),
            lower: lower(&parameter.lower),
        }
    }

    /// The environment in which values and type parameters stand for themselves.
    pub(crate) fn local_env(&self) -> Env<'p> {
        Env::local(own_parameters(self.parameters.len()))
    }

    /// A declared type as it sees itself.
    pub(crate) fn own_type(&self, id: TypeId) -> Ty<'p> {
        Ty::Declared(
            id,
            own_parameters(self.index.declaration(id).type_parameters.len()),
        )
    }

    /// The upper bound of a type parameter, or the top type.
    pub(crate) fn upper_bound(&self, parameter: u32) -> Ty<'p> {
        self.parameters[parameter as usize]
            .upper
            .clone()
            .unwrap_or(Ty::TOP)
    }

    /// Allows for a body of this many values.
    pub(crate) fn refuel_for(&self, values: usize) {
        self.fuel.set(self.fuel.get() + 1000 * values as u64);
    }

    /// Takes one step, unless the fuel is spent.
    pub(crate) fn step(&self) -> bool {
        self.fuel.set(self.fuel.get().saturating_sub(1));
        if stack_position().abs_diff(self.stack_start) > STACK_BYTES {
            self.exhaust();
        }
        !self.is_exhausted()
    }

    pub(crate) fn exhaust(&self) {
        self.fuel.set(0);
    }

    /// Once this holds, no result of this `Typing` can be trusted.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.fuel.get() == 0
    }
}

fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

fn own_parameters<'p>(count: usize) -> Rc<[Ty<'p>]> {
    (0..).take(count).map(Ty::Parameter).collect()
}
