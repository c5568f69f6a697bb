//! What the user reads.

use std::fmt;

use proc_macro2::Span;
use ranger_check::ir::Severity;
use syn::spanned::Spanned;

use crate::analysis::{Outcome, Status};

/// How many characters of the source a message quotes.
const QUOTE_LENGTH: usize = 60;

/// One line of the `short` format, without the path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Finding {
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) severity: Severity,
    pub(crate) code: &'static str,
    pub(crate) message: String,
}

impl Finding {
    pub(crate) fn error(span: Span, code: &'static str, message: String) -> Self {
        Self {
            line: span.start().line,
            column: span.start().column + 1,
            severity: Severity::Error,
            code,
            message,
        }
    }

    pub(crate) fn warning(span: Span, code: &'static str, message: String) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, code, message)
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column, severity, code) = (self.line, self.column, self.severity, self.code);
        write!(f, "{line}:{column}: {severity}[{code}]: {}", self.message)
    }
}

/// A construct outside the subset. The function that holds it is skipped.
#[derive(Debug)]
pub(crate) struct Unsupported {
    pub(crate) span: Span,
    pub(crate) construct: String,
}

pub(crate) type Supported<T> = Result<T, Unsupported>;

pub(crate) fn unsupported<T>(at: &impl Spanned, construct: impl Into<String>) -> Supported<T> {
    Err(Unsupported {
        span: at.span(),
        construct: construct.into(),
    })
}

/// A piece of the source on one line, in backquotes.
pub(crate) fn quote(piece: &impl Spanned) -> String {
    let text = piece.span().source_text().unwrap_or_default();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(QUOTE_LENGTH) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// The functions of each status, one status to a line.
pub(crate) fn summary(outcome: &Outcome) -> String {
    let statuses = [
        (Status::Proved, "proved"),
        (Status::Conditional, "conditional"),
        (Status::Failed, "failed"),
        (Status::Skipped, "skipped"),
    ];
    let line = |(status, title)| {
        let functions = outcome.functions.iter().filter(|it| it.status == status);
        let names: Vec<_> = functions.map(|it| it.name.as_str()).collect();
        (!names.is_empty()).then(|| format!("{title} ({}): {}\n", names.len(), names.join(", ")))
    };
    statuses.into_iter().filter_map(line).collect()
}
