//! Objects, their fields, and shared cells.

use std::rc::Rc;

use ircorne::{Field, FieldAccess, FieldId, Type, TypeId, ValueId};
use ranger_smt::{Sort, Term};

use super::{Meaning, Role, Val, Walker};
use crate::shapes::Site;
use crate::types::Ty;

impl<'p> Walker<'p> {
    pub(super) fn field(&self, field: FieldId) -> &'p Field {
        &self.typing.index.declaration(field.owner).fields[field.index as usize]
    }

    /// The one instance of an object declaration.
    pub(super) fn instance(&mut self, id: TypeId) -> Val<'p> {
        let payload = self.apply(Meaning::Instance(id), &[], Sort::Int);
        let value = self.of_type(self.typing.own_type(id), payload);
        self.assume_type(&value, &value.ty);
        value
    }

    /// The terms of an immutable field, without any fact about them.
    pub(crate) fn field_value(&mut self, object: &Val<'p>, field: FieldId, ty: &Ty<'p>) -> Val<'p> {
        let value = self.field_application(object, field, ty);
        match self.known_fields.get(&value.payload) {
            // The tag of the type stands where there is one, as the argument was required to have it.
            Some(&(payload, _)) if self.ledger.terms.as_int(value.tag).is_some() => {
                Val { payload, ..value }
            }
            Some(&(payload, tag)) => Val {
                payload,
                tag,
                ..value
            },
            None => value,
        }
    }

    /// `new`: the fields equal the arguments, but have their types only once all are checked.
    pub(super) fn instantiate(
        &mut self,
        result: ValueId,
        owner: TypeId,
        written: &'p [Type],
        arguments: &[ValueId],
    ) -> Option<Val<'p>> {
        let declaration = self.typing.index.declaration(owner);
        let (name, parameters) = (&*declaration.name, &declaration.type_parameters);
        self.has_type_arity(name, parameters.len(), written.len())
            .then_some(())?;
        let types = self
            .type_arguments(result, name, &[], parameters, written)
            .types;
        let object = self.fresh(&Ty::Declared(owner, types.clone()));
        self.learn_class(&object);
        self.define(
            result,
            Val {
                exists: Term::FALSE,
                ..object.clone()
            },
        );
        let fields = (0..)
            .map(|index| FieldId { owner, index })
            .zip(arguments.iter().copied());
        let fields: Vec<_> = fields
            .map(|(field, argument)| {
                (
                    field,
                    argument,
                    self.typing.field_type(field, types.clone(), result.into()),
                )
            })
            .collect();
        for (field, argument, ty) in &fields {
            if self.field(*field).access != FieldAccess::Mutable {
                self.initialise(&object, *field, *argument, ty);
            }
        }
        for (field, argument, ty) in fields {
            let subject = self.subject(argument);
            self.require_type(subject, &ty, Role::Field(self.field(field)));
            self.checked_fields.insert((object.payload, field));
        }
        self.checked_fields.clear();
        Some(object)
    }

    fn initialise(&mut self, object: &Val<'p>, field: FieldId, argument: ValueId, ty: &Ty<'p>) {
        let (stored, argument) = (
            self.field_application(object, field, ty),
            self.value(argument),
        );
        let terms = &self.ledger.terms;
        if terms.as_int(stored.tag).is_none() {
            let same_kind = self.ledger.terms.eq(stored.tag, argument.tag);
            self.ledger.assume_again(same_kind);
        }
        if stored.payload != Term::ZERO {
            let payload = self.in_sort(argument.payload, self.ledger.terms.sort(stored.payload));
            let same_payload = self.ledger.terms.eq(stored.payload, payload);
            self.ledger.assume(same_payload);
            self.known_fields
                .insert(stored.payload, (payload, argument.tag));
        }
    }

    /// The type of a field of an object, which is required to have that field.
    fn access(&mut self, object: ValueId, field: FieldId, verb: &str) -> Ty<'p> {
        let (declaration, subject) = (self.field(field), self.subject(object));
        if declaration.access == FieldAccess::Mutable {
            self.effect(|| format!("{verb} the mutable field `{}`", declaration.name));
        }
        let arguments = self.typing.view_or_nothing(&subject.value.ty, field.owner);
        let owner = Ty::Declared(field.owner, arguments.clone());
        self.require_type(subject, &owner, Role::Receiver(&declaration.name));
        self.typing
            .field_type(field, arguments, self.root(object).into())
    }

    pub(super) fn read_field(&mut self, object: ValueId, field: FieldId) -> Val<'p> {
        let ty = self.access(object, field, "read");
        let object = self.value(object);
        self.field_content(&object, field, &ty)
    }

    /// What a field holds now. A mutable one gives a new value each time.
    pub(crate) fn field_content(
        &mut self,
        object: &Val<'p>,
        field: FieldId,
        ty: &Ty<'p>,
    ) -> Val<'p> {
        if self.field(field).access == FieldAccess::Mutable {
            return self.fresh(ty);
        }
        let value = self.field_value(object, field, ty);
        self.obtained(value, ty)
    }

    pub(super) fn write_field(&mut self, object: ValueId, field: FieldId, value: ValueId) {
        let ty = self.access(object, field, "write");
        let subject = self.subject(value);
        self.require_type(subject, &ty, Role::Field(self.field(field)));
    }

    pub(super) fn new_cell(
        &mut self,
        cell: ValueId,
        initial: ValueId,
        declared: Option<&'p Type>,
    ) -> Val<'p> {
        let content = self.declared_or_inferred(cell, declared);
        let subject = self.subject(initial);
        self.require_type(subject, &content, Role::Cell);
        self.unconstrained(&Ty::Cell(Rc::new(content)))
    }

    /// The annotation of a variable, or else the type that shape inference proposes for it.
    pub(super) fn declared_or_inferred(
        &mut self,
        value: ValueId,
        declared: Option<&'p Type>,
    ) -> Ty<'p> {
        let name = self
            .analysed
            .and_then(|it| it.body.values[value.index()].name.as_deref());
        match declared {
            Some(declared) => self.annotation(declared),
            None => self.inferred_type(Site::Value(value), || {
                format!("the type of `{}`", name.unwrap_or("_"))
            }),
        }
    }

    /// The type of what a cell holds.
    fn cell_content(&mut self, cell: ValueId, verb: &str) -> Ty<'p> {
        self.effect(|| format!("{verb} a variable that a closure assigns"));
        match self.value(cell).ty {
            Ty::Cell(content) => Ty::clone(&content),
            Ty::Nothing => Ty::Nothing,
            _ => self.inferred_type(Site::Result(cell), || {
                "the type of this shared variable".into()
            }),
        }
    }

    pub(super) fn read_cell(&mut self, cell: ValueId) -> Val<'p> {
        let content = self.cell_content(cell, "read");
        self.fresh(&content)
    }

    pub(super) fn write_cell(&mut self, cell: ValueId, value: ValueId) {
        let (content, subject) = (self.cell_content(cell, "assign"), self.subject(value));
        self.require_type(subject, &content, Role::Cell);
    }
}
