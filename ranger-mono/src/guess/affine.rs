//! Affine equalities among any number of quantities, such as `k == i + j`.
//!
//! A combination `Σ cᵢ·qᵢ` is invariant if every way through the body leaves it unchanged. Each way
//! gives linear equations on the `cᵢ`, and their solutions are the guesses. The idea is Karr's
//! ("Affine relationships among variables of a program", 1976).

use indexmap::IndexSet;
use ircorne::Integer;
use ranger_smt::{Linear, Term, Terms};
use rustc_hash::FxBuildHasher;

use super::context::{Context, Source};
use super::formulas::replace;
use super::quantity::Quantity;
use super::{Effort, Site, TermSet};

/// Bounds the work on a body with very many branches.
const MOST_ROWS: usize = 256;

/// One term for each quantity. Their combination must vanish.
type Row = Vec<Term>;

/// The combinations of the quantities that seem to stay at their value on entry.
pub(super) fn conserved(
    terms: &mut Terms,
    context: &Context,
    site: &Site,
    quantities: &[Quantity],
) -> Vec<Linear> {
    if quantities.len() < 2 {
        return Vec::new();
    }
    let mut found = Vec::new();
    // A round may keep a combination by adding nothing to it, or by setting it up anew.
    let baselines = [|it: &Quantity| it.term, |it: &Quantity| it.entry];
    let tried = if context.effort == Effort::Monotone {
        1
    } else {
        2
    };
    for relative_to in &baselines[..tried] {
        let rows = (0..site.inputs.len())
            .map(|edge| {
                quantities
                    .iter()
                    .map(|it| terms.sub(it.next[edge], relative_to(it)))
                    .collect()
            })
            .collect();
        let equations = equations(terms, context, site, rows);
        for solution in null_space(equations, quantities.len()) {
            let mut combination = Linear::default();
            for (quantity, coefficient) in quantities.iter().zip(&solution) {
                combination.add_scaled(&quantity.travelled(terms), coefficient);
            }
            found.push(combination);
        }
    }
    found
}

/// Takes the merges and inner loops in the rows apart, and compares coefficients in what is left.
fn equations(
    terms: &mut Terms,
    context: &Context,
    site: &Site,
    rows: Vec<Row>,
) -> Vec<Vec<Integer>> {
    let Some(&head) = site.variables.last() else {
        return Vec::new();
    };
    // With each row goes the variable up to which nothing is taken apart.
    let mut rows: IndexSet<(Row, Term), FxBuildHasher> =
        rows.into_iter().map(|row| (row, head)).collect();
    let mut equations = Vec::new();
    for position in 0..MOST_ROWS {
        let Some((row, floor)) = rows.get_index(position).cloned() else {
            break;
        };
        let forms: Vec<_> = row.iter().map(|&term| terms.linear(term)).collect();
        let leaves: TermSet = forms
            .iter()
            .flat_map(Linear::leaves)
            .map(|(leaf, _)| *leaf)
            .collect();
        let sources = leaves.iter().filter(|&&leaf| leaf > floor);
        let newest = sources
            .filter(|&&leaf| context.source(leaf).is_some())
            .max();
        match newest.and_then(|&leaf| context.source(leaf)) {
            Some(Source::Merge(merge)) => {
                let mut first = None;
                for arm in &merge.arms {
                    let on_arm = substituted(terms, &row, &merge.outputs, arm);
                    match &first {
                        None => first = Some(on_arm),
                        Some(first) => drop(rows.insert((minus(terms, &on_arm, first), floor))),
                    }
                }
                rows.extend(first.map(|first| (first, floor)));
            }
            Some(Source::Loop(_, inner)) => {
                let entry = inner.entry.as_deref().unwrap_or_default();
                rows.insert((substituted(terms, &row, &inner.variables, entry), floor));
                for input in &inner.inputs {
                    let after_round = substituted(terms, &row, &inner.variables, input);
                    let floor = inner.variables.last().copied().unwrap_or(floor);
                    rows.insert((minus(terms, &after_round, &row), floor));
                }
            }
            None => {
                equations.push(forms.iter().map(|form| form.constant().clone()).collect());
                for leaf in leaves {
                    equations.push(forms.iter().map(|form| form.coefficient(leaf)).collect());
                }
            }
        }
    }
    equations
}

fn substituted(terms: &mut Terms, row: &Row, keys: &[Term], values: &[Term]) -> Row {
    row.iter()
        .map(|&term| replace(terms, term, keys, values))
        .collect()
}

fn minus(terms: &mut Terms, left: &Row, right: &Row) -> Row {
    left.iter()
        .zip(right)
        .map(|(&left, &right)| terms.sub(left, right))
        .collect()
}

/// A basis of the integer vectors that are orthogonal to every equation.
fn null_space(equations: Vec<Vec<Integer>>, width: usize) -> Vec<Vec<Integer>> {
    let unit = |axis| {
        (0..width)
            .map(|it| Integer::from(i32::from(it == axis)))
            .collect()
    };
    let mut basis: Vec<Vec<Integer>> = (0..width).map(unit).collect();
    for equation in equations {
        let weigh = |vector: &[Integer]| {
            vector
                .iter()
                .zip(&equation)
                .fold(Integer::ZERO, |sum, (a, b)| sum + a * b)
        };
        let Some(position) = basis.iter().position(|it| !weigh(it).is_zero()) else {
            continue;
        };
        let pivot = basis.remove(position);
        let pivot_weight = weigh(&pivot);
        for vector in &mut basis {
            let weight = weigh(vector);
            for (entry, of_pivot) in vector.iter_mut().zip(&pivot) {
                *entry = &*entry * &pivot_weight - of_pivot * &weight;
            }
            let divisor = vector
                .iter()
                .fold(Integer::ZERO, |divisor, entry| divisor.gcd(entry));
            for entry in vector {
                *entry = entry.quotient(&divisor).unwrap_or_default();
            }
        }
    }
    basis
}
