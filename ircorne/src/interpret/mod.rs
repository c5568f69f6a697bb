//! Runs programs, and can watch that they keep every promise of their types.
//!
//! ```
//! use ircorne::FunctionId;
//! use ircorne::interpret::{Fault, Interpreter, Options, Reason, RuntimeChecks, Value};
//!
//! let program = ircorne::text::parse(
//!     "ircorne 1
//!     fn share(n: [0 ..]) -> Int {
//!         part := 12 / n
//!         return part
//!     }",
//! )
//! .unwrap();
//! let checks = RuntimeChecks::default();
//! let mut run = Interpreter::new(&program, &checks, Options::monitoring()).unwrap();
//! let share = FunctionId::new(0);
//! assert_eq!(run.call(share, &[4.into()]), Ok(Value::from(3)));
//! let stop = run.call(share, &[0.into()]).unwrap_err();
//! assert_eq!(stop.reason, Reason::Fault(Fault::DivisionByZero));
//! ```

mod calls;
mod captures;
mod heap;
mod host;
mod intrinsics;
mod machine;
mod membership;
mod monitor;
mod operations;
mod operators;
mod show;
mod stop;
mod value;

use std::collections::BTreeMap;
use std::io::Write;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use heap::Reference;
pub use stop::{Fault, Limit, Reason, Stop};
pub use value::{Text, Value};

use crate::{BlockId, Expr, FunctionId, Origin, Program, Type, TypeId, ValueId, limits};

/// What the checker asks a run to test.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuntimeChecks {
    /// For the result of each hybrid cast, its target, over the values in scope there. Running a
    /// cast that has no entry is a fault.
    pub casts: BTreeMap<(FunctionId, ValueId), Type>,
    /// For the head block of a loop, what holds whenever that block starts. Only a
    /// [monitored](Options::monitor) run tests it.
    pub invariants: BTreeMap<(FunctionId, BlockId), Vec<Expr>>,
}

/// How a program is run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether to assert every declared type and every supplied invariant.
    ///
    /// Type parameters pass every value. The type arguments of a declared type are not inspected,
    /// and of a closure only the number of parameters is. A predicate that panics or does not
    /// finish is [skipped](Interpreter::skipped_checks), and so is an invariant that goes outside
    /// the requirements of a callee or an operator.
    pub monitor: bool,
    /// If set, every result of integer arithmetic must fit a signed integer of this many bits.
    pub overflow_bits: Option<u32>,
    /// How many steps one [`Interpreter::call`] may take. Work on large data counts as several.
    pub steps: u64,
    /// How many of those the monitor may spend on one check before it skips the check.
    pub steps_per_check: u64,
    /// How many calls may be open at once.
    pub depth: usize,
    /// About how many bytes the program's data may take at once.
    pub memory: usize,
    /// How many bits an integer may have.
    pub integer_bits: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            monitor: false,
            overflow_bits: None,
            steps: 1_000_000_000,
            steps_per_check: 100_000,
            depth: 100_000,
            memory: 1 << 30,
            integer_bits: limits::INTEGER_BITS,
        }
    }
}

impl Options {
    /// The default limits, with the [monitor](Self::monitor) on.
    pub fn monitoring() -> Self {
        Self {
            monitor: true,
            ..Self::default()
        }
    }
}

/// An arrival at the head of a loop.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LoopVisit<'a> {
    /// The function that holds the loop.
    pub function: FunctionId,
    /// The loop's head block.
    pub head: BlockId,
    /// Tells apart the times that loops are entered. It is the same for all rounds of one.
    pub entry: u64,
    /// How many rounds have run since the loop was entered.
    pub round: u64,
    /// The function's values by [`ValueId`]. Only those in scope at the head mean anything.
    pub values: &'a [Value],
}

/// Runs the functions of one program. It uses a bounded part of the caller's stack.
pub struct Interpreter<'p> {
    program: &'p Program,
    checks: &'p RuntimeChecks,
    options: Options,
    output: Option<&'p mut dyn Write>,
    observer: Option<Observer<'p>>,
    heap: heap::Heap,
    dispatch: calls::Dispatch<'p>,
    sites: FxHashMap<(FunctionId, ValueId), Rc<captures::Site<'p>>>,
    objects: FxHashMap<TypeId, Value>,
    /// The instruction or the exit that is running.
    origin: Origin,
    steps_left: u64,
    open_calls: usize,
    /// How deep the evaluation of types has recursed on the host's stack.
    nesting: usize,
    /// Whether the running code was called by a type. The monitor does not watch such code.
    in_type: bool,
    loop_entries: u64,
    skipped_checks: u64,
}

type Observer<'p> = Box<dyn FnMut(LoopVisit<'_>) + 'p>;

/// The outcome of a step.
type Run<T = ()> = Result<T, Box<Stop>>;

impl Interpreter<'_> {
    #[inline]
    fn spend(&mut self, steps: u64) -> Run {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.unwrap_or(0);
        if left.is_none() {
            return Err(self.limit(Limit::Steps));
        }
        Ok(())
    }

    /// Counts the work of going over this many bytes, and checks that there is room for them.
    #[inline]
    fn make_room(&mut self, bytes: usize) -> Run {
        if self.heap.used().saturating_add(bytes) > self.options.memory {
            return Err(self.limit(Limit::Memory));
        }
        self.spend(bytes as u64 / 256)
    }
}
