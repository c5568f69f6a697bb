//! The invariants of type declarations, aliases and signatures.

use rustc_hash::FxHashSet;

use super::types::{TypeScope, declared};
use super::{Checked, Invalid, chains, describe_function, owner_type_parameters, require};
use crate::{
    Alias, Field, FieldAccess, Function, Implementation, Intrinsic, Parameter, Program, Supertype,
    Type, TypeDecl, TypeId, TypeKind, TypeParameter, ValueId,
};

pub(super) fn faults(program: &Program) -> Vec<Invalid> {
    let mut checker = Declarations {
        program,
        members: FxHashSet::default(),
    };
    let mut faults = Vec::new();

    let types = program.types.iter().enumerate();
    let outcomes = types.map(|(index, ty)| checker.type_decl(TypeId::new(index), ty));
    let supertypes = |ty: &TypeDecl| ty.supertypes.iter().map(|s| s.id.index()).collect();
    for (ty, outcome) in with_chains(&program.types, outcomes.collect(), supertypes, "extends") {
        let place = || format!("{} `{}`", ty.kind.keyword(), ty.name);
        faults.extend(outcome.err().map(|fault| fault.within(place(), ty.origin)));
    }

    let (aliases, uses) = (&program.aliases, chains::aliases_used_by);
    let outcomes = aliases.iter().map(|alias| checker.alias(alias)).collect();
    for (alias, outcome) in with_chains(aliases, outcomes, uses, "is defined through") {
        let place = || format!("alias `{}`", alias.name);
        faults.extend(
            outcome
                .err()
                .map(|fault| fault.within(place(), alias.origin)),
        );
    }

    for function in &program.functions {
        if let Err(fault) = checker.signature(function) {
            faults.push(fault.within(describe_function(program, function), function.origin));
        }
    }
    faults
}

/// Adds the faults of the graph among those declarations that are valid by themselves.
fn with_chains<'p, D>(
    declarations: &'p [D],
    outcomes: Vec<Checked>,
    targets: impl Fn(&D) -> Vec<usize>,
    relation: &str,
) -> impl Iterator<Item = (&'p D, Checked)> {
    let edges = declarations.iter().zip(&outcomes);
    let edges = edges.map(|(from, outcome)| {
        if outcome.is_ok() {
            targets(from)
        } else {
            vec![]
        }
    });
    let in_graph = chains::check(&edges.collect::<Vec<_>>(), relation);
    let outcomes = outcomes.into_iter().zip(in_graph);
    declarations
        .iter()
        .zip(outcomes.map(|(alone, in_graph)| alone.and(in_graph)))
}

struct Declarations<'p> {
    program: &'p Program,
    members: FxHashSet<(TypeId, &'p str)>,
}

impl<'p> Declarations<'p> {
    /// Runs `check` where the first `type_parameters` and the first `values` are in scope.
    fn seeing(
        &self,
        type_parameters: usize,
        values: usize,
        check: impl FnOnce(TypeScope<'_>) -> Checked,
    ) -> Checked {
        let value = &|value: ValueId| {
            let index = value.index();
            require!(index < values, "value {index} is not in scope in this type");
            Ok(())
        };
        check(TypeScope {
            program: self.program,
            type_parameters,
            value,
        })
    }

    fn type_parameters(&self, inherited: usize, parameters: &[TypeParameter]) -> Checked {
        for (index, parameter) in parameters.iter().enumerate() {
            for bound in parameter.upper.iter().chain(&parameter.lower) {
                self.seeing(inherited + index, 0, |scope| scope.check_type(bound))
                    .map_err(|fault| fault.at(parameter.origin))?;
            }
        }
        Ok(())
    }

    fn parameters(&self, type_parameters: usize, parameters: &[Parameter]) -> Checked {
        for (index, parameter) in parameters.iter().enumerate() {
            self.seeing(type_parameters, index, |scope| {
                scope.check_type(&parameter.ty)
            })
            .map_err(|fault| fault.at(parameter.origin))?;
        }
        Ok(())
    }

    fn member(&mut self, owner: TypeId, name: &'p str) -> Checked {
        let fresh = self.members.insert((owner, name));
        require!(
            fresh,
            "the type already has a method or an accessor `{name}`"
        );
        Ok(())
    }

    fn type_decl(&mut self, id: TypeId, ty: &'p TypeDecl) -> Checked {
        let may_be_generic = ty.kind != TypeKind::Object;
        require!(
            may_be_generic || ty.type_parameters.is_empty(),
            "an object has no type parameters"
        );
        self.type_parameters(0, &ty.type_parameters)?;
        for supertype in &ty.supertypes {
            self.supertype(ty, supertype)
                .map_err(|fault| fault.at(supertype.origin))?;
        }
        for field in &ty.fields {
            self.field(id, ty, field)
                .map_err(|fault| fault.at(field.origin))?;
        }
        Ok(())
    }

    fn supertype(&self, ty: &TypeDecl, supertype: &Supertype) -> Checked {
        let TypeDecl {
            name,
            kind,
            type_parameters,
            ..
        } = declared(self.program, supertype.id)?;
        let allowed = match kind {
            TypeKind::Interface => true,
            TypeKind::Datatype => matches!(ty.kind, TypeKind::Record | TypeKind::Datatype),
            TypeKind::Class | TypeKind::Record | TypeKind::Object => false,
        };
        require!(allowed, "it cannot extend {} `{name}`", kind.keyword());
        let (wanted, given) = (type_parameters.len(), supertype.arguments.len());
        require!(
            wanted == given,
            "supertype `{name}` takes {wanted} type argument(s), not {given}"
        );
        self.seeing(ty.type_parameters.len(), 0, |scope| {
            supertype
                .arguments
                .iter()
                .try_for_each(|ty| scope.check_type(ty))
        })
    }

    fn field(&mut self, id: TypeId, owner: &TypeDecl, field: &'p Field) -> Checked {
        let may_have_fields = matches!(owner.kind, TypeKind::Class | TypeKind::Record);
        require!(may_have_fields, "only classes and records have fields");
        match field.access {
            FieldAccess::Private => {}
            FieldAccess::Public => self.member(id, &field.name)?,
            FieldAccess::Mutable => {
                require!(
                    owner.kind == TypeKind::Class,
                    "a record has no mutable field"
                );
            }
        }
        self.seeing(owner.type_parameters.len(), 1, |scope| {
            scope.check_type(&field.ty)
        })
    }

    fn alias(&self, alias: &Alias) -> Checked {
        let type_parameters = alias.type_parameters.len();
        self.type_parameters(0, &alias.type_parameters)?;
        self.parameters(type_parameters, &alias.parameters)?;
        self.seeing(type_parameters, alias.parameters.len(), |scope| {
            scope.check_type(&alias.ty)
        })
    }

    fn signature(&mut self, function: &'p Function) -> Checked {
        let mut owner = None;
        if let Some(id) = function.owner {
            let declaration = *owner.insert(declared(self.program, id)?);
            receiver(function, id, declaration)?;
            self.member(id, &function.name)?;
        }
        require!(
            owner.is_some() || !function.private,
            "only a method can be private"
        );
        match function.implementation {
            Implementation::Abstract => {
                let allowed = owner.is_some_and(|owner| owner.kind.is_abstract());
                require!(
                    allowed,
                    "only a method of an interface or a datatype can be abstract"
                );
            }
            Implementation::Intrinsic(operation) => intrinsic(function, owner, operation)?,
            Implementation::Body(_) | Implementation::External => {}
        }
        let inherited = owner_type_parameters(self.program, function);
        let type_parameters = inherited + function.type_parameters.len();
        self.type_parameters(inherited, &function.type_parameters)?;
        self.parameters(type_parameters, &function.parameters)?;
        self.seeing(type_parameters, function.parameters.len(), |scope| {
            function
                .precondition
                .iter()
                .try_for_each(|expr| scope.check_expr(expr))?;
            let origin = function.result_origin.unwrap_or(function.origin);
            scope
                .check_type(&function.result)
                .map_err(|fault| fault.at(origin))
        })
    }
}

fn receiver(method: &Function, owner_id: TypeId, owner: &TypeDecl) -> Checked {
    let fits = match method.parameters.first().map(|receiver| &receiver.ty) {
        Some(Type::Declared { id, arguments, .. }) => {
            let is_own = |(ty, own): (&Type, u32)| *ty == Type::Parameter(own);
            *id == owner_id
                && arguments.len() == owner.type_parameters.len()
                && arguments.iter().zip(0..).all(is_own)
        }
        _ => false,
    };
    let name = &owner.name;
    require!(
        fits,
        "the first parameter must be `{name}`, applied to its own type parameters"
    );
    Ok(())
}

fn intrinsic(function: &Function, owner: Option<&TypeDecl>, operation: Intrinsic) -> Checked {
    let (arity, on_array, may_be_pure) = match operation {
        Intrinsic::ArrayAt => (2, true, false),
        Intrinsic::ArraySet => (3, true, false),
        Intrinsic::StringLength => (1, false, true),
        Intrinsic::StringAt => (2, false, true),
        Intrinsic::StringSlice => (3, false, true),
        Intrinsic::Print | Intrinsic::PrintLine => (1, false, false),
    };
    require!(
        function.parameters.len() == arity,
        "this intrinsic takes {arity} parameter(s)"
    );
    require!(
        may_be_pure || !function.pure,
        "this intrinsic cannot be pure"
    );
    if on_array {
        let immutable = |field: &&Field| field.access != FieldAccess::Mutable;
        let is_array = |owner: &TypeDecl| {
            owner.kind == TypeKind::Class
                && owner.fields.iter().take(2).filter(immutable).count() == 2
        };
        require!(
            owner.is_some_and(is_array),
            "this intrinsic belongs to a class that starts with an immutable length and fill"
        );
    } else {
        require!(owner.is_none(), "this intrinsic cannot be a method");
    }
    Ok(())
}
