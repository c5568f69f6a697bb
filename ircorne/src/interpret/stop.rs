//! The ways in which a run ends without a result.

use super::{Interpreter, Value};
use crate::Origin;

/// Why and where a run ended without a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Stop {
    /// What happened.
    pub reason: Reason,
    /// The instruction or the exit that was running.
    pub origin: Origin,
    message: String,
}

impl Stop {
    /// Whether the program itself allows for this stop: a panic, a failed cast of either kind or
    /// a false assumption.
    pub fn is_expected(&self) -> bool {
        matches!(
            self.reason,
            Reason::Panic(_)
                | Reason::FailedCast { .. }
                | Reason::FailedHybridCast { .. }
                | Reason::FalseAssumption
        )
    }

    /// Whether this is something that no accepted program does.
    pub fn is_fault(&self) -> bool {
        matches!(self.reason, Reason::Fault(_))
    }
}

/// The kinds of [`Stop`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The program panicked with this message.
    Panic(String),
    /// An `as` failed.
    FailedCast {
        /// The value, as text.
        value: String,
        /// The type that was wanted, as text.
        wanted: String,
    },
    /// A `!!` failed.
    FailedHybridCast {
        /// The value, as text.
        value: String,
        /// The type that was wanted, as text.
        wanted: String,
    },
    /// An `assume` met `false`.
    FalseAssumption,
    /// The run went past one of its [`Options`](super::Options).
    Limit(Limit),
    /// The program did something that the checker should have ruled out.
    Fault(Fault),
    /// The host gave values that the signature or the fields do not accept.
    BadArguments,
    /// The program called a function that only the host has.
    External,
    /// The output could not be written.
    Output(std::io::ErrorKind),
}

/// What a run can have too much of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Steps.
    Steps,
    /// Open calls, or types that are being evaluated within each other.
    Depth,
    /// Bytes of data.
    Memory,
    /// Bits in one integer.
    IntegerSize,
}

/// What no accepted program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// An integer `/` or `%` by zero.
    DivisionByZero,
    /// `null` as a receiver, a callee or an operand.
    NullUse,
    /// An index outside an array or a string.
    IndexOutOfBounds,
    /// An `assert` met `false`.
    FailedAssertion,
    /// Control reached an `unreachable`.
    Unreachable,
    /// A function ended without the value that it declares.
    MissingReturn,
    /// An operation got the wrong kind or number of operands.
    IllTyped,
    /// The receiver has no such method.
    MissingMethod,
    /// A hybrid cast has no entry in the [`RuntimeChecks`](super::RuntimeChecks).
    UncheckedCast,
    /// A call's arguments are outside the callee's parameter types or its precondition.
    BrokenRequirement,
    /// A value is outside any other declared type.
    BrokenType,
    /// A supplied loop invariant is false.
    BrokenInvariant,
    /// A result does not fit [`Options::overflow_bits`](super::Options::overflow_bits).
    Overflow,
}

impl Interpreter<'_> {
    #[cold]
    pub(super) fn stop(&self, reason: Reason, message: impl Into<String>) -> Box<Stop> {
        Box::new(Stop {
            reason,
            origin: self.origin,
            message: message.into(),
        })
    }

    #[cold]
    pub(super) fn fault(&self, fault: Fault, message: impl Into<String>) -> Box<Stop> {
        self.stop(Reason::Fault(fault), message)
    }

    #[cold]
    pub(super) fn limit(&self, limit: Limit) -> Box<Stop> {
        let options = &self.options;
        let message = match limit {
            Limit::Steps => format!("the run took more than {} steps", options.steps),
            Limit::Depth if self.open_calls < options.depth => {
                "types are evaluated too deeply within each other".into()
            }
            Limit::Depth => format!("calls nest more than {} deep", options.depth),
            Limit::Memory => format!("the run needs more than {} bytes", options.memory),
            Limit::IntegerSize => format!("an integer has more than {} bits", options.integer_bits),
        };
        self.stop(Reason::Limit(limit), message)
    }

    /// The fault of finding `value` where `wanted` is needed.
    #[cold]
    pub(super) fn unfit(&self, value: &Value, wanted: &str) -> Box<Stop> {
        let fault = if *value == Value::Null {
            Fault::NullUse
        } else {
            Fault::IllTyped
        };
        self.fault(fault, format!("{} is used as {wanted}", self.show(value)))
    }
}
