//! Which checks depend on which declarations.

use ircorne::{FunctionId, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Key, Keys, Outline};
use crate::compilation::Compilation;

/// What the checker does in one piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Function(FunctionId),
    /// The checks on all types, aliases and overrides.
    Declarations,
}

impl Unit {
    pub(super) fn function(self) -> Option<FunctionId> {
        match self {
            Self::Function(id) => Some(id),
            Self::Declarations => None,
        }
    }
}

pub(super) struct UnitOutline {
    pub(super) unit: Unit,
    pub(super) key: Key,
    pub(super) outline: Outline,
}

/// Tells declarations apart by kind, file, owner and name, and namesakes by their order.
pub(super) fn keys(compilation: &Compilation) -> Keys {
    let program = compilation.program();
    let files: Vec<_> = compilation
        .files()
        .iter()
        .map(|file| Key::of(file.path()))
        .collect();
    let mut namesakes = FxHashMap::<Key, usize>::default();
    let mut key = |kind: &str, origin, owner: Option<Key>, name: &str| {
        let file = compilation.span(origin).map(|span| files[span.file]);
        let key = Key::of((kind, file, owner, name));
        Key::of((
            key,
            namesakes
                .entry(key)
                .and_modify(|count| *count += 1)
                .or_default(),
        ))
    };
    let types: Vec<_> = program
        .types
        .iter()
        .map(|ty| key("type", ty.origin, None, &ty.name))
        .collect();
    let aliases = program
        .aliases
        .iter()
        .map(|alias| key("alias", alias.origin, None, &alias.name));
    let aliases = aliases.collect();
    let functions = program.functions.iter().map(|function| {
        let owner = function.owner.map(|owner| types[owner.index()]);
        key("function", function.origin, owner, &function.name)
    });
    Keys {
        functions: functions.collect(),
        aliases,
        types,
    }
}

pub(super) fn interfaces(program: &Program, keys: &Keys) -> FxHashMap<Key, Outline> {
    let mut interfaces = FxHashMap::default();
    // What a type or a member name stands for without its declaration saying so.
    let mut links = FxHashMap::<Key, Vec<Key>>::default();
    let mut link = |from, to| links.entry(from).or_default().push(to);
    for (function, &key) in program.functions.iter().zip(&keys.functions) {
        let outline = keys.outline(|outliner| {
            outliner.signature(function);
            // Callers of a pure function learn a little from its body.
            if let Some(body) = function.body().filter(|_| function.pure) {
                outliner.body(body);
            }
        });
        interfaces.insert(key, outline);
        if function.owner.is_some() {
            link(Key::member(&function.name), key);
        }
    }
    for (alias, &key) in program.aliases.iter().zip(&keys.aliases) {
        interfaces.insert(key, keys.outline(|outliner| outliner.alias(alias)));
    }
    for (declaration, &key) in program.types.iter().zip(&keys.types) {
        for supertype in &declaration.supertypes {
            link(keys.types[supertype.id.index()], key);
        }
        for field in &declaration.fields {
            link(Key::member(&field.name), key);
        }
    }
    for (declaration, &key) in program.types.iter().zip(&keys.types) {
        let subtypes = links.remove(&key).unwrap_or_default();
        let outline = keys.outline(|outliner| {
            outliner.type_declaration(declaration);
            outliner.mention_all(subtypes);
        });
        interfaces.insert(key, outline);
    }
    for (name, members) in links {
        interfaces.insert(name, keys.outline(|outliner| outliner.mention_all(members)));
    }
    interfaces
}

pub(super) fn units(compilation: &Compilation, keys: &Keys) -> Vec<UnitOutline> {
    let program = compilation.program();
    let methods = program.functions.iter().zip(&keys.functions);
    let methods = methods.filter_map(|(function, key)| function.owner.and(Some(key)));
    let declarations = keys.types.iter().chain(&keys.aliases).chain(methods);
    let mut units = vec![UnitOutline {
        unit: Unit::Declarations,
        key: Key::of("declarations"),
        outline: keys.outline(|outliner| outliner.mention_all(declarations.copied())),
    }];
    units.extend(compilation.own_functions().map(|id| {
        let function = &program.functions[id.index()];
        let outline = keys.outline(|outliner| {
            outliner.signature(function);
            // A method may override others of its name.
            outliner.mention_all(function.owner.map(|_| Key::member(&function.name)));
            if let Some(body) = function.body() {
                outliner.body(body);
            }
        });
        UnitOutline {
            unit: Unit::Function(id),
            key: keys.functions[id.index()],
            outline,
        }
    }));
    units
}

/// The interfaces that were added, removed or changed, and all that lead to one of them.
pub(super) fn affected(
    old: &FxHashMap<Key, Outline>,
    new: &FxHashMap<Key, Outline>,
) -> FxHashSet<Key> {
    let hash = |side: &FxHashMap<Key, Outline>, key| side.get(key).map(|outline| outline.hash);
    let all = old.keys().chain(new.keys());
    let mut pending: Vec<_> = all
        .filter(|key| hash(old, key) != hash(new, key))
        .copied()
        .collect();
    let mut users = FxHashMap::<Key, Vec<Key>>::default();
    for (&user, outline) in new.iter().filter(|_| !pending.is_empty()) {
        for &used in &outline.mentions {
            users.entry(used).or_default().push(user);
        }
    }
    let mut affected = FxHashSet::default();
    while let Some(key) = pending.pop() {
        affected.insert(key);
        pending.extend(users.remove(&key).unwrap_or_default());
    }
    affected
}
