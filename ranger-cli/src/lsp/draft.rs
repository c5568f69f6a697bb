//! Diagnostics after an edit inside one function, without lowering the bodies of the others.
//!
//! Lowering a large program takes far longer than checking one function. So the other bodies are
//! blanked out, and what was found in them is moved along. Whenever the edit might reach further
//! than its function, there is no draft.

use std::ops::Range;
use std::sync::Arc;

use ircorne::{Diagnostic, FunctionId, Origin};
use licorne_front::FileId;

use super::cache::origins_mut;
use crate::compilation::Compilation;
use crate::finding::Finding;
use crate::source::{SourceFile, Span};

pub(super) struct Draft {
    /// The new text, of whose impure functions only the edited one has a body.
    pub(super) compilation: Compilation,
    /// The edited function, which has yet to be checked.
    pub(super) function: FunctionId,
    pub(super) findings: Vec<Finding>,
}

/// Bytes of one file that were replaced by `length` others.
struct Change {
    old: Span,
    length: usize,
}

impl Draft {
    /// `known` are the checker's findings for `base`, all of it.
    pub(super) fn new(
        base: &Compilation,
        known: Vec<Finding>,
        sources: &[Arc<SourceFile>],
    ) -> Option<Self> {
        if base.diagnostics().iter().any(Diagnostic::is_error) {
            return None;
        }
        let change = Change::between(base.own_files(), sources)?;
        let bodies = impure_bodies(base);
        let &(edited, body) = bodies.iter().find(|(_, body)| body.contains(change.old))?;
        let new_body = &sources[body.file].text()[change.moved(body.file, body.range())];
        if new_body.contains("/*") {
            return None;
        }
        let mut texts: Vec<_> = sources
            .iter()
            .map(|it| it.text().as_bytes().to_vec())
            .collect();
        for (_, other) in bodies.iter().filter(|(id, _)| *id != edited) {
            texts[other.file][change.moved(other.file, other.range())].fill(b' ');
        }
        let texts: Vec<_> = texts
            .into_iter()
            .map(String::from_utf8)
            .collect::<Result<_, _>>()
            .ok()?;
        let compilation =
            Compilation::lower_instead(sources.to_vec(), texts.iter().map(String::as_str));
        if compilation.diagnostics().iter().any(Diagnostic::is_error)
            || declarations(&compilation).count() != declarations(base).count()
        {
            return None;
        }
        let name = base.program().functions[edited.index()].origin;
        let (function, _) = compilation
            .program()
            .functions()
            .find(|it| it.1.origin == name)?;

        let warnings = base
            .diagnostics()
            .iter()
            .map(|it| Finding::new(it.clone(), None));
        let is_outside = |it: &Finding| {
            !base
                .span(it.diagnostic.origin)
                .is_some_and(|at| body.contains(at))
        };
        let others = known.into_iter().filter(|it| it.function != Some(edited));
        let mut findings: Vec<_> = warnings.filter(is_outside).chain(others).collect();
        for finding in &mut findings {
            origins_mut(std::slice::from_mut(&mut finding.diagnostic))
                .for_each(|it| change.move_origin(it));
        }
        Some(Self {
            compilation,
            function,
            findings,
        })
    }
}

impl Change {
    /// The one change, if the files are the same and just one of them differs.
    fn between(old: &[Arc<SourceFile>], new: &[Arc<SourceFile>]) -> Option<Self> {
        if !old
            .iter()
            .map(|it| it.path())
            .eq(new.iter().map(|it| it.path()))
        {
            return None;
        }
        let mut changed = (0..old.len()).filter(|&file| old[file].text() != new[file].text());
        let (Some(file), None) = (changed.next(), changed.next()) else {
            return None;
        };
        let (old, new) = (old[file].text().as_bytes(), new[file].text().as_bytes());
        let before = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let ends = old[before..].iter().rev().zip(new[before..].iter().rev());
        let after = ends.take_while(|(a, b)| a == b).count();
        Some(Self {
            old: Span::new(file, before..old.len() - after),
            length: new.len() - after - before,
        })
    }

    /// Where bytes are now that lie before the change, after it, or around it.
    fn moved(&self, file: usize, range: Range<usize>) -> Range<usize> {
        let shifted = |offset: usize| offset + self.length - self.old.len();
        match range {
            _ if file != self.old.file || range.end < self.old.start => range,
            Range { start, end } if start <= self.old.start => {
                start..shifted(end.max(self.old.end))
            }
            Range { start, end } => {
                shifted(start.max(self.old.end))..shifted(end.max(self.old.end))
            }
        }
    }

    fn move_origin(&self, origin: &mut Origin) {
        if let Some(mut span) = licorne_front::Span::decode(*origin)
            && let FileId::Source(file) = span.file
        {
            Range {
                start: span.start,
                end: span.end,
            } = self.moved(file, span.range());
            *origin = span.encode();
        }
    }
}

/// The names of the user's own types, aliases and functions.
fn declarations(compilation: &Compilation) -> impl Iterator<Item = Span> {
    let program = compilation.program();
    let types = program.types.iter().map(|it| it.origin);
    let aliases = program.aliases.iter().map(|it| it.origin);
    let origins = types
        .chain(aliases)
        .chain(program.functions.iter().map(|it| it.origin));
    origins
        .filter_map(|it| compilation.span(it))
        .filter(|&it| compilation.is_editable(it))
}

/// The statements of each function whose body no other check depends on, up to its closing brace.
fn impure_bodies(compilation: &Compilation) -> Vec<(FunctionId, Span)> {
    let functions = &compilation.program().functions;
    let named = |id: FunctionId| Some((compilation.span(functions[id.index()].origin)?, id));
    let mut names: Vec<_> = compilation.own_functions().filter_map(named).collect();
    names.sort_by_key(|(name, _)| (name.file, name.start));
    let mut extents: Vec<Option<Span>> = vec![None; names.len()];
    for statement in compilation
        .statements()
        .filter(|&it| compilation.is_editable(it))
    {
        let following = names
            .partition_point(|(it, _)| (it.file, it.start) <= (statement.file, statement.start));
        if let Some(owner) = following
            .checked_sub(1)
            .filter(|&it| names[it].0.file == statement.file)
        {
            let extent = extents[owner].get_or_insert(statement);
            (extent.start, extent.end) = (
                extent.start.min(statement.start),
                extent.end.max(statement.end),
            );
        }
    }
    let bodies = names
        .into_iter()
        .zip(extents)
        .filter_map(|((_, id), extent)| {
            let mut body = extent.filter(|_| !functions[id.index()].pure)?;
            let rest = &compilation.file(body).text()[body.end..];
            body.end += rest.len() - rest.trim_start_matches([' ', '\t', '\r', '\n', ';']).len();
            Some((id, body))
        });
    bodies.collect()
}
