//! What is known of a value that has a type.

use ircorne::{Primitive, Type, TypeId, TypeKind};
use ranger_smt::{Sort, Term};

use super::{Meaning, Scope, Val, Walker};
use crate::solve::Ledger;
use crate::types::{Kind, Refinement, Ty};

/// Starts the site of an inferred refinement, about a payload and a tag.
pub(super) fn element_site(ledger: &mut Ledger) -> usize {
    let [payload, tag] = [Sort::Int; 2].map(|sort| ledger.terms.variable(sort));
    ledger.add_site(vec![payload, tag], vec![tag])
}

impl<'p> Walker<'p> {
    /// A formula that holds of every value of a type.
    ///
    /// It says nothing of type arguments: an `Array[[0 ..< n]]` may be empty, so it does not give `n > 0`.
    pub(super) fn membership(&mut self, value: &Val<'p>, ty: &Ty<'p>) -> Term {
        match ty {
            _ if !self.typing.step() => Term::TRUE,
            Ty::Refined(refined) => {
                let base = self.membership(value, &refined.0);
                let refinement = match refined.1 {
                    Refinement::Inferred(site) => {
                        let values = vec![self.number(value), value.tag];
                        self.ledger.outline.sites[site].reads.push(values.clone());
                        self.ledger.flag(site, values)
                    }
                    // What the predicate teaches holds only of a value of the base type.
                    ref written => self.supposing(base, |walker| {
                        walker.satisfies(&value.seen_as(&refined.0), written)
                    }),
                };
                self.ledger.terms.and(base, refinement)
            }
            Ty::Union(members) => {
                // The value need not belong to the alternative whose predicate is being read.
                let value = Val {
                    exists: Term::FALSE,
                    ..value.clone()
                };
                let cases: Vec<_> = members
                    .iter()
                    .map(|member| self.membership(&value, member))
                    .collect();
                self.ledger.terms.any(cases)
            }
            Ty::Intersection(parts) => {
                let parts: Vec<_> = parts
                    .iter()
                    .map(|part| self.membership(value, part))
                    .collect();
                self.ledger.terms.all(parts)
            }
            Ty::Parameter(parameter) => {
                self.membership(value, &self.typing.upper_bound(*parameter))
            }
            Ty::Primitive(primitive) => self.is_primitive(value, *primitive),
            // A class that extends nothing is told from others only where it meets them in a union.
            Ty::Declared(id, _) if value.exists != Term::FALSE && self.stands_alone(*id) => {
                self.has_kind(value, Kind::Object)
            }
            Ty::Declared(id, _) => self.has_class(value, *id),
            Ty::Function(_) => self.has_kind(value, Kind::Closure),
            Ty::Null => self.has_kind(value, Kind::Null),
            Ty::Any => self.is_not_null(value),
            Ty::Nothing => Term::FALSE,
            Ty::Unit | Ty::Cell(_) | Ty::Unknown(_) | Ty::Error => Term::TRUE,
        }
    }

    fn stands_alone(&self, id: TypeId) -> bool {
        let declaration = self.typing.index.declaration(id);
        declaration.supertypes.is_empty() && declaration.kind != TypeKind::Datatype
    }

    fn is_primitive(&mut self, value: &Val<'p>, primitive: Primitive) -> Term {
        let kind = self.has_kind(value, primitive.into());
        let domain = match (primitive, self.ledger.terms.sort(value.payload)) {
            (Primitive::Int, Sort::Int) => self.fits(value.payload),
            (Primitive::Bool, Sort::Int) => {
                let terms = &mut self.ledger.terms;
                let bounds = [
                    terms.le(Term::ZERO, value.payload),
                    terms.le(value.payload, Term::ONE),
                ];
                terms.all(bounds)
            }
            _ => Term::TRUE,
        };
        self.ledger.terms.and(kind, domain)
    }

    /// Whether a value is an instance of a declared type at run time, whatever its static type.
    ///
    /// A datatype has the cases of the program and no others. An interface may have more.
    pub(super) fn has_class(&mut self, value: &Val<'p>, id: TypeId) -> Term {
        let object = [self.number(value)];
        let class = self.apply(Meaning::Class, &object, Sort::Int);
        let index = self.typing.index;
        let cases =
            index
                .hierarchy
                .descendants(id)
                .map(|case| match index.declaration(case).kind {
                    TypeKind::Datatype => Term::FALSE,
                    kind if kind.is_abstract() => {
                        let implements = self.apply(Meaning::Implements(case), &object, Sort::Bool);
                        let is_foreign = self.ledger.terms.lt(class, Term::ZERO);
                        self.ledger.terms.and(is_foreign, implements)
                    }
                    _ => {
                        let number = self.ledger.terms.int(case.index());
                        self.ledger.terms.eq(class, number)
                    }
                });
        let cases: Vec<_> = cases.collect();
        let parts = [
            self.has_kind(value, Kind::Object),
            self.ledger.terms.any(cases),
        ];
        self.ledger.terms.all(parts)
    }

    /// Rule **refinement**: whether the bounds or the predicate of a type hold of a value.
    pub(super) fn satisfies(&mut self, value: &Val<'p>, refinement: &Refinement<'p>) -> Term {
        match refinement {
            Refinement::Written(Type::Refined(_, predicate), env) => {
                let holds = self.evaluate(predicate, &Scope::reading(env).about(value));
                self.truth(&holds)
            }
            Refinement::Written(
                Type::Range {
                    low,
                    high,
                    exclusive,
                },
                env,
            ) => {
                let number = self.number(value);
                let [low, high] = [low, high].map(|bound| {
                    let bound = self.evaluate(bound.as_ref()?, &Scope::reading(env));
                    Some(self.number(&bound))
                });
                let terms = &mut self.ledger.terms;
                let above = low.map_or(Term::TRUE, |low| terms.le(low, number));
                let below = high.map_or(Term::TRUE, |high| {
                    if *exclusive {
                        terms.lt(number, high)
                    } else {
                        terms.le(number, high)
                    }
                });
                terms.and(above, below)
            }
            // Neither provable nor informative.
            _ => self.ledger.terms.variable(Sort::Bool),
        }
    }
}
