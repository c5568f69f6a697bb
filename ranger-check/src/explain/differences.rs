//! Which part of a generic type or of a closure's type differs from what is wanted, and why.

use ircorne::{Code, TypeId, Variance};
use ranger_smt::Term;

use super::Explainer;
use super::case::{Case, Fault};
use crate::types::{FunctionTy, Refinement, Ty};
use crate::walk::Val;
use crate::{Failure, codes};

/// How a part of a type differs from what is wanted.
struct Difference {
    code: &'static Code,
    reason: String,
    note: Option<String>,
    too_wide: Option<(usize, Term)>,
}

impl Difference {
    fn mismatch(reason: String) -> Self {
        Self {
            code: &codes::TYPE_MISMATCH,
            reason,
            note: None,
            too_wide: None,
        }
    }
}

impl<'p> Explainer<'_, 'p> {
    pub(super) fn wrong_type(
        &mut self,
        case: &Case<'_, 'p>,
        value: &Val<'p>,
        ty: &Ty<'p>,
        need: &str,
    ) -> Result<Fault, Failure> {
        let found = self.type_text(&value.ty, &case.setting)?;
        let mut message = format!("{} has type `{found}`, {need}", case.name);
        let remark = Some(format!("this has type `{found}`"));
        let Some(difference) = self.difference(case, &value.ty, ty)? else {
            return Ok(Fault {
                remark,
                ..Fault::new(&codes::TYPE_MISMATCH, message)
            });
        };
        message += &format!(": {}", difference.reason);
        Ok(Fault {
            remark,
            notes: Vec::from_iter(difference.note),
            too_wide: difference.too_wide,
            ..Fault::new(difference.code, message)
        })
    }

    fn difference(
        &mut self,
        case: &Case,
        found: &Ty<'p>,
        wanted: &Ty<'p>,
    ) -> Result<Option<Difference>, Failure> {
        let present = |ty: &Ty<'p>| {
            let members = ty.stripped().alternatives().to_vec().into_iter();
            Ty::union(members.filter(|it| !matches!(it, Ty::Null)))
        };
        match (present(found), present(wanted)) {
            (Ty::Function(found), Ty::Function(wanted)) => {
                self.closure_difference(case, &found, &wanted)
            }
            (found, Ty::Declared(id, wanted)) => match self.typing().view(&found, id) {
                Some(found) => self.argument_difference(case, id, &found, &wanted),
                None => Ok(None),
            },
            _ => Ok(None),
        }
    }

    fn argument_difference(
        &mut self,
        case: &Case,
        id: TypeId,
        found: &[Ty<'p>],
        wanted: &[Ty<'p>],
    ) -> Result<Option<Difference>, Failure> {
        let declaration = self.typing().index.declaration(id);
        for (parameter, (found, wanted)) in declaration
            .type_parameters
            .iter()
            .zip(found.iter().zip(wanted))
        {
            let (name, owner) = (&parameter.name, &declaration.name);
            let place = format!("the type argument `{name}`");
            if let Some(difference) =
                self.excess(case, [found, wanted], parameter.variance, &place)?
            {
                return Ok(Some(difference));
            }
            if parameter.variance == Variance::Invariant
                && self
                    .excess(case, [found, wanted], Variance::Contravariant, &place)?
                    .is_some()
            {
                let found = self.type_text(found, &case.setting)?;
                let note = format!(
                    "otherwise a value outside `{found}` could be stored in it through the wider type"
                );
                let reason =
                    format!("`{name}` of `{owner}` is invariant, so it must match exactly");
                return Ok(Some(Difference {
                    note: Some(note),
                    ..Difference::mismatch(reason)
                }));
            }
        }
        Ok(None)
    }

    fn closure_difference(
        &mut self,
        case: &Case,
        found: &FunctionTy<'p>,
        wanted: &FunctionTy<'p>,
    ) -> Result<Option<Difference>, Failure> {
        if found.parameters.len() != wanted.parameters.len() {
            return Ok(Some(Difference::mismatch(
                "the number of parameters differs".into(),
            )));
        }
        if wanted.pure && !found.pure {
            let note = "a pure closure calls only what is pure, and touches no `var` field and no variable that a closure assigns";
            return Ok(Some(Difference {
                note: Some(note.into()),
                ..Difference::mismatch("it is not pure".into())
            }));
        }
        for (position, (given, taken)) in (1..).zip(wanted.parameters.iter().zip(&found.parameters))
        {
            let place = format!("its parameter {position}");
            if let Some(difference) =
                self.excess(case, [taken, given], Variance::Contravariant, &place)?
            {
                return Ok(Some(difference));
            }
        }
        self.excess(
            case,
            [&found.result, &wanted.result],
            Variance::Covariant,
            "its result",
        )
    }

    /// The difference if a part of a type is too wide, or in a contravariant place too narrow.
    fn excess(
        &mut self,
        case: &Case,
        [found, wanted]: [&Ty<'p>; 2],
        variance: Variance,
        place: &str,
    ) -> Result<Option<Difference>, Failure> {
        let (narrow, wide, relation) = match variance {
            Variance::Contravariant => (wanted, found, "does not include"),
            _ => (found, wanted, "is not within"),
        };
        let has_base = self.reconsider(|walker| walker.subtype(&narrow.erased(), &wide.erased()));
        let is_mismatch = self.may_fail(case, has_base)?;
        // An inferred refinement is made to admit whatever reaches it.
        if !is_mismatch
            && (has_inferred_part(wide) || {
                let is_within = self.reconsider(|walker| walker.subtype(narrow, wide));
                !self.may_fail(case, is_within)?
            })
        {
            return Ok(None);
        }
        let too_wide = match narrow {
            Ty::Refined(refined)
                if let Refinement::Inferred(site) = refined.1
                    && !is_mismatch =>
            {
                let element = self.element(&refined.0, site);
                Some((
                    site,
                    self.reconsider(|walker| walker.conforms(&element, wide)).0,
                ))
            }
            _ => None,
        };
        let (found, wanted) = (
            self.type_text(found, &case.setting)?,
            self.type_text(wanted, &case.setting)?,
        );
        Ok(Some(Difference {
            code: if is_mismatch {
                &codes::TYPE_MISMATCH
            } else {
                &codes::UNPROVED_REFINEMENT
            },
            reason: format!("{place} is `{found}`, which {relation} `{wanted}`"),
            note: None,
            too_wide,
        }))
    }
}

fn has_inferred_part(ty: &Ty) -> bool {
    matches!(ty, Ty::Refined(refined) if matches!(refined.1, Refinement::Inferred(_)))
        || ty.parts().any(has_inferred_part)
}
