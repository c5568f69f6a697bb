//! Small views of the data model that several passes of this crate share.

use crate::{Body, Exit, Instruction, Primitive, TypeKind, ValueId};

/// The instructions below the entry in the order of the source, so definitions come before uses.
/// Blocks that are missing or used twice are passed over.
pub(crate) fn instructions(body: &Body) -> impl Iterator<Item = &Instruction> {
    let mut unseen: Vec<_> = body.blocks.iter().map(Some).collect();
    let mut take =
        move |id: crate::BlockId| Some(unseen.get_mut(id.index())?.take()?.instructions.iter());
    let mut open = Vec::from_iter(take(body.entry));
    std::iter::from_fn(move || {
        loop {
            let Some(instruction) = open.last_mut()?.next() else {
                open.pop();
                continue;
            };
            let nested = open.len();
            open.extend(instruction.kind.blocks().filter_map(&mut take));
            open[nested..].reverse();
            return Some(instruction);
        }
    })
}

impl Exit {
    /// The values that the exit carries.
    pub fn values(&self) -> &[ValueId] {
        match self {
            Self::Next(values) | Self::Continue(values) | Self::Break(values) => values,
            Self::Return(value) => value.as_slice(),
            Self::Panic(value) => std::slice::from_ref(value),
            Self::Unreachable => &[],
        }
    }
}

impl TypeKind {
    /// The word that declares a type of this kind.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Interface => "interface",
            Self::Datatype => "datatype",
            Self::Class => "class",
            Self::Record => "record",
            Self::Object => "object",
        }
    }
}

impl Primitive {
    /// The name of the type.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Int => "Int",
            Self::Bool => "Bool",
            Self::Double => "Double",
            Self::Char => "Char",
            Self::String => "String",
        }
    }
}
