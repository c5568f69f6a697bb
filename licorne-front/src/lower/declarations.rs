//! Aliases and type declarations.

use ircorne::{Alias, AliasId, Field, Parameter, Supertype, Type, TypeDecl, TypeId, ValueId};

use super::context::Context;
use super::locals::Storage;
use crate::codes;
use crate::resolve::Item;
use crate::syntax::ast::Binding;

impl<'a> Context<'_, 'a> {
    pub(super) fn alias(mut self, id: AliasId) -> Alias {
        let syntax = self.symbols().aliases[id.index()].syntax;
        let mut alias = Alias::new(self.name(syntax.name), Type::Any, syntax.name.origin);
        if let Some(definition) = &syntax.definition {
            alias.type_parameters = self.declare_type_parameters(definition.type_parameters);
            for binding in definition.parameters {
                self.add_parameter(&mut alias.parameters, binding);
            }
            alias.ty = self.ty(&definition.ty);
        } else {
            self.failed = true;
        }
        self.conclude(Item::Alias(id));
        alias
    }

    pub(super) fn type_declaration(mut self, id: TypeId) -> TypeDecl {
        let syntax = self.declaration(id);
        let mut declaration =
            TypeDecl::new(self.name(syntax.name), syntax.kind, syntax.name.origin);
        declaration.type_parameters = self.declare_type_parameters(syntax.header.type_parameters);
        for (id, written) in self.symbols().types[id.index()].supertypes.clone() {
            let supertype = Supertype::new(id, self.types(written.arguments), written.origin);
            declaration.supertypes.push(supertype);
        }
        self.has_this = true;
        for (index, field) in syntax.header.fields.iter().enumerate() {
            self.visible_fields = index;
            let (name, ty) = (field.binding.name, self.stored_type(&field.binding));
            let field = Field::new(self.name(name), ty, field.access, name.origin);
            declaration.fields.push(field);
        }
        self.conclude(Item::Type(id));
        declaration
    }

    /// Lowers a parameter and brings it into scope for the types that follow.
    pub(super) fn add_parameter(&mut self, list: &mut Vec<Parameter>, binding: &'a Binding<'a>) {
        let ty = self.stored_type(binding);
        self.require_fresh(binding.name, 0);
        let value = Storage::Value(ValueId::new(list.len()));
        self.bind(binding.name, value, self.may_be_closure(&ty));
        list.push(Parameter::new(self.name(binding.name), ty, binding.origin));
    }

    /// The type of a field or a parameter.
    fn stored_type(&mut self, binding: &'a Binding<'a>) -> Type {
        let ty = self.ty(&binding.ty);
        if self.is_unit(&ty) {
            let message = format!("`{}` cannot have the type `Unit`", binding.name.text);
            self.remark(&codes::INVALID_UNIT, binding.ty.origin, message);
        }
        ty
    }
}
