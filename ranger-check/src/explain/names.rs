//! Values and types in the names of the source.

use std::cell::OnceCell;

use ircorne::{Callee, Expr, ExprKind, Names, Operation, ValueId, display_expr, display_type};
use rustc_hash::FxHashMap;

use crate::types::{Env, Reifier, Ty, Typing};
use crate::walk::Analysed;

/// How deeply a value without a name is written out.
const DEEPEST: usize = 5;

pub(super) struct SourceNames<'e, 'p> {
    typing: &'e Typing<'p>,
    analysed: Option<Analysed<'p>>,
    parameters: &'e [&'p str],
    /// The first variable that holds each value.
    holders: OnceCell<FxHashMap<ValueId, &'p str>>,
}

impl<'e, 'p> SourceNames<'e, 'p> {
    pub(super) fn new(
        typing: &'e Typing<'p>,
        analysed: Option<Analysed<'p>>,
        parameters: &'e [&'p str],
    ) -> Self {
        Self {
            typing,
            analysed,
            parameters,
            holders: OnceCell::new(),
        }
    }

    fn name(&self, value: ValueId) -> Option<&'p str> {
        self.parameters.get(value.index()).copied().or_else(|| {
            let analysed = self.analysed?;
            let holders = self.holders.get_or_init(|| {
                let values = analysed.body.values.iter().enumerate().rev();
                let root = |position| analysed.flat.root(ValueId::new(position));
                values
                    .filter_map(|(position, it)| Some((root(position), it.name.as_deref()?)))
                    .collect()
            });
            analysed.body.values[value.index()]
                .name
                .as_deref()
                .or(holders.get(&value).copied())
        })
    }

    /// A value by its name, or else as the expression that it comes from.
    fn expression(&self, value: ValueId, depth: usize) -> Expr {
        let definition = self
            .analysed
            .and_then(|analysed| analysed.flat.definition(value));
        let definition = definition.filter(|_| depth < DEEPEST && self.name(value).is_none());
        let inner = |operand: &ValueId| Box::new(self.expression(*operand, depth + 1));
        let kind = match definition {
            Some(Operation::Copy(source) | Operation::HybridCast(source)) => return *inner(source),
            Some(Operation::Constant(constant)) => ExprKind::Constant(constant.clone()),
            Some(Operation::Object(id)) => ExprKind::Object(*id),
            Some(Operation::Unary(op, operand)) => ExprKind::Unary(*op, inner(operand)),
            Some(Operation::Binary(op, left, right)) => {
                ExprKind::Binary(*op, inner(left), inner(right))
            }
            Some(Operation::Is(operand, id)) => ExprKind::Is(inner(operand), *id),
            Some(Operation::ReadField(object, field)) => ExprKind::Field(inner(object), *field),
            Some(Operation::Call {
                callee, arguments, ..
            }) if arguments.len() <= 4 => {
                let callee = match callee {
                    Callee::Function(id) => Callee::Function(*id),
                    Callee::Method(receiver, name) => Callee::Method(inner(receiver), name.clone()),
                    Callee::Closure(closure) => Callee::Closure(inner(closure)),
                    _ => return value.into(),
                };
                return Expr::call(
                    callee,
                    arguments.iter().map(|it| *inner(it)).collect::<Vec<_>>(),
                );
            }
            _ => ExprKind::Value(value),
        };
        kind.into()
    }

    /// The source text of a value, unless it has neither a name nor an expression.
    pub(super) fn text(&self, value: ValueId) -> Option<String> {
        let expr = self.expression(value, 0);
        let is_nameless = matches!(expr.kind, ExprKind::Value(it) if self.name(it).is_none());
        (!is_nameless).then(|| display_expr(self.typing.index.program, &expr, self))
    }

    pub(super) fn ty(&self, ty: &Ty<'p>) -> String {
        let written = Reifier::approximate(|value| Some(self.expression(value, 0))).ty(ty);
        written.map_or_else(
            || "_".into(),
            |ty| display_type(self.typing.index.program, &ty, self),
        )
    }

    pub(super) fn condition(&self, condition: &Expr, env: &Env<'p>) -> String {
        let written = Reifier::exact(|value| Some(self.expression(value, 0))).expr(condition, env);
        written.map_or_else(
            || "…".into(),
            |expr| display_expr(self.typing.index.program, &expr, self),
        )
    }
}

impl Names for SourceNames<'_, '_> {
    fn value(&self, value: ValueId) -> String {
        self.name(value).unwrap_or("…").into()
    }

    fn type_parameter(&self, index: u32) -> String {
        self.typing
            .parameters
            .get(index as usize)
            .map_or("_", |parameter| parameter.name)
            .into()
    }
}
