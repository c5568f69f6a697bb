//! Types that are yet to be found, and the bounds that the body puts on them.

use ircorne::Variance;

use crate::types::{Ty, Typing};

#[derive(Default)]
pub(super) struct Unknown<'p> {
    /// What an invariant position equates it with, refinements included.
    pub(super) exact: Option<Ty<'p>>,
    /// What flows into it: no union, unknown or refined type.
    pub(super) lower: Vec<Ty<'p>>,
    pub(super) upper: Vec<Ty<'p>>,
    /// Whether anything flows into it, if only `Nothing`.
    pub(super) is_fed: bool,
    /// Whether a decision was based on its bounds so far.
    is_observed: bool,
}

pub(super) struct Unknowns<'t, 'p> {
    pub(super) typing: &'t Typing<'p>,
    pub(super) all: Vec<Unknown<'p>>,
    /// Whether a decision was based on bounds that have grown since.
    is_stale: bool,
    /// Whether an unknown that nothing flows into is seen as its upper bound.
    pub(super) use_upper_bounds: bool,
}

impl<'t, 'p> Unknowns<'t, 'p> {
    pub(super) fn new(typing: &'t Typing<'p>) -> Self {
        Self {
            typing,
            all: Vec::new(),
            is_stale: false,
            use_upper_bounds: false,
        }
    }

    pub(super) fn fresh(&mut self) -> u32 {
        self.all.push(Unknown::default());
        (self.all.len() - 1) as u32
    }

    /// Whether the pass must be repeated. Starts the observations of the next one.
    pub(super) fn take_stale(&mut self) -> bool {
        self.all
            .iter_mut()
            .for_each(|unknown| unknown.is_observed = false);
        std::mem::take(&mut self.is_stale)
    }

    /// Whether a decision was based on an unknown that has only upper bounds.
    pub(super) fn has_starved_observation(&self) -> bool {
        let is_starved = |it: &Unknown| it.exact.is_none() && !it.is_fed && !it.upper.is_empty();
        self.all
            .iter()
            .any(|unknown| unknown.is_observed && is_starved(unknown))
    }

    /// What is known so far of the outermost form of a type.
    pub(super) fn observe(&mut self, ty: &Ty<'p>) -> Ty<'p> {
        match ty {
            Ty::Unknown(id) if self.typing.step() => {
                let unknown = &mut self.all[*id as usize];
                unknown.is_observed = true;
                match unknown.exact.clone() {
                    Some(exact) => self.observe(&exact),
                    None if unknown.is_fed || !self.use_upper_bounds => {
                        Ty::union(unknown.lower.iter().cloned())
                    }
                    None => self
                        .upper_bound(*id)
                        .map_or(Ty::Nothing, |it| it.stripped()),
                }
            }
            Ty::Refined(refined) => self.observe(&refined.0),
            Ty::Union(_) | Ty::Intersection(_) => ty.map(|part| self.observe(part)),
            _ => ty.clone(),
        }
    }

    /// Records that `source` is to be a subtype of `target`.
    pub(super) fn flow(&mut self, source: &Ty<'p>, target: &Ty<'p>) {
        if target.parts().next().is_none() && source.parts().next().is_none() {
            let is_unknown = |ty: &Ty| matches!(ty, Ty::Unknown(_));
            if !is_unknown(source) && !is_unknown(target) && !matches!(source, Ty::Parameter(_)) {
                return;
            }
        }
        match (source, target) {
            _ if source.same(target) || !self.typing.step() => {}
            (Ty::Refined(refined), _) => self.flow(&refined.0, target),
            (Ty::Union(members), _) => members.iter().for_each(|it| self.flow(it, target)),
            (Ty::Unknown(id), _) => self.add_upper(*id, target),
            (_, Ty::Refined(_) | Ty::Intersection(_)) => {
                target.parts().for_each(|it| self.flow(source, it))
            }
            (_, Ty::Unknown(id)) => self.add_lower(*id, source),
            (_, Ty::Union(members)) => {
                let fits = |member: &&Ty<'p>| self.has_the_form_of(source, &member.stripped());
                let is_open = |member: &&Ty<'p>| matches!(member.stripped(), Ty::Unknown(_));
                let members = || members.iter();
                if let Some(member) = members().find(fits).or_else(|| members().find(is_open)) {
                    self.flow(source, member);
                }
                members()
                    .filter(is_open)
                    .for_each(|member| self.flow(&Ty::Nothing, member));
            }
            (Ty::Nothing | Ty::Error, _) => target.parts().for_each(|part| self.mark_fed(part)),
            (_, Ty::Declared(id, targets)) => {
                let sources = self.typing.view(source, *id).unwrap_or_default();
                let parameters = &self.typing.index.declaration(*id).type_parameters;
                for (parameter, (source, target)) in
                    parameters.iter().zip(sources.iter().zip(&**targets))
                {
                    match parameter.variance {
                        Variance::Covariant => self.flow(source, target),
                        Variance::Contravariant => self.flow(target, source),
                        Variance::Invariant => self.unify(source, target),
                    }
                }
            }
            (_, Ty::Function(target)) => {
                let Some(source) = self.typing.as_function(source) else {
                    return;
                };
                for (source, target) in source.parameters.iter().zip(&target.parameters) {
                    self.flow(target, source);
                }
                self.flow(&source.result, &target.result);
            }
            (Ty::Cell(source), Ty::Cell(target)) => self.unify(source, target),
            _ => {}
        }
    }

    fn mark_fed(&mut self, ty: &Ty<'p>) {
        match ty {
            Ty::Unknown(_) => self.flow(&Ty::Nothing, ty),
            _ if self.typing.step() => ty.parts().for_each(|part| self.mark_fed(part)),
            _ => {}
        }
    }

    fn has_the_form_of(&self, source: &Ty<'p>, member: &Ty<'p>) -> bool {
        match member {
            Ty::Declared(id, _) => self.typing.view(source, *id).is_some(),
            Ty::Function(_) => self.typing.as_function(source).is_some(),
            _ => source.same(member),
        }
    }

    fn add_upper(&mut self, id: u32, target: &Ty<'p>) {
        let unknown = &mut self.all[id as usize];
        if let Some(exact) = unknown.exact.clone() {
            return self.flow(&exact, target);
        }
        // Only the latest are compared, to stay linear. A repeated bound does no harm.
        if unknown
            .upper
            .iter()
            .rev()
            .take(16)
            .any(|known| known.same(target))
        {
            return;
        }
        unknown.upper.push(target.clone());
        let fed = unknown.is_fed.then_some(Ty::Nothing);
        for source in unknown.lower.clone().into_iter().chain(fed) {
            self.flow(&source, target);
        }
    }

    fn add_lower(&mut self, id: u32, source: &Ty<'p>) {
        let unknown = &mut self.all[id as usize];
        if let Some(exact) = unknown.exact.clone() {
            return self.flow(source, &exact);
        }
        let is_nothing = matches!(source, Ty::Nothing);
        if (is_nothing && unknown.is_fed) || unknown.lower.iter().any(|known| known.same(source)) {
            return;
        }
        unknown.is_fed = true;
        let targets = unknown.upper.clone();
        if !is_nothing {
            let sibling = unknown
                .lower
                .iter()
                .find(|known| have_one_head(known, source))
                .cloned();
            self.is_stale |= unknown.is_observed;
            unknown.lower.push(source.clone());
            sibling.inspect(|sibling| self.align(sibling, source));
        }
        targets.iter().for_each(|target| self.flow(source, target));
    }

    /// Equates the parts of two types that cannot be widened when both meet in one variable.
    fn align(&mut self, one: &Ty<'p>, other: &Ty<'p>) {
        for (position, (left, right)) in one.parts().zip(other.parts()).enumerate() {
            let can_widen = match one {
                Ty::Declared(id, _) => {
                    let parameters = &self.typing.index.declaration(*id).type_parameters;
                    parameters[position].variance != Variance::Invariant
                }
                Ty::Function(function) => position == function.parameters.len(),
                _ => false,
            };
            if !can_widen {
                self.unify(left, right);
            }
        }
    }

    /// Records that two types are to be equivalent.
    pub(super) fn unify(&mut self, one: &Ty<'p>, other: &Ty<'p>) {
        let (one, other) = (self.shallow(one), self.shallow(other));
        match (&one, &other) {
            _ if one.same(&other) || !self.typing.step() => {}
            (Ty::Unknown(id), exact) | (exact, Ty::Unknown(id)) if !self.occurs(*id, exact) => {
                let unknown = &mut self.all[*id as usize];
                self.is_stale |= unknown.is_observed;
                unknown.exact = Some(exact.clone());
                let (lower, upper) = (unknown.lower.clone(), unknown.upper.clone());
                let fed = unknown.is_fed.then_some(Ty::Nothing);
                lower
                    .into_iter()
                    .chain(fed)
                    .for_each(|source| self.flow(&source, exact));
                upper.iter().for_each(|target| self.flow(exact, target));
            }
            _ if have_one_head(&one, &other) => {
                one.parts()
                    .zip(other.parts())
                    .for_each(|(left, right)| self.unify(left, right));
            }
            _ => {
                let without = |ty: &Ty<'p>, shared: &Ty<'p>| {
                    let is_shared = |it: &Ty<'p>| shared.alternatives().iter().any(|s| s.same(it));
                    Ty::union(
                        ty.alternatives()
                            .iter()
                            .filter(|it| !is_shared(it))
                            .cloned(),
                    )
                };
                let (left, right) = (without(&one, &other), without(&other, &one));
                if left.same(&one) || matches!(left, Ty::Nothing) || matches!(right, Ty::Nothing) {
                    self.flow(&one, &other);
                    self.flow(&other, &one);
                } else {
                    self.unify(&left, &right);
                }
            }
        }
    }

    /// The type, or what it is equated with.
    pub(super) fn shallow(&self, ty: &Ty<'p>) -> Ty<'p> {
        let mut ty = ty;
        while let Ty::Unknown(id) = ty
            && let Some(exact) = &self.all[*id as usize].exact
        {
            ty = exact;
        }
        ty.clone()
    }

    fn occurs(&self, id: u32, ty: &Ty<'p>) -> bool {
        match self.shallow(ty) {
            _ if !self.typing.step() => true,
            Ty::Unknown(other) => other == id,
            ty => ty.parts().any(|part| self.occurs(id, part)),
        }
    }
}

pub(super) fn have_one_head(one: &Ty, other: &Ty) -> bool {
    match (one, other) {
        (Ty::Declared(a, _), Ty::Declared(b, _)) => a == b,
        (Ty::Function(a), Ty::Function(b)) => a.parameters.len() == b.parameters.len(),
        (Ty::Cell(_), Ty::Cell(_)) => true,
        _ => false,
    }
}
