//! Monotonicity detection on one function, with no help from the type checker.

use ircorne::{
    BinaryOp, BlockId, Body, Exit, Expr, ExprKind, FlatForms, Function, InstructionKind, Loop,
    Operation, Type, ValueId, limits,
};
use ranger_smt::{Answer, Solver, Sort, Term, Terms, with_lemmas};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a function is walked to learn which of its loop variables stay integers.
const MOST_WALKS: usize = 16;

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
///
/// The results hold of every run of a function that is valid and applies its operators to
/// operands of the right base types.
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
            operands: Vec::new(),
            doubted: FxHashSet::default(),
            visited: Vec::new(),
            is_malformed: false,
            rounds: Vec::new(),
            found: Vec::new(),
            solver,
        };
        for _ in 0..MOST_WALKS {
            let doubted = analysis.doubted.len();
            analysis.function(function);
            if analysis.doubted.len() == doubted && !analysis.is_malformed {
                return analysis.found;
            }
        }
        Vec::new()
    })
}

/// One way to reach φs: the condition under which it is taken, and the inputs that have terms.
type Edge = (Term, Vec<Option<Term>>);

struct Analysis<'f> {
    body: &'f Body,
    flat: FlatForms<'f>,
    terms: Terms,
    /// The terms of the values that are known to be integers or Booleans.
    known: FxHashMap<ValueId, Term>,
    /// The values that are known only as operands, and so only until the end of that block.
    operands: Vec<ValueId>,
    /// The loop variables that start as integers, but may go on to hold something else.
    doubted: FxHashSet<ValueId>,
    visited: Vec<bool>,
    /// Whether a block was left out, and with it perhaps a back edge.
    is_malformed: bool,
    /// The back edges of the loops that are being walked.
    rounds: Vec<Edge>,
    found: Vec<Monotone>,
    solver: &'f mut dyn Solver,
}

impl<'f> Analysis<'f> {
    fn function(&mut self, function: &Function) {
        self.known.clear();
        self.found.clear();
        self.visited = vec![false; self.body.blocks.len()];
        let parameters = function.parameters.iter().enumerate();
        let facts: Vec<_> = parameters
            .map(|(index, parameter)| self.parameter(ValueId::new(index), &parameter.ty))
            .collect();
        let path = self.terms.all(facts);
        self.scoped(|this| this.block(this.body.entry, path, 0));
    }

    /// Walks code that not every run goes through. Elsewhere, its operands may be null or strings.
    fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.operands.len();
        let result = walk(self);
        for operand in self.operands.drain(outer..) {
            self.known.remove(&operand);
        }
        result
    }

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

    fn condition(&mut self, term: Option<Term>) -> Term {
        let term = term.filter(|&term| self.terms.sort(term) == Sort::Bool);
        term.unwrap_or_else(|| self.terms.variable(Sort::Bool))
    }

    fn integer(&mut self, value: ValueId) -> Option<Term> {
        self.flat_form(value)
            .filter(|&term| self.terms.sort(term) == Sort::Int)
    }

    /// Walks a block, and returns the edge by which it reaches the next φs, if it does.
    fn block(&mut self, id: BlockId, mut path: Term, depth: usize) -> Option<Edge> {
        let unvisited = self.visited.get_mut(id.index()).filter(|it| !**it);
        let Some(visited) = unvisited.filter(|_| depth <= limits::BLOCK_DEPTH) else {
            self.is_malformed = true;
            return None;
        };
        *visited = true;
        let block = &self.body.blocks[id.index()];
        for instruction in &block.instructions {
            match &instruction.kind {
                InstructionKind::Define(_, Operation::Binary(op, left, right)) => {
                    self.share_sort(*op, *left, *right);
                }
                InstructionKind::Define(_, Operation::Closure(closure)) => {
                    self.scoped(|this| this.block(closure.body, path, depth + 1));
                }
                InstructionKind::If(branch) => {
                    let condition = self.flat_form(branch.condition);
                    let condition = self.condition(condition);
                    let sides = [
                        (branch.then_block, condition),
                        (branch.else_block, self.terms.not(condition)),
                    ];
                    let arms = sides.map(|(block, side)| {
                        let path = self.terms.and(path, side);
                        self.scoped(|this| this.block(block, path, depth + 1))
                    });
                    path = self.merge(&branch.merged, arms.into_iter().flatten().collect());
                }
                InstructionKind::Loop(repeat) => {
                    path = self.scoped(|this| this.repeat(repeat, path, depth + 1))
                }
                _ => {}
            }
        }
        let (Exit::Next(inputs) | Exit::Continue(inputs)) = &block.exit else {
            return None;
        };
        let edge = (path, inputs.iter().map(|&it| self.flat_form(it)).collect());
        if matches!(block.exit, Exit::Next(_)) {
            return Some(edge);
        }
        self.rounds.push(edge);
        None
    }

    /// In a well-typed program, what is ordered against an integer or added to one is an integer.
    fn share_sort(&mut self, op: BinaryOp, left: ValueId, right: ValueId) {
        if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) {
            return;
        }
        for (one, other) in [(left, right), (right, left)] {
            if self.integer(one).is_some() && self.flat_form(other).is_none() {
                let operand = self.flat.root(other);
                self.unknown(operand, Sort::Int);
                self.operands.push(operand);
            }
        }
    }

    /// Defines φs by their inputs, and returns the path after them.
    fn merge(&mut self, phis: &[ValueId], arms: Vec<Edge>) -> Term {
        let mut paths: Vec<_> = arms.iter().map(|&(path, _)| path).collect();
        for (position, &phi) in phis.iter().enumerate() {
            let inputs: Option<Vec<_>> = arms
                .iter()
                .map(|(_, inputs)| *inputs.get(position)?)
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
            if initial.is_some() && !self.doubted.contains(&phi.value) {
                self.unknown(phi.value, Sort::Int);
            }
        }
        let assumed: Vec<_> = repeat
            .variables
            .iter()
            .map(|phi| self.known.contains_key(&phi.value))
            .collect();
        let rounds = self.rounds_of(repeat, path, depth);
        for (position, (phi, initial)) in repeat.variables.iter().zip(entry).enumerate() {
            let next = rounds.iter().map(|(path, inputs)| {
                let next = (*inputs.get(position)?)?;
                (self.terms.sort(next) == Sort::Int).then_some((*path, next))
            });
            let Some(next) = next.collect::<Option<Vec<_>>>() else {
                // The walk may have leant on this being an integer, and then has to be repeated.
                self.doubted.extend(assumed[position].then_some(phi.value));
                continue;
            };
            let Some(&current) = self.known.get(&phi.value) else {
                continue;
            };
            let Some(direction) = self.direction(current, &next) else {
                continue;
            };
            if let Some(initial) = initial {
                let bound = direction.relation(&mut self.terms, initial, current);
                path = self.terms.and(path, bound);
            }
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

    /// Walks a loop's head and body, and returns its back edges.
    fn rounds_of(&mut self, repeat: &Loop, path: Term, depth: usize) -> Vec<Edge> {
        let outer_rounds = std::mem::take(&mut self.rounds);
        if let Some((inside, inputs)) = self.block(repeat.head, path, depth) {
            let condition = self.condition(inputs.first().copied().flatten());
            let staying = self.terms.and(inside, condition);
            self.scoped(|this| this.block(repeat.body, staying, depth));
        }
        std::mem::replace(&mut self.rounds, outer_rounds)
    }

    /// The paper's constraints μ↑ and μ↓, for the path and the next value on every back edge.
    fn direction(&mut self, current: Term, rounds: &[(Term, Term)]) -> Option<Direction> {
        let [rises, falls] = [Direction::Rising, Direction::Falling].map(|direction| {
            rounds.iter().all(|&(path, next)| {
                let constraint = direction.relation(&mut self.terms, current, next);
                self.is_valid(path, constraint)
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
