//! What a host gets from the checker, through the public API alone.

mod cancellation;
mod invalid;
mod reports;

use ranger_check::ir::{BinaryOp, Expr, Function, FunctionBuilder, Origin, Program, Type};

/// `fn share(guests: [least ..]) -> Int`, which divides by its parameter at `origin`.
fn share(least: i64, origin: Origin) -> Function {
    let mut b = FunctionBuilder::new("share", Origin::default());
    let guests = b.parameter("Gäste", Type::at_least(Expr::int(least)));
    b.returns(Type::INT);
    let slices = b.at(origin).binary(BinaryOp::Divide, 12, guests);
    b.return_value(slices);
    b.finish().unwrap()
}

fn program_of(functions: impl IntoIterator<Item = Function>) -> Program {
    let mut program = Program::default();
    program.functions.extend(functions);
    program
}
