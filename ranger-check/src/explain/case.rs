//! One unproved requirement, and what has been found out about why.

use ircorne::{Code, Expr, Origin};
use ranger_smt::Term;

use super::Explainer;
use super::bounds::{Range, Setting};
use crate::solve::Goal;
use crate::types::Ty;
use crate::walk::{Obligation, Subject};
use crate::{Failure, Verdict};

/// A longer expression is not repeated in a message.
const LONGEST_SUBJECT: usize = 60;

pub(super) struct Case<'o, 'p> {
    pub(super) obligation: &'o Obligation<'p>,
    pub(super) setting: Setting,
    /// The value that something is required of, if it can be written.
    pub(super) subject: Option<Expr>,
    /// What a message calls it: "`i + 1`", or "this value".
    pub(super) name: String,
    /// Whether the fault ends a loop in its first round, so that the invariants know no other.
    pub(super) is_in_first_round: bool,
}

/// A part of a requirement that can fail on its own.
pub(super) struct Clause {
    pub(super) holds: Term,
    /// The same as a condition of the source.
    pub(super) condition: Option<Expr>,
    /// Where it was declared.
    pub(super) origin: Origin,
    pub(super) kind: ClauseKind,
}

pub(super) enum ClauseKind {
    AtLeast(Bound),
    AtMost(Bound),
    Below(Bound),
    Condition,
}

pub(super) struct Bound {
    pub(super) written: Expr,
    pub(super) term: Term,
}

/// Why a requirement fails.
pub(super) struct Fault {
    pub(super) code: &'static Code,
    pub(super) message: String,
    /// The parts that may be false. A test of them all would prove the requirement.
    pub(super) clauses: Vec<Clause>,
    /// The range that the subject must lie in.
    pub(super) wanted: Range,
    /// A label for the subject.
    pub(super) remark: Option<String>,
    pub(super) notes: Vec<String>,
    /// A site whose inferred type is too wide, and what is needed of its variables.
    pub(super) too_wide: Option<(usize, Term)>,
}

impl Clause {
    pub(super) fn new(holds: Term, condition: Option<Expr>) -> Self {
        Self {
            holds,
            condition,
            origin: Origin::default(),
            kind: ClauseKind::Condition,
        }
    }

    pub(super) fn bound(&self) -> Option<&Bound> {
        match &self.kind {
            ClauseKind::AtLeast(bound) | ClauseKind::AtMost(bound) | ClauseKind::Below(bound) => {
                Some(bound)
            }
            ClauseKind::Condition => None,
        }
    }
}

impl Fault {
    pub(super) fn new(code: &'static Code, message: String) -> Self {
        Self {
            code,
            message,
            clauses: Vec::new(),
            wanted: Range::default(),
            remark: None,
            notes: Vec::new(),
            too_wide: None,
        }
    }

    pub(super) fn with_clauses(self, clauses: Vec<Clause>) -> Self {
        Self { clauses, ..self }
    }
}

impl<'p> Explainer<'_, 'p> {
    pub(super) fn case<'o>(&self, obligation: &'o Obligation<'p>) -> Case<'o, 'p> {
        let setting = self.setting(obligation);
        let scene = self.scene(setting.place);
        let subject = obligation.subject.as_ref();
        let written = subject.and_then(|Subject { id, value, .. }| {
            let is_literal = self.terms().as_int(value.payload).is_some();
            let can_be_read = !is_literal || value.ty.same(&Ty::INT);
            let from_term = || scene.expression(value.payload).filter(|_| can_be_read);
            id.map(Expr::from).or_else(from_term)
        });
        let text = written.as_ref().map(|it| scene.text(it));
        let name = match (text, subject.map(|it| &it.value.ty)) {
            (Some(text), _) if is_readable(&text) && text != "<closure>" => format!("`{text}`"),
            (_, Some(Ty::Function(_))) => "this closure".into(),
            _ => "this value".into(),
        };
        Case {
            obligation,
            setting,
            subject: written,
            name,
            is_in_first_round: false,
        }
    }

    /// Whether a formula can be false where the requirement is. `facts` come with its terms.
    pub(super) fn may_fail(
        &mut self,
        case: &Case,
        (formula, facts): (Term, Vec<Term>),
    ) -> Result<bool, Failure> {
        let Goal { path, claim } = case.obligation.goal;
        if formula == Term::TRUE || formula == Term::FALSE || (formula == claim && facts.is_empty())
        {
            return Ok(formula != Term::TRUE);
        }
        let terms = self.terms_mut();
        let (facts, either) = (terms.all(facts), terms.or(claim, formula));
        let claim = terms.implies(facts, either);
        if self.has_given_up {
            return Ok(!self.prover.is_plainly_proved(Goal { path, claim })?);
        }
        Ok(self.prover.verdict(Goal { path, claim })? != Verdict::Proved)
    }

    /// The clauses that can be false.
    pub(super) fn failing(
        &mut self,
        case: &Case,
        clauses: Vec<Clause>,
    ) -> Result<Vec<Clause>, Failure> {
        /// A message names no more than this many.
        const MOST_CLAUSES: usize = 4;
        let mut failing = Vec::new();
        for clause in clauses {
            let is_new = failing.iter().all(|it: &Clause| it.holds != clause.holds);
            if is_new
                && failing.len() < MOST_CLAUSES
                && self.may_fail(case, (clause.holds, Vec::new()))?
            {
                failing.push(clause);
            }
        }
        Ok(failing)
    }

    /// Whether a formula is false whenever the operation is reached.
    pub(super) fn always_fails(&mut self, case: &Case, formula: Term) -> Result<bool, Failure> {
        Ok(!self.has_given_up
            && (formula == Term::FALSE
                || self.ask(&case.setting, &[formula], &[])? == ranger_smt::Answer::Unsat))
    }
}

/// Whether the text of an expression is short and has no gap but the arguments of a `new`.
pub(super) fn is_readable(text: &str) -> bool {
    text.chars().count() <= LONGEST_SUBJECT && !text.replace("(…)", "").contains('…')
}

/// "a", "a or b", "a, b or c".
pub(super) fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}
