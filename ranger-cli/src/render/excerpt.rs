//! The few lines of a file that a message shows, cut to size and made harmless.

use std::ops::Range;

use crate::source::SourceFile;
use crate::terminal::is_harmful;

/// Of a line with more bytes than this, only a window is shown.
const LINE_BYTES: usize = 400;
/// How much of such a line is shown before the marked place.
const LEAD_BYTES: usize = 40;
/// Marks that are further apart than this get an excerpt each.
const LINES: usize = 60;
const CUT: &str = "...";

/// Consecutive lines of a file.
pub(super) struct Excerpt {
    pub(super) text: String,
    /// The number of the first line, from 1.
    pub(super) first_line: usize,
    /// Whether the start of the line is left out, so that columns are not those of the file.
    pub(super) is_shifted: bool,
    /// Each stretch of the file that is shown, with its offset in `text`.
    stretches: Vec<(Range<usize>, usize)>,
}

impl Excerpt {
    /// Whether one excerpt can show all of `range`.
    pub(super) fn can_show(file: &SourceFile, range: Range<usize>) -> bool {
        let lines = file.line_index(range.start)..=file.line_index(range.end);
        lines.end() - lines.start() <= LINES
            && lines
                .into_iter()
                .all(|line| file.line(line).len() <= LINE_BYTES)
    }

    /// The lines that `range` touches or, where they are too many or too long, its start.
    pub(super) fn new(file: &SourceFile, range: Range<usize>) -> Self {
        let first = file.line_index(range.start);
        let line = file.line(first);
        let shown = if Self::can_show(file, range.clone()) {
            line.start..file.line(file.line_index(range.end)).end
        } else if line.len() <= LINE_BYTES {
            line.clone()
        } else {
            let start = range.start.saturating_sub(LEAD_BYTES).max(line.start);
            file.clamp(start..line.end.min(start + 3 * LEAD_BYTES))
        };
        let mut excerpt = Self {
            text: String::new(),
            first_line: first + 1,
            is_shifted: shown.start > line.start,
            stretches: Vec::new(),
        };
        if excerpt.is_shifted {
            excerpt.text += CUT;
        }
        excerpt.push_harmless(file.text(), shown.clone());
        if shown.end < line.end {
            excerpt.text += CUT;
        }
        excerpt.text.push('\n');
        excerpt
    }

    fn push_harmless(&mut self, source: &str, shown: Range<usize>) {
        let mut start = shown.start;
        for (offset, harmful) in source[shown.clone()].match_indices(|c| c != '\n' && is_harmful(c))
        {
            self.push(source, start..shown.start + offset);
            // One character for one, so that columns stay.
            self.text.push(char::REPLACEMENT_CHARACTER);
            start = shown.start + offset + harmful.len();
        }
        self.push(source, start..shown.end);
    }

    fn push(&mut self, source: &str, stretch: Range<usize>) {
        self.stretches.push((stretch.clone(), self.text.len()));
        self.text += &source[stretch];
    }

    /// Where a range of the file is in the excerpt. What lies outside is cut off.
    pub(super) fn locate(&self, range: Range<usize>) -> Range<usize> {
        let locate = |offset: usize| {
            let started = self
                .stretches
                .partition_point(|(stretch, _)| stretch.start <= offset);
            let (stretch, shown_at) = &self.stretches[started.saturating_sub(1)];
            shown_at + offset.clamp(stretch.start, stretch.end) - stretch.start
        };
        locate(range.start)..locate(range.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(text: String) -> (Excerpt, String) {
        let start = text.find("here").unwrap();
        let excerpt = Excerpt::new(&SourceFile::new("f", text), start..start + 4);
        let marked = excerpt.text[excerpt.locate(start..start + 4)].to_owned();
        (excerpt, marked)
    }

    #[test]
    fn a_mark_stays_in_place_behind_controls() {
        let (excerpt, marked) = marked("one\n\x1b\u{202e} here\u{9b}\nthree".to_owned());
        assert_eq!(excerpt.text, "\u{fffd}\u{fffd} here\u{fffd}\n");
        assert_eq!((excerpt.first_line, marked.as_str()), (2, "here"));
    }

    #[test]
    fn a_long_line_is_cut_around_the_mark() {
        let filler = "\u{20ac}".repeat(10_000);
        let (excerpt, marked) = marked(format!("{filler}here{filler}"));
        assert!(excerpt.text.starts_with(CUT) && excerpt.text.len() < LINE_BYTES);
        assert_eq!(marked, "here");
    }
}
