//! The output formats.

use serde_json::{Value, json};

use crate::support::{FAULTY, Project, Run, SAFE};

#[test]
fn the_layout_of_labels_in_one_file_and_in_two() {
    let project = Project::new(&[
        (
            "a.lic",
            "fn twice(x: Int) -> Int {\n\tval x = 2;\n\treturn x;\n}\n",
        ),
        ("b.lic", "// Again.\nfn twice() {}\n"),
    ]);
    insta::assert_snapshot!(project.run("check a.lic b.lic").exits(1).stdout);
}

#[test]
fn an_error_shows_the_declaration_values_and_help() {
    let run = Project::of(FAULTY).run("check main.lic").exits(1);
    run.prints("--> main.lic:4:")
        .prints("::: <prelude>:")
        .prints("fn at(this, i: [0 ..< this.length()])")
        .prints("= note: values that the checker could not rule out: ")
        .prints("\nhelp: ");
}

#[test]
fn a_warning_does_not_reject() {
    let project = Project::of("fn same(x: [0..]) -> [0..] = x!!\n");
    project
        .run("check --format short main.lic")
        .exits(0)
        .prints("main.lic:1:30: warning[");
    project
        .run("check main.lic")
        .exits(0)
        .prints("Proved: 1 function in 1 file, 1 warning.");
}

#[test]
fn json_has_the_documented_fields() {
    let project = Project::of("fn f(x: [0 .. 3]) -> Int {\n    return 1 / x;\n}\n");
    let document = project.run("check --format json main.lic").exits(1).json();
    let summary = json!({"proved": false, "errors": 1, "warnings": 0, "files": 1, "functions": 1});
    assert_eq!(
        (&document["version"], &document["summary"]),
        (&json!(1), &summary)
    );
    let found = &document["diagnostics"][0];
    let text = |field: &str| found[field].as_str().unwrap();
    let line = format!(
        "{}:2:{}: {}[{}]: {}\n",
        text("file"),
        found["column"],
        text("severity"),
        text("code"),
        text("message")
    );
    assert_eq!(project.run("check --format short main.lic").stdout, line);
    assert_eq!(
        [&found["line"], &found["end_line"], &found["end_column"]],
        [2, 2, 17]
    );
    assert_eq!(found["counterexample"], json!({"x": "0"}));
    assert!(found["notes"].is_array());
}

#[test]
fn sarif_results_refer_to_their_rules() {
    let project = Project::new(&[("my code/a.lic", FAULTY), ("safe.lic", SAFE)]);
    let document = project
        .run("check --format sarif './my code'")
        .exits(1)
        .json();
    assert_eq!(document["version"], "2.1.0");
    let (run, result) = (&document["runs"][0], &document["runs"][0]["results"][0]);
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(
        (&rule["id"], &result["level"]),
        (&result["ruleId"], &json!("error"))
    );
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "my%20code/a.lic");
    assert_eq!(location["region"]["startLine"], 4);
    let clean = project.run("check --format sarif safe.lic").exits(0).json();
    assert_eq!(clean["runs"][0]["results"], Value::Array(Vec::new()));
}

#[test]
fn colour_follows_the_option_and_the_environment() {
    let project = Project::of(FAULTY);
    let is_coloured = |flags: &str, variables: &[(&str, &str)]| {
        let mut command = project.command(&format!("check {flags} ."));
        Run::of(command.envs(variables.iter().copied()))
            .stdout
            .contains('\x1b')
    };
    assert!(!is_coloured("", &[]));
    assert!(is_coloured("", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(
        "",
        &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]
    ));
    assert!(is_coloured("--color always", &[("NO_COLOR", "1")]));
    assert!(!is_coloured("--color never", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("--color always --format json", &[]));
}

#[cfg(unix)]
#[test]
fn control_characters_stay_text_in_every_format() {
    let odd = "\x1b[2J\u{9b}\u{202e}\u{2066}\x07";
    let text = format!(
        "fn f(s: String with it != \"{odd}\") {{}}\nfn g() {{ f(\"{odd}\") /* {odd} */ }}\nfn h() {{ {odd} }}\n"
    );
    let project = Project::new(&[(&format!("{odd}.lic"), &text)]);
    let is_odd = |character: char| odd.contains(character) && !character.is_ascii_graphic();
    for format in ["human", "short", "json", "sarif"] {
        let run = project.run(&format!("check --format {format} .")).exits(1);
        assert!(!run.stdout.contains(is_odd), "{:?}", run.stdout);
    }
    let document = project.run("check --format json .").json();
    assert_eq!(document["diagnostics"][0]["file"], format!("./{odd}.lic"));
    assert!(
        !project
            .run(&format!("check 'gone{odd}'"))
            .exits(2)
            .stderr
            .contains(is_odd)
    );
}

/// `script`, of util-linux, runs a command on a terminal of its own.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_the_progress_of_a_long_run() {
    let project = Project::of(FAULTY);
    let on_terminal = |flags: &str| {
        let line = format!("'{}' check {flags} main.lic", crate::support::RANGERC);
        Run::of(project.program("script").args(["-qec", &line, "/dev/null"]))
    };
    on_terminal("").exits(1).prints("\x1b[1m");
    let silent_solver = "--solver-cmd 'sleep 60' --solver-deadline 2";
    on_terminal(silent_solver)
        .exits(2)
        .prints("Checking: 0 of 1 functions");
}
