//! The output formats.

mod excerpt;
mod human;
mod json;
mod sarif;
mod short;

use std::io::{self, Write};

use ircorne::Diagnostic;
use ranger_check::LoopReport;

use crate::args::Format;
use crate::compilation::Compilation;
use crate::finding::{Finding, count_errors};

/// What there is to say about a program.
pub(crate) struct Results<'r> {
    pub(crate) compilation: &'r Compilation,
    pub(crate) findings: &'r [Finding],
    /// Each loop with its invariants, if they were asked for.
    pub(crate) loops: Option<Vec<&'r LoopReport>>,
}

impl Results<'_> {
    pub(crate) fn write(
        &self,
        format: Format,
        colour: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match format {
            Format::Human => human::write(self, colour, out),
            Format::Short => short::write(self, out),
            Format::Json => json::write(&json::document(self), out),
            Format::Sarif => json::write(&sarif::document(self), out),
        }
    }

    fn errors(&self) -> usize {
        count_errors(self.findings)
    }

    fn warnings(&self) -> usize {
        self.findings.len() - self.errors()
    }

    /// The last line of the human format.
    pub(crate) fn summary(&self) -> String {
        let warnings = match self.warnings() {
            0 => String::new(),
            warnings => format!(", {}", counted(warnings, "warning")),
        };
        let first_error = self
            .findings
            .iter()
            .map(|finding| &finding.diagnostic)
            .find(|found| found.is_error());
        match first_error {
            Some(Diagnostic { code, .. }) => format!(
                "Not proved: {}{warnings}. To learn more, run `rangerc explain {}`.",
                counted(self.errors(), "error"),
                code.name
            ),
            None => format!(
                "Proved: {} in {}{warnings}.",
                counted(self.compilation.own_functions().count(), "function"),
                counted(self.compilation.own_files().len(), "file")
            ),
        }
    }
}

/// `1 error`, `2 errors`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The invariants of a loop as one condition.
pub(crate) fn conjunction(report: &LoopReport) -> Option<String> {
    let several = report.invariants.len() > 1;
    let conjuncts = report
        .invariants
        .iter()
        .map(|invariant| match &invariant.text {
            text if several && (text.contains("||") || text.contains("=>")) => format!("({text})"),
            text => text.clone(),
        });
    conjuncts.reduce(|all, next| all + " && " + &next)
}
