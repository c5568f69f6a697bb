//! Unbounded integers that stay in a machine word while they can.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{Signed, ToPrimitive};

/// An exact integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// `Big` never holds a number that fits `Small`, so derived equality is right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<BigInt>),
}

impl Integer {
    /// The number 0.
    pub const ZERO: Self = Self(Repr::Small(0));
    /// The number 1.
    pub const ONE: Self = Self(Repr::Small(1));

    fn from_big(big: BigInt) -> Self {
        Self(
            big.to_i64()
                .map_or_else(|| Repr::Big(Arc::new(big)), Repr::Small),
        )
    }

    fn to_big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(small) => BigInt::from(*small),
            Repr::Big(big) => BigInt::clone(big),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        if let (Repr::Small(left), Repr::Small(right)) = (&self.0, &other.0)
            && let Some(result) = small(*left, *right)
        {
            return Self(Repr::Small(result));
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Self, big: fn(BigInt, BigInt) -> BigInt) -> Self {
        Self::from_big(big(self.to_big(), other.to_big()))
    }

    /// The number, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        self.to_big().to_f64().unwrap_or(f64::NAN)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(small) => *small < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The magnitude.
    #[inline]
    pub fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// How many bits the magnitude has.
    #[inline]
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(small) => u64::from(64 - small.unsigned_abs().leading_zeros()),
            Repr::Big(big) => big.bits(),
        }
    }

    /// The quotient rounded toward zero, or `None` for a zero divisor.
    #[inline]
    pub fn quotient(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// The remainder with the sign of `self`, or `None` for a zero divisor.
    #[inline]
    pub fn remainder(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    /// The quotient rounded down, or `None` for a zero divisor.
    #[inline]
    pub fn floor_quotient(&self, divisor: &Self) -> Option<Self> {
        let small = |a: i64, b: i64| a.checked_div(b).map(|_| num_integer::div_floor(a, b));
        (!divisor.is_zero()).then(|| self.combine(divisor, small, |a, b| a.div_floor(&b)))
    }

    /// The greatest common divisor, which is never negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        let small = |a: i64, b: i64| i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs())).ok();
        self.combine(other, small, |a, b| a.gcd(&b))
    }
}

impl Default for Integer {
    fn default() -> Self {
        Self::ZERO
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: Self) -> Integer {
                self.combine(other, i64::$checked, |a, b| a.$method(b))
            }
        }

        impl $trait for Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: Self) -> Integer {
                (&self).$method(&other)
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Neg for Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        -&self
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(left), Repr::Small(right)) => left.cmp(right),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! from_machine_integer {
    ($($machine:ty),*) => {$(
        impl From<$machine> for Integer {
            #[inline]
            fn from(number: $machine) -> Self {
                match i64::try_from(number) {
                    Ok(small) => Self(Repr::Small(small)),
                    Err(_) => Self::from_big(BigInt::from(number)),
                }
            }
        }
    )*};
}

from_machine_integer!(i32, i64, i128, u32, u64, u128, usize);

/// The text is not an optional `-` followed by decimal digits.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a decimal integer")]
#[non_exhaustive]
pub struct ParseIntegerError;

impl FromStr for Integer {
    type Err = ParseIntegerError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(ParseIntegerError);
        }
        match text.parse::<i64>() {
            Ok(small) => Ok(small.into()),
            Err(_) => text
                .parse()
                .map(Self::from_big)
                .map_err(|_| ParseIntegerError),
        }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Integer;

    #[test]
    fn arithmetic_crosses_the_word_boundary_both_ways() {
        let least = Integer::from(i64::MIN);
        let beyond = -&least;
        assert_eq!(beyond.to_string(), "9223372036854775808");
        assert_eq!(least.quotient(&(-1).into()), Some(beyond.clone()));
        assert_eq!(least.floor_quotient(&(-1).into()), Some(beyond.clone()));
        assert_eq!(least.gcd(&least), beyond);
        assert_eq!(beyond - Integer::ONE, i64::MAX.into());
    }

    #[test]
    fn division_truncates() {
        let (dividend, divisor) = (Integer::from(-7), Integer::from(2));
        assert_eq!(dividend.quotient(&divisor), Some((-3).into()));
        assert_eq!(dividend.remainder(&divisor), Some((-1).into()));
        assert_eq!(dividend.floor_quotient(&divisor), Some((-4).into()));
        assert_eq!(dividend.quotient(&Integer::ZERO), None);
    }
}
