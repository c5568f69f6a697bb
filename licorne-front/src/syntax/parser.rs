//! The parser's cursor: tokens, errors, recovery and the limit on nesting.

use bumpalo::Bump;
use ircorne::{Code, Origin};
use smallvec::SmallVec;

use super::ast::Ident;
use super::lexer::{Kind, Token};
use crate::sink::Sink;
use crate::{FileId, Span, codes, limits};

/// An error has been reported, and the current construct is given up.
pub(super) struct Abandoned;

pub(super) type Parsed<T> = Result<T, Abandoned>;

pub(super) struct Parser<'a, 's> {
    text: &'a str,
    file: FileId,
    tokens: Vec<Token>,
    position: usize,
    arena: &'a Bump,
    sink: &'s mut Sink,
    /// How many errors were met, reported or not.
    pub(super) errors: usize,
    /// Where the last error was. A second one at that token would only follow from it.
    last_error: Option<usize>,
    /// The level of the node being parsed.
    depth: usize,
    /// The level of the deepest node below it so far.
    deepest: usize,
}

impl<'a, 's> Parser<'a, 's> {
    pub(super) fn new(
        text: &'a str,
        file: FileId,
        tokens: Vec<Token>,
        arena: &'a Bump,
        sink: &'s mut Sink,
    ) -> Self {
        Self {
            text,
            file,
            tokens,
            position: 0,
            arena,
            sink,
            errors: 0,
            last_error: None,
            depth: 0,
            deepest: 0,
        }
    }

    pub(super) fn keep<T: Copy>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    pub(super) fn keep_all<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    /// The name of a package.
    pub(super) fn dotted(&self, parts: &[&str]) -> &'a str {
        self.arena.alloc_str(&parts.join("."))
    }

    fn token(&self) -> Token {
        self.tokens[self.position]
    }

    fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub(super) fn peek(&self) -> Kind {
        self.token().kind
    }

    pub(super) fn peek_ahead(&self, count: usize) -> Kind {
        (self.tokens.get(self.position + count)).map_or(Kind::End, |token| token.kind)
    }

    pub(super) fn at(&self, kind: Kind) -> bool {
        self.peek() == kind
    }

    pub(super) fn follows(&self, kind: Kind) -> bool {
        self.previous().kind == kind
    }

    pub(super) fn starts_line(&self) -> bool {
        let gap = self.text.get(self.previous().end()..self.start());
        gap.is_some_and(|gap| gap.contains(['\n', '\r']))
    }

    /// The offset of the next token.
    pub(super) fn start(&self) -> usize {
        self.token().start()
    }

    fn origin(&self, start: usize, end: usize) -> Origin {
        let file = self.file;
        Span { file, start, end }.encode()
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn since(&self, start: usize) -> Origin {
        self.origin(start, self.previous().end())
    }

    /// The next token, without taking it.
    #[inline]
    pub(super) fn current(&self) -> Ident<'a> {
        let token = self.token();
        Ident {
            text: &self.text[token.start()..token.end()],
            origin: self.origin(token.start(), token.end()),
        }
    }

    pub(super) fn advance(&mut self) {
        self.position += usize::from(!self.at(Kind::End));
    }

    pub(super) fn take(&mut self) -> Ident<'a> {
        let token = self.current();
        self.advance();
        token
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind, what: &str) -> Parsed<()> {
        match self.eat(kind) {
            true => Ok(()),
            false => Err(self.expected(what)),
        }
    }

    pub(super) fn lower_name(&mut self) -> Parsed<Ident<'a>> {
        self.name(Kind::LowerName, "a name that starts in lower case")
    }

    pub(super) fn upper_name(&mut self) -> Parsed<Ident<'a>> {
        self.name(Kind::UpperName, "a name that starts in upper case")
    }

    fn name(&mut self, kind: Kind, what: &str) -> Parsed<Ident<'a>> {
        let token = self.current();
        if self.eat(kind) {
            return Ok(token);
        }
        let is_word = token.text.starts_with(|c: char| c.is_ascii_lowercase());
        if is_word && kind == Kind::LowerName && !(self.starts_line() && self.at_declaration()) {
            let message = format!("expected a name, found the reserved word `{}`", token.text);
            return Err(self.error(&codes::SYNTAX, token.origin, message));
        }
        Err(self.expected(what))
    }

    /// Parses `item` if the next token is `introducer`.
    pub(super) fn after<T>(
        &mut self,
        introducer: Kind,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(introducer).then(|| item(self)).transpose()
    }

    /// One or more items, with `separator` between them.
    pub(super) fn separated<T: Copy>(
        &mut self,
        separator: Kind,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = SmallVec::<[T; 4]>::new();
        items.push(item(self)?);
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(self.keep_all(&items))
    }

    /// Items between commas, up to and with the token `close`.
    pub(super) fn list<T: Copy>(
        &mut self,
        close: Kind,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        if self.eat(close) {
            return Ok(&[]);
        }
        let items = self.separated(Kind::Comma, item)?;
        let what = match close {
            Kind::CloseParen => "`,` or `)`",
            Kind::CloseBracket => "`,` or `]`",
            Kind::CloseBrace => "`,` or `}`",
            _ => "`,` or `;`",
        };
        self.expect(close, what)?;
        Ok(items)
    }

    /// Items between commas in parentheses.
    pub(super) fn parenthesized<T: Copy>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.expect(Kind::OpenParen, "`(`")?;
        self.list(Kind::CloseParen, item)
    }

    /// Parses a node one level further down.
    pub(super) fn nested<T>(&mut self, node: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let parsed = self.deepen().and_then(|()| node(self));
        self.depth -= 1;
        self.deepest = match parsed {
            Ok(_) => self.deepest.max(outer),
            Err(Abandoned) => outer,
        };
        parsed
    }

    /// Notes that what this level has parsed so far becomes the operand of a new node.
    pub(super) fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= limits::NESTING {
            return Ok(());
        }
        let limit = limits::NESTING;
        Err(self.refuse(format!(
            "the code nests more than {limit} levels deep; each operator of a chain is one level"
        )))
    }

    /// Whether a block could be read here without passing the limit on nesting once more.
    pub(super) fn depth_allows_recovery(&self) -> bool {
        self.depth < limits::NESTING / 2
    }

    /// Reports a limit that is passed at the next token.
    pub(super) fn refuse(&mut self, message: String) -> Abandoned {
        self.error(&codes::LIMIT_EXCEEDED, self.current().origin, message)
    }

    pub(super) fn error(&mut self, code: &'static Code, at: Origin, message: String) -> Abandoned {
        self.errors += 1;
        if self.last_error.replace(self.position) != Some(self.position) {
            self.sink.error(code, at, message);
        }
        Abandoned
    }

    /// Reports that the next token is not `what`.
    pub(super) fn expected(&mut self, what: &str) -> Abandoned {
        let Ident { text, mut origin } = self.current();
        let message = match self.peek() {
            Kind::UnclosedString => "this string is not closed on its line".to_owned(),
            Kind::UnclosedComment => {
                origin = self.origin(self.start(), self.start() + 2);
                "this comment is not closed with `*/`".to_owned()
            }
            Kind::Stray if text == "'" => "expected one character between `'` and `'`".to_owned(),
            Kind::Stray => format!("unexpected character `{}`", text.escape_debug()),
            kind => {
                // What is missing at the end of a line belongs there, not on the next one.
                let closes = what.starts_with('`');
                if kind == Kind::End || self.starts_line() && (closes || self.at_declaration()) {
                    origin = self.since(self.previous().start());
                }
                format!(
                    "expected {what}, found {}{}",
                    describe(kind, text),
                    self.hint()
                )
            }
        };
        self.error(&codes::SYNTAX, origin, message)
    }

    /// What to write, if the tokens around an error are a habit from another language.
    fn hint(&self) -> &'static str {
        let before = self.text.get(..self.previous().end()).unwrap_or_default();
        let word = before.get(self.previous().start()..);
        match self.peek() {
            Kind::Plus if self.follows(Kind::Plus) || self.peek_ahead(1) == Kind::Plus => {
                "; there is no `++`, so write `+= 1`"
            }
            _ if self.follows(Kind::Minus) && before.ends_with("--") => {
                "; there is no `--`, so write `-= 1`"
            }
            Kind::LowerName if matches!(word, Some("let" | "const")) && !self.starts_line() => {
                "; a variable is declared with `val` or `var`"
            }
            _ => "",
        }
    }

    /// Whether a function's declaration starts here. A closure has no name after `fn`.
    pub(super) fn at_function(&self) -> bool {
        let is_modifier =
            |n: &usize| matches!(self.peek_ahead(*n), Kind::Pure | Kind::Private | Kind::Main);
        let modifiers = (0..3).take_while(is_modifier).count();
        self.peek_ahead(modifiers) == Kind::Fn && self.peek_ahead(modifiers + 1) != Kind::OpenParen
    }

    /// Whether something starts here that only the top level can hold, or the file ends.
    pub(super) fn at_top_level(&self) -> bool {
        match self.peek() {
            Kind::Class
            | Kind::Record
            | Kind::Object
            | Kind::Interface
            | Kind::Datatype
            | Kind::Typealias => self.peek_ahead(1) == Kind::UpperName || self.starts_line(),
            Kind::Import | Kind::Package => self.starts_line(),
            kind => kind == Kind::End,
        }
    }

    pub(super) fn at_declaration(&self) -> bool {
        self.at_top_level() || self.at_function()
    }

    /// Skips to a declaration, or to a token outside any skipped braces where `stop` holds.
    pub(super) fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        let mut braces = 0_usize;
        while !(self.at_declaration() || braces == 0 && stop(self)) {
            match self.peek() {
                Kind::OpenBrace => braces += 1,
                Kind::CloseBrace => braces = braces.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
        // Whatever is found missing here is missing because of the error before.
        if self.at_declaration() {
            self.last_error = Some(self.position);
        }
    }

    /// Skips to the next brace, and tells whether it opens a block.
    pub(super) fn skip_to_block(&mut self) -> bool {
        self.skip_until(|p| matches!(p.peek(), Kind::OpenBrace | Kind::CloseBrace));
        self.at(Kind::OpenBrace)
    }
}

fn describe(kind: Kind, text: &str) -> String {
    match kind {
        Kind::End => "the end of the file".to_owned(),
        Kind::String => "a string".to_owned(),
        Kind::Char => "a character".to_owned(),
        _ if text.len() > 40 => format!("`{}…`", &text[..text.floor_char_boundary(40)]),
        _ => format!("`{text}`"),
    }
}
