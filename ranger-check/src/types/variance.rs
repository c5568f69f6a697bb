//! Where a declaration uses its type parameters against their variance.

use ircorne::{FieldAccess, Origin, Type, TypeId, Variance};

use super::{Env, Ty, Typing};
use crate::index::{Index, Member};

/// A type parameter in a position that its variance does not allow.
pub(crate) struct Misuse {
    pub(crate) parameter: u32,
    pub(crate) position: Variance,
    pub(crate) origin: Origin,
}

/// The variance of an `inner` position that lies in an `outer` one.
fn compose(outer: Variance, inner: Variance) -> Variance {
    match (outer, inner) {
        (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
        _ if outer == inner => Variance::Covariant,
        _ => Variance::Contravariant,
    }
}

/// The misuses in a declaration, supposing that its parameters have these variances.
pub(crate) fn misuses<'p>(
    index: &'p Index<'p>,
    id: TypeId,
    variance: &dyn Fn(u32) -> Variance,
) -> Vec<Misuse> {
    let declaration = index.declaration(id);
    let count = declaration.type_parameters.len();
    let mut found = Vec::new();
    if (0..)
        .take(count)
        .all(|parameter| variance(parameter) == Variance::Invariant)
    {
        return found;
    }
    let mut scan = |own: usize, ty: &'p Type, position: Variance, origin: Origin| {
        let typing = Typing::new(index, []);
        let ty = typing.lower(ty, &Env::local(super::own_parameters(count + own)));
        let mut misused = |parameter: u32, position| {
            let allowed = |declared| declared == Variance::Invariant || declared == position;
            if (parameter as usize) < count && !allowed(variance(parameter)) {
                found.push(Misuse {
                    parameter,
                    position,
                    origin,
                });
            }
        };
        occurrences(&typing, &ty, position, &mut misused);
        if typing.is_exhausted() {
            (0..)
                .take(count)
                .for_each(|parameter| misused(parameter, Variance::Invariant));
        }
    };
    for parent in &declaration.supertypes {
        let parameters = &index.declaration(parent.id).type_parameters;
        for (argument, parameter) in parent.arguments.iter().zip(parameters) {
            scan(0, argument, parameter.variance, parent.origin);
        }
    }
    for field in &declaration.fields {
        let is_mutable = field.access == FieldAccess::Mutable;
        let position = if is_mutable {
            Variance::Invariant
        } else {
            Variance::Covariant
        };
        scan(0, &field.ty, position, field.origin);
    }
    for (_, member) in index.hierarchy.declared(id) {
        let Member::Method(method) = member else {
            continue;
        };
        let method = index.function(method);
        let own = method.type_parameters.len();
        for parameter in &method.type_parameters {
            parameter
                .upper
                .iter()
                .for_each(|it| scan(own, it, Variance::Contravariant, parameter.origin));
            parameter
                .lower
                .iter()
                .for_each(|it| scan(own, it, Variance::Covariant, parameter.origin));
        }
        for parameter in &method.parameters[1..] {
            scan(
                own,
                &parameter.ty,
                Variance::Contravariant,
                parameter.origin,
            );
        }
        scan(
            own,
            &method.result,
            Variance::Covariant,
            method.result_origin.unwrap_or(method.origin),
        );
    }
    found
}

fn occurrences(typing: &Typing, ty: &Ty, position: Variance, visit: &mut dyn FnMut(u32, Variance)) {
    match ty {
        _ if !typing.step() => {}
        Ty::Parameter(parameter) => visit(*parameter, position),
        Ty::Declared(id, arguments) => {
            for (argument, parameter) in arguments
                .iter()
                .zip(&typing.index.declaration(*id).type_parameters)
            {
                occurrences(
                    typing,
                    argument,
                    compose(position, parameter.variance),
                    visit,
                );
            }
        }
        Ty::Function(function) => {
            for parameter in &function.parameters {
                occurrences(
                    typing,
                    parameter,
                    compose(position, Variance::Contravariant),
                    visit,
                );
            }
            occurrences(typing, &function.result, position, visit);
        }
        _ => ty
            .parts()
            .for_each(|part| occurrences(typing, part, position, visit)),
    }
}
