//! Enters declarations in the tables, and finds the duplicates among them.

use std::collections::hash_map::Entry;

use ircorne::{AliasId, FieldAccess, FunctionId, TypeId};
use rustc_hash::FxHashMap;

use super::{
    AliasEntry, Definition, FileScope, FunctionEntry, Item, Member, PRELUDE, Symbol, Symbols,
    TypeEntry, built_in,
};
use crate::codes;
use crate::sink::duplicate;
use crate::syntax::ast::{self, Declaration, Ident};

impl<'a> Symbols<'a> {
    pub(super) fn declare_file(&mut self, syntax: &'a ast::File<'a>) {
        let file = self.files.len();
        let fresh = self.packages.len() + 1;
        self.files.push(FileScope {
            package: match file {
                PRELUDE => PRELUDE,
                _ => *self.packages.entry(syntax.package).or_insert(fresh),
            },
            imports: FxHashMap::default(),
            incomplete: syntax.damaged_header,
        });
        for declaration in &syntax.declarations {
            if file == PRELUDE {
                self.dormant.push(declaration);
            } else {
                self.declare(file, declaration);
            }
        }
    }

    /// Declares what the prelude has under this name.
    pub(super) fn wake(&mut self, name: &str) -> Option<Definition<'a>> {
        let position = (self.dormant.iter()).position(|dormant| dormant.name().text == name)?;
        let declaration = self.dormant.remove(position);
        let definition = self.declare(PRELUDE, declaration);
        if let Symbol::Type(id) = definition.symbol {
            self.resolve_supertypes(id);
            // A datatype without all its cases would let the checker rule out too much.
            let extends = |supertype: &ast::Supertype<'_>| supertype.name.name.text == name;
            while let Some(case) = self.dormant.iter().find_map(|dormant| match dormant {
                Declaration::Type(case) if case.header.supertypes.iter().any(extends) => Some(case),
                _ => None,
            }) {
                self.wake(case.name.text);
            }
        }
        Some(definition)
    }

    /// Declares the dormant methods that some call names, and tells whether there were any.
    pub(crate) fn wake_called_methods(&mut self) -> bool {
        let calls = &self.open_calls;
        let is_called = |method: &mut FunctionEntry<'_>| {
            (calls.iter()).any(|call| call.text == method.syntax.name.text)
        };
        let before = self.functions.len();
        (self.functions).extend(self.dormant_methods.extract_if(.., is_called));
        self.functions.len() > before
    }

    fn declare(&mut self, file: usize, declaration: &'a Declaration<'a>) -> Definition<'a> {
        let (symbol, item) = match declaration {
            Declaration::Alias(syntax) => {
                let id = AliasId::new(self.aliases.len());
                self.aliases.push(AliasEntry { syntax, file });
                (Symbol::Alias(id), Item::Alias(id))
            }
            Declaration::Function(syntax) => {
                let (id, owner) = (FunctionId::new(self.functions.len()), None);
                self.functions.push(FunctionEntry {
                    syntax,
                    file,
                    owner,
                });
                (Symbol::Function(id), Item::Function(id))
            }
            Declaration::Type(syntax) => {
                let id = self.declare_type(file, syntax);
                (Symbol::Type(id), Item::Type(id))
            }
        };
        let Ident { text, origin } = declaration.name();
        let definition = Definition { symbol, origin };
        if built_in(text).is_some() {
            let message = format!("`{text}` is a built-in type");
            self.sink.error(&codes::DUPLICATE_NAME, origin, message);
            self.damage.mark(item);
        }
        match self.globals.entry((self.files[file].package, text)) {
            Entry::Vacant(slot) => _ = slot.insert(definition),
            Entry::Occupied(first) => {
                self.sink
                    .report(duplicate(text, origin, first.get().origin));
                self.damage.mark(item);
            }
        }
        definition
    }

    fn declare_type(&mut self, file: usize, syntax: &'a ast::TypeDecl<'a>) -> TypeId {
        let id = TypeId::new(self.types.len());
        self.types.push(TypeEntry {
            syntax,
            file,
            fields: FxHashMap::default(),
            methods: FxHashMap::default(),
            supertypes: Vec::new(),
        });
        if syntax.damaged {
            self.damage.mark(Item::Type(id));
        }
        for index in 0..syntax.header.fields.len() {
            self.declare_field(id, index);
        }
        for method in syntax.methods {
            if !self.declare_member(id, method.name, method.modifiers.private) {
                let duplicate = FunctionId::new(self.functions.len());
                self.damage.mark(Item::Function(duplicate));
            }
            let entry = FunctionEntry {
                syntax: method,
                file,
                owner: Some(id),
            };
            match file == PRELUDE && method.body.is_some() {
                true => self.dormant_methods.push(entry),
                false => self.functions.push(entry),
            }
        }
        id
    }

    fn declare_field(&mut self, owner: TypeId, index: usize) {
        let entry = &mut self.types[owner.index()];
        let fields = &entry.syntax.header.fields;
        let name = fields[index].binding.name;
        let first = *entry.fields.entry(name.text).or_insert(index);
        if first != index {
            let first = fields[first].binding.name.origin;
            self.sink.report(duplicate(name.text, name.origin, first));
            self.damage.mark(Item::Type(owner));
        } else if fields[index].access == FieldAccess::Public {
            self.declare_member(owner, name, false);
        }
    }

    /// Declares a method or an accessor, and tells whether its name was free.
    fn declare_member(&mut self, owner: TypeId, name: Ident<'a>, private: bool) -> bool {
        let Ident { text, origin } = name;
        let methods = &mut self.types[owner.index()].methods;
        let first = methods.entry(text).or_insert(Member { origin, private });
        if first.origin != origin {
            self.sink.report(duplicate(text, origin, first.origin));
            return false;
        }
        let only = self.only_method.entry(text);
        only.and_modify(|only| *only = None).or_insert(Some(origin));
        true
    }
}
