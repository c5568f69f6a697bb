//! Writes the solved unknowns as types of the IR, and finds the target of each `!!`.

use ircorne::{Callee, Expr, ExprKind, FieldAccess, Operation, ValueId};
use ranger_infer::{Candidate, Candidates};

use super::pass::Pass;
use super::scopes::Position;
use super::{CastTarget, Shapes, Site};
use crate::index::Member;
use crate::types::{Kind, Refinement, Reifier, Ty};

/// How many operations of a later value may be moved forward into a type.
const MOST_MOVED: usize = 4;

pub(super) fn collect<'p>(mut pass: Pass<'_, 'p>, candidates: &Candidates<'p>) -> Shapes {
    let mut shapes = Shapes::default();
    for cast in std::mem::take(&mut pass.casts) {
        shapes.casts.extend(
            pass.cast_target(cast, candidates.of(cast))
                .map(|it| (cast, it)),
        );
    }
    for (&site, &(unknown, position)) in &pass.sites {
        if !pass.unknowns.is_constrained(unknown) {
            continue;
        }
        let mut ty = pass.unknowns.solve(&Ty::Unknown(unknown));
        // A φ gets its range from the facts or the invariants, and a shared cell has none.
        if let (Site::Value(value), Ty::Refined(refined)) = (site, &ty)
            && !pass.closure_parameters.contains(&value)
            && matches!(refined.1, Refinement::Hole)
        {
            ty = refined.0.clone();
        }
        if ty.is_too_large() {
            pass.typing.exhaust();
            break;
        }
        let written = Reifier::with_holes(|value| pass.name(value, position, MOST_MOVED)).ty(&ty);
        shapes.types.extend(written.map(|ty| (site, ty)));
    }
    Shapes {
        members: pass.members,
        scopes: pass.scopes,
        ..shapes
    }
}

impl<'p> Pass<'_, 'p> {
    /// An expression for a value at `position`: the value itself, or else its pure definition.
    ///
    /// This is what keeps an inferred type from mentioning a value that does not exist yet, or
    /// that changes while the typed object lives.
    fn name(&self, value: ValueId, position: Position, budget: usize) -> Option<Expr> {
        let value = self.flat.root(value);
        if self.scopes.is_visible(value, position) {
            return Some(value.into());
        }
        let name = |operand| self.name(operand, position, budget.checked_sub(1)?);
        let index = self.typing.index;
        Some(match self.flat.definition(value)? {
            Operation::Constant(constant) => ExprKind::Constant(constant.clone()).into(),
            Operation::Object(id) => ExprKind::Object(*id).into(),
            Operation::Unary(op, operand) => ExprKind::Unary(*op, Box::new(name(*operand)?)).into(),
            Operation::Binary(op, left, right) => name(*left)?.binary(*op, name(*right)?),
            &Operation::ReadField(object, field) => {
                let access = index.declaration(field.owner).fields[field.index as usize].access;
                let object = name(object).filter(|_| access != FieldAccess::Mutable)?;
                ExprKind::Field(Box::new(object), field).into()
            }
            Operation::Call {
                callee, arguments, ..
            } => {
                let (callee, member) = match callee {
                    Callee::Function(id) => (Callee::Function(*id), Member::Method(*id)),
                    Callee::Method(receiver, method) => {
                        let receiver = Box::new(name(*receiver)?);
                        (
                            Callee::Method(receiver, method.clone()),
                            *self.members.get(&value)?,
                        )
                    }
                    _ => return None,
                };
                if matches!(member, Member::Method(id) if !index.function(id).pure) {
                    return None;
                }
                Expr::call(
                    callee,
                    arguments
                        .iter()
                        .map(|&it| name(it))
                        .collect::<Option<Vec<_>>>()?,
                )
            }
            _ => return None,
        })
    }

    /// The type of the nearest use that asks for more than the operand's shape gives.
    fn cast_target(&mut self, cast: ValueId, candidates: &[Candidate<'p>]) -> Option<CastTarget> {
        let position = self.scopes.position(cast)?;
        let operand = self.observe(cast);
        let may_be_null = self.typing.kinds(&operand).admits(Kind::Null);
        let mut expected: Vec<_> = candidates
            .iter()
            .filter_map(|&it| self.expected_by(it))
            .collect();
        expected.sort_by_key(|ty| !(ty.is_refined() || (may_be_null && !admits_null(ty))));
        let mut target = expected.into_iter().next()?;
        // A type parameter is not tested at run time, so what `T` says about null must be spelt out.
        if admits_null(&operand) && !admits_null(&target) && has_parameter(&target) {
            target = Ty::intersection([target, Ty::Any]);
        }
        let name = |value| self.name(value, position, MOST_MOVED);
        // Only the type arguments may be left open: the refinement on the value is the test.
        Reifier::exact(name).ty(&without_arguments(&target))?;
        let checked = Reifier::with_holes(name).ty(&target)?;
        Some(CastTarget {
            checked,
            reported: Reifier::approximate(name).ty(&target)?,
        })
    }

    fn expected_by(&mut self, candidate: Candidate<'p>) -> Option<Ty<'p>> {
        let ty = match candidate {
            Candidate::Result => self.result_type(None),
            Candidate::ClosureResult(closure) => self.result_type(Some(closure)),
            Candidate::Argument { call, position } => {
                self.expected.as_ref()?.get(&(call, position))?.clone()
            }
            Candidate::Annotation(ty) => self.annotation(ty),
            Candidate::Field { object, field } => self.field(object, field),
            Candidate::Cell(cell) => self.cell_content(cell),
            _ => return None,
        };
        Some(without_holes(
            &self.unknowns.solve(&self.unknowns.expectation(&ty)),
        ))
    }
}

/// Whether `null` is an alternative of the type in so many words.
fn admits_null(ty: &Ty) -> bool {
    ty.stripped()
        .alternatives()
        .iter()
        .any(|it| matches!(it, Ty::Null | Ty::Unit))
}

/// Drops the holes on the value itself.
fn without_holes<'p>(ty: &Ty<'p>) -> Ty<'p> {
    match ty {
        Ty::Refined(refined) if matches!(refined.1, Refinement::Hole) => without_holes(&refined.0),
        Ty::Refined(_) | Ty::Union(_) | Ty::Intersection(_) => ty.map(without_holes),
        _ => ty.clone(),
    }
}

fn without_arguments<'p>(ty: &Ty<'p>) -> Ty<'p> {
    match ty {
        Ty::Declared(..) | Ty::Function(_) => Ty::Any,
        _ => ty.map(without_arguments),
    }
}

fn has_parameter(ty: &Ty) -> bool {
    match ty {
        Ty::Declared(..) | Ty::Function(_) => false,
        _ => matches!(ty, Ty::Parameter(_)) || ty.parts().any(has_parameter),
    }
}
