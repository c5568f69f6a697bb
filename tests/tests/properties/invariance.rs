//! Verdicts depend on what a program means, and on nothing else.

use std::collections::HashSet;

use ircorne::{Program, strategies, text};
use licorne_front::SourceFile;
use proptest::prelude::*;
use ranger_check::smt::Backend;
use ranger_check::{Options, Report, Verdict};

use crate::{Tally, cases, check, fixtures, for_all, options};

/// The codes of the errors and each function's verdicts, in no particular order.
fn outcome(report: &Report) -> (Vec<&'static str>, Vec<Vec<bool>>) {
    let errors = report.diagnostics().filter(|it| it.is_error());
    let mut codes: Vec<_> = errors.map(|it| it.code.name).collect();
    let verdicts = report.functions.iter().map(|function| {
        let requirements = function.requirements.iter();
        requirements
            .map(|it| it.verdict == Verdict::Proved)
            .collect()
    });
    let mut verdicts: Vec<Vec<_>> = verdicts.collect();
    // Errors that share a place count as one, and the text form has places of its own.
    codes.sort_unstable();
    codes.dedup();
    verdicts.sort_unstable();
    (codes, verdicts)
}

/// The text form with its declarations in the opposite order.
fn reversed(text: &str) -> String {
    let mut parts: Vec<_> = text.split("\n\n").collect();
    parts[1..].reverse();
    parts.join("\n\n")
}

/// The text form with every type, function and field under a name that sorts otherwise.
fn renamed(program: &Program, text: &str) -> String {
    let fields = program.types.iter().flat_map(|it| &it.fields);
    let names = (program.types.iter().map(|it| &*it.name))
        .chain(program.functions.iter().map(|it| &*it.name))
        .chain(fields.map(|it| &*it.name));
    let is_no_keyword = |name: &&str| text::parse(&format!("ircorne 1 fn {name}() {{}}")).is_ok();
    let names: HashSet<_> = names.filter(is_no_keyword).collect();
    let is_letter = |it: char| it.is_alphanumeric() || it == '_';
    let mut result = String::new();
    for piece in text.split_inclusive(|it| !is_letter(it)) {
        let word = piece.trim_end_matches(|it| !is_letter(it));
        if names.contains(word) && !result.ends_with("intrinsic ") {
            result.push('z');
            result.extend(word.chars().rev());
        }
        result += piece;
    }
    result
}

fn assert_text_changes_nothing(program: &Program, options: &Options, name: &str) {
    let (expected, printed) = (outcome(&check(program, options)), text::print(program));
    let variants = [
        ("reordered", reversed(&printed)),
        ("renamed", renamed(program, &printed)),
        ("printed", printed),
    ];
    for (change, text) in variants {
        let parsed = text::parse(&text).unwrap_or_else(|it| panic!("{name} {change}: {it:?}"));
        let found = outcome(&check(&parsed, options));
        assert_eq!(found, expected, "{name} {change}");
    }
}

#[test]
fn printing_reordering_and_renaming_change_no_generated_verdict() {
    for_all(cases(20), strategies::programs(), |program| {
        assert_text_changes_nothing(&program, &options(), "the program");
        Ok(())
    });
}

#[test]
fn printing_reordering_and_renaming_change_no_stated_verdict() {
    for (fixture, program) in fixtures() {
        assert_text_changes_nothing(
            &program,
            &fixture.options(Backend::builtin()),
            &fixture.name,
        );
    }
}

#[test]
fn the_number_of_jobs_changes_nothing() {
    let packaged = fixtures()
        .into_iter()
        .enumerate()
        .map(|(number, it)| (it.0.name, format!("package p{number};\n{}", it.0.text)));
    let texts: Vec<_> = packaged.filter(|it| it.0.contains("idioms")).collect();
    let files: Vec<_> = texts
        .iter()
        .map(|it| SourceFile::new(&it.0, &it.1))
        .collect();
    let program = licorne_front::lower(&files).program;
    let [one, many] = [1, 4].map(|jobs| {
        let mut options = options();
        options.jobs = jobs.try_into().unwrap();
        let report = check(&program, &options);
        (report.declarations, report.functions)
    });
    assert!(one.1.len() > 50);
    assert_eq!(one, many);
}

#[test]
fn the_back_end_changes_no_decided_verdict() {
    let (compared, total) = (Tally::default(), cases(100));
    for_all(total, strategies::programs(), |program| {
        let decided = [Backend::builtin(), Backend::z3(), Backend::cvc5()].map(|backend| {
            let mut options = Options::default();
            options.backend = backend;
            let report = check(&program, &options);
            let is_decided = report.statistics.backends.iter().all(|it| it.unknown == 0);
            is_decided.then(|| outcome(&report))
        });
        let decided: Vec<_> = decided.into_iter().flatten().collect();
        compared.add(decided.len() > 1);
        prop_assert!(decided.iter().all(|it| *it == decided[0]), "{decided:?}");
        Ok(())
    });
    compared.expect_share("programs decided by several back ends", 50, total);
}

/// A contradiction between the solvers on any query is a failure, which `check` refuses.
#[test]
fn z3_and_cvc5_agree_with_every_answer_of_the_embedded_prover() {
    let backend = Backend::builtin().cross_checked(Backend::z3());
    let backend = backend.cross_checked(Backend::cvc5());
    let mut queries = 0;
    for (fixture, program) in fixtures() {
        let report = check(&program, &fixture.options(backend.clone()));
        queries += report
            .statistics
            .backends
            .first()
            .map_or(0, |it| it.queries);
    }
    println!("queries cross-checked: {queries}");
    assert!(queries > 1000);
}
