//! [`proptest`](mod@proptest) strategies for programs that lie near the border of what is safe.
//!
//! A program is a tree of statements. Each has a *source*, such as a loop or a guard, that yields
//! an index below a bound; *carriers*, such as a closure or a field, that pass the index on; and a
//! *sink*, such as an array or a division, that fails outside the bound. About half of the
//! programs have one *slip*, such as `<=` for `<`, in one of these pieces.
//!
//! ```
//! use proptest::prelude::*;
//!
//! proptest!(ProptestConfig::with_cases(16), |(case in ircorne::strategies::cases())| {
//!     // A test of a checker asks here whether it accepts `case.program`.
//!     if !case.has_slip {
//!         prop_assert_eq!(case.first_fault(&case.checks), None);
//!     }
//! });
//! ```

mod carriers;
mod library;
mod lower;
mod recipe;
mod sinks;
mod sources;

use std::fmt;

use proptest::prelude::*;

use crate::interpret::{Interpreter, Options, RuntimeChecks, Stop, Value};
use crate::{FunctionId, InstructionKind, Program, TypeId, text, walk};

/// Enough for all but the most deeply nested loops to finish.
const STEPS: u64 = 200_000;

/// Valid programs in which every operand has the right unrefined type, with inputs to run them on.
/// They shrink to a few instructions and only the declarations that these need.
pub fn cases() -> impl Strategy<Value = Case> {
    let input = (prop::collection::vec(-3..6_i64, 0..6), 0..6_i64, -3..6_i64);
    let input = input.prop_map(|(elements, n, x)| Input { elements, n, x });
    (recipe::statements(), prop::collection::vec(input, 0..8)).prop_map(|(statements, inputs)| {
        let mut case = lower::case(&statements);
        case.inputs = corner_inputs().chain(inputs).collect();
        case
    })
}

/// The programs of [`cases`].
pub fn programs() -> impl Strategy<Value = Program> {
    recipe::statements().prop_map(|statements| lower::case(&statements).program)
}

/// Slips show at the smallest sizes, and where `x` is just outside a bound.
fn corner_inputs() -> impl Iterator<Item = Input> {
    (0..4).flat_map(|n| {
        [-1, 0, n, 3].map(|x| Input {
            elements: (0..n).map(|index| x - index).collect(),
            n,
            x,
        })
    })
}

/// A program and inputs for it. `Debug` shows the program's text form.
#[derive(Clone)]
#[non_exhaustive]
pub struct Case {
    /// The program.
    pub program: Program,
    /// Its last function, `fn test(a: Array[Int], n: [0 ..], x: Int) -> [0 ..]`.
    pub entry: FunctionId,
    /// Arguments for the entry.
    pub inputs: Vec<Input>,
    /// The targets of the hybrid casts, for running the program without a checker.
    pub checks: RuntimeChecks,
    /// Whether the program has a slip. Without one, it never faults. With one, it most often
    /// faults on one of the inputs, but the slip may also be harmless or out of reach.
    pub has_slip: bool,
}

impl Case {
    /// Whether the entry has a loop.
    pub fn has_loop(&self) -> bool {
        let body = self
            .program
            .functions
            .get(self.entry.index())
            .and_then(|entry| entry.body());
        let mut instructions = body.into_iter().flat_map(walk::instructions);
        instructions.any(|instruction| matches!(instruction.kind, InstructionKind::Loop(_)))
    }

    /// Runs the inputs in the monitor, and gives the first that ends in a
    /// [fault](Stop::is_fault).
    ///
    /// # Panics
    ///
    /// If `program` was changed into an invalid one, so that no test passes by running nothing.
    pub fn first_fault(&self, checks: &RuntimeChecks) -> Option<(&Input, Stop)> {
        let options = Options {
            steps: STEPS,
            ..Options::monitoring()
        };
        let mut run =
            Interpreter::new(&self.program, checks, options).expect("the program is valid");
        self.inputs.iter().find_map(|input| {
            let outcome = input
                .arguments(&mut run)
                .and_then(|arguments| run.call(self.entry, &arguments));
            Some((input, outcome.err().filter(Stop::is_fault)?))
        })
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}// has_slip: {}, inputs: {:?}",
            text::print(&self.program),
            self.has_slip,
            self.inputs
        )
    }
}

/// Arguments for [`Case::entry`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    /// The elements of `a`.
    pub elements: Vec<i64>,
    /// `n`, which is not negative.
    pub n: i64,
    /// `x`.
    pub x: i64,
}

impl Input {
    /// The arguments as values of an interpreter that runs the case's program.
    ///
    /// # Errors
    ///
    /// If the interpreter has no room for the array.
    pub fn arguments(&self, interpreter: &mut Interpreter<'_>) -> Result<Vec<Value>, Stop> {
        let elements: Vec<Value> = self
            .elements
            .iter()
            .map(|&element| element.into())
            .collect();
        Ok(vec![
            interpreter.array(ARRAY, &elements)?,
            self.n.into(),
            self.x.into(),
        ])
    }
}

/// Every program starts with the class of arrays.
const ARRAY: TypeId = TypeId::new(0);
