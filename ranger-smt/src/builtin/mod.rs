//! The embedded prover.
//!
//! [`encoding`] turns terms into clauses over linear atoms, and [`search`] looks for a model of
//! them with [`arithmetic`]. The clauses follow from the assertions, so if they have no model the
//! answer is unsat. A model of them is evaluated against the assertions; if it fails,
//! [`refinement`] adds valid lemmas that exclude it.

mod arithmetic;
mod clauses;
mod encoding;
mod interval;
mod omega;
mod refinement;
mod search;
mod work;

use rustc_hash::FxHashSet;

use self::encoding::Encoding;
use self::refinement::Flaw;
use self::search::Search;
use self::work::Exhausted;
use crate::assertions::Assertions;
use crate::model::Model;
use crate::{Answer, Solver, Term, Terms, Unknown};

/// How many candidate models may fail on a product or a division before the prover gives up.
const NONLINEAR_ROUNDS: usize = 48;

#[derive(Clone, Copy)]
struct Scope {
    search: search::Mark,
    encoded: usize,
}

pub(crate) struct Builtin {
    work_limit: u64,
    assertions: Assertions,
    encoding: Encoding,
    search: Search,
    model: Model,
    empty: Scope,
    scopes: Vec<Scope>,
}

impl Builtin {
    pub(crate) fn new(work_limit: u64) -> Self {
        let mut search = Search::new();
        let empty = Scope {
            search: search.mark(),
            encoded: 0,
        };
        Self {
            work_limit,
            assertions: Assertions::default(),
            encoding: Encoding::default(),
            search,
            model: Model::default(),
            empty,
            scopes: Vec::new(),
        }
    }

    fn grow(&mut self, terms: &Terms) {
        self.encoding.grow(terms.len());
        self.search.arithmetic.grow(terms.len());
    }

    fn restore(&mut self, scope: Scope) {
        self.search.truncate(scope.search);
        self.encoding.truncate(scope.encoded);
    }

    fn decide(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Answer, Exhausted> {
        let Self {
            encoding,
            search,
            model,
            ..
        } = self;
        let mut moved = FxHashSet::default();
        let mut nonlinear_rounds = 0;
        while search.solve()? {
            let choose = |term| refinement::candidate(terms, encoding, search, term);
            if let Some(values) = model.confirm(terms, self.assertions.all(), wanted, &choose) {
                return Ok(Answer::Sat(values));
            }
            search
                .work
                .spend(4 * model.size() + encoding.encoded().len())?;
            let flaws = refinement::flaws(terms, encoding, search, model);
            if refinement::separate(terms, &flaws, &mut moved, search) {
                continue;
            }
            nonlinear_rounds += usize::from(flaws.iter().any(Flaw::is_nonlinear));
            if flaws.is_empty() || nonlinear_rounds > NONLINEAR_ROUNDS {
                return Ok(Answer::Unknown(Unknown::Incomplete));
            }
            search.backtrack(0);
            for flaw in flaws {
                flaw.exclude(terms, encoding, search);
            }
        }
        Ok(Answer::Unsat)
    }
}

impl Solver for Builtin {
    fn name(&self) -> &str {
        "builtin"
    }

    fn reset(&mut self) {
        self.assertions.reset();
        self.scopes.clear();
        self.restore(self.empty);
    }

    fn push(&mut self) {
        self.assertions.push();
        self.search.allow(self.work_limit);
        self.scopes.push(Scope {
            search: self.search.mark(),
            encoded: self.encoding.encoded().len(),
        });
    }

    fn pop(&mut self) {
        self.assertions.pop();
        if let Some(scope) = self.scopes.pop() {
            self.restore(scope);
        }
    }

    fn assert(&mut self, terms: &Terms, assertion: Term) {
        if self.assertions.assert(terms, assertion) {
            self.grow(terms);
            self.encoding.assert(terms, assertion, &mut self.search);
        }
    }

    fn check(&mut self, terms: &Terms, wanted: &[Term]) -> Answer {
        if let Some(refusal) = self.assertions.refusal(terms, wanted) {
            return refusal;
        }
        self.grow(terms);
        self.search.allow(self.work_limit);
        let answer = self.decide(terms, wanted);
        self.search.backtrack(0);
        answer.unwrap_or(Answer::Unknown(Unknown::WorkLimit))
    }
}
