//! The quickest route that the battery allows, and the routes from there to the thriftiest.

use std::time::Instant;

use super::bicriteria::{Found, Search};
use super::corner::{Corner, EVERY_ROUTE};
use super::explorer::Explorer;
use super::leg::Leg;
use crate::clock::Micros;
use crate::trip::Trip;
use crate::{ChargeAlgorithm, Energy, Monitor, Place, Result, Router, Stats, Tour};

/// A trip on which time counts.
#[derive(Clone, Copy, Debug)]
pub struct TimedTrip<'a> {
    /// The energies and the times.
    pub router: &'a Router,
    /// The origin, any places on the way, and the destination.
    pub places: &'a [&'a Place],
    /// The charge at the start.
    pub charge: Energy,
    /// A search that needs more labels than this fails. Each takes about 60 bytes.
    pub max_labels: usize,
    /// Whether to look for other routes whose sum of energies or of times is exactly equal.
    pub sums_may_tie: bool,
}

/// Routes from the fastest to the thriftiest, each with its arrival charge.
#[derive(Debug, Default)]
pub struct Tradeoff {
    /// Empty if the trip is impossible.
    pub routes: Vec<(Energy, Tour)>,
    /// What the query cost.
    pub stats: Stats,
}

impl TimedTrip<'_> {
    /// The quickest route that the battery allows; of equals, the thriftiest.
    pub fn fastest(&self, monitor: &Monitor) -> Result<Tradeoff> {
        self.timed(|stats| {
            let quickest = self.quickest(stats);
            if let Some(route) = self.surely_fastest(&quickest) {
                return Ok(vec![route]);
            }
            self.explore(quickest, stats, monitor, |front| {
                front.settle(EVERY_ROUTE)?;
                Ok(front.quickest(EVERY_ROUTE).into_iter().cloned().collect())
            })
        })
    }

    /// The same, if one look in the network's index of times settles it.
    pub fn fastest_at_once(&self) -> Option<Tradeoff> {
        let legs =
            (self.places.windows(2)).map(|ends| self.router.quickest_at_once(ends[0], ends[1]));
        let answer = self.timed(|_| {
            let quickest = legs.collect::<Option<_>>().map(|legs| Tour { legs });
            Ok(Vec::from_iter(quickest.and_then(|tour| self.driving(tour))))
        });
        answer.ok().filter(|answer| !answer.routes.is_empty())
    }

    /// The thriftiest route that takes at most 1 + `delay` times as long as [`Self::fastest`].
    pub fn within(&self, delay: f64, monitor: &Monitor) -> Result<Tradeoff> {
        self.timed(|stats| {
            let quickest = self.quickest(stats);
            let settled = self.surely_fastest(&quickest).is_some();
            let mut best = self.explore(quickest, stats, monitor, |front| {
                if !settled {
                    front.settle(EVERY_ROUTE)?;
                }
                let least = front.quickest(EVERY_ROUTE).map_or(0, |route| route.time);
                // A route that is slower by just that share counts, however the product rounds.
                let spare = (least as f64 * delay + 0.5) as Micros;
                Ok(vec![front.thriftiest(
                    least.saturating_add(spare).saturating_add(1),
                )?])
            })?;
            if let Some(route) = best.pop() {
                best.extend(self.driving(self.untied(route.tour, monitor)?));
            }
            Ok(best)
        })
    }

    /// The quickest route in the corner that a modest search finds, which is nearly always the best.
    pub(super) fn quick_in(&self, corner: Corner, monitor: &Monitor) -> Result<Tradeoff> {
        self.timed(|stats| {
            self.explore(self.quickest(stats), stats, monitor, |front| {
                front.try_to_settle(corner)?;
                Ok(front.quickest(corner).into_iter().cloned().collect())
            })
        })
    }

    /// With a `tolerance` of 0, the Pareto front of time and arrival charge.
    ///
    /// Otherwise the fastest route, the thriftiest, and so many in between that for each feasible
    /// route there is one that takes at most 1 + `tolerance` times as long, and arrives lower by at
    /// most `tolerance` times the size of the thriftiest route's energy.
    pub fn tradeoff(&self, tolerance: f64, monitor: &Monitor) -> Result<Tradeoff> {
        self.timed(|stats| {
            self.explore(self.quickest(stats), stats, monitor, |front| {
                front.cover(tolerance)
            })
        })
    }

    /// The quickest route that arrives with as much as `tour`, as far as a modest search goes.
    ///
    /// A battery that fills up forgets what came before, so routes up to there tie all the time.
    /// Beyond that point they tie only if their sums do.
    pub fn untied(&self, mut tour: Tour, monitor: &Monitor) -> Result<Tour> {
        if self.sums_may_tie {
            return self.hastened(tour, monitor);
        }
        let graph = self.router.graph();
        let Some([leg, last]) = tour.last_overflow(graph, self.charge) else {
            return Ok(tour);
        };
        let later_legs = tour.legs.split_off(leg + 1);
        let path = &mut tour.legs[leg];
        let (later_arcs, to) = (path.arcs.split_off(last + 1), path.to);
        let full_at = Place::Node(graph.roads().head(path.arcs[last]));
        let mut places = self.places[..leg + 2].to_vec();
        if !later_arcs.is_empty() {
            (path.to, places[leg + 1]) = (f64::INFINITY, &full_at);
        }
        let first_part = TimedTrip {
            places: &places,
            ..*self
        };
        let mut quicker = first_part.hastened(tour.clone(), monitor)?;
        if !later_arcs.is_empty() {
            // A way to a junction may end at any copy, from which not every turn is allowed.
            let end = |tour: &Tour| {
                tour.legs[leg]
                    .arcs
                    .last()
                    .map(|&arc| graph.roads().head(arc))
            };
            if end(&quicker) != end(&tour) {
                quicker = tour;
            }
            quicker.legs[leg].arcs.extend(later_arcs);
            quicker.legs[leg].to = to;
        }
        quicker.legs.extend(later_legs);
        Ok(quicker)
    }

    fn hastened(&self, tour: Tour, monitor: &Monitor) -> Result<Tour> {
        let Some(own) = self.driving(tour.clone()) else {
            return Ok(tour);
        };
        let mut stats = Stats::default();
        let quickest = self.quickest(&mut stats);
        if let Some(fastest) = self.surely_fastest(&quickest)
            && fastest.arrival >= own.arrival
        {
            let is_better = fastest.time < own.time || fastest.arrival > own.arrival;
            return Ok(if is_better { fastest.tour } else { tour });
        }
        let corner = Corner {
            least: own.arrival,
            ..EVERY_ROUTE
        };
        let known = [tour.clone()].into_iter().chain(quickest);
        let mut found = self.on_front(known.collect(), &mut stats, monitor, |front| {
            front.try_to_settle(corner)?;
            Ok(front.quickest(corner).into_iter().cloned().collect())
        })?;
        Ok(found.pop().map_or(tour, |route| route.tour))
    }

    fn timed(&self, find: impl FnOnce(&mut Stats) -> Result<Vec<Found>>) -> Result<Tradeoff> {
        let (begin, mut stats) = (Instant::now(), Stats::default());
        let routes = find(&mut stats)?.into_iter();
        stats.seconds = begin.elapsed().as_secs_f64();
        let routes = routes.map(|route| (route.arrival, route.tour)).collect();
        Ok(Tradeoff { routes, stats })
    }

    /// The quickest way, whatever the battery; of equals, that of the least sum of energies.
    pub(super) fn quickest(&self, stats: &mut Stats) -> Option<Tour> {
        let legs = self.places.windows(2).map(|ends| {
            let (path, expansions) = self.router.quickest(ends[0], ends[1]);
            stats.expansions += expansions;
            path
        });
        legs.collect::<Option<_>>().map(|legs| Tour { legs })
    }

    /// That way as a route, unless the battery forbids it. Where it fills the battery, another that
    /// is just as quick may arrive with more.
    pub(super) fn surely_fastest(&self, quickest: &Option<Tour>) -> Option<Found> {
        let may_lose =
            |tour: &&Tour| self.sums_may_tie && tour.overflows(self.router.graph(), self.charge);
        self.driving(quickest.as_ref().filter(|tour| !may_lose(tour))?.clone())
    }

    fn driving(&self, tour: Tour) -> Option<Found> {
        Found::driving(tour, self.router, self.charge)
    }

    /// More charge never hurts, so each leg takes its best route from what the last one left.
    fn thriftiest(&self, stats: &mut Stats) -> Option<Tour> {
        let mut charge = self.charge;
        let legs = self.places.windows(2).map(|ends| {
            let answer = self
                .router
                .route(ends[0], ends[1], charge, ChargeAlgorithm::Auto);
            *stats += answer.stats;
            let path;
            (charge, path) = answer.best?;
            Some(path)
        });
        legs.collect::<Option<_>>().map(|legs| Tour { legs })
    }

    /// Gives `find` a front that holds the thriftiest route, unless the trip is impossible.
    fn explore(
        &self,
        quickest: Option<Tour>,
        stats: &mut Stats,
        monitor: &Monitor,
        find: impl FnOnce(&mut Explorer) -> Result<Vec<Found>>,
    ) -> Result<Vec<Found>> {
        match self.thriftiest(stats) {
            Some(tour) => self.on_front(
                [tour].into_iter().chain(quickest).collect(),
                stats,
                monitor,
                find,
            ),
            None => Ok(Vec::new()),
        }
    }

    fn on_front(
        &self,
        known: Vec<Tour>,
        stats: &mut Stats,
        monitor: &Monitor,
        find: impl FnOnce(&mut Explorer) -> Result<Vec<Found>>,
    ) -> Result<Vec<Found>> {
        let trip = |ends: &[&Place]| Trip::new(self.router.graph(), ends[0], ends[1]);
        let trips: Vec<Trip> = self.places.windows(2).map(trip).collect();
        let mut search = Search::new(self.router, Leg::all(self.router, &trips), self.charge);
        let mut front = Explorer::new(&mut search, known, self.max_labels, monitor);
        let found = find(&mut front);
        stats.expansions += front.expansions();
        found
    }
}
