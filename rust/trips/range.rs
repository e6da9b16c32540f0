//! Where a charge can take the car, and from where it also gets home.

use rustc_hash::FxHashMap;

use crate::ids::Direction::{self, Backward, Forward};
use crate::search::dijkstra::{Dijkstra, Parent};
use crate::trip::Anchor;
use crate::{ArcId, Energy, Graph, Monitor, Node, Path, Place, Profile, Result, Router, Step};

/// What a charge reaches.
#[derive(Debug, Default)]
pub struct Range {
    /// The junctions in the order of their discovery, each with the most charge on arrival.
    pub junctions: Vec<(Node, Energy)>,
    /// The parts of segments in reach; empty if they were not asked for.
    pub roads: Vec<Step>,
}

/// Dijkstra's algorithm with potentials, to all nodes.
///
/// Backward, its "charge" is the room that may be left in the battery: the capacity minus the
/// least charge that gets to the place. Mirrored profiles turn one into the other.
struct Flood {
    /// Its distances are minus the charges.
    search: Dijkstra<i64>,
    reached: Vec<Node>,
}

impl Flood {
    /// Nodes at which the charge is below `least` lead no further.
    fn new(
        graph: &Graph,
        direction: Direction,
        starts: &[Anchor],
        charge: Energy,
        least: impl Fn(Node) -> i64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (view, capacity, potential) =
            (graph.view(direction), graph.capacity(), graph.potential());
        let sign = if direction == Forward { -1 } else { 1 };
        let mut flood = Self {
            search: Dijkstra::new(graph.roads().node_count()),
            reached: Vec::new(),
        };
        let relax = |flood: &mut Self, node, way: Profile, charge| {
            if let Some(left) = way.arrival(charge, capacity).map(i64::from)
                && flood.search.improves(node, -left)
                && left >= least(node)
            {
                if flood.search.improves(node, i64::MAX - 1) {
                    flood.reached.push(node);
                }
                (flood.search).reach(
                    node,
                    -left,
                    Parent::Source(0),
                    sign * potential.at(node) - left,
                );
                view.prefetch(node);
            }
        };
        for start in starts {
            relax(
                &mut flood,
                start.node,
                start.profile.facing(direction),
                charge,
            );
        }
        while let Some((node, minus_charge)) = flood.search.settle(i64::MAX) {
            monitor.check()?;
            flood.search.prefetch_next(view, |_| {});
            for (edge, _) in view.edges(node) {
                relax(&mut flood, edge.to, edge.profile, -minus_charge as Energy);
            }
        }
        Ok(flood)
    }

    fn charge(&self, node: Node) -> Option<Energy> {
        Energy::try_from(-self.search.settled(node)).ok()
    }
}

impl Router {
    /// All that `charge` reaches from `origin`; for a round trip, only where it also gets back.
    pub fn range(
        &self,
        origin: &Place,
        charge: Energy,
        round_trip: bool,
        with_roads: bool,
        monitor: &Monitor,
    ) -> Result<Range> {
        let (graph, capacity, potential) = (
            self.graph(),
            self.graph().capacity(),
            self.graph().potential(),
        );
        let [starts, ends] = Direction::BOTH.map(|side| Anchor::all(graph, origin, side));
        let out = Flood::new(graph, Forward, &starts, charge, |_| 0, monitor)?;
        // No node is reached with more than its potential leaves of the charge, give or take the
        // rounding. A stop moves the car from a copy to its junction, which only heights treat alike.
        let spent = starts
            .iter()
            .map(|start| start.net - potential.at(start.node) - 2)
            .min();
        let least = |node| match spent
            .filter(|_| potential.is_by_height() || !graph.roads().has_copies())
        {
            Some(spent) => spent + potential.at(node) + i64::from(capacity - charge),
            None => 0,
        };
        let home = round_trip.then(|| Flood::new(graph, Backward, &ends, capacity, least, monitor));
        let floods = Floods {
            graph,
            out,
            home: home.transpose()?,
        };
        Ok(Range {
            junctions: floods.junctions(),
            roads: match with_roads {
                true => floods.roads(origin, charge),
                false => Vec::new(),
            },
        })
    }
}

struct Floods<'a> {
    graph: &'a Graph,
    out: Flood,
    home: Option<Flood>,
}

impl Floods<'_> {
    /// The charge that must be left at a node.
    fn need(&self, node: Node) -> Option<Energy> {
        self.home.as_ref().map_or(Some(0), |home| {
            Some(self.graph.capacity() - home.charge(self.graph.roads().junction(node))?)
        })
    }

    fn junctions(&self) -> Vec<(Node, Energy)> {
        let roads = self.graph.roads();
        let best = |&node: &Node| {
            let junction = roads.junction(node);
            let reached = |member| Some((self.out.charge(member)?, member));
            let (charge, best) = roads.with_copies(junction).filter_map(reached).max()?;
            (best == node && charge >= self.need(node)?).then_some((junction, charge))
        };
        self.out.reached.iter().filter_map(best).collect()
    }

    fn roads(&self, origin: &Place, charge: Energy) -> Vec<Step> {
        let (roads, mut steps) = (self.graph.roads(), Vec::new());
        for entry in origin.entries(roads, Forward) {
            if let Some(point) = entry.point.filter(|_| charge >= 0) {
                self.follow(point.arc, point.along, [charge, 0], &mut steps);
            }
        }
        // Several turns lead onto a road. It counts once, with the most charge that any leaves.
        let (mut onto, mut position_of) = (Vec::new(), FxHashMap::default());
        for &node in &self.out.reached {
            let Some((charge, need)) = self.out.charge(node).zip(self.need(node)) else {
                continue;
            };
            for (edge, _) in roads.edges_at(node, Forward) {
                let turn = roads
                    .turn(edge)
                    .map_or(0, |turn| self.graph.energies(turn).at(0));
                if i64::from(charge - need) >= turn {
                    let (arc, charges) = (roads.road(edge), [charge - turn as Energy, need]);
                    let at = *position_of.entry(arc).or_insert(onto.len());
                    match onto.get_mut(at) {
                        Some((_, known)) => *known = charges.max(*known),
                        None => onto.push((arc, charges)),
                    }
                }
            }
        }
        for (arc, charges) in onto {
            self.follow(arc, 0.0, charges, &mut steps);
        }
        steps
    }

    /// Adds the arc from `along` on, up to where the charge runs out or the car must turn back.
    fn follow(&self, arc: ArcId, along: f64, start: [Energy; 2], steps: &mut Vec<Step>) {
        let (graph, roads, capacity) = (self.graph, self.graph.roads(), self.graph.capacity());
        if roads.is_closed(arc) {
            return;
        }
        let path = Path::part_of(arc, along, f64::INFINITY);
        let arrival = path.profile(graph).arrival(start[0], capacity);
        if arrival
            .zip(self.need(roads.head(arc)))
            .is_some_and(|(left, need)| left >= need)
        {
            return steps.extend(path.steps(roads));
        }
        let segments = roads.segments(arc);
        let [tail, head] = roads.junctions(arc);
        let back = roads.roads_at(head, Forward).into_iter().find(|&back| {
            !roads.is_closed(back)
                && roads.junctions(back)[1] == tail
                && roads.segments(back).len() == segments.len()
        });
        let [mut charge, mut need] = start.map(i64::from);
        for step in path.steps(roads) {
            let margin = charge - need;
            charge = (charge - step.energy(graph)).min(capacity.into());
            if self.home.is_some() {
                let Some(back) = back else { return };
                let segment = roads.segments(back).end - 1 - (step.segment - segments.start);
                need = (need
                    + Step {
                        arc: back,
                        segment,
                        ..step
                    }
                    .energy(graph))
                .max(0);
            }
            if charge < need {
                let share = margin as f64 / (margin + need - charge) as f64;
                let to = step.from + share * (step.to - step.from);
                return steps.push(Step { to, ..step });
            }
            steps.push(step);
        }
    }
}
