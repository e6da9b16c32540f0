//! The quickest way whatever the battery; of equals, the one that takes the least energy.

use crate::clock::{Micros, NEVER};
use crate::guide::Blend;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::index::elimination_tree::EliminationTree;
use crate::index::matrix::HubLabeling;
use crate::index::scalar::{Meeting, ScalarIndex, ScalarSearch};
use crate::measure::{Gauge, ShortcutMeasures};
use crate::network::edge_sums;
use crate::search::dijkstra::{Dijkstra, Parent};
use crate::trip::{Anchor, direct_paths};
use crate::{EdgeId, Energy, Graph, Measure, Monitor, Path, Place, ProfileTable, Result, Router};

/// In a router's own index, a microsecond outweighs this many mWh. [`NEVER`] is then 25 days.
const MWH_PER_MICRO: i64 = 1 << 20;

/// A way that takes no time may gain energy, but no battery takes in more than this.
const MOST_GAIN_MWH: i64 = 1 << 30;

/// The weight of a way in a router's own index.
pub(crate) fn index_weight(time: Micros, net: i64) -> i64 {
    (time.saturating_mul(MWH_PER_MICRO).saturating_add(net)).min(NEVER)
}

/// Two numbers in one that sorts by the first, and then by the second.
fn pair(first: i64, second: i64) -> i128 {
    (i128::from(first) << 64) + i128::from(second)
}

fn first_of(pair: i128) -> i64 {
    ((pair + (1 << 63)) >> 64) as i64
}

/// The best of the ways that pass no node, with its time and its energy.
fn best_direct(
    graph: &Graph,
    origin: &Place,
    destination: &Place,
) -> Option<((Micros, i64), Path)> {
    let sums = |path: Path| {
        (
            (graph.roads().path_time(&path), path.energies(graph).sum()),
            path,
        )
    };
    direct_paths(origin, destination)
        .map(sums)
        .min_by_key(|&(sums, _)| sums)
}

impl Router {
    /// The quickest way, and the number of expansions.
    pub(crate) fn quickest(&self, origin: &Place, destination: &Place) -> (Option<Path>, u64) {
        let anchors = self.anchors(origin, destination);
        match self.quickest_as_usual(origin, destination, &anchors) {
            Some(path) => (Some(path), 0),
            None if origin.leads_to(destination, self.graph().roads()) => {
                self.search_quickest(origin, destination, &anchors)
            }
            None => (None, 0),
        }
    }

    /// The same, if one look in the network's index of times settles it.
    pub(crate) fn quickest_at_once(&self, origin: &Place, destination: &Place) -> Option<Path> {
        self.quickest_as_usual(origin, destination, &self.anchors(origin, destination))
    }

    fn anchors(&self, origin: &Place, destination: &Place) -> [Vec<Anchor>; 2] {
        [(origin, Forward), (destination, Backward)]
            .map(|(place, side)| Anchor::all(self.graph(), place, side))
    }

    /// The quickest way at the usual speeds, if those hold, it is open, and no other is as quick.
    fn quickest_as_usual(
        &self,
        origin: &Place,
        destination: &Place,
        anchors: &[Vec<Anchor>; 2],
    ) -> Option<Path> {
        let roads = self.graph().roads();
        let (tree, bounds) = self
            .network()
            .bounds()
            .filter(|_| roads.retimed.is_none())?;
        let [mut up, mut down] = Direction::BOTH.map(|side| {
            let sources = anchors[side as usize]
                .iter()
                .map(|anchor| (anchor.node, anchor.time));
            ScalarSearch::new(&bounds.times, tree, side, sources)
        });
        up.run_with(&mut down, 0);
        let meeting = up.meet(&down);
        let least = meeting.map_or(NEVER, |meeting| meeting.distance);
        match best_direct(self.graph(), origin, destination) {
            Some(((time, _), path)) if time <= least => return (time < least).then_some(path),
            _ => {}
        }
        let packed = Some(up.path(&down, meeting?)).filter(|path| !path.is_tied)?;
        let [start, goal] = [0, 1].map(|side| &anchors[side][packed.sources[side] as usize]);
        let edges = bounds.times.unpacker.unpack(packed.edges);
        (edges.iter().all(|&edge| roads.is_open(edge))).then(|| start.path(roads, &edges, goal))
    }

    /// A* on time and then energy. Nodes of equal f go by their time, so that one seldom improves.
    fn search_quickest(
        &self,
        origin: &Place,
        destination: &Place,
        [starts, goals]: &[Vec<Anchor>; 2],
    ) -> (Option<Path>, u64) {
        let (graph, view) = (self.graph(), self.graph().timed_view(Forward));
        let mut guide = self.guide(Blend::TIME, Forward, goals);
        let mut search = Dijkstra::new(graph.roads().node_count());
        let mut relax = |search: &mut Dijkstra<i128>, node, distance, parent| {
            search.relax(node, distance, parent, || match guide.at(node) {
                f64::INFINITY => i128::MAX,
                rest => pair(first_of(distance) + rest as Micros, first_of(distance)),
            });
        };
        for (start, position) in starts.iter().zip(0..) {
            relax(
                &mut search,
                start.node,
                pair(start.time, start.net),
                Parent::Source(position),
            );
        }
        let direct = best_direct(graph, origin, destination);
        let mut least = direct
            .as_ref()
            .map_or(pair(NEVER, 0), |&((time, net), _)| pair(time, net));
        let mut best_goal = None;
        while let Some((from, so_far)) = search.settle(pair(first_of(least), NEVER)) {
            for goal in goals.iter().filter(|goal| goal.node == from) {
                if so_far + pair(goal.time, goal.net) < least {
                    (least, best_goal) = (so_far + pair(goal.time, goal.net), Some(goal));
                }
            }
            for (edge, slot) in view.edges(from).filter(|(edge, _)| edge.time < NEVER) {
                let net = match edge.net {
                    Energy::MAX => graph.edge_energies(EdgeId(slot)).sum(),
                    net => net.into(),
                };
                relax(
                    &mut search,
                    edge.to,
                    so_far + pair(edge.time, net),
                    Parent::Edge { from, slot },
                );
            }
        }
        let path = best_goal.map(|goal| {
            let (slots, start) = search.trace_back(goal.node);
            let edges = Vec::from_iter(slots.into_iter().rev().map(EdgeId));
            starts[start as usize].path(graph.roads(), &edges, goal)
        });
        (path.or(direct.map(|(_, path)| path)), search.expansions)
    }

    /// Customizes the contracted network with this router's own times, on the current rayon pool.
    pub(crate) fn build_fastest_index(&self, monitor: &Monitor) -> Result<&ScalarIndex> {
        if let Some(index) = self.fastest_index.get() {
            return Ok(index);
        }
        let (graph, roads) = (self.graph(), self.graph().roads());
        graph.costs.tabulate(roads);
        let of_arc = |arc| match roads.is_closed(arc) {
            true => NEVER,
            false => index_weight(roads.arc_time(arc), graph.energies(arc).sum()),
        };
        let add = |a: i64, b: i64| {
            if a.max(b) < NEVER {
                (a + b).min(NEVER)
            } else {
                NEVER
            }
        };
        let weights = edge_sums(roads, of_arc, add);
        let index = ScalarIndex::new(roads, self.network().hierarchy()?, &weights, monitor)?;
        Ok(self.fastest_index.get_or_init(|| index))
    }
}

/// A router's own index of times, with the measures of its shortcuts.
#[derive(Clone, Copy)]
pub(crate) struct Quickest<'a> {
    pub tree: &'a EliminationTree,
    pub index: &'a ScalarIndex,
    pub measures: &'a ShortcutMeasures,
}

/// The ways between a place and all its ancestors.
pub(crate) struct HubLabel<'a> {
    search: ScalarSearch<'a>,
    /// By position in the search's space.
    measures: Vec<Measure>,
}

impl<'a> Quickest<'a> {
    /// The measure of one trip's way.
    pub fn measure(self, [from, to]: [&Place; 2], gauge: Gauge) -> Option<Measure> {
        let anchors = [(from, Forward), (to, Backward)]
            .map(|(place, side)| Anchor::all(gauge.graph, place, side));
        let [mut up, mut down] =
            Direction::BOTH.map(|side| self.search(&anchors[side as usize], side));
        up.run_with(&mut down, MOST_GAIN_MWH);
        best([from, to], up.meet(&down), gauge, |meeting| {
            let path = up.path(&down, meeting);
            let [first, last] = Direction::BOTH.map(|side| {
                gauge.anchor(
                    &anchors[side as usize][path.sources[side as usize] as usize],
                    side,
                )
            });
            let between = (path.edges.iter())
                .map(|&packed| gauge.packed(packed, &self.index.unpacker, self.measures));
            (between.chain([last])).fold(first, |so_far, more| gauge.onward(so_far, more, Forward))
        })
    }

    fn search(self, anchors: &[Anchor], side: Direction) -> ScalarSearch<'a> {
        let sources = anchors
            .iter()
            .map(|own| (own.node, index_weight(own.time, own.net)));
        ScalarSearch::new(self.index, self.tree, side, sources)
    }
}

/// The measure of the way over a meeting, unless one that passes no node is as good.
fn best(
    [from, to]: [&Place; 2],
    meeting: Option<Meeting>,
    gauge: Gauge,
    measure: impl FnOnce(Meeting) -> Measure,
) -> Option<Measure> {
    let least = meeting.map_or(NEVER, |meeting| meeting.distance);
    match best_direct(gauge.graph, from, to) {
        Some(((time, net), path)) if index_weight(time, net) <= least => Some(gauge.path(&path)),
        _ => meeting.map(measure),
    }
}

impl<'a> HubLabeling for Quickest<'a> {
    type Label = HubLabel<'a>;
    type Scratch = ();

    fn label(&self, gauge: Gauge, place: &Place, side: Direction, (): &mut ()) -> HubLabel<'a> {
        let anchors = Anchor::all(gauge.graph, place, side);
        let mut search = self.search(&anchors, side);
        let mut measures = vec![Measure::default(); search.space.len()];
        for position in (0..measures.len()).rev() {
            search.expand(position, NEVER);
            let step = search.last_step[position];
            measures[position] = match step.from {
                _ if search.distance[position] >= NEVER => continue,
                NONE => gauge.anchor(&anchors[step.slot as usize], side),
                from => {
                    let packed = self.index.packed(step.slot as usize);
                    let more = gauge.packed(packed, &self.index.unpacker, self.measures);
                    gauge.onward(measures[from as usize], more, side)
                }
            };
        }
        HubLabel { search, measures }
    }

    fn join(
        &self,
        gauge: Gauge,
        [(from, up), (to, down)]: [(&Place, &HubLabel); 2],
        (): &mut (),
        row: &mut ProfileTable,
    ) {
        row.push(best(
            [from, to],
            up.search.meet(&down.search),
            gauge,
            |meeting| {
                let [here, there] = meeting.positions;
                gauge.onward(up.measures[here], down.measures[there], Forward)
            },
        ));
    }
}
