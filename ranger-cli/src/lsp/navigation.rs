//! Go to definition.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use ircorne::{Callee, FieldAccess, InstructionKind, Operation, Origin, Program, Type, TypeId};
use lsp_types::Location;

use super::protocol;
use super::requests::Question;
use crate::{input, uri};

pub(super) fn definitions(question: &Question) -> Result<Vec<Location>> {
    let compilation = question.program.compilation();
    let origins = match compilation.definition_of(question.span) {
        Some(origin) => vec![origin],
        None => methods_called(question)?,
    };
    let locate = |span| match protocol::location(compilation, question.documents, span) {
        Some(location) => Ok(location),
        None => Ok(Location::new(
            uri::from_path(&write_prelude_copy()?).parse()?,
            protocol::range(compilation, span),
        )),
    };
    origins
        .into_iter()
        .filter_map(|origin| compilation.span(origin))
        .map(locate)
        .collect()
}

/// What the method name under the cursor stands for: by the receiver's type where that is known,
/// and otherwise every member of the name.
fn methods_called(question: &Question) -> Result<Vec<Origin>> {
    let compilation = question.program.compilation();
    let program = compilation.program();
    let word = question.word();
    let text = compilation.file(word).text();
    if !text[..word.start].trim_end().ends_with('.') {
        return Ok(Vec::new());
    }
    let name = &text[word.range()];
    let mut pending = receiver_type(question, name)?.map_or(Vec::new(), |ty| declarations_in(&ty));
    let (mut visited, mut found) = (Vec::new(), Vec::new());
    while let Some(id) = pending.pop() {
        if !visited.contains(&id) {
            visited.push(id);
            match member(program, id, name) {
                Some(origin) => found.push(origin),
                None => pending.extend(program.types[id.index()].supertypes.iter().map(|it| it.id)),
            }
        }
    }
    if found.is_empty() {
        found.extend(
            (0..program.types.len()).filter_map(|id| member(program, TypeId::new(id), name)),
        );
    }
    Ok(found)
}

/// The type of the receiver in the innermost call of method `name` around the cursor.
fn receiver_type(question: &Question, name: &str) -> Result<Option<Type>> {
    let compilation = question.program.compilation();
    let Some((function, body)) = question.bodies().next() else {
        return Ok(None);
    };
    let instructions = body.blocks.iter().flat_map(|block| &block.instructions);
    let calls = instructions.filter_map(|instruction| match &instruction.kind {
        InstructionKind::Define(
            _,
            Operation::Call {
                callee: Callee::Method(receiver, called),
                ..
            },
        ) if **called == *name => {
            let span = compilation.span(instruction.origin)?;
            span.contains(question.span)
                .then_some((span.len(), *receiver))
        }
        _ => None,
    });
    let Some((_, receiver)) = calls.min() else {
        return Ok(None);
    };
    let report = question.program.infer(vec![function], question.options)?;
    let known = report
        .function(function)
        .and_then(|found| found.type_of(receiver));
    Ok(known.map(|known| known.ty.clone()))
}

/// The declared types that a value of type `ty` may be an instance of.
fn declarations_in(ty: &Type) -> Vec<TypeId> {
    match ty {
        Type::Declared { id, .. } => vec![*id],
        Type::Refined(base, _) => declarations_in(base),
        Type::Union(parts) | Type::Intersection(parts) => {
            parts.iter().flat_map(declarations_in).collect()
        }
        _ => Vec::new(),
    }
}

/// The method or accessor of this name that a type declares itself.
fn member(program: &Program, owner: TypeId, name: &str) -> Option<Origin> {
    let mut fields = program.types[owner.index()].fields.iter();
    let accessor = fields.find(|field| field.access == FieldAccess::Public && *field.name == *name);
    accessor.map(|field| field.origin).or_else(|| {
        let mut functions = program.functions.iter();
        Some(
            functions
                .find(|method| method.owner == Some(owner) && *method.name == *name)?
                .origin,
        )
    })
}

/// Whether this is the file that stands for the prelude. It is no program of the user's.
pub(super) fn is_prelude_copy(path: &Path) -> bool {
    prelude_copy().is_some_and(|copy| input::identity(&copy) == path)
}

/// Editors jump only to files, so the prelude is written to the user's cache folder.
fn write_prelude_copy() -> Result<PathBuf> {
    let path = prelude_copy().context("cannot show the prelude: set HOME or XDG_CACHE_HOME")?;
    let text = licorne_front::PRELUDE.text;
    if !fs::read(&path).is_ok_and(|copy| copy == text.as_bytes()) {
        let made = path.parent().map_or(Ok(()), fs::create_dir_all);
        made.and_then(|()| fs::write(&path, text))
            .with_context(|| format!("cannot write the prelude to `{}`", path.display()))?;
    }
    Ok(path)
}

fn prelude_copy() -> Option<PathBuf> {
    let folder = |variable| {
        env::var_os(variable)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let cache = folder("XDG_CACHE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".cache")))?;
    Some(
        cache
            .join("rangerc")
            .join(env!("CARGO_PKG_VERSION"))
            .join("prelude.lic"),
    )
}
