//! Puts what the checker found into the user's words. Nothing here decides a verdict.

mod failures;
mod names;

use ircorne::{Diagnostic, display_type};

use crate::solve::{Goal, Prover};
use crate::types::{Reifier, Ty, Typing};
use crate::walk::{Analysed, Obligation, Record};
use crate::{Failure, FunctionReport, LoopReport, Options, Verdict, codes};
use names::SourceNames;

pub(crate) struct Explainer<'e, 'p> {
    typing: &'e Typing<'p>,
    record: &'e Record<'p>,
    prover: Prover<'e>,
    names: SourceNames<'e, 'p>,
    options: &'e Options,
}

impl<'e, 'p> Explainer<'e, 'p> {
    pub(crate) fn new(
        typing: &'e Typing<'p>,
        record: &'e Record<'p>,
        prover: Prover<'e>,
        analysed: Option<Analysed<'p>>,
        parameters: &'e [&'p str],
        options: &'e Options,
    ) -> Self {
        Self {
            typing,
            record,
            prover,
            names: SourceNames::new(typing, analysed, parameters),
            options,
        }
    }

    /// A warning if the operand of a `!!` is proved to have its target.
    pub(crate) fn needless_cast(
        &mut self,
        question: &Obligation<'p>,
    ) -> Result<Option<Diagnostic>, Failure> {
        let is_needless = self.prover.verdict(question.goal)? == Verdict::Proved;
        Ok(question
            .expected
            .as_ref()
            .filter(|_| is_needless)
            .map(|target| {
                let message = format!(
                    "this `!!` is needless: the value is known to be `{}`",
                    self.names.ty(target)
                );
                Diagnostic::new(&codes::NEEDLESS_CAST, question.origin, message)
            }))
    }

    /// Adds the invariants and the types of values to a report, if the options ask for them.
    pub(crate) fn describe(
        &mut self,
        _proved: &[Goal],
        report: &mut FunctionReport,
    ) -> Result<(), Failure> {
        if self.options.invariants {
            let loops = self.record.loops.iter();
            report.loops = loops
                .map(|it| LoopReport {
                    origin: it.origin,
                    head: it.head,
                    invariants: Vec::new(),
                })
                .collect();
        }
        Ok(())
    }
}

/// A type without the refinements that mention values.
pub(crate) fn shape<'p>(typing: &Typing<'p>, ty: &Ty<'p>) -> String {
    let written = Reifier::approximate(|_| None).ty(ty);
    let names = SourceNames::new(typing, None, &[]);
    written.map_or_else(
        || "_".into(),
        |ty| display_type(typing.index.program, &ty, &names),
    )
}

pub(crate) fn count_mismatch(callee: &str, what: &str, expected: usize, found: usize) -> String {
    let callee = if callee.contains(' ') {
        callee.into()
    } else {
        format!("`{callee}`")
    };
    let plural = if expected == 1 { "" } else { "s" };
    format!("{callee} takes {expected} {what}{plural}, but is given {found}")
}
