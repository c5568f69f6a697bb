//! Source files, and places in them.

use std::ops::Range;

use ircorne::Origin;

const START_BITS: u32 = 26;
const LENGTH_BITS: u32 = 22;

/// How many bytes a file may have.
pub(crate) const FILE_BYTES: usize = (1 << START_BITS) - 1;

/// How many files a program may have. Two numbers are taken, by no place and by the prelude.
pub(crate) const FILES: usize = (1 << (u64::BITS - START_BITS - LENGTH_BITS)) - 2;

/// One file of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile<'a> {
    /// The name that messages use.
    pub name: &'a str,
    /// The content.
    pub text: &'a str,
}

impl<'a> SourceFile<'a> {
    /// A file with this name and content.
    pub const fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text }
    }
}

/// The declarations that every program can use. [`FileId::Prelude`] points into this text.
pub const PRELUDE: SourceFile<'static> = SourceFile::new("<prelude>", include_str!("prelude.lic"));

/// Which file a [`Span`] lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FileId {
    /// The [`PRELUDE`].
    Prelude,
    /// The file at this position among those given to [`lower`](crate::lower).
    Source(usize),
}

/// A range of bytes in a file: what an [`Origin`] of this front end stands for.
///
/// Origins sort like their spans: by file, then by start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Span {
    /// The place that an origin stands for. [`Origin::default`] stands for none.
    pub fn decode(origin: Origin) -> Option<Self> {
        let file = match (origin.0 >> (START_BITS + LENGTH_BITS)) as usize {
            0 => return None,
            1 => FileId::Prelude,
            number => FileId::Source(number - 2),
        };
        let start = (origin.0 >> LENGTH_BITS) as usize & FILE_BYTES;
        let end = start + (origin.0 & ((1 << LENGTH_BITS) - 1)) as usize;
        Some(Self { file, start, end })
    }

    /// The origin that stands for this place. A span of 4 MiB or more is cut to its first byte,
    /// and one beyond the limits on files gives [`Origin::default`].
    #[inline]
    pub fn encode(self) -> Origin {
        let file = match self.file {
            _ if self.start > FILE_BYTES => return Origin::default(),
            FileId::Prelude => 1,
            FileId::Source(index) if index < FILES => index as u64 + 2,
            FileId::Source(_) => return Origin::default(),
        };
        // Every construct starts with an ASCII character, so one byte is a whole character.
        let length = match self.end.saturating_sub(self.start) as u64 {
            length if length >> LENGTH_BITS == 0 => length,
            _ => 1,
        };
        Origin((((file << START_BITS) | self.start as u64) << LENGTH_BITS) | length)
    }

    /// The bytes, for slicing the file's text.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}
