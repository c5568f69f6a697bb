//! Function bodies: blocks of instructions in structured SSA form.
//!
//! A value is in scope from its definition to the end of its block, nested blocks included. The
//! variables of a loop and the values of its head block stay in scope after the loop.

use crate::{
    BinaryOp, BlockId, Callee, Constant, FieldId, Name, Origin, Primitive, Type, TypeId, UnaryOp,
    ValueId,
};

/// The instructions of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Body {
    /// Every value by [`ValueId`], the parameters first. An entry may be left undefined and unused.
    pub values: Vec<Value>,
    /// Every block by [`BlockId`]. Each is nested in at most one instruction.
    pub blocks: Vec<Block>,
    /// The block that a call enters.
    pub entry: BlockId,
}

/// What messages need to know about a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Value {
    /// The source variable that holds the value, if one does.
    pub name: Option<Name>,
    /// The expression or the declaration that the value comes from.
    pub origin: Origin,
}

/// Instructions that run in order, and where control goes after them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Block {
    /// The instructions.
    pub instructions: Vec<Instruction>,
    /// How the block ends.
    pub exit: Exit,
    /// Where the block ends.
    pub exit_origin: Origin,
}

/// How a block ends. The values that an exit carries are the inputs of the φs at its target.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Exit {
    /// Ends a branch, with one input for each of [`Conditional::merged`], or a loop's head, with
    /// the condition for staying.
    Next(Vec<ValueId>),
    /// Starts the next round of the innermost loop, with one input for each of [`Loop::variables`].
    Continue(Vec<ValueId>),
    /// Leaves the innermost loop, with one input for each of [`Loop::exits`].
    Break(Vec<ValueId>),
    /// Leaves the innermost closure, or else the function. With no value, the result must be
    /// `Unit` or this point unreachable.
    Return(Option<ValueId>),
    /// Aborts the program with a string.
    Panic(ValueId),
    /// Never reached, as after a conditional whose branches both leave. The checker proves it.
    Unreachable,
}

/// One step of a block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Instruction {
    /// What the step does.
    pub kind: InstructionKind,
    /// Where it was written.
    pub origin: Origin,
}

/// The forms of an [`Instruction`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionKind {
    /// `v := operation`.
    Define(ValueId, Operation),
    /// `v :: T`: a static check that the value has the type.
    Ascribe(ValueId, Box<Type>),
    /// Stores into a mutable field.
    WriteField {
        /// The object that holds the field.
        object: ValueId,
        /// The field.
        field: FieldId,
        /// What is stored.
        value: ValueId,
    },
    /// Stores into a shared cell.
    WriteCell {
        /// The result of an [`Operation::NewCell`].
        cell: ValueId,
        /// What is stored.
        value: ValueId,
    },
    /// A Boolean that the checker takes on trust from here on. A run stops where it is false.
    Assume(ValueId),
    /// A Boolean that the checker must prove.
    Assert(ValueId),
    /// A conditional.
    If(Conditional),
    /// A loop.
    Loop(Box<Loop>),
}

/// `if condition then … else … merge φs`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Conditional {
    /// The Boolean that picks the branch.
    pub condition: ValueId,
    /// The branch for `true`.
    pub then_block: BlockId,
    /// The branch for `false`.
    pub else_block: BlockId,
    /// The φs that the branches' [`Exit::Next`] define.
    pub merged: Vec<ValueId>,
}

/// `from φs while head loop body`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Loop {
    /// The φs at the head.
    pub variables: Vec<LoopVariable>,
    /// Computes the condition for staying. It holds no `break` or `continue` of this loop.
    pub head: BlockId,
    /// One round. It does not end in [`Exit::Next`].
    pub body: BlockId,
    /// The φs after the loop, which merge the normal exit with each [`Exit::Break`].
    pub exits: Vec<LoopExit>,
}

/// A φ at the head of a loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LoopVariable {
    /// The value at the start of a round.
    pub value: ValueId,
    /// Its input on entry.
    pub initial: ValueId,
    /// The variable's annotation, over values defined before the loop. The checker proves it.
    pub declared: Option<Type>,
}

/// A φ after a loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LoopExit {
    /// The value after the loop.
    pub value: ValueId,
    /// Its input when the condition is false.
    pub on_finish: ValueId,
}

/// The right side of a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// A literal.
    Constant(Constant),
    /// Another value, under a new name or origin.
    Copy(ValueId),
    /// The one instance of a [`TypeKind::Object`](crate::TypeKind::Object).
    Object(TypeId),
    /// An operator and its operand.
    Unary(UnaryOp, ValueId),
    /// An operator and its operands.
    Binary(BinaryOp, ValueId, ValueId),
    /// `v is C`: a test of the run-time type.
    Is(ValueId, TypeId),
    /// `v as C`: a downcast that is checked at run time.
    Cast(ValueId, TypeId),
    /// `v as P`: a conversion between primitives.
    Convert(ValueId, Primitive),
    /// `v!!`: a run-time check for the type that a later use expects.
    HybridCast(ValueId),
    /// A call.
    Call {
        /// What is called.
        callee: Callee<ValueId>,
        /// The leading type arguments; the rest are inferred.
        type_arguments: Vec<Type>,
        /// The arguments, without the receiver.
        arguments: Vec<ValueId>,
    },
    /// A new instance of a class or a record.
    New {
        /// The type to instantiate.
        id: TypeId,
        /// The leading type arguments; the rest are inferred.
        type_arguments: Vec<Type>,
        /// One value for each field.
        arguments: Vec<ValueId>,
    },
    /// The current content of a field.
    ReadField(ValueId, FieldId),
    /// A closure, which may use every value in scope.
    Closure(Box<Closure>),
    /// A variable that closures share. Only reads, writes, copies and φs may use the result.
    NewCell {
        /// The first content.
        initial: ValueId,
        /// What the cell may hold. If absent, an unrefined type is inferred.
        declared: Option<Box<Type>>,
    },
    /// The current content of a shared cell.
    ReadCell(ValueId),
}

/// A closure literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Closure {
    /// Whether the closure is declared free of effects. If not, the checker infers it.
    pub pure: bool,
    /// The parameters.
    pub parameters: Vec<ClosureParameter>,
    /// What a call runs. No `break` or `continue` leaves it.
    pub body: BlockId,
}

/// A parameter of a closure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ClosureParameter {
    /// The value inside the closure.
    pub value: ValueId,
    /// The annotation, over values defined before the closure. If absent, the type is inferred.
    pub declared: Option<Type>,
}

impl InstructionKind {
    /// The blocks that are nested directly in this instruction, in the order of the source.
    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + use<> {
        let blocks = match self {
            Self::If(branch) => [Some(branch.then_block), Some(branch.else_block)],
            Self::Loop(repeat) => [Some(repeat.head), Some(repeat.body)],
            Self::Define(_, Operation::Closure(closure)) => [Some(closure.body), None],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }
}
