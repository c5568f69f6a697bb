//! Solvers made of other solvers.

use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::assertions::Assertions;
use crate::{Answer, BackendStatistics, Solver, Term, Terms, Unknown, to_smtlib};

/// Keeps the statistics of a solver that has none of its own.
pub(crate) struct Counted {
    solver: Box<dyn Solver>,
    statistics: BackendStatistics,
}

impl Counted {
    pub(crate) fn boxed(solver: Box<dyn Solver>) -> Box<dyn Solver> {
        let statistics = BackendStatistics::new(solver.name());
        Box::new(Self { solver, statistics })
    }

    fn timed<T>(&mut self, work: impl FnOnce(&mut dyn Solver) -> T) -> T {
        let started = Instant::now();
        let result = work(&mut *self.solver);
        self.statistics.time += started.elapsed();
        result
    }
}

impl Solver for Counted {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn reset(&mut self) {
        self.solver.reset();
    }

    fn push(&mut self) {
        self.timed(|solver| solver.push());
    }

    fn pop(&mut self) {
        self.solver.pop();
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        self.solver.assert(terms, assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        let answer = self.timed(|solver| solver.check(terms, wanted));
        self.statistics.queries += 1;
        self.statistics.unknown += u64::from(matches!(answer, Answer::Unknown(_)));
        answer
    }

    fn statistics(&self) -> Vec<BackendStatistics> {
        match self.solver.statistics() {
            own if own.is_empty() => vec![self.statistics.clone()],
            own => own,
        }
    }
}

/// What the second solver of a [`Pair`] is for.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// It gets what the first leaves unknown.
    Fallback,
    /// It gets everything, and must not contradict the first.
    Witness,
}

/// Two solvers that hold the same assertions.
pub(crate) struct Pair {
    pub(crate) first: Box<dyn Solver>,
    pub(crate) second: Box<dyn Solver>,
    pub(crate) role: Role,
}

impl Pair {
    fn disagreement(&self, first: &str, second: &str) -> Answer {
        Answer::Unknown(Unknown::Failure(format!(
            "the solvers disagree: `{}` answered {first} and `{}` answered {second}; \
             dump the queries and report this one",
            self.first.name(),
            self.second.name()
        )))
    }
}

impl Solver for Pair {
    fn name(&self) -> &str {
        self.first.name()
    }

    fn reset(&mut self) {
        self.first.reset();
        self.second.reset();
    }

    fn push(&mut self) {
        self.first.push();
        self.second.push();
    }

    fn pop(&mut self) {
        self.first.pop();
        self.second.pop();
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        self.first.assert(terms, assertion);
        self.second.assert(terms, assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        let answer = self.first.check(terms, wanted);
        match (self.role, &answer) {
            (_, Answer::Unknown(Unknown::Failure(_))) => answer,
            (Role::Fallback, Answer::Unknown(_)) => self.second.check(terms, wanted),
            (Role::Fallback, _) => answer,
            (Role::Witness, _) => match (&answer, self.second.check(terms, &[])) {
                (Answer::Unsat, Answer::Sat(_)) => self.disagreement("unsat", "sat"),
                (Answer::Sat(_), Answer::Unsat) => self.disagreement("sat", "unsat"),
                (_, failure @ Answer::Unknown(Unknown::Failure(_))) => failure,
                _ => answer,
            },
        }
    }

    fn statistics(&self) -> Vec<BackendStatistics> {
        [self.first.statistics(), self.second.statistics()].concat()
    }
}

/// Where the solvers of one recipe write their queries.
pub(crate) type SharedWriter = Arc<Mutex<dyn Write + Send>>;

/// Writes each query as a script of its own.
pub(crate) struct Dumping {
    pub(crate) solver: Box<dyn Solver>,
    pub(crate) writer: SharedWriter,
    pub(crate) assertions: Assertions,
}

impl Solver for Dumping {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn reset(&mut self) {
        self.assertions.reset();
        self.solver.reset();
    }

    fn push(&mut self) {
        self.assertions.push();
        self.solver.push();
    }

    fn pop(&mut self) {
        self.assertions.pop();
        self.solver.pop();
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        self.assertions.assert(terms, assertion);
        self.solver.assert(terms, assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        let answer = self.solver.check(terms, wanted);
        let verdict = match &answer {
            Answer::Unsat => "unsat".to_owned(),
            Answer::Sat(_) => "sat".to_owned(),
            Answer::Unknown(reason) => format!("unknown: {}", reason.to_string().escape_debug()),
        };
        let script = to_smtlib(terms, self.assertions.all());
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        match write!(writer, "; {verdict}\n{script}(reset)\n").and_then(|()| writer.flush()) {
            Ok(()) => answer,
            Err(error) => Answer::Unknown(Unknown::Failure(format!(
                "the queries cannot be dumped: {error}; dump them elsewhere"
            ))),
        }
    }

    fn statistics(&self) -> Vec<BackendStatistics> {
        self.solver.statistics()
    }
}
