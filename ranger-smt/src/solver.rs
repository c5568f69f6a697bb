//! What a solver is, and what it answers.

use std::fmt;
use std::time::Duration;

use ircorne::Integer;

use crate::{Term, Terms};

/// Decides whether a stack of assertions can all hold.
///
/// Between two resets, every call gets the same [`Terms`], which may have grown.
pub trait Solver: Send {
    /// What to call this solver in messages and statistics.
    fn name(&self) -> &str;

    /// Drops every scope and assertion. The next calls may use another [`Terms`].
    fn reset(&mut self);

    /// Opens a scope.
    fn push(&mut self);

    /// Drops the innermost scope with its assertions. Without an open scope it does nothing.
    fn pop(&mut self);

    /// Adds a Boolean term to the innermost scope.
    fn assert(&mut self, terms: &Terms, assertion: Term);

    /// Decides the assertions of all scopes. A model gives one value for each of `wanted`, which
    /// need not occur in the assertions.
    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer;

    /// The work of each back end behind this solver since it was started, resets included.
    fn statistics(&self) -> Vec<BackendStatistics> {
        Vec::new()
    }
}

/// The result of [`Solver::check`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The assertions contradict each other. Only this answer proves anything.
    Unsat,
    /// They all hold in a model, in which the wanted terms have these values.
    Sat(Vec<Value>),
    /// The solver does not know.
    Unknown(Unknown),
}

/// Why a solver does not know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The query used up the work that it is allowed.
    WorkLimit,
    /// The query is beyond the solver's methods.
    Incomplete,
    /// The solver works, but did not answer this query in time.
    Deadline,
    /// The solver is missing, dead or untrustworthy. The text tells a user what to do.
    Failure(String),
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WorkLimit => "the solver reached its work limit",
            Self::Incomplete => "the solver cannot decide this kind of query",
            Self::Deadline => "the solver did not answer in time",
            Self::Failure(text) => text,
        })
    }
}

/// The value of a term in a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// An integer.
    Int(Integer),
    /// A truth value.
    Bool(bool),
}

impl Value {
    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<&Integer> {
        match self {
            Self::Int(number) => Some(number),
            Self::Bool(_) => None,
        }
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Int(_) => None,
            Self::Bool(truth) => Some(*truth),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => number.fmt(f),
            Self::Bool(truth) => truth.fmt(f),
        }
    }
}

/// The work that one back end has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackendStatistics {
    /// The back end's [`Solver::name`].
    pub name: String,
    /// How many checks it was asked for.
    pub queries: u64,
    /// How many of them it left unknown.
    pub unknown: u64,
    /// The time that they took.
    pub time: Duration,
}

impl BackendStatistics {
    /// No work yet, for the back end of this name.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }
}
