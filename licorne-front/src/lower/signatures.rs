//! Functions: their signatures, and the way into their bodies.

use ircorne::{
    Body, Exit, Function, FunctionBuilder, FunctionId, Implementation, Intrinsic, Origin,
    Parameter, Type, TypeId, ValueId,
};
use rustc_hash::FxHashSet;

use super::context::Context;
use super::locals::{NewVariable, Storage};
use super::{Shared, is_prelude};
use crate::codes;
use crate::resolve::{FunctionEntry, Item};
use crate::syntax::ast;

/// What stands behind a function of the prelude that has no body.
fn intrinsic(name: &str) -> Option<Intrinsic> {
    Some(match name {
        "at" => Intrinsic::ArrayAt,
        "set" => Intrinsic::ArraySet,
        "length" => Intrinsic::StringLength,
        "charAt" => Intrinsic::StringAt,
        "substring" => Intrinsic::StringSlice,
        "print" => Intrinsic::Print,
        "println" => Intrinsic::PrintLine,
        _ => return None,
    })
}

impl<'a> Context<'_, 'a> {
    /// Lowers all of a function but its body.
    pub(super) fn signature(mut self, id: FunctionId) -> Function {
        let syntax = self.symbols().functions[id.index()].syntax;
        let mut function = Function::new(self.name(syntax.name), syntax.name.origin);
        function.owner = self.owner;
        self.modifiers(syntax, &mut function);
        if let Some(signature) = &syntax.signature {
            self.header(signature, &mut function);
            function.implementation = self.implementation(syntax, &function.result);
        } else {
            self.failed = true;
        }
        if self.owner.is_some() && !self.muted && !is_prelude(self.file) {
            let (item, name) = (Item::Function(id), Item::Method(syntax.name.text));
            let damage = &mut self.symbols().damage;
            damage.depend(name, item);
            // If an implementation is dropped, nothing must ask for it.
            if function.implementation == Implementation::Abstract {
                damage.depend(item, name);
            }
        }
        self.conclude(Item::Function(id));
        function
    }

    fn modifiers(&mut self, syntax: &ast::Function<'a>, function: &mut Function) {
        let (written, origin) = (syntax.modifiers, syntax.name.origin);
        function.pure = written.pure;
        function.private = written.private && self.owner.is_some();
        function.main = written.main && self.owner.is_none_or(|owner| self.is_object(owner));
        if written.private != function.private {
            let message = "only a method can be `private`";
            self.remark(&codes::INVALID_MODIFIER, origin, message);
        }
        if written.main != function.main {
            let message = "`main` belongs on a top-level function or a method of an object";
            self.remark(&codes::INVALID_MODIFIER, origin, message);
        }
    }

    fn header(&mut self, signature: &'a ast::Signature<'a>, function: &mut Function) {
        self.enter_owner();
        function.type_parameters = self.declare_type_parameters(signature.type_parameters);
        if let Some(owner) = self.owner {
            let receiver = self.receiver(owner, signature.parameters.first(), function.origin);
            function.parameters.extend(receiver);
            self.has_this = true;
        }
        for (position, parameter) in signature.parameters.iter().enumerate() {
            match parameter {
                ast::Parameter::Named { binding, .. } => {
                    self.add_parameter(&mut function.parameters, binding);
                }
                ast::Parameter::This(..) if position == 0 && self.has_this => {}
                ast::Parameter::This(origin, _) => {
                    let message = "`this` can only be the first parameter of a method";
                    self.fail::<()>(&codes::INVALID_THIS, *origin, message);
                }
            }
        }
        function.precondition = (signature.precondition.as_ref()).map(|each| self.predicate(each));
        if let Some(result) = &signature.result {
            function.result = self.ty(result);
            function.result_origin = Some(result.origin);
        }
    }

    fn enter_owner(&mut self) {
        if let Some(owner) = self.owner {
            self.enter_type_parameters(self.declaration(owner).header.type_parameters);
        }
    }

    /// The parameter `this`, whether or not it is written as `first`.
    fn receiver(
        &mut self,
        id: TypeId,
        first: Option<&'a ast::Parameter<'a>>,
        mut origin: Origin,
    ) -> Option<Parameter> {
        let count = self.declaration(id).header.type_parameters.len();
        self.spend(count, origin)?;
        let arguments: Vec<_> = (0..count as u32).map(Type::Parameter).collect();
        if let Some(ast::Parameter::This(written, annotation)) = first {
            origin = *written;
            if self.is_object(id) {
                let message = "the methods of an object leave out `this`";
                self.remark(&codes::NEEDLESS_THIS, origin, message);
            }
            if let Some(annotation) = annotation {
                self.receiver_annotation(annotation, id, &arguments);
            }
        } else if !self.is_object(id) {
            let message = "this method must list `this` as its first parameter";
            self.remark(&codes::INVALID_THIS, origin, message);
        }
        let ty = Type::Declared {
            id,
            arguments,
            origin,
        };
        Some(Parameter::new(self.symbols().name("this"), ty, origin))
    }

    fn receiver_annotation(&mut self, written: &'a ast::Type<'a>, owner: TypeId, own: &[Type]) {
        let ty = self.ty(written);
        let fits = matches!(self.expand(&ty), Type::Declared { id, arguments, .. }
            if *id == owner && own.starts_with(arguments));
        if !fits && !self.failed {
            let name = self.declaration(owner).name.text;
            let message = format!("the type of `this` can only be the enclosing `{name}`");
            self.remark(&codes::INVALID_THIS, written.origin, message);
        }
    }

    /// What stands behind the signature until a body is lowered, or if none can be.
    fn implementation(&mut self, syntax: &ast::Function<'a>, result: &Type) -> Implementation {
        let ast::Ident { text, origin } = syntax.name;
        if matches!(syntax.body, Some(ast::Body::Expr(_))) && self.is_unit(result) {
            let message = format!("`{text}` returns `Unit`: give it a result type or a block");
            // Callers probably expect a result.
            self.fail::<()>(&codes::INVALID_UNIT, origin, message);
        }
        if syntax.body.is_some() || syntax.damaged_body {
            return Implementation::External;
        }
        if let Some(intrinsic) = intrinsic(text).filter(|_| is_prelude(self.file)) {
            return Implementation::Intrinsic(intrinsic);
        }
        if (self.owner).is_some_and(|owner| self.declaration(owner).kind.is_abstract()) {
            return Implementation::Abstract;
        }
        self.remark(
            &codes::MISSING_BODY,
            origin,
            format!("`{text}` needs a body"),
        );
        Implementation::External
    }

    /// Starts the body of a function whose signature is lowered.
    fn enter_function(&mut self, signature: &'a ast::Signature<'a>, id: FunctionId) {
        let function = &self.shared.program.functions[id.index()];
        self.builder = FunctionBuilder::implement(function.clone());
        self.enter_owner();
        self.enter_type_parameters(signature.type_parameters);
        self.has_this = self.owner.is_some();
        let named = signature.parameters.iter().filter_map(|each| match each {
            ast::Parameter::Named { mutable, binding } => Some((*mutable, binding)),
            ast::Parameter::This(..) => None,
        });
        for (index, (mutable, binding)) in (usize::from(self.has_this)..).zip(named) {
            let parameters = &self.shared.program.functions[id.index()].parameters;
            // The receiver is missing if the limit on work was passed.
            let Some(Parameter { ty, .. }) = parameters.get(index) else {
                return;
            };
            let (value, may_be_closure) = (ValueId::new(index), self.may_be_closure(ty));
            if !mutable {
                self.bind(binding.name, Storage::Value(value), may_be_closure);
                continue;
            }
            let variable = NewVariable {
                name: binding.name,
                mutable,
                declared: Some(ty.clone()),
                // Estimated from the length of its text.
                annotation_nodes: crate::Span::decode(binding.ty.origin)
                    .map_or(0, |span| span.range().len().div_ceil(4)),
                may_be_closure,
            };
            self.declare(variable, Some(value), binding.origin);
        }
    }

    /// The function with its body, unless that has an error or needs something broken.
    fn finish_function(mut self, origin: Origin) -> Option<Function> {
        self.failed |= self.muted || self.mentions_broken();
        let sink = &mut self.shared.symbols.sink;
        match self.builder.finish() {
            Ok(function) => {
                let within_limit = sink.spend(function.body().map_or(0, size), origin);
                (within_limit && !self.failed).then_some(function)
            }
            Err(error) => {
                sink.error(&codes::LIMIT_EXCEEDED, error.origin, error.to_string());
                sink.spend(ircorne::limits::VALUES, origin);
                None
            }
        }
    }
}

/// The work that went into a body beyond its syntax: its φs and their inputs.
fn size(body: &Body) -> usize {
    let inputs = |block: &ircorne::Block| match &block.exit {
        Exit::Next(inputs) | Exit::Continue(inputs) | Exit::Break(inputs) => inputs.len(),
        _ => 0,
    };
    body.values.len() + body.blocks.iter().map(inputs).sum::<usize>() / 8
}

impl Shared<'_> {
    /// Gives a function its body. Even one that is not kept is searched for errors.
    pub(super) fn lower_body(&mut self, id: FunctionId) {
        let FunctionEntry {
            syntax,
            file,
            owner,
        } = self.symbols.functions[id.index()];
        let (Some(signature), Some(body)) = (&syntax.signature, &syntax.body) else {
            return;
        };
        // That a closure assigns a variable shows only after its declaration. So the first pass
        // finds such variables, and if there are any, a second one puts them in cells.
        let mut shared_variables = FxHashSet::default();
        loop {
            let known = shared_variables.len();
            let mut context = Context::new(self, file, owner);
            context.muted |= syntax.damaged_body;
            context.shared_variables = shared_variables;
            context.enter_function(signature, id);
            context.body(body);
            shared_variables = std::mem::take(&mut context.shared_variables);
            if shared_variables.len() == known {
                if let Some(function) = context.finish_function(syntax.name.origin) {
                    self.program.functions[id.index()] = function;
                }
                return;
            }
        }
    }
}
