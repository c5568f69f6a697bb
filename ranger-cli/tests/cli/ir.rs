//! `rangerc ir`, and checking what it prints.

use crate::support::{FAULTY, Project, SAFE};

fn ir_of(project: &Project) -> String {
    project.run("ir main.lic").exits(0).stdout
}

#[test]
fn the_ir_gives_the_errors_of_its_source() {
    for text in [SAFE, FAULTY] {
        let project = Project::of(text);
        project.write("main.irc", ir_of(&project));
        let from_source = project.run("check --format short main.lic");
        assert_eq!(project.run("check --format short main.irc"), from_source);
    }
}

#[test]
fn the_ir_stands_without_its_source() {
    let ir = ir_of(&Project::of(FAULTY));
    let project = Project::new(&[("main.irc", &format!("\u{feff}{}", ir.replace('\n', "\r\n")))]);
    project
        .run("check main.irc")
        .exits(1)
        .prints("--> main.lic:4:");
    let found = &project.run("check --format json main.irc").json()["diagnostics"][0];
    assert_eq!(
        (found["file"].as_str(), found["line"].as_u64()),
        (Some("main.lic"), Some(4))
    );
}

#[test]
fn a_program_with_front_end_errors_has_no_ir() {
    let run = Project::of("fn f() -> Int = nowhere\n").run("ir main.lic");
    assert_eq!(run.exits(1).tells("error[unknown-name]").stdout, "");
}

#[test]
fn an_ir_file_is_a_whole_program() {
    let project = Project::of(SAFE);
    project.write("main.irc", ir_of(&project));
    project
        .run("check main.irc main.lic")
        .exits(2)
        .tells("whole program");
    project.run("check .").exits(0);
}

#[test]
fn text_that_is_no_ir_is_a_syntax_error() {
    let project = Project::new(&[("main.irc", SAFE)]);
    project
        .run("check --format short main.irc")
        .exits(1)
        .prints("main.irc:1:1: error[syntax]");
}
