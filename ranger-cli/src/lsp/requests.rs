//! Answers to the editor's questions about a place in a document.

use anyhow::Result;
use ircorne::{Body, FunctionId};
use lsp_server::ErrorCode;
use lsp_types::request::{
    CodeActionRequest, GotoDefinition, HoverRequest, InlayHintRequest, Request,
};
use lsp_types::{
    CodeAction, CodeActionKind, Position, Range, TextDocumentIdentifier, TextEdit, WorkspaceEdit,
};
use ranger_check::Options;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::documents::{Documents, path_of};
use super::workspace::Workspace;
use super::{hints, navigation, protocol};
use crate::finding::Finding;
use crate::fixes;
use crate::source::Span;
use crate::terminal::harmless;

/// How many errors in a selection get quick fixes.
const FIXED_ERRORS: usize = 5;

/// Why a request gets no result.
pub(super) type Refusal = (ErrorCode, String);

/// The parameters that all our requests share.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Target {
    text_document: TextDocumentIdentifier,
    position: Option<Position>,
    range: Option<Range>,
}

/// A question about `span`, in the current version of its program.
pub(super) struct Question<'q> {
    pub(super) program: &'q mut Analysis,
    pub(super) documents: &'q Documents,
    pub(super) options: &'q Options,
    pub(super) span: Span,
}

impl Question<'_> {
    /// The functions that the span touches, with their bodies.
    pub(super) fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Body)> {
        let compilation = self.program.compilation();
        compilation
            .program()
            .functions()
            .filter_map(|(id, function)| {
                let body = function.body()?;
                let head = compilation
                    .span(function.origin)
                    .filter(|head| head.file == self.span.file)?;
                let parts = body.values.iter().map(|value| value.origin);
                let parts = parts.chain(body.blocks.iter().map(|block| block.exit_origin));
                let end = parts
                    .filter_map(|origin| Some(compilation.span(origin)?.end))
                    .max()?;
                Span { end, ..head }
                    .overlaps(self.span)
                    .then_some((id, body))
            })
    }

    /// The name, keyword or number at the start of the span; it may be empty.
    pub(super) fn word(&self) -> Span {
        let text = self.program.compilation().file(self.span).text();
        let (before, after) = text.split_at(self.span.start);
        let start = before.trim_end_matches(is_word_character).len();
        let end = text.len() - after.trim_start_matches(is_word_character).len();
        Span::new(self.span.file, start..end)
    }
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(super) fn parse<P: DeserializeOwned>(params: Value) -> Result<P, Refusal> {
    serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

pub(super) fn answer(
    method: &str,
    params: Value,
    workspace: &mut Workspace,
    options: &Options,
) -> Result<Value, Refusal> {
    let handler: fn(Question) -> Result<Value> = match method {
        HoverRequest::METHOD => |question| Ok(json!(hints::hover(question)?)),
        InlayHintRequest::METHOD => |question| Ok(json!(hints::inlay_hints(question)?)),
        GotoDefinition::METHOD => |question| Ok(json!(navigation::definitions(&question)?)),
        CodeActionRequest::METHOD => |question| Ok(json!(quick_fixes(question))),
        _ => {
            return Err((
                ErrorCode::MethodNotFound,
                format!("rangerc does not answer `{method}`"),
            ));
        }
    };
    let target: Target = parse(params)?;
    let range = target
        .range
        .or(target.position.map(|at| Range::new(at, at)));
    let range = range.ok_or((ErrorCode::InvalidParams, "no position or range".to_owned()))?;
    let path = path_of(&target.text_document.uri);
    let answered = crate::contain_panic(|| {
        let Some((program, documents)) = workspace.program_of(&path) else {
            return Ok(Value::Null);
        };
        let files = program.compilation().own_files();
        let Some(index) = files.iter().position(|file| file.path() == path) else {
            return Ok(Value::Null);
        };
        let span = Span::new(index, protocol::offsets(&files[index], range));
        handler(Question {
            program,
            documents,
            options,
            span,
        })
    });
    if options.progress.is_cancelled() {
        return Err((
            ErrorCode::ContentModified,
            "the document has changed".to_owned(),
        ));
    }
    answered.map_err(|error| (ErrorCode::RequestFailed, format!("{error:#}")))
}

fn quick_fixes(
    Question {
        program,
        documents,
        options,
        span,
    }: Question,
) -> Vec<CodeAction> {
    program.check_all(options);
    let (compilation, all) = (program.compilation(), program.findings());
    let is_fixable = |Finding { diagnostic, .. }: &&Finding| {
        !diagnostic.suggestions.is_empty()
            && compilation
                .span(diagnostic.origin)
                .is_some_and(|at| at.overlaps(span))
    };
    let mut actions = Vec::new();
    for finding in all.iter().filter(is_fixable).take(FIXED_ERRORS) {
        for fix in fixes::verified(finding, &all, compilation, options) {
            let uri = fix
                .edits
                .first()
                .and_then(|edit| documents.uri(compilation.file(edit.span).path()));
            let edits = fix
                .edits
                .into_iter()
                .map(|edit| TextEdit::new(protocol::range(compilation, edit.span), edit.text));
            actions.push(CodeAction {
                title: harmless(&fix.message).into_owned(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![protocol::diagnostic(compilation, documents, finding)]),
                edit: uri.map(|uri| WorkspaceEdit::new([(uri, edits.collect())].into())),
                ..CodeAction::default()
            });
        }
    }
    actions
}
