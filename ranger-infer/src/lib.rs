//! Candidate types: what later uses expect of a value.
//!
//! This is the backward dataflow analysis of Aebi and Furia, "Practical Range Refinement Types
//! with Inference". Its results are hints. The checker verifies whatever it takes from them.
//!
//! ```
//! use ircorne::{Expr, FunctionBuilder, Origin, Type};
//! use ranger_infer::{Candidate, candidates};
//!
//! let mut builder = FunctionBuilder::new("keep", Origin::default());
//! let x = builder.parameter("x", Type::INT);
//! builder.returns(Type::at_least(Expr::int(0)));
//! let copy = builder.copy(x);
//! builder.return_value(copy);
//! let function = builder.finish()?;
//!
//! assert_eq!(candidates(&function).of(x), [Candidate::Result]);
//! # Ok::<(), ircorne::BuildError>(())
//! ```

mod dataflow;

use ircorne::{FieldId, Function, Type, ValueId};

/// A use that expects a type of a value.
///
/// A candidate names the use and not the type, because the type of a method's parameter is known
/// only once the checker has resolved the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Candidate<'f> {
    /// The function's result type.
    Result,
    /// The result type of the closure that this value holds.
    ClosureResult(ValueId),
    /// The type of a parameter of a function or a method, or of a field in `new`.
    Argument {
        /// The value that the call defines.
        call: ValueId,
        /// The position among the arguments, without the receiver.
        position: usize,
    },
    /// An ascription or an annotation.
    Annotation(&'f Type),
    /// The type of the field that the value is written to.
    Field {
        /// The object that holds the field.
        object: ValueId,
        /// The field.
        field: FieldId,
    },
    /// The type of the shared cell that the value is written to.
    Cell(ValueId),
}

/// The candidates of every value of one function.
#[derive(Clone, Debug, Default)]
pub struct Candidates<'f> {
    by_value: Vec<Vec<Candidate<'f>>>,
}

impl<'f> Candidates<'f> {
    /// The candidates of `value` at its definition, the nearest use first.
    pub fn of(&self, value: ValueId) -> &[Candidate<'f>] {
        self.by_value.get(value.index()).map_or(&[], |found| found)
    }
}

/// Runs the analysis on one function. A function without a body has no candidates.
pub fn candidates(function: &Function) -> Candidates<'_> {
    function.body().map(dataflow::run).unwrap_or_default()
}
