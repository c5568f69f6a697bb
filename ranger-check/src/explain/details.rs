//! What an error shows beside its message: what is known, and where that comes from.

use ircorne::{Diagnostic, Expr, FieldAccess, Operation, Type};
use ranger_smt::{Node, Sort, Term};

use super::bounds::{Range, Setting};
use super::case::{Case, Clause, Fault, is_readable, listed};
use super::syntax::each_value;
use super::{Explainer, with_label};
use crate::types::Ty;
use crate::{Failure, codes};

/// How many values one error speaks of.
const MOST_NAMES: usize = 5;

/// A number or a truth value, with its text.
pub(super) type Named = (String, Term);

impl<'p> Explainer<'_, 'p> {
    pub(super) fn with_details(
        &mut self,
        mut diagnostic: Diagnostic,
        case: &Case<'_, 'p>,
        fault: &Fault,
    ) -> Result<Diagnostic, Failure> {
        let mut formulas: Vec<_> = fault.clauses.iter().map(|it| it.holds).collect();
        if *fault.code == codes::MISSING_RETURN {
            formulas.extend(self.prover.ledger.paths.facts(case.setting.path).take(2));
        }
        let broken = self
            .terms_mut()
            .all(fault.clauses.iter().map(|it| it.holds));
        let number = self.subject_number(case, fault);
        let mut known = Range::default();
        if case.is_in_first_round {
            // A range would be that of this round, and read as that of all.
            formulas.splice(..0, number.map(|it| it.0));
        } else if let Some((number, origin)) = number {
            known = self.range(number, &case.setting, fault.wanted)?;
            let text = self.range_phrase(&case.name, known, &case.setting);
            diagnostic = with_label(diagnostic, origin, &text);
            diagnostic.notes.extend(self.note_on_rereading(case));
            formulas.insert(0, number);
        } else if *fault.code != codes::MISSING_RETURN {
            diagnostic
                .notes
                .extend(self.note_on_operands(case, &formulas)?);
        }
        if !case.is_in_first_round {
            diagnostic = self.with_loop_variables(diagnostic, case, &formulas, fault.wanted)?;
        }
        if let Some((site, need)) = fault.too_wide.or_else(|| self.read_element(broken))
            && let Some(store) = self.faulty_store(site, need)?
            && store != diagnostic.origin
        {
            let text = "a value that may not fit enters the inferred type here";
            diagnostic = with_label(diagnostic, store, text);
        }
        formulas.extend(known.low.into_iter().chain(known.high));
        let mut names = self.subject_variables(case);
        let mut bounds = self.bound_names(case, fault);
        bounds.retain(|bound| names.iter().all(|it| it.0 != bound.0));
        names.extend(bounds.iter().cloned());
        self.add_names(case, &formulas, &mut names);
        names.sort_by_key(|it| bounds.contains(it));
        diagnostic.counterexample = self.counterexample(case, fault, names)?;
        self.with_suggestions(diagnostic, case, fault, known)
    }

    /// The subject and its place, if it is a number that varies and its size is the matter.
    fn subject_number(
        &self,
        case: &Case<'_, 'p>,
        fault: &Fault,
    ) -> Option<(Term, ircorne::Origin)> {
        let subject = case.obligation.subject.as_ref()?;
        let payload = subject.value.payload;
        let is_about_size = !fault.clauses.is_empty() && *fault.code != codes::POSSIBLY_NULL;
        let is_number = subject
            .value
            .ty
            .alternatives()
            .iter()
            .any(|it| it.same(&Ty::INT));
        let is_named = subject
            .id
            .is_some_and(|it| self.layout().name(it).is_some());
        let says_it_all = self.terms().as_int(payload).is_some() && !is_named;
        (is_about_size && is_number && !says_it_all).then_some((payload, subject.origin))
    }

    /// The integer variables that the subject is written with.
    fn subject_variables(&self, case: &Case) -> Vec<Named> {
        let (scene, mut names) = (self.scene(case.setting.place), Vec::new());
        each_value(
            &case
                .subject
                .as_ref()
                .map_or(Expr::int(0), |it| scene.spelled(it)),
            &mut |id| {
                let value = self.defined(id).filter(|it| it.0.ty.same(&Ty::INT));
                let named = scene.value_text(id).zip(value.map(|it| it.0.payload));
                names.extend(named.filter(|it| !names.contains(it)));
                names.len() < MOST_NAMES - 1
            },
        );
        names
    }

    /// The failing bounds that are no sums, under the names that the message has for them.
    fn bound_names(&self, case: &Case, fault: &Fault) -> Vec<Named> {
        let scene = self.scene(case.setting.place);
        let bounds = fault.clauses.iter().filter_map(Clause::bound);
        let single = bounds.filter(|it| self.leaves(it.term) == [it.term]);
        let named = single.map(|it| (scene.bound_text(&it.written), it.term));
        named.filter(|it| is_readable(&it.0)).collect()
    }

    /// "`k` is in `[0 .. n]`".
    fn range_phrase(&mut self, name: &str, range: Range, setting: &Setting) -> String {
        let ty = self.range_type(range, setting.place);
        let scene = self.scene(setting.place);
        match &ty {
            Type::Range {
                low: Some(only), ..
            } if range.low == range.high => {
                format!("{name} is `{}`", scene.bound_text(only))
            }
            Type::Range { .. } => format!("{name} is known to be in `{}`", scene.type_text(&ty)),
            _ => format!("no bound is known for {name}"),
        }
    }

    fn note_on_operands(
        &mut self,
        case: &Case,
        formulas: &[Term],
    ) -> Result<Option<String>, Failure> {
        let (mut names, mut phrases) = (Vec::new(), Vec::new());
        self.add_names(case, formulas, &mut names);
        names.retain(|it| self.terms().sort(it.1) == Sort::Int);
        for (name, number) in names.into_iter().take(3) {
            let range = self.range(number, &case.setting, Range::default())?;
            phrases.push(self.range_phrase(&format!("`{name}`"), range, &case.setting));
        }
        Ok((!phrases.is_empty()).then(|| listed(&phrases, "and")))
    }

    /// Adds the variables and the calls in some terms, where they are numbers or truth values.
    fn add_names(&self, case: &Case, terms: &[Term], names: &mut Vec<Named>) {
        let scene = self.scene(case.setting.place);
        for leaf in terms.iter().flat_map(|&it| self.leaves(it)) {
            let has_value = self.terms().sort(leaf) == Sort::Bool
                || (scene.is_number(leaf) && !scene.reads_nullable(leaf));
            let is_wanted = has_value && names.len() < MOST_NAMES;
            let written = is_wanted.then(|| scene.expression(leaf)).flatten();
            if let Some(text) = written
                .filter(|it| scene.is_closed(it))
                .map(|it| scene.text(&it))
                && is_readable(&text)
                && names.iter().all(|it| it.0 != text && it.1 != leaf)
            {
                names.push((text, leaf));
            }
        }
    }

    /// The variables and the calls in a term.
    pub(super) fn leaves(&self, term: Term) -> Vec<Term> {
        let is_leaf = |it| matches!(self.terms().node(it), Node::Variable(_) | Node::Apply(..));
        let mut parts = self.terms().subterms(&[term], |it| !is_leaf(it));
        parts.retain(|&it| is_leaf(it));
        parts
    }

    /// Why a test of a subject that is read anew each time does not carry over.
    pub(super) fn note_on_rereading(&self, case: &Case) -> Option<String> {
        let (subject, layout) = (case.obligation.subject.as_ref()?.id?, self.layout());
        let is_unknown = matches!(
            self.terms().node(self.defined(subject)?.0.payload),
            Node::Variable(_)
        );
        let index = self.typing().index;
        let what = match *layout.operation(subject)? {
            Operation::ReadField(_, field)
                if index.declaration(field.owner).fields[field.index as usize].access
                    == FieldAccess::Mutable =>
            {
                "a `var` field"
            }
            Operation::ReadCell(_) => "a variable that a closure assigns",
            Operation::Call { .. } if is_unknown => "a call that is not pure",
            _ => return None,
        };
        Some(format!(
            "{what} may give a new value each time; to test it, keep it in a `val` first"
        ))
    }
}
