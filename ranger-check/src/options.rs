//! What a host can choose about a check.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use ircorne::{FunctionId, Integer};
use ranger_smt::Backend;

/// How to check a program. Start from [`Options::default`] and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The solver that decides requirements.
    pub backend: Backend,
    /// If set, every `Int` is known to fit this width and every operation must be proved to.
    pub overflow: Option<Overflow>,
    /// How many threads check functions. The report is the same for any number.
    pub jobs: NonZeroUsize,
    /// Whether to fill in [`FunctionReport::loops`](crate::FunctionReport::loops).
    pub invariants: bool,
    /// Whether to work out [`FunctionReport::type_of`](crate::FunctionReport::type_of).
    pub value_types: bool,
    /// Lets another thread follow or cancel the check.
    pub progress: Progress,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            backend: Backend::default(),
            overflow: None,
            jobs: NonZeroUsize::MIN,
            invariants: false,
            value_types: false,
            progress: Progress::default(),
        }
    }
}

/// The width of machine integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overflow {
    /// Signed, 32 bits.
    I32,
    /// Signed, 64 bits.
    I64,
}

impl Overflow {
    pub(crate) fn bounds(self) -> (Integer, Integer) {
        match self {
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::I64 => (i64::MIN.into(), i64::MAX.into()),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::I32 => "i32",
            Self::I64 => "i64",
        }
    }
}

/// A handle on a running check. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<ProgressState>);

#[derive(Debug, Default)]
struct ProgressState {
    cancelled: AtomicBool,
    checked: AtomicUsize,
}

impl Progress {
    /// Stops the check before its next query, with [`Failure::Cancelled`](crate::Failure).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Ordering::Relaxed)
    }

    /// How many functions have been checked so far.
    pub fn functions_checked(&self) -> usize {
        self.0.checked.load(Ordering::Relaxed)
    }

    pub(crate) fn count_function(&self) {
        self.0.checked.fetch_add(1, Ordering::Relaxed);
    }
}

/// The part of a program that [`check_only`](crate::check_only) checks. The rest is trusted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The functions whose signatures and bodies are checked.
    pub functions: Vec<FunctionId>,
    /// Whether aliases, fields, supertypes, variance and overrides are checked.
    pub declarations: bool,
}

impl Selection {
    /// These functions and nothing else.
    pub fn functions(functions: impl IntoIterator<Item = FunctionId>) -> Self {
        Self {
            functions: functions.into_iter().collect(),
            declarations: false,
        }
    }

    /// The same functions, and the declarations of all types and aliases.
    #[must_use]
    pub fn with_declarations(self) -> Self {
        Self {
            declarations: true,
            ..self
        }
    }
}
