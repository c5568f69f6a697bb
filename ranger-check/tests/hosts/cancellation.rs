//! A cancelled check ends, and proves nothing.

use std::sync::{Arc, Barrier};

use ranger_check::ir::{FunctionId, Origin};
use ranger_check::smt::{Answer, Backend, Solver, Term, Terms};
use ranger_check::{Failure, Options, check};

use crate::{program_of, share};

#[test]
fn a_check_that_is_cancelled_beforehand_checks_nothing() {
    let options = Options::default();
    options.progress.cancel();
    let report = check(&program_of([share(1, Origin(1))]), &options);
    assert_eq!(report.failure, Some(Failure::Cancelled));
    assert!(!report.is_proved() && report.function(FunctionId::new(0)).is_none());
}

/// The embedded prover, which waits in its first query until another thread has acted.
struct Pausing {
    inner: Box<dyn Solver>,
    meeting: Option<Arc<Barrier>>,
}

impl Solver for Pausing {
    fn name(&self) -> &str {
        "pausing"
    }

    fn reset(&mut self) {
        self.inner.reset();
    }

    fn push(&mut self) {
        self.inner.push();
    }

    fn pop(&mut self) {
        self.inner.pop();
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        self.inner.assert(terms, assertion);
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        if let Some(meeting) = self.meeting.take() {
            meeting.wait();
            meeting.wait();
        }
        self.inner.check(terms, wanted)
    }
}

#[test]
fn another_thread_cancels_in_the_middle_of_a_query() {
    let meeting = Arc::new(Barrier::new(2));
    let (mut options, for_solver) = (Options::default(), meeting.clone());
    options.backend = Backend::custom(move || {
        Box::new(Pausing {
            inner: Backend::builtin().start(),
            meeting: Some(for_solver.clone()),
        })
    });
    let progress = options.progress.clone();
    // It is not joined, so that a check without a query fails the test and does not hang it.
    std::thread::spawn(move || {
        meeting.wait();
        progress.cancel();
        meeting.wait();
    });
    let program = program_of((0..50).map(|line| share(0, Origin(line))));
    let report = check(&program, &options);
    assert_eq!(report.failure, Some(Failure::Cancelled));
    assert!(!report.is_proved() && options.progress.functions_checked() <= 1);
}
