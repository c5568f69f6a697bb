//! Hands the units of a program to threads, and puts their results back in order.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use ircorne::{AliasId, Diagnostic, FunctionId, Program, TypeId, limits};
use ranger_smt::BackendStatistics;

use crate::index::Index;
use crate::timing::{Phase, Timing};
use crate::unit::{Checker, invalid_ir, remove_repeats};
use crate::{Failure, FunctionReport, Options, Report, Selection, codes};

/// Another thread is started for each this many tasks: below that it costs more than it saves.
const TASKS_PER_THREAD: usize = 24;

#[derive(Clone, Copy)]
enum Task {
    Alias(AliasId),
    Type(TypeId),
    Function(FunctionId),
}

enum Outcome {
    Declaration(Vec<Diagnostic>),
    Function(FunctionReport),
    Failed(Failure),
}

/// The tasks, of which each thread takes the next until none is left or one has failed.
struct Queue<'q> {
    index: &'q Index<'q>,
    options: &'q Options,
    tasks: &'q [Task],
    next: AtomicUsize,
    has_failed: AtomicBool,
}

struct Share {
    outcomes: Vec<(usize, Outcome)>,
    timing: Timing,
    backends: Vec<BackendStatistics>,
}

/// Must be called on a deep stack.
pub(crate) fn run(program: &Program, selection: &Selection, options: &Options) -> Report {
    let mut timing = Timing::start();
    let mut report = Report::default();
    if let Err(missing) = options.backend.probe() {
        report.failure = Some(Failure::Solver(missing.to_string()));
        return report;
    }
    if let Err(faults) = ircorne::validate_declarations(program) {
        report.declarations = faults.iter().map(invalid_ir).collect();
        return report;
    }
    if let Some(id) = selection
        .functions
        .iter()
        .find(|id| id.index() >= program.functions.len())
    {
        let message = format!("the program has no function number {}", id.index());
        report.declarations.push(Diagnostic::new(
            &codes::INVALID_IR,
            Default::default(),
            message,
        ));
        return report;
    }
    timing.end(Phase::Validation);
    let index = Index::new(program);
    timing.end(Phase::Declarations);
    let tasks = tasks(program, selection);
    let queue = Queue {
        index: &index,
        options,
        tasks: &tasks,
        next: 0.into(),
        has_failed: false.into(),
    };
    let mut outcomes = Vec::new();
    for share in queue.work_off() {
        outcomes.extend(share.outcomes);
        timing.add(&share.timing);
        share
            .backends
            .into_iter()
            .for_each(|it| add_statistics(&mut report.statistics.backends, it));
    }
    outcomes.sort_unstable_by_key(|(position, _)| *position);
    for (_, outcome) in outcomes {
        match outcome {
            Outcome::Declaration(diagnostics) => report.declarations.extend(diagnostics),
            Outcome::Function(function) => report.functions.push(function),
            Outcome::Failed(failure) => drop(report.failure.get_or_insert(failure)),
        }
    }
    remove_repeats(&mut report.declarations);
    report.statistics.phases = timing.phases();
    report
}

fn tasks(program: &Program, selection: &Selection) -> Vec<Task> {
    let aliases = (0..program.aliases.len())
        .map(AliasId::new)
        .map(Task::Alias);
    let types = (0..program.types.len()).map(TypeId::new).map(Task::Type);
    let declarations = aliases.chain(types).filter(|_| selection.declarations);
    declarations
        .chain(selection.functions.iter().copied().map(Task::Function))
        .collect()
}

impl Queue<'_> {
    fn work_off(&self) -> Vec<Share> {
        let others = (self.options.jobs.get() - 1).min(self.tasks.len() / TASKS_PER_THREAD);
        std::thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let start = |_| {
                let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
                thread.spawn_scoped(scope, || self.work()).ok()
            };
            let threads: Vec<_> = (0..others).filter_map(start).collect();
            let own = self.work();
            let joined = threads.into_iter().map(|thread| thread.join());
            let shares =
                joined.map(|share| share.unwrap_or_else(|it| std::panic::resume_unwind(it)));
            [own].into_iter().chain(shares).collect()
        })
    }

    fn work(&self) -> Share {
        let (index, options) = (self.index, self.options);
        let mut checker = Checker {
            index,
            options,
            solver: options.backend.start(),
            timing: Timing::start(),
        };
        let mut outcomes = Vec::new();
        while !self.has_failed.load(Ordering::Relaxed) {
            let position = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(&task) = self.tasks.get(position) else {
                break;
            };
            let outcome = match task {
                _ if options.progress.is_cancelled() => Err(Failure::Cancelled),
                Task::Alias(id) => checker.alias(id).map(Outcome::Declaration),
                Task::Type(id) => checker.type_declaration(id).map(Outcome::Declaration),
                Task::Function(id) => checker.function(id).map(Outcome::Function),
            };
            match outcome {
                Ok(Outcome::Function(_)) => options.progress.count_function(),
                Err(_) => self.has_failed.store(true, Ordering::Relaxed),
                _ => {}
            }
            outcomes.push((position, outcome.unwrap_or_else(Outcome::Failed)));
        }
        Share {
            outcomes,
            backends: checker.solver.statistics(),
            timing: checker.timing,
        }
    }
}

fn add_statistics(all: &mut Vec<BackendStatistics>, more: BackendStatistics) {
    let Some(known) = all.iter_mut().find(|known| known.name == more.name) else {
        return all.push(more);
    };
    known.queries += more.queries;
    known.unknown += more.unknown;
    known.time += more.time;
}
