//! `rangerc run`.

use std::io::{self, BufWriter, IsTerminal, Write};

use anyhow::{Result, anyhow, bail};
use ircorne::FunctionId;
use ircorne::interpret::{Interpreter, Limit, Options, Reason, RuntimeChecks, Stop};

use super::Outcome;
use super::check::Checked;
use crate::args::RunArgs;
use crate::compilation::Compilation;
use crate::terminal::{self, harmless};

pub(crate) fn run(arguments: &RunArgs) -> Result<Outcome> {
    let check = &arguments.check;
    let mut options = check.proof.options()?;
    options.invariants = check.invariants || arguments.monitor;
    let mut checked = Checked::new(check, &options)?;
    if checked.outcome() != Outcome::Success {
        checked.print(check)?;
        checked.print_statistics(check);
        return Ok(checked.outcome());
    }
    if !checked.findings.is_empty() || check.invariants {
        let colour = terminal::wants_colour(&io::stderr());
        terminal::print_aside(|out| checked.results(check).write(check.format, colour, out));
    }
    checked.print_statistics(check);
    let compilation = &checked.compilation;
    let main = entry_point(compilation)?;
    match execute(
        compilation,
        &checked.report.runtime_checks(),
        main,
        arguments,
    )? {
        None => Ok(Outcome::Success),
        Some(stop) => explain(compilation, &stop),
    }
}

fn entry_point(compilation: &Compilation) -> Result<FunctionId> {
    let functions = compilation.program().functions();
    let mains: Vec<_> = functions.filter(|(_, function)| function.main).collect();
    let describe = |(_, main): &(_, &ircorne::Function)| {
        format!(
            "`{}` at {}",
            harmless(&main.name),
            compilation.place(main.origin)
        )
    };
    match &mains[..] {
        [] => bail!(
            "the program has no `main fn` to run; add one, such as `main fn start() {{ println(1) }}`"
        ),
        // The method of an object has that object as its first parameter.
        [(id, main)] if main.parameters.len() == usize::from(main.owner.is_some()) => Ok(*id),
        [main] => bail!(
            "{} takes parameters, but a `main fn` that is run gets no arguments",
            describe(main)
        ),
        several => bail!(
            "the program has more than one `main fn`; give the files of just one:\n  {}",
            several
                .iter()
                .map(describe)
                .collect::<Vec<_>>()
                .join("\n  ")
        ),
    }
}

/// Runs `main`, and returns what stopped it, if anything did.
fn execute(
    compilation: &Compilation,
    checks: &RuntimeChecks,
    main: FunctionId,
    arguments: &RunArgs,
) -> Result<Option<Stop>> {
    let mut options = Options::default();
    options.monitor = arguments.monitor;
    options.steps = arguments.max_steps;
    options.depth = arguments.max_depth;
    options.overflow_bits = arguments
        .check
        .proof
        .integer_bits()
        .filter(|_| arguments.monitor);
    // A person sees each line as it is printed; a pipe gets them in bulk.
    let capacity = if io::stdout().is_terminal() {
        0
    } else {
        1 << 13
    };
    let mut out = BufWriter::with_capacity(capacity, io::stdout().lock());
    let program = compilation.program();
    let mut interpreter = Interpreter::new(program, checks, options)
        .map_err(|faults| anyhow!("the IR is invalid: {faults:?}"))?;
    interpreter.write_to(&mut out);
    let receiver = program.functions[main.index()]
        .owner
        .map(|object| interpreter.instantiate(object, &[]));
    let ended = receiver
        .transpose()
        .and_then(|receiver| interpreter.call(main, receiver.as_slice()));
    let skipped = interpreter.skipped_checks();
    drop(interpreter);
    terminal::forgive_closed_pipe(out.flush())?;
    if skipped > 0 {
        terminal::tell(&format!(
            "note: the monitor skipped {skipped} checks that it could not evaluate"
        ));
    }
    Ok(ended.err())
}

fn explain(compilation: &Compilation, stop: &Stop) -> Result<Outcome> {
    let advice = match stop.reason {
        Reason::Output(kind) => {
            terminal::forgive_closed_pipe(Err(kind.into()))?;
            return Ok(Outcome::Success);
        }
        Reason::Limit(Limit::Steps) => "\nhelp: `--max-steps N` allows more",
        Reason::Limit(Limit::Depth) => "\nhelp: `--max-depth N` allows more",
        Reason::Fault(_) => {
            "\nnote: the check should have ruled this out; please report it with the program"
        }
        _ => "",
    };
    let (place, message) = (compilation.place(stop.origin), stop.to_string());
    terminal::tell(&format!("{place}: stopped: {}{advice}", harmless(&message)));
    Ok(Outcome::Stopped)
}
