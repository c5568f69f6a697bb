//! Values, expressions and types as the source would spell them at one point.

use ircorne::{
    Callee, Exit, Expr, ExprKind, InstructionKind, Names, Operation, Primitive, Type, ValueId,
    display_expr, display_type,
};
use ranger_smt::Node;

use super::Explainer;
use super::layout::{Layout, Position};
use super::syntax::{each_bound_mut, each_value, replace_leaves, simplify};
use crate::types::Reifier;
use crate::walk::Point;

/// How many operations of a value without a name are written out.
const MOST_OPERATIONS: usize = 24;

/// Where a text is read.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) at: Position,
    /// The operation there. Of several names for one value, the one that it uses is preferred.
    pub(super) point: Option<Point>,
}

impl From<Position> for Place {
    fn from(at: Position) -> Self {
        Self { at, point: None }
    }
}

/// The names that are in force at one place.
#[derive(Clone, Copy)]
pub(super) struct Scene<'s, 'e, 'p> {
    pub(super) explainer: &'s Explainer<'e, 'p>,
    pub(super) layout: &'s Layout<'p>,
    pub(super) place: Place,
}

impl<'p> Scene<'_, '_, 'p> {
    /// The text of a value, unless it has neither a name nor an expression.
    pub(super) fn value_text(&self, value: ValueId) -> Option<String> {
        Some(self.text(&value.into())).filter(|text| text != "…")
    }

    pub(super) fn text(&self, expr: &Expr) -> String {
        let program = self.explainer.typing().index.program;
        let spelled = self.spelled(expr);
        if let ExprKind::Value(value) = spelled.kind
            && self.layout.name(value).is_none()
            && let Some(&Operation::Convert(source, to)) = self.layout.operation(value)
        {
            return self.conversion(source, to);
        }
        display_expr(program, &spelled, self)
    }

    /// `'0' as Int`. Only an operand over names is written out, which keeps the text small.
    fn conversion(&self, source: ValueId, to: Primitive) -> String {
        let operand = self.spelled(&source.into());
        let text = || display_expr(self.explainer.typing().index.program, &operand, self);
        let operand = match operand.kind {
            _ if !each_value(&operand, &mut |it| self.layout.name(it).is_some()) => "…".into(),
            ExprKind::Binary(..) | ExprKind::Is(..) => format!("({})", text()),
            _ => text(),
        };
        format!("{operand} as {}", to.keyword())
    }

    /// The text of a bound of a range, which is simplified.
    pub(super) fn bound_text(&self, bound: &Expr) -> String {
        let program = self.explainer.typing().index.program;
        display_expr(program, &self.simplified(bound), self)
    }

    pub(super) fn type_text(&self, ty: &Type) -> String {
        let mut ty = ty.clone();
        each_bound_mut(&mut ty, &mut |expr| *expr = self.simplified(expr));
        display_type(self.explainer.typing().index.program, &ty, self)
    }

    fn simplified(&self, expr: &Expr) -> Expr {
        let program = self.explainer.typing().index.program;
        simplify(self.spelled(expr), &|it| display_expr(program, it, self))
    }

    /// Reads the checker's types over the values in scope, or all that the operation here mentions.
    pub(super) fn reifier(&self) -> Reifier<impl FnMut(ValueId) -> Option<Expr>> {
        Reifier::approximate(|value| {
            let value = self.as_operand(value).unwrap_or(value);
            let is_known =
                self.place.point.is_some() || self.layout.is_in_scope(value, self.place.at);
            is_known.then(|| value.into())
        })
    }

    fn as_operand(&self, value: ValueId) -> Option<ValueId> {
        let Point {
            block, instruction, ..
        } = self.place.point?;
        let block = &self.explainer.analysed?.body.blocks[block.index()];
        let InstructionKind::Define(
            _,
            Operation::Call {
                callee, arguments, ..
            },
        ) = &block.instructions.get(instruction)?.kind
        else {
            return None;
        };
        let receiver = match callee {
            Callee::Method(receiver, _) => Some(receiver),
            _ => None,
        };
        let mut operands = receiver.into_iter().chain(arguments).copied();
        operands.find(|&it| self.layout.root(it) == value)
    }

    /// Whether every value in an expression is in scope.
    pub(super) fn is_closed(&self, expr: &Expr) -> bool {
        each_value(expr, &mut |it| self.layout.is_in_scope(it, self.place.at))
    }

    /// Whether the text of an expression, if it were written here, would have the same value.
    pub(super) fn is_writable(&self, expr: &Expr) -> bool {
        let expr = self.opened(expr);
        self.is_closed(&expr) && each_value(&expr, &mut |it| self.is_repeatable(it))
    }

    fn is_repeatable(&self, value: ValueId) -> bool {
        let spelled = self.spell(value, &mut { MOST_OPERATIONS }, true);
        each_value(&spelled, &mut |it| {
            let is_shared = matches!(self.layout.operation(it), Some(Operation::ReadCell(_)));
            self.layout.is_current(it, self.place.at) && !is_shared
        })
    }

    /// An expression without the objects and the closures that have no name to be called by.
    fn opened(&self, expr: &Expr) -> Expr {
        replace_leaves(expr, &mut |part| {
            self.field_argument(part).or_else(|| self.inlined(part))
        })
    }

    /// What a nameless value is made by, if `expr` is one.
    fn maker(&self, expr: &Expr) -> Option<&'p Operation> {
        let ExprKind::Value(value) = expr.kind else {
            return None;
        };
        let is_nameless = self.layout.copies(value, self.place.at).next().is_none();
        self.layout
            .operation(self.layout.root(value))
            .filter(|_| is_nameless)
    }

    /// The argument of a `new` that a read of an immutable field gives.
    fn field_argument(&self, read: &ExprKind) -> Option<Expr> {
        let index = self.explainer.typing().index;
        let (object, name) = match read {
            ExprKind::Field(object, field) => (
                object,
                &index.declaration(field.owner).fields[field.index as usize].name,
            ),
            ExprKind::Call {
                callee: Callee::Method(object, name),
                ..
            } => (object, name),
            _ => return None,
        };
        let Operation::New { id, arguments, .. } = self.maker(object)? else {
            return None;
        };
        let position = index
            .declaration(*id)
            .fields
            .iter()
            .position(|it| it.name == *name)?;
        Some((*arguments.get(position)?).into())
    }

    /// The result of a call of a closure literal that is one expression.
    fn inlined(&self, call: &ExprKind) -> Option<Expr> {
        let ExprKind::Call {
            callee: Callee::Closure(callee),
            arguments,
            ..
        } = call
        else {
            return None;
        };
        let Operation::Closure(closure) = self.maker(callee)? else {
            return None;
        };
        let body = &self.explainer.analysed?.body.blocks[closure.body.index()];
        let is_straight = body
            .instructions
            .iter()
            .all(|it| it.kind.blocks().next().is_none());
        let (Exit::Return(Some(result)), true) = (&body.exit, is_straight) else {
            return None;
        };
        let result = self.spell(*result, &mut { MOST_OPERATIONS }, false);
        Some(replace_leaves(&result, &mut |leaf| {
            let mut pairs = closure.parameters.iter().zip(arguments);
            let is_read = |it: ValueId| matches!(*leaf, ExprKind::Value(read) if self.layout.root(read) == it);
            pairs.find(|it| is_read(it.0.value)).map(|it| it.1.clone())
        }))
    }

    pub(super) fn spelled(&self, expr: &Expr) -> Expr {
        replace_leaves(&self.opened(expr), &mut |leaf| match *leaf {
            ExprKind::Value(value) => Some(self.spell(value, &mut { MOST_OPERATIONS }, false)),
            _ => None,
        })
    }

    /// A value by its best name, or else as the expression that it comes from.
    fn spell(&self, value: ValueId, budget: &mut usize, must_be_pure: bool) -> Expr {
        let (layout, at) = (self.layout, self.place.at);
        let names = || layout.name(value).map(|_| value).into_iter();
        let names = || names().chain(layout.copies(value, at));
        // Another variable that only happens to hold the same value would mislead.
        let is_stand_in = |it| layout.name(value).is_none() || layout.is_assigned_once(it);
        let is_fitting = |it| layout.is_current(it, at) && (it == value || is_stand_in(it));
        if let Some(current) = names().find(|&it| is_fitting(it)) {
            return current.into();
        }
        let root = layout.root(value);
        match (layout.operation(root), names().next()) {
            (Some(Operation::Constant(constant)), _) => ExprKind::Constant(constant.clone()).into(),
            (_, Some(earlier)) => earlier.into(),
            (Some(operation), None) if *budget > 0 && !(must_be_pure && self.is_fresh(root)) => {
                *budget -= 1;
                let mut spell = |operand| Box::new(self.spell(operand, budget, must_be_pure));
                written_out(operation, &mut spell).map_or(root.into(), Expr::from)
            }
            _ => root.into(),
        }
    }

    /// Whether the operation behind a value may give another one each time.
    fn is_fresh(&self, value: ValueId) -> bool {
        let payload = self.explainer.defined(value).map(|it| it.0.payload);
        let is_unknown = |it| matches!(self.explainer.terms().node(it), Node::Variable(_));
        payload.is_none_or(is_unknown)
    }

    /// What stands for a value that neither a name nor an [`Expr`] spells.
    fn describe(&self, value: ValueId) -> Option<String> {
        let index = self.explainer.typing().index;
        let operand = |&it: &ValueId| self.layout.name(it).unwrap_or("(…)");
        Some(match self.layout.operation(value)? {
            Operation::New { id, arguments, .. } => {
                let arguments = if arguments.is_empty() { "" } else { "…" };
                format!("new {}({arguments})", index.declaration(*id).name)
            }
            Operation::Closure(_) => "<closure>".into(),
            Operation::Convert(source, to) => format!("({})", self.conversion(*source, *to)),
            Operation::ReadCell(cell) => self
                .layout
                .copies(*cell, self.place.at)
                .next()
                .map(|it| operand(&it))?
                .into(),
            _ => return None,
        })
    }
}

fn written_out(
    operation: &Operation,
    spell: &mut impl FnMut(ValueId) -> Box<Expr>,
) -> Option<ExprKind> {
    Some(match *operation {
        Operation::HybridCast(source) | Operation::Cast(source, _) => spell(source).kind,
        Operation::Object(id) => ExprKind::Object(id),
        Operation::Unary(op, operand) => ExprKind::Unary(op, spell(operand)),
        Operation::Binary(op, left, right) => ExprKind::Binary(op, spell(left), spell(right)),
        Operation::Is(operand, id) => ExprKind::Is(spell(operand), id),
        Operation::ReadField(object, field) => ExprKind::Field(spell(object), field),
        Operation::Call {
            ref callee,
            ref arguments,
            ..
        } if arguments.len() <= MOST_OPERATIONS => {
            let callee = match callee {
                Callee::Function(id) => Callee::Function(*id),
                Callee::Method(receiver, name) => Callee::Method(spell(*receiver), name.clone()),
                Callee::Closure(closure) => Callee::Closure(spell(*closure)),
                _ => return None,
            };
            let arguments: Vec<_> = arguments.iter().map(|&it| *spell(it)).collect();
            Expr::call(callee, arguments).kind
        }
        _ => return None,
    })
}

impl Names for Scene<'_, '_, '_> {
    /// The value that `x` held before its last assignment is `old(x)`, the one before `old(x, 2)`.
    fn value(&self, value: ValueId) -> String {
        let Some(name) = self.layout.name(value) else {
            return self.describe(value).unwrap_or_else(|| "…".into());
        };
        let text = match self.layout.age(value, self.place.at) {
            None | Some(0) => return name.into(),
            Some(1) => format!("old({name})"),
            Some(age) => format!("old({name}, {age})"),
        };
        let mut mentioned = self.explainer.earlier_values.borrow_mut();
        mentioned.entry(text.clone()).or_insert(value);
        text
    }

    fn type_parameter(&self, index: u32) -> String {
        super::type_parameter(self.explainer.typing(), index)
    }
}
