//! Diagnostics of the front end and of the checker, gathered for a reader.

use ircorne::{Diagnostic, FunctionId};
use licorne_front::PRELUDE;
use ranger_check::{Report, codes};

use crate::compilation::{Compilation, Place};
use crate::fixes::VerifiedFix;

/// A diagnostic with what the command line knows about it.
#[derive(Clone)]
pub(crate) struct Finding {
    pub(crate) diagnostic: Diagnostic,
    /// The function whose check found it.
    pub(crate) function: Option<FunctionId>,
    /// Those of the diagnostic's suggestions that are known to work.
    pub(crate) fixes: Vec<VerifiedFix>,
}

impl Finding {
    pub(crate) fn new(diagnostic: Diagnostic, function: Option<FunctionId>) -> Self {
        Self {
            diagnostic,
            function,
            fixes: Vec::new(),
        }
    }

    /// The diagnostics of a report.
    pub(crate) fn of_report(report: &Report) -> impl Iterator<Item = Self> {
        let on_declarations = report.declarations.iter().map(|found| (found, None));
        let in_functions = report.functions.iter().flat_map(|function| {
            function
                .diagnostics
                .iter()
                .map(|found| (found, Some(function.id)))
        });
        on_declarations
            .chain(in_functions)
            .map(|(found, function)| Self::new(found.clone(), function))
    }

    /// The notes, then the counterexample. Nobody has run its values, so they may be spurious.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        let values = self.diagnostic.counterexample.iter();
        let values = values.map(|(name, value)| format!("{name} = {value}"));
        let counterexample = values
            .reduce(|all, next| all + ", " + &next)
            .map(|values| format!("values that the checker could not rule out: {values}"));
        self.diagnostic.notes.iter().cloned().chain(counterexample)
    }
}

/// The front end's diagnostics and the checker's, in the order of the source and each once.
pub(crate) fn gather(
    compilation: &Compilation,
    checked: impl IntoIterator<Item = Finding>,
) -> Vec<Finding> {
    let lowered = compilation.diagnostics().iter();
    let lowered = lowered.map(|diagnostic| Finding::new(diagnostic.clone(), None));
    let mut findings: Vec<_> = lowered.chain(checked).collect();
    findings.sort_by_cached_key(|finding| identity(compilation, &finding.diagnostic));
    findings.dedup_by_key(|finding| identity(compilation, &finding.diagnostic));
    keep_first_too_complex(&mut findings);
    for Finding { diagnostic, .. } in &mut findings {
        if let Some(call) = string_function(diagnostic).filter(|_| compilation.is_licorne()) {
            diagnostic.message += &format!("; did you mean the function `{call}`?");
        }
    }
    findings
}

/// The prelude's function on strings that was called as a method.
///
/// The checker cannot suggest it: a program holds only the part of the prelude that it uses.
fn string_function(diagnostic: &Diagnostic) -> Option<String> {
    let name = (diagnostic.message).strip_prefix("`String` has no method `")?;
    let name = name.strip_suffix('`')?;
    let (_, rest) = PRELUDE.text.split_once(&format!("fn {name}(s: String"))?;
    let others = if rest.starts_with(')') { "" } else { ", …" };
    Some(format!("{name}(s{others})"))
}

/// A type that is too large makes everything that uses it so, and only the first says where.
fn keep_first_too_complex(findings: &mut Vec<Finding>) {
    let is_too_complex = |it: &Finding| *it.diagnostic.code == codes::TOO_COMPLEX;
    let all = findings.iter().filter(|it| is_too_complex(it)).count();
    let mut is_first = true;
    findings.retain(|it| !is_too_complex(it) || std::mem::take(&mut is_first));
    if let Some(first) = findings.iter_mut().find(|it| all > 1 && is_too_complex(it)) {
        let note = format!("declarations that went unchecked for this reason: {all}");
        first.diagnostic.notes.push(note);
    }
}

/// How many findings are errors.
pub(crate) fn count_errors(findings: &[Finding]) -> usize {
    findings
        .iter()
        .filter(|finding| finding.diagnostic.is_error())
        .count()
}

/// What the short format shows of a diagnostic, as a key to sort by.
pub(crate) fn identity<'c>(
    compilation: &'c Compilation,
    diagnostic: &Diagnostic,
) -> impl Ord + use<'c> {
    let Place { path, start, .. } = compilation.place(diagnostic.origin);
    let code = diagnostic.code;
    (
        path,
        start,
        code.severity,
        code.name,
        diagnostic.message.clone(),
    )
}
