//! The quickest plan within a [`LegGraph`], by a label-correcting search.
//!
//! Each vertex carries a whole function, its [`Departures`], and passes it on again whenever it
//! improves. So no amount of charge is guessed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::Cost;
use super::departures::{Departures, NOISE_S, Source};
use super::hubs::HubWay;
use super::leg_graph::{Edge, LegGraph, Site};
use super::stations::Way;
use crate::ids::NONE;
use crate::search::dijkstra::Distance;
use crate::{Energy, Monitor, Result};

/// Vertices take turns by their time and this share of their rest. One that has had a turn waits for
/// the slack, and so gathers many improvements. The order changes only the work, not the result.
const LOOKAHEAD: f64 = 0.7;

/// One leg of a plan.
#[derive(Clone, Debug)]
pub(super) struct Hop {
    pub ends: [u32; 2],
    pub way: Way,
    /// The least charge with which to start it.
    pub charge: Energy,
}

/// The best plan so far.
#[derive(Debug)]
pub(super) struct Solution {
    pub seconds: f64,
    pub hops: Vec<Hop>,
}

impl LegGraph<'_, '_> {
    /// The quickest plan that takes less than `before`, with its time. No plan ends with less than
    /// `lowest`.
    pub fn quickest_plan(
        &self,
        charge: Energy,
        lowest: Energy,
        before: f64,
        monitor: &Monitor,
    ) -> Result<Option<Solution>> {
        let (rate, arrival) = (self.problem.prices.rate, self.problem.charging.arrival);
        let destination = self.problem.waypoints.sections();
        let capacity = self.problem.waypoints.graph.capacity();
        let mut departures = vec![Departures::default(); self.vertices.len()];
        departures[0] = Departures::start(charge, Source::new(NONE, NONE));
        // For each vertex: the charges that have improved since it last passed them on.
        let mut fresh: Vec<Option<[Energy; 2]>> = vec![None; self.vertices.len()];
        fresh[0] = Some([0, charge]);
        let mut here = Departures::default();
        let mut times = vec![0u32; self.vertices.len()];
        let (mut queue, mut arrivals) =
            (BinaryHeap::from([Reverse((0, 0))]), Departures::default());
        // No plan that is worth finding has a greater blend.
        let noise = self.problem.prices.noise_s();
        let mut most = before + noise - rate * f64::from(lowest);
        while let Some(Reverse((_, from))) = queue.pop() {
            monitor.check()?;
            let range = fresh[from as usize]
                .take()
                .expect("a vertex is queued once");
            times[from as usize] += 1;
            here.cut(&departures[from as usize], range);
            here.trim((rate, most - self.vertices[from as usize].rest));
            let (best, top) = (here.credited(0, rate), here.most());
            for (edge, position) in self.vertices[from as usize].edges.iter().zip(0..) {
                let (to, need) = (edge.to as usize, edge.cost.profile.need + edge.margin);
                if need > top
                    || best + edge.onward > most
                    || here.credited(need, rate) + edge.onward > most
                {
                    continue;
                }
                let highest = edge.cost.profile.arrival(top, capacity).unwrap_or(0);
                let earliest = here.at(need).map_or(0.0, |(time, _)| time)
                    + edge.cost.seconds()
                    + self.vertices[to].delay;
                if departures[to]
                    .at(highest)
                    .is_some_and(|(time, _)| time <= earliest + NOISE_S)
                {
                    continue;
                }
                let (vertex, mut cost) = (&self.vertices[to], edge.cost);
                cost.profile.need = need;
                arrivals.drive(
                    &here,
                    (cost, vertex.delay),
                    Source::new(from, position),
                    capacity,
                );
                let useful = (rate, most - vertex.rest - vertex.waste + vertex.delay);
                if let Some((credited, range)) =
                    departures[to].improve(&arrivals, useful, &vertex.rates, capacity)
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
                            (credited
                                + LOOKAHEAD * vertex.rest
                                + self.slack * f64::from(times[to]))
                            .key(),
                            edge.to,
                        )));
                    }
                }
            }
        }
        let found = departures[destination]
            .at(arrival)
            .filter(|&(time, _)| time < before - NOISE_S);
        Ok(found.map(|(seconds, _)| Solution {
            seconds,
            hops: self.hops(&departures, departures[destination].most_as_early(arrival)),
        }))
    }

    /// The legs by which the destination gets `charge`.
    fn hops(&self, departures: &[Departures], mut charge: Energy) -> Vec<Hop> {
        let (mut hops, mut at) = (Vec::new(), self.problem.waypoints.sections());
        // The edges back to the last waypoint, each with the site at its end.
        let mut leg = Vec::new();
        while at != 0 {
            let (_, source) = departures[at]
                .at(charge)
                .expect("a vertex keeps what it passed on");
            let edge = self.vertices[source.vertex as usize].edges[source.edge as usize];
            leg.push((edge, self.vertices[at].site));
            let (profile, arrival) = (edge.cost.profile, source.charged_from.unwrap_or(charge));
            charge = profile.start_for(arrival).max(profile.need + edge.margin);
            at = source.vertex as usize;
            if let (Site::Waypoint(from), (_, Site::Waypoint(to))) =
                (self.vertices[at].site, leg[0])
            {
                leg.reverse();
                let (ends, way) = ([from, to], self.way([from, to], &leg));
                hops.push(Hop { ends, way, charge });
                leg.clear();
            }
        }
        hops.reverse();
        hops
    }

    fn way(&self, ends: [u32; 2], leg: &[(Edge, Site)]) -> Way {
        let hub_way = |edge: usize, hub: usize| match leg[hub].1 {
            Site::Hub(hub) => Some(HubWay {
                hub,
                cost: leg[edge].0.cost,
            }),
            Site::Waypoint(_) => None,
        };
        let last = leg.len() - 1;
        if let (Some(up), Some(down)) = (hub_way(0, 0), hub_way(last, last.saturating_sub(1))) {
            let chains = leg[1..last]
                .iter()
                .map(|(edge, _)| &self.chains[edge.chain as usize]);
            let between = chains.flat_map(|chain| &chain.edges).copied().collect();
            return Way::Hubs { up, between, down };
        }
        let (cost, graph) = (leg[0].0.cost, self.problem.waypoints.graph);
        let mut witnesses = self.problem.feasibility.witnesses().iter();
        let known =
            witnesses.find(|own| own.ends == ends && Cost::of(&own.path, graph) == Some(cost));
        known.map_or(Way::Direct(cost), |witness| {
            Way::Known(witness.path.clone())
        })
    }
}
