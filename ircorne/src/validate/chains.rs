//! Cycles and overlong chains among declarations that are defined through each other.

use super::{Checked, Fault};
use crate::limits::CHAIN_DEPTH;
use crate::{Alias, Expr, ExprKind, Type};

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    Open,
    /// The number of nodes on the longest path from here.
    Height(usize),
}

/// For each node of the graph, whether a cycle closes or a chain passes the limit there.
pub(super) fn check(edges: &[Vec<usize>], relation: &str) -> Vec<Checked> {
    let mut outcomes: Vec<Checked> = edges.iter().map(|_| Ok(())).collect();
    let mut marks = vec![Mark::New; edges.len()];
    let mut path = Vec::new();
    for start in 0..edges.len() {
        if marks[start] == Mark::New {
            marks[start] = Mark::Open;
            path.push((start, edges[start].iter()));
        }
        while let Some((node, targets)) = path.last_mut() {
            let node = *node;
            match targets.next().map(|&target| (target, marks[target])) {
                Some((target, Mark::New)) => {
                    marks[target] = Mark::Open;
                    path.push((target, edges[target].iter()));
                }
                Some((target, Mark::Open)) => {
                    outcomes[target] = Err(Fault::new(format!("it {relation} itself")));
                }
                Some((_, Mark::Height(_))) => {}
                None => {
                    let height = 1 + tallest(&edges[node], &marks);
                    if height == CHAIN_DEPTH + 1 {
                        let problem = format!("it {relation} a chain of {CHAIN_DEPTH} others");
                        outcomes[node] = Err(Fault::limit(problem));
                    }
                    marks[node] = Mark::Height(height);
                    path.pop();
                }
            }
        }
    }
    outcomes
}

fn tallest(nodes: &[usize], marks: &[Mark]) -> usize {
    let height = |&node: &usize| match marks[node] {
        Mark::Height(height) => height,
        Mark::New | Mark::Open => 0,
    };
    nodes.iter().map(height).max().unwrap_or(0)
}

/// The aliases that `alias` mentions anywhere. Its types must be within the depth limit.
pub(super) fn aliases_used_by(alias: &Alias) -> Vec<usize> {
    let bounds = alias.type_parameters.iter();
    let bounds = bounds.flat_map(|parameter| parameter.upper.iter().chain(&parameter.lower));
    let parameters = alias.parameters.iter().map(|parameter| &parameter.ty);
    let mut used = Vec::new();
    for ty in bounds.chain(parameters).chain([&alias.ty]) {
        in_type(ty, &mut used);
    }
    used
}

fn in_type(ty: &Type, used: &mut Vec<usize>) {
    if let Type::Alias { id, .. } = ty {
        used.push(id.index());
    }
    ty.for_each_part(|part| in_type(part, used));
    ty.for_each_expr(|expr| in_expr(expr, used));
}

fn in_expr(expr: &Expr, used: &mut Vec<usize>) {
    if let ExprKind::Call { type_arguments, .. } = &expr.kind {
        type_arguments.iter().for_each(|ty| in_type(ty, used));
    }
    expr.for_each_operand(|operand| in_expr(operand, used));
}
