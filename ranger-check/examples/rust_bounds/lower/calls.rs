//! Calls of the file's functions, and of the standard library's.

use ranger_check::ir::BinaryOp::{
    Add, Divide, Equal, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract,
};
use ranger_check::ir::{BinaryOp, UnaryOp, ValueId};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, ExprMethodCall};

use super::values::{Carrier, Value};
use super::{Lowering, parameters};
use crate::declared::standard;
use crate::items::{Definition, Namespace, name_of};
use crate::output::{Finding, Supported, quote, unsupported};
use crate::types::{Extent, Int, Ty};

impl Lowering<'_> {
    pub(super) fn call(&mut self, call: &ExprCall) -> Supported<Value> {
        let definition = match &*call.func {
            Expr::Path(it)
                if it.qself.is_none()
                    && it.path.segments.iter().all(|it| it.arguments.is_none())
                    && self.local(&call.func).is_none() =>
            {
                self.items.resolve(self.scope, &it.path, Namespace::Values)
            }
            _ => Definition::Unknown,
        };
        let result = match definition {
            Definition::Function(callee) => self.own_function(callee, call)?,
            Definition::Outside(path) => self.standard_function(standard(&path), call)?,
            _ => None,
        };
        result.map_or_else(
            || unsupported(call, format!("a call of {}", quote(&call.func))),
            Ok,
        )
    }

    /// Of a function of the file, only the signature is used.
    fn own_function(&mut self, index: usize, call: &ExprCall) -> Supported<Option<Value>> {
        let callee = &self.items.functions[index];
        let result = self.reader().result(callee.signature, callee.scope);
        let (Ok(parameters), Ok(result)) = (parameters(self.items, callee), result) else {
            return Ok(None);
        };
        if parameters.iter().any(|(_, ty)| self.types.can_resize(ty)) {
            let construct = format!("a call of `{}`, which can change a length,", callee.name);
            return unsupported(call, construct);
        }
        if parameters.len() != call.args.len() {
            return Ok(None);
        }
        for (argument, (_, ty)) in call.args.iter().zip(&parameters) {
            self.typed(argument, ty)?;
        }
        self.note_write();
        let (caller, callee) = (&self.function.name, &callee.name);
        let message = format!("`{caller}` is safe only if `{callee}` is, which is left open");
        let warning = Finding::warning(call.span(), "depends-on-callee", message);
        self.lowered.calls.push((index, warning));
        Ok(Some(match result {
            Ty::Never => self.diverge(),
            _ => self.unknown(&result),
        }))
    }

    fn standard_function(&mut self, path: &str, call: &ExprCall) -> Supported<Option<Value>> {
        let arguments: Vec<_> = call.args.iter().collect();
        let (owner, name) = path.split_once("::").unwrap_or(("", path));
        let int = Int::named(owner);
        Ok(match (name, &arguments[..]) {
            ("Some", [content]) if owner.is_empty() => {
                let content = self.expr(content)?;
                Some(self.placeholder(&Ty::Compound(vec![content.ty])))
            }
            ("min" | "max", [left, right]) if int.is_some() || matches!(owner, "cmp" | "Ord") => {
                let (left, right) = (self.expr(left)?, self.expr(right)?);
                self.types.unify(&left.ty, &int.map_or(Ty::Never, Ty::Int));
                self.extreme(name, &left, &right)
            }
            // A literal would leave several `From` implementations to choose from.
            ("from", [source]) if let Some(int) = int => {
                let source = self.expr(source)?;
                matches!(self.types.shallow(&source.ty), Ty::Int(_))
                    .then(|| Value::new(Ty::Int(int), source.ir))
            }
            _ => None,
        })
    }

    /// The name of a method that nothing in the file redefines.
    pub(super) fn standard_method(&self, call: &ExprMethodCall) -> Supported<String> {
        let name = name_of(&call.method);
        if self.items.redefined.methods.contains(&name) {
            let construct = format!("the method `{name}`, which a trait of this file declares,");
            return unsupported(&call.method, construct);
        }
        Ok(name)
    }

    pub(super) fn method_call(&mut self, call: &ExprMethodCall) -> Supported<Value> {
        let name = self.standard_method(call)?;
        let receiver = self.expr(&call.receiver)?;
        let result = match self.carrier(&receiver.ty) {
            Carrier::Length(_, element) => self.sequence_method(&name, receiver, element, call)?,
            _ => {
                let receiver = self.peel(receiver);
                match self.carrier(&receiver.ty) {
                    Carrier::Int(int) => self.integer_method(&name, receiver, int, call)?,
                    _ => None,
                }
            }
        };
        result.map_or_else(
            || unsupported(&call.method, format!("the method `{name}`")),
            Ok,
        )
    }

    fn sequence_method(
        &mut self,
        name: &str,
        sequence: Value,
        element: Ty,
        call: &ExprMethodCall,
    ) -> Supported<Option<Value>> {
        let (length, arguments) = (sequence.ir, call.args.iter().collect::<Vec<_>>());
        match (name, &arguments[..]) {
            ("len", []) => return Ok(Some(Value::new(Ty::USIZE, length))),
            ("is_empty", []) => {
                return Ok(Some(Value::new(
                    Ty::Bool,
                    self.builder.binary(Equal, length, 0),
                )));
            }
            ("to_vec", []) => {
                return Ok(Some(Value::new(
                    Ty::Sequence(Extent::Vec, element.into()),
                    length,
                )));
            }
            // The rest move elements about, which would change the length at an index.
            _ if !self.types.is_plain(&element) => return Ok(None),
            ("swap", &[first, second]) => {
                let positions = [
                    self.typed(first, &Ty::USIZE)?,
                    self.typed(second, &Ty::USIZE)?,
                ];
                self.require_in_bounds(length, positions[0], &call.receiver, first);
                self.require_in_bounds(length, positions[1], &call.receiver, second);
            }
            ("fill", [value]) => drop(self.typed(value, &element)?),
            ("reverse" | "sort" | "sort_unstable", []) => {}
            _ => return Ok(None),
        }
        self.note_write();
        Ok(Some(self.unit()))
    }

    fn integer_method(
        &mut self,
        name: &str,
        receiver: Value,
        int: Int,
        call: &ExprMethodCall,
    ) -> Supported<Option<Value>> {
        let (ty, left) = (receiver.ty.clone(), receiver.ir);
        let argument = match (name, call.args.first()) {
            ("abs", None) => {
                let exact = Value::new(ty, self.magnitude(left));
                return Ok(Some(self.overflowing(exact, int)));
            }
            (_, Some(argument)) if call.args.len() == 1 => argument,
            _ => return Ok(None),
        };
        let other = self.expr(argument)?;
        if matches!(name, "min" | "max") {
            return Ok(self.extreme(name, &receiver, &other));
        }
        let right = self.coerce(other, &ty).ir;
        let result = match (
            name,
            name.split_once('_').map(|(mode, op)| (mode, operator(op))),
        ) {
            (_, Some(("wrapping", Some(op)))) => {
                let exact = Value::new(ty, self.builder.binary(op, left, right));
                return Ok(Some(self.wrapping(exact, int)));
            }
            (_, Some(("saturating", Some(op)))) => {
                let mut result = self.builder.binary(op, left, right);
                for (keeps, bound) in [(GreaterOrEqual, int.min()), (LessOrEqual, int.max())] {
                    let bound = self.builder.value(bound);
                    result = self.choose(keeps, result, bound);
                }
                result
            }
            ("abs_diff", _) if !int.is_signed => {
                let difference = self.builder.binary(Subtract, left, right);
                self.magnitude(difference)
            }
            ("div_ceil", _) if !int.is_signed => {
                self.require_divisible(int, left, right, call, argument);
                let sum = self.builder.binary(Add, left, right);
                let rounded_up = self.builder.binary(Subtract, sum, 1);
                self.builder.binary(Divide, rounded_up, right)
            }
            ("rem_euclid", _) => {
                self.require_divisible(int, left, right, call, argument);
                let rest = self.builder.binary(Remainder, left, right);
                let (is_negative, size) =
                    (self.builder.binary(Less, rest, 0), self.magnitude(right));
                self.builder
                    .if_value(is_negative, |it| it.binary(Add, rest, size), |_| rest)
            }
            _ => return Ok(None),
        };
        Ok(Some(Value::new(ty, result)))
    }

    /// `min` or `max` of two integers.
    fn extreme(&mut self, name: &str, left: &Value, right: &Value) -> Option<Value> {
        self.types.unify(&left.ty, &right.ty);
        self.types.int(&left.ty).and(self.types.int(&right.ty))?;
        let keeps = if name == "min" {
            LessOrEqual
        } else {
            GreaterOrEqual
        };
        Some(Value::new(
            left.ty.clone(),
            self.choose(keeps, left.ir, right.ir),
        ))
    }

    /// `left` if `left keeps right`, and else `right`.
    fn choose(&mut self, keeps: BinaryOp, left: ValueId, right: ValueId) -> ValueId {
        let is_left = self.builder.binary(keeps, left, right);
        self.builder.if_value(is_left, |_| left, |_| right)
    }

    fn magnitude(&mut self, number: ValueId) -> ValueId {
        let negated = self.builder.unary(UnaryOp::Negate, number);
        self.choose(GreaterOrEqual, number, negated)
    }
}

fn operator(name: &str) -> Option<BinaryOp> {
    match name {
        "add" => Some(Add),
        "sub" => Some(Subtract),
        "mul" => Some(Multiply),
        _ => None,
    }
}
