//! The head of a file: its package and its imports.

use super::ast::{File, Ident, Import, ImportedName};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

type ReadName<'a, 's> = fn(&mut Parser<'a, 's>) -> Parsed<Ident<'a>>;

impl<'a, 's> Parser<'a, 's> {
    pub(super) fn file_header(&mut self, file: &mut File<'a>) {
        if self.eat(Kind::Package) {
            let parsed = self.separated(Kind::Dot, |p| Ok(p.lower_name()?.text));
            let parts = self.end_line(parsed).unwrap_or_default();
            file.package = self.dotted(parts);
        }
        while self.eat(Kind::Import) {
            let parsed = self.import();
            file.imports.extend(self.end_line(parsed));
        }
        file.damaged_header = self.errors > 0;
    }

    /// Takes the `;` after a line of the header, or recovers from its error.
    fn end_line<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        if parsed.is_err() || self.expect(Kind::Semicolon, "`;`").is_err() {
            self.skip_until(|p| p.at(Kind::Semicolon));
            self.eat(Kind::Semicolon);
        }
        parsed.ok()
    }

    /// Takes each `name.` of a package, and joins them.
    pub(super) fn package_prefix(&mut self) -> &'a str {
        let mut parts = Vec::new();
        while self.at(Kind::LowerName) && self.peek_ahead(1) == Kind::Dot {
            parts.push(self.take().text);
            self.advance();
        }
        self.dotted(&parts)
    }

    fn import(&mut self) -> Parsed<Import<'a>> {
        let package = self.package_prefix();
        let mut object = None;
        if self.at(Kind::UpperName) && self.peek_ahead(1) == Kind::Dot {
            object = Some(self.take());
            self.advance();
        }
        let members = if object.is_some() && self.eat(Kind::Star) {
            None
        } else if self.eat(Kind::OpenBrace) {
            Some(self.list(Kind::CloseBrace, |p| p.imported(Self::lower_name))?)
        } else if object.is_some() || self.at(Kind::LowerName) {
            Some(self.single(Self::lower_name)?)
        } else if self.at(Kind::UpperName) {
            Some(self.single(Self::upper_name)?)
        } else {
            return Err(self.expected("the name of a type, an object or a function"));
        };
        Ok(Import {
            package,
            object,
            members,
        })
    }

    fn single(&mut self, read: ReadName<'a, 's>) -> Parsed<&'a [ImportedName<'a>]> {
        self.imported(read).map(|name| self.keep_all(&[name]))
    }

    fn imported(&mut self, read: ReadName<'a, 's>) -> Parsed<ImportedName<'a>> {
        let name = read(self)?;
        let local = self.after(Kind::As, read)?.unwrap_or(name);
        Ok(ImportedName { name, local })
    }
}
