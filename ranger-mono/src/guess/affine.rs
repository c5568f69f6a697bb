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
use super::wrapping::unwrapped;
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
    let mut body = Body {
        context,
        site,
        limits: None,
    };
    let mut found = body.solve(terms, quantities, |it| it.term);
    if context.effort == Effort::Monotone {
        return found;
    }
    // A round may also keep a combination by setting it up anew, or by a carry.
    found.extend(body.solve(terms, quantities, |it| it.entry));
    body.limits = Some(TermSet::default());
    found.extend(body.solve(terms, quantities, |it| it.term));
    let limit = body
        .limits
        .iter()
        .flatten()
        .copied()
        .find(|&it| terms.as_int(it).is_none());
    if let (Some(limit), Effort::Conditions) = (limit, context.effort) {
        // A column that wraps at `w` carries into `r * w`.
        let mut wider = quantities.to_vec();
        for quantity in quantities {
            let product = terms.mul(quantity.term, limit);
            wider.push(Quantity::new(terms, site, product));
        }
        found.extend(body.solve(terms, &wider, |it| it.term));
    }
    found
}

struct Body<'b> {
    context: &'b Context<'b>,
    site: &'b Site,
    /// If resets are read as steps, the limits at which they happen.
    limits: Option<TermSet>,
}

impl Body<'_> {
    /// The combinations that each round leaves at their value of `baseline`.
    fn solve(
        &mut self,
        terms: &mut Terms,
        quantities: &[Quantity],
        baseline: fn(&Quantity) -> Term,
    ) -> Vec<Linear> {
        let change = |edge: usize| {
            quantities
                .iter()
                .map(|it| terms.sub(it.next[edge], baseline(it)))
                .collect()
        };
        let rows = (0..self.site.inputs.len()).map(change).collect();
        let equations = self.equations(terms, rows);
        let combine = |solution: Vec<Integer>| {
            let mut combination = Linear::default();
            for (quantity, coefficient) in quantities.iter().zip(&solution) {
                combination.add_scaled(&quantity.travelled(terms), coefficient);
            }
            combination
        };
        null_space(equations, quantities.len())
            .into_iter()
            .map(combine)
            .collect()
    }

    /// Takes the merges and inner loops in the rows apart, and compares coefficients in what is left.
    fn equations(&mut self, terms: &mut Terms, rows: Vec<Row>) -> Vec<Vec<Integer>> {
        let (context, site) = (self.context, self.site);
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
            let variables = leaves
                .iter()
                .filter_map(|&leaf| terms.newest_variable(leaf));
            let newest = variables
                .filter(|&it| it > floor && context.source(it).is_some())
                .max();
            match newest.and_then(|leaf| context.source(leaf)) {
                Some(Source::Merge(merge)) => {
                    let mut first = None;
                    let arms = self
                        .limits
                        .as_mut()
                        .map(|limits| unwrapped(terms, site, merge, |it| limits.extend([it])));
                    for arm in arms.as_ref().unwrap_or(&merge.arms) {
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
