//! Loops, and the jumps out of them.

use ranger_check::ir::BinaryOp::{
    Add, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Subtract,
};
use ranger_check::ir::{ValueId, Variable};
use syn::spanned::Spanned;
use syn::{Expr, Label, Lifetime, Pat, RangeLimits};

use super::Lowering;
use super::expressions::{Join, without_parentheses};
use super::values::{Carrier, Value};
use crate::items::name_of;
use crate::output::{Supported, quote, unsupported};
use crate::types::{Int, Ty};

pub(super) struct OpenLoop {
    label: Option<String>,
    result: Join,
    /// The IR leaves one loop at a time. A jump that goes further leaves its number, counted from
    /// one in `onward`, in this variable, and goes on after the loop.
    pending: Variable,
    onward: Vec<Jump>,
}

#[derive(Clone, Copy)]
struct Jump {
    /// The position among the open loops.
    target: usize,
    is_break: bool,
}

/// What a `for` loop runs over: the numbers from `start` to `end`, or the elements there.
struct Iteration {
    start: ValueId,
    end: ValueId,
    includes_end: bool,
    is_reversed: bool,
    step: Option<ValueId>,
    item: Ty,
    is_over_elements: bool,
    is_enumerated: bool,
}

impl Lowering<'_> {
    fn begin_loop(&mut self, label: Option<&Label>) {
        let (result, pending) = (self.begin_join(), self.builder.temporary());
        self.builder.assign(pending, 0);
        self.builder.begin_loop();
        self.loops.push(OpenLoop {
            label: label.map(|it| name_of(&it.name.ident)),
            result,
            pending,
            onward: Vec::new(),
        });
    }

    /// Returns what the loop's `break`s give.
    fn end_loop(&mut self) -> Value {
        self.builder.end_loop();
        let finished = self.loops.pop().expect("a loop has begun");
        for (number, jump) in (1..).zip(finished.onward) {
            let is_pending = self.builder.binary(Equal, finished.pending, number);
            self.builder.begin_if(is_pending);
            self.jump(jump);
            self.builder.end_if();
        }
        self.end_join(finished.result)
    }

    pub(super) fn while_loop(&mut self, repeat: &syn::ExprWhile) -> Supported<Value> {
        self.begin_loop(repeat.label.as_ref());
        let condition = self.typed(&repeat.cond, &Ty::Bool)?;
        self.builder.begin_loop_body(condition);
        self.block(&repeat.body)?;
        self.end_loop();
        Ok(self.unit())
    }

    pub(super) fn endless_loop(&mut self, repeat: &syn::ExprLoop) -> Supported<Value> {
        self.begin_loop(repeat.label.as_ref());
        self.builder.begin_loop_body(true);
        self.block(&repeat.body)?;
        let result = self.end_loop();
        Ok(match result.ty {
            Ty::Never => self.diverge(),
            _ => result,
        })
    }

    pub(super) fn for_loop(&mut self, repeat: &syn::ExprForLoop) -> Supported<Value> {
        let over = self.iteration(&repeat.expr)?;
        let (first, stays, limit, advance) = match (over.is_reversed, over.includes_end) {
            (false, false) => (over.start, Less, over.end, Add),
            (false, true) => (over.start, LessOrEqual, over.end, Add),
            (true, true) => (over.end, GreaterOrEqual, over.start, Subtract),
            (true, false) => {
                let last = self.builder.binary(Subtract, over.end, 1);
                (last, GreaterOrEqual, over.start, Subtract)
            }
        };
        // The counter is unbounded, so it may pass the end of its type.
        let counter = self.builder.temporary();
        self.builder.assign(counter, first);
        self.begin_loop(repeat.label.as_ref());
        let condition = self.builder.binary(stays, counter, limit);
        self.builder.begin_loop_body(condition);
        let current = self.builder.value(counter);
        let step = over.step.unwrap_or_else(|| self.builder.value(1));
        self.builder.update(counter, advance, step);
        let outer_bindings = self.bindings.len();
        self.bind_item(&repeat.pat, &over, current)?;
        self.block(&repeat.body)?;
        self.bindings.truncate(outer_bindings);
        self.end_loop();
        Ok(self.unit())
    }

    fn bind_item(&mut self, pattern: &Pat, over: &Iteration, current: ValueId) -> Supported<()> {
        let item = match over.is_over_elements {
            true => self.unknown(&over.item),
            false => Value::new(over.item.clone(), current),
        };
        match pattern {
            _ if !over.is_enumerated => self.bind(pattern, item),
            Pat::Tuple(pair) if pair.elems.len() == 2 => {
                self.bind(&pair.elems[0], Value::new(Ty::USIZE, current))?;
                self.bind(&pair.elems[1], item)
            }
            _ => unsupported(pattern, format!("the pattern {}", quote(pattern))),
        }
    }

    fn iteration(&mut self, source: &Expr) -> Supported<Iteration> {
        const ADAPTERS: [&str; 5] = ["rev", "step_by", "enumerate", "iter", "iter_mut"];
        match without_parentheses(source) {
            Expr::Range(range) => self.range(range),
            Expr::MethodCall(call) if ADAPTERS.iter().any(|it| call.method == it) => {
                self.adapter(call)
            }
            _ => self.elements(source, None),
        }
    }

    fn adapter(&mut self, call: &syn::ExprMethodCall) -> Supported<Iteration> {
        let name = self.standard_method(call)?;
        if name.starts_with("iter") {
            return self.elements(&call.receiver, Some(name == "iter_mut"));
        }
        let mut over = self.iteration(&call.receiver)?;
        match (name.as_str(), call.args.first(), over.step) {
            ("rev", None, None) => over.is_reversed = !over.is_reversed,
            ("enumerate", None, None)
                if over.is_over_elements && !over.is_reversed && !over.is_enumerated =>
            {
                over.is_enumerated = true;
            }
            ("step_by", Some(step), None) => {
                let step = self.typed(step, &Ty::USIZE)?;
                // `step_by` asserts this.
                let is_positive = self.builder.binary(Greater, step, 0);
                self.builder.assume(is_positive);
                over.step = Some(step);
            }
            _ => return unsupported(&call.method, format!("`{name}` on this iterator")),
        }
        Ok(over)
    }

    fn range(&mut self, range: &syn::ExprRange) -> Supported<Iteration> {
        let (Some(start), Some(end)) = (&range.start, &range.end) else {
            return unsupported(range, "a loop over an open range");
        };
        let (start, end) = (self.expr(start)?, self.expr(end)?);
        let item = self.types.unify(&start.ty, &end.ty);
        // A range of characters has a gap.
        if self.types.int(&item).is_none_or(|int| int == Int::CHAR) {
            return unsupported(range, format!("a loop over {}", quote(range)));
        }
        Ok(Iteration {
            includes_end: matches!(range.limits, RangeLimits::Closed(_)),
            ..Iteration::new(start.ir, end.ir, item)
        })
    }

    /// The elements of a sequence, borrowed as `is_mutable` says or else as the sequence is.
    fn elements(&mut self, source: &Expr, is_mutable: Option<bool>) -> Supported<Iteration> {
        let sequence = self.expr(source)?;
        let Carrier::Length(_, element) = self.carrier(&sequence.ty) else {
            return unsupported(source, format!("a loop over {}", quote(source)));
        };
        let item = match (is_mutable, self.types.shallow(&sequence.ty)) {
            (Some(true), _) | (None, Ty::Mutable(_)) => element.reference(true),
            (Some(false), _) | (None, Ty::Shared(_)) => element.reference(false),
            _ => element,
        };
        Ok(Iteration {
            is_over_elements: true,
            ..Iteration::new(self.builder.value(0), sequence.ir, item)
        })
    }

    pub(super) fn break_loop(&mut self, exit: &syn::ExprBreak) -> Supported<Value> {
        let target = self.target(exit.label.as_ref(), exit)?;
        let value = match &exit.expr {
            Some(value) => self.expr(value)?,
            None => self.unit(),
        };
        let mut result = self.loops[target].result.clone();
        self.arrive(&mut result, value);
        self.loops[target].result = result;
        Ok(self.jump(Jump {
            target,
            is_break: true,
        }))
    }

    pub(super) fn continue_loop(&mut self, next: &syn::ExprContinue) -> Supported<Value> {
        let target = self.target(next.label.as_ref(), next)?;
        Ok(self.jump(Jump {
            target,
            is_break: false,
        }))
    }

    fn target(&self, label: Option<&Lifetime>, jump: &impl Spanned) -> Supported<usize> {
        let label = label.map(|it| name_of(&it.ident));
        let is_target = |open: &OpenLoop| label.is_none() || open.label == label;
        let target = self.loops.iter().rposition(is_target);
        target.map_or_else(|| unsupported(jump, "a jump without a loop"), Ok)
    }

    fn jump(&mut self, jump: Jump) -> Value {
        match self.loops[jump.target + 1..].last_mut() {
            Some(inner) => {
                inner.onward.push(jump);
                self.builder
                    .assign(inner.pending, inner.onward.len() as i64);
                self.builder.break_loop();
            }
            None if jump.is_break => self.builder.break_loop(),
            None => self.builder.continue_loop(),
        }
        self.placeholder(&Ty::Never)
    }
}

impl Iteration {
    fn new(start: ValueId, end: ValueId, item: Ty) -> Self {
        Self {
            start,
            end,
            includes_end: false,
            is_reversed: false,
            step: None,
            item,
            is_over_elements: false,
            is_enumerated: false,
        }
    }
}
