//! What can go wrong while a function is built.

use crate::{Name, Origin, limits};

/// A misuse of a [`FunctionBuilder`](crate::FunctionBuilder), or a limit that was passed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
#[non_exhaustive]
pub struct BuildError {
    /// What went wrong.
    pub kind: BuildErrorKind,
    /// The builder's origin at that moment.
    pub origin: Origin,
}

/// The kinds of [`BuildError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildErrorKind {
    /// A variable was read where some path has not assigned it.
    #[error("`{0}` is read before it is assigned on every path")]
    Unassigned(Name),
    /// A variable was used outside the construct that declares it.
    #[error("a variable is used outside its scope")]
    OutOfScope,
    /// A closure assigned a variable from outside it.
    #[error("a closure assigns the outer variable `{0}`; keep it in a cell")]
    AssignedInClosure(Name),
    /// `break` or `continue` has no loop body around it, within the same closure.
    #[error("`break` or `continue` is outside the body of a loop")]
    OutsideLoop,
    /// The `begin_…` and `end_…` calls do not match.
    #[error("the calls that begin and end conditionals, loops and closures do not match")]
    Unbalanced,
    /// A parameter was added after the body had begun.
    #[error("a parameter is added after the body has begun")]
    LateParameter,
    /// Blocks nest deeper than [`limits::BLOCK_DEPTH`].
    #[error("blocks nest more than {} deep", limits::BLOCK_DEPTH)]
    TooDeep,
    /// The function needs more than [`limits::VALUES`] values, or several times as many φ inputs.
    #[error("the function is too large: the limit is {} values", limits::VALUES)]
    TooLarge,
}
