//! Our data in the protocol's terms.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString,
    Position, PublishDiagnosticsParams, Range,
};

use super::analysis::Analysis;
use super::documents::Documents;
use crate::compilation::Compilation;
use crate::finding::Finding;
use crate::source::{SourceFile, Span};
use crate::terminal::harmless;

const SOURCE: &str = "rangerc";

pub(super) fn position(file: &SourceFile, offset: usize) -> Position {
    let (line, column) = file.utf16_position(offset);
    // The size limit on programs keeps both far below 32 bits.
    Position::new(line as u32, column as u32)
}

pub(super) fn range(compilation: &Compilation, span: Span) -> Range {
    let file = compilation.file(span);
    Range::new(position(file, span.start), position(file, span.end))
}

pub(super) fn offsets(file: &SourceFile, range: Range) -> std::ops::Range<usize> {
    let offset = |at: Position| file.utf16_offset(at.line as usize, at.character as usize);
    file.clamp(offset(range.start)..offset(range.end))
}

/// The place of a span, unless it is in the prelude.
pub(super) fn location(
    compilation: &Compilation,
    documents: &Documents,
    span: Span,
) -> Option<Location> {
    let uri = documents.uri(compilation.file(span).path())?;
    Some(Location::new(uri, range(compilation, span)))
}

/// The diagnostics of every file of a program.
pub(super) fn publications(
    program: &Analysis,
    documents: &Documents,
) -> BTreeMap<PathBuf, PublishDiagnosticsParams> {
    let blank = program.files().iter().filter_map(|path| {
        let version = documents.version(path);
        // Without this, a check that could not be done would look like a proof.
        let problems = program
            .problems()
            .iter()
            .filter(|_| version.is_some())
            .map(|text| problem(text));
        Some((
            path.clone(),
            PublishDiagnosticsParams::new(documents.uri(path)?, problems.collect(), version),
        ))
    });
    let mut publications: BTreeMap<_, _> = blank.collect();
    let compilation = program.compilation();
    for finding in program.findings() {
        let place = compilation.place(finding.diagnostic.origin);
        let mut shown = diagnostic(compilation, documents, &finding);
        if let Some(publication) = publications.get_mut(place.path) {
            publication.diagnostics.push(shown);
        } else if let Some(mut any) = publications.first_entry() {
            (shown.range, shown.message) =
                (Range::default(), format!("{place}: {}", shown.message));
            any.get_mut().diagnostics.push(shown);
        }
    }
    publications
}

fn problem(text: &str) -> Diagnostic {
    Diagnostic {
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some(SOURCE.to_owned()),
        message: format!("this program could not be checked: {}", harmless(text)),
        ..Diagnostic::default()
    }
}

pub(super) fn diagnostic(
    compilation: &Compilation,
    documents: &Documents,
    finding: &Finding,
) -> Diagnostic {
    let found = &finding.diagnostic;
    let mut lines = vec![found.message.clone()];
    let mut related = Vec::new();
    for label in &found.labels {
        let span = compilation.span(label.origin);
        match span.and_then(|span| location(compilation, documents, span)) {
            _ if label.origin == found.origin => lines.push(label.message.clone()),
            Some(location) => related.push(DiagnosticRelatedInformation {
                location,
                message: harmless(&label.message).into_owned(),
            }),
            None if span.is_some() => lines.push(format!(
                "{}: {}",
                compilation.place(label.origin),
                label.message
            )),
            None => {}
        }
    }
    lines.extend(finding.notes());
    let lines: Vec<_> = lines.iter().map(|line| harmless(line)).collect();
    Diagnostic {
        range: compilation
            .span(found.origin)
            .map_or_else(Range::default, |span| range(compilation, span)),
        severity: Some(if found.is_error() {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(found.code.name.to_owned())),
        source: Some(SOURCE.to_owned()),
        message: lines.join("\n"),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..Diagnostic::default()
    }
}
