//! Range refinement types with inference.
//!
//! From function signatures alone, [`check`] proves that indices are in bounds, divisors are not
//! zero and integers stay in their ranges. It implements Aebi and Furia, "Practical Range
//! Refinement Types with Inference".
//!
//! ```
//! use ranger_check::ir::{BinaryOp, Expr, FunctionBuilder, Origin, Program, Type};
//! use ranger_check::{Options, check};
//!
//! let mut builder = FunctionBuilder::new("share", Origin::default());
//! let guests = builder.parameter("guests", Type::at_least(Expr::int(0)));
//! builder.returns(Type::INT);
//! let slices = builder.at(Origin(7)).binary(BinaryOp::Divide, 12, guests);
//! builder.return_value(slices);
//! let mut program = Program::default();
//! program.add_function(builder.finish()?);
//!
//! let report = check(&program, &Options::default());
//! let error = report.diagnostics().next().expect("there may be no guests");
//! assert_eq!((error.code.name, error.origin), ("division-by-zero", Origin(7)));
//! # Ok::<(), ranger_check::ir::BuildError>(())
//! ```

pub mod codes;
mod declarations;
mod driver;
mod explain;
mod index;
mod options;
mod report;
mod shapes;
mod solve;
mod timing;
mod types;
mod unit;
mod walk;

pub use ircorne as ir;
pub use options::{Options, Overflow, Progress, Selection};
pub use ranger_smt as smt;
pub use report::{
    Failure, FunctionReport, Invariant, LoopReport, Report, Requirement, RequirementKind,
    RuntimeCheck, Statistics, ValueType, Verdict,
};

/// Checks every declaration and every function of a program.
pub fn check(program: &ir::Program, options: &Options) -> Report {
    let everything = Selection::functions(program.functions().map(|(id, _)| id));
    check_only(program, &everything.with_declarations(), options)
}

/// Checks a part of a program, such as one function, and trusts the signatures of the rest.
pub fn check_only(program: &ir::Program, selection: &Selection, options: &Options) -> Report {
    ir::limits::with_deep_stack(|| driver::run(program, selection, options))
}
