//! Operators, in code and in types alike.

use ircorne::{BinaryOp, Primitive, UnaryOp};
use ranger_smt::{Node, Sort, Term};

use super::{Meaning, Role, Subject, Val, Walker};
use crate::codes;
use crate::types::{Ty, operand_type, operand_types, result_of_operator};

impl<'p> Walker<'p> {
    /// Rule **not**, and negation. With `is_checking`, the operand's type is required.
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: Subject<'p>,
        is_checking: bool,
    ) -> Val<'p> {
        let kinds = self.typing.kinds(&operand.value.ty);
        let (like, symbol) = match op {
            UnaryOp::Not => (BinaryOp::And, "!"),
            _ => (BinaryOp::Subtract, "-"),
        };
        let primitive = operand_type(like, kinds, kinds).unwrap_or(Primitive::Int);
        if !is_checking && self.may_be_misread(like, primitive, [&operand.value; 2]) {
            return self.unknown();
        }
        let term = self.in_sort(operand.value.payload, sort_of(primitive));
        if is_checking {
            self.require_type(operand, &Ty::Primitive(primitive), Role::Operand(symbol));
        }
        let payload = match primitive {
            Primitive::Double => Some(self.apply(Meaning::DoubleNegation, &[term], Sort::Int)),
            _ => self.ledger.terms.unary(op, term),
        };
        self.result(Ty::Primitive(primitive), payload)
    }

    /// Rules **arith**, **comparison**, **and** and **or**.
    ///
    /// The result is the operation itself as a term. That is more precise than the paper's
    /// intervals, and it is the flow condition ψ⁺ too, with ψ⁻ as its negation.
    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: Subject<'p>,
        right: Subject<'p>,
        is_checking: bool,
    ) -> Val<'p> {
        let kinds = [&left, &right].map(|operand| self.typing.kinds(&operand.value.ty));
        let Some(primitive) = operand_type(op, kinds[0], kinds[1]) else {
            self.twins.may_be_compared |= kinds.iter().all(|it| it.admits_references());
            let equal = self.equal(&left.value, &right.value);
            let payload = if op == BinaryOp::Equal {
                equal
            } else {
                self.ledger.terms.not(equal)
            };
            return self.of_type(Ty::BOOL, payload);
        };
        if !is_checking && self.may_be_misread(op, primitive, [&left.value, &right.value]) {
            return self.unknown();
        }
        let [a, b] = [&left, &right].map(|it| self.in_sort(it.value.payload, sort_of(primitive)));
        if is_checking {
            let (ty, mut is_misused) = (Ty::Primitive(primitive), false);
            for operand in [left, right.clone()] {
                is_misused |= matches!(operand.value.ty, Ty::Error)
                    || self.typing.exclude_each_other(&operand.value.ty, &ty);
                self.require_type(operand, &ty, Role::Operand(op.symbol()));
            }
            if is_misused {
                return self.unconstrained(&Ty::Error);
            }
            if primitive == Primitive::Int && matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
                let is_not_zero = self.ledger.terms.ne(b, Term::ZERO);
                self.require(is_not_zero, Role::Divisor, Some(right));
            }
        }
        let ty = result_of_operator(op, Some(primitive));
        let payload = match primitive {
            Primitive::Double => Some(self.double_operator(op, a, b, &ty)),
            Primitive::String => Some(self.concatenation(a, b)),
            _ => self
                .ledger
                .terms
                .binary(op, a, b)
                .map(|term| self.unless_enormous(term)),
        };
        self.result(ty, payload)
    }

    /// Whether an operator in a type may have been declared on another primitive than this one.
    /// The operands have their own types here, which need not be the declared ones.
    fn may_be_misread(&self, op: BinaryOp, primitive: Primitive, operands: [&Val<'p>; 2]) -> bool {
        let is_doubtful =
            |it: &&Val| it.exists != Term::TRUE && self.ledger.terms.as_int(it.tag).is_none();
        let kinds = operands.map(|it| self.typing.kinds(&it.ty));
        let fits = |&&choice: &&Primitive| {
            kinds
                .iter()
                .all(|it| it.is_empty() || it.admits(choice.into()))
        };
        let choices = operand_types(op);
        let is_usual = choices.first() == Some(&primitive);
        choices.iter().filter(fits).count() > 1 || (!is_usual && operands.iter().all(is_doubtful))
    }

    fn result(&mut self, ty: Ty<'p>, payload: Option<Term>) -> Val<'p> {
        let Some(payload) = payload else {
            self.error(&codes::INVALID_IR, "this operator is not supported");
            return self.unconstrained(&Ty::Error);
        };
        self.of_type(ty, payload)
    }

    /// A product of constants that is too large to work out becomes an unknown with its sign.
    fn unless_enormous(&mut self, term: Term) -> Term {
        let terms = &mut self.ledger.terms;
        let Node::Product(left, right) = *terms.node(term) else {
            return term;
        };
        let (Some(left), Some(right)) = (terms.as_int(left), terms.as_int(right)) else {
            return term;
        };
        if left.is_zero() || right.is_zero() {
            return Term::ZERO;
        }
        let is_negative = left.is_negative() != right.is_negative();
        let unknown = terms.variable(Sort::Int);
        let sign = if is_negative {
            terms.lt(unknown, Term::ZERO)
        } else {
            terms.gt(unknown, Term::ZERO)
        };
        self.learn(sign);
        unknown
    }

    /// Nothing is known of floating-point operators but that they are functions.
    fn double_operator(&mut self, op: BinaryOp, left: Term, right: Term, result: &Ty<'p>) -> Term {
        let (op, operands) = match op {
            BinaryOp::Greater => (BinaryOp::Less, [right, left]),
            BinaryOp::GreaterOrEqual => (BinaryOp::LessOrEqual, [right, left]),
            _ => (op, [left, right]),
        };
        let sort = if result.same(&Ty::BOOL) {
            Sort::Bool
        } else {
            Sort::Int
        };
        self.apply(Meaning::DoubleOperator(op), &operands, sort)
    }

    fn concatenation(&mut self, left: Term, right: Term) -> Term {
        let joined = self.apply(Meaning::Concatenation, &[left, right], Sort::Int);
        if let (Some(left), Some(right)) = (self.string_length(left), self.string_length(right)) {
            let terms = &mut self.ledger.terms;
            let (sum, signs) = (
                terms.add(left, right),
                [left, right].map(|it| terms.ge(it, Term::ZERO)),
            );
            self.learn_length(joined, sum);
            signs.into_iter().for_each(|fact| self.learn(fact));
        }
        joined
    }
}

fn sort_of(primitive: Primitive) -> Sort {
    if primitive == Primitive::Bool {
        Sort::Bool
    } else {
        Sort::Int
    }
}
