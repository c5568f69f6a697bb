//! How a suggestion is spelled in Licorne. A wrong spelling does no harm: it fails its trial.

use std::ops::Range;

use ircorne::{Fix, Suggestion};

use super::VerifiedFix;
use crate::compilation::Compilation;
use crate::source::{SourceFile, Span};

/// Replaces a span by a text.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub(crate) span: Span,
    pub(crate) text: String,
}

impl Edit {
    fn new(span: Span, text: impl Into<String>) -> Self {
        Self {
            span,
            text: text.into(),
        }
    }
}

/// The ways to write a suggestion, the best first. None has been tried yet.
pub(super) fn spellings(suggestion: &Suggestion, compilation: &Compilation) -> Vec<VerifiedFix> {
    let Some(span) = compilation
        .span(suggestion.origin)
        .filter(|&span| compilation.is_editable(span))
    else {
        return Vec::new();
    };
    let file = compilation.file(span);
    let fix = |edits| VerifiedFix {
        message: suggestion.message.clone(),
        edits,
    };
    match &suggestion.fix {
        Fix::HybridCast => vec![fix(cast(file, span))],
        Fix::ParameterType(_, ty) => {
            let written = annotation(file.text(), span.start);
            Vec::from_iter(
                written.map(|range| fix(vec![Edit::new(Span::new(span.file, range), ty)])),
            )
        }
        Fix::Guard(condition) => {
            compilation
                .statement_around(span)
                .map_or(Vec::new(), |statement| {
                    let early_exit = VerifiedFix {
                        message: format!("stop first unless `{condition}`"),
                        edits: stop_unless(file, statement, condition),
                    };
                    vec![fix(wrap(file, statement, condition)), early_exit]
                })
        }
        _ => Vec::new(),
    }
}

/// Where a span is after `edits`. Text that is inserted at one of its ends stays outside.
pub(super) fn shifted(span: Span, edits: &[Edit]) -> Span {
    let shift = |offset: usize, is_before: &dyn Fn(Span) -> bool| {
        let before = edits
            .iter()
            .filter(|edit| edit.span.file == span.file && is_before(edit.span));
        before.fold(offset, |offset, edit| {
            offset + edit.text.len() - edit.span.len()
        })
    };
    let start = shift(span.start, &|edit| edit.end <= span.start);
    let end = shift(span.end, &|edit| {
        edit.end <= span.end && edit.start < span.end
    });
    Span::new(span.file, start..end.max(start))
}

fn cast(file: &SourceFile, value: Span) -> Vec<Edit> {
    let mut outside_brackets = top_level(&file.text()[value.range()]);
    if outside_brackets.all(|(_, c)| c.is_alphanumeric() || matches!(c, '_' | '.')) {
        vec![Edit::new(value.after(), "!!")]
    } else {
        vec![
            Edit::new(value.before(), "("),
            Edit::new(value.after(), ")!!"),
        ]
    }
}

/// The type in the parameter `name: type` that starts at `start`.
fn annotation(text: &str, start: usize) -> Option<Range<usize>> {
    let after_colon = text[start..].split_once(':')?.1.trim_start();
    let ends_type = |&(offset, character): &(usize, char)| {
        let next_word = after_colon[offset..]
            .get(1..)
            .and_then(|rest| rest.strip_prefix("where"));
        let continues_word =
            |rest: &str| rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        matches!(character, ',' | ')')
            || character.is_whitespace() && next_word.is_some_and(|rest| !continues_word(rest))
    };
    let (length, _) = top_level(after_colon).find(ends_type)?;
    let start = text.len() - after_colon.len();
    Some(start..start + after_colon[..length].trim_end().len())
}

/// The characters that no pair of brackets holds, with their offsets.
fn top_level(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_usize;
    text.char_indices().filter(move |&(_, character)| {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            _ => return depth == 0,
        }
        false
    })
}

/// `if (condition) { statement }`.
fn wrap(file: &SourceFile, statement: Span, condition: &str) -> Vec<Edit> {
    let (outer, inner) = line_breaks(file, statement);
    let mut edits = vec![Edit::new(
        statement.before(),
        format!("if ({condition}) {{{inner}"),
    )];
    let step = &inner[outer.len()..];
    for (offset, _) in file.text()[statement.range()]
        .match_indices('\n')
        .filter(|_| !step.is_empty())
    {
        let line_start = statement.start + offset + 1;
        edits.push(Edit::new(
            Span::new(statement.file, line_start..line_start),
            step,
        ));
    }
    edits.push(Edit::new(statement.after(), format!("{outer}}}")));
    edits
}

/// `if (!(condition)) { panic "…" }; statement`, for a statement that cannot be skipped.
fn stop_unless(file: &SourceFile, statement: Span, condition: &str) -> Vec<Edit> {
    let (outer, _) = line_breaks(file, statement);
    let reason = condition.replace('"', "'");
    let guard = format!("if (!({condition})) {{ panic \"expected {reason}\" }};{outer}");
    vec![Edit::new(statement.before(), guard)]
}

/// What goes before a statement at this level and at the next: a new line with the same
/// indentation where the statement starts its line, and otherwise a space.
fn line_breaks(file: &SourceFile, statement: Span) -> (String, String) {
    let line = file.line(file.line_index(statement.start));
    let indentation = &file.text()[line.start..statement.start];
    if !indentation.trim_start().is_empty() {
        return (" ".to_owned(), " ".to_owned());
    }
    let step = if indentation.contains('\t') {
        "\t"
    } else {
        "    "
    };
    (format!("\n{indentation}"), format!("\n{indentation}{step}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_annotation_ends_where_its_parameter_does() {
        let type_in = |text: &'static str| annotation(text, 0).map(|range| &text[range]);
        assert_eq!(type_in("m: Map[A, B] , k: Int)"), Some("Map[A, B]"));
        assert_eq!(
            type_in("i: [0 ..< a.length()]) -> Int"),
            Some("[0 ..< a.length()]")
        );
        assert_eq!(
            type_in("i: Int with it > whereas\n where i > 0)"),
            Some("Int with it > whereas")
        );
        assert_eq!(type_in("i: Int"), None);
    }

    #[test]
    fn only_a_compound_value_is_cast_in_parentheses() {
        let edits = |text: &str| {
            cast(
                &SourceFile::new("f", text.into()),
                Span::new(0, 0..text.len()),
            )
        };
        assert_eq!(edits("a.at(i + 1)").len(), 1);
        assert_eq!(edits("(i) + (1)").len(), 2);
    }

    #[test]
    fn insertions_at_the_ends_stay_outside_a_span() {
        let span = Span::new(0, 4..6);
        let edits = [
            Edit::new(span.before(), "("),
            Edit::new(span.after(), ")!!"),
        ];
        assert_eq!(shifted(span, &edits), Span::new(0, 5..7));
        assert_eq!(shifted(Span::new(0, 8..9), &edits), Span::new(0, 12..13));
        assert_eq!(shifted(Span::new(1, 8..9), &edits), Span::new(1, 8..9));
    }
}
