//! The nodes that an upward search from one place can reach: its ancestors in the elimination tree.
//!
//! They form one path to the root, the *trunk*, on which a node's position is its depth. A
//! destination in mid-road is reached from both of the road's ends, so a second path may branch
//! off. Its nodes follow those of the trunk. Either way, a shortcut leads to a lower position.

use std::ops::Range;

use super::elimination_tree::EliminationTree;
use crate::Node;

#[derive(Clone, Debug, Default)]
pub(crate) struct SearchSpace {
    /// By position.
    pub ranks: Vec<u32>,
    trunk_len: usize,
    /// The depth of the branch's first node.
    fork: usize,
}

/// Turns the depths of one node's upper neighbours into their positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Positions {
    fork: usize,
    offset: usize,
}

impl Positions {
    /// For a node of the trunk.
    pub const SAME: Self = Self { fork: 0, offset: 0 };

    #[inline(always)]
    pub fn of(self, depth: usize) -> usize {
        depth + if depth >= self.fork { self.offset } else { 0 }
    }
}

impl SearchSpace {
    pub fn of(tree: &EliminationTree, nodes: impl Iterator<Item = Node> + Clone) -> Self {
        let mut space = Self::default();
        space.refill(tree, nodes);
        space
    }

    /// Becomes that of the nodes at which a search from one place enters the graph.
    pub fn refill(&mut self, tree: &EliminationTree, nodes: impl Iterator<Item = Node> + Clone) {
        let ranks = nodes.map(|node| tree.rank(node));
        self.ranks.clear();
        (self.ranks).extend(
            ranks
                .clone()
                .min()
                .into_iter()
                .flat_map(|low| tree.ancestors(low)),
        );
        self.ranks.reverse();
        (self.trunk_len, self.fork) = (self.ranks.len(), self.ranks.len());
        if let Some(lowest) = ranks.filter(|&rank| !self.on_trunk(tree, rank)).min() {
            for rank in tree.ancestors(lowest) {
                if self.on_trunk(tree, rank) {
                    break;
                }
                self.fork = tree.depth(rank).into();
                self.ranks.push(rank);
            }
            self.ranks[self.trunk_len..].reverse();
        }
    }

    fn on_trunk(&self, tree: &EliminationTree, rank: u32) -> bool {
        self.trunk().get(usize::from(tree.depth(rank))) == Some(&rank)
    }

    fn trunk(&self) -> &[u32] {
        &self.ranks[..self.trunk_len]
    }

    fn branch(&self) -> &[u32] {
        &self.ranks[self.trunk_len..]
    }

    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    #[inline]
    pub fn is_on_branch(&self, position: usize) -> bool {
        position >= self.trunk_len
    }

    /// That of one of its nodes.
    pub fn position(&self, tree: &EliminationTree, node: Node) -> usize {
        let (rank, depth) = (tree.rank(node), usize::from(tree.depth_of(node)));
        let offset = if self.on_trunk(tree, rank) {
            0
        } else {
            self.trunk_len - self.fork
        };
        debug_assert_eq!(self.ranks[depth + offset], rank);
        depth + offset
    }

    /// For the upper neighbours of the node at a position.
    #[inline]
    pub fn above(&self, position: usize) -> Positions {
        match self.is_on_branch(position) {
            true => Positions {
                fork: self.fork,
                offset: self.trunk_len - self.fork,
            },
            false => Positions::SAME,
        }
    }

    /// The nodes that it shares with the space of an origin, which has no branch. Each run has its
    /// positions there, and what to add to get those here.
    #[inline]
    pub fn shared_with(&self, origin: &Self) -> [(Range<usize>, usize); 2] {
        let on_trunk = common_prefix(self.trunk(), &origin.ranks);
        let on_branch = match origin.ranks.get(self.fork..) {
            Some(rest) if on_trunk == self.fork => common_prefix(self.branch(), rest),
            _ => 0,
        };
        [
            (0..on_trunk, 0),
            (self.fork..self.fork + on_branch, self.trunk_len - self.fork),
        ]
        .map(|run| if run.0.is_empty() { (0..0, 0) } else { run })
    }

    /// Makes the path that shares more with an origin's the trunk, and tells how many it shares.
    pub fn align_with(&mut self, origin: &Self) -> usize {
        let [(on_trunk, _), (on_branch, _)] = self.shared_with(origin);
        if !on_branch.is_empty() {
            let old_len = self.trunk_len - self.fork;
            self.ranks[self.fork..].rotate_left(old_len);
            self.trunk_len = self.ranks.len() - old_len;
        }
        on_trunk.len() + on_branch.len()
    }
}

/// Two paths from the root that have parted never meet again.
#[inline]
fn common_prefix(a: &[u32], b: &[u32]) -> usize {
    let (mut same, mut differs) = (0, a.len().min(b.len()));
    while same < differs {
        let middle = (same + differs) / 2;
        match a[middle] == b[middle] {
            true => same = middle + 1,
            false => differs = middle,
        }
    }
    same
}
