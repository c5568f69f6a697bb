//! `rangerc run`.

use std::process::Stdio;

use crate::support::{FAULTY, Project, Run, SAFE};

const MAIN: &str = "main fn start() { println(total(new Array(length = 3, fill = 14))) }\n";

#[test]
fn a_proved_program_runs_and_owns_standard_output() {
    let project = Project::of(&format!("{SAFE}{MAIN}fn same(x: [0..]) -> [0..] = x!!\n"));
    for flags in ["", "--monitor", "--format json"] {
        let run = project.run(&format!("run {flags} main.lic")).exits(0);
        assert_eq!(run.tells("warning").stdout, "42\n");
    }
}

#[test]
fn a_program_runs_from_its_ir() {
    let project = Project::of(&format!("{SAFE}{MAIN}"));
    project.write("main.irc", project.run("ir .").stdout);
    assert_eq!(project.run("run main.irc").exits(0).stdout, "42\n");
}

#[test]
fn a_program_with_errors_does_not_start() {
    let run = Project::of(&format!("{FAULTY}{MAIN}")).run("run --format short main.lic");
    assert_eq!(run.exits(1).error_lines(), ["main.lic:4"]);
}

#[test]
fn a_failed_hybrid_cast_names_the_place_the_value_and_the_type() {
    let text = "fn month(n: Int) -> [1 .. 12] = n!!\nmain fn start() { println(month(3)); println(month(13)) }\n";
    let run = Project::of(text).run("run main.lic").exits(3);
    assert_eq!(
        run.tells("main.lic:1:33")
            .tells("13")
            .tells("[1 .. 12]")
            .stdout,
        "3\n"
    );
}

#[test]
fn a_failed_downcast_and_a_panic_exit_with_3() {
    let shapes = "datatype Shape\nrecord Dot : Shape\nrecord Bar(n: Int) : Shape\n\
                  fn dot(s: Shape) -> Dot = s as Dot\nmain fn start() { dot(new Bar(n = 7)) }\n";
    Project::of(shapes)
        .run("run main.lic")
        .exits(3)
        .tells("main.lic:4:")
        .tells("Bar")
        .tells("Dot");
    let panics = Project::of("object App { main fn start() { panic \"no luck\" } }\n");
    panics
        .run("run main.lic")
        .exits(3)
        .tells("main.lic:1:")
        .tells("no luck");
}

#[test]
fn limits_stop_a_run_that_never_ends() {
    let spins = Project::of("main fn start() { var n = 0; while n >= 0 { n += 1 } }\n");
    spins
        .run("run --max-steps 1000 .")
        .exits(3)
        .tells("--max-steps");
    let dives = Project::of("main fn start() { start() }\n");
    dives.run("run .").exits(3).tells("--max-depth");
}

#[test]
fn a_run_ends_when_its_reader_leaves() {
    let project =
        Project::of("main fn start() { var n = 0; while n >= 0 { println(n); n += 1 } }\n");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    Run::of(project.command("run .").stdout(Stdio::from(writer))).exits(0);
}

#[test]
fn there_must_be_one_entry_point_without_parameters() {
    let run = |text| Project::of(text).run("run main.lic").exits(2);
    run(SAFE).tells("no `main fn`");
    run("main fn a() {}\nmain fn b() {}\n")
        .tells("main.lic:1:")
        .tells("main.lic:2:");
    run("main fn a(n: Int) {}\n").tells("parameters");
}
