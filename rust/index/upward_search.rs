//! One half of a query: from a place, up the elimination tree to its root.

use super::profile_index::ProfileIndex;
use super::search_space::SearchSpace;
use super::unpack::PackedEdge;
use crate::front::Front;
use crate::ids::{Direction, NONE};
use crate::trip::Anchor;
use crate::{Energy, MAX_CAPACITY, Profile};

/// More than any battery holds.
pub(crate) const FAR: Energy = MAX_CAPACITY + 1;

/// How a label was reached: from the label before it along a shortcut's slot, or from `NONE`
/// and the position of an anchor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LastStep {
    pub before: u32,
    pub slot: u32,
}

/// One side of a query.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub index: &'a ProfileIndex,
    pub direction: Direction,
    pub capacity: Energy,
    pub anchors: &'a [Anchor],
}

/// The paths from a place to its ancestors. Arrays go by position in the space.
#[derive(Debug, Default)]
pub(crate) struct UpwardSearch {
    pub space: SearchSpace,
    /// Profiles as the search meets them, each with its position in `links`.
    pub fronts: Vec<Front<u32>>,
    /// The positions whose fronts hold a label, highest first.
    pub reached: Vec<usize>,
    pub links: Vec<LastStep>,
    waiting: Vec<bool>,
}

impl UpwardSearch {
    /// Finds the ancestors.
    pub fn begin(&mut self, side: Side) {
        (self.space).refill(
            side.index.tree(),
            side.anchors.iter().map(|anchor| anchor.node),
        );
        if self.fronts.len() < self.space.len() {
            self.fronts.resize_with(self.space.len(), Front::default);
            self.waiting.resize(self.space.len(), false);
        }
    }

    /// Finds the non-dominated paths to each ancestor, and returns how many it followed.
    ///
    /// `rest` bounds the `net` from a position to the trip's other end. Paths that cannot end with
    /// a `net` below `limit` are left out.
    #[inline]
    pub fn run(
        &mut self,
        Side {
            index,
            direction,
            capacity,
            anchors,
        }: Side,
        rest: impl Fn(usize) -> Energy,
        limit: Energy,
    ) -> u64 {
        for position in self.reached.drain(..) {
            self.fronts[position].clear();
        }
        self.links.clear();
        for (anchor, slot) in anchors.iter().zip(0..) {
            if anchor.profile != Profile::IMPASSABLE {
                let position = self.space.position(index.tree(), anchor.node);
                let link = LastStep { before: NONE, slot };
                self.offer(position, anchor.profile.facing(direction), link);
            }
        }
        let upward = index.upward(direction);
        let mut followed = 0;
        let mut position = self.space.len();
        while let Some(next) = self.waiting[..position].iter().rposition(|&waits| waits) {
            position = next;
            self.waiting[position] = false;
            self.reached.push(position);
            self.fronts[position].thin(capacity);
            let (rank, above) = (self.space.ranks[position], self.space.above(position));
            for at in 0..self.fronts[position].entries().len() {
                let (label, before) = self.fronts[position].entries()[at];
                followed += 1;
                for ((to, net), slot) in upward.nets(rank).zip(upward.slots(rank).start..) {
                    let to = above.of(to);
                    let (net, rest) = (label.net + net, rest(to));
                    if i64::from(net) + i64::from(rest) >= i64::from(limit)
                        || net >= self.fronts[to].bound()
                    {
                        continue;
                    }
                    if let Some(mut profile) = label.link(upward.profile(slot), capacity)
                        && profile.full + rest <= capacity
                    {
                        // Every completion needs this much, so a smaller need is no advantage.
                        profile.need = profile.need.max(profile.net + rest);
                        let slot = slot as u32;
                        self.offer(to, profile, LastStep { before, slot });
                    }
                }
            }
        }
        followed
    }

    #[inline]
    fn offer(&mut self, position: usize, profile: Profile, link: LastStep) {
        if self.fronts[position].insert(profile, self.links.len() as u32) {
            self.links.push(link);
            self.waiting[position] = true;
        }
    }
}

/// The shortcuts of the path on which a forward and a backward label meet, in driving order, and
/// the positions of its two anchors.
pub(crate) fn packed_path(
    index: &ProfileIndex,
    links: [&[LastStep]; 2],
    labels: [u32; 2],
) -> (Vec<PackedEdge>, [u32; 2]) {
    let mut packed = Vec::with_capacity(32);
    let anchors = Direction::BOTH.map(|direction| {
        let links = links[direction as usize];
        let mut link = links[labels[direction as usize] as usize];
        while link.before != NONE {
            packed.push(index.upward(direction).packed(link.slot as usize));
            link = links[link.before as usize];
        }
        if direction == Direction::Forward {
            packed.reverse();
        }
        link.slot
    });
    (packed, anchors)
}
