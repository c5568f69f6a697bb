//! Cycles and overlong chains among declarations that are defined through each other.

use ircorne::limits::CHAIN_DEPTH;

/// The strongly connected components of a graph, and the length of its paths.
pub(crate) struct Chains {
    component: Vec<usize>,
    /// The number of nodes on the longest path from each node, without the edges of cycles.
    height: Vec<usize>,
}

impl Chains {
    /// Kosaraju's two searches, without recursion.
    pub(crate) fn new(nodes: usize, edges: &[(usize, usize)]) -> Self {
        let (mut forward, mut backward) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for &(from, to) in edges {
            forward[from].push(to);
            backward[to].push(from);
        }
        let (mut finished, mut seen) = (Vec::with_capacity(nodes), vec![false; nodes]);
        let mut unused = forward.clone();
        for root in 0..nodes {
            search(root, &mut unused, &mut seen, |node| finished.push(node));
        }
        let mut component = vec![0; nodes];
        seen.fill(false);
        for &root in finished.iter().rev() {
            search(root, &mut backward, &mut seen, |node| {
                component[node] = root
            });
        }
        let mut height = vec![0; nodes];
        for node in finished {
            let below = forward[node]
                .iter()
                .filter(|&&to| component[to] != component[node]);
            height[node] = 1 + below.map(|&to| height[to]).max().unwrap_or(0);
        }
        Self { component, height }
    }

    /// Whether an edge lies on a cycle.
    pub(crate) fn is_cyclic(&self, from: usize, to: usize) -> bool {
        self.component[from] == self.component[to]
    }

    /// The nodes at which a chain first passes its limit.
    pub(crate) fn too_long(&self) -> impl Iterator<Item = usize> {
        (0..self.height.len()).filter(|&node| self.height[node] == CHAIN_DEPTH + 1)
    }
}

/// Visits the unseen nodes that `root` reaches, each after its successors. It uses up the edges.
fn search(root: usize, edges: &mut [Vec<usize>], seen: &mut [bool], mut visit: impl FnMut(usize)) {
    let mut is_new = |node: &usize| !std::mem::replace(&mut seen[*node], true);
    let mut path = Vec::from_iter(Some(root).filter(&mut is_new));
    while let Some(&node) = path.last() {
        match edges[node].pop() {
            Some(next) => path.extend(Some(next).filter(&mut is_new)),
            None => {
                path.pop();
                visit(node);
            }
        }
    }
}
