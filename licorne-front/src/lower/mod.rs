//! From syntax to IR: first every signature, then, once it is known which of them are unusable,
//! the bodies.

mod calls;
mod context;
mod declarations;
mod expressions;
mod locals;
mod predicates;
mod signatures;
mod statements;
mod types;

use ircorne::{Alias, AliasId, Function, FunctionId, Origin, Program, Type, TypeDecl, TypeId};

use crate::resolve::{Chains, Item, PRELUDE, Symbols};
use crate::{Lowered, codes};
use context::Context;

/// What all declarations are lowered with, and into.
struct Shared<'a> {
    symbols: Symbols<'a>,
    program: Program,
    statements: Vec<Origin>,
    loops: Vec<Origin>,
}

pub(crate) fn lower(symbols: Symbols<'_>) -> Lowered {
    let mut shared = Shared {
        symbols,
        program: Program::default(),
        statements: Vec::new(),
        loops: Vec::new(),
    };
    shared.lower_signatures();
    shared.report_alias_cycles();
    shared.symbols.damage.spread();
    shared.lower_bodies();
    shared.empty_broken_declarations();
    for origins in [&mut shared.statements, &mut shared.loops] {
        origins.sort();
        origins.dedup();
    }
    let (diagnostics, references) = shared.symbols.finish();
    Lowered {
        program: shared.program,
        diagnostics,
        references,
        statements: shared.statements,
        loops: shared.loops,
    }
}

impl Shared<'_> {
    /// Catches up with the symbol tables. Aliases come first, so that others can look into them.
    fn lower_signatures(&mut self) {
        loop {
            let Self {
                symbols, program, ..
            } = &*self;
            let (aliases, types) = (program.aliases.len(), program.types.len());
            let functions = program.functions.len();
            if let Some(entry) = symbols.aliases.get(aliases).copied() {
                let alias = Context::new(self, entry.file, None).alias(AliasId::new(aliases));
                self.program.add_alias(alias);
            } else if let Some(file) = symbols.types.get(types).map(|entry| entry.file) {
                let id = TypeId::new(types);
                let declaration = Context::new(self, file, Some(id)).type_declaration(id);
                self.program.add_type(declaration);
            } else if let Some(entry) = symbols.functions.get(functions).copied() {
                let context = Context::new(self, entry.file, entry.owner);
                let function = context.signature(FunctionId::new(functions));
                self.program.add_function(function);
            } else {
                return;
            }
        }
    }

    fn report_alias_cycles(&mut self) {
        let symbols = &mut self.symbols;
        let edges = symbols.damage.alias_edges();
        let chains = Chains::new(symbols.aliases.len(), &edges);
        for index in chains.too_long() {
            let name = symbols.aliases[index].syntax.name;
            symbols.refuse_chain(name, Item::Alias(AliasId::new(index)));
        }
        for (from, to) in edges {
            if chains.is_cyclic(from, to) {
                let [name, next] = [from, to].map(|index| symbols.aliases[index].syntax.name);
                let message = match from == to {
                    true => format!("the alias `{}` mentions itself", name.text),
                    false => format!("`{}` stands for itself through `{}`", name.text, next.text),
                };
                (symbols.sink).error(&codes::CYCLIC_DECLARATION, name.origin, message);
                symbols.damage.mark(Item::Alias(AliasId::new(from)));
            }
        }
    }

    /// A body can reach more of the prelude, whose bodies then follow.
    fn lower_bodies(&mut self) {
        let mut next = 0;
        while next < self.symbols.functions.len() || self.symbols.wake_called_methods() {
            self.lower_signatures();
            self.lower_body(FunctionId::new(next));
            next += 1;
        }
        self.lower_signatures();
    }

    /// Leaves a harmless declaration at the id of each broken one.
    fn empty_broken_declarations(&mut self) {
        let is_broken = |item| self.symbols.damage.is_broken(item);
        for (index, alias) in self.program.aliases.iter_mut().enumerate() {
            if is_broken(Item::Alias(AliasId::new(index))) {
                *alias = Alias::new(alias.name.clone(), Type::Any, alias.origin);
            }
        }
        for (index, ty) in self.program.types.iter_mut().enumerate() {
            if is_broken(Item::Type(TypeId::new(index))) {
                *ty = TypeDecl::new(ty.name.clone(), ty.kind, ty.origin);
            }
        }
        for (index, function) in self.program.functions.iter_mut().enumerate() {
            let orphan = (function.owner).is_some_and(|owner| is_broken(Item::Type(owner)));
            if orphan || is_broken(Item::Function(FunctionId::new(index))) {
                *function = Function::new(function.name.clone(), function.origin);
            }
        }
    }
}

/// Whether a file is the prelude, which depends on nothing that a user writes.
fn is_prelude(file: usize) -> bool {
    file == PRELUDE
}
