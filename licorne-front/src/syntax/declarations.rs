//! Declarations of aliases, types and functions.

use ircorne::{FieldAccess, TypeKind, Variance};

use super::ast::{
    Alias, AliasDefinition, Binding, Body, Declaration, Field, File, Function, Modifiers,
    Parameter, Signature, Supertype, TypeDecl, TypeHeader, TypeParameter,
};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use crate::{codes, limits};

impl<'a> Parser<'a, '_> {
    pub(super) fn file(mut self) -> File<'a> {
        let mut file = File::default();
        self.file_header(&mut file);
        while !self.at(Kind::End) {
            let start = self.start();
            match self.declaration() {
                Ok(declaration) => file.declarations.push(declaration),
                Err(_) => self.skip_declaration(start, |_| false),
            }
            self.eat(Kind::Semicolon);
        }
        file
    }

    /// Recovers from a declaration that began at `start` and has no name.
    fn skip_declaration(&mut self, start: usize, stop: impl Fn(&Self) -> bool) {
        if self.start() == start {
            self.advance();
        }
        self.skip_until(stop);
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let kind = match self.peek() {
            Kind::Typealias => return self.alias().map(Declaration::Alias),
            Kind::Fn | Kind::Pure | Kind::Private | Kind::Main => {
                return self.function().map(Declaration::Function);
            }
            Kind::Class => TypeKind::Class,
            Kind::Record => TypeKind::Record,
            Kind::Object => TypeKind::Object,
            Kind::Interface => TypeKind::Interface,
            Kind::Datatype => TypeKind::Datatype,
            Kind::Import | Kind::Package => {
                let message = "a file starts with its `package`, then its imports".to_owned();
                return Err(self.error(&codes::SYNTAX, self.current().origin, message));
            }
            _ => return Err(self.expected("a declaration")),
        };
        self.type_declaration(kind).map(Declaration::Type)
    }

    /// Checks that what was parsed is all of its declaration.
    fn complete<T>(&mut self, parsed: T, what: &str) -> Parsed<T> {
        match self.at(Kind::Semicolon) || self.at(Kind::CloseBrace) || self.at_declaration() {
            true => Ok(parsed),
            false => Err(self.expected(what)),
        }
    }

    fn alias(&mut self) -> Parsed<Alias<'a>> {
        self.advance();
        let name = self.upper_name()?;
        let definition = self.alias_definition().ok();
        if definition.is_none() {
            self.skip_until(|_| false);
        }
        Ok(Alias { name, definition })
    }

    fn alias_definition(&mut self) -> Parsed<AliasDefinition<'a>> {
        let type_parameters = self.type_parameters(true)?;
        let parameters =
            self.after(Kind::OpenParen, |p| p.list(Kind::CloseParen, Self::binding))?;
        self.expect(Kind::Assign, "`=`")?;
        let definition = AliasDefinition {
            type_parameters,
            parameters: parameters.unwrap_or_default(),
            ty: self.ty()?,
        };
        self.complete(definition, "the next declaration")
    }

    fn type_declaration(&mut self, kind: TypeKind) -> Parsed<TypeDecl<'a>> {
        self.advance();
        let name = self.upper_name()?;
        let header = self.type_header(kind);
        if header.is_err() {
            self.skip_to_block();
        }
        Ok(TypeDecl {
            name,
            kind,
            damaged: header.is_err(),
            header: header.unwrap_or_default(),
            methods: self.methods(),
        })
    }

    fn type_header(&mut self, kind: TypeKind) -> Parsed<TypeHeader<'a>> {
        let mut header = TypeHeader::default();
        if kind != TypeKind::Object {
            header.type_parameters = self.type_parameters(true)?;
        }
        if matches!(kind, TypeKind::Class | TypeKind::Record) && self.at(Kind::OpenParen) {
            header.fields = self.parenthesized(|p| p.field(kind))?;
        }
        if self.eat(Kind::Colon) {
            header.supertypes = self.separated(Kind::Comma, Self::supertype)?;
        }
        match self.at(Kind::OpenBrace) {
            true => Ok(header),
            false => self.complete(header, "a `{` or the next declaration"),
        }
    }

    fn field(&mut self, kind: TypeKind) -> Parsed<Field<'a>> {
        let access = match kind {
            TypeKind::Record => FieldAccess::Public,
            _ if self.eat(Kind::Var) => FieldAccess::Mutable,
            _ if self.eat(Kind::Public) => FieldAccess::Public,
            _ => FieldAccess::Private,
        };
        let binding = self.binding()?;
        Ok(Field { access, binding })
    }

    fn supertype(&mut self) -> Parsed<Supertype<'a>> {
        let start = self.start();
        Ok(Supertype {
            name: self.type_name()?,
            arguments: self.type_arguments()?,
            origin: self.since(start),
        })
    }

    fn binding(&mut self) -> Parsed<Binding<'a>> {
        let start = self.start();
        let name = self.lower_name()?;
        self.expect(Kind::Colon, "`:` and a type")?;
        Ok(Binding {
            name,
            ty: self.ty()?,
            origin: self.since(start),
        })
    }

    fn type_parameters(&mut self, with_variance: bool) -> Parsed<&'a [TypeParameter<'a>]> {
        if !self.eat(Kind::OpenBracket) {
            return Ok(&[]);
        }
        let parameters = self.separated(Kind::Comma, |p| {
            let variance = match with_variance {
                true if p.eat(Kind::Plus) => Variance::Covariant,
                true if p.eat(Kind::Minus) => Variance::Contravariant,
                _ => Variance::Invariant,
            };
            Ok(TypeParameter {
                variance,
                name: p.upper_name()?,
                upper: p.after(Kind::Sub, Self::ty)?,
                lower: p.after(Kind::Super, Self::ty)?,
            })
        })?;
        if parameters.len() > limits::TYPE_PARAMETERS {
            let limit = limits::TYPE_PARAMETERS;
            return Err(self.refuse(format!("more than {limit} type parameters")));
        }
        self.expect(Kind::CloseBracket, "`,` or `]`")?;
        Ok(parameters)
    }

    fn methods(&mut self) -> &'a [Function<'a>] {
        let mut methods = Vec::new();
        if !self.eat(Kind::OpenBrace) {
            return &[];
        }
        while !self.eat(Kind::CloseBrace) {
            if self.at_top_level() {
                self.expected("`}`");
                break;
            }
            let start = self.start();
            match self.function() {
                Ok(method) => methods.push(method),
                Err(_) => self.skip_declaration(start, |p| p.at(Kind::CloseBrace)),
            }
            self.eat(Kind::Semicolon);
        }
        self.keep_all(&methods)
    }

    fn function(&mut self) -> Parsed<Function<'a>> {
        let pure = self.eat(Kind::Pure);
        let private = self.eat(Kind::Private);
        let main = !private && self.eat(Kind::Main);
        self.expect(Kind::Fn, "a function, starting with `fn`")?;
        let name = self.lower_name()?;
        let signature = self.signature().ok();
        if signature.is_none() {
            self.skip_to_block();
        }
        let errors = self.errors;
        let body = self.function_body().unwrap_or_else(|_| {
            self.skip_until(|p| p.at(Kind::CloseBrace));
            None
        });
        Ok(Function {
            name,
            modifiers: Modifiers {
                pure,
                private,
                main,
            },
            signature,
            body,
            damaged_body: self.errors > errors,
        })
    }

    fn function_body(&mut self) -> Parsed<Option<Body<'a>>> {
        if self.at(Kind::OpenBrace) {
            return self.block().map(Body::Block).map(Some);
        }
        let body = self.after(Kind::Assign, Self::kept_expr)?;
        self.complete(body.map(Body::Expr), "an operator or the next declaration")
    }

    fn signature(&mut self) -> Parsed<Signature<'a>> {
        let type_parameters = self.type_parameters(false)?;
        self.expect(Kind::OpenParen, "`(`")?;
        let parameters = match self.peek() {
            Kind::CloseParen | Kind::Where => &[],
            _ => self.separated(Kind::Comma, Self::parameter)?,
        };
        let precondition = self.after(Kind::Where, Self::kept_expr)?;
        self.expect(Kind::CloseParen, "`,` or `)`")?;
        let signature = Signature {
            type_parameters,
            parameters,
            precondition,
            result: self.after(Kind::Arrow, Self::ty)?,
        };
        match self.peek() {
            Kind::OpenBrace | Kind::Assign => Ok(signature),
            _ if signature.result.is_some() => self.complete(signature, "`{` or `=`"),
            _ => self.complete(signature, "`->`, `{` or `=`"),
        }
    }

    fn parameter(&mut self) -> Parsed<Parameter<'a>> {
        if self.at(Kind::This) {
            let origin = self.take().origin;
            return Ok(Parameter::This(origin, self.after(Kind::Colon, Self::ty)?));
        }
        Ok(Parameter::Named {
            mutable: self.eat(Kind::Var),
            binding: self.binding()?,
        })
    }
}
