//! Declarations: what a program is made of, apart from function bodies.

use crate::{AliasId, Body, Expr, FunctionId, Name, Origin, Type, TypeId};

/// A set of declarations that are checked together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    /// Classes, records, objects, interfaces and datatypes, by [`TypeId`].
    pub types: Vec<TypeDecl>,
    /// Type aliases, by [`AliasId`].
    pub aliases: Vec<Alias>,
    /// Functions and methods, by [`FunctionId`].
    pub functions: Vec<Function>,
}

impl Program {
    /// Adds a type declaration.
    pub fn add_type(&mut self, declaration: TypeDecl) -> TypeId {
        self.types.push(declaration);
        TypeId::new(self.types.len() - 1)
    }

    /// Adds an alias.
    pub fn add_alias(&mut self, alias: Alias) -> AliasId {
        self.aliases.push(alias);
        AliasId::new(self.aliases.len() - 1)
    }

    /// Adds a function or a method.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.functions.push(function);
        FunctionId::new(self.functions.len() - 1)
    }

    /// Every function with its id.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = (FunctionId, &Function)> {
        let with_id = |(index, function)| (FunctionId::new(index), function);
        self.functions.iter().enumerate().map(with_id)
    }
}

/// The kinds of declared type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeKind {
    /// Abstract and open: code outside the program may implement it.
    Interface,
    /// Abstract and closed: its cases are the records that extend it.
    Datatype,
    /// Concrete and final; it extends interfaces.
    Class,
    /// Concrete, final and immutable; it extends datatypes and interfaces.
    Record,
    /// A class with one instance, no fields and no type parameters.
    Object,
}

impl TypeKind {
    /// Whether other types may extend this one.
    pub fn is_abstract(self) -> bool {
        matches!(self, Self::Interface | Self::Datatype)
    }
}

/// A class, record, object, interface or datatype. Its methods name it as their owner.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TypeDecl {
    /// The name that messages use. It need not be unique.
    pub name: Name,
    /// What kind of type this is.
    pub kind: TypeKind,
    /// The type parameters.
    pub type_parameters: Vec<TypeParameter>,
    /// The types that this one extends directly.
    pub supertypes: Vec<Supertype>,
    /// The fields, in the order in which `new` takes them.
    pub fields: Vec<Field>,
    /// Where the type was declared.
    pub origin: Origin,
}

impl TypeDecl {
    /// A type with no parameters, supertypes or fields yet.
    pub fn new(name: impl Into<Name>, kind: TypeKind, origin: Origin) -> Self {
        Self {
            name: name.into(),
            kind,
            type_parameters: Vec::new(),
            supertypes: Vec::new(),
            fields: Vec::new(),
            origin,
        }
    }
}

/// An entry in a list of supertypes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Supertype {
    /// The extended type.
    pub id: TypeId,
    /// Its type arguments. No value is in scope in them.
    pub arguments: Vec<Type>,
    /// Where the entry was written.
    pub origin: Origin,
}

impl Supertype {
    /// The supertype `id[arguments]`.
    pub fn new(id: TypeId, arguments: Vec<Type>, origin: Origin) -> Self {
        Self {
            id,
            arguments,
            origin,
        }
    }
}

/// How subtyping passes through a type parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Variance {
    /// The arguments must be equivalent.
    #[default]
    Invariant,
    /// `+T`: a narrower argument gives a narrower type.
    Covariant,
    /// `-T`: a wider argument gives a narrower type.
    Contravariant,
}

/// A type parameter. Its bounds may mention earlier type parameters, but no value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TypeParameter {
    /// The name that messages use.
    pub name: Name,
    /// The variance. It counts only on a [`TypeDecl`].
    pub variance: Variance,
    /// A type that every argument is a subtype of.
    pub upper: Option<Type>,
    /// A type that every argument is a supertype of.
    pub lower: Option<Type>,
    /// Where the parameter was declared.
    pub origin: Origin,
}

impl TypeParameter {
    /// An invariant parameter without bounds.
    pub fn new(name: impl Into<Name>, origin: Origin) -> Self {
        Self {
            name: name.into(),
            variance: Variance::Invariant,
            upper: None,
            lower: None,
            origin,
        }
    }
}

/// How a field can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldAccess {
    /// Immutable, with no accessor.
    Private,
    /// Immutable, with a pure method of the same name that returns it.
    Public,
    /// Assignable, with no accessor.
    Mutable,
}

/// A field. In its type, [`ValueId::THIS`](crate::ValueId::THIS) is the object that holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// The name of the field, and of its accessor.
    pub name: Name,
    /// What the field may hold.
    pub ty: Type,
    /// How it can be reached.
    pub access: FieldAccess,
    /// Where the field was declared.
    pub origin: Origin,
}

impl Field {
    /// A field of type `ty`.
    pub fn new(name: impl Into<Name>, ty: Type, access: FieldAccess, origin: Origin) -> Self {
        Self {
            name: name.into(),
            ty,
            access,
            origin,
        }
    }
}

/// A parameter of a function or an alias. Its type may mention earlier parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parameter {
    /// The name that messages use.
    pub name: Name,
    /// What an argument must be.
    pub ty: Type,
    /// Where the parameter was declared.
    pub origin: Origin,
}

impl Parameter {
    /// A parameter of type `ty`.
    pub fn new(name: impl Into<Name>, ty: Type, origin: Origin) -> Self {
        Self {
            name: name.into(),
            ty,
            origin,
        }
    }
}

/// A name for a type, which may depend on types and on values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Alias {
    /// The name that messages use. It need not be unique.
    pub name: Name,
    /// The type parameters.
    pub type_parameters: Vec<TypeParameter>,
    /// The value parameters.
    pub parameters: Vec<Parameter>,
    /// The type that the alias stands for.
    pub ty: Type,
    /// Where the alias was declared.
    pub origin: Origin,
}

impl Alias {
    /// An alias with no parameters yet.
    pub fn new(name: impl Into<Name>, ty: Type, origin: Origin) -> Self {
        Self {
            name: name.into(),
            type_parameters: Vec::new(),
            parameters: Vec::new(),
            ty,
            origin,
        }
    }
}

/// A function or a method.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Function {
    /// The name. Methods are dispatched, and override each other, by it.
    pub name: Name,
    /// The type that this is a method of. Then the first parameter is the receiver, and its type
    /// is the owner applied to its own type parameters.
    pub owner: Option<TypeId>,
    /// The function's own type parameters.
    pub type_parameters: Vec<TypeParameter>,
    /// The parameters.
    pub parameters: Vec<Parameter>,
    /// What each call must prove about the arguments.
    pub precondition: Option<Expr>,
    /// What a call returns. It may mention every parameter.
    pub result: Type,
    /// Whether the function is declared free of effects.
    pub pure: bool,
    /// Whether the method can be called only on the receiver of its owner's methods.
    pub private: bool,
    /// Whether the function is an entry point.
    pub main: bool,
    /// What a call runs.
    pub implementation: Implementation,
    /// Where the function was declared.
    pub origin: Origin,
    /// Where the result type was written, if it was.
    pub result_origin: Option<Origin>,
}

impl Function {
    /// An impure [external](Implementation::External) function with no parameters and no result.
    pub fn new(name: impl Into<Name>, origin: Origin) -> Self {
        Self {
            name: name.into(),
            owner: None,
            type_parameters: Vec::new(),
            parameters: Vec::new(),
            precondition: None,
            result: Type::Unit,
            pure: false,
            private: false,
            main: false,
            implementation: Implementation::External,
            origin,
            result_origin: None,
        }
    }

    /// The body, if the function has one.
    pub fn body(&self) -> Option<&Body> {
        match &self.implementation {
            Implementation::Body(body) => Some(body),
            _ => None,
        }
    }
}

/// What stands behind a signature.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Implementation {
    /// Instructions, which are checked against the signature.
    Body(Body),
    /// Nothing: each concrete subtype of the owner supplies the method.
    Abstract,
    /// The host's own code. The signature is trusted, and the interpreter cannot call it.
    External,
    /// An operation of the interpreter. The signature is trusted.
    Intrinsic(Intrinsic),
}

/// The operations that a prelude is built on.
///
/// An array is an object whose first field is its length and whose second field is the initial
/// value of every element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intrinsic {
    /// `(array, index) -> element`.
    ArrayAt,
    /// `(array, index, element)`.
    ArraySet,
    /// `(string) -> number of characters`.
    StringLength,
    /// `(string, index) -> character`.
    StringAt,
    /// `(string, from, to) -> string`, without the character at `to`.
    StringSlice,
    /// `(value)`: writes the value.
    Print,
    /// `(value)`: writes the value and ends the line.
    PrintLine,
}
