//! Which pure functions allocate, and which can tell two allocations apart.
//!
//! A pure call gives equal results for equal inputs, but two calls that allocate give *twins*:
//! objects that differ in identity alone. The checker treats twins as one value, which is sound
//! unless something compares identities. This is all that a proof learns from other bodies.

use ircorne::{
    BinaryOp, Body, Callee, Function, FunctionId, Implementation, InstructionKind, Operation,
    Program, Type, ValueId,
};
use rustc_hash::FxHashMap;

use super::Called;

pub(crate) struct Effects {
    allocates: Vec<bool>,
    compares: Vec<bool>,
}

impl Effects {
    pub(super) fn new(program: &Program) -> Self {
        let mut callers: FxHashMap<Called, Vec<Called>> = FxHashMap::default();
        let (mut allocating, mut comparing) = (Vec::new(), Vec::new());
        for (id, function) in program.functions().filter(|(_, function)| function.pure) {
            let name = Called::of(id, function);
            let direct = Direct::of(function);
            allocating.extend(direct.allocates.then_some(name));
            comparing.extend(direct.compares.then_some(name));
            direct
                .calls
                .into_iter()
                .for_each(|it| callers.entry(it).or_default().push(name));
        }
        let with_callers = |mut pending: Vec<_>| {
            let mut reached: rustc_hash::FxHashSet<Called> = Default::default();
            while let Some(name) = pending.pop() {
                if reached.insert(name) {
                    pending.extend(callers.get(&name).into_iter().flatten());
                }
            }
            program
                .functions()
                .map(|(id, it)| reached.contains(&Called::of(id, it)))
                .collect()
        };
        Self {
            allocates: with_callers(allocating),
            compares: with_callers(comparing),
        }
    }

    pub(crate) fn may_allocate(&self, id: FunctionId) -> bool {
        self.allocates[id.index()]
    }

    pub(crate) fn may_compare_identities(&self, id: FunctionId) -> bool {
        self.compares[id.index()]
    }
}

/// What a function does itself.
#[derive(Default)]
struct Direct<'p> {
    allocates: bool,
    compares: bool,
    calls: Vec<Called<'p>>,
}

impl<'p> Direct<'p> {
    fn of(function: &'p Function) -> Self {
        match &function.implementation {
            Implementation::Body(body) => Self::of_body(function, body),
            Implementation::Abstract | Implementation::Intrinsic(_) => Self::default(),
            _ => Self {
                allocates: true,
                compares: true,
                calls: Vec::new(),
            },
        }
    }

    fn of_body(function: &Function, body: &'p Body) -> Self {
        let instructions = body.blocks.iter().flat_map(|block| &block.instructions);
        let definitions: FxHashMap<_, _> = instructions
            .filter_map(|instruction| match &instruction.kind {
                InstructionKind::Define(value, operation) => Some((*value, operation)),
                _ => None,
            })
            .collect();
        let is_scalar = |value| is_plainly_scalar(function, &definitions, value);
        let mut direct = Self::default();
        for operation in definitions.values() {
            match operation {
                Operation::New { .. } | Operation::Closure(_) => direct.allocates = true,
                Operation::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                    direct.compares |= !is_scalar(*left) && !is_scalar(*right);
                }
                Operation::Call {
                    callee: Callee::Function(id),
                    ..
                } => {
                    direct.calls.push(Called::Function(*id));
                }
                Operation::Call {
                    callee: Callee::Method(_, name),
                    ..
                } => {
                    direct.calls.push(Called::Method(name));
                }
                Operation::Call { .. } => (direct.allocates, direct.compares) = (true, true),
                _ => {}
            }
        }
        direct
    }
}

/// Whether a value shows without any typing that it is no fresh object.
fn is_plainly_scalar(
    function: &Function,
    definitions: &FxHashMap<ValueId, &Operation>,
    mut value: ValueId,
) -> bool {
    // The bound ends a cycle of copies in a body that is not valid.
    for _ in 0..16 {
        match definitions.get(&value) {
            Some(Operation::Copy(source)) => value = *source,
            Some(operation) => {
                return matches!(
                    operation,
                    Operation::Constant(_)
                        | Operation::Object(_)
                        | Operation::Unary(..)
                        | Operation::Binary(..)
                        | Operation::Is(..)
                        | Operation::Convert(..)
                );
            }
            None => {
                let parameter = function.parameters.get(value.index());
                return parameter
                    .is_some_and(|it| matches!(it.ty, Type::Primitive(_) | Type::Range { .. }));
            }
        }
    }
    false
}
