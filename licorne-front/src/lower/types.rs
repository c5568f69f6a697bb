//! Types, and lists of type parameters.

use ircorne::{Origin, Type, TypeId, TypeParameter};

use super::context::Context;
use crate::resolve::Named;
use crate::sink::duplicate;
use crate::syntax::ast::{self, TypeForm};
use crate::{codes, limits};

impl<'a> Context<'_, 'a> {
    /// Lowers a type. After an error it is arbitrary, and the context has failed.
    pub(super) fn ty(&mut self, ty: &'a ast::Type<'a>) -> Type {
        let has_it = std::mem::replace(&mut self.has_it, false);
        let lowered = self.within_type(ty.origin, |context| context.type_form(ty));
        self.has_it = has_it;
        lowered.unwrap_or(Type::Any)
    }

    pub(super) fn types(&mut self, types: &'a [ast::Type<'a>]) -> Vec<Type> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    /// Lowers one node of a type, within the limits on depth and work.
    pub(super) fn within_type<T>(
        &mut self,
        origin: Origin,
        lower: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.spend(1, origin)?;
        if self.type_depth >= limits::TYPE_DEPTH {
            if self.failed {
                return None;
            }
            let message = format!("this type nests more than {} levels deep", self.type_depth);
            return self.fail(&codes::LIMIT_EXCEEDED, origin, message);
        }
        self.type_nodes += 1;
        self.type_depth += 1;
        let lowered = lower(self);
        self.type_depth -= 1;
        lowered
    }

    fn type_form(&mut self, ty: &'a ast::Type<'a>) -> Option<Type> {
        Some(match ty.form {
            TypeForm::Named {
                name,
                arguments,
                values,
            } => self.named_type(name, arguments, values, ty.origin)?,
            TypeForm::Range {
                low,
                high,
                exclusive,
            } => Type::Range {
                low: low.as_ref().map(|low| Box::new(self.predicate(low))),
                high: high.as_ref().map(|high| Box::new(self.predicate(high))),
                exclusive: *exclusive,
            },
            TypeForm::Function {
                pure,
                parameters,
                result,
            } => Type::Function {
                pure: *pure,
                parameters: self.types(parameters),
                result: Box::new(self.ty(result)),
            },
            TypeForm::Nullable(base) => {
                let base = self.ty(base);
                if matches!(base, Type::Null | Type::Nothing) {
                    self.remark(&codes::NEEDLESS_NULLABLE, ty.origin, "this is just `Null`");
                }
                base.or_null()
            }
            TypeForm::Refined(base, predicate) => {
                let base = self.ty(base);
                self.has_it = true;
                base.with(self.predicate(predicate))
            }
            TypeForm::Union(parts) => Type::Union(self.types(parts)),
            TypeForm::Intersection(parts) => Type::Intersection(self.types(parts)),
        })
    }

    fn named_type(
        &mut self,
        path: &ast::TypeName<'a>,
        arguments: &'a [ast::Type<'a>],
        values: &'a [ast::Expr<'a>],
        origin: Origin,
    ) -> Option<Type> {
        let (named, arguments) = (self.named(path), self.types(arguments));
        let problem = match named? {
            Named::Alias(id) => {
                return Some(Type::Alias {
                    id,
                    arguments,
                    values: values.iter().map(|value| self.predicate(value)).collect(),
                    origin,
                });
            }
            _ if !values.is_empty() => "is not an alias, so it takes no value arguments",
            Named::Declared(id) => {
                return Some(Type::Declared {
                    id,
                    arguments,
                    origin,
                });
            }
            Named::BuiltIn(ty) if arguments.is_empty() => return Some(ty),
            Named::BuiltIn(_) => "takes no type arguments",
        };
        let message = format!("`{}` {problem}", path.name.text);
        self.fail(&codes::MISUSED_NAME, origin, message)
    }

    /// What follows `is` or `as`: a bare name.
    pub(super) fn cast_target(&mut self, ty: &'a ast::Type<'a>) -> Option<Named> {
        match ty.bare_name() {
            Some(path) => self.nominal(path),
            None => {
                let message = "`is` and `as` take a bare type name: no arguments, range or `?`";
                self.fail(&codes::MISUSED_NAME, ty.origin, message)
            }
        }
    }

    /// The declared type that follows `is`.
    pub(super) fn tested_type(&mut self, ty: &'a ast::Type<'a>) -> Option<TypeId> {
        match self.cast_target(ty)? {
            Named::Declared(id) => Some(id),
            _ => {
                let message = "`is` tests for a class, record, object, interface or datatype";
                self.fail(&codes::MISUSED_NAME, ty.origin, message)
            }
        }
    }

    /// Lowers type parameters and brings them into scope, each after its own bounds.
    pub(super) fn declare_type_parameters(
        &mut self,
        parameters: &'a [ast::TypeParameter<'a>],
    ) -> Vec<TypeParameter> {
        let outer = self.type_parameters.len();
        let declare = |syntax: &'a ast::TypeParameter<'a>| {
            let name = syntax.name;
            let siblings = &self.type_parameters[outer..];
            if let Some(first) = siblings.iter().find(|first| first.text == name.text) {
                self.reject(duplicate(name.text, name.origin, first.origin));
            }
            let mut parameter = TypeParameter::new(self.name(name), name.origin);
            parameter.variance = syntax.variance;
            parameter.upper = syntax.upper.as_ref().map(|bound| self.ty(bound));
            parameter.lower = syntax.lower.as_ref().map(|bound| self.ty(bound));
            self.type_parameters.push(name);
            parameter
        };
        parameters.iter().map(declare).collect()
    }

    /// Brings type parameters that are already lowered into scope.
    pub(super) fn enter_type_parameters(&mut self, parameters: &[ast::TypeParameter<'a>]) {
        (self.type_parameters).extend(parameters.iter().map(|parameter| parameter.name));
    }
}
