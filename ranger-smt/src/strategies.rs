//! Random formulas for property tests, with an evaluator that shares no code with [`Terms`].

use std::hash::BuildHasher;

use ircorne::{BinaryOp, Integer, UnaryOp};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;
use rustc_hash::FxBuildHasher;

use crate::{Sort, Symbol, Term, Terms, Value};

const INTEGERS: usize = 4;
const FLAGS: usize = 2;
const SIGNATURES: [(&[Sort], Sort); 4] = [
    (&[Sort::Int], Sort::Int),
    (&[Sort::Int, Sort::Int], Sort::Int),
    (&[Sort::Bool], Sort::Int),
    (&[Sort::Int], Sort::Bool),
];

/// Which operators a formula may use. Each fragment contains those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fragment {
    /// Connectives, comparisons, sums, `ite`, and `*`, `/` and `%` by nonzero literals.
    Linear,
    /// Also uninterpreted functions.
    Functions,
    /// Also any product, quotient and remainder.
    Nonlinear,
}

/// The variables and functions that formulas mention.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vocabulary {
    /// The integer variables.
    pub integers: Vec<Term>,
    /// The Boolean variables.
    pub flags: Vec<Term>,
    /// The functions.
    pub functions: Vec<Symbol>,
}

impl Vocabulary {
    /// Declares them in `terms`.
    pub fn new(terms: &mut Terms) -> Self {
        Self {
            integers: (0..INTEGERS).map(|_| terms.variable(Sort::Int)).collect(),
            flags: (0..FLAGS).map(|_| terms.variable(Sort::Bool)).collect(),
            functions: SIGNATURES.map(|(from, to)| terms.symbol(from, to)).into(),
        }
    }
}

/// A meaning for a [`Vocabulary`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpretation {
    /// The value of each integer variable.
    pub integers: [Integer; INTEGERS],
    /// The value of each Boolean variable.
    pub flags: [bool; FLAGS],
    seed: u64,
}

impl Interpretation {
    pub(crate) fn new(integers: [i64; INTEGERS], flags: [bool; FLAGS], seed: u64) -> Self {
        let integers = integers.map(Integer::from);
        Self {
            integers,
            flags,
            seed,
        }
    }

    fn scramble(&self, key: impl std::hash::Hash) -> i64 {
        (FxBuildHasher.hash_one((self.seed, key)) % 7) as i64 - 3
    }

    /// The value of the function at this position of [`Vocabulary::functions`].
    pub fn call(&self, function: usize, arguments: &[Value]) -> Value {
        let number = self.scramble((function, arguments));
        match SIGNATURES.get(function) {
            Some((_, Sort::Bool)) => Value::Bool(number > 0),
            _ => Value::Int(number.into()),
        }
    }

    /// The value of `dividend op 0`, for `/` and `%`.
    pub fn by_zero(&self, op: BinaryOp, dividend: &Integer) -> Integer {
        self.scramble((op, dividend)).into()
    }
}

/// A well-sorted expression as it was written, before any simplification.
#[derive(Clone, Debug)]
pub struct Formula(Tree);

#[derive(Clone, Debug)]
enum Tree {
    Literal(i64),
    Integer(usize),
    Flag(usize),
    Call(usize, Vec<Tree>),
    Unary(UnaryOp, Box<Tree>),
    Binary(BinaryOp, Box<[Tree; 2]>),
    Ite(Box<[Tree; 3]>),
}

impl Formula {
    /// The formula as a term.
    pub fn build(&self, terms: &mut Terms, vocabulary: &Vocabulary) -> Term {
        self.0.build(terms, vocabulary)
    }

    /// The value of the formula.
    pub fn evaluate(&self, interpretation: &Interpretation) -> Value {
        self.0.evaluate(interpretation)
    }
}

impl Tree {
    fn build(&self, terms: &mut Terms, vocabulary: &Vocabulary) -> Term {
        let mut build = |tree: &Self| tree.build(terms, vocabulary);
        match self {
            Self::Literal(number) => terms.int(*number),
            Self::Integer(at) => vocabulary.integers[*at],
            Self::Flag(at) => vocabulary.flags[*at],
            Self::Call(at, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(build).collect();
                terms.apply(vocabulary.functions[*at], &arguments)
            }
            Self::Unary(op, operand) => {
                let operand = build(operand);
                terms.unary(*op, operand).expect("trees are well-sorted")
            }
            Self::Binary(op, operands) => {
                let [left, right] = operands.each_ref().map(build);
                terms
                    .binary(*op, left, right)
                    .expect("trees are well-sorted")
            }
            Self::Ite(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(build);
                terms.ite(condition, then, otherwise)
            }
        }
    }

    fn evaluate(&self, meaning: &Interpretation) -> Value {
        let value = |tree: &Self| tree.evaluate(meaning);
        match self {
            Self::Literal(number) => Value::Int((*number).into()),
            Self::Integer(at) => Value::Int(meaning.integers[*at].clone()),
            Self::Flag(at) => Value::Bool(meaning.flags[*at]),
            Self::Call(at, arguments) => {
                meaning.call(*at, &Vec::from_iter(arguments.iter().map(value)))
            }
            Self::Unary(_, operand) => match value(operand) {
                Value::Int(number) => Value::Int(-number),
                Value::Bool(truth) => Value::Bool(!truth),
            },
            Self::Binary(op, operands) => operate(*op, operands.each_ref().map(value), meaning),
            Self::Ite(operands) if value(&operands[0]) == Value::Bool(true) => value(&operands[1]),
            Self::Ite(operands) => value(&operands[2]),
        }
    }
}

fn operate(op: BinaryOp, operands: [Value; 2], meaning: &Interpretation) -> Value {
    use Value::{Bool, Int};
    match (op, operands) {
        (BinaryOp::Equal, [a, b]) => Bool(a == b),
        (BinaryOp::NotEqual, [a, b]) => Bool(a != b),
        (BinaryOp::And, [Bool(a), Bool(b)]) => Bool(a && b),
        (BinaryOp::Or, [Bool(a), Bool(b)]) => Bool(a || b),
        (BinaryOp::Less, [Int(a), Int(b)]) => Bool(a < b),
        (BinaryOp::LessOrEqual, [Int(a), Int(b)]) => Bool(a <= b),
        (BinaryOp::Greater, [Int(a), Int(b)]) => Bool(a > b),
        (BinaryOp::GreaterOrEqual, [Int(a), Int(b)]) => Bool(a >= b),
        (BinaryOp::Add, [Int(a), Int(b)]) => Int(a + b),
        (BinaryOp::Subtract, [Int(a), Int(b)]) => Int(a - b),
        (BinaryOp::Multiply, [Int(a), Int(b)]) => Int(a * b),
        (BinaryOp::Divide, [Int(a), Int(b)]) => {
            Int(a.quotient(&b).unwrap_or_else(|| meaning.by_zero(op, &a)))
        }
        (BinaryOp::Remainder, [Int(a), Int(b)]) => {
            Int(a.remainder(&b).unwrap_or_else(|| meaning.by_zero(op, &a)))
        }
        _ => unreachable!("trees are well-sorted"),
    }
}

/// Boolean formulas that shrink toward a single comparison.
pub fn formulas(fragment: Fragment) -> impl Strategy<Value = Formula> + Clone {
    let simple = truths(numbers(fragment, None), fragment);
    truths(numbers(fragment, Some(simple)), fragment).prop_map(Formula)
}

/// Integer-valued formulas.
pub fn integer_formulas(fragment: Fragment) -> impl Strategy<Value = Formula> + Clone {
    numbers(fragment, Some(truths(numbers(fragment, None), fragment))).prop_map(Formula)
}

/// Interpretations with mostly small values.
pub fn interpretations() -> impl Strategy<Value = Interpretation> + Clone {
    let integers = proptest::array::uniform(literals());
    (integers, any::<[bool; FLAGS]>(), any::<u64>())
        .prop_map(|(integers, flags, seed)| Interpretation::new(integers, flags, seed))
}

fn literals() -> impl Strategy<Value = i64> + Clone {
    let edges = select(&[i64::MIN, i64::MAX, 1 << 31, -(1 << 32), 1_000_000_007][..]);
    prop_oneof![30 => -4..=4i64, 5 => -40..=40i64, 1 => edges]
}

type Trees = BoxedStrategy<Tree>;

fn binary(ops: &'static [BinaryOp], left: &Trees, right: &Trees) -> Trees {
    (select(ops), left.clone(), right.clone())
        .prop_map(|(op, left, right)| Tree::Binary(op, Box::new([left, right])))
        .boxed()
}

fn unary(op: UnaryOp, operand: &Trees) -> Trees {
    (operand
        .clone()
        .prop_map(move |tree| Tree::Unary(op, Box::new(tree))))
    .boxed()
}

fn call(function: usize, arguments: &[&Trees]) -> Trees {
    let arguments: Vec<Trees> = arguments.iter().copied().cloned().collect();
    (arguments.prop_map(move |arguments| Tree::Call(function, arguments))).boxed()
}

fn ite(condition: &Trees, branch: &Trees) -> Trees {
    let operands = [condition.clone(), branch.clone(), branch.clone()];
    (operands.prop_map(|operands| Tree::Ite(Box::new(operands)))).boxed()
}

fn numbers(fragment: Fragment, conditions: Option<Trees>) -> Trees {
    use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
    let variables = (0..INTEGERS).prop_map(Tree::Integer);
    let mut trees = prop_oneof![3 => variables, 1 => literals().prop_map(Tree::Literal)].boxed();
    let factors = select(&[2, 3, -2, 4, 5, -3, 7, 1, -1, 10, 256][..])
        .prop_map(Tree::Literal)
        .boxed();
    for _ in 0..if conditions.is_some() { 2 } else { 1 } {
        let mut choices = vec![
            (16, trees.clone()),
            (8, binary(&[Add, Subtract], &trees, &trees)),
            (
                5,
                binary(&[Multiply, Multiply, Divide, Remainder], &trees, &factors),
            ),
            (1, unary(UnaryOp::Negate, &trees)),
        ];
        choices.extend(
            conditions
                .iter()
                .map(|conditions| (1, ite(conditions, &trees))),
        );
        if fragment >= Fragment::Functions {
            choices.extend([(3, call(0, &[&trees])), (1, call(1, &[&trees, &trees]))]);
            choices.extend(
                conditions
                    .iter()
                    .map(|conditions| (1, call(2, &[conditions]))),
            );
        }
        if fragment >= Fragment::Nonlinear {
            choices.push((
                3,
                binary(&[Multiply, Multiply, Divide, Remainder], &trees, &trees),
            ));
        }
        trees = Union::new_weighted(choices).boxed();
    }
    trees
}

fn truths(numbers: Trees, fragment: Fragment) -> Trees {
    use BinaryOp::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
    let comparisons = &[
        LessOrEqual,
        Less,
        Equal,
        Equal,
        NotEqual,
        Greater,
        GreaterOrEqual,
    ];
    let mut atoms = vec![
        (12, binary(comparisons, &numbers, &numbers)),
        (1, (0..FLAGS).prop_map(Tree::Flag).boxed()),
    ];
    if fragment >= Fragment::Functions {
        atoms.push((1, call(3, &[&numbers])));
    }
    let mut trees = Union::new_weighted(atoms).boxed();
    for _ in 0..2 {
        let choices = vec![
            (12, trees.clone()),
            (
                8,
                binary(&[And, And, And, Or, Or, Equal, NotEqual], &trees, &trees),
            ),
            (2, unary(UnaryOp::Not, &trees)),
            (1, ite(&trees, &trees)),
        ];
        trees = Union::new_weighted(choices).boxed();
    }
    trees
}
