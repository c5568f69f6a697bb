//! Reads `if (used == 8) { used = 0 }` as `used -= 8`, so that `8 * w + used == i` can be found.

use ranger_smt::{Node, Term, Terms};

use super::formulas::{difference, inequalities, negated};
use super::{Merge, Site};

/// The arms of a merge in a loop, with each reset at a limit written as a step.
///
/// `on_limit` is told of each limit.
pub(super) fn unwrapped(
    terms: &mut Terms,
    site: &Site,
    merge: &Merge,
    mut on_limit: impl FnMut(Term),
) -> Vec<Vec<Term>> {
    let mut arms = merge.arms.clone();
    let ([one, other], [if_one, if_other]) = (&merge.arms[..], &merge.conditions[..]) else {
        return arms;
    };
    for (arm, (kept, &condition)) in arms.iter_mut().zip([(other, if_one), (one, if_other)]) {
        for (input, &kept) in arm.iter_mut().zip(kept) {
            if site.is_outer(terms, *input)
                && let Some(limit) = limit(terms, site, condition, kept)
            {
                on_limit(limit);
                let excess = terms.sub(kept, limit);
                *input = terms.add(*input, excess);
            }
        }
    }
    arms
}

/// The fixed number that `value` has just reached when `condition` first holds.
fn limit(terms: &mut Terms, site: &Site, condition: Term, value: Term) -> Option<Term> {
    if site.is_outer(terms, value) || matches!(terms.node(condition), Node::Not(_)) {
        return None;
    }
    let boundary = inequalities(terms, condition).into_iter().next()?;
    let limits =
        [negated(&boundary), boundary].map(|it| terms.sum(difference(&terms.linear(value), &it)));
    limits
        .into_iter()
        .find(|&limit| site.is_outer(terms, limit))
}
