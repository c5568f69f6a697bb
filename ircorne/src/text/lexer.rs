//! Splits a text into tokens. White space, line ends included, only separates them.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a symbol.
    Fixed,
    /// `name`, `` `any name` ``, either with a `#1` after it, or `#1` alone.
    Name,
    Integer,
    Double,
    Char,
    String,
    /// A stray character, or a quotation that its line does not close.
    Bad,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 35] = [
    ":=", "::", ":", ",", "(", ")", "{", "}", "[", "]", "@", "..<", "..", ".", "->", "-", "+", "*",
    "/", "%", "<=", "<", ">=", ">", "==", "=", "!=", "!!", "!", "&&", "&", "||", "|", "?", ";",
];

/// The list is part of the stored format: a new keyword needs a new version.
#[rustfmt::skip]
pub(super) fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "Any" | "Bool" | "Char" | "Double" | "Int" | "Nothing" | "Null" | "String" | "Unit"
        | "abstract" | "alias" | "as" | "assert" | "assume" | "break" | "call" | "cell" | "class"
        | "continue" | "datatype" | "else" | "entry" | "external" | "false" | "fn" | "from" | "if"
        | "instance" | "interface" | "intrinsic" | "is" | "it" | "loop" | "merge" | "new" | "next"
        | "null" | "object" | "panic" | "phi" | "private" | "public" | "pure" | "read" | "record"
        | "return" | "sub" | "super" | "then" | "true" | "unit" | "unreachable" | "var" | "where"
        | "while" | "with" | "write"
    )
}

pub(super) fn is_word(text: &str) -> bool {
    text.bytes().next().is_some_and(starts_word) && text.bytes().all(continues_word)
}

fn starts_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The tokens of a text of less than 4 GiB, with a last one of kind `End`.
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let mut lexer = Lexer { text, at: 0 };
    lexer.eat("\u{feff}");
    let (mut tokens, mut after_dot) = (Vec::new(), false);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        let kind = lexer.token(after_dot);
        after_dot = &text[start..lexer.at] == ".";
        tokens.push(Token {
            kind,
            start: start as u32,
            end: lexer.at as u32,
        });
        if kind == Kind::End {
            return tokens;
        }
    }
}

struct Lexer<'t> {
    text: &'t str,
    at: usize,
}

impl Lexer<'_> {
    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.text[self.at..].starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn eat_while(&mut self, belongs: impl Fn(u8) -> bool) {
        while self.byte(0).is_some_and(&belongs) {
            self.at += 1;
        }
    }

    /// Eats `prefix` and the digits after it, if there are any.
    fn eat_digits_after(&mut self, prefix: &str) -> bool {
        let found = self
            .byte(prefix.len())
            .is_some_and(|byte| byte.is_ascii_digit())
            && self.eat(prefix);
        if found {
            self.eat_while(|byte| byte.is_ascii_digit());
        }
        found
    }

    fn skip_blanks(&mut self) {
        self.eat_while(|byte| byte.is_ascii_whitespace());
        while self.eat("//") {
            self.eat_while(|byte| byte != b'\n' && byte != b'\r');
            self.eat_while(|byte| byte.is_ascii_whitespace());
        }
    }

    fn token(&mut self, after_dot: bool) -> Kind {
        let Some(first) = self.text[self.at..].chars().next() else {
            return Kind::End;
        };
        match first {
            '"' => self.quoted(b'"', Kind::String),
            '\'' => self.quoted(b'\'', Kind::Char),
            '`' => {
                let kind = self.quoted(b'`', Kind::Name);
                self.eat_digits_after("#");
                kind
            }
            '0'..='9' => self.number(),
            '#' if self.eat_digits_after("#") => Kind::Name,
            _ if self.byte(0).is_some_and(starts_word) => {
                let start = self.at;
                self.eat_while(continues_word);
                self.eat_digits_after("#");
                let reserved = !after_dot && is_keyword(&self.text[start..self.at]);
                if reserved { Kind::Fixed } else { Kind::Name }
            }
            _ if SYMBOLS.iter().any(|symbol| self.eat(symbol)) => Kind::Fixed,
            _ => {
                self.at += first.len_utf8();
                Kind::Bad
            }
        }
    }

    fn number(&mut self) -> Kind {
        if self.eat("0d") {
            self.eat_while(continues_word);
            return Kind::Double;
        }
        self.eat_digits_after("");
        let fraction = self.eat_digits_after(".");
        let exponent = self.eat_digits_after("e")
            || self.eat_digits_after("e-")
            || self.eat_digits_after("e+");
        if fraction || exponent {
            Kind::Double
        } else {
            Kind::Integer
        }
    }

    fn quoted(&mut self, mark: u8, kind: Kind) -> Kind {
        self.at += 1;
        let mut escaped = false;
        while let Some(byte) = self.byte(0).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
            self.at += 1;
            if byte == mark && !escaped {
                return kind;
            }
            escaped = byte == b'\\' && !escaped;
        }
        Kind::Bad
    }
}

/// The text between the marks of a quotation, or `None` if it has a wrong escape.
pub(super) fn unquote(quoted: &str) -> Option<Cow<'_, str>> {
    let mut rest = quoted.get(1..quoted.len().checked_sub(1)?)?;
    if !rest.contains('\\') {
        return Some(rest.into());
    }
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        let (code, after) = escape.split_at_checked(1)?;
        rest = after;
        text.push(match code {
            "n" => '\n',
            "r" => '\r',
            "t" => '\t',
            "0" => '\0',
            "\\" | "\"" | "'" | "`" => code.chars().next()?,
            "u" => {
                let (digits, after) = rest.strip_prefix('{')?.split_once('}')?;
                rest = after;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            _ => return None,
        });
    }
    Some((text + rest).into())
}

/// What tells names apart: the text of a name, and its `#1` or nothing.
pub(super) type Key<'t> = (Cow<'t, str>, &'t str);

/// The key of a token of kind `Name`, or `None` if it has a wrong escape.
pub(super) fn key(token: &str) -> Option<Key<'_>> {
    if let Some(closing) = token.rfind('`') {
        let (name, tag) = token.split_at(closing + 1);
        return Some((unquote(name)?, tag));
    }
    let (name, tag) = token.split_at(token.find('#').unwrap_or(token.len()));
    Some((name.into(), tag))
}
