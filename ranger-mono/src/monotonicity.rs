//! Monotonicity detection on one function, with no help from the type checker.

use ircorne::{
    BinaryOp, BlockId, Body, Exit, Expr, ExprKind, FlatForms, Function, InstructionKind, Loop,
    Operation, Type, ValueId, limits,
};
use ranger_smt::{Answer, Solver, Sort, Term, Terms, with_lemmas};
use rustc_hash::FxHashMap;

/// Which way a loop variable moves from one round to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// It never falls, so it lies in `[initial ..]`.
    Rising,
    /// It never rises, so it lies in `[.. initial]`.
    Falling,
    /// It never changes.
    Constant,
}

/// A loop variable that moves in one direction only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Monotone {
    /// The head block of the loop.
    pub head: BlockId,
    /// The φ at that head.
    pub variable: ValueId,
    /// The φ's input on entry.
    pub initial: ValueId,
    /// The direction.
    pub direction: Direction,
}

/// Finds the integer loop variables that only rise or only fall, inner loops first.
///
/// The proofs use the flat forms of values, the conditions on the path, the ranges of the
/// parameters and what was found for inner loops. The result of a call is an unknown.
pub fn monotonicity(function: &Function, solver: &mut dyn Solver) -> Vec<Monotone> {
    let Some(body) = function.body() else {
        return Vec::new();
    };
    solver.reset();
    limits::with_deep_stack(|| {
        let mut analysis = Analysis {
            body,
            flat: FlatForms::new(body),
            terms: Terms::new(),
            known: FxHashMap::default(),
            visited: vec![false; body.blocks.len()],
            rounds: Vec::new(),
            found: Vec::new(),
            solver,
        };
        let parameters = function.parameters.iter().enumerate();
        let facts: Vec<_> = parameters
            .map(|(index, parameter)| analysis.parameter(ValueId::new(index), &parameter.ty))
            .collect();
        let path = analysis.terms.all(facts);
        analysis.block(body.entry, path, 0);
        analysis.found
    })
}

/// One way to reach φs: the condition under which it is taken, and the inputs.
type Edge<'f> = (Term, &'f [ValueId]);

struct Analysis<'f> {
    body: &'f Body,
    flat: FlatForms<'f>,
    terms: Terms,
    /// The terms of the values that are known to be integers or Booleans.
    known: FxHashMap<ValueId, Term>,
    visited: Vec<bool>,
    /// The back edges of the loops that are being walked.
    rounds: Vec<Edge<'f>>,
    found: Vec<Monotone>,
    solver: &'f mut dyn Solver,
}

impl<'f> Analysis<'f> {
    /// Gives a parameter its term, and returns what its type says of it.
    fn parameter(&mut self, value: ValueId, ty: &Type) -> Term {
        match ty {
            Type::Range {
                low,
                high,
                exclusive,
            } => {
                self.unknown(value, Sort::Int);
                let below = if *exclusive {
                    BinaryOp::Less
                } else {
                    BinaryOp::LessOrEqual
                };
                let bounds = [(low, BinaryOp::GreaterOrEqual), (high, below)];
                let facts: Vec<_> = (bounds.into_iter())
                    .filter_map(|(bound, op)| Some(Expr::from(value).binary(op, *bound.clone()?)))
                    .filter_map(|fact| self.encode(&fact))
                    .collect();
                return self.terms.all(facts);
            }
            Type::Refined(base, _) => return self.parameter(value, base),
            _ if *ty == Type::INT => self.unknown(value, Sort::Int),
            _ if *ty == Type::BOOL => self.unknown(value, Sort::Bool),
            _ => return Term::TRUE,
        };
        Term::TRUE
    }

    fn unknown(&mut self, value: ValueId, sort: Sort) -> Term {
        *self
            .known
            .entry(value)
            .or_insert_with(|| self.terms.variable(sort))
    }

    fn encode(&mut self, expr: &Expr) -> Option<Term> {
        self.terms.encode(expr, &mut |_, leaf| match leaf.kind {
            ExprKind::Value(value) => self.known.get(&value).copied(),
            _ => None,
        })
    }

    /// The flat form of a value as a term, where it is an integer or a Boolean.
    fn flat_form(&mut self, value: ValueId) -> Option<Term> {
        self.known
            .get(&value)
            .copied()
            .or_else(|| self.encode(&self.flat.of(value)))
    }

    fn condition(&mut self, value: ValueId) -> Term {
        let term = self
            .flat_form(value)
            .filter(|&term| self.terms.sort(term) == Sort::Bool);
        term.unwrap_or_else(|| self.terms.variable(Sort::Bool))
    }

    fn integer(&mut self, value: ValueId) -> Option<Term> {
        self.flat_form(value)
            .filter(|&term| self.terms.sort(term) == Sort::Int)
    }

    /// Walks a block, and returns the edge by which it reaches the next φs, if it does.
    fn block(&mut self, id: BlockId, mut path: Term, depth: usize) -> Option<Edge<'f>> {
        let block = self.body.blocks.get(id.index())?;
        if std::mem::replace(&mut self.visited[id.index()], true) || depth > limits::BLOCK_DEPTH {
            return None;
        }
        for instruction in &block.instructions {
            match &instruction.kind {
                InstructionKind::Define(_, Operation::Binary(op, left, right)) => {
                    self.share_sort(*op, *left, *right);
                }
                InstructionKind::Define(_, Operation::Closure(closure)) => {
                    self.block(closure.body, path, depth + 1);
                }
                InstructionKind::If(branch) => {
                    let condition = self.condition(branch.condition);
                    let sides = [condition, self.terms.not(condition)];
                    let arms = [0, 1].map(|side| {
                        let path = self.terms.and(path, sides[side]);
                        self.block(
                            [branch.then_block, branch.else_block][side],
                            path,
                            depth + 1,
                        )
                    });
                    path = self.merge(&branch.merged, arms.into_iter().flatten().collect());
                }
                InstructionKind::Loop(repeat) => path = self.repeat(repeat, path, depth + 1),
                _ => {}
            }
        }
        match &block.exit {
            Exit::Next(inputs) => return Some((path, inputs)),
            Exit::Continue(inputs) => self.rounds.push((path, inputs)),
            _ => {}
        }
        None
    }

    /// In a well-typed program, what is ordered against an integer or added to one is an integer.
    fn share_sort(&mut self, op: BinaryOp, left: ValueId, right: ValueId) {
        if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
            return;
        }
        for (one, other) in [(left, right), (right, left)] {
            if self.integer(one).is_some() && self.flat_form(other).is_none() {
                self.unknown(self.flat.root(other), Sort::Int);
            }
        }
    }

    /// Defines φs by their inputs, and returns the path after them.
    fn merge(&mut self, phis: &[ValueId], arms: Vec<Edge<'f>>) -> Term {
        let mut paths: Vec<_> = arms.iter().map(|&(path, _)| path).collect();
        for (position, &phi) in phis.iter().enumerate() {
            let inputs: Option<Vec<_>> = arms
                .iter()
                .map(|(_, inputs)| self.flat_form(*inputs.get(position)?))
                .collect();
            let Some(inputs @ [first, ..]) = inputs.as_deref() else {
                continue;
            };
            let sort = self.terms.sort(*first);
            if inputs.iter().all(|&input| self.terms.sort(input) == sort) {
                let merged = self.unknown(phi, sort);
                for (path, &input) in paths.iter_mut().zip(inputs) {
                    let defined = self.terms.eq(merged, input);
                    *path = self.terms.and(*path, defined);
                }
            }
        }
        self.terms.any(paths)
    }

    /// Finds the directions of a loop's variables, and returns the path after the loop.
    fn repeat(&mut self, repeat: &'f Loop, mut path: Term, depth: usize) -> Term {
        let entry: Vec<_> = repeat
            .variables
            .iter()
            .map(|phi| self.integer(phi.initial))
            .collect();
        for (phi, initial) in repeat.variables.iter().zip(&entry) {
            // Should the variable go on to hold anything else, its term stands for an arbitrary
            // number: no back edge then has an integer input, and no direction is found.
            if initial.is_some() {
                self.unknown(phi.value, Sort::Int);
            }
        }
        let outer_rounds = std::mem::take(&mut self.rounds);
        if let Some((inside, &[condition])) = self.block(repeat.head, path, depth) {
            let condition = self.condition(condition);
            let staying = self.terms.and(inside, condition);
            self.block(repeat.body, staying, depth);
        }
        let rounds = std::mem::replace(&mut self.rounds, outer_rounds);
        for (position, (phi, initial)) in repeat.variables.iter().zip(entry).enumerate() {
            let (Some(&current), Some(initial)) = (self.known.get(&phi.value), initial) else {
                continue;
            };
            let Some(direction) = self.direction(current, position, &rounds) else {
                continue;
            };
            let bound = direction.relation(&mut self.terms, initial, current);
            path = self.terms.and(path, bound);
            let (head, variable, initial) = (repeat.head, phi.value, phi.initial);
            self.found.push(Monotone {
                head,
                variable,
                initial,
                direction,
            });
        }
        path
    }

    /// The paper's constraints μ↑ and μ↓, for every back edge.
    fn direction(&mut self, current: Term, position: usize, rounds: &[Edge]) -> Option<Direction> {
        let [rises, falls] = [Direction::Rising, Direction::Falling].map(|direction| {
            rounds.iter().all(|&(path, inputs)| {
                let next = inputs.get(position).and_then(|&input| self.integer(input));
                next.is_some_and(|next| {
                    let constraint = direction.relation(&mut self.terms, current, next);
                    self.is_valid(path, constraint)
                })
            })
        });
        match (rises, falls) {
            (true, true) => Some(Direction::Constant),
            (true, false) => Some(Direction::Rising),
            (false, true) => Some(Direction::Falling),
            (false, false) => None,
        }
    }

    fn is_valid(&mut self, path: Term, claim: Term) -> bool {
        let refutation = [path, self.terms.not(claim)];
        self.solver.push();
        for assertion in with_lemmas(&mut self.terms, &refutation) {
            self.solver.assert(&self.terms, assertion);
        }
        let answer = self.solver.check(&self.terms, &[]);
        self.solver.pop();
        matches!(answer, Answer::Unsat)
    }
}

impl Direction {
    /// How a later value relates to an earlier one.
    pub(crate) fn relation(self, terms: &mut Terms, earlier: Term, later: Term) -> Term {
        match self {
            Self::Rising => terms.le(earlier, later),
            Self::Falling => terms.ge(earlier, later),
            Self::Constant => terms.eq(earlier, later),
        }
    }
}
