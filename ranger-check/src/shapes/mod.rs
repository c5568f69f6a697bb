//! Shapes: resolves calls and infers unrefined types.
//!
//! The pass proposes what a programmer could have written: a member for each call, and types for
//! type arguments, loop variables and closures. The forward walk checks those like annotations,
//! so a wrong proposal causes an error and never a proof.

mod calls;
mod narrowing;
mod pass;
mod proposals;
mod scopes;
mod solutions;
mod unknowns;

use ircorne::{Body, FlatForms, Function, Type, ValueId};
use ranger_infer::Candidates;
use rustc_hash::FxHashMap;

pub(crate) use narrowing::implied_tests;
pub(crate) use scopes::Scopes;

use crate::index::Member;
use crate::types::Typing;

/// A place where a body leaves a type to inference.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// A φ, a parameter of a closure or the content of a cell.
    Value(ValueId),
    /// The result of a closure.
    Result(ValueId),
    /// A type argument of a call or a `new`, by position among the callee's own.
    Argument(ValueId, usize),
    /// A type argument that an annotation leaves out, by the annotation's address.
    Omitted(usize, usize),
}

/// The type that a `!!` tests for.
pub(crate) struct CastTarget {
    /// With the refinements of its type arguments left to inference where they are open.
    pub(crate) checked: Type,
    /// As the report gives it.
    pub(crate) reported: Type,
}

/// The proposals for one body. Each type mentions only values that are in scope at its site.
#[derive(Default)]
pub(crate) struct Shapes {
    pub(crate) members: FxHashMap<ValueId, Member>,
    /// A site that nothing constrains has no entry.
    pub(crate) types: FxHashMap<Site, Type>,
    pub(crate) casts: FxHashMap<ValueId, CastTarget>,
    pub(crate) scopes: Scopes,
}

pub(crate) fn infer<'p>(
    typing: &Typing<'p>,
    function: &'p Function,
    body: &'p Body,
    flat: &FlatForms<'p>,
    candidates: &Candidates<'p>,
) -> Shapes {
    let mut pass = pass::Pass::new(typing, function, body, flat);
    pass.run_to_fixpoint();
    proposals::collect(pass, candidates)
}
