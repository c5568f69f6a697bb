//! Tests of the front end through its public API.

mod diagnostics;
mod limits;
mod lowering;
mod running;

use ircorne::{Function, Origin};
use licorne_front::{Lowered, SourceFile, Span, lower};

/// Lowers a program, which must give valid IR whatever its errors.
fn lower_files(texts: &[&str]) -> Lowered {
    let files: Vec<_> = texts
        .iter()
        .map(|text| SourceFile::new("test.lic", text))
        .collect();
    let lowered = lower(&files);
    assert_eq!(ircorne::validate(&lowered.program), Ok(()));
    lowered
}

fn codes(lowered: &Lowered) -> Vec<&'static str> {
    lowered
        .diagnostics
        .iter()
        .map(|each| each.code.name)
        .collect()
}

fn accepted(text: &str) -> Lowered {
    let lowered = lower_files(&[text]);
    assert_eq!(lowered.diagnostics, []);
    lowered
}

fn function<'l>(lowered: &'l Lowered, name: &str) -> &'l Function {
    let mut functions = lowered.program.functions.iter();
    functions.find(|function| &*function.name == name).unwrap()
}

fn quote(text: &str, origin: Origin) -> &str {
    &text[Span::decode(origin).unwrap().range()]
}
