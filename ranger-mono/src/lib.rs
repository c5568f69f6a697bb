//! How loop variables evolve, alone and in relation to each other.
//!
//! - [`monotonicity`] is the analysis of Aebi and Furia, "Practical Range Refinement Types with
//!   Inference": it proves that a loop variable only rises or only falls.
//! - The hidden module `guess` proposes invariants for the checker to verify: those two directions
//!   first, then ever richer relations. It is not for hosts, and may change in any release.
//!
//! ```
//! use ircorne::{BinaryOp, FunctionBuilder, Origin, Type};
//! use ranger_mono::{Direction, monotonicity};
//!
//! let mut builder = FunctionBuilder::new("count", Origin::default());
//! let n = builder.parameter("n", Type::INT);
//! let i = builder.variable("i", 0);
//! builder.while_loop(
//!     |builder| builder.binary(BinaryOp::Less, i, n),
//!     |builder| builder.update(i, BinaryOp::Add, 1),
//! );
//! let function = builder.finish()?;
//!
//! let found = monotonicity(&function, &mut *ranger_smt::Backend::builtin().start());
//! assert_eq!(found[0].direction, Direction::Rising);
//! # Ok::<(), ircorne::BuildError>(())
//! ```

#[doc(hidden)]
pub mod guess;
mod monotonicity;

pub use monotonicity::{Direction, Monotone, monotonicity};
