//! One forward pass over a body, repeated until what it learns changes no decision.

use std::rc::Rc;

use indexmap::IndexMap;
use ircorne::{
    BinaryOp, BlockId, Body, Closure, Conditional, Exit, FieldAccess, FieldId, FlatForms, Function,
    InstructionKind, Loop, Operation, Type, UnaryOp, ValueId,
};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Site;
use super::narrowing::Narrowing;
use super::scopes::{Position, Scopes};
use super::unknowns::Unknowns;
use crate::index::{Member, address};
use crate::types::{Env, Gap, Ty, Typing, operand_type, result_of_operator};

/// Each closure whose parameter depends on the result of the one before costs a pass.
const MOST_PASSES: usize = 200;

/// The closure or function that the pass is in.
#[derive(Default)]
pub(super) struct Frame<'p> {
    closure: Option<ValueId>,
    returns_a_value: bool,
    falls_off: bool,
    pub(super) has_effect: bool,
    /// For each enclosing loop, the inputs of its breaks so far.
    loops: Vec<(&'p Loop, Vec<&'p [ValueId]>)>,
}

pub(super) struct Pass<'t, 'p> {
    pub(super) typing: &'t Typing<'p>,
    pub(super) function: &'p Function,
    body: &'p Body,
    pub(super) flat: &'t FlatForms<'p>,
    pub(super) env: Env<'p>,
    pub(super) types: Vec<Ty<'p>>,
    pub(super) unknowns: Unknowns<'t, 'p>,
    pub(super) sites: IndexMap<Site, (u32, Position), FxBuildHasher>,
    pub(super) members: FxHashMap<ValueId, Member>,
    /// The types that calls expect of their arguments, kept only if the body has a `!!`.
    pub(super) expected: Option<FxHashMap<(ValueId, usize), Ty<'p>>>,
    pub(super) casts: Vec<ValueId>,
    pub(super) closure_parameters: FxHashSet<ValueId>,
    pub(super) scopes: Scopes,
    pub(super) narrowing: Narrowing<'p>,
    pub(super) frame: Frame<'p>,
    position: Position,
}

impl<'t, 'p> Pass<'t, 'p> {
    pub(super) fn new(
        typing: &'t Typing<'p>,
        function: &'p Function,
        body: &'p Body,
        flat: &'t FlatForms<'p>,
    ) -> Self {
        let values = (0..body.values.len()).map(ValueId::new);
        let is_cast = |&value: &_| matches!(flat.definition(value), Some(Operation::HybridCast(_)));
        let casts: Vec<_> = values.filter(is_cast).collect();
        Self {
            typing,
            function,
            body,
            flat,
            env: typing.local_env(),
            types: vec![Ty::Nothing; body.values.len()],
            unknowns: Unknowns::new(typing),
            sites: IndexMap::default(),
            members: FxHashMap::default(),
            expected: (!casts.is_empty()).then(FxHashMap::default),
            casts,
            closure_parameters: FxHashSet::default(),
            scopes: Scopes::new(body),
            narrowing: Narrowing::new(function),
            frame: Frame::default(),
            position: 0,
        }
    }

    pub(super) fn run_to_fixpoint(&mut self) {
        for _ in 0..MOST_PASSES {
            self.position = 0;
            self.narrowing.truncate(0);
            for (position, parameter) in self.function.parameters.iter().enumerate() {
                let ty = self.typing.lower(&parameter.ty, &self.env);
                self.define(ValueId::new(position), ty, self.body.entry);
            }
            self.block(self.body.entry, self.body.entry);
            let is_starved =
                !self.unknowns.use_upper_bounds && self.unknowns.has_starved_observation();
            match self.unknowns.take_stale() {
                true => {}
                false if is_starved => self.unknowns.use_upper_bounds = true,
                false => break,
            }
        }
    }

    /// The unknown of a site, which is the same in every pass.
    pub(super) fn unknown(&mut self, site: Site) -> Ty<'p> {
        let fresh = || (self.unknowns.fresh(), self.position);
        Ty::Unknown(self.sites.entry(site).or_insert_with(fresh).0)
    }

    fn define(&mut self, value: ValueId, ty: Ty<'p>, scope: BlockId) {
        if ty.is_too_large() {
            self.typing.exhaust();
        }
        self.types[value.index()] = if self.typing.is_exhausted() {
            Ty::Error
        } else {
            ty.stripped()
        };
        self.scopes.define(value, self.position, scope);
    }

    pub(super) fn observe(&mut self, value: ValueId) -> Ty<'p> {
        self.unknowns.observe(&self.types[value.index()])
    }

    pub(super) fn flow(&mut self, value: ValueId, target: &Ty<'p>) {
        self.unknowns.flow(&self.types[value.index()], target);
    }

    /// Reads a type that is written in the body.
    pub(super) fn annotation(&mut self, ty: &'p Type) -> Ty<'p> {
        let (typing, env) = (self.typing, self.env.clone());
        typing.lower_filling(ty, &env, &mut |gap| {
            let Gap::Argument(site, position) = gap else {
                return Ty::Error;
            };
            let unknown = self.unknown(Site::Omitted(address(site), position));
            let from_values = typing.alias_arguments_from_values(site, &env, &self.types);
            if let Some(Some(argument)) = from_values.get(position) {
                self.unknowns.unify(&unknown, argument);
            }
            unknown
        })
    }

    /// Walks a block whose values stay in scope to the end of `scope`. Returns its `Next` inputs.
    fn block(&mut self, id: BlockId, scope: BlockId) -> Option<&'p [ValueId]> {
        let block = &self.body.blocks[id.index()];
        let mut diverges = false;
        for instruction in &block.instructions {
            self.position += 1;
            self.instruction(&instruction.kind, scope);
            if let InstructionKind::Define(value, _) = instruction.kind {
                diverges |= matches!(self.types[value.index()], Ty::Nothing);
            }
        }
        self.position += 1;
        self.scopes.end_block(id, self.position);
        match (&block.exit, self.frame.loops.last_mut()) {
            (Exit::Next(inputs), _) => return Some(inputs),
            (Exit::Break(inputs), Some((_, breaks))) => breaks.push(inputs),
            (Exit::Continue(inputs), Some(&mut (repeat, _))) => {
                for (variable, &input) in repeat.variables.iter().zip(inputs) {
                    self.flow(input, &self.types[variable.value.index()].clone());
                }
            }
            (Exit::Return(Some(value)), _) => {
                self.frame.returns_a_value = true;
                let result = self.result_type(self.frame.closure);
                self.flow(*value, &result);
            }
            (Exit::Return(None), _) => self.frame.falls_off |= !diverges,
            (Exit::Panic(message), _) => self.flow(*message, &Ty::STRING),
            _ => {}
        }
        None
    }

    pub(super) fn result_type(&mut self, closure: Option<ValueId>) -> Ty<'p> {
        match closure {
            Some(closure) => self.unknown(Site::Result(closure)),
            None => self.typing.lower(&self.function.result, &self.env),
        }
    }

    fn instruction(&mut self, instruction: &'p InstructionKind, scope: BlockId) {
        match instruction {
            InstructionKind::Define(value, operation) => {
                let ty = self.operation(*value, operation);
                let ty = self.narrowed(*value, ty);
                self.define(*value, ty, scope);
            }
            InstructionKind::Ascribe(value, ty) => {
                let ty = self.annotation(ty);
                self.flow(*value, &ty);
            }
            &InstructionKind::WriteField {
                object,
                field,
                value,
            } => {
                let ty = self.field(object, field);
                self.flow(value, &ty);
            }
            &InstructionKind::WriteCell { cell, value } => {
                let content = self.cell_content(cell);
                self.flow(value, &content);
            }
            InstructionKind::Assume(condition) | InstructionKind::Assert(condition) => {
                self.narrowing.assume(*condition, true);
            }
            InstructionKind::If(branch) => self.conditional(branch, scope),
            InstructionKind::Loop(repeat) => self.repeat(repeat, scope),
            _ => {}
        }
    }

    fn operation(&mut self, value: ValueId, operation: &'p Operation) -> Ty<'p> {
        match operation {
            Operation::Constant(constant) => constant.into(),
            Operation::Copy(source) | Operation::HybridCast(source) => {
                self.types[source.index()].clone()
            }
            Operation::Object(id) => self.typing.own_type(*id),
            Operation::Unary(UnaryOp::Not, operand) => {
                self.binary(BinaryOp::And, *operand, *operand)
            }
            Operation::Unary(_, operand) => self.binary(BinaryOp::Subtract, *operand, *operand),
            Operation::Binary(op, left, right) => self.binary(*op, *left, *right),
            Operation::Is(..) => Ty::BOOL,
            Operation::Cast(operand, id) => {
                self.narrowing.assume_instance(*operand, *id);
                let ty = self.observe(*operand);
                Ty::Declared(*id, self.typing.view_or_nothing(&ty, *id))
            }
            Operation::Convert(_, primitive) => Ty::Primitive(*primitive),
            Operation::Call {
                callee,
                type_arguments,
                arguments,
            } => self.call(value, callee, type_arguments, arguments),
            Operation::New {
                id,
                type_arguments,
                arguments,
            } => self.instantiate(value, *id, type_arguments, arguments),
            Operation::ReadField(object, field) => self.field(*object, *field),
            Operation::Closure(closure) => self.closure(value, closure),
            Operation::NewCell { initial, declared } => {
                let content = self.declared_or_unknown(value, declared.as_deref());
                self.flow(*initial, &content);
                Ty::Cell(Rc::new(content))
            }
            Operation::ReadCell(cell) => self.cell_content(*cell),
            _ => Ty::Error,
        }
    }

    /// Turns a `T?` that is known not to be null into a `T`, and a `List[T]` that is known to be
    /// empty into `Nil`. Other narrowing is left to the facts, but after a φ they could not tell
    /// these types from the other inputs.
    fn narrowed(&self, value: ValueId, ty: Ty<'p>) -> Ty<'p> {
        if ty.is_optional_parameter() && self.narrowing.is_not_null(self.flat, value) {
            Ty::union(
                ty.alternatives()
                    .iter()
                    .filter(|it| !matches!(it, Ty::Null))
                    .cloned(),
            )
        } else {
            let tests = || self.narrowing.tests(self.flat, value);
            self.typing.as_less_generic_case(&ty, tests).unwrap_or(ty)
        }
    }

    fn declared_or_unknown(&mut self, value: ValueId, declared: Option<&'p Type>) -> Ty<'p> {
        match declared {
            Some(declared) => self.annotation(declared),
            None => self.unknown(Site::Value(value)),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: ValueId, right: ValueId) -> Ty<'p> {
        if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
            return Ty::BOOL;
        }
        let kinds = [left, right].map(|operand| self.typing.kinds(&self.observe(operand)));
        let operands = operand_type(op, kinds[0], kinds[1]);
        let result = result_of_operator(op, operands);
        // Until an operand is known, the sum could be of numbers or of strings.
        let is_open = kinds.iter().all(|it| it.is_empty()) && !self.unknowns.use_upper_bounds;
        for operand in [left, right] {
            self.flow(operand, &operands.map_or(Ty::TOP, Ty::Primitive));
        }
        if is_open && !result.same(&Ty::BOOL) {
            Ty::Nothing
        } else {
            result
        }
    }

    pub(super) fn field(&mut self, object: ValueId, field: FieldId) -> Ty<'p> {
        let fields = &self.typing.index.declaration(field.owner).fields;
        self.frame.has_effect |= fields[field.index as usize].access == FieldAccess::Mutable;
        let arguments = self.view(object, field.owner);
        self.typing
            .field_type(field, arguments, self.flat.root(object).into())
    }

    pub(super) fn cell_content(&mut self, cell: ValueId) -> Ty<'p> {
        self.frame.has_effect = true;
        match self.observe(cell).alternatives().first() {
            Some(Ty::Cell(content)) => Ty::clone(content),
            _ => Ty::Nothing,
        }
    }

    fn closure(&mut self, value: ValueId, closure: &'p Closure) -> Ty<'p> {
        let result = self.unknown(Site::Result(value));
        let parameters = closure.parameters.iter().map(|parameter| {
            let ty = self.declared_or_unknown(parameter.value, parameter.declared.as_ref());
            self.closure_parameters.insert(parameter.value);
            self.define(parameter.value, ty.clone(), closure.body);
            ty
        });
        let parameters = parameters.collect();
        let inner = Frame {
            closure: Some(value),
            ..Frame::default()
        };
        let outer = std::mem::replace(&mut self.frame, inner);
        let known = self.narrowing.len();
        self.block(closure.body, closure.body);
        self.narrowing.truncate(known);
        let inner = std::mem::replace(&mut self.frame, outer);
        let is_procedure = inner.falls_off && !inner.returns_a_value;
        self.unknowns.flow(
            if is_procedure {
                &Ty::Unit
            } else {
                &Ty::Nothing
            },
            &result,
        );
        Ty::function(closure.pure || !inner.has_effect, parameters, result)
    }

    fn conditional(&mut self, branch: &'p Conditional, scope: BlockId) {
        self.flow(branch.condition, &Ty::BOOL);
        let known = self.narrowing.len();
        let arms = [(branch.then_block, true), (branch.else_block, false)].map(|(block, truth)| {
            self.narrowing.assume(branch.condition, truth);
            let inputs = self.block(block, block);
            let learnt = self.narrowing.split_off(known);
            inputs.map(|inputs| (inputs, learnt))
        });
        let inputs: Vec<_> = arms.iter().flatten().map(|(inputs, _)| *inputs).collect();
        match arms {
            [Some((then, _)), Some((otherwise, _))] => {
                self.narrowing.merged(branch, then, otherwise)
            }
            [Some((inputs, learnt)), None] | [None, Some((inputs, learnt))] => {
                self.narrowing.passed_on(learnt, &branch.merged, inputs);
            }
            [None, None] => {}
        }
        self.merge(branch.merged.iter().copied(), &inputs, scope);
    }

    fn merge(&mut self, phis: impl Iterator<Item = ValueId>, arms: &[&[ValueId]], scope: BlockId) {
        self.position += 1;
        for (position, phi) in phis.enumerate() {
            let inputs = || arms.iter().map(|arm| arm[position]);
            let first = inputs()
                .next()
                .map_or(Ty::Nothing, |it| self.types[it.index()].clone());
            let is_plain = matches!(first, Ty::Primitive(_));
            let ty = if is_plain && inputs().all(|it| self.types[it.index()].same(&first)) {
                first
            } else {
                let unknown = self.unknown(Site::Value(phi));
                inputs().for_each(|input| self.flow(input, &unknown));
                unknown
            };
            self.define(phi, ty, scope);
        }
    }

    fn repeat(&mut self, repeat: &'p Loop, scope: BlockId) {
        for variable in &repeat.variables {
            let ty = self.declared_or_unknown(variable.value, variable.declared.as_ref());
            self.flow(variable.initial, &ty);
            self.define(variable.value, ty, scope);
        }
        self.frame.loops.push((repeat, Vec::new()));
        let condition = self
            .block(repeat.head, scope)
            .and_then(|inputs| inputs.first().copied());
        let known = self.narrowing.len();
        condition.inspect(|&condition| self.narrowing.assume(condition, true));
        self.block(repeat.body, repeat.body);
        self.narrowing.truncate(known);
        let mut arms = self
            .frame
            .loops
            .pop()
            .map_or(Vec::new(), |(_, breaks)| breaks);
        if let Some(condition) = condition.filter(|_| arms.is_empty()) {
            self.narrowing.assume(condition, false);
        }
        let on_finish: Vec<_> = repeat.exits.iter().map(|exit| exit.on_finish).collect();
        arms.push(&on_finish);
        self.merge(repeat.exits.iter().map(|exit| exit.value), &arms, scope);
    }
}
