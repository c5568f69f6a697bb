//! The diagnostic codes and their documentation.

use std::path::Path;

use crate::support::Project;

fn codes() -> impl Iterator<Item = &'static ircorne::Code> {
    licorne_front::codes::ALL
        .iter()
        .chain(ranger_check::codes::ALL)
        .copied()
}

#[test]
fn every_example_gets_its_code() {
    let gets_its_code = |code: &ircorne::Code| {
        let first_line = code.example.lines().next().unwrap();
        let flags = first_line
            .strip_prefix("// rangerc check")
            .unwrap_or_default();
        let name = if first_line.starts_with("ircorne") {
            "example.irc"
        } else {
            "example.lic"
        };
        let run = Project::new(&[(name, code.example)])
            .run(&format!("check --format short {flags} {name}"));
        run.stdout
            .contains(&format!(": {}[{}]: ", code.severity, code.name))
    };
    let wrong = codes().filter(|code| !gets_its_code(code));
    assert_eq!(Vec::from_iter(wrong.map(|code| code.name)), [""; 0]);
}

#[test]
fn every_code_is_listed_once_and_explained() {
    let project = Project::new(&[]);
    let list = project.run("explain").exits(0).stdout;
    for code in codes() {
        assert!(
            code.name
                .chars()
                .all(|c| c.is_ascii_lowercase() || c == '-')
        );
        let entries = list
            .lines()
            .filter(|line| line.split(' ').next() == Some(code.name));
        assert_eq!(entries.count(), 1, "{}", code.name);
        let run = project.run(&format!("explain {}", code.name)).exits(0);
        run.prints(code.explanation.trim())
            .prints(code.example.trim());
    }
}

#[test]
fn a_code_is_found_as_pasted_or_hinted_at() {
    let project = Project::new(&[]);
    project
        .run("explain 'error[Unknown_Name]:'")
        .exits(0)
        .prints("error[unknown-name]");
    project
        .run("explain sytnax")
        .exits(2)
        .tells("did you mean `syntax`?");
    assert!(
        !project
            .run("explain E0308")
            .exits(2)
            .stderr
            .contains("did you mean")
    );
}

#[test]
fn the_page_of_errors_is_up_to_date() {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/errors.md");
    let written = std::fs::read_to_string(page).unwrap().replace("\r\n", "\n");
    let generated = Project::new(&[]).run("explain --markdown").exits(0).stdout;
    assert!(
        written == generated,
        "docs/errors.md is stale: run `cargo xtask errors`"
    );
}
