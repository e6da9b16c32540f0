//! One trip's profile, from the index.
//!
//! Four passes over plain numbers, without a branch, give each ancestor of either end the least
//! `net` from there to the other end. Under that exact bound, the search with profiles follows
//! only the few shortcuts that lie on a nearly best route.

use super::elimination_tree::Depth;
use super::hub_labels::Thriftiest;
use super::profile_index::ProfileIndex;
use super::search_space::Positions;
use super::upward_search::{FAR, Side, UpwardSearch, packed_path};
use crate::front::Front;
use crate::ids::Direction::{self, Backward, Forward};
use crate::measure::Gauge;
use crate::path::CycleFinder;
use crate::pool::Workspace;
use crate::trip::Trip;
use crate::{Energy, Graph, Measure, Path, Profile};

/// A `net` for each position in a search space. It has room for any [`Depth`], so that no index needs a check.
type ByDepth = Box<[Energy; 1 << Depth::BITS]>;

#[derive(Debug)]
struct Half {
    search: UpwardSearch,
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
pub(crate) struct QueryWorkspace {
    sides: [Half; 2],
    solutions: Front<Meeting>,
    cycles: CycleFinder,
}

impl Workspace for QueryWorkspace {
    fn new(node_count: usize) -> Self {
        let side = |_| Half {
            search: UpwardSearch::default(),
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
    index: &'a ProfileIndex,
    graph: &'a Graph,
    trip: &'a Trip,
    scratch: &'a mut QueryWorkspace,
    pub expansions: u64,
}

impl QueryWorkspace {
    /// Answers a trip.
    pub fn query<'a>(
        &'a mut self,
        index: &'a ProfileIndex,
        graph: &'a Graph,
        trip: &'a Trip,
    ) -> Found<'a> {
        let mut found = Found {
            index,
            graph,
            trip,
            scratch: self,
            expansions: 0,
        };
        found.search();
        found
    }
}

impl<'a> Found<'a> {
    fn side(&self, direction: Direction) -> Side<'a> {
        Side {
            index: self.index,
            direction,
            capacity: self.graph.capacity(),
            anchors: self.trip.starts(direction),
        }
    }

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
        let links = (self.scratch.sides.each_ref()).map(|side| &side.search.links[..]);
        let (packed, [start, goal]) = packed_path(self.index, links, labels);
        let (roads, first) = (
            self.graph.roads(),
            self.trip.starts(Forward)[start as usize].node,
        );
        let edges = (self.scratch.cycles).cut_out(roads, first, self.index.unpacker.unpack(packed));
        self.trip.path(roads, start, &edges, goal)
    }

    /// The measure of that path, from those of the shortcuts.
    pub fn measure(&self, profile: Profile, ways: Thriftiest, gauge: Gauge) -> Measure {
        let labels = match *self.scratch.solutions.path_of(profile) {
            Meeting::Labels(labels) => labels,
            Meeting::Direct(position) => return gauge.path(&self.trip.direct[position].1),
        };
        let links = (self.scratch.sides.each_ref()).map(|side| &side.search.links[..]);
        let (packed, anchors) = packed_path(self.index, links, labels);
        let [first, last] = Direction::BOTH.map(|side| {
            gauge.anchor(
                &self.trip.starts(side)[anchors[side as usize] as usize],
                side,
            )
        });
        let measures = packed.into_iter().map(|packed| ways.measure(packed, gauge));
        (measures.chain([last])).fold(first, |so_far, more| gauge.onward(so_far, more, Forward))
    }

    fn search(&mut self) {
        let (up, down, capacity) = (
            self.side(Forward),
            self.side(Backward),
            self.graph.capacity(),
        );
        let [forward, backward] = &mut self.scratch.sides;
        forward.search.begin(up);
        backward.search.begin(down);
        let shared = backward.search.space.align_with(&forward.search.space);
        forward.go_up(up);
        backward.go_up(down);
        forward.go_down(up, &backward.behind[..shared]);
        backward.go_down(down, &forward.behind[..shared]);
        self.expansions = (forward.search.space.len() + backward.search.space.len()) as u64;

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
        let both = Direction::BOTH.map(|direction| self.side(direction));
        let QueryWorkspace {
            sides, solutions, ..
        } = &mut *self.scratch;
        for (side, half) in both.into_iter().zip(&mut *sides) {
            let ahead = &*half.ahead;
            self.expansions += half.search.run(side, |to| ahead[to], limit);
        }
        solutions.clear();
        for (position, &(profile, _)) in self.trip.direct.iter().enumerate() {
            solutions.insert(profile, Meeting::Direct(position));
        }
        let [forward, backward] = sides.each_ref().map(|side| &side.search);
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

impl Half {
    fn go_up(&mut self, side: Side) {
        let (space, behind) = (&self.search.space, &mut *self.behind);
        behind[..space.len()].fill(FAR);
        for anchor in side.anchors {
            let least = &mut behind[space.position(side.index.tree(), anchor.node)];
            *least = anchor.profile.net.min(*least);
        }
        let upward = side.index.upward(side.direction);
        space
            .ranks
            .iter()
            .rev()
            .for_each(|&rank| upward.prefetch(rank));
        for (position, &rank) in space.ranks.iter().enumerate().rev() {
            let here = behind[position].max(-side.capacity);
            behind[position] = here;
            let mut relax_all = |above: Positions| {
                for (to, net) in upward.nets(rank) {
                    behind[above.of(to)] = behind[above.of(to)].min(here + net);
                }
            };
            // The loop for the trunk is compiled apart, with nothing to add.
            match (here <= side.capacity, space.is_on_branch(position)) {
                (true, false) => relax_all(Positions::SAME),
                (true, true) => relax_all(space.above(position)),
                (false, _) => {}
            }
        }
    }

    /// `opposite` is the other side's `behind`, for the ancestors that both share.
    fn go_down(&mut self, side: Side, opposite: &[Energy]) {
        let (space, ahead) = (&self.search.space, &mut *self.ahead);
        let upward = side.index.upward(side.direction);
        for (position, &rank) in space.ranks.iter().enumerate() {
            let least = |above: Positions| {
                let turning = opposite.get(position).copied().unwrap_or(FAR);
                let onward = upward.nets(rank).map(|(to, net)| net + ahead[above.of(to)]);
                onward.fold(turning, Energy::min).max(-side.capacity)
            };
            ahead[position] = match (
                self.behind[position] <= side.capacity,
                space.is_on_branch(position),
            ) {
                (true, false) => least(Positions::SAME),
                (true, true) => least(space.above(position)),
                (false, _) => FAR,
            };
        }
    }
}
