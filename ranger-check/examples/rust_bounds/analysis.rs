//! Runs the checker on each function, and decides what may be claimed of it.

use std::collections::BTreeSet;

use ranger_check::ir::{Severity, limits};
use ranger_check::{Failure, Options, Verdict, check};

use crate::items::{Function, Items};
use crate::lower::{Check, Plan, lower};
use crate::output::{Finding, Unsupported};
use crate::tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// No covered panic can happen in it or in what it calls, in any build.
    Proved,
    /// It is safe only with overflow checks, or only if a function that it calls is.
    Conditional,
    /// An operation may panic.
    Failed,
    /// It is outside the subset, and nothing is known of it.
    Skipped,
}

#[derive(Debug)]
pub(crate) struct Judgement {
    pub(crate) name: String,
    pub(crate) status: Status,
    pub(crate) findings: Vec<Finding>,
    /// Each function that it calls, with the warning to give if that one is not proved.
    calls: Vec<(usize, Finding)>,
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) syntax: Option<Finding>,
    pub(crate) functions: Vec<Judgement>,
}

impl Outcome {
    /// Every finding, in the order of the source.
    pub(crate) fn findings(&self) -> BTreeSet<&Finding> {
        let in_functions = self.functions.iter().flat_map(|it| &it.findings);
        self.syntax.iter().chain(in_functions).collect()
    }
}

/// Judges every function of a source file.
pub(crate) fn analyse(source: &str) -> Result<Outcome, Failure> {
    // Parsing and lowering recurse.
    limits::with_deep_stack(|| {
        let (file, redefined) = match tokens::parse(source) {
            Ok(parsed) => parsed,
            Err(error) => {
                return Ok(Outcome {
                    syntax: Some(Finding::error(error.span(), "syntax", error.to_string())),
                    functions: Vec::new(),
                });
            }
        };
        let items = Items::collect(&file, redefined);
        let judged = items.functions.iter().map(|it| judge(&items, it));
        let mut functions = judged.collect::<Result<Vec<_>, _>>()?;
        demote_callers(&mut functions);
        Ok(Outcome {
            syntax: None,
            functions,
        })
    })
}

enum Stop {
    Skipped(Unsupported),
    Unfinished(Failure),
}

fn judge(items: &Items, function: &Function) -> Result<Judgement, Failure> {
    let name = &function.name;
    let mut attempts = Attempts {
        items,
        function,
        plan: Plan::default(),
        calls: Vec::new(),
    };
    let (status, findings) = match attempts.run() {
        Ok(judged) => judged,
        Err(Stop::Unfinished(failure)) => return Err(failure),
        Err(Stop::Skipped(Unsupported { span, construct })) => {
            let message = format!("`{name}` is skipped: {construct} is not supported");
            let warning = Finding::warning(span, "skipped", message);
            (Status::Skipped, vec![warning])
        }
    };
    Ok(Judgement {
        name: name.clone(),
        status,
        findings,
        calls: attempts.calls,
    })
}

/// The checks of one function. Each is sound alone; they differ in what they model.
struct Attempts<'a> {
    items: &'a Items<'a>,
    function: &'a Function<'a>,
    plan: Plan,
    calls: Vec<(usize, Finding)>,
}

impl Attempts<'_> {
    /// Looks for panics where overflow stops the run, and then where it wraps around.
    fn run(&mut self) -> Result<(Status, Vec<Finding>), Stop> {
        let errors = self.possible_panics()?;
        if !errors.is_empty() {
            return Ok((Status::Failed, errors));
        }
        self.plan.overflow_wraps = true;
        let mut warnings = self.possible_panics()?;
        for warning in &mut warnings {
            (warning.severity, warning.code) = (Severity::Warning, "needs-overflow-checks");
            warning.message += " if earlier arithmetic wraps around, as in a release build";
        }
        Ok(match warnings.is_empty() {
            true => (Status::Proved, warnings),
            false => (Status::Conditional, warnings),
        })
    }

    /// Checks again, with a more exact plan, until all that is unproved is a panic.
    fn possible_panics(&mut self) -> Result<Vec<Finding>, Stop> {
        loop {
            let lowered = lower(self.items, self.function, &self.plan).map_err(Stop::Skipped)?;
            self.calls = lowered.calls;
            let report = check(&lowered.program, &Options::default());
            if let Some(failure) = report.failure {
                return Err(Stop::Unfinished(failure));
            }
            if report.is_proved() {
                return Ok(Vec::new());
            }
            let (mut panics, doubts) = (Vec::new(), self.plan.may_wrap.len());
            let requirements = report.functions.iter().flat_map(|it| &it.requirements);
            for unproved in requirements.filter(|it| it.verdict != Verdict::Proved) {
                match lowered.checks.get(&unproved.origin) {
                    Some(Check::NoPanic(finding)) => panics.push(finding.clone()),
                    Some(&Check::Fits(operation)) => drop(self.plan.may_wrap.insert(operation)),
                    None => {}
                }
            }
            // The checker assumed those results to fit, so its other verdicts do not count.
            if self.plan.may_wrap.len() > doubts {
                continue;
            }
            if panics.is_empty() {
                let error = report.diagnostics().find(|it| it.is_error());
                let reason = error.map_or("", |it| &it.message);
                return Err(Stop::Skipped(Unsupported {
                    span: self.function.signature.ident.span(),
                    construct: format!("a body that the checker refuses ({reason})"),
                }));
            }
            if self.plan.tracks_elements || !lowered.reads_elements {
                return Ok(panics);
            }
            self.plan.tracks_elements = true;
        }
    }
}

/// A function is not proved if it calls, however indirectly, one that is not.
fn demote_callers(functions: &mut [Judgement]) {
    let mut callers = vec![Vec::new(); functions.len()];
    for (caller, function) in functions.iter().enumerate() {
        for (callee, warning) in &function.calls {
            callers[*callee].push((caller, warning.clone()));
        }
    }
    let is_unproved = |&index: &usize| functions[index].status != Status::Proved;
    let mut pending: Vec<_> = (0..functions.len()).filter(is_unproved).collect();
    while let Some(callee) = pending.pop() {
        for (caller, warning) in std::mem::take(&mut callers[callee]) {
            if functions[caller].status == Status::Proved {
                functions[caller].status = Status::Conditional;
                functions[caller].findings.push(warning);
                pending.push(caller);
            }
        }
    }
}
