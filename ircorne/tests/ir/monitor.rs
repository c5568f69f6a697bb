use ircorne::interpret::{Fault, Interpreter, Options, Reason, RuntimeChecks};
use ircorne::{BinaryOp, BlockId, Callee, Expr};

use crate::{function, program, run, value};

const LIBRARY: &str = "
    class Box(size: Int, var content: [0 .. this.Box::size])
    alias Maybe[T] = T?
    alias Below(n: Int) = [..< n]
    fn small(n: [.. 2]) -> Int { return n }
    fn ordered(a: Int, b: Int where a <= b) {}
    fn shrink(n: Int) -> [.. 2] { return n }
    pure fn fails() -> Int { panic \"no\" }
    pure fn spins() -> Int { while { next true } loop {} unreachable }";

#[test]
fn each_declared_type_is_asserted() {
    for (body, fault) in [
        ("r := call small(x)", Fault::BrokenRequirement),
        ("r := call ordered(x, two)", Fault::BrokenRequirement),
        (
            "g := fn (n: [.. two]) {} r := call g.(x)",
            Fault::BrokenRequirement,
        ),
        ("two :: [.. small(x)]", Fault::BrokenRequirement),
        ("r := call shrink(x)", Fault::BrokenType),
        ("b := new Box(two, x)", Fault::BrokenType),
        (
            "b := new Box(two, 0) write b.Box::content := x",
            Fault::BrokenType,
        ),
        ("x :: Int with it == 0 || 2 / it > 0", Fault::BrokenType),
        ("x :: Maybe[Below(two + 1)]", Fault::BrokenType),
        ("x :: [1 ..] & [.. two] | Bool", Fault::BrokenType),
        ("c := cell x: [.. two]", Fault::BrokenType),
        (
            "c := cell 0: [.. two] g := fn () { write c := x } r := call g.()",
            Fault::BrokenType,
        ),
        (
            "from i := phi(0): [.. two] while { c := i < x next c } loop { j := i + 1 continue j }",
            Fault::BrokenType,
        ),
    ] {
        let program = program(&format!("{LIBRARY} fn f(x: Int) {{ two := 2 {body} }}"));
        let outcome = |options, x: i32| {
            run(&program, &RuntimeChecks::default(), options, &[x.into()])
                .err()
                .map(|stop| stop.reason)
        };
        assert_eq!(outcome(Options::monitoring(), 2), None, "{body}");
        assert_eq!(
            outcome(Options::monitoring(), 3),
            Some(Reason::Fault(fault)),
            "{body}"
        );
        assert_eq!(outcome(Options::default(), 3), None, "{body}");
    }
}

#[test]
fn a_predicate_without_an_answer_is_skipped() {
    let program = program(&format!(
        "{LIBRARY} fn f(x: Int) {{ x :: [fails() ..] x :: [spins() ..] }}"
    ));
    let checks = RuntimeChecks::default();
    let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
    assert!(run.call(function(&program, "f"), &[0.into()]).is_ok());
    assert_eq!(run.skipped_checks(), 2);
}

#[test]
fn invariants_are_asserted_within_their_requirements() {
    let program = program(&format!(
        "{LIBRARY} fn f(n: Int) {{ from i := phi(0) while {{ c := i < n next c }} loop {{ j := i + 1 continue j }} }}"
    ));
    let (f, mut checks) = (function(&program, "f"), RuntimeChecks::default());
    let i = value(&program, f, "i");
    let small = Expr::call(Callee::Function(function(&program, "small")), [i.into()]);
    let invariants = [small, i.into()].map(|left| left.binary(BinaryOp::LessOrEqual, Expr::int(4)));
    checks
        .invariants
        .insert((f, BlockId::new(1)), invariants.into());
    let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
    assert!(run.call(f, &[4.into()]).is_ok());
    assert_eq!(run.skipped_checks(), 2);
    let stop = run.call(f, &[5.into()]).unwrap_err();
    assert_eq!(stop.reason, Reason::Fault(Fault::BrokenInvariant));
    assert_eq!(stop.to_string(), "`i <= 4` is false");
}

#[test]
fn an_invariant_may_mention_a_method_of_another_case() {
    let program = program(
        "datatype Shape record Dot : Shape record Bar(public size: Int) : Shape
        fn f() { shape := new Dot() while { next false } loop { continue } }",
    );
    let (f, mut checks) = (function(&program, "f"), RuntimeChecks::default());
    let shape = Box::new(value(&program, f, "shape").into());
    let size = Expr::call(Callee::Method(shape, "size".into()), []);
    let invariant = size.binary(BinaryOp::Less, Expr::int(4));
    checks
        .invariants
        .insert((f, BlockId::new(1)), vec![invariant]);
    let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
    assert!(run.call(f, &[]).is_ok());
    assert_eq!(run.skipped_checks(), 1);
}
