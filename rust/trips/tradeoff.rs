//! The quickest route that the battery allows, and the routes from there to the thriftiest.

use std::time::Instant;

use super::bicriteria::{Found, Search, Wish};
use super::clock::{Clock, Micros};
use crate::trip::Trip;
use crate::{ChargeAlgorithm, Energy, Monitor, Path, Place, Result, Router, Stats};

/// A trip on which time counts.
#[derive(Clone, Copy, Debug)]
pub struct TimedTrip<'a> {
    /// The energies.
    pub router: &'a Router,
    /// The durations on the same roads.
    pub clock: &'a Clock,
    /// The origin and the destination.
    pub places: [&'a Place; 2],
    /// The charge at the start.
    pub charge: Energy,
    /// A search that needs more labels than this fails. Each takes about 60 bytes.
    pub max_labels: usize,
}

/// Routes from the fastest to the thriftiest, each with its arrival charge.
#[derive(Debug, Default)]
pub struct Tradeoff {
    /// Empty if the trip is impossible.
    pub routes: Vec<(Energy, Path)>,
    /// What the query cost.
    pub stats: Stats,
}

impl TimedTrip<'_> {
    /// The quickest route that arrives with at least `least`; of equals, the thriftiest.
    pub fn fastest(&self, least: Energy, monitor: &Monitor) -> Result<Tradeoff> {
        self.search(|search, thriftiest| match thriftiest.arrival >= least {
            true => search.run(self.exact(least, least), monitor),
            false => Ok(Vec::new()),
        })
    }

    /// With a `tolerance` of 0, the Pareto front of time and arrival charge.
    ///
    /// Otherwise the fastest route, the thriftiest, and so many in between that for each feasible
    /// route there is one that takes at most 1 + `tolerance` times as long, and arrives lower by at
    /// most `tolerance` times the size of the thriftiest route's energy.
    pub fn tradeoff(&self, tolerance: f64, monitor: &Monitor) -> Result<Tradeoff> {
        self.search(|search, thriftiest| {
            if tolerance == 0.0 {
                return search.run(self.exact(0, thriftiest.arrival), monitor);
            }
            let fastest = search.run(self.exact(0, 0), monitor)?.remove(0);
            // Half of the tolerance speeds up the search, and half thins out what it finds.
            let factor = (1.0 + tolerance).sqrt();
            let energy = f64::from((self.charge - thriftiest.arrival).abs());
            let lower = (tolerance / 2.0 * energy).min(thriftiest.arrival.into()) as Energy;
            let wish = Wish {
                too_late: (thriftiest.time as f64 / (1.0 + tolerance)).ceil() as Micros,
                slower: factor - 1.0,
                lower,
                ..self.exact(fastest.arrival + lower + 1, thriftiest.arrival - lower)
            };
            let between = search.run(wish, monitor)?;
            Ok(thinned([fastest, thriftiest], between, factor, lower))
        })
    }

    fn exact(&self, least: Energy, enough: Energy) -> Wish {
        Wish {
            least,
            enough,
            too_late: Micros::MAX,
            slower: 0.0,
            lower: 0,
            max_labels: self.max_labels,
        }
    }

    /// Gives `find` a search and the thriftiest route, unless the trip is impossible.
    fn search(
        &self,
        find: impl FnOnce(&mut Search, Found) -> Result<Vec<Found>>,
    ) -> Result<Tradeoff> {
        let begin = Instant::now();
        let [origin, destination] = self.places;
        let thriftiest =
            (self.router).route(origin, destination, self.charge, ChargeAlgorithm::Index);
        let Some((arrival, path)) = thriftiest.best else {
            return Ok(Tradeoff::default());
        };
        let time = self.clock.path(&path);
        let trip = Trip::new(self.router.graph(), origin, destination);
        Search::with((self.router, self.clock), &trip, self.charge, |search| {
            let found = find(
                search,
                Found {
                    time,
                    arrival,
                    path,
                },
            )?;
            Ok(Tradeoff {
                routes: found
                    .into_iter()
                    .map(|route| (route.arrival, route.path))
                    .collect(),
                stats: Stats {
                    expansions: thriftiest.stats.expansions + search.expansions,
                    seconds: begin.elapsed().as_secs_f64(),
                },
            })
        })
    }
}

/// Both ends, and few routes in between such that each of `between` is nearly matched by one.
fn thinned(ends: [Found; 2], mut between: Vec<Found>, factor: f64, lower: Energy) -> Vec<Found> {
    let matches = |kept: &Found, route: &Found| {
        kept.time as f64 <= factor * route.time as f64 && kept.arrival >= route.arrival - lower
    };
    between.sort_by_key(|route| route.time);
    let mut kept = Vec::from(ends);
    for route in &between {
        if !kept.iter().any(|kept| matches(kept, route)) {
            let rivals = between.iter().filter(|rival| matches(rival, route));
            kept.extend(rivals.max_by_key(|rival| rival.arrival).cloned());
        }
    }
    kept.sort_by_key(|route| (route.time, -route.arrival));
    kept.dedup_by(|later, earlier| later.arrival <= earlier.arrival);
    kept
}
