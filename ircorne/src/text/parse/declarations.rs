//! Reads type declarations, aliases and signatures.

use super::cursor::Label;
use super::{Parsed, Parser};
use crate::text::INTRINSICS;
use crate::{
    Alias, Field, FieldAccess, Function, Implementation, Parameter, Program, Supertype, TypeDecl,
    TypeKind, TypeParameter, ValueId, Variance,
};

const KINDS: [TypeKind; 5] = [
    TypeKind::Interface,
    TypeKind::Datatype,
    TypeKind::Class,
    TypeKind::Record,
    TypeKind::Object,
];
const TWICE: &str = "is declared twice; tell the two apart with a tag such as `#1`";

impl<'t> Parser<'_, 't> {
    pub(super) fn declaration(&mut self, program: &mut Program) -> Parsed {
        if let Some(kind) = KINDS.into_iter().find(|kind| self.eat(kind.keyword())) {
            program.add_type(self.type_decl(kind)?);
        } else if self.eat("alias") {
            program.add_alias(self.alias()?);
        } else {
            program.add_function(self.function()?);
        }
        Ok(())
    }

    fn new_type_name(&mut self) -> Parsed<Label<'t>> {
        let label = self.label("a name")?;
        match self.outline.types.get(&label.key) {
            Some((_, first)) if *first != label.token.start => Err(label.error(TWICE)),
            _ => Ok(label),
        }
    }

    fn type_decl(&mut self, kind: TypeKind) -> Parsed<TypeDecl> {
        let label = self.new_type_name()?;
        let mut ty = TypeDecl::new(label.name(), kind, label.token.origin());
        ty.type_parameters = self.optional_list(("[", "]"), Self::type_parameter)?;
        self.value_ids.insert(("this".into(), ""), ValueId::THIS);
        let mut seen = rustc_hash::FxHashSet::default();
        ty.fields = self.optional_list(("(", ")"), |parser| {
            let (label, field) = parser.field()?;
            if seen.insert(label.key.clone()) {
                Ok(field)
            } else {
                Err(label.error(TWICE))
            }
        })?;
        ty.supertypes = self
            .after(":", |parser| parser.separated(Self::supertype))?
            .unwrap_or_default();
        self.places(Some(ty.origin)).map(|()| ty)
    }

    fn field(&mut self) -> Parsed<(Label<'t>, Field)> {
        let first = self.peek();
        let access = if self.eat("public") {
            FieldAccess::Public
        } else if self.eat("var") {
            FieldAccess::Mutable
        } else {
            FieldAccess::Private
        };
        let label = self.label("a field")?;
        self.expect(":")?;
        let field = Field::new(label.name(), self.ty()?, access, self.part(first));
        Ok((label, field))
    }

    fn supertype(&mut self) -> Parsed<Supertype> {
        let first = self.peek();
        Ok(Supertype::new(
            self.type_id()?,
            self.type_arguments()?,
            self.part(first),
        ))
    }

    fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let first = self.peek();
        let variance = if self.eat("+") {
            Variance::Covariant
        } else if self.eat("-") {
            Variance::Contravariant
        } else {
            Variance::Invariant
        };
        let label = self.label("a type parameter")?;
        let inherited = self
            .inherited
            .map_or(0, |owner| owner.type_parameters.len());
        let index = (inherited + self.type_parameters.len()) as u32;
        if self
            .type_parameters
            .insert(label.key.clone(), index)
            .is_some()
        {
            return Err(label.error(TWICE));
        }
        Ok(TypeParameter {
            name: label.name(),
            variance,
            upper: self.after("sub", Self::ty)?,
            lower: self.after("super", Self::ty)?,
            origin: self.part(first),
        })
    }

    fn parameter(&mut self) -> Parsed<Parameter> {
        let label = self.label("a parameter")?;
        self.expect(":")?;
        let parameter = Parameter::new(label.name(), self.ty()?, self.part(label.token));
        self.define(label, parameter.origin).map(|_| parameter)
    }

    fn alias(&mut self) -> Parsed<Alias> {
        let label = self.new_type_name()?;
        let alias = Alias {
            name: label.name(),
            type_parameters: self.optional_list(("[", "]"), Self::type_parameter)?,
            parameters: self.optional_list(("(", ")"), Self::parameter)?,
            ty: self.expect("=").and_then(|()| self.ty())?,
            origin: label.token.origin(),
        };
        self.places(Some(alias.origin)).map(|()| alias)
    }

    fn function(&mut self) -> Parsed<Function> {
        let (pure, private, main) = (self.eat("pure"), self.eat("private"), self.eat("entry"));
        self.expect("fn")?;
        let mut function = Function {
            pure,
            private,
            main,
            ..self.function_name()?
        };
        function.type_parameters = self.optional_list(("[", "]"), Self::type_parameter)?;
        self.expect("(")?;
        if !matches!(self.fixed(), ")" | "where") {
            function.parameters = self.separated(Self::parameter)?;
        }
        function.precondition = self.after("where", Self::expr)?;
        self.expect(")")?;
        let arrow = self.peek();
        if let Some(result) = self.after("->", Self::ty)? {
            (function.result, function.result_origin) = (result, Some(self.part(arrow)));
        }
        let bodiless = self.after("=", Self::bodiless)?;
        self.places(Some(function.origin))?;
        function.implementation = match bodiless {
            Some(implementation) => implementation,
            None => Implementation::Body(self.body()?),
        };
        Ok(function)
    }

    /// `name` or `Owner.name`.
    fn function_name(&mut self) -> Parsed<Function> {
        let first = self.peek();
        let mut owner = None;
        if self.look(1).fixed(self.text) == "." {
            let id = *owner.insert(self.type_id()?);
            self.inherited = Some(&self.outline.members[id.index()]);
            self.take();
        }
        let label = self.label("a name")?;
        let declared = self.outline.functions.get(&label.key);
        if owner.is_none() && declared.is_some_and(|(_, start)| *start != first.start) {
            return Err(label.error(TWICE));
        }
        Ok(Function {
            owner,
            ..Function::new(label.name(), self.since(first))
        })
    }

    fn bodiless(&mut self) -> Parsed<Implementation> {
        if self.eat("abstract") {
            Ok(Implementation::Abstract)
        } else if self.eat("external") {
            Ok(Implementation::External)
        } else if self.eat("intrinsic") {
            let label = self.label("the name of an intrinsic")?;
            let known = INTRINSICS
                .iter()
                .find(|(name, _)| label.key == ((*name).into(), ""));
            let (_, intrinsic) = known.ok_or_else(|| label.error("is not an intrinsic"))?;
            Ok(Implementation::Intrinsic(*intrinsic))
        } else {
            Err(self.expected("`abstract`, `external` or `intrinsic`"))
        }
    }
}
