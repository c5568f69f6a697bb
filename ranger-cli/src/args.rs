//! The command line.

use std::fs::File;
use std::io::BufWriter;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use ircorne::interpret;
use ranger_check::smt::Backend;
use ranger_check::{Options, Overflow};

const EXIT_STATUS: &str = "\
Exit status:
  0  proved
  1  the program has errors, an unproved requirement included
  2  the check could not be done
  3  `run` only: the program stopped at a panic, a failed cast or a limit";

/// Proves that the integers of a Licorne program stay in their ranges.
#[derive(Parser)]
#[command(name = "rangerc", version, after_help = EXIT_STATUS)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 100
    )]
    pub(crate) color: ColorChoice,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Prove a program, or report where the proof fails
    Check(CheckArgs),
    /// Check a program, then run its `main fn`
    Run(RunArgs),
    /// Print a program's IR, which `check` reads back from a .irc file
    Ir(ProgramArgs),
    /// Explain a diagnostic code, or list them all
    Explain(ExplainArgs),
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp(LspArgs),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct ProgramArgs {
    /// The files of one program; a folder stands for the .lic files below it
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub(crate) paths: Vec<PathBuf>,
}

#[derive(Args)]
pub(crate) struct CheckArgs {
    #[command(flatten)]
    pub(crate) program: ProgramArgs,
    /// How to write diagnostics
    #[arg(long, default_value = "human")]
    pub(crate) format: Format,
    /// Also print the invariants that were inferred for each loop
    #[arg(long)]
    pub(crate) invariants: bool,
    /// Print the time of each phase and the queries of each back end, to standard error
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) proof: ProofArgs,
}

#[derive(Args)]
pub(crate) struct RunArgs {
    #[command(flatten)]
    pub(crate) check: CheckArgs,
    /// Assert every declared type and every inferred invariant while the program runs
    #[arg(long)]
    pub(crate) monitor: bool,
    /// Stop after this many steps, each about one instruction
    #[arg(long, value_name = "N", default_value_t = interpret::Options::default().steps)]
    pub(crate) max_steps: u64,
    /// Stop when calls nest deeper than this
    #[arg(long, value_name = "N", default_value_t = interpret::Options::default().depth)]
    pub(crate) max_depth: usize,
}

#[derive(Args)]
pub(crate) struct ExplainArgs {
    /// A code as diagnostics show it, such as `syntax`
    pub(crate) code: Option<String>,
    /// Print every explanation as one Markdown page
    #[arg(long, conflicts_with = "code")]
    pub(crate) markdown: bool,
}

#[derive(Args)]
pub(crate) struct LspArgs {
    /// Which files are checked together
    #[arg(long, default_value = "auto")]
    pub(crate) programs: Grouping,
    /// Changes nothing; some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    pub(crate) proof: ProofArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Proof options")]
pub(crate) struct ProofArgs {
    /// What decides requirements
    #[arg(long, default_value = "auto")]
    solver: SolverName,
    /// Use another solver, which reads SMT-LIB 2 from standard input
    #[arg(long, value_name = "'PROGRAM ARGS'", conflicts_with = "solver", value_hint = ValueHint::CommandString)]
    solver_cmd: Option<String>,
    /// Give up on an external solver that is silent for this long [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    solver_deadline: Option<Duration>,
    /// Put every query to this solver too, and stop if the two disagree
    #[arg(long, value_name = "SOLVER")]
    cross_check: Option<ExternalSolver>,
    /// Write every query to this file, in SMT-LIB 2
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    dump_queries: Option<PathBuf>,
    /// Take `Int` to have this width, and prove that no operation overflows
    #[arg(long, value_name = "WIDTH")]
    overflow: Option<Width>,
    /// How many functions to check at a time [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    jobs: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Source excerpts, notes and suggestions
    Human,
    /// One line for each diagnostic
    Short,
    /// One JSON document
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Grouping {
    /// A folder is one program, unless its entries make more sense apart
    Auto,
    /// Each workspace folder is one program
    Folder,
    /// Each file is a program
    File,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    /// The embedded prover, then an installed Z3 or cvc5 for what it leaves unknown
    Auto,
    /// The embedded prover alone
    Builtin,
    /// Z3 alone
    Z3,
    /// cvc5 alone
    Cvc5,
}

#[derive(Clone, Copy, ValueEnum)]
enum ExternalSolver {
    Z3,
    Cvc5,
}

#[derive(Clone, Copy, ValueEnum)]
enum Width {
    I32 = 32,
    I64 = 64,
}

impl ProofArgs {
    /// The checker's options. A solver that was asked for by name must work.
    pub(crate) fn options(&self) -> Result<Options> {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let mut options = Options::default();
        options.backend = self.backend()?;
        options.jobs = self.jobs.unwrap_or_else(cores);
        options.overflow = self.overflow.map(|width| match width {
            Width::I32 => Overflow::I32,
            Width::I64 => Overflow::I64,
        });
        Ok(options)
    }

    /// How many bits an `Int` has, if it is bounded.
    pub(crate) fn integer_bits(&self) -> Option<u32> {
        self.overflow.map(|width| width as u32)
    }

    fn backend(&self) -> Result<Backend> {
        let mut backend = match (&self.solver_cmd, self.solver) {
            (Some(line), _) => command_backend(line)?,
            (None, SolverName::Auto) => Backend::auto(),
            (None, SolverName::Builtin) => Backend::builtin(),
            (None, SolverName::Z3) => Backend::z3(),
            (None, SolverName::Cvc5) => Backend::cvc5(),
        };
        if let Some(second) = self.cross_check {
            backend = backend.cross_checked(match second {
                ExternalSolver::Z3 => Backend::z3(),
                ExternalSolver::Cvc5 => Backend::cvc5(),
            });
        }
        if let Some(deadline) = self.solver_deadline {
            backend = backend.with_deadline(deadline);
        }
        backend
            .probe()
            .map_err(|error| anyhow!("{error}\nhelp: `--solver builtin` needs no other program"))?;
        if let Some(path) = &self.dump_queries {
            let is_program = ["lic", "irc"]
                .iter()
                .any(|kind| crate::input::has_extension(path, kind));
            ensure!(
                !is_program,
                "--dump-queries would overwrite the program `{}`; name a .smt2 file",
                path.display()
            );
            let file = File::create(path)
                .with_context(|| format!("cannot write queries to `{}`", path.display()))?;
            backend = backend.dumping_to(BufWriter::new(file));
        }
        Ok(backend)
    }
}

fn command_backend(line: &str) -> Result<Backend> {
    let words = shlex::split(line).context("--solver-cmd has a quote that is never closed")?;
    let (program, arguments) = words
        .split_first()
        .context("--solver-cmd needs a program, as in --solver-cmd 'z3 -in'")?;
    Ok(Backend::command(program, arguments))
}

fn jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().or(Err("expected a whole number, at least 1"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const DAY: f64 = 86_400.0;
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds > 0.0 && seconds <= DAY);
    let expected = "expected a number of seconds above 0 and up to 86400, such as 2.5";
    seconds.map(Duration::from_secs_f64).ok_or(expected)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        Cli::command().debug_assert();
    }
}
