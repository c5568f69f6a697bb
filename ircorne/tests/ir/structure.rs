//! Compares programs up to origins and numbering, without the help of the printer.

use std::collections::HashMap;

use ircorne::{BlockId, Body, Function, Implementation, Program};

/// The `Debug` text of a program, with no origins, and values numbered as they first appear.
pub(crate) fn structure(program: &Program) -> Vec<String> {
    let declarations = format!("{:?} {:?}", program.types, program.aliases);
    let declarations = renumber(&declarations, |value| value.to_string());
    [declarations]
        .into_iter()
        .chain(program.functions.iter().map(function))
        .collect()
}

fn function(function: &Function) -> String {
    let Some(body) = function.body() else {
        return renumber(&format!("{function:?}"), |value| value.to_string());
    };
    let mut signature = function.clone();
    signature.implementation = Implementation::External;
    let text = format!("{signature:?} {}", block(body, body.entry));
    let parameters = function.parameters.len();
    let mut numbers: HashMap<_, _> = (0..parameters).zip(0..).collect();
    renumber(&text, |value| {
        let next = numbers.len();
        format!(
            "{} {:?}",
            numbers.entry(value).or_insert(next),
            body.values[value].name
        )
    })
}

fn block(body: &Body, id: BlockId) -> String {
    let outer = &body.blocks[id.index()];
    let nested = outer
        .instructions
        .iter()
        .flat_map(|instruction| instruction.kind.blocks());
    format!(
        "{outer:?} [{}]",
        nested.map(|id| block(body, id)).collect::<String>()
    )
}

fn renumber(text: &str, mut value: impl FnMut(usize) -> String) -> String {
    let piece = |piece: &str| match piece.rsplit_once('(') {
        Some((start, _)) if start.ends_with("Origin") || start.ends_with("BlockId") => start.into(),
        Some((start, number)) if start.ends_with("ValueId") => {
            format!("{start}({}", value(number.parse().unwrap()))
        }
        _ => piece.to_string(),
    };
    text.split(')').map(piece).collect::<Vec<_>>().join(")")
}
