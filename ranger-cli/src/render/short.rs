//! One line for each diagnostic.

use std::io::{self, Write};

use super::{Results, conjunction};
use crate::finding::Finding;
use crate::terminal::harmless;

pub(super) fn write(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    for Finding { diagnostic, .. } in results.findings {
        let place = results.compilation.place(diagnostic.origin);
        let (severity, code) = (diagnostic.code.severity, diagnostic.code.name);
        writeln!(
            out,
            "{place}: {severity}[{code}]: {}",
            harmless(&diagnostic.message)
        )?;
    }
    write_invariants(results, out)
}

pub(super) fn write_invariants(results: &Results, out: &mut dyn Write) -> io::Result<()> {
    for report in results.loops.iter().flatten() {
        let place = results.compilation.place(report.origin);
        match conjunction(report) {
            Some(condition) => writeln!(out, "{place}: invariant: {}", harmless(&condition))?,
            None => writeln!(out, "{place}: no invariant used")?,
        }
    }
    Ok(())
}
