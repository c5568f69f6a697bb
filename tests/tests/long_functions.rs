//! Long functions are checked with slices of their facts, which must not change a verdict.

use ranger_check::smt::Backend;
use ranger_tests::fixture::Fixture;

/// Asserts the diagnostics of a function whose body repeats a line, with its number for `#`.
fn assert_repeated(before: &str, line: &str, after: &str) {
    let lines: String = (2..150)
        .map(|n| line.replace('#', &n.to_string()) + "\n")
        .collect();
    let fixture = Fixture {
        name: line.into(),
        text: format!("{before}\n{lines}{after}\n}}"),
    };
    assert_eq!(fixture.surprises(Backend::builtin()), [""; 0]);
}

const HALVING: &str = "if x % # == 0 { s += #; } else { s = s / 2; }";

#[test]
fn a_bound_is_carried_through_many_conditionals() {
    assert_repeated(
        "fn f(x: Int, var s: [0..]) -> [0..] {",
        HALVING,
        "return s;",
    );
    assert_repeated(
        "fn f(x: Int, start: [0..]) -> [0..] { var s = start;",
        HALVING,
        "return s;",
    );
}

#[test]
fn a_bound_that_fails_at_the_start_is_not_carried() {
    let (before, after) = (
        "fn f(x: Int, start: Int) -> [0..] { var s = start;",
        "return s; //~ error[out-of-range]",
    );
    assert_repeated(before, HALVING, after);
}

#[test]
fn a_bound_from_one_branch_does_not_hold_after_it() {
    let before = "fn f(x: Int, start: Int) -> [0..] { var s = start; if start >= 0 {";
    assert_repeated(before, HALVING, "} return s; //~ error[out-of-range]");
}

#[test]
fn counts_are_bounded_exactly() {
    let line = "if a.at(0) > # { s += 1; }";
    let before =
        |most| format!("fn f(a: Array[Int] with it.length() > 0) -> [0..{most}] {{ var s = 0;");
    assert_repeated(&before(148), line, "return s;");
    assert_repeated(&before(147), line, "return s; //~ error[out-of-range]");
}

#[test]
fn a_distant_guard_is_found() {
    let before = "fn f(x: Int, d: Int) -> Int { if d == 0 { return 0; }";
    assert_repeated(before, "if x == # { return #; }", "return x / d;");
}

#[test]
fn invariants_pass_through_many_loops() {
    let before = "fn f(a: Array[Int]) -> [0..] { var s = 0;";
    let line = "for (var i = #; i < a.length(); i += 1) { if a.at(i) > 0 { s += 1; } }";
    assert_repeated(before, line, "return s;");
}
