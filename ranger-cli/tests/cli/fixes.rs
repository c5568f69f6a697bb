//! Suggestions: each one that is offered works.

use serde_json::Value;

use crate::support::Project;

/// The program after each suggestion on its first diagnostic. The text must be ASCII.
fn mended(text: &str) -> Vec<String> {
    let document = Project::of(text)
        .run("check --format json .")
        .exits(1)
        .json();
    let offset = |line: &Value, column: &Value| {
        let before = text
            .split_inclusive('\n')
            .take(line.as_u64().unwrap() as usize - 1);
        before.map(str::len).sum::<usize>() + column.as_u64().unwrap() as usize - 1
    };
    let apply = |suggestion: &Value| {
        let mut text = text.to_owned();
        for edit in suggestion["edits"].as_array().unwrap().iter().rev() {
            let range = offset(&edit["line"], &edit["column"])
                ..offset(&edit["end_line"], &edit["end_column"]);
            text.replace_range(range, edit["replacement"].as_str().unwrap());
        }
        text
    };
    document["diagnostics"][0]["suggestions"]
        .as_array()
        .unwrap()
        .iter()
        .map(apply)
        .collect()
}

#[track_caller]
fn assert_offered(fixed: &[String], part: &str) {
    assert!(
        fixed.iter().any(|text| text.contains(part)),
        "no {part:?} in {fixed:#?}"
    );
}

#[test]
fn every_offered_fix_gives_a_proved_program() {
    for text in [
        "fn put(a: Array[Int], i: Int) {\n    a.set(i, 0);\n}\n",
        "fn get(a: Array[Int], i: [0..]) -> Int {\n\tval x = a.at(i + 1);\n\treturn x;\n}\n",
        "fn share(total: Int, var n: Int where total > 0) -> Int = total / n\n",
        "fn small(x: Int) -> [0 .. 9] { return x * 2 }\n",
    ] {
        let fixed = mended(text);
        assert!(!fixed.is_empty(), "{text}");
        for text in fixed {
            assert_eq!(
                Project::of(&text).run("check --format short .").stdout,
                "",
                "{text}"
            );
        }
    }
}

#[test]
fn all_three_kinds_are_offered() {
    let fixed = mended("fn put(a: Array[Int], i: Int) {\n    a.set(i, 0);\n}\n");
    assert_offered(&fixed, ") {\n        a.set(i, 0)");
    assert_offered(&fixed, "i: [0 ..< a.length()])");
    assert_offered(&fixed, "a.set(i!!, 0)");
}

#[test]
fn a_statement_that_cannot_be_skipped_is_guarded_by_a_panic() {
    let fixed = mended("fn get(a: Array[Int], i: Int) -> Int {\n    return a.at(i);\n}\n");
    assert_offered(&fixed, "panic");
}

#[test]
fn a_fix_that_adds_an_error_is_not_offered() {
    let text = "fn get(a: Array[Int], var i: Int) -> Int {\n    val x = a.at(i);\n    i = -1;\n    return x;\n}\n";
    let fixed = mended(text);
    assert_offered(&fixed, "i!!");
    assert!(
        fixed.iter().all(|text| text.contains("var i: Int)")),
        "{fixed:#?}"
    );
}

#[test]
fn another_error_in_the_function_does_not_hide_a_fix() {
    let fixed =
        mended("fn f(a: Array[Int], i: Int, n: Int) -> Int {\n    return a.at(i) + 1 / n;\n}\n");
    assert_offered(&fixed, "a.at(i!!)");
}
