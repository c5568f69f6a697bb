//! Binds the names that each file imports.

use std::collections::hash_map::Entry;

use ircorne::{Diagnostic, Origin, TypeId, TypeKind};

use super::{Definition, Item, Symbol, Symbols};
use crate::codes;
use crate::syntax::ast::{File, Ident, Import};

/// Each import, with the position of its file.
fn imports<'a>(files: &'a [File<'a>]) -> impl Iterator<Item = (usize, &'a Import<'a>)> {
    let of_file = |(index, file): (usize, &'a File<'a>)| {
        file.imports.iter().map(move |import| (index, import))
    };
    files.iter().enumerate().flat_map(of_file)
}

impl<'a> Symbols<'a> {
    pub(super) fn import_from_packages(&mut self, files: &'a [File<'a>]) {
        for (file, import) in imports(files).filter(|(_, import)| import.object.is_none()) {
            for member in import.members.unwrap_or_default() {
                let definition = self.package_member(import.package, member.name);
                self.bind(file, member.local, definition);
            }
        }
    }

    pub(super) fn import_from_objects(&mut self, files: &'a [File<'a>]) {
        for (file, import) in imports(files) {
            let Some(name) = import.object else { continue };
            let object = self.imported_object(import.package, name);
            match (import.members, object) {
                (Some(members), _) => {
                    for member in members {
                        let method = object.and_then(|id| self.object_method(id, member.name));
                        self.bind(file, member.local, method);
                    }
                }
                (None, Some(object)) => self.import_all(file, object, name.origin),
                (None, None) => self.files[file].incomplete = true,
            }
        }
    }

    fn package_member(&mut self, package: &str, name: Ident<'a>) -> Option<Definition<'a>> {
        let found = self.in_package(package, name.text);
        if let Some(definition) = found {
            self.refer(name.origin, definition.origin);
        } else if !self.packages.contains_key(package) {
            self.bad_import(name, format!("no file declares the package `{package}`"));
        } else if package.is_empty() {
            let message = format!("no file without a package declares `{}`", name.text);
            self.bad_import(name, message);
        } else {
            self.bad_import(name, format!("package `{package}` has no `{}`", name.text));
        }
        found
    }

    fn imported_object(&mut self, package: &str, name: Ident<'a>) -> Option<TypeId> {
        if let Symbol::Type(id) = self.package_member(package, name)?.symbol
            && self.types[id.index()].syntax.kind == TypeKind::Object
        {
            return Some(id);
        }
        let message = format!(
            "`{}` is not an object: it has no methods to import",
            name.text
        );
        self.bad_import(name, message);
        None
    }

    fn object_method(&mut self, object: TypeId, name: Ident<'a>) -> Option<Definition<'a>> {
        let owner = self.types[object.index()].syntax.name.text;
        let message = match self.method(object, name) {
            Some(member) if !member.private => {
                self.refer(name.origin, member.origin);
                return Some(Definition {
                    symbol: Symbol::Method(object, name.text),
                    origin: member.origin,
                });
            }
            Some(_) => format!("`{}` is private to `{owner}`", name.text),
            None if self.damage.is_broken(Item::Type(object)) => return None,
            None => format!("`{owner}` has no method `{}`", name.text),
        };
        self.bad_import(name, message);
        None
    }

    fn import_all(&mut self, file: usize, object: TypeId, origin: Origin) {
        let methods = &self.types[object.index()].syntax.methods;
        if !self.sink.spend(methods.len(), origin) {
            self.files[file].incomplete = true;
            return;
        }
        for method in methods.iter().filter(|method| !method.modifiers.private) {
            let text = method.name.text;
            let definition = Definition {
                symbol: Symbol::Method(object, text),
                origin: method.name.origin,
            };
            self.bind(file, Ident { text, origin }, Some(definition));
        }
    }

    /// Binds a name. Without a definition, its uses fail with no further error.
    fn bind(&mut self, file: usize, name: Ident<'a>, definition: Option<Definition<'a>>) {
        let definition = definition.unwrap_or(Definition {
            symbol: Symbol::Broken,
            origin: name.origin,
        });
        match self.files[file].imports.entry(name.text) {
            Entry::Vacant(slot) => _ = slot.insert((definition, name.origin)),
            // One `*` meets a name twice only where the object's own error says so.
            Entry::Occupied(first) if first.get().1 == name.origin => {}
            Entry::Occupied(first) => {
                let message = format!("`{}` is imported twice", name.text);
                let error = Diagnostic::new(&codes::DUPLICATE_NAME, name.origin, message);
                (self.sink).report(error.with_label(first.get().1, "first imported here"));
            }
        }
    }

    fn bad_import(&mut self, name: Ident<'a>, message: String) {
        (self.sink).error(&codes::INVALID_IMPORT, name.origin, message);
    }
}
