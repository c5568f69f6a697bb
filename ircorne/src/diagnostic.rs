//! Errors and warnings as plain data, shared by front ends and the checker.

use std::fmt;

use crate::{Origin, ValueId};

/// Whether a diagnostic rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is suspicious, but may be accepted.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// A kind of diagnostic, with its documentation.
#[derive(Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Code {
    /// The stable name, in kebab case.
    pub name: &'static str,
    /// Whether diagnostics of this kind reject the program.
    pub severity: Severity,
    /// What is wrong and how to mend it, in Markdown. The first paragraph is a summary.
    pub explanation: &'static str,
    /// A program that gets this diagnostic.
    pub example: &'static str,
}

impl Code {
    /// Declares a kind of error.
    pub const fn error(
        name: &'static str,
        explanation: &'static str,
        example: &'static str,
    ) -> Self {
        Self {
            name,
            severity: Severity::Error,
            explanation,
            example,
        }
    }

    /// Declares a kind of warning.
    pub const fn warning(
        name: &'static str,
        explanation: &'static str,
        example: &'static str,
    ) -> Self {
        Self {
            name,
            severity: Severity::Warning,
            explanation,
            example,
        }
    }
}

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind.
    pub code: &'static Code,
    /// One line that stands alone.
    pub message: String,
    /// The operation or the declaration at fault.
    pub origin: Origin,
    /// Remarks on places in the source. One may be on `origin` itself.
    pub labels: Vec<Label>,
    /// Remarks that belong to no place.
    pub notes: Vec<String>,
    /// Values that the checker could not rule out, as source expressions with their values.
    pub counterexample: Vec<(String, String)>,
    /// Changes that make the requirement provable.
    pub suggestions: Vec<Suggestion>,
}

impl Diagnostic {
    /// A diagnostic with a message alone.
    pub fn new(code: &'static Code, origin: Origin, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            origin,
            labels: Vec::new(),
            notes: Vec::new(),
            counterexample: Vec::new(),
            suggestions: Vec::new(),
        }
    }

    /// Adds a remark on a place.
    #[must_use]
    pub fn with_label(mut self, origin: Origin, message: impl Into<String>) -> Self {
        self.labels.push(Label {
            origin,
            message: message.into(),
        });
        self
    }

    /// Adds a remark that belongs to no place.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a change that mends the fault.
    #[must_use]
    pub fn with_suggestion(mut self, origin: Origin, fix: Fix, message: impl Into<String>) -> Self {
        self.suggestions.push(Suggestion {
            origin,
            fix,
            message: message.into(),
        });
        self
    }

    /// Whether this rejects the program.
    pub fn is_error(&self) -> bool {
        self.code.severity == Severity::Error
    }
}

/// A remark on a place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub origin: Origin,
    /// The remark.
    pub message: String,
}

/// A change that makes a requirement provable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suggestion {
    /// The operation to guard, the parameter to tighten or the value to cast.
    pub origin: Origin,
    /// The change, for a tool.
    pub fix: Fix,
    /// The change, for a reader.
    pub message: String,
}

/// The kinds of [`Suggestion`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fix {
    /// Run the operation only where this condition holds.
    Guard(String),
    /// Declare this parameter with this type.
    ParameterType(ValueId, String),
    /// Check the value at run time with `!!`.
    HybridCast,
}
