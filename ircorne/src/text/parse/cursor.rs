//! Takes tokens: keywords, lists, names, literals and places.

use std::borrow::Cow;

use super::outline::TypeName;
use super::{Parsed, Parser};
use crate::limits::{INTEGER_BITS, VALUES};
use crate::text::lexer::{self, Key, Kind, Token};
use crate::text::{ParseError, Place, origin_of};
use crate::{Constant, FieldId, FunctionId, Integer, Name, Origin, TypeId, Value, ValueId};

const WRONG_ESCAPE: &str = "an escape is one of \\n \\r \\t \\0 \\\\ \\\" \\' \\` and \\u{…}";

impl Token {
    pub(super) fn text(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    /// The keyword or the symbol, or else nothing.
    pub(super) fn fixed(self, text: &str) -> &str {
        if self.kind == Kind::Fixed {
            self.text(text)
        } else {
            ""
        }
    }

    pub(super) fn origin(self) -> Origin {
        origin_of(self.start, self.end)
    }

    pub(super) fn error(self, message: String) -> Box<ParseError> {
        let range = self.start as usize..self.end as usize;
        Box::new(ParseError {
            range,
            message,
            past_limit: false,
        })
    }

    pub(super) fn past_limit(self, message: String) -> Box<ParseError> {
        Box::new(ParseError {
            past_limit: true,
            ..*self.error(message)
        })
    }
}

/// A name as it was written.
pub(super) struct Label<'t> {
    pub key: Key<'t>,
    pub token: Token,
}

impl Label<'_> {
    pub(super) fn name(&self) -> Name {
        self.key.0.as_ref().into()
    }

    pub(super) fn error(&self, problem: &str) -> Box<ParseError> {
        self.token.error(format!(
            "`{}{}` {problem}",
            shortened(&self.key.0),
            shortened(self.key.1)
        ))
    }
}

/// The start of a text, fit for a message.
fn shortened(text: &str) -> String {
    let mut characters = text.chars().map(|c| {
        if c.is_control() {
            char::REPLACEMENT_CHARACTER
        } else {
            c
        }
    });
    let mut start: String = characters.by_ref().take(60).collect();
    start.extend(characters.next().map(|_| '…'));
    start
}

impl<'t> Parser<'_, 't> {
    /// The token `ahead` of the next. Past the declaration, it has the kind `End`.
    pub(super) fn look(&self, ahead: usize) -> Token {
        let last = self.tokens.len() - 1;
        if ahead < last {
            self.tokens[ahead]
        } else {
            Token {
                kind: Kind::End,
                ..self.tokens[last]
            }
        }
    }

    pub(super) fn peek(&self) -> Token {
        self.look(0)
    }

    pub(super) fn peek_text(&self) -> &'t str {
        self.peek().text(self.text)
    }

    /// The next keyword or symbol, or else nothing.
    pub(super) fn fixed(&self) -> &'t str {
        self.peek().fixed(self.text)
    }

    pub(super) fn take(&mut self) -> Token {
        let token = self.peek();
        if token.kind != Kind::End {
            self.tokens = &self.tokens[1..];
            self.taken_end = token.end;
        }
        token
    }

    pub(super) fn eat(&mut self, fixed: &str) -> bool {
        let found = self.fixed() == fixed;
        if found {
            self.take();
        }
        found
    }

    pub(super) fn expect(&mut self, fixed: &str) -> Parsed {
        if self.eat(fixed) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{fixed}`")))
        }
    }

    pub(super) fn expected(&self, wanted: &str) -> Box<ParseError> {
        let found = match self.peek_text() {
            "" => "the end of the text".into(),
            text if self.peek().kind == Kind::Bad && text.starts_with(['"', '\'', '`']) => {
                "a quotation that its line does not close".into()
            }
            text => format!("`{}`", shortened(text)),
        };
        self.peek()
            .error(format!("expected {wanted}, found {found}"))
    }

    /// The text from `first` to the last token that was taken.
    pub(super) fn since(&self, first: Token) -> Origin {
        origin_of(first.start, self.taken_end)
    }

    /// Ends a part of the line that began at `first`.
    pub(super) fn part(&mut self, first: Token) -> Origin {
        self.parts.push(self.since(first));
        self.since(first)
    }

    /// What follows `fixed`, if that comes next.
    pub(super) fn after<T>(
        &mut self,
        fixed: &str,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(fixed).then(|| read(self)).transpose()
    }

    /// One item or more, with commas between them.
    pub(super) fn separated<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn list<T>(
        &mut self,
        (open, close): (&str, &str),
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let items = if self.fixed() == close {
            Vec::new()
        } else {
            self.separated(item)?
        };
        self.expect(close).map(|()| items)
    }

    pub(super) fn optional_list<T>(
        &mut self,
        brackets: (&str, &str),
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if self.fixed() == brackets.0 {
            self.list(brackets, item)
        } else {
            Ok(Vec::new())
        }
    }

    pub(super) fn label(&mut self, wanted: &str) -> Parsed<Label<'t>> {
        if self.peek().kind != Kind::Name {
            return Err(self.expected(wanted));
        }
        let token = self.take();
        let key =
            lexer::key(token.text(self.text)).ok_or_else(|| token.error(WRONG_ESCAPE.into()))?;
        Ok(Label { key, token })
    }

    pub(super) fn new_value(&mut self, name: Option<Name>, origin: Origin) -> Parsed<ValueId> {
        if self.values.len() == VALUES {
            return Err(self
                .peek()
                .past_limit(format!("a function has more than {VALUES} values")));
        }
        self.values.push(Value { name, origin });
        Ok(ValueId::new(self.values.len() - 1))
    }

    pub(super) fn define(&mut self, label: Label<'t>, origin: Origin) -> Parsed<ValueId> {
        if self.value_ids.contains_key(&label.key) {
            return Err(label.error("is defined twice; tell the two apart with a tag such as `#1`"));
        }
        let is_named = !label.token.text(self.text).starts_with('#');
        let value = self.new_value(is_named.then(|| label.name()), origin)?;
        self.value_ids.insert(label.key, value);
        Ok(value)
    }

    pub(super) fn value(&mut self) -> Parsed<ValueId> {
        let label = self.label("a value")?;
        let value = self.value_ids.get(&label.key).copied();
        value.ok_or_else(|| label.error("is not a value defined before this point"))
    }

    pub(super) fn type_id(&mut self) -> Parsed<TypeId> {
        let label = self.label("the name of a type")?;
        match self.outline.types.get(&label.key) {
            Some((TypeName::Declared(id), _)) => Ok(*id),
            _ => Err(label.error("is not a declared type")),
        }
    }

    pub(super) fn function_id(&mut self) -> Parsed<FunctionId> {
        let label = self.label("the name of a function")?;
        let function = self.outline.functions.get(&label.key);
        function
            .map(|(id, _)| *id)
            .ok_or_else(|| label.error("is not a declared function"))
    }

    /// `Type::field`.
    pub(super) fn field_id(&mut self) -> Parsed<FieldId> {
        let owner = self.type_id()?;
        self.expect("::")?;
        let label = self.label("the name of a field")?;
        let index = self.outline.members[owner.index()].fields.get(&label.key);
        let index = *index.ok_or_else(|| label.error("is not a field of this type"))?;
        Ok(FieldId { owner, index })
    }

    pub(super) fn number(&mut self, wanted: &str) -> Parsed<u32> {
        let number = self
            .peek_text()
            .parse()
            .map_err(|_| self.expected(wanted))?;
        self.take();
        Ok(number)
    }

    fn quotation(&mut self) -> Parsed<Cow<'t, str>> {
        let token = self.take();
        lexer::unquote(token.text(self.text)).ok_or_else(|| token.error(WRONG_ESCAPE.into()))
    }

    /// A literal, if one comes next.
    pub(super) fn literal(&mut self) -> Parsed<Option<Constant>> {
        let negative = matches!(self.look(1).kind, Kind::Integer | Kind::Double) && self.eat("-");
        let token = self.peek();
        Ok(Some(match token.kind {
            Kind::Integer if negative => Constant::Int(-self.integer()?),
            Kind::Integer => Constant::Int(self.integer()?),
            Kind::Double => Constant::Double(self.double()? ^ (u64::from(negative) << 63)),
            Kind::String => Constant::String(self.quotation()?.into()),
            Kind::Char => {
                let character = self.quotation()?.parse();
                Constant::Char(character.map_err(|_| token.error("expected one character".into()))?)
            }
            _ if self.eat("true") => Constant::Bool(true),
            _ if self.eat("false") => Constant::Bool(false),
            _ if self.eat("unit") => Constant::Unit,
            _ if self.eat("null") => Constant::Null,
            _ => return Ok(None),
        }))
    }

    fn integer(&mut self) -> Parsed<Integer> {
        let token = self.take();
        // A digit is worth more than three bits, and converting is quadratic.
        let digits =
            Some(token.text(self.text)).filter(|digits| digits.len() as u64 <= INTEGER_BITS / 3);
        let number = digits.and_then(|digits| digits.parse().ok());
        number.ok_or_else(|| {
            token.past_limit(format!("an integer has more than {INTEGER_BITS} bits"))
        })
    }

    fn double(&mut self) -> Parsed<u64> {
        let token = self.take();
        let text = token.text(self.text);
        let bits = match text.strip_prefix("0d") {
            Some(digits) => u64::from_str_radix(digits, 16)
                .ok()
                .filter(|_| digits.len() == 16),
            None => text.parse().ok().map(f64::to_bits),
        };
        bits.ok_or_else(|| token.error("expected 16 hexadecimal digits after `0d`".into()))
    }

    /// Ends a line. Its places, if it has any, belong to `own` and then to its parts.
    pub(super) fn places(&mut self, own: Option<Origin>) -> Parsed {
        if self.eat("@") {
            let mut listed = vec![self.place()?];
            let origins: Vec<_> = own.into_iter().chain(self.parts.drain(..)).collect();
            while matches!(self.peek().kind, Kind::Integer | Kind::String) || self.fixed() == "?" {
                if listed.len() >= origins.len() {
                    return Err(self
                        .peek()
                        .error("this line has more places than parts".into()));
                }
                listed.push(self.place()?);
            }
            for (index, origin) in origins.into_iter().enumerate() {
                if let Some(place) = listed.get(index).unwrap_or(&listed[0]) {
                    self.places.0.insert(origin, place.clone());
                }
            }
        }
        self.parts.clear();
        Ok(())
    }

    fn place(&mut self) -> Parsed<Option<Place>> {
        if self.eat("?") {
            return Ok(None);
        }
        if self.peek().kind == Kind::String {
            self.file = Some(self.quotation()?.into());
        }
        let file = self
            .file
            .clone()
            .ok_or_else(|| self.expected("the name of a file in quotes"))?;
        let line = self.number("a line number")?;
        self.expect(":")?;
        Ok(Some(Place::new(
            file,
            line,
            self.number("a column number")?,
        )))
    }
}
