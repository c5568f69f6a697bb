//! Which values are in scope at which point of a body.

use ircorne::{BlockId, Body, ExprKind, Type, ValueId};

use crate::index::{each_expr, each_type};

/// A point of the body. Points are numbered in the order of the source.
pub(crate) type Position = u32;

#[derive(Default)]
pub(crate) struct Scopes {
    definitions: Vec<Option<(Position, BlockId)>>,
    block_ends: Vec<Position>,
}

impl Scopes {
    pub(super) fn new(body: &Body) -> Self {
        Self {
            definitions: vec![None; body.values.len()],
            block_ends: vec![0; body.blocks.len()],
        }
    }

    /// Records a value that is in scope after `position`, to the end of `block`.
    pub(super) fn define(&mut self, value: ValueId, position: Position, block: BlockId) {
        self.definitions[value.index()] = Some((position, block));
    }

    pub(super) fn end_block(&mut self, block: BlockId, position: Position) {
        self.block_ends[block.index()] = position;
    }

    pub(crate) fn position(&self, value: ValueId) -> Option<Position> {
        self.definitions
            .get(value.index())?
            .map(|(position, _)| position)
    }

    pub(crate) fn is_visible(&self, value: ValueId, at: Position) -> bool {
        let definition = self.definitions.get(value.index()).copied().flatten();
        definition.is_some_and(|(from, block)| from < at && at <= self.block_ends[block.index()])
    }

    /// Whether every value that a type mentions is in scope just before `value` is defined.
    pub(crate) fn is_closed_at(&self, ty: &Type, value: ValueId) -> bool {
        let Some(at) = self.position(value) else {
            return false;
        };
        let mut is_closed = true;
        each_type(ty, &mut |part| {
            part.for_each_expr(|expr| {
                each_expr(expr, &mut |leaf| {
                    is_closed &=
                        !matches!(leaf.kind, ExprKind::Value(it) if !self.is_visible(it, at));
                });
            });
        });
        is_closed
    }
}
