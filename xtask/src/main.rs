//! Developer commands, run as `cargo xtask COMMAND`.

mod bench;
mod package;
mod shell;
mod tools;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::shell::{cargo, output, root, run};

/// Developer commands for Ranger.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every test of the workspace, after getting Z3 and cvc5 where they are missing
    Test {
        /// Passed on to each test program: a part of a test's name, or a flag like `--ignored`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run rustfmt, clippy and rustdoc, with warnings as errors
    Lint,
    /// Run the tests in release mode, with many more cases for each property
    Soak {
        /// How many cases each property gets
        #[arg(long, default_value_t = 100_000)]
        cases: u32,
        /// Run only the tests whose names contain this
        filter: Option<String>,
    },
    /// Time whole runs of `rangerc`, and hold them against the performance targets
    Bench {
        /// A folder with one folder for each of the paper's programs
        #[arg(long, value_name = "FOLDER")]
        paper: Option<PathBuf>,
        /// Run only the measurements whose names contain this
        filter: Option<String>,
    },
    /// Package the crates, and build a host against the packages and against the git URL
    Package,
    /// Write docs/errors.md from the declarations of the diagnostic codes
    Errors,
    /// Get Z3 and cvc5 where they are missing, and print a PATH that holds both
    Solvers,
}

fn main() -> ExitCode {
    let done = match Task::parse() {
        Task::Test { arguments } => test(&arguments),
        Task::Lint => lint(),
        Task::Soak { cases, filter } => soak(cases, filter),
        Task::Bench { paper, filter } => bench::run(paper.as_deref(), filter.as_deref()),
        Task::Package => package::check(),
        Task::Errors => write_error_index(),
        Task::Solvers => tools::path_with_solvers().map(|path| println!("{}", path.display())),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn test(arguments: &[String]) -> Result<()> {
    run(cargo("test --workspace --all-features --no-fail-fast --")
        .args(arguments)
        .env("PATH", tools::path_with_solvers()?))
}

fn lint() -> Result<()> {
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo(
        "clippy --workspace --all-targets --all-features -- -D warnings",
    ))?;
    run(cargo("doc --workspace --all-features --no-deps").env("RUSTDOCFLAGS", "-D warnings"))
}

fn soak(cases: u32, filter: Option<String>) -> Result<()> {
    let command = "test --release --workspace --all-features --no-fail-fast --tests -- --nocapture";
    run(cargo(command)
        .args(filter)
        .env("RANGER_CASES", cases.to_string())
        .env("PATH", tools::path_with_solvers()?))
}

fn write_error_index() -> Result<()> {
    let page = output(&mut cargo("run --quiet -- explain --markdown"))?;
    Ok(std::fs::write(root().join("docs/errors.md"), page)?)
}
