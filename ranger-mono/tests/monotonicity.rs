//! The paper's monotonicity detection, on functions made with the builder.

use ircorne::{
    BinaryOp, Constant, Expr, FunctionBuilder, FunctionId, Operand, Operation, Origin, Type,
    TypeId, ValueId, Variable,
};
use ranger_mono::Direction::{self, Constant as Unchanged, Falling, Rising};
use ranger_mono::monotonicity;
use ranger_smt::Backend;

fn builder() -> FunctionBuilder {
    FunctionBuilder::new("f", Origin::default())
}

/// The result of a call, of which not even the base type is known.
fn unknown(b: &mut FunctionBuilder) -> ValueId {
    b.call(FunctionId::new(0), &[])
}

#[track_caller]
fn assert_finds(b: FunctionBuilder, expected: &[(&str, Direction)]) {
    let function = b.finish().unwrap();
    let values = &function.body().unwrap().values;
    let found = monotonicity(&function, &mut *Backend::builtin().start());
    let name = |variable: ValueId| values[variable.index()].name.as_deref().unwrap();
    let found: Vec<_> = found
        .iter()
        .map(|it| (name(it.variable), it.direction))
        .collect();
    assert_eq!(found, expected);
}

/// A loop of unknown length over one variable `x`, with a parameter of some type.
fn looping(
    ty: Type,
    body: impl FnOnce(&mut FunctionBuilder, Variable, ValueId),
) -> FunctionBuilder {
    let mut b = builder();
    let parameter = b.parameter("p", ty);
    let x = b.variable("x", 0);
    b.while_loop(unknown, |b| body(b, x, parameter));
    b
}

#[test]
fn max_pos() {
    let mut b = builder();
    let a = b.parameter("a", Type::declared(TypeId::new(0), [Type::INT]));
    let (k, max) = (b.variable("k", 0), b.variable("max", 0));
    b.begin_loop();
    let length = b.call_method(a, "length", &[]);
    let goes_on = b.binary(BinaryOp::Less, k, length);
    b.begin_loop_body(goes_on);
    let v = b.call_method(a, "at", &[k.into()]);
    let (is_positive, is_greater) = (
        b.binary(BinaryOp::Greater, v, 0),
        b.binary(BinaryOp::Greater, v, max),
    );
    let is_better = b.binary(BinaryOp::And, is_positive, is_greater);
    b.if_then(is_better, |b| b.assign(max, v));
    b.update(k, BinaryOp::Add, 1);
    b.end_loop();
    assert_finds(b, &[("max", Rising), ("k", Rising)]);
}

#[test]
fn the_range_of_a_step_gives_the_direction() {
    let subtracting = |ty| looping(ty, |b, x, step| b.update(x, BinaryOp::Subtract, step));
    assert_finds(subtracting(Type::at_least(Expr::int(0))), &[("x", Falling)]);
    assert_finds(
        subtracting(Type::between(Expr::int(0), Expr::int(0))),
        &[("x", Unchanged)],
    );
    assert_finds(subtracting(Type::INT), &[]);
}

#[test]
fn every_back_edge_counts() {
    let b = looping(Type::BOOL, |b, x, skips| {
        b.if_then(skips, |b| {
            b.update(x, BinaryOp::Subtract, 1);
            b.continue_loop();
        });
        b.update(x, BinaryOp::Add, 1);
    });
    assert_finds(b, &[]);
}

#[test]
fn an_inner_loop_passes_its_direction_on() {
    let b = looping(Type::INT, |b, x, _| {
        b.while_loop(unknown, |b| b.update(x, BinaryOp::Add, 2))
    });
    assert_finds(b, &[("x", Rising), ("x", Rising)]);
}

#[test]
fn a_guard_shows_that_the_result_of_a_call_is_an_integer() {
    let mut b = builder();
    let start = unknown(&mut b);
    let left = b.variable("left", start);
    b.while_loop(
        |b| b.binary(BinaryOp::Greater, left, 0),
        |b| b.update(left, BinaryOp::Divide, 2),
    );
    assert_finds(b, &[("left", Falling)]);
}

#[test]
fn a_variable_that_may_become_null_has_no_direction() {
    let b = looping(Type::BOOL, |b, x, forgets| {
        let null = b.define(Operation::Constant(Constant::Null));
        b.if_then(forgets, |b| b.assign(x, null));
    });
    assert_finds(b, &[]);
}

/// Adds 1 to the variable if `s + t == t + s`, and takes 1 from it if not.
fn rise_if_commuting(b: &mut FunctionBuilder, variable: Variable, s: Operand, t: Operand) {
    let [s, t] = [s, t].map(|it| b.value(it));
    let (one, other) = (b.binary(BinaryOp::Add, s, t), b.binary(BinaryOp::Add, t, s));
    let commutes = b.binary(BinaryOp::Equal, one, other);
    let step = b.if_value(commutes, |_| 1, |_| -1);
    b.update(variable, BinaryOp::Add, step);
}

/// Strings may be added too, but `x + t` need not be `t + x` then.
#[test]
fn laws_of_integers_are_not_applied_to_what_only_started_as_one() {
    let mut b = builder();
    let (x, y) = (b.variable("x", 0), b.variable("y", 0));
    b.while_loop(unknown, |b| {
        let t = unknown(b);
        rise_if_commuting(b, y, x.into(), t.into());
        let anything = unknown(b);
        b.assign(x, anything);
    });
    assert_finds(b, &[]);
}

#[test]
fn an_operand_is_an_integer_only_in_the_branch_that_uses_it() {
    let b = looping(Type::BOOL, |b, x, is_number| {
        let (s, t) = (unknown(b), unknown(b));
        b.if_then(is_number, |b| {
            b.binary(BinaryOp::Add, s, 1);
        });
        rise_if_commuting(b, x, s.into(), t.into());
    });
    assert_finds(b, &[]);
}
