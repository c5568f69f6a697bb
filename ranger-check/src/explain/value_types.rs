//! The type of a value at a point: its unrefined type, narrowed by the facts that hold there.

use ircorne::{Type, TypeId, ValueId};
use ranger_mono::guess::{Effort, guesses};
use ranger_smt::{Sort, Term};
use rustc_hash::FxHashMap;

use super::Explainer;
use super::bounds::{Range, Setting};
use super::syntax::each_bound_mut;
use crate::solve::Reach;
use crate::types::{Kind, Refinement, Ty};
use crate::walk::Val;
use crate::{Failure, ValueType};

/// How many subtypes and alternatives are tried for one value.
pub(super) const MOST_CASES: usize = 32;

impl<'p> Explainer<'_, 'p> {
    /// The type of each value where it is defined.
    pub(super) fn value_types(&mut self) -> Result<Vec<Option<ValueType>>, Failure> {
        self.bound_every_variable()?;
        let mut known = FxHashMap::default();
        let values = (0..self.walker.record.values.len()).map(ValueId::new);
        values.map(|id| self.value_type(id, &mut known)).collect()
    }

    /// Guessing went only as far as the requirements needed, so this asks about each variable.
    fn bound_every_variable(&mut self) -> Result<(), Failure> {
        let ledger = &mut *self.prover.ledger;
        let mut questions = Vec::new();
        for site in &ledger.outline.sites {
            for &variable in site.variables.iter().filter(|it| !site.opaque.contains(it)) {
                if ledger.terms.sort(variable) == Sort::Int {
                    questions.push(ledger.terms.le(Term::ZERO, variable));
                }
            }
        }
        let proposed = guesses(
            &mut ledger.terms,
            &ledger.outline,
            &questions,
            Effort::Needs,
        );
        self.prover.verify(proposed, Reach::Nearby).map(drop)
    }

    /// `known` has the types of copies that share a path, most of which are reads of variables.
    fn value_type(
        &mut self,
        id: ValueId,
        known: &mut FxHashMap<(ValueId, crate::solve::PathId), Type>,
    ) -> Result<Option<ValueType>, Failure> {
        let Some((value, path)) = self.defined(id).cloned() else {
            return Ok(None);
        };
        self.typing().refuel_for(1);
        let place = self.layout().definition(id).into();
        let key = (self.layout().root(id), path);
        let declared = self
            .analysed
            .and_then(|it| it.function.parameters.get(id.index()));
        let is_writable = |ty: &Type| {
            let mut all = true;
            each_bound_mut(&mut ty.clone(), &mut |it| {
                all &= self.scene(place).is_writable(it)
            });
            all
        };
        let ty = match (declared, known.get(&key).filter(|it| is_writable(it))) {
            (Some(parameter), _) => Some(parameter.ty.clone()),
            (_, Some(ty)) => Some(ty.clone()),
            _ => {
                let given = Vec::new();
                self.known_type(&value, &Setting { path, place, given }, Range::default())?
            }
        };
        Ok(ty.map(|ty| {
            known.insert(key, ty.clone());
            let text = self.scene(place).type_text(&ty);
            ValueType { text, ty }
        }))
    }

    /// What is known of a value, unless an error has left it without a type.
    pub(super) fn known_type(
        &mut self,
        value: &Val<'p>,
        setting: &Setting,
        preferred: Range,
    ) -> Result<Option<Type>, Failure> {
        let mut alternatives = Vec::new();
        for alternative in self.live_alternatives(value, setting)? {
            let mut setting = setting.clone();
            let is_this = self
                .reconsider(|walker| walker.may_be(value, &alternative))
                .0;
            setting.given.push(is_this);
            alternatives.push(match &alternative {
                it if it.same(&Ty::INT) => {
                    let range = self.range(value.payload, &setting, preferred)?;
                    Some(self.range_type(range, setting.place))
                }
                Ty::Declared(id, arguments) => {
                    let narrowed = self.narrowest(value, *id, arguments, &setting)?;
                    self.written_type(narrowed.as_ref().unwrap_or(&alternative), &setting)?
                }
                other => self.written_type(other, &setting)?,
            });
        }
        Ok(alternatives.into_iter().collect::<Option<_>>().map(union))
    }

    /// The members of a value's union that the facts leave. In dead code, that is all of them.
    fn live_alternatives(
        &mut self,
        value: &Val<'p>,
        setting: &Setting,
    ) -> Result<Vec<Ty<'p>>, Failure> {
        let all = value.ty.alternatives();
        let mut live = Vec::new();
        for alternative in all.iter().filter(|_| (2..=MOST_CASES).contains(&all.len())) {
            let is_this = self
                .reconsider(|walker| walker.may_be(value, alternative))
                .0;
            let is_another = self.terms_mut().not(is_this);
            if !self.proves(setting, is_another)? {
                live.push(alternative.clone());
            }
        }
        Ok(if live.is_empty() { all.to_vec() } else { live })
    }

    /// The most specific subtype of `id` that a value is known to be an instance of.
    fn narrowest(
        &mut self,
        value: &Val<'p>,
        id: TypeId,
        arguments: &std::rc::Rc<[Ty<'p>]>,
        setting: &Setting,
    ) -> Result<Option<Ty<'p>>, Failure> {
        let hierarchy = &self.typing().index.hierarchy;
        let mut narrowest = id;
        if !hierarchy.is_abstract(id) || self.proves(setting, Term::FALSE)? {
            return Ok(None);
        }
        for subtype in hierarchy.descendants(id).take(MOST_CASES) {
            if subtype != narrowest && hierarchy.extends(subtype, narrowest) {
                let is_instance = self
                    .reconsider(|walker| walker.class_test(value, subtype))
                    .0;
                if self.proves(setting, is_instance)? {
                    narrowest = subtype;
                }
            }
        }
        let arguments = self.typing().downcast(id, arguments, narrowest);
        Ok(arguments.map(|it| Ty::Declared(narrowest, it)))
    }

    /// A type of the checker as one of the IR, with a range for each refinement that was inferred.
    pub(super) fn written_type(
        &mut self,
        ty: &Ty<'p>,
        setting: &Setting,
    ) -> Result<Option<Type>, Failure> {
        if let Ty::Refined(refined) = ty {
            return match refined.1 {
                Refinement::Inferred(site) => self.inferred_type(&refined.0, site, setting),
                _ => Ok(self.scene(setting.place).reifier().ty(ty)),
            };
        }
        let parts = ty.parts().map(|part| self.written_type(part, setting));
        let Some(mut parts) = parts.collect::<Result<Option<Vec<_>>, _>>()? else {
            return Ok(None);
        };
        Ok(match ty {
            Ty::Declared(id, _) => Some(Type::declared(*id, parts)),
            Ty::Union(_) => Some(union(parts)),
            Ty::Intersection(_) => Some(Type::Intersection(parts)),
            Ty::Cell(_) => parts.pop(),
            Ty::Function(function) => parts.pop().map(|result| Type::Function {
                pure: function.pure,
                parameters: parts,
                result: Box::new(result),
            }),
            _ => self.scene(setting.place).reifier().ty(ty),
        })
    }

    /// The value that the invariants of an inferred refinement are about.
    pub(super) fn element(&self, base: &Ty<'p>, site: usize) -> Val<'p> {
        let variables = &self.prover.ledger.outline.sites[site].variables;
        Val {
            payload: variables[0],
            tag: variables[1],
            ty: base.stripped(),
            exists: Term::TRUE,
        }
    }

    fn inferred_type(
        &mut self,
        base: &Ty<'p>,
        site: usize,
        setting: &Setting,
    ) -> Result<Option<Type>, Failure> {
        if !self.typing().kinds(base).admits(Kind::Int) || self.prover.invariants[site].is_empty() {
            return self.written_type(base, setting);
        }
        let element = self.element(base, site);
        let mut setting = setting.clone();
        setting.given.extend(&self.prover.invariants[site]);
        setting
            .given
            .push(self.reconsider(|walker| walker.may_be(&element, base)).0);
        self.known_type(&element, &setting, Range::default())
    }
}

/// A union with `Null` last, which is written `T?`.
pub(super) fn union(mut members: Vec<Type>) -> Type {
    members.sort_by_key(|it| *it == Type::Null);
    match members.len() {
        0 => Type::Nothing,
        1 => members.swap_remove(0),
        _ => Type::Union(members),
    }
}
