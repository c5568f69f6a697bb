//! A fault that no run of a loop gets past.
//!
//! A requirement is assumed once it is recorded. If it always fails in the first round, there is
//! no second one, and the invariants describe the start of the loop alone.

use ranger_smt::Answer;

use super::Explainer;
use super::bounds::Setting;
use super::case::Case;
use crate::Failure;

impl Explainer<'_, '_> {
    /// Whether a requirement always fails in a loop's first round, but might hold in a later one.
    pub(super) fn stops_first_round(&mut self, case: &Case) -> Result<bool, Failure> {
        let claim = case.obligation.goal.claim;
        if !case.obligation.point.is_some_and(|it| it.is_in_loop) {
            return Ok(false);
        }
        let (mentioned, all) = (self.variables(claim), &self.prover.ledger.outline.sites);
        let sites = self.walker.record.loops.iter().map(|it| it.site);
        let sites = sites.filter(|&it| all[it].variables.iter().any(|it| mentioned.contains(it)));
        let Some(site) = sites.max() else {
            return Ok(false);
        };
        if !self.always_fails(case, claim)? || self.may_repeat(site, &case.setting)? {
            return Ok(false);
        }
        let none = vec![Vec::new(); self.prover.invariants.len()];
        let verified = std::mem::replace(&mut self.prover.invariants, none);
        let answer = self.probe(&case.setting, &[claim], &[]);
        self.prover.invariants = verified;
        Ok(matches!(answer?, Answer::Sat(_)))
    }

    /// Whether a round of a loop may be followed by another.
    fn may_repeat(&mut self, site: usize, setting: &Setting) -> Result<bool, Failure> {
        let edges = self.prover.ledger.edges.iter();
        let ends = edges.filter(|it| it.site == site && it.is_back);
        for path in ends.map(|it| it.path).collect::<Vec<_>>() {
            let end = Setting {
                path,
                ..setting.clone()
            };
            if self.probe(&end, &[], &[])? != Answer::Unsat {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
