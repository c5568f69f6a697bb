//! Files and folders as people have them.

use crate::support::{FAULTY, Project, SAFE};

/// The fault is behind a tab and non-ASCII text, so that its column tests the counting.
const ACCENTED: &str =
    "// caf\u{e9}\nfn f(x: Int) {\n\tprint(\"\u{20ac}\u{e9}\"); print(nowhere);\n}\n";

#[test]
fn every_way_to_save_a_file_gives_the_same_output() {
    let project = Project::of(ACCENTED);
    let clean = project
        .run("check main.lic")
        .exits(1)
        .prints("main.lic:3:21");
    let marked = format!("\u{feff}{}", ACCENTED.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        ACCENTED.replace('\n', "\r").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ACCENTED.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked
            .chars()
            .flat_map(|c| u32::from(c).to_le_bytes())
            .collect(),
    ] {
        project.write("main.lic", bytes);
        assert_eq!(project.run("check main.lic"), clean);
    }
    project.write("main.lic", encoding_rs::WINDOWS_1252.encode(ACCENTED).0);
    assert_eq!(
        project.run("check main.lic").tells("Windows-1252").stdout,
        clean.stdout
    );
}

#[test]
fn all_paths_are_one_program_and_each_file_counts_once() {
    let project = Project::new(&[
        ("src/deep/a.lic", "fn half(n: [0..]) -> [0..] = n / 2\n"),
        (
            "src/B.LIC",
            "fn quarter(n: [0..]) -> [0..] = half(half(n))\n",
        ),
        ("src/notes.txt", "no program"),
        ("src/._B.LIC", "\0\0\0\0"),
    ]);
    let run = project.run("check src ./src/deep/a.lic src/../src/B.LIC");
    run.exits(0).prints("2 functions in 2 files");
}

#[test]
fn what_cannot_be_read_is_refused_with_a_reason() {
    let project = Project::new(&[("empty/readme.md", "")]);
    project
        .run("check gone.lic")
        .exits(2)
        .tells("`gone.lic` does not exist");
    project
        .run("check empty")
        .exits(2)
        .tells("holds no .lic file");
    project.write("image.lic", Vec::from_iter((0..=255).cycle().take(5000)));
    project.run("check image.lic").exits(2).tells("binary");
    let huge = std::fs::File::create(project.path("huge.lic")).unwrap();
    huge.set_len(33 << 20).unwrap();
    project
        .run("check huge.lic")
        .exits(2)
        .tells("limit of 32 MiB");
}

#[test]
fn an_empty_file_is_a_program() {
    Project::of("")
        .run("check .")
        .exits(0)
        .prints("0 functions");
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_never_in_circles() {
    use std::os::unix::fs::symlink;
    let project = Project::new(&[
        ("src/main.lic", SAFE),
        ("lib/one.lic", "fn one() -> Int = 1"),
    ]);
    for (target, link) in [
        (".", "src/again"),
        ("self", "src/self"),
        ("../lib", "src/lib"),
        ("../src", "lib/back"),
        ("main.lic", "src/alias.lic"),
        ("someone@somewhere", "src/.#main.lic"),
    ] {
        symlink(target, project.path(link)).unwrap();
    }
    project
        .run("check src")
        .exits(0)
        .prints("2 functions in 2 files");
    symlink("gone.lic", project.path("src/dangling.lic")).unwrap();
    project
        .run("check src")
        .exits(2)
        .tells("dangling.lic` is a link");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_it() {
    let project = Project::new(&[]);
    assert!(
        project
            .program("mkfifo")
            .arg("pipe.lic")
            .status()
            .unwrap()
            .success()
    );
    for path in ["pipe.lic", ".", "/dev/null"] {
        project
            .run(&format!("check {path}"))
            .exits(2)
            .tells("regular file");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn odd_folder_names_are_shown_on_one_line() {
    use std::os::unix::ffi::OsStrExt;
    let project = Project::new(&[]);
    project.write(
        std::ffi::OsStr::from_bytes(b"my [x]\n\xff.lic/a.lic"),
        FAULTY,
    );
    let run = project.run("check --format short .").exits(1);
    assert_eq!(run.error_lines(), ["./my [x]\\n\u{fffd}.lic/a.lic:4"]);
}
