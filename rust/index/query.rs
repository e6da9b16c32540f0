//! One trip's profile, from the index.
//!
//! Four passes over plain numbers, without a branch, give each ancestor of either end the least
//! `net` from there to the other end. Under that exact bound, the search with profiles follows
//! only the few shortcuts that lie on a nearly best route.

use super::ascent::{self, Ascent};
use super::tree::Depth;
use super::{Cookbook, Index, Thriftiest};
use crate::front::Front;
use crate::ids::Direction::{self, Backward, Forward};
use crate::measure::Gauge;
use crate::path::CycleFinder;
use crate::pool::Workspace;
use crate::trip::{Anchor, Trip};
use crate::{Energy, Graph, MAX_CAPACITY, Measure, Path, Profile};

/// More than any battery holds.
pub(super) const FAR: Energy = MAX_CAPACITY + 1;

/// A `net` for each depth. It has room for any [`Depth`], so that no index needs a check.
type ByDepth = Box<[Energy; 1 << Depth::BITS]>;

#[derive(Debug)]
struct Side {
    ascent: Ascent,
    /// The least `net` from this side's place up to each ancestor.
    behind: ByDepth,
    /// The least `net` from each ancestor to the other side's place.
    ahead: ByDepth,
}

/// A complete path: two labels that meet, or one of the trip's direct ways.
#[derive(Clone, Copy, Debug)]
enum Meeting {
    Labels([u32; 2]),
    Direct(usize),
}

#[derive(Debug)]
pub(super) struct Scratch {
    sides: [Side; 2],
    solutions: Front<Meeting>,
    cycles: CycleFinder,
}

impl Workspace for Scratch {
    fn new(node_count: usize) -> Self {
        let side = |_| Side {
            ascent: Ascent::default(),
            behind: bytemuck::zeroed_box(),
            ahead: bytemuck::zeroed_box(),
        };
        Self {
            sides: Direction::BOTH.map(side),
            solutions: Front::default(),
            cycles: CycleFinder::new(node_count),
        }
    }

    /// A query overwrites all that it reads.
    fn clear(&mut self) {}
}

/// The non-dominated ways of a trip, from which paths can be unpacked.
pub(crate) struct Found<'a> {
    index: &'a Index,
    graph: &'a Graph,
    trip: &'a Trip,
    scratch: &'a mut Scratch,
    pub expansions: u64,
}

impl Index {
    /// Answers a trip, and lends the answer to `read`.
    pub fn query<T>(&self, graph: &Graph, trip: &Trip, read: impl FnOnce(Found) -> T) -> T {
        self.scratch.lend(|scratch| {
            let mut found = Found {
                index: self,
                graph,
                trip,
                scratch,
                expansions: 0,
            };
            found.search();
            read(found)
        })
    }
}

impl Found<'_> {
    pub fn profiles(&self) -> Vec<Profile> {
        self.scratch.solutions.profiles()
    }

    /// The best arrival from one charge, and its path.
    pub fn best_from(&mut self, charge: Energy) -> Option<(Energy, Path)> {
        let arrivals =
            self.scratch.solutions.entries().iter().filter_map(|entry| {
                Some((entry.0.arrival(charge, self.graph.capacity())?, entry.0))
            });
        // Where the battery fills up, routes tie. The one of least `net` makes the fewest detours.
        let (arrival, profile) = arrivals.max_by_key(|&(arrival, way)| (arrival, -way.net))?;
        Some((arrival, self.path(profile)))
    }

    /// The path of one of [`Self::profiles`].
    pub fn path(&mut self, profile: Profile) -> Path {
        let labels = match *self.scratch.solutions.path_of(profile) {
            Meeting::Labels(labels) => labels,
            Meeting::Direct(position) => return self.trip.direct[position].1.clone(),
        };
        let links = (self.scratch.sides.each_ref()).map(|side| &side.ascent.links[..]);
        let (parts, [start, goal]) = ascent::parts(self.index, links, labels);
        let arcs = self.index.recipes.unpack(parts);
        let arcs = self.scratch.cycles.cut_out(self.graph.roads(), arcs);
        self.trip.path(start, arcs, goal)
    }

    /// The measure of that path, from those of the shortcuts.
    pub fn measure(&self, profile: Profile, ways: Thriftiest, gauge: Gauge) -> Measure {
        let labels = match *self.scratch.solutions.path_of(profile) {
            Meeting::Labels(labels) => labels,
            Meeting::Direct(position) => return gauge.path(&self.trip.direct[position].1),
        };
        let links = (self.scratch.sides.each_ref()).map(|side| &side.ascent.links[..]);
        let (parts, anchors) = ascent::parts(self.index, links, labels);
        let [first, last] = Direction::BOTH.map(|side| {
            gauge.anchor(
                &self.trip.starts(side)[anchors[side as usize] as usize],
                side,
            )
        });
        let measures = parts.into_iter().map(|part| ways.part(part, gauge));
        (measures.chain([last])).fold(first, |so_far, more| gauge.onward(so_far, more, Forward))
    }

    fn search(&mut self) {
        let (index, capacity) = (self.index, self.graph.capacity());
        let [forward, backward] = &mut self.scratch.sides;
        forward.go_up((index, Forward, capacity), self.trip.starts(Forward));
        backward.go_up((index, Backward, capacity), self.trip.starts(Backward));
        let shared = ascent::shared(&forward.ascent.chain, &backward.ascent.chain);
        forward.go_down((index, Forward, capacity), &backward.behind[..shared]);
        backward.go_down((index, Backward, capacity), &forward.behind[..shared]);
        self.expansions = (forward.ascent.chain.len() + backward.ascent.chain.len()) as u64;

        let through = forward.behind[..shared].iter().zip(&backward.behind[..]);
        let least = through.map(|(to, from)| to + from).min().unwrap_or(FAR);
        // The routes of least `net` come first. They dominate all beyond some larger `net`.
        let first_limit = least.min(capacity) + 1;
        self.join_below(first_limit, shared);
        let bound = self.scratch.solutions.bound();
        if bound.min(capacity + 1) > first_limit {
            self.join_below(bound.min(capacity) + 1, shared);
        }
    }

    /// Finds the non-dominated paths whose `net` is below `limit`, and perhaps others.
    fn join_below(&mut self, limit: Energy, shared: usize) {
        let capacity = self.graph.capacity();
        let Scratch {
            sides, solutions, ..
        } = &mut *self.scratch;
        for (direction, side) in Direction::BOTH.into_iter().zip(&mut *sides) {
            let (search, anchors) = (
                (self.index, direction, capacity),
                self.trip.starts(direction),
            );
            let ahead = &*side.ahead;
            self.expansions += side.ascent.climb(search, anchors, |to| ahead[to], limit);
        }
        solutions.clear();
        for (position, &(profile, _)) in self.trip.direct.iter().enumerate() {
            solutions.insert(profile, Meeting::Direct(position));
        }
        let [forward, backward] = sides.each_ref().map(|side| &side.ascent);
        for &depth in forward.reached.iter().filter(|&&depth| depth < shared) {
            for &(second, down) in backward.fronts[depth].entries() {
                for &(first, up) in forward.fronts[depth].entries() {
                    if let Some(profile) = first.link(second.mirrored(), capacity) {
                        solutions.insert(profile, Meeting::Labels([up, down]));
                    }
                }
            }
        }
    }
}

impl Side {
    fn go_up(&mut self, (index, direction, capacity): (&Index, Direction, Energy), at: &[Anchor]) {
        self.ascent.begin(index, at);
        let (chain, behind) = (&self.ascent.chain, &mut *self.behind);
        behind[..chain.len()].fill(FAR);
        for anchor in at {
            let depth = index.tree().depth_of(anchor.node);
            behind[usize::from(depth)] = behind[usize::from(depth)].min(anchor.profile.net);
        }
        let upward = index.upward(direction);
        chain.iter().rev().for_each(|&rank| upward.prefetch(rank));
        for (depth, &rank) in chain.iter().enumerate().rev() {
            let here = behind[depth].max(-capacity);
            behind[depth] = here;
            if here <= capacity {
                for (to, net) in upward.nets(rank) {
                    behind[to] = behind[to].min(here + net);
                }
            }
        }
    }

    /// `opposite` is the other side's `behind`, for the ancestors that both share.
    fn go_down(
        &mut self,
        (index, direction, capacity): (&Index, Direction, Energy),
        opposite: &[Energy],
    ) {
        let (upward, ahead) = (index.upward(direction), &mut *self.ahead);
        for (depth, &rank) in self.ascent.chain.iter().enumerate() {
            ahead[depth] = if self.behind[depth] <= capacity {
                let turning = opposite.get(depth).copied().unwrap_or(FAR);
                let onward = upward.nets(rank).map(|(to, net)| net + ahead[to]);
                onward.fold(turning, Energy::min).max(-capacity)
            } else {
                FAR
            };
        }
    }
}
