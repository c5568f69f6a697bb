//! Objects, closures and cells: counted references, with an account of the memory that they hold.

use std::cell::{Cell, Ref, RefCell};
use std::fmt;
use std::ops::Deref;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::Value;
use crate::{FunctionId, Integer, TypeId, ValueId};

/// About what an allocation, or an element of an array, costs beside its content.
pub(super) const OVERHEAD: usize = 128;

/// Bytes that count as used until this is dropped.
pub(super) struct Charge {
    used: Rc<Cell<usize>>,
    bytes: usize,
}

impl Charge {
    fn exchange(&mut self, freed: usize, taken: usize) {
        self.bytes = self.bytes + taken - freed;
        self.used.set(self.used.get() + taken - freed);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.exchange(self.bytes, 0);
    }
}

/// The digits of a big integer count for each place that holds it.
#[inline]
fn digits(value: &Value) -> usize {
    match value {
        Value::Int(number) if number.to_i64().is_none() => OVERHEAD + number.bits() as usize / 8,
        _ => 0,
    }
}

/// A row of values: the fields of an object, or the values of a call.
pub(super) struct Slots {
    values: Vec<Value>,
    charge: Charge,
}

impl Slots {
    #[inline]
    pub(super) fn set(&mut self, index: usize, value: Value) {
        let slot = &mut self.values[index];
        let (freed, taken) = (digits(slot), digits(&value));
        *slot = value;
        if freed != taken {
            self.charge.exchange(freed, taken);
        }
    }
}

impl Deref for Slots {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// The slots are the fields.
    Instance(TypeId),
    /// The slots are what the closure that defines this value captured.
    Closure(FunctionId, ValueId),
    /// The slots are what the annotation of this cell mentions, and then the content.
    Cell(FunctionId, ValueId),
}

struct Node {
    shape: Shape,
    content: RefCell<Content>,
    /// Whether the heap knows that the node may be on a cycle.
    watched: Cell<bool>,
}

struct Content {
    slots: Slots,
    /// The elements of an array that were set. The others are its fill, so any length is cheap.
    elements: FxHashMap<Integer, Value>,
}

impl Content {
    fn release_into(&mut self, references: &mut Vec<Reference>) {
        let elements = self.elements.drain().map(|(_, value)| value);
        for value in self
            .slots
            .values
            .iter_mut()
            .map(std::mem::take)
            .chain(elements)
        {
            if let Value::Reference(reference) = value {
                references.push(reference);
            }
        }
    }
}

/// Frees in a loop, as the derived recursion would overflow the stack on a long list.
impl Drop for Node {
    fn drop(&mut self) {
        let mut released = Vec::new();
        self.content.get_mut().release_into(&mut released);
        while let Some(Reference(node)) = released.pop() {
            if let Some(mut node) = Rc::into_inner(node) {
                node.content.get_mut().release_into(&mut released);
            }
        }
    }
}

/// An object or a closure. It has a meaning only for the interpreter that made it.
#[derive(Clone)]
pub struct Reference(Rc<Node>);

impl Reference {
    pub(super) fn shape(&self) -> Shape {
        self.0.shape
    }

    pub(super) fn slots(&self) -> Ref<'_, [Value]> {
        Ref::map(self.0.content.borrow(), |content| &*content.slots)
    }

    /// The element of an array: what was set, or else the fill.
    pub(super) fn element(&self, index: &Integer) -> Option<Value> {
        let content = self.0.content.borrow();
        content
            .elements
            .get(index)
            .or(content.slots.get(1))
            .cloned()
    }
}

impl PartialEq for Reference {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Reference {}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shape().fmt(f)
    }
}

#[derive(Default)]
pub(super) struct Heap {
    used: Rc<Cell<usize>>,
    /// The nodes into which a reference was stored. Every cycle has one.
    watched: Vec<Weak<Node>>,
}

impl Heap {
    pub(super) fn used(&self) -> usize {
        self.used.get()
    }

    pub(super) fn owns(&self, reference: &Reference) -> bool {
        Rc::ptr_eq(&self.used, &reference.0.content.borrow().slots.charge.used)
    }

    pub(super) fn charge(&self, bytes: usize) -> Charge {
        let mut charge = Charge {
            used: self.used.clone(),
            bytes: 0,
        };
        charge.exchange(0, OVERHEAD + bytes);
        charge
    }

    pub(super) fn slots(&self, values: Vec<Value>) -> Slots {
        let bytes = size_of_val(&values[..]) + values.iter().map(digits).sum::<usize>();
        Slots {
            values,
            charge: self.charge(bytes),
        }
    }

    pub(super) fn allocate(&self, shape: Shape, values: Vec<Value>) -> Value {
        let content = Content {
            slots: self.slots(values),
            elements: FxHashMap::default(),
        };
        let node = Node {
            shape,
            content: RefCell::new(content),
            watched: Cell::new(false),
        };
        Value::Reference(Reference(Rc::new(node)))
    }

    pub(super) fn set_slot(&mut self, target: &Reference, index: usize, value: Value) {
        self.watch(target, &value);
        target.0.content.borrow_mut().slots.set(index, value);
    }

    pub(super) fn set_element(&mut self, array: &Reference, index: Integer, value: Value) {
        self.watch(array, &value);
        let entry = OVERHEAD + index.bits() as usize / 8;
        let taken = entry + digits(&value);
        let mut content = array.0.content.borrow_mut();
        let freed = content
            .elements
            .insert(index, value)
            .map_or(0, |old| entry + digits(&old));
        content.slots.charge.exchange(freed, taken);
    }

    fn watch(&mut self, target: &Reference, stored: &Value) {
        if matches!(stored, Value::Reference(_)) && !target.0.watched.replace(true) {
            if self.watched.len() == self.watched.capacity() {
                self.watched.retain(|node| node.strong_count() > 0);
                self.watched.reserve(self.watched.len());
            }
            self.watched.push(Rc::downgrade(&target.0));
        }
    }
}

/// Breaks the cycles, which counting never frees.
impl Drop for Heap {
    fn drop(&mut self) {
        for node in self.watched.iter().filter_map(Weak::upgrade) {
            let mut released = Vec::new();
            node.content.borrow_mut().release_into(&mut released);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Heap, Shape, TypeId, Value};

    #[test]
    fn a_cycle_is_freed_with_its_heap() {
        let mut heap = Heap::default();
        let used = heap.used.clone();
        let ring = heap.allocate(Shape::Instance(TypeId::new(0)), vec![Value::Null]);
        if let Value::Reference(node) = &ring {
            heap.set_slot(node, 0, ring.clone());
        }
        drop(ring);
        assert!(used.get() > 0);
        drop(heap);
        assert_eq!(used.get(), 0);
    }
}
