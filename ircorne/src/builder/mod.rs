//! Builds a function from mutable variables and structured control flow, and places its φs.

mod control;
mod error;
mod loops;
mod operations;
mod variables;

pub use error::{BuildError, BuildErrorKind};
pub use operations::Operand;
pub use variables::Variable;

use crate::{
    Block, BlockId, Body, Exit, Expr, Function, Implementation, Instruction, InstructionKind, Name,
    Origin, Parameter, Type, TypeId, TypeParameter, Value, ValueId, limits,
};

/// How many φ inputs one function may need. They can grow with the square of its length.
const PHI_INPUTS: usize = 4 * limits::VALUES;

/// Builds one [`Function`]: first its signature, then its body in the order of execution.
///
/// The first misuse is kept and returned by [`finish`](Self::finish). What needs the whole
/// program, such as whether ids exist and operands are in scope, is left to the validator.
///
/// ```
/// use ircorne::{BinaryOp, Expr, FunctionBuilder, Origin, Type};
///
/// let mut b = FunctionBuilder::new("count", Origin(1));
/// let n = b.parameter("n", Type::at_least(Expr::int(0)));
/// b.returns(Type::between(n, n));
/// let i = b.variable("i", 0);
/// b.at(Origin(2)).while_loop(
///     |b| b.binary(BinaryOp::Less, i, n),
///     |b| b.update(i, BinaryOp::Add, 1),
/// );
/// b.at(Origin(3)).return_value(i);
/// let function = b.finish()?;
/// assert!(function.body().is_some());
/// # Ok::<(), ircorne::BuildError>(())
/// ```
#[derive(Debug)]
pub struct FunctionBuilder {
    function: Function,
    values: Vec<Value>,
    blocks: Vec<Block>,
    /// The block that takes instructions. There is none in unreachable code.
    current: Option<BlockId>,
    /// The instructions of the blocks that have not ended, outermost first, and where each begins.
    /// A block gets its own when it ends, with no spare capacity.
    pending: Vec<Instruction>,
    block_starts: Vec<usize>,
    origin: Origin,
    variables: variables::Variables,
    /// The open constructs, outermost first.
    frames: Vec<control::Frame>,
    /// The open loops, outermost first.
    loops: Vec<loops::OpenLoop>,
    boundary: control::Boundary,
    phi_inputs: usize,
    error: Option<BuildError>,
}

impl FunctionBuilder {
    /// Starts an impure function with no parameters and the result `Unit`.
    pub fn new(name: impl Into<Name>, origin: Origin) -> Self {
        Self::implement(Function::new(name, origin))
    }

    /// Starts a method of `owner`, which has `type_parameters` type parameters. Its receiver is
    /// [`ValueId::THIS`].
    pub fn method(
        owner: TypeId,
        type_parameters: u32,
        name: impl Into<Name>,
        origin: Origin,
    ) -> Self {
        let mut builder = Self::new(name, origin);
        builder.function.owner = Some(owner);
        let receiver = Type::Declared {
            id: owner,
            arguments: (0..type_parameters).map(Type::Parameter).collect(),
            origin,
        };
        builder.parameter("this", receiver);
        builder
    }

    /// Starts a new body for a function that is already declared. Parameter `n` is
    /// `ValueId::new(n)`.
    pub fn implement(mut function: Function) -> Self {
        function.implementation = Implementation::External;
        let value = |parameter: &Parameter| Value {
            name: Some(parameter.name.clone()),
            origin: parameter.origin,
        };
        let mut builder = Self {
            values: function.parameters.iter().map(value).collect(),
            blocks: Vec::new(),
            current: None,
            pending: Vec::new(),
            block_starts: Vec::new(),
            origin: function.origin,
            variables: variables::Variables::default(),
            frames: Vec::new(),
            loops: Vec::new(),
            boundary: control::Boundary::default(),
            phi_inputs: 0,
            error: None,
            function,
        };
        builder.current = Some(builder.new_block());
        builder
    }

    /// Sets the origin of everything that is added from now on.
    pub fn at(&mut self, origin: Origin) -> &mut Self {
        self.origin = origin;
        self
    }

    /// Adds a type parameter. In a method, its position comes after those of the owner.
    pub fn type_parameter(&mut self, parameter: TypeParameter) -> &mut Self {
        self.function.type_parameters.push(parameter);
        self
    }

    /// Adds a parameter. All of them come before the body.
    pub fn parameter(&mut self, name: impl Into<Name>, ty: Type) -> ValueId {
        if self.values.len() != self.function.parameters.len() {
            self.fail(BuildErrorKind::LateParameter);
        }
        let parameter = Parameter::new(name, ty, self.origin);
        let value = self.new_value(Some(parameter.name.clone()), self.origin);
        self.function.parameters.push(parameter);
        value
    }

    /// Sets the result type.
    pub fn returns(&mut self, ty: Type) -> &mut Self {
        self.function.result = ty;
        self.function.result_origin = Some(self.origin);
        self
    }

    /// Adds a condition that each call must prove.
    pub fn requires(&mut self, condition: Expr) -> &mut Self {
        self.function.precondition = Some(match self.function.precondition.take() {
            Some(earlier) => earlier.binary(crate::BinaryOp::And, condition),
            None => condition,
        });
        self
    }

    /// Declares the function free of effects.
    pub fn pure(&mut self) -> &mut Self {
        self.function.pure = true;
        self
    }

    /// The signature so far, as an [external](Implementation::External) function.
    ///
    /// That is all it takes to declare a function without a body. A recursive function adds its
    /// signature to the program to get an id, and replaces that entry when it is finished.
    pub fn signature(&self) -> Function {
        self.function.clone()
    }

    /// Whether control can get here. If not, instructions are discarded and their values stay
    /// undefined. Conditions are not evaluated, so the code after `while true` is reachable.
    pub fn is_reachable(&self) -> bool {
        self.current.is_some()
    }

    /// The first misuse so far, or the limit that was passed. After it, nothing is reachable.
    pub fn error(&self) -> Option<&BuildError> {
        self.error.as_ref()
    }

    /// Ends the body. If its end is reachable, it returns no value there, at the current origin.
    ///
    /// # Errors
    ///
    /// The first misuse of the builder, or the first of the [`limits`] that was passed.
    pub fn finish(mut self) -> Result<Function, BuildError> {
        if !self.frames.is_empty() {
            self.fail(BuildErrorKind::Unbalanced);
        }
        self.end_block(Exit::Return(None));
        if let Some(error) = self.error {
            return Err(error);
        }
        self.values.shrink_to_fit();
        self.blocks.shrink_to_fit();
        self.function.implementation = Implementation::Body(Body {
            values: self.values,
            blocks: self.blocks,
            entry: BlockId::new(0),
        });
        Ok(self.function)
    }

    fn error_here(&self, kind: BuildErrorKind) -> BuildError {
        BuildError {
            kind,
            origin: self.origin,
        }
    }

    fn fail(&mut self, kind: BuildErrorKind) {
        if self.error.is_none() {
            self.error = Some(self.error_here(kind));
        }
        self.current = None;
    }

    /// Counts φ inputs against their limit, and tells whether building may go on.
    fn spend(&mut self, inputs: usize) -> bool {
        self.phi_inputs = self.phi_inputs.saturating_add(inputs);
        if self.phi_inputs > PHI_INPUTS {
            self.fail(BuildErrorKind::TooLarge);
        }
        self.error.is_none()
    }

    fn new_value(&mut self, name: Option<Name>, origin: Origin) -> ValueId {
        let value = ValueId::new(self.values.len());
        if self.values.len() < limits::VALUES {
            self.values.push(Value { name, origin });
        } else {
            self.fail(BuildErrorKind::TooLarge);
        }
        value
    }

    fn new_block(&mut self) -> BlockId {
        self.block_starts.push(self.pending.len());
        self.blocks.push(Block {
            instructions: Vec::new(),
            exit: Exit::Unreachable,
            exit_origin: self.origin,
        });
        BlockId::new(self.blocks.len() - 1)
    }

    fn switch_to(&mut self, block: Option<BlockId>) {
        self.current = block.filter(|_| self.error.is_none());
    }

    fn emit(&mut self, kind: InstructionKind, origin: Origin) {
        if self.is_reachable() {
            self.pending.push(Instruction { kind, origin });
        }
    }

    /// Ends the current block and returns it, unless it had already ended.
    fn end_block(&mut self, exit: Exit) -> Option<BlockId> {
        let id = self.current.take()?;
        let block = &mut self.blocks[id.index()];
        block.instructions = self.pending.split_off(self.block_starts.pop()?);
        block.exit = exit;
        block.exit_origin = self.origin;
        Some(id)
    }
}
