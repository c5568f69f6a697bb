//! The numbers that a loop changes: its variables, and pure properties of them such as lengths.

use indexmap::IndexSet;
use ranger_smt::{Linear, Node, Sort, Term, Terms};
use rustc_hash::FxBuildHasher;

use super::context::{Context, Source};
use super::formulas::{difference, leaves, replace};
use super::{Site, TermSet};

/// How many ways through a loop's body are told apart for one quantity.
const MOST_OUTCOMES: usize = 12;

pub(super) struct Quantity {
    /// Its value at the head.
    pub(super) term: Term,
    /// Its value on entry.
    pub(super) entry: Term,
    /// Its value on each back edge.
    pub(super) next: Vec<Term>,
    /// What it can be after one round, with the merges of the body taken apart.
    pub(super) outcomes: Vec<Linear>,
    /// Whether `outcomes` leaves none out.
    complete: bool,
}

impl Quantity {
    fn new(terms: &mut Terms, context: &Context, site: &Site, term: Term) -> Self {
        let entry = site.apply(terms, term, site.entry.as_deref().unwrap_or_default());
        let next: Vec<_> = site
            .inputs
            .iter()
            .map(|it| site.apply(terms, term, it))
            .collect();
        let mut outcomes = Vec::new();
        let mut seen: TermSet = next.iter().copied().collect();
        let mut pending: Vec<_> = seen.iter().copied().collect();
        while outcomes.len() < MOST_OUTCOMES
            && seen.len() < 16 * MOST_OUTCOMES
            && let Some(value) = pending.pop()
        {
            let newest = terms
                .newest_variable(value)
                .filter(|_| !site.can_mention(terms, value));
            let Some(Source::Merge(merge)) = newest.and_then(|it| context.source(it)) else {
                outcomes.push(terms.linear(value));
                continue;
            };
            for arm in &merge.arms {
                let on_arm = replace(terms, value, &merge.outputs, arm);
                pending.extend(seen.insert(on_arm).then_some(on_arm));
            }
        }
        Self {
            term,
            entry,
            next,
            outcomes,
            complete: pending.is_empty(),
        }
    }

    /// What one round can add to the quantity.
    pub(super) fn steps(&self) -> impl Iterator<Item = Linear> + '_ {
        self.outcomes
            .iter()
            .map(|outcome| difference(outcome, &Linear::leaf(self.term)))
    }

    /// The small constants other than 0 among the steps.
    pub(super) fn constant_steps(&self) -> IndexSet<i64, FxBuildHasher> {
        let constants = self.steps().filter_map(|step| small_constant(&step));
        constants.filter(|&step| step != 0).collect()
    }

    /// Whether every step is a small constant.
    pub(super) fn has_only_constant_steps(&self) -> bool {
        self.complete && self.steps().all(|step| small_constant(&step).is_some())
    }

    /// How far the quantity has come since the entry.
    pub(super) fn travelled(&self, terms: &Terms) -> Linear {
        difference(&Linear::leaf(self.term), &terms.linear(self.entry))
    }
}

/// The constant that `form` is, if sums and products of a few such cannot overflow.
pub(super) fn small_constant(form: &Linear) -> Option<i64> {
    let constant = form
        .constant()
        .to_i64()
        .filter(|_| form.leaves().is_empty());
    constant.filter(|constant| constant.unsigned_abs() < 1 << 30)
}

/// The integer variables of a loop, and the properties of its variables that `formulas` speak of.
pub(super) fn quantities(
    terms: &mut Terms,
    context: &Context,
    site: &Site,
    formulas: &[Term],
) -> Vec<Quantity> {
    let mut found: TermSet = site.variables.iter().copied().collect();
    for &formula in formulas {
        let is_property = |&leaf: &Term| matches!(terms.node(leaf), Node::Apply(..));
        let properties = leaves(terms, formula).into_iter().filter(is_property);
        found.extend(properties.filter(|&property| site.is_own(terms, property)));
    }
    found.retain(|&term| terms.sort(term) == Sort::Int && !site.opaque.contains(&term));
    found.truncate(site.variables.len() + 6);
    found
        .into_iter()
        .map(|term| Quantity::new(terms, context, site, term))
        .collect()
}
