//! Why a value may not have a type: it is null, of another class, or differs in a type argument.

use ircorne::{BinaryOp, Expr, ExprKind, TypeId};
use ranger_smt::{Answer, Term};

use super::Explainer;
use super::case::{Case, Clause, Fault, listed};
use super::syntax::null;
use super::value_types::MOST_CASES;
use crate::types::{Kind, Ty};
use crate::walk::{Role, Val};
use crate::{Failure, codes};

const ANOTHER_CASE: &str = "another case";

impl<'p> Explainer<'_, 'p> {
    /// Looks for the coarsest fault first: in the unrefined type, in a refinement, in a part.
    pub(super) fn wrong_value(
        &mut self,
        case: &Case<'_, 'p>,
        value: &Val<'p>,
        ty: &Ty<'p>,
    ) -> Result<Fault, Failure> {
        let need = self.need(case, ty)?;
        let (plain, base) = (value.seen_as(&value.ty.erased()), ty.erased());
        let (has_base, facts) = self.reconsider(|walker| walker.conforms(&plain, &base));
        let fault = if self.may_fail(case, (has_base, facts))? {
            match self.null_value(case, value, has_base, &need)? {
                Some(fault) => Some(fault),
                None => self.wrong_case(case, value, ty, has_base, &need)?,
            }
        } else {
            self.broken_refinement(case, value, ty, &need)?
        };
        fault.map_or_else(|| self.wrong_type(case, value, ty, &need), Ok)
    }

    /// "but the result must be in `[0 ..]`".
    fn need(&mut self, case: &Case<'_, 'p>, ty: &Ty<'p>) -> Result<String, Failure> {
        let place = match case.obligation.role {
            Role::Argument { callee, parameter } => {
                format!("argument `{}` of `{callee}`", parameter.name)
            }
            Role::ClosureArgument(position) => format!("argument {} of the closure", position + 1),
            Role::Receiver(member) => format!("the receiver of `{member}`"),
            Role::Callee => "what is called".into(),
            Role::Operand(operator) => format!("an operand of `{operator}`"),
            Role::Condition => "a condition".into(),
            Role::PartOfType(what) => what.into(),
            Role::Result(_) => "the result".into(),
            Role::Field(field) => format!("the field `{}`", field.name),
            Role::CastBase => "the operand of this `!!`".into(),
            _ => match self.assigned_variable(case) {
                Some(name) => format!("the variable `{name}`"),
                None => "it".into(),
            },
        };
        if matches!(ty, Ty::Any) {
            return Ok(format!("but {place} must not be `null`"));
        }
        let written = self.written_type(ty, &case.setting)?;
        let within = if matches!(written, Some(ircorne::Type::Range { .. })) {
            " in"
        } else {
            ""
        };
        let text = self.type_text(ty, &case.setting)?;
        Ok(format!("but {place} must be{within} `{text}`"))
    }

    /// The variable that an annotated value goes to: the next instruction copies it there.
    fn assigned_variable(&self, case: &Case) -> Option<&'p str> {
        use ircorne::{InstructionKind, Operation};
        let point = case.obligation.point?;
        let block = &self.analysed?.body.blocks[point.block.index()];
        let kind = |offset: usize| Some(&block.instructions.get(point.instruction + offset)?.kind);
        let variable = match (kind(0)?, kind(1)) {
            (InstructionKind::WriteCell { cell, .. }, _) => cell,
            (InstructionKind::Define(cell, Operation::NewCell { .. }), _) => cell,
            (
                InstructionKind::Ascribe(value, _),
                Some(InstructionKind::Define(variable, Operation::Copy(source))),
            ) if source == value => variable,
            _ => return None,
        };
        self.layout().name(*variable)
    }

    /// The fault of a value whose unrefined type would fit but for `null`.
    fn null_value(
        &mut self,
        case: &Case<'_, 'p>,
        value: &Val<'p>,
        has_base: Term,
        need: &str,
    ) -> Result<Option<Fault>, Failure> {
        if !self.typing().kinds(&value.ty).admits(Kind::Null) || matches!(value.ty, Ty::Unit) {
            return Ok(None);
        }
        let is_present = self.reconsider(|walker| walker.may_be(value, &Ty::Any)).0;
        if !self.may_fail(case, (is_present, Vec::new()))?
            || (has_base == Term::FALSE && !matches!(value.ty, Ty::Null))
            || (matches!(value.ty, Ty::Parameter(_))
                && self.may_fail(case, (has_base, vec![is_present]))?)
        {
            return Ok(None);
        }
        let verb = self.be(case, is_present)?;
        let name = if case.name == "`null`" {
            "this value"
        } else {
            &case.name
        };
        let message = format!("{name} {verb} `null`, {}", consequence(case, need, 1));
        let condition = case
            .subject
            .clone()
            .map(|it| it.binary(BinaryOp::NotEqual, null()));
        let mut fault = Fault::new(&codes::POSSIBLY_NULL, message);
        fault.remark = Some(format!("this {verb} `null`"));
        fault.notes.extend(self.note_on_rereading(case));
        Ok(Some(
            fault.with_clauses(vec![Clause::new(is_present, condition)]),
        ))
    }

    /// The fault of an object that is wanted as one of the cases of its datatype.
    fn wrong_case(
        &mut self,
        case: &Case<'_, 'p>,
        value: &Val<'p>,
        ty: &Ty<'p>,
        has_base: Term,
        need: &str,
    ) -> Result<Option<Fault>, Failure> {
        let hierarchy = &self.typing().index.hierarchy;
        let heads = self.typing().heads(&value.ty).concat();
        let is_narrower = |id| {
            heads
                .iter()
                .any(|&it| it != id && hierarchy.extends(id, it))
        };
        let is_member = |id| heads.len() > 1 && heads.contains(&id);
        let wanted = match self.typing().heads(ty).concat()[..] {
            [id] if has_base != Term::FALSE && (is_narrower(id) || is_member(id)) => id,
            _ => return Ok(None),
        };
        let is_wanted = self.reconsider(|walker| walker.class_test(value, wanted)).0;
        if !self.may_fail(case, (is_wanted, Vec::new()))? {
            return Ok(None);
        }
        let is_other = self.terms_mut().not(is_wanted);
        let (others, _) = self.possible_cases(case, value, is_other)?;
        let member = match case.obligation.role {
            Role::Receiver(member) => Some(member),
            _ => None,
        };
        let index = self.typing().index;
        let (namesakes, others): (Vec<_>, Vec<_>) = others.into_iter().partition(|other| {
            let found = other.zip(member);
            found.is_some_and(|(id, member)| index.hierarchy.member(id, member).is_some())
        });
        let (namesakes, others) = (self.case_names(&namesakes), self.case_names(&others));
        let (name, verb) = (&case.name, self.be(case, is_wanted)?);
        let owner = &index.declaration(wanted).name;
        let message = if let Some(member) = member
            && !namesakes.is_empty()
            && others.len() <= usize::from(others.last().is_some_and(|it| it == ANOTHER_CASE))
        {
            let namesakes = listed(&namesakes, "or");
            format!(
                "{name} {verb} {namesakes}, whose `{member}` is not that of `{owner}`: they share no declaration of it"
            )
        } else if others.is_empty() {
            format!("{name} is not known to be `{owner}`, {need}")
        } else {
            let consequence = consequence(case, need, others.len());
            format!("{name} {verb} {}, {consequence}", listed(&others, "or"))
        };
        let test = |it| Expr::from(ExprKind::Is(Box::new(it), wanted));
        let clause = Clause::new(is_wanted, case.subject.clone().map(test));
        let mut fault = Fault::new(&codes::TYPE_MISMATCH, message);
        fault.notes.extend(self.note_on_rereading(case));
        Ok(Some(fault.with_clauses(vec![clause])))
    }

    /// The cases that a value can be where `given` holds, and how many its type has.
    ///
    /// `None` stands for those that are too many to name.
    pub(super) fn possible_cases(
        &mut self,
        case: &Case,
        value: &Val<'p>,
        given: Term,
    ) -> Result<(Vec<Option<TypeId>>, usize), Failure> {
        let index = self.typing().index;
        let is_open = |&id: &TypeId| index.declaration(id).kind == ircorne::TypeKind::Interface;
        let heads = self.typing().heads(&value.ty).concat();
        if self.has_given_up || heads.iter().any(is_open) {
            return Ok((Vec::new(), 0));
        }
        let below = heads.iter().flat_map(|&it| index.hierarchy.descendants(it));
        let mut all: Vec<_> = below
            .filter(|&it| !index.hierarchy.is_abstract(it))
            .collect();
        all.sort_unstable();
        all.dedup();
        let mut possible = Vec::new();
        for &id in all.iter().take(8 * MOST_CASES) {
            const MOST_NAMED: usize = 6;
            let is_this = self.reconsider(|walker| walker.class_test(value, id)).0;
            if self.ask(&case.setting, &[given, is_this], &[])? == Answer::Unsat {
                continue;
            } else if possible.len() == MOST_NAMED {
                possible.push(None);
                break;
            }
            possible.push(Some(id));
        }
        Ok((possible, all.len()))
    }

    pub(super) fn case_names(&self, cases: &[Option<TypeId>]) -> Vec<String> {
        let name = |id| format!("`{}`", self.typing().index.declaration(id).name);
        let names = cases.iter().map(|it| it.map_or(ANOTHER_CASE.into(), name));
        names.collect()
    }
}

/// What is wrong with being one of so many other things.
fn consequence(case: &Case, need: &str, others: usize) -> String {
    let have = if others == 1 { "has" } else { "have" };
    match case.obligation.role {
        Role::Receiver(member) => format!("which {have} no member `{member}`"),
        Role::Callee => "which cannot be called".into(),
        _ => need.into(),
    }
}
