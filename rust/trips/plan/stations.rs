//! The places at which a plan may stop, and the ways between them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cost::Cost;
use super::hubs::{Access, HubQuery, HubSearch, HubWay, Indexes, ShortcutCosts};
use crate::guide::{Blend, Guide};
use crate::ids::Direction::{self, Backward, Forward};
use crate::index::sums::ShortcutSums;
use crate::network::unprepared;
use crate::path::without_cycles;
use crate::pool::Pool;
use crate::trip::{Anchor, direct_paths};
use crate::{ArcId, EdgeId, Graph, Monitor, Node, Path, Place, Result, Router, Tour};

/// The stations keep so many hub ways, in 32 bytes each. Any others are found for each use.
const MOST_KEPT_WAYS: usize = 12_000_000;

/// A station, or one of a trip's own places. Its arrays go by direction.
#[derive(Debug)]
pub(super) struct Waypoint {
    pub place: Place,
    /// Each is found when a plan first comes near.
    accesses: [OnceLock<Box<[Access]>>; 2],
    hub_ways: [OnceLock<Box<[HubWay]>>; 2],
}

impl From<&Place> for Waypoint {
    fn from(place: &Place) -> Self {
        Self {
            place: place.clone(),
            accesses: Default::default(),
            hub_ways: Default::default(),
        }
    }
}

/// The stations from which a search in one direction enters the graph at each node.
#[derive(Debug)]
struct StationsByNode {
    /// Sorted.
    pairs: Vec<(Node, u32)>,
    /// A bit for each node that is among them.
    has_any: Vec<u64>,
}

impl StationsByNode {
    fn new(graph: &Graph, places: &[&Place], direction: Direction) -> Self {
        let (mut pairs, mut has_any) =
            (Vec::new(), vec![0; graph.roads().node_count().div_ceil(64)]);
        for (place, station) in places.iter().zip(0..) {
            for node in place
                .entries(graph.roads(), direction)
                .iter()
                .map(|entry| entry.node)
            {
                pairs.push((node, station));
                has_any[node.index() / 64] |= 1 << (node.0 % 64);
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Self { pairs, has_any }
    }
}

/// Where a plan's legs come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LegSource {
    /// The router's own indexes, which hold every fastest and every thriftiest route. They are
    /// built first, and need a contracted network.
    OwnIndexes,
    /// The corridor's search trees, and the usual fastest routes. They need a prepared network, and
    /// nothing of the router.
    SharedBounds,
}

/// Charging stations, for one router. They keep what plans learn of them.
#[derive(Debug)]
pub struct Stations {
    source: LegSource,
    waypoints: Vec<Waypoint>,
    by_node: [StationsByNode; 2],
    on_arc: FxHashMap<ArcId, Vec<u32>>,
    kept_way_count: AtomicUsize,
    costs: ShortcutCosts,
    hub_searches: Pool<HubSearch>,
}

impl Stations {
    /// Works on the current rayon pool.
    pub fn new(
        router: &Router,
        places: &[&Place],
        source: LegSource,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut costs = ShortcutCosts {
            fastest: ShortcutSums::sparse(),
            thriftiest: ShortcutSums::sparse(),
        };
        if source == LegSource::OwnIndexes {
            let (built, fastest) = rayon::join(
                || router.build_index(monitor),
                || router.build_fastest_index(monitor),
            );
            costs.fastest = ShortcutSums::dense(&built.and(fastest)?.unpacker);
            costs.thriftiest =
                ShortcutSums::dense(&router.index().ok_or_else(unprepared)?.unpacker);
        }
        let mut on_arc: FxHashMap<ArcId, Vec<u32>> = FxHashMap::default();
        for (place, station) in places.iter().zip(0..) {
            (place.points().iter())
                .for_each(|point| on_arc.entry(point.arc).or_default().push(station));
        }
        Ok(Self {
            source,
            waypoints: places.iter().map(|&place| place.into()).collect(),
            by_node: Direction::BOTH.map(|side| StationsByNode::new(router.graph(), places, side)),
            on_arc,
            kept_way_count: AtomicUsize::new(0),
            costs,
            hub_searches: Pool::new(0),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.waypoints.len()
    }

    /// The stations from which a search in `direction` enters the graph at `node`.
    #[inline]
    pub(super) fn at_node(&self, node: Node, direction: Direction) -> impl Iterator<Item = u32> {
        let StationsByNode { pairs, has_any } = &self.by_node[direction as usize];
        let first = match has_any[node.index() / 64] >> (node.0 % 64) & 1 {
            0 => pairs.len(),
            _ => pairs.partition_point(|&(other, _)| other < node),
        };
        let here = pairs[first..]
            .iter()
            .take_while(move |&&(other, _)| other == node);
        here.map(|&(_, station)| station)
    }
}

/// How a plan gets from one waypoint to the next.
#[derive(Clone, Debug)]
pub(super) enum Way {
    /// Within one arc.
    Direct(Cost),
    /// Up to a hub, along some edges to the same hub or another, and down from that.
    Hubs {
        up: HubWay,
        between: Vec<EdgeId>,
        down: HubWay,
    },
    Known(Path),
}

/// The waypoints of one trip, by their numbers: the stations, and then its own places.
pub(super) struct Waypoints<'a> {
    router: &'a Router,
    pub graph: &'a Graph,
    pub stations: &'a Stations,
    indexes: Indexes<'a>,
    places: Vec<Waypoint>,
    /// The trip's quickest way, whatever the battery.
    pub quickest: Option<Tour>,
}

impl<'a> Waypoints<'a> {
    pub fn new(
        router: &'a Router,
        stations: &'a Stations,
        places: &[&Place],
        quickest: Option<Tour>,
    ) -> Result<Self> {
        let (fastest, thriftiest) = match stations.source {
            LegSource::OwnIndexes => (router.fastest_index.get(), router.index()),
            LegSource::SharedBounds => (
                router.network().bounds().map(|(_, bounds)| &bounds.times),
                None,
            ),
        };
        let indexes = Indexes {
            graph: router.graph(),
            tree: &router.network().hierarchy()?.tree,
            fastest: fastest.ok_or_else(unprepared)?,
            thriftiest,
            costs: &stations.costs,
        };
        Ok(Self {
            router,
            graph: router.graph(),
            stations,
            indexes,
            quickest,
            places: places.iter().map(|&place| place.into()).collect(),
        })
    }

    pub fn source(&self) -> LegSource {
        self.stations.source
    }

    /// A lower bound for a search in `direction` that ends at a waypoint.
    ///
    /// A car may turn round at a stop, which the saved bounds do not allow for. So they serve only
    /// where no plan is promised to be the best.
    pub fn guide(&self, blend: Blend, direction: Direction, goal: u32) -> Guide<'a> {
        let network = (self.source() == LegSource::SharedBounds).then(|| &**self.router.network());
        let accesses = self.accesses(goal, direction.opposite());
        let anchors = Vec::from_iter(accesses.iter().map(|access| access.anchor));
        Guide::new(network, self.graph, blend, direction, &anchors)
    }

    /// The number of *sections*, each of which leads from one of the trip's places to the next.
    pub fn sections(&self) -> usize {
        self.places.len() - 1
    }

    /// The waypoint of one of the trip's places.
    pub fn place(&self, number: usize) -> u32 {
        (self.stations.len() + number) as u32
    }

    /// Which of the trip's places a waypoint is, unless it is a station.
    pub fn as_place(&self, waypoint: u32) -> Option<usize> {
        (waypoint as usize).checked_sub(self.stations.len())
    }

    pub fn get(&self, waypoint: u32) -> &Waypoint {
        match self.as_place(waypoint) {
            Some(number) => &self.places[number],
            None => &self.stations.waypoints[waypoint as usize],
        }
    }

    /// Where a search in `direction` from a waypoint enters the graph.
    pub fn accesses(&self, waypoint: u32, direction: Direction) -> &[Access] {
        let access = |anchor: Anchor| Access {
            anchor,
            cost: (anchor.part(direction))
                .map_or(Some(Cost::default()), |part| Cost::of(&part, self.graph)),
        };
        let own = self.get(waypoint);
        own.accesses[direction as usize].get_or_init(|| {
            Anchor::all(self.graph, &own.place, direction)
                .into_iter()
                .map(access)
                .collect()
        })
    }

    fn query(&self, waypoint: u32, direction: Direction) -> HubQuery<'_> {
        HubQuery {
            indexes: self.indexes,
            accesses: self.accesses(waypoint, direction),
            direction,
        }
    }

    /// For each waypoint and direction, the hub ways that are `wanted`, by its position in `asked`.
    /// No hub of those fails `may_be_wanted`. Works on the current rayon pool.
    pub fn hub_ways(
        &self,
        asked: &[(u32, Direction)],
        may_be_wanted: impl Fn(Node) -> bool + Sync,
        wanted: impl Fn(usize, &HubWay) -> bool + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<HubWay>>> {
        let chosen =
            |at, all: &[HubWay]| Vec::from_iter(all.iter().filter(|way| wanted(at, way)).copied());
        let find = |at: usize| {
            let (waypoint, direction) = asked[at];
            let kept = &self.get(waypoint).hub_ways[direction as usize];
            if let Some(all) = kept.get() {
                return Ok((at, chosen(at, all)));
            }
            // On the shared bounds, the ways to all hubs would take the pricing of a whole country.
            let keeps = self.source() == LegSource::OwnIndexes;
            let all = (self.stations.hub_searches).lend(|search| {
                search.ways(self.query(waypoint, direction), |hub| {
                    keeps || may_be_wanted(hub)
                })
            });
            let own = chosen(at, &all);
            let has_room =
                || self.stations.kept_way_count.fetch_add(all.len(), Relaxed) < MOST_KEPT_WAYS;
            if keeps && (self.as_place(waypoint).is_some() || has_room()) {
                let _ = kept.set(all.into());
            }
            monitor
                .advance(usize::from(direction == Forward))
                .map(|()| (at, own))
        };
        // Neighbours in the tree read the same shortcuts.
        let rank = |access: &Access| self.indexes.tree.rank(access.anchor.node);
        let mut order = Vec::from_iter(0..asked.len());
        order.sort_by_cached_key(|&at| self.accesses(asked[at].0, Forward).first().map(rank));
        let mut found: Vec<_> = order.into_par_iter().map(find).collect::<Result<_>>()?;
        found.sort_unstable_by_key(|&(at, _)| at);
        Ok(found.into_iter().map(|(_, ways)| ways).collect())
    }

    /// The other stations on a waypoint's arcs, and `goal` in any case.
    pub fn sharing_an_arc(&self, waypoint: u32, goal: u32) -> Vec<u32> {
        let points = self.get(waypoint).place.points().iter();
        let near = points
            .filter_map(|point| self.stations.on_arc.get(&point.arc))
            .flatten();
        let mut others = Vec::from_iter(
            near.copied()
                .filter(|&other| other != waypoint)
                .chain([goal]),
        );
        others.sort_unstable();
        others.dedup();
        others
    }

    /// The ways within an arc, in `direction`, from a waypoint to the stations and to `goal`.
    pub fn beside(&self, waypoint: u32, goal: u32, direction: Direction) -> Vec<(u32, Cost)> {
        let ways = |other| {
            let ends = if direction == Forward {
                [waypoint, other]
            } else {
                [other, waypoint]
            };
            self.direct(ends).map(move |(cost, _)| (other, cost))
        };
        self.sharing_an_arc(waypoint, goal)
            .into_iter()
            .flat_map(ways)
            .collect()
    }

    /// The ways from one waypoint to another that pass no node, whatever the battery.
    pub fn direct_paths(&self, [from, to]: [u32; 2]) -> impl Iterator<Item = Path> {
        direct_paths(&self.get(from).place, &self.get(to).place)
    }

    /// Those that some charge can drive.
    pub fn direct(&self, ends: [u32; 2]) -> impl Iterator<Item = (Cost, Path)> {
        (self.direct_paths(ends)).filter_map(|path| Some((Cost::of(&path, self.graph)?, path)))
    }

    pub fn path(&self, ends @ [from, to]: [u32; 2], way: Way) -> Path {
        match way {
            Way::Known(path) => path,
            Way::Direct(cost) => {
                let same = self.direct(ends).find(|(other, _)| *other == cost);
                same.expect("two waypoints keep their ways").1
            }
            Way::Hubs { up, between, down } => {
                let [(start, up), (goal, down)] = [(from, Forward, up), (to, Backward, down)].map(
                    |(waypoint, direction, way)| {
                        (self.stations.hub_searches)
                            .lend(|search| search.unpack(self.query(waypoint, direction), way))
                    },
                );
                let (roads, edges) = (self.graph.roads(), [up, between, down].concat());
                start.path(roads, &without_cycles(roads, start.node, edges), &goal)
            }
        }
    }
}
