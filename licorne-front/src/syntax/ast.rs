//! The syntax tree. It borrows its names from the source.

use ircorne::{BinaryOp, Constant, FieldAccess, Origin, TypeKind, UnaryOp, Variance};

#[derive(Clone, Copy)]
pub(crate) struct Ident<'a> {
    pub(crate) text: &'a str,
    pub(crate) origin: Origin,
}

#[derive(Default)]
pub(crate) struct File<'a> {
    /// The dotted name of the package; empty if there is none.
    pub(crate) package: String,
    pub(crate) imports: Vec<Import<'a>>,
    pub(crate) declarations: Vec<Declaration<'a>>,
    /// Whether a syntax error hit the package line or an import.
    pub(crate) damaged_header: bool,
}

pub(crate) struct Import<'a> {
    pub(crate) package: String,
    /// The object whose methods are imported. Without one, members of the package are.
    pub(crate) object: Option<Ident<'a>>,
    /// What is imported; nothing stands for `*`.
    pub(crate) members: Option<Vec<ImportedName<'a>>>,
}

pub(crate) struct ImportedName<'a> {
    pub(crate) name: Ident<'a>,
    /// The name after `as`, or else `name` again.
    pub(crate) local: Ident<'a>,
}

pub(crate) enum Declaration<'a> {
    Alias(Alias<'a>),
    Type(TypeDecl<'a>),
    Function(Function<'a>),
}

impl<'a> Declaration<'a> {
    pub(crate) fn name(&self) -> Ident<'a> {
        match self {
            Self::Alias(alias) => alias.name,
            Self::Type(declaration) => declaration.name,
            Self::Function(function) => function.name,
        }
    }
}

pub(crate) struct Alias<'a> {
    pub(crate) name: Ident<'a>,
    /// Absent after a syntax error.
    pub(crate) definition: Option<AliasDefinition<'a>>,
}

pub(crate) struct AliasDefinition<'a> {
    pub(crate) type_parameters: Vec<TypeParameter<'a>>,
    pub(crate) parameters: Vec<Binding<'a>>,
    pub(crate) ty: Type<'a>,
}

pub(crate) struct TypeDecl<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) kind: TypeKind,
    pub(crate) header: TypeHeader<'a>,
    /// Whether a syntax error hit the header, which is then empty.
    pub(crate) damaged: bool,
    pub(crate) methods: Vec<Function<'a>>,
}

#[derive(Default)]
pub(crate) struct TypeHeader<'a> {
    pub(crate) type_parameters: Vec<TypeParameter<'a>>,
    pub(crate) fields: Vec<Field<'a>>,
    pub(crate) supertypes: Vec<Supertype<'a>>,
}

pub(crate) struct TypeParameter<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) variance: Variance,
    pub(crate) upper: Option<Type<'a>>,
    pub(crate) lower: Option<Type<'a>>,
}

pub(crate) struct Field<'a> {
    pub(crate) access: FieldAccess,
    pub(crate) binding: Binding<'a>,
}

pub(crate) struct Supertype<'a> {
    pub(crate) name: TypeName<'a>,
    pub(crate) arguments: Vec<Type<'a>>,
    pub(crate) origin: Origin,
}

/// `name: type`.
pub(crate) struct Binding<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Type<'a>,
    pub(crate) origin: Origin,
}

pub(crate) struct Function<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) modifiers: Modifiers,
    /// Absent after a syntax error.
    pub(crate) signature: Option<Signature<'a>>,
    pub(crate) body: Option<Body<'a>>,
    /// Whether a syntax error hit the body, which then lacks some statements or is absent.
    pub(crate) damaged_body: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Modifiers {
    pub(crate) pure: bool,
    pub(crate) private: bool,
    pub(crate) main: bool,
}

pub(crate) struct Signature<'a> {
    pub(crate) type_parameters: Vec<TypeParameter<'a>>,
    pub(crate) parameters: Vec<Parameter<'a>>,
    pub(crate) precondition: Option<Box<Expr<'a>>>,
    pub(crate) result: Option<Type<'a>>,
}

pub(crate) enum Parameter<'a> {
    This(Origin, Option<Type<'a>>),
    Named { mutable: bool, binding: Binding<'a> },
}

pub(crate) enum Body<'a> {
    Block(Block<'a>),
    Expr(Box<Expr<'a>>),
}

/// `T`, or `#.a.b.T` with its package.
pub(crate) struct TypeName<'a> {
    pub(crate) package: Option<Box<str>>,
    pub(crate) name: Ident<'a>,
}

pub(crate) struct Type<'a> {
    pub(crate) form: Box<TypeForm<'a>>,
    pub(crate) origin: Origin,
}

pub(crate) enum TypeForm<'a> {
    Named {
        name: TypeName<'a>,
        arguments: Vec<Type<'a>>,
        values: Vec<Expr<'a>>,
    },
    Range {
        low: Option<Expr<'a>>,
        high: Option<Expr<'a>>,
        exclusive: bool,
    },
    Function {
        pure: bool,
        parameters: Vec<Type<'a>>,
        result: Type<'a>,
    },
    Nullable(Type<'a>),
    Refined(Type<'a>, Expr<'a>),
    Union(Vec<Type<'a>>),
    Intersection(Vec<Type<'a>>),
}

impl<'a> Type<'a> {
    /// The name, if the type is nothing else.
    pub(crate) fn bare_name(&self) -> Option<&TypeName<'a>> {
        match &*self.form {
            TypeForm::Named {
                name,
                arguments,
                values,
            } if arguments.is_empty() && values.is_empty() => Some(name),
            _ => None,
        }
    }
}

pub(crate) struct Block<'a> {
    pub(crate) statements: Vec<Statement<'a>>,
    /// The closing brace.
    pub(crate) end: Origin,
}

pub(crate) struct Statement<'a> {
    pub(crate) kind: StatementKind<'a>,
    pub(crate) origin: Origin,
}

pub(crate) enum StatementKind<'a> {
    Local(Local<'a>),
    /// `target = value`, or `target op= value`.
    Assign(Box<Expr<'a>>, Option<BinaryOp>, Expr<'a>),
    /// An `else if` is a block of one statement.
    If(Box<Expr<'a>>, Block<'a>, Option<Block<'a>>),
    Loop(Box<Loop<'a>>),
    Return(Option<Expr<'a>>),
    /// An expression, or `break` or `continue` where no variable has that name.
    Expr(Expr<'a>),
}

pub(crate) struct Local<'a> {
    pub(crate) mutable: bool,
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Option<Type<'a>>,
    pub(crate) initial: Option<Box<Expr<'a>>>,
}

/// A `for`, or a `while`, which has no locals and no steps.
pub(crate) struct Loop<'a> {
    pub(crate) locals: Vec<Statement<'a>>,
    pub(crate) condition: Expr<'a>,
    pub(crate) steps: Vec<Statement<'a>>,
    pub(crate) body: Block<'a>,
}

pub(crate) struct Expr<'a> {
    pub(crate) kind: ExprKind<'a>,
    pub(crate) origin: Origin,
}

pub(crate) enum ExprKind<'a> {
    Constant(Constant),
    Name(&'a str),
    Object(Box<TypeName<'a>>),
    This,
    It,
    Field(Box<Expr<'a>>, Ident<'a>),
    Call(Box<Call<'a>>),
    New(Box<New<'a>>),
    Unary(UnaryOp, Box<Expr<'a>>),
    Binary(BinaryOp, Box<[Expr<'a>; 2]>),
    Is(Box<Expr<'a>>, Type<'a>),
    As(Box<Expr<'a>>, Type<'a>),
    Ascribe(Box<Expr<'a>>, Type<'a>),
    HybridCast(Box<Expr<'a>>),
    /// The condition and the two branches.
    When(Box<[Expr<'a>; 3]>),
    Closure(Box<Closure<'a>>),
    Panic(Box<Expr<'a>>),
}

pub(crate) struct Call<'a> {
    pub(crate) callee: Callee<'a>,
    pub(crate) type_arguments: Vec<Type<'a>>,
    pub(crate) arguments: Vec<Expr<'a>>,
}

pub(crate) enum Callee<'a> {
    Name(Ident<'a>),
    Method(Expr<'a>, Ident<'a>),
    Value(Expr<'a>),
}

pub(crate) struct New<'a> {
    pub(crate) name: TypeName<'a>,
    pub(crate) type_arguments: Vec<Type<'a>>,
    /// Each value, with the name of its field if that is written.
    pub(crate) arguments: Vec<(Option<Ident<'a>>, Expr<'a>)>,
}

pub(crate) struct Closure<'a> {
    pub(crate) pure: bool,
    pub(crate) parameters: Vec<ClosureParameter<'a>>,
    pub(crate) body: Body<'a>,
}

pub(crate) struct ClosureParameter<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Option<Type<'a>>,
    pub(crate) origin: Origin,
}
