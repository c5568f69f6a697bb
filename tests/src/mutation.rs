//! One-token changes of a program.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::fixture::Fixture;

/// Each token may be replaced by any other of its group.
const GROUPS: &[&[&str]] = &[
    &["<=", ">=", "==", "!=", "<", ">"],
    &["+=", "-=", "*=", "/="],
    &["+", "-", "*", "/", "%"],
    &["&&", "||"],
    &["true", "false"],
    &["break", "continue"],
];

/// The operators that are not changed, but begin or end like one that is.
const OTHER_OPERATORS: &[&str] = &["->", "..<", "%="];

/// Every program that differs from this one in an operator, a constant or a variable.
///
/// Many of them are ill-formed.
pub fn mutants(original: &Fixture) -> Vec<Fixture> {
    let text = &original.text;
    let tokens = tokens(text);
    let words: Vec<_> = tokens.iter().map(|span| &text[span.clone()]).collect();
    let mut variables = BTreeSet::new();
    let mut found = Vec::new();
    for (position, (span, &word)) in tokens.iter().zip(&words).enumerate() {
        let before = position.checked_sub(1).map_or("", |it| words[it]);
        if word == "fn" {
            variables.clear();
        }
        if matches!(before, "val" | "var") || words.get(position + 1) == Some(&":") {
            variables.insert(word);
            continue;
        }
        let line = text[..span.start].matches('\n').count() + 1;
        for other in replacements(word, &variables) {
            found.push(Fixture {
                name: format!(
                    "{}:{line} ({word} -> {other} at byte {})",
                    original.name, span.start
                ),
                text: format!("{}{other}{}", &text[..span.start], &text[span.end..]),
            });
        }
    }
    found
}

/// The integer literals of a program.
pub(crate) fn constants(text: &str) -> Vec<i64> {
    let numbers = tokens(text).into_iter().map(|span| text[span].parse());
    numbers.flatten().collect()
}

fn replacements(word: &str, variables: &BTreeSet<&str>) -> Vec<String> {
    if let Ok(number) = word.parse::<i64>() {
        return vec![format!("({})", number - 1), (number + 1).to_string()];
    }
    let group = match GROUPS.iter().find(|group| group.contains(&word)) {
        Some(group) => group.to_vec(),
        None if variables.contains(word) => variables.iter().copied().collect(),
        None => Vec::new(),
    };
    let others = group.into_iter().filter(|&other| other != word);
    others.map(str::to_owned).collect()
}

/// Words, numbers and operators, without comments and quoted text.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut found = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let mut operators = OTHER_OPERATORS
            .iter()
            .chain(GROUPS.iter().copied().flatten());
        let length = match first {
            _ if rest.starts_with("//") => rest.find('\n'),
            '"' | '\'' => rest[1..].find(first).map(|end| end + 2),
            _ if is_word(first) => rest.find(|it| !is_word(it)),
            _ => Some(
                operators
                    .find(|it| rest.starts_with(**it))
                    .map_or(first.len_utf8(), |it| it.len()),
            ),
        };
        let end = start + length.unwrap_or(rest.len());
        if !first.is_whitespace() && !rest.starts_with("//") {
            found.push(start..end);
        }
        start = end;
    }
    found
}
