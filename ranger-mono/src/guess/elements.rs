//! Guesses at an inferred type argument: what is stored in a container, and what is needed of it.

use ranger_smt::{Linear, Term, Terms};

use super::context::Context;
use super::formulas::{difference, inequalities, negated, part, replace, shifted};
use super::needs::Needs;
use super::{Effort, Site, TermSet};

/// How many related sites lend their formulas to one.
const MOST_RELATED: usize = 64;

pub(super) fn guesses(
    terms: &mut Terms,
    context: &Context,
    position: usize,
    needs: &Needs,
) -> TermSet {
    let site = &context.outline.sites[position];
    let mut found = TermSet::default();
    let Some(&element) = site.variables.first() else {
        return found;
    };
    if context.effort < Effort::Needs {
        return found;
    }
    // Nothing may ever be stored.
    found.insert(Term::FALSE);
    for related in context.related_sites(position).take(MOST_RELATED) {
        for values in related
            .reads
            .iter()
            .chain(&related.inputs)
            .take(MOST_RELATED)
        {
            said_of(terms, context, site, values, needs, &mut found);
        }
    }
    if context.effort >= Effort::Relations {
        let mut limits = TermSet::from_iter([Term::ZERO]);
        let stored = site
            .inputs
            .iter()
            .filter_map(|input| input.first().copied());
        limits.extend(stored.filter(|&value| site.is_outer(terms, value)));
        for need in needs
            .by_site
            .iter()
            .flatten()
            .chain(&found)
            .take(MOST_RELATED)
        {
            for form in inequalities(terms, *need) {
                let outer = part(&form, |leaf| site.is_outer(terms, leaf));
                limits.insert(terms.sum(negated(&outer)));
            }
        }
        for &limit in limits.iter().take(8) {
            let gap = difference(&Linear::leaf(element), &terms.linear(limit));
            for form in [0, 1, -1].map(|offset| shifted(&gap, offset)) {
                found.extend([terms.non_positive(negated(&form)), terms.non_positive(form)]);
            }
        }
    }
    found
}

/// Turns what the program says or needs of one element into guesses about all.
fn said_of(
    terms: &mut Terms,
    context: &Context,
    site: &Site,
    values: &[Term],
    needs: &Needs,
    found: &mut TermSet,
) {
    let is_leaf = |value: Term| terms.linear(value) == Linear::leaf(value);
    let pairs = values.iter().copied().zip(site.variables.iter().copied());
    let (keys, variables): (Vec<_>, Vec<_>) = pairs.filter(|&(value, _)| is_leaf(value)).unzip();
    for key in &keys {
        let needed = needs.by_leaf.get(key).into_iter().flatten().copied();
        for formula in needed.chain(context.facts_on(*key)) {
            let guess = replace(terms, formula, &keys, &variables);
            if site.is_own(terms, guess) {
                found.insert(guess);
            }
        }
    }
}
