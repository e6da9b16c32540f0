//! Where to stop and how much to charge, for the shortest total time.
//!
//! | step | here |
//! |---|---|
//! | the stations, and what a way between them costs | [`stations`], [`cost`] |
//! | a lower bound, and the stations within some slack of it | [`charging`], [`corridor`] |
//! | the legs between those | a [`leg_graph`], from the [`hubs`] of indexes or a corridor's [`trees`] |
//! | the best plan among those | a [`search`] with [`departures`] |
//! | more slack, until no quicker plan can lie outside | [`rounds`] |
//! | whether there is a plan at all, and how much buffer it can keep | [`reach`], [`gap`] |

mod charging;
mod corridor;
mod cost;
mod departures;
mod gap;
mod hubs;
mod leg_graph;
mod reach;
mod rounds;
mod search;
mod stations;
mod trees;

use std::ops::Range;

pub use charging::Charging;
pub use gap::{Gap, Halt};
use reach::{Feasibility, Task};
use search::Hop;
use stations::Waypoints;
pub use stations::{LegSource, Stations};

use super::corner::Corner;
use super::tradeoff::TimedTrip;
use crate::clock::{MICROS_PER_S, Micros};
use crate::energy::to_kwh;
use crate::error::require;
use crate::ids::Direction::Forward;
use crate::{Energy, Monitor, Result, Tour};

/// Keeps the rounding of all times below the noise that [`departures`] allow for.
const MOST_CHARGING_H: f64 = 10_000.0;

/// A stop at a station.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// The station's position.
    pub station: usize,
    /// The time for charging, and the overhead.
    pub seconds: f64,
}

/// The way from the origin or a stop to the next stop or the destination.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The way, with a leg more for each place in `via`.
    pub tour: Tour,
    /// The positions of the trip's places that lie within it.
    pub via: Range<usize>,
    /// The charge at its start and at its end.
    pub charges: [Energy; 2],
}

/// The outcome of planning.
#[derive(Debug)]
pub enum Plan {
    /// There is a stop between each two stages.
    Found(Vec<Stage>, Vec<Stop>),
    /// No plan exists.
    Gap(Gap),
}

impl TimedTrip<'_> {
    /// The plan without a stop, if the quickest route needs none.
    fn unhindered(
        &self,
        quickest: Option<Tour>,
        [arrival, buffer]: [Energy; 2],
        monitor: &Monitor,
    ) -> Result<Option<Plan>> {
        let is_settled = self.surely_fastest(&quickest).is_some();
        let Some(mut stage) = quickest.and_then(|tour| self.stage(tour, [arrival, buffer])) else {
            return Ok(None);
        };
        if !is_settled {
            let before = self.router.graph().roads().tour_time(&stage.tour) + 1;
            stage = self
                .without_a_stop(before, [arrival, buffer], monitor)?
                .unwrap_or(stage);
        }
        Ok(Some(Plan::Found(vec![stage], Vec::new())))
    }

    /// A plan that is as quick as any whose legs the stations' [`LegSource`] holds. It works on the
    /// current rayon pool.
    pub fn plan(&self, charging: &Charging, monitor: &Monitor) -> Result<Plan> {
        require!(
            charging.power_kw.len() == charging.stations.len(),
            "each station needs a power"
        );
        let capacity = self.router.graph().capacity();
        let powers = (charging.power_kw.iter()).chain(charging.curve.iter().map(|step| &step.1));
        let least_kw = powers.copied().fold(f64::INFINITY, f64::min);
        require!(
            to_kwh(capacity) <= least_kw * MOST_CHARGING_H,
            "a power of {least_kw:e} kW is too low: a full charge would take over a year"
        );
        let &Charging {
            arrival, buffer, ..
        } = charging;
        let quickest = self.quickest(&mut Default::default());
        if let Some(plan) = self.unhindered(quickest.clone(), [arrival, buffer], monitor)? {
            return Ok(plan);
        }
        let waypoints = &Waypoints::new(self.router, charging.stations, self.places, quickest)?;
        let task = Task {
            direction: Forward,
            places: [0, waypoints.sections()],
            charges: [self.charge, arrival],
            buffer,
        };
        let known = Feasibility::new(waypoints, task);
        let Some(best) = rounds::quickest(waypoints, charging, &known, monitor)? else {
            return Gap::new(waypoints, &known.find(monitor)?.0, arrival, monitor).map(Plan::Gap);
        };
        // Without a stop, any route at all is a candidate.
        let before = (best.seconds * MICROS_PER_S + 1.0) as Micros;
        match self.without_a_stop(before, [arrival, buffer], monitor)? {
            Some(stage) => Ok(Plan::Found(vec![stage], Vec::new())),
            None => self.drive(waypoints, charging, best.hops, monitor),
        }
    }

    fn without_a_stop(
        &self,
        before: Micros,
        least: [Energy; 2],
        monitor: &Monitor,
    ) -> Result<Option<Stage>> {
        let corner = Corner {
            before,
            least: least[0].max(least[1]),
        };
        let route = self.quick_in(corner, monitor)?.routes.pop();
        Ok(route.and_then(|(_, tour)| self.stage(tour, least)))
    }

    /// The whole trip as one stage, if it arrives with enough and keeps the buffer.
    fn stage(&self, tour: Tour, [arrival, buffer]: [Energy; 2]) -> Option<Stage> {
        let [left, lowest] = tour.arrival_and_lowest(self.router.graph(), self.charge)?;
        let (via, charges) = (1..self.places.len() - 1, [self.charge, left]);
        (left >= arrival && lowest >= buffer).then_some(Stage { tour, via, charges })
    }

    fn drive(
        &self,
        waypoints: &Waypoints,
        charging: &Charging,
        hops: Vec<Hop>,
        monitor: &Monitor,
    ) -> Result<Plan> {
        let graph = self.router.graph();
        let (mut stages, mut stops): (Vec<Stage>, _) = (Vec::new(), Vec::new());
        let mut charge = self.charge;
        for Hop {
            ends,
            way,
            charge: wanted,
        } in hops
        {
            let start = charge.max(wanted);
            let drive = |tour: &Tour| {
                tour.arrival_and_lowest(graph, start)
                    .expect("the charge suffices")
            };
            let leg = TimedTrip {
                places: &ends.map(|waypoint| &waypoints.get(waypoint).place),
                charge: start,
                ..*self
            };
            let mut tour = Tour::from(waypoints.path(ends, way));
            let quicker = leg.untied(tour.clone(), monitor)?;
            if drive(&quicker)[1] >= drive(&tour)[1].min(charging.buffer) {
                tour = quicker;
            }
            let (arrival, station) = (drive(&tour)[0], ends[0] as usize);
            match (stages.last_mut(), waypoints.as_place(ends[0])) {
                (Some(stage), Some(place)) => {
                    stage.tour.legs.append(&mut tour.legs);
                    stage.via.end = place + 1;
                }
                // The station only marks where one kind of route gives way to another.
                (Some(stage), None)
                    if start == charge && stage.tour.flows_into(&tour.legs[0], graph.roads()) =>
                {
                    stage.tour.extend(tour.legs.remove(0));
                }
                (before, _) => {
                    let next = before.as_ref().map_or(1, |stage| stage.via.end);
                    if before.is_some() {
                        stops.push(Stop {
                            station,
                            seconds: charging.seconds(station, [charge, start]),
                        });
                    }
                    stages.push(Stage {
                        tour,
                        via: next..next,
                        charges: [start, arrival],
                    });
                }
            }
            let stage = stages.last_mut().expect("there is one now");
            charge = stage
                .tour
                .arrival(graph, stage.charges[0])
                .expect("the charge suffices");
            stage.charges[1] = charge;
        }
        Ok(Plan::Found(stages, stops))
    }
}
