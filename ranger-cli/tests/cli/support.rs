//! A scratch folder in which `rangerc` runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const RANGERC: &str = env!("CARGO_BIN_EXE_rangerc");

/// A program that is proved.
pub(crate) const SAFE: &str = "\
fn total(a: Array[Int]) -> Int {
    var sum = 0;
    for (var i = 0; i < a.length(); i += 1) {
        sum += a.at(i);
    };
    return sum;
}
";

/// A program with one error, on line 4.
pub(crate) const FAULTY: &str = "\
fn total(a: Array[Int]) -> Int {
    var sum = 0;
    for (var i = 0; i <= a.length(); i += 1) {
        sum += a.at(i);
    };
    return sum;
}
";

pub(crate) struct Project(TempDir);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Project {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    /// A project with the one file `main.lic`.
    pub(crate) fn of(text: &str) -> Self {
        Self::new(&[("main.lic", text)])
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `program`, to be run in the project with no setting inherited that changes output.
    pub(crate) fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
        command
            .env("XDG_CACHE_HOME", self.path(".cache"))
            .env("TERM", "xterm");
        command.current_dir(self.path(""));
        command
    }

    /// `rangerc` with the arguments of a shell line.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(RANGERC);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code().expect("killed by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds this text.
    #[track_caller]
    pub(crate) fn tells(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in {:?}",
            self.stderr
        );
        self
    }

    /// Asserts that standard output holds this text.
    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in:\n{}",
            self.stdout
        );
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The `path:line` of each error in the short format.
    pub(crate) fn error_lines(&self) -> Vec<&str> {
        let places = self
            .stdout
            .lines()
            .filter_map(|line| line.split_once(": error["));
        places
            .map(|(place, _)| place.rsplit_once(':').unwrap().0)
            .collect()
    }
}
