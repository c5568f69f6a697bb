//! Linear needs in place of those with a quotient, a remainder or a product.
//!
//! Each distinct such term in a guess costs the solver case splits, and needs breed them by the
//! dozen. Operands are taken to be natural numbers, which becomes a need of its own.

use ircorne::Integer;
use ranger_smt::{Linear, Node, Term, Terms};

use super::Site;
use super::formulas::{difference, inequalities, leaves, negated, shifted, without};

/// The newest product, quotient or remainder in `formula` that has a variable from `oldest` on.
pub(super) fn nonlinear_part(terms: &Terms, formula: Term, oldest: Term) -> Option<Term> {
    let is_nonlinear = |&leaf: &Term| {
        terms.newest_variable(leaf) >= Some(oldest)
            && matches!(
                terms.node(leaf),
                Node::Product(..) | Node::Quotient(..) | Node::Remainder(..)
            )
    };
    leaves(terms, formula)
        .into_iter()
        .filter(is_nonlinear)
        .max()
}

/// Whether a guess ties twice a loop variable to the square of another, as `2 * k <= r * r + r` does.
pub(super) fn is_quadratic_sum(terms: &Terms, site: &Site, guess: Term) -> bool {
    let (Node::NonPositive(form), true) = (terms.node(guess), terms.is_nonlinear(guess)) else {
        return false;
    };
    let form = terms.linear(*form);
    let squared = form
        .leaves()
        .iter()
        .find_map(|(leaf, _)| match *terms.node(*leaf) {
            Node::Product(a, b) if a == b && site.variables.contains(&a) => Some(a),
            _ => None,
        });
    let is_doubled = |variable: &Term| form.coefficient(*variable).abs() == Integer::from(2);
    squared.is_some_and(|counter| {
        site.variables
            .iter()
            .filter(|&&it| it != counter)
            .any(is_doubled)
    })
}

/// A quotient by a constant that can be eliminated from an inequality with no loss.
pub(super) fn exact_quotient(terms: &Terms, need: Term) -> Option<Term> {
    let Node::NonPositive(form) = *terms.node(need) else {
        return None;
    };
    let is_exact = |(leaf, weight): &&(Term, Integer)| {
        weight.abs() == Integer::ONE
            && matches!(*terms.node(*leaf), Node::Quotient(_, by) if terms.as_int(by).is_some())
    };
    terms
        .linear(form)
        .leaves()
        .iter()
        .find(is_exact)
        .map(|it| it.0)
}

/// Needs without the summand `part` that together suggest `need`.
pub(super) fn eliminate(terms: &mut Terms, need: Term, part: Term) -> Vec<Term> {
    let mut simpler = Vec::new();
    let operands: Vec<_> = terms.children(part).map(|it| terms.linear(it)).collect();
    let [left, right] = &operands[..] else {
        return Vec::new();
    };
    for form in inequalities(terms, need) {
        let (weight, rest) = (form.coefficient(part), without(&form, part));
        if weight.is_negative() {
            simpler.push(negated(left));
        }
        match *terms.node(part) {
            _ if weight.is_zero() => {}
            Node::Quotient(..) => simpler.push(beside_quotient(rest, &weight, left, right)),
            Node::Remainder(..) => simpler.push(beside_remainder(rest, &weight, right)),
            _ if weight.is_negative() => simpler.extend([negated(right), rest]),
            Node::Product(a, b) => simpler.extend(row_and_column(terms, &rest, a, b)),
            _ => {}
        }
    }
    simpler
        .into_iter()
        .map(|form| terms.non_positive(form))
        .collect()
}

/// `r*w + c < h*w` asks for `r < h` and `c < w`. Here `rest` is all but `r*w`.
fn row_and_column(terms: &Terms, rest: &Linear, a: Term, b: Term) -> Vec<Linear> {
    for (size, weight) in rest.leaves() {
        let (&Node::Product(c, d), true) = (terms.node(*size), weight.is_negative()) else {
            continue;
        };
        let matchings = [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)];
        if let Some(&(row, width, height, _)) = matchings.iter().find(|it| it.1 == it.3) {
            let mut rows = shifted(&difference(&terms.linear(row), &terms.linear(height)), 1);
            rows.add_constant(&rest.coefficient(width));
            let column = without(&without(rest, *size), width);
            return vec![rows, difference(&column, &terms.linear(width))];
        }
    }
    Vec::new()
}

/// What `rest + weight * (dividend / divisor) <= 0` asks of the dividend.
fn beside_quotient(
    mut rest: Linear,
    weight: &Integer,
    dividend: &Linear,
    divisor: &Linear,
) -> Linear {
    if !divisor.leaves().is_empty() {
        // The quotient lies between 0 and the dividend.
        if weight.is_positive() {
            rest.add_scaled(dividend, weight);
        }
        return rest;
    }
    let mut scaled = rest.scaled(divisor.constant());
    scaled.add_scaled(dividend, weight);
    // `x / 2 <= n` allows `x == 2 * n + 1`. With other weights, rounding may go either way.
    let slack = divisor.constant() - &Integer::ONE;
    if *weight == Integer::ONE {
        scaled.add_constant(&-slack);
    }
    scaled
}

/// What `rest + weight * (x % divisor) <= 0` asks for it to hold of every natural `x`.
fn beside_remainder(mut rest: Linear, weight: &Integer, divisor: &Linear) -> Linear {
    if weight.is_positive() {
        rest.add_scaled(&shifted(divisor, -1), weight);
    }
    rest
}
