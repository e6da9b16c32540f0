//! Where a trip starts or ends: at a junction, or in mid-road.

use crate::ids::Direction::{self, Backward, Forward};
use crate::{ArcId, Node, OpenRoads};

/// A point inside an arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoadPoint {
    /// The arc.
    pub arc: ArcId,
    /// The number of segments behind it: 2.5 is the middle of the arc's third segment.
    pub along: f64,
}

/// Where a trip starts or ends.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// At a junction.
    Node(Node),
    /// One spot in mid-road, on each of the arcs that pass it.
    Road(Box<[RoadPoint]>),
}

/// A node at which a search from a place enters the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub node: Node,
    /// The place, if it lies in mid-road.
    pub point: Option<RoadPoint>,
    /// For the end of a trip in mid-road: the turn into that road.
    pub turn: Option<ArcId>,
}

impl Place {
    /// Where a search in `direction` from here enters the graph.
    ///
    /// A trip starts with no turn behind it, so never at a copy of a junction or on an arc that
    /// leaves one. It may end at any.
    pub(crate) fn entries(&self, roads: &OpenRoads, direction: Direction) -> Vec<Entry> {
        let entry = |node, point, turn| Entry { node, point, turn };
        match (self, direction) {
            (&Self::Node(node), Forward) => vec![entry(node, None, None)],
            (&Self::Node(node), Backward) => (roads.with_copies(node))
                .map(|node| entry(node, None, None))
                .collect(),
            (Self::Road(points), Forward) => (points.iter())
                .filter(|point| roads.starts_trips(point.arc))
                .map(|&point| entry(roads.head(point.arc), Some(point), None))
                .collect(),
            (Self::Road(points), Backward) => (points.iter())
                .flat_map(|&point| {
                    let open =
                        (roads.edges_onto(point.arc)).filter(|&(edge, _)| roads.is_open(edge));
                    open.map(move |(edge, tail)| entry(tail, Some(point), roads.turn(edge)))
                })
                .collect(),
        }
    }

    /// The ways to `destination` that pass no node, because it lies ahead on the same arc.
    pub(crate) fn within_arcs<'a>(
        &'a self,
        destination: &'a Self,
    ) -> impl Iterator<Item = [RoadPoint; 2]> {
        let pairs = (self.points().iter())
            .flat_map(|&from| destination.points().iter().map(move |&to| [from, to]));
        pairs.filter(|[from, to]| from.arc == to.arc && from.along <= to.along)
    }

    /// Whether a road leads from here to `destination`, whatever the battery.
    pub fn leads_to(&self, destination: &Self, roads: &OpenRoads) -> bool {
        let mut goals = destination.entries(roads, Backward);
        // Nothing leads to a junction that has turn costs, and to find that out takes a walk.
        goals.sort_by_key(|goal| !roads.is_copy(goal.node));
        let leads_on = |from: &Entry| goals.iter().any(|to| roads.connects(from.node, to.node));
        self.within_arcs(destination).next().is_some()
            || self.entries(roads, Forward).iter().any(leads_on)
    }

    /// If no road leads to `destination`: which of the two (0 or 1) is shut in on less road, and
    /// the arcs and turns that a walk from there meets, the closed ones too.
    pub fn stranded(&self, destination: &Self, roads: &OpenRoads) -> (usize, Vec<ArcId>) {
        let places = [self, destination];
        let (end, mut met) = roads.stranded(Direction::BOTH.map(|direction| {
            let entries = places[direction as usize].entries(roads, direction);
            entries.iter().map(|entry| entry.node).collect()
        }));
        for point in places[end].points() {
            met.push(point.arc);
            let onto = roads.edges_onto(point.arc).filter(|_| end == 1);
            met.extend(onto.filter_map(|(edge, _)| roads.turn(edge)));
        }
        (end, met)
    }

    pub(crate) fn points(&self) -> &[RoadPoint] {
        match self {
            Self::Node(_) => &[],
            Self::Road(points) => points,
        }
    }
}

/// A place on the roads, chosen for a position that the user gave.
#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    /// The place.
    pub place: Place,
    /// How far it lies from the given position.
    pub distance_m: f64,
    /// Its longitude and latitude; `None` if the user named the node.
    pub lon_lat: Option<[f64; 2]>,
}

/// What the user may mean by a position or a node.
#[derive(Clone, Debug, PartialEq)]
pub struct Location {
    /// The longitude and latitude that the user gave; `None` for a node.
    pub given: Option<[f64; 2]>,
    /// The nearest point on any road.
    pub nearest: Spot,
    /// If that road is cut off from the rest: the nearest point on one that is not.
    pub fallback: Option<Box<Spot>>,
}

impl From<Node> for Location {
    fn from(node: Node) -> Self {
        let nearest = Spot {
            place: Place::Node(node),
            distance_m: 0.0,
            lon_lat: None,
        };
        Self {
            given: None,
            nearest,
            fallback: None,
        }
    }
}

impl Location {
    /// The spots for a trip from here: the nearest two, unless only a fallback gives it a road.
    pub fn trip_to<'a>(&'a self, destination: &'a Self, roads: &OpenRoads) -> [&'a Spot; 2] {
        let nearest = [&self.nearest, &destination.nearest];
        if self.fallback.is_none() && destination.fallback.is_none() {
            return nearest;
        }
        let mut pairs = self
            .spots()
            .flat_map(|from| destination.spots().map(move |to| [from, to]));
        let joined = pairs.find(|[from, to]| from.place.leads_to(&to.place, roads));
        joined.unwrap_or(nearest)
    }

    /// The spot for trips to and from the main roads.
    pub fn connected(&self) -> &Spot {
        self.fallback.as_deref().unwrap_or(&self.nearest)
    }

    /// The nearest spot, then the fallback.
    pub fn spots(&self) -> impl Iterator<Item = &Spot> {
        [&self.nearest].into_iter().chain(self.fallback.as_deref())
    }
}
