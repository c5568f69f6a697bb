//! Whole expressions: the pure sublanguage of types, and the flat forms of values.

use crate::{FieldId, FunctionId, Integer, Name, Origin, Type, TypeId, ValueId};

/// A literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// An integer of any size.
    Int(Integer),
    /// `true` or `false`.
    Bool(bool),
    /// A floating-point number, as the bits of an `f64`.
    Double(u64),
    /// A character.
    Char(char),
    /// A text.
    String(Name),
    /// The value of a function that returns nothing.
    Unit,
    /// The absent value.
    Null,
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-x`.
    Negate,
    /// `!x`.
    Not,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`, which also joins strings.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`, which rounds integers toward zero.
    Divide,
    /// `%`, with the sign of the dividend.
    Remainder,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// `==`: by value for primitives, by identity for objects and closures.
    Equal,
    /// `!=`.
    NotEqual,
    /// `&&`. In an [`Expr`] it short-circuits; in a body both operands are already values.
    And,
    /// `||`. In an [`Expr`] it short-circuits; in a body both operands are already values.
    Or,
}

impl BinaryOp {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}

/// What a call calls. `V` is how operands are written: a [`ValueId`] or an [`Expr`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Callee<V> {
    /// A function that has no owner.
    Function(FunctionId),
    /// The method or accessor of this name on a receiver. The checker resolves it.
    Method(V, Name),
    /// A closure value.
    Closure(V),
}

/// An expression without effects, with the place that it came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Expr {
    /// What is computed.
    pub kind: ExprKind,
    /// Where it was written.
    pub origin: Origin,
}

/// The forms of an [`Expr`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ExprKind {
    /// A literal.
    Constant(Constant),
    /// A value in scope.
    Value(ValueId),
    /// The value that the enclosing [`Type::Refined`] describes.
    It,
    /// The one instance of a [`TypeKind::Object`](crate::TypeKind::Object).
    Object(TypeId),
    /// An immutable field of an object.
    Field(Box<Expr>, FieldId),
    /// A call, which the checker requires to be pure.
    Call {
        /// What is called.
        callee: Callee<Box<Expr>>,
        /// The leading type arguments; the rest are inferred.
        type_arguments: Vec<Type>,
        /// The arguments, without the receiver.
        arguments: Vec<Expr>,
    },
    /// An operator and its operand.
    Unary(UnaryOp, Box<Expr>),
    /// An operator and its operands.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// A test of the run-time type.
    Is(Box<Expr>, TypeId),
}

impl Expr {
    /// An expression written at `origin`.
    pub fn new(kind: ExprKind, origin: Origin) -> Self {
        Self { kind, origin }
    }

    /// An integer literal.
    pub fn int(number: impl Into<Integer>) -> Self {
        ExprKind::Constant(Constant::Int(number.into())).into()
    }

    /// `self op right`.
    pub fn binary(self, op: BinaryOp, right: impl Into<Expr>) -> Self {
        ExprKind::Binary(op, Box::new(self), Box::new(right.into())).into()
    }

    /// A call with inferred type arguments.
    pub fn call(callee: Callee<Box<Expr>>, arguments: impl Into<Vec<Expr>>) -> Self {
        let (type_arguments, arguments) = (Vec::new(), arguments.into());
        ExprKind::Call {
            callee,
            type_arguments,
            arguments,
        }
        .into()
    }

    /// `self.name(arguments)`: a call of a pure method, or of the accessor of a public field.
    pub fn method(self, name: impl Into<Name>, arguments: impl Into<Vec<Expr>>) -> Self {
        Self::call(Callee::Method(Box::new(self), name.into()), arguments)
    }

    /// Calls `visit` on each direct subexpression, in the order of evaluation.
    pub fn for_each_operand<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        match &self.kind {
            ExprKind::Constant(_) | ExprKind::Value(_) | ExprKind::It | ExprKind::Object(_) => {}
            ExprKind::Field(operand, _)
            | ExprKind::Unary(_, operand)
            | ExprKind::Is(operand, _) => {
                visit(operand);
            }
            ExprKind::Binary(_, left, right) => {
                visit(left);
                visit(right);
            }
            ExprKind::Call {
                callee, arguments, ..
            } => {
                if let Callee::Method(target, _) | Callee::Closure(target) = callee {
                    visit(target);
                }
                arguments.iter().for_each(visit);
            }
        }
    }
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Self {
        Self::new(kind, Origin::default())
    }
}

impl From<ValueId> for Expr {
    fn from(value: ValueId) -> Self {
        ExprKind::Value(value).into()
    }
}
