//! The hierarchy with one number on each arc.
//!
//! The network saves one, of its usual driving times. A router customizes another for its tables of
//! fastest routes, where its own closures and speeds count, and energy breaks ties.

use std::ops::Range;

use super::elimination_tree::{Depth, EliminationTree};
use super::hierarchy::Hierarchy;
use super::search_space::SearchSpace;
use super::unpack::{Halves, PackedEdge, Unpacker, in_driving_order};
use crate::array::{Array, stored};
use crate::clock::NEVER;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::prefetch::prefetch;
use crate::{Monitor, Node, Result, Roads};

/// The best path so far between two nodes, beside its weight.
#[derive(Clone, Copy)]
struct Best {
    halves: Halves,
    is_tied: bool,
}

/// A finished arc, while its triangles are tried.
#[derive(Clone, Copy)]
struct Finished {
    to: Depth,
    column: u16,
    is_tied: bool,
    packed: PackedEdge,
    weight: i64,
}

/// Each arc that some path can pass has a slot in each direction. Slots go by the rank of their
/// lower end, and are the numbers of the shortcuts.
#[derive(Debug)]
pub(crate) struct ScalarIndex {
    /// For each rank, its first forward slot and its first backward one.
    first_slot: Array<u32>,
    to: Array<Depth>,
    weight: Array<i64>,
    /// 1 if another path between the same ends has the same weight.
    is_tied: Array<u8>,
    pub unpacker: Unpacker,
}
stored!(ScalarIndex {
    first_slot,
    to,
    weight,
    is_tied,
    unpacker
});

impl ScalarIndex {
    /// Customizes from the bottom up, in the [arc table](super::arc_table). An edge whose weight is
    /// [`NEVER`] is closed. No cycle may have a negative weight.
    pub fn new(
        roads: &Roads,
        hierarchy: &Hierarchy,
        edge_weight: &[i64],
        monitor: &Monitor,
    ) -> Result<Self> {
        let (tree, table) = (&hierarchy.tree, hierarchy.table());
        let unknown = Best {
            halves: [PackedEdge::NONE; 2],
            is_tied: false,
        };
        let mut weights = Direction::BOTH.map(|_| vec![NEVER; table.cell_count()]);
        let mut bests = Direction::BOTH.map(|_| vec![unknown; table.cell_count()]);
        let (mut first_slot, mut to, mut weight) = (vec![0], Vec::new(), Vec::new());
        let (mut is_tied, mut halves) = (Vec::new(), Vec::new());
        let mut finished: [Vec<Finished>; 2] = Default::default();
        for rank in 0..tree.node_count() as u32 {
            monitor.check()?;
            let row = table.row(tree.depth(rank));
            hierarchy.input_edges(roads, rank, |edge| {
                let (side, cell) = (edge.direction as usize, row + usize::from(edge.column));
                let (own, least) = (edge_weight[edge.id.index()], &mut weights[side][cell]);
                if own <= *least {
                    bests[side][cell] = Best {
                        halves: [edge.id.into(), PackedEdge::NONE],
                        is_tied: own == std::mem::replace(least, own),
                    };
                }
            });
            for direction in Direction::BOTH {
                let side = direction as usize;
                finished[side].clear();
                for &upper in tree.upper(rank) {
                    let column = table.column(upper);
                    let cell = row + usize::from(column);
                    let least = std::mem::replace(&mut weights[side][cell], NEVER);
                    if least < NEVER {
                        let best = bests[side][cell];
                        let (packed, own) = match best.halves {
                            [edge, PackedEdge::NONE] => (edge, best.halves),
                            both => (
                                PackedEdge::shortcut(to.len()),
                                in_driving_order(both, direction),
                            ),
                        };
                        to.push(tree.depth(upper));
                        weight.push(least);
                        is_tied.push(best.is_tied.into());
                        halves.push(own);
                        finished[side].push(Finished {
                            to: tree.depth(upper),
                            column,
                            is_tied: best.is_tied,
                            packed,
                            weight: least,
                        });
                    }
                }
                first_slot.push(to.len() as u32);
            }
            // Each way down to the node, followed by each way up from it to a higher one.
            for side in 0..2 {
                let mut ups = &finished[side][..];
                for down in &finished[1 - side] {
                    ups = &ups[ups.iter().take_while(|up| up.to >= down.to).count()..];
                    let row = table.row(down.to);
                    let (weights, bests) = (&mut weights[side][row..], &mut bests[side][row..]);
                    for up in ups {
                        let (sum, cell) = (down.weight + up.weight, usize::from(up.column));
                        if sum < weights[cell] {
                            weights[cell] = sum;
                            bests[cell] = Best {
                                halves: [down.packed, up.packed],
                                is_tied: down.is_tied | up.is_tied,
                            };
                        } else if sum == weights[cell] {
                            // Among equals the lowest stays, which keeps free cycles out.
                            bests[cell].is_tied = true;
                        }
                    }
                }
            }
        }
        Ok(Self {
            first_slot: first_slot.into(),
            to: to.into(),
            weight: weight.into(),
            is_tied: is_tied.into(),
            unpacker: Unpacker::new(halves)?,
        })
    }

    #[inline]
    pub fn slots(&self, rank: u32, direction: Direction) -> Range<usize> {
        let at = 2 * rank as usize + direction as usize;
        self.first_slot[at] as usize..self.first_slot[at + 1] as usize
    }

    /// The depth of the upper end and the weight of each of a node's shortcuts.
    #[inline]
    pub fn shortcuts(&self, rank: u32, direction: Direction) -> impl Iterator<Item = (usize, i64)> {
        let slots = self.slots(rank, direction);
        let pairs = self.to[slots.clone()].iter().zip(&self.weight[slots]);
        pairs.map(|(&to, &weight)| (usize::from(to), weight))
    }

    #[inline]
    pub fn weights(&self) -> &[i64] {
        &self.weight
    }

    #[inline]
    pub fn packed(&self, slot: usize) -> PackedEdge {
        match self.unpacker.halves(slot) {
            [edge, PackedEdge::NONE] => edge,
            _ => PackedEdge::shortcut(slot),
        }
    }

    pub fn bytes(&self) -> usize {
        let slots = size_of_val(&self.to[..]) + size_of_val(&self.weight[..]) + self.is_tied.len();
        size_of_val(&self.first_slot[..]) + slots + self.unpacker.bytes()
    }
}

/// The last step of a way up: from a position along a slot, or from `NONE` and a source's number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LastStep {
    pub from: u32,
    pub slot: u32,
    /// Whether another way is as short.
    is_tied: bool,
}

/// The shortest ways between a place and its ancestors. Arrays go by position in the space.
#[derive(Debug)]
pub(crate) struct ScalarSearch<'a> {
    index: &'a ScalarIndex,
    direction: Direction,
    pub space: SearchSpace,
    pub distance: Vec<i64>,
    pub last_step: Vec<LastStep>,
}

/// The best way on which two searches meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting {
    pub distance: i64,
    /// In the forward and in the backward search's space.
    pub positions: [usize; 2],
    is_tied: bool,
}

/// That way in full.
#[derive(Debug)]
pub(crate) struct PackedPath {
    /// The numbers of its sources in both searches.
    pub sources: [u32; 2],
    pub edges: Vec<PackedEdge>,
    /// Whether some other way is as short.
    pub is_tied: bool,
}

impl<'a> ScalarSearch<'a> {
    /// Starts at some nodes, each with a distance.
    pub fn new(
        index: &'a ScalarIndex,
        tree: &EliminationTree,
        direction: Direction,
        sources: impl Iterator<Item = (Node, i64)> + Clone,
    ) -> Self {
        let space = SearchSpace::of(tree, sources.clone().map(|(node, _)| node));
        for start in space
            .ranks
            .iter()
            .map(|&rank| index.slots(rank, direction).start)
        {
            prefetch(&index.to, start);
            prefetch(&index.weight, start);
        }
        let unreached = LastStep {
            from: NONE,
            slot: NONE,
            is_tied: false,
        };
        let mut search = Self {
            index,
            direction,
            distance: vec![NEVER; space.len()],
            last_step: vec![unreached; space.len()],
            space,
        };
        for ((node, distance), number) in sources.zip(0..) {
            search.relax(search.space.position(tree, node), distance, NONE, number);
        }
        search
    }

    #[inline(always)]
    fn relax(&mut self, position: usize, distance: i64, from: u32, slot: u32) {
        if distance <= self.distance[position] {
            let is_tied = distance == self.distance[position];
            self.distance[position] = distance;
            match is_tied {
                true => self.last_step[position].is_tied = true,
                false => {
                    self.last_step[position] = LastStep {
                        from,
                        slot,
                        is_tied,
                    }
                }
            }
        }
    }

    /// Follows the shortcuts from one position, unless its distance is above `limit`. All higher
    /// positions must have had their turn.
    #[inline]
    pub fn expand(&mut self, position: usize, limit: i64) {
        let (here, rank) = (self.distance[position], self.space.ranks[position]);
        if here <= limit && here < NEVER {
            let (index, above) = (self.index, self.space.above(position));
            let slots = index.slots(rank, self.direction).start as u32..;
            for ((to, weight), slot) in index.shortcuts(rank, self.direction).zip(slots) {
                self.relax(above.of(to), here + weight, position as u32, slot);
            }
        }
    }

    /// Runs this forward search and a backward one as far as the best meeting needs. No way's
    /// weight may be below minus `most_gain`.
    pub fn run_with(&mut self, backward: &mut Self, most_gain: i64) {
        let [(shared, _), _] = backward.space.shared_with(&self.space);
        for search in [&mut *self, &mut *backward] {
            (shared.end..search.space.len())
                .rev()
                .for_each(|at| search.expand(at, NEVER));
        }
        let mut limit = NEVER;
        for at in shared.rev() {
            limit = limit.min(self.distance[at] + backward.distance[at] + 2 * most_gain);
            self.expand(at, limit);
            backward.expand(at, limit);
        }
    }

    /// Where this forward search and a backward one meet best.
    #[inline]
    pub fn meet(&self, backward: &Self) -> Option<Meeting> {
        let (mut least, mut best) = (NEVER, None);
        // Among equals the lowest stays, which keeps free cycles out.
        for (shared, offset) in backward.space.shared_with(&self.space).into_iter().rev() {
            let downs = &backward.distance[shared.start + offset..shared.end + offset];
            let pairs = self.distance[shared.clone()].iter().zip(downs);
            for ((&up, &down), at) in pairs.zip(shared).rev() {
                if up + down <= least && up.max(down) < NEVER {
                    let meeting = Meeting {
                        distance: up + down,
                        positions: [at, at + offset],
                        is_tied: false,
                    };
                    best = match best {
                        Some(best) if up + down == least => Some(Meeting {
                            is_tied: true,
                            ..best
                        }),
                        _ => Some(meeting),
                    };
                    least = up + down;
                }
            }
        }
        best
    }

    /// Appends the shortcuts from a position back down to the place, and returns the number of the
    /// source there and whether any step is tied.
    pub fn trace_back(&self, position: usize, edges: &mut Vec<PackedEdge>) -> (u32, bool) {
        let (mut step, mut is_tied) = (self.last_step[position], false);
        while step.from != NONE {
            edges.push(self.index.packed(step.slot as usize));
            is_tied |= step.is_tied || self.index.is_tied[step.slot as usize] != 0;
            step = self.last_step[step.from as usize];
        }
        (step.slot, is_tied || step.is_tied)
    }

    /// The way on which this forward search meets a backward one.
    pub fn path(&self, backward: &Self, meeting: Meeting) -> PackedPath {
        let mut edges = Vec::with_capacity(32);
        let (start, up_is_tied) = self.trace_back(meeting.positions[Forward as usize], &mut edges);
        edges.reverse();
        let (goal, down_is_tied) =
            backward.trace_back(meeting.positions[Backward as usize], &mut edges);
        PackedPath {
            sources: [start, goal],
            edges,
            is_tied: meeting.is_tied || up_is_tied || down_is_tied,
        }
    }
}
