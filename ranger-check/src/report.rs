//! The result of a check, as plain data.

use std::time::Duration;

use ircorne::interpret::RuntimeChecks;
use ircorne::{BlockId, Diagnostic, Expr, FunctionId, Origin, Type, ValueId};
use ranger_smt::BackendStatistics;

/// Everything that a check found out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Diagnostics that belong to no single function: on types, aliases and overrides.
    pub declarations: Vec<Diagnostic>,
    /// One entry for each function that was checked, in the order of the selection.
    pub functions: Vec<FunctionReport>,
    /// Why the check could not be finished. Then nothing in this report is a proof.
    pub failure: Option<Failure>,
    /// Where the time went.
    pub statistics: Statistics,
}

impl Report {
    /// Whether the check was finished and found no error.
    pub fn is_proved(&self) -> bool {
        self.failure.is_none() && !self.diagnostics().any(Diagnostic::is_error)
    }

    /// Every error and warning: those on declarations, then those of each function.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let in_functions = self
            .functions
            .iter()
            .flat_map(|function| &function.diagnostics);
        self.declarations.iter().chain(in_functions)
    }

    /// What the interpreter has to test: the target of each `!!`, and any reported invariants.
    pub fn runtime_checks(&self) -> RuntimeChecks {
        let mut checks = RuntimeChecks::default();
        for function in &self.functions {
            for cast in &function.casts {
                checks
                    .casts
                    .insert((function.id, cast.value), cast.ty.clone());
            }
            for found in &function.loops {
                let conditions = found
                    .invariants
                    .iter()
                    .filter_map(|it| it.condition.clone());
                checks
                    .invariants
                    .insert((function.id, found.head), conditions.collect());
            }
        }
        checks
    }

    /// The entry for one function, if it was checked.
    pub fn function(&self, id: FunctionId) -> Option<&FunctionReport> {
        let in_place = self
            .functions
            .get(id.index())
            .filter(|function| function.id == id);
        in_place.or_else(|| self.functions.iter().find(|function| function.id == id))
    }
}

/// Why a check could not be finished.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("the check was cancelled")]
    Cancelled,
    /// The solver is missing or broken. The text says what to do.
    #[error("{0}")]
    Solver(String),
}

/// What a check found out about one function.
///
/// Its proofs take for granted that every other function keeps to its signature, and that each
/// earlier requirement of this one holds or stops the run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionReport {
    /// The function.
    pub id: FunctionId,
    /// Its errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Every requirement, in the order of the body.
    pub requirements: Vec<Requirement>,
    /// The check that a host must emit for each `!!`.
    pub casts: Vec<RuntimeCheck>,
    /// Each loop with its invariants, if [`Options::invariants`](crate::Options) is set.
    pub loops: Vec<LoopReport>,
    pub(crate) value_types: Vec<Option<ValueType>>,
}

impl FunctionReport {
    pub(crate) fn new(id: FunctionId) -> Self {
        Self {
            id,
            diagnostics: Vec::new(),
            requirements: Vec::new(),
            casts: Vec::new(),
            loops: Vec::new(),
            value_types: Vec::new(),
        }
    }

    /// What is known of a value where it is defined, if
    /// [`Options::value_types`](crate::Options) is set.
    pub fn type_of(&self, value: ValueId) -> Option<&ValueType> {
        self.value_types.get(value.index())?.as_ref()
    }
}

/// Something that must hold for an operation to be safe.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// What is required.
    pub kind: RequirementKind,
    /// The operation.
    pub origin: Origin,
    /// The operand that it is required of, if there is just one.
    pub value: Option<ValueId>,
    /// Whether it holds.
    pub verdict: Verdict,
}

/// The kinds of [`Requirement`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RequirementKind {
    /// An argument has the type of its parameter; for instance, an index is in bounds.
    Argument,
    /// A receiver or a callee is not null and has the member.
    Receiver,
    /// An operand has a type that the operator or the instruction takes.
    Operand,
    /// The `where` clause of a callee holds.
    Precondition,
    /// A returned value has the result type.
    Result,
    /// A value has the type of the field or the cell that it is stored in.
    Store,
    /// A value has the type that it is annotated with.
    Annotation,
    /// A divisor is not zero.
    Divisor,
    /// The result of an operation fits the integer width.
    Overflow,
    /// An assertion holds.
    Assertion,
    /// A point that may not be reached is not, such as the end of a function with a result.
    Unreachable,
    /// A type argument keeps to the bounds of its parameter.
    TypeArgument,
    /// An override accepts what its original does, and returns no more.
    Override,
}

/// Whether a requirement holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds on every run.
    Proved,
    /// It is false for some values that the checker could not rule out.
    CanBeFalse,
    /// The solver gave up.
    Unknown,
}

/// The run-time check behind one `!!`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuntimeCheck {
    /// The value that the cast defines.
    pub value: ValueId,
    /// Where the cast was written.
    pub origin: Origin,
    /// The type to test for, over values that are in scope at the cast. Type arguments have been
    /// checked statically, and a type parameter needs no test.
    pub ty: Type,
}

/// The invariants of one loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoopReport {
    /// Where the loop was written.
    pub origin: Origin,
    /// The loop's head block, which identifies it.
    pub head: BlockId,
    /// The inferred invariants that the proofs used.
    pub invariants: Vec<Invariant>,
}

/// A fact that holds whenever a loop's head is reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// The fact in source names. `old(x)` is what `x` held before the loop.
    pub text: String,
    /// The fact over values in scope at the head, where the IR can express it.
    pub condition: Option<Expr>,
}

/// The inferred type of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValueType {
    /// The type in source names, with simplified bounds.
    pub text: String,
    /// The type over values in scope at the definition.
    pub ty: Type,
}

/// Where the time of a check went. Times are summed over all threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Each phase with its time, in the order in which the phases run.
    pub phases: Vec<(&'static str, Duration)>,
    /// The queries that each back end answered.
    pub backends: Vec<BackendStatistics>,
}
