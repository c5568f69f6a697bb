//! Programs with their diagnostics inline: `//~ code` on the line, and `//---` between files.

use licorne_front::{FileId, Span};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{codes, function, lower_files};

fn check(program: &str) {
    let texts: Vec<_> = program.split("//---").collect();
    // What follows the separator on its line is a title.
    let texts: Vec<_> = (texts.iter().enumerate())
        .map(|(index, text)| {
            if index == 0 {
                text
            } else {
                text.split_once('\n').unwrap().1
            }
        })
        .collect();
    let marked = |(file, text): (usize, &&'_ str)| -> Vec<_> {
        let lines = text
            .lines()
            .filter_map(|line| Some((line, line.split_once("//~ ")?.1)));
        lines
            .map(|(line, code)| format!("{file} {code}: {line}"))
            .collect()
    };
    let expected: Vec<_> = texts.iter().enumerate().flat_map(marked).collect();
    let diagnostics = lower_files(&texts).diagnostics;
    let found = diagnostics.iter().map(|diagnostic| {
        let span = Span::decode(diagnostic.origin).unwrap();
        let FileId::Source(file) = span.file else {
            panic!("an error in the prelude: {diagnostic:?}");
        };
        let line = texts[file][..span.start].matches('\n').count();
        let line = texts[file].lines().nth(line).unwrap();
        format!("{file} {}: {line}", diagnostic.code.name)
    });
    let found: Vec<_> = found.collect();
    assert!(found == expected, "found:\n{}", found.join("\n"));
}

macro_rules! programs {
    ($($name:ident),*) => {
        const PROGRAMS: &[&str] =
            &[$(include_str!(concat!("../programs/", stringify!($name), ".lic"))),*];
        $(
            #[test]
            fn $name() {
                let text = include_str!(concat!("../programs/", stringify!($name), ".lic"));
                check(text);
                check(&format!("\u{FEFF}{}", text.replace('\n', "\r\n").replace("    ", "\t")));
            }
        )*
    };
}

programs!(accepted, declarations, names, packages, recovery, variables);

#[test]
fn each_code_has_an_example_that_gets_it_alone() {
    for code in licorne_front::codes::ALL {
        assert_eq!(codes(&lower_files(&[code.example])), [code.name]);
    }
}

#[test]
fn the_examples_of_the_manual_are_accepted() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/language.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let examples: Vec<_> = manual.split("```licorne").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        check(example.split_once("```").unwrap().0);
    }
}

#[test]
fn an_error_costs_only_what_depends_on_it() {
    let lowered = lower_files(&["
        interface Shape { fn area(this) -> Int }
        class Disc : Shape { fn area(this) -> Absent = 3  fn radius(this) -> Int = 1 }
        class Torn(edge: Absent)
        fn faultyBody() -> Int = absent
        fn callsFaultyBody() -> Int = faultyBody()
        fn callsFaultyMethod(s: Shape) -> Int = s.area()
        fn takesFaultyType(t: Torn) {}
        fn callsThat() { takesFaultyType(null) }
        fn halfWritten() { if }
        fn unrelated(d: Disc) -> Int = d.radius()"]);
    let with_body = lowered
        .program
        .functions
        .iter()
        .filter(|each| each.body().is_some());
    let with_body: Vec<_> = with_body.map(|each| &*each.name).collect();
    assert_eq!(with_body, ["radius", "callsFaultyBody", "unrelated"]);
    // The abstract method goes with its implementation, or the checker would miss that one.
    assert_eq!(function(&lowered, "area").owner, None);
    assert_eq!(
        codes(&lowered),
        ["unknown-name", "unknown-name", "unknown-name", "syntax"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Whatever is dropped must have been reported, or a program could pass unchecked.
    #[test]
    fn damaged_programs_give_valid_ir(
        program in prop::sample::select(PROGRAMS),
        edits in prop::collection::vec((any::<Index>(), any::<Index>(), 0..4), 1..4),
    ) {
        let mut words: Vec<_> = program.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for (at, from, edit) in edits {
            let (at, from) = (at.index(words.len()), from.index(words.len()));
            match edit {
                0 => words[at] = "",
                1 => words[at] = words[from],
                2 => words.insert(at, words[from]),
                _ => words.truncate(at + 1),
            }
        }
        let text = words.concat();
        let lowered = lower_files(&[&text]);
        let is_dropped = |each: &ircorne::Function| each.implementation == ircorne::Implementation::External;
        prop_assert!(lowered.has_errors() || !lowered.program.functions.iter().any(is_dropped));
        for diagnostic in &lowered.diagnostics {
            let span = Span::decode(diagnostic.origin).unwrap();
            prop_assert!(span.file == FileId::Source(0) && text.get(span.range()).is_some());
        }
    }
}

#[test]
fn habits_from_other_languages_get_a_hint() {
    for (statement, hint) in [
        ("for var i = 0; i < 9; i++ {}", "write `+= 1`"),
        ("var i = 0; ++i;", "write `+= 1`"),
        ("var i = 0; i--;", "write `-= 1`"),
        ("let x = 1;", "with `val` or `var`"),
        ("val x = 1 + ;", "found `;`"),
    ] {
        let errors = lower_files(&[&format!("fn f() {{ {statement} }}")]).diagnostics;
        assert!(
            errors.len() == 1 && errors[0].message.ends_with(hint),
            "{errors:?}"
        );
    }
}
