//! The text form of the IR, as stored in `.irc` files. `docs/ir.md` gives its grammar.
//!
//! ```
//! let source = "ircorne 1
//!     fn half(n: [0 ..]) -> [0 .. n] {
//!         h := n / 2
//!         return h
//!     }";
//! let program = ircorne::text::parse(source).unwrap();
//! assert_eq!(ircorne::validate(&program), Ok(()));
//! assert!(ircorne::text::print(&program).contains("h := n / #0"));
//! ```

mod lexer;
mod parse;
mod print;

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::{Intrinsic, Name, Origin, Program, limits};

/// The version that [`print()`] writes. [`parse`] reads it and every earlier one.
pub const VERSION: u32 = 1;

const INTRINSICS: [(&str, Intrinsic); 7] = [
    ("array_at", Intrinsic::ArrayAt),
    ("array_set", Intrinsic::ArraySet),
    ("string_length", Intrinsic::StringLength),
    ("string_at", Intrinsic::StringAt),
    ("string_slice", Intrinsic::StringSlice),
    ("print", Intrinsic::Print),
    ("print_line", Intrinsic::PrintLine),
];

/// A position in the host's own source, which the text can carry after an `@`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The file, as the host names it.
    pub file: Name,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

impl Place {
    /// The place `file:line:column`.
    pub fn new(file: impl Into<Name>, line: u32, column: u32) -> Self {
        Self {
            file: file.into(),
            line,
            column,
        }
    }
}

/// The places that a text carries.
#[derive(Clone, Debug, Default)]
pub struct Places(FxHashMap<Origin, Place>);

impl Places {
    /// The place that the text gave for an origin of the parsed program, if it gave one.
    pub fn get(&self, origin: Origin) -> Option<&Place> {
        self.0.get(&origin)
    }
}

/// Something in a text that is not IR.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The bytes at fault.
    pub range: Range<usize>,
    /// What is wrong with them.
    pub message: String,
    /// Whether the text is past one of the [`limits`], rather than malformed.
    pub past_limit: bool,
}

impl ParseError {
    /// The bytes at fault, as an origin that [`byte_range`] reads.
    pub fn origin(&self) -> Origin {
        let offset = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        origin_of(offset(self.range.start), offset(self.range.end))
    }
}

/// Writes a program. If it is [valid](crate::validate), [`parse`] gives it back, apart from its
/// origins and the numbering of its values and blocks.
pub fn print(program: &Program) -> String {
    print_with(program, |_| None)
}

/// Writes a program with the place that `describe` gives for each origin.
pub fn print_with(
    program: &Program,
    mut describe: impl FnMut(Origin) -> Option<Place> + Send,
) -> String {
    limits::with_deep_stack(|| print::program(program, &mut describe))
}

/// Reads a program, which is yet to be [validated](crate::validate). Its origins stand for bytes
/// of the text: see [`byte_range`].
///
/// # Errors
///
/// The first error of each faulty declaration, up to a hundred, in the order of the text.
pub fn parse(text: &str) -> Result<Program, Vec<ParseError>> {
    parse_with_places(text).map(|(program, _)| program)
}

/// Reads a program and the places that its text carries.
///
/// # Errors
///
/// As for [`parse`].
pub fn parse_with_places(text: &str) -> Result<(Program, Places), Vec<ParseError>> {
    limits::with_deep_stack(|| parse::program(text))
}

/// The bytes of the text that an origin of a parsed program stands for.
pub fn byte_range(origin: Origin) -> Range<usize> {
    (origin.0 >> 32) as usize..origin.0 as u32 as usize
}

fn origin_of(start: u32, end: u32) -> Origin {
    Origin(u64::from(start) << 32 | u64::from(end))
}
