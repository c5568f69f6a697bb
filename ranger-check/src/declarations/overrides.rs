//! An override accepts every call that its original does, and returns no more.

use std::rc::Rc;

use ircorne::{Diagnostic, Function, FunctionId, Origin, TypeId, ValueId};
use ranger_smt::Term;

use crate::index::{Index, Member};
use crate::types::{Env, Ty, Typing};
use crate::unit::Checker;
use crate::walk::{Role, Scope, Walker};
use crate::{Failure, codes, explain};

/// A member of `host`, and an inherited declaration that it has to honour.
#[derive(Clone, Copy)]
struct Override<'p> {
    index: &'p Index<'p>,
    host: TypeId,
    member: Member,
    original_id: FunctionId,
    original: &'p Function,
    /// Where faults are reported: at the member, or at the host if that only inherits it.
    origin: Origin,
}

impl Checker<'_> {
    pub(super) fn overrides(
        &mut self,
        host: TypeId,
        found: &mut Vec<Diagnostic>,
    ) -> Result<(), Failure> {
        let (index, hierarchy) = (self.index, &self.index.hierarchy);
        let declaration = index.declaration(host);
        for name in hierarchy.member_names(host) {
            let Some(member) = hierarchy.member(host, name) else {
                continue;
            };
            let owner = hierarchy.owner(member);
            if hierarchy.is_unimplemented(member) && owner != host {
                if !declaration.kind.is_abstract() {
                    let inherited = &index.declaration(owner).name;
                    let message = format!(
                        "`{}` does not implement `{name}` of `{inherited}`",
                        declaration.name
                    );
                    let diagnostic =
                        Diagnostic::new(&codes::MISSING_METHOD, declaration.origin, message);
                    found.push(diagnostic.with_label(origin_of(index, member), "declared here"));
                }
                continue;
            }
            let faults = found.len();
            for other in hierarchy
                .declarations(host, name)
                .filter(|&other| other != member)
            {
                // What the member's own type inherits has been checked there.
                let is_new = owner == host || !hierarchy.extends(owner, hierarchy.owner(other));
                let (Member::Method(original_id), true) = (other, is_new) else {
                    continue;
                };
                let origin = if owner == host {
                    origin_of(index, member)
                } else {
                    declaration.origin
                };
                let original = index.function(original_id);
                found.extend(self.one_override(Override {
                    index,
                    host,
                    member,
                    original_id,
                    original,
                    origin,
                })?);
            }
            if found.len() == faults {
                found.extend(conflict_of_kinds(index, host, name));
            }
        }
        Ok(())
    }

    fn one_override(&mut self, pair: Override) -> Result<Vec<Diagnostic>, Failure> {
        if let Some(fault) = pair.fault_of_form() {
            let diagnostic =
                Diagnostic::new(&codes::INVALID_OVERRIDE, pair.origin, pair.message(&fault));
            return Ok(vec![
                diagnostic.with_label(pair.original.origin, "the overridden method"),
            ]);
        }
        let names: Vec<_> = pair
            .original
            .parameters
            .iter()
            .map(|parameter| &*parameter.name)
            .collect();
        self.declaration(pair.origin, &names, &|| pair.typing(), &|walker| {
            pair.check(walker)
        })
    }
}

/// A type may mention a pure method that never returns, and must then read it as of one kind.
fn conflict_of_kinds(index: &Index, host: TypeId, name: &str) -> Option<Diagnostic> {
    let typing = Typing::new(index, []);
    let is_pure = |it: &Member| !matches!(it, &Member::Method(id) if !index.function(id).pure);
    let members = index.hierarchy.declarations(host, name).filter(is_pure);
    let mut kinds = members.filter_map(|it| Some((it, typing.result_kind(it)?)));
    let (one, kind) = kinds.next()?;
    let (other, _) = kinds.find(|it| it.1 != kind)?;
    let host = index.declaration(host);
    let message = format!(
        "`{}` has two declarations of `{name}` whose results exclude each other",
        host.name
    );
    let diagnostic = Diagnostic::new(&codes::INVALID_OVERRIDE, host.origin, message)
        .with_label(origin_of(index, one), "one declaration")
        .with_label(origin_of(index, other), "the other");
    Some(diagnostic)
}

fn origin_of(index: &Index, member: Member) -> Origin {
    match member {
        Member::Method(id) => index.function(id).origin,
        Member::Accessor(field) => {
            index.declaration(field.owner).fields[field.index as usize].origin
        }
    }
}

impl<'p> Override<'p> {
    fn method(&self) -> Option<&'p Function> {
        let Member::Method(id) = self.member else {
            return None;
        };
        Some(self.index.function(id))
    }

    fn message(&self, fault: &str) -> String {
        let owner = self.index.hierarchy.owner(Member::Method(self.original_id));
        format!(
            "`{}` cannot override that of `{}`: {fault}",
            self.original.name,
            self.index.declaration(owner).name
        )
    }

    fn fault_of_form(&self) -> Option<String> {
        let counts = |method: &Function| (method.parameters.len(), method.type_parameters.len());
        let (own, original) = (self.method().map_or((1, 0), counts), counts(self.original));
        let fault = if !self
            .index
            .hierarchy
            .is_unimplemented(Member::Method(self.original_id))
        {
            "that one has a body"
        } else if own.0 != original.0 {
            "the numbers of parameters differ"
        } else if own.1 != original.1 {
            "the numbers of type parameters differ"
        } else if self
            .method()
            .is_some_and(|method| self.original.pure && !method.pure)
        {
            "that one is pure and this one is not"
        } else if self.method().is_some_and(|method| method.private) {
            "this one is private"
        } else {
            return None;
        };
        Some(fault.into())
    }

    /// The host's type parameters, and then the original's own with the bounds that callers obey.
    fn typing(&self) -> Typing<'p> {
        let mut typing = Typing::new(
            self.index,
            &self.index.declaration(self.host).type_parameters,
        );
        let env = self.env_of(&typing, Member::Method(self.original_id));
        for parameter in &self.original.type_parameters {
            let bounds = typing.bounds(parameter, &env);
            typing.parameters.push(bounds);
        }
        typing
    }

    /// Reads the signature of a member as the host sees it.
    fn env_of(&self, typing: &Typing<'p>, member: Member) -> Env<'p> {
        let inherited = typing.view_or_nothing(
            &typing.own_type(self.host),
            self.index.hierarchy.owner(member),
        );
        let first = self.index.declaration(self.host).type_parameters.len() as u32;
        let own = (first..)
            .take(self.original.type_parameters.len())
            .map(Ty::Parameter);
        Env::local(inherited.iter().cloned().chain(own).collect::<Rc<_>>())
    }

    fn require(&self, walker: &mut Walker<'p>, claim: Term, fault: &str) {
        let role = Role::Declaration(
            &codes::INVALID_OVERRIDE,
            self.message(fault),
            self.original.origin,
        );
        walker.require(claim, role, None);
    }

    fn check(&self, walker: &mut Walker<'p>) {
        // The type of a field may mention the very promise that is to be shown.
        walker.trusts_overrides = !self.original.pure;
        let old = self.env_of(&walker.typing, Member::Method(self.original_id));
        let new = self.env_of(&walker.typing, self.member);
        let mut values = vec![walker.declare_receiver(self.host)];
        for (position, parameter) in self.original.parameters.iter().enumerate().skip(1) {
            let value = walker.fresh(&walker.typing.lower(&parameter.ty, &old));
            walker.define(ValueId::new(position), value.clone());
            values.push(value);
        }
        let allowed = precondition(walker, self.original, &old);
        walker.learn(allowed);
        let result = match self.member {
            Member::Method(id) => {
                if !self.accepts_every_call(walker, self.index.function(id), &old, &new) {
                    return;
                }
                walker.returned_value(id, &values, &new)
            }
            Member::Accessor(field) => {
                let ty = walker
                    .typing
                    .field_type(field, new.types, ValueId::THIS.into());
                walker.field_content(&values[0], field, &ty)
            }
        };
        let promised = walker.typing.lower(&self.original.result, &old);
        let is_narrower = walker.conforms(&result, &promised);
        self.require(
            walker,
            is_narrower,
            "its result type is not within the original's",
        );
    }

    /// Requires bounds, parameters and precondition to be no stricter. False if the shapes differ.
    fn accepts_every_call(
        &self,
        walker: &mut Walker<'p>,
        method: &'p Function,
        old: &Env<'p>,
        new: &Env<'p>,
    ) -> bool {
        let first = new.types.len() - method.type_parameters.len();
        for (parameter, argument) in method.type_parameters.iter().zip(&new.types[first..]) {
            let bounds = walker.typing.bounds(parameter, new);
            let upper = bounds.upper.iter().map(|upper| (argument, upper));
            let pairs = upper.chain(bounds.lower.iter().map(|lower| (lower, argument)));
            let is_looser =
                walker.for_all(pairs, |walker, (narrow, wide)| walker.subtype(narrow, wide));
            self.require(
                walker,
                is_looser,
                &format!("the bounds of `{}` are stricter", parameter.name),
            );
        }
        let pairs = method.parameters.iter().zip(&self.original.parameters);
        for (position, (parameter, original)) in pairs.enumerate().skip(1) {
            let (ty, before) = (
                walker.typing.lower(&parameter.ty, new),
                walker.typing.lower(&original.ty, old),
            );
            if !ty.erased().same(&before.erased()) {
                let [ty, before] =
                    [ty, before].map(|it| explain::shape(&walker.typing, &it.erased()));
                let fault = format!(
                    "its parameter `{}` is `{ty}`, not `{before}`",
                    parameter.name
                );
                let diagnostic =
                    Diagnostic::new(&codes::INVALID_OVERRIDE, self.origin, self.message(&fault));
                walker.report(diagnostic.with_label(original.origin, "the overridden parameter"));
                return false;
            }
            let value = walker.value(ValueId::new(position));
            let is_weaker = walker.conforms(&value, &ty);
            self.require(
                walker,
                is_weaker,
                &format!("its parameter `{}` accepts less", parameter.name),
            );
        }
        let is_allowed = precondition(walker, method, new);
        self.require(
            walker,
            is_allowed,
            "its `where` clause does not follow from the original's",
        );
        true
    }
}

fn precondition<'p>(walker: &mut Walker<'p>, function: &'p Function, env: &Env<'p>) -> Term {
    function
        .precondition
        .as_ref()
        .map_or(Term::TRUE, |condition| {
            let holds = walker.evaluate(condition, &Scope::reading(env));
            walker.truth(&holds)
        })
}
