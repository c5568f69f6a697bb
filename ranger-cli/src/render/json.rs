//! One JSON document, for tools.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use super::Results;
use crate::compilation::{Compilation, Place};
use crate::finding::Finding;
use crate::terminal::is_harmful;

#[derive(Serialize)]
pub(super) struct Document<'d> {
    version: u32,
    diagnostics: Vec<Diagnostic<'d>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    invariants: Option<Vec<Loop<'d>>>,
    summary: Summary,
}

#[derive(Serialize)]
struct Diagnostic<'d> {
    severity: String,
    code: &'d str,
    message: &'d str,
    #[serde(flatten)]
    location: Location,
    notes: &'d [String],
    counterexample: IndexMap<&'d str, &'d str>,
    labels: Vec<Label<'d>>,
    suggestions: Vec<Suggestion<'d>>,
}

#[derive(Serialize)]
struct Location {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

#[derive(Serialize)]
struct Label<'d> {
    message: &'d str,
    #[serde(flatten)]
    location: Location,
}

#[derive(Serialize)]
struct Suggestion<'d> {
    message: &'d str,
    edits: Vec<Edit<'d>>,
}

#[derive(Serialize)]
struct Edit<'d> {
    #[serde(flatten)]
    location: Location,
    replacement: &'d str,
}

#[derive(Serialize)]
struct Loop<'d> {
    #[serde(flatten)]
    location: Location,
    invariants: Vec<&'d str>,
}

#[derive(Serialize)]
struct Summary {
    proved: bool,
    errors: usize,
    warnings: usize,
    files: usize,
    functions: usize,
}

pub(super) fn document<'d>(results: &Results<'d>) -> Document<'d> {
    let compilation = results.compilation;
    let invariants = results.loops.as_ref().map(|loops| {
        let loops = loops.iter().map(|report| Loop {
            location: compilation.place(report.origin).into(),
            invariants: report
                .invariants
                .iter()
                .map(|fact| fact.text.as_str())
                .collect(),
        });
        loops.collect()
    });
    Document {
        version: 1,
        diagnostics: results
            .findings
            .iter()
            .map(|finding| diagnostic(compilation, finding))
            .collect(),
        invariants,
        summary: Summary {
            proved: results.errors() == 0,
            errors: results.errors(),
            warnings: results.warnings(),
            files: compilation.own_files().len(),
            functions: compilation.own_functions().count(),
        },
    }
}

fn diagnostic<'d>(compilation: &Compilation, finding: &'d Finding) -> Diagnostic<'d> {
    let found = &finding.diagnostic;
    let labels = found
        .labels
        .iter()
        .filter(|label| compilation.knows(label.origin));
    let labels = labels.map(|label| Label {
        message: &label.message,
        location: compilation.place(label.origin).into(),
    });
    let suggestions = finding.fixes.iter().map(|fix| {
        let edits = fix.edits.iter().map(|edit| Edit {
            location: compilation.place_of(edit.span).into(),
            replacement: &edit.text,
        });
        Suggestion {
            message: &fix.message,
            edits: edits.collect(),
        }
    });
    let values = found.counterexample.iter();
    Diagnostic {
        severity: found.code.severity.to_string(),
        code: found.code.name,
        message: &found.message,
        location: compilation.place(found.origin).into(),
        notes: &found.notes,
        counterexample: values
            .map(|(name, value)| (name.as_str(), value.as_str()))
            .collect(),
        labels: labels.collect(),
        suggestions: suggestions.collect(),
    }
}

impl From<Place<'_>> for Location {
    fn from(place: Place) -> Self {
        Self {
            file: place.path.to_string_lossy().into_owned(),
            line: place.start.line,
            column: place.start.column,
            end_line: place.end.line,
            end_column: place.end.column,
        }
    }
}

/// Writes a document, escaping also the harmful characters that JSON allows in strings.
pub(super) fn write(document: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let text = serde_json::to_string_pretty(document)?;
    let mut written = 0;
    for (offset, character) in text.char_indices() {
        if character != '\n' && is_harmful(character) {
            write!(
                out,
                "{}\\u{:04x}",
                &text[written..offset],
                u32::from(character)
            )?;
            written = offset + character.len_utf8();
        }
    }
    writeln!(out, "{}", &text[written..])
}
