//! Which values are in scope at each point of a body, and which of them each variable holds.

use ircorne::{BlockId, InstructionKind, Operation, ValueId};
use ranger_smt::{Term, Terms};
use rustc_hash::FxHashMap;

use crate::walk::{Analysed, Point, Record};

/// A point of the body. Points are numbered in the order of the source.
pub(super) type Position = u32;

/// How many values without a name are remembered for one term.
const NAMELESS_HOLDERS: usize = 8;

/// Values in the order of their definitions.
type Values<K> = FxHashMap<K, Vec<ValueId>>;

pub(super) struct Layout<'p> {
    analysed: Option<Analysed<'p>>,
    names: Vec<Option<&'p str>>,
    /// Where each value is in scope.
    scopes: Vec<std::ops::Range<Position>>,
    /// For each block, the position of each instruction and of the exit.
    points: Vec<Vec<Position>>,
    /// For each branch, the condition that picks it and the first branch of its conditional.
    branches: FxHashMap<BlockId, (ValueId, BlockId)>,
    /// Where the body of each closure lies.
    closures: Vec<std::ops::Range<Position>>,
    /// What is assigned to each name.
    assignments: Values<&'p str>,
    /// The assignments that copy each root.
    copies: Values<ValueId>,
    payloads: Values<Term>,
    tags: Values<Term>,
    /// Every value but those that only read a variable.
    definitions: Vec<ValueId>,
    after_parameters: Position,
    now: Position,
}

impl<'p> Layout<'p> {
    pub(super) fn new(
        analysed: Option<Analysed<'p>>,
        parameters: &[&'p str],
        record: &Record<'p>,
        terms: &Terms,
    ) -> Self {
        let values = analysed.map_or(&[][..], |it| &it.body.values);
        let locals = values.iter().skip(parameters.len());
        let mut names: Vec<_> = parameters.iter().copied().map(Some).collect();
        names.extend(locals.map(|value| value.name.as_deref()));
        let mut layout = Self {
            analysed,
            scopes: vec![0..0; names.len()],
            names,
            points: vec![Vec::new(); analysed.map_or(0, |it| it.body.blocks.len())],
            branches: FxHashMap::default(),
            closures: Vec::new(),
            assignments: Values::default(),
            copies: Values::default(),
            payloads: Values::default(),
            tags: Values::default(),
            definitions: Vec::new(),
            after_parameters: parameters.len() as Position,
            now: 0,
        };
        let mut open = Vec::new();
        for parameter in 0..parameters.len() {
            layout.define([ValueId::new(parameter)], &mut open);
        }
        if let Some(analysed) = analysed {
            layout.block(analysed, analysed.body.entry, &mut open);
        }
        layout.index_terms(record, terms);
        layout
    }

    fn define(&mut self, values: impl IntoIterator<Item = ValueId>, open: &mut Vec<ValueId>) {
        self.now += 1;
        for value in values {
            self.scopes[value.index()] = self.now..Position::MAX;
            open.push(value);
            if self.is_read(value) {
                continue;
            }
            self.definitions.push(value);
            if let Some(name) = self.name(value) {
                self.assignments.entry(name).or_default().push(value);
                self.copies.entry(self.root(value)).or_default().push(value);
            }
        }
    }

    fn is_read(&self, value: ValueId) -> bool {
        matches!(self.operation(value), Some(&Operation::Copy(source))
            if self.name(source) == self.name(value))
    }

    fn block(&mut self, analysed: Analysed<'p>, id: BlockId, open: &mut Vec<ValueId>) {
        for instruction in &analysed.body.blocks[id.index()].instructions {
            self.points[id.index()].push(self.now);
            match &instruction.kind {
                InstructionKind::Define(value, operation) => {
                    if let Operation::Closure(closure) = operation {
                        let parameters = closure.parameters.iter().map(|it| it.value);
                        let start = self.now + 1;
                        self.nested(analysed, closure.body, parameters);
                        self.closures.push(start..self.now);
                    }
                    self.define([*value], open);
                }
                InstructionKind::If(branch) => {
                    for block in instruction.kind.blocks() {
                        let conditional = (branch.condition, branch.then_block);
                        self.branches.insert(block, conditional);
                        self.nested(analysed, block, []);
                    }
                    self.define(branch.merged.iter().copied(), open);
                }
                InstructionKind::Loop(repeat) => {
                    self.define(repeat.variables.iter().map(|it| it.value), open);
                    self.block(analysed, repeat.head, open);
                    self.nested(analysed, repeat.body, []);
                    self.define(repeat.exits.iter().map(|it| it.value), open);
                }
                _ => {}
            }
        }
        self.points[id.index()].push(self.now);
    }

    fn nested(
        &mut self,
        analysed: Analysed<'p>,
        id: BlockId,
        parameters: impl IntoIterator<Item = ValueId>,
    ) {
        let mut open = Vec::new();
        self.define(parameters, &mut open);
        self.block(analysed, id, &mut open);
        self.now += 1;
        for value in open {
            self.scopes[value.index()].end = self.now;
        }
    }

    fn index_terms(&mut self, record: &Record<'p>, terms: &Terms) {
        for &id in &self.definitions {
            let Some(Some((value, _))) = record.values.get(id.index()) else {
                continue;
            };
            let parts = [
                (&mut self.payloads, value.payload),
                (&mut self.tags, value.tag),
            ];
            for (holders, term) in parts {
                if terms.as_int(term).is_none() && term != Term::TRUE && term != Term::FALSE {
                    let known = holders.entry(term).or_default();
                    if self.names[id.index()].is_some() || known.len() < NAMELESS_HOLDERS {
                        known.push(id);
                    }
                }
            }
        }
    }

    /// The position of a point of the body, or else that of the end of the signature.
    pub(super) fn position(&self, point: Option<Point>) -> Position {
        let found = point.and_then(|it| self.points[it.block.index()].get(it.instruction));
        found.copied().unwrap_or(self.after_parameters)
    }

    /// The position before the first instruction of a block.
    pub(super) fn start_of(&self, block: BlockId) -> Position {
        self.points[block.index()].first().copied().unwrap_or(0)
    }

    /// The position just after the definition of a value.
    pub(super) fn definition(&self, value: ValueId) -> Position {
        self.scopes.get(value.index()).map_or(0, |it| it.start)
    }

    pub(super) fn is_in_scope(&self, value: ValueId, at: Position) -> bool {
        let scope = self.scopes.get(value.index());
        scope.is_some_and(|scope| scope.contains(&at))
    }

    pub(super) fn is_in_closure(&self, at: Position) -> bool {
        self.closures.iter().any(|it| it.contains(&at))
    }

    pub(super) fn name(&self, value: ValueId) -> Option<&'p str> {
        *self.names.get(value.index())?
    }

    pub(super) fn operation(&self, value: ValueId) -> Option<&'p Operation> {
        self.analysed?.flat.definition(value)
    }

    pub(super) fn root(&self, value: ValueId) -> ValueId {
        self.analysed.map_or(value, |it| it.flat.root(value))
    }

    /// The condition of the conditional whose two branches these are, if they are.
    pub(super) fn condition_between(&self, one: BlockId, other: BlockId) -> Option<ValueId> {
        let conditional = self.branches.get(&one)?;
        (one != other && self.branches.get(&other) == Some(conditional)).then_some(conditional.0)
    }

    /// How often the variable that held a value has been assigned since.
    pub(super) fn age(&self, value: ValueId, at: Position) -> Option<usize> {
        let assignments = self.assignments.get(self.name(value)?)?;
        let before = assignments.partition_point(|&it| self.definition(it) <= at);
        let latest_first = assignments[..before].iter().rev();
        latest_first
            .filter(|&&it| self.is_in_scope(it, at))
            .position(|&it| self.root(it) == self.root(value))
    }

    /// Whether the name of a value still stands for it.
    pub(super) fn is_current(&self, value: ValueId, at: Position) -> bool {
        self.age(value, at) == Some(0)
    }

    pub(super) fn is_assigned_once(&self, value: ValueId) -> bool {
        let assignments = self.name(value).and_then(|it| self.assignments.get(it));
        assignments.is_some_and(|it| it.len() == 1)
    }

    /// The assignments in scope of what `value` is a copy of.
    pub(super) fn copies(&self, value: ValueId, at: Position) -> impl Iterator<Item = ValueId> {
        let copies = self.copies.get(&self.root(value)).into_iter().flatten();
        copies.copied().filter(move |&it| self.is_in_scope(it, at))
    }

    /// The value to mention for a payload.
    pub(super) fn holder(&self, payload: Term, at: Position) -> Option<ValueId> {
        self.best(self.payloads.get(&payload)?, at)
    }

    /// The value to mention for a tag.
    pub(super) fn tag_holder(&self, tag: Term, at: Position) -> Option<ValueId> {
        self.best(self.tags.get(&tag)?, at)
    }

    fn best(&self, holders: &[ValueId], at: Position) -> Option<ValueId> {
        let in_scope = || holders.iter().filter(|&&it| self.is_in_scope(it, at));
        let current = in_scope().find(|&&it| self.is_current(it, at));
        (current.or_else(|| in_scope().next()).or(holders.first())).copied()
    }
}
