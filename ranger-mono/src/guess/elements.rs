//! Guesses at an inferred type argument: what is stored in a container, and what is needed of it.

use ranger_smt::{Linear, Node, Term, Terms};

use super::context::Context;
use super::formulas::{inequalities, leaves, negated, part, replace, shifted};
use super::needs::Needs;
use super::nonlinear::nonlinear_part;
use super::{Effort, Site, TermSet};

/// How many sites on each side lend their formulas to one. Elements pass from site to site
/// wherever a container is assigned or handed on.
const NEIGHBOURS: usize = 16;
/// How many reads and stores of one site are looked at, and how many formulas it lends.
const MOST_VALUES: usize = 32;
const MOST_FORMULAS: usize = 48;
/// How many fixed values the elements are held against.
const MOST_LIMITS: usize = 6;

/// Adds the guesses for every element site that a requirement may depend on.
pub(super) fn guess(terms: &mut Terms, context: &Context, needs: &Needs, found: &mut [TermSet]) {
    if context.effort < Effort::Needs {
        return;
    }
    let is_wanted = |site: &Site| {
        site.entry.is_none()
            && site
                .variables
                .first()
                .is_some_and(|&it| context.is_relevant(it))
    };
    let sites = context.outline.sites.iter().zip(found);
    let mut sites: Vec<_> = sites.filter(|(site, _)| is_wanted(site)).collect();
    let said: Vec<_> = sites
        .iter()
        .map(|&(site, _)| (site, said_of(terms, context, site, needs)))
        .collect();
    for (position, (site, found)) in sites.iter_mut().enumerate() {
        let around = |distance| {
            [
                position.checked_add(distance),
                position.checked_sub(distance + 1),
            ]
        };
        let neighbours = (0..NEIGHBOURS)
            .flat_map(around)
            .filter_map(|it| said.get(it?));
        for (other, formulas) in neighbours {
            for &formula in formulas {
                let guess = other.apply(terms, formula, &site.variables);
                found.extend(site.is_own(terms, guess).then_some(guess));
            }
        }
        if context.effort >= Effort::Relations {
            limits(terms, site, found);
        }
        found.retain(|guess| !site.verified.contains(guess));
        except_the_fill(terms, site, found);
        // Nothing may ever be stored.
        found.insert(Term::FALSE);
    }
}

/// What the program needs or says of single elements, as formulas about the site's variables.
fn said_of(terms: &mut Terms, context: &Context, site: &Site, needs: &Needs) -> TermSet {
    let mut found = TermSet::default();
    let (reads, stores) = (site.reads.iter(), site.inputs.iter());
    for values in reads.take(MOST_VALUES).chain(stores.take(MOST_VALUES)) {
        let is_leaf = |value: Term| terms.linear(value) == Linear::leaf(value);
        let pairs = values.iter().copied().zip(site.variables.iter().copied());
        let (keys, variables): (Vec<_>, Vec<_>) =
            pairs.filter(|&(value, _)| is_leaf(value)).unzip();
        for &key in &keys {
            let needed = needs.of_elements.get(&key).into_iter().flatten().copied();
            for formula in needed.chain(context.facts_on(terms, key)) {
                let general = replace(terms, formula, &keys, &variables);
                found.extend(is_general(terms, context, site, general).then_some(general));
            }
        }
    }
    found.truncate(MOST_FORMULAS);
    found
}

/// Whether a formula about one element could be true of all, and is cheap to try.
fn is_general(terms: &Terms, context: &Context, site: &Site, formula: Term) -> bool {
    let element = site.variables[0];
    let leaves = leaves(terms, formula);
    let is_passing = |&leaf: &Term| context.is_element(leaf) && !site.is_outer(terms, leaf);
    let is_product = |part| matches!(terms.node(part), Node::Product(..) | Node::Quotient(..));
    leaves.iter().any(|leaf| site.variables.contains(leaf))
        && !leaves.iter().any(is_passing)
        && !nonlinear_part(terms, formula, element).is_some_and(is_product)
}

/// Holds the elements against 0, the fixed values that are stored, and those in other guesses.
fn limits(terms: &mut Terms, site: &Site, found: &mut TermSet) {
    let element = site.variables[0];
    let mut limits = TermSet::from_iter([Term::ZERO]);
    let stored = site
        .inputs
        .iter()
        .filter_map(|input| input.first().copied());
    limits.extend(stored.filter(|&value| site.is_outer(terms, value)));
    for &guess in found.iter() {
        for form in inequalities(terms, guess) {
            let outer = part(&form, |leaf| site.is_outer(terms, leaf));
            let weight = form.coefficient(element);
            if !weight.is_zero() {
                limits.insert(terms.sum(if weight.is_positive() {
                    negated(&outer)
                } else {
                    outer
                }));
            }
        }
    }
    for &limit in limits.iter().take(MOST_LIMITS) {
        let gap = terms.sub(element, limit);
        let gap = terms.linear(gap);
        for form in [0, 1, -1].map(|offset| shifted(&gap, offset)) {
            found.extend([terms.non_positive(negated(&form)), terms.non_positive(form)]);
        }
    }
}

/// An array of indices is filled with 0 even if it is empty, when 0 is no index.
fn except_the_fill(terms: &mut Terms, site: &Site, found: &mut TermSet) {
    let Some(fill) = site.inputs.first() else {
        return;
    };
    let Some(&value) = fill.first().filter(|&&value| site.is_outer(terms, value)) else {
        return;
    };
    let is_fill = terms.eq(site.variables[0], value);
    for guess in found.clone() {
        if !matches!(terms.node(guess), Node::NonPositive(_)) {
            continue;
        }
        match site.apply(terms, guess, fill) {
            Term::TRUE => {}
            _ => drop(found.insert(terms.or(is_fill, guess))),
        }
    }
}
