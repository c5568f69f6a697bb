//! Collects diagnostics, and holds the limits on their number and on work.

use ircorne::{Code, Diagnostic, Origin};
use rustc_hash::FxHashSet;

use crate::{codes, limits};

pub(crate) struct Sink {
    diagnostics: Vec<Diagnostic>,
    /// Code that is lowered more than once must not be reported more than once.
    seen: FxHashSet<(Origin, &'static str)>,
    errors: usize,
    warnings: usize,
    /// The steps that are left, until they run out.
    work: Option<usize>,
}

impl Sink {
    pub(crate) fn new(source_bytes: usize) -> Self {
        Self {
            diagnostics: Vec::new(),
            seen: FxHashSet::default(),
            errors: 0,
            warnings: 0,
            work: Some(limits::work(source_bytes)),
        }
    }

    pub(crate) fn error(&mut self, code: &'static Code, origin: Origin, text: impl Into<String>) {
        self.report(Diagnostic::new(code, origin, text));
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        let count = match diagnostic.is_error() {
            true => &mut self.errors,
            false => &mut self.warnings,
        };
        let key = (diagnostic.origin, diagnostic.code.name);
        if *count > limits::DIAGNOSTICS || !self.seen.insert(key) {
            return;
        }
        *count += 1;
        if *count <= limits::DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        } else if diagnostic.is_error() {
            let limit = limits::DIAGNOSTICS;
            let message = format!("more than {limit} errors: the rest are not reported");
            self.refuse(diagnostic.origin, message);
        }
    }

    /// Counts steps of work, and tells whether they are within the limit. If not, the program
    /// has an error.
    pub(crate) fn spend(&mut self, steps: usize, origin: Origin) -> bool {
        let Some(left) = self.work else {
            return false;
        };
        self.work = left.checked_sub(steps);
        if self.work.is_none() {
            let message = "the program expands to too many instructions; split this function";
            self.refuse(origin, message.to_owned());
        }
        self.work.is_some()
    }

    fn refuse(&mut self, origin: Origin, message: String) {
        let refusal = Diagnostic::new(&codes::LIMIT_EXCEEDED, origin, message);
        self.diagnostics.push(refusal);
    }

    pub(crate) fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.origin);
        self.diagnostics
    }
}

/// The error for a second declaration of `name`.
pub(crate) fn duplicate(name: &str, origin: Origin, first: Origin) -> Diagnostic {
    let message = format!("`{name}` is already declared");
    Diagnostic::new(&codes::DUPLICATE_NAME, origin, message)
        .with_label(first, "first declared here")
}

/// `1 field`, `2 fields`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
