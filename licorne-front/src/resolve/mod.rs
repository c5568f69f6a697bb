//! The program's global names: declarations, packages, imports and the type hierarchy.
//!
//! The tables are indexed by the ids of the IR. A declaration of the prelude enters them only when
//! a look-up first reaches it, so they grow while the program is lowered.

mod cycles;
mod damage;
mod declare;
mod hierarchy;
mod imports;

pub(crate) use cycles::Chains;
pub(crate) use damage::{Damage, Item};

use ircorne::{AliasId, FunctionId, Name, Origin, Primitive, Type, TypeId};
use rustc_hash::FxHashMap;

use crate::sink::Sink;
use crate::syntax::ast::{self, Ident};
use crate::{Reference, codes};

/// The position of the prelude among the files, and of its package among the packages.
pub(crate) const PRELUDE: usize = 0;
/// The package of the files that name none.
const ROOT: usize = 1;

/// What a global name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symbol<'a> {
    Type(TypeId),
    Alias(AliasId),
    Function(FunctionId),
    /// An imported method of an object, under its declared name.
    Method(TypeId, &'a str),
    /// Something whose error has been reported.
    Broken,
}

/// A symbol with the place that declares it.
#[derive(Clone, Copy)]
pub(crate) struct Definition<'a> {
    pub(crate) symbol: Symbol<'a>,
    pub(crate) origin: Origin,
}

pub(crate) struct TypeEntry<'a> {
    pub(crate) syntax: &'a ast::TypeDecl<'a>,
    pub(crate) file: usize,
    pub(crate) fields: FxHashMap<&'a str, usize>,
    /// The declared methods and the accessors.
    methods: FxHashMap<&'a str, Member>,
    /// The valid entries of the list of supertypes.
    pub(crate) supertypes: Vec<(TypeId, &'a ast::Supertype<'a>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) origin: Origin,
    private: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct AliasEntry<'a> {
    pub(crate) syntax: &'a ast::Alias<'a>,
    pub(crate) file: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct FunctionEntry<'a> {
    pub(crate) syntax: &'a ast::Function<'a>,
    pub(crate) file: usize,
    pub(crate) owner: Option<TypeId>,
}

struct FileScope<'a> {
    package: usize,
    /// Each imported name, with the place that imports it.
    imports: FxHashMap<&'a str, (Definition<'a>, Origin)>,
    /// Whether an error may have cost the file some names.
    incomplete: bool,
}

pub(crate) struct Symbols<'a> {
    pub(crate) sink: Sink,
    pub(crate) damage: Damage<'a>,
    pub(crate) types: Vec<TypeEntry<'a>>,
    pub(crate) aliases: Vec<AliasEntry<'a>>,
    pub(crate) functions: Vec<FunctionEntry<'a>>,
    files: Vec<FileScope<'a>>,
    packages: FxHashMap<&'a str, usize>,
    globals: FxHashMap<(usize, &'a str), Definition<'a>>,
    /// The declarations of the prelude that nothing has reached yet.
    dormant: Vec<&'a ast::Declaration<'a>>,
    /// The methods of the prelude that have a body and that nothing has called yet.
    dormant_methods: Vec<FunctionEntry<'a>>,
    /// For each name of a method, its declaration if there is only one.
    only_method: FxHashMap<&'a str, Option<Origin>>,
    /// The calls whose receiver only the checker knows.
    open_calls: Vec<Ident<'a>>,
    references: Vec<Reference>,
    names: FxHashMap<&'a str, Name>,
}

/// The built-in type of this name.
pub(crate) fn built_in(name: &str) -> Option<Type> {
    Some(match name {
        "Int" => Type::INT,
        "Bool" => Type::BOOL,
        "String" => Type::STRING,
        "Double" => Type::Primitive(Primitive::Double),
        "Char" => Type::Primitive(Primitive::Char),
        "Unit" => Type::Unit,
        "Null" => Type::Null,
        "Any" => Type::Any,
        "Nothing" => Type::Nothing,
        _ => return None,
    })
}

/// What a type's name stands for.
pub(crate) enum Named {
    BuiltIn(Type),
    Declared(TypeId),
    Alias(AliasId),
}

impl<'a> Symbols<'a> {
    /// Resolves the declarations of `files`, the first of which is the prelude.
    pub(crate) fn new(files: &'a [ast::File<'a>], sink: Sink) -> Self {
        let mut symbols = Self {
            sink,
            damage: Damage::default(),
            types: Vec::new(),
            aliases: Vec::new(),
            functions: Vec::new(),
            files: Vec::new(),
            packages: FxHashMap::from_iter([("", ROOT)]),
            globals: FxHashMap::default(),
            dormant: Vec::new(),
            dormant_methods: Vec::new(),
            only_method: FxHashMap::default(),
            open_calls: Vec::new(),
            references: Vec::new(),
            names: FxHashMap::default(),
        };
        for file in files {
            symbols.declare_file(file);
        }
        // Supertypes may be imported, and imported methods may be inherited.
        symbols.import_from_packages(files);
        symbols.resolve_hierarchy();
        symbols.import_from_objects(files);
        symbols
    }

    /// The one shared copy of a name.
    pub(crate) fn name(&mut self, text: &'a str) -> Name {
        (self.names.entry(text).or_insert_with(|| text.into())).clone()
    }

    pub(crate) fn refer(&mut self, usage: Origin, definition: Origin) {
        self.references.push(Reference { usage, definition });
    }

    /// Notes a call of a method on a receiver of unknown type.
    pub(crate) fn call_by_name(&mut self, name: Ident<'a>) {
        self.open_calls.push(name);
    }

    /// What `file` imports under this name.
    pub(crate) fn imported(&self, file: usize, name: &str) -> Option<Definition<'a>> {
        Some(self.files[file].imports.get(name)?.0)
    }

    /// A declaration of the file's package, of no package, or of the prelude.
    pub(crate) fn global(&mut self, file: usize, name: &'a str) -> Option<Definition<'a>> {
        let scope = &self.files[file];
        let packages = match scope.package {
            PRELUDE => &[PRELUDE][..],
            own => &[own, ROOT, PRELUDE][..],
        };
        let incomplete = scope.incomplete.then_some(Definition {
            symbol: Symbol::Broken,
            origin: Origin::default(),
        });
        let declared = |package: &usize| self.globals.get(&(*package, name)).copied();
        let found = packages.iter().find_map(declared);
        found.or_else(|| self.wake(name)).or(incomplete)
    }

    fn in_package(&self, package: &str, name: &'a str) -> Option<Definition<'a>> {
        let package = *self.packages.get(package)?;
        self.globals.get(&(package, name)).copied()
    }

    /// Looks up a type's name that is not a type parameter. If nothing is found, there is an error.
    pub(crate) fn type_named(&mut self, file: usize, path: &ast::TypeName<'a>) -> Option<Named> {
        let Ident { text, origin } = path.name;
        let Some(named) = self.find_type(file, path) else {
            let message = match &path.package {
                Some(package) => format!("package `{package}` has no type `{text}`"),
                None => format!("unknown type `{text}`"),
            };
            self.sink.error(&codes::UNKNOWN_NAME, origin, message);
            return None;
        };
        match named {
            Some(Named::Declared(id)) => {
                self.refer(origin, self.types[id.index()].syntax.name.origin);
            }
            Some(Named::Alias(id)) => {
                self.refer(origin, self.aliases[id.index()].syntax.name.origin);
            }
            _ => {}
        }
        named
    }

    /// The outer option is whether the name is known, the inner whether it is usable.
    pub(crate) fn find_type(
        &mut self,
        file: usize,
        path: &ast::TypeName<'a>,
    ) -> Option<Option<Named>> {
        let name = path.name.text;
        let definition = match (&path.package, built_in(name)) {
            (Some(package), _) => self.in_package(package, name),
            (None, Some(ty)) => return Some(Some(Named::BuiltIn(ty))),
            (None, None) => (self.imported(file, name)).or_else(|| self.global(file, name)),
        };
        Some(match definition?.symbol {
            Symbol::Type(id) => Some(Named::Declared(id)),
            Symbol::Alias(id) => Some(Named::Alias(id)),
            _ => None,
        })
    }

    /// Looks through aliases that merely rename a type.
    pub(crate) fn unalias(&mut self, mut named: Named) -> Named {
        // Cycles are reported elsewhere; the bound only ends them.
        for _ in 0..crate::limits::TYPE_DEPTH {
            let Named::Alias(id) = named else { break };
            let AliasEntry { syntax, file } = self.aliases[id.index()];
            let target = (syntax.definition.as_ref())
                .filter(|alias| alias.type_parameters.is_empty() && alias.parameters.is_empty())
                .and_then(|alias| self.find_type(file, alias.ty.bare_name()?)?);
            match target {
                Some(target) => named = target,
                None => break,
            }
        }
        named
    }

    /// The diagnostics and the references, both in order.
    pub(crate) fn finish(mut self) -> (Vec<ircorne::Diagnostic>, Vec<Reference>) {
        for call in std::mem::take(&mut self.open_calls) {
            if let Some(&Some(definition)) = self.only_method.get(call.text) {
                self.refer(call.origin, definition);
            }
        }
        // Mostly in order already, which the stable sort makes use of.
        self.references.sort();
        self.references.dedup();
        (self.sink.into_sorted(), self.references)
    }
}
