//! Type arguments that a signature leaves out of an alias, as in `SameAs(xs)`.
//!
//! They are inferred once, where the signature is declared. Inferring them anew at each call could
//! give the caller another type than the callee was checked with.

use ircorne::{AliasId, Parameter, Program, Type, TypeId, TypeParameter, ValueId};
use rustc_hash::FxHashMap;

use super::{Index, each_type, signature_types};
use crate::types::{Env, Reifier, Ty, Typing};

/// A signature may lean on the inferred arguments of another, this many deep.
const ROUNDS: usize = 4;

/// Identifies one occurrence of a type in the program.
pub(crate) fn address(ty: &Type) -> usize {
    std::ptr::from_ref(ty).addr()
}

pub(crate) struct AliasArguments {
    /// For each alias, which type parameters occur in the type that it stands for.
    used: Vec<Vec<bool>>,
    inferred: FxHashMap<(usize, usize), Type>,
}

impl AliasArguments {
    pub(super) fn new(program: &Program) -> Self {
        let used = program.aliases.iter().map(|alias| {
            let mut used = vec![false; alias.type_parameters.len()];
            each_type(&alias.ty, &mut |part| {
                if let Type::Parameter(position) = part {
                    used[*position as usize] = true;
                }
            });
            used
        });
        Self {
            used: used.collect(),
            inferred: FxHashMap::default(),
        }
    }

    /// Whether the meaning of an alias depends on one of its type parameters.
    pub(crate) fn matters(&self, alias: AliasId, position: usize) -> bool {
        self.used[alias.index()][position]
    }

    pub(crate) fn inferred(&self, site: &Type, position: usize) -> Option<&Type> {
        self.inferred.get(&(address(site), position))
    }
}

pub(super) fn infer_omitted_arguments(index: &mut Index) {
    for _ in 0..ROUNDS {
        let found = infer_round(index);
        if found.is_empty() {
            break;
        }
        index.aliases.inferred.extend(found);
    }
}

type Found = Vec<((usize, usize), Type)>;

fn infer_round<'p>(index: &'p Index<'p>) -> Found {
    let mut found = Found::new();
    for function in &index.program.functions {
        let owner = function
            .owner
            .map(|owner| &*index.declaration(owner).type_parameters);
        let scope = Scope {
            type_parameters: [owner.unwrap_or_default(), &function.type_parameters],
            parameters: &function.parameters,
            this: None,
        };
        scope.infer(index, signature_types(function), &mut found);
    }
    for alias in &index.program.aliases {
        let type_parameters = [&*alias.type_parameters, &[]];
        let scope = Scope {
            type_parameters,
            parameters: &alias.parameters,
            this: None,
        };
        scope.infer(
            index,
            alias.parameters.iter().map(|it| &it.ty).chain([&alias.ty]),
            &mut found,
        );
    }
    for (position, declaration) in index.program.types.iter().enumerate() {
        let type_parameters = [&*declaration.type_parameters, &[]];
        let scope = Scope {
            type_parameters,
            parameters: &[],
            this: Some(TypeId::new(position)),
        };
        scope.infer(
            index,
            declaration.fields.iter().map(|field| &field.ty),
            &mut found,
        );
    }
    found
}

/// What the types of one declaration can mention.
struct Scope<'p> {
    type_parameters: [&'p [TypeParameter]; 2],
    parameters: &'p [Parameter],
    this: Option<TypeId>,
}

impl<'p> Scope<'p> {
    fn infer(
        &self,
        index: &'p Index<'p>,
        types: impl Iterator<Item = &'p Type>,
        found: &mut Found,
    ) {
        let mut open = Vec::new();
        for ty in types {
            each_type(ty, &mut |site| {
                let Type::Alias { id, arguments, .. } = site else {
                    return;
                };
                let omitted = arguments.len()..index.aliases.used[id.index()].len();
                let omitted = omitted.filter(|&it| index.aliases.matters(*id, it));
                let omitted = omitted.filter(|&it| index.aliases.inferred(site, it).is_none());
                open.extend(omitted.map(|position| (site, position)));
            });
        }
        if open.is_empty() {
            return;
        }
        let typing = Typing::new(index, self.type_parameters.into_iter().flatten());
        let env: Env = typing.local_env();
        let mut locals: Vec<Ty> = self
            .this
            .map(|id| typing.own_type(id))
            .into_iter()
            .collect();
        locals.extend(self.parameters.iter().map(|it| typing.lower(&it.ty, &env)));
        for (site, position) in open {
            let argument = typing
                .alias_arguments_from_values(site, &env, &locals)
                .swap_remove(position);
            let mut reifier = Reifier::exact(|value: ValueId| Some(value.into()));
            if let Some(argument) = argument.and_then(|argument| reifier.ty(&argument)) {
                found.push(((address(site), position), argument));
            }
        }
    }
}
