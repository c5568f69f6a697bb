//! Types are checked where they are written, like code.

use ircorne::{Expr, Type, TypeParameter};

use super::{Role, Scope, Walker};
use crate::codes;
use crate::index::address;
use crate::shapes::Site;
use crate::types::{Env, Ty};

impl<'p> Walker<'p> {
    /// Checks and reads a type that is written in the declaration at hand.
    pub(crate) fn annotation(&mut self, ty: &'p Type) -> Ty<'p> {
        self.check_written(ty, &self.env.clone());
        self.local_type(ty)
    }

    /// Checks the calls, operators and arguments in a type. It leaves no fact behind.
    pub(crate) fn check_written(&mut self, ty: &'p Type, env: &Env<'p>) {
        let (origin, mark) = (self.origin, self.ledger.paths.mark());
        ty.for_each_part(|part| self.check_written(part, env));
        match ty {
            Type::Range { .. } => ty.for_each_expr(|bound| {
                self.check_part(bound, &Scope::checking(env), &Ty::INT, "a bound of a range");
            }),
            Type::Refined(base, predicate) if !crate::types::is_hole(predicate) => {
                let base = self.local_type(base);
                let it = self.fresh(&base);
                self.check_part(
                    predicate,
                    &Scope::checking(env).about(&it),
                    &Ty::BOOL,
                    "a predicate",
                );
            }
            Type::Declared {
                id,
                arguments,
                origin,
            } => {
                self.move_to(*origin);
                let declaration = self.typing.index.declaration(*id);
                self.check_arguments(
                    ty,
                    &declaration.name,
                    &declaration.type_parameters,
                    arguments.len(),
                );
                let is_bounded = |it: &TypeParameter| it.upper.is_some() || it.lower.is_some();
                if declaration.type_parameters.iter().any(is_bounded)
                    && let Ty::Declared(_, types) = self.local_type(ty)
                {
                    self.bounds_hold(&declaration.type_parameters, 0, &Env::local(types), true);
                }
            }
            Type::Alias { origin, .. } => {
                self.move_to(*origin);
                self.check_alias_use(ty, env);
            }
            Type::Primitive(_)
            | Type::Unit
            | Type::Null
            | Type::Any
            | Type::Nothing
            | Type::Parameter(_) => {}
            Type::Refined(..) | Type::Union(_) | Type::Intersection(_) | Type::Function { .. } => {}
            _ => self.error(&codes::INVALID_IR, "this type is not supported"),
        }
        self.ledger.paths.back_to(mark);
        self.origin = origin;
    }

    /// Reports at a more precise place from here on, if the host gave one.
    pub(crate) fn move_to(&mut self, origin: ircorne::Origin) {
        if origin != Default::default() {
            self.origin = origin;
        }
    }

    pub(super) fn check_part(
        &mut self,
        expr: &'p Expr,
        scope: &Scope<'p>,
        ty: &Ty<'p>,
        what: &'static str,
    ) {
        let subject = self.evaluate_subject(expr, scope);
        self.require_type(subject, ty, Role::PartOfType(what));
    }

    /// Each type argument is written or has been inferred.
    fn check_arguments(
        &mut self,
        site: &'p Type,
        name: &str,
        parameters: &[TypeParameter],
        written: usize,
    ) {
        self.has_type_arity(name, parameters.len(), written);
        let aliases = &self.typing.index.aliases;
        for (position, parameter) in parameters.iter().enumerate().skip(written) {
            let is_settled = matches!(site, Type::Alias { id, .. } if !aliases.matters(*id, position))
                || aliases.inferred(site, position).is_some()
                || self
                    .proposal(Site::Omitted(address(site), position))
                    .is_some();
            if !is_settled {
                let message = format!(
                    "cannot infer the type argument `{}` of `{name}`",
                    parameter.name
                );
                self.error(&codes::CANNOT_INFER, message);
            }
        }
    }

    /// The value arguments of an alias have the types of its parameters.
    fn check_alias_use(&mut self, site: &'p Type, env: &Env<'p>) {
        let Type::Alias {
            id,
            arguments,
            values,
            ..
        } = site
        else {
            return;
        };
        let index = self.typing.index;
        let alias = &index.program.aliases[id.index()];
        self.check_arguments(site, &alias.name, &alias.type_parameters, arguments.len());
        if !self.has_arity(&alias.name, alias.parameters.len(), values.len()) {
            return;
        }
        let scope = Scope::checking(env);
        let operands: Vec<_> = values
            .iter()
            .map(|value| (value, self.evaluate(value, &scope)))
            .collect();
        let types: Vec<_> = operands
            .iter()
            .map(|operand| operand.1.ty.clone())
            .collect();
        let signature = (&*alias.type_parameters, &*alias.parameters);
        let mut inner = self.typing.arguments_of_mention(&[], 0, signature, &types);
        let settled = (0..inner.types.len()).map(|position| {
            let omitted = || {
                index
                    .aliases
                    .inferred(site, position)
                    .or(self.proposal(Site::Omitted(address(site), position)))
            };
            match arguments.get(position).or_else(omitted) {
                Some(argument) => self.local_type(argument),
                None => inner.types[position].clone(),
            }
        });
        inner.types = settled.collect();
        self.bounds_hold(&alias.type_parameters, 0, &inner, true);
        for (parameter, operand) in alias.parameters.iter().zip(&operands) {
            let ty = self.typing.lower(&parameter.ty, &inner);
            self.expect(
                operand,
                &ty,
                Role::Argument {
                    callee: &alias.name,
                    parameter,
                },
                &scope,
            );
            inner = self.bind(&inner, operand, &scope);
        }
    }
}
