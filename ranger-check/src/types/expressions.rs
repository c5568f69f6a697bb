//! The unrefined types of operators and of the expressions inside types.

use ircorne::{
    BinaryOp, Callee, Constant, Expr, ExprKind, Parameter, Primitive, Type, TypeParameter, UnaryOp,
};

use super::views::unknowns;
use super::{Env, Kind, Kinds, Source, Tests, Ty, Typing};
use crate::index::Member;

/// The types that an operator works on, the usual one first. `==` and `!=` have none.
pub(crate) fn operand_types(op: BinaryOp) -> &'static [Primitive] {
    match op {
        BinaryOp::Equal | BinaryOp::NotEqual => &[],
        BinaryOp::And | BinaryOp::Or => &[Primitive::Bool],
        BinaryOp::Add => &[Primitive::Int, Primitive::Double, Primitive::String],
        _ => &[Primitive::Int, Primitive::Double],
    }
}

/// The type that both operands of an operator must have, or `None` if any will do.
pub(crate) fn operand_type(op: BinaryOp, left: Kinds, right: Kinds) -> Option<Primitive> {
    let choices = operand_types(op);
    let first_in = |kinds: &[Kinds]| {
        choices
            .iter()
            .find(|&&choice| kinds.iter().all(|it| it.admits(Kind::from(choice))))
    };
    let best = first_in(&[left, right])
        .or_else(|| first_in(&[left]))
        .or_else(|| first_in(&[right]));
    best.or(choices.first()).copied()
}

pub(crate) fn result_of_operator<'p>(op: BinaryOp, operands: Option<Primitive>) -> Ty<'p> {
    use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
    match (op, operands) {
        (Add | Subtract | Multiply | Divide | Remainder, Some(primitive)) => {
            Ty::Primitive(primitive)
        }
        _ => Ty::BOOL,
    }
}

impl From<&Constant> for Ty<'_> {
    fn from(constant: &Constant) -> Self {
        match constant {
            Constant::Int(_) => Ty::INT,
            Constant::Bool(_) => Ty::BOOL,
            Constant::Double(_) => Ty::Primitive(Primitive::Double),
            Constant::Char(_) => Ty::Primitive(Primitive::Char),
            Constant::String(_) => Ty::STRING,
            Constant::Null => Ty::Null,
            _ => Ty::Unit,
        }
    }
}

impl<'p> Typing<'p> {
    /// Completes `known` type arguments from the types of the values that go with them.
    pub(crate) fn complete_arguments(
        &self,
        known: &[Ty<'p>],
        count: usize,
        parameters: &'p [Parameter],
        values: &[Ty<'p>],
    ) -> Vec<Option<Ty<'p>>> {
        let mut found = vec![None; count];
        if known.len() < count {
            let env = Env::local(unknowns(count));
            for (parameter, value) in parameters.iter().zip(values) {
                self.match_pattern(&self.lower(&parameter.ty, &env), value, &mut found);
            }
        }
        found
            .iter_mut()
            .zip(known)
            .for_each(|(slot, known)| *slot = Some(known.clone()));
        found
    }

    /// The same for a call inside a type, where each argument is also moved within its bounds.
    pub(crate) fn arguments_of_mention(
        &self,
        known: &[Ty<'p>],
        inherited: usize,
        (own, parameters): (&'p [TypeParameter], &'p [Parameter]),
        values: &[Ty<'p>],
    ) -> Env<'p> {
        let found = self.complete_arguments(known, inherited + own.len(), parameters, values);
        let mut types: Vec<_> = found
            .into_iter()
            .map(|it| it.unwrap_or(Ty::Nothing))
            .collect();
        for (position, parameter) in (inherited..).zip(own).filter(|it| it.0 >= known.len()) {
            let bounds = self.bounds(parameter, &Env::local(types.as_slice().into()));
            let widened = Ty::union(bounds.lower.into_iter().chain([types[position].clone()]));
            types[position] = Ty::intersection([widened].into_iter().chain(bounds.upper));
        }
        Env::local(types.into())
    }

    /// The type arguments of a use of an alias, as far as its value arguments show them.
    pub(crate) fn alias_arguments_from_values(
        &self,
        site: &'p Type,
        env: &Env<'p>,
        locals: &[Ty<'p>],
    ) -> Vec<Option<Ty<'p>>> {
        let Type::Alias { id, values, .. } = site else {
            return Vec::new();
        };
        let alias = &self.index.program.aliases[id.index()];
        let values: Vec<_> = values
            .iter()
            .map(|value| self.type_of(value, env, locals))
            .collect();
        self.complete_arguments(&[], alias.type_parameters.len(), &alias.parameters, &values)
    }

    /// A proposal for the type of an expression, given the types of the local values.
    fn type_of(&self, expr: &'p Expr, env: &Env<'p>, locals: &[Ty<'p>]) -> Ty<'p> {
        let type_of = |operand: &'p Expr| self.type_of(operand, env, locals);
        let ty = match &expr.kind {
            _ if !self.step() => Ty::Error,
            ExprKind::Constant(constant) => constant.into(),
            ExprKind::Value(value) => locals.get(value.index()).cloned().unwrap_or(Ty::Error),
            ExprKind::Object(id) => self.own_type(*id),
            ExprKind::Field(object, field) => {
                let arguments = self.view_or_nothing(&type_of(object), field.owner);
                self.field_type(*field, arguments, Source::Expr(object, env.clone(), None))
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => type_of(operand),
            ExprKind::Binary(op, left, right) => {
                let [left, right] = [left, right].map(|operand| self.kinds(&type_of(operand)));
                result_of_operator(*op, operand_type(*op, left, right))
            }
            ExprKind::Call {
                callee, arguments, ..
            } => self
                .type_of_call(callee, arguments, env, locals)
                .unwrap_or(Ty::Error),
            _ => Ty::BOOL,
        };
        ty.stripped()
    }

    fn type_of_call(
        &self,
        callee: &'p Callee<Box<Expr>>,
        arguments: &'p [Expr],
        env: &Env<'p>,
        locals: &[Ty<'p>],
    ) -> Option<Ty<'p>> {
        let type_of = |operand: &'p Expr| self.type_of(operand, env, locals);
        let (id, receiver, known) = match callee {
            Callee::Function(id) => (*id, None, Default::default()),
            Callee::Closure(closure) => {
                return Some(self.as_function(&type_of(closure))?.result.clone());
            }
            Callee::Method(receiver, name) => {
                let ty = type_of(receiver);
                let member = self.resolve(&ty, name, Tests::default)?;
                let known = self.view(&ty, self.index.hierarchy.owner(member))?;
                match member {
                    Member::Method(id) => (id, Some(&**receiver), known),
                    Member::Accessor(field) => {
                        let this = Source::Expr(receiver, env.clone(), None);
                        return Some(self.field_type(field, known, this));
                    }
                }
            }
            _ => return None,
        };
        let function = self.index.function(id);
        let operands = || receiver.into_iter().chain(arguments);
        let values: Vec<_> = operands().map(type_of).collect();
        let signature = (&*function.type_parameters, &*function.parameters);
        let inner = self.arguments_of_mention(&known, known.len(), signature, &values);
        let inner = operands().fold(inner, |inner, operand| inner.bind_expr(operand, env));
        (values.len() == function.parameters.len()).then(|| self.lower(&function.result, &inner))
    }
}
