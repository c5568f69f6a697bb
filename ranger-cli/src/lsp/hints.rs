//! What the checker inferred, shown on hover and as inlay hints.

use anyhow::Result;
use ircorne::{Body, InstructionKind};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintKind, InlayHintLabel, MarkupContent, MarkupKind,
};

use super::cache::Inferred;
use super::protocol;
use super::requests::Question;
use crate::compilation::Compilation;
use crate::source::Span;
use crate::terminal::harmless;

/// Has the checker infer types and invariants for the functions that the question touches.
fn infer(question: &mut Question) -> Result<()> {
    let functions: Vec<_> = question.bodies().map(|(id, _)| id).collect();
    question
        .program
        .ensure_inferred(&functions, question.options)
}

pub(super) fn hover(mut question: Question) -> Result<Option<Hover>> {
    infer(&mut question)?;
    let compilation = question.program.compilation();
    let word = question.word();
    let described = question.bodies().find_map(|(id, body)| {
        let inferred = question.program.inferred(id)?;
        let mut loops = invariants(compilation, body, inferred);
        match loops.find(|(span, _)| span.before() == word.before()) {
            Some((_, invariant)) => Some((word, format!("invariant: {invariant}"))),
            None => describe_value(compilation, body, inferred, word),
        }
    });
    Ok(described.map(|(span, text)| Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value: format!("```licorne\n{}\n```", harmless(&text)),
        }),
        range: Some(protocol::range(compilation, span)),
    }))
}

/// The variable that `word` names, or else the innermost expression around it, with its type.
fn describe_value(
    compilation: &Compilation,
    body: &Body,
    inferred: &Inferred,
    word: Span,
) -> Option<(Span, String)> {
    let name = &compilation.file(word).text()[word.range()];
    let around = body
        .values
        .iter()
        .zip(&inferred.types)
        .filter_map(|(value, ty)| {
            let span = compilation
                .span(value.origin)
                .filter(|span| span.contains(word))?;
            let text = match (&value.name, ty.as_ref()?) {
                (Some(named), ty) if **named == *name => {
                    return Some((span.len(), word, format!("{name}: {ty}")));
                }
                (None, ty) => ty.clone(),
                _ => return None,
            };
            Some((span.len(), span, text))
        });
    // Of the values that one expression gives rise to, the last is its result.
    let (_, span, text) = around.rev().min_by_key(|(length, ..)| *length)?;
    Some((span, text))
}

pub(super) fn inlay_hints(mut question: Question) -> Result<Vec<InlayHint>> {
    infer(&mut question)?;
    let compilation = question.program.compilation();
    let mut hints = Vec::new();
    for (id, body) in question.bodies() {
        let Some(inferred) = question.program.inferred(id) else {
            continue;
        };
        hints.extend(
            ranges(compilation, body, inferred)
                .map(|(name, ty)| (name.after(), format!(": {ty}"), Some(InlayHintKind::TYPE))),
        );
        hints.extend(
            invariants(compilation, body, inferred).map(|(span, invariant)| {
                let file = compilation.file(span);
                let header = Span::new(span.file, file.line(file.line_index(span.start)));
                (header.after(), format!("invariant: {invariant}"), None)
            }),
        );
    }
    hints.retain(|(at, ..)| question.span.contains(*at));
    hints.sort_by_key(|(at, ..)| *at);
    let hints = hints.into_iter().map(|(at, label, kind)| InlayHint {
        position: protocol::range(compilation, at).start,
        label: InlayHintLabel::String(harmless(&label).into_owned()),
        padding_left: Some(kind.is_none()),
        kind,
        text_edits: None,
        tooltip: None,
        padding_right: None,
        data: None,
    });
    Ok(hints.collect())
}

/// Each `val` without an annotation whose type is a range, by its name. A `var` gets none, since
/// the range of its first value would read as if it held for all.
fn ranges<'i>(
    compilation: &Compilation,
    body: &Body,
    inferred: &'i Inferred,
) -> impl Iterator<Item = (Span, &'i str)> {
    body.values
        .iter()
        .zip(&inferred.types)
        .filter_map(move |(value, ty)| {
            let ty = ty.as_deref().filter(|ty| ty.starts_with('['))?;
            let span = compilation.span(value.origin)?;
            let declaration = &compilation.file(span).text()[span.range()];
            let from_name = declaration
                .strip_prefix("val")?
                .strip_prefix(char::is_whitespace)?
                .trim_start();
            let after_name = from_name.strip_prefix(value.name.as_deref()?)?;
            let name = Span::new(
                span.file,
                span.end - from_name.len()..span.end - after_name.len(),
            );
            after_name
                .trim_start()
                .starts_with('=')
                .then_some((name, ty))
        })
}

/// Each loop that has an invariant.
fn invariants<'i>(
    compilation: &Compilation,
    body: &Body,
    inferred: &'i Inferred,
) -> impl Iterator<Item = (Span, &'i String)> {
    let instructions = body.blocks.iter().flat_map(|block| &block.instructions);
    instructions.filter_map(move |instruction| match &instruction.kind {
        InstructionKind::Loop(repeat) => Some((
            compilation.span(instruction.origin)?,
            inferred.invariants.get(&repeat.head)?,
        )),
        _ => None,
    })
}
