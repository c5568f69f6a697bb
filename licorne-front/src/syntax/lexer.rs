//! Splits text into tokens.

use logos::{Lexer, Logos};

/// The kinds of token. `break` and `continue` are names: the base language does not reserve them.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{FEFF}]+")]
#[rustfmt::skip]
pub(super) enum Kind {
    #[regex("[a-z][A-Za-z0-9_]*")] LowerName,
    #[regex("[A-Z][A-Za-z0-9_]*")] UpperName,
    #[regex("[0-9]+")] Int,
    #[regex(r"[0-9]+\.[0-9]+")] Double,
    #[regex(r"'([^\r\n]|\\n)'")] Char,
    #[regex(r#""[^"\r\n]*""#)] String,

    #[token("as")] As,
    #[token("class")] Class,
    #[token("datatype")] Datatype,
    #[token("else")] Else,
    #[token("false")] False,
    #[token("fn")] Fn,
    #[token("for")] For,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("interface")] Interface,
    #[token("is")] Is,
    #[token("it")] It,
    #[token("main")] Main,
    #[token("new")] New,
    #[token("null")] Null,
    #[token("object")] Object,
    #[token("package")] Package,
    #[token("panic")] Panic,
    #[token("private")] Private,
    #[token("public")] Public,
    #[token("pure")] Pure,
    #[token("record")] Record,
    #[token("return")] Return,
    #[token("sub")] Sub,
    #[token("super")] Super,
    #[token("then")] Then,
    #[token("this")] This,
    #[token("true")] True,
    #[token("typealias")] Typealias,
    #[token("unit")] Unit,
    #[token("val")] Val,
    #[token("var")] Var,
    #[token("when")] When,
    #[token("where")] Where,
    #[token("while")] While,
    #[token("with")] With,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("?")] Question,
    #[token("#")] Hash,
    #[token("&")] Ampersand,
    #[token("|")] Bar,
    #[token("->")] Arrow,
    #[token("!!")] BangBang,
    #[token("!")] Bang,
    #[token("=")] Assign,
    #[token("+=")] PlusAssign,
    #[token("-=")] MinusAssign,
    #[token("*=")] StarAssign,
    #[token("/=")] SlashAssign,
    #[token("%=")] PercentAssign,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterOrEqual,
    #[token("&&")] And,
    #[token("||")] Or,

    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,
    #[regex(r#""[^"\r\n]*"#)] UnclosedString,
    UnclosedComment,
    /// A character that starts no token.
    Stray,
    End,
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    let end = rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
    lexer.bump(end.unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) -> Kind {
    let rest = lexer.remainder();
    let (length, kind) = match rest.find("*/") {
        Some(end) => (end + 2, Kind::Comment),
        None => (rest.len(), Kind::UnclosedComment),
    };
    lexer.bump(length);
    kind
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    start: u32,
    end: u32,
}

impl Token {
    pub(super) fn start(self) -> usize {
        self.start as usize
    }

    pub(super) fn end(self) -> usize {
        self.end as usize
    }
}

/// The tokens of a text within the limit on files. The last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 4 + 1);
    let mut last_end = 0;
    for (kind, span) in Kind::lexer(text).spanned() {
        let token = match kind {
            Ok(Kind::Comment) => continue,
            Ok(kind) => (kind, span.start, span.end),
            Err(()) => {
                let start = text.floor_char_boundary(span.start);
                (Kind::Stray, start, text.ceil_char_boundary(start + 1))
            }
        };
        last_end = token.2 as u32;
        tokens.push(Token {
            kind: token.0,
            start: token.1 as u32,
            end: last_end,
        });
    }
    tokens.push(Token {
        kind: Kind::End,
        start: last_end,
        end: last_end,
    });
    tokens
}
