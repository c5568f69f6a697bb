//! Blocks, their exits and conditionals.

use ircorne::{BlockId, Conditional, Diagnostic, Exit, Operation, Type, ValueId};
use ranger_smt::{Node, Term};

use super::loops::OpenLoop;
use super::merges::Arm;
use super::{Point, Role, Val, Walker};
use crate::codes;
use crate::types::Ty;

/// How many of the latest facts a condition is held against, to find dead code without a solver.
const FACTS_COMPARED: usize = 16;

/// The function or the closure that the walk is in.
pub(super) struct Frame<'p> {
    pub(super) result: Ty<'p>,
    pub(super) is_closure: bool,
    pub(super) must_be_pure: bool,
    pub(super) has_effect: bool,
    pub(super) loops: Vec<OpenLoop<'p>>,
    /// The conditions of the branches that the walk is in.
    pub(super) branches: Vec<Term>,
    /// Each return of a closure with its branch conditions: a call takes the first that holds.
    /// A loop makes that untrue, and leaves `None`.
    pub(super) returns: Option<Vec<(Term, Val<'p>)>>,
}

impl<'p> Frame<'p> {
    pub(super) fn new(result: Ty<'p>, must_be_pure: bool) -> Self {
        Self {
            result,
            is_closure: false,
            must_be_pure,
            has_effect: false,
            loops: Vec::new(),
            branches: Vec::new(),
            returns: Some(Vec::new()),
        }
    }
}

impl<'p> Walker<'p> {
    /// Walks a block. Returns the inputs with which it goes on, or `None` if it always leaves:
    /// the paper's τ, of which rule **empty** is the case without instructions.
    pub(super) fn block(&mut self, id: BlockId) -> Option<&'p [ValueId]> {
        let block = &self.analysed?.body.blocks[id.index()];
        let is_in_loop = !self.frame.loops.is_empty();
        let point = |instruction| {
            Some(Point {
                block: id,
                instruction,
                is_in_loop,
            })
        };
        for (position, instruction) in block.instructions.iter().enumerate() {
            self.point = point(position);
            self.instruction(instruction);
        }
        self.point = point(block.instructions.len());
        self.origin = block.exit_origin;
        match &block.exit {
            Exit::Next(inputs) => return Some(inputs),
            Exit::Continue(inputs) => self.next_round(inputs),
            Exit::Break(inputs) => self.leave_loop(inputs),
            Exit::Return(value) => self.return_value(*value),
            Exit::Panic(message) => self.panic(*message),
            _ => self.require(Term::FALSE, Role::Unreachable, None),
        }
        None
    }

    /// Rule **return**: the value has the result type.
    fn return_value(&mut self, value: Option<ValueId>) {
        let result = self.frame.result.clone();
        let function = self
            .analysed
            .map(|it| it.function)
            .filter(|_| !self.frame.is_closure);
        let returned = match value {
            Some(value) => {
                let subject = self.subject(value);
                let returned = subject.value.clone();
                let is_discarded = function.is_some_and(|function| function.result == Type::Unit);
                if is_discarded && !matches!(returned.ty, Ty::Unit | Ty::Nothing | Ty::Error) {
                    self.error(
                        &codes::DISCARDED_RESULT,
                        "this value is discarded, as the function has no result",
                    );
                }
                self.require_type(
                    subject,
                    &result,
                    Role::Result(function.and_then(|it| it.result_origin)),
                );
                returned
            }
            None => {
                if !matches!(result, Ty::Unit | Ty::Error) {
                    self.oblige(Term::FALSE, 0, Role::MissingReturn, None, Some(&result));
                }
                self.unit()
            }
        };
        if let Some(returns) = self
            .frame
            .returns
            .as_mut()
            .filter(|_| self.frame.is_closure)
        {
            returns.push((
                self.ledger.terms.all(self.frame.branches.iter().copied()),
                returned,
            ));
        }
    }

    /// Rule **panic**: the message is a string.
    fn panic(&mut self, message: ValueId) {
        let subject = self.subject(message);
        self.require_type(subject, &Ty::STRING, Role::Operand("panic"));
    }

    /// Rule **conditional**: each branch assumes its side of the condition.
    pub(super) fn conditional(&mut self, branch: &'p Conditional) {
        let origin = self.origin;
        let condition = self.condition(branch.condition);
        let sides = [
            (branch.then_block, condition),
            (branch.else_block, self.ledger.terms.not(condition)),
        ];
        let mark = self.ledger.paths.mark();
        let arms = sides.map(|(block, selector)| {
            self.warn_if_dead(branch.condition, block, selector);
            self.ledger.assume(selector);
            self.frame.branches.push(selector);
            let inputs = self.block(block);
            self.frame.branches.pop();
            let arm = inputs.map(|inputs| Arm {
                selector,
                ..self.arm(mark, inputs)
            });
            self.ledger.paths.back_to(mark);
            arm
        });
        let arms: Vec<_> = arms.into_iter().flatten().collect();
        if let ([survivor], Some(open)) = (&*arms, self.frame.loops.last()) {
            self.ledger.outline.sites[open.site]
                .guards
                .push(survivor.selector);
        }
        self.origin = origin;
        self.merge(&branch.merged, arms);
    }

    /// Warns of a branch whose condition plainly contradicts an earlier one.
    fn warn_if_dead(&mut self, condition: ValueId, block: BlockId, selector: Term) {
        let Some(analysed) = self.analysed else {
            return;
        };
        let is_literal = |value| {
            matches!(
                analysed.flat.definition(value),
                Some(Operation::Constant(_))
            )
        };
        let block = &analysed.body.blocks[block.index()];
        // A branch that only panics is a deliberate check, and one that only yields is a `&&`.
        let does_something = match &block.exit {
            Exit::Panic(_) => false,
            Exit::Next(_) => block.instructions.len() > 1,
            _ => true,
        };
        if does_something
            && !is_literal(analysed.flat.root(condition))
            && self.plainly_contradicts(selector)
        {
            let origin = analysed.body.values[condition.index()].origin;
            let message = "this condition always has the same outcome, so one branch never runs";
            self.record
                .afterthoughts
                .push(Diagnostic::new(&codes::DEAD_CODE, origin, message));
        }
    }

    fn plainly_contradicts(&mut self, condition: Term) -> bool {
        let terms = &mut self.ledger.terms;
        let opposite = terms.not(condition);
        let mut earlier = self.frame.branches.iter().rev().take(FACTS_COMPARED);
        earlier.any(|&fact| match (terms.node(fact), terms.node(condition)) {
            (&Node::NonPositive(one), &Node::NonPositive(other)) => {
                let sum = terms.add(one, other);
                terms.as_int(sum).is_some_and(ircorne::Integer::is_positive)
            }
            _ => fact == opposite && fact != Term::TRUE,
        })
    }
}
