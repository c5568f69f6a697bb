//! The Licorne front end: it parses source files, resolves their names and lowers them to IRcorne.
//!
//! It reports every fault that can be found without types, and leaves the rest to the checker.
//!
//! ```
//! use licorne_front::{SourceFile, Span, lower};
//!
//! let text = "fn half(n: [0..]) -> [0..n] = m / 2";
//! let lowered = lower(&[SourceFile::new("half.lic", text)]);
//! let error = &lowered.diagnostics[0];
//! assert_eq!(error.code.name, "unknown-name");
//! assert_eq!(Span::decode(error.origin).map(|span| &text[span.range()]), Some("m"));
//! ```

pub mod codes;
mod limits;
mod lower;
mod resolve;
mod sink;
mod source;
mod syntax;

pub use source::{FileId, PRELUDE, SourceFile, Span};

use ircorne::{Diagnostic, FunctionId, Origin, Program};

/// A program in IRcorne, with what the front end found on the way. Each [`Origin`] in it is an
/// encoded [`Span`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lowered {
    /// The declarations of the files, then those of the prelude that they can reach.
    ///
    /// It is valid IR even if there are errors, so that the rest can still be checked: a faulty
    /// body is left out, and a faulty declaration is emptied along with all that depends on it.
    pub program: Program,
    /// Errors and warnings, in the order of their origins. Any error rejects the program.
    pub diagnostics: Vec<Diagnostic>,
    /// The uses of names, in order. A method call whose receiver needs typing is listed only if
    /// one declaration alone has that name.
    pub references: Vec<Reference>,
    /// Every statement of a block, nested ones included, in order.
    pub statements: Vec<Origin>,
    /// Every `while` and `for` statement, in order. Its loop instruction has the same origin.
    pub loops: Vec<Origin>,
}

impl Lowered {
    /// Whether the front end rejects the program.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether a function of the program comes from the [`PRELUDE`].
    pub fn is_prelude(&self, function: FunctionId) -> bool {
        let function = self.program.functions.get(function.index());
        let span = function.and_then(|function| Span::decode(function.origin));
        span.is_some_and(|span| span.file == FileId::Prelude)
    }
}

/// A use of a name, and the declaration that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Reference {
    /// The name where it is used.
    pub usage: Origin,
    /// The name where it is declared.
    pub definition: Origin,
}

/// Lowers the files of one program. It returns for any input, in time and memory that are about
/// linear in its size.
pub fn lower(files: &[SourceFile<'_>]) -> Lowered {
    // Parsing and lowering recurse, up to the limit on nesting.
    ircorne::limits::with_deep_stack(|| {
        let mut sink = sink::Sink::new(files.iter().map(|file| file.text.len()).sum());
        let (files, excess) = files.split_at(files.len().min(source::FILES));
        if let Some(first) = excess.first() {
            let (limit, name) = (source::FILES, first.name);
            let message = format!("more than {limit} files: `{name}` is the first too many");
            sink.error(&codes::LIMIT_EXCEEDED, Origin::default(), message);
        }
        let arena = bumpalo::Bump::new();
        let mut trees = vec![syntax::parse(PRELUDE, FileId::Prelude, &arena, &mut sink)];
        for (index, file) in files.iter().enumerate() {
            trees.push(syntax::parse(
                *file,
                FileId::Source(index),
                &arena,
                &mut sink,
            ));
        }
        lower::lower(resolve::Symbols::new(&trees, sink))
    })
}
