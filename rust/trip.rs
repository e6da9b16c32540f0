//! A query as the searches see it. Points in mid-road become partial arcs; the graph is unchanged.

use crate::clock::Micros;
use crate::heuristic::Goal;
use crate::ids::Direction::{self, Backward, Forward};
use crate::place::Entry;
use crate::{ArcId, EdgeId, Graph, Node, Path, Place, Profile, RoadPoint, Roads};

/// A node at which a search enters or leaves the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub node: Node,
    /// The way between the place and the node, in driving order.
    pub profile: Profile,
    /// The sum of that way's energies, even if no battery can drive it.
    pub net: i64,
    /// Its time; 0 if times are not known.
    pub time: Micros,
    /// The place, if it lies in mid-road, and any turn into that road at the end of a trip.
    point: Option<RoadPoint>,
    turn: Option<ArcId>,
}

impl Anchor {
    /// The anchors of a search in `direction` from `place`.
    pub fn all(graph: &Graph, place: &Place, direction: Direction) -> Vec<Self> {
        let anchor = |Entry { node, point, turn }| {
            let mut anchor = Self {
                node,
                profile: Profile::EMPTY,
                net: 0,
                time: 0,
                point,
                turn,
            };
            if let Some(part) = anchor.part(direction) {
                let energies: Vec<_> = part.energies(graph).collect();
                anchor.net = energies.iter().sum();
                anchor.profile = Profile::of_segments(energies, graph.capacity());
                anchor.time = graph.roads().path_time(&part);
            }
            anchor
        };
        let entries = place.entries(graph.roads(), direction);
        entries.into_iter().map(anchor).collect()
    }

    /// The same as the end of a search for energy.
    pub fn as_goals(anchors: &[Self]) -> Vec<Goal> {
        let goal = |anchor: &Self| Goal {
            node: anchor.node,
            net: anchor.profile.net,
        };
        anchors.iter().map(goal).collect()
    }

    /// The way between a place in mid-road and the node, for a search in `direction` from there.
    pub fn part(&self, direction: Direction) -> Option<Path> {
        self.point.map(|RoadPoint { arc, along }| match direction {
            Forward => Path::part_of(arc, along, f64::INFINITY),
            Backward => Path {
                arcs: self.turn.into_iter().chain([arc]).collect(),
                origin: None,
                from: 0.0,
                to: along,
            },
        })
    }

    /// The path from this anchor's place along `edges` to that of `goal`.
    pub fn path(&self, roads: &Roads, edges: &[EdgeId], goal: &Self) -> Path {
        let mut arcs = Vec::with_capacity(2 * edges.len() + 3);
        arcs.extend(self.point.map(|point| point.arc));
        for &edge in edges {
            arcs.extend(roads.turn(edge));
            arcs.push(roads.road(edge));
        }
        arcs.extend(goal.turn);
        arcs.extend(goal.point.map(|point| point.arc));
        Path {
            origin: self.point.is_none().then_some(self.node),
            arcs,
            from: self.point.map_or(0.0, |point| point.along),
            to: goal.point.map_or(f64::INFINITY, |point| point.along),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Trip {
    /// Those of the origin, then those of the destination.
    anchors: [Vec<Anchor>; 2],
    /// The feasible ways that pass no node, and that no search would find.
    pub direct: Vec<(Profile, Path)>,
}

impl Trip {
    pub fn new(graph: &Graph, origin: &Place, destination: &Place) -> Self {
        Self {
            anchors: [
                Anchor::all(graph, origin, Forward),
                Anchor::all(graph, destination, Backward),
            ],
            direct: feasible_direct_paths(graph, origin, destination).collect(),
        }
    }

    /// Where a search in `direction` begins.
    pub fn starts(&self, direction: Direction) -> &[Anchor] {
        &self.anchors[direction as usize]
    }

    /// Where a search in `direction` ends.
    pub fn goals(&self, direction: Direction) -> &[Anchor] {
        self.starts(direction.opposite())
    }

    /// The path along `edges` between two anchors, given by their positions.
    pub fn path(&self, roads: &Roads, start: u32, edges: &[EdgeId], goal: u32) -> Path {
        let [starts, goals] = &self.anchors;
        starts[start as usize].path(roads, edges, &goals[goal as usize])
    }
}

/// The ways that pass no node, whatever the battery.
pub(crate) fn direct_paths<'a>(
    origin: &'a Place,
    destination: &'a Place,
) -> impl Iterator<Item = Path> {
    (origin.within_arcs(destination))
        .map(|[from, to]| Path::part_of(from.arc, from.along, to.along))
}

/// Those of them that the battery allows.
pub(crate) fn feasible_direct_paths<'a>(
    graph: &'a Graph,
    origin: &'a Place,
    destination: &'a Place,
) -> impl Iterator<Item = (Profile, Path)> {
    direct_paths(origin, destination)
        .map(|path| (path.profile(graph), path))
        .filter(|&(profile, _)| profile != Profile::IMPASSABLE)
}
