//! What one round of a loop can do to its quantities, for each way through the body.

use indexmap::IndexSet;
use ircorne::Integer;
use ranger_smt::{Linear, Node, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Site;
use super::context::{Context, Source};
use super::formulas::{
    difference, inequalities, negated, replace, shifted, small_constant, without,
};
use super::quantity::Quantity;

/// How many ways through a body are told apart, and how many rows are seen on the way to them.
const MOST_WAYS: usize = 24;
const MOST_ROWS: usize = 128;
/// How many of an inner loop's ways count for the loops around it.
const MOST_INNER_WAYS: usize = 4;
/// Totals of totals are not followed further than this.
const DEEPEST_STEP: u32 = 4;

/// One term for each quantity.
type Row = SmallVec<[Term; 4]>;

/// What stands in for the steps that are not known exactly.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Estimate {
    /// An inner loop runs once or not at all. This shows directions.
    Least,
    /// An inner loop runs to its end, and any other value is at one of its bounds. This shows rates.
    Extreme,
}

/// A sample of the rounds of one loop.
pub(super) struct Rounds {
    /// For each way, what it adds to each quantity.
    pub(super) steps: Vec<Vec<Linear>>,
    /// Whether no way is left out and nothing is estimated.
    pub(super) is_exact: bool,
}

/// Samples loops, which must come inner ones first.
pub(super) struct Sampler<'s> {
    context: &'s Context<'s>,
    estimate: Estimate,
    /// For each loop so far, its quantities and some values that they may end with.
    ends: FxHashMap<usize, (Row, Vec<Row>)>,
}

impl Rounds {
    /// What the ways add to one quantity.
    pub(super) fn of(&self, quantity: usize) -> impl Iterator<Item = &Linear> {
        self.steps.iter().map(move |way| &way[quantity])
    }

    /// The constant other than 0 that every way adds to a quantity, which makes it a counter.
    pub(super) fn count_of(&self, quantity: usize) -> Option<i64> {
        let first = self.of(quantity).next()?;
        let is_steady = self.of(quantity).all(|step| step == first);
        small_constant(first).filter(|&step| is_steady && step != 0)
    }
}

impl<'s> Sampler<'s> {
    pub(super) fn new(context: &'s Context<'s>, estimate: Estimate) -> Self {
        Self {
            context,
            estimate,
            ends: FxHashMap::default(),
        }
    }

    /// `guards` are the forms `f` for which the loop goes on while `f <= 0`.
    pub(super) fn rounds(
        &mut self,
        terms: &mut Terms,
        position: usize,
        quantities: &[Quantity],
        guards: &[Linear],
    ) -> Rounds {
        let site = &self.context.outline.sites[position];
        let on_edge = |edge: usize| quantities.iter().map(|it| it.next[edge]).collect::<Row>();
        let mut seen: IndexSet<Row, FxBuildHasher> = (0..site.inputs.len()).map(on_edge).collect();
        let mut pending: Vec<_> = (0..seen.len()).rev().collect();
        let mut rounds = Rounds {
            steps: Vec::new(),
            is_exact: true,
        };
        while rounds.steps.len() < MOST_WAYS
            && seen.len() < MOST_ROWS
            && let Some(next) = pending.pop()
        {
            let row = seen[next].clone();
            let mut cases = self.cases(terms, site, &row, &mut rounds.is_exact);
            cases.retain(|case| *case != row);
            if cases.is_empty() {
                let step = |(&next, it): (&Term, &Quantity)| {
                    difference(&terms.linear(next), &Linear::leaf(it.term))
                };
                rounds
                    .steps
                    .push(row.iter().zip(quantities).map(step).collect());
            }
            for case in cases {
                let (index, is_new) = seen.insert_full(case);
                pending.extend(is_new.then_some(index));
            }
        }
        rounds.is_exact &= pending.is_empty();
        let ends = self.ends_of(terms, site, quantities, guards, &rounds);
        self.ends.insert(
            position,
            (quantities.iter().map(|it| it.term).collect(), ends),
        );
        rounds
    }

    /// The rows that result from taking apart the newest value in `row` that the body makes.
    fn cases(&self, terms: &mut Terms, site: &Site, row: &Row, is_exact: &mut bool) -> Vec<Row> {
        let mut inner: SmallVec<[(Option<Term>, Term); 8]> = SmallVec::new();
        for &value in row {
            for &(leaf, _) in terms.linear(value).leaves() {
                let is_bounded = matches!(terms.node(leaf), Node::Remainder(..));
                if is_bounded || !site.can_mention(terms, leaf) {
                    inner.push((terms.newest_variable(leaf), leaf));
                }
            }
        }
        inner.sort_unstable();
        for &(newest, leaf) in inner.iter().rev() {
            let source = newest.filter(|&it| !site.can_mention(terms, it));
            match source.and_then(|it| self.context.source(it)) {
                Some(Source::Merge(merge)) => {
                    return merge
                        .arms
                        .iter()
                        .map(|arm| replaced(terms, row, &merge.outputs, arm))
                        .collect();
                }
                Some(Source::Loop(position, _)) => {
                    *is_exact = false;
                    if let Some((keys, ends)) = self.ends.get(&position) {
                        return ends
                            .iter()
                            .map(|end| replaced(terms, row, keys, end))
                            .collect();
                    }
                }
                None if self.estimate == Estimate::Extreme => {
                    let bounds = self.bounds(terms, site, leaf);
                    if !bounds.is_empty() {
                        *is_exact = false;
                        return bounds
                            .iter()
                            .map(|&it| replaced(terms, row, &[leaf], &[it]))
                            .collect();
                    }
                }
                None => {}
            }
        }
        Vec::new()
    }

    /// The first lower and upper bound on a value of the body that make sense at the head.
    fn bounds(&self, terms: &mut Terms, site: &Site, leaf: Term) -> Vec<Term> {
        if let Node::Remainder(_, divisor) = *terms.node(leaf) {
            return vec![Term::ZERO, terms.sub(divisor, Term::ONE)];
        }
        let mut bounds = [None; 2];
        for fact in self.context.facts_on(terms, leaf) {
            for form in inequalities(terms, fact) {
                let (side, bound) = match form.coefficient(leaf).to_i64() {
                    Some(-1) => (0, without(&form, leaf)),
                    Some(1) => (1, negated(&without(&form, leaf))),
                    _ => continue,
                };
                // The width of integers bounds every value, and so tells nothing.
                let is_telling = bound.constant().bits() < 31;
                let bound = terms.sum(bound);
                if is_telling && site.can_mention(terms, bound) {
                    bounds[side].get_or_insert(bound);
                }
            }
        }
        bounds.into_iter().flatten().collect()
    }

    fn ends_of(
        &self,
        terms: &mut Terms,
        site: &Site,
        quantities: &[Quantity],
        guards: &[Linear],
        rounds: &Rounds,
    ) -> Vec<Row> {
        let trips = match self.estimate {
            Estimate::Least => None,
            Estimate::Extreme => trips(terms, site, quantities, guards, rounds),
        };
        let mut ends = Vec::new();
        if !trips
            .and_then(|it| terms.as_int(it))
            .is_some_and(Integer::is_positive)
        {
            ends.push(quantities.iter().map(|it| it.entry).collect());
        }
        for way in rounds.steps.iter().take(MOST_INNER_WAYS) {
            let end = quantities.iter().zip(way).map(|(quantity, step)| {
                let step = terms.sum(step.clone());
                let total = match trips {
                    _ if terms.depth(step) > DEEPEST_STEP => Term::ZERO,
                    Some(trips) if site.is_outer(terms, step) => terms.mul(trips, step),
                    _ => site.on_entry(terms, step),
                };
                terms.add(quantity.entry, total)
            });
            ends.push(end.collect());
        }
        ends
    }
}

/// How many rounds a loop has if a counter walks up to a fixed limit, one step at a time.
fn trips(
    terms: &mut Terms,
    site: &Site,
    quantities: &[Quantity],
    guards: &[Linear],
    rounds: &Rounds,
) -> Option<Term> {
    let guard = guards.iter().find(|guard| {
        quantities.iter().enumerate().any(|(position, counter)| {
            let approach = guard
                .coefficient(counter.term)
                .to_i64()
                .zip(rounds.count_of(position));
            let limit = without(guard, counter.term);
            matches!(approach, Some((1, 1) | (-1, -1)))
                && limit
                    .leaves()
                    .iter()
                    .all(|(leaf, _)| site.is_outer(terms, *leaf))
        })
    })?;
    let left = terms.sum(shifted(&negated(guard), 1));
    Some(site.on_entry(terms, left))
}

fn replaced(terms: &mut Terms, row: &Row, keys: &[Term], values: &[Term]) -> Row {
    row.iter()
        .map(|&term| replace(terms, term, keys, values))
        .collect()
}
