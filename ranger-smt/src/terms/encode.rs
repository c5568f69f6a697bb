//! The one encoding of IR operators as terms.

use ircorne::{BinaryOp, Constant, Expr, ExprKind, UnaryOp};

use super::{Sort, Term, Terms};

enum Step<'e> {
    Visit(&'e Expr),
    Unary(UnaryOp),
    Binary(BinaryOp),
}

impl Terms {
    /// `op operand`, or `None` if the operand has the wrong sort.
    pub fn unary(&mut self, op: UnaryOp, operand: Term) -> Option<Term> {
        match (op, self.sort(operand)) {
            (UnaryOp::Negate, Sort::Int) => Some(self.neg(operand)),
            (UnaryOp::Not, Sort::Bool) => Some(self.not(operand)),
            _ => None,
        }
    }

    /// `left op right`, or `None` if an operand has the wrong sort.
    pub fn binary(&mut self, op: BinaryOp, left: Term, right: Term) -> Option<Term> {
        let constructor = match (op, self.sort(left)) {
            (_, sort) if sort != self.sort(right) => return None,
            (BinaryOp::Add, Sort::Int) => Self::add,
            (BinaryOp::Subtract, Sort::Int) => Self::sub,
            (BinaryOp::Multiply, Sort::Int) => Self::mul,
            (BinaryOp::Divide, Sort::Int) => Self::quotient,
            (BinaryOp::Remainder, Sort::Int) => Self::remainder,
            (BinaryOp::Less, Sort::Int) => Self::lt,
            (BinaryOp::LessOrEqual, Sort::Int) => Self::le,
            (BinaryOp::Greater, Sort::Int) => Self::gt,
            (BinaryOp::GreaterOrEqual, Sort::Int) => Self::ge,
            (BinaryOp::Equal, _) => Self::eq,
            (BinaryOp::NotEqual, _) => Self::ne,
            (BinaryOp::And, Sort::Bool) => Self::and,
            (BinaryOp::Or, Sort::Bool) => Self::or,
            _ => return None,
        };
        Some(constructor(self, left, right))
    }

    /// The term for a flat form. `leaf` encodes whatever is neither an operator nor an integer or
    /// Boolean literal. The result is `None` if `leaf` gives up or the expression is ill-sorted.
    pub fn encode(
        &mut self,
        expr: &Expr,
        leaf: &mut impl FnMut(&mut Terms, &Expr) -> Option<Term>,
    ) -> Option<Term> {
        let mut steps = vec![Step::Visit(expr)];
        let mut operands = Vec::new();
        while let Some(step) = steps.pop() {
            let term = match step {
                Step::Unary(op) => self.unary(op, operands.pop()?)?,
                Step::Binary(op) => {
                    let right = operands.pop()?;
                    self.binary(op, operands.pop()?, right)?
                }
                Step::Visit(expr) => match &expr.kind {
                    ExprKind::Constant(Constant::Int(number)) => self.int(number.clone()),
                    ExprKind::Constant(Constant::Bool(truth)) => Term::from(*truth),
                    ExprKind::Unary(op, operand) => {
                        steps.extend([Step::Unary(*op), Step::Visit(operand)]);
                        continue;
                    }
                    ExprKind::Binary(op, left, right) => {
                        steps.extend([Step::Binary(*op), Step::Visit(right), Step::Visit(left)]);
                        continue;
                    }
                    _ => leaf(self, expr)?,
                },
            };
            operands.push(term);
        }
        operands.pop()
    }
}
