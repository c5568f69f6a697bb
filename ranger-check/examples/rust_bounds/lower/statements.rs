//! Blocks, variables and assignments.

use ranger_check::ir::{ValueId, Variable};
use syn::{Block, Expr, Pat, Stmt};

use super::Lowering;
use super::expressions::without_parentheses;
use super::values::{Carrier, Place, Value};
use crate::items::{ScopeId, name_of};
use crate::output::{Supported, quote, unsupported};
use crate::types::Ty;

/// What can give a name its meaning inside a function.
pub(super) enum Binding {
    Local(String, Local),
    Items(ScopeId),
}

#[derive(Clone)]
pub(super) struct Local {
    pub(super) ty: Ty,
    variable: Variable,
    is_mutable: bool,
    /// Holds [`Place::identity`], where the plan has a use for it.
    identity: Option<Variable>,
    row_length: Option<ValueId>,
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &Block) -> Supported<Value> {
        let (outer_scope, outer_bindings) = (self.scope, self.bindings.len());
        if let Some(scope) = self.items.scope_of(block) {
            self.scope = scope;
            self.bindings.push(Binding::Items(scope));
        }
        let mut tail = None;
        for statement in &block.stmts {
            tail = match statement {
                Stmt::Item(_) => None,
                Stmt::Local(local) => self.declaration(local).map(|()| None)?,
                Stmt::Expr(expr, end) => Some(self.expr(expr)?).filter(|_| end.is_none()),
                Stmt::Macro(it) => Some(self.invoke(&it.mac)?).filter(|_| it.semi_token.is_none()),
            };
        }
        self.scope = outer_scope;
        self.bindings.truncate(outer_bindings);
        Ok(match tail {
            // The value is a copy, which later writes do not reach.
            Some(value) => Value {
                place: None,
                ..value
            },
            // This also stands for `()` in dead code, where it constrains no type.
            None if !self.builder.is_reachable() => self.placeholder(&Ty::Never),
            None => self.unit(),
        })
    }

    fn declaration(&mut self, local: &syn::Local) -> Supported<()> {
        let (pattern, ty) = match &local.pat {
            Pat::Type(it) => (&*it.pat, Some(self.reader().ty(&it.ty, self.scope)?)),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            let ty = ty.unwrap_or_else(|| self.types.any_type());
            let unset = self.placeholder(&ty);
            return self.bind(pattern, unset);
        };
        if let Some((keyword, _)) = &init.diverge {
            return unsupported(keyword, "`let … else`");
        }
        if let (Pat::Tuple(patterns), Expr::Tuple(parts)) = (pattern, &*init.expr)
            && patterns.elems.len() == parts.elems.len()
        {
            let mut values = self.exprs(&parts.elems)?;
            if let Some(Ty::Compound(types)) = ty {
                let typed = values.into_iter().zip(&types);
                values = typed.map(|(value, ty)| self.coerce(value, ty)).collect();
            }
            let mut pairs = patterns.elems.iter().zip(values);
            return pairs.try_for_each(|(pattern, value)| self.bind(pattern, value));
        }
        let mut value = self.expr(&init.expr)?;
        if let Some(ty) = ty {
            value = self.coerce(value, &ty);
        }
        self.bind(pattern, value)
    }

    pub(super) fn bind(&mut self, pattern: &Pat, value: Value) -> Supported<()> {
        match (pattern, self.types.shallow(&value.ty).clone()) {
            (Pat::Wild(_), _) => Ok(()),
            (Pat::Paren(it), _) => self.bind(&it.pat, value),
            (Pat::Ident(it), _) if it.by_ref.is_none() && it.subpat.is_none() => {
                self.declare(name_of(&it.ident), it.mutability.is_some(), value);
                Ok(())
            }
            (Pat::Reference(it), _) if let Some(target) = self.dereference(value.clone()) => {
                self.bind(&it.pat, target)
            }
            (Pat::Tuple(it), Ty::Compound(parts)) if it.elems.len() == parts.len() => {
                it.elems.iter().zip(&parts).try_for_each(|(pattern, ty)| {
                    let part = self.unknown(ty);
                    self.bind(pattern, part)
                })
            }
            _ => unsupported(pattern, format!("the pattern {}", quote(pattern))),
        }
    }

    fn declare(&mut self, name: String, is_mutable: bool, value: Value) {
        let has_identity = match self.carrier(&value.ty) {
            Carrier::Length(_, it) => self.plan.tracks_elements || !self.types.is_plain(&it),
            Carrier::Nothing => self.plan.tracks_elements,
            _ => false,
        };
        let local = Local {
            ty: value.ty,
            variable: self.builder.declare(&*name, None),
            is_mutable,
            identity: has_identity.then(|| self.builder.temporary()),
            row_length: value.row_length,
        };
        self.store(&local, value.ir);
        self.bindings.push(Binding::Local(name, local));
    }

    fn store(&mut self, local: &Local, content: ValueId) {
        self.builder.assign(local.variable, content);
        if let Some(identity) = local.identity {
            let fresh = self.any_number();
            self.builder.assign(identity, fresh);
        }
    }

    /// The variable that an expression is, if it is one.
    pub(super) fn local(&self, expr: &Expr) -> Option<Local> {
        let Expr::Path(path) = without_parentheses(expr) else {
            return None;
        };
        let name = name_of(path.path.get_ident().filter(|_| path.qself.is_none())?);
        self.bindings
            .iter()
            .rev()
            .find_map(|binding| match binding {
                Binding::Local(bound, local) => (*bound == name).then(|| Some(local.clone())),
                Binding::Items(scope) => self.items.defines(*scope, &name).then_some(None),
            })?
    }

    pub(super) fn read(&mut self, local: &Local) -> Value {
        let is_frozen = matches!(self.types.shallow(&local.ty), Ty::Shared(_));
        let value = Value {
            ty: local.ty.clone(),
            ir: self.builder.value(local.variable),
            place: local.identity.map(|identity| Place {
                identity: self.builder.value(identity),
                is_frozen,
            }),
            row_length: local.row_length,
        };
        if local.is_mutable {
            // This saves each loop from finding the range of the type as an invariant.
            self.assume_type(&value);
        }
        value
    }

    /// `target = source`, where the source is evaluated first.
    pub(super) fn assignment(&mut self, target: &Expr, source: &Expr) -> Supported<Value> {
        let pairs: Vec<_> = match (target, source) {
            (Expr::Tuple(targets), Expr::Tuple(sources))
                if targets.elems.len() == sources.elems.len() =>
            {
                targets
                    .elems
                    .iter()
                    .zip(self.exprs(&sources.elems)?)
                    .collect()
            }
            _ => vec![(target, self.expr(source)?)],
        };
        for (target, value) in pairs {
            if !matches!(target, Expr::Infer(_)) {
                let old = self.expr(target)?;
                self.overwrite(target, &old.ty, value)?;
            }
        }
        Ok(self.unit())
    }

    /// Stores into a target that has just been evaluated.
    pub(super) fn overwrite(&mut self, target: &Expr, ty: &Ty, value: Value) -> Supported<()> {
        let value = self.coerce(value, ty);
        let is_scalar = matches!(self.carrier(ty), Carrier::Int(_) | Carrier::Bool);
        let is_in_memory = matches!(without_parentheses(target), Expr::Index(_) | Expr::Unary(_));
        match self.local(target) {
            // A sequence that is being indexed must keep its length.
            Some(local) if local.row_length.is_none() && (is_scalar || self.open_indices == 0) => {
                self.store(&local, value.ir);
            }
            None if is_in_memory && self.types.is_plain(ty) => self.note_write(),
            _ => return unsupported(target, format!("this assignment to {}", quote(target))),
        }
        Ok(())
    }
}
