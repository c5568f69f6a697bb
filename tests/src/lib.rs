//! End-to-end and cross-crate tests of Ranger.

#[cfg(doctest)]
#[doc = include_str!("../../docs/ir.md")]
struct IrManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingManual;

pub mod fixture;
pub mod mutation;
pub mod trials;
