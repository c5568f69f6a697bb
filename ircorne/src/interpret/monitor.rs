//! Asserts declared types and supplied invariants.

use super::calls::Target;
use super::heap::{Reference, Shape};
use super::machine::Frame;
use super::membership::Scope;
use super::{Fault, Interpreter, Reason, Run, Value};
use crate::{
    Expr, FunctionId, FunctionNames, Loop, Names, Type, TypeDecl, TypeId, ValueId, display_expr,
    display_type,
};

/// The names in the type of a field.
struct FieldNames<'p>(&'p TypeDecl);

impl Names for FieldNames<'_> {
    fn value(&self, _: ValueId) -> String {
        "this".into()
    }

    fn type_parameter(&self, index: u32) -> String {
        let parameter = self.0.type_parameters.get(index as usize);
        parameter.map_or("_", |parameter| &parameter.name).into()
    }
}

impl<'p> Interpreter<'p> {
    fn is_watching(&self) -> bool {
        self.options.monitor && !self.in_type
    }

    /// Runs a check if the monitor is on. One that ends in anything but a fault is skipped.
    #[inline]
    pub(super) fn monitor(&mut self, check: impl FnOnce(&mut Self) -> Run) -> Run {
        if !self.is_watching() {
            return Ok(());
        }
        let held_back = self.steps_left.saturating_sub(self.options.steps_per_check);
        self.steps_left -= held_back;
        let outcome = check(self);
        self.steps_left += held_back;
        match outcome {
            Err(stop) if !stop.is_fault() => self.skipped_checks += 1,
            outcome => return outcome,
        }
        Ok(())
    }

    fn names(&self, function: FunctionId) -> FunctionNames<'p> {
        FunctionNames::new(self.program, &self.program.functions[function.index()])
    }

    fn demand(
        &mut self,
        value: &Value,
        ty: &'p Type,
        scope: Scope<'_, 'p>,
        names: &dyn Names,
        fault: Fault,
    ) -> Run {
        if self.has_type(value, ty, scope)? {
            return Ok(());
        }
        let wanted = display_type(self.program, ty, names);
        Err(self.fault(
            fault,
            format!("{} is not of type `{wanted}`", self.show(value)),
        ))
    }

    fn demand_that(
        &mut self,
        condition: &'p Expr,
        values: &[Value],
        function: FunctionId,
        fault: Fault,
    ) -> Run {
        if self.holds(condition, &Scope::of(values))? {
            return Ok(());
        }
        let condition = display_expr(self.program, condition, &self.names(function));
        Err(self.fault(fault, format!("`{condition}` is false")))
    }

    pub(super) fn target_requirements(&mut self, target: &Target<'p>, arguments: &[Value]) -> Run {
        match target {
            Target::Function(id) => self.requirements(*id, arguments),
            Target::Accessor(_) => Ok(()),
            Target::Closure(closure, site, reference) => {
                let (captured, names) = (reference.slots(), self.names(site.function));
                let scope = Scope::captured(&site.captured, &captured);
                for (parameter, argument) in closure.parameters.iter().zip(arguments) {
                    if let Some(ty) = &parameter.declared {
                        self.demand(argument, ty, scope, &names, Fault::BrokenRequirement)?;
                    }
                }
                Ok(())
            }
        }
    }

    pub(super) fn requirements(&mut self, id: FunctionId, arguments: &[Value]) -> Run {
        self.check_arity(&Target::Function(id), arguments.len())?;
        let (function, names) = (&self.program.functions[id.index()], self.names(id));
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.demand(
                argument,
                &parameter.ty,
                Scope::of(arguments),
                &names,
                Fault::BrokenRequirement,
            )?;
        }
        match &function.precondition {
            Some(condition) => self.demand_that(condition, arguments, id, Fault::BrokenRequirement),
            None => Ok(()),
        }
    }

    pub(super) fn result_type(&mut self, id: FunctionId, values: &[Value], result: &Value) -> Run {
        let ty = &self.program.functions[id.index()].result;
        self.demand(
            result,
            ty,
            Scope::of(values),
            &self.names(id),
            Fault::BrokenType,
        )
    }

    pub(super) fn field_type(
        &mut self,
        owner: TypeId,
        index: usize,
        object: &Value,
        value: &Value,
    ) -> Run {
        let owner = &self.program.types[owner.index()];
        let scope = Scope::of(std::slice::from_ref(object));
        self.demand(
            value,
            &owner.fields[index].ty,
            scope,
            &FieldNames(owner),
            Fault::BrokenType,
        )
    }

    pub(super) fn cell_type(&mut self, cell: &Reference, value: &Value) -> Run {
        if let Shape::Cell(function, result) = cell.shape()
            && let Some(site) = self.sites.get(&(function, result)).cloned()
            && let Some(ty) = site.cell_type()
        {
            // A copy, since an impure predicate could write to the cell.
            let captured = cell.slots().to_vec();
            let scope = Scope::captured(&site.captured, &captured);
            return self.demand(value, ty, scope, &self.names(function), Fault::BrokenType);
        }
        Ok(())
    }

    pub(super) fn monitor_value(
        &mut self,
        frame: &Frame<'p>,
        value: ValueId,
        declared: Option<&'p Type>,
    ) -> Run {
        let Some(ty) = declared else {
            return Ok(());
        };
        self.monitor(|run| {
            run.demand(
                frame.get(value),
                ty,
                frame.scope(),
                &run.names(frame.function),
                Fault::BrokenType,
            )
        })
    }

    pub(super) fn monitor_loop(&mut self, frame: &Frame<'p>, repeat: &'p Loop) -> Run {
        if !self.is_watching() {
            return Ok(());
        }
        for phi in &repeat.variables {
            self.monitor_value(frame, phi.value, phi.declared.as_ref())?;
        }
        let invariants = self.checks.invariants.get(&(frame.function, repeat.head));
        for invariant in invariants.into_iter().flatten() {
            let fault = Fault::BrokenInvariant;
            match self
                .monitor(|run| run.demand_that(invariant, &frame.values, frame.function, fault))
            {
                Err(stop) if is_outside_requirements(&stop.reason) => self.skipped_checks += 1,
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

/// Nobody proved the requirements of what an invariant mentions, as they did for a declared type.
fn is_outside_requirements(reason: &Reason) -> bool {
    matches!(
        reason,
        Reason::Fault(
            Fault::BrokenRequirement
                | Fault::DivisionByZero
                | Fault::NullUse
                | Fault::MissingMethod
        )
    )
}
