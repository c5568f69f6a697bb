//! The checks on aliases and type declarations.

mod overrides;

use ircorne::{AliasId, Diagnostic, Supertype, TypeId, Variance};

use crate::types::{Env, Ty, Typing, misuses};
use crate::unit::Checker;
use crate::walk::{Role, Walker};
use crate::{Failure, codes, explain};

impl<'c> Checker<'c> {
    pub(crate) fn alias(&mut self, id: AliasId) -> Result<Vec<Diagnostic>, Failure> {
        let (index, alias) = (self.index, &self.index.program.aliases[id.index()]);
        let names: Vec<_> = alias
            .parameters
            .iter()
            .map(|parameter| &*parameter.name)
            .collect();
        self.declaration(
            alias.origin,
            &names,
            &|| Typing::new(index, &alias.type_parameters),
            &|walker| {
                walker.check_bounds(&alias.type_parameters);
                alias
                    .parameters
                    .iter()
                    .enumerate()
                    .for_each(|(at, it)| walker.declare(at, it));
                walker.origin = alias.origin;
                walker.annotation(&alias.ty);
            },
        )
    }

    pub(crate) fn type_declaration(&mut self, id: TypeId) -> Result<Vec<Diagnostic>, Failure> {
        let (index, declaration) = (self.index, self.index.declaration(id));
        let typing = || Typing::new(index, &declaration.type_parameters);
        let mut found = self.declaration(declaration.origin, &["this"], &typing, &|walker| {
            walker.check_bounds(&declaration.type_parameters);
            declaration
                .supertypes
                .iter()
                .for_each(|parent| check_supertype(walker, parent));
            check_agreement_of_supertypes(walker, id);
            walker.check_fields(id);
        })?;
        let declared = |parameter: u32| declaration.type_parameters[parameter as usize].variance;
        for misuse in misuses(index, id, &declared) {
            let parameter = &declaration.type_parameters[misuse.parameter as usize];
            let [own, position] = [parameter.variance, misuse.position].map(variance_name);
            let message = format!(
                "`{}` is declared {own}, but this position is {position}",
                parameter.name
            );
            let diagnostic = Diagnostic::new(&codes::VARIANCE, misuse.origin, message);
            found.push(diagnostic.with_label(parameter.origin, format!("declared {own} here")));
        }
        self.overrides(id, &mut found)?;
        Ok(found)
    }
}

fn variance_name(variance: Variance) -> &'static str {
    match variance {
        Variance::Invariant => "invariant",
        Variance::Covariant => "covariant",
        Variance::Contravariant => "contravariant",
    }
}

fn check_supertype<'p>(walker: &mut Walker<'p>, parent: &'p Supertype) {
    walker.move_to(parent.origin);
    let arguments = parent
        .arguments
        .iter()
        .map(|argument| walker.annotation(argument))
        .collect();
    let parameters = &walker.typing.index.declaration(parent.id).type_parameters;
    walker.bounds_hold(parameters, 0, &Env::local(arguments), true);
}

/// A generic type that is inherited along several ways has the same arguments along each.
fn check_agreement_of_supertypes(walker: &mut Walker, id: TypeId) {
    let index = walker.typing.index;
    let declaration = index.declaration(id);
    let is_generic = |&ancestor: &TypeId| !index.declaration(ancestor).type_parameters.is_empty();
    for ancestor in index.hierarchy.ancestors(id).filter(is_generic) {
        let ways = declaration.supertypes.iter().filter_map(|parent| {
            let arguments = parent
                .arguments
                .iter()
                .map(|it| walker.typing.lower(it, &walker.env))
                .collect();
            Some((
                parent.origin,
                walker.typing.upcast(parent.id, &arguments, ancestor)?,
            ))
        });
        let ways: Vec<_> = ways.collect();
        let Some(((first_origin, first), others)) = ways.split_first() else {
            continue;
        };
        for (origin, other) in others {
            walker.move_to(*origin);
            let pairs = first.iter().zip(&**other);
            let agree = walker.for_all(pairs, |walker, (one, other)| walker.equivalent(one, other));
            let [one, other] = [first, other]
                .map(|it| explain::shape(&walker.typing, &Ty::Declared(ancestor, it.clone())));
            let message = format!("`{}` extends both `{one}` and `{other}`", declaration.name);
            walker.require(
                agree,
                Role::Declaration(&codes::CONFLICTING_SUPERTYPES, message, *first_origin),
                None,
            );
        }
    }
}
