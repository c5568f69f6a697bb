//! Diagnostics, verdicts and types.

use ranger_check::RequirementKind::{self, Argument, Assertion, Divisor, Precondition};
use ranger_check::Verdict::{self, CanBeFalse, Proved};
use ranger_check::ir::BinaryOp::{Add, Divide, Greater, Less, NotEqual};
use ranger_check::ir::{Expr, FunctionBuilder, FunctionId, Origin, Program, Type, text};
use ranger_check::{Options, Report, Selection, check, check_only};

use crate::{program_of, share};

fn checked(program: &Program) -> Report {
    check(program, &Options::default())
}

/// The origin and the verdict of each requirement of one kind.
fn verdicts(report: &Report, kind: RequirementKind) -> Vec<(u64, Verdict)> {
    let all = report.functions.iter().flat_map(|it| &it.requirements);
    let of_kind = all.filter(|it| it.kind == kind);
    of_kind.map(|it| (it.origin.0, it.verdict)).collect()
}

#[test]
fn a_diagnostic_has_the_hosts_origin_and_names() {
    let report = checked(&program_of([share(0, Origin(u64::MAX))]));
    let [error] = report.diagnostics().collect::<Vec<_>>()[..] else {
        panic!("{report:#?}");
    };
    assert_eq!(
        (error.code.name, error.origin),
        ("division-by-zero", Origin(u64::MAX))
    );
    assert!(error.message.contains("Gäste"), "{}", error.message);
    assert!(!report.is_proved());
}

#[test]
fn each_requirement_has_a_verdict_beside_an_error() {
    let mut b = FunctionBuilder::new("f", Origin(0));
    let positive = b.parameter("positive", Type::at_least(Expr::int(1)));
    let any = b.parameter("any", Type::INT);
    for (line, divisor) in [(1, positive), (2, any), (3, any)] {
        b.at(Origin(line)).binary(Divide, 1, divisor);
    }
    let report = checked(&program_of([b.finish().unwrap()]));
    // The third rests on the run-time check that the host keeps for the second.
    assert_eq!(
        verdicts(&report, Divisor),
        [(1, Proved), (2, CanBeFalse), (3, Proved)]
    );
}

#[test]
fn a_signature_without_a_body_is_trusted_and_enforced() {
    let mut program = Program::default();
    let mut random = FunctionBuilder::new("random", Origin(0));
    let bound = random.parameter("bound", Type::at_least(Expr::int(1)));
    random.requires(Expr::from(bound).binary(Less, Expr::int(100)));
    let random = program.add_function(
        random
            .returns(Type::between(Expr::int(1), bound))
            .signature(),
    );

    let mut b = FunctionBuilder::new("f", Origin(0));
    let n = b.parameter("n", Type::INT);
    let roll = b.at(Origin(1)).call(random, &[6.into()]);
    b.at(Origin(2)).binary(Divide, 1, roll);
    b.at(Origin(3)).call(random, &[n.into()]);
    program.add_function(b.finish().unwrap());

    let report = checked(&program);
    assert_eq!(verdicts(&report, Divisor), [(2, Proved)]);
    assert_eq!(verdicts(&report, Argument), [(1, Proved), (3, CanBeFalse)]);
    assert_eq!(
        verdicts(&report, Precondition),
        [(1, Proved), (3, CanBeFalse)]
    );
}

#[test]
fn an_assumption_holds_only_after_it_and_on_its_path() {
    let mut b = FunctionBuilder::new("f", Origin(0));
    let (n, flag) = (b.parameter("n", Type::INT), b.parameter("flag", Type::BOOL));
    let (is_not_seven, is_large) = (b.binary(NotEqual, n, 7), b.binary(Greater, n, 9));
    let is_positive = b.binary(Greater, n, 0);
    b.at(Origin(1)).assert(is_not_seven);
    b.if_then(flag, |b| {
        b.assume(is_large);
        b.at(Origin(2)).assert(is_positive);
    });
    b.at(Origin(3)).assert(is_positive);
    let report = checked(&program_of([b.finish().unwrap()]));
    assert_eq!(
        verdicts(&report, Assertion),
        [(1, CanBeFalse), (2, Proved), (3, CanBeFalse)]
    );
}

#[test]
fn one_function_is_checked_alone() {
    let program = program_of([share(0, Origin(1)), share(1, Origin(2))]);
    let whole = checked(&program);
    for (id, is_safe) in [(FunctionId::new(0), false), (FunctionId::new(1), true)] {
        let alone = check_only(&program, &Selection::functions([id]), &Options::default());
        assert_eq!((alone.is_proved(), alone.functions.len()), (is_safe, 1));
        assert_eq!(alone.function(id), whole.function(id));
    }
}

#[test]
fn the_type_of_a_value_is_inferred_on_request() {
    let mut b = FunctionBuilder::new("f", Origin(0));
    let day = b.parameter("day", Type::between(Expr::int(0), Expr::int(6)));
    let i = b.variable("i", 0);
    let mut inside = day;
    b.while_loop(
        |b| b.binary(Less, i, day),
        |b| {
            inside = b.value(i);
            let positive = b.binary(Add, inside, 1);
            b.binary(Divide, 1, positive);
            b.assign(i, positive);
        },
    );
    let program = program_of([b.finish().unwrap()]);
    assert_eq!(checked(&program).functions[0].type_of(day), None);

    let mut options = Options::default();
    (options.value_types, options.invariants) = (true, true);
    let function = &check(&program, &options).functions[0];
    let texts = [day, inside].map(|value| function.type_of(value).unwrap().text.as_str());
    assert_eq!(texts, ["[0 .. 6]", "[0 ..< day]"]);
    assert!(
        function.loops[0]
            .invariants
            .iter()
            .any(|it| it.text.contains('i'))
    );
}

#[test]
fn the_text_form_gets_the_same_errors() {
    let program = program_of([share(0, Origin(1)), share(1, Origin(2))]);
    let messages = |program: &Program| -> Vec<String> {
        checked(program)
            .diagnostics()
            .map(|it| it.message.clone())
            .collect()
    };
    assert_eq!(messages(&program).len(), 1);
    assert_eq!(
        messages(&text::parse(&text::print(&program)).unwrap()),
        messages(&program)
    );
}
