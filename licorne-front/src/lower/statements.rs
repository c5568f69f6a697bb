//! Blocks and statements.

use ircorne::{BinaryOp, Diagnostic, FieldAccess, FieldId, Origin, ValueId};

use super::context::Context;
use super::locals::{Local, NewVariable};
use crate::codes;
use crate::syntax::ast::{self, Block, Body, Expr, ExprKind, Ident, Statement, StatementKind};

/// A loop whose body is being lowered.
#[derive(Clone, Copy)]
pub(super) struct OpenLoop<'a> {
    steps: &'a [Statement<'a>],
    /// How many locals the steps see.
    locals: usize,
    /// Whether some path starts another round.
    repeats: bool,
}

/// What an assignment stores into.
enum Place<'a> {
    Local(Local<'a>),
    Field(FieldId),
}

impl<'a> Context<'_, 'a> {
    /// The body of a function or a closure. It leaves the builder at the closing brace.
    pub(super) fn body(&mut self, body: &'a Body<'a>) {
        match body {
            Body::Block(block) => self.block(block),
            Body::Expr(expr) => {
                let value = self.expr(expr);
                self.builder.at(expr.origin).return_value(value);
            }
        }
    }

    fn block(&mut self, block: &'a Block<'a>) {
        let outer = self.locals.len();
        // The statement before, while it is reachable.
        let mut previous = None;
        for statement in block.statements {
            let reachable = self.builder.is_reachable();
            if let (false, Some(exit), None) = (reachable, previous, self.builder.error()) {
                let message = "this statement can never run";
                let code = &codes::UNREACHABLE_STATEMENT;
                let error = Diagnostic::new(code, statement.origin, message);
                self.reject(error.with_label(exit, "this one always leaves"));
            }
            previous = reachable.then_some(statement.origin);
            // An `else if` is the whole of its block, and no statement that could be wrapped.
            if statement.origin != block.end {
                self.shared.statements.push(statement.origin);
            }
            self.statement(statement);
        }
        self.locals.truncate(outer);
        self.builder.at(block.end);
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        let origin = statement.origin;
        if self.spend(1, origin).is_none() {
            return;
        }
        match &statement.kind {
            StatementKind::Local(local) => self.local_declaration(local, origin),
            StatementKind::Assign(target, op, value) => self.assignment(target, *op, value, origin),
            StatementKind::If(condition, then, otherwise) => {
                let condition = self.expr(condition);
                self.builder.at(origin).begin_if(condition);
                self.block(then);
                if let Some(otherwise) = otherwise {
                    self.builder.begin_else();
                    self.block(otherwise);
                }
                self.builder.end_if();
            }
            StatementKind::Loop(repetition) => self.repetition(repetition, origin),
            StatementKind::Return(None) => self.builder.at(origin).return_unit(),
            StatementKind::Return(Some(expr)) => {
                let value = self.expr(expr);
                self.builder.at(origin).return_value(value);
            }
            StatementKind::Expr(expr) => match expr.kind {
                ExprKind::Name(word @ ("break" | "continue"))
                    if self.locals.find(word).is_none() && self.find_field(word).is_none() =>
                {
                    self.jump(word, origin);
                }
                _ => _ = self.expr(expr),
            },
        }
    }

    fn local_declaration(&mut self, local: &'a ast::Local<'a>, origin: Origin) {
        self.require_fresh(local.name, 0);
        let nodes_before = self.type_nodes;
        let declared = local.ty.as_ref().map(|ty| self.ty(ty));
        if declared.as_ref().is_some_and(|ty| self.is_unit(ty)) {
            let message = format!("`{}` is a `Unit`, so it holds nothing", local.name.text);
            self.remark(&codes::UNIT_VARIABLE, local.name.origin, message);
        }
        let is_data = |initial: &Expr<'_>| {
            use ExprKind::{Binary, Literal, New, Unary};
            let is_null = matches!(initial.kind, Literal(ast::Literal::Null));
            !is_null && matches!(initial.kind, Literal(_) | Unary(..) | Binary(..) | New(_))
        };
        let variable = NewVariable {
            name: local.name,
            mutable: local.mutable,
            may_be_closure: match &declared {
                Some(ty) => self.may_be_closure(ty),
                None => !local.initial.is_some_and(is_data),
            },
            annotation_nodes: self.type_nodes - nodes_before,
            declared,
        };
        let initial = local.initial.as_ref().map(|initial| self.expr(initial));
        self.declare(variable, initial, origin);
    }

    fn assignment(
        &mut self,
        target: &'a Expr<'a>,
        op: Option<BinaryOp>,
        value: &'a Expr<'a>,
        origin: Origin,
    ) {
        let place = self.place(target);
        let current = (op.filter(|_| place.is_some())).map(|op| (op, self.expr(target)));
        let mut value = self.expr(value);
        self.builder.at(origin);
        if let Some((op, current)) = current {
            value = self.builder.binary(op, current, value);
        }
        match place {
            Some(Place::Local(local)) => self.assign(local, value, target.origin, origin),
            Some(Place::Field(field)) => self.builder.write_field(ValueId::THIS, field, value),
            None => {}
        }
    }

    fn place(&mut self, target: &'a Expr<'a>) -> Option<Place<'a>> {
        let origin = target.origin;
        let (id, field) = match &target.kind {
            &ExprKind::Name(text) => match self.local(Ident { text, origin }) {
                Some(local) => return Some(Place::Local(local)),
                None => self.field(Ident { text, origin })?,
            },
            ExprKind::Field(object, name) if matches!(object.kind, ExprKind::This) => {
                self.selected_field(object, *name)?
            }
            _ => {
                let message = "only a local or a `var` field of `this` can be assigned";
                return self.fail(&codes::INVALID_ASSIGNMENT, origin, message);
            }
        };
        if field.access != FieldAccess::Mutable {
            let name = field.binding.name;
            let message = format!("the field `{}` is not declared `var`", name.text);
            let error = Diagnostic::new(&codes::INVALID_ASSIGNMENT, origin, message);
            self.reject(error.with_label(name.origin, "declared here"));
        }
        Some(Place::Field(id))
    }

    fn repetition(&mut self, repetition: &'a ast::Loop<'a>, origin: Origin) {
        self.shared.loops.push(origin);
        let outer = self.locals.len();
        for local in repetition.locals {
            self.statement(local);
        }
        self.builder.at(origin).begin_loop();
        let condition = self.expr(&repetition.condition);
        (self.builder.at(repetition.condition.origin)).begin_loop_body(condition);
        let entered = self.builder.is_reachable();
        self.loops.push(OpenLoop {
            steps: repetition.steps,
            locals: self.locals.len(),
            repeats: false,
        });
        self.block(&repetition.body);
        self.next_round(repetition.body.end);
        let repeats = self.loops.pop().is_some_and(|open| open.repeats);
        if entered && !repeats && self.builder.error().is_none() {
            let message = "this loop never starts a second round";
            self.remark(&codes::LOOP_ALWAYS_EXITS, origin, message);
        }
        self.builder.end_loop();
        self.locals.truncate(outer);
    }

    fn jump(&mut self, word: &str, origin: Origin) {
        if self.loops.is_empty() {
            let message = format!("`{word}` is outside a loop");
            self.fail::<()>(&codes::OUTSIDE_LOOP, origin, message);
        } else if word == "break" {
            self.builder.at(origin).break_loop();
        } else {
            self.next_round(origin);
        }
    }

    /// Runs the steps of the innermost loop, in the scope of its header, and continues it.
    fn next_round(&mut self, origin: Origin) {
        let Some(open) = self.loops.last_mut() else {
            return;
        };
        open.repeats |= self.builder.is_reachable();
        let OpenLoop { steps, locals, .. } = *open;
        self.locals.masked.push(locals..self.locals.len());
        for step in steps {
            if self.spend(1, origin).is_none() {
                break;
            }
            self.statement(step);
        }
        self.locals.masked.pop();
        self.builder.at(origin).continue_loop();
    }
}
