//! `rangerc`: checks and runs Licorne programs, and serves editors.
//!
//! This crate reads files and writes text. All analysis is in the libraries.

mod args;
mod codes;
mod commands;
mod compilation;
mod finding;
mod fixes;
mod input;
mod lsp;
mod render;
mod source;
mod stats;
mod terminal;
mod uri;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use anstream::ColorChoice;
use anyhow::{Result, anyhow};
use clap::Parser;

use crate::args::{Cli, Command};
use crate::commands::Outcome;

fn main() -> ExitCode {
    let cli = Cli::parse();
    match cli.color {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
    let outcome = contain_panic(|| execute(&cli.command)).unwrap_or_else(|error| {
        terminal::tell(&format!("error: {error:#}"));
        Outcome::Failed
    });
    ExitCode::from(outcome as u8)
}

fn execute(command: &Command) -> Result<Outcome> {
    match command {
        Command::Check(arguments) => commands::check(arguments),
        Command::Run(arguments) => commands::run(arguments),
        Command::Ir(arguments) => commands::ir(arguments),
        Command::Explain(arguments) => commands::explain(arguments),
        Command::Lsp(arguments) => lsp::serve(arguments),
        Command::Completions { shell } => commands::completions(*shell),
    }
}

/// Turns a bug of ours into a job that could not be done.
fn contain_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let bug =
        "rangerc met a bug of its own, so nothing is proved; please report it with the program";
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!(bug)))
}
