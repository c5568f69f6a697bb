//! Reads the text form by recursive descent, one declaration at a time.

mod body;
mod cursor;
mod declarations;
mod outline;
mod types;

use rustc_hash::FxHashMap;

use super::lexer::{self, Key, Kind, Token};
use super::{ParseError, Places, VERSION};
use crate::{Block, Name, Origin, Program, Value, ValueId};
use outline::Outline;

/// After this many errors the rest of the text is not read.
const MOST_ERRORS: usize = 100;

type Parsed<T = ()> = Result<T, Box<ParseError>>;

struct Parser<'a, 't> {
    text: &'t str,
    /// The tokens that are left of the declaration, and the one after it.
    tokens: &'a [Token],
    /// Where the last token that was taken ends.
    taken_end: u32,
    outline: &'a Outline<'t>,
    places: &'a mut Places,
    /// The origins of the parts of the current line, in the order in which the parts end.
    parts: Vec<Origin>,
    file: Option<Name>,
    /// The type parameters of a method's owner, which come before `type_parameters`.
    inherited: Option<&'a outline::Members<'t>>,
    type_parameters: FxHashMap<Key<'t>, u32>,
    value_ids: FxHashMap<Key<'t>, ValueId>,
    values: Vec<Value>,
    blocks: Vec<Block>,
    open_blocks: Vec<usize>,
    /// How deep the parser is in a type, and how deep what it has read at this level reaches.
    depth: usize,
    deepest: usize,
}

pub(super) fn program(text: &str) -> Result<(Program, Places), Vec<ParseError>> {
    if u32::try_from(text.len()).is_err() {
        let message = "the text is longer than 4 GiB".into();
        return Err(vec![ParseError {
            range: 0..0,
            message,
            past_limit: true,
        }]);
    }
    let tokens = lexer::tokens(text);
    let outline = Outline::new(text, &tokens);
    let (mut program, mut places) = (Program::default(), Places::default());
    let mut errors = Vec::new();

    let last = tokens.len() - 1;
    let first = outline.starts.first().copied().unwrap_or(last);
    let header = Parser::new(text, &tokens[..=first], &outline, &mut places).header();
    header.map_err(|error| vec![*error])?;

    let ends = outline.starts.iter().skip(1).chain([&last]);
    for (&start, &end) in outline.starts.iter().zip(ends) {
        let mut parser = Parser::new(text, &tokens[start..=end], &outline, &mut places);
        let outcome = parser
            .declaration(&mut program)
            .and_then(|()| parser.finish());
        errors.extend(outcome.err().map(|error| *error));
        if errors.len() == MOST_ERRORS {
            break;
        }
    }
    if errors.is_empty() {
        Ok((program, places))
    } else {
        Err(errors)
    }
}

impl<'a, 't> Parser<'a, 't> {
    fn new(
        text: &'t str,
        tokens: &'a [Token],
        outline: &'a Outline<'t>,
        places: &'a mut Places,
    ) -> Self {
        Self {
            text,
            tokens,
            taken_end: 0,
            outline,
            places,
            parts: Vec::new(),
            file: None,
            inherited: None,
            type_parameters: FxHashMap::default(),
            value_ids: FxHashMap::default(),
            values: Vec::new(),
            blocks: Vec::new(),
            open_blocks: Vec::new(),
            depth: 0,
            deepest: 0,
        }
    }

    fn header(&mut self) -> Parsed {
        if self.peek_text() != "ircorne" {
            return Err(self.expected(&format!("the version line `ircorne {VERSION}`")));
        }
        self.take();
        let token = self.peek();
        let version = self.number("a version number")?;
        if !(1..=VERSION).contains(&version) {
            let message = format!(
                "the text has version {version}, but this reader knows only version {VERSION}"
            );
            return Err(token.error(message));
        }
        self.finish()
    }

    fn finish(&mut self) -> Parsed {
        self.eat(";");
        match self.peek().kind {
            Kind::End => Ok(()),
            _ => Err(self.expected("a declaration")),
        }
    }
}
