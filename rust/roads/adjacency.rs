//! Items grouped by a number, such as the edges at each node.

use std::ops::Range;

use crate::Node;
use crate::array::{Array, stored};

/// The positions in a list, grouped by the key at each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups {
    pub first: Array<u32>,
    /// Ascending within each group.
    pub members: Array<u32>,
}

impl Groups {
    pub fn new(group_count: usize, keys: &[u32]) -> Self {
        let (mut first, mut members) = (vec![0; group_count + 1], vec![0; keys.len()]);
        keys.iter().for_each(|&key| first[key as usize] += 1);
        for group in 0..group_count {
            first[group + 1] += first[group];
        }
        for (position, &key) in keys.iter().enumerate().rev() {
            first[key as usize] -= 1;
            members[first[key as usize] as usize] = position as u32;
        }
        Self {
            first: first.into(),
            members: members.into(),
        }
    }

    pub fn of(&self, group: u32) -> &[u32] {
        &self.members[self.first[group as usize] as usize..self.first[group as usize + 1] as usize]
    }
}

/// The edges at each node, for one direction. A position among them is called a slot.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    pub first_out: Array<u32>,
    /// The node at the far end of each slot's edge.
    pub to: Array<Node>,
}
stored!(Adjacency { first_out, to });

impl Adjacency {
    #[inline]
    pub fn slots(&self, node: Node) -> Range<usize> {
        self.first_out[node.index()] as usize..self.first_out[node.index() + 1] as usize
    }

    pub fn neighbours(&self, node: Node) -> &[Node] {
        &self.to[self.slots(node)]
    }
}
