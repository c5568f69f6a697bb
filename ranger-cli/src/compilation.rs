//! A program in IRcorne together with its files, so that origins can become places.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use ircorne::text::{self, Places};
use ircorne::{Diagnostic, FunctionId, Origin, Program};
use licorne_front::{FileId, Lowered, PRELUDE, codes};

use crate::fixes::Edit;
use crate::input::has_extension;
use crate::source::{Position, SourceFile, Span};
use crate::terminal::harmless;

/// Where something is, for a reader.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place<'p> {
    pub(crate) path: &'p Path,
    pub(crate) start: Position,
    pub(crate) end: Position,
    /// The bytes, if the text of the file is at hand.
    pub(crate) span: Option<Span>,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.start;
        write!(
            f,
            "{}:{line}:{column}",
            harmless(&self.path.to_string_lossy())
        )
    }
}

pub(crate) struct Compilation {
    /// The user's files, then the prelude.
    files: Vec<Arc<SourceFile>>,
    /// For text IR, only the program and the diagnostics are filled in.
    lowered: Lowered,
    /// For text IR, the places in its own source that it carries.
    ir_places: Option<Places>,
}

/// Whether a text starts with the version line of the IR, as no Licorne program does.
pub(crate) fn is_ir_text(text: &str) -> bool {
    text.starts_with("ircorne ")
}

impl Compilation {
    /// Lowers Licorne files, or parses one file of text IR.
    pub(crate) fn new(mut files: Vec<SourceFile>) -> Result<Self> {
        let is_ir =
            |file: &SourceFile| has_extension(file.path(), "irc") || is_ir_text(file.text());
        let Some(index) = files.iter().position(is_ir) else {
            return Ok(Self::lower(files.into_iter().map(Arc::new).collect()));
        };
        let file = files.swap_remove(index);
        ensure!(
            files.is_empty(),
            "`{}` holds the IR of a whole program; give it alone",
            file.path().display()
        );
        Ok(Self::parse_ir(file))
    }

    fn parse_ir(file: SourceFile) -> Self {
        let (mut lowered, mut places) = (Lowered::default(), Places::default());
        match text::parse_with_places(file.text()) {
            Ok(parsed) => (lowered.program, places) = parsed,
            Err(errors) => lowered.diagnostics.extend(errors.into_iter().map(|error| {
                let code = if error.past_limit {
                    &codes::LIMIT_EXCEEDED
                } else {
                    &codes::SYNTAX
                };
                Diagnostic::new(code, error.origin(), error.message)
            })),
        }
        Self {
            files: vec![Arc::new(file), prelude()],
            lowered,
            ir_places: Some(places),
        }
    }

    /// Lowers Licorne files.
    pub(crate) fn lower(files: Vec<Arc<SourceFile>>) -> Self {
        Self::lower_instead(files.clone(), files.iter().map(|file| file.text()))
    }

    /// Lowers other texts in place of the files' own. What is left in them must keep its offsets.
    pub(crate) fn lower_instead<'t>(
        mut files: Vec<Arc<SourceFile>>,
        texts: impl Iterator<Item = &'t str>,
    ) -> Self {
        let names: Vec<_> = files
            .iter()
            .map(|file| file.path().to_string_lossy())
            .collect();
        let sources = names.iter().zip(texts);
        let sources: Vec<_> = sources
            .map(|(name, text)| licorne_front::SourceFile::new(name, text))
            .collect();
        let lowered = licorne_front::lower(&sources);
        files.push(prelude());
        Self {
            files,
            lowered,
            ir_places: None,
        }
    }

    /// The same program after edits of one file, which are in order.
    pub(crate) fn edited(&self, edits: &[Edit]) -> Self {
        let mut files = self.own_files().to_vec();
        if let Some(file) = edits.first().and_then(|edit| files.get_mut(edit.span.file)) {
            let mut text = file.text().to_owned();
            for edit in edits.iter().rev() {
                text.replace_range(edit.span.range(), &edit.text);
            }
            *file = Arc::new(SourceFile::new(file.path(), text));
        }
        Self::lower(files)
    }

    pub(crate) fn program(&self) -> &Program {
        &self.lowered.program
    }

    /// What was found wrong on the way to the program.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.lowered.diagnostics
    }

    /// The functions that are not the prelude's. Text IR brings its own, which is not trusted.
    pub(crate) fn own_functions(&self) -> impl Iterator<Item = FunctionId> {
        let ids = self.program().functions().map(|(id, _)| id);
        ids.filter(|&id| self.ir_places.is_some() || !self.lowered.is_prelude(id))
    }

    /// Every file that a [`Span`] can lie in.
    pub(crate) fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    /// The files that the user gave.
    pub(crate) fn own_files(&self) -> &[Arc<SourceFile>] {
        &self.files[..self.files.len() - 1]
    }

    pub(crate) fn file(&self, span: Span) -> &SourceFile {
        &self.files[span.file]
    }

    /// Whether the program was given as Licorne, and not as text IR.
    pub(crate) fn is_licorne(&self) -> bool {
        self.ir_places.is_none()
    }

    /// Whether a span is Licorne text of the user's.
    pub(crate) fn is_editable(&self, span: Span) -> bool {
        self.is_licorne() && span.file < self.own_files().len()
    }

    /// The bytes that an origin stands for, if their text is at hand.
    pub(crate) fn span(&self, origin: Origin) -> Option<Span> {
        if self.ir_places.is_some() {
            let bytes = self.files[0].clamp(text::byte_range(origin));
            return (origin != Origin::default()).then(|| Span::new(0, bytes));
        }
        let span = licorne_front::Span::decode(origin)?;
        let file = match span.file {
            FileId::Source(index) => index,
            FileId::Prelude => self.files.len() - 1,
        };
        Some(Span::new(file, self.files.get(file)?.clamp(span.range())))
    }

    /// Whether an origin stands for a place.
    pub(crate) fn knows(&self, origin: Origin) -> bool {
        self.span(origin).is_some()
    }

    /// The place of an origin or, where it has none, the start of the program.
    pub(crate) fn place(&self, origin: Origin) -> Place<'_> {
        let Some(carried) = self
            .ir_places
            .as_ref()
            .and_then(|places| places.get(origin))
        else {
            return self.place_of(self.span(origin).unwrap_or_default());
        };
        let start = Position {
            line: carried.line as usize,
            column: carried.column as usize,
        };
        Place {
            path: Path::new(&*carried.file),
            start,
            end: start,
            span: None,
        }
    }

    pub(crate) fn place_of(&self, span: Span) -> Place<'_> {
        let file = self.file(span);
        Place {
            path: file.path(),
            start: file.position(span.start),
            end: file.position(span.end),
            span: Some(span),
        }
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = Span> {
        self.lowered
            .statements
            .iter()
            .filter_map(|&origin| self.span(origin))
    }

    /// The innermost statement that holds a span.
    pub(crate) fn statement_around(&self, inner: Span) -> Option<Span> {
        self.statements()
            .filter(|span| span.contains(inner))
            .min_by_key(|span| span.len())
    }

    /// The declaration of the name that is used at a span.
    pub(crate) fn definition_of(&self, name: Span) -> Option<Origin> {
        let mut references = self.lowered.references.iter();
        let found = references.find(|it| {
            self.span(it.usage)
                .is_some_and(|usage| usage.contains(name))
        });
        found.map(|reference| reference.definition)
    }
}

fn prelude() -> Arc<SourceFile> {
    Arc::new(SourceFile::new(PRELUDE.name, PRELUDE.text.to_owned()))
}
