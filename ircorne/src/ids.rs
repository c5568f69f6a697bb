//! Identifiers: indices into the arenas of a program, and the host's own handles.

use std::sync::Arc;

/// A name as the host's user wrote it.
pub type Name = Arc<str>;

/// The host's handle for a place in its source. The libraries only hand it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin(pub u64);

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            /// The id of the entry at `index`. Past `u32::MAX` it is an id that no program has.
            pub const fn new(index: usize) -> Self {
                Self(if index > u32::MAX as usize { u32::MAX } else { index as u32 })
            }

            /// The position in the arena.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A value of one declaration.
    ///
    /// The parameters of a function or an alias are its first values, in order. In the type of a
    /// field, value 0 is the object that holds the field.
    ValueId
}
id! {
    /// A block of one function body.
    BlockId
}
id! {
    /// An entry of [`Program::types`](crate::Program::types).
    TypeId
}
id! {
    /// An entry of [`Program::aliases`](crate::Program::aliases).
    AliasId
}
id! {
    /// An entry of [`Program::functions`](crate::Program::functions).
    FunctionId
}

impl ValueId {
    /// The receiver, in a method or in the type of a field.
    pub const THIS: Self = Self(0);
}

/// A field of a class or a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FieldId {
    /// The type that declares the field.
    pub owner: TypeId,
    /// The position among that type's fields.
    pub index: u32,
}
