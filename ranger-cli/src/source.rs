//! Source files, and places in them as people and editors count.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// A range of bytes in one of a program's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) file: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(file: usize, Range { start, end }: Range<usize>) -> Self {
        Self { file, start, end }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub(crate) fn len(self) -> usize {
        self.end - self.start
    }

    pub(crate) fn contains(self, inner: Self) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.end && other.start <= self.end
    }

    /// The empty span before this one.
    pub(crate) fn before(self) -> Self {
        Self::new(self.file, self.start..self.start)
    }

    /// The empty span after this one.
    pub(crate) fn after(self) -> Self {
        Self::new(self.file, self.end..self.end)
    }
}

/// A line and a column. Both count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

/// A text whose lines end in `\n`, indexed so that a position is cheap on the longest line.
#[derive(Debug)]
pub(crate) struct SourceFile {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
    /// The offsets of the bytes that start no character.
    continuation_bytes: Vec<usize>,
    /// The offsets of the characters that take two UTF-16 units.
    surrogate_pairs: Vec<usize>,
}

impl SourceFile {
    pub(crate) fn new(path: impl Into<PathBuf>, text: String) -> Self {
        let offsets = |wanted: fn(u8) -> bool| {
            let bytes = if text.is_ascii() { "" } else { &text }.bytes().enumerate();
            bytes
                .filter_map(|(offset, byte)| wanted(byte).then_some(offset))
                .collect()
        };
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Self {
            path: path.into(),
            line_starts: std::iter::once(0).chain(line_ends).collect(),
            continuation_bytes: offsets(|byte| byte & 0xC0 == 0x80),
            surrogate_pairs: offsets(|byte| byte >= 0xF0),
            text,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The nearest range that lies in the text and splits no character.
    pub(crate) fn clamp(&self, range: Range<usize>) -> Range<usize> {
        let start = self.text.floor_char_boundary(range.start);
        start..self.text.ceil_char_boundary(range.end.max(start))
    }

    /// The index, from 0, of the line that holds `offset`.
    pub(crate) fn line_index(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end. Past the last line, the end of the text.
    pub(crate) fn line(&self, index: usize) -> Range<usize> {
        let start = self.line_starts.get(index).copied();
        let next = self.line_starts.get(index.saturating_add(1));
        start.unwrap_or(self.text.len())..next.map_or(self.text.len(), |next| next - 1)
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let index = self.line_index(offset);
        let before = self.line_starts[index]..offset;
        Position {
            line: index + 1,
            column: before.len() - count_within(&self.continuation_bytes, &before) + 1,
        }
    }

    /// The line index and the UTF-16 column, both from 0.
    pub(crate) fn utf16_position(&self, offset: usize) -> (usize, usize) {
        let Position { line, column } = self.position(offset);
        let pairs = count_within(&self.surrogate_pairs, &(self.line_starts[line - 1]..offset));
        (line - 1, column - 1 + pairs)
    }

    /// The inverse of [`Self::utf16_position`]. A column past the end of its line means that end.
    pub(crate) fn utf16_offset(&self, line: usize, column: usize) -> usize {
        let line = self.line(line);
        let mut units = 0;
        let reaches_past = |character: char| {
            units += character.len_utf16();
            units > column
        };
        let found = self.text[line.clone()].find(reaches_past);
        found.map_or(line.end, |offset| line.start + offset)
    }
}

fn count_within(sorted: &[usize], range: &Range<usize>) -> usize {
    let below = |limit| sorted.partition_point(|&offset| offset < limit);
    below(range.end) - below(range.start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting() {
        let text = "a\u{e9}\n\n\t\u{1f980}\u{20ac}x\nend";
        let file = SourceFile::new("f", text.to_owned());
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            let lines: Vec<_> = text[..offset].split('\n').collect();
            let (line, last) = (lines.len(), lines[lines.len() - 1]);
            let (column, units) = (last.chars().count() + 1, last.encode_utf16().count());
            assert_eq!(file.position(offset), Position { line, column });
            assert_eq!(file.utf16_position(offset), (line - 1, units));
            assert_eq!(file.utf16_offset(line - 1, units), offset);
        }
    }

    #[test]
    fn places_outside_the_text_are_clamped() {
        let file = SourceFile::new("f", "\u{e9}\nb".to_owned());
        assert_eq!(file.utf16_offset(0, 99), 2);
        assert_eq!(file.utf16_offset(99, 0), 4);
        assert_eq!(file.clamp(1..99), 0..4);
    }
}
