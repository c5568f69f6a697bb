//! The forward walk: applies the typing rules, keeps facts and records obligations.
//!
//! The walk calls no solver. A value is a pair of terms with an unrefined type; its refinements,
//! the path conditions and the smart casts are all facts on the current path. The facts must hold
//! in every real run that reaches the point, which is the whole argument for soundness.

mod calls;
mod casts;
mod closures;
mod control;
mod instructions;
mod loops;
mod membership;
mod mentioned_calls;
mod mentions;
mod merges;
mod objects;
mod obligation;
mod operators;
mod pure_calls;
mod questions;
mod signatures;
mod subtyping;
mod symbols;
mod value;
mod well_formed;

use std::collections::BTreeMap;

use ircorne::{Body, Code, Diagnostic, FieldId, FlatForms, Function, Origin, Type, ValueId};
use ranger_infer::Candidates;
use ranger_smt::{Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use loops::LoopRecord;
pub(crate) use mentions::Scope;
pub(crate) use obligation::{Doomed, Obligation, Point, Role, Subject};
pub(crate) use symbols::{Meaning, Signature, Symbols};
pub(crate) use value::{Part, Val};

use crate::index::address;
use crate::shapes::{Shapes, Site};
use crate::solve::{Ledger, PathId};
use crate::types::{Env, Gap, Refinement, Ty, Typing};
use crate::{Overflow, RuntimeCheck, codes};

/// A function body, with what the earlier phases found out about it.
#[derive(Clone, Copy)]
pub(crate) struct Analysed<'p> {
    pub(crate) function: &'p Function,
    pub(crate) body: &'p Body,
    pub(crate) flat: &'p FlatForms<'p>,
    pub(crate) candidates: &'p Candidates<'p>,
    pub(crate) shapes: &'p Shapes,
}

/// How the results of pure calls that allocate are treated; see [`crate::index::Effects`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Twins {
    /// Whether each such call gives a new value.
    pub(crate) kept_apart: bool,
    were_merged: bool,
    may_be_compared: bool,
}

impl Twins {
    /// Whether the walk must be redone with the twins kept apart.
    pub(crate) fn were_confused(self) -> bool {
        self.were_merged && self.may_be_compared
    }
}

/// What a walk leaves for solving and reporting.
pub(crate) struct Record<'p> {
    pub(crate) obligations: Vec<Obligation<'p>>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Diagnostics that are likely to follow from another error, and are shown only without one.
    pub(crate) afterthoughts: Vec<Diagnostic>,
    /// Each value that the walk defined, with the path just after its definition.
    pub(crate) values: Vec<Option<(Val<'p>, PathId)>>,
    pub(crate) symbols: Symbols<'p>,
    pub(crate) loops: Vec<LoopRecord>,
    pub(crate) casts: Vec<RuntimeCheck>,
    /// Each edge into the site of an inferred refinement, with the operation that it comes from.
    pub(crate) stores: Vec<(usize, Origin)>,
    /// Whether a requirement was waived for a faulty type, perhaps that of another declaration.
    pub(crate) has_waived: bool,
}

pub(crate) struct Walker<'p> {
    pub(crate) typing: Typing<'p>,
    pub(crate) ledger: Ledger,
    pub(crate) record: Record<'p>,
    pub(crate) twins: Twins,
    pub(crate) env: Env<'p>,
    analysed: Option<Analysed<'p>>,
    overflow: Option<Overflow>,
    /// The instruction or the part of a declaration that is being checked.
    pub(crate) origin: Origin,
    /// The requirements that an earlier walk found never to hold. Assuming one would hide errors.
    pub(crate) doomed: Vec<Doomed>,
    /// The receiver, on which private methods can be called.
    this: Option<Term>,
    /// The instruction that is being checked.
    point: Option<Point>,
    frame: control::Frame<'p>,
    /// What is supposed on top of the path, inside a subtyping check or a predicate.
    hypotheses: Vec<Term>,
    /// The arguments of the calls that types mention.
    slots: Vec<Val<'p>>,
    /// How many signatures deep the facts about mentioned calls are being worked out.
    mention_depth: usize,
    /// Whether subtyping is only asked about, so that it may not constrain an inferred predicate.
    is_only_asking: bool,
    /// Whether the type that is being checked is the target of a `!!`, whose calls are really made.
    is_in_run_time_test: bool,
    /// What the variables that only name a term stand for.
    definitions: BTreeMap<Term, Term>,
    spreads: FxHashMap<Term, merges::Spread>,
    /// The immutable fields of the objects that this body creates, by the term that reads them.
    known_fields: FxHashMap<Term, (Term, Term)>,
    /// The fields that have their types, though their object is still under construction.
    checked_fields: FxHashSet<(Term, FieldId)>,
    summaries: FxHashMap<Term, closures::Summary>,
    /// The site of each refinement that is left to inference, by the address of its type.
    holes: FxHashMap<usize, usize>,
    /// Whether the result type of an abstract method is believed of a call that is only mentioned.
    pub(crate) trusts_overrides: bool,
    /// The values that an annotation gives a wider type than their own.
    annotated: FxHashSet<ValueId>,
}

impl<'p> Walker<'p> {
    pub(crate) fn new(
        typing: Typing<'p>,
        analysed: Option<Analysed<'p>>,
        overflow: Option<Overflow>,
    ) -> Self {
        Self {
            env: typing.local_env(),
            typing,
            ledger: Ledger::new(),
            record: Record {
                obligations: Vec::new(),
                diagnostics: Vec::new(),
                afterthoughts: Vec::new(),
                values: vec![None; analysed.map_or(0, |it| it.body.values.len())],
                symbols: Symbols::default(),
                loops: Vec::new(),
                casts: Vec::new(),
                stores: Vec::new(),
                has_waived: false,
            },
            twins: Twins::default(),
            analysed,
            overflow,
            origin: Origin::default(),
            this: None,
            point: None,
            doomed: Vec::new(),
            frame: control::Frame::new(Ty::Unit, false),
            hypotheses: Vec::new(),
            slots: Vec::new(),
            mention_depth: 0,
            is_only_asking: false,
            is_in_run_time_test: false,
            definitions: BTreeMap::new(),
            spreads: FxHashMap::default(),
            known_fields: FxHashMap::default(),
            checked_fields: FxHashSet::default(),
            summaries: FxHashMap::default(),
            holes: FxHashMap::default(),
            trusts_overrides: true,
            annotated: FxHashSet::default(),
        }
    }

    pub(crate) fn error(&mut self, code: &'static Code, message: impl Into<String>) {
        self.record
            .diagnostics
            .push(Diagnostic::new(code, self.origin, message));
    }

    /// Rule **assignment**: the value keeps its terms, and with them every fact about them.
    pub(crate) fn define(&mut self, id: ValueId, mut value: Val<'p>) {
        if value.ty.is_too_large() {
            self.typing.exhaust();
            value.ty = Ty::Error;
        }
        value.payload = self.keep_small(value.payload);
        if self.record.values.len() <= id.index() {
            self.record.values.resize(id.index() + 1, None);
        }
        self.record.values[id.index()] = Some((value, self.ledger.paths.here()));
    }

    /// Rule **var**. Valid IR defines a value before it is used.
    pub(crate) fn value(&mut self, id: ValueId) -> Val<'p> {
        match self.record.values.get(id.index()) {
            Some(Some((value, _))) => value.clone(),
            _ => self.unconstrained(&Ty::TOP),
        }
    }

    /// The value that this one is a copy of.
    fn root(&self, id: ValueId) -> ValueId {
        self.analysed.map_or(id, |analysed| analysed.flat.root(id))
    }

    /// Reads a type of the body, or one that shape inference proposes.
    fn local_type(&mut self, ty: &'p Type) -> Ty<'p> {
        let shapes = self.analysed.map(|analysed| analysed.shapes);
        let (typing, env, ledger) = (&self.typing, &self.env, &mut self.ledger);
        // A type is read once to check it and once to use it, and both must mean the same.
        let holes = &mut self.holes;
        let mut refine = |gap| match gap {
            Gap::Refinement(hole, base) => {
                let site = holes.entry(address(hole));
                let site = site.or_insert_with(|| membership::element_site(ledger));
                base.refined(Refinement::Inferred(*site))
            }
            Gap::Argument(..) => Ty::Error,
        };
        typing.lower_filling(ty, env, &mut |gap| match gap {
            Gap::Argument(site, position) => {
                let proposal =
                    shapes.and_then(|it| it.types.get(&Site::Omitted(address(site), position)));
                proposal.map_or(Ty::Error, |ty| typing.lower_filling(ty, env, &mut refine))
            }
            gap => refine(gap),
        })
    }

    fn proposal(&self, site: Site) -> Option<&'p Type> {
        self.analysed?.shapes.types.get(&site)
    }

    /// The proposed type of a site, which `what` names for the error if there is none.
    fn inferred_type(&mut self, site: Site, what: impl FnOnce() -> String) -> Ty<'p> {
        let Some(ty) = self.proposal(site) else {
            let message = format!("cannot infer {}", what());
            self.record.afterthoughts.push(Diagnostic::new(
                &codes::CANNOT_INFER,
                self.origin,
                message,
            ));
            return Ty::Error;
        };
        self.local_type(ty)
    }

    /// Runs `work` with one more hypothesis.
    fn supposing<T>(&mut self, hypothesis: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        self.hypotheses.push(hypothesis);
        let result = work(self);
        self.hypotheses.pop();
        result
    }

    /// Whether a formula is plainly among the facts and the hypotheses.
    fn is_known(&self, formula: Term) -> bool {
        let terms = &self.ledger.terms;
        let supposes = |&hypothesis: &Term| match terms.node(hypothesis) {
            Node::And(parts) => parts.contains(&formula),
            _ => hypothesis == formula,
        };
        match terms.node(formula) {
            Node::And(parts) => parts.iter().all(|&part| self.is_known(part)),
            _ => self.ledger.paths.holds(formula) || self.hypotheses.iter().any(supposes),
        }
    }

    fn hypothesis(&mut self) -> Term {
        self.ledger.terms.all(self.hypotheses.iter().copied())
    }

    /// Adds a fact that holds wherever the current hypotheses do.
    pub(crate) fn learn(&mut self, fact: Term) {
        if fact != Term::TRUE {
            let hypothesis = self.hypothesis();
            let fact = self.ledger.terms.implies(hypothesis, fact);
            self.ledger.assume(fact);
        }
    }
}
