//! Evaluation of terms in a model, with functions that are tabulated as they are met.

use ircorne::Integer;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Node, Symbol, Term, Terms, Value};

/// An operation of which a solver may know only that it is a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Symbol(Symbol),
    Product,
    Quotient,
    Remainder,
}

/// A function with the values of its arguments.
pub(crate) type Call = (Function, SmallVec<[Value; 2]>);

/// Values of terms, each computed once.
#[derive(Default)]
pub(crate) struct Model {
    /// By term. The inner `None` is a value too large to compute.
    values: Vec<Option<Option<Value>>>,
    evaluated: Vec<Term>,
    table: FxHashMap<Call, Value>,
    pending: Vec<Term>,
}

impl Model {
    /// Forgets all values, in time proportional to their number.
    pub(crate) fn clear(&mut self, terms: &Terms) {
        for term in self.evaluated.drain(..) {
            self.values[term.index()] = None;
        }
        self.table.clear();
        if self.values.len() < terms.len() {
            self.values.resize(terms.len(), None);
        }
    }

    /// How many terms have been evaluated.
    pub(crate) fn size(&self) -> usize {
        self.evaluated.len()
    }

    /// Fixes the value of `term`, whatever its operands say.
    pub(crate) fn set(&mut self, term: Term, value: Option<Value>) {
        self.values[term.index()] = Some(value);
        self.evaluated.push(term);
    }

    fn get(&self, term: Term) -> Option<&Value> {
        self.values[term.index()].as_ref()?.as_ref()
    }

    /// The value of `root`. `choose` gives the value of a variable, and that of a function for
    /// arguments that it has not had before; whatever it says, the values are those of one model.
    pub(crate) fn evaluate(
        &mut self,
        terms: &Terms,
        root: Term,
        choose: &impl Fn(Term) -> Value,
    ) -> Option<&Value> {
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            if self.values[term.index()].is_none() {
                let waiting = self.pending.len();
                terms.children(term).for_each(|child| {
                    if self.values[child.index()].is_none() {
                        self.pending.push(child);
                    }
                });
                if self.pending.len() > waiting {
                    continue;
                }
                let value = terms.evaluate_node(term, |child| self.get(child), || None);
                let value = value.or_else(|| self.uninterpreted(terms, term, choose));
                self.set(term, value);
            }
            self.pending.pop();
        }
        self.get(root)
    }

    fn uninterpreted(
        &mut self,
        terms: &Terms,
        term: Term,
        choose: &impl Fn(Term) -> Value,
    ) -> Option<Value> {
        match terms.node(term) {
            Node::Variable(_) => Some(choose(term)),
            Node::Product(..) => None,
            _ => {
                let call = self.call(terms, term)?;
                Some(
                    self.table
                        .entry(call)
                        .or_insert_with(|| choose(term))
                        .clone(),
                )
            }
        }
    }

    /// The function that `term` applies, with the values of its evaluated operands.
    pub(crate) fn call(&self, terms: &Terms, term: Term) -> Option<Call> {
        let function = match terms.node(term) {
            Node::Apply(symbol, _) => Function::Symbol(*symbol),
            Node::Product(..) => Function::Product,
            Node::Quotient(..) => Function::Quotient,
            Node::Remainder(..) => Function::Remainder,
            _ => return None,
        };
        let arguments = terms.children(term).map(|child| self.get(child).cloned());
        Some((function, arguments.collect::<Option<_>>()?))
    }

    /// The values of `wanted` if every assertion holds; `None` if one fails or is too large.
    pub(crate) fn confirm(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        wanted: &[Term],
        choose: &impl Fn(Term) -> Value,
    ) -> Option<Vec<Value>> {
        self.clear(terms);
        for assertion in assertions {
            self.evaluate(terms, *assertion, choose)?
                .as_bool()
                .filter(|holds| *holds)?;
        }
        let mut values = Vec::with_capacity(wanted.len());
        for term in wanted {
            values.push(self.evaluate(terms, *term, choose)?.clone());
        }
        Some(values)
    }
}

/// The value of a term that nothing constrains.
pub(crate) fn default_value(terms: &Terms, term: Term) -> Value {
    match terms.sort(term) {
        crate::Sort::Int => Value::Int(Integer::ZERO),
        crate::Sort::Bool => Value::Bool(false),
    }
}
