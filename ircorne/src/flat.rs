//! Flat forms: the whole expression behind an SSA value.

use crate::{Body, Expr, ExprKind, InstructionKind, Operation, Origin, ValueId, walk};

/// How many nodes a flat form may have.
const LARGEST: u32 = 64;

/// The flat forms of one body's values.
///
/// A flat form reaches through constants, objects, copies, operators and `is`. It stops at every
/// other value, such as a parameter, a φ, a call or a read. So that forms which double at each
/// step stay small, a value whose form would be large stands for itself.
#[derive(Clone, Debug)]
pub struct FlatForms<'b> {
    entries: Vec<Entry<'b>>,
}

#[derive(Clone, Copy, Debug)]
struct Entry<'b> {
    definition: Option<&'b Operation>,
    origin: Origin,
    root: ValueId,
    /// The number of nodes in the form, if it is more than the value itself.
    size: Option<u32>,
    /// Once defined or used, an entry never changes. So even invalid IR makes no cycle.
    settled: bool,
}

impl<'b> FlatForms<'b> {
    /// Indexes the definitions of `body`, in linear time.
    pub fn new(body: &'b Body) -> Self {
        let entries = body.values.iter().enumerate().map(|(index, value)| Entry {
            definition: None,
            origin: value.origin,
            root: ValueId::new(index),
            size: None,
            settled: false,
        });
        let mut forms = Self {
            entries: entries.collect(),
        };
        for instruction in walk::instructions(body) {
            if let InstructionKind::Define(value, operation) = &instruction.kind {
                forms.define(*value, operation, instruction.origin);
            }
        }
        forms
    }

    fn define(&mut self, value: ValueId, operation: &'b Operation, origin: Origin) {
        let mut root = value;
        let size = match *operation {
            Operation::Constant(_) | Operation::Object(_) => Some(1),
            Operation::Unary(_, operand) | Operation::Is(operand, _) => {
                Some(1 + self.used(operand))
            }
            Operation::Binary(_, left, right) => Some(1 + self.used(left) + self.used(right)),
            Operation::Copy(source) => {
                root = self.root(source);
                Some(self.used(source))
            }
            _ => None,
        };
        if let Some(entry) = self
            .entries
            .get_mut(value.index())
            .filter(|entry| !entry.settled)
        {
            let size = size.filter(|size| *size <= LARGEST);
            *entry = Entry {
                definition: Some(operation),
                origin,
                root,
                size,
                settled: true,
            };
        }
    }

    /// Settles an operand, and gives the size of its form.
    fn used(&mut self, operand: ValueId) -> u32 {
        let Some(entry) = self.entries.get_mut(operand.index()) else {
            return 1;
        };
        entry.settled = true;
        entry.size.unwrap_or(1)
    }

    /// The operation that defines `value`. Parameters and φs have none.
    pub fn definition(&self, value: ValueId) -> Option<&'b Operation> {
        self.entries.get(value.index())?.definition
    }

    /// The value that `value` is a copy of, through any number of copies, or else `value`.
    pub fn root(&self, value: ValueId) -> ValueId {
        self.entries
            .get(value.index())
            .map_or(value, |entry| entry.root)
    }

    /// The flat form of `value`. The values in it are roots, and are in scope wherever `value` is.
    pub fn of(&self, value: ValueId) -> Expr {
        let root = self.root(value);
        let Some(entry) = self.entries.get(root.index()) else {
            return root.into();
        };
        let form = |operand: &ValueId| Box::new(self.of(*operand));
        let kind = match entry.size.and(entry.definition) {
            Some(Operation::Constant(constant)) => ExprKind::Constant(constant.clone()),
            Some(Operation::Object(id)) => ExprKind::Object(*id),
            Some(Operation::Unary(op, operand)) => ExprKind::Unary(*op, form(operand)),
            Some(Operation::Is(operand, id)) => ExprKind::Is(form(operand), *id),
            Some(Operation::Binary(op, left, right)) => {
                ExprKind::Binary(*op, form(left), form(right))
            }
            _ => ExprKind::Value(root),
        };
        Expr::new(kind, entry.origin)
    }
}
