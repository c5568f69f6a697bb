//! What rows, each read as `row <= 0`, say about one variable.

use ircorne::Integer;

use crate::{Linear, Term};

/// The tightest bounds on a variable, each with the label of the row that gave it.
#[derive(Default)]
pub(super) struct Interval {
    lower: Option<(Integer, usize)>,
    upper: Option<(Integer, usize)>,
}

impl Interval {
    /// Adds `coefficient * variable + rest <= 0`.
    pub(super) fn restrict(&mut self, coefficient: &Integer, rest: Integer, label: usize) {
        let room = match coefficient.to_i64() {
            Some(1 | -1) => -rest,
            _ => (-rest)
                .floor_quotient(&coefficient.abs())
                .unwrap_or_default(),
        };
        if coefficient.is_negative() {
            let bound = -room;
            if self.lower.as_ref().is_none_or(|(old, _)| *old < bound) {
                self.lower = Some((bound, label));
            }
        } else if self.upper.as_ref().is_none_or(|(old, _)| room < *old) {
            self.upper = Some((room, label));
        }
    }

    /// The member nearest to `wish`, or else the labels of the lower and upper row that clash.
    pub(super) fn nearest(self, wish: &Integer) -> Result<Integer, (usize, usize)> {
        match (self.lower, self.upper) {
            (Some((low, lower)), Some((high, upper))) if high < low => Err((lower, upper)),
            (Some((low, _)), _) if *wish < low => Ok(low),
            (_, Some((high, _))) if high < *wish => Ok(high),
            _ => Ok(wish.clone()),
        }
    }
}

/// The positive combination of a lower and an upper bound in which `variable` cancels.
pub(super) fn resolve(lower: &Linear, upper: &Linear, variable: Term) -> Linear {
    (lower.scaled(&upper.coefficient(variable))).plus(-lower.coefficient(variable), upper)
}
