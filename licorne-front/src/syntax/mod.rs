//! From text to a syntax tree, by recursive descent.
//!
//! A syntax error abandons the statement or the declaration header that it is in. Parsing goes on
//! at the next one, and the tree marks what is damaged.

pub(crate) mod ast;
mod declarations;
mod expressions;
mod imports;
mod lexer;
mod parser;
mod statements;
mod types;

use bumpalo::Bump;

use crate::sink::Sink;
use crate::source::FILE_BYTES;
use crate::{FileId, SourceFile, Span, codes};

/// Parses a file. There is always a tree, even if it is empty.
pub(crate) fn parse<'a>(
    source: SourceFile<'a>,
    file: FileId,
    arena: &'a Bump,
    sink: &mut Sink,
) -> ast::File<'a> {
    let at = |start| {
        let end = start;
        Span { file, start, end }.encode()
    };
    if source.text.len() > FILE_BYTES {
        let size = FILE_BYTES.div_ceil(1 << 20);
        let message = format!("`{}` is larger than {size} MiB", source.name);
        sink.error(&codes::LIMIT_EXCEEDED, at(0), message);
        return ast::File::default();
    }
    let tokens = lexer::tokens(source.text);
    let is_nul = |token: &&lexer::Token| {
        token.kind == lexer::Kind::Stray && source.text[token.start()..].starts_with('\0')
    };
    if let Some(token) = tokens.iter().find(is_nul) {
        let message = "this is binary data, not Licorne text: it holds a NUL byte";
        sink.error(&codes::SYNTAX, at(token.start()), message);
        return ast::File::default();
    }
    parser::Parser::new(source.text, file, tokens, arena, sink).file()
}
