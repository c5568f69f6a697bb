//! Recipes for solvers.
#![allow(missing_docs, unused)]
use crate::*;
use std::{ffi::OsString, path::PathBuf, time::Duration};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {}

#[derive(Clone, Debug, Default)]
pub struct Backend {}

impl Backend {
    pub fn auto() -> Self {
        Self {}
    }
    pub fn builtin() -> Self {
        Self {}
    }
    pub fn z3() -> Self {
        Self {}
    }
    pub fn cvc5() -> Self {
        Self {}
    }
    pub fn command(
        program: impl Into<String>,
        arguments: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {}
    }
    pub fn custom(start: impl Fn() -> Box<dyn Solver> + Send + Sync + 'static) -> Self {
        Self {}
    }
    pub fn with_deadline(self, deadline: Duration) -> Self {
        self
    }
    pub fn with_work_limit(self, limit: u64) -> Self {
        self
    }
    pub fn cross_checked(self, other: Backend) -> Self {
        self
    }
    pub fn dumping_to(self, writer: impl std::io::Write + Send + 'static) -> Self {
        self
    }
    pub fn start(&self) -> Box<dyn Solver> {
        Box::new(Undecided)
    }
    pub fn probe(&self) -> Result<(), SolverError> {
        Ok(())
    }
    pub fn may_gain_from_external(&self) -> bool {
        true
    }
}

struct Undecided;
impl Solver for Undecided {
    fn name(&self) -> &str {
        "undecided"
    }
    fn reset(&mut self) {}
    fn push(&mut self) {}
    fn pop(&mut self) {}
    fn assert(&mut self, _: &Terms, _: Term) {}
    fn check(&mut self, _: &Terms, _: &[Term]) -> Answer {
        Answer::Unknown(Unknown::Incomplete)
    }
}
