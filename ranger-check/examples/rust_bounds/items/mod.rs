//! The items of a file, and what a path means where it is written.

mod collect;

use std::collections::HashMap;

use proc_macro2::LineColumn;
use syn::ext::IdentExt;
use syn::visit::Visit;
use syn::{Attribute, Block, Ident};

use crate::tokens::Redefined;

/// How many imports one path may go through. It ends cycles.
const LONGEST_IMPORT_CHAIN: usize = 6;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ScopeId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Namespace {
    Values,
    Types,
}

#[derive(Clone)]
pub(crate) enum Definition<'f> {
    Function(usize),
    /// A `const`, or a `static` that is not `mut`.
    Constant(&'f syn::Type, &'f syn::Expr, ScopeId),
    Alias(&'f syn::Type, ScopeId),
    Module(ScopeId),
    /// A path that leaves the file, such as `std::cmp::min` or `usize`.
    Outside(String),
    /// Anything else, or something that is in doubt.
    Unknown,
}

pub(crate) struct Function<'f> {
    /// The name, with the modules and functions around it.
    pub(crate) name: String,
    pub(crate) attributes: &'f [Attribute],
    pub(crate) signature: &'f syn::Signature,
    pub(crate) body: &'f Block,
    pub(crate) scope: ScopeId,
    pub(crate) is_method: bool,
}

enum Meaning<'f> {
    Defined(Namespace, Definition<'f>),
    Imported(Vec<String>),
}

struct Entry<'f> {
    meaning: Meaning<'f>,
    is_public: bool,
    /// Whether a `#[cfg]` may remove it.
    is_optional: bool,
}

/// A module, or a block that holds items.
#[derive(Default)]
struct Scope<'f> {
    parent: Option<ScopeId>,
    is_block: bool,
    entries: HashMap<String, Vec<Entry<'f>>>,
    globs: Vec<Vec<String>>,
    /// Whether a macro may add items, which would hide outer names and those of globs.
    has_macros: bool,
}

#[derive(Default)]
pub(crate) struct Items<'f> {
    pub(crate) functions: Vec<Function<'f>>,
    pub(crate) redefined: Redefined,
    scopes: Vec<Scope<'f>>,
    blocks: HashMap<LineColumn, ScopeId>,
    /// Where the collection stands.
    current: ScopeId,
    prefix: Vec<String>,
}

pub(crate) fn name_of(identifier: &Ident) -> String {
    identifier.unraw().to_string()
}

impl<'f> Items<'f> {
    pub(crate) fn collect(file: &'f syn::File, redefined: Redefined) -> Self {
        let mut items = Self {
            redefined,
            scopes: vec![Scope::default()],
            ..Self::default()
        };
        items.visit_file(file);
        items
    }

    /// The scope of a block's items, if it has any.
    pub(crate) fn scope_of(&self, block: &Block) -> Option<ScopeId> {
        let start = block.brace_token.span.open().start();
        self.blocks.get(&start).copied()
    }

    /// Whether a scope itself gives the name of a value a meaning, which hides outer variables.
    pub(crate) fn defines(&self, scope: ScopeId, name: &str) -> bool {
        self.member(scope, name, Namespace::Values, 0).is_some()
    }

    pub(crate) fn resolve(
        &self,
        scope: ScopeId,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Definition<'f> {
        let names: Vec<_> = path.segments.iter().map(|it| name_of(&it.ident)).collect();
        if path.leading_colon.is_some() {
            return Definition::Outside(names.join("::"));
        }
        let found = self.follow(scope, &names, namespace, 0);
        found.unwrap_or(Definition::Unknown)
    }

    fn follow(
        &self,
        scope: ScopeId,
        path: &[String],
        namespace: Namespace,
        depth: usize,
    ) -> Option<Definition<'f>> {
        let (name, prefix) = path.split_last()?;
        let owner = match prefix {
            [] => None,
            _ => self.follow(scope, prefix, Namespace::Types, depth),
        };
        match (owner, name.as_str()) {
            (None, _) if !prefix.is_empty() => Some(Definition::Unknown),
            (None, "crate") => Some(Definition::Module(ScopeId::default())),
            (None, "self") => Some(Definition::Module(self.module_of(scope))),
            (None, "super") => Some(self.parent_module(scope)),
            (None, _) => {
                let mut visible = std::iter::successors(Some(scope), |it| {
                    self.scopes[it.0]
                        .parent
                        .filter(|_| self.scopes[it.0].is_block)
                });
                let found = visible.find_map(|it| self.member(it, name, namespace, depth));
                Some(found.unwrap_or_else(|| Definition::Outside(name.clone())))
            }
            (Some(Definition::Module(module)), "super") => Some(self.parent_module(module)),
            (Some(Definition::Module(module)), _) => self.member(module, name, namespace, depth),
            (Some(Definition::Outside(path)), _) => {
                Some(Definition::Outside(format!("{path}::{name}")))
            }
            _ => Some(Definition::Unknown),
        }
    }

    fn member(
        &self,
        scope: ScopeId,
        name: &str,
        namespace: Namespace,
        depth: usize,
    ) -> Option<Definition<'f>> {
        let entries = self.scopes[scope.0].entries.get(name).into_iter().flatten();
        let mut meanings = entries.filter_map(|entry| match &entry.meaning {
            Meaning::Defined(space, _) if *space != namespace => None,
            _ if entry.is_optional => Some(Definition::Unknown),
            Meaning::Defined(_, definition) => Some(definition.clone()),
            Meaning::Imported(_) if depth > LONGEST_IMPORT_CHAIN => Some(Definition::Unknown),
            Meaning::Imported(path) => self.follow(scope, path, namespace, depth + 1),
        });
        match (meanings.next(), meanings.next()) {
            (Some(_), Some(_)) => Some(Definition::Unknown),
            (Some(only), None) => Some(only),
            (None, _) => {
                let Scope {
                    has_macros,
                    is_block,
                    ..
                } = self.scopes[scope.0];
                let found = self.through_globs(scope, name, namespace, depth);
                match has_macros && (is_block || found.is_some()) {
                    true => Some(Definition::Unknown),
                    false => found,
                }
            }
        }
    }

    fn through_globs(
        &self,
        scope: ScopeId,
        name: &str,
        namespace: Namespace,
        depth: usize,
    ) -> Option<Definition<'f>> {
        // Globs are followed two deep: their number multiplies at each level.
        let depth = depth + LONGEST_IMPORT_CHAIN / 2;
        let globs = &self.scopes[scope.0].globs;
        let mut globs = globs.iter().filter(|_| depth <= LONGEST_IMPORT_CHAIN);
        globs.find_map(
            |glob| match self.follow(scope, glob, Namespace::Types, depth) {
                Some(Definition::Module(module))
                    if !self.scopes[scope.0].is_block || self.is_closed(module) =>
                {
                    let found = self.member(module, name, namespace, depth)?;
                    let entries = self.scopes[module.0].entries.get(name);
                    let is_public = entries.is_some_and(|all| all.iter().all(|it| it.is_public));
                    let mut around =
                        std::iter::successors(Some(scope), |it| self.scopes[it.0].parent);
                    let is_visible = is_public || around.any(|it| it == module);
                    Some(if is_visible {
                        found
                    } else {
                        Definition::Unknown
                    })
                }
                Some(Definition::Outside(path)) if matches!(&*path, "std::cmp" | "core::cmp") => {
                    matches!(name, "min" | "max")
                        .then(|| Definition::Outside(format!("{path}::{name}")))
                }
                // In a block, an unseen name could hide a variable or an item of the module.
                _ => self.scopes[scope.0].is_block.then_some(Definition::Unknown),
            },
        )
    }

    /// Whether all that a module holds is written in it.
    fn is_closed(&self, module: ScopeId) -> bool {
        self.scopes[module.0].globs.is_empty() && !self.scopes[module.0].has_macros
    }

    fn module_of(&self, scope: ScopeId) -> ScopeId {
        match self.scopes[scope.0].parent {
            Some(parent) if self.scopes[scope.0].is_block => self.module_of(parent),
            _ => scope,
        }
    }

    fn parent_module(&self, scope: ScopeId) -> Definition<'f> {
        let parent = self.scopes[self.module_of(scope).0].parent;
        parent.map_or(Definition::Unknown, |it| {
            Definition::Module(self.module_of(it))
        })
    }
}
