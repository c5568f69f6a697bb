//! Large programs are lowered, and absurd ones are refused.

use crate::{accepted, codes, lower_files};

fn refused(text: &str) {
    let mut found = codes(&lower_files(&[text]));
    found.dedup();
    assert_eq!(found, ["limit-exceeded"], "{}", &text[..80]);
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn long_chains_are_lowered() {
    let function = |body: String| accepted(&format!("fn f(x: Int) -> Int {{ {body} }}"));
    function(format!("return {} 0", "f(x) * 2 + ".repeat(2000)));
    function(format!(
        "return {} 0",
        "when x == 1 then 1 else ".repeat(2000)
    ));
    function(format!(
        "var y; {} {{ y = 0 }} return y",
        "if x == 1 { y = 1 } else ".repeat(2000)
    ));
    function(format!("{} true; return 0", "f(x) > 0 && ".repeat(2000)));
    function(format!("return {}", "9".repeat(19_000)));
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(20_000), close.repeat(20_000))
    };
    for body in [
        deep("(", "1", ")"),
        deep("- ", "x", ""),
        deep("f(", "x", ")"),
        deep("", "x", ".f()"),
        deep("fn () -> ", "1", ""),
        deep("panic ", "x", ""),
        deep("if x {", "", "}"),
        deep("while x {", "", "}"),
        deep("if x {} else ", "{}", ""),
        deep("when x then 1 else ", "0", ""),
        format!("x : {}", deep("Array[", "Int", "]")),
        format!("x : {}Int{}", "Array[".repeat(300), "]".repeat(300)),
        format!("x : [0 .. {}1]", "x + ".repeat(300)),
        format!("{}1", "1 + ".repeat(200_000)),
        // Each chain is short, but together they make one deep tree.
        format!(
            "{}1{}",
            "(".repeat(100),
            format!("{})", " + 1".repeat(100)).repeat(100)
        ),
    ] {
        refused(&format!("fn f(x: Int) {{ {body} }}"));
    }
}

#[test]
fn huge_literals_and_declarations_are_refused() {
    refused(&format!("fn f() -> Int = {}", "9".repeat(1_000_000)));
    refused(&format!(
        "class C[{}T]",
        numbered(65, |n| format!("T{n}, "))
    ));
    refused(&numbered(5000, |n| format!("interface I{n} : I{}\n", n + 1)).replace(": I5000", ""));
    refused(&numbered(5000, |n| format!("typealias A{n} = A{}\n", n + 1)).replace("A5000", "Int"));
}

#[test]
fn steps_that_double_at_each_level_are_refused() {
    let mut statement = String::new();
    for _ in 0..40 {
        statement = format!("for ; x; f = fn (x) -> {{ {statement} }} {{ continue }}");
    }
    refused(&format!("fn g(x: Bool, var f: Any) {{ {statement} }}"));
}

#[test]
fn binary_data_gets_one_error() {
    let text: String = (0..100_000)
        .map(|n| char::from((n * 7 % 256) as u8))
        .collect();
    assert_eq!(codes(&lower_files(&[&text])), ["syntax"]);
}

#[test]
fn a_flood_of_errors_is_cut_off() {
    let found = codes(&lower_files(&[&format!(
        "fn f() {{ {} }}",
        "x;".repeat(20_000)
    )]));
    assert_eq!(
        (found.len(), found[999], found[1000]),
        (1001, "unknown-name", "limit-exceeded")
    );
}
