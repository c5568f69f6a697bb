//! Tests of the public interface, with programs written in the text form.

mod flat;
mod interpret;
mod monitor;
mod strategies;
mod structure;
mod text;
mod validate;

use ircorne::interpret::{Interpreter, Options, RuntimeChecks, Stop, Value};
use ircorne::{Body, FunctionId, Implementation, Program, ValueId};

/// Uses every construct of version 1 of the text form. It must never change.
const VERSION_1: &str = include_str!("fixtures/version1.irc");

const ARRAY: &str = "
    class Array[T](public length: [0 ..], fill: T)
    fn Array.at(this: Array[T], i: [0 ..< this.length()]) -> T = intrinsic array_at
    fn Array.set(this: Array[T], i: [0 ..< this.length()], v: T) = intrinsic array_set";

fn program(declarations: &str) -> Program {
    ircorne::text::parse(&format!("ircorne 1 {declarations}")).unwrap()
}

fn function(program: &Program, name: &str) -> FunctionId {
    program
        .functions()
        .find(|(_, f)| &*f.name == name)
        .unwrap()
        .0
}

fn value(program: &Program, function: FunctionId, name: &str) -> ValueId {
    let values = &program.functions[function.index()].body().unwrap().values;
    ValueId::new(
        values
            .iter()
            .position(|v| v.name.as_deref() == Some(name))
            .unwrap(),
    )
}

fn first_body(program: &mut Program) -> &mut Body {
    match &mut program.functions[0].implementation {
        Implementation::Body(body) => body,
        _ => panic!("the first function has no body"),
    }
}

/// Runs the function `f`, and shows its result.
fn run(
    program: &Program,
    checks: &RuntimeChecks,
    options: Options,
    arguments: &[Value],
) -> Result<String, Stop> {
    let mut run = Interpreter::new(program, checks, options).unwrap();
    run.call(function(program, "f"), arguments)
        .map(|result| run.show(&result))
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}
