//! A host for plain Rust: proves, with no annotation, that indexing, slicing, unsigned subtraction
//! and division cannot panic.
//!
//! ```text
//! cargo run -p ranger-check --example rust_bounds -- FILE.rs
//! ```
//!
//! [`items`] resolves names, [`types`] infers types, [`lower`] builds the IR, and [`analysis`]
//! runs the checker and judges each function. `docs/rust-bounds.md` says what a proof covers.

mod analysis;
mod declared;
mod items;
mod lower;
mod output;
#[cfg(test)]
mod tests;
mod tokens;
mod types;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use analysis::{Outcome, Status};

const USAGE: &str = "\
usage: rust_bounds [--strict] FILE.rs...

Proves that indexing, slicing, unsigned subtraction and division cannot panic.
Exit 0: no error. 1: an error, or with --strict any function that is not proved.
2: the check could not be done.";

fn main() -> ExitCode {
    let (mut is_strict, mut paths) = (false, Vec::new());
    for argument in std::env::args_os().skip(1) {
        match argument.to_str() {
            Some("--strict") => is_strict = true,
            Some("--help" | "-h") => {
                println!("{USAGE}");
                return ExitCode::SUCCESS;
            }
            Some(flag) if flag.starts_with('-') => {
                eprintln!("error: unknown option `{flag}`\n{USAGE}");
                return ExitCode::from(2);
            }
            _ => paths.push(PathBuf::from(argument)),
        }
    }
    let codes = paths.iter().map(|path| {
        check_file(path, is_strict).unwrap_or_else(|problem| {
            eprintln!("error: {}: {problem}", path.display());
            2
        })
    });
    ExitCode::from(codes.max().unwrap_or_else(|| {
        eprintln!("{USAGE}");
        2
    }))
}

/// Prints what is found in one file, and returns the exit code.
fn check_file(path: &Path, is_strict: bool) -> Result<u8, Box<dyn std::error::Error>> {
    let outcome = analysis::analyse(&std::fs::read_to_string(path)?)?;
    for finding in outcome.findings() {
        writeln!(std::io::stdout(), "{}:{finding}", path.display())?;
    }
    eprint!("{}", output::summary(&outcome));
    Ok(u8::from(is_rejected(&outcome, is_strict)))
}

fn is_rejected(outcome: &Outcome, is_strict: bool) -> bool {
    let rejects = |status| status == Status::Failed || (is_strict && status != Status::Proved);
    outcome.syntax.is_some() || outcome.functions.iter().any(|it| rejects(it.status))
}
