//! Pugh's Omega test: a complete decision procedure for linear inequalities over the integers.

use std::cmp::Ordering;
use std::ops::BitOr;

use ircorne::Integer;
use rustc_hash::FxHashMap;

use super::interval::{Interval, resolve};
use super::work::{Exhausted, Work};
use crate::{Linear, Term};

/// How many inexact eliminations may nest. It bounds the recursion.
const DEEPEST_SPLIT: usize = 48;
/// A shadow with more rows has begun to explode, and is given up on at once.
const MOST_ROWS: usize = 4096;

/// The input rows that something follows from. Rows may share a bit, which blames too many and
/// never too few.
#[derive(Clone, Copy)]
pub(super) struct Premises(u64);

impl Premises {
    pub(super) const NONE: Self = Self(0);

    pub(super) fn of(row: usize) -> Self {
        Self(1 << (row % 64))
    }

    pub(super) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Premises {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// `linear <= 0`.
#[derive(Clone)]
pub(super) struct Row {
    linear: Linear,
    premises: Premises,
}

impl Row {
    pub(super) fn new(linear: Linear, premises: Premises) -> Self {
        let linear = linear.tightened();
        Self { linear, premises }
    }

    fn is_flipped(&self) -> bool {
        (self.linear.leaves().first()).is_some_and(|(_, first)| first.is_negative())
    }

    /// Equal for rows that bound the same sum, from either side.
    fn compare_direction(&self, other: &Self) -> Ordering {
        fn direction(row: &Row) -> impl Iterator<Item = (Term, Integer)> {
            let flipped = row.is_flipped();
            let leaves = row.linear.leaves().iter();
            leaves.map(move |(leaf, c)| (*leaf, if flipped { -c } else { c.clone() }))
        }
        direction(self).cmp(direction(other))
    }
}

/// A value for each variable.
pub(super) type Values = FxHashMap<Term, Integer>;
type Outcome = Result<Values, Premises>;

/// How to get the value of an eliminated variable from the values of the rest.
enum Elimination {
    Defined(Term, Linear),
    Bounded(Term, Vec<Row>),
}

/// `-width <= row <= 0`.
struct Slab {
    row: Row,
    width: Integer,
}

/// A solution of `rows`, or the premises of a contradiction. `wishes` has a value for each
/// variable, which the solution tries to stay near.
pub(super) fn solve(rows: Vec<Row>, wishes: Values, work: &mut Work) -> Result<Outcome, Exhausted> {
    let depth = 0;
    Omega {
        work,
        wishes,
        depth,
    }
    .solve(rows)
}

struct Omega<'w> {
    work: &'w mut Work,
    wishes: Values,
    depth: usize,
}

impl Omega<'_> {
    fn solve(&mut self, mut rows: Vec<Row>) -> Result<Outcome, Exhausted> {
        let mut eliminations = Vec::new();
        let outcome = loop {
            rows.iter()
                .try_for_each(|row| self.work.spend_on(&row.linear))?;
            let slab = match simplify(&mut rows) {
                Ok(slab) => slab,
                Err(premises) => break Err(premises),
            };
            if let Some(equation) = slab.as_ref().filter(|slab| slab.width.is_zero()) {
                eliminations.extend(self.reduce_equation(&equation.row, &mut rows)?);
                continue;
            }
            let Some((variable, exact)) = easiest_variable(&rows) else {
                break Ok(self.wishes.clone());
            };
            let mentions = |row: &mut Row| !row.linear.coefficient(variable).is_zero();
            let bounds: Vec<Row> = rows.extract_if(.., mentions).collect();
            if !exact {
                self.depth += 1;
                if self.depth > DEEPEST_SPLIT {
                    return Err(Exhausted);
                }
                let outcome = self.split(variable, &bounds, &rows, slab)?;
                self.depth -= 1;
                break outcome;
            }
            rows = self.shadow(variable, &bounds, rows, false)?;
            eliminations.push(Elimination::Bounded(variable, bounds));
        };
        Ok(outcome.map(|mut values| {
            for elimination in eliminations.iter().rev() {
                match elimination {
                    Elimination::Defined(variable, definition) => {
                        values.insert(*variable, evaluate(definition, &values));
                    }
                    Elimination::Bounded(variable, bounds) => {
                        let fits = extend(&mut values, *variable, bounds);
                        debug_assert!(fits, "an exact shadow leaves room");
                    }
                }
            }
            values
        }))
    }

    /// Solves `equation == 0` for a variable with a unit coefficient. If there is none, changes
    /// variables so that the coefficients shrink, as in Euclid's algorithm.
    fn reduce_equation(
        &mut self,
        equation: &Row,
        rows: &mut [Row],
    ) -> Result<Option<Elimination>, Exhausted> {
        let Some((variable, pivot)) = smallest_coefficient(&equation.linear) else {
            return Ok(None);
        };
        let (mut change, mut premises) = (Linear::default(), Premises::NONE);
        if pivot.abs() == Integer::ONE {
            (change, premises) = (equation.linear.scaled(&-pivot), equation.premises);
        } else {
            for (leaf, coefficient) in equation.linear.leaves() {
                if leaf != variable {
                    change.add_leaf(*leaf, -coefficient.quotient(pivot).unwrap_or_default());
                }
            }
        }
        for row in rows {
            let factor = row.linear.coefficient(*variable);
            if !factor.is_zero() {
                let linear = std::mem::take(&mut row.linear).plus(factor, &change);
                self.work.spend_on(&linear)?;
                *row = Row::new(linear, row.premises | premises);
            }
        }
        let shift = evaluate(&change, &self.wishes);
        self.wishes
            .entry(*variable)
            .and_modify(|wish| *wish = &*wish - &shift);
        change.add_leaf(*variable, Integer::ONE);
        Ok(Some(Elimination::Defined(*variable, change)))
    }

    /// Adds to `rows` what `bounds` say without `variable`: that there is room for a fraction, or
    /// in the dark shadow so much room that an integer must fit.
    fn shadow(
        &mut self,
        variable: Term,
        bounds: &[Row],
        mut rows: Vec<Row>,
        dark: bool,
    ) -> Result<Vec<Row>, Exhausted> {
        for (lower, a) in side(bounds, variable, true) {
            for (upper, b) in side(bounds, variable, false) {
                let mut linear = resolve(&lower.linear, &upper.linear, variable);
                if dark {
                    linear.add_constant(&((&a - &Integer::ONE) * (b - Integer::ONE)));
                }
                self.work.spend_on(&linear)?;
                if rows.len() > MOST_ROWS {
                    return Err(Exhausted);
                }
                rows.push(Row::new(linear, lower.premises | upper.premises));
            }
        }
        Ok(rows)
    }

    /// Eliminates a variable that has coefficients above 1 on both sides.
    fn split(
        &mut self,
        variable: Term,
        bounds: &[Row],
        rest: &[Row],
        slab: Option<Slab>,
    ) -> Result<Outcome, Exhausted> {
        let mut blamed = (bounds.iter()).fold(Premises::NONE, |all, row| all | row.premises);
        for dark in [false, true] {
            let shadow = self.shadow(variable, bounds, rest.to_vec(), dark)?;
            match self.solve(shadow)? {
                Ok(mut values) => {
                    if extend(&mut values, variable, bounds) {
                        return Ok(Ok(values));
                    }
                }
                Err(premises) if dark => blamed = blamed | premises,
                Err(premises) => return Ok(Err(premises)),
            }
        }
        let covers = [true, false].map(|lower| splinters(bounds, variable, lower));
        let planes = |cover: &Vec<Slab>| {
            (cover.iter()).fold(Integer::ZERO, |sum, slab| &sum + &slab.width + Integer::ONE)
        };
        let cheapest = (slab.map(|slab| vec![slab]).into_iter().chain(covers)).min_by_key(planes);
        for Slab { row, width } in cheapest.unwrap_or_default() {
            blamed = blamed | row.premises;
            let mut distance = Integer::ZERO;
            while distance <= width {
                let plane = row.linear.clone().offset(distance.clone());
                let mut rows = [rest, bounds].concat();
                rows.extend([plane.negated(), plane].map(|half| Row::new(half, Premises::NONE)));
                match self.solve(rows)? {
                    Ok(values) => return Ok(Ok(values)),
                    Err(premises) => blamed = blamed | premises,
                }
                distance = distance + Integer::ONE;
            }
        }
        Ok(Err(blamed))
    }
}

/// The lower or the upper bounds of `variable`, each with the magnitude of its coefficient.
fn side(bounds: &[Row], variable: Term, lower: bool) -> impl Iterator<Item = (&Row, Integer)> {
    bounds.iter().filter_map(move |row| {
        let coefficient = row.linear.coefficient(variable);
        (coefficient.is_negative() == lower).then(|| (row, coefficient.abs()))
    })
}

/// Slabs along the bounds of one side, which hold every solution outside the dark shadow.
fn splinters(bounds: &[Row], variable: Term, lower: bool) -> Vec<Slab> {
    let opposite = side(bounds, variable, !lower).map(|(_, coefficient)| coefficient);
    let largest = opposite.max().unwrap_or(Integer::ONE);
    let slab = |(row, coefficient): (&Row, Integer)| {
        let gap = &(&coefficient * &largest) - &(&coefficient + &largest);
        let (row, width) = (row.clone(), gap.floor_quotient(&largest)?);
        Some(Slab { row, width })
    };
    side(bounds, variable, lower).filter_map(slab).collect()
}

fn smallest_coefficient(linear: &Linear) -> Option<&(Term, Integer)> {
    (linear.leaves().iter().rev()).min_by_key(|(_, coefficient)| coefficient.abs())
}

/// Drops rows that are trivial or weaker than a parallel one. Returns the narrowest slab between
/// two opposite rows, and of those the one with the smallest coefficient.
fn simplify(rows: &mut Vec<Row>) -> Result<Option<Slab>, Premises> {
    let is_constant = |row: &Row| row.linear.leaves().is_empty();
    let is_false = |row: &&Row| is_constant(row) && row.linear.constant().is_positive();
    if let Some(absurd) = rows.iter().find(is_false) {
        return Err(absurd.premises);
    }
    rows.retain(|row| !is_constant(row));
    rows.sort_by(|a, b| {
        (a.compare_direction(b))
            .then_with(|| a.is_flipped().cmp(&b.is_flipped()))
            .then_with(|| b.linear.constant().cmp(a.linear.constant()))
    });
    rows.dedup_by(|weak, strong| weak.linear.leaves() == strong.linear.leaves());
    let width = |pair: &[Row]| -(pair[0].linear.constant() + pair[1].linear.constant());
    let pivot = |row: &Row| smallest_coefficient(&row.linear).map(|(_, pivot)| pivot.abs());
    let narrowest = (rows.windows(2))
        .filter(|pair| pair[0].compare_direction(&pair[1]).is_eq())
        .min_by_key(|pair| (width(pair), pivot(&pair[0])));
    let Some(pair) = narrowest else {
        return Ok(None);
    };
    let (width, premises) = (width(pair), pair[0].premises | pair[1].premises);
    if width.is_negative() {
        return Err(premises);
    }
    let row = Row::new(pair[0].linear.clone(), premises);
    Ok(Some(Slab { row, width }))
}

/// The variable whose elimination adds the fewest rows, and whether its shadow is exact.
fn easiest_variable(rows: &[Row]) -> Option<(Term, bool)> {
    #[derive(Clone, Copy, Default)]
    struct Side {
        rows: usize,
        steep: bool,
    }
    let mut sides = FxHashMap::<Term, [Side; 2]>::default();
    for (leaf, coefficient) in rows.iter().flat_map(|row| row.linear.leaves()) {
        let side = &mut sides.entry(*leaf).or_default()[usize::from(coefficient.is_negative())];
        side.rows += 1;
        side.steep |= coefficient.bits() > 1;
    }
    let rank = |(leaf, [upper, lower]): (Term, [Side; 2])| {
        let inexact = upper.steep && lower.steep;
        (inexact, upper.rows * lower.rows, std::cmp::Reverse(leaf))
    };
    let (inexact, _, newest) = sides.into_iter().map(rank).min()?;
    Some((newest.0, !inexact))
}

fn evaluate(linear: &Linear, values: &Values) -> Integer {
    let summands = (linear.leaves().iter()).filter_map(|(leaf, c)| Some(values.get(leaf)? * c));
    summands.fold(linear.constant().clone(), |total, summand| total + summand)
}

/// Moves `variable` as little as it takes to be within `bounds`, if they leave room.
fn extend(values: &mut Values, variable: Term, bounds: &[Row]) -> bool {
    let wish = values.remove(&variable).unwrap_or_default();
    let mut interval = Interval::default();
    for Row { linear, .. } in bounds {
        interval.restrict(&linear.coefficient(variable), evaluate(linear, values), 0);
    }
    let value = interval.nearest(&wish);
    value.map(|value| values.insert(variable, value)).is_ok()
}
