//! Arrays, strings and printing. They test their indices whatever their signatures say.

use super::heap::Reference;
use super::{Fault, Interpreter, Reason, Run, Stop, Text, Value};
use crate::{Integer, Intrinsic};

impl Interpreter<'_> {
    /// Runs an intrinsic on as many arguments as the validator requires of it.
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[Value]) -> Run<Value> {
        let subject = &arguments[0];
        match intrinsic {
            Intrinsic::ArrayAt => {
                let (array, index) = self.position(subject, &arguments[1])?;
                array
                    .element(index)
                    .ok_or_else(|| self.unfit(subject, "an array"))
            }
            Intrinsic::ArraySet => {
                let (array, index) = self.position(subject, &arguments[1])?;
                self.heap
                    .set_element(array, index.clone(), arguments[2].clone());
                Ok(Value::Unit)
            }
            Intrinsic::StringLength => Ok(self.text(subject)?.count().into()),
            Intrinsic::StringAt => {
                let text = self.text(subject)?;
                let character = text.as_str()[self.offset(text, &arguments[1])?..]
                    .chars()
                    .next();
                character
                    .map(Value::Char)
                    .ok_or_else(|| self.outside(&arguments[1], &text.count().into()))
            }
            Intrinsic::StringSlice => {
                let text = self.text(subject)?;
                let range = self.offset(text, &arguments[1])?..self.offset(text, &arguments[2])?;
                let backwards =
                    || self.fault(Fault::IndexOutOfBounds, "a slice ends before it starts");
                let slice = text.as_str().get(range).ok_or_else(backwards)?;
                self.string(slice.len(), || slice.into())
            }
            Intrinsic::Print => self.print(subject, ""),
            Intrinsic::PrintLine => self.print(subject, "\n"),
        }
    }

    /// An array and an index that lies in it.
    pub(super) fn position<'v>(
        &self,
        array: &'v Value,
        index: &'v Value,
    ) -> Run<(&'v Reference, &'v Integer)> {
        let (reference, _) = self.instance(array)?;
        let (slots, number) = (reference.slots(), self.integer(index)?);
        let length = slots
            .first()
            .and_then(Value::as_int)
            .ok_or_else(|| self.unfit(array, "an array"))?;
        if number.is_negative() || number >= length {
            return Err(self.outside(index, &length.clone().into()));
        }
        Ok((reference, number))
    }

    /// The byte at which a character starts. The index may be the length.
    fn offset(&mut self, text: &Text, index: &Value) -> Run<usize> {
        let position = self
            .integer(index)?
            .to_i64()
            .and_then(|index| usize::try_from(index).ok());
        let position = position.filter(|position| *position <= text.count());
        let position = position.ok_or_else(|| self.outside(index, &text.count().into()))?;
        self.spend(if text.is_ascii() {
            0
        } else {
            position as u64 / 16
        })?;
        Ok(text.offset(position))
    }

    fn outside(&self, index: &Value, length: &Value) -> Box<Stop> {
        let message = format!(
            "index {} is outside a length of {}",
            self.show(index),
            self.show(length)
        );
        self.fault(Fault::IndexOutOfBounds, message)
    }

    fn print(&mut self, value: &Value, end: &str) -> Run<Value> {
        let text = self.printed(value)? + end;
        match self
            .output
            .as_mut()
            .map(|output| output.write_all(text.as_bytes()))
        {
            Some(Err(error)) => Err(self.stop(
                Reason::Output(error.kind()),
                format!("cannot write the output: {error}"),
            )),
            _ => Ok(Value::Unit),
        }
    }
}
