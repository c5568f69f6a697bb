//! Seeing a type as an instance of another declaration: upwards, downwards and by pattern.

use std::rc::Rc;

use ircorne::{TypeId, Variance};
use smallvec::SmallVec;

use super::{Env, FunctionTy, Ty, Typing, misuses};

type Arguments<'p> = Rc<[Ty<'p>]>;

impl<'p> Typing<'p> {
    /// The arguments that `id[arguments]` has as an instance of its ancestor.
    pub(crate) fn upcast(
        &self,
        mut id: TypeId,
        arguments: &Arguments<'p>,
        ancestor: TypeId,
    ) -> Option<Arguments<'p>> {
        let mut arguments = arguments.clone();
        while id != ancestor {
            let mut parents = self.index.declaration(id).supertypes.iter();
            let parent = parents.find(|it| self.index.hierarchy.extends(it.id, ancestor))?;
            let env = Env::local(arguments);
            arguments = parent
                .arguments
                .iter()
                .map(|it| self.lower(it, &env))
                .collect();
            id = parent.id;
        }
        Some(arguments)
    }

    /// The arguments that a value of `id[arguments]` has if it is an instance of `descendant`.
    ///
    /// A `Source[+T]` of `Any` may be a mutable `Cell[T]` of `Int`, so an argument is recovered
    /// only where the descendant varies as freely as the place that it is read from. And none is
    /// read from inside another type: if that has no values, it is the same for all arguments.
    pub(crate) fn downcast(
        &self,
        id: TypeId,
        arguments: &Arguments<'p>,
        descendant: TypeId,
    ) -> Option<Arguments<'p>> {
        let count = self.index.declaration(descendant).type_parameters.len();
        let patterns = self.upcast(descendant, &unknowns(count), id)?;
        let parameters = &self.index.declaration(id).type_parameters;
        let mut found = vec![None; count];
        for ((pattern, argument), parameter) in patterns.iter().zip(&**arguments).zip(parameters) {
            if let &Ty::Unknown(unknown) = pattern
                && self.may_vary(descendant, unknown, parameter.variance)
            {
                found[unknown as usize].get_or_insert_with(|| argument.clone());
            }
        }
        found.into_iter().collect()
    }

    fn may_vary(&self, id: TypeId, parameter: u32, position: Variance) -> bool {
        let declaration = self.index.declaration(id);
        let as_declared = |it: u32| declaration.type_parameters[it as usize].variance;
        let supposed = |it: u32| {
            if it == parameter {
                position
            } else {
                as_declared(it)
            }
        };
        position == Variance::Invariant
            || position == as_declared(parameter)
            || (!declaration.kind.is_abstract() && misuses(self.index, id, &supposed).is_empty())
    }

    /// The most general types whose instances belong to both `source` and `target`.
    pub(crate) fn common_descendants(
        &self,
        source: TypeId,
        target: TypeId,
    ) -> SmallVec<[TypeId; 2]> {
        let hierarchy = &self.index.hierarchy;
        let is_common = |id| hierarchy.extends(id, source) && hierarchy.extends(id, target);
        if is_common(target) {
            return smallvec::smallvec![target];
        }
        let is_topmost = |&id: &TypeId| {
            is_common(id)
                && !self
                    .index
                    .declaration(id)
                    .supertypes
                    .iter()
                    .any(|it| is_common(it.id))
        };
        hierarchy.descendants(source).filter(is_topmost).collect()
    }

    /// A proposal for the arguments of `ty` as an instance of `target`. Subtyping must confirm it.
    pub(crate) fn view(&self, ty: &Ty<'p>, target: TypeId) -> Option<Arguments<'p>> {
        match ty {
            _ if !self.step() => None,
            Ty::Declared(id, arguments) => self.upcast(*id, arguments, target).or_else(|| {
                let via = *self.common_descendants(*id, target).first()?;
                self.upcast(via, &self.downcast(*id, arguments, via)?, target)
            }),
            Ty::Refined(refined) => self.view(&refined.0, target),
            Ty::Parameter(parameter) => self.view(&self.upper_bound(*parameter), target),
            Ty::Intersection(parts) => parts.iter().find_map(|part| self.view(part, target)),
            Ty::Union(members) => (members
                .iter()
                .filter_map(|member| self.view(member, target)))
            .reduce(|left, right| self.join_arguments(target, &left, &right)),
            _ => None,
        }
    }

    /// The same, with arguments that only dead code can have where there is no proposal.
    pub(crate) fn view_or_nothing(&self, ty: &Ty<'p>, target: TypeId) -> Arguments<'p> {
        self.view(ty, target).unwrap_or_else(|| {
            let filler = if matches!(ty, Ty::Error) {
                Ty::Error
            } else {
                Ty::Nothing
            };
            vec![filler; self.index.declaration(target).type_parameters.len()].into()
        })
    }

    /// Arguments for `id` that are meant to admit the instances of both lists.
    pub(crate) fn join_arguments(
        &self,
        id: TypeId,
        left: &[Ty<'p>],
        right: &[Ty<'p>],
    ) -> Arguments<'p> {
        let parameters = self.index.declaration(id).type_parameters.iter();
        let joined = parameters
            .zip(left.iter().zip(right))
            .map(|(parameter, (left, right))| {
                let both = [left.clone(), right.clone()];
                match parameter.variance {
                    Variance::Covariant => Ty::union(both),
                    Variance::Contravariant => Ty::intersection(both),
                    Variance::Invariant => left.clone(),
                }
            });
        joined.collect()
    }

    /// A proposal for the function type of a callee. Subtyping must confirm it.
    pub(crate) fn as_function(&self, ty: &Ty<'p>) -> Option<Rc<FunctionTy<'p>>> {
        match ty {
            _ if !self.step() => None,
            Ty::Function(function) => Some(function.clone()),
            Ty::Parameter(parameter) => self.as_function(&self.upper_bound(*parameter)),
            Ty::Refined(_) | Ty::Union(_) | Ty::Intersection(_) => {
                ty.parts().find_map(|part| self.as_function(part))
            }
            _ => None,
        }
    }

    /// Proposes the unknowns of `pattern` from a type that is to be a subtype of it.
    pub(crate) fn match_pattern(
        &self,
        pattern: &Ty<'p>,
        actual: &Ty<'p>,
        found: &mut [Option<Ty<'p>>],
    ) {
        match pattern {
            _ if !self.step() => {}
            Ty::Unknown(unknown) => {
                if let Some(slot) = found.get_mut(*unknown as usize) {
                    *slot = Some(Ty::union(slot.take().into_iter().chain([actual.clone()])));
                }
            }
            Ty::Declared(id, patterns) => {
                for (pattern, actual) in patterns
                    .iter()
                    .zip(&*self.view(actual, *id).unwrap_or_default())
                {
                    self.match_pattern(pattern, actual, found);
                }
            }
            Ty::Union(members) => {
                let is_spoken_for = |ty: &&Ty<'p>| members.iter().any(|member| member.same(ty));
                let rest = actual.alternatives().iter().filter(|it| !is_spoken_for(it));
                let rest = Ty::union(rest.cloned());
                members
                    .iter()
                    .for_each(|member| self.match_pattern(member, &rest, found));
            }
            Ty::Function(_) => {
                let Some(function) = self.as_function(actual) else {
                    return;
                };
                for (pattern, actual) in pattern.parts().zip(Ty::Function(function).parts()) {
                    self.match_pattern(pattern, actual, found);
                }
            }
            _ => pattern
                .parts()
                .for_each(|part| self.match_pattern(part, actual, found)),
        }
    }
}

pub(super) fn unknowns<'p>(count: usize) -> Arguments<'p> {
    (0..).take(count).map(Ty::Unknown).collect()
}
