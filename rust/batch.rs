//! Many trips at once, on all cores.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rayon::prelude::*;

use crate::error::require;
use crate::index::matrix::all_pairs;
use crate::index::{PartSums, QuickIndex, Quickest, Thriftiest};
use crate::measure::Gauge;
use crate::trip::Trip;
use crate::trips::pace::Pacer;
use crate::{
    Clock, Envelope, Error, Hierarchy, Location, Measure, Monitor, Place, Profile,
    ProfileAlgorithm, ProfileAnswer, ProfileTable, Result, Router, Sizes, Stats,
};

/// Makes tables of one kind of route, on the current rayon pool. Each call must bring the same sizes.
#[derive(Debug)]
pub struct Batch {
    router: Arc<Router>,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    /// With the measures of the shortcuts in the router's index.
    Thriftiest(OnceLock<PartSums<4>>),
    Fastest(Arc<Clock>, OnceLock<Box<QuickIndex>>),
}

impl Batch {
    /// For the thriftiest routes; with a clock, for the quickest one whatever the battery.
    pub fn new(router: Arc<Router>, clock: Option<Arc<Clock>>) -> Self {
        let kind = match clock {
            None => Kind::Thriftiest(OnceLock::new()),
            Some(clock) => Kind::Fastest(clock, OnceLock::new()),
        };
        Self { router, kind }
    }

    /// The router that it asks.
    pub fn router(&self) -> &Arc<Router> {
        &self.router
    }

    /// Builds the index for its kind of route, unless that exists.
    pub fn build_index(&self, hierarchy: Arc<Hierarchy>, monitor: &Monitor) -> Result<()> {
        let Kind::Fastest(clock, index) = &self.kind else {
            return self.router.build_index(hierarchy, monitor);
        };
        if index.get().is_none() {
            let _ = index.set(QuickIndex::new(self.pacer(clock), hierarchy, monitor)?.into());
        }
        Ok(())
    }

    /// Whether that index exists.
    pub fn has_index(&self) -> bool {
        match &self.kind {
            Kind::Thriftiest(_) => self.router.has_index(),
            Kind::Fastest(_, index) => index.get().is_some(),
        }
    }

    /// Each origin with the destination at the same position.
    pub fn pairs(
        &self,
        [origins, destinations]: [&[Location]; 2],
        sizes: Sizes,
        algorithm: ProfileAlgorithm,
        monitor: &Monitor,
    ) -> Result<ProfileTable> {
        require!(
            origins.len() == destinations.len(),
            "there are {} origins but {} destinations",
            origins.len(),
            destinations.len()
        );
        let graph = self.router.graph();
        // Queries differ a hundredfold in cost, so the shares are kept small.
        let share = (origins.len() / 1024).clamp(1, 64);
        let shares = (origins.par_chunks(share)).zip(destinations.par_chunks(share));
        let answer_share = |(origins, destinations): (&[Location], &[Location])| {
            let mut table = ProfileTable::default();
            for (origin, destination) in origins.iter().zip(destinations) {
                let (begin, spots) = (Instant::now(), origin.trip_to(destination, graph.roads()));
                let places = spots.map(|spot| &spot.place);
                let (ways, expansions) = self.ways(places, Gauge { graph, sizes }, algorithm);
                table.push(ways);
                (table.stats).push((expansions, begin.elapsed().as_secs_f64()).into());
                monitor.advance(1)?;
            }
            Ok(table)
        };
        let parts: Result<_> = shares.with_max_len(1).map(answer_share).collect();
        Ok(ProfileTable::concat(parts?))
    }

    /// Each origin with each destination, row by row. It needs the index.
    pub fn matrix(
        &self,
        places: [&[Location]; 2],
        sizes: Sizes,
        monitor: &Monitor,
    ) -> Result<ProfileTable> {
        let graph = self.router.graph();
        match (self.thriftiest(), self.quickest()) {
            (Some(index), _) => all_pairs(&index, Gauge { graph, sizes }, places, monitor),
            (_, Some(index)) => all_pairs(&index, Gauge { graph, sizes }, places, monitor),
            _ => Err(Error::Input("this query needs the index".into())),
        }
    }

    /// One trip of a table again, with its paths.
    pub fn profile(&self, [from, to]: [&Place; 2], algorithm: ProfileAlgorithm) -> ProfileAnswer {
        let Kind::Fastest(clock, _) = &self.kind else {
            return self.router.profile(from, to, algorithm, true);
        };
        let path = match self.quickest() {
            Some(index) if algorithm == ProfileAlgorithm::Index => index.path([from, to]),
            _ => self.pacer(clock).search(from, to).0,
        };
        let graph = self.router.graph();
        match path.map(|path| (path.profile(graph), path)) {
            Some((profile, path)) if profile != Profile::IMPASSABLE => ProfileAnswer {
                envelope: Envelope::new(&[profile], graph.capacity()),
                paths: vec![path.into()],
                stats: Stats::default(),
            },
            _ => ProfileAnswer::default(),
        }
    }

    /// A trip's ways, and the number of expansions.
    fn ways(
        &self,
        places @ [from, to]: [&Place; 2],
        gauge: Gauge,
        algorithm: ProfileAlgorithm,
    ) -> (Vec<Measure>, u64) {
        let indexed = algorithm == ProfileAlgorithm::Index;
        if indexed && let Some(ways) = self.thriftiest() {
            let trip = Trip::new(gauge.graph, from, to);
            return ways.index.query(gauge.graph, &trip, |found| {
                let labels = Envelope::new(&found.profiles(), gauge.graph.capacity()).labels;
                let measure = |&label| found.measure(label, ways, gauge);
                (labels.iter().map(measure).collect(), found.expansions)
            });
        }
        if indexed && let Some(index) = self.quickest() {
            return (Vec::from_iter(index.measure(places, gauge)), 0);
        }
        if let Kind::Fastest(clock, _) = &self.kind {
            let (path, expansions) = self.pacer(clock).search(from, to);
            return (
                Vec::from_iter(path.map(|path| gauge.path(&path))),
                expansions,
            );
        }
        let answer = self.router.profile(from, to, algorithm, true);
        let ways = answer.paths.iter().map(|tour| gauge.path(&tour.legs[0]));
        (ways.collect(), answer.stats.expansions)
    }

    fn thriftiest(&self) -> Option<Thriftiest<'_>> {
        let (Kind::Thriftiest(measures), Some(index)) = (&self.kind, self.router.index()) else {
            return None;
        };
        let measures = measures.get_or_init(|| PartSums::new(&index.recipes));
        Some(Thriftiest { index, measures })
    }

    fn quickest(&self) -> Option<Quickest<'_>> {
        let Kind::Fastest(clock, index) = &self.kind else {
            return None;
        };
        let (index, pacer) = (&**index.get()?, self.pacer(clock));
        Some(Quickest { index, pacer })
    }

    fn pacer<'a>(&'a self, clock: &'a Clock) -> Pacer<'a> {
        let graph = self.router.graph();
        Pacer { graph, clock }
    }
}
