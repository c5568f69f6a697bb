//! Types.

use super::ast::{Type, TypeForm, TypeName};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a, '_> {
    pub(super) fn ty(&mut self) -> Parsed<Type<'a>> {
        self.nested(|p| p.joined(Kind::Bar, TypeForm::Union, Self::intersection))
    }

    fn intersection(&mut self) -> Parsed<Type<'a>> {
        self.joined(Kind::Ampersand, TypeForm::Intersection, Self::narrowed)
    }

    fn joined(
        &mut self,
        operator: Kind,
        join: fn(&'a [Type<'a>]) -> TypeForm<'a>,
        part: fn(&mut Self) -> Parsed<Type<'a>>,
    ) -> Parsed<Type<'a>> {
        let start = self.start();
        let first = part(self)?;
        if !self.eat(operator) {
            return Ok(first);
        }
        let parts = [&[first], self.separated(operator, part)?].concat();
        Ok(self.type_since(start, join(self.keep_all(&parts))))
    }

    fn narrowed(&mut self) -> Parsed<Type<'a>> {
        let start = self.start();
        let base = self.base_type()?;
        let form = if self.eat(Kind::Question) {
            TypeForm::Nullable(base)
        } else if self.eat(Kind::With) {
            TypeForm::Refined(base, self.expr()?)
        } else {
            return Ok(base);
        };
        Ok(self.type_since(start, form))
    }

    fn base_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.start();
        let form = match self.peek() {
            Kind::UpperName | Kind::Hash => self.named_type()?,
            Kind::OpenBracket => self.range()?,
            Kind::Pure | Kind::Fn if !self.at_function() => self.function_type()?,
            Kind::OpenParen => {
                self.advance();
                let inner = self.ty()?;
                self.expect(Kind::CloseParen, "`)`")?;
                *inner.form
            }
            _ => return Err(self.expected("a type")),
        };
        Ok(self.type_since(start, form))
    }

    fn named_type(&mut self) -> Parsed<TypeForm<'a>> {
        let (name, arguments) = (self.type_name()?, self.type_arguments()?);
        let mut values = &[][..];
        if self.eat(Kind::OpenParen) {
            values = self.separated(Kind::Comma, Self::expr)?;
            self.expect(Kind::CloseParen, "`,` or `)`")?;
        }
        Ok(TypeForm::Named {
            name,
            arguments,
            values,
        })
    }

    fn range(&mut self) -> Parsed<TypeForm<'a>> {
        self.advance();
        let low = (!self.at(Kind::DotDot)).then(|| self.expr()).transpose()?;
        self.expect(Kind::DotDot, "`..`")?;
        let exclusive = self.eat(Kind::Less);
        let bounded = exclusive || !self.at(Kind::CloseBracket);
        let high = bounded.then(|| self.expr()).transpose()?;
        self.expect(Kind::CloseBracket, "`]`")?;
        Ok(TypeForm::Range {
            low,
            high,
            exclusive,
        })
    }

    fn function_type(&mut self) -> Parsed<TypeForm<'a>> {
        let pure = self.eat(Kind::Pure);
        self.expect(Kind::Fn, "`fn`")?;
        let parameters = self.parenthesized(Self::ty)?;
        self.expect(Kind::Arrow, "`->` and a result type")?;
        Ok(TypeForm::Function {
            pure,
            parameters,
            result: self.ty()?,
        })
    }

    pub(super) fn type_name(&mut self) -> Parsed<TypeName<'a>> {
        let package = self.after(Kind::Hash, |p| {
            p.expect(Kind::Dot, "`.`")?;
            match p.package_prefix() {
                "" => Err(p.expected("a package, as in `#.a.T`")),
                package => Ok(package),
            }
        })?;
        let name = self.upper_name()?;
        Ok(TypeName { package, name })
    }

    pub(super) fn type_arguments(&mut self) -> Parsed<&'a [Type<'a>]> {
        let arguments = self.after(Kind::OpenBracket, |p| p.list(Kind::CloseBracket, Self::ty))?;
        Ok(arguments.unwrap_or_default())
    }

    fn type_since(&self, start: usize, form: TypeForm<'a>) -> Type<'a> {
        Type {
            form: self.keep(form),
            origin: self.since(start),
        }
    }
}
