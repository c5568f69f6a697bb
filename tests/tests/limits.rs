//! Absurd programs end in a proof or a clear refusal: no stack overflow, hang or blow-up.
//!
//! Each goes through the front end and the checker, and then again as the text form of its IR.

use std::collections::BTreeSet;

use ircorne::{Program, text};
use licorne_front::SourceFile;
use ranger_check::smt::Backend;
use ranger_check::{Options, check};

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn errors(program: &Program) -> BTreeSet<&'static str> {
    let mut options = Options::default();
    (options.backend, options.invariants) = (Backend::builtin(), true);
    let report = check(program, &options);
    assert_eq!(report.failure, None);
    for diagnostic in report.diagnostics() {
        assert!(diagnostic.message.len() < 10_000, "a message is too long");
    }
    let errors = report.diagnostics().filter(|it| it.is_error());
    errors.map(|it| it.code.name).collect()
}

#[track_caller]
fn assert_errors(source: &str, expected: &[&str]) {
    let lowered = licorne_front::lower(&[SourceFile::new("large.lic", source)]);
    let found = if lowered.has_errors() {
        lowered.diagnostics.iter().map(|it| it.code.name).collect()
    } else {
        let found = errors(&lowered.program);
        let parsed = text::parse(&text::print(&lowered.program)).expect("the text form is read");
        assert_eq!(errors(&parsed), found);
        found
    };
    assert_eq!(Vec::from_iter(found), expected);
}

macro_rules! limits {
    ($($name:ident: $source:expr => [$($code:literal),*];)*) => {$(
        #[test]
        fn $name() {
            assert_errors(&$source, &[$($code),*]);
        }
    )*};
}

/// A function of `x0` that defines `x1` to `x{count}`, each by `step` from the one before.
fn chain(parameter: &str, count: usize, step: &str, last: &str) -> String {
    let line = |n| {
        format!(
            "val x{} = {};\n",
            n + 1,
            step.replace('$', &format!("x{n}"))
        )
    };
    let (lines, last) = (
        numbered(count, line),
        last.replace('$', &format!("x{count}")),
    );
    format!("fn f(x0: {parameter}) {{ {lines} {last} }}\n")
}

/// Declarations numbered from 1 to `count`, in which `@` is the number and `$` the one before.
fn declarations(count: usize, pattern: &str) -> String {
    numbered(count, |n| {
        pattern
            .replace('@', &(n + 1).to_string())
            .replace('$', &n.to_string())
    })
}

const PAIR: &str = "record Pair[+A, +B](a: A, b: B)
    pure fn twice[T](x: T) -> Pair[T, T] = new Pair(x, x)\n";

limits! {
    deep_parentheses: format!("fn f() -> Int = {}1{}", "(".repeat(100_000), ")".repeat(100_000))
        => ["limit-exceeded"];
    a_sum_of_200_000_terms: format!("fn f(x: Int) -> Int = {}1", "x + ".repeat(200_000))
        => ["limit-exceeded"];
    a_long_sum: format!("fn f(x: [0..]) -> [1..] = {}1", "x + ".repeat(3000)) => [];
    a_long_conjunction: format!("fn f(x: Int) -> Bool = {}10 / x > 0", "x > 0 && ".repeat(1000)) => [];
    nested_blocks: format!(
        "fn f(x: Int) {{ {} 10 / x {} }}", "if x > 0 { ".repeat(3990), "}".repeat(3990)
    ) => [];
    nested_loops: format!(
        "fn f(n: Int) {{ {} {} }}",
        declarations(200, "for var i@ = 0; i@ < n; i@ += 1 { 10 / (i@ + 1); "), "}".repeat(200)
    ) => [];
    nested_closures: format!("fn f(x: [1..]) {{ val g = {} 10 / x }}", "fn () -> ".repeat(500)) => [];

    aliases_that_double_a_type: format!(
        "{PAIR} typealias A0 = Int\n{} fn f(x: A60) -> A60 = x",
        declarations(60, "typealias A@ = Pair[A$, A$]\n")
    ) => ["too-complex"];
    aliases_that_double_an_argument: format!(
        "typealias A0(n: Int) = [0..n]\n{} fn f(n: Int, x: A60(n)) -> [0..] = x",
        declarations(60, "typealias A@(n: Int) = A$(n + n)\n")
    ) => ["too-complex"];
    signatures_that_double: format!(
        "pure fn f0(n: Int) -> [0..] = 0\n{}",
        declarations(60, "pure fn f@(n: Int) -> [f$(n) + f$(n + 1)..] = f$(n) + f$(n + 1)\n")
    ) => [];
    generic_calls_that_double: PAIR.to_owned() + &chain("Int", 60, "twice($)", "") => ["too-complex"];
    generic_calls_that_nest: chain("Int", 100, "new Cons($, new Nil())", "") => [];
    supertypes_that_double: format!(
        "{PAIR} interface I0[+T]\n{} fn f(x: I60[Int]) -> I0[Any] = x",
        declarations(60, "interface I@[+T] : I$[Pair[T, T]]\n")
    ) => [];
    subtyping_without_end: "interface N[-Z] class C[X]() : N[N[C[C[X]]]]
        fn f(c: C[Int]) -> N[C[Int]] = c" => ["too-complex"];
    flat_forms_that_double: chain("[1..]", 200, "$ + $", "10 / $") => [];
    conditions_that_double: chain("Bool", 200, "$ && $ || !$", "if $ { 1 / 0 }") => ["division-by-zero"];
    closures_that_double: chain("pure fn (Int) -> Int", 60, "fn (y: Int) -> $($(y) + 1)", "1 / $(0)")
        => ["division-by-zero"];
    squared_constants: chain("Int", 100, "$ * $", "").replace("x0 * x0", "3") => [];
    squared_variables: chain("Int", 100, "$ * $", "10 / ($ - 1)") => ["division-by-zero"];
    a_hard_nonlinear_goal:
        "fn f(a: [1..], b: [1..], c: [1..]) -> Int = 1 / (a * a * a + b * b * b - c * c * c)"
        => ["division-by-zero"];

    many_parameters: format!(
        "fn f(p0: [1..] {}) -> Int = 1 / p2000 fn g() -> Int = f(1 {})",
        declarations(2000, ", p@: [p$..]"), ", 1".repeat(2000)
    ) => [];
    many_fields: format!(
        "record R(p0: [1..] {}) fn g() -> Int = 1 / new R(1 {}).p0()",
        declarations(2000, ", p@: [p$..]"), ", 1".repeat(2000)
    ) => [];
    many_union_members: format!(
        "fn f(x: [0..0] {}) -> [0..] = x", declarations(1000, " | [@..@]")
    ) => [];
    many_cases: format!(
        "datatype D {} fn f(d: D) -> Int {{ {} }}",
        declarations(300, "record R@(n: Int) : D\n"), declarations(300, "if d is R@ { return d.n() }\n")
    ) => [];
    many_closures: chain("[1..]", 2000, "fn () -> 10 / x0", "") => [];
    many_supertypes: format!(
        "interface I0 {} class C() : I0 {} {{ fn m(this) {{}} }} fn f(c: C) -> I2000 = c",
        declarations(2000, "interface I@ { fn m(this) }\n"), declarations(2000, ", I@")
    ) => [];
    diamonds_on_diamonds: format!(
        "interface A0[T] interface B0[T] {} fn f(x: A100[Int]) -> B0[Int] = x",
        declarations(100, "interface A@[T] : A$[T], B$[T] interface B@[T] : A$[T], B$[T]\n")
    ) => [];
    many_loop_variables: format!(
        "fn f(n: Int) {{ {} while v1 < n {{ {} }} 10 / (v300 + 1) }}",
        declarations(300, "var v@ = 0;"), declarations(300, "v@ += @;")
    ) => [];
    binary_input: numbered(100_000, |n| char::from((n * 7 % 256) as u8).into()) => ["syntax"];
}

#[test]
fn the_text_form_refuses_deep_nesting_and_binary_input() {
    let deep = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(100_000), close.repeat(100_000))
    };
    for text in [
        format!("fn f(x: [0 .. {}]) {{}}", deep("(", "1", ")")),
        format!("fn f(x: [0 .. {}]) {{}}", deep("1 + ", "1", "")),
        format!("fn f(x: {}) {{}}", deep("fn () -> ", "Int", "")),
        format!("fn f(x: Bool) {{ {} }}", deep("if x then { ", "", "}")),
        numbered(100_000, |n| char::from((n * 7 % 256) as u8).into()),
    ] {
        assert!(text::parse(&format!("ircorne 1 {text}")).is_err());
    }
}

#[test]
fn a_sum_of_200_000_instructions_is_checked() {
    let steps = declarations(200_000, "x@ := x$ + x0\n");
    let text = format!("ircorne 1 fn f(x0: [1 ..]) {{ {steps} y := x0 / x200000 }}");
    assert_eq!(errors(&text::parse(&text).unwrap()), BTreeSet::new());
}
