//! A query as the searches see it. Points in mid-road become partial arcs; the graph is unchanged.

use crate::ids::Direction::{self, Backward, Forward};
use crate::{ArcId, Graph, Node, Path, Place, Profile, RoadPoint};

/// A node at which a search enters or leaves the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    pub node: Node,
    /// The way between the place and the node, in driving order.
    pub profile: Profile,
    /// The place, if it lies in mid-road.
    point: Option<RoadPoint>,
}

impl Anchor {
    /// The anchors of a search in `direction` from `place`.
    pub fn all(graph: &Graph, place: &Place, direction: Direction) -> Vec<Self> {
        let anchor = |(node, point)| {
            let anchor = Self {
                node,
                profile: Profile::EMPTY,
                point,
            };
            let part = anchor.part(direction);
            part.map_or(anchor, |part| anchor.with_profile(part.profile(graph)))
        };
        let entries = place.entries(graph.roads(), direction);
        entries.into_iter().map(anchor).collect()
    }

    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// The way between a place in mid-road and the node, for a search in `direction` from there.
    pub fn part(&self, direction: Direction) -> Option<Path> {
        self.point.map(|RoadPoint { arc, along }| match direction {
            Forward => Path::part_of(arc, along, f64::INFINITY),
            Backward => Path::part_of(arc, 0.0, along),
        })
    }

    /// The path from this anchor's place along `arcs` to that of `goal`.
    pub fn path(&self, mut arcs: Vec<ArcId>, goal: &Self) -> Path {
        arcs.splice(..0, self.point.map(|point| point.arc));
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
            direct: direct_paths(graph, origin, destination).collect(),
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

    /// The path along `arcs` between two anchors, given by their positions.
    pub fn path(&self, start: u32, arcs: Vec<ArcId>, goal: u32) -> Path {
        let [starts, goals] = &self.anchors;
        starts[start as usize].path(arcs, &goals[goal as usize])
    }
}

pub(crate) fn direct_paths<'a>(
    graph: &'a Graph,
    origin: &'a Place,
    destination: &'a Place,
) -> impl Iterator<Item = (Profile, Path)> {
    (origin.within_arcs(destination))
        .map(|[from, to]| Path::part_of(from.arc, from.along, to.along))
        .map(|path| (path.profile(graph), path))
        .filter(|&(profile, _)| profile != Profile::IMPASSABLE)
}
