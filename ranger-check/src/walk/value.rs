//! Values as terms.

use ircorne::{Constant, Integer};
use ranger_smt::{Node, Sort, Term};

use super::{Meaning, Walker};
use crate::types::{Kind, Ty};

/// Larger terms get a name, so that what is built on them stays small.
const DEEPEST_TERM: u32 = 24;
const LONGEST_SUM: usize = 24;

/// A value of the program.
#[derive(Clone)]
pub(crate) struct Val<'p> {
    /// Which [`Kind`] of value it is. Where the type leaves no doubt, this is a constant.
    pub(crate) tag: Term,
    /// The number or the truth value, or else a number that identifies the value within its kind.
    pub(crate) payload: Term,
    /// Its type, without the refinements on the value itself: those are facts.
    pub(crate) ty: Ty<'p>,
    /// When it is a finished value of a run. Only then do its fields have their types.
    pub(crate) exists: Term,
}

impl<'p> Val<'p> {
    pub(crate) fn seen_as(&self, ty: &Ty<'p>) -> Self {
        Self {
            ty: ty.stripped(),
            ..self.clone()
        }
    }
}

impl<'p> Walker<'p> {
    pub(super) fn tag(&mut self, kind: Kind) -> Term {
        self.ledger.terms.int(kind as i32)
    }

    pub(super) fn has_kind(&mut self, value: &Val<'p>, kind: Kind) -> Term {
        let tag = self.tag(kind);
        if value.tag == tag {
            Term::TRUE
        } else {
            self.ledger.terms.eq(value.tag, tag)
        }
    }

    pub(super) fn is_not_null(&mut self, value: &Val<'p>) -> Term {
        let is_null = self.has_kind(value, Kind::Null);
        self.ledger.terms.not(is_null)
    }

    /// A value whose tag and payload come from `make`, where the type does not fix them.
    fn shaped(&mut self, ty: &Ty<'p>, make: impl FnMut(&mut Self, Part) -> Term) -> Val<'p> {
        self.of_kind(self.typing.kinds(ty).single(), make)
            .seen_as(ty)
    }

    /// The same for a value without a type yet, of one kind or of any.
    pub(super) fn of_kind(
        &mut self,
        kind: Option<Kind>,
        mut make: impl FnMut(&mut Self, Part) -> Term,
    ) -> Val<'p> {
        let payload = match kind {
            Some(Kind::Null) => Term::ZERO,
            Some(Kind::Bool) => make(self, Part::Payload(Sort::Bool)),
            _ => make(self, Part::Payload(Sort::Int)),
        };
        let tag = match kind {
            Some(kind) => self.tag(kind),
            None => make(self, Part::Tag),
        };
        Val {
            tag,
            payload,
            ty: Ty::TOP,
            exists: Term::TRUE,
        }
    }

    /// A new value of which not even its type is assumed yet.
    pub(crate) fn unconstrained(&mut self, ty: &Ty<'p>) -> Val<'p> {
        self.shaped(ty, |walker, part| walker.ledger.terms.variable(part.sort()))
    }

    /// A new value that is known to have a type.
    pub(crate) fn fresh(&mut self, ty: &Ty<'p>) -> Val<'p> {
        let value = self.unconstrained(ty);
        self.assume_type(&value, ty);
        value
    }

    pub(crate) fn assume_type(&mut self, value: &Val<'p>, ty: &Ty<'p>) {
        let fact = self.membership(value, ty);
        let fact = self.ledger.terms.implies(value.exists, fact);
        self.learn(fact);
    }

    pub(super) fn of_type(&mut self, ty: Ty<'p>, payload: Term) -> Val<'p> {
        self.shaped(&ty, |_, _| payload)
    }

    /// Rules **int-literal**, **bool-literal** and **unit-literal**: the term is the literal itself.
    pub(super) fn constant(&mut self, constant: &'p Constant) -> Val<'p> {
        let payload = match constant {
            Constant::Int(number) => self.ledger.terms.int(number.clone()),
            Constant::Bool(truth) => {
                if *truth {
                    Term::TRUE
                } else {
                    Term::FALSE
                }
            }
            Constant::Char(character) => self.ledger.terms.int(u32::from(*character)),
            Constant::Double(bits) => self.apply(Meaning::Double(*bits), &[], Sort::Int),
            Constant::String(text) => {
                let payload = self.record.symbols.string(&mut self.ledger.terms, text);
                let length = self.ledger.terms.int(Integer::from(text.chars().count()));
                self.learn_length(payload, length);
                payload
            }
            Constant::Null => Term::ZERO,
            Constant::Unit => return self.unit(),
            _ => return self.unconstrained(&Ty::TOP),
        };
        self.of_type(constant.into(), payload)
    }

    pub(super) fn unit(&mut self) -> Val<'p> {
        Val {
            tag: self.tag(Kind::Unit),
            payload: Term::ZERO,
            ty: Ty::Unit,
            exists: Term::TRUE,
        }
    }

    pub(super) fn string_length(&mut self, string: Term) -> Option<Term> {
        let function = self.typing.index.string_length?;
        Some(self.apply(Meaning::Function(function), &[string], Sort::Int))
    }

    pub(super) fn learn_length(&mut self, string: Term, length: Term) {
        if let Some(measured) = self.string_length(string) {
            let fact = self.ledger.terms.eq(measured, length);
            self.learn(fact);
        }
    }

    /// A payload in the given sort. `true` is the number 1 and `false` is 0.
    pub(super) fn in_sort(&mut self, payload: Term, sort: Sort) -> Term {
        let terms = &mut self.ledger.terms;
        match (terms.sort(payload), sort) {
            (Sort::Bool, Sort::Int) => terms.ite(payload, Term::ONE, Term::ZERO),
            (Sort::Int, Sort::Bool) => terms.gt(payload, Term::ZERO),
            _ => payload,
        }
    }

    pub(super) fn number(&mut self, value: &Val<'p>) -> Term {
        self.in_sort(value.payload, Sort::Int)
    }

    pub(crate) fn truth(&mut self, value: &Val<'p>) -> Term {
        self.in_sort(value.payload, Sort::Bool)
    }

    pub(super) fn equal_terms(&mut self, left: Term, right: Term) -> Term {
        let terms = &self.ledger.terms;
        let sort = if terms.sort(left) == terms.sort(right) {
            terms.sort(left)
        } else {
            Sort::Int
        };
        let [left, right] = [left, right].map(|term| self.in_sort(term, sort));
        self.ledger.terms.eq(left, right)
    }

    /// Whether `==` holds between two values.
    pub(super) fn equal(&mut self, left: &Val<'p>, right: &Val<'p>) -> Term {
        let same_kind = self.ledger.terms.eq(left.tag, right.tag);
        let has_one_value = [Kind::Null, Kind::Unit].map(|kind| self.tag(kind));
        if has_one_value.contains(&left.tag) || has_one_value.contains(&right.tag) {
            return same_kind;
        }
        let same_payload = self.equal_terms(left.payload, right.payload);
        self.ledger.terms.and(same_kind, same_payload)
    }

    /// The term, or a name for it if it is large.
    pub(super) fn keep_small(&mut self, term: Term) -> Term {
        let terms = &self.ledger.terms;
        let is_long =
            matches!(terms.node(term), Node::Linear(sum) if sum.leaves().len() > LONGEST_SUM);
        if is_long || terms.depth(term) > DEEPEST_TERM {
            self.name(term)
        } else {
            term
        }
    }

    /// A new variable that equals the term.
    pub(super) fn name(&mut self, term: Term) -> Term {
        let variable = self.ledger.terms.variable(self.ledger.terms.sort(term));
        let definition = self.ledger.terms.eq(variable, term);
        self.ledger.assume_again(definition);
        self.definitions.insert(variable, term);
        variable
    }

    /// Whether a number fits the integer width, if one is set.
    pub(super) fn fits(&mut self, number: Term) -> Term {
        let Some((least, greatest)) = self.overflow.map(|it| it.bounds()) else {
            return Term::TRUE;
        };
        let terms = &mut self.ledger.terms;
        let (least, greatest) = (terms.int(least), terms.int(greatest));
        let bounds = [terms.le(least, number), terms.le(number, greatest)];
        terms.all(bounds)
    }
}

/// One of the two terms of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Tag,
    Payload(Sort),
}

impl Part {
    pub(super) fn sort(self) -> Sort {
        match self {
            Self::Tag => Sort::Int,
            Self::Payload(sort) => sort,
        }
    }
}
