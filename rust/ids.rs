//! A type for each kind of id.

use bytemuck::{Pod, Zeroable};

/// Marks the absence of an index in arrays of `u32`.
pub(crate) const NONE: u32 = u32::MAX;

/// A node, numbered along a space-filling curve. [`Roads`](crate::Roads) translates between
/// these and positions in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Node(pub(crate) u32);

impl Node {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A road's arc, by its position in the input; or, numbered after those, a turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct ArcId(pub u32);

impl ArcId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An edge of the graph that searches run on: a road's arc, after the turn into it if turns have
/// costs. Edges are numbered by their tails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct EdgeId(pub u32);

impl EdgeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The way in which a search follows edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}
