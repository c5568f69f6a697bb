//! `rangerc ir`.

use std::io;

use anyhow::Result;
use ircorne::text;

use super::Outcome;
use crate::args::{Format, ProgramArgs};
use crate::compilation::{Compilation, Place};
use crate::render::Results;
use crate::{finding, input, terminal};

pub(crate) fn ir(arguments: &ProgramArgs) -> Result<Outcome> {
    let compilation = Compilation::new(input::read_program(&arguments.paths)?)?;
    let findings = finding::gather(&compilation, []);
    let results = Results {
        compilation: &compilation,
        findings: &findings,
        loops: None,
    };
    terminal::print_aside(|out| {
        results.write(Format::Human, terminal::wants_colour(&io::stderr()), out)
    });
    // Faulty code is missing from the program, so its IR could pass a check that the source fails.
    if finding::count_errors(&findings) > 0 {
        return Ok(Outcome::Rejected);
    }
    let describe = |origin| {
        let Place { path, start, .. } = compilation
            .knows(origin)
            .then(|| compilation.place(origin))?;
        let (line, column) = (start.line.try_into().ok()?, start.column.try_into().ok()?);
        Some(text::Place::new(path.to_string_lossy(), line, column))
    };
    let text = text::print_with(compilation.program(), describe);
    terminal::print(|out| out.write_all(text.as_bytes()))?;
    Ok(Outcome::Success)
}
