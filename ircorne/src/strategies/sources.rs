//! Loops and guards that yield an index below a bound.

use super::lower::{Lowering, Task};
use super::recipe::Slip;
use crate::BinaryOp::{
    Add, And, Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, NotEqual,
    Remainder,
};
use crate::{Expr, Type};

pub(super) type Source = fn(&mut Lowering, Task<'_>);

/// The simplest come first, as shrinking moves toward them.
pub(super) const SOURCES: &[Source] = &[
    guard,
    upward,
    downward,
    until_equal,
    until_break,
    annotated,
    skipping,
    converging,
    bisection,
    compaction,
    search,
    ring,
    after_loop,
    grid,
    modulo,
    clamp,
    hybrid_cast,
];

fn guard(this: &mut Lowering, task: Task<'_>) {
    let term = this.term(&task.statement.term);
    let below = this.op(term, task.slip.first(Less, LessOrEqual), task.bound);
    let above = this.op(term, GreaterOrEqual, task.slip.second(0, -1));
    let inside = this.op(above, And, below);
    this.when(inside, |this| this.visit(task, term));
}

fn upward(this: &mut Lowering, task: Task<'_>) {
    let i = this.b().variable("i", task.slip.second(0, -1));
    this.repeat(
        (i, task.slip.first(Less, LessOrEqual), task.bound),
        |this| {
            let index = this.step(i, 1);
            this.visit(task, index);
        },
    );
}

fn downward(this: &mut Lowering, task: Task<'_>) {
    let start = this.plus(task.bound, task.slip.first(0, 1));
    let i = this.b().variable("i", start);
    this.repeat((i, task.slip.second(Greater, GreaterOrEqual), 0), |this| {
        this.step(i, -1);
        this.visit(task, i);
    });
}

fn until_equal(this: &mut Lowering, task: Task<'_>) {
    let i = this.b().variable("i", task.slip.first(0, 1));
    this.repeat((i, NotEqual, task.bound), |this| {
        let index = this.step(i, task.slip.second(1, 2));
        this.visit(task, index);
    });
}

fn until_break(this: &mut Lowering, task: Task<'_>) {
    let i = this.b().variable("i", task.slip.second(-1, -2));
    this.repeat((0, Equal, 0), |this| {
        this.step(i, 1);
        let done = this.op(i, task.slip.first(GreaterOrEqual, Greater), task.bound);
        this.when(done, |this| this.b().break_loop());
        this.visit(task, i);
    });
}

fn annotated(this: &mut Lowering, task: Task<'_>) {
    let declared = task
        .slip
        .first(Type::between(Expr::int(0), task.bound), task.indices());
    let i = this.b().declare("i", Some(declared));
    this.b().assign(i, 0);
    this.repeat((i, Less, task.bound), |this| {
        let index = this.step(i, task.slip.second(1, 2));
        this.visit(task, index);
    });
}

/// The step depends on the path, so the counter is monotone only through a φ.
fn skipping(this: &mut Lowering, task: Task<'_>) {
    let i = this.b().variable("i", 0);
    this.repeat(
        (i, task.slip.first(Less, LessOrEqual), task.bound),
        |this| {
            let index = this.step(i, 1);
            let skips = this.condition(&task.statement.condition);
            this.when(skips, |this| _ = this.step(i, task.slip.second(1, -2)));
            this.visit(task, index);
        },
    );
}

fn converging(this: &mut Lowering, task: Task<'_>) {
    let last = this.plus(task.bound, task.slip.first(-1, 0));
    let (low, high) = (
        this.b().variable("low", task.slip.second(0, -1)),
        this.b().variable("high", last),
    );
    this.repeat((low, LessOrEqual, high), |this| {
        let from_below = this.condition(&task.statement.condition);
        let index = this.choose(
            from_below,
            |this| this.step(low, 1),
            |this| this.step(high, -1),
        );
        this.visit(task, index);
    });
}

fn bisection(this: &mut Lowering, task: Task<'_>) {
    let (low, high) = (
        this.b().variable("low", 0),
        this.b().variable("high", task.bound),
    );
    this.repeat((low, task.slip.first(Less, LessOrEqual), high), |this| {
        let sum = this.op(low, Add, high);
        let sum = this.plus(sum, task.slip.second(0, 1));
        let middle = this.op(sum, Divide, 2);
        let (wanted, next) = (this.term(&task.statement.term), this.plus(middle, 1));
        let is_above = this.op(wanted, Greater, middle);
        this.b().if_else(
            is_above,
            |b| b.assign(low, next),
            |b| b.assign(high, middle),
        );
        this.visit(task, middle);
    });
}

/// Only its relation to the counter bounds the second cursor.
fn compaction(this: &mut Lowering, task: Task<'_>) {
    let (i, kept) = (
        this.b().variable("i", 0),
        this.b().variable("kept", task.slip.first(0, 1)),
    );
    this.repeat((i, Less, task.bound), |this| {
        this.step(i, 1);
        let keeps = this.condition(&task.statement.condition);
        this.when(keeps, |this| {
            let index = this.step(kept, task.slip.second(1, 2));
            this.visit(task, index);
        });
    });
}

fn search(this: &mut Lowering, task: Task<'_>) {
    let (i, found) = (this.b().variable("i", 0), this.b().variable("found", -1));
    let wanted = this.term(&task.statement.term);
    this.repeat(
        (i, task.slip.first(Less, LessOrEqual), task.bound),
        |this| {
            let index = this.step(i, 1);
            let hit = this.op(index, Equal, wanted);
            this.when(hit, |this| {
                this.b().assign(found, index);
                this.b().break_loop();
            });
        },
    );
    let succeeded = this.op(found, NotEqual, task.slip.second(-1, 0));
    this.when(succeeded, |this| this.visit(task, found));
}

fn ring(this: &mut Lowering, task: Task<'_>) {
    let has_room = this.op(task.bound, task.slip.second(Greater, GreaterOrEqual), 0);
    this.when(has_room, |this| {
        let (turns, position) = (
            this.b().variable("turns", 4),
            this.b().variable("position", 0),
        );
        this.repeat((turns, Greater, 0), |this| {
            this.step(turns, -1);
            let index = this.step(position, 1);
            let wraps = this.op(position, task.slip.first(Equal, Greater), task.bound);
            this.when(wraps, |this| this.b().assign(position, 0));
            this.visit(task, index);
        });
    });
}

fn after_loop(this: &mut Lowering, task: Task<'_>) {
    let i = this.b().variable("i", 0);
    this.repeat(
        (i, task.slip.first(Less, LessOrEqual), task.bound),
        |this| _ = this.step(i, 1),
    );
    let moved = this.op(i, task.slip.second(Greater, GreaterOrEqual), 0);
    this.when(moved, |this| {
        let last = this.plus(i, -1);
        this.visit(task, last);
    });
}

fn grid(this: &mut Lowering, task: Task<'_>) {
    let width = this.bound(task.statement.bound / 4);
    let bound = this.op(task.bound, Multiply, width);
    let r = this.b().variable("r", 0);
    this.repeat(
        (r, task.slip.first(Less, LessOrEqual), task.bound),
        |this| {
            let (row, c) = (this.step(r, 1), this.b().variable("c", 0));
            this.repeat((c, task.slip.second(Less, LessOrEqual), width), |this| {
                let (start, column) = (this.op(row, Multiply, width), this.step(c, 1));
                let index = this.op(start, Add, column);
                this.visit(Task { bound, ..task }, index);
            });
        },
    );
}

/// `%` takes the sign of the dividend.
fn modulo(this: &mut Lowering, task: Task<'_>) {
    let has_room = this.op(task.bound, task.slip.first(Greater, GreaterOrEqual), 0);
    this.when(has_room, |this| {
        let term = this.term(&task.statement.term);
        let term = this.plus(term, -2);
        let mut index = this.op(term, Remainder, task.bound);
        if task.slip != Slip::Second {
            let raised = this.op(index, Add, task.bound);
            index = this.op(raised, Remainder, task.bound);
        }
        this.visit(task, index);
    });
}

const CLAMP: &str = "
    pure fn clamp(v: Int, low: Int, high: [low ..]) -> [low .. high] {
        under := v < low
        if under then { return low }
        over := v > high
        if over then { next high } else { next v } merge result
        return result
    }";

fn clamp(this: &mut Lowering, task: Task<'_>) {
    let has_room = this.op(task.bound, task.slip.first(Greater, GreaterOrEqual), 0);
    this.when(has_room, |this| {
        let arguments = [
            this.term(&task.statement.term),
            this.b().value(0),
            this.plus(task.bound, -1),
        ];
        let index = this.call(CLAMP, "clamp", &arguments);
        if task.slip == Slip::Second {
            this.library
                .spoil(CLAMP, "over := v > high", "end := high + 1 over := v > end");
        }
        this.visit(task, index);
    });
}

/// The guard makes a failed cast rare, as that ends the run.
fn hybrid_cast(this: &mut Lowering, task: Task<'_>) {
    let term = this.term(&task.statement.term);
    let (below, above) = (
        this.op(term, LessOrEqual, task.bound),
        this.op(term, GreaterOrEqual, -1),
    );
    let near = this.op(above, And, below);
    this.when(near, |this| {
        let index = this.b().hybrid_cast(term);
        this.b().ascribe(index, task.slipped_indices());
        this.casts.push((index, task.slipped_indices()));
        this.visit(task, index);
    });
}
