//! Lowers a recipe through the builder.

use super::library::Library;
use super::recipe::{Condition, Jump, Piece, Slip, Statement, Term};
use super::{ARRAY, Case};
use crate::interpret::RuntimeChecks;
use crate::{BinaryOp, Expr, FunctionBuilder, Operand, Origin, Type, ValueId, Variable};

const ARRAYS: &str = "
    class Array[T](public length: [0 ..], fill: T)
    fn Array.at(this: Array[T], i: [0 ..< this.length()]) -> T = intrinsic array_at
    fn Array.set(this: Array[T], i: [0 ..< this.length()], value: T) = intrinsic array_set";

/// What a piece works with.
#[derive(Clone, Copy)]
pub(super) struct Task<'r> {
    pub statement: &'r Statement,
    /// Not negative, and an index stays below it.
    pub bound: ValueId,
    pub slip: Slip,
}

impl Task<'_> {
    /// `[0 ..< bound]`.
    pub(super) fn indices(self) -> Type {
        Type::index_below(self.bound)
    }

    /// The indices, and after a slip one more at either end.
    pub(super) fn slipped_indices(self) -> Type {
        match self.slip {
            Slip::None => self.indices(),
            Slip::First => Type::between(Expr::int(0), self.bound),
            Slip::Second => Type::between(
                Expr::int(-1),
                Expr::from(self.bound).binary(BinaryOp::Subtract, Expr::int(1)),
            ),
        }
    }
}

pub(super) struct Lowering {
    builder: FunctionBuilder,
    origins: u64,
    pub library: Library,
    /// The parameter `a`, and its length.
    pub array: (ValueId, ValueId),
    /// The values in scope that can be bounds, and all the integers in scope.
    bounds: Vec<ValueId>,
    pub integers: Vec<ValueId>,
    /// How many sinks have run: the function's result.
    count: Variable,
    open_loops: usize,
    pub casts: Vec<(ValueId, Type)>,
    has_slip: bool,
}

pub(super) fn case(statements: &[Statement]) -> Case {
    let mut lowering = Lowering::new();
    statements
        .iter()
        .for_each(|statement| lowering.statement(statement));
    let count = lowering.count;
    lowering.b().return_value(count);

    let mut program = lowering.library.into_program();
    let entry = program.add_function(lowering.builder.finish().expect("the pieces are balanced"));
    let casts = lowering
        .casts
        .into_iter()
        .map(|(value, ty)| ((entry, value), ty))
        .collect();
    let checks = RuntimeChecks {
        casts,
        ..RuntimeChecks::default()
    };
    Case {
        program,
        entry,
        inputs: Vec::new(),
        checks,
        has_slip: lowering.has_slip,
    }
}

impl Lowering {
    fn new() -> Self {
        let mut library = Library::default();
        library.add(ARRAYS);
        let mut b = FunctionBuilder::new("test", Origin(1));
        let a = b.parameter("a", Type::declared(ARRAY, [Type::INT]));
        let n = b.parameter("n", Type::at_least(Expr::int(0)));
        let x = b.parameter("x", Type::INT);
        b.returns(Type::at_least(Expr::int(0)));
        let (length, three) = (b.call_method(a, "length", &[]), b.value(3));
        Self {
            count: b.variable("count", 0),
            builder: b,
            origins: 1,
            library,
            array: (a, length),
            bounds: vec![n, length, length, three],
            integers: vec![x, n, x, length],
            open_loops: 0,
            casts: Vec::new(),
            has_slip: false,
        }
    }

    /// The builder, at a new origin.
    pub(super) fn b(&mut self) -> &mut FunctionBuilder {
        self.origins += 1;
        self.builder.at(Origin(self.origins))
    }

    fn task<'r, T>(
        &mut self,
        statement: &'r Statement,
        bound: ValueId,
        piece: Piece<T>,
    ) -> Task<'r> {
        let slip = if self.has_slip {
            Slip::None
        } else {
            piece.slip
        };
        self.has_slip |= slip != Slip::None;
        Task {
            statement,
            bound,
            slip,
        }
    }

    pub(super) fn bound(&self, pick: usize) -> ValueId {
        self.bounds[pick % self.bounds.len()]
    }

    fn statement(&mut self, statement: &Statement) {
        let task = self.task(statement, self.bound(statement.bound), statement.source);
        (statement.source.lower)(self, task);
    }

    /// The rest of a statement, once its source has an index.
    pub(super) fn visit(
        &mut self,
        Task {
            statement, bound, ..
        }: Task<'_>,
        index: impl Into<Operand>,
    ) {
        let (bounds, integers) = (self.bounds.len(), self.integers.len());
        let mut index = self.b().value(index);
        for carrier in &statement.carriers {
            let task = self.task(statement, bound, *carrier);
            index = (carrier.lower)(self, task, index);
        }
        let task = self.task(statement, bound, statement.sink);
        (statement.sink.lower)(self, task, index);
        self.step(self.count, 1);

        self.bounds.push(index);
        self.integers.push(index);
        if let Some((jump, condition)) = &statement.jump {
            let condition = self.condition(condition);
            self.when(condition, |this| this.jump(*jump));
        }
        statement
            .inner
            .iter()
            .for_each(|inner| self.statement(inner));
        self.bounds.truncate(bounds);
        self.integers.truncate(integers);
    }

    fn jump(&mut self, jump: Jump) {
        let (count, in_loop) = (self.count, self.open_loops > 0);
        match jump {
            Jump::Break if in_loop => self.b().break_loop(),
            Jump::Continue if in_loop => self.b().continue_loop(),
            _ => self.b().return_value(count),
        }
    }

    pub(super) fn term(&mut self, term: &Term) -> ValueId {
        match term {
            Term::Known(pick) => self.integers[pick % self.integers.len()],
            Term::Literal(number) => self.b().value(*number),
            Term::Binary(op, left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                self.op(left, *op, right)
            }
            Term::Division(op, dividend, divisor) => {
                let dividend = self.term(dividend);
                self.op(dividend, *op, *divisor)
            }
        }
    }

    pub(super) fn condition(&mut self, Condition(op, left, right): &Condition) -> ValueId {
        let (left, right) = (self.term(left), self.term(right));
        self.op(left, *op, right)
    }

    pub(super) fn op(
        &mut self,
        left: impl Into<Operand>,
        op: BinaryOp,
        right: impl Into<Operand>,
    ) -> ValueId {
        self.b().binary(op, left, right)
    }

    pub(super) fn plus(&mut self, value: impl Into<Operand>, offset: i64) -> ValueId {
        match offset {
            0 => self.b().value(value),
            1.. => self.op(value, BinaryOp::Add, offset),
            _ => self.op(value, BinaryOp::Subtract, -offset),
        }
    }

    /// Adds to a variable, and gives what it held before.
    pub(super) fn step(&mut self, variable: Variable, offset: i64) -> ValueId {
        let before = self.b().value(variable);
        let after = self.plus(before, offset);
        self.b().assign(variable, after);
        before
    }

    /// Calls a function of a section of the library.
    pub(super) fn call(
        &mut self,
        section: &'static str,
        name: &str,
        arguments: &[ValueId],
    ) -> ValueId {
        self.library.add(section);
        let function = self.library.function_id(name);
        self.b().call(function, &operands(arguments))
    }

    pub(super) fn method(
        &mut self,
        receiver: ValueId,
        name: &str,
        arguments: &[ValueId],
    ) -> ValueId {
        self.b().call_method(receiver, name, &operands(arguments))
    }

    /// Instantiates a type of a section of the library.
    pub(super) fn create(
        &mut self,
        section: &'static str,
        name: &str,
        types: &[Type],
        fields: &[ValueId],
    ) -> ValueId {
        self.library.add(section);
        let (id, type_arguments, arguments) =
            (self.library.type_id(name), types.to_vec(), fields.to_vec());
        self.b().define(crate::Operation::New {
            id,
            type_arguments,
            arguments,
        })
    }

    pub(super) fn new_array(&mut self, element: Type, length: ValueId, fill: ValueId) -> ValueId {
        self.create(ARRAYS, "Array", &[element], &[length, fill])
    }

    pub(super) fn when(&mut self, condition: ValueId, then: impl FnOnce(&mut Self)) {
        self.b().begin_if(condition);
        then(self);
        self.b().end_if();
    }

    pub(super) fn choose(
        &mut self,
        condition: ValueId,
        then: impl FnOnce(&mut Self) -> ValueId,
        otherwise: impl FnOnce(&mut Self) -> ValueId,
    ) -> ValueId {
        let result = self.b().temporary();
        self.b().begin_if(condition);
        let value = then(self);
        self.b().assign(result, value);
        self.b().begin_else();
        let value = otherwise(self);
        self.b().assign(result, value);
        self.b().end_if();
        self.b().value(result)
    }

    /// `while left op right { round }`. A round steps its variables before it visits an index, so
    /// that a `continue` in the visit is safe.
    pub(super) fn repeat(
        &mut self,
        (left, op, right): (impl Into<Operand>, BinaryOp, impl Into<Operand>),
        round: impl FnOnce(&mut Self),
    ) {
        self.b().begin_loop();
        let stays = self.op(left, op, right);
        self.b().begin_loop_body(stays);
        self.open_loops += 1;
        round(self);
        self.open_loops -= 1;
        self.b().end_loop();
    }

    /// A closure of one parameter.
    pub(super) fn closure(
        &mut self,
        pure: bool,
        parameter: Type,
        body: impl FnOnce(&mut Self, ValueId) -> ValueId,
    ) -> ValueId {
        self.b().begin_closure(pure);
        let parameter = self.b().closure_parameter("k", Some(parameter));
        let result = body(self, parameter);
        self.b().return_value(result);
        self.b().end_closure()
    }
}

fn operands(values: &[ValueId]) -> Vec<Operand> {
    values.iter().map(|&value| value.into()).collect()
}
