//! Smart casts for resolving calls: which type tests a value is known to pass or fail.
//!
//! An e-graph holds what is equal, so a test on `x` or on `r.first()` reaches every equal value.
//! `egg` cannot undo a union, so a small graph is built from the current path for each question.
//! Few calls ask: only those on a receiver whose type has subtypes.

use egg::{EGraph, Id, Language};
use ircorne::{
    BinaryOp, Callee, Conditional, Constant, Expr, ExprKind, FieldId, FlatForms, Function,
    FunctionId, Name, Operation, Type, TypeId, UnaryOp, ValueId,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::types::Tests;

/// How far a value's definition is followed, and how many conditions one question looks at.
const DEEPEST: usize = 12;
const MOST_CONDITIONS: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Assumption {
    Holds(ValueId, bool),
    Instance(ValueId, TypeId),
    Equal(ValueId, ValueId),
}

pub(super) struct Narrowing<'p> {
    function: &'p Function,
    path: Vec<Assumption>,
    /// For each φ of a conditional: the condition, and the inputs for true and for false.
    merges: FxHashMap<ValueId, [ValueId; 3]>,
}

impl<'p> Narrowing<'p> {
    pub(super) fn new(function: &'p Function) -> Self {
        Self {
            function,
            path: Vec::new(),
            merges: FxHashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.path.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.path.truncate(len);
    }

    pub(super) fn split_off(&mut self, len: usize) -> Vec<Assumption> {
        self.path.split_off(len)
    }

    pub(super) fn assume(&mut self, condition: ValueId, truth: bool) {
        self.path.push(Assumption::Holds(condition, truth));
    }

    pub(super) fn assume_instance(&mut self, value: ValueId, id: TypeId) {
        self.path.push(Assumption::Instance(value, id));
    }

    pub(super) fn merged(&mut self, branch: &Conditional, then: &[ValueId], otherwise: &[ValueId]) {
        for (&phi, (&then, &otherwise)) in branch.merged.iter().zip(then.iter().zip(otherwise)) {
            self.merges.insert(phi, [branch.condition, then, otherwise]);
        }
    }

    /// After a conditional that only one branch comes out of, all that it learnt holds.
    pub(super) fn passed_on(
        &mut self,
        learnt: Vec<Assumption>,
        phis: &[ValueId],
        inputs: &[ValueId],
    ) {
        self.path.extend(learnt);
        self.path.extend(
            phis.iter()
                .zip(inputs)
                .map(|(&phi, &input)| Assumption::Equal(phi, input)),
        );
    }

    fn graph<'g>(&'g self, flat: &'g FlatForms<'g>) -> Graph<'g> {
        let mut graph = Graph {
            not_null: Vec::new(),
            egraph: EGraph::default(),
            flat,
            merges: &self.merges,
            outcomes: Vec::new(),
            budget: MOST_CONDITIONS,
        };
        for (position, parameter) in self.function.parameters.iter().enumerate() {
            if let Type::Refined(_, predicate) = &parameter.ty {
                graph.assume_expr(predicate, true, Some(ValueId::new(position)));
            }
        }
        self.function
            .precondition
            .iter()
            .for_each(|it| graph.assume_expr(it, true, None));
        self.path
            .iter()
            .rev()
            .take(MOST_CONDITIONS)
            .for_each(|&it| graph.assume(it));
        graph
    }

    /// Whether a comparison on the path shows that a value is not null.
    pub(super) fn is_not_null(&self, flat: &FlatForms, subject: ValueId) -> bool {
        let mut graph = self.graph(flat);
        let subject = graph.value(subject, 0);
        graph.egraph.rebuild();
        graph
            .not_null
            .iter()
            .any(|&it| graph.egraph.find(it) == graph.egraph.find(subject))
    }

    pub(super) fn tests(&self, flat: &FlatForms, subject: ValueId) -> Tests {
        let mut graph = self.graph(flat);
        let mut tests = Tests::default();
        if !graph.outcomes.is_empty() {
            let subject = graph.value(subject, 0);
            graph.egraph.rebuild();
            for &(tested, id, outcome) in &graph.outcomes {
                if graph.egraph.find(tested) == graph.egraph.find(subject) {
                    tests.add(id, outcome);
                }
            }
        }
        tests
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Head {
    Value(ValueId),
    Number(ircorne::Integer),
    Operator(BinaryOp),
    Field(FieldId),
    Method(Name),
    Function(FunctionId),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node(Head, SmallVec<[Id; 2]>);

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.0.clone()
    }

    fn matches(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.len() == other.1.len()
    }

    fn children(&self) -> &[Id] {
        &self.1
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.1
    }
}

struct Graph<'g> {
    egraph: EGraph<Node, ()>,
    flat: &'g FlatForms<'g>,
    merges: &'g FxHashMap<ValueId, [ValueId; 3]>,
    outcomes: Vec<(Id, TypeId, bool)>,
    not_null: Vec<Id>,
    budget: usize,
}

impl Graph<'_> {
    fn assume(&mut self, assumption: Assumption) {
        match assumption {
            Assumption::Holds(condition, truth) => self.assume_condition(condition, truth),
            Assumption::Instance(value, id) => self.tested(value, id, true),
            Assumption::Equal(left, right) => {
                let [left, right] = [left, right].map(|value| self.value(value, 0));
                self.egraph.union(left, right);
            }
        }
    }

    fn tested(&mut self, value: ValueId, id: TypeId, outcome: bool) {
        let class = self.value(value, 0);
        self.outcomes.push((class, id, outcome));
    }

    fn assume_condition(&mut self, condition: ValueId, truth: bool) {
        let Some(budget) = self.budget.checked_sub(1) else {
            return;
        };
        self.budget = budget;
        let condition = self.flat.root(condition);
        match (self.flat.definition(condition), truth) {
            (Some(&Operation::Is(value, id)), _) => self.tested(value, id, truth),
            (Some(&Operation::Unary(UnaryOp::Not, inner)), _) => {
                self.assume_condition(inner, !truth)
            }
            (Some(&Operation::Binary(BinaryOp::And, left, right)), true)
            | (Some(&Operation::Binary(BinaryOp::Or, left, right)), false) => {
                self.assume_condition(left, truth);
                self.assume_condition(right, truth);
            }
            (Some(&Operation::Binary(BinaryOp::Equal, left, right)), true)
            | (Some(&Operation::Binary(BinaryOp::NotEqual, left, right)), false) => {
                self.assume(Assumption::Equal(left, right));
            }
            (Some(&Operation::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right)), _) => {
                for (value, other) in [(left, right), (right, left)] {
                    let other = self.flat.definition(self.flat.root(other));
                    if matches!(other, Some(Operation::Constant(Constant::Null))) {
                        let class = self.value(value, 0);
                        self.not_null.push(class);
                    }
                }
            }
            _ => self.assume_merge(condition, truth),
        }
    }

    /// A short-circuit operator is a φ. If one input cannot have its value, the other was taken.
    fn assume_merge(&mut self, phi: ValueId, truth: bool) {
        let Some(&[condition, then, otherwise]) = self.merges.get(&phi) else {
            return;
        };
        for (taken, input, other) in [(true, then, otherwise), (false, otherwise, then)] {
            let other_value = match self.flat.definition(self.flat.root(other)) {
                Some(Operation::Constant(Constant::Bool(constant))) => Some(*constant),
                _ => (self.flat.root(other) == self.flat.root(condition)).then_some(!taken),
            };
            if other_value == Some(!truth) {
                self.assume_condition(condition, taken);
                self.assume_condition(input, truth);
            }
        }
    }

    /// The class of a value. Impure calls are taken for congruent too: the solver has the last word.
    fn value(&mut self, value: ValueId, depth: usize) -> Id {
        let value = self.flat.root(value);
        let (head, first, rest): (_, _, &[_]) = match self.flat.definition(value) {
            _ if depth > DEEPEST => (Head::Value(value), None, &[]),
            Some(Operation::Cast(source, _) | Operation::HybridCast(source)) => {
                return self.value(*source, depth + 1);
            }
            Some(Operation::Constant(Constant::Int(number))) => {
                (Head::Number(number.clone()), None, &[])
            }
            Some(Operation::Binary(op, left, right)) => (
                Head::Operator(*op),
                Some(*left),
                std::slice::from_ref(right),
            ),
            Some(Operation::ReadField(object, field)) => (Head::Field(*field), Some(*object), &[]),
            Some(Operation::Call {
                callee: Callee::Method(receiver, name),
                arguments,
                ..
            }) => (Head::Method(name.clone()), Some(*receiver), arguments),
            Some(Operation::Call {
                callee: Callee::Function(id),
                arguments,
                ..
            }) => (Head::Function(*id), None, arguments),
            _ => (Head::Value(value), None, &[]),
        };
        // Wide operations use the depth up sooner, so that shared operands cannot blow up.
        let depth = depth + 1 + rest.len();
        let children = first
            .iter()
            .chain(rest)
            .map(|&it| self.value(it, depth))
            .collect();
        self.egraph.add(Node(head, children))
    }

    /// The type tests that a signature states of its parameters.
    fn assume_expr(&mut self, expr: &Expr, truth: bool, it: Option<ValueId>) {
        for (subject, id, outcome) in implied_tests(expr, truth) {
            match (&subject.kind, it) {
                (&ExprKind::Value(value), _) | (ExprKind::It, Some(value)) => {
                    self.tested(value, id, outcome)
                }
                _ => {}
            }
        }
    }
}

/// The type tests, with their outcomes, that follow plainly from the truth of an expression.
pub(crate) fn implied_tests(expr: &Expr, truth: bool) -> Vec<(&Expr, TypeId, bool)> {
    match (&expr.kind, truth) {
        (ExprKind::Is(subject, id), _) => vec![(subject, *id, truth)],
        (ExprKind::Unary(UnaryOp::Not, inner), _) => implied_tests(inner, !truth),
        (ExprKind::Binary(BinaryOp::And, left, right), true)
        | (ExprKind::Binary(BinaryOp::Or, left, right), false) => {
            [implied_tests(left, truth), implied_tests(right, truth)].concat()
        }
        _ => Vec::new(),
    }
}
