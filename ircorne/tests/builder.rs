//! The builder places the right φs, and no others, and reports misuse.

use ircorne::interpret::{Interpreter, Options, RuntimeChecks, Value};
use ircorne::{
    BinaryOp, BuildErrorKind, Expr, Function, FunctionBuilder, InstructionKind, Loop, Origin,
    Program, Type, Variable, limits,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn builder() -> FunctionBuilder {
    FunctionBuilder::new("f", Origin(1))
}

fn valid(builder: FunctionBuilder) -> Program {
    let mut program = Program::default();
    program.add_function(builder.finish().unwrap());
    assert_eq!(ircorne::validate(&program), Ok(()));
    program
}

fn loops(function: &Function) -> Vec<&Loop> {
    let blocks = function.body().unwrap().blocks.iter();
    let instructions = blocks.flat_map(|block| &block.instructions);
    let loops = instructions.filter_map(|instruction| match &instruction.kind {
        InstructionKind::Loop(found) => Some(&**found),
        _ => None,
    });
    loops.collect()
}

#[test]
fn only_variables_that_change_get_phis() {
    let mut b = builder();
    let (read, found) = (b.variable("read", 1), b.variable("found", 0));
    let counter = b
        .at(Origin(7))
        .declare("counter", Some(Type::at_least(Expr::int(0))));
    b.at(Origin(8)).assign(counter, 0);
    b.begin_loop();
    b.begin_loop_body(true);
    b.while_loop(|b| b.binary(BinaryOp::Less, read, counter), |_| {});
    b.if_then(true, |b| {
        b.assign(found, read);
        b.break_loop();
    });
    b.update(counter, BinaryOp::Add, read);
    b.end_loop();
    assert!(b.is_reachable());

    let program = valid(b);
    let values = &program.functions[0].body().unwrap().values;
    let [outer, inner] = loops(&program.functions[0])[..] else {
        panic!("two loops were built");
    };
    assert!(inner.variables.is_empty() && inner.exits.is_empty());
    let ([variable], [exit]) = (&outer.variables[..], &outer.exits[..]) else {
        panic!("{outer:?}");
    };
    assert_eq!(
        values[variable.value.index()].name.as_deref(),
        Some("counter")
    );
    assert_eq!(values[variable.value.index()].origin, Origin(7));
    assert!(variable.declared.is_some());
    assert_eq!(values[exit.value.index()].name.as_deref(), Some("found"));
}

#[test]
fn a_variable_is_readable_once_every_arriving_path_assigns_it() {
    let mut b = builder();
    let (some, all) = (b.declare("some", None), b.declare("all", None));
    b.if_then(true, |b| b.assign(some, 1));
    b.if_else(true, |b| b.assign(all, 1), |b| b.panic("no"));
    assert_eq!(
        b.read(some).unwrap_err().kind,
        BuildErrorKind::Unassigned("some".into())
    );
    assert!(b.may_be_assigned(some) && b.read(all).is_ok());
    b.if_else(true, |b| b.return_unit(), |b| b.return_value(all));
    assert!(!b.is_reachable() && b.read(some).is_ok());
    b.while_loop(|_| true, |b| b.assign(all, 2));
    assert!(loops(&valid(b).functions[0]).is_empty());
}

#[test]
fn misuse_is_an_error_of_finish() {
    use BuildErrorKind::*;
    let fails = |kind, misuse: fn(&mut FunctionBuilder)| {
        let mut b = builder();
        misuse(&mut b);
        assert_eq!(b.finish().unwrap_err().kind, kind);
    };
    fails(Unbalanced, |b| b.begin_if(true));
    fails(Unbalanced, |b| b.begin_else());
    fails(Unbalanced, |b| b.if_then(true, |b| b.end_loop()));
    fails(Unbalanced, |b| {
        b.while_loop(|_| true, |b| _ = b.end_closure())
    });
    fails(OutsideLoop, |b| b.break_loop());
    fails(OutsideLoop, |b| {
        b.while_loop(|_| true, |b| _ = b.closure(false, |b| b.break_loop()))
    });
    fails(OutOfScope, |b| b.assign(builder().temporary(), 1));
    fails(OutOfScope, |b| {
        b.begin_if(true);
        let inner = b.variable("inner", 1);
        b.end_if();
        b.return_value(inner);
    });
    fails(AssignedInClosure("outer".into()), |b| {
        let outer = b.variable("outer", 1);
        b.closure(false, |b| b.assign(outer, 2));
    });
    fails(LateParameter, |b| {
        b.value(1);
        b.parameter("late", Type::INT);
    });
    fails(TooDeep, |b| {
        (0..limits::BLOCK_DEPTH).for_each(|_| b.begin_if(true))
    });
}

#[test]
fn a_branch_costs_only_the_variables_that_it_assigns() {
    let mut b = builder();
    let variables: Vec<_> = (0..3000).map(|n| b.variable("v", n)).collect();
    for &variable in &variables {
        b.if_then(true, |b| b.assign(variable, 1));
    }
    (0..3000).for_each(|_| b.begin_if(true));
    b.assign(variables[0], 2);
    (0..3000).for_each(|_| b.end_if());
    assert!(valid(b).functions[0].body().unwrap().values.len() < 10 * 3000);
}

const VARIABLES: usize = 4;

/// A statement over a few integer variables, which are named by position.
#[derive(Clone, Debug)]
enum Step {
    /// `a = (3 * a + b + 1) % 101`.
    Mix(usize, usize),
    /// Branches on whether a variable is even.
    If(usize, Vec<Step>, Vec<Step>),
    /// Three rounds. The head may mix a variable with itself.
    Repeat(Option<usize>, Vec<Step>),
    Break,
    Continue,
    Return(usize),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let leaf = prop_oneof![
        12 => (0..VARIABLES, 0..VARIABLES).prop_map(|(a, b)| Step::Mix(a, b)),
        2 => Just(Step::Break),
        2 => Just(Step::Continue),
        1 => (0..VARIABLES).prop_map(Step::Return),
    ];
    let step = leaf.prop_recursive(5, 60, 4, |inner| {
        let block = || prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            (0..VARIABLES, block(), block()).prop_map(|(v, a, b)| Step::If(v, a, b)),
            (prop::option::of(0..VARIABLES), block()).prop_map(|(v, body)| Step::Repeat(v, body)),
        ]
    });
    prop::collection::vec(step, 1..5).prop_map(|body| vec![Step::Repeat(None, body)])
}

/// Runs steps directly, and returns the one that leaves them.
fn evaluate<'s>(steps: &'s [Step], state: &mut [i64; VARIABLES]) -> Option<&'s Step> {
    steps.iter().find_map(|step| match step {
        &Step::Mix(a, b) => {
            state[a] = (3 * state[a] + state[b] + 1) % 101;
            None
        }
        Step::If(v, even, odd) => evaluate(if state[*v] % 2 == 0 { even } else { odd }, state),
        Step::Repeat(head, body) => {
            for round in 0..=3 {
                evaluate(head.map(|v| Step::Mix(v, v)).as_slice(), state);
                match (round < 3).then(|| evaluate(body, state)).flatten() {
                    Some(Step::Break) => break,
                    Some(exit @ Step::Return(_)) => return Some(exit),
                    _ => {}
                }
            }
            None
        }
        exit => Some(exit),
    })
}

fn build(b: &mut FunctionBuilder, steps: &[Step], variables: &[Variable]) {
    for step in steps {
        match step {
            &Step::Mix(a, other) => {
                let tripled = b.binary(BinaryOp::Multiply, variables[a], 3);
                let sum = b.binary(BinaryOp::Add, tripled, variables[other]);
                let sum = b.binary(BinaryOp::Add, sum, 1);
                b.assign(variables[a], sum);
                b.update(variables[a], BinaryOp::Remainder, 101);
            }
            Step::If(v, even, odd) => {
                let parity = b.binary(BinaryOp::Remainder, variables[*v], 2);
                let is_even = b.binary(BinaryOp::Equal, parity, 0);
                b.if_else(
                    is_even,
                    |b| build(b, even, variables),
                    |b| build(b, odd, variables),
                );
            }
            Step::Repeat(head, body) => {
                let round = b.variable("round", 0);
                let condition = |b: &mut FunctionBuilder| {
                    build(b, head.map(|v| Step::Mix(v, v)).as_slice(), variables);
                    b.update(round, BinaryOp::Add, 1);
                    b.binary(BinaryOp::LessOrEqual, round, 3)
                };
                b.while_loop(condition, |b| build(b, body, variables));
            }
            Step::Break => b.break_loop(),
            Step::Continue => b.continue_loop(),
            Step::Return(v) => b.return_value(variables[*v]),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn built_functions_compute_what_their_variables_do(
        steps in steps(),
        mut state in [0..101_i64, 0..101_i64, 0..101_i64, 0..101_i64],
    ) {
        let mut b = builder();
        b.returns(Type::INT);
        let variables = state.map(|initial| b.variable("v", initial));
        build(&mut b, &steps, &variables);
        let digest = b.variable("digest", 0);
        for variable in variables {
            b.update(digest, BinaryOp::Multiply, 101);
            b.update(digest, BinaryOp::Add, variable);
        }
        b.return_value(digest);

        let expected = match evaluate(&steps, &mut state) {
            Some(Step::Return(v)) => state[*v],
            _ => state.iter().fold(0, |digest, value| digest * 101 + value),
        };
        let (program, checks) = (valid(b), RuntimeChecks::default());
        let mut run = Interpreter::new(&program, &checks, Options::default()).unwrap();
        prop_assert_eq!(run.call(ircorne::FunctionId::new(0), &[]), Ok(Value::from(expected)));
    }
}
