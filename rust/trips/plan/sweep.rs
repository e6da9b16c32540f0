//! The quickest plan within the corridors.
//!
//! Sites and hubs are the *knots* of a small graph. Each carries a whole function, its
//! [`Departures`], and passes it on again whenever it improves. So no amount of charge is guessed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap as HashMap;

use super::charging::{Charging, Prices};
use super::corridor::Corridor;
use super::cost::Cost;
use super::departures::{Departures, NOISE_S, Rates, Source};
use super::reach::{Known, Witness};
use super::spokes::Spoke;
use super::stations::{Sites, Way};
use crate::ids::Direction::{Backward, Forward};
use crate::ids::NONE;
use crate::trips::resumable::key;
use crate::{Energy, Monitor, Node, Result};

/// Added to each stop during the search, so that of two equal plans the simpler one wins.
const STOP_PENALTY_S: f64 = 1e-5;

/// Knots take turns by their time and this share of their rest. One that has had a turn waits for
/// the slack, and so gathers many improvements. The order changes only the work, not the result.
const LOOKAHEAD: f64 = 0.7;

/// One leg of a plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hop {
    pub ends: [u32; 2],
    pub way: Way,
    /// The least charge with which to start it.
    pub charge: Energy,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    to: u32,
    /// The charge to keep on the way.
    margin: Energy,
    cost: Cost,
    /// Its blend, and the least that must follow.
    onward: f64,
}

#[derive(Debug)]
struct Knot {
    /// Its site, or else `NONE` and its node.
    site: u32,
    hub: u32,
    /// The least blend from here to the destination.
    rest: f64,
    /// What a stop here takes, and wastes at least; empty and 0 where the car does not stop.
    rates: Rates,
    delay: f64,
    waste: f64,
    edges: Vec<Edge>,
}

/// All that a plan must keep to.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a, 'b> {
    pub sites: &'a Sites<'a>,
    pub charging: &'a Charging<'a>,
    pub prices: &'a Prices,
    pub known: &'a Known<'b>,
}

/// The first knots are the trip's places.
pub(super) struct Sweep<'a, 'b> {
    terms: Terms<'a, 'b>,
    capacity: Energy,
    knots: Vec<Knot>,
    slack: f64,
}

impl<'a, 'b> Sweep<'a, 'b> {
    /// Takes in every way that some plan within `slack` of the bound may use.
    pub fn new(
        terms: Terms<'a, 'b>,
        corridors: &mut [Corridor],
        slack: f64,
        monitor: &Monitor,
    ) -> Result<Self> {
        let capacity = terms.sites.metrics.graph.capacity();
        let mut sweep = Self {
            terms,
            capacity,
            knots: Vec::new(),
            slack,
        };
        for number in 0..=corridors.len() {
            let rest = corridors[number..]
                .iter()
                .map(|corridor| corridor.least)
                .sum();
            sweep.add(terms.sites.place(number), NONE, rest);
        }
        for (section, corridor) in corridors.iter_mut().enumerate() {
            let stations = corridor.widen(slack, monitor)?;
            sweep.join(section, corridor, &stations, monitor)?;
        }
        Ok(sweep)
    }

    /// The numbers of its stations and of its edges.
    pub fn size(&self) -> [usize; 2] {
        let stations = self.knots.iter().filter(|knot| !knot.rates.is_empty());
        [
            stations.count(),
            self.knots.iter().map(|knot| knot.edges.len()).sum(),
        ]
    }

    fn add(&mut self, site: u32, hub: u32, rest: f64) -> u32 {
        let Terms {
            charging, prices, ..
        } = self.terms;
        let power_kw = charging.power_kw.get(site as usize);
        self.knots.push(Knot {
            site,
            hub,
            rest,
            rates: power_kw.map_or_else(Vec::new, |&kw| charging.rates(kw)),
            delay: power_kw.map_or(0.0, |_| charging.overhead_s + STOP_PENALTY_S),
            waste: prices.waste(site),
            edges: Vec::new(),
        });
        self.knots.len() as u32 - 1
    }

    fn link(&mut self, [from, to]: [u32; 2], cost: Cost, margin: Energy) {
        if cost.margin(self.capacity, self.capacity) >= margin {
            let end = &self.knots[to as usize];
            let onward = cost.blend(self.terms.prices.rate) + end.waste + end.rest;
            self.knots[from as usize].edges.push(Edge {
                to,
                margin,
                cost,
                onward,
            });
        }
    }

    /// Adds one section. A leg that may fall short of the buffer gets hubs of its own.
    fn join(
        &mut self,
        section: usize,
        corridor: &Corridor,
        stations: &[(u32, f64)],
        monitor: &Monitor,
    ) -> Result<()> {
        let Terms {
            sites,
            prices,
            charging,
            known,
        } = self.terms;
        let (later, [start, goal]) = (self.knots[section + 1].rest, corridor.ends);
        let mut starts = vec![(start, section as u32, 0.0)];
        let mut ends = vec![(goal, section as u32 + 1, 0.0)];
        for &(site, so_far) in stations {
            let rest = corridor.rest(site);
            let knot = self.add(site, NONE, rest + later);
            starts.push((site, knot, so_far));
            ends.push((site, knot, rest + prices.waste(site)));
        }
        let starting = starts.iter().map(|start| (start.0, Forward));
        let asked: Vec<_> = (starting.chain(ends.iter().map(|end| (end.0, Backward)))).collect();
        let (blends, limit): (Vec<_>, _) = (
            starts.iter().chain(&ends).map(|each| each.2).collect(),
            corridor.least + self.slack,
        );
        let is_near = |at: usize, spoke: &Spoke| {
            let beyond = corridor.blend(asked[at].1.opposite(), spoke.hub);
            blends[at] + spoke.cost.blend(prices.rate) + beyond <= limit
        };
        let spokes = sites.spokes(&asked, is_near, monitor)?;
        let (ups, downs) = spokes.split_at(starts.len());
        // Each margin, and the level between whose two sides it holds.
        let mut kinds = vec![(charging.buffer, None)];
        for leg in known
            .witnesses()
            .iter()
            .filter(|leg| leg.section == section)
        {
            let knot =
                |all: &[(u32, u32, f64)], site| Some(all.iter().find(|each| each.0 == site)?.1);
            if let (Some(from), Some(to)) = (knot(&starts, leg.ends[0]), knot(&ends, leg.ends[1]))
                && let Some(cost) = Cost::of(&leg.path, sites.metrics.graph, sites.metrics.clock)
            {
                self.link([from, to], cost, leg.margin);
            }
            if leg.margin < charging.buffer {
                kinds.push((leg.margin, Some(leg.level)));
            }
        }
        for (margin, level) in kinds {
            let is_below = |site| level.is_none_or(|at| known.levels(section, site)[0] < at);
            let is_beyond = |site| level.is_none_or(|at| known.levels(section, site)[1] >= at);
            let mut hubs: HashMap<Node, u32> = HashMap::default();
            let targets = ends.iter().filter(|end| is_beyond(end.0));
            let targets: HashMap<u32, u32> = targets.map(|end| (end.0, end.1)).collect();
            for (&(site, from, _), ups) in starts.iter().zip(ups) {
                if !is_below(site) {
                    continue;
                }
                self.knots[from as usize].edges.reserve_exact(ups.len());
                for up in ups {
                    let rest = || corridor.blend(Backward, up.hub) + later;
                    let hub = *hubs
                        .entry(up.hub)
                        .or_insert_with(|| self.add(NONE, up.hub.0, rest()));
                    self.link([from, hub], up.cost, margin);
                }
                for (other, cost) in sites.beside(site, goal, Forward) {
                    if let Some(&to) = targets.get(&other) {
                        self.link([from, to], cost, margin);
                    }
                }
            }
            for (&(_, to, _), downs) in ends.iter().zip(downs).filter(|(end, _)| is_beyond(end.0)) {
                for down in downs {
                    if let Some(&hub) = hubs.get(&down.hub) {
                        self.link([hub, to], down.cost, margin);
                    }
                }
            }
        }
        Ok(())
    }

    /// The quickest plan that takes less than `before`, with its time. No plan ends with less than
    /// `lowest`.
    pub fn run(
        &self,
        [charge, lowest]: [Energy; 2],
        before: f64,
        monitor: &Monitor,
    ) -> Result<Option<(f64, Vec<Hop>)>> {
        let (rate, arrival) = (self.terms.prices.rate, self.terms.charging.arrival);
        let destination = self.terms.sites.sections();
        let mut departures = vec![Departures::default(); self.knots.len()];
        departures[0] = Departures::start(charge, Source::new(NONE, NONE));
        // For each knot: the charges that have improved since it last passed them on.
        let mut fresh: Vec<Option<[Energy; 2]>> = vec![None; self.knots.len()];
        fresh[0] = Some([0, charge]);
        let mut here = Departures::default();
        let mut times = vec![0u32; self.knots.len()];
        let (mut queue, mut arrivals) =
            (BinaryHeap::from([Reverse((0, 0))]), Departures::default());
        // No plan that is worth finding has a greater blend.
        let noise = self.terms.prices.noise_s();
        let mut most = before + noise - rate * f64::from(lowest);
        while let Some(Reverse((_, from))) = queue.pop() {
            monitor.check()?;
            let range = fresh[from as usize].take().expect("a knot is queued once");
            times[from as usize] += 1;
            here.cut(&departures[from as usize], range);
            here.trim((rate, most - self.knots[from as usize].rest));
            let (best, top) = (here.credited(0, rate), here.most());
            for (edge, position) in self.knots[from as usize].edges.iter().zip(0..) {
                let (to, need) = (edge.to as usize, edge.cost.profile.need + edge.margin);
                if need > top
                    || best + edge.onward > most
                    || here.credited(need, rate) + edge.onward > most
                {
                    continue;
                }
                let highest = edge.cost.profile.arrival(top, self.capacity).unwrap_or(0);
                let earliest = here.at(need).map_or(0.0, |(time, _)| time)
                    + edge.cost.seconds()
                    + self.knots[to].delay;
                if departures[to]
                    .at(highest)
                    .is_some_and(|(time, _)| time <= earliest + NOISE_S)
                {
                    continue;
                }
                let (knot, mut cost) = (&self.knots[to], edge.cost);
                cost.profile.need = need;
                arrivals.drive(
                    &here,
                    (cost, knot.delay),
                    Source::new(from, position),
                    self.capacity,
                );
                let useful = (rate, most - knot.rest - knot.waste + knot.delay);
                if let Some((credited, range)) =
                    departures[to].improve(&arrivals, useful, &knot.rates, self.capacity)
                {
                    if to == destination
                        && let Some((time, _)) = departures[to].at(arrival)
                    {
                        most = most.min(time + noise - rate * f64::from(lowest));
                    }
                    let before = fresh[to];
                    fresh[to] = Some(before.map_or(range, |[first, last]| {
                        [first.min(range[0]), last.max(range[1])]
                    }));
                    if before.is_none() {
                        queue.push(Reverse((
                            key(credited
                                + LOOKAHEAD * knot.rest
                                + self.slack * f64::from(times[to])),
                            edge.to,
                        )));
                    }
                }
            }
        }
        let found = departures[destination]
            .at(arrival)
            .filter(|&(time, _)| time < before - NOISE_S);
        Ok(found.map(|(time, _)| {
            (
                time,
                self.hops(&departures, departures[destination].most_as_early(arrival)),
            )
        }))
    }

    fn witness(&self, ends: [u32; 2], cost: Cost) -> Option<usize> {
        let metrics = self.terms.sites.metrics;
        let is_it = |leg: &Witness| {
            leg.ends == ends && Cost::of(&leg.path, metrics.graph, metrics.clock) == Some(cost)
        };
        self.terms.known.witnesses().iter().position(is_it)
    }

    /// The legs by which the destination gets `charge`.
    fn hops(&self, departures: &[Departures], mut charge: Energy) -> Vec<Hop> {
        let (mut hops, mut at) = (Vec::new(), self.terms.sites.sections());
        let mut step_back = |at: &mut usize| {
            let (_, source) = departures[*at]
                .at(charge)
                .expect("a knot keeps what it passed on");
            *at = source.knot as usize;
            let Edge { cost, margin, .. } = self.knots[*at].edges[source.edge as usize];
            let arrival = source.charged_from.unwrap_or(charge);
            charge = cost
                .profile
                .start_for(arrival)
                .max(cost.profile.need + margin);
            (cost, charge)
        };
        while at != 0 {
            let to = self.knots[at].site;
            let (cost, mut charge) = step_back(&mut at);
            let way = match self.knots[at].hub {
                NONE => self
                    .witness([self.knots[at].site, to], cost)
                    .map_or(Way::Direct(cost), Way::Witness),
                hub => {
                    let up;
                    (up, charge) = step_back(&mut at);
                    Way::Spokes([up, cost].map(|cost| Spoke {
                        hub: Node(hub),
                        cost,
                    }))
                }
            };
            hops.push(Hop {
                ends: [self.knots[at].site, to],
                way,
                charge,
            });
        }
        hops.reverse();
        hops
    }
}
