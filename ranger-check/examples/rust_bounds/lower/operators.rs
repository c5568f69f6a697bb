//! Operators and casts.

use ranger_check::ir::BinaryOp::{
    Add, And, Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, NotEqual, Or,
    Remainder, Subtract,
};
use ranger_check::ir::{BinaryOp, UnaryOp, ValueId};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Lit, Stmt, UnOp};

use super::Lowering;
use super::values::{Carrier, Value};
use crate::output::{Supported, quote, unsupported};
use crate::types::{Int, Ty};

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Arithmetic(BinaryOp),
    Comparison(BinaryOp),
    Lazy(BinaryOp),
    /// `&`, `|` or `^`, by what it does to a `bool`.
    Bitwise(BinaryOp),
    ShiftLeft,
    ShiftRight,
}

/// The operator, and whether it assigns.
fn classify(op: BinOp) -> Option<(Operator, bool)> {
    let operator = match op {
        BinOp::Add(_) | BinOp::AddAssign(_) => Operator::Arithmetic(Add),
        BinOp::Sub(_) | BinOp::SubAssign(_) => Operator::Arithmetic(Subtract),
        BinOp::Mul(_) | BinOp::MulAssign(_) => Operator::Arithmetic(Multiply),
        BinOp::Div(_) | BinOp::DivAssign(_) => Operator::Arithmetic(Divide),
        BinOp::Rem(_) | BinOp::RemAssign(_) => Operator::Arithmetic(Remainder),
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => Operator::Bitwise(And),
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => Operator::Bitwise(Or),
        BinOp::BitXor(_) | BinOp::BitXorAssign(_) => Operator::Bitwise(NotEqual),
        BinOp::Shl(_) | BinOp::ShlAssign(_) => Operator::ShiftLeft,
        BinOp::Shr(_) | BinOp::ShrAssign(_) => Operator::ShiftRight,
        BinOp::And(_) => Operator::Lazy(And),
        BinOp::Or(_) => Operator::Lazy(Or),
        BinOp::Eq(_) => Operator::Comparison(Equal),
        BinOp::Ne(_) => Operator::Comparison(NotEqual),
        BinOp::Lt(_) => Operator::Comparison(Less),
        BinOp::Le(_) => Operator::Comparison(LessOrEqual),
        BinOp::Gt(_) => Operator::Comparison(Greater),
        BinOp::Ge(_) => Operator::Comparison(GreaterOrEqual),
        _ => return None,
    };
    let assigns =
        !matches!(operator, Operator::Comparison(_)) && op.span().source_text()?.ends_with('=');
    Some((operator, assigns))
}

impl Lowering<'_> {
    pub(super) fn binary(&mut self, whole: &syn::ExprBinary) -> Supported<Value> {
        let Some((operator, assigns)) = classify(whole.op) else {
            return unsupported(&whole.op, format!("the operator {}", quote(&whole.op)));
        };
        if let Operator::Lazy(op) = operator {
            return self.short_circuit(op, whole);
        }
        if !assigns {
            let (left, right) = (self.expr(&whole.left)?, self.expr(&whole.right)?);
            return self.operate(operator, left, right, whole);
        }
        // Between primitives the right side comes first; with a reference, the left side does.
        let right = self.expr(&whole.right)?;
        if !self.types.is_plain(&right.ty) && self.local(&whole.right).is_none() {
            return unsupported(whole, "a compound assignment from a computed reference");
        }
        let left = self.expr(&whole.left)?;
        let result = self.operate(operator, left.clone(), right, whole)?;
        self.overwrite(&whole.left, &left.ty, result)?;
        Ok(self.unit())
    }

    fn short_circuit(&mut self, op: BinaryOp, whole: &syn::ExprBinary) -> Supported<Value> {
        let (left, result) = (
            self.typed(&whole.left, &Ty::Bool)?,
            self.builder.temporary(),
        );
        self.builder.assign(result, op == Or);
        self.builder.begin_if(left);
        if op == Or {
            self.builder.begin_else();
        }
        let right = self.typed(&whole.right, &Ty::Bool)?;
        self.builder.assign(result, right);
        self.builder.end_if();
        Ok(Value::new(Ty::Bool, self.builder.value(result)))
    }

    pub(super) fn compare(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let (left, right) = (self.peel(left), self.peel(right));
        let ty = self.types.unify(&left.ty, &right.ty);
        match (self.carrier(&ty), op) {
            (Carrier::Int(_), _) | (Carrier::Bool, Equal | NotEqual) => {
                Value::new(Ty::Bool, self.builder.binary(op, left.ir, right.ir))
            }
            _ => self.unknown(&Ty::Bool),
        }
    }

    fn operate(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        whole: &syn::ExprBinary,
    ) -> Supported<Value> {
        if let Operator::Comparison(op) = operator {
            return Ok(self.compare(op, left, right));
        }
        let (left, right) = (self.peel(left), self.peel(right));
        if !matches!(operator, Operator::ShiftLeft | Operator::ShiftRight) {
            self.types.unify(&left.ty, &right.ty);
        }
        Ok(match (operator, self.carrier(&left.ty)) {
            (Operator::Arithmetic(op), Carrier::Int(int)) => {
                self.arithmetic(op, int, left, right.ir, whole)
            }
            (Operator::Bitwise(op), Carrier::Int(_)) => self.bitwise(op, &left, right.ir),
            (Operator::Bitwise(op), Carrier::Bool) => {
                Value::new(Ty::Bool, self.builder.binary(op, left.ir, right.ir))
            }
            (_, Carrier::Int(int)) => self.shift(operator, int, left, &whole.right),
            _ if matches!(self.types.shallow(&left.ty), Ty::Untracked) => left,
            _ => return unsupported(whole, format!("the operation {}", quote(whole))),
        })
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        int: Int,
        left: Value,
        right: ValueId,
        whole: &syn::ExprBinary,
    ) -> Value {
        let is_division = matches!(op, Divide | Remainder);
        let is_unsigned_subtraction = op == Subtract && !int.is_signed;
        if is_division {
            self.require_divisible(int, left.ir, right, whole, &whole.right);
        } else if is_unsigned_subtraction {
            let safe = self.builder.binary(GreaterOrEqual, left.ir, right);
            let (text, name) = (quote(whole), int.name);
            let message = format!("the `{name}` subtraction {text} may go below zero");
            self.require(safe, whole, "overflow", message);
        }
        let exact = Value::new(left.ty, self.builder.binary(op, left.ir, right));
        match is_division || is_unsigned_subtraction {
            true => exact,
            false => self.overflowing(exact, int),
        }
    }

    pub(super) fn require_divisible(
        &mut self,
        int: Int,
        left: ValueId,
        right: ValueId,
        whole: &impl Spanned,
        divisor: &Expr,
    ) {
        let safe = self.builder.binary(NotEqual, right, 0);
        let message = format!("the divisor {} may be zero", quote(divisor));
        self.require(safe, whole, "division-by-zero", message);
        if int.is_signed {
            let is_not_least = self.builder.binary(NotEqual, left, int.min());
            let is_not_minus_one = self.builder.binary(NotEqual, right, -1);
            let safe = self.builder.binary(Or, is_not_least, is_not_minus_one);
            let message = format!("{} may divide `{}::MIN` by -1", quote(whole), int.name);
            self.require(safe, whole, "overflow", message);
        }
    }

    /// An unknown that the operands bound, where they are not negative.
    fn bitwise(&mut self, op: BinaryOp, left: &Value, right: ValueId) -> Value {
        let result = self.unknown(&left.ty);
        if op == And {
            for operand in [left.ir, right] {
                let premise = self.builder.binary(GreaterOrEqual, operand, 0);
                self.assume_up_to(premise, result.ir, operand);
            }
            return result;
        }
        let signs = [left.ir, right].map(|it| self.builder.binary(GreaterOrEqual, it, 0));
        let premise = self.builder.binary(And, signs[0], signs[1]);
        let sum = self.builder.binary(Add, left.ir, right);
        self.assume_up_to(premise, result.ir, sum);
        if op == Or {
            self.assume_up_to(premise, left.ir, result.ir);
            self.assume_up_to(premise, right, result.ir);
        }
        result
    }

    /// Under a premise, `0 <= number <= limit`.
    fn assume_up_to(&mut self, premise: ValueId, number: ValueId, limit: ValueId) {
        let above = self.builder.binary(GreaterOrEqual, number, 0);
        let below = self.builder.binary(LessOrEqual, number, limit);
        let between = self.builder.binary(And, above, below);
        self.assume_if(premise, between);
    }

    fn shift(&mut self, operator: Operator, int: Int, left: Value, amount: &Expr) -> Value {
        let factor = self.reader().shift_factor(amount, int, self.scope);
        let factor = factor.filter(|_| self.local(amount).is_none());
        let op = if operator == Operator::ShiftLeft {
            Multiply
        } else {
            Divide
        };
        let exact =
            factor.map(|it| Value::new(left.ty.clone(), self.builder.binary(op, left.ir, it)));
        match exact {
            Some(exact) if op == Multiply => return self.wrapping(exact, int),
            Some(exact) if !int.is_signed => return exact,
            _ => {}
        }
        let result = self.unknown(&left.ty);
        if op == Divide {
            let premise = self.builder.binary(GreaterOrEqual, left.ir, 0);
            self.assume_up_to(premise, result.ir, left.ir);
            if let Some(exact) = exact {
                let is_exact = self.builder.binary(Equal, result.ir, exact.ir);
                self.assume_if(premise, is_exact);
            }
        } else {
            // Too large an amount panics or is masked, so the one bit is never shifted out.
            let is_one = self.builder.binary(Equal, left.ir, 1);
            let is_not_zero = self.builder.binary(NotEqual, result.ir, 0);
            self.assume_if(is_one, is_not_zero);
        }
        result
    }

    pub(super) fn unary(&mut self, whole: &syn::ExprUnary) -> Supported<Value> {
        if let (UnOp::Neg(_), Expr::Lit(operand)) = (whole.op, &*whole.expr)
            && let Lit::Int(literal) = &operand.lit
            && !literal.suffix().starts_with('f')
        {
            return self.integer_literal(literal, true);
        }
        let operand = self.expr(&whole.expr)?;
        if let (UnOp::Deref(_), Some(target)) = (whole.op, self.dereference(operand.clone())) {
            return Ok(target);
        }
        let Value { ty, ir, .. } = self.peel(operand);
        Ok(match (whole.op, self.carrier(&ty)) {
            (UnOp::Not(_), Carrier::Bool) => Value::new(ty, self.builder.unary(UnaryOp::Not, ir)),
            (UnOp::Not(_), Carrier::Int(int)) => {
                Value::new(ty, self.builder.binary(Subtract, int.min() + int.max(), ir))
            }
            (UnOp::Neg(_), Carrier::Int(int)) => {
                let exact = Value::new(ty, self.builder.unary(UnaryOp::Negate, ir));
                self.overflowing(exact, int)
            }
            (UnOp::Neg(_), _) if matches!(self.types.shallow(&ty), Ty::Untracked) => {
                Value::new(ty, ir)
            }
            _ => return unsupported(whole, format!("the operation {}", quote(whole))),
        })
    }

    pub(super) fn cast(&mut self, cast: &syn::ExprCast) -> Supported<Value> {
        let (value, ty) = (
            self.expr(&cast.expr)?,
            self.reader().ty(&cast.ty, self.scope)?,
        );
        if let (&Ty::Int(target), true) = (&ty, ends_in_literal(&cast.expr)) {
            let literal = if target == Int::CHAR { Int::U8 } else { target };
            self.types.unify(&value.ty, &Ty::Int(literal));
        }
        Ok(match (self.carrier(&value.ty), &ty) {
            (Carrier::Int(from), &Ty::Int(to)) => {
                let exact = Value::new(ty, value.ir);
                if to.holds(&from.min()) && to.holds(&from.max()) {
                    exact
                } else {
                    self.wrapping(exact, to)
                }
            }
            (Carrier::Bool, Ty::Int(_)) => {
                Value::new(ty, self.builder.if_value(value.ir, |_| 1, |_| 0))
            }
            (_, Ty::Int(_) | Ty::Untracked) => self.unknown(&ty),
            _ => self.coerce(value, &ty),
        })
    }
}

/// Whether the operand of a cast is a literal, which then takes the type that it is cast to.
fn ends_in_literal(operand: &Expr) -> bool {
    match operand {
        Expr::Lit(_) => true,
        Expr::Paren(it) => ends_in_literal(&it.expr),
        Expr::Unary(it) => !matches!(it.op, UnOp::Deref(_)) && ends_in_literal(&it.expr),
        Expr::Block(it) => {
            matches!(it.block.stmts.last(), Some(Stmt::Expr(tail, None)) if ends_in_literal(tail))
        }
        _ => false,
    }
}
