//! What a host does with an interpreter: make values, call functions and look at the results.

use std::fmt;
use std::io::Write;

use super::calls::{Dispatch, Target};
use super::heap::{Heap, Shape};
use super::{Interpreter, Limit, LoopVisit, Options, Reason, Run, RuntimeChecks, Stop, Value};
use crate::{FunctionId, Integer, Invalid, Origin, Program, TypeId, TypeKind, validate};

impl<'p> Interpreter<'p> {
    /// An interpreter for a program. Until it is [given a writer](Self::write_to), what the
    /// program prints is dropped.
    ///
    /// # Errors
    ///
    /// If the program is not [valid](validate).
    pub fn new(
        program: &'p Program,
        checks: &'p RuntimeChecks,
        options: Options,
    ) -> Result<Self, Vec<Invalid>> {
        validate(program)?;
        Ok(Self {
            program,
            checks,
            options,
            output: None,
            observer: None,
            heap: Heap::default(),
            dispatch: Dispatch::new(program),
            sites: Default::default(),
            objects: Default::default(),
            origin: Origin::default(),
            steps_left: 0,
            open_calls: 0,
            nesting: 0,
            in_type: false,
            loop_entries: 0,
            skipped_checks: 0,
        })
    }

    /// Sends what the program prints to `output`.
    pub fn write_to(&mut self, output: &'p mut dyn Write) -> &mut Self {
        self.output = Some(output);
        self
    }

    /// Calls `observer` each time that the head of a loop starts.
    pub fn observe_loops(&mut self, observer: impl FnMut(LoopVisit<'_>) + 'p) -> &mut Self {
        self.observer = Some(Box::new(observer));
        self
    }

    /// Runs a function. A method takes its receiver as the first argument, and is not dispatched.
    ///
    /// # Errors
    ///
    /// Whatever ended the run. Arguments that the signature does not accept give
    /// [`Reason::BadArguments`]. The interpreter stays usable.
    pub fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Result<Value, Stop> {
        let declared = self.program.functions.get(function.index());
        let origin = declared.map(|function| function.origin);
        self.admit(origin, arguments, |run| {
            run.requirements(function, arguments)
        })?;
        self.run(Target::Function(function), arguments.to_vec())
            .map_err(|stop| *stop)
    }

    /// An instance of a class or a record with these fields, or the one instance of an object.
    ///
    /// # Errors
    ///
    /// [`Reason::BadArguments`] if the type is abstract or its fields do not accept the values.
    pub fn instantiate(&mut self, id: TypeId, fields: &[Value]) -> Result<Value, Stop> {
        let declared = self.program.types.get(id.index());
        let declared =
            declared.filter(|ty| !ty.kind.is_abstract() && ty.fields.len() == fields.len());
        self.admit(declared.map(|ty| ty.origin), fields, |run| {
            if declared.is_some_and(|ty| ty.kind == TypeKind::Object) {
                return Ok(run.object(id));
            }
            let instance = run.allocate(Shape::Instance(id), fields.to_vec())?;
            (0..fields.len())
                .try_for_each(|index| run.field_type(id, index, &instance, &fields[index]))?;
            Ok(instance)
        })
    }

    /// An array with these elements. `class` has two fields, the length and the fill.
    ///
    /// # Errors
    ///
    /// As for [`instantiate`](Self::instantiate).
    pub fn array(&mut self, class: TypeId, elements: &[Value]) -> Result<Value, Stop> {
        let fill = elements.first().cloned().unwrap_or_else(|| 0.into());
        let array = self.instantiate(class, &[elements.len().into(), fill])?;
        self.admit(Some(self.origin), elements, |run| {
            let (reference, _) = run.instance(&array)?;
            for (index, element) in elements.iter().enumerate() {
                run.heap
                    .set_element(reference, index.into(), element.clone());
            }
            run.make_room(0)
        })?;
        Ok(array)
    }

    /// The field at `index` of an object, if it has one.
    pub fn field(&self, object: &Value, index: usize) -> Option<Value> {
        self.instance(object).ok()?.0.slots().get(index).cloned()
    }

    /// The element at `index` of an array, if it has one.
    pub fn element(&self, array: &Value, index: impl Into<Integer>) -> Option<Value> {
        let index = Value::Int(index.into());
        let (array, index) = self.position(array, &index).ok()?;
        array.element(index)
    }

    /// How many checks the monitor has skipped, because it could not evaluate them.
    pub fn skipped_checks(&self) -> u64 {
        self.skipped_checks
    }

    /// Starts work for the host on the declaration at `origin`, and tests the host's values.
    fn admit<T>(
        &mut self,
        origin: Option<Origin>,
        values: &[Value],
        test: impl FnOnce(&mut Self) -> Run<T>,
    ) -> Result<T, Stop> {
        self.origin = origin.unwrap_or_default();
        self.steps_left = self.options.steps;
        let is_foreign = |value: &Value| matches!(value, Value::Reference(reference) if !self.heap.owns(reference));
        if origin.is_none() {
            return Err(*self.stop(
                Reason::BadArguments,
                "the program has no declaration that takes these values",
            ));
        }
        if values.iter().any(is_foreign) {
            return Err(*self.stop(
                Reason::BadArguments,
                "a value belongs to another interpreter",
            ));
        }
        test(self).map_err(|mut stop| {
            if stop.reason != Reason::Limit(Limit::Memory) {
                stop.reason = Reason::BadArguments;
            }
            *stop
        })
    }
}

impl fmt::Debug for Interpreter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
