//! The values of a run.

use std::fmt;
use std::rc::Rc;

use super::heap::{Charge, Reference};
use crate::{Integer, Name};

/// A value of a run. `==` is the IR's: by content, except that references compare by identity.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    /// The value of a function that returns nothing.
    #[default]
    Unit,
    /// The absent value.
    Null,
    /// An integer.
    Int(Integer),
    /// `true` or `false`.
    Bool(bool),
    /// A floating-point number. There is one zero, and one NaN, which equals itself.
    Double(f64),
    /// A character.
    Char(char),
    /// A string.
    String(Text),
    /// An object or a closure.
    Reference(Reference),
}

impl Value {
    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<&Integer> {
        match self {
            Self::Int(number) => Some(number),
            _ => None,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unit, Self::Unit) | (Self::Null, Self::Null) => true,
            (Self::Int(left), Self::Int(right)) => left == right,
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Double(left), Self::Double(right)) => {
                left == right || (left.is_nan() && right.is_nan())
            }
            (Self::Char(left), Self::Char(right)) => left == right,
            (Self::String(left), Self::String(right)) => left.as_str() == right.as_str(),
            (Self::Reference(left), Self::Reference(right)) => left == right,
            _ => false,
        }
    }
}

impl Eq for Value {}

macro_rules! from_integer {
    ($($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(number: $source) -> Self {
                Self::Int(number.into())
            }
        }
    )*};
}

from_integer!(Integer, i32, i64, usize);

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // Adding zero turns the negative zero into the positive one.
        Self::Double(if number.is_nan() {
            f64::NAN
        } else {
            number + 0.0
        })
    }
}

impl From<char> for Value {
    fn from(character: char) -> Self {
        Self::Char(character)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(Text::new(text.into(), None))
    }
}

/// An immutable string, which is cheap to clone.
#[derive(Clone)]
pub struct Text(Rc<Characters>);

struct Characters {
    text: Name,
    count: usize,
    _charge: Option<Charge>,
}

impl Text {
    pub(super) fn new(text: Name, charge: Option<Charge>) -> Self {
        let count = text.chars().count();
        Self(Rc::new(Characters {
            text,
            count,
            _charge: charge,
        }))
    }

    /// The characters.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    pub(super) fn count(&self) -> usize {
        self.0.count
    }

    /// Whether each character is one byte, so that [`offset`](Self::offset) takes constant time.
    pub(super) fn is_ascii(&self) -> bool {
        self.0.count == self.0.text.len()
    }

    /// The byte at which the character at `index` starts, or else the end.
    pub(super) fn offset(&self, index: usize) -> usize {
        let text = self.as_str();
        if self.is_ascii() {
            return index.min(text.len());
        }
        text.char_indices()
            .nth(index)
            .map_or(text.len(), |(offset, _)| offset)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
