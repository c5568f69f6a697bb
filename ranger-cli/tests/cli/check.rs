//! `rangerc check`: verdicts, exit statuses and options.

use std::fs;
use std::process::Stdio;

use crate::support::{FAULTY, Project, Run, SAFE};

fn many_faults(count: usize, separator: &str) -> String {
    let function = |n| format!("fn f{n}(x: Int) -> Int = {n} / (x - {n});{separator}");
    (0..count).map(function).collect()
}

#[test]
fn a_safe_program_is_proved() {
    let project = Project::of(SAFE);
    let run = project.run("check main.lic").exits(0);
    assert_eq!(
        (&*run.stdout, &*run.stderr),
        ("Proved: 1 function in 1 file.\n", "")
    );
    assert_eq!(project.run("check --format short .").exits(0).stdout, "");
}

#[test]
fn every_solver_gives_the_same_verdicts() {
    let project = Project::new(&[("safe.lic", SAFE), ("faulty.lic", FAULTY)]);
    for solver in [
        "--solver auto",
        "--solver builtin",
        "--solver z3",
        "--solver cvc5",
        "--solver-cmd 'z3 -in'",
        "--solver builtin --cross-check z3",
    ] {
        project.run(&format!("check {solver} safe.lic")).exits(0);
        let run = project.run(&format!("check --format short {solver} faulty.lic"));
        assert_eq!(run.exits(1).error_lines(), ["faulty.lic:4"], "{solver}");
    }
}

#[test]
fn only_a_solver_that_is_asked_for_must_be_installed() {
    let project = Project::of(SAFE);
    let bare = |arguments| Run::of(project.command(arguments).env("PATH", project.path("")));
    bare("check main.lic").exits(0);
    bare("check --solver z3 main.lic")
        .exits(2)
        .tells("z3")
        .tells("--solver builtin");
    bare("check --cross-check cvc5 main.lic")
        .exits(2)
        .tells("cvc5");
    bare("check --solver-cmd 'no-such-solver -in' main.lic")
        .exits(2)
        .tells("no-such-solver");
}

#[cfg(unix)]
#[test]
fn a_broken_solver_proves_nothing() {
    let project = Project::of(SAFE);
    for solver in ["true", "cat", "sleep 60"] {
        let run = project.run(&format!(
            "check --solver-deadline 0.3 --solver-cmd '{solver}' main.lic"
        ));
        assert_eq!(run.exits(2).tells("error: ").stdout, "", "{solver}");
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let project = Project::of(SAFE);
    project.run("check").exits(2).tells("<PATH>");
    project
        .run("check --jobs 0 .")
        .exits(2)
        .tells("--jobs")
        .tells("at least 1");
    project
        .run("check --solver-deadline nan .")
        .exits(2)
        .tells("seconds");
    project
        .run("check --solver-cmd '' .")
        .exits(2)
        .tells("needs a program");
    project
        .run("check --solver z3 --solver-cmd z3 .")
        .exits(2)
        .tells("cannot be used with");
    project
        .run("check --dump-queries main.lic .")
        .exits(2)
        .tells("would overwrite");
    assert_eq!(fs::read_to_string(project.path("main.lic")).unwrap(), SAFE);
}

#[test]
fn one_run_reports_the_faults_of_all_phases_in_order() {
    let project = Project::new(&[
        (
            "b.lic",
            "fn broken() { val = ; }\nfn lost() -> Int = nowhere\n",
        ),
        ("a.lic", FAULTY),
    ]);
    let run = project.run("check --format short b.lic a.lic").exits(1);
    assert_eq!(run.error_lines(), ["a.lic:4", "b.lic:1", "b.lic:2"]);
}

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let project = Project::of(&many_faults(60, "\n"));
    let run = |jobs| {
        project
            .run(&format!("check --format json --jobs {jobs} ."))
            .exits(1)
    };
    assert_eq!(run(1).json()["summary"]["errors"], 60);
    assert_eq!(run(1), run(7));
}

#[test]
fn thousands_of_errors_on_one_line_give_short_excerpts() {
    let run = Project::of(&many_faults(2000, " ")).run("check .").exits(1);
    assert!(
        run.prints("2000 errors")
            .stdout
            .lines()
            .all(|line| line.len() < 500)
    );
}

#[test]
fn overflow_is_checked_on_request() {
    let project = Project::of("fn square(x: [0 .. 100000]) -> Int = x * x\n");
    project.run("check .").exits(0);
    project.run("check --overflow i64 .").exits(0);
    project.run("check --overflow i32 .").exits(1);
}

#[test]
fn invariants_are_printed_on_request() {
    let project = Project::of(SAFE);
    project
        .run("check --invariants main.lic")
        .exits(0)
        .prints("main.lic:3:5: invariant: ");
    let loops = &project.run("check --invariants --format json .").json()["invariants"];
    assert_eq!(loops[0]["line"], 3);
    assert!(loops[0]["invariants"][0].as_str().unwrap().contains('i'));
    assert!(
        project
            .run("check --format json .")
            .json()
            .get("invariants")
            .is_none()
    );
}

#[test]
fn statistics_and_queries_stay_out_of_the_diagnostics() {
    let project = Project::of(FAULTY);
    let run = project.run("check --format short --stats --dump-queries all.smt2 .");
    let run = run.exits(1).tells("parsing and lowering").tells("builtin");
    assert_eq!(run.stdout.lines().count(), 1);
    assert!(
        fs::read_to_string(project.path("all.smt2"))
            .unwrap()
            .contains("(check-sat)")
    );
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let project = Project::of(&many_faults(500, "\n"));
    for (arguments, status) in [
        ("check .", 1),
        ("ir .", 0),
        ("explain", 0),
        ("completions zsh", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(project.command(arguments).stdout(Stdio::from(writer)));
        assert_eq!(run.exits(status).stderr, "", "{arguments}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        Project::new(&[])
            .run(&format!("completions {shell}"))
            .exits(0)
            .prints("solver-deadline");
    }
}

/// A run trusts the bodies of the prelude, so they are proved here.
#[test]
fn the_prelude_is_proved() {
    let text = "fn all(a: Array[Int], s: String with length(it) > 0) {
        println(map(filter(reverse(a.toList()), fn (x) -> x > 0), fn (x) -> x));
        print(charAt(substring(s, 0, 1), 0));
    }";
    let lowered = licorne_front::lower(&[licorne_front::SourceFile::new("all.lic", text)]);
    assert_eq!(lowered.diagnostics, []);
    let lines = licorne_front::PRELUDE.text.lines().map(str::trim_start);
    let declared = lines.filter(|line| line.starts_with("fn ") || line.starts_with("pure fn "));
    assert_eq!(
        lowered.program.functions.len(),
        declared.count() + 1,
        "mention each one above"
    );
    let report = ranger_check::check(&lowered.program, &ranger_check::Options::default());
    assert_eq!(
        Vec::from_iter(report.diagnostics()),
        Vec::<&ircorne::Diagnostic>::new()
    );
    assert!(report.is_proved());
}

#[test]
fn an_alias_that_doubles_gives_one_error() {
    let aliases: String = (1..=20)
        .map(|it| format!("typealias A{it} = A{0} | A{0}\n", it - 1))
        .collect();
    let source = format!("typealias A0 = [0..]\n{aliases}fn f(x: A20) -> [1..] = x");
    let run = Project::of(&source).run("check .").exits(1);
    run.prints("too-complex")
        .prints("went unchecked")
        .prints("1 error.");
}

#[test]
fn a_function_of_the_prelude_is_suggested_for_a_method_of_a_string() {
    let project = Project::of("fn f(s: String) { s.length(); s.charAt(0); s.size(); }");
    let run = project.run("check --format short .").exits(1);
    run.prints("did you mean the function `length(s)`?")
        .prints("did you mean the function `charAt(s, …)`?")
        .prints("no method `size`\n");
}
