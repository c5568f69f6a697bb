//! The terms of pure calls and immutable fields, in code and in types alike.
//!
//! A call that never returns fits every result type, so its kind must not be read off the type
//! arguments: `any[Null]() == null` and `any[Int]() == null` are one claim. Only a kind that the
//! declaration fixes becomes a constant. Any other is a term, which a returned value then settles.

use ircorne::{FieldAccess, FieldId, FunctionId, TypeId};
use ranger_smt::Term;

use super::{Meaning, Val, Walker};
use crate::index::Member;
use crate::types::{Kind, Ty};

impl<'p> Walker<'p> {
    /// The terms of a pure call with the result type `ty`, without any fact about them.
    pub(super) fn pure_result(
        &mut self,
        id: FunctionId,
        operands: &[Val<'p>],
        ty: &Ty<'p>,
    ) -> Val<'p> {
        let index = self.typing.index;
        let function = index.function(id);
        let effects = (
            index.effects.may_allocate(id),
            index.effects.may_compare_identities(id),
        );
        if self.needs_new_value(effects, operands, ty) {
            return self.unconstrained(&Ty::TOP).seen_as(ty);
        }
        let member = Member::Method(id);
        let is_tagged = |ty| self.typing.declared_kind(member, ty).is_none();
        let tagged = function.parameters.iter().map(|it| is_tagged(&it.ty));
        let operands: Vec<_> = operands.iter().zip(tagged).collect();
        let kind = self.typing.result_kind(member);
        let value = match function.owner {
            Some(owner) => self.dispatch(owner, &function.name, &operands, kind),
            None => self.application(Meaning::Function(id), &operands, kind),
        };
        value.seen_as(ty)
    }

    /// The terms that read an immutable field of type `ty`.
    pub(super) fn field_application(
        &mut self,
        object: &Val<'p>,
        field: FieldId,
        ty: &Ty<'p>,
    ) -> Val<'p> {
        let (declaration, operands) = (self.field(field), [(object, false)]);
        let kind = self.typing.result_kind(Member::Accessor(field));
        let value = match declaration.access {
            FieldAccess::Public => self.dispatch(field.owner, &declaration.name, &operands, kind),
            _ => self.application(Meaning::Field(field), &operands, kind),
        };
        value.seen_as(ty)
    }

    /// A method's result has the declared kind only if the receiver is an instance of `owner`.
    fn dispatch(
        &mut self,
        owner: TypeId,
        name: &'p str,
        operands: &[(&Val<'p>, bool)],
        kind: Option<Kind>,
    ) -> Val<'p> {
        let declared = self.application(Meaning::Method(name), operands, kind);
        let is_instance = self.is_instance(operands[0].0, owner);
        if is_instance == Term::TRUE || kind.is_none() {
            return declared;
        }
        let open = self.application(Meaning::Method(name), operands, None);
        let agree = self.equal(&open, &declared);
        self.supposing(is_instance, |walker| walker.learn(agree));
        open
    }

    /// When a value that is typed as an instance of `owner` really is one.
    pub(super) fn is_instance(&mut self, value: &Val<'p>, owner: TypeId) -> Term {
        if self.is_known(value.exists) {
            return Term::TRUE;
        }
        match self.has_class(value, owner) {
            has_class if self.is_known(has_class) => Term::TRUE,
            has_class => self.ledger.terms.or(value.exists, has_class),
        }
    }

    /// Assumes the type of a value that a run has got, and makes its kind a constant if it can.
    pub(super) fn obtained(&mut self, mut value: Val<'p>, ty: &Ty<'p>) -> Val<'p> {
        self.assume_type(&value, ty);
        if let Some(kind) = self.typing.kinds(ty).single() {
            value.tag = self.tag(kind);
        }
        value
    }

    /// States the class of a value that types may mention without knowing that it exists.
    pub(super) fn learn_class(&mut self, value: &Val<'p>) {
        if let Ty::Declared(id, _) = value.ty {
            let has_class = self.has_class(value, id);
            self.learn(has_class);
        }
    }

    /// Notes what a pure call may do with identities, and says whether its result must be new.
    pub(super) fn needs_new_value(
        &mut self,
        (allocates, compares): (bool, bool),
        operands: &[Val<'p>],
        result: &Ty<'p>,
    ) -> bool {
        let has_identity = |ty: &Ty<'p>| self.typing.kinds(ty).admits_references();
        let makes_twins = allocates && has_identity(result);
        self.twins.may_be_compared |= compares && operands.iter().any(|it| has_identity(&it.ty));
        self.twins.were_merged |= makes_twins && !self.twins.kept_apart;
        makes_twins && self.twins.kept_apart
    }
}
