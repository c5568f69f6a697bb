//! Entering a declaration: its parameters come into scope one by one, each with its type as a fact.

use ircorne::{
    Diagnostic, FieldAccess, FieldId, Function, Parameter, TypeId, TypeKind, TypeParameter, ValueId,
};
use ranger_smt::Term;

use super::control::Frame;
use super::{Scope, Val, Walker};
use crate::types::Ty;

impl<'p> Walker<'p> {
    /// Rule **function**: under the parameters and the precondition, the body returns the result type.
    pub(crate) fn function(&mut self, function: &'p Function) {
        self.origin = function.origin;
        self.check_bounds(&function.type_parameters);
        let mut parameters = function.parameters.iter().enumerate();
        if let Some(owner) = function.owner {
            parameters.next();
            self.declare_receiver(owner);
        }
        parameters.for_each(|(position, parameter)| self.declare(position, parameter));
        self.origin = function.origin;
        if let Some(condition) = &function.precondition {
            self.check_part(
                condition,
                &Scope::checking(&self.env),
                &Ty::BOOL,
                "a `where` clause",
            );
            let holds = self.evaluate(condition, &Scope::reading(&self.env));
            let holds = self.truth(&holds);
            self.learn(holds);
        }
        self.move_to(function.result_origin.unwrap_or_default());
        self.frame = Frame::new(self.annotation(&function.result), function.pure);
        if let Some(analysed) = self.analysed {
            (0..function.parameters.len()).for_each(|it| self.learn_sizes(ValueId::new(it)));
            self.block(analysed.body.entry);
        }
    }

    /// Learns the ranges of a parameter's immutable fields, or that a string has a natural length,
    /// as if the body began by reading them. Else `i <= a.length()` would not hold on entry to a loop.
    fn learn_sizes(&mut self, parameter: ValueId) {
        let value = self.value(parameter);
        let ty = value.ty.stripped();
        if ty.same(&Ty::STRING)
            && let Some(length) = self.string_length(value.payload)
        {
            let is_natural = self.ledger.terms.ge(length, Term::ZERO);
            self.learn(is_natural);
        }
        let Ty::Declared(owner, arguments) = ty else {
            return;
        };
        for (index, field) in (0..).zip(&self.typing.index.declaration(owner).fields) {
            if field.access != FieldAccess::Mutable
                && matches!(field.ty, ircorne::Type::Range { .. })
            {
                let field = FieldId { owner, index };
                let ty = self
                    .typing
                    .field_type(field, arguments.clone(), parameter.into());
                self.field_content(&value, field, &ty);
            }
        }
    }

    pub(crate) fn check_bounds(&mut self, parameters: &'p [TypeParameter]) {
        for parameter in parameters {
            self.move_to(parameter.origin);
            parameter
                .upper
                .iter()
                .chain(&parameter.lower)
                .for_each(|it| drop(self.annotation(it)));
        }
    }

    pub(crate) fn declare(&mut self, position: usize, parameter: &'p Parameter) {
        self.move_to(parameter.origin);
        let ty = self.annotation(&parameter.ty);
        let value = self.fresh(&ty);
        self.define(ValueId::new(position), value);
    }

    /// Brings in a finished `this`, whose fields all have their types.
    pub(crate) fn declare_receiver(&mut self, owner: TypeId) -> Val<'p> {
        let this = self.define_this(owner, Term::TRUE);
        let declaration = self.typing.index.declaration(owner);
        for (index, field) in (0..).zip(&declaration.fields) {
            let ty = self.typing.lower(&field.ty, &self.env);
            if ty.is_refined() {
                self.field_content(&this, FieldId { owner, index }, &ty);
            }
        }
        this
    }

    fn define_this(&mut self, owner: TypeId, exists: Term) -> Val<'p> {
        let this = match self.typing.index.declaration(owner).kind {
            TypeKind::Object => self.instance(owner),
            _ => self.fresh(&self.typing.own_type(owner)),
        };
        self.this = Some(this.payload);
        self.define(
            ValueId::THIS,
            Val {
                exists,
                ..this.clone()
            },
        );
        this
    }

    /// Checks the types of fields, for an object under construction whose earlier fields are set.
    pub(crate) fn check_fields(&mut self, owner: TypeId) {
        let this = self.define_this(owner, Term::FALSE);
        self.learn_class(&this);
        for (index, field) in (0..).zip(&self.typing.index.declaration(owner).fields) {
            self.move_to(field.origin);
            let ty = self.annotation(&field.ty);
            if field.access != FieldAccess::Mutable {
                let field = FieldId { owner, index };
                self.field_content(&this, field, &ty);
                self.checked_fields.insert((this.payload, field));
            }
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.record.diagnostics.push(diagnostic);
    }
}
