//! One program in the editor: its current version, and what the checker has said about it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use ircorne::FunctionId;
use ranger_check::{Failure, Options, Report, Selection};

use super::cache::{Cache, Inferred};
use super::dependencies::Unit;
use super::documents::Documents;
use super::draft::Draft;
use crate::compilation::Compilation;
use crate::finding::{self, Finding};
use crate::input::PROGRAM_BYTES;
use crate::source::SourceFile;

/// How many functions are checked between two looks at the editor's messages. An edit during a
/// long check loses no more than this.
const BATCH: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The files have changed since they were lowered.
    Stale,
    Checking,
    /// Everything has been checked, or never will be in this version.
    Checked,
    Published,
}

pub(super) struct Analysis {
    files: Vec<PathBuf>,
    state: State,
    compilation: Compilation,
    cache: Cache,
    /// Stands in for the current version while that differs from `compilation` in one body alone.
    draft: Option<Draft>,
    /// Why this version could not be checked in full.
    problems: Vec<String>,
    /// How many functions have been checked since diagnostics were last published.
    checked: usize,
}

impl Analysis {
    pub(super) fn new() -> Self {
        Self {
            files: Vec::new(),
            state: State::Stale,
            compilation: Compilation::lower(Vec::new()),
            cache: Cache::default(),
            draft: None,
            problems: Vec::new(),
            checked: 0,
        }
    }

    /// `files` must be sorted.
    pub(super) fn set_files(&mut self, files: Vec<PathBuf>) {
        self.files = files;
        self.mark_stale();
    }

    pub(super) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub(super) fn holds(&self, path: &Path) -> bool {
        self.files
            .binary_search_by(|file| file.as_path().cmp(path))
            .is_ok()
    }

    pub(super) fn mark_stale(&mut self) {
        self.state = State::Stale;
    }

    pub(super) fn is_published(&self) -> bool {
        self.state == State::Published
    }

    pub(super) fn compilation(&self) -> &Compilation {
        self.draft
            .as_ref()
            .map_or(&self.compilation, |draft| &draft.compilation)
    }

    pub(super) fn problems(&self) -> &[String] {
        &self.problems
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        match &self.draft {
            Some(draft) => finding::gather(&draft.compilation, draft.findings.iter().cloned()),
            None => finding::gather(&self.compilation, self.cache.findings()),
        }
    }

    /// Does a short piece of the work toward the diagnostics of the current version.
    pub(super) fn advance(&mut self, documents: &mut Documents, options: &Options) {
        if self.state == State::Stale {
            if self.check_draft(documents, options) {
                return;
            }
            self.refresh(documents);
        }
        self.check_some(options);
    }

    /// Checks the one function that was edited, if that is all there is to do.
    fn check_draft(&mut self, documents: &mut Documents, options: &Options) -> bool {
        let sources = self.read(documents);
        if !self.problems.is_empty() || self.cache.missing().next().is_some() {
            return false;
        }
        let Some(mut draft) = Draft::new(&self.compilation, self.cache.findings(), &sources) else {
            return false;
        };
        match check(
            &draft.compilation,
            &Selection::functions([draft.function]),
            options,
        ) {
            Ok(report) => draft.findings.extend(Finding::of_report(&report)),
            // After a cancellation, the next edit is waiting.
            Err(_) => return options.progress.is_cancelled(),
        }
        self.checked += 1;
        (self.draft, self.state) = (Some(draft), State::Checked);
        true
    }

    /// Lowers the files again in full, if they have changed.
    pub(super) fn refresh(&mut self, documents: &mut Documents) {
        if self.draft.take().is_some() || self.state == State::Stale {
            self.compilation = Compilation::lower(self.read(documents));
            self.cache.update(&self.compilation);
            self.state = State::Checking;
        }
    }

    fn read(&mut self, documents: &mut Documents) -> Vec<Arc<SourceFile>> {
        self.problems.clear();
        let mut sources = Vec::new();
        let mut room = PROGRAM_BYTES as usize;
        for path in &self.files {
            match documents.read(path) {
                Ok(source) if source.text().len() > room => {
                    self.problems.push(crate::input::too_large(path));
                    break;
                }
                Ok(source) => {
                    room -= source.text().len();
                    sources.push(source);
                }
                Err(error) => self.problems.push(format!("{error:#}")),
            }
        }
        sources
    }

    /// Checks the next batch of what the last edits can have affected.
    fn check_some(&mut self, options: &Options) {
        if self.state != State::Checking {
            return;
        }
        let units: Vec<_> = self.cache.missing().take(BATCH).collect();
        let mut selection = Selection::functions(units.iter().filter_map(|unit| unit.function()));
        selection.declarations = units.contains(&Unit::Declarations);
        match check(&self.compilation, &selection, options) {
            Ok(report) => {
                self.checked += selection.functions.len();
                self.cache.store(&units, &report);
                if self.cache.missing().next().is_none() {
                    self.state = State::Checked;
                }
            }
            Err(error) if error.downcast_ref() == Some(&Failure::Cancelled) => {}
            Err(error) => {
                self.problems.push(format!("{error:#}"));
                self.state = State::Checked;
            }
        }
    }

    /// Checks all that is outstanding, unless an edit arrives first.
    pub(super) fn check_all(&mut self, options: &Options) {
        while self.state == State::Checking && !options.progress.is_cancelled() {
            self.check_some(options);
        }
    }

    /// If the check is over and its diagnostics are due, a line for the editor's log.
    pub(super) fn finish(&mut self) -> Option<String> {
        (self.state == State::Checked).then(|| {
            self.state = State::Published;
            let (checked, all) = (
                std::mem::take(&mut self.checked),
                self.compilation.own_functions().count(),
            );
            format!("checked {checked} of {all} functions")
        })
    }

    /// A fresh check of some functions, with the types of their values and their invariants.
    pub(super) fn infer(&self, functions: Vec<FunctionId>, options: &Options) -> Result<Report> {
        let mut options = options.clone();
        options.value_types = true;
        options.invariants = true;
        check(
            &self.compilation,
            &Selection::functions(functions),
            &options,
        )
    }

    /// Makes [`Self::inferred`] answer for these functions.
    pub(super) fn ensure_inferred(
        &mut self,
        functions: &[FunctionId],
        options: &Options,
    ) -> Result<()> {
        let missing = functions
            .iter()
            .filter(|&&id| self.cache.inferred(id).is_none());
        for report in self.infer(missing.copied().collect(), options)?.functions {
            let body = self.compilation.program().functions[report.id.index()].body();
            let values = body.map_or(0, |body| body.values.len());
            self.cache
                .store_inferred(report.id, Inferred::new(&report, values));
        }
        Ok(())
    }

    pub(super) fn inferred(&self, function: FunctionId) -> Option<&Inferred> {
        self.cache.inferred(function)
    }
}

fn check(compilation: &Compilation, selection: &Selection, options: &Options) -> Result<Report> {
    if selection.functions.is_empty() && !selection.declarations {
        return Ok(Report::default());
    }
    crate::contain_panic(|| {
        let mut report = ranger_check::check_only(compilation.program(), selection, options);
        report
            .failure
            .take()
            .map_or(Ok(report), |failure| Err(anyhow!(failure)))
    })
}
