//! The samples get the findings that they state, and bad input gets a clear one.

mod differential;

use crate::analysis::{Outcome, Status, analyse};
use crate::{is_rejected, output};

const SAFE: &str = include_str!("../samples/safe.rs");
const TRAPS: &str = include_str!("../samples/traps.rs");
const SKIPPED: &str = include_str!("../samples/skipped.rs");

fn analysed(source: &str) -> Outcome {
    analyse(source).expect("the check finishes")
}

fn assert_findings_as_marked(source: &str) -> Outcome {
    let outcome = analysed(source);
    let lines = (1..)
        .zip(source.lines())
        .filter(|(_, it)| !it.starts_with("//"));
    let marked: Vec<_> = lines
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1)))
        .collect();
    let findings = outcome.findings();
    let found: Vec<_> = findings.iter().map(|it| (it.line, it.code)).collect();
    assert_eq!(found, marked, "{findings:#?}");
    outcome
}

#[test]
fn everyday_code_is_proved() {
    let outcome = assert_findings_as_marked(SAFE);
    assert_eq!(outcome.functions.len(), SAFE.matches("\nfn ").count());
    assert!(!is_rejected(&outcome, true));
}

#[test]
fn traps_are_found() {
    assert!(is_rejected(&assert_findings_as_marked(TRAPS), false));
}

#[test]
fn what_is_not_understood_is_skipped() {
    let outcome = assert_findings_as_marked(SKIPPED);
    assert!(
        outcome
            .functions
            .iter()
            .all(|it| it.status == Status::Skipped)
    );
    assert!(!is_rejected(&outcome, false) && is_rejected(&outcome, true));
}

#[test]
fn output_is_in_the_terms_of_rust() {
    let outcome = analysed(
        "fn last(größe: &[u8]) -> u8 { größe[größe.len() - 1] }
fn share(a: u32, b: u32) -> u32 { a / b }
fn at(a: &[u8], i: usize) -> u8 { a[i] }
fn one() -> u8 { 1 }
fn shout() { println!() }
fn twice() { shout(); }",
    );
    let lines: Vec<_> = outcome.findings().iter().map(|it| it.to_string()).collect();
    assert_eq!(
        lines,
        [
            "1:37: error[overflow]: the `usize` subtraction `größe.len() - 1` may go below zero",
            "2:35: error[division-by-zero]: the divisor `b` may be zero",
            "3:35: error[out-of-range]: the index `i` may be out of bounds of `a`",
            "5:14: warning[skipped]: `shout` is skipped: the macro `println!` is not supported",
            "6:14: warning[depends-on-callee]: `twice` is safe only if `shout` is, which is left open",
        ]
    );
    assert_eq!(
        output::summary(&outcome),
        "proved (1): one\nconditional (1): twice\nfailed (3): last, share, at\nskipped (1): shout\n"
    );
}

#[test]
fn bad_syntax_and_deep_nesting_are_errors() {
    let deep = format!(
        "fn f() -> i32 {{ {}1{} }}",
        "(".repeat(5000),
        ")".repeat(5000)
    );
    let long = format!("fn f() -> i32 {{ 1{} }}", " + 1".repeat(100_000));
    for source in ["fn f( {", "fn f() { let = ; }", "fn f() { \"", &deep, &long] {
        let outcome = analysed(source);
        assert_eq!(outcome.syntax.as_ref().map(|it| it.code), Some("syntax"));
        assert!(is_rejected(&outcome, false));
    }
}

#[test]
fn cycles_end_and_prove_nothing() {
    let outcome = analysed(
        "type A = [A; 2]; const N: usize = N + N; use m::X; mod m { pub use super::X; }
        fn f(a: A) {}
        fn g(a: [u8; N]) {}
        fn h(a: [u8; 4]) -> u8 { a[X] }",
    );
    let statuses: Vec<_> = outcome.functions.iter().map(|it| it.status).collect();
    assert_eq!(statuses, [Status::Skipped; 3]);
}
