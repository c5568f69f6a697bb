//! Finds the declaration that a method call goes by.
//!
//! The choice is only a proposal: the call then requires its receiver to be an instance of the
//! member's owner, and the solver decides that from the facts in scope.

use indexmap::IndexSet;
use ircorne::TypeId;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Ty, Typing};
use crate::index::Member;

/// What type tests have shown about a value.
#[derive(Clone, Default)]
pub(crate) struct Tests {
    passed: Vec<TypeId>,
    failed: FxHashSet<TypeId>,
}

impl Tests {
    pub(crate) fn add(&mut self, tested: TypeId, outcome: bool) {
        if outcome {
            self.passed.push(tested);
        } else {
            self.failed.insert(tested);
        }
    }
}

/// Declared types that one value belongs to all at once.
type Heads = SmallVec<[TypeId; 2]>;

impl<'p> Typing<'p> {
    /// The member `name` of a receiver. `tests` is asked only where narrowing can matter.
    pub(crate) fn resolve(
        &self,
        receiver: &Ty<'p>,
        name: &str,
        tests: impl FnOnce() -> Tests,
    ) -> Option<Member> {
        self.members(receiver, name, tests).first().copied()
    }

    /// The declaration that every such receiver has, or else all that it may have, the likeliest first.
    pub(crate) fn members(
        &self,
        receiver: &Ty<'p>,
        name: &str,
        tests: impl FnOnce() -> Tests,
    ) -> SmallVec<[Member; 1]> {
        let hierarchy = &self.index.hierarchy;
        if let Ty::Declared(id, _) = receiver
            && !hierarchy.is_abstract(*id)
            && let Some(member) = hierarchy.member(*id, name)
        {
            return [member].into();
        }
        let tests = tests();
        let all = self.heads(receiver);
        let mut live: Vec<_> = all
            .iter()
            .filter(|it| !self.is_ruled_out(it, &tests))
            .collect();
        if live.is_empty() {
            live = all.iter().collect();
        }
        let narrowed: Vec<_> = live
            .into_iter()
            .map(|it| self.narrowed(it, &tests))
            .collect();
        if let Some(member) = self.shared_member(&narrowed, name) {
            return [member].into();
        }
        let heads = narrowed.iter().flatten();
        let below = heads.flat_map(|&head| hierarchy.descendants(head));
        let possible = below.filter(|&id| !self.is_ruled_out(&[id], &tests));
        let members: IndexSet<_> = possible
            .filter_map(|id| hierarchy.member(id, name))
            .collect();
        let mut members = SmallVec::from_iter(members);
        members.sort_by_cached_key(|&member| hierarchy.ancestors(hierarchy.owner(member)).count());
        members
    }

    /// The cases of a type that fix some of its type arguments, as `Nil` does for `List`.
    pub(crate) fn less_generic_cases(&self, id: TypeId) -> impl Iterator<Item = TypeId> + use<'p> {
        let index = self.index;
        let count = move |id| index.declaration(id).type_parameters.len();
        let cases = (count(id) > 0).then(|| index.hierarchy.cases(id));
        cases
            .into_iter()
            .flatten()
            .filter(move |&case| count(case) < count(id))
    }

    /// The less generic case that a value of this type is, if the tests show that.
    pub(crate) fn as_less_generic_case(
        &self,
        ty: &Ty<'p>,
        tests: impl FnOnce() -> Tests,
    ) -> Option<Ty<'p>> {
        let &Ty::Declared(id, _) = ty else {
            return None;
        };
        self.less_generic_cases(id).next()?;
        let known = self.narrowed(&smallvec::smallvec![id], &tests());
        let case = self
            .less_generic_cases(id)
            .find(|case| known.contains(case))?;
        Some(Ty::Declared(case, self.view(ty, case)?))
    }

    /// For each alternative of a type that is an object, the declared types that it belongs to.
    pub(crate) fn heads(&self, ty: &Ty<'p>) -> Vec<Heads> {
        match ty {
            _ if !self.step() => Vec::new(),
            Ty::Declared(id, _) => vec![smallvec::smallvec![*id]],
            Ty::Parameter(parameter) => self.heads(&self.upper_bound(*parameter)),
            Ty::Refined(_) | Ty::Union(_) => ty.parts().flat_map(|it| self.heads(it)).collect(),
            Ty::Intersection(parts) => {
                let all: Heads = parts
                    .iter()
                    .flat_map(|it| self.heads(it))
                    .flatten()
                    .collect();
                if all.is_empty() {
                    Vec::new()
                } else {
                    vec![all]
                }
            }
            _ => Vec::new(),
        }
    }

    fn is_ruled_out(&self, heads: &[TypeId], tests: &Tests) -> bool {
        let hierarchy = &self.index.hierarchy;
        heads.iter().any(|&head| {
            hierarchy
                .ancestors(head)
                .any(|it| tests.failed.contains(&it))
                || (!hierarchy.is_abstract(head)
                    && tests
                        .passed
                        .iter()
                        .any(|&passed| !hierarchy.extends(head, passed)))
        })
    }

    /// Adds the passed tests, and the case of a datatype that alone is left.
    fn narrowed(&self, heads: &Heads, tests: &Tests) -> Heads {
        let mut known: Heads = heads.iter().chain(&tests.passed).copied().collect();
        for id in known
            .clone()
            .into_iter()
            .filter(|_| !tests.failed.is_empty())
        {
            if self.index.declaration(id).kind == ircorne::TypeKind::Datatype {
                let mut left = self
                    .index
                    .hierarchy
                    .cases(id)
                    .filter(|&it| !self.is_ruled_out(&[it], tests));
                if let (Some(case), None) = (left.next(), left.next()) {
                    known.push(case);
                }
            }
        }
        known
    }

    /// The most specific declaration of `name` that every alternative has.
    fn shared_member(&self, alternatives: &[Heads], name: &str) -> Option<Member> {
        let hierarchy = &self.index.hierarchy;
        let declarations = alternatives
            .first()?
            .iter()
            .flat_map(|&it| hierarchy.declarations(it, name));
        hierarchy.most_specific(declarations.filter(|&member| {
            let has_it = |&head: &TypeId| hierarchy.extends(head, hierarchy.owner(member));
            alternatives.iter().all(|heads| heads.iter().any(has_it))
        }))
    }
}
