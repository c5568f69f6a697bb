//! Which type extends which, and the methods that it inherits.

use ircorne::{TypeId, TypeKind};
use rustc_hash::FxHashSet;

use super::{Chains, Item, Member, Named, PRELUDE, Symbols};
use crate::codes;
use crate::sink::counted;
use crate::syntax::ast::{Ident, Supertype};

impl<'a> Symbols<'a> {
    pub(super) fn resolve_hierarchy(&mut self) {
        for index in 0..self.types.len() {
            if self.types[index].file != PRELUDE {
                self.resolve_supertypes(TypeId::new(index));
            }
        }
        self.cut_inheritance_cycles();
    }

    pub(super) fn resolve_supertypes(&mut self, id: TypeId) {
        for written in self.types[id.index()].syntax.header.supertypes {
            match self.supertype(id, written) {
                Some(supertype) => {
                    self.types[id.index()].supertypes.push((supertype, written));
                    self.damage.depend(Item::Type(id), Item::Type(supertype));
                }
                None => self.damage.mark(Item::Type(id)),
            }
        }
    }

    fn supertype(&mut self, id: TypeId, written: &Supertype<'a>) -> Option<TypeId> {
        let named = self.type_named(self.types[id.index()].file, &written.name)?;
        let problem = match self.unalias(named) {
            Named::Declared(supertype) if self.types[supertype.index()].syntax.damaged => {
                return None;
            }
            Named::Declared(supertype) => match self.obstacle(id, supertype, written) {
                Some(problem) => problem,
                None => return Some(supertype),
            },
            Named::BuiltIn(_) => "is built in and cannot be extended".to_owned(),
            Named::Alias(_) => "is an alias; extend an interface or a datatype by name".to_owned(),
        };
        let message = format!("`{}` {problem}", written.name.name.text);
        (self.sink).error(&codes::INVALID_SUPERTYPE, written.origin, message);
        None
    }

    /// Why `id` cannot extend `supertype` as it is written.
    fn obstacle(&self, id: TypeId, supertype: TypeId, written: &Supertype<'a>) -> Option<String> {
        let kind = self.types[id.index()].syntax.kind;
        let extended = self.types[supertype.index()].syntax;
        let wanted = extended.header.type_parameters.len();
        if !extended.kind.is_abstract() {
            Some("is final: only interfaces and datatypes can be extended".to_owned())
        } else if extended.kind == TypeKind::Datatype
            && !matches!(kind, TypeKind::Record | TypeKind::Datatype)
        {
            Some("is a datatype: only records and datatypes can extend it".to_owned())
        } else if written.arguments.len() != wanted {
            let (wanted, given) = (counted(wanted, "type argument"), written.arguments.len());
            Some(format!("needs {wanted} as a supertype, not {given}"))
        } else {
            None
        }
    }

    fn cut_inheritance_cycles(&mut self) {
        let edges: Vec<_> = (self.types.iter().enumerate())
            .flat_map(|(from, entry)| entry.supertypes.iter().map(move |to| (from, to.0.index())))
            .collect();
        let chains = Chains::new(self.types.len(), &edges);
        for index in chains.too_long() {
            self.refuse_chain(
                self.types[index].syntax.name,
                Item::Type(TypeId::new(index)),
            );
        }
        for (index, entry) in self.types.iter_mut().enumerate() {
            let cyclic = |edge: &mut (TypeId, _)| chains.is_cyclic(index, edge.0.index());
            for (_, written) in entry.supertypes.extract_if(.., cyclic) {
                let (name, through) = (entry.syntax.name.text, written.name.name.text);
                let message = format!("`{name}` extends itself through `{through}`");
                (self.sink).error(&codes::CYCLIC_DECLARATION, written.origin, message);
                self.damage.mark(Item::Type(TypeId::new(index)));
            }
        }
    }

    /// Rejects a type or an alias that ends too long a chain of others.
    pub(crate) fn refuse_chain(&mut self, name: Ident<'a>, item: Item<'a>) {
        let limit = ircorne::limits::CHAIN_DEPTH;
        let message = format!(
            "`{}` is defined through a chain of {limit} others",
            name.text
        );
        (self.sink).error(&codes::LIMIT_EXCEEDED, name.origin, message);
        self.damage.mark(item);
    }

    /// The method or accessor that `id` itself declares.
    pub(crate) fn own_method(&self, id: TypeId, name: &str) -> Option<Member> {
        self.types[id.index()].methods.get(name).copied()
    }

    /// The method or accessor that `id` declares or inherits.
    pub(crate) fn method(&mut self, id: TypeId, name: Ident<'a>) -> Option<Member> {
        let own = self.own_method(id, name.text);
        if own.is_some() || !self.only_method.contains_key(name.text) {
            return own;
        }
        let mut seen = FxHashSet::default();
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            if let Some(member) = self.own_method(next, name.text) {
                return Some(member);
            }
            let supertypes = &self.types[next.index()].supertypes;
            if !self.sink.spend(supertypes.len(), name.origin) {
                break;
            }
            let ids = supertypes.iter().rev().map(|(supertype, _)| *supertype);
            pending.extend(ids.filter(|supertype| seen.insert(*supertype)));
        }
        None
    }
}
