//! Finds what a call runs, and enters and leaves it.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::captures::Site;
use super::heap::{Reference, Shape};
use super::machine::Frame;
use super::{Fault, Interpreter, Limit, Reason, Run, Value};
use crate::{
    BlockId, Body, Callee, Closure, FieldAccess, FunctionId, Implementation, Intrinsic, Program,
    Type, TypeId,
};

/// What a call runs.
#[derive(Clone)]
pub(super) enum Target<'p> {
    Function(FunctionId),
    /// The accessor of the field at this position.
    Accessor(usize),
    Closure(&'p Closure, Rc<Site<'p>>, Reference),
}

pub(super) enum Entered<'p> {
    Done(Value),
    Running(Frame<'p>),
}

type Lineage = IndexSet<TypeId, FxBuildHasher>;

/// The members of types. What is inherited is added when it is first needed.
pub(super) struct Dispatch<'p> {
    members: FxHashMap<(TypeId, &'p str), Target<'p>>,
    lineages: FxHashMap<TypeId, Rc<Lineage>>,
    arrays: FxHashSet<TypeId>,
}

impl<'p> Dispatch<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut members = FxHashMap::default();
        for (id, function) in program.functions() {
            let is_abstract = matches!(function.implementation, Implementation::Abstract);
            if let Some(owner) = function.owner.filter(|_| !is_abstract) {
                members.insert((owner, &*function.name), Target::Function(id));
            }
        }
        for (owner, ty) in program.types.iter().enumerate() {
            for (index, field) in ty.fields.iter().enumerate() {
                if field.access == FieldAccess::Public {
                    members.insert((TypeId::new(owner), &*field.name), Target::Accessor(index));
                }
            }
        }
        let reads_elements = Implementation::Intrinsic(Intrinsic::ArrayAt);
        let readers = program
            .functions
            .iter()
            .filter(|function| function.implementation == reads_elements);
        let arrays = readers.filter_map(|function| function.owner).collect();
        Self {
            members,
            lineages: FxHashMap::default(),
            arrays,
        }
    }

    pub(super) fn is_array(&self, id: TypeId) -> bool {
        self.arrays.contains(&id)
    }
}

impl<'p> Interpreter<'p> {
    /// A type and all that it extends, the nearest first.
    pub(super) fn lineage(&mut self, id: TypeId) -> Run<Rc<Lineage>> {
        if let Some(known) = self.dispatch.lineages.get(&id) {
            return Ok(known.clone());
        }
        let (mut lineage, mut next) = (Lineage::from_iter([id]), 0);
        while let Some(ty) = lineage
            .get_index(next)
            .map(|id| &self.program.types[id.index()])
        {
            self.spend(ty.supertypes.len() as u64)?;
            lineage.extend(ty.supertypes.iter().map(|supertype| supertype.id));
            next += 1;
        }
        Ok(self
            .dispatch
            .lineages
            .entry(id)
            .or_insert(Rc::new(lineage))
            .clone())
    }

    /// Finds the target of a call, and puts a method's receiver before its arguments.
    pub(super) fn resolve<V>(
        &mut self,
        callee: &'p Callee<V>,
        evaluate: impl FnOnce(&mut Self, &'p V) -> Run<Value>,
        arguments: &mut Vec<Value>,
    ) -> Run<Target<'p>> {
        let target = match callee {
            Callee::Function(id) => Target::Function(*id),
            Callee::Method(receiver, name) => {
                arguments.insert(0, evaluate(self, receiver)?);
                self.method(&arguments[0], name)?
            }
            Callee::Closure(closure) => {
                let value = evaluate(self, closure)?;
                self.closure(&value)
                    .ok_or_else(|| self.unfit(&value, "a closure"))?
            }
        };
        self.check_arity(&target, arguments.len()).map(|()| target)
    }

    pub(super) fn check_arity(&self, target: &Target<'p>, given: usize) -> Run {
        let wanted = match target {
            Target::Function(id) => self
                .program
                .functions
                .get(id.index())
                .map(|function| function.parameters.len()),
            Target::Accessor(_) => Some(1),
            Target::Closure(closure, ..) => Some(closure.parameters.len()),
        };
        if wanted != Some(given) {
            return Err(self.fault(
                Fault::IllTyped,
                format!("the callee does not take {given} argument(s)"),
            ));
        }
        Ok(())
    }

    fn method(&mut self, receiver: &Value, name: &'p str) -> Run<Target<'p>> {
        let (_, id) = self.instance(receiver)?;
        if let Some(known) = self.dispatch.members.get(&(id, name)) {
            return Ok(known.clone());
        }
        let lineage = self.lineage(id)?;
        let members = &mut self.dispatch.members;
        let Some(inherited) = lineage
            .iter()
            .find_map(|owner| members.get(&(*owner, name)))
        else {
            let message = format!("{} has no method `{name}`", self.show(receiver));
            return Err(self.fault(Fault::MissingMethod, message));
        };
        let inherited = inherited.clone();
        members.insert((id, name), inherited.clone());
        Ok(inherited)
    }

    pub(super) fn closure(&self, value: &Value) -> Option<Target<'p>> {
        let Value::Reference(reference) = value else {
            return None;
        };
        let Shape::Closure(function, result) = reference.shape() else {
            return None;
        };
        let site = self.sites.get(&(function, result))?;
        Some(Target::Closure(
            site.closure()?,
            site.clone(),
            reference.clone(),
        ))
    }

    /// Starts a call that has the right number of arguments.
    pub(super) fn enter(&mut self, target: Target<'p>, arguments: Vec<Value>) -> Run<Entered<'p>> {
        match target {
            Target::Function(id) => self.enter_function(id, arguments),
            Target::Accessor(index) => Ok(Entered::Done(
                self.instance(&arguments[0])?.0.slots()[index].clone(),
            )),
            Target::Closure(closure, site, reference) => {
                let mut frame = self.frame(site.function, site.body, closure.body, Vec::new())?;
                for (id, value) in site.captured.iter().zip(reference.slots().iter()) {
                    frame.values.set(id.index(), value.clone());
                }
                for (parameter, value) in closure.parameters.iter().zip(arguments) {
                    frame.values.set(parameter.value.index(), value);
                }
                Ok(Entered::Running(frame))
            }
        }
    }

    fn enter_function(&mut self, id: FunctionId, arguments: Vec<Value>) -> Run<Entered<'p>> {
        let function = &self.program.functions[id.index()];
        let name = &function.name;
        match &function.implementation {
            Implementation::Body(body) => self
                .frame(id, body, body.entry, arguments)
                .map(Entered::Running),
            Implementation::Intrinsic(intrinsic) => {
                let result = self.intrinsic(*intrinsic, &arguments)?;
                self.result(id, &arguments, Some(result)).map(Entered::Done)
            }
            Implementation::Abstract => {
                Err(self.fault(Fault::MissingMethod, format!("`{name}` has no body")))
            }
            Implementation::External => Err(self.stop(
                Reason::External,
                format!("`{name}` is external, so it cannot be run"),
            )),
        }
    }

    fn frame(
        &mut self,
        id: FunctionId,
        body: &'p Body,
        entry: BlockId,
        mut values: Vec<Value>,
    ) -> Run<Frame<'p>> {
        if self.open_calls >= self.options.depth {
            return Err(self.limit(Limit::Depth));
        }
        self.open_calls += 1;
        self.make_room(body.values.len() * size_of::<Value>())?;
        values.resize(body.values.len(), Value::Unit);
        Ok(Frame::new(id, body, entry, self.heap.slots(values)))
    }

    /// Ends a call, and gives its result.
    pub(super) fn leave(&mut self, frame: &Frame<'p>, returned: Option<Value>) -> Run<Value> {
        self.open_calls -= 1;
        if frame.is_closure {
            return Ok(returned.unwrap_or_default());
        }
        self.result(frame.function, &frame.values, returned)
    }

    fn result(&mut self, id: FunctionId, values: &[Value], returned: Option<Value>) -> Run<Value> {
        let function = &self.program.functions[id.index()];
        let mut declared = &function.result;
        while let Type::Alias { id, .. } = declared {
            declared = &self.program.aliases[id.index()].ty;
        }
        if matches!(declared, Type::Unit) {
            return Ok(Value::Unit);
        }
        let missing = || {
            self.fault(
                Fault::MissingReturn,
                format!("`{}` ends without a result", function.name),
            )
        };
        let result = returned.ok_or_else(missing)?;
        self.monitor(|run| run.result_type(id, values, &result))
            .map(|()| result)
    }
}
