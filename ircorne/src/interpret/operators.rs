//! Literals, operators and conversions, for instructions and for the expressions in types alike.

use std::cmp::Ordering;

use super::{Fault, Interpreter, Limit, Run, Text, Value};
use crate::{BinaryOp, Constant, Integer, Name, Primitive, UnaryOp};

impl Interpreter<'_> {
    pub(super) fn truth(&self, value: &Value) -> Run<bool> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            _ => Err(self.unfit(value, "a Boolean")),
        }
    }

    pub(super) fn integer<'v>(&self, value: &'v Value) -> Run<&'v Integer> {
        value
            .as_int()
            .ok_or_else(|| self.unfit(value, "an integer"))
    }

    pub(super) fn text<'v>(&self, value: &'v Value) -> Run<&'v Text> {
        match value {
            Value::String(text) => Ok(text),
            _ => Err(self.unfit(value, "a string")),
        }
    }

    /// A string of about `bytes` bytes, which is made only if there is room for it.
    pub(super) fn string(&mut self, bytes: usize, make: impl FnOnce() -> Name) -> Run<Value> {
        self.make_room(bytes)?;
        Ok(Value::String(Text::new(
            make(),
            Some(self.heap.charge(bytes)),
        )))
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Run<Value> {
        Ok(match constant {
            Constant::Int(number) => Value::Int(number.clone()),
            Constant::Bool(truth) => Value::Bool(*truth),
            Constant::Double(bits) => f64::from_bits(*bits).into(),
            Constant::Char(character) => Value::Char(*character),
            Constant::String(text) => return self.string(text.len(), || text.clone()),
            Constant::Unit => Value::Unit,
            Constant::Null => Value::Null,
        })
    }

    pub(super) fn unary(&self, op: UnaryOp, operand: &Value) -> Run<Value> {
        match (op, operand) {
            (UnaryOp::Not, _) => Ok(Value::Bool(!self.truth(operand)?)),
            (UnaryOp::Negate, Value::Double(number)) => Ok((-number).into()),
            (UnaryOp::Negate, _) => self.integer(operand).map(|number| Value::Int(-number)),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Run<Value> {
        if let Value::String(text) = left {
            self.spend(text.as_str().len() as u64 / 256)?;
        }
        match (op, left, right) {
            (BinaryOp::Equal, ..) => Ok(Value::Bool(left == right)),
            (BinaryOp::NotEqual, ..) => Ok(Value::Bool(left != right)),
            (BinaryOp::And, ..) => Ok(Value::Bool(self.truth(left)? & self.truth(right)?)),
            (BinaryOp::Or, ..) => Ok(Value::Bool(self.truth(left)? | self.truth(right)?)),
            (_, Value::Double(left), Value::Double(right)) => Ok(on_doubles(op, *left, *right)),
            (BinaryOp::Add, Value::String(left), _) => {
                let parts = [left.as_str(), self.text(right)?.as_str()];
                self.string(parts[0].len() + parts[1].len(), || parts.concat().into())
            }
            (_, Value::Double(_), _) => Err(self.unfit(right, "a floating-point number")),
            _ => self.on_integers(op, self.integer(left)?, self.integer(right)?),
        }
    }

    fn on_integers(&mut self, op: BinaryOp, left: &Integer, right: &Integer) -> Run<Value> {
        let words = |number: &Integer| 1 + number.bits() / 64;
        let is_linear = !matches!(
            op,
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder
        );
        self.spend(
            if is_linear {
                words(left) + words(right)
            } else {
                words(left) * words(right)
            } / 16,
        )?;
        let result = match op {
            BinaryOp::Add => Some(left + right),
            BinaryOp::Subtract => Some(left - right),
            BinaryOp::Multiply => Some(left * right),
            BinaryOp::Divide => left.quotient(right),
            BinaryOp::Remainder => left.remainder(right),
            _ => return Ok(Value::Bool(orders(op, left.cmp(right)))),
        };
        let result = result.ok_or_else(|| self.fault(Fault::DivisionByZero, "division by zero"))?;
        if result.bits() > self.options.integer_bits {
            return Err(self.limit(Limit::IntegerSize));
        }
        Ok(Value::Int(result))
    }

    pub(super) fn convert(&mut self, value: &Value, target: Primitive) -> Run<Value> {
        Ok(match (value, target) {
            _ if primitive_of(value) == Some(target) => value.clone(),
            (Value::Int(number), Primitive::Double) => number.to_f64().into(),
            (Value::Int(number), Primitive::Char) => {
                let scalar = number
                    .to_i64()
                    .and_then(|code| char::from_u32(code.try_into().ok()?));
                Value::Char(scalar.unwrap_or(char::REPLACEMENT_CHARACTER))
            }
            // Rust's cast saturates, and gives 0 for NaN.
            (Value::Double(number), Primitive::Int) => (*number as i32).into(),
            (Value::Char(character), Primitive::Int) => Value::Int(u32::from(*character).into()),
            (_, Primitive::String) if primitive_of(value).is_some() => {
                let text = self.printed(value)?;
                return self.string(text.len(), || text.into());
            }
            _ => {
                return Err(self.unfit(
                    value,
                    &format!("something that converts to `{}`", target.keyword()),
                ));
            }
        })
    }
}

pub(super) fn primitive_of(value: &Value) -> Option<Primitive> {
    match value {
        Value::Int(_) => Some(Primitive::Int),
        Value::Bool(_) => Some(Primitive::Bool),
        Value::Double(_) => Some(Primitive::Double),
        Value::Char(_) => Some(Primitive::Char),
        Value::String(_) => Some(Primitive::String),
        Value::Unit | Value::Null | Value::Reference(_) => None,
    }
}

fn on_doubles(op: BinaryOp, left: f64, right: f64) -> Value {
    // A host may have made a negative zero, which only a divisor would tell apart.
    let right = right + 0.0;
    match op {
        BinaryOp::Add => (left + right).into(),
        BinaryOp::Subtract => (left - right).into(),
        BinaryOp::Multiply => (left * right).into(),
        BinaryOp::Divide => (left / right).into(),
        BinaryOp::Remainder => (left % right).into(),
        _ => Value::Bool(
            left.partial_cmp(&right)
                .is_some_and(|order| orders(op, order)),
        ),
    }
}

fn orders(op: BinaryOp, order: Ordering) -> bool {
    match order {
        Ordering::Less => matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual),
        Ordering::Equal => matches!(op, BinaryOp::LessOrEqual | BinaryOp::GreaterOrEqual),
        Ordering::Greater => matches!(op, BinaryOp::Greater | BinaryOp::GreaterOrEqual),
    }
}
