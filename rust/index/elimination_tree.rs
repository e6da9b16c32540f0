//! Contraction: the arcs that an order calls for, whatever their weights, and the tree they form.
//!
//! Nodes go by their *rank* in the order. A node's upper neighbours are all joined to each other,
//! and all are its ancestors in the elimination tree. So within one search, a node's *depth* in
//! that tree names it, and the search's memory is as small as the tree is high.
//!
//! Ranks are a postorder of the tree: each subtree has consecutive ones, and the larger of two
//! siblings comes first.

use std::cmp::{Reverse, max_by_key};
use std::ops::Range;

use crate::array::{Array, stored};
use crate::error::require;
use crate::ids::NONE;
use crate::prefetch::prefetch;
use crate::roads::adjacency::Groups;
use crate::{Monitor, Node, Result};

/// A node's distance from its root in the elimination tree.
pub(crate) type Depth = u16;

/// Roads need about two arcs of the hierarchy for each of their own. A graph that needs this
/// many has no small separators, and its customization would take hours.
const MOST_ARCS_PER_ARC: usize = 25;
const ARCS_ALWAYS_ALLOWED: usize = 5_000_000;

/// A search space may have two paths to the root, and its positions are depths too.
const MOST_LEVELS: Depth = Depth::MAX / 2;

/// The elimination tree, with all arcs of the hierarchy.
#[derive(Debug)]
pub(crate) struct EliminationTree {
    rank_of: Array<u32>,
    node_of: Array<Node>,
    /// Each rank's upper neighbours, ascending. The first is its parent. Most parents have all the
    /// others as their own, and then share the entries.
    first_up: Array<u32>,
    up_count: Array<Depth>,
    upper: Array<u32>,
    parent: Array<u32>,
    depth: Array<Depth>,
}
stored!(EliminationTree {
    rank_of,
    node_of,
    first_up,
    up_count,
    upper,
    parent,
    depth
});

impl EliminationTree {
    /// Contracts the nodes by rising rank. The `joined` pairs are neighbours from the start.
    pub fn new(rank_of: Vec<u32>, joined: Vec<[Node; 2]>, monitor: &Monitor) -> Result<Self> {
        let most = (MOST_ARCS_PER_ARC * joined.len() + ARCS_ALWAYS_ALLOWED).min(1 << 30);
        let ranks = joined
            .into_iter()
            .map(|ends| ends.map(|node| rank_of[node.index()]));
        let pairs = ranks
            .filter(|[a, b]| a != b)
            .map(|[a, b]| (a.min(b), a.max(b)));
        let (count, (low, high)): (_, (Vec<_>, Vec<_>)) = (rank_of.len(), pairs.unzip());
        let own = Groups::new(count, &low);
        let (mut first_up, mut up_count) = (vec![0; count], vec![0; count]);
        let (mut upper, mut arc_count) = (Vec::<u32>::new(), 0);
        let (mut parent, mut above) = (Vec::with_capacity(count), Vec::new());
        // A node inherits its children's upper neighbours. The children form a linked list.
        let (mut last_child, mut sibling) = (vec![NONE; count], vec![NONE; count]);
        for rank in 0..count {
            monitor.check()?;
            above.clear();
            above.extend((own.of(rank as u32).iter()).map(|&pair| high[pair as usize]));
            let (mut child, mut longest) = (last_child[rank] as usize, 0..0);
            while child != NONE as usize {
                let start = first_up[child] as usize;
                let rest = start + 1..start + usize::from(up_count[child]);
                above.extend(&upper[rest.clone()]);
                longest = max_by_key(longest, rest, Range::len);
                child = sibling[child] as usize;
            }
            above.sort_unstable();
            above.dedup();
            if let Some(&parent) = above.first() {
                sibling[rank] = std::mem::replace(&mut last_child[parent as usize], rank as u32);
            }
            parent.push(above.first().copied().unwrap_or(NONE));
            arc_count += above.len();
            require!(
                arc_count <= most && above.len() < Depth::MAX.into(),
                "this graph is too densely knit for an index: it would need over {most} arcs"
            );
            (first_up[rank], up_count[rank]) = (longest.start as u32, above.len() as Depth);
            if above.len() > longest.len() {
                first_up[rank] = upper.len() as u32;
                upper.extend(&above);
            }
        }
        drop((own, low, high, last_child, sibling));
        let mut depth: Vec<Depth> = vec![0; parent.len()];
        for rank in (0..parent.len()).rev() {
            if let Some(&above) = depth.get(parent[rank] as usize) {
                require!(
                    above < MOST_LEVELS,
                    "this graph is too densely knit for an index: it would have over {above} levels"
                );
                depth[rank] = above + 1;
            }
        }
        let tree = Self {
            rank_of: rank_of.into(),
            node_of: Array::default(),
            first_up: first_up.into(),
            up_count: up_count.into(),
            upper: upper.into(),
            parent: parent.into(),
            depth: depth.into(),
        };
        Ok(tree.in_postorder())
    }

    /// The same arcs and the same tree under new ranks.
    fn in_postorder(self) -> Self {
        let new = postorder(&self.parent, &self.subtree_sizes());
        let renamed = |&rank: &u32| new.get(rank as usize).copied().unwrap_or(NONE);
        let mut old = vec![0; new.len()];
        for (&new, rank) in new.iter().zip(0..) {
            old[new as usize] = rank;
        }
        let (mut first_up, mut upper) =
            (vec![NONE; old.len()], Vec::with_capacity(self.upper.len()));
        for (at, &rank) in old.iter().enumerate() {
            let own = self.upper(rank);
            if first_up[at] == NONE {
                first_up[at] = upper.len() as u32;
                upper.extend(own.iter().map(renamed));
            }
            if let [parent, rest @ ..] = own
                && self.upper(*parent).len() == rest.len()
            {
                first_up[renamed(parent) as usize] = first_up[at] + 1;
            }
        }
        let parent = |&rank: &u32| renamed(&self.parent[rank as usize]);
        let mut node_of = vec![Node(0); old.len()];
        for (rank, node) in self.rank_of.iter().map(renamed).zip(0..) {
            node_of[rank as usize] = Node(node);
        }
        Self {
            rank_of: self.rank_of.iter().map(renamed).collect(),
            node_of: node_of.into(),
            first_up: first_up.into(),
            up_count: old
                .iter()
                .map(|&rank| self.up_count[rank as usize])
                .collect(),
            upper: upper.into(),
            parent: old.iter().map(parent).collect(),
            depth: old.iter().map(|&rank| self.depth(rank)).collect(),
        }
    }

    /// The number of its arcs, each of which serves both directions.
    pub fn arc_count(&self) -> usize {
        self.up_count.iter().map(|&count| usize::from(count)).sum()
    }

    /// The number of its levels.
    pub fn height(&self) -> usize {
        self.depth.iter().max().map_or(0, |&most| 1 + most as usize)
    }

    pub fn node_count(&self) -> usize {
        self.rank_of.len()
    }

    #[inline]
    pub fn rank(&self, node: Node) -> u32 {
        self.rank_of[node.index()]
    }

    #[inline]
    pub fn node(&self, rank: u32) -> Node {
        self.node_of[rank as usize]
    }

    #[inline]
    pub fn depth_of(&self, node: Node) -> Depth {
        self.depth(self.rank(node))
    }

    #[inline]
    pub fn depth(&self, rank: u32) -> Depth {
        self.depth[rank as usize]
    }

    #[inline]
    pub fn upper(&self, rank: u32) -> &[u32] {
        let start = self.first_up[rank as usize] as usize;
        &self.upper[start..start + usize::from(self.up_count[rank as usize])]
    }

    #[inline]
    pub fn prefetch_rank(&self, node: Node) {
        prefetch(&self.rank_of, node.index());
    }

    /// `rank`, its parent, and so on to the root.
    #[inline]
    pub fn ancestors(&self, rank: u32) -> impl Iterator<Item = u32> {
        let parent = |&rank: &u32| Some(self.parent[rank as usize]).filter(|&up| up != NONE);
        std::iter::successors(Some(rank), parent)
    }

    /// The number of nodes in each rank's subtree.
    pub fn subtree_sizes(&self) -> Vec<u32> {
        let mut size = vec![1; self.node_count()];
        for (rank, &parent) in self.parent.iter().enumerate() {
            if parent != NONE {
                size[parent as usize] += size[rank];
            }
        }
        size
    }

    pub fn bytes(&self) -> usize {
        4 * (4 * self.node_count() + self.upper.len()) + 2 * size_of_val(&self.depth[..])
    }
}

/// The position of each rank in a postorder that takes large subtrees first.
fn postorder(parent: &[u32], size: &[u32]) -> Vec<u32> {
    let mut by_size: Vec<u32> = (0..parent.len() as u32).collect();
    by_size.sort_by_key(|&rank| Reverse(size[rank as usize]));
    // Each node gets a range of positions, shares out all but the last, and is left with that.
    let (mut free, mut free_for_roots) = (vec![0; parent.len()], 0);
    for rank in by_size.into_iter().map(|rank| rank as usize) {
        let shared = (free.get_mut(parent[rank] as usize)).unwrap_or(&mut free_for_roots);
        let start = *shared;
        *shared += size[rank];
        free[rank] = start;
    }
    free
}
