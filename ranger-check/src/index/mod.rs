//! What is worked out once for a program and shared by the checks of all its functions.

mod aliases;
mod effects;
mod hierarchy;
mod mentions;

use ircorne::{
    Expr, Function, FunctionId, Implementation, Intrinsic, Program, Type, TypeDecl, TypeId,
};

pub(crate) use aliases::{AliasArguments, address};
pub(crate) use effects::Effects;
pub(crate) use hierarchy::{Hierarchy, Member};
pub(crate) use mentions::Mentions;

/// A valid program with its tables.
pub(crate) struct Index<'p> {
    pub(crate) program: &'p Program,
    pub(crate) hierarchy: Hierarchy<'p>,
    pub(crate) effects: Effects,
    pub(crate) mentions: Mentions<'p>,
    pub(crate) aliases: AliasArguments,
    /// The function that gives the length of a string, if the program has one.
    pub(crate) string_length: Option<FunctionId>,
}

impl<'p> Index<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let hierarchy = Hierarchy::new(program);
        let gives_length = Implementation::Intrinsic(Intrinsic::StringLength);
        let string_length = program
            .functions()
            .find(|(_, it)| it.implementation == gives_length);
        let mut index = Self {
            string_length: string_length.map(|(id, _)| id),
            program,
            effects: Effects::new(program),
            mentions: Mentions::new(program, &hierarchy),
            aliases: AliasArguments::new(program),
            hierarchy,
        };
        aliases::infer_omitted_arguments(&mut index);
        index
    }

    pub(crate) fn declaration(&self, id: TypeId) -> &'p TypeDecl {
        &self.program.types[id.index()]
    }

    pub(crate) fn function(&self, id: FunctionId) -> &'p Function {
        &self.program.functions[id.index()]
    }

    /// How many type parameters a function has from its owner.
    pub(crate) fn inherited_type_parameters(&self, function: &Function) -> usize {
        function
            .owner
            .map_or(0, |owner| self.declaration(owner).type_parameters.len())
    }
}

/// What callers call a function by. All methods of one name count as one, since any may be run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Called<'p> {
    Function(FunctionId),
    Method(&'p str),
}

impl<'p> Called<'p> {
    pub(crate) fn of(id: FunctionId, function: &'p Function) -> Self {
        if function.owner.is_some() {
            Self::Method(&function.name)
        } else {
            Self::Function(id)
        }
    }
}

/// Calls `visit` on a type and on every type inside it, but not inside its expressions.
pub(crate) fn each_type<'p>(ty: &'p Type, visit: &mut impl FnMut(&'p Type)) {
    visit(ty);
    ty.for_each_part(|part| each_type(part, visit));
}

/// Calls `visit` on an expression and on every expression inside it.
pub(crate) fn each_expr<'p>(expr: &'p Expr, visit: &mut impl FnMut(&'p Expr)) {
    visit(expr);
    expr.for_each_operand(|operand| each_expr(operand, visit));
}

/// The types that a function's signature is written with.
fn signature_types(function: &Function) -> impl Iterator<Item = &Type> {
    let bounds = function
        .type_parameters
        .iter()
        .flat_map(|it| it.upper.iter().chain(&it.lower));
    bounds
        .chain(function.parameters.iter().map(|it| &it.ty))
        .chain([&function.result])
}
