use ircorne::interpret::{Fault, Interpreter, Limit, Options, Reason, RuntimeChecks, Stop, Value};
use ircorne::limits::{BLOCK_DEPTH, CHAIN_DEPTH, TYPE_DEPTH};
use ircorne::{Expr, Type, TypeId, text};

use crate::{ARRAY, VERSION_1, function, on_small_stack, program, run, value};

const LIBRARY: &str = "
    interface Shape  record Dot : Shape  record Bar(public size: Int) : Shape  object One
    class Node(var link: Node?)
    fn Shape.size(this: Shape) -> Int = abstract
    fn Dot.size(this: Dot) -> Int { return 0 }
    fn Shape.double(this: Shape) -> Int { n := call this.size() d := n * 2 return d }
    fn charAt(s: String, i: Int) -> Char = intrinsic string_at
    fn slice(s: String, i: Int, j: Int) -> String = intrinsic string_slice
    fn length(s: String) -> Int = intrinsic string_length
    fn host() = external
    alias Void = Unit
    fn discards() -> Void { return 1 }";

/// Runs a body that leaves its result in `r`.
fn evaluate_with(options: Options, body: &str) -> Result<String, Stop> {
    let program = program(&format!(
        "{ARRAY} {LIBRARY} fn f() -> Any? {{ {body} return r }}"
    ));
    run(&program, &RuntimeChecks::default(), options, &[])
}

fn evaluate(body: &str) -> Result<String, Stop> {
    evaluate_with(Options::default(), body)
}

#[test]
fn operations_give_their_results() {
    for (body, result) in [
        ("r := -7 / 2", "-3"),
        ("r := -7 % 2", "-1"),
        ("r := 4294967296 * 4294967296", "18446744073709551616"),
        ("r := \"a\" + \"b\"", "\"ab\""),
        ("r := 1 == 1.0", "false"),
        ("n := 0.0 / 0.0 r := n == n", "true"),
        ("z := -1.0 * 0.0 r := 1.0 / z", "inf"),
        ("r := 1e300 as Int", "2147483647"),
        ("n := 0.0 / 0.0 r := n as Int", "0"),
        ("r := -2.9 as Int", "-2"),
        ("r := 55296 as Char", "'\u{fffd}'"),
        ("r := 'é' as Int", "233"),
        ("r := true as Bool", "true"),
        ("r := 'x' as String", "\"x\""),
        ("r := call length(\"größe\")", "5"),
        ("r := call charAt(\"größe\", 3)", "'ß'"),
        ("r := call slice(\"größe\", 2, 5)", "\"öße\""),
        ("a := new Dot() b := new Dot() r := a == b", "false"),
        ("a := instance One b := instance One r := a == b", "true"),
        ("a := new Bar(4) r := call a.double()", "8"),
        ("a := new Dot() r := call a.double()", "0"),
        ("a := new Dot() r := a is Shape", "true"),
        ("r := call discards()", "unit"),
        ("r := new Array(3, 0) #0 := call r.set(1, 7)", "[0, 7, 0]"),
        (
            "a := new Array(99999999999999999999, 5) #0 := call a.set(7, 1) r := call a.at(9999999999999999999)",
            "5",
        ),
        (
            "from a := phi(1), r := phi(2), go := phi(true) while { next go } loop { continue r, a, false }",
            "1",
        ),
        (
            "c := cell 1 g := fn () { write c := 2 } #0 := call g.() r := read c",
            "2",
        ),
        (
            "from i := phi(0), g := phi(null) while { c := i < 3 next c } loop {
                h := fn () { k := fn () { return i } v := call k.() return v }
                j := i + 1 continue j, h
            } r := call g.()",
            "2",
        ),
    ] {
        assert_eq!(evaluate(body).as_deref(), Ok(result), "{body}");
    }
}

#[test]
fn faults_are_told_apart() {
    for (body, fault) in [
        ("r := 1 % 0", Fault::DivisionByZero),
        ("r := null + 1", Fault::NullUse),
        ("n := null r := call n.size()", Fault::NullUse),
        ("r := null is Dot", Fault::NullUse),
        (
            "a := new Array(2, 0) r := call a.at(2)",
            Fault::IndexOutOfBounds,
        ),
        (
            "a := new Array(2, 0) r := call a.set(-1, 0)",
            Fault::IndexOutOfBounds,
        ),
        ("r := call charAt(\"é\", 1)", Fault::IndexOutOfBounds),
        ("r := call slice(\"ab\", 2, 1)", Fault::IndexOutOfBounds),
        ("r := false assert r", Fault::FailedAssertion),
        ("r := true if r then { unreachable }", Fault::Unreachable),
        ("r := true if r then { return }", Fault::MissingReturn),
        ("r := 1 + 1.0", Fault::IllTyped),
        ("r := call length()", Fault::IllTyped),
        ("a := new Dot() r := read a.Bar::size", Fault::IllTyped),
        ("a := new Dot() r := call a.area()", Fault::MissingMethod),
        ("r := 1!!", Fault::UncheckedCast),
    ] {
        assert_eq!(
            evaluate(body).unwrap_err().reason,
            Reason::Fault(fault),
            "{body}"
        );
    }
}

#[test]
fn stops_that_a_program_allows_for_are_no_faults() {
    for (body, message) in [
        ("r := true if r then { panic \"no\" }", "panic: no"),
        (
            "a := new Bar(2) r := a as Dot",
            "`as` failed: Bar(2) is not of type `Dot`",
        ),
        ("r := false assume r", "an assumption is false"),
    ] {
        let stop = evaluate(body).unwrap_err();
        assert!(stop.is_expected() && !stop.is_fault());
        assert_eq!(stop.to_string(), message);
    }
    assert_eq!(
        evaluate("r := call host()").unwrap_err().reason,
        Reason::External
    );
}

#[test]
fn a_hybrid_cast_tests_its_target() {
    let source = "ircorne 1 fn f(n: Int, x: Int) -> Int { g := fn () { y := x!! return y } r := call g.() return r }";
    let program = text::parse(source).unwrap();
    let (f, mut checks) = (function(&program, "f"), RuntimeChecks::default());
    checks.casts.insert(
        (f, value(&program, f, "y")),
        Type::index_below(value(&program, f, "n")),
    );
    let cast = |x: i32| run(&program, &checks, Options::default(), &[3.into(), x.into()]);
    assert_eq!(cast(2).as_deref(), Ok("2"));
    let stop = cast(3).unwrap_err();
    assert_eq!(
        stop.reason,
        Reason::FailedHybridCast {
            value: "3".into(),
            wanted: "[0 ..< n]".into()
        }
    );
    assert_eq!(&source[text::byte_range(stop.origin)], "y := x!!");
}

#[test]
fn the_version_1_program_prints_and_finds() {
    let (program, checks) = (text::parse(VERSION_1).unwrap(), RuntimeChecks::default());
    let (mut output, mut rounds) = (Vec::new(), Vec::new());
    let find = function(&program, "find");
    let k = value(&program, find, "k");
    let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
    run.write_to(&mut output);
    run.observe_loops(|visit| {
        rounds.push((visit.entry, visit.round, visit.values[k.index()].clone()))
    });
    assert_eq!(run.call(function(&program, "main"), &[]), Ok(Value::Unit));
    let array = run.array(TypeId::new(0), &[5.into(), 6.into()]).unwrap();
    assert_eq!(run.call(find, &[array.clone(), 6.into()]), Ok(1.into()));
    assert_eq!(run.call(find, &[array.clone(), 7.into()]), Ok(Value::Null));
    assert_eq!(
        (
            run.field(&array, 0),
            run.element(&array, 1),
            run.element(&array, 2)
        ),
        (Some(2.into()), Some(6.into()), None)
    );
    drop(run);
    assert_eq!(
        String::from_utf8(output).unwrap(),
        "73786976294838206464\n2.5e-7\nCons(inf, Cons('\\'', Nil))2"
    );
    let expected = [(1, 0, 0), (1, 1, 1), (2, 0, 0), (2, 1, 1), (2, 2, 2)];
    assert_eq!(
        rounds,
        expected.map(|(entry, round, k)| (entry, round, k.into()))
    );
}

#[test]
fn the_hosts_values_are_tested() {
    let program = program(&format!("{ARRAY} fn f(a: Array[Int], n: [1 ..]) {{}}"));
    let (checks, f, class) = (
        RuntimeChecks::default(),
        function(&program, "f"),
        TypeId::new(0),
    );
    let [mut run, mut other] =
        [(); 2].map(|()| Interpreter::new(&program, &checks, Options::default()).unwrap());
    let (own, foreign) = (
        run.array(class, &[]).unwrap(),
        other.array(class, &[]).unwrap(),
    );
    for outcome in [
        run.call(f, &[]),
        run.call(f, &[own.clone(), 0.into()]),
        run.call(f, &[foreign, 1.into()]),
        run.instantiate(class, &[(-1).into(), 0.into()]),
        run.instantiate(TypeId::new(9), &[]),
    ] {
        assert_eq!(outcome.unwrap_err().reason, Reason::BadArguments);
    }
    assert_eq!(run.call(f, &[own, 1.into()]), Ok(Value::Unit));
}

#[test]
fn a_full_writer_stops_the_run() {
    let program = program("fn p(x: Any) = intrinsic print fn f() { r := call p(\"long\") }");
    let (checks, mut buffer) = (RuntimeChecks::default(), &mut [0; 2][..]);
    let mut run = Interpreter::new(&program, &checks, Options::default()).unwrap();
    let stop = run
        .write_to(&mut buffer)
        .call(function(&program, "f"), &[])
        .unwrap_err();
    assert_eq!(stop.reason, Reason::Output(std::io::ErrorKind::WriteZero));
}

#[test]
fn limits_end_runaway_programs() {
    let mut options = Options::default();
    (options.steps, options.depth, options.memory) = (200_000, 1000, 1 << 20);
    let forever = |first: &str, step: &str| {
        format!("from r := phi({first}) while {{ next true }} loop {{ {step} continue s }}")
    };
    for (body, limit) in [
        (forever("0", "s := r + 1"), Limit::Steps),
        (forever("0", "s := new Node(null)"), Limit::Steps),
        (forever("null", "s := new Node(r)"), Limit::Memory),
        (forever("\"a\"", "s := r + r"), Limit::Memory),
        (
            format!(
                "a := new Array(9999999999, 0) {}",
                forever("0", "s := r + 1 #0 := call a.set(r, r)")
            ),
            Limit::Memory,
        ),
        (forever("2", "s := r * r"), Limit::IntegerSize),
        ("r := call f()".into(), Limit::Depth),
    ] {
        assert_eq!(
            evaluate_with(options.clone(), &body).unwrap_err().reason,
            Reason::Limit(limit),
            "{body}"
        );
    }
}

#[test]
fn overflow_is_a_fault_on_request() {
    let mut options = Options::default();
    options.overflow_bits = Some(32);
    for (body, fits) in [
        ("r := 2147483646 + 1", true),
        ("r := 2147483647 + 1", false),
        ("r := -2147483647 - 1", true),
        ("r := -2147483648 - 1", false),
        ("r := -2147483648 / -1", false),
        ("m := -2147483648 r := -m", false),
    ] {
        let reason = evaluate_with(options.clone(), body)
            .err()
            .map(|stop| stop.reason);
        assert_eq!(
            reason,
            (!fits).then_some(Reason::Fault(Fault::Overflow)),
            "{body}"
        );
    }
}

#[test]
fn deep_data_and_deep_calls_fit_a_small_stack() {
    on_small_stack(|| {
        let list = "from r := phi(null), n := phi(1000000) while { c := n > 0 next c }
            loop { s := new Node(r) m := n - 1 continue s, m }";
        assert!(evaluate(list).unwrap().starts_with("Node(Node("));
        assert!(
            evaluate("r := new Node(null) write r.Node::link := r")
                .unwrap()
                .contains('…')
        );
        assert_eq!(
            evaluate("r := call f()").unwrap_err().reason,
            Reason::Limit(Limit::Depth)
        );
        let (open, close) = (
            "if r then {".repeat(BLOCK_DEPTH - 1),
            "}".repeat(BLOCK_DEPTH - 1),
        );
        assert_eq!(
            evaluate(&format!("r := true {open} {close}")).as_deref(),
            Ok("true")
        );
    });
}

#[test]
fn deep_types_fit_a_small_stack() {
    on_small_stack(|| {
        let aliases = |wrap: &str| -> String {
            (1..CHAIN_DEPTH)
                .map(|n| format!("alias A{n} = A{}{wrap} ", n - 1))
                .collect()
        };
        let least = format!(
            "alias A0 = [0{} ..] fn f(n: A{}) {{}}",
            " + 0".repeat(TYPE_DEPTH - 2),
            CHAIN_DEPTH - 1
        );
        let (none, one) = (RuntimeChecks::default(), [Value::from(1)]);
        assert!(
            run(
                &program(&(aliases("") + &least)),
                &none,
                Options::monitoring(),
                &one
            )
            .is_ok()
        );
        assert!(
            run(
                &program(&(aliases("?") + &least)),
                &none,
                Options::monitoring(),
                &one
            )
            .is_err()
        );

        let program = program("fn f(n: Int) -> Int { m := n!! return m }");
        let (f, mut checks) = (function(&program, "f"), RuntimeChecks::default());
        let again = Expr::call(ircorne::Callee::Function(f), [Expr::int(0)]);
        checks
            .casts
            .insert((f, value(&program, f, "m")), Type::at_least(again));
        let stop = run(&program, &checks, Options::monitoring(), &one).unwrap_err();
        assert_eq!(stop.reason, Reason::Limit(Limit::Depth));
    });
}
