//! Finds the requirements that may fail only because an earlier error left a value unknown.

use ranger_smt::{Node, Term};
use rustc_hash::FxHashSet;

use super::Explainer;
use super::syntax::each_value;
use crate::types::Ty;
use crate::walk::{Obligation, Role};

/// How many of the latest facts are searched for a guard that an error has made useless.
const FACTS_SEARCHED: usize = 64;
/// Through how many φs in a row an unknown value is followed.
const MOST_ROUNDS: usize = 8;

impl Explainer<'_, '_> {
    /// Whether a requirement, or a fact that bears on it, is about the result of a faulty operation.
    pub(super) fn follows_from_error(&self, obligation: &Obligation) -> bool {
        let tainted = self.tainted.get_or_init(|| self.tainted_variables());
        let goal = obligation.goal;
        if tainted.is_empty() || goal.is_hopeless() {
            return false;
        }
        let is_about_reaching = matches!(obligation.role, Role::MissingReturn | Role::Unreachable);
        let mut own = self.variables(goal.claim);
        own.extend(
            obligation
                .subject
                .iter()
                .flat_map(|it| self.variables(it.value.payload)),
        );
        let has_taint = |variables: &[Term]| variables.iter().any(|it| tainted.contains(it));
        let is_spoilt = |fact| {
            let mut variables = self.variables(fact);
            let faulty = variables.iter().filter(|it| tainted.contains(it));
            variables.extend(faulty.flat_map(|&it| self.operands(it)).collect::<Vec<_>>());
            let is_related = is_about_reaching || variables.iter().any(|it| own.contains(it));
            is_related && has_taint(&variables)
        };
        let facts = self.prover.ledger.paths.facts(goal.path);
        has_taint(&own) || facts.take(FACTS_SEARCHED).any(is_spoilt)
    }

    /// The variables that the result of a faulty operation was meant to be computed from.
    fn operands(&self, result: Term) -> Vec<Term> {
        let (layout, mut found) = (self.layout(), Vec::new());
        if let Some(value) = layout.holder(result, 0) {
            let scene = self.scene(layout.definition(value).into());
            each_value(&scene.spelled(&value.into()), &mut |operand| {
                found.extend(
                    self.defined(operand)
                        .iter()
                        .flat_map(|it| self.variables(it.0.payload)),
                );
                true
            });
        }
        found
    }

    fn tainted_variables(&self) -> FxHashSet<Term> {
        let values = self.walker.record.values.iter().flatten();
        let faulty = values.filter(|it| matches!(it.0.ty, Ty::Error));
        let mut tainted: FxHashSet<_> = faulty.flat_map(|it| [it.0.payload, it.0.tag]).collect();
        let outline = &self.prover.ledger.outline;
        for _ in 0..MOST_ROUNDS {
            let before = tainted.len();
            let loops = outline.sites.iter().flat_map(|site| {
                let inputs = site.entry.iter().chain(&site.inputs);
                inputs.flat_map(|it| it.iter().zip(&site.variables))
            });
            let merges = outline.merges.iter().flat_map(|merge| {
                merge
                    .arms
                    .iter()
                    .flat_map(|it| it.iter().zip(&merge.outputs))
            });
            for (&input, &phi) in loops.chain(merges).filter(|_| before > 0) {
                if self.variables(input).iter().any(|it| tainted.contains(it)) {
                    tainted.insert(phi);
                }
            }
            if tainted.len() == before {
                break;
            }
        }
        tainted
    }

    pub(super) fn variables(&self, term: Term) -> Vec<Term> {
        let mut parts = self.terms().subterms(&[term], |_| true);
        parts.retain(|&it| matches!(self.terms().node(it), Node::Variable(_)));
        parts
    }
}
