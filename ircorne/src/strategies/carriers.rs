//! Ways to get from an index to an index below the same bound, each through one feature.

use super::lower::{Lowering, Task};
use super::recipe::Slip;
use crate::BinaryOp::{And, Divide, Equal, GreaterOrEqual, Less, LessOrEqual, NotEqual, Subtract};
use crate::{Constant, Type, UnaryOp, ValueId};

pub(super) type Carrier = fn(&mut Lowering, Task<'_>, ValueId) -> ValueId;

/// The simplest come first, as shrinking moves toward them.
pub(super) const CARRIERS: &[Carrier] = &[
    mirror,
    halve,
    successor,
    nullable,
    generic,
    closure,
    predicate,
    cell,
    array,
    immutable_field,
    mutable_field,
    datatype,
    covariant,
    overriding,
];

fn mirror(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let last = this.plus(task.bound, task.slip.offset() - 1);
    this.op(last, Subtract, index)
}

/// `-1 / 2` is 0, as `/` rounds toward zero.
fn halve(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let dividend = this.plus(index, task.slip.first(-1, 2) + task.slip.second(0, -1));
    this.op(dividend, Divide, 2)
}

fn successor(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let next = this.plus(index, 1);
    let fits = this.op(next, task.slip.first(Less, LessOrEqual), task.bound);
    this.choose(
        fits,
        |_| next,
        |this| this.b().value(task.slip.second(0, -1)),
    )
}

fn nullable(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let (present, null) = (
        this.condition(&task.statement.condition),
        this.b().value(Constant::Null),
    );
    let maybe = this.choose(
        present,
        |this| this.plus(index, task.slip.first(0, 1)),
        |_| null,
    );
    let is_there = this.op(maybe, task.slip.second(NotEqual, Equal), null);
    this.choose(is_there, |_| maybe, |_| index)
}

const EITHER: &str = "
    pure fn either[T](first: Bool, x: T, y: T) -> T {
        if first then { return x }
        return y
    }";

fn generic(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let arguments = [
        this.condition(&task.statement.condition),
        index,
        mirror(this, task, index),
    ];
    this.call(EITHER, "either", &arguments)
}

const APPLY: &str = "
    fn apply(n: Int, f: fn ([0 ..< n]) -> [0 ..< n], i: [0 ..< n]) -> [0 ..< n] {
        result := call f.(i)
        return result
    }";

fn closure(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let f = this.closure(false, task.indices(), |this, k| mirror(this, task, k));
    this.call(APPLY, "apply", &[task.bound, f, index])
}

const KEEP: &str = "
    pure fn keep(p: pure fn (Int) -> Bool, v: Int, fallback: Int with p.(it)) -> Int with p.(it) {
        passes := call p.(v)
        if passes then { return v }
        return fallback
    }";

fn predicate(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let p = this.closure(true, Type::INT, |this, k| {
        let above = this.op(k, GreaterOrEqual, 0);
        let below = this.op(k, task.slip.first(Less, LessOrEqual), task.bound);
        this.op(above, And, below)
    });
    let next = this.plus(index, 1);
    let kept = this.call(KEEP, "keep", &[p, next, index]);
    if task.slip == Slip::Second {
        this.library.spoil(KEEP, "call p.(v)", "call p.(fallback)");
    }
    kept
}

/// After the second slip the cell's type allows the write, but the first content is stale.
fn cell(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let cell = this.b().new_cell(
        "shared",
        Some(task.slip.second(task.indices(), Type::INT)),
        index,
    );
    let flip = this.closure(false, task.indices(), |this, k| {
        let flipped = mirror(this, task, k);
        this.b().write_cell(cell, flipped);
        k
    });
    this.b().call_closure(flip, &[index.into()]);
    this.b().read_cell(cell)
}

const OVERWRITE: &str = "
    fn overwrite(target: Array[Int] with it.length() > 0, v: Int) {
        done := call target.set(0, v)
    }";

/// The second slip takes an array for covariant.
fn array(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let (zero, one) = (this.b().value(0), this.b().value(1));
    let array = this.new_array(task.indices(), one, index);
    let element = mirror(this, task, index);
    match task.slip {
        Slip::Second => this.call(OVERWRITE, "overwrite", &[array, element]),
        _ => this.method(array, "set", &[zero, element]),
    };
    this.method(array, "at", &[zero])
}

const SLOT: &str = "record Slot(public size: [1 ..], public index: [0 ..< this.Slot::size])";

fn immutable_field(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let index = this.plus(index, task.slip.offset());
    let slot = this.create(SLOT, "Slot", &[], &[task.bound, index]);
    this.method(slot, "index", &[])
}

const CURSOR: &str = "
    class Cursor(public size: [1 ..], var at: [0 ..< this.Cursor::size])
    fn Cursor.position(this: Cursor) -> [0 ..< this.size()] {
        at := read this.Cursor::at
        return at
    }
    fn Cursor.advance(this: Cursor) {
        at := read this.Cursor::at
        size := read this.Cursor::size
        after := at + 1
        fits := after < size
        if fits then { write this.Cursor::at := after } else { write this.Cursor::at := 0 }
    }";

/// The second slip trusts a test of the field across a call that changes it.
fn mutable_field(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let cursor = this.create(CURSOR, "Cursor", &[], &[task.bound, index]);
    if task.slip == Slip::First {
        this.library.spoil(CURSOR, "after < size", "after <= size");
    }
    let before = this.method(cursor, "position", &[]);
    let can_go_back = this.op(before, GreaterOrEqual, 1);
    this.method(cursor, "advance", &[]);
    let after = this.method(cursor, "position", &[]);
    this.choose(
        can_go_back,
        |this| this.plus(task.slip.second(before, after), -1),
        |_| after,
    )
}

const OPTION: &str = "
    datatype Option[+T]
    record Some[+T](public value: T) : Option[T]
    record None : Option[Nothing]
    pure fn wrap[T](present: Bool, v: T) -> Option[T] {
        if present then { some := new Some[T](v) return some }
        none := new None()
        return none
    }";

fn datatype(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let arguments = [
        this.condition(&task.statement.condition),
        this.plus(index, task.slip.first(0, 1)),
    ];
    let option = this.call(OPTION, "wrap", &arguments);
    let ruled_out = this.library.type_id(task.slip.second("None", "Some"));
    let is_empty = this.b().is(option, ruled_out);
    let has_value = this.b().unary(UnaryOp::Not, is_empty);
    this.choose(
        has_value,
        |this| this.method(option, "value", &[]),
        |_| index,
    )
}

const SUPPLY: &str = "
    interface Supply[+T]
    class Constant[+T](public get: T) : Supply[T]
    pure fn Supply.get(this: Supply[T]) -> T = abstract
    pure fn take(n: Int, supply: Supply[[0 ..< n]]) -> [0 ..< n] {
        v := call supply.get()
        return v
    }";

fn covariant(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let index = this.plus(index, task.slip.offset());
    let supply = this.create(SUPPLY, "Constant", &[task.slipped_indices()], &[index]);
    this.call(SUPPLY, "take", &[task.bound, supply])
}

const MOVER: &str = "
    interface Mover
    object Stay : Mover
    class Flip : Mover
    fn Mover.move(this: Mover, n: Int, i: [0 ..< n]) -> [0 ..< n] = abstract
    fn Stay.move(this: Stay, n: Int, i: [0 ..]) -> [i .. i] { return i }
    fn Flip.move(this: Flip, n: Int, i: [0 ..< n]) -> [0 .. n - 1] { last := n - 1 j := last - i return j }
    fn mover(stays: Bool) -> Mover {
        if stays then { stay := instance Stay return stay }
        flip := new Flip()
        return flip
    }";

/// After a slip an override is right by itself, but promises less or asks for more.
fn overriding(this: &mut Lowering, task: Task<'_>, index: ValueId) -> ValueId {
    let stays = this.condition(&task.statement.condition);
    let mover = this.call(MOVER, "mover", &[stays]);
    match task.slip {
        Slip::None => {}
        Slip::First => this.library.spoil(
            MOVER,
            "[0 .. n - 1] { last := n - 1",
            "[0 .. n] { last := n",
        ),
        Slip::Second => this.library.spoil(MOVER, "i: [0 ..])", "i: [1 ..])"),
    }
    this.method(mover, "move", &[task.bound, index])
}
