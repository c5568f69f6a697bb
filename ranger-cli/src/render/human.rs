//! Diagnostics with their source, in the manner of rustc.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Patch, Renderer, Snippet};

use super::excerpt::Excerpt;
use super::{Results, short};
use crate::compilation::{Compilation, Place};
use crate::finding::Finding;
use crate::fixes::VerifiedFix;
use crate::source::Span;
use crate::terminal::harmless;

/// Of a span over more lines than this, only the first line is marked.
const MARKED_LINES: usize = 4;

pub(super) fn write(results: &Results, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    for finding in results.findings {
        writeln!(out, "{}\n", render(results.compilation, finding, colour))?;
    }
    short::write_invariants(results, out)
}

/// One finding, with its labels, notes and fixes.
fn render(compilation: &Compilation, finding: &Finding, colour: bool) -> String {
    let diagnostic = &finding.diagnostic;
    let level = if diagnostic.is_error() {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let title = level
        .primary_title(harmless(&diagnostic.message))
        .id(diagnostic.code.name);
    let clusters = clusters(compilation, marks(compilation, finding));
    let notes = finding.notes();
    let main = Group::with_title(title)
        .elements(clusters.iter().flat_map(|marks| show(compilation, marks)))
        .elements(notes.map(|note| Level::NOTE.message(harmless(&note).into_owned())));
    let helps = finding.fixes.iter().map(|fix| help(compilation, fix));
    let groups: Vec<_> = std::iter::once(main).chain(helps).collect();
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&groups)
}

/// A place to point at.
struct Mark<'m> {
    place: Place<'m>,
    label: Option<&'m str>,
    primary: bool,
}

fn marks<'m>(compilation: &'m Compilation, finding: &'m Finding) -> Vec<Mark<'m>> {
    let diagnostic = &finding.diagnostic;
    let mark = |origin, label| {
        let mut place = compilation.place(origin);
        if let Some(span) = &mut place.span
            && place.end.line - place.start.line >= MARKED_LINES
        {
            span.end = compilation.file(*span).line(place.start.line - 1).end;
        }
        Mark {
            place,
            label,
            primary: origin == diagnostic.origin,
        }
    };
    let labels = diagnostic.labels.iter();
    let placed =
        labels.filter(|label| label.origin == diagnostic.origin || compilation.knows(label.origin));
    let mut marks: Vec<_> = placed
        .map(|label| mark(label.origin, Some(label.message.as_str())))
        .collect();
    if !marks.iter().any(|mark| mark.primary) {
        marks.push(mark(diagnostic.origin, None));
    }
    marks
}

/// Groups the marks that one excerpt can show. The primary mark leads the first group.
fn clusters<'m>(compilation: &Compilation, mut marks: Vec<Mark<'m>>) -> Vec<Vec<Mark<'m>>> {
    marks.sort_by_key(|mark| !mark.primary);
    let mut clusters: Vec<Vec<Mark>> = Vec::new();
    for mark in marks {
        let has_room = |cluster: &&mut Vec<Mark>| {
            let together = extent(cluster.iter().chain([&mark]).map(|mark| mark.place.span));
            cluster[0].place == mark.place
                || together
                    .is_some_and(|span| Excerpt::can_show(compilation.file(span), span.range()))
        };
        match clusters.iter_mut().find(has_room) {
            Some(cluster) => cluster.push(mark),
            None => clusters.push(vec![mark]),
        }
    }
    clusters
}

/// The least span that holds all of these, if all lie in one file.
fn extent(spans: impl Iterator<Item = Option<Span>>) -> Option<Span> {
    spans.reduce(|all, next| {
        let (all, next) = (all?, next?);
        (all.file == next.file)
            .then(|| Span::new(all.file, all.start.min(next.start)..all.end.max(next.end)))
    })?
}

fn show<'m>(compilation: &Compilation, marks: &[Mark<'m>]) -> Vec<Element<'m>> {
    let Place { path, start, .. } = marks[0].place;
    let path = harmless(&path.to_string_lossy()).into_owned();
    let heading = Origin::path(path.clone())
        .line(start.line)
        .char_column(start.column);
    let Some(span) = extent(marks.iter().map(|mark| mark.place.span)) else {
        let labels = marks.iter().filter_map(|mark| mark.label);
        let labels = labels.map(|label| Level::NOTE.no_name().message(harmless(label)).into());
        return std::iter::once(heading.into()).chain(labels).collect();
    };
    let excerpt = Excerpt::new(compilation.file(span), span.range());
    let annotations = marks.iter().filter_map(|mark| {
        let kind = if mark.primary {
            AnnotationKind::Primary
        } else {
            AnnotationKind::Context
        };
        Some(
            kind.span(excerpt.locate(mark.place.span?.range()))
                .label(mark.label.map(harmless)),
        )
    });
    let snippet = Snippet::source(excerpt.text.clone())
        .line_start(excerpt.first_line)
        .annotations(annotations);
    if excerpt.is_shifted {
        // A snippet with a path would work out its own heading, with the wrong column.
        vec![heading.into(), snippet.into()]
    } else {
        vec![snippet.path(path).into()]
    }
}

fn help<'f>(compilation: &Compilation, fix: &'f VerifiedFix) -> Group<'f> {
    let group = Group::with_title(Level::HELP.secondary_title(harmless(&fix.message)));
    let changed = extent(fix.edits.iter().map(|edit| Some(edit.span)));
    let Some(span) =
        changed.filter(|&span| Excerpt::can_show(compilation.file(span), span.range()))
    else {
        return group;
    };
    let excerpt = Excerpt::new(compilation.file(span), span.range());
    let patches = fix.edits.iter().map(|edit| {
        let lines: Vec<_> = edit.text.split('\n').map(harmless).collect();
        Patch::new(excerpt.locate(edit.span.range()), lines.join("\n"))
    });
    let snippet = Snippet::source(excerpt.text.clone()).line_start(excerpt.first_line);
    group.element(snippet.patches(patches))
}
