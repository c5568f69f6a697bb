//! Puts what the checker found into the user's words. Nothing here decides a verdict.
//!
//! A message depends only on which formulas can hold, never on a model, so it is the same under
//! every solver that decides them.

mod bounds;
mod case;
mod counterexample;
mod details;
mod differences;
mod failures;
mod first_round;
mod invariants;
mod layout;
mod mismatches;
mod names;
mod refinements;
mod repeats;
mod sources;
mod suggestions;
mod syntax;
mod taint;
mod terms;
mod value_types;

use std::cell::{OnceCell, RefCell};

use indexmap::IndexMap;
use ircorne::{Diagnostic, Names, Origin, Type, ValueId, display_type};
use ranger_smt::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solve::{Goal, PathId, Prover};
use crate::types::{Kind, Reifier, Ty, Typing};
use crate::walk::{Analysed, Obligation, Val, Walker};
use crate::{Failure, FunctionReport, Options, Verdict, codes};
use bounds::Setting;
use layout::Layout;
use names::{Place, Scene};

pub(crate) struct Explainer<'e, 'p> {
    /// The finished walk. Its ledger is with the prover.
    walker: &'e mut Walker<'p>,
    prover: Prover<'e>,
    analysed: Option<Analysed<'p>>,
    parameters: &'e [&'p str],
    options: &'e Options,
    /// Most functions have nothing to explain, and never need this.
    layout: OnceCell<Layout<'p>>,
    /// The variables that stand for the results of faulty operations.
    tainted: OnceCell<FxHashSet<Term>>,
    /// The texts such as `old(x)` that have been written, with their values.
    earlier_values: RefCell<IndexMap<String, ValueId>>,
    reported: FxHashMap<repeats::Cause, repeats::Reported>,
    /// How often the solver gave up on a question of ours.
    unknowns: usize,
    /// Whether it gave up on the requirement being explained. More questions would be as slow.
    has_given_up: bool,
}

impl<'e, 'p> Explainer<'e, 'p> {
    pub(crate) fn new(
        walker: &'e mut Walker<'p>,
        prover: Prover<'e>,
        analysed: Option<Analysed<'p>>,
        parameters: &'e [&'p str],
        options: &'e Options,
    ) -> Self {
        Self {
            walker,
            prover,
            analysed,
            parameters,
            options,
            layout: OnceCell::new(),
            tainted: OnceCell::new(),
            earlier_values: RefCell::default(),
            reported: FxHashMap::default(),
            unknowns: 0,
            has_given_up: false,
        }
    }

    /// A warning if the operand of a `!!` is proved to have its target.
    pub(crate) fn needless_cast(
        &mut self,
        question: &Obligation<'p>,
    ) -> Result<Option<Diagnostic>, Failure> {
        let (Some(target), Verdict::Proved) =
            (&question.expected, self.prover.verdict(question.goal)?)
        else {
            return Ok(None);
        };
        let target = self.type_text(target, &self.setting(question))?;
        let message = format!("this `!!` is needless: the value is known to be `{target}`");
        Ok(Some(Diagnostic::new(
            &codes::NEEDLESS_CAST,
            question.origin,
            message,
        )))
    }

    /// Adds the invariants and the types of values to a report, if the options ask for them.
    pub(crate) fn describe(
        &mut self,
        proved: &[Goal],
        report: &mut FunctionReport,
    ) -> Result<(), Failure> {
        if self.options.invariants {
            report.loops = self.loop_reports(proved)?;
        }
        if self.options.value_types {
            report.value_types = self.value_types()?;
        }
        Ok(())
    }

    fn typing(&self) -> &Typing<'p> {
        &self.walker.typing
    }

    fn terms(&self) -> &Terms {
        &self.prover.ledger.terms
    }

    fn terms_mut(&mut self) -> &mut Terms {
        &mut self.prover.ledger.terms
    }

    /// A value, with the path just after its definition.
    fn defined(&self, value: ValueId) -> Option<&(Val<'p>, PathId)> {
        self.walker.record.values.get(value.index())?.as_ref()
    }

    fn origin_of(&self, value: ValueId) -> Origin {
        let Some(Analysed { function, body, .. }) = self.analysed else {
            return Origin::default();
        };
        let parameter = function.parameters.get(value.index());
        parameter.map_or(body.values[value.index()].origin, |it| it.origin)
    }

    fn layout(&self) -> &Layout<'p> {
        let record = &self.walker.record;
        self.layout
            .get_or_init(|| Layout::new(self.analysed, self.parameters, record, self.terms()))
    }

    fn scene(&self, place: Place) -> Scene<'_, 'e, 'p> {
        Scene {
            explainer: self,
            layout: self.layout(),
            place,
        }
    }

    fn setting(&self, obligation: &Obligation) -> Setting {
        let (at, point) = (self.layout().position(obligation.point), obligation.point);
        Setting {
            path: obligation.goal.path,
            place: Place { at, point },
            given: Vec::new(),
        }
    }

    fn type_text(&mut self, ty: &Ty<'p>, setting: &Setting) -> Result<String, Failure> {
        let written = self.written_type(ty, setting)?;
        Ok(written.map_or_else(|| "_".into(), |it| self.scene(setting.place).type_text(&it)))
    }

    /// Lends the ledger back to the walker for [`Walker::reconsider`].
    fn reconsider<T>(&mut self, build: impl FnOnce(&mut Walker<'p>) -> T) -> (T, Vec<Term>) {
        std::mem::swap(self.prover.ledger, &mut self.walker.ledger);
        let built = self.walker.reconsider(build);
        std::mem::swap(self.prover.ledger, &mut self.walker.ledger);
        built
    }
}

/// Adds a label, unless the host has given no place for it.
fn with_label(diagnostic: Diagnostic, origin: Origin, text: &str) -> Diagnostic {
    if origin == Origin::default() {
        diagnostic
    } else {
        diagnostic.with_label(origin, text)
    }
}

fn type_parameter(typing: &Typing, index: u32) -> String {
    let parameter = typing.parameters.get(index as usize);
    parameter.map_or("_", |parameter| parameter.name).into()
}

/// The names in a type that mentions no value.
struct TypeParameters<'t, 'p>(&'t Typing<'p>);

impl Names for TypeParameters<'_, '_> {
    fn value(&self, _: ValueId) -> String {
        "…".into()
    }

    fn type_parameter(&self, index: u32) -> String {
        type_parameter(self.0, index)
    }
}

/// A type without the refinements that mention values.
pub(crate) fn shape<'p>(typing: &Typing<'p>, ty: &Ty<'p>) -> String {
    let written = Reifier::approximate(|_| None).ty(ty);
    written.map_or_else(
        || "_".into(),
        |ty| display_type(typing.index.program, &ty, &TypeParameters(typing)),
    )
}

/// The error for a call of a method that its receiver does not have.
pub(crate) fn unknown_method<'p>(
    typing: &Typing<'p>,
    receiver: &Ty<'p>,
    name: &str,
    origin: Origin,
) -> Diagnostic {
    const MOST_LISTED: usize = 8;
    let mut message = format!("`{}` has no method `{name}`", shape(typing, receiver));
    let heads = typing.heads(receiver).concat().into_iter();
    let mut members: Vec<_> = heads
        .flat_map(|it| typing.index.hierarchy.member_names(it))
        .collect();
    members.sort_unstable();
    members.dedup();
    let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let is_near = |other: &&&str| {
        distance(other) <= name.len().max(3) / 3 || (name.len() >= 3 && other.starts_with(name))
    };
    let nearest = members.iter().filter(is_near).min_by_key(|it| distance(it));
    if let Some(nearest) = nearest {
        message += &format!("; did you mean `{nearest}`?");
    } else if let Some(call) = function_call(typing, receiver, name) {
        message += &format!("; did you mean the function `{call}`?");
    }
    let mut diagnostic = Diagnostic::new(&codes::UNKNOWN_METHOD, origin, message);
    if nearest.is_none() && (1..=MOST_LISTED).contains(&members.len()) {
        let members: Vec<_> = members.iter().map(|it| format!("`{it}`")).collect();
        diagnostic.notes.push(format!(
            "its methods include {}",
            case::listed(&members, "and")
        ));
    }
    diagnostic
}

/// `length(s)`, if a function of this name takes the receiver first.
fn function_call<'p>(typing: &Typing<'p>, receiver: &Ty<'p>, name: &str) -> Option<String> {
    let heads = typing.heads(receiver).concat();
    let takes_receiver = |mut ty: &Type| {
        while let Type::Refined(base, _) = ty {
            ty = base;
        }
        match *ty {
            Type::Primitive(primitive) => typing.kinds(receiver).admits(primitive.into()),
            Type::Range { .. } => typing.kinds(receiver).admits(Kind::Int),
            Type::Declared { id, .. } => {
                (heads.iter()).any(|&it| typing.index.hierarchy.extends(it, id))
            }
            _ => true,
        }
    };
    let function = typing.index.program.functions.iter().find(|it| {
        let first = it.parameters.first();
        it.owner.is_none() && &*it.name == name && first.is_some_and(|it| takes_receiver(&it.ty))
    })?;
    let parameters: Vec<_> = function.parameters.iter().map(|it| &*it.name).collect();
    Some(format!("{name}({})", parameters.join(", ")))
}

pub(crate) fn count_mismatch(callee: &str, what: &str, expected: usize, found: usize) -> String {
    let callee = if callee.contains(' ') {
        callee.into()
    } else {
        format!("`{callee}`")
    };
    let plural = if expected == 1 { "" } else { "s" };
    format!("{callee} takes {expected} {what}{plural}, but is given {found}")
}
