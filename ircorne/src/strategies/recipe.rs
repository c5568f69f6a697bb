//! What is generated and shrunk. Every recipe lowers to a valid program, so any part can go.

use proptest::prelude::*;
use proptest::sample::select;

use super::carriers::{CARRIERS, Carrier};
use super::sinks::{SINKS, Sink};
use super::sources::{SOURCES, Source};
use crate::BinaryOp;

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub source: Piece<Source>,
    /// Picks the bound among the values in scope that are not negative.
    pub bound: usize,
    /// For the pieces that need any integer, or any Boolean.
    pub term: Term,
    pub condition: Condition,
    pub carriers: Vec<Piece<Carrier>>,
    pub sink: Piece<Sink>,
    /// A conditional way out, after the sink.
    pub jump: Option<(Jump, Condition)>,
    /// These run where the index is in scope.
    pub inner: Vec<Statement>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<T> {
    pub lower: T,
    /// Only the first slip of a program is made, so that no other hides a wrong verdict on it.
    pub slip: Slip,
}

/// Which of its two mistakes a piece makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slip {
    None,
    First,
    Second,
}

impl Slip {
    pub(super) fn first<T>(self, right: T, wrong: T) -> T {
        if self == Self::First { wrong } else { right }
    }

    pub(super) fn second<T>(self, right: T, wrong: T) -> T {
        if self == Self::Second { wrong } else { right }
    }

    /// How far a value is off.
    pub(super) fn offset(self) -> i64 {
        self.first(0, 1) + self.second(0, -1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Jump {
    Break,
    Continue,
    Return,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    /// Picks one of the integers in scope.
    Known(usize),
    Literal(i64),
    Binary(BinaryOp, Box<Term>, Box<Term>),
    /// A quotient or a remainder by a literal that is not zero.
    Division(BinaryOp, Box<Term>, i64),
}

#[derive(Clone, Debug)]
pub(super) struct Condition(pub BinaryOp, pub Term, pub Term);

pub(super) fn statements() -> impl Strategy<Value = Vec<Statement>> {
    let innermost = statement(Just(Vec::new()));
    let inner = statement(sometimes(innermost));
    prop::collection::vec(statement(sometimes(inner)), 1..=3)
}

fn sometimes(statement: BoxedStrategy<Statement>) -> impl Strategy<Value = Vec<Statement>> {
    prop::option::weighted(0.35, statement).prop_map(Vec::from_iter)
}

fn statement(inner: impl Strategy<Value = Vec<Statement>> + 'static) -> BoxedStrategy<Statement> {
    let jump = select(&[Jump::Break, Jump::Continue, Jump::Return][..]);
    let jump = prop::option::weighted(0.25, (jump, condition()));
    let carriers = prop::collection::vec(piece(CARRIERS), 0..=2);
    let parts = (
        inner,
        jump,
        carriers,
        piece(SOURCES),
        piece(SINKS),
        0..12_usize,
        term(),
        condition(),
    );
    let build = |(inner, jump, carriers, source, sink, bound, term, condition)| Statement {
        source,
        bound,
        term,
        condition,
        carriers,
        sink,
        jump,
        inner,
    };
    parts.prop_map(build).boxed()
}

fn piece<T: Copy + std::fmt::Debug>(choices: &'static [T]) -> impl Strategy<Value = Piece<T>> {
    let slip = prop_oneof![18 => Just(Slip::None), 1 => Just(Slip::First), 1 => Just(Slip::Second)];
    (select(choices), slip).prop_map(|(lower, slip)| Piece { lower, slip })
}

fn known() -> impl Strategy<Value = Term> {
    (0..12_usize).prop_map(Term::Known)
}

fn term() -> impl Strategy<Value = Term> {
    let leaf = || prop_oneof![3 => known(), 1 => (-2..4_i64).prop_map(Term::Literal)];
    let operator = select(&[BinaryOp::Add, BinaryOp::Subtract, BinaryOp::Multiply][..]);
    let division = (
        select(&[BinaryOp::Divide, BinaryOp::Remainder][..]),
        known(),
        select(&[2, 3, -2][..]),
    );
    prop_oneof![
        3 => known(),
        2 => (operator, known(), leaf()).prop_map(|(op, left, right)| Term::Binary(op, left.into(), right.into())),
        1 => division.prop_map(|(op, dividend, divisor)| Term::Division(op, dividend.into(), divisor)),
    ]
}

fn condition() -> impl Strategy<Value = Condition> {
    let comparison = select(
        &[
            BinaryOp::Less,
            BinaryOp::GreaterOrEqual,
            BinaryOp::Equal,
            BinaryOp::NotEqual,
        ][..],
    );
    let right = prop_oneof![(0..3_i64).prop_map(Term::Literal), known()];
    (comparison, term(), right).prop_map(|(op, left, right)| Condition(op, left, right))
}
