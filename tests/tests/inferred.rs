//! The invariants and the types of values that a report gives.

use ircorne::ValueId;
use ranger_check::smt::Backend;
use ranger_check::{FunctionReport, Report};
use ranger_tests::fixture::Fixture;

fn described(fixture: &Fixture) -> (ircorne::Program, Report) {
    let mut options = fixture.options(Backend::builtin());
    (options.invariants, options.value_types) = (true, true);
    let (lowered, report) = fixture.check(&options);
    assert!(!lowered.has_errors(), "{:?}", lowered.diagnostics);
    (lowered.program, report)
}

/// The body and the report of the function `f`.
fn function(text: &str) -> (ircorne::Body, FunctionReport) {
    let (name, text) = ("test.lic".into(), text.into());
    let (program, report) = described(&Fixture { name, text });
    let (id, function) = program.functions().find(|it| &*it.1.name == "f").unwrap();
    let body = function.body().unwrap().clone();
    (body, report.function(id).unwrap().clone())
}

/// The invariants of each loop of `f`, sorted.
fn invariants(text: &str) -> Vec<Vec<String>> {
    let loops = function(text).1.loops.into_iter();
    let texts = loops.map(|found| {
        let mut texts: Vec<_> = found.invariants.into_iter().map(|it| it.text).collect();
        texts.sort();
        texts
    });
    texts.collect()
}

/// Asserts the type of each variable of `f`, at its last mention.
#[track_caller]
fn assert_types(text: &str, expected: &[(&str, &str)]) {
    let (body, report) = function(text);
    let type_of = |name: &str| {
        let mut values = body.values.iter();
        let last = values.rposition(|it| it.name.as_deref() == Some(name));
        &*report.type_of(ValueId::new(last.unwrap())).unwrap().text
    };
    let found: Vec<_> = expected.iter().map(|it| (it.0, type_of(it.0))).collect();
    assert_eq!(found, expected);
}

#[test]
fn only_the_invariants_that_a_proof_needs_are_given() {
    let program = "fn f(a: Array[Int]) {
        var i = 0;
        var rounds = 0;
        while i < a.length() { a.set(i, 0); i += 1; rounds += 2; }
        while rounds < 10 { rounds += 1; }
    }";
    assert_eq!(invariants(program), [vec!["0 <= i"], vec![]]);
}

#[test]
fn what_keeps_an_invariant_true_is_given_too() {
    let program = "fn f(n: Int) -> [0..] {
        var step = 0;
        var total = 0;
        while step < n { total += step; step += 1; }
        return total;
    }";
    assert_eq!(invariants(program), [["0 <= step", "0 <= total"]]);
}

#[test]
fn an_equality_is_written_as_one() {
    let program = "fn f(n: [0..], m: [0..]) -> [n + m .. n + m] {
        var i = 0;
        var j = 0;
        var k = 0;
        while i < n || j < m {
            if i < n { i += 1; } else { j += 1; }
            k += 1;
        }
        return k;
    }";
    assert_eq!(invariants(program), [["i <= n", "j <= m", "k == i + j"]]);
}

#[test]
fn an_invariant_can_hold_under_a_flag() {
    let program = "fn f(a: Array[Int]) -> Int {
        var i = 0;
        var found = false;
        while !found && i < a.length() {
            if a.at(i) == 0 { found = true; } else { i += 1; }
        }
        if found { return a.at(i); }
        return 0;
    }";
    assert_eq!(
        invariants(program),
        [["!found || i < a.length()", "0 <= i"]]
    );
}

#[test]
fn every_invariant_of_the_idioms_can_be_tested_and_has_source_names() {
    let mut count = 0;
    for fixture in Fixture::all_in("tests/programs/idioms") {
        let (_, report) = described(&fixture);
        let loops = report.functions.iter().flat_map(|it| &it.loops);
        for invariant in loops.flat_map(|it| &it.invariants) {
            let is_plain = invariant.condition.is_some() && !invariant.text.contains('…');
            assert!(is_plain, "{}: {}", fixture.name, invariant.text);
            count += 1;
        }
    }
    assert!(count > 40, "only {count} invariants");
}

#[test]
fn describing_a_program_changes_no_diagnostic() {
    for fixture in Fixture::all_in("tests/programs/messages") {
        let (_, plain) = fixture.check(&fixture.options(Backend::builtin()));
        let (_, report) = described(&fixture);
        assert!(
            plain.diagnostics().eq(report.diagnostics()),
            "{}",
            fixture.name
        );
    }
}

#[test]
fn numbers_get_their_tightest_bounds() {
    let program = "fn f(a: Array[Int], digit: [0..9], any: Int) {
        val seven = 7;
        val scaled = 100 * digit + 3;
        val negative = -digit - 1000;
        val rest = any % 10;
        val unbounded = any + 1;
        val last = a.length() - 1;
        var i = 0;
        while i < a.length() { val next = i + 1; val here = i; i = next + 0; }
    }";
    let expected = [
        ("seven", "[7 .. 7]"),
        ("scaled", "[3 .. 903]"),
        ("negative", "[-1009 .. -1000]"),
        ("rest", "[-9 .. 9]"),
        ("unbounded", "Int"),
        ("last", "[-1 ..]"),
        ("here", "[0 ..< a.length()]"),
        ("next", "[1 .. a.length()]"),
    ];
    assert_types(program, &expected);
}

#[test]
fn tests_narrow_null_and_classes() {
    let program = "fn f(maybe: [1..5]?, list: List[String]) {
        val before = maybe;
        if maybe != null { val present = maybe; } else { val absent = maybe; }
        if list is Cons { val filled = list; } else { val empty = list; }
    }";
    let expected = [
        ("before", "[1 .. 5]?"),
        ("present", "[1 .. 5]"),
        ("absent", "Null"),
        ("filled", "Cons[String]"),
        ("empty", "Nil"),
    ];
    assert_types(program, &expected);
}

#[test]
fn a_function_without_requirements_gets_types_too() {
    let program = "fn f(n: [1..]) {
        var i = 0;
        while i < n { val here = i; i += 1; }
    }";
    assert_types(program, &[("here", "[0 ..< n]")]);
}

#[test]
fn elements_get_the_range_of_what_is_stored() {
    let program = "fn f(n: [1..]) -> [0..] {
        val counts = new Array(length = n, fill = 0);
        counts.set(0, counts.at(0) + 1);
        val first = counts.at(0);
        return first;
    }";
    assert_types(program, &[("counts", "Array[[0 ..]]"), ("first", "[0 ..]")]);
}
