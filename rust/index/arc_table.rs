//! A small table with a cell for each arc among the nodes on one path to the root.
//!
//! Customization walks the tree depth first, and all triangles of a node lie on its path to the
//! root. So it can work in this table, which stays in the cache, and needs no list of triangles.
//! An arc's row is the depth of its lower end, and its column is a colour of its upper end.

use super::elimination_tree::{Depth, EliminationTree};
use super::subtrees::Subtree;

/// Where each arc has its cell. Arcs on different paths share cells.
#[derive(Debug)]
pub(super) struct ArcTable {
    /// The first cell of each depth, and then the number of cells.
    rows: Vec<usize>,
    /// By rank. Neighbours never have the same.
    columns: Vec<u16>,
}

impl ArcTable {
    pub fn new(tree: &EliminationTree) -> Self {
        let (count, height) = (tree.node_count(), tree.height());
        let (mut columns, mut widths) = (vec![0; count], vec![0; height]);
        let mut taken_at = vec![None; height];
        for rank in (0..count as u32).rev() {
            let width = &mut widths[usize::from(tree.depth(rank))];
            for &head in tree.upper(rank) {
                let column = usize::from(columns[head as usize]);
                taken_at[column] = Some(rank);
                *width = (column + 1).max(*width);
            }
            let taken = taken_at.iter().take_while(|&&at| at == Some(rank));
            columns[rank as usize] = taken.count() as u16;
        }
        let mut rows = vec![0];
        for (depth, width) in widths.into_iter().enumerate() {
            rows.push(rows[depth] + width);
        }
        Self { rows, columns }
    }

    pub fn cell_count(&self) -> usize {
        self.rows[self.rows.len() - 1]
    }

    #[inline]
    pub fn row(&self, depth: Depth) -> usize {
        self.rows[usize::from(depth)]
    }

    #[inline]
    pub fn column(&self, rank: u32) -> u16 {
        self.columns[rank as usize]
    }

    /// The cells of the arcs among the nodes above a subtree that it has arcs to.
    pub fn border(&self, tree: &EliminationTree, subtree: &Subtree) -> impl Iterator<Item = usize> {
        let top = subtree.ranks.clone().next_back();
        let border = top.map_or(&[][..], |top| tree.upper(top));
        border.iter().enumerate().flat_map(move |(at, &low)| {
            let row = self.row(tree.depth(low));
            (border[at + 1..].iter()).map(move |&high| row + usize::from(self.column(high)))
        })
    }
}
