//! Each rule of the backward dataflow, and the paper's walk through `maxPos`.

use ircorne::{
    BinaryOp, Expr, FieldId, Function, FunctionBuilder, FunctionId, Origin, Type, TypeId, ValueId,
};
use ranger_infer::{Candidate, candidates};

const CALLEE: FunctionId = FunctionId::new(0);

/// A function of two integers and a Boolean, with a natural number for a result.
fn start() -> (FunctionBuilder, [ValueId; 3]) {
    let mut b = FunctionBuilder::new("f", Origin::default());
    let parameters = [("x", Type::INT), ("y", Type::INT), ("c", Type::BOOL)];
    let parameters = parameters.map(|(name, ty)| b.parameter(name, ty));
    b.returns(natural());
    (b, parameters)
}

fn natural() -> Type {
    Type::at_least(Expr::int(0))
}

fn returning(mut b: FunctionBuilder, value: ValueId) -> Function {
    b.return_value(value);
    b.finish().unwrap()
}

fn argument(call: ValueId, position: usize) -> Candidate<'static> {
    Candidate::Argument { call, position }
}

#[test]
fn exit_gives_the_result_type() {
    let (b, [x, y, _]) = start();
    let function = returning(b, x);
    assert_eq!(candidates(&function).of(x), [Candidate::Result]);
    assert_eq!(candidates(&function).of(y), []);
}

#[test]
fn exit_from_a_closure_gives_the_result_type_of_the_closure() {
    let (mut b, [x, y, _]) = start();
    let closure = b.closure(true, |b| b.return_value(x));
    let function = returning(b, y);
    assert_eq!(
        candidates(&function).of(x),
        [Candidate::ClosureResult(closure)]
    );
}

#[test]
fn call_gives_the_types_of_parameters_with_the_nearest_use_first() {
    let (mut b, [x, y, _]) = start();
    let first = b.call(CALLEE, &[x.into(), y.into()]);
    let second = b.call_method(y, "m", &[x.into()]);
    let function = returning(b, x);
    let found = candidates(&function);
    assert_eq!(
        found.of(x),
        [argument(first, 0), argument(second, 0), Candidate::Result]
    );
    assert_eq!(found.of(y), [argument(first, 1)]);
}

#[test]
fn assign_passes_candidates_to_the_source() {
    let (mut b, [x, ..]) = start();
    let copy = b.copy(x);
    let again = b.copy(copy);
    let function = returning(b, again);
    assert_eq!(candidates(&function).of(x), [Candidate::Result]);
}

#[test]
fn join_passes_candidates_to_every_input() {
    let (mut b, [x, y, c]) = start();
    let chosen = b.if_value(c, |_| x, |_| y);
    let function = returning(b, chosen);
    for input in [x, y] {
        assert_eq!(candidates(&function).of(input), [Candidate::Result]);
    }
}

#[test]
fn join_reaches_the_input_of_a_break() {
    let (mut b, [x, y, c]) = start();
    let result = b.variable("result", x);
    b.while_loop(
        |_| c,
        |b| {
            b.assign(result, y);
            b.break_loop();
        },
    );
    let result = b.read(result).unwrap();
    let function = returning(b, result);
    for input in [x, y] {
        assert_eq!(candidates(&function).of(input), [Candidate::Result]);
    }
}

#[test]
fn skip_passes_nothing_through_arithmetic() {
    let (mut b, [x, ..]) = start();
    let next = b.binary(BinaryOp::Add, x, 1);
    let function = returning(b, next);
    assert_eq!(candidates(&function).of(x), []);
}

#[test]
fn annotations_fields_and_cells_expect_their_types() {
    let (mut b, [x, y, c]) = start();
    let field = FieldId {
        owner: TypeId::new(0),
        index: 0,
    };
    b.ascribe(x, natural());
    b.write_field(y, field, x);
    let cell = b.new_cell("cell", None, 0);
    b.write_cell(cell, x);
    let function = returning(b, c);
    let expected = [
        Candidate::Annotation(&natural()),
        Candidate::Field { object: y, field },
        Candidate::Cell(cell),
    ];
    assert_eq!(candidates(&function).of(x), expected);
}

#[test]
fn a_value_with_many_uses_keeps_the_nearest() {
    let (mut b, [x, ..]) = start();
    let calls: Vec<_> = (0..1000).map(|_| b.call(CALLEE, &[x.into()])).collect();
    let function = returning(b, x);
    let found = candidates(&function);
    assert_eq!(found.of(x)[0], argument(calls[0], 0));
    assert!(found.of(x).len() < 100);
}

#[test]
fn max_pos() {
    let mut b = FunctionBuilder::new("maxPos", Origin::default());
    let a = b.parameter("a", Type::declared(TypeId::new(0), [Type::INT]));
    b.returns(natural());
    let (k, max) = (b.variable("k", 0), b.variable("max", 0));
    let [first_k, first_max] = [k, max].map(|it| b.peek(it).unwrap());
    b.begin_loop();
    let length = b.call_method(a, "length", &[]);
    let goes_on = b.binary(BinaryOp::Less, k, length);
    b.begin_loop_body(goes_on);
    let v = b.call_method(a, "at", &[k.into()]);
    let is_greater = b.binary(BinaryOp::Greater, v, max);
    b.if_then(is_greater, |b| b.assign(max, v));
    b.update(k, BinaryOp::Add, 1);
    let next_k = b.peek(k).unwrap();
    b.end_loop();
    b.return_value(max);
    let function = b.finish().unwrap();

    let found = candidates(&function);
    // The result type goes through both φs of `max`, to its first value and to the element.
    assert_eq!(found.of(first_max), [Candidate::Result]);
    assert_eq!(found.of(v), [Candidate::Result]);
    assert_eq!(found.of(first_k), [argument(v, 0)]);
    // The loop is passed once, so the use of `k` does not come around to the back edge.
    assert_eq!(found.of(next_k), []);
}
