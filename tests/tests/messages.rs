//! What errors say. The programs are in `tests/programs/messages`.

use std::fmt::Write;

use ircorne::{Diagnostic, Origin};
use licorne_front::{FileId, Span};
use ranger_check::smt::Backend;
use ranger_check::{Options, Report};
use ranger_tests::fixture::{Fixture, assert_as_stated};

const FOLDER: &str = "tests/programs/messages";

fn program(text: &str) -> Fixture {
    let (name, text) = ("test.lic".into(), text.into());
    Fixture { name, text }
}

fn source_at(fixture: &Fixture, origin: Origin) -> &str {
    let span = Span::decode(origin).expect("every origin is a span");
    let text = match span.file {
        FileId::Prelude => licorne_front::PRELUDE.text,
        _ => &fixture.text,
    };
    text[span.start..span.end].lines().next().unwrap_or("")
}

/// Everything in a diagnostic, with the source text for each place.
fn written(fixture: &Fixture, diagnostic: &Diagnostic) -> Result<String, std::fmt::Error> {
    let mut text = format!("{}: {}\n", diagnostic.code.name, diagnostic.message);
    writeln!(text, "  at «{}»", source_at(fixture, diagnostic.origin))?;
    for label in &diagnostic.labels {
        writeln!(
            text,
            "  «{}»: {}",
            source_at(fixture, label.origin),
            label.message
        )?;
    }
    for note in &diagnostic.notes {
        writeln!(text, "  note: {note}")?;
    }
    let values = diagnostic.counterexample.iter();
    let values: Vec<_> = values
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    if !values.is_empty() {
        writeln!(text, "  values: {}", values.join(", "))?;
    }
    for suggestion in &diagnostic.suggestions {
        writeln!(text, "  help: {}", suggestion.message)?;
    }
    Ok(text)
}

fn messages(report: &Report) -> Vec<&str> {
    report.diagnostics().map(|it| &*it.message).collect()
}

#[test]
fn each_fault_gets_the_one_error_that_it_states() {
    assert_as_stated(FOLDER, &Backend::builtin());
}

#[test]
fn errors_read_as_in_their_snapshots() {
    for fixture in Fixture::all_in(FOLDER) {
        let (_, report) = fixture.check(&fixture.options(Backend::builtin()));
        let errors = report
            .diagnostics()
            .map(|it| written(&fixture, it).unwrap());
        let name = std::path::Path::new(&fixture.name).file_stem().unwrap();
        insta::assert_snapshot!(
            name.to_str().unwrap(),
            errors.collect::<Vec<_>>().join("\n")
        );
    }
}

#[test]
fn errors_are_the_same_under_another_solver() {
    for fixture in Fixture::all_in(FOLDER) {
        let [own, other] =
            [Backend::builtin(), Backend::z3()].map(|it| fixture.check(&fixture.options(it)).1);
        for (own, other) in own.diagnostics().zip(other.diagnostics()) {
            assert_eq!(own, other);
        }
        assert_eq!(messages(&own), messages(&other));
    }
}

#[test]
fn messages_survive_the_text_form() {
    for fixture in Fixture::all_in(FOLDER) {
        let options = fixture.options(Backend::builtin());
        let (lowered, report) = fixture.check(&options);
        let reread = ircorne::text::parse(&ircorne::text::print(&lowered.program)).unwrap();
        assert_eq!(
            messages(&ranger_check::check(&reread, &options)),
            messages(&report)
        );
    }
}

#[test]
fn a_solver_that_gives_up_is_not_taken_for_a_counterexample() {
    let cubes = program(
        "fn f(x: [1..], y: [1..], z: [1..]) -> Int = 1 / (x * x * x + y * y * y - z * z * z)",
    );
    let (_, report) = cubes.check(&cubes.options(Backend::builtin()));
    let error = report.diagnostics().next().unwrap();
    assert!(error.message.starts_with("the solver gave up"), "{error:?}");
    assert!(error.message.contains("Z3 or cvc5"), "{error:?}");
    assert_eq!(error.counterexample, []);
}

#[test]
fn a_solver_that_gives_up_is_asked_little_more_and_nothing_is_called_certain() {
    let squares: String = (1..=20)
        .map(|it| format!("val x{it} = x{0} * x{0};", it - 1))
        .collect();
    let huge = program(&format!(
        "fn f(x0: [2..]) -> [..0] {{ {squares} return x20 }}"
    ));
    let (_, report) = huge.check(&huge.options(Backend::builtin()));
    let [message] = messages(&report)[..] else {
        panic!("{report:?}");
    };
    assert!(
        message.starts_with("the solver gave up on this: `x20` may exceed `0`"),
        "{message}"
    );
    let backends = &report.statistics.backends;
    assert!(backends.iter().all(|it| it.queries <= 4), "{backends:?}");
}

#[test]
fn hundreds_of_errors_are_all_reported_and_the_first_in_detail() {
    let calls: String = (0..200)
        .map(|it| format!("if n == {it} {{ a.set({it}, 0); }}\n"))
        .collect();
    let many = program(&format!("fn f(a: Array[Int], n: Int) {{ {calls} }}"));
    let (_, report) = many.check(&many.options(Backend::builtin()));
    let errors: Vec<_> = report.diagnostics().collect();
    assert_eq!(errors.len(), 200);
    assert!(!errors[0].counterexample.is_empty() && errors[199].counterexample.is_empty());
    assert!(
        errors[199]
            .message
            .starts_with("`a.length()` may be `199` or less")
    );
}

#[test]
fn the_example_of_each_code_gets_that_code_alone() {
    for code in ranger_check::codes::ALL {
        let report = if code.example.starts_with("ircorne") {
            ranger_check::check(
                &ircorne::text::parse(code.example).unwrap(),
                &Options::default(),
            )
        } else {
            let example = program(code.example);
            let (lowered, report) = example.check(&example.options(Backend::builtin()));
            assert_eq!(lowered.diagnostics, [], "{}", code.name);
            report
        };
        let mut found: Vec<_> = report.diagnostics().map(|it| it.code.name).collect();
        found.dedup();
        assert_eq!(found, [code.name]);
    }
}
