//! The expressions inside types. They are mentioned, not run, so a call in one may never return.

use ircorne::{BinaryOp, Expr, ExprKind, FieldAccess, FieldId, TypeId};
use ranger_smt::Term;

use super::{Role, Subject, Val, Walker};
use crate::codes;
use crate::shapes::implied_tests;
use crate::types::{Env, Kind, Source, Ty};

/// How many signatures deep the facts about a mentioned call or field are followed.
const DEEPEST_MENTION: usize = 3;

/// Where an expression is read.
#[derive(Clone)]
pub(crate) struct Scope<'p> {
    pub(super) env: Env<'p>,
    it: Option<Val<'p>>,
    /// Whether this is the expression's own declaration, where it is checked like code.
    pub(super) is_checking: bool,
    /// The type tests that the left sides of `&&` and `||` have passed or failed.
    pub(super) tests: Vec<(Term, TypeId, bool)>,
}

impl<'p> Scope<'p> {
    pub(crate) fn reading(env: &Env<'p>) -> Self {
        Self {
            env: env.clone(),
            it: None,
            is_checking: false,
            tests: Vec::new(),
        }
    }

    pub(super) fn checking(env: &Env<'p>) -> Self {
        Self {
            is_checking: true,
            ..Self::reading(env)
        }
    }

    pub(super) fn about(self, it: &Val<'p>) -> Self {
        Self {
            it: Some(it.clone()),
            ..self
        }
    }
}

/// An operand that has been evaluated.
pub(super) type Operand<'p> = (&'p Expr, Val<'p>);

impl<'p> Walker<'p> {
    /// The value of an expression. Facts about the calls in it go onto the path.
    pub(crate) fn evaluate(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Val<'p> {
        if !self.typing.step() {
            return self.unconstrained(&Ty::Error);
        }
        let outer = self.origin;
        if scope.is_checking && expr.origin != Default::default() {
            self.origin = expr.origin;
        }
        // Where the declaration was checked, no value means an error. Elsewhere it is an unknown.
        let value = match self.evaluate_form(expr, scope) {
            Some(value) => value,
            None if scope.is_checking => self.unknown().seen_as(&Ty::Error),
            None => self.unknown(),
        };
        self.origin = outer;
        value
    }

    /// The value of an expression that cannot be read. Nothing follows from it, or proves it.
    pub(super) fn unknown(&mut self) -> Val<'p> {
        Val {
            exists: Term::FALSE,
            ..self.unconstrained(&Ty::TOP)
        }
    }

    pub(super) fn evaluate_subject(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Subject<'p> {
        Subject {
            id: None,
            origin: expr.origin,
            value: self.evaluate(expr, scope),
        }
    }

    fn evaluate_form(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Option<Val<'p>> {
        Some(match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Value(value) => {
                let binding = scope.env.value(*value);
                let value = match binding.source {
                    Source::Value(value) => self.value(value),
                    Source::Expr(_, _, Some(slot)) => self.slots[slot].clone(),
                    Source::Expr(expr, env, None) => self.evaluate(expr, &Scope::reading(&env)),
                };
                binding.ty.map_or(value.clone(), |ty| value.seen_as(&ty))
            }
            ExprKind::It => scope.it.clone()?,
            ExprKind::Object(id) => self.instance(*id),
            ExprKind::Unary(op, operand) => {
                let operand = self.evaluate_subject(operand, scope);
                self.unary(*op, operand, scope.is_checking)
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right)
                if scope.is_checking || !implied_tests(left, *op == BinaryOp::And).is_empty() =>
            {
                self.short_circuit(*op, left, right, scope)
            }
            ExprKind::Binary(op, left, right) => {
                let [left, right] =
                    [left, right].map(|operand| self.evaluate_subject(operand, scope));
                self.binary(*op, left, right, scope.is_checking)
            }
            ExprKind::Is(operand, id) => {
                let operand = self.evaluate_subject(operand, scope);
                if scope.is_checking {
                    self.check_testable(&operand, *id, "is");
                }
                self.type_test(&operand.value, *id)
            }
            ExprKind::Field(object, field) => {
                let object = (&**object, self.evaluate(object, scope));
                self.mention_field(object, *field, scope)?
            }
            ExprKind::Call {
                callee,
                type_arguments,
                arguments,
            } => self.mention_call(callee, type_arguments, arguments, scope)?,
            _ => {
                return self.refuse(scope, &codes::INVALID_IR, || {
                    "this expression is not supported".into()
                });
            }
        })
    }

    pub(super) fn refuse(
        &mut self,
        scope: &Scope<'p>,
        code: &'static ircorne::Code,
        message: impl FnOnce() -> String,
    ) -> Option<Val<'p>> {
        if scope.is_checking {
            self.error(code, message());
        }
        None
    }

    /// The left side of `&&` or `||` narrows the right.
    fn short_circuit(
        &mut self,
        op: BinaryOp,
        left: &'p Expr,
        right: &'p Expr,
        scope: &Scope<'p>,
    ) -> Val<'p> {
        let goes_on_if = op == BinaryOp::And;
        let first = self.evaluate_subject(left, scope);
        let mut inner = scope.clone();
        for (subject, id, outcome) in implied_tests(left, goes_on_if) {
            let subject = self.evaluate(
                subject,
                &Scope {
                    is_checking: false,
                    ..scope.clone()
                },
            );
            inner.tests.push((subject.payload, id, outcome));
        }
        let truth = self.truth(&first.value);
        let goes_on = if goes_on_if {
            truth
        } else {
            self.ledger.terms.not(truth)
        };
        let second = self.supposing(goes_on, |walker| walker.evaluate_subject(right, &inner));
        self.binary(op, first, second, scope.is_checking)
    }

    /// Binds the next value of a signature to an evaluated operand.
    pub(super) fn bind(
        &mut self,
        env: &Env<'p>,
        (expr, value): &Operand<'p>,
        scope: &Scope<'p>,
    ) -> Env<'p> {
        self.slots.push(value.clone());
        env.bind(
            Source::Expr(expr, scope.env.clone(), Some(self.slots.len() - 1)),
            None,
        )
    }

    /// Requires an operand to have a type, or else says when it does.
    pub(super) fn expect(
        &mut self,
        (expr, value): &Operand<'p>,
        ty: &Ty<'p>,
        role: Role<'p>,
        scope: &Scope<'p>,
    ) -> Term {
        if scope.is_checking {
            self.require_type(
                Subject {
                    id: None,
                    origin: expr.origin,
                    value: value.clone(),
                },
                ty,
                role,
            );
        }
        let conforms = self.is_known_to_conform(value, ty);
        // The type of a value that may not exist does not vouch for its kind.
        let has_kind = match self.typing.kinds(ty).single() {
            Some(kind) => self.has_kind(value, kind),
            None => Term::TRUE,
        };
        let is_number = self.typing.kinds(&value.ty).admits(Kind::Int);
        let number = self.number(value);
        let fits = if is_number {
            self.fits(number)
        } else {
            Term::TRUE
        };
        // Arithmetic in a type is unbounded, but a callee is proved only for arguments that fit.
        if scope.is_checking && self.is_in_run_time_test && fits != Term::TRUE {
            let subject = Subject {
                id: None,
                origin: expr.origin,
                value: value.clone(),
            };
            self.require(fits, Role::Overflow, Some(subject));
        }
        self.ledger.terms.all([conforms, has_kind, fits])
    }

    /// A field has its type wherever the object is a finished instance of the owner, and in
    /// an unfinished one once the field itself has been checked.
    pub(super) fn mention_field(
        &mut self,
        object: Operand<'p>,
        field: FieldId,
        scope: &Scope<'p>,
    ) -> Option<Val<'p>> {
        let declaration = &self.typing.index.declaration(field.owner).fields[field.index as usize];
        if declaration.access == FieldAccess::Mutable {
            let message = || {
                format!(
                    "a type cannot depend on the mutable field `{}`",
                    declaration.name
                )
            };
            return self.refuse(scope, &codes::IMPURE, message);
        }
        let arguments = self.typing.view_or_nothing(&object.1.ty, field.owner);
        let owner = Ty::Declared(field.owner, arguments.clone());
        let is_instance = self.expect(&object, &owner, Role::Receiver(&declaration.name), scope);
        let exists = self.ledger.terms.and(object.1.exists, is_instance);
        let this = (
            object.0,
            Val {
                exists,
                ..object.1.seen_as(&owner)
            },
        );
        let env = self.bind(&Env::local(arguments), &this, scope);
        let ty = self.typing.lower(&declaration.ty, &env);
        let is_checked = self.checked_fields.contains(&(object.1.payload, field));
        let exists = if is_checked { is_instance } else { exists };
        let value = Val {
            exists,
            ..self.field_value(&this.1, field, &ty)
        };
        if exists != Term::FALSE {
            self.one_mention_deeper(|walker| walker.assume_type(&value, &ty));
        }
        Some(value)
    }

    pub(super) fn one_mention_deeper(&mut self, work: impl FnOnce(&mut Self)) {
        if self.mention_depth < DEEPEST_MENTION {
            self.mention_depth += 1;
            work(self);
            self.mention_depth -= 1;
        }
    }
}
