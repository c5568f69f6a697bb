//! Uses of an index that fail just outside its bound, at either end.

use super::lower::{Lowering, Task};
use crate::BinaryOp::{And, Divide, GreaterOrEqual, Less, Remainder, Subtract};
use crate::{Type, ValueId};

pub(super) type Sink = fn(&mut Lowering, Task<'_>, ValueId);

/// The simplest come first, as shrinking moves toward them.
pub(super) const SINKS: &[Sink] = &[
    ascribe,
    read,
    write,
    assert,
    divide,
    dependent_call,
    precondition,
    contravariant,
];

fn ascribe(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let index = this.plus(index, task.slip.offset());
    this.b().ascribe(index, task.indices());
}

/// The parameter, if the bound is its length, or else a new array.
fn array(this: &mut Lowering, task: Task<'_>) -> ValueId {
    let (parameter, length) = this.array;
    if task.bound == length {
        parameter
    } else {
        this.new_array(Type::INT, task.bound, length)
    }
}

fn read(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let (array, index) = (array(this, task), this.plus(index, task.slip.offset()));
    let element = this.method(array, "at", &[index]);
    this.integers.push(element);
}

fn write(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let array = array(this, task);
    let arguments = [
        this.plus(index, task.slip.offset()),
        this.term(&task.statement.term),
    ];
    this.method(array, "set", &arguments);
}

fn assert(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let index = this.plus(index, task.slip.offset());
    let (above, below) = (
        this.op(index, GreaterOrEqual, 0),
        this.op(index, Less, task.bound),
    );
    let inside = this.op(above, And, below);
    this.b().assert(inside);
}

fn divide(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let index = this.plus(index, task.slip.offset());
    let (left, passed) = (this.op(task.bound, Subtract, index), this.plus(index, 1));
    let dividend = this.term(&task.statement.term);
    let quotient = this.op(dividend, Divide, left);
    let remainder = this.op(quotient, Remainder, passed);
    this.integers.push(remainder);
}

const REMAINING: &str = "
    alias Below(n: Int) = [0 ..< n]
    pure fn remaining(n: Int, i: Below(n)) -> [1 .. n] {
        left := n - i
        return left
    }";

fn dependent_call(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let index = this.plus(index, task.slip.offset());
    let left = this.call(REMAINING, "remaining", &[task.bound, index]);
    this.op(index, Divide, left);
}

const TOUCH: &str = "fn touch(i: Int, n: Int where 0 <= i && i < n) {}";

fn precondition(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let index = this.plus(index, task.slip.offset());
    this.call(TOUCH, "touch", &[index, task.bound]);
}

const CONSUMER: &str = "
    class Consumer[-T](action: fn (T) -> Unit)
    fn Consumer.accept(this: Consumer[T], v: T) {
        action := read this.Consumer::action
        done := call action.(v)
    }";

/// After a slip, only the closure's parameter is too narrow for what reaches it.
fn contravariant(this: &mut Lowering, task: Task<'_>, index: ValueId) {
    let action = this.closure(false, task.indices(), |_, k| k);
    let consumer = this.create(CONSUMER, "Consumer", &[task.slipped_indices()], &[action]);
    let index = this.plus(index, task.slip.offset());
    this.method(consumer, "accept", &[index]);
}
