//! Calls inside types, and how much of their result types can be believed.

use ircorne::{Callee, Expr, FunctionId, Implementation, Type};
use ranger_smt::{Linear, Node, Term};

use super::mentions::Operand;
use super::{Role, Scope, Val, Walker};
use crate::codes;
use crate::index::Member;
use crate::types::{Env, Kind, Tests, Ty};

const MOST_WITNESSES: usize = 12;

impl<'p> Walker<'p> {
    pub(super) fn mention_call(
        &mut self,
        callee: &'p Callee<Box<Expr>>,
        written: &'p [Type],
        arguments: &'p [Expr],
        scope: &Scope<'p>,
    ) -> Option<Val<'p>> {
        let target = match callee {
            Callee::Method(target, _) | Callee::Closure(target) => Some(&**target),
            _ => None,
        };
        let operands = target.into_iter().chain(arguments);
        let mut operands: Vec<_> = operands.map(|it| (it, self.evaluate(it, scope))).collect();
        match callee {
            Callee::Function(id) => self.mention_function(*id, written, &operands, scope),
            Callee::Closure(_) => self.mention_closure(&operands, scope),
            Callee::Method(_, name) => {
                let receiver = &operands[0].1;
                match self.mentioned_member(receiver, name, scope) {
                    Some(Member::Method(id)) => {
                        self.mention_function(id, written, &operands, scope)
                    }
                    Some(Member::Accessor(field)) if arguments.is_empty() => {
                        self.mention_field(operands.swap_remove(0), field, scope)
                    }
                    _ if !scope.is_checking => None,
                    Some(_) => self
                        .has_arity(name, 0, arguments.len())
                        .then(|| self.unit()),
                    None => self.unknown_method(&receiver.ty, name).into(),
                }
            }
            _ => self.refuse(scope, &codes::INVALID_IR, || {
                "this call is not supported".into()
            }),
        }
    }

    /// The member that a mentioned call goes by. Only its declaration may guess among several,
    /// since the guess is verified there.
    fn mentioned_member(
        &mut self,
        receiver: &Val<'p>,
        name: &str,
        scope: &Scope<'p>,
    ) -> Option<Member> {
        let mut tests = Tests::default();
        for &(_, id, outcome) in scope.tests.iter().filter(|it| it.0 == receiver.payload) {
            tests.add(id, outcome);
        }
        let mut members = self.typing.members(&receiver.ty, name, || tests.clone());
        if members.len() > 1 {
            self.add_known_tests(receiver, &mut tests);
            members = self.typing.members(&receiver.ty, name, || tests);
        }
        let reading = |&member: &Member| {
            let kind = self.typing.result_kind(member);
            let is_plain = matches!(member, Member::Accessor(_));
            kind.filter(|&kind| is_plain && !matches!(kind, Kind::Object | Kind::Closure))
        };
        let (first, others) = members.split_first()?;
        let reads_alike = |it| reading(it).is_some() && reading(it) == reading(first);
        (scope.is_checking || others.iter().all(reads_alike)).then_some(*first)
    }

    /// Adds the type tests whose outcomes are among the facts.
    fn add_known_tests(&mut self, value: &Val<'p>, tests: &mut Tests) {
        let hierarchy = &self.typing.index.hierarchy;
        let heads = self.typing.heads(&value.ty).concat();
        for id in heads.into_iter().flat_map(|it| hierarchy.descendants(it)) {
            let passes = self.has_class(value, id);
            for (fact, outcome) in [(passes, true), (self.ledger.terms.not(passes), false)] {
                if self.is_known(fact) {
                    tests.add(id, outcome);
                }
            }
        }
    }

    fn mention_closure(&mut self, operands: &[Operand<'p>], scope: &Scope<'p>) -> Option<Val<'p>> {
        let (closure, arguments) = operands.split_first()?;
        let Some(function) = self.typing.as_function(&closure.1.ty) else {
            return scope.is_checking.then(|| self.not_callable(&closure.1.ty));
        };
        if !function.pure {
            return self.refuse(scope, &codes::IMPURE, || {
                "a type cannot call a closure that is not pure".into()
            });
        }
        if scope.is_checking {
            self.has_arity("the closure", function.parameters.len(), arguments.len())
                .then_some(())?;
            self.expect(
                closure,
                &Ty::Function(function.clone()),
                Role::Callee,
                scope,
            );
            for (position, (argument, ty)) in arguments.iter().zip(&function.parameters).enumerate()
            {
                self.expect(argument, ty, Role::ClosureArgument(position), scope);
            }
        }
        let values: Vec<_> = operands.iter().map(|operand| operand.1.clone()).collect();
        Some(Val {
            exists: Term::FALSE,
            ..self.closure_result(&values, &function.result)
        })
    }

    fn mention_function(
        &mut self,
        id: FunctionId,
        written: &'p [Type],
        operands: &[Operand<'p>],
        scope: &Scope<'p>,
    ) -> Option<Val<'p>> {
        let function = self.typing.index.function(id);
        if !function.pure {
            let message = || format!("a type cannot call `{}`, which is not pure", function.name);
            return self.refuse(scope, &codes::IMPURE, message);
        }
        let values: Vec<_> = operands.iter().map(|operand| operand.1.clone()).collect();
        if scope.is_checking {
            written
                .iter()
                .for_each(|ty| self.check_written(ty, &scope.env));
            self.check_call_form(function, written.len(), &values)
                .then_some(())?;
        } else if operands.len() != function.parameters.len() {
            return None;
        }
        let types: Vec<_> = values.iter().map(|value| value.ty.clone()).collect();
        let mut known = function.owner.map_or(Vec::new(), |it| {
            self.typing.view_or_nothing(&types[0], it).to_vec()
        });
        let inherited = known.len();
        known.extend(written.iter().map(|ty| self.typing.lower(ty, &scope.env)));
        let signature = (&*function.type_parameters, &*function.parameters);
        let mut env = self
            .typing
            .arguments_of_mention(&known, inherited, signature, &types);
        let mut scopes = Vec::with_capacity(operands.len());
        for operand in operands {
            scopes.push(env.clone());
            env = self.bind(&env, operand, scope);
        }
        let result = self.typing.lower(&function.result, &env);
        let value = Val {
            exists: Term::FALSE,
            ..self.pure_result(id, &values, &result)
        };
        let is_abstract = function.implementation == Implementation::Abstract;
        let names_a_class = !is_abstract && matches!(function.result, Type::Declared { .. });
        let trusted =
            self.typing.index.mentions.trusts_result(id) && (self.trusts_overrides || !is_abstract);
        if scope.is_checking || names_a_class || (trusted && result.is_refined()) {
            self.one_mention_deeper(|walker| {
                let allowed = walker.requirements_of_mention(id, operands, &scopes, &env, scope);
                if names_a_class {
                    walker.supposing(allowed, |walker| walker.believe_class(&value));
                } else if trusted {
                    walker.supposing(allowed, |walker| walker.believe_result(id, &value, &env));
                }
            });
        }
        Some(value)
    }

    /// When the requirements of a mentioned call hold. At its declaration they are required, too.
    fn requirements_of_mention(
        &mut self,
        id: FunctionId,
        operands: &[Operand<'p>],
        scopes: &[Env<'p>],
        env: &Env<'p>,
        scope: &Scope<'p>,
    ) -> Term {
        let function = self.typing.index.function(id);
        let callee = &*function.name;
        let inherited = self.typing.index.inherited_type_parameters(function);
        let mut parts =
            vec![self.bounds_hold(&function.type_parameters, inherited, env, scope.is_checking)];
        for (position, (parameter, operand)) in function.parameters.iter().zip(operands).enumerate()
        {
            let ty = self.typing.lower(&parameter.ty, &scopes[position]);
            parts.push(self.expect(
                operand,
                &ty,
                super::calls::role_of(function, position),
                scope,
            ));
        }
        if let Some(condition) = &function.precondition {
            let holds = self.evaluate(condition, &Scope::reading(env));
            let holds = self.truth(&holds);
            if scope.is_checking {
                self.require(
                    holds,
                    Role::Precondition {
                        callee,
                        condition,
                        env: env.clone(),
                    },
                    None,
                );
            }
            parts.push(holds);
        }
        if let Some(owner) = function.owner {
            parts.push(self.is_instance(&operands[0].1, owner));
        }
        // An override was shown to keep the promise for finished objects alone.
        if function.implementation == Implementation::Abstract {
            let may_be_object = |it: &&Val<'p>| {
                matches!(
                    self.typing.kinds(&it.ty).single(),
                    None | Some(Kind::Object)
                )
            };
            let objects = operands.iter().map(|it| &it.1).filter(may_be_object);
            parts.extend(objects.map(|it| it.exists));
        }
        self.ledger.terms.all(parts)
    }

    /// Assumes the class that a mentioned call declares for its result, unless it has no cases.
    fn believe_class(&mut self, value: &Val<'p>) {
        if let Ty::Declared(id, _) = value.ty
            && self.has_class(value, id) != Term::FALSE
        {
            self.learn_class(value);
        }
    }

    /// Assumes the result type of a mentioned call wherever that type is seen to have a member.
    ///
    /// Type arguments are left out: one call can be seen with several, which may exclude each other.
    fn believe_result(&mut self, id: FunctionId, value: &Val<'p>, env: &Env<'p>) {
        let mut unrefined = env.clone();
        unrefined.types = env.types.iter().map(|_| Ty::TOP).collect();
        let ty = self
            .typing
            .lower(&self.typing.index.function(id).result, &unrefined);
        let kinds = self.typing.kinds(&ty);
        if !matches!(kinds.without_null().single(), Some(Kind::Int | Kind::Bool)) {
            return;
        }
        let fact = self.membership(value, &ty);
        let mut witnesses = self.boundaries(fact, value.payload);
        witnesses.truncate(MOST_WITNESSES);
        let tag = self.tag(kinds.without_null().single().unwrap_or(Kind::Int));
        let terms = &mut self.ledger.terms;
        let is_open = terms.as_int(value.tag).is_none();
        let with = |payload, tag| {
            [(value.payload, payload)]
                .into_iter()
                .chain(is_open.then_some((value.tag, tag)))
        };
        let members = witnesses
            .into_iter()
            .map(|it| with(it, tag).collect::<Vec<_>>());
        let null = is_open.then(|| vec![(value.tag, Term::ZERO)]);
        let inhabited: Vec<_> = members
            .chain(null)
            .map(|it| terms.substitute(fact, &it))
            .collect();
        let inhabited = terms.any(inhabited);
        let fact = terms.implies(inhabited, fact);
        self.learn(fact);
    }

    /// Values for `subject` at which the comparisons in a formula change their outcome.
    fn boundaries(&mut self, formula: Term, subject: Term) -> Vec<Term> {
        let terms = &mut self.ledger.terms;
        if terms.sort(subject) == ranger_smt::Sort::Bool {
            return vec![Term::TRUE, Term::FALSE];
        }
        let mut found = Vec::new();
        for atom in terms.subterms(&[formula], |term| term != subject) {
            let (sum, offsets): (_, &[i32]) = match *terms.node(atom) {
                Node::NonPositive(sum) => (sum, &[0]),
                Node::Zero(sum) => (sum, &[0, 1]),
                _ => continue,
            };
            let sum = terms.linear(sum);
            let weight = sum.coefficient(subject);
            if weight.abs() == ircorne::Integer::ONE {
                let mut boundary = Linear::leaf(subject);
                boundary.add_scaled(&sum, &-weight);
                let boundary = terms.sum(boundary);
                for &offset in offsets {
                    let offset = terms.int(offset);
                    found.push(terms.add(boundary, offset));
                }
            }
        }
        found.push(Term::ZERO);
        found
    }
}
