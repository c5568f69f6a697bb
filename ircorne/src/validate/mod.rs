//! The verifier. [`validate`] lists the invariants.

mod body;
mod chains;
mod declarations;
mod types;

use crate::{Function, FunctionId, Origin, Program};

/// A broken invariant. Its message names the declaration and, in a body, the instruction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in {place}: {problem}")]
#[non_exhaustive]
pub struct Invalid {
    /// The declaration, the instruction or the part of a type that is at fault.
    pub origin: Origin,
    /// Whether the program is past one of the [`limits`](crate::limits), rather than malformed.
    pub past_limit: bool,
    place: String,
    problem: String,
}

/// Checks every structural invariant, in linear time. It gives the first fault of each
/// declaration and of each body.
///
/// **Everywhere**
/// - Every id and type parameter is in range, and the [`limits`](crate::limits) hold.
/// - Unions and intersections are not empty.
/// - `it` occurs only in a predicate, and not in a type argument inside it.
/// - [`Callee::Function`](crate::Callee::Function) names a function without an owner, and an
///   `Object` names an object.
///
/// **Declarations**
/// - A parameter's type sees earlier parameters, and a field's type only value 0. Bounds and
///   supertype arguments see no value, and a bound sees only earlier type parameters.
/// - Only classes and records have fields, and only classes mutable ones. Objects have no type
///   parameters.
/// - Any type may extend interfaces; only records and datatypes may extend datatypes. A supertype
///   has all its type arguments.
/// - Neither inheritance nor aliases (their parameters and bounds included) form a cycle.
/// - A method's first parameter is its owner, applied to the owner's own type parameters.
/// - The methods and accessors of a type have distinct names.
/// - Only methods are private, and only methods of abstract types are abstract.
/// - An intrinsic has its documented arity. Array intrinsics are methods of a class that starts
///   with two immutable fields, and the others have no owner. Only string intrinsics may be pure.
///
/// **Bodies**
/// - There is a value for each parameter. A value is defined at most once and used only in scope.
/// - Blocks form a tree below the entry. A block outside the tree is empty and uses no value.
/// - `Next` ends only a branch or a loop's head. `Break` and `Continue` occur only in a loop's
///   body, and not across a closure. Each exit has one input for each φ of its target.
/// - A cell is only read, written, copied or merged with other cells, and has no annotation as a
///   loop variable. No other value is read or written as a cell.
/// - `New` makes a class or a record from one value for each field. Only mutable fields are written.
///
/// Typing is left to the checker: the types of operands, the numbers of arguments of calls and
/// alias uses, the numbers of other type arguments, and purity.
pub fn validate(program: &Program) -> Result<(), Vec<Invalid>> {
    let mut faults = declarations::faults(program);
    let in_body = |function| body::check(program, function).err();
    faults.extend(program.functions.iter().filter_map(in_body));
    none_of(faults)
}

/// The part of [`validate`] that looks at everything but function bodies.
///
/// Not for hosts: Ranger's own crates share it, and it may change in any release.
#[doc(hidden)]
pub fn validate_declarations(program: &Program) -> Result<(), Vec<Invalid>> {
    none_of(declarations::faults(program))
}

/// The part of [`validate`] that looks at one function's body, if it has one. The signature
/// belongs to [`validate_declarations`].
///
/// Not for hosts: Ranger's own crates share it, and it may change in any release.
#[doc(hidden)]
pub fn validate_function(program: &Program, id: FunctionId) -> Result<(), Vec<Invalid>> {
    let outcome = match program.functions.get(id.index()) {
        Some(function) => body::check(program, function),
        None => Err(Fault::new(format!("there is no function {}", id.index()))
            .within("the program".into(), Origin::default())),
    };
    outcome.map_err(|invalid| vec![invalid])
}

fn none_of(faults: Vec<Invalid>) -> Result<(), Vec<Invalid>> {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(faults)
    }
}

/// An [`Invalid`] that does not know its declaration yet.
struct Fault {
    problem: String,
    origin: Option<Origin>,
    past_limit: bool,
}

type Checked<T = ()> = Result<T, Box<Fault>>;

impl Fault {
    #[cold]
    fn new(problem: String) -> Box<Self> {
        Box::new(Self {
            problem,
            origin: None,
            past_limit: false,
        })
    }

    #[cold]
    fn limit(problem: String) -> Box<Self> {
        Box::new(Self {
            problem,
            origin: None,
            past_limit: true,
        })
    }

    /// The innermost place wins. The default origin counts as no place.
    fn at(mut self: Box<Self>, origin: Origin) -> Box<Self> {
        if origin != Origin::default() {
            self.origin.get_or_insert(origin);
        }
        self
    }

    fn within(self, place: String, origin: Origin) -> Invalid {
        Invalid {
            origin: self.origin.unwrap_or(origin),
            past_limit: self.past_limit,
            place,
            problem: self.problem,
        }
    }
}

/// Returns a [`Fault`] with the message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::validate::Fault::new(format!($($message)+)));
        }
    };
}
use require;

fn describe_function(program: &Program, function: &Function) -> String {
    match function.owner.and_then(|id| program.types.get(id.index())) {
        Some(owner) => format!("method `{}.{}`", owner.name, function.name),
        None => format!("function `{}`", function.name),
    }
}

/// How many type parameters a function inherits from its owner.
fn owner_type_parameters(program: &Program, function: &Function) -> usize {
    let owner = function.owner.and_then(|id| program.types.get(id.index()));
    owner.map_or(0, |owner| owner.type_parameters.len())
}
