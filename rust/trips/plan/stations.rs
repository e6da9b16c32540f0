//! The places at which a plan may stop, and the ways between them.

use rustc_hash::FxHashMap as HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::cost::{Cost, PartCosts, Sums};
use super::marks::Marks;
use super::reach::Witness;
use super::spokes::{Climber, Door, Metrics, Spoke};
use crate::error::require;
use crate::ids::Direction::{self, Backward, Forward};
use crate::index::Index;
use crate::path::without_cycles;
use crate::pool::Pool;
use crate::trip::{Anchor, direct_paths};
use crate::{ArcId, Clock, Monitor, Node, Path, Place, Result, Router};

/// The stations keep so many spokes, in 32 bytes each. Any others are found for each use.
const MOST_KEPT_SPOKES: usize = 12_000_000;

/// A station, or one of a trip's own places. Its arrays go by direction.
#[derive(Debug)]
pub(super) struct Site {
    pub place: Place,
    pub doors: [Vec<Door>; 2],
    /// Found when a plan first comes near.
    spokes: [OnceLock<Box<[Spoke]>>; 2],
}

impl Site {
    fn new(metrics: Metrics, place: &Place) -> Self {
        let doors = |direction| {
            let anchors = Anchor::all(metrics.graph, place, direction).into_iter();
            anchors
                .map(|anchor| Door::new(metrics, anchor, direction))
                .collect()
        };
        Self {
            place: place.clone(),
            doors: Direction::BOTH.map(doors),
            spokes: Default::default(),
        }
    }
}

/// Pairs of a node and a station, sorted, and a bit for each node that is among them.
#[derive(Debug)]
struct Doors(Vec<(Node, u32)>, Vec<u64>);

impl Doors {
    fn new(sites: &[Site], direction: Direction, node_count: usize) -> Self {
        let (mut pairs, mut bits) = (Vec::new(), vec![0; node_count.div_ceil(64)]);
        for (site, at) in sites.iter().zip(0..) {
            for node in site.doors[direction as usize]
                .iter()
                .map(|door| door.anchor.node)
            {
                pairs.push((node, at));
                bits[node.index() / 64] |= 1 << (node.0 % 64);
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Self(pairs, bits)
    }
}

/// Charging stations, for one vehicle. They keep what plans learn of them.
#[derive(Debug)]
pub struct Stations {
    sites: Vec<Site>,
    /// By direction: the stations that have a door at each node.
    at_door: [Doors; 2],
    on_arc: HashMap<ArcId, Vec<u32>>,
    /// How many spokes have been found.
    spoke_count: AtomicUsize,
    parts: [PartCosts; 2],
    climbers: Pool<Climber>,
    pub(super) marks: Pool<Marks>,
}

impl Stations {
    /// Works on the current rayon pool. The router and the clock need indexes of one hierarchy.
    pub fn new(router: &Router, clock: &Clock, places: &[&Place]) -> Result<Self> {
        let (graph, indexes) = (router.graph(), indexes(router, clock)?);
        let (roads, parts) = (
            graph.roads(),
            indexes.map(|index| PartCosts::new(&index.recipes)),
        );
        let metrics = Metrics {
            graph,
            clock,
            indexes,
            parts: &parts,
        };
        let sites: Vec<Site> = places
            .par_iter()
            .map(|place| Site::new(metrics, place))
            .collect();
        let at_door =
            Direction::BOTH.map(|direction| Doors::new(&sites, direction, roads.node_count()));
        let mut on_arc: HashMap<ArcId, Vec<u32>> = HashMap::default();
        for (place, at) in places.iter().zip(0..) {
            place
                .points()
                .iter()
                .for_each(|point| on_arc.entry(point.arc).or_default().push(at));
        }
        Ok(Self {
            sites,
            at_door,
            on_arc,
            spoke_count: AtomicUsize::new(0),
            parts,
            climbers: Pool::new(0),
            marks: Pool::new(roads.node_count()),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    /// The stations from which a search in `direction` enters the graph at `node`.
    #[inline]
    pub(super) fn at_door(&self, node: Node, direction: Direction) -> impl Iterator<Item = u32> {
        let Doors(pairs, bits) = &self.at_door[direction as usize];
        let first = match bits[node.index() / 64] >> (node.0 % 64) & 1 {
            0 => pairs.len(),
            _ => pairs.partition_point(|pair| pair.0 < node),
        };
        pairs[first..]
            .iter()
            .take_while(move |pair| pair.0 == node)
            .map(|pair| pair.1)
    }
}

fn indexes<'a>(router: &'a Router, clock: &'a Clock) -> Result<[&'a Index; 2]> {
    let indexes = [router.required_index()?, clock.router.required_index()?];
    require!(
        std::ptr::eq(indexes[0].tree(), indexes[1].tree()),
        "the indexes of energy and time must share their hierarchy"
    );
    Ok(indexes)
}

/// How a plan gets from one site to the next.
#[derive(Clone, Copy, Debug)]
pub(super) enum Way {
    /// Within one arc.
    Direct(Cost),
    Spokes([Spoke; 2]),
    /// The position of a [`Witness`].
    Witness(usize),
}

/// The sites of one trip: the stations, and then its own places.
pub(super) struct Sites<'a> {
    pub metrics: Metrics<'a>,
    pub stations: &'a Stations,
    places: Vec<Site>,
}

impl<'a> Sites<'a> {
    pub fn new(
        router: &'a Router,
        clock: &'a Clock,
        stations: &'a Stations,
        places: &[&Place],
    ) -> Result<Self> {
        let metrics = Metrics {
            graph: router.graph(),
            clock,
            indexes: indexes(router, clock)?,
            parts: &stations.parts,
        };
        let places = places
            .iter()
            .map(|place| Site::new(metrics, place))
            .collect();
        Ok(Self {
            metrics,
            stations,
            places,
        })
    }

    /// The number of *sections*, each of which leads from one of the trip's places to the next.
    pub fn sections(&self) -> usize {
        self.places.len() - 1
    }

    /// The site of one of the trip's places.
    pub fn place(&self, number: usize) -> u32 {
        (self.stations.len() + number) as u32
    }

    /// Which of the trip's places a site is, unless it is a station.
    pub fn as_place(&self, site: u32) -> Option<usize> {
        (site as usize).checked_sub(self.stations.len())
    }

    pub fn get(&self, site: u32) -> &Site {
        self.as_place(site).map_or_else(
            || &self.stations.sites[site as usize],
            |at| &self.places[at],
        )
    }

    /// The spokes of each site that `is_wanted`, by its position among them. Works on the current
    /// rayon pool.
    pub fn spokes(
        &self,
        sites: &[(u32, Direction)],
        is_wanted: impl Fn(usize, &Spoke) -> bool + Sync,
        monitor: &Monitor,
    ) -> Result<Vec<Box<[Spoke]>>> {
        let wanted = |at, all: &[Spoke]| {
            let spokes = all.iter().filter(|spoke| is_wanted(at, spoke));
            spokes.copied().collect::<Box<_>>()
        };
        let kept = |at: usize| &self.get(sites[at].0).spokes[sites[at].1 as usize];
        let known = (0..sites.len()).into_par_iter().with_min_len(64);
        let known = known.map(|at| kept(at).get().map(|all| wanted(at, all)));
        let mut found: Vec<_> = known.collect();
        let mut new: Vec<_> = (found
            .iter_mut()
            .enumerate()
            .filter(|(_, own)| own.is_none()))
        .collect();
        // Neighbours in the tree read the same shortcuts.
        let rank = |door: &Door| self.metrics.rank(door.anchor.node);
        new.sort_by_cached_key(|&(at, _)| self.get(sites[at].0).doors[0].first().map(rank));
        new.into_par_iter().try_for_each(|(at, own)| {
            let (site, direction) = sites[at];
            let all = (self.stations.climbers)
                .lend(|climber| climber.spokes(self.metrics, &self.get(site).place, direction));
            *own = Some(wanted(at, &all));
            if self.as_place(site).is_some()
                || self.stations.spoke_count.fetch_add(all.len(), Relaxed) < MOST_KEPT_SPOKES
            {
                let _ = kept(at).set(all.into());
            }
            monitor.advance(usize::from(direction == Forward))
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    /// The other stations on a site's arcs, and `goal` in any case.
    pub fn sharing_an_arc(&self, site: u32, goal: u32) -> Vec<u32> {
        let arcs = self.get(site).place.points().iter();
        let near = arcs
            .filter_map(|point| self.stations.on_arc.get(&point.arc))
            .flatten();
        let mut others: Vec<u32> = near
            .copied()
            .filter(|&other| other != site)
            .chain([goal])
            .collect();
        others.sort_unstable();
        others.dedup();
        others
    }

    /// The ways within an arc, in `direction`, from a site to the stations and to `goal`.
    pub fn beside(&self, site: u32, goal: u32, direction: Direction) -> Vec<(u32, Cost)> {
        let ways = |other| {
            let ends = if direction == Forward {
                [site, other]
            } else {
                [other, site]
            };
            self.direct(ends).map(move |(cost, _)| (other, cost))
        };
        self.sharing_an_arc(site, goal)
            .into_iter()
            .flat_map(ways)
            .collect()
    }

    /// The [direct](Self::direct) ways, whatever the battery.
    pub fn direct_sums(&self, [from, to]: [u32; 2]) -> impl Iterator<Item = Sums> {
        let ways = self.get(from).place.within_arcs(&self.get(to).place);
        ways.map(|[from, to]| Path::part_of(from.arc, from.along, to.along))
            .map(|path| Sums::of(&path, self.metrics.graph, self.metrics.clock))
    }

    /// The ways from one site to another that pass no node.
    pub fn direct(&self, [from, to]: [u32; 2]) -> impl Iterator<Item = (Cost, Path)> {
        let Metrics { graph, clock, .. } = self.metrics;
        direct_paths(graph, &self.get(from).place, &self.get(to).place)
            .filter_map(move |(_, path)| Some((Cost::of(&path, graph, clock)?, path)))
    }

    pub fn path(&self, ends: [u32; 2], way: Way, witnesses: &[Witness]) -> Path {
        match way {
            Way::Witness(at) => witnesses[at].path.clone(),
            Way::Direct(cost) => {
                let same = self.direct(ends).find(|(other, _)| *other == cost);
                same.expect("two sites keep their ways").1
            }
            Way::Spokes(spokes) => {
                let [(start, up), (goal, down)] = [Forward, Backward].map(|direction| {
                    let (site, spoke) = (ends[direction as usize], spokes[direction as usize]);
                    let from = (&self.get(site).place, direction);
                    (self.stations.climbers)
                        .lend(|climber| climber.unpack(self.metrics, from, spoke))
                });
                start.path(
                    without_cycles(self.metrics.graph.roads(), [up, down].concat()),
                    &goal,
                )
            }
        }
    }
}
