//! Programs of arbitrary statements, which follow no safe pattern.
//!
//! A few variables of every sort are assigned at random, in branches and loops. One random claim
//! about them has to be proved. Where the checker proves it, no run may refute it.

use std::fmt;

use proptest::prelude::*;
use proptest::sample::select;

/// A program whose `main fn` takes `n: [0..]` and `x: Int`. `Debug` shows it as it is written.
pub(crate) struct Source(pub(crate) String);

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

const DECLARATIONS: &str = "
datatype Shape
record Dot : Shape
record Bar(size: [1..]) : Shape
record Box[+T](value: T)
pure fn same[T](value: T) -> T = value
pure fn larger(a: Int, b: Int) -> [a..] & [b..] = when a < b then b else a
fn natural(value: [0..]) -> [0 .. value] = value
fn spoil(cells: Array[Int] with it.length() > 0) { cells.set(0, -7) }
fn claim(holds: Bool with it) {}
";

const VARIABLES: &str = "
    var i = 0; var j = n; var k = x; var flag = false; var optional: Int? = null;
    var cells = new Array(length = 1, fill = 0); var box = new Box(n);
    var shape: Shape = new Dot(); var f = fn (p: Int) -> p;
    var shared = 0; val lower = fn () -> { shared -= 1 };
";

type Text = BoxedStrategy<String>;

fn one_of(words: &'static [&str]) -> Text {
    select(words).prop_map(String::from).boxed()
}

/// One of the patterns, with its `{0}`, `{1}` and `{2}` filled in.
fn filled(patterns: &'static [&str], parts: [&Text; 3]) -> Text {
    let fill = |(pattern, [a, b, c]): (&str, [String; 3])| {
        let filled = pattern.replace("{0}", &a).replace("{1}", &b);
        filled.replace("{2}", &c)
    };
    let parts = parts.map(Clone::clone);
    (select(patterns), parts).prop_map(fill).boxed()
}

fn variable() -> Text {
    one_of(&["i", "j", "k"])
}

fn atom() -> Text {
    one_of(&["i", "j", "k", "i", "j", "n", "x", "0", "0", "1", "2", "-1"])
}

fn number() -> Text {
    let patterns = &[
        "{0}",
        "{0}",
        "{0} + {2}",
        "{0} + {1}",
        "{0} - {1}",
        "{0} * {1}",
        "({0} + {1}) / {2}",
        "{0} % {2}",
        "same({0})",
        "larger({0}, {1})",
        "natural(({0})!!)",
        "f({0})",
        "cells.at(0)",
        "box.value()",
        "shared",
        "(when shape is Bar then shape.size() else {0})",
        "(when optional != null then optional else {0})",
    ];
    filled(
        patterns,
        [&atom(), &atom(), &one_of(&["1", "2", "3", "-2"])],
    )
}

fn condition() -> Text {
    let operator = one_of(&["<", "<=", "<=", ">=", ">=", ">", "==", "!="]);
    let comparison = filled(&["{0} {1} {2}"], [&number(), &operator, &atom()]);
    let other = one_of(&["flag", "!flag", "optional == null", "shape is Dot"]);
    let patterns = &[
        "{0}",
        "{0}",
        "{0}",
        "{2}",
        "{0} && {1}",
        "{0} || {1}",
        "{2} || {0}",
    ];
    filled(patterns, [&comparison, &comparison, &other])
}

fn assignment() -> Text {
    let patterns = &[
        "{0} += 1;",
        "{0} += 1;",
        "{0} -= 1;",
        "{0} += 2;",
        "{0} = {1};",
        "{0} = {1};",
        "flag = {2};",
        "optional = when {2} then {1} else null;",
        "cells.set(0, {1});",
        "cells = new Array(length = 1, fill = {1});",
        "box = new Box({1});",
        "spoil(cells);",
        "if shared >= {0} { lower(); {0} = shared }",
        "shape = when {0} > 0 then new Bar({0}) else new Dot();",
        "f = fn (p: Int) -> when p < {0} then {0} else p;",
    ];
    filled(patterns, [&variable(), &number(), &condition()])
}

fn block(depth: u32, is_in_loop: bool) -> Text {
    let mut choices = vec![(6, assignment())];
    if is_in_loop {
        let exits = &[
            "if {0} { break }",
            "if {0} { continue }",
            "if {0} { return }",
        ];
        choices.push((1, filled(exits, [&condition(); 3])));
    }
    if depth > 0 {
        let (branch, body) = (block(depth - 1, is_in_loop), block(depth - 1, true));
        let branches = &["if {0} { {1} }", "if {0} { {1} } else { {2} }"];
        choices.push((2, filled(branches, [&condition(), &branch, &branch])));
        let loops = &[
            "while {0} { {1} }",
            "for ; {2} < n; {2} += 1 { {1} }",
            "for ; {2} > 0; {2} -= 1 { {1} }",
        ];
        choices.push((3, filled(loops, [&condition(), &body, &variable()])));
    }
    let statement = prop::strategy::Union::new_weighted(choices);
    let statements = prop::collection::vec(statement, 1..4);
    statements.prop_map(|all| all.join("\n    ")).boxed()
}

pub(crate) fn sources() -> impl Strategy<Value = Source> {
    let places = &[
        "{0}\n    claim({1});",
        "{0}\n    claim({1});",
        "for ; i < n; i += 1 { claim({1}); {0} }",
        "while {2} { {0}\n    claim({1}); }",
    ];
    let body = filled(places, [&block(2, false), &condition(), &condition()]);
    body.prop_map(|body| {
        Source(format!(
            "{DECLARATIONS}main fn test(n: [0..], x: Int) {{{VARIABLES}    {body}\n}}\n"
        ))
    })
}
