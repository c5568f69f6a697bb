//! Licorne programs that state their own diagnostics.
//!
//! - `//~ error[code]` or `//~ warning[code]` expects that diagnostic to start on its line. A line
//!   may have several, and no other diagnostic may occur.
//! - `//~ rejected` expects some error, anywhere.
//! - A first line `// rangerc check --overflow i32` (or `i64`) sets that option.

use std::fs;
use std::path::{Path, PathBuf};

use licorne_front::{FileId, Lowered, SourceFile, Span};
use ranger_check::smt::Backend;
use ranger_check::{Options, Overflow, Report};

/// The root of the workspace.
pub fn workspace() -> &'static Path {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    here.parent().expect("this crate lies in the workspace")
}

/// A program of one file.
#[derive(Clone, Debug)]
pub struct Fixture {
    /// What messages call it.
    pub name: String,
    /// Its source.
    pub text: String,
}

impl Fixture {
    /// The `.lic` files in a folder of the workspace, by name. There must be some.
    pub fn all_in(folder: &str) -> Vec<Self> {
        let entries = fs::read_dir(workspace().join(folder)).expect("the folder exists");
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "lic"));
        paths.sort();
        assert!(!paths.is_empty(), "no programs in {folder}");
        let read = |path: PathBuf| Self {
            name: path
                .strip_prefix(workspace())
                .unwrap()
                .display()
                .to_string(),
            text: fs::read_to_string(&path).unwrap(),
        };
        paths.into_iter().map(read).collect()
    }

    /// The program's IR, with the front end's diagnostics.
    pub fn lower(&self) -> Lowered {
        licorne_front::lower(&[SourceFile::new(&self.name, &self.text)])
    }

    /// The options that the program asks for, with this back end.
    pub fn options(&self, backend: Backend) -> Options {
        let mut options = Options::default();
        options.backend = backend;
        options.overflow = match self.text.lines().next() {
            Some("// rangerc check --overflow i32") => Some(Overflow::I32),
            Some("// rangerc check --overflow i64") => Some(Overflow::I64),
            _ => None,
        };
        options
    }

    /// Lowers and checks the program.
    pub fn check(&self, options: &Options) -> (Lowered, Report) {
        let lowered = self.lower();
        let report = ranger_check::check(&lowered.program, options);
        assert_eq!(report.failure, None, "while checking {}", self.name);
        (lowered, report)
    }

    /// The line, counted from 1, on which an origin starts. It is 0 outside this file.
    pub fn line_of(&self, origin: ircorne::Origin) -> usize {
        let span = Span::decode(origin).filter(|span| span.file != FileId::Prelude);
        span.map_or(0, |span| self.text[..span.start].matches('\n').count() + 1)
    }

    /// How the diagnostics differ from the expected ones, one line for each difference.
    pub fn surprises(&self, backend: Backend) -> Vec<String> {
        let (lowered, report) = self.check(&self.options(backend));
        if self.text.contains("//~ rejected") {
            assert!(!lowered.has_errors(), "{} is rejected too early", self.name);
            return report
                .is_proved()
                .then(|| format!("{}: accepted", self.name))
                .into_iter()
                .collect();
        }
        let lines = (1..).zip(self.text.lines());
        let mut expected: Vec<(usize, &str)> = lines
            .flat_map(|(number, line)| line.split("//~").skip(1).map(move |it| (number, it.trim())))
            .collect();
        let mut surprises = Vec::new();
        for diagnostic in lowered.diagnostics.iter().chain(report.diagnostics()) {
            let line = self.line_of(diagnostic.origin);
            let label = format!("{}[{}]", diagnostic.code.severity, diagnostic.code.name);
            match expected.iter().position(|&it| it == (line, &label)) {
                Some(position) => drop(expected.remove(position)),
                None => surprises.push(format!(
                    "{}:{line}: unexpected {label}: {}",
                    self.name, diagnostic.message
                )),
            }
        }
        let missing = expected
            .into_iter()
            .map(|(line, label)| format!("{}:{line}: missing {label}", self.name));
        surprises.into_iter().chain(missing).collect()
    }
}

/// Asserts that every program in a folder gets just the diagnostics that it states.
pub fn assert_as_stated(folder: &str, backend: &Backend) {
    let programs = Fixture::all_in(folder);
    let surprises: Vec<_> = programs
        .iter()
        .flat_map(|it| it.surprises(backend.clone()))
        .collect();
    assert!(surprises.is_empty(), "\n{}\n", surprises.join("\n"));
}
