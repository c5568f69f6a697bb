//! Which bound, or which part of a predicate, a value may break.

use ircorne::{BinaryOp, Expr, ExprKind, Type};
use ranger_smt::Term;

use super::Explainer;
use super::bounds::Range;
use super::case::{Bound, Case, Clause, ClauseKind, Fault, is_readable, listed};
use super::syntax::{conjuncts, replace_leaves};
use crate::types::{Env, Kind, Refinement, Ty};
use crate::walk::Val;
use crate::{Failure, codes};

impl<'p> Explainer<'_, 'p> {
    /// The fault of a value that has the right base type. `need` completes the message.
    pub(super) fn broken_refinement(
        &mut self,
        case: &Case,
        value: &Val<'p>,
        ty: &Ty<'p>,
        need: &str,
    ) -> Result<Option<Fault>, Failure> {
        let mut clauses = Vec::new();
        self.add_clauses(case, value, ty, &mut clauses);
        let wanted = self.wanted_range(&clauses);
        let clauses = self.failing(case, clauses)?;
        let Some(first) = clauses.first() else {
            return Ok(None);
        };
        let is_number = self.typing().kinds(&value.ty).without_null().single() == Some(Kind::Int);
        let code = match first.kind {
            ClauseKind::Condition if first.condition.is_some() || !is_number => {
                &codes::UNPROVED_REFINEMENT
            }
            _ => &codes::OUT_OF_RANGE,
        };
        let message = format!("{}, {need}", self.problem(case, &clauses)?);
        let fault = Fault::new(code, message).with_clauses(clauses);
        Ok(Some(Fault { wanted, ..fault }))
    }

    fn add_clauses(&mut self, case: &Case, value: &Val<'p>, ty: &Ty<'p>, all: &mut Vec<Clause>) {
        match ty {
            Ty::Refined(refined) => {
                self.add_clauses(case, value, &refined.0, all);
                if let Refinement::Written(written, env) = &refined.1 {
                    all.extend(self.clauses(case, &value.seen_as(&refined.0), written, env));
                }
            }
            Ty::Intersection(parts) => {
                (parts.iter()).for_each(|it| self.add_clauses(case, value, it, all));
            }
            Ty::Union(members) if ty.is_refined() => {
                let fits = |it: &&Ty<'p>| {
                    !matches!(it, Ty::Null) && !self.typing().exclude_each_other(&value.ty, it)
                };
                match members.iter().filter(fits).collect::<Vec<_>>()[..] {
                    [only] => self.add_clauses(case, value, only, all),
                    _ => {
                        let holds = self.reconsider(|walker| walker.may_be(value, ty)).0;
                        all.push(Clause::new(holds, None));
                    }
                }
            }
            _ => {}
        }
    }

    /// The bounds of a range, or the conjuncts of a predicate.
    fn clauses(
        &mut self,
        case: &Case,
        value: &Val<'p>,
        ty: &'p Type,
        env: &Env<'p>,
    ) -> Vec<Clause> {
        match ty {
            Type::Refined(_, predicate) => {
                let parts = conjuncts(predicate).into_iter();
                parts
                    .map(|it| self.conjunct(case, it, env, Some(value)))
                    .collect()
            }
            Type::Range {
                low,
                high,
                exclusive,
            } => {
                let upper = if *exclusive {
                    BinaryOp::Less
                } else {
                    BinaryOp::LessOrEqual
                };
                let sides = [(low, BinaryOp::GreaterOrEqual), (high, upper)].into_iter();
                let clause = |(bound, op): (&'p Option<Box<Expr>>, _)| {
                    self.bound(case, value.payload, op, bound.as_deref()?, env)
                };
                sides.filter_map(clause).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The clause `number op bound`.
    fn bound(
        &mut self,
        case: &Case,
        number: Term,
        op: BinaryOp,
        bound: &'p Expr,
        env: &Env<'p>,
    ) -> Option<Clause> {
        let term = self
            .reconsider(|walker| walker.mention(bound, env, None))
            .0
            .payload;
        let holds = self.terms_mut().binary(op, number, term)?;
        let written = self.scene(case.setting.place).reifier().expr(bound, env)?;
        let condition = case
            .subject
            .clone()
            .map(|it| it.binary(op, written.clone()));
        let kind = match op {
            BinaryOp::Less => ClauseKind::Below,
            BinaryOp::LessOrEqual => ClauseKind::AtMost,
            _ => ClauseKind::AtLeast,
        };
        Some(Clause {
            holds,
            condition,
            origin: bound.origin,
            kind: kind(Bound { written, term }),
        })
    }

    /// The clause for one conjunct of a `where`, or of a predicate on `value`.
    pub(super) fn conjunct(
        &mut self,
        case: &Case,
        conjunct: &'p Expr,
        env: &Env<'p>,
        value: Option<&Val<'p>>,
    ) -> Clause {
        let (holds, _) = self.reconsider(|walker| {
            let outcome = walker.mention(conjunct, env, value);
            walker.truth(&outcome)
        });
        let subject = case.subject.as_ref().filter(|_| case.name.starts_with('`'));
        let written = self.scene(case.setting.place).reifier().expr(conjunct, env);
        let condition = written.map(|written| {
            replace_leaves(&written, &mut |it| {
                subject.filter(|_| *it == ExprKind::It).cloned()
            })
        });
        Clause {
            origin: conjunct.origin,
            ..Clause::new(holds, condition)
        }
    }

    fn wanted_range(&mut self, clauses: &[Clause]) -> Range {
        let mut range = Range::default();
        for clause in clauses {
            match &clause.kind {
                ClauseKind::AtLeast(bound) => range.low = Some(bound.term),
                ClauseKind::AtMost(bound) => range.high = Some(bound.term),
                ClauseKind::Below(bound) => {
                    range.high = Some(self.terms_mut().sub(bound.term, Term::ONE))
                }
                ClauseKind::Condition => {}
            }
        }
        range
    }

    /// Says how some clauses fail: "`k` may be negative or reach `a.length()`".
    pub(super) fn problem(&mut self, case: &Case, clauses: &[Clause]) -> Result<String, Failure> {
        let (mut ways, mut others) = (Vec::new(), Vec::new());
        for clause in clauses {
            let is_certain = self.always_fails(case, clause.holds)?;
            match self.phrase(case, clause, is_certain)? {
                Phrase::Whole(text) if is_certain => return Ok(text),
                Phrase::Whole(text) => others.push(text),
                Phrase::Way(text) => ways.push(text),
            }
        }
        if !ways.is_empty() {
            others.insert(0, format!("{} may {}", case.name, listed(&ways, "or")));
        }
        Ok(if others.is_empty() {
            "a condition may be false".into()
        } else {
            listed(&others, "and")
        })
    }

    fn phrase(
        &mut self,
        case: &Case,
        clause: &Clause,
        is_certain: bool,
    ) -> Result<Phrase, Failure> {
        let (name, scene) = (&case.name, self.scene(case.setting.place));
        let Some(bound) = clause.bound() else {
            let verb = if is_certain { "is" } else { "may be" };
            return Ok(match clause.condition.as_ref().map(|it| scene.text(it)) {
                Some(text) => Phrase::Whole(format!("`{text}` {verb} false")),
                None if is_certain => Phrase::Whole(format!("{name} fits no alternative")),
                None => Phrase::Way("fit no alternative".into()),
            });
        };
        let limit = match scene.bound_text(&bound.written) {
            text if is_readable(&text) => format!("`{text}`"),
            _ if matches!(clause.kind, ClauseKind::AtLeast(_)) => "the lower bound".into(),
            _ => "the upper bound".into(),
        };
        let (certain, possible) = match clause.kind {
            ClauseKind::AtLeast(_) if bound.term == Term::ZERO => {
                ("is negative".into(), "be negative".into())
            }
            ClauseKind::AtLeast(_) => (format!("is below {limit}"), format!("be below {limit}")),
            ClauseKind::AtMost(_) => (format!("exceeds {limit}"), format!("exceed {limit}")),
            _ if *name == limit => ("is the upper bound itself".into(), format!("reach {limit}")),
            _ => (format!("is not below {limit}"), format!("reach {limit}")),
        };
        let number = case.obligation.subject.as_ref().map(|it| it.value.payload);
        let literal = number.filter(|&it| self.terms().as_int(it).is_some());
        Ok(match (literal, &clause.kind) {
            _ if is_certain => Phrase::Whole(format!("{name} {certain}")),
            (None, _) => Phrase::Way(possible),
            // A constant does nothing: it is the bound that may be too tight.
            (_, ClauseKind::AtLeast(_)) => Phrase::Whole(format!("{limit} may exceed {name}")),
            (_, ClauseKind::AtMost(_)) => Phrase::Whole(format!("{limit} may be below {name}")),
            (Some(literal), _) => {
                let is_no_less = self.terms_mut().ge(bound.term, literal);
                let or_less = if self.may_fail(case, (is_no_less, Vec::new()))? {
                    " or less"
                } else {
                    ""
                };
                Phrase::Whole(format!("{limit} may be {name}{or_less}"))
            }
        })
    }
}

enum Phrase {
    /// What follows "`k` may".
    Way(String),
    Whole(String),
}
