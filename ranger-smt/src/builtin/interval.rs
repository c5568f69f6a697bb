//! What rows, each read as `row <= 0`, say about one variable.

use ircorne::Integer;

use crate::{Linear, Term};

/// Two bounds with no integer between them.
pub(super) struct Clash {
    pub(super) lower: usize,
    pub(super) upper: usize,
    /// The greatest integer that the upper bound allows.
    pub(super) high: Integer,
}

/// The tightest bounds on a variable, each with the label of the row that gave it.
#[derive(Default)]
pub(super) struct Interval {
    lower: Option<(Integer, usize)>,
    upper: Option<(Integer, usize)>,
}

impl Interval {
    /// Adds `coefficient * variable + rest <= 0`. Of equally tight rows, one with a unit
    /// coefficient wins: only its resolvents are sure to exclude the current values.
    pub(super) fn restrict(&mut self, coefficient: &Integer, rest: Integer, label: usize) {
        let is_unit = coefficient.bits() == 1;
        let room = match is_unit {
            true => -rest,
            false => (-rest)
                .floor_quotient(&coefficient.abs())
                .unwrap_or_default(),
        };
        let is_below = |a: &Integer, b: &Integer| if is_unit { a <= b } else { a < b };
        if coefficient.is_negative() {
            let bound = -room;
            if self
                .lower
                .as_ref()
                .is_none_or(|(old, _)| is_below(old, &bound))
            {
                self.lower = Some((bound, label));
            }
        } else if self
            .upper
            .as_ref()
            .is_none_or(|(old, _)| is_below(&room, old))
        {
            self.upper = Some((room, label));
        }
    }

    /// The member nearest to `wish`.
    pub(super) fn nearest(self, wish: &Integer) -> Result<Integer, Clash> {
        match (self.lower, self.upper) {
            (Some((low, lower)), Some((high, upper))) if high < low => {
                Err(Clash { lower, upper, high })
            }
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
