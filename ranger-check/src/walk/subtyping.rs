//! Subtyping, as formulas that the solver decides under the facts in scope.
//!
//! A fresh variable in such a formula stands for any value, so the formulas may only be required,
//! never assumed.

use ircorne::{TypeId, Variance};
use ranger_smt::{Sort, Term};

use super::{Val, Walker};
use crate::solve::Edge;
use crate::types::{FunctionTy, Kind, Refinement, Ty};

impl<'p> Walker<'p> {
    /// A formula that implies that a value has a type.
    pub(crate) fn conforms(&mut self, value: &Val<'p>, target: &Ty<'p>) -> Term {
        match (&value.ty, target) {
            _ if !self.typing.step() => Term::FALSE,
            (Ty::Nothing, _) | (_, Ty::Unit) => Term::TRUE,
            (Ty::Error, _) | (_, Ty::Error) => {
                self.record.has_waived |= !self.is_only_asking;
                Term::TRUE
            }
            (source, _) if source.same(target) => Term::TRUE,
            (_, Ty::Refined(refined)) => self.sub_ref(value, &refined.0, &refined.1),
            (_, Ty::Intersection(parts)) => {
                self.for_all(parts.iter(), |walker, it| walker.conforms(value, it))
            }
            (Ty::Union(members), _) => self.conforms_in_each_case(value, members, target),
            _ => {
                let by_target = self.conforms_by_target(value, target);
                if by_target == Term::TRUE {
                    return by_target;
                }
                let by_source = self.conforms_by_source(value, target);
                self.ledger.terms.or(by_target, by_source)
            }
        }
    }

    /// The same as a question: it holds or not, and puts no demand on inference.
    pub(super) fn is_known_to_conform(&mut self, value: &Val<'p>, target: &Ty<'p>) -> Term {
        let was_only_asking = std::mem::replace(&mut self.is_only_asking, true);
        let formula = self.conforms(value, target);
        self.is_only_asking = was_only_asking;
        formula
    }

    /// A formula that implies that every value of `source` is one of `target`.
    pub(crate) fn subtype(&mut self, source: &Ty<'p>, target: &Ty<'p>) -> Term {
        if source.same(target) || matches!(source, Ty::Nothing) || matches!(target, Ty::Unit) {
            return Term::TRUE;
        }
        // One value for the whole union would not know which refinement goes with which member.
        if let Ty::Union(members) = source {
            return self.for_all(members.iter(), |walker, it| walker.subtype(it, target));
        }
        let mut value = self.unconstrained(source);
        if self.typing.kinds(source).admits(Kind::Object) {
            value.exists = self.ledger.terms.variable(Sort::Bool);
        }
        let is_member = self.membership(&value, source);
        let hypothesis = self.ledger.terms.and(value.exists, is_member);
        self.implication(hypothesis, |walker| walker.conforms(&value, target))
    }

    /// Rule **sub-ref**: the base types fit, and the predicate follows.
    fn sub_ref(&mut self, value: &Val<'p>, base: &Ty<'p>, refinement: &Refinement<'p>) -> Term {
        let has_base = self.conforms(value, base);
        if has_base == Term::FALSE {
            return has_base;
        }
        let holds = self.supposing(has_base, |walker| match *refinement {
            Refinement::Inferred(_) if walker.is_only_asking => Term::FALSE,
            Refinement::Inferred(site) => walker.constrain(site, value),
            _ => walker.satisfies(&value.seen_as(base), refinement),
        });
        self.ledger.terms.and(has_base, holds)
    }

    /// An inferred predicate holds because only guesses that hold here are kept.
    fn constrain(&mut self, site: usize, value: &Val<'p>) -> Term {
        let values = vec![self.number(value), value.tag];
        self.ledger.outline.sites[site].inputs.push(values.clone());
        let (path, hypothesis) = (self.ledger.paths.here(), self.hypothesis());
        // The hypotheses say what is stored, which is where guesses come from.
        self.ledger.outline.facts.push(hypothesis);
        (self.record.stores).push((self.ledger.edges.len(), self.origin));
        self.ledger.edges.push(Edge {
            site,
            path,
            hypothesis,
            values,
            is_back: false,
        });
        Term::TRUE
    }

    /// Each alternative of a union conforms, unless the facts rule it out. This is the smart cast.
    fn conforms_in_each_case(
        &mut self,
        value: &Val<'p>,
        members: &[Ty<'p>],
        target: &Ty<'p>,
    ) -> Term {
        let is_unambiguous = members.iter().filter(|it| !matches!(it, Ty::Null)).count() == 1;
        self.for_all(members, |walker, member| {
            let uncertain = Val {
                exists: Term::FALSE,
                ..value.seen_as(member)
            };
            let is_this_case = match member {
                Ty::Null => walker.has_kind(value, Kind::Null),
                _ if is_unambiguous => walker.is_not_null(value),
                _ => walker.membership(&uncertain, member),
            };
            // A type parameter may stand for a nullable type itself.
            let may_be_null =
                walker.typing.kinds(member).admits(Kind::Null) && !matches!(member, Ty::Null);
            let is_this_case = if may_be_null {
                Term::TRUE
            } else {
                is_this_case
            };
            let mut case = if is_unambiguous && !may_be_null {
                value.seen_as(member)
            } else {
                uncertain
            };
            if let Some(kind) = walker.typing.kinds(member).single() {
                case.tag = walker.tag(kind);
            }
            walker.implication(is_this_case, |walker| walker.conforms(&case, target))
        })
    }

    fn conforms_by_target(&mut self, value: &Val<'p>, target: &Ty<'p>) -> Term {
        match (&value.ty, target) {
            (_, Ty::Union(members)) => {
                self.for_any(members.iter(), |walker, it| walker.conforms(value, it))
            }
            (_, Ty::Any) => self.is_not_null(value),
            (_, Ty::Null) => self.has_kind(value, Kind::Null),
            (_, Ty::Primitive(primitive)) => self.has_kind(value, (*primitive).into()),
            (_, Ty::Parameter(parameter)) => {
                let lower = self.typing.parameters[*parameter as usize].lower.clone();
                lower.map_or(Term::FALSE, |lower| self.conforms(value, &lower))
            }
            (Ty::Declared(id, arguments), Ty::Declared(wanted, expected)) => {
                if let Some(found) = self.typing.upcast(*id, arguments, *wanted) {
                    let always = self.arguments_conform(*wanted, &found, expected);
                    if always == Term::TRUE {
                        return always;
                    }
                    let in_some_case = self.conforms_as_a_case(value, *id, target);
                    return self.ledger.terms.or(always, in_some_case);
                }
                self.for_any(
                    &self.typing.common_descendants(*id, *wanted),
                    |walker, &via| {
                        let is_instance = walker.has_class(value, via);
                        let found = walker.typing.downcast(*id, arguments, via);
                        let found =
                            found.and_then(|found| walker.typing.upcast(via, &found, *wanted));
                        let arguments_fit = walker.supposing(is_instance, |walker| match found {
                            Some(found) => walker.arguments_conform(*wanted, &found, expected),
                            None if expected.is_empty() => Term::TRUE,
                            None => Term::FALSE,
                        });
                        walker.ledger.terms.and(is_instance, arguments_fit)
                    },
                )
            }
            (Ty::Function(found), Ty::Function(expected)) => {
                self.function_conforms(found, expected)
            }
            (Ty::Cell(found), Ty::Cell(expected)) => self.equivalent(found, expected),
            _ => Term::FALSE,
        }
    }

    /// A `List[A]` that is known to be `Nil` is a list of anything.
    fn conforms_as_a_case(&mut self, value: &Val<'p>, id: TypeId, target: &Ty<'p>) -> Term {
        let cases: Vec<_> = self.typing.less_generic_cases(id).collect();
        self.for_any(cases, |walker, case| {
            let Some(arguments) = walker.typing.view(&value.ty, case) else {
                return Term::FALSE;
            };
            let is_instance = walker.has_class(value, case);
            let narrowed = value.seen_as(&Ty::Declared(case, arguments));
            let fits = walker.supposing(is_instance, |walker| {
                walker.is_known_to_conform(&narrowed, target)
            });
            walker.ledger.terms.and(is_instance, fits)
        })
    }

    /// A type parameter conforms by its bound, and an intersection by any of its parts.
    fn conforms_by_source(&mut self, value: &Val<'p>, target: &Ty<'p>) -> Term {
        match &value.ty {
            Ty::Parameter(parameter) => {
                self.conforms(&value.seen_as(&self.typing.upper_bound(*parameter)), target)
            }
            Ty::Intersection(parts) => self.for_any(parts.iter(), |walker, it| {
                walker.conforms(&value.seen_as(it), target)
            }),
            _ => Term::FALSE,
        }
    }

    pub(crate) fn arguments_conform(
        &mut self,
        id: TypeId,
        found: &[Ty<'p>],
        expected: &[Ty<'p>],
    ) -> Term {
        let parameters = self.typing.index.declaration(id).type_parameters.iter();
        self.for_all(
            parameters.zip(found.iter().zip(expected)),
            |walker, (parameter, (found, expected))| match parameter.variance {
                Variance::Covariant => walker.subtype(found, expected),
                Variance::Contravariant => walker.subtype(expected, found),
                Variance::Invariant => walker.equivalent(found, expected),
            },
        )
    }

    pub(crate) fn equivalent(&mut self, one: &Ty<'p>, other: &Ty<'p>) -> Term {
        self.for_all([(one, other), (other, one)], |walker, (from, to)| {
            walker.subtype(from, to)
        })
    }

    fn function_conforms(&mut self, found: &FunctionTy<'p>, expected: &FunctionTy<'p>) -> Term {
        if found.parameters.len() != expected.parameters.len() || (expected.pure && !found.pure) {
            return Term::FALSE;
        }
        let pairs = expected
            .parameters
            .iter()
            .zip(&found.parameters)
            .chain([(&found.result, &expected.result)]);
        self.for_all(pairs, |walker, (from, to)| walker.subtype(from, to))
    }

    fn implication(
        &mut self,
        hypothesis: Term,
        conclusion: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        if hypothesis == Term::FALSE {
            return Term::TRUE;
        }
        let conclusion = self.supposing(hypothesis, conclusion);
        self.ledger.terms.implies(hypothesis, conclusion)
    }

    pub(crate) fn for_all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut claim: impl FnMut(&mut Self, T) -> Term,
    ) -> Term {
        let claims: smallvec::SmallVec<[_; 4]> =
            items.into_iter().map(|item| claim(self, item)).collect();
        self.ledger.terms.all(claims)
    }

    /// Stops at the first claim that plainly holds, so that the rest constrain no inference.
    fn for_any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut claim: impl FnMut(&mut Self, T) -> Term,
    ) -> Term {
        let mut claims = Vec::new();
        for item in items {
            match claim(self, item) {
                Term::TRUE => return Term::TRUE,
                open => claims.push(open),
            }
        }
        self.ledger.terms.any(claims)
    }
}
