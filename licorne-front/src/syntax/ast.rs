//! The syntax tree. It borrows its names from the source, and its nodes lie in an arena, which
//! runs no destructors: so every node is `Copy`.

use ircorne::{BinaryOp, Constant, FieldAccess, Integer, Origin, TypeKind, UnaryOp, Variance};

#[derive(Clone, Copy)]
pub(crate) struct Ident<'a> {
    pub(crate) text: &'a str,
    pub(crate) origin: Origin,
}

#[derive(Default)]
pub(crate) struct File<'a> {
    /// The dotted name of the package; empty if there is none.
    pub(crate) package: &'a str,
    pub(crate) imports: Vec<Import<'a>>,
    pub(crate) declarations: Vec<Declaration<'a>>,
    /// Whether a syntax error hit the package line or an import.
    pub(crate) damaged_header: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Import<'a> {
    pub(crate) package: &'a str,
    /// The object whose methods are imported. Without one, members of the package are.
    pub(crate) object: Option<Ident<'a>>,
    /// What is imported; nothing stands for `*`.
    pub(crate) members: Option<&'a [ImportedName<'a>]>,
}

#[derive(Clone, Copy)]
pub(crate) struct ImportedName<'a> {
    pub(crate) name: Ident<'a>,
    /// The name after `as`, or else `name` again.
    pub(crate) local: Ident<'a>,
}

#[derive(Clone, Copy)]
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

#[derive(Clone, Copy)]
pub(crate) struct Alias<'a> {
    pub(crate) name: Ident<'a>,
    /// Absent after a syntax error.
    pub(crate) definition: Option<AliasDefinition<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct AliasDefinition<'a> {
    pub(crate) type_parameters: &'a [TypeParameter<'a>],
    pub(crate) parameters: &'a [Binding<'a>],
    pub(crate) ty: Type<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct TypeDecl<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) kind: TypeKind,
    pub(crate) header: TypeHeader<'a>,
    /// Whether a syntax error hit the header, which is then empty.
    pub(crate) damaged: bool,
    pub(crate) methods: &'a [Function<'a>],
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TypeHeader<'a> {
    pub(crate) type_parameters: &'a [TypeParameter<'a>],
    pub(crate) fields: &'a [Field<'a>],
    pub(crate) supertypes: &'a [Supertype<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct TypeParameter<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) variance: Variance,
    pub(crate) upper: Option<Type<'a>>,
    pub(crate) lower: Option<Type<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) access: FieldAccess,
    pub(crate) binding: Binding<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Supertype<'a> {
    pub(crate) name: TypeName<'a>,
    pub(crate) arguments: &'a [Type<'a>],
    pub(crate) origin: Origin,
}

/// `name: type`.
#[derive(Clone, Copy)]
pub(crate) struct Binding<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Type<'a>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy)]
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

#[derive(Clone, Copy)]
pub(crate) struct Signature<'a> {
    pub(crate) type_parameters: &'a [TypeParameter<'a>],
    pub(crate) parameters: &'a [Parameter<'a>],
    pub(crate) precondition: Option<&'a Expr<'a>>,
    pub(crate) result: Option<Type<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Parameter<'a> {
    This(Origin, Option<Type<'a>>),
    Named { mutable: bool, binding: Binding<'a> },
}

#[derive(Clone, Copy)]
pub(crate) enum Body<'a> {
    Block(Block<'a>),
    Expr(&'a Expr<'a>),
}

/// `T`, or `#.a.b.T` with its package.
#[derive(Clone, Copy)]
pub(crate) struct TypeName<'a> {
    pub(crate) package: Option<&'a str>,
    pub(crate) name: Ident<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Type<'a> {
    pub(crate) form: &'a TypeForm<'a>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy)]
pub(crate) enum TypeForm<'a> {
    Named {
        name: TypeName<'a>,
        arguments: &'a [Type<'a>],
        values: &'a [Expr<'a>],
    },
    Range {
        low: Option<Expr<'a>>,
        high: Option<Expr<'a>>,
        exclusive: bool,
    },
    Function {
        pure: bool,
        parameters: &'a [Type<'a>],
        result: Type<'a>,
    },
    Nullable(Type<'a>),
    Refined(Type<'a>, Expr<'a>),
    Union(&'a [Type<'a>]),
    Intersection(&'a [Type<'a>]),
}

impl<'a> Type<'a> {
    /// The name, if the type is nothing else.
    pub(crate) fn bare_name(&self) -> Option<&TypeName<'a>> {
        match self.form {
            TypeForm::Named {
                name,
                arguments,
                values,
            } if arguments.is_empty() && values.is_empty() => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub(crate) statements: &'a [Statement<'a>],
    /// The closing brace.
    pub(crate) end: Origin,
}

#[derive(Clone, Copy)]
pub(crate) struct Statement<'a> {
    pub(crate) kind: StatementKind<'a>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy)]
pub(crate) enum StatementKind<'a> {
    Local(Local<'a>),
    /// `target = value`, or `target op= value`.
    Assign(&'a Expr<'a>, Option<BinaryOp>, Expr<'a>),
    /// An `else if` is a block of one statement.
    If(&'a Expr<'a>, Block<'a>, Option<Block<'a>>),
    Loop(&'a Loop<'a>),
    Return(Option<Expr<'a>>),
    /// An expression, or `break` or `continue` where no variable has that name.
    Expr(Expr<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Local<'a> {
    pub(crate) mutable: bool,
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Option<Type<'a>>,
    pub(crate) initial: Option<&'a Expr<'a>>,
}

/// A `for`, or a `while`, which has no locals and no steps.
#[derive(Clone, Copy)]
pub(crate) struct Loop<'a> {
    pub(crate) locals: &'a [Statement<'a>],
    pub(crate) condition: Expr<'a>,
    pub(crate) steps: &'a [Statement<'a>],
    pub(crate) body: Block<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub(crate) kind: ExprKind<'a>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    Literal(Literal<'a>),
    Name(&'a str),
    Object(&'a TypeName<'a>),
    This,
    It,
    Field(&'a Expr<'a>, Ident<'a>),
    Call(&'a Call<'a>),
    New(&'a New<'a>),
    Unary(UnaryOp, &'a Expr<'a>),
    Binary(BinaryOp, &'a [Expr<'a>; 2]),
    Is(&'a Expr<'a>, Type<'a>),
    As(&'a Expr<'a>, Type<'a>),
    Ascribe(&'a Expr<'a>, Type<'a>),
    HybridCast(&'a Expr<'a>),
    /// The condition and the two branches.
    When(&'a [Expr<'a>; 3]),
    Closure(&'a Closure<'a>),
    Panic(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) callee: Callee<'a>,
    pub(crate) type_arguments: &'a [Type<'a>],
    pub(crate) arguments: &'a [Expr<'a>],
}

#[derive(Clone, Copy)]
pub(crate) enum Callee<'a> {
    Name(Ident<'a>),
    Method(Expr<'a>, Ident<'a>),
    Value(Expr<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct New<'a> {
    pub(crate) name: TypeName<'a>,
    pub(crate) type_arguments: &'a [Type<'a>],
    /// Each value, with the name of its field if that is written.
    pub(crate) arguments: &'a [(Option<Ident<'a>>, Expr<'a>)],
}

#[derive(Clone, Copy)]
pub(crate) struct Closure<'a> {
    pub(crate) pure: bool,
    pub(crate) parameters: &'a [ClosureParameter<'a>],
    pub(crate) body: Body<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct ClosureParameter<'a> {
    pub(crate) name: Ident<'a>,
    pub(crate) ty: Option<Type<'a>>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy)]
pub(crate) enum Literal<'a> {
    Int {
        negative: bool,
        digits: &'a str,
    },
    Double(f64),
    Bool(bool),
    Char(char),
    /// The text between the quotes.
    String(&'a str),
    Unit,
    Null,
}

impl Literal<'_> {
    pub(crate) fn constant(self) -> Constant {
        match self {
            Self::Int { negative, digits } => {
                // The lexer lets only digits through.
                let number: Integer = digits.parse().unwrap_or_default();
                Constant::Int(if negative { -number } else { number })
            }
            Self::Double(number) => Constant::Double(number.to_bits()),
            Self::Bool(truth) => Constant::Bool(truth),
            Self::Char(character) => Constant::Char(character),
            Self::String(text) => Constant::String(text.replace("\\n", "\n").into()),
            Self::Unit => Constant::Unit,
            Self::Null => Constant::Null,
        }
    }

    /// The work of repeating the literal, in steps of lowering.
    pub(crate) fn cost(self) -> usize {
        match self {
            Self::Int { digits, .. } => digits.len(),
            Self::String(text) => text.len() / 16,
            _ => 0,
        }
    }
}
