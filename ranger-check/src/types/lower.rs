//! From the types that a host writes to the checker's own.

use std::rc::Rc;

use ircorne::{Expr, FieldId, Type, ValueId};

use super::reify::is_hole;
use super::{Env, Refinement, Source, Ty, Typing};

/// Something that a type in a body leaves to inference.
pub(crate) enum Gap<'p> {
    /// The type argument at this position of a declared type or an alias.
    Argument(&'p Type, usize),
    /// The refinement at this hole, of this base type.
    Refinement(&'p Type, Ty<'p>),
}

type Filler<'f, 'p> = &'f mut dyn FnMut(Gap<'p>) -> Ty<'p>;

impl<'p> Typing<'p> {
    /// Reads a type of a signature. What it leaves out is an error, reported at its declaration.
    pub(crate) fn lower(&self, ty: &'p Type, env: &Env<'p>) -> Ty<'p> {
        self.lower_filling(ty, env, &mut |_| Ty::Error)
    }

    pub(crate) fn lower_filling(
        &self,
        ty: &'p Type,
        env: &Env<'p>,
        fill: Filler<'_, 'p>,
    ) -> Ty<'p> {
        if !self.step() {
            return Ty::Error;
        }
        let mut lower = |part: &'p Type| self.lower_filling(part, env, fill);
        match ty {
            Type::Primitive(primitive) => Ty::Primitive(*primitive),
            Type::Unit => Ty::Unit,
            Type::Null => Ty::Null,
            Type::Any => Ty::Any,
            Type::Nothing => Ty::Nothing,
            Type::Parameter(position) => env.types[*position as usize].clone(),
            Type::Range { .. } => Ty::INT.refined(Refinement::Written(ty, env.clone())),
            Type::Refined(base, predicate) if is_hole(predicate) => {
                let base = lower(base);
                fill(Gap::Refinement(ty, base))
            }
            Type::Refined(base, _) => lower(base).refined(Refinement::Written(ty, env.clone())),
            Type::Union(members) => Ty::union(members.iter().map(lower)),
            Type::Intersection(parts) => Ty::intersection(parts.iter().map(lower)),
            Type::Function {
                pure,
                parameters,
                result,
            } => Ty::function(
                *pure,
                parameters.iter().map(&mut lower).collect(),
                lower(result),
            ),
            Type::Declared { id, .. } => Ty::Declared(*id, self.type_arguments(ty, env, fill)),
            Type::Alias { id, values, .. } => {
                let alias = &self.index.program.aliases[id.index()];
                if values.len() != alias.parameters.len() {
                    return Ty::Error;
                }
                let bind = |inner: Env<'p>, value: &'p Expr| inner.bind_expr(value, env);
                let inner = Env::local(self.type_arguments(ty, env, fill));
                self.lower(&alias.ty, &values.iter().fold(inner, bind))
            }
            _ => Ty::Error,
        }
    }

    /// One argument for each type parameter of a declared type or an alias.
    pub(crate) fn type_arguments(
        &self,
        site: &'p Type,
        env: &Env<'p>,
        fill: Filler<'_, 'p>,
    ) -> Rc<[Ty<'p>]> {
        let (parameters, written, alias) = match site {
            Type::Declared { id, arguments, .. } => (
                &self.index.declaration(*id).type_parameters,
                arguments,
                None,
            ),
            Type::Alias { id, arguments, .. } => (
                &self.index.program.aliases[id.index()].type_parameters,
                arguments,
                Some(*id),
            ),
            _ => return Rc::default(),
        };
        let aliases = &self.index.aliases;
        let argument = |position| match written.get(position) {
            Some(argument) => self.lower_filling(argument, env, fill),
            None if alias.is_some_and(|alias| !aliases.matters(alias, position)) => Ty::TOP,
            None => match aliases.inferred(site, position) {
                Some(argument) => self.lower(argument, env),
                None => fill(Gap::Argument(site, position)),
            },
        };
        (0..parameters.len()).map(argument).collect()
    }

    /// The type of a field of the object `this`, whose type has these arguments.
    pub(crate) fn field_type(
        &self,
        field: FieldId,
        arguments: Rc<[Ty<'p>]>,
        this: Source<'p>,
    ) -> Ty<'p> {
        let owner = Ty::Declared(field.owner, arguments.clone());
        let env = Env::local(arguments).bind(this, Some(owner));
        self.lower(
            &self.index.declaration(field.owner).fields[field.index as usize].ty,
            &env,
        )
    }
}

impl From<ValueId> for Source<'_> {
    fn from(value: ValueId) -> Self {
        Self::Value(value)
    }
}
