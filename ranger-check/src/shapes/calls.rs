//! The shapes of calls and of `new`.

use std::rc::Rc;

use ircorne::{Callee, FieldId, FunctionId, Type, TypeId, TypeParameter, ValueId};

use super::Site;
use super::pass::Pass;
use crate::index::Member;
use crate::types::{Env, Ty};

impl<'p> Pass<'_, 'p> {
    pub(super) fn call(
        &mut self,
        value: ValueId,
        callee: &'p Callee<ValueId>,
        written: &'p [Type],
        arguments: &[ValueId],
    ) -> Ty<'p> {
        match callee {
            Callee::Function(id) => self.call_function(value, *id, None, written, arguments),
            Callee::Method(receiver, name) => {
                let ty = self.observe(*receiver);
                let tests = || self.narrowing.tests(self.flat, *receiver);
                let Some(member) = self.typing.resolve(&ty, name, tests) else {
                    self.members.remove(&value);
                    return Ty::Nothing;
                };
                self.members.insert(value, member);
                match member {
                    Member::Accessor(field) => self.field(*receiver, field),
                    Member::Method(id) => {
                        self.call_function(value, id, Some(*receiver), written, arguments)
                    }
                }
            }
            Callee::Closure(closure) => {
                let ty = self.observe(*closure);
                let mut results = Vec::new();
                for function in ty
                    .alternatives()
                    .iter()
                    .filter_map(|it| self.typing.as_function(it))
                {
                    self.frame.has_effect |= !function.pure;
                    arguments
                        .iter()
                        .zip(&function.parameters)
                        .for_each(|(&it, ty)| self.flow(it, ty));
                    results.push(function.result.clone());
                }
                Ty::union(results)
            }
            _ => Ty::Error,
        }
    }

    /// The type arguments of an object as an instance of `owner`, as far as they are known.
    pub(super) fn view(&mut self, object: ValueId, owner: TypeId) -> Rc<[Ty<'p>]> {
        let ty = self.observe(object);
        self.typing.view_or_nothing(&ty, owner)
    }

    fn call_function(
        &mut self,
        value: ValueId,
        id: FunctionId,
        receiver: Option<ValueId>,
        written: &'p [Type],
        arguments: &[ValueId],
    ) -> Ty<'p> {
        let function = self.typing.index.function(id);
        self.frame.has_effect |= !function.pure;
        let inherited = receiver
            .zip(function.owner)
            .map(|(object, owner)| self.view(object, owner));
        let inherited = inherited.unwrap_or_default();
        let mut env = self.type_arguments(value, &inherited, &function.type_parameters, written);
        let skipped = usize::from(receiver.is_some());
        if skipped + arguments.len() != function.parameters.len() {
            return Ty::Nothing;
        }
        if let Some(receiver) = receiver {
            env = env.bind(self.flat.root(receiver).into(), None);
        }
        for (position, &argument) in arguments.iter().enumerate() {
            let ty = self
                .typing
                .lower(&function.parameters[skipped + position].ty, &env);
            self.pass_argument((value, position), argument, ty);
            env = env.bind(self.flat.root(argument).into(), None);
        }
        self.typing.lower(&function.result, &env)
    }

    pub(super) fn instantiate(
        &mut self,
        value: ValueId,
        owner: TypeId,
        written: &'p [Type],
        arguments: &[ValueId],
    ) -> Ty<'p> {
        let parameters = &self.typing.index.declaration(owner).type_parameters;
        let types = self.type_arguments(value, &[], parameters, written).types;
        for (index, &argument) in (0..).zip(arguments) {
            let ty = self
                .typing
                .field_type(FieldId { owner, index }, types.clone(), value.into());
            self.pass_argument((value, index as usize), argument, ty);
        }
        Ty::Declared(owner, types)
    }

    fn pass_argument(&mut self, place: (ValueId, usize), argument: ValueId, ty: Ty<'p>) {
        self.flow(argument, &ty);
        if let Some(expected) = &mut self.expected {
            expected.insert(place, ty);
        }
    }

    /// The inherited, the written and then unknown type arguments, each held to its bounds.
    fn type_arguments(
        &mut self,
        value: ValueId,
        inherited: &[Ty<'p>],
        own: &'p [TypeParameter],
        written: &'p [Type],
    ) -> Env<'p> {
        let arguments = (0..own.len()).map(|position| match written.get(position) {
            Some(argument) => self.annotation(argument),
            None => self.unknown(Site::Argument(value, position)),
        });
        let env = Env::local(inherited.iter().cloned().chain(arguments).collect());
        for (parameter, argument) in own.iter().zip(&env.types[inherited.len()..]) {
            let bounds = self.typing.bounds(parameter, &env);
            bounds
                .upper
                .inspect(|upper| self.unknowns.flow(argument, upper));
            bounds
                .lower
                .inspect(|lower| self.unknowns.flow(lower, argument));
        }
        env
    }
}
