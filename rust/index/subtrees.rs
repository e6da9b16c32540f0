//! The elimination tree, cut into subtrees for the threads.

use std::ops::Range;

/// A subtree is worth a task of its own if it holds one in so many nodes.
const SHARE: usize = 128;

/// A node with a smaller subtree is on the way of very few queries.
const BUSY_SIZE: usize = 128;

/// A subtree, whose own nodes are those that are in none of the subtrees below it.
#[derive(Debug, Default)]
pub(super) struct Subtree {
    /// They follow those of the subtrees below.
    pub ranks: Range<u32>,
    /// Those of its ranks that many queries pass, ascending. Their ancestors are busy too.
    pub busy: Vec<u32>,
    /// They hang from one node, and are independent of each other.
    pub below: Vec<Subtree>,
}

impl Subtree {
    /// The top subtree, from each rank's subtree size. The larger of two siblings must come first.
    pub fn cut(sizes: &[u32]) -> Self {
        // In a small graph, every node has a fair share of the queries.
        let least = BUSY_SIZE.min(sizes.len() / 2048);
        Self::of_forest(sizes, 0..sizes.len() as u32, least)
    }

    fn of_forest(sizes: &[u32], ranks: Range<u32>, least: usize) -> Self {
        let mut large = large_trees(sizes, ranks.clone());
        while let [only] = &large[..] {
            large = large_trees(sizes, only.start..only.end - 1);
        }
        let own = large.last().map_or(ranks.start, |tree| tree.end)..ranks.end;
        let is_busy = |&rank: &u32| sizes[rank as usize] as usize >= least;
        let subtree = |tree| Self::of_forest(sizes, tree, least);
        Self {
            busy: own.clone().filter(is_busy).collect(),
            ranks: own,
            below: large.into_iter().map(subtree).collect(),
        }
    }
}

/// The ranks of each tree in a forest that is worth a task, ascending.
fn large_trees(sizes: &[u32], mut forest: Range<u32>) -> Vec<Range<u32>> {
    let mut large = Vec::new();
    while !forest.is_empty() {
        let tree = forest.end - sizes[forest.end as usize - 1]..forest.end;
        forest.end = tree.start;
        if tree.len() > 1 + sizes.len() / SHARE {
            large.push(tree);
        }
    }
    large.reverse();
    large
}
