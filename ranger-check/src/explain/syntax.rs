//! Builds and rewrites the expressions that messages show.

use ircorne::{BinaryOp, Callee, Constant, Expr, ExprKind, Integer, Type, UnaryOp, ValueId};

/// A constant plus multiples of expressions.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub(super) parts: Vec<(Expr, Integer)>,
    pub(super) constant: Integer,
}

impl Sum {
    /// The sum as one writes it: what is added, what is subtracted, then the constant.
    pub(super) fn written(mut self) -> Expr {
        self.parts.sort_by_key(|part| part.1.is_negative());
        let starts_negative = self.parts.first().is_none_or(|it| it.1.is_negative());
        let mut sum = (starts_negative && self.constant.is_positive())
            .then(|| Expr::int(std::mem::take(&mut self.constant)));
        for (part, factor) in self.parts {
            let multiple = match factor.abs() {
                size if size == Integer::ONE => part,
                size => Expr::int(size).binary(BinaryOp::Multiply, part),
            };
            sum = Some(match sum {
                Some(sum) => sum.binary(sign(&factor), multiple),
                None if factor.is_negative() => unary(UnaryOp::Negate, multiple),
                None => multiple,
            });
        }
        match sum {
            Some(sum) if self.constant.is_zero() => sum,
            Some(sum) => sum.binary(sign(&self.constant), Expr::int(self.constant.abs())),
            None => Expr::int(self.constant),
        }
    }

    /// `self <= 0`, with nothing negative on either side: `i < n`, `0 <= i`.
    pub(super) fn at_most_zero(self) -> Expr {
        let (mut left, mut right) = self.sides();
        let mut op = BinaryOp::LessOrEqual;
        if left.parts.is_empty() || (!right.parts.is_empty() && right.constant.is_negative()) {
            left.constant = -std::mem::take(&mut right.constant);
            if !left.parts.is_empty() {
                (op, left.constant) = (BinaryOp::Less, &left.constant - &Integer::ONE);
            }
        }
        left.written().binary(op, right.written())
    }

    /// `self == 0` or `self != 0`, with the shorter side first: `k == i + j`.
    pub(super) fn compared_with_zero(self, op: BinaryOp) -> Expr {
        let (mut left, mut right) = self.sides();
        if left.parts.is_empty() || (1..=left.parts.len()).contains(&right.parts.len()) {
            left.constant = -std::mem::take(&mut right.constant);
            std::mem::swap(&mut left, &mut right);
        }
        left.written().binary(op, right.written())
    }

    /// Two sums whose difference this is. The constant is in the second.
    fn sides(self) -> (Self, Self) {
        let (mut left, mut right) = (Self::default(), Self::default());
        right.constant = -self.constant;
        for (part, factor) in self.parts {
            let side = if factor.is_negative() {
                &mut right
            } else {
                &mut left
            };
            side.parts.push((part, factor.abs()));
        }
        (left, right)
    }

    fn add(&mut self, expr: &Expr, factor: &Integer, text: &dyn Fn(&Expr) -> String) {
        match &expr.kind {
            ExprKind::Constant(Constant::Int(number)) => {
                self.constant = &self.constant + &(number * factor);
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => self.add(operand, &-factor, text),
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), left, right) => {
                self.add(left, factor, text);
                let sign = Integer::from(if *op == BinaryOp::Add { 1 } else { -1 });
                self.add(right, &(factor * &sign), text);
            }
            ExprKind::Binary(BinaryOp::Multiply, left, right) if literal(left).is_some() => {
                literal(left).inspect(|&it| self.add(right, &(factor * it), text));
            }
            ExprKind::Binary(BinaryOp::Multiply, left, right) if literal(right).is_some() => {
                literal(right).inspect(|&it| self.add(left, &(factor * it), text));
            }
            _ => {
                let own = text(expr);
                let is_same = |part: &&mut (Expr, _)| text(&part.0) == own && !own.contains('…');
                match self.parts.iter_mut().find(is_same) {
                    Some(part) => part.1 = &part.1 + factor,
                    None => self.parts.push((expr.clone(), factor.clone())),
                }
            }
        }
    }
}

fn sign(number: &Integer) -> BinaryOp {
    if number.is_negative() {
        BinaryOp::Subtract
    } else {
        BinaryOp::Add
    }
}

fn literal(expr: &Expr) -> Option<&Integer> {
    match &expr.kind {
        ExprKind::Constant(Constant::Int(number)) => Some(number),
        _ => None,
    }
}

pub(super) fn unary(op: UnaryOp, operand: Expr) -> Expr {
    ExprKind::Unary(op, Box::new(operand)).into()
}

pub(super) fn null() -> Expr {
    ExprKind::Constant(Constant::Null).into()
}

pub(super) fn joined(op: BinaryOp, parts: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    parts.into_iter().reduce(|all, next| all.binary(op, next))
}

/// The operands of a chain of `&&`.
pub(super) fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match &condition.kind {
        ExprKind::Binary(BinaryOp::And, left, right) => {
            [conjuncts(left), conjuncts(right)].concat()
        }
        _ => vec![condition],
    }
}

/// A sum with its like parts collected, if that makes it shorter: `n + 1 - 1` is `n`.
pub(super) fn simplify(expr: Expr, text: &dyn Fn(&Expr) -> String) -> Expr {
    /// Collecting takes quadratic time.
    const LARGEST: usize = 64;
    let before = size(&expr);
    if !(3..=LARGEST).contains(&before) {
        return expr;
    }
    let mut sum = Sum::default();
    sum.add(&expr, &Integer::ONE, text);
    sum.parts.retain(|part| !part.1.is_zero());
    Some(sum.written())
        .filter(|it| size(it) < before)
        .unwrap_or(expr)
}

pub(super) fn size(expr: &Expr) -> usize {
    let mut total = 1;
    expr.for_each_operand(|operand| total += size(operand));
    total
}

/// Whether `holds` is true of each value in an expression.
pub(super) fn each_value(expr: &Expr, holds: &mut impl FnMut(ValueId) -> bool) -> bool {
    if let ExprKind::Value(value) = expr.kind {
        return holds(value);
    }
    let mut all = true;
    expr.for_each_operand(|operand| all = all && each_value(operand, holds));
    all
}

/// An expression with those parts replaced that `replace` gives something for.
pub(super) fn replace_leaves(
    expr: &Expr,
    replace: &mut impl FnMut(&ExprKind) -> Option<Expr>,
) -> Expr {
    fn visit(expr: &mut Expr, replace: &mut impl FnMut(&ExprKind) -> Option<Expr>) {
        if let Some(replacement) = replace(&expr.kind) {
            *expr = replacement;
            return;
        }
        match &mut expr.kind {
            ExprKind::Field(operand, _)
            | ExprKind::Unary(_, operand)
            | ExprKind::Is(operand, _) => {
                visit(operand, replace);
            }
            ExprKind::Binary(_, left, right) => {
                visit(left, replace);
                visit(right, replace);
            }
            ExprKind::Call {
                callee, arguments, ..
            } => {
                if let Callee::Method(target, _) | Callee::Closure(target) = callee {
                    visit(target, replace);
                }
                arguments.iter_mut().for_each(|it| visit(it, replace));
            }
            _ => {}
        }
    }
    let mut expr = expr.clone();
    visit(&mut expr, replace);
    expr
}

/// Calls `visit` on each bound and each predicate in a type, at any depth.
pub(super) fn each_bound_mut(ty: &mut Type, visit: &mut impl FnMut(&mut Expr)) {
    match ty {
        Type::Range { low, high, .. } => low.iter_mut().chain(high).for_each(|it| visit(it)),
        Type::Refined(base, predicate) => {
            each_bound_mut(base, visit);
            visit(predicate);
        }
        Type::Declared {
            arguments: parts, ..
        }
        | Type::Union(parts)
        | Type::Intersection(parts) => parts.iter_mut().for_each(|it| each_bound_mut(it, visit)),
        Type::Function {
            parameters, result, ..
        } => {
            let parts = parameters.iter_mut().chain([&mut **result]);
            parts.for_each(|it| each_bound_mut(it, visit));
        }
        _ => {}
    }
}
