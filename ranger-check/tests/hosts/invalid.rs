//! Invalid IR is an error: never a proof, and never a panic.

use ranger_check::ir::{
    BlockId, Body, Callee, Exit, Expr, FunctionId, Implementation, InstructionKind, Operation,
    Origin, Program, Type, TypeId, ValueId, validate,
};
use ranger_check::{Options, Selection, Verdict, check, check_only};

use crate::{program_of, share};

const NO_VALUE: ValueId = ValueId::new(99);

fn body(program: &mut Program) -> &mut Body {
    match &mut program.functions[0].implementation {
        Implementation::Body(body) => body,
        _ => unreachable!("`share` has a body"),
    }
}

fn replace_first_operation(program: &mut Program, operation: Operation) {
    match &mut body(program).blocks[0].instructions[0].kind {
        InstructionKind::Define(_, old) => *old = operation,
        _ => unreachable!("`share` starts with a constant"),
    }
}

const DAMAGES: [fn(&mut Program); 14] = [
    |it| body(it).values.clear(),
    |it| body(it).blocks.clear(),
    |it| body(it).entry = BlockId::new(99),
    |it| body(it).blocks[0].instructions.reverse(),
    |it| body(it).blocks[0].instructions.extend_from_within(..),
    |it| body(it).blocks[0].exit = Exit::Break(Vec::new()),
    |it| body(it).blocks[0].exit = Exit::Next(Vec::new()),
    |it| body(it).blocks[0].exit = Exit::Return(Some(NO_VALUE)),
    |it| replace_first_operation(it, Operation::Object(TypeId::new(99))),
    |it| {
        let call = Operation::Call {
            callee: Callee::Function(FunctionId::new(99)),
            type_arguments: Vec::new(),
            arguments: Vec::new(),
        };
        replace_first_operation(it, call);
    },
    |it| it.functions[0].owner = Some(TypeId::new(99)),
    |it| it.functions[0].result = Type::Parameter(3),
    |it| it.functions[0].parameters[0].ty = Type::at_least(NO_VALUE),
    |it| it.functions[0].precondition = Some(Expr::from(NO_VALUE)),
];

#[test]
fn damage_to_a_proved_function_is_reported() {
    let sound = program_of([share(1, Origin(1))]);
    let options = Options::default();
    assert!(check(&sound, &options).is_proved());
    for (number, damage) in DAMAGES.into_iter().enumerate() {
        let mut program = sound.clone();
        damage(&mut program);
        assert!(validate(&program).is_err(), "damage {number}");
        let alone = check_only(
            &program,
            &Selection::functions([FunctionId::new(0)]),
            &options,
        );
        for report in [check(&program, &options), alone] {
            let first = report.diagnostics().next().map(|it| it.code.name);
            assert_eq!(
                (report.is_proved(), first),
                (false, Some("invalid-ir")),
                "damage {number}"
            );
            let mut requirements = report.functions.iter().flat_map(|it| &it.requirements);
            assert!(requirements.all(|it| it.verdict != Verdict::Proved));
        }
    }
}

#[test]
fn selecting_a_function_that_does_not_exist_is_an_error() {
    let selection = Selection::functions([FunctionId::new(7)]);
    let report = check_only(&Program::default(), &selection, &Options::default());
    assert_eq!(
        report.diagnostics().next().map(|it| it.code.name),
        Some("invalid-ir")
    );
}
