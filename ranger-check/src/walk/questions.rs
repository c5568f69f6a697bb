//! Questions that an explanation asks after the walk. No verdict depends on their answers.

use ircorne::{Expr, TypeId};
use ranger_smt::Term;

use super::{Scope, Val, Walker};
use crate::solve::Mark;
use crate::types::{Env, Ty};

impl<'p> Walker<'p> {
    /// Builds terms again, such as that of one bound, and returns the facts that come with them.
    ///
    /// Terms are shared, so these are the very ones that the walk built.
    pub(crate) fn reconsider<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (T, Vec<Term>) {
        self.typing.refuel_for(1);
        self.is_only_asking = true;
        self.ledger.paths.back_to(Mark::ROOT);
        let built = build(self);
        (built, self.ledger.paths.since(Mark::ROOT))
    }

    /// The value of a bound or a predicate, in which `it` is `subject`.
    pub(crate) fn mention(
        &mut self,
        expr: &'p Expr,
        env: &Env<'p>,
        subject: Option<&Val<'p>>,
    ) -> Val<'p> {
        let scope = Scope::reading(env);
        match subject {
            Some(subject) => self.evaluate(expr, &scope.about(subject)),
            None => self.evaluate(expr, &scope),
        }
    }

    /// A formula that is false only if a value does not have a type.
    pub(crate) fn may_be(&mut self, value: &Val<'p>, ty: &Ty<'p>) -> Term {
        let uncertain = Val {
            exists: Term::FALSE,
            ..value.clone()
        };
        self.membership(&uncertain, ty)
    }

    pub(crate) fn class_test(&mut self, value: &Val<'p>, id: TypeId) -> Term {
        self.has_class(value, id)
    }
}
