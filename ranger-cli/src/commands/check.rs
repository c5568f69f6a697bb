//! `rangerc check`.

use std::io;

use anyhow::{Result, bail};
use ranger_check::{Options, Report, Selection};

use super::Outcome;
use crate::args::{CheckArgs, Format};
use crate::compilation::Compilation;
use crate::finding::{self, Finding};
use crate::render::Results;
use crate::stats::{self, Stopwatch};
use crate::{fixes, terminal};

pub(crate) fn check(arguments: &CheckArgs) -> Result<Outcome> {
    let mut options = arguments.proof.options()?;
    options.invariants = arguments.invariants;
    let mut checked = Checked::new(arguments, &options)?;
    checked.print(arguments)?;
    checked.print_statistics(arguments);
    let outcome = checked.outcome();
    // The process is about to end, which frees a large program faster than dropping it.
    std::mem::forget(checked);
    Ok(outcome)
}

/// A program after its check.
pub(super) struct Checked {
    pub(super) compilation: Compilation,
    pub(super) report: Report,
    pub(super) findings: Vec<Finding>,
    stopwatch: Stopwatch,
}

impl Checked {
    pub(super) fn new(arguments: &CheckArgs, options: &Options) -> Result<Self> {
        let mut stopwatch = Stopwatch::start();
        let files = crate::input::read_program(&arguments.program.paths)?;
        stopwatch.lap("reading");
        let compilation = Compilation::new(files)?;
        stopwatch.lap("parsing and lowering");
        let report = check_own_code(&compilation, options)?;
        stopwatch.lap(stats::CHECKING);
        let mut findings = finding::gather(&compilation, Finding::of_report(&report));
        if arguments.format != Format::Short {
            fixes::add_to_first(&mut findings, &compilation, options);
            stopwatch.lap("verifying suggestions");
        }
        Ok(Self {
            compilation,
            report,
            findings,
            stopwatch,
        })
    }

    pub(super) fn outcome(&self) -> Outcome {
        match finding::count_errors(&self.findings) {
            0 => Outcome::Success,
            _ => Outcome::Rejected,
        }
    }

    pub(super) fn results(&self, arguments: &CheckArgs) -> Results<'_> {
        let loops = arguments.invariants.then(|| {
            let mut loops: Vec<_> = self
                .report
                .functions
                .iter()
                .flat_map(|function| &function.loops)
                .collect();
            loops.sort_by_cached_key(|report| self.compilation.place(report.origin));
            loops
        });
        Results {
            compilation: &self.compilation,
            findings: &self.findings,
            loops,
        }
    }

    pub(super) fn print(&self, arguments: &CheckArgs) -> Result<()> {
        let results = self.results(arguments);
        terminal::print(|out| {
            results.write(arguments.format, terminal::wants_colour(&io::stdout()), out)?;
            if arguments.format == Format::Human {
                writeln!(out, "{}", results.summary())?;
            }
            Ok(())
        })
    }

    pub(super) fn print_statistics(&mut self, arguments: &CheckArgs) {
        if arguments.stats {
            self.stopwatch.lap("printing");
            terminal::tell(&self.stopwatch.table(&self.report.statistics));
        }
    }
}

/// Checks all but the bodies of the prelude, which never change and which a test checks.
fn check_own_code(compilation: &Compilation, options: &Options) -> Result<Report> {
    let selection = Selection::functions(compilation.own_functions()).with_declarations();
    let report = terminal::with_progress(&options.progress, selection.functions.len(), || {
        ranger_check::check_only(compilation.program(), &selection, options)
    });
    match &report.failure {
        None => Ok(report),
        Some(failure) => bail!("{failure}"),
    }
}
