//! Suggestions as edits of the source, each tried before it is offered.

mod edits;

use std::collections::{BTreeSet, HashMap};

use ircorne::{Diagnostic, Fix, FunctionId, Suggestion};
use ranger_check::{Options, Progress, Selection};

pub(crate) use self::edits::Edit;
use crate::compilation::Compilation;
use crate::finding::{self, Finding};
use crate::source::Span;

/// How many errors of one run get fixes.
const ERRORS: usize = 20;
/// Each trial lowers the whole program again, so larger programs get fixes for fewer errors: as
/// many as the program fits into this size.
const BYTES: usize = 2 << 20;

/// A change that removes an error and adds no diagnostic to its function.
#[derive(Clone)]
pub(crate) struct VerifiedFix {
    pub(crate) message: String,
    /// Edits of one file, in order and without overlap.
    pub(crate) edits: Vec<Edit>,
}

/// Fills in the fixes of the first errors.
pub(crate) fn add_to_first(findings: &mut [Finding], compilation: &Compilation, options: &Options) {
    let bytes: usize = compilation
        .own_files()
        .iter()
        .map(|file| file.text().len())
        .sum();
    let affordable = (BYTES / bytes.max(1)).clamp(1, ERRORS);
    let has_suggestions = |&index: &usize| !findings[index].diagnostic.suggestions.is_empty();
    let chosen: Vec<_> = (0..findings.len())
        .filter(has_suggestions)
        .take(affordable)
        .collect();
    let mut options = options.clone();
    options.progress = Progress::default();
    options.invariants = false;
    for index in chosen {
        findings[index].fixes = verified(&findings[index], findings, compilation, &options);
    }
}

/// The suggestions of `finding` that work. `all` holds every finding of the program.
pub(crate) fn verified(
    finding: &Finding,
    all: &[Finding],
    compilation: &Compilation,
    options: &Options,
) -> Vec<VerifiedFix> {
    let Some(function) = finding.function else {
        return Vec::new();
    };
    let trial = Trial {
        compilation,
        options,
        all,
        function,
        mended: &finding.diagnostic,
    };
    let first_that_works = |suggestion| {
        let mut spellings = edits::spellings(suggestion, compilation).into_iter();
        spellings.find(|fix| trial.passes(suggestion, &fix.edits))
    };
    finding
        .diagnostic
        .suggestions
        .iter()
        .filter_map(first_that_works)
        .collect()
}

struct Trial<'t> {
    compilation: &'t Compilation,
    options: &'t Options,
    all: &'t [Finding],
    function: FunctionId,
    mended: &'t Diagnostic,
}

impl Trial<'_> {
    fn passes(&self, suggestion: &Suggestion, edits: &[Edit]) -> bool {
        let edited = self.compilation.edited(edits);
        // An edit inside a function renumbers nothing, unless it derails the parser.
        if edited.own_functions().count() != self.compilation.own_functions().count() {
            return false;
        }
        let mut selection = Selection::functions([self.function]);
        // A tighter parameter can break an override.
        selection.declarations = matches!(suggestion.fix, Fix::ParameterType(..));
        let report = ranger_check::check_only(edited.program(), &selection, self.options);
        let mut excused = self.excused(edits);
        let mut seen = BTreeSet::new();
        let remaining = edited.diagnostics().iter().chain(report.diagnostics());
        let mut remaining =
            remaining.filter(|found| seen.insert(finding::identity(&edited, found)));
        report.failure.is_none()
            && remaining.all(|found| {
                let count = excused
                    .entry((found.code.name, edited.span(found.origin)))
                    .or_default();
                count.checked_sub(1).map(|fewer| *count = fewer).is_some()
            })
    }

    /// How many diagnostics may remain after the edits, by code and by their place afterwards.
    fn excused(&self, edits: &[Edit]) -> HashMap<(&'static str, Option<Span>), usize> {
        let mut excused = HashMap::new();
        for other in self
            .all
            .iter()
            .map(|finding| &finding.diagnostic)
            .filter(|other| *other != self.mended)
        {
            let span = self
                .compilation
                .span(other.origin)
                .map(|span| edits::shifted(span, edits));
            *excused.entry((other.code.name, span)).or_default() += 1;
        }
        excused
    }
}
