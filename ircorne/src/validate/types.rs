//! The invariants of types and expressions, and of the ids that name declarations.

use super::{Checked, Fault, require};
use crate::limits::{INTEGER_BITS, TYPE_DEPTH};
use crate::{
    Callee, Constant, Expr, ExprKind, Field, FieldId, FunctionId, Program, Type, TypeDecl, TypeId,
    TypeKind, ValueId,
};

/// What a type may mention.
pub(super) struct TypeScope<'a> {
    pub program: &'a Program,
    pub type_parameters: usize,
    pub value: &'a dyn Fn(ValueId) -> Checked,
}

impl TypeScope<'_> {
    pub(super) fn check_type(&self, ty: &Type) -> Checked {
        self.ty(ty, 1)
    }

    pub(super) fn check_expr(&self, expr: &Expr) -> Checked {
        self.expr(expr, false, 1)
    }

    fn ty(&self, ty: &Type, depth: usize) -> Checked {
        let mut outcome = within_depth(depth).and_then(|()| self.type_node(ty));
        let in_predicate = matches!(ty, Type::Refined(..));
        ty.for_each_part(|part| then(&mut outcome, || self.ty(part, depth + 1)));
        ty.for_each_expr(|expr| then(&mut outcome, || self.expr(expr, in_predicate, depth + 1)));
        match ty {
            Type::Declared { origin, .. } | Type::Alias { origin, .. } => {
                outcome.map_err(|fault| fault.at(*origin))
            }
            _ => outcome,
        }
    }

    fn type_node(&self, ty: &Type) -> Checked {
        match ty {
            Type::Parameter(index) => {
                let known = (*index as usize) < self.type_parameters;
                require!(known, "type parameter {index} is not in scope");
            }
            Type::Declared { id, .. } => drop(declared(self.program, *id)?),
            Type::Alias { id, .. } => {
                let index = id.index();
                require!(
                    index < self.program.aliases.len(),
                    "there is no alias {index}"
                );
            }
            Type::Union(parts) | Type::Intersection(parts) => {
                require!(!parts.is_empty(), "a union or an intersection is empty");
            }
            _ => {}
        }
        Ok(())
    }

    fn expr(&self, expr: &Expr, in_predicate: bool, depth: usize) -> Checked {
        let mut outcome = within_depth(depth).and_then(|()| self.expr_node(expr, in_predicate));
        if let ExprKind::Call { type_arguments, .. } = &expr.kind {
            for ty in type_arguments {
                then(&mut outcome, || self.ty(ty, depth + 1));
            }
        }
        expr.for_each_operand(|operand| {
            then(&mut outcome, || self.expr(operand, in_predicate, depth + 1));
        });
        outcome.map_err(|fault| fault.at(expr.origin))
    }

    fn expr_node(&self, expr: &Expr, in_predicate: bool) -> Checked {
        match &expr.kind {
            ExprKind::Constant(literal) => constant(literal),
            ExprKind::Value(value) => (self.value)(*value),
            ExprKind::It => {
                require!(in_predicate, "`it` is used outside a predicate");
                Ok(())
            }
            ExprKind::Object(id) => object(self.program, *id),
            ExprKind::Field(_, id) => field(self.program, *id).map(drop),
            ExprKind::Is(_, id) => declared(self.program, *id).map(drop),
            ExprKind::Call {
                callee: Callee::Function(id),
                ..
            } => free_function(self.program, *id),
            ExprKind::Call { .. } | ExprKind::Unary(..) | ExprKind::Binary(..) => Ok(()),
        }
    }
}

/// `and_then` for visitors, which cannot return early.
fn then(outcome: &mut Checked, next: impl FnOnce() -> Checked) {
    if outcome.is_ok() {
        *outcome = next();
    }
}

fn within_depth(depth: usize) -> Checked {
    if depth > TYPE_DEPTH {
        return Err(Fault::limit(format!(
            "a type nests more than {TYPE_DEPTH} deep"
        )));
    }
    Ok(())
}

pub(super) fn constant(constant: &Constant) -> Checked {
    match constant {
        Constant::Int(number) if number.bits() > INTEGER_BITS => Err(Fault::limit(format!(
            "an integer has more than {INTEGER_BITS} bits"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn declared(program: &Program, id: TypeId) -> Checked<&TypeDecl> {
    let missing = || Fault::new(format!("there is no type {}", id.index()));
    program.types.get(id.index()).ok_or_else(missing)
}

pub(super) fn object(program: &Program, id: TypeId) -> Checked {
    let TypeDecl { name, kind, .. } = declared(program, id)?;
    require!(*kind == TypeKind::Object, "`{name}` is not an object");
    Ok(())
}

pub(super) fn field(program: &Program, id: FieldId) -> Checked<&Field> {
    let owner = declared(program, id.owner)?;
    let missing = || Fault::new(format!("`{}` has no field {}", owner.name, id.index));
    owner.fields.get(id.index as usize).ok_or_else(missing)
}

pub(super) fn free_function(program: &Program, id: FunctionId) -> Checked {
    let missing = || Fault::new(format!("there is no function {}", id.index()));
    let function = program.functions.get(id.index()).ok_or_else(missing)?;
    let name = &function.name;
    require!(
        function.owner.is_none(),
        "method `{name}` is called without a receiver"
    );
    Ok(())
}
