//! A potential for energies that heights do not explain.
//!
//! A potential `p` is valid if `energy >= p[head] - p[tail]` on every edge. One exists exactly if
//! no cycle gains energy.

use std::collections::VecDeque;

use crate::ids::{Direction::Forward, NONE};
use crate::{Error, Node, Result, Roads};

/// Finds a valid potential for each node, or a cycle that gains energy.
///
/// This is Bellman-Ford from a source before all nodes, with Tarjan's subtree disassembly: when a
/// node improves, its descendants are out of date and leave the tree. Meeting the edge's own tail
/// among them closes a gaining cycle.
pub(crate) fn compute(roads: &Roads, edge_energy: &[i64]) -> Result<Vec<i64>> {
    let mut potential = vec![0; roads.node_count()];
    let mut tree = Tree::star(roads.node_count());
    let mut queue: VecDeque<Node> = roads.nodes().collect();
    let mut queued = vec![true; roads.node_count()];
    while let Some(tail) = queue.pop_front() {
        queued[tail.index()] = false;
        if !tree.contains(tail) {
            continue;
        }
        for (edge, head) in roads.edges_at(tail, Forward) {
            let reached = potential[tail.index()] + edge_energy[edge.index()];
            if reached >= potential[head.index()] {
                continue;
            }
            tree.remove_subtree(head);
            if !tree.contains(tail) {
                let cycle = tree.path(head, tail).into_iter();
                return Err(Error::GainingCycle(
                    cycle
                        .map(|node| roads.input(roads.junction(node)))
                        .collect(),
                ));
            }
            potential[head.index()] = reached;
            tree.attach(head, tail);
            if !std::mem::replace(&mut queued[head.index()], true) {
                queue.push_back(head);
            }
        }
    }
    Ok(potential)
}

/// A tree whose nodes form a ring in preorder. The last entry of each array is the root.
struct Tree {
    parent: Vec<Node>,
    /// `NONE` for a node outside the tree.
    depth: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
}

impl Tree {
    fn star(node_count: usize) -> Self {
        let root = node_count as u32;
        Self {
            parent: vec![Node(root); node_count],
            depth: (0..=root).map(|node| u32::from(node != root)).collect(),
            next: (1..=root).chain([0]).collect(),
            previous: [root].into_iter().chain(0..root).collect(),
        }
    }

    fn contains(&self, node: Node) -> bool {
        self.depth[node.index()] != NONE
    }

    fn remove_subtree(&mut self, top: Node) {
        let depth = std::mem::replace(&mut self.depth[top.index()], NONE);
        if depth == NONE {
            return;
        }
        let mut after = self.next[top.index()];
        while self.depth[after as usize] > depth {
            self.depth[after as usize] = NONE;
            after = self.next[after as usize];
        }
        self.chain(self.previous[top.index()], after);
    }

    fn attach(&mut self, node: Node, parent: Node) {
        self.parent[node.index()] = parent;
        self.depth[node.index()] = self.depth[parent.index()] + 1;
        self.chain(node.0, self.next[parent.index()]);
        self.chain(parent.0, node.0);
    }

    fn chain(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// The nodes from `ancestor` down to `node`. Removal leaves the parents in place for this.
    fn path(&self, ancestor: Node, node: Node) -> Vec<Node> {
        let up = |&node: &Node| (node != ancestor).then(|| self.parent[node.index()]);
        let mut path: Vec<Node> = std::iter::successors(Some(node), up).collect();
        path.reverse();
        path
    }
}
