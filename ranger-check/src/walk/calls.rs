//! Calls of functions and methods in code.

use ircorne::{Callee, Function, FunctionId, Implementation, Type, TypeParameter, ValueId};
use ranger_smt::Term;

use super::{Role, Scope, Val, Walker};
use crate::index::Member;
use crate::shapes::Site;
use crate::types::{Env, Ty};
use crate::{codes, explain};

/// The role of the operand at this position of a call, counting the receiver.
pub(super) fn role_of(function: &Function, position: usize) -> Role<'_> {
    match position {
        0 if function.owner.is_some() => Role::Receiver(&function.name),
        _ => Role::Argument {
            callee: &function.name,
            parameter: &function.parameters[position],
        },
    }
}

impl<'p> Walker<'p> {
    pub(super) fn call(
        &mut self,
        result: ValueId,
        callee: &'p Callee<ValueId>,
        written: &'p [Type],
        arguments: &[ValueId],
    ) -> Option<Val<'p>> {
        match callee {
            Callee::Function(id) => self.call_function(result, *id, written, arguments),
            Callee::Method(receiver, name) => match self.analysed?.shapes.members.get(&result) {
                Some(&Member::Method(id)) => {
                    let operands: Vec<_> = [*receiver]
                        .into_iter()
                        .chain(arguments.iter().copied())
                        .collect();
                    self.call_function(result, id, written, &operands)
                }
                Some(&Member::Accessor(field)) => {
                    let is_plain = self.has_arity(name, 0, arguments.len())
                        & self.has_type_arity(name, 0, written.len());
                    is_plain.then(|| self.read_field(*receiver, field))
                }
                None => {
                    let receiver = self.value(*receiver);
                    Some(self.unknown_method(&receiver.ty, name))
                }
            },
            Callee::Closure(closure) => {
                self.has_type_arity("the closure", 0, written.len());
                self.call_closure(*closure, arguments)
            }
            _ => {
                self.error(&codes::INVALID_IR, "this call is not supported");
                None
            }
        }
    }

    /// Rule **call**: each argument has the type of its parameter, given the arguments before it.
    fn call_function(
        &mut self,
        result: ValueId,
        id: FunctionId,
        written: &'p [Type],
        operands: &[ValueId],
    ) -> Option<Val<'p>> {
        let function = self.typing.index.function(id);
        let values: Vec<_> = operands
            .iter()
            .map(|&operand| self.value(operand))
            .collect();
        if !function.pure {
            self.effect(|| format!("call `{}`, which is not pure", function.name));
        }
        self.check_call_form(function, written.len(), &values)
            .then_some(())?;
        let inherited = function
            .owner
            .map(|owner| self.typing.view_or_nothing(&values[0].ty, owner));
        let inherited = inherited.unwrap_or_default();
        let mut env = self.type_arguments(
            result,
            &function.name,
            &inherited,
            &function.type_parameters,
            written,
        );
        for (position, (parameter, &operand)) in
            function.parameters.iter().zip(operands).enumerate()
        {
            let ty = self.typing.lower(&parameter.ty, &env);
            let subject = self.subject(operand);
            self.require_type(subject, &ty, role_of(function, position));
            env = env.bind(self.root(operand).into(), Some(ty));
        }
        if let Some(condition) = &function.precondition {
            let holds = self.evaluate(condition, &Scope::reading(&env));
            let holds = self.truth(&holds);
            self.require(
                holds,
                Role::Precondition {
                    callee: &function.name,
                    condition,
                    env: env.clone(),
                },
                None,
            );
        }
        Some(self.returned_value(id, &values, &env))
    }

    /// The result of a call that has returned, and so has its type.
    pub(crate) fn returned_value(
        &mut self,
        id: FunctionId,
        operands: &[Val<'p>],
        env: &Env<'p>,
    ) -> Val<'p> {
        let function = self.typing.index.function(id);
        // An override of an abstract method may return something where `Unit` is declared.
        if function.result == Type::Unit && function.implementation != Implementation::Abstract {
            return self.unit();
        }
        let ty = self.typing.lower(&function.result, env);
        if !function.pure {
            return self.fresh(&ty);
        }
        let value = self.pure_result(id, operands, &ty);
        self.learn_class(&value);
        self.obtained(value, &ty)
    }

    /// The inherited, the written and the inferred type arguments, required to keep to their bounds.
    pub(super) fn type_arguments(
        &mut self,
        site: ValueId,
        callee: &str,
        inherited: &[Ty<'p>],
        own: &'p [TypeParameter],
        written: &'p [Type],
    ) -> Env<'p> {
        let arguments =
            own.iter()
                .enumerate()
                .map(|(position, parameter)| match written.get(position) {
                    Some(argument) => self.annotation(argument),
                    None => self.inferred_type(Site::Argument(site, position), || {
                        format!("the type argument `{}` of `{callee}`", parameter.name)
                    }),
                });
        let env = Env::local(inherited.iter().cloned().chain(arguments).collect());
        self.bounds_hold(own, inherited.len(), &env, true);
        env
    }

    /// Requires the type arguments from `first` on to keep to their bounds, or says when they do.
    pub(crate) fn bounds_hold(
        &mut self,
        parameters: &'p [TypeParameter],
        first: usize,
        env: &Env<'p>,
        is_checking: bool,
    ) -> Term {
        let was_only_asking = self.is_only_asking;
        self.is_only_asking |= !is_checking;
        let all = self.for_all(
            parameters.iter().zip(&env.types[first..]),
            |walker, (parameter, argument)| {
                let bounds = walker.typing.bounds(parameter, env);
                let upper = bounds.upper.iter().map(|upper| (argument, upper, upper));
                let pairs = upper.chain(bounds.lower.iter().map(|lower| (lower, argument, lower)));
                walker.for_all(pairs, |walker, (narrow, wide, bound)| {
                    let size = walker.ledger.terms.len();
                    let claim = walker.subtype(narrow, wide);
                    if is_checking {
                        let role = Role::TypeBound {
                            parameter,
                            argument: argument.clone(),
                        };
                        walker.oblige(claim, size, role, None, Some(bound));
                    }
                    claim
                })
            },
        );
        self.is_only_asking = was_only_asking;
        all
    }

    /// Checks what a call must get right before any type matters.
    pub(super) fn check_call_form(
        &mut self,
        function: &Function,
        type_arguments: usize,
        operands: &[Val<'p>],
    ) -> bool {
        if function.private && operands.first().map(|receiver| receiver.payload) != self.this {
            let message = format!(
                "`{}` is private, so it can be called only on `this`",
                function.name
            );
            self.error(&codes::PRIVATE_METHOD, message);
        }
        let receivers = usize::from(function.owner.is_some());
        self.has_arity(
            &function.name,
            function.parameters.len() - receivers,
            operands.len() - receivers,
        ) & self.has_type_arity(
            &function.name,
            function.type_parameters.len(),
            type_arguments,
        )
    }

    pub(super) fn has_arity(&mut self, callee: &str, expected: usize, found: usize) -> bool {
        if expected != found {
            self.error(
                &codes::ARGUMENT_COUNT,
                explain::count_mismatch(callee, "argument", expected, found),
            );
        }
        expected == found
    }

    pub(super) fn has_type_arity(&mut self, callee: &str, most: usize, found: usize) -> bool {
        if found > most {
            self.error(
                &codes::ARGUMENT_COUNT,
                explain::count_mismatch(callee, "type argument", most, found),
            );
        }
        found <= most
    }

    pub(super) fn unknown_method(&mut self, receiver: &Ty<'p>, name: &str) -> Val<'p> {
        if !matches!(receiver, Ty::Error) {
            self.report(explain::unknown_method(
                &self.typing,
                receiver,
                name,
                self.origin,
            ));
        }
        self.unconstrained(&Ty::Error)
    }
}
