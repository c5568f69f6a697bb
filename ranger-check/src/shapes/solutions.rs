//! Picks a type for each unknown from its bounds.

use super::unknowns::{Unknowns, have_one_head};
use crate::types::{Refinement, Ty};

/// How deeply a solution may nest. A list that is stored into itself would go on for ever.
const DEEPEST: usize = 48;

impl<'p> Unknowns<'_, 'p> {
    /// The first type that an unknown flows into and that says something, through other unknowns.
    pub(super) fn upper_bound(&self, id: u32) -> Option<Ty<'p>> {
        let mut reached = indexmap::IndexSet::<_>::from([id]);
        let (mut next, mut fallback) = (0, None);
        while let Some(&current) = reached.get_index(next).filter(|_| self.typing.step()) {
            for target in &self.all[current as usize].upper {
                match self.shallow(target) {
                    Ty::Unknown(other) => drop(reached.insert(other)),
                    wide if wide
                        .alternatives()
                        .iter()
                        .any(|it| matches!(it, Ty::Any | Ty::Unit)) =>
                    {
                        fallback.get_or_insert(wide);
                    }
                    target => return Some(target),
                }
            }
            next += 1;
        }
        let sibling = reached
            .iter()
            .map(|&it| &self.all[it as usize])
            .find(|it| !it.lower.is_empty());
        sibling
            .map(|it| Ty::union(it.lower.iter().cloned()))
            .or(fallback)
    }

    /// What a use expects, where that is an unknown: its upper bound rather than what it is fed.
    pub(super) fn expectation(&self, ty: &Ty<'p>) -> Ty<'p> {
        match self.shallow(ty) {
            Ty::Unknown(id) => self.upper_bound(id).unwrap_or(Ty::Unknown(id)),
            ty => ty,
        }
    }

    pub(super) fn is_constrained(&self, id: u32) -> bool {
        let unknown = &self.all[id as usize];
        unknown.exact.is_some() || unknown.is_fed || self.upper_bound(id).is_some()
    }

    /// The type with its unknowns replaced. Where only bounds are known, it has a hole.
    pub(super) fn solve(&self, ty: &Ty<'p>) -> Ty<'p> {
        self.solve_within(ty, &mut Vec::new())
    }

    fn solve_within(&self, ty: &Ty<'p>, open: &mut Vec<u32>) -> Ty<'p> {
        let id = match self.shallow(ty) {
            _ if !self.typing.step() => return Ty::Error,
            Ty::Unknown(id) if open.contains(&id) || open.len() > DEEPEST => {
                return Ty::union([Ty::Any, Ty::Null]);
            }
            Ty::Unknown(id) => id,
            ty => return ty.map(|part| self.solve_within(part, open)),
        };
        open.push(id);
        let unknown = &self.all[id as usize];
        let base = if unknown.lower.is_empty() {
            let upper = self
                .upper_bound(id)
                .map(|upper| self.solve_within(&upper, open));
            upper.map_or(Ty::Nothing, |upper| upper.stripped())
        } else {
            self.join(
                unknown
                    .lower
                    .iter()
                    .map(|it| self.solve_within(it, open))
                    .collect(),
            )
        };
        open.pop();
        match base {
            Ty::Nothing | Ty::Null | Ty::Unit | Ty::Function(_) | Ty::Cell(_) => base,
            _ => base.refined(Refinement::Hole),
        }
    }

    /// The union of the types, with one alternative for each head.
    fn join(&self, types: Vec<Ty<'p>>) -> Ty<'p> {
        let mut joined: Vec<Ty<'p>> = Vec::new();
        for ty in types {
            let Some(known) = joined.iter_mut().find(|known| have_one_head(known, &ty)) else {
                joined.push(ty);
                continue;
            };
            *known = match (&*known, &ty) {
                (Ty::Declared(id, left), Ty::Declared(_, right)) => {
                    Ty::Declared(*id, self.typing.join_arguments(*id, left, right))
                }
                (Ty::Function(left), Ty::Function(right)) => {
                    let result = Ty::union([left.result.clone(), right.result.clone()]);
                    Ty::function(left.pure && right.pure, left.parameters.clone(), result)
                }
                _ => continue,
            };
        }
        joined
            .iter()
            .find(|ty| matches!(ty, Ty::Unit | Ty::Error))
            .cloned()
            .unwrap_or_else(|| Ty::union(joined))
    }
}
