//! The small graph of all legs that a nearly best plan may use. Its vertices are the trip's places,
//! the stations in its corridors, and the hubs between them.

use rustc_hash::FxHashMap;

use super::charging::{Charging, Prices};
use super::corridor::{Candidate, Corridor};
use super::cost::Cost;
use super::departures::Rates;
use super::hubs::HubWay;
use super::reach::Feasibility;
use super::stations::{LegSource, Waypoints};
use super::trees::{Chain, chains};
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::{Energy, Monitor, Node, Result};

/// Added to each stop during the search, so that of two equal plans the simpler one wins.
const STOP_PENALTY_S: f64 = 1e-5;

/// Among more stations than this, a corridor's trees hold legs enough. Among fewer, the fastest
/// routes between all of them are added.
const MOST_STATIONS_FOR_FASTEST_LEGS: usize = 60;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub to: u32,
    /// The charge to keep on the way.
    pub margin: Energy,
    pub cost: Cost,
    /// Its blend, and the least that must follow.
    pub onward: f64,
    /// Between two hubs, its position among the graph's chains; or else `NONE`.
    pub chain: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Site {
    Waypoint(u32),
    Hub(Node),
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub site: Site,
    /// The least blend from here to the destination.
    pub rest: f64,
    /// What a stop here takes, and wastes at least; empty and 0 where the car does not stop.
    pub rates: Rates,
    pub delay: f64,
    pub waste: f64,
    pub edges: Vec<Edge>,
}

/// All that a plan must keep to.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a, 'b> {
    pub waypoints: &'a Waypoints<'a>,
    pub charging: &'a Charging<'a>,
    pub prices: &'a Prices,
    pub feasibility: &'a Feasibility<'b>,
}

/// A waypoint as the start or the end of legs within one section.
struct LegEnd {
    waypoint: u32,
    vertex: u32,
    /// Forward for a start.
    direction: Direction,
    /// The least blend before the start, or after the end.
    beyond: f64,
    ways: Vec<HubWay>,
}

/// A charge to keep on legs.
struct Margin {
    charge: Energy,
    /// If it is less than the buffer, it holds only for the legs that lead up into this
    /// [level](super::reach).
    level: Option<u32>,
}

/// The first vertices are the trip's places.
pub(super) struct LegGraph<'a, 'b> {
    pub problem: Problem<'a, 'b>,
    pub vertices: Vec<Vertex>,
    pub chains: Vec<Chain>,
    pub slack: f64,
}

impl<'a, 'b> LegGraph<'a, 'b> {
    /// Takes in every way that some plan within `slack` of the bound may use.
    pub fn new(
        problem: Problem<'a, 'b>,
        corridors: &mut [Corridor],
        slack: f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut graph = Self {
            problem,
            vertices: Vec::new(),
            chains: Vec::new(),
            slack,
        };
        for number in 0..=corridors.len() {
            let rest = corridors[number..]
                .iter()
                .map(|corridor| corridor.least)
                .sum();
            graph.add(Site::Waypoint(problem.waypoints.place(number)), rest);
        }
        for (section, corridor) in corridors.iter_mut().enumerate() {
            let candidates = corridor.widen(slack, monitor)?;
            graph.add_section(section, corridor, &candidates, monitor)?;
        }
        Ok(graph)
    }

    pub fn station_count(&self) -> usize {
        self.vertices
            .iter()
            .filter(|vertex| !vertex.rates.is_empty())
            .count()
    }

    pub fn edge_count(&self) -> usize {
        self.vertices.iter().map(|vertex| vertex.edges.len()).sum()
    }

    fn add(&mut self, site: Site, rest: f64) -> u32 {
        let Problem {
            charging, prices, ..
        } = self.problem;
        let waypoint = match site {
            Site::Waypoint(number) => number,
            Site::Hub(_) => NONE,
        };
        let power_kw = charging.power_kw.get(waypoint as usize);
        self.vertices.push(Vertex {
            site,
            rest,
            rates: power_kw.map_or_else(Vec::new, |&kw| charging.rates(kw)),
            delay: power_kw.map_or(0.0, |_| charging.overhead_s + STOP_PENALTY_S),
            waste: prices.waste(waypoint),
            edges: Vec::new(),
        });
        self.vertices.len() as u32 - 1
    }

    fn link(&mut self, [from, to]: [u32; 2], cost: Cost, margin: Energy, chain: u32) {
        let capacity = self.problem.waypoints.graph.capacity();
        if cost.margin(capacity, capacity) >= margin {
            let end = &self.vertices[to as usize];
            let onward = cost.blend(self.problem.prices.rate) + end.waste + end.rest;
            self.vertices[from as usize].edges.push(Edge {
                to,
                margin,
                cost,
                onward,
                chain,
            });
        }
    }

    fn add_section(
        &mut self,
        section: usize,
        corridor: &Corridor,
        candidates: &[Candidate],
        monitor: &Monitor,
    ) -> Result<()> {
        let Problem {
            waypoints,
            prices,
            charging,
            feasibility,
        } = self.problem;
        let (later, [start, goal]) = (self.vertices[section + 1].rest, corridor.ends);
        let end = |waypoint, vertex, direction, beyond| LegEnd {
            waypoint,
            vertex,
            direction,
            beyond,
            ways: Vec::new(),
        };
        let mut ends = vec![
            end(start, section as u32, Forward, 0.0),
            end(goal, section as u32 + 1, Backward, 0.0),
        ];
        for &Candidate { station, so_far } in candidates {
            let rest = corridor.rest(station);
            let vertex = self.add(Site::Waypoint(station), rest + later);
            ends.push(end(station, vertex, Forward, so_far));
            ends.push(end(station, vertex, Backward, rest + prices.waste(station)));
        }
        let first_chain = self.chains.len();
        self.find_ways(corridor, &mut ends, monitor)?;

        let mut margins = vec![Margin {
            charge: charging.buffer,
            level: None,
        }];
        for leg in feasibility
            .witnesses()
            .iter()
            .filter(|leg| leg.section == section)
        {
            let [from, to] = Direction::BOTH.map(|side| {
                let is_it = |end: &&LegEnd| {
                    end.direction == side && end.waypoint == leg.ends[side as usize]
                };
                ends.iter().find(is_it).map(|end| end.vertex)
            });
            if let (Some(from), Some(to), Some(cost)) =
                (from, to, Cost::of(&leg.path, waypoints.graph))
            {
                self.link([from, to], cost, leg.margin, NONE);
            }
            if leg.margin < charging.buffer {
                margins.push(Margin {
                    charge: leg.margin,
                    level: Some(leg.level),
                });
            }
        }
        for margin in margins {
            let takes_part = |end: &&LegEnd| {
                let [first, last] = feasibility.levels(section, end.waypoint);
                margin.level.is_none_or(|level| {
                    if end.direction == Forward {
                        first < level
                    } else {
                        last >= level
                    }
                })
            };
            let ends = Vec::from_iter(ends.iter().filter(takes_part));
            self.add_legs(corridor, later, &ends, first_chain, margin.charge);
        }
        Ok(())
    }

    /// Gives the ends their ways to and from hubs, and adds any chains between hubs.
    fn find_ways(
        &mut self,
        corridor: &Corridor,
        ends: &mut [LegEnd],
        monitor: &Monitor,
    ) -> Result<()> {
        let (waypoints, limit) = (self.problem.waypoints, corridor.least + self.slack);
        let rate = self.problem.prices.rate;
        let is_near = |end: &LegEnd, way: &HubWay| {
            end.beyond + way.cost.blend(rate) + corridor.blend(end.direction.opposite(), way.hub)
                <= limit
        };
        let has_indexes = waypoints.source() == LegSource::OwnIndexes;
        if has_indexes || ends.len() / 2 <= MOST_STATIONS_FOR_FASTEST_LEGS {
            let asked = Vec::from_iter(ends.iter().map(|end| (end.waypoint, end.direction)));
            let is_inside = |hub| corridor.blend(Forward, hub) < f64::INFINITY;
            let found = waypoints.hub_ways(
                &asked,
                is_inside,
                |at, way| is_near(&ends[at], way),
                monitor,
            )?;
            ends.iter_mut()
                .zip(found)
                .for_each(|(end, ways)| end.ways = ways);
        }
        if !has_indexes {
            let mut terminals = Vec::new();
            for end in ends {
                for access in waypoints.accesses(end.waypoint, end.direction) {
                    let way = access.cost.map(|cost| HubWay {
                        hub: access.anchor.node,
                        cost,
                    });
                    if let Some(way) = way.filter(|way| is_near(end, way)) {
                        terminals.push((way.hub, end.direction.opposite()));
                        end.ways.push(way);
                    }
                }
            }
            self.chains
                .extend(chains(corridor, waypoints.graph, &terminals));
        }
        Ok(())
    }

    /// Adds the legs that keep one margin. They get hubs of their own.
    fn add_legs(
        &mut self,
        corridor: &Corridor,
        later: f64,
        ends: &[&LegEnd],
        first_chain: usize,
        margin: Energy,
    ) {
        let mut hubs: FxHashMap<Node, u32> = FxHashMap::default();
        let mut hub = |graph: &mut Self, node| {
            let new = || graph.add(Site::Hub(node), corridor.blend(Backward, node) + later);
            *hubs.entry(node).or_insert_with(new)
        };
        let (starts, goals): (Vec<&LegEnd>, Vec<_>) =
            ends.iter().partition(|end| end.direction == Forward);
        let vertex_of = FxHashMap::from_iter(goals.iter().map(|goal| (goal.waypoint, goal.vertex)));
        for start in starts {
            self.vertices[start.vertex as usize]
                .edges
                .reserve_exact(start.ways.len());
            for way in &start.ways {
                let to = hub(self, way.hub);
                self.link([start.vertex, to], way.cost, margin, NONE);
            }
            for (other, cost) in
                self.problem
                    .waypoints
                    .beside(start.waypoint, corridor.ends[1], Forward)
            {
                if let Some(&to) = vertex_of.get(&other) {
                    self.link([start.vertex, to], cost, margin, NONE);
                }
            }
        }
        for number in first_chain..self.chains.len() {
            let Chain { from, to, cost, .. } = self.chains[number];
            let between = [from, to].map(|node| hub(self, node));
            self.link(between, cost, margin, number as u32);
        }
        for goal in goals {
            for way in &goal.ways {
                if let Some(&from) = hubs.get(&way.hub) {
                    self.link([from, goal.vertex], way.cost, margin, NONE);
                }
            }
        }
    }
}
