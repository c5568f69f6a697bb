//! Results of the checker that outlive edits.
//!
//! A function is checked against signatures, so its result stands until its own text changes or
//! something that it mentions does, directly or through other signatures and types.

use std::cell::OnceCell;

use ircorne::{BlockId, Diagnostic, FunctionId, Origin, ValueId};
use ranger_check::{FunctionReport, Report};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::{Unit, UnitOutline, affected, interfaces, keys, units};
use super::outline::{Key, Outline};
use crate::compilation::Compilation;
use crate::finding::Finding;
use crate::render::conjunction;

/// What was inferred about a function, in a form that holds no origin and no declaration's id.
pub(super) struct Inferred {
    /// The type of each value.
    pub(super) types: Vec<Option<String>>,
    /// The invariant of each loop that has one, by its head.
    pub(super) invariants: FxHashMap<BlockId, String>,
}

impl Inferred {
    pub(super) fn new(report: &FunctionReport, values: usize) -> Self {
        let text = |index| Some(report.type_of(ValueId::new(index))?.text.clone());
        let invariants = report
            .loops
            .iter()
            .filter_map(|found| Some((found.head, conjunction(found)?)));
        Self {
            types: (0..values).map(text).collect(),
            invariants: invariants.collect(),
        }
    }
}

/// An origin, as a position in an outline.
#[derive(Clone, Copy)]
enum Anchor {
    /// In the interface of this declaration.
    Interface(Key, usize),
    /// In the unit that was checked.
    Own(usize),
    /// In no outline: good for this version of the program only.
    Loose(Origin),
}

/// Diagnostics, with an anchor for each of their origins in the order of [`origins_mut`].
struct Entry {
    diagnostics: Vec<Diagnostic>,
    anchors: Vec<Anchor>,
}

/// The diagnostics of one program, as far as they are known for its current version.
#[derive(Default)]
pub(super) struct Cache {
    /// What users of each declaration can depend on.
    interfaces: FxHashMap<Key, Outline>,
    anchors: OnceCell<FxHashMap<Origin, Anchor>>,
    units: Vec<UnitOutline>,
    function_keys: Vec<Key>,
    entries: FxHashMap<Key, Entry>,
    inferred: FxHashMap<Key, Inferred>,
}

impl Cache {
    /// Moves on to a new version of the program, and forgets what the change can affect.
    pub(super) fn update(&mut self, compilation: &Compilation) {
        let keys = keys(compilation);
        let interfaces = interfaces(compilation.program(), &keys);
        let affected = affected(&self.interfaces, &interfaces);
        let old: FxHashMap<_, _> = self
            .units
            .iter()
            .map(|unit| (unit.key, unit.outline.hash))
            .collect();
        self.units = units(compilation, &keys);
        let stands = |UnitOutline { key, outline, .. }: &&UnitOutline| {
            old.get(key) == Some(&outline.hash)
                && !outline.mentions.iter().any(|key| affected.contains(key))
        };
        let standing: FxHashSet<_> = self
            .units
            .iter()
            .filter(stands)
            .map(|unit| unit.key)
            .collect();
        self.inferred.retain(|key, _| standing.contains(key));
        self.entries.retain(|key, entry| {
            standing.contains(key)
                && entry
                    .anchors
                    .iter()
                    .all(|anchor| anchor.survives(&affected))
        });
        self.function_keys = keys.functions;
        self.interfaces = interfaces;
        self.anchors.take();
    }

    /// What has to be checked.
    pub(super) fn missing(&self) -> impl Iterator<Item = Unit> {
        let is_missing = |unit: &&UnitOutline| !self.entries.contains_key(&unit.key);
        self.units.iter().filter(is_missing).map(|unit| unit.unit)
    }

    /// Keeps the results of a finished check of `checked`, which are in the order of
    /// [`Self::missing`].
    pub(super) fn store(&mut self, checked: &[Unit], report: &Report) {
        let mut checked = checked.iter().peekable();
        for unit in &self.units {
            let diagnostics = match checked.next_if_eq(&&unit.unit) {
                Some(Unit::Declarations) => Some(&report.declarations),
                Some(Unit::Function(id)) => report.function(*id).map(|found| &found.diagnostics),
                None => continue,
            };
            let mut diagnostics = diagnostics.cloned().unwrap_or_default();
            let anchors =
                origins_mut(&mut diagnostics).map(|origin| self.anchor(*origin, &unit.outline));
            let entry = Entry {
                anchors: anchors.collect(),
                diagnostics,
            };
            self.entries.insert(unit.key, entry);
        }
    }

    /// The known diagnostics, at their places in the current version.
    pub(super) fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for UnitOutline { unit, key, outline } in &self.units {
            let Some(entry) = self.entries.get(key) else {
                continue;
            };
            let mut diagnostics = entry.diagnostics.clone();
            for (origin, anchor) in origins_mut(&mut diagnostics).zip(&entry.anchors) {
                *origin = match *anchor {
                    Anchor::Interface(key, index) => self.interfaces[&key].origins[index],
                    Anchor::Own(index) => outline.origins[index],
                    Anchor::Loose(origin) => origin,
                };
            }
            findings.extend(
                diagnostics
                    .into_iter()
                    .map(|found| Finding::new(found, unit.function())),
            );
        }
        findings
    }

    pub(super) fn inferred(&self, function: FunctionId) -> Option<&Inferred> {
        self.inferred.get(&self.function_keys[function.index()])
    }

    pub(super) fn store_inferred(&mut self, function: FunctionId, inferred: Inferred) {
        self.inferred
            .insert(self.function_keys[function.index()], inferred);
    }

    fn anchor(&self, origin: Origin, own: &Outline) -> Anchor {
        if let Some(index) = own.origins.iter().position(|&own| own == origin) {
            return Anchor::Own(index);
        }
        let anchors = self.anchors.get_or_init(|| {
            let anchors = self.interfaces.iter().flat_map(|(&key, outline)| {
                let origins = outline.origins.iter().enumerate();
                origins.map(move |(index, &origin)| (origin, Anchor::Interface(key, index)))
            });
            anchors.collect()
        });
        anchors
            .get(&origin)
            .copied()
            .unwrap_or(Anchor::Loose(origin))
    }
}

impl Anchor {
    fn survives(&self, affected: &FxHashSet<Key>) -> bool {
        match self {
            Self::Interface(key, _) => !affected.contains(key),
            Self::Own(_) => true,
            Self::Loose(origin) => *origin == Origin::default(),
        }
    }
}

pub(super) fn origins_mut(diagnostics: &mut [Diagnostic]) -> impl Iterator<Item = &mut Origin> {
    diagnostics.iter_mut().flat_map(|found| {
        let labels = found.labels.iter_mut().map(|label| &mut label.origin);
        let suggestions = found.suggestions.iter_mut().map(|fix| &mut fix.origin);
        std::iter::once(&mut found.origin)
            .chain(labels)
            .chain(suggestions)
    })
}
