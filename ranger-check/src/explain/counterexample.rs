//! Small values under which a requirement is false.
//!
//! Each value in turn is made as small as it can be, so every solver gives the same ones.

use ircorne::Integer;
use ranger_smt::{Answer, Term, Value};

use super::Explainer;
use super::bounds::Setting;
use super::case::{Case, Fault};
use super::details::Named;
use crate::Failure;
use crate::solve::Reach;

/// How many queries may go into making one number small.
const MOST_PROBES: usize = 40;

impl Explainer<'_, '_> {
    pub(super) fn counterexample(
        &mut self,
        case: &Case,
        fault: &Fault,
        names: Vec<Named>,
    ) -> Result<Vec<(String, String)>, Failure> {
        if names.iter().all(|it| self.terms().as_int(it.1).is_some()) {
            return Ok(Vec::new());
        }
        let claims = fault.clauses.first().map(|it| it.holds).into_iter();
        let claims = claims.chain([case.obligation.goal.claim]);
        let refutation: Vec<_> = claims.map(|it| self.terms_mut().not(it)).collect();
        let mut setting = Setting {
            given: refutation.clone(),
            ..case.setting.clone()
        };
        let wanted: Vec<_> = names.iter().map(|it| it.1).collect();
        let mut oldest_first = wanted.clone();
        oldest_first.sort_unstable();
        for term in oldest_first {
            self.fix_small(term, &mut setting)?;
        }
        // The search saw only nearby facts, so the whole path has the last word.
        for extra in [&setting.given, &refutation] {
            if let Answer::Sat(values) =
                self.prover
                    .check(setting.path, extra, &wanted, Reach::Whole)?
            {
                let texts = values.iter().map(Value::to_string);
                return Ok(names.into_iter().map(|it| it.0).zip(texts).collect());
            }
        }
        Ok(Vec::new())
    }

    /// Adds to a setting that a term has the smallest value that it can: 0, 1, -1, 2 and so on.
    fn fix_small(&mut self, term: Term, setting: &mut Setting) -> Result<(), Failure> {
        let terms = self.terms_mut();
        let least = match terms.sort(term) {
            ranger_smt::Sort::Bool => terms.not(term),
            ranger_smt::Sort::Int => terms.eq(term, Term::ZERO),
        };
        if self.suppose(least, setting)? {
            return Ok(());
        }
        let Answer::Sat(values) = self.probe(setting, &[], &[term])? else {
            return Ok(());
        };
        if let Some(found) = values[0].as_int() {
            let size = self.least_size(term, found.abs(), setting)?;
            let terms = self.terms_mut();
            let choices = [size.clone(), -size].map(|number| {
                let number = terms.int(number);
                terms.eq(term, number)
            });
            if !self.suppose(choices[0], setting)? {
                self.suppose(choices[1], setting)?;
            }
        }
        Ok(())
    }

    /// The least magnitude of a number that cannot be zero, and can have the magnitude `attained`.
    fn least_size(
        &mut self,
        number: Term,
        mut attained: Integer,
        setting: &Setting,
    ) -> Result<Integer, Failure> {
        let mut too_small = Integer::ZERO;
        for round in 0..MOST_PROBES {
            let gap = &attained - &too_small;
            // The least is mostly tiny, or else the edge at which the solver's model lies.
            let step = match round {
                _ if gap <= Integer::ONE => break,
                0 => Integer::ONE,
                1 => &gap - &Integer::ONE,
                _ => gap.quotient(&2.into()).unwrap_or_default(),
            };
            let size = &too_small + &step;
            let terms = self.terms_mut();
            let (high, low) = (terms.int(size.clone()), terms.int(-&size));
            let is_small = [terms.le(low, number), terms.le(number, high)];
            match self.probe(setting, &is_small, &[number])? {
                Answer::Sat(values) => attained = values[0].as_int().map_or(size, Integer::abs),
                Answer::Unsat => too_small = size,
                Answer::Unknown(_) => break,
            }
        }
        Ok(attained)
    }

    /// Adds a fact to a setting, if it can hold there.
    fn suppose(&mut self, fact: Term, setting: &mut Setting) -> Result<bool, Failure> {
        let can_hold = matches!(self.probe(setting, &[fact], &[])?, Answer::Sat(_));
        setting.given.extend(can_hold.then_some(fact));
        Ok(can_hold)
    }
}
