//! Closures: their bodies, their calls, and their use as predicates.

use ircorne::{Closure, ValueId};
use ranger_smt::{Node, Sort, Term};

use super::control::Frame;
use super::{Meaning, Role, Val, Walker};
use crate::shapes::Site;
use crate::types::Ty;
use crate::{codes, explain};

/// How many φs and named terms a summary may unfold.
const MOST_UNFOLDINGS: usize = 64;

/// How many terms a summary may have. A closure that calls another twice doubles its summary.
const LARGEST_SUMMARY: usize = 512;

/// What a pure closure literal returns, as terms over its parameters.
pub(super) struct Summary {
    /// The payload and the tag of each parameter.
    parameters: Vec<[Term; 2]>,
    result: [Term; 2],
}

impl<'p> Walker<'p> {
    /// Checks the body where the closure is created. The facts there are about values that never
    /// change, so they still hold when it is called.
    pub(super) fn closure(&mut self, id: ValueId, closure: &'p Closure) -> Val<'p> {
        let (origin, mark) = (self.origin, self.ledger.paths.mark());
        let parameters = closure.parameters.iter();
        let types: Vec<_> = parameters
            .map(|it| self.declared_or_inferred(it.value, it.declared.as_ref()))
            .collect();
        let result = self.inferred_type(Site::Result(id), || "the result of this closure".into());
        let first_parameter = self.ledger.terms.len();
        let values: Vec<_> = types.iter().map(|ty| self.unconstrained(ty)).collect();
        let first_local = self.ledger.terms.len();
        for ((parameter, value), ty) in closure.parameters.iter().zip(&values).zip(&types) {
            self.assume_type(value, ty);
            self.define(parameter.value, value.clone());
        }
        let inner = Frame {
            is_closure: true,
            ..Frame::new(result.clone(), closure.pure)
        };
        let outer = std::mem::replace(&mut self.frame, inner);
        self.block(closure.body);
        let inner = std::mem::replace(&mut self.frame, outer);
        self.ledger.paths.back_to(mark);
        self.origin = origin;
        let pure = closure.pure || !inner.has_effect;
        let value = self.unconstrained(&Ty::function(pure, types, result));
        if let Some(result) = self.summarise(&inner, first_local).filter(|result| {
            !inner.has_effect && self.calls_only_older_closures(result, first_parameter)
        }) {
            let parameters = values
                .iter()
                .map(|value| [value.payload, value.tag])
                .collect();
            self.summaries
                .insert(value.payload, Summary { parameters, result });
        }
        value
    }

    /// A summary defines its closure even for calls that never return. That has a solution only if
    /// no closure is defined by way of itself, as one could be that is passed to its own body.
    fn calls_only_older_closures(&self, summary: &[Term], first_parameter: usize) -> bool {
        let terms = &self.ledger.terms;
        terms.subterms(summary, |_| true).into_iter().all(|term| {
            let Node::Apply(symbol, arguments) = terms.node(term) else {
                return true;
            };
            let signature = self.record.symbols.signature(*symbol);
            signature.is_some_and(|it| it.meaning != Meaning::ClosureCall)
                || arguments.first().is_some_and(|callee| {
                    matches!(terms.node(*callee), Node::Variable(_))
                        && callee.index() < first_parameter
                })
        })
    }

    /// The returned payload and tag, if they can be written without the body's own variables.
    fn summarise(&mut self, frame: &Frame<'p>, first_local: usize) -> Option<[Term; 2]> {
        let returns = frame.returns.as_ref().filter(|it| !it.is_empty())?;
        let [payloads, tags] = [|it: &Val| it.payload, |it: &Val| it.tag].map(|part| {
            let mut term = self.choice(
                returns
                    .iter()
                    .map(|(taken, value)| (*taken, part(value)))
                    .collect(),
            );
            for _ in 0..MOST_UNFOLDINGS {
                if self.ledger.terms.subterms(&[term], |_| true).len() > LARGEST_SUMMARY {
                    break;
                }
                let newest = self.ledger.terms.newest_variable(term);
                let Some(local) = newest.filter(|it| it.index() >= first_local) else {
                    return Some(term);
                };
                term = self
                    .ledger
                    .terms
                    .substitute(term, &[(local, *self.definitions.get(&local)?)]);
            }
            None
        });
        Some([payloads?, tags?])
    }

    pub(super) fn call_closure(
        &mut self,
        closure: ValueId,
        arguments: &[ValueId],
    ) -> Option<Val<'p>> {
        let callee = self.subject(closure);
        let Some(function) = self.typing.as_function(&callee.value.ty) else {
            return Some(self.not_callable(&callee.value.ty));
        };
        if !function.pure {
            self.effect(|| "call a closure that is not pure".into());
        }
        self.has_arity("the closure", function.parameters.len(), arguments.len())
            .then_some(())?;
        let mut operands = vec![callee.value.clone()];
        self.require_type(callee, &Ty::Function(function.clone()), Role::Callee);
        for (position, (&argument, ty)) in arguments.iter().zip(&function.parameters).enumerate() {
            let subject = self.subject(argument);
            operands.push(subject.value.clone());
            self.require_type(subject, ty, Role::ClosureArgument(position));
        }
        let ty = &function.result;
        if !function.pure {
            return Some(self.fresh(ty));
        }
        let value = self.closure_result(&operands, ty);
        self.learn_class(&value);
        Some(self.obtained(value, ty))
    }

    /// The terms of a call of a pure closure, the first operand. A literal is substituted.
    pub(super) fn closure_result(&mut self, operands: &[Val<'p>], ty: &Ty<'p>) -> Val<'p> {
        let summary = self.summaries.get(&operands[0].payload);
        let Some(summary) = summary.filter(|it| it.parameters.len() + 1 == operands.len()) else {
            if self.needs_new_value((true, true), operands, ty) {
                return self.unconstrained(&Ty::TOP).seen_as(ty);
            }
            let operands: Vec<_> = operands
                .iter()
                .enumerate()
                .map(|(at, it)| (it, at > 0))
                .collect();
            return self
                .application(Meaning::ClosureCall, &operands, None)
                .seen_as(ty);
        };
        let (parameters, result) = (summary.parameters.clone(), summary.result);
        let mut replacements = Vec::new();
        for (parameter, argument) in parameters.into_iter().zip(&operands[1..]) {
            for (key, term) in parameter.into_iter().zip([argument.payload, argument.tag]) {
                if self.ledger.terms.as_int(key).is_none() {
                    replacements.push((key, self.in_sort(term, self.ledger.terms.sort(key))));
                }
            }
        }
        let [payload, tag] = result.map(|term| self.ledger.terms.substitute(term, &replacements));
        debug_assert_eq!(self.ledger.terms.sort(tag), Sort::Int);
        Val {
            payload,
            tag,
            ty: ty.stripped(),
            exists: Term::TRUE,
        }
    }

    pub(super) fn not_callable(&mut self, ty: &Ty<'p>) -> Val<'p> {
        if !matches!(ty, Ty::Error) {
            let message = format!(
                "a value of type `{}` cannot be called",
                explain::shape(&self.typing, ty)
            );
            self.error(&codes::TYPE_MISMATCH, message);
        }
        self.unconstrained(&Ty::Error)
    }
}
