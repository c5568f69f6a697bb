//! Which types extend which, and what members each has.

use indexmap::{IndexMap, IndexSet};
use ircorne::{FieldAccess, FieldId, FunctionId, Implementation, Program, TypeId};
use rustc_hash::FxBuildHasher;

/// What a method name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    Method(FunctionId),
    Accessor(FieldId),
}

type Types = IndexSet<TypeId, FxBuildHasher>;

pub(crate) struct Hierarchy<'p> {
    program: &'p Program,
    /// For each type, itself and then what it extends, the nearest first.
    ancestors: Vec<Types>,
    /// For each type, itself and everything that extends it.
    descendants: Vec<Vec<TypeId>>,
    declared: Vec<IndexMap<&'p str, Member, FxBuildHasher>>,
}

impl<'p> Hierarchy<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let ids = || (0..program.types.len()).map(TypeId::new);
        let ancestors: Vec<_> = ids().map(|id| ancestors_of(program, id)).collect();
        let mut descendants = vec![Vec::new(); program.types.len()];
        let mut declared = vec![IndexMap::default(); program.types.len()];
        for (owner, declaration) in ids().zip(&program.types) {
            for ancestor in &ancestors[owner.index()] {
                descendants[ancestor.index()].push(owner);
            }
            for (index, field) in (0..).zip(&declaration.fields) {
                if field.access == FieldAccess::Public {
                    let accessor = Member::Accessor(FieldId { owner, index });
                    declared[owner.index()].insert(&*field.name, accessor);
                }
            }
        }
        for (id, function) in program.functions() {
            if let Some(owner) = function.owner {
                declared[owner.index()].insert(&*function.name, Member::Method(id));
            }
        }
        Self {
            program,
            ancestors,
            descendants,
            declared,
        }
    }

    /// Whether `narrow` is `wide` or extends it.
    pub(crate) fn extends(&self, narrow: TypeId, wide: TypeId) -> bool {
        narrow == wide || self.ancestors[narrow.index()].contains(&wide)
    }

    pub(crate) fn ancestors(&self, id: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        self.ancestors[id.index()].iter().copied()
    }

    pub(crate) fn descendants(&self, id: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        self.descendants[id.index()].iter().copied()
    }

    pub(crate) fn is_abstract(&self, id: TypeId) -> bool {
        self.program.types[id.index()].kind.is_abstract()
    }

    /// The concrete types of the program that an instance of `id` can have.
    pub(crate) fn cases(&self, id: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        self.descendants(id).filter(|&case| !self.is_abstract(case))
    }

    /// The members that a type declares itself.
    pub(crate) fn declared(&self, id: TypeId) -> impl Iterator<Item = (&'p str, Member)> + '_ {
        self.declared[id.index()]
            .iter()
            .map(|(&name, &member)| (name, member))
    }

    pub(crate) fn declares(&self, id: TypeId, name: &str) -> Option<Member> {
        self.declared[id.index()].get(name).copied()
    }

    /// Every declaration of a name in a type and in what it extends.
    pub(crate) fn declarations(&self, id: TypeId, name: &str) -> impl Iterator<Item = Member> {
        self.ancestors(id)
            .filter_map(move |ancestor| self.declares(ancestor, name))
    }

    /// The names of a type's members, inherited ones included.
    pub(crate) fn member_names(&self, id: TypeId) -> IndexSet<&'p str, FxBuildHasher> {
        self.ancestors(id)
            .flat_map(|it| self.declared(it))
            .map(|(name, _)| name)
            .collect()
    }

    /// The declaration that a call on this type goes by.
    pub(crate) fn member(&self, id: TypeId, name: &str) -> Option<Member> {
        self.declares(id, name)
            .or_else(|| self.most_specific(self.declarations(id, name)))
    }

    pub(crate) fn most_specific(&self, members: impl Iterator<Item = Member>) -> Option<Member> {
        members.reduce(|best, other| {
            let (owner, other_owner) = (self.owner(best), self.owner(other));
            let adds_a_body = self.is_unimplemented(best) && !self.is_unimplemented(other);
            let is_better = self.extends(other_owner, owner)
                || (adds_a_body && !self.extends(owner, other_owner));
            if is_better { other } else { best }
        })
    }

    pub(crate) fn owner(&self, member: Member) -> TypeId {
        match member {
            Member::Accessor(field) => field.owner,
            Member::Method(id) => self.program.functions[id.index()]
                .owner
                .expect("members are found by their owner"),
        }
    }

    pub(crate) fn is_unimplemented(&self, member: Member) -> bool {
        matches!(member, Member::Method(id)
            if self.program.functions[id.index()].implementation == Implementation::Abstract)
    }
}

fn ancestors_of(program: &Program, id: TypeId) -> Types {
    let mut found = Types::from_iter([id]);
    let mut next = 0;
    while let Some(&current) = found.get_index(next) {
        found.extend(
            program.types[current.index()]
                .supertypes
                .iter()
                .map(|parent| parent.id),
        );
        next += 1;
    }
    found
}
