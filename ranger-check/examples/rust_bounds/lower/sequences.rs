//! Slices, arrays and vectors.

use ranger_check::ir::BinaryOp::{Add, And, Less, LessOrEqual, Subtract};
use ranger_check::ir::ValueId;
use syn::spanned::Spanned;
use syn::{Expr, RangeLimits};

use super::Lowering;
use super::expressions::without_parentheses;
use super::values::{Carrier, Place, Value};
use crate::output::{Supported, quote, unsupported};
use crate::types::{Extent, Ty};

impl Lowering<'_> {
    /// `[a, b, c]`.
    pub(super) fn list<'e>(
        &mut self,
        whole: &impl Spanned,
        elements: impl IntoIterator<Item = &'e Expr>,
    ) -> Supported<Value> {
        let values = self.exprs(elements)?;
        let Some(first) = values.first() else {
            return unsupported(whole, "an empty array or vector");
        };
        let join = |ty, value: &Value| self.types.unify(&ty, &value.ty);
        let element = values.iter().fold(first.ty.clone(), join);
        Ok(self.unknown(&Ty::Sequence(
            Extent::Array(values.len().into()),
            element.into(),
        )))
    }

    /// `[element; length]`.
    pub(super) fn repeat(&mut self, repeat: &syn::ExprRepeat) -> Supported<Value> {
        let element = self.expr(&repeat.expr)?;
        let extent = Extent::Array(self.reader().length(&repeat.len, self.scope)?);
        Ok(self.unknown(&Ty::Sequence(extent, element.ty.into())))
    }

    /// `vec![element; length]`.
    pub(super) fn filled_vector(&mut self, element: &Expr, length: &Expr) -> Supported<Value> {
        let (element, length) = (self.expr(element)?, self.typed(length, &Ty::USIZE)?);
        let has_length = matches!(self.carrier(&element.ty), Carrier::Length(Extent::Vec, _));
        let vector = Value {
            row_length: has_length.then_some(element.ir),
            ..Value::new(Ty::Sequence(Extent::Vec, element.ty.into()), length)
        };
        self.assume_type(&vector);
        Ok(vector)
    }

    pub(super) fn index(&mut self, whole: &syn::ExprIndex) -> Supported<Value> {
        let sequence = self.expr(&whole.expr)?;
        let Carrier::Length(_, element) = self.carrier(&sequence.ty) else {
            return unsupported(whole, format!("indexing {}", quote(&whole.expr)));
        };
        self.open_indices += 1;
        let value = match without_parentheses(&whole.index) {
            Expr::Range(range) => {
                let length = self.slice(sequence.ir, range, whole)?;
                Value::new(Ty::Sequence(Extent::Slice, element.into()), length)
            }
            index => {
                let position = self.typed(index, &Ty::USIZE)?;
                self.require_in_bounds(sequence.ir, position, &whole.expr, index);
                self.element(&sequence, &element, position)
            }
        };
        self.open_indices -= 1;
        Ok(value)
    }

    pub(super) fn require_in_bounds(
        &mut self,
        length: ValueId,
        position: ValueId,
        sequence: &Expr,
        index: &Expr,
    ) {
        let safe = self.builder.binary(Less, position, length);
        let (index, name) = (quote(index), quote(sequence));
        let message = format!("the index {index} may be out of bounds of {name}");
        self.require(safe, sequence, "out-of-range", message);
    }

    pub(super) fn element(&mut self, sequence: &Value, ty: &Ty, position: ValueId) -> Value {
        self.lowered.reads_elements = true;
        let place = sequence.place.map(|outer| {
            let arguments = [outer.identity.into(), position.into()];
            Place {
                identity: self.builder.call(self.externals.element, &arguments),
                ..outer
            }
        });
        match sequence.row_length {
            Some(length) => Value {
                place,
                ..Value::new(ty.clone(), length)
            },
            None => self.load(ty, place),
        }
    }

    /// The length of `sequence[range]`.
    fn slice(
        &mut self,
        length: ValueId,
        range: &syn::ExprRange,
        whole: &syn::ExprIndex,
    ) -> Supported<ValueId> {
        let start = match &range.start {
            Some(start) => self.typed(start, &Ty::USIZE)?,
            None => self.builder.value(0),
        };
        let mut end = match &range.end {
            Some(end) => self.typed(end, &Ty::USIZE)?,
            None => length,
        };
        if matches!(range.limits, RangeLimits::Closed(_)) {
            end = self.builder.binary(Add, end, 1);
        }
        let is_ordered = self.builder.binary(LessOrEqual, start, end);
        let is_inside = self.builder.binary(LessOrEqual, end, length);
        let safe = self.builder.binary(And, is_ordered, is_inside);
        let (range, name) = (quote(range), quote(&whole.expr));
        let message = format!("the range {range} may be reversed or out of bounds of {name}");
        self.require(safe, whole, "out-of-range", message);
        Ok(self.builder.binary(Subtract, end, start))
    }
}
