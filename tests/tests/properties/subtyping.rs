//! Subtyping is reflexive and transitive.

use proptest::prelude::*;
use proptest::sample::select;

use crate::{Tally, cases, check, for_all, lower, options};

const DECLARATIONS: &str = "
interface Sized { pure fn size(this) -> [0..] }
datatype Shape : Sized
record Dot(size: [0..0]) : Shape
record Bar(size: [1..]) : Shape
interface Source[+T]
interface Sink[-T]
interface Cell[T] : Source[T], Sink[T]
";

const NUMBERS: &[&str] = &[
    "Int",
    "[0..]",
    "[1..]",
    "[0..n]",
    "[0..<n]",
    "[n..n]",
    "[1..0]",
    "(Int with it != 0)",
    "(Int with it % 2 == 0)",
    "Nothing",
    "Any",
    "T",
    "Null",
];

const OBJECTS: &[&str] = &[
    "Sized",
    "Shape",
    "Dot",
    "Bar",
    "(Shape with it is Bar)",
    "(Sized with it.size() > 0)",
    "(Bar with it.size() > n)",
    "Nothing",
    "Any",
    "String",
    "Null",
];

/// The forms of one family are likely to be related. `A` and `B` stand for leaves.
const FAMILIES: &[&[&str]] = &[
    &["A", "A?", "(A | B)", "(A & B)"],
    &["Source[A]", "Cell[A]", "Sink[A]", "(Source[A] & Sink[B])"],
    &[
        "List[A]",
        "Cons[A]",
        "List[A | B]",
        "Nil",
        "(Cons[A] | Nil)",
    ],
    &["(fn (A) -> B)", "(pure fn (A) -> B)", "(fn (A?) -> B)"],
];

const POOL: usize = 6;

fn pools() -> impl Strategy<Value = Vec<String>> {
    (select(FAMILIES), select(&[NUMBERS, OBJECTS])).prop_flat_map(|(forms, leaves)| {
        let ty = (select(forms), select(leaves), select(leaves))
            .prop_map(|(form, a, b)| form.replace('B', "$").replace('A', a).replace('$', b));
        prop::collection::vec(ty, POOL)
    })
}

/// For each pair of the types, whether the first is a subtype of the second.
fn relation(types: &[String]) -> Vec<Vec<bool>> {
    let mut text = String::from(DECLARATIONS);
    for (row, from) in types.iter().enumerate() {
        for (column, to) in types.iter().enumerate() {
            let signature = format!("(n: [0..], x: Source[{from}]) -> Source[{to}]");
            text += &format!("fn f{row}_{column}[T sub [0..]]{signature} = x\n");
        }
    }
    let program = lower(&text);
    let report = check(&program, &options());
    let holds = |row, column| {
        let name = format!("f{row}_{column}");
        let (id, _) = program.functions().find(|it| *it.1.name == name).unwrap();
        report.function(id).unwrap().diagnostics.is_empty()
    };
    let row = |row| (0..POOL).map(|column| holds(row, column)).collect();
    (0..POOL).map(row).collect()
}

#[test]
fn is_reflexive_and_transitive() {
    let (chains, total) = (Tally::default(), cases(10));
    for_all(total, pools(), |types| {
        let holds = relation(&types);
        for a in 0..POOL {
            prop_assert!(holds[a][a], "{}", types[a]);
            for b in (0..POOL).filter(|&b| b != a && holds[a][b]) {
                for c in (0..POOL).filter(|&c| c != a && c != b && holds[b][c]) {
                    prop_assert!(holds[a][c], "{} <: {} <: {}", types[a], types[b], types[c]);
                    chains.add(1);
                }
            }
        }
        Ok(())
    });
    chains.expect_share("chains of three types per pool", 100, total);
}
