//! IRcorne, the intermediate representation that Ranger checks.
//!
//! A [`Program`] holds type declarations, aliases and functions. A function's [`Body`] is in
//! structured SSA form: it keeps its conditionals and loops, and each value is defined once.
//! The form follows Aebi and Furia, "Practical Range Refinement Types with Inference".

mod body;
mod builder;
mod diagnostic;
mod display;
mod expr;
mod flat;
mod ids;
mod integer;
pub mod interpret;
pub mod limits;
mod program;
#[cfg(feature = "proptest")]
pub mod strategies;
pub mod text;
mod types;
mod validate;
mod walk;

pub use body::{
    Block, Body, Closure, ClosureParameter, Conditional, Exit, Instruction, InstructionKind, Loop,
    LoopExit, LoopVariable, Operation, Value,
};
pub use builder::{BuildError, BuildErrorKind, FunctionBuilder, Operand, Variable};
pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity, Suggestion};
pub use display::{FunctionNames, Names, display_expr, display_type};
pub use expr::{BinaryOp, Callee, Constant, Expr, ExprKind, UnaryOp};
pub use flat::FlatForms;
pub use ids::{AliasId, BlockId, FieldId, FunctionId, Name, Origin, TypeId, ValueId};
pub use integer::{Integer, ParseIntegerError};
pub use program::{
    Alias, Field, FieldAccess, Function, Implementation, Intrinsic, Parameter, Program, Supertype,
    TypeDecl, TypeKind, TypeParameter, Variance,
};
pub use types::{Primitive, Type};
pub use validate::{Invalid, validate, validate_declarations, validate_function};
