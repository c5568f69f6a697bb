//! From the solver's terms back to expressions over the values of the function.

use ircorne::{
    BinaryOp, Callee, Constant, Expr, ExprKind, FieldId, FunctionId, Integer, TypeId, UnaryOp,
};
use ranger_smt::{Linear, Node, Sort, Term};

use super::names::Scene;
use super::syntax::{Sum, joined, null, unary};
use crate::index::Member;
use crate::types::{Env, Kind, Tests, Ty};
use crate::walk::{Meaning, Part, Signature};

/// How many terms one expression is made from. Terms are shared, so a small one can be a huge tree.
const MOST_TERMS: usize = 96;

impl<'p> Scene<'_, '_, 'p> {
    /// An expression that has the value of a number or a formula, if the IR has one.
    pub(super) fn expression(&self, term: Term) -> Option<Expr> {
        self.render(term, &mut { MOST_TERMS })
    }

    /// Whether a term has an expression that could be written here.
    pub(super) fn can_write(&self, term: Term) -> bool {
        self.expression(term)
            .is_some_and(|it| self.is_writable(&it))
    }

    fn render(&self, term: Term, budget: &mut usize) -> Option<Expr> {
        *budget = budget.checked_sub(1)?;
        let built = self.structure(term, budget);
        let held = self.layout.holder(term, self.place.at).map(Expr::from);
        let is_writable =
            |expr: &Option<Expr>| expr.as_ref().is_some_and(|it| self.is_writable(it));
        let is_object = built
            .as_ref()
            .is_some_and(|it| matches!(it.kind, ExprKind::Object(_)));
        if built.is_none() || ((is_object || !is_writable(&built)) && is_writable(&held)) {
            held
        } else {
            built
        }
    }

    fn structure(&self, term: Term, budget: &mut usize) -> Option<Expr> {
        let mut join = |op, operands: &[Term]| {
            let operands = operands.iter().map(|&it| self.render(it, budget));
            joined(op, operands.collect::<Option<Vec<_>>>()?)
        };
        let terms = self.explainer.terms();
        match *terms.node(term) {
            Node::Bool(truth) => Some(ExprKind::Constant(Constant::Bool(truth)).into()),
            Node::Variable(_) | Node::Ite(..) => None,
            Node::Apply(..) => self.application(term, Part::Payload(terms.sort(term)), budget),
            Node::Linear(ref linear) => Some(self.sum(linear, budget)?.written()),
            Node::Product(left, right) => join(BinaryOp::Multiply, &[left, right]),
            Node::Quotient(left, right) => join(BinaryOp::Divide, &[left, right]),
            Node::Remainder(left, right) => join(BinaryOp::Remainder, &[left, right]),
            Node::And(ref parts) => join(BinaryOp::And, parts),
            Node::Or(ref parts) => join(BinaryOp::Or, parts),
            // A truth value that a generic function returns is a number, which is positive or not.
            Node::NonPositive(it)
                if let [(leaf, ref factor)] = *terms.linear(it).leaves()
                    && self.type_of(leaf).is_some_and(|it| it.same(&Ty::BOOL)) =>
            {
                let truth = self.render(leaf, budget)?;
                Some(if factor.is_negative() {
                    truth
                } else {
                    unary(UnaryOp::Not, truth)
                })
            }
            Node::NonPositive(it) => Some(self.sum(&terms.linear(it), budget)?.at_most_zero()),
            Node::Zero(it) => self.equation(&terms.linear(it), true, budget),
            Node::Not(negated) => match *terms.node(negated) {
                Node::Zero(it) => self.equation(&terms.linear(it), false, budget),
                _ => Some(unary(UnaryOp::Not, self.render(negated, budget)?)),
            },
        }
    }

    fn sum(&self, linear: &Linear, budget: &mut usize) -> Option<Sum> {
        let parts = linear.leaves().iter().map(|(leaf, factor)| {
            self.is_number(*leaf).then_some(())?;
            Some((self.render(*leaf, budget)?, factor.clone()))
        });
        Some(Sum {
            parts: parts.collect::<Option<_>>()?,
            constant: linear.constant().clone(),
        })
    }

    /// That `linear` is zero, or that it is not. Objects, tags and classes are numbers too.
    fn equation(&self, linear: &Linear, holds: bool, budget: &mut usize) -> Option<Expr> {
        let op = |holds| {
            if holds {
                BinaryOp::Equal
            } else {
                BinaryOp::NotEqual
            }
        };
        let single_kind = |term| self.explainer.typing().kinds(&self.type_of(term)?).single();
        let constant = (-linear.constant()).to_i64();
        match *linear.leaves() {
            [(leaf, _)] if let Some(object) = self.object_of_class(leaf) => {
                let id = TypeId::new(usize::try_from(constant?).ok()?);
                let test = ExprKind::Is(Box::new(self.render(object, budget)?), id).into();
                Some(if holds {
                    test
                } else {
                    unary(UnaryOp::Not, test)
                })
            }
            [(leaf, _)] if let Some((value, ty)) = self.tagged(leaf, budget) => {
                let other = self.explainer.typing().kinds(&ty).without_null().single();
                let is_null = constant? == Kind::Null as i64;
                (is_null || constant? == other? as i64)
                    .then(|| value.binary(op(holds == is_null), null()))
            }
            [(leaf, _)] if single_kind(leaf) == Some(Kind::Char) => {
                let character = char::from_u32(constant?.try_into().ok()?)?;
                let character = ExprKind::Constant(Constant::Char(character));
                Some(self.render(leaf, budget)?.binary(op(holds), character))
            }
            [(one, _), (other, ref factor)]
                if constant == Some(0)
                    && *factor == Integer::from(-1)
                    && single_kind(one).is_some_and(|it| it != Kind::Int)
                    && single_kind(one) == single_kind(other) =>
            {
                let one = self.render(one, budget)?;
                Some(self.render(other, budget)?.binary(op(holds), one))
            }
            _ => Some(self.sum(linear, budget)?.compared_with_zero(op(holds))),
        }
    }

    fn signature(&self, term: Term) -> Option<(&Signature<'p>, &[Term])> {
        let Node::Apply(symbol, arguments) = self.explainer.terms().node(term) else {
            return None;
        };
        Some((
            self.explainer.walker.record.symbols.signature(*symbol)?,
            arguments,
        ))
    }

    /// The object whose class a term is.
    pub(super) fn object_of_class(&self, term: Term) -> Option<Term> {
        let (signature, arguments) = self.signature(term)?;
        (signature.meaning == Meaning::Class).then(|| arguments[0])
    }

    /// The value whose tag a term is, with its type.
    fn tagged(&self, tag: Term, budget: &mut usize) -> Option<(Expr, Ty<'p>)> {
        match self.layout.tag_holder(tag, self.place.at) {
            Some(value) => Some((value.into(), self.explainer.defined(value)?.0.ty.clone())),
            None => Some((
                self.application(tag, Part::Tag, budget)?,
                self.result_type(tag)?,
            )),
        }
    }

    fn application(&self, term: Term, part: Part, budget: &mut usize) -> Option<Expr> {
        let (signature, arguments) = self.signature(term).filter(|it| it.0.result == part)?;
        let mut arguments = arguments.iter().copied();
        let mut operands = Vec::new();
        for (position, &is_tagged) in signature.tagged.iter().enumerate() {
            let payload = arguments.next()?;
            let tag = if is_tagged { arguments.next() } else { None };
            operands.push(self.operand(term, position, payload, tag, budget)?);
        }
        let first = |operands: &mut Vec<Expr>| Box::new(operands.remove(0));
        let callee = match signature.meaning {
            Meaning::Function(id) => Callee::Function(id),
            Meaning::Method(name) => Callee::Method(first(&mut operands), name.into()),
            Meaning::ClosureCall => Callee::Closure(first(&mut operands)),
            Meaning::Field(field) => {
                return Some(ExprKind::Field(first(&mut operands), field).into());
            }
            Meaning::Instance(id) => return Some(ExprKind::Object(id).into()),
            _ => return None,
        };
        Some(Expr::call(callee, operands))
    }

    /// An operand of a call. A literal payload is a number only if its tag or its parameter says so.
    fn operand(
        &self,
        call: Term,
        position: usize,
        payload: Term,
        tag: Option<Term>,
        budget: &mut usize,
    ) -> Option<Expr> {
        let terms = self.explainer.terms();
        if let Node::Ite(truth, Term::ONE, Term::ZERO) = *terms.node(payload) {
            return self.render(truth, budget);
        }
        let Some(number) = terms.as_int(payload) else {
            return self.render(payload, budget);
        };
        let is = |kind: Kind| match tag {
            Some(tag) => terms.as_int(tag) == Some(&Integer::from(kind as i32)),
            None => self.function(call).is_some_and(|id| {
                let ty = self.in_signature(id, |it| Some(&it.parameters.get(position)?.ty));
                ty.and_then(|ty| self.explainer.typing().kinds(&ty).single()) == Some(kind)
            }),
        };
        if is(Kind::String) {
            let symbols = &self.explainer.walker.record.symbols;
            let text = symbols.string_at(number.to_i64()?.try_into().ok()?)?;
            return Some(ExprKind::Constant(Constant::String(text.into())).into());
        }
        is(Kind::Int).then(|| Expr::int(number.clone()))
    }

    /// Whether a term is the payload of an `Int`, and of nothing else.
    pub(super) fn is_number(&self, term: Term) -> bool {
        let terms = self.explainer.terms();
        match terms.node(term) {
            Node::Variable(_) | Node::Apply(..) => self.type_of(term).is_some_and(|ty| {
                self.explainer.typing().kinds(&ty).without_null().single() == Some(Kind::Int)
            }),
            _ => terms.sort(term) == Sort::Int,
        }
    }

    /// Whether a formula reads the payload of something that may be `null`, and so has none.
    pub(super) fn reads_nullable(&self, formula: Term) -> bool {
        let may_be_null = |ty: Ty<'p>| self.explainer.typing().kinds(&ty).admits(Kind::Null);
        let parts = self.explainer.terms().subterms(&[formula], |_| true);
        let is_tag = |&it: &Term| {
            self.signature(it)
                .is_some_and(|it| it.0.result == Part::Tag)
        };
        let mut payloads = parts.into_iter().filter(|it| !is_tag(it));
        payloads.any(|it| self.type_of(it).is_some_and(may_be_null))
    }

    /// The unrefined type of the value whose payload a term is.
    pub(super) fn type_of(&self, term: Term) -> Option<Ty<'p>> {
        match self.layout.holder(term, self.place.at) {
            Some(value) => Some(self.explainer.defined(value)?.0.ty.clone()),
            None => self.result_type(term),
        }
    }

    fn result_type(&self, call: Term) -> Option<Ty<'p>> {
        let (signature, arguments) = self.signature(call)?;
        let typing = self.explainer.typing();
        let of_field = |field: FieldId| {
            let arguments = typing.view(&self.type_of(arguments[0])?, field.owner)?;
            let declared = &typing.index.declaration(field.owner).fields[field.index as usize];
            Some(typing.lower(&declared.ty, &Env::local(arguments)))
        };
        let ty = match signature.meaning {
            Meaning::Field(field) => of_field(field),
            Meaning::Method(_) if let Member::Accessor(field) = self.member(call)? => {
                of_field(field)
            }
            Meaning::ClosureCall => Some(
                typing
                    .as_function(&self.type_of(arguments[0])?)?
                    .result
                    .clone(),
            ),
            _ => self.in_signature(self.function(call)?, |it| Some(&it.result)),
        };
        ty.map(|ty| ty.stripped())
    }

    fn member(&self, call: Term) -> Option<Member> {
        let (signature, arguments) = self.signature(call)?;
        let Meaning::Method(name) = signature.meaning else {
            return None;
        };
        let receiver = self.type_of(arguments[0])?;
        (self.explainer.typing()).resolve(&receiver, name, Tests::default)
    }

    fn function(&self, call: Term) -> Option<FunctionId> {
        match (self.signature(call)?.0.meaning, self.member(call)) {
            (Meaning::Function(id), _) | (_, Some(Member::Method(id))) => Some(id),
            _ => None,
        }
    }

    /// A type in the signature of a function, whatever its type arguments are.
    fn in_signature(
        &self,
        id: FunctionId,
        pick: impl FnOnce(&'p ircorne::Function) -> Option<&'p ircorne::Type>,
    ) -> Option<Ty<'p>> {
        let typing = self.explainer.typing();
        let function = typing.index.function(id);
        let count =
            typing.index.inherited_type_parameters(function) + function.type_parameters.len();
        Some(typing.lower(pick(function)?, &Env::local(vec![Ty::TOP; count].into())))
    }
}
