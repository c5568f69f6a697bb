//! Constructors, substitution and lemmas keep the meaning of what they are given.

use ircorne::{BinaryOp, Expr, ExprKind, Integer, limits};
use proptest::prelude::*;
use ranger_smt::strategies::{
    Fragment, Interpretation, Vocabulary, formulas, integer_formulas, interpretations,
};
use ranger_smt::{Node, Sort, Term, Terms, Value, with_lemmas};

use crate::support::{Reader, cases, runner};

fn value(terms: &Terms, term: Term, names: &Vocabulary, meaning: &Interpretation) -> Option<Value> {
    let of = |term| value(terms, term, names, meaning);
    let by_zero = |op, dividend| Some(Value::Int(meaning.by_zero(op, of(dividend)?.as_int()?)));
    terms.evaluate(term, &mut |leaf| {
        let position = |variables: &[Term]| variables.iter().position(|v| *v == leaf);
        match terms.node(leaf) {
            Node::Variable(Sort::Int) => Some(Value::Int(
                meaning.integers[position(&names.integers)?].clone(),
            )),
            Node::Variable(Sort::Bool) => Some(Value::Bool(meaning.flags[position(&names.flags)?])),
            Node::Apply(symbol, arguments) => {
                let arguments: Option<Vec<_>> = arguments.iter().map(|term| of(*term)).collect();
                Some(meaning.call(symbol.index(), &arguments?))
            }
            Node::Quotient(dividend, _) => by_zero(BinaryOp::Divide, *dividend),
            Node::Remainder(dividend, _) => by_zero(BinaryOp::Remainder, *dividend),
            other => panic!("{other:?} is no leaf"),
        }
    })
}

fn arena() -> (Terms, Vocabulary) {
    let mut terms = Terms::new();
    let names = Vocabulary::new(&mut terms);
    (terms, names)
}

#[test]
fn constructors_keep_the_value() {
    let either = prop_oneof![
        formulas(Fragment::Nonlinear),
        integer_formulas(Fragment::Nonlinear)
    ];
    let outcome = runner(cases(2000)).run(&(either, interpretations()), |(formula, meaning)| {
        let (mut terms, names) = arena();
        let term = formula.build(&mut terms, &names);
        prop_assert!(terms.is_well_sorted(term));
        prop_assert_eq!(
            value(&terms, term, &names, &meaning),
            Some(formula.evaluate(&meaning))
        );
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn substitution_is_simultaneous_assignment() {
    let images = proptest::array::uniform2(integer_formulas(Fragment::Nonlinear));
    let inputs = (formulas(Fragment::Nonlinear), images, interpretations());
    let outcome = runner(cases(1000)).run(&inputs, |(formula, images, meaning)| {
        let (mut terms, names) = arena();
        let (mut assigned, mut replacements) = (meaning.clone(), Vec::new());
        for (at, image) in [3, 1].into_iter().zip(images) {
            assigned.integers[at] = image.evaluate(&meaning).as_int().unwrap().clone();
            replacements.push((names.integers[at], image.build(&mut terms, &names)));
        }
        let term = formula.build(&mut terms, &names);
        let term = terms.substitute(term, &replacements);
        prop_assert_eq!(
            value(&terms, term, &names, &meaning),
            Some(formula.evaluate(&assigned))
        );
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn lemmas_hold_in_every_interpretation() {
    use proptest::collection::vec;
    let inputs = (
        vec(formulas(Fragment::Nonlinear), 1..5),
        vec(interpretations(), 4),
    );
    let lemmas = std::cell::Cell::new(0);
    let outcome = runner(cases(200)).run(&inputs, |(formulas, meanings)| {
        let (mut terms, names) = arena();
        let assertions: Vec<_> = formulas
            .iter()
            .map(|f| f.build(&mut terms, &names))
            .collect();
        let added = with_lemmas(&mut terms, &assertions).split_off(assertions.len());
        lemmas.set(lemmas.get() + added.len());
        let all = terms.all(added);
        for meaning in &meanings {
            prop_assert_eq!(value(&terms, all, &names, meaning), Some(Value::Bool(true)));
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(lemmas.get() > 0);
}

#[test]
fn equal_things_are_one_term() {
    let mut reader = Reader::default();
    for (one, other) in [
        ("(r + 1) * w", "r * w + w"),
        ("(a * b) * c", "a * (c * b)"),
        ("x + y - y", "x"),
        ("2 * x <= 5", "x < 3"),
        ("x == y", "3 * y == 3 * x"),
        ("2 * x == 1", "0 == 1"),
        ("x < y || y <= x", "0 == 0"),
        ("x == y && z > 0 && x != y", "0 == 1"),
        ("(4 * x + 2) / -2", "-2 * x - 1"),
        ("-7 % 2", "-1"),
    ] {
        assert_eq!(reader.read(one), reader.read(other), "{one}");
    }
}

#[test]
fn an_application_can_be_replaced() {
    let mut reader = Reader::default();
    let [term, key, image, expected] =
        ["f(x) * 2 < f(f(x))", "f(x)", "x", "2 * x < f(x)"].map(|text| reader.read(text));
    assert_eq!(reader.terms.substitute(term, &[(key, image)]), expected);
}

#[test]
fn repeated_squaring_stays_small() {
    let mut terms = Terms::new();
    let x = terms.variable(Sort::Int);
    for mut term in [terms.int(3), terms.add(x, Term::ONE)] {
        for _ in 0..200 {
            term = terms.mul(term, term);
        }
        assert_eq!(
            terms.evaluate(term, &mut |_| Some(Value::Int(Integer::ONE))),
            None
        );
    }
    assert!(terms.len() < 1000);
    assert!(
        terms
            .iter()
            .filter_map(|t| terms.as_int(t))
            .all(|n| n.bits() <= limits::INTEGER_BITS + 1)
    );
}

#[test]
fn expressions_are_encoded_unless_ill_sorted() {
    let mut reader = Reader::default();
    let [x, expected] = ["x", "7 - x < 2"].map(|text| reader.read(text));
    let less = (Expr::int(7).binary(BinaryOp::Subtract, ExprKind::It))
        .binary(BinaryOp::Less, Expr::int(2));
    assert_eq!(
        reader.terms.encode(&less, &mut |_, _| Some(x)),
        Some(expected)
    );
    assert_eq!(reader.terms.encode(&less, &mut |_, _| None), None);
    let ill_sorted = less.binary(BinaryOp::Add, Expr::int(1));
    assert_eq!(reader.terms.encode(&ill_sorted, &mut |_, _| Some(x)), None);
}
