//! Values as text.

use super::heap::{Reference, Shape};
use super::{Interpreter, Run, Value};
use crate::display::quote;
use crate::{Integer, TypeId};

/// How much of a value is written. The rest becomes `…`, as an object may be huge or cyclic.
const DEEPEST: usize = 64;
const BYTES_SHOWN: usize = 200;
const BYTES_PRINTED: usize = 1 << 16;

impl Interpreter<'_> {
    /// A value as a message shows it, such as `"a"`, `[1, 2]` or `Cons(1, Nil)`. A large value is
    /// cut short.
    pub fn show(&self, value: &Value) -> String {
        let mut text = String::new();
        self.write_value(value, &mut text, BYTES_SHOWN, 0);
        if text.len() > 2 * BYTES_SHOWN {
            text.truncate(text.floor_char_boundary(BYTES_SHOWN));
            text.push('…');
        }
        text
    }

    /// A value as the program prints it: a string or a character is itself.
    pub(super) fn printed(&mut self, value: &Value) -> Run<String> {
        let mut text = String::new();
        match value {
            Value::String(string) => text.push_str(string.as_str()),
            Value::Char(character) => text.push(*character),
            _ => self.write_value(value, &mut text, BYTES_PRINTED, 0),
        }
        self.spend(text.len() as u64 / 4).map(|()| text)
    }

    fn write_value(&self, value: &Value, text: &mut String, room: usize, depth: usize) {
        text.push_str(&match value {
            Value::Unit => "unit".into(),
            Value::Null => "null".into(),
            Value::Int(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::Double(number) => format!("{:?}", number + 0.0),
            Value::Char(character) => quote(character.encode_utf8(&mut [0; 4]), '\''),
            Value::String(string) => {
                let (start, rest) = string
                    .as_str()
                    .split_at(string.as_str().floor_char_boundary(room));
                quote(start, '"') + if rest.is_empty() { "" } else { "…" }
            }
            Value::Reference(reference) => match reference.shape() {
                _ if !self.heap.owns(reference) => "an object of another run".into(),
                Shape::Instance(id) => {
                    return self.write_instance(reference, id, text, room, depth);
                }
                Shape::Closure(..) => "a closure".into(),
                Shape::Cell(..) => "a cell".into(),
            },
        });
    }

    fn write_instance(
        &self,
        instance: &Reference,
        id: TypeId,
        text: &mut String,
        room: usize,
        depth: usize,
    ) {
        let slots = instance.slots();
        let write_all = |parts: &mut dyn Iterator<Item = Value>, text: &mut String| {
            for (index, part) in parts.enumerate() {
                text.push_str(if index == 0 { "" } else { ", " });
                if text.len() > room || depth == DEEPEST {
                    return text.push('…');
                }
                self.write_value(&part, text, room, depth + 1);
            }
        };
        if let Some(Value::Int(length)) = slots.first().filter(|_| self.dispatch.is_array(id)) {
            let indices = (0_u64..)
                .map(Integer::from)
                .take_while(|index| index < length);
            text.push('[');
            write_all(
                &mut indices.map_while(|index| instance.element(&index)),
                text,
            );
            return text.push(']');
        }
        text.push_str(
            self.program
                .types
                .get(id.index())
                .map_or("_", |ty| &ty.name),
        );
        if !slots.is_empty() {
            text.push('(');
            write_all(&mut slots.iter().cloned(), text);
            text.push(')');
        }
    }
}
