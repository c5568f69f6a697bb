//! Time by phase.

use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Validation,
    Declarations,
    Candidates,
    Shapes,
    Obligations,
    Guesses,
    Invariants,
    Requirements,
    Report,
}

const NAMES: [&str; 9] = [
    "validation",
    "declarations",
    "candidates",
    "shapes",
    "obligations",
    "guesses",
    "invariants",
    "requirements",
    "report",
];

pub(crate) struct Timing {
    spent: [Duration; NAMES.len()],
    since: Instant,
}

impl Timing {
    pub(crate) fn start() -> Self {
        Self {
            spent: Default::default(),
            since: Instant::now(),
        }
    }

    /// Counts the time since the last phase ended toward this one.
    pub(crate) fn end(&mut self, phase: Phase) {
        let now = Instant::now();
        self.spent[phase as usize] += now - std::mem::replace(&mut self.since, now);
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.spent
            .iter_mut()
            .zip(other.spent)
            .for_each(|(own, more)| *own += more);
    }

    pub(crate) fn phases(&self) -> Vec<(&'static str, Duration)> {
        NAMES.into_iter().zip(self.spent).collect()
    }
}
