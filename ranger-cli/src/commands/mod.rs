//! The subcommands that do one job and exit.

mod check;
mod explain;
mod ir;
mod run;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

pub(crate) use self::check::check;
pub(crate) use self::explain::explain;
pub(crate) use self::ir::ir;
pub(crate) use self::run::run;
use crate::args::Cli;
use crate::terminal;

/// How a command ended, as its exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Success = 0,
    /// The program has errors.
    Rejected = 1,
    /// The command could not do its job.
    Failed = 2,
    /// The program was proved and started, but did not finish.
    Stopped = 3,
}

pub(crate) fn completions(shell: Shell) -> Result<Outcome> {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rangerc", &mut script);
    terminal::print(|out| out.write_all(&script))?;
    Ok(Outcome::Success)
}
