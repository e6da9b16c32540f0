//! All that the index knows before there is a vehicle.

use std::borrow::Cow;
use std::ops::Range;

use super::grid::Grid;
use super::pieces::Piece;
use super::tree::{Depth, Tree};
use crate::ids::Direction;
use crate::{ArcId, Monitor, Node, Result, Roads};

/// With turns, a graph of more nodes gets a [lean](super::lean) index.
const MOST_NODES_WITH_RECIPES: usize = 4_000_000;

/// One of the roads' arcs, seen from its lower end.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub(super) struct Road {
    /// The arc, and in the lowest bit the direction.
    code: u32,
    /// The column of its upper end in the grid.
    pub column: u16,
}

impl Road {
    #[inline]
    pub fn arc(self) -> ArcId {
        ArcId(self.code >> 1)
    }

    /// The search that climbs it.
    #[inline]
    pub fn direction(self) -> Direction {
        Direction::BOTH[self.code as usize & 1]
    }
}

/// The roads' arcs but for loops, at some consecutive ranks, grouped by their lower end.
#[derive(Clone, Debug)]
pub(super) struct Ground {
    first_rank: u32,
    first_road: Vec<u32>,
    roads: Vec<Road>,
}

impl Ground {
    /// The arcs whose lower end is among `ranks`, by rising rank.
    #[inline]
    pub fn roads(&self, ranks: Range<u32>) -> &[Road] {
        let first = |rank: u32| self.first_road[(rank - self.first_rank) as usize] as usize;
        &self.roads[first(ranks.start)..first(ranks.end)]
    }
}

#[derive(Debug)]
enum Arcs {
    Listed(Ground),
    /// A lean hierarchy looks them up in the roads.
    LookedUp(Box<Roads>),
}

/// The part of the index that all vehicles share.
#[derive(Debug)]
pub struct Hierarchy {
    pub(super) tree: Tree,
    pub(super) grid: Grid,
    pub(super) pieces: Piece,
    /// The node of each rank.
    pub(super) node_of: Vec<Node>,
    arcs: Arcs,
}

impl Hierarchy {
    /// Contracts the roads in `order`, which lists each junction's position in the input once.
    pub fn new(roads: &Roads, order: &[u32], monitor: &Monitor) -> Result<Self> {
        let is_vast = roads.node_count() > MOST_NODES_WITH_RECIPES;
        Self::lean_if(is_vast, roads, order, monitor)
    }

    /// The same, with a choice of whether roads with turns get indexes that save memory.
    pub fn lean_if(lean: bool, roads: &Roads, order: &[u32], monitor: &Monitor) -> Result<Self> {
        let (tree, lean) = (Tree::new(roads, order, monitor)?, lean && roads.has_turns());
        let mut node_of = vec![Node(0); roads.node_count()];
        for node in roads.nodes() {
            node_of[tree.rank(node) as usize] = node;
        }
        let mut hierarchy = Self {
            grid: Grid::new(&tree),
            pieces: Piece::cut(&tree.subtree_sizes(), lean),
            arcs: Arcs::LookedUp(Box::new(roads.clone())),
            node_of,
            tree,
        };
        if !lean {
            let all = hierarchy.ground(0..roads.node_count() as u32);
            hierarchy.arcs = Arcs::Listed(all.into_owned());
        }
        Ok(hierarchy)
    }

    pub(super) fn is_lean(&self) -> bool {
        matches!(self.arcs, Arcs::LookedUp(..))
    }

    /// The arcs at these ranks, and perhaps at others.
    pub(super) fn ground(&self, ranks: Range<u32>) -> Cow<'_, Ground> {
        let roads = match &self.arcs {
            Arcs::Listed(all) => return Cow::Borrowed(all),
            Arcs::LookedUp(roads) => roads,
        };
        let mut ground = Ground {
            first_rank: ranks.start,
            first_road: vec![0],
            roads: Vec::new(),
        };
        for rank in ranks {
            for direction in Direction::BOTH {
                for &arc in roads
                    .adjacency(direction)
                    .arcs_at(self.node_of[rank as usize])
                {
                    let head = self.tree.rank(roads.far_end(arc, direction));
                    if head > rank {
                        ground.roads.push(Road {
                            code: arc.0 << 1 | direction as u32,
                            column: self.grid.column(head),
                        });
                    }
                }
            }
            ground.first_road.push(ground.roads.len() as u32);
        }
        Cow::Owned(ground)
    }

    /// The arc between a node of a lean hierarchy and its upper neighbour at some depth. With turns,
    /// there is only one.
    pub(super) fn only_road(&self, rank: u32, to: Depth, direction: Direction) -> Option<ArcId> {
        let Arcs::LookedUp(roads) = &self.arcs else {
            return None;
        };
        let arcs = (roads.adjacency(direction)).arcs_at(self.node_of[rank as usize]);
        arcs.iter().copied().find(|&arc| {
            let head = self.tree.rank(roads.far_end(arc, direction));
            head > rank && self.tree.depth(head) == to
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let arcs = match &self.arcs {
            Arcs::Listed(all) => size_of_val(&all.first_road[..]) + size_of_val(&all.roads[..]),
            Arcs::LookedUp(_) => 0,
        };
        let arrays = arcs + size_of_val(&self.node_of[..]);
        self.tree.bytes() + self.grid.bytes() + self.pieces.bytes() + arrays
    }
}
