//! Many trips at once, on all cores.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rayon::prelude::*;

use crate::error::require;
use crate::index::hub_labels::Thriftiest;
use crate::index::matrix::all_pairs;
use crate::measure::{Gauge, ShortcutMeasures};
use crate::network::unprepared;
use crate::trip::Trip;
use crate::trips::quickest::Quickest;
use crate::{
    Envelope, Location, Measure, Monitor, Place, Profile, ProfileAlgorithm, ProfileAnswer,
    ProfileTable, Result, Router, Stats,
};

/// The route that a table holds for each trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    /// Those that are thriftiest at some charge.
    Thriftiest,
    /// The quickest, whatever the battery.
    Fastest,
}

/// Makes tables of one kind of route, on the current rayon pool.
#[derive(Debug)]
pub struct Batch {
    router: Arc<Router>,
    preference: Preference,
    /// Those of the shortcuts in the router's index for that kind.
    measures: OnceLock<ShortcutMeasures>,
}

impl Batch {
    /// It builds nothing yet.
    pub fn new(router: Arc<Router>, preference: Preference) -> Self {
        Self {
            router,
            preference,
            measures: OnceLock::new(),
        }
    }

    /// The router that it asks.
    pub fn router(&self) -> &Arc<Router> {
        &self.router
    }

    /// Its kind of route.
    pub fn preference(&self) -> Preference {
        self.preference
    }

    /// Builds the index for its kind of route, unless that exists. The network must be contracted.
    pub fn build_index(&self, monitor: &Monitor) -> Result<()> {
        match self.preference {
            Preference::Thriftiest => self.router.build_index(monitor),
            Preference::Fastest => self.router.build_fastest_index(monitor).map(drop),
        }
    }

    /// Whether that index exists.
    pub fn has_index(&self) -> bool {
        match self.preference {
            Preference::Thriftiest => self.router.has_index(),
            Preference::Fastest => self.router.fastest_index.get().is_some(),
        }
    }

    /// Each origin with the destination at the same position.
    pub fn pairs(
        &self,
        [origins, destinations]: [&[Location]; 2],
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
                let (ways, expansions) = self.ways(spots.map(|spot| &spot.place), algorithm);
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
    pub fn matrix(&self, places: [&[Location]; 2], monitor: &Monitor) -> Result<ProfileTable> {
        let gauge = Gauge {
            graph: self.router.graph(),
        };
        match (self.thriftiest(), self.quickest()) {
            (Some(index), _) => all_pairs(&index, gauge, places, monitor),
            (_, Some(index)) => all_pairs(&index, gauge, places, monitor),
            _ => Err(unprepared()),
        }
    }

    /// One trip of a table again, with its paths.
    pub fn profile(&self, [from, to]: [&Place; 2], algorithm: ProfileAlgorithm) -> ProfileAnswer {
        if self.preference == Preference::Thriftiest {
            return self.router.profile(from, to, algorithm, true);
        }
        let (graph, (path, _)) = (self.router.graph(), self.router.quickest(from, to));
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
        algorithm: ProfileAlgorithm,
    ) -> (Vec<Measure>, u64) {
        let gauge = Gauge {
            graph: self.router.graph(),
        };
        let indexed = algorithm == ProfileAlgorithm::Auto;
        if indexed && let Some(ways) = self.thriftiest() {
            let trip = Trip::new(gauge.graph, from, to);
            return self.router.query(ways.index, &trip, |found| {
                let labels = Envelope::new(&found.profiles(), gauge.graph.capacity()).labels;
                let measure = |&label| found.measure(label, ways, gauge);
                (labels.iter().map(measure).collect(), found.expansions)
            });
        }
        if indexed && let Some(index) = self.quickest() {
            return (Vec::from_iter(index.measure(places, gauge)), 0);
        }
        if self.preference == Preference::Fastest {
            let (path, expansions) = self.router.quickest(from, to);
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
        let index = self
            .router
            .index()
            .filter(|_| self.preference == Preference::Thriftiest)?;
        let measures = self
            .measures
            .get_or_init(|| ShortcutMeasures::dense(&index.unpacker));
        Some(Thriftiest { index, measures })
    }

    fn quickest(&self) -> Option<Quickest<'_>> {
        let index = self
            .router
            .fastest_index
            .get()
            .filter(|_| self.preference == Preference::Fastest)?;
        Some(Quickest {
            tree: &self.router.network().hierarchy().ok()?.tree,
            index,
            measures: self
                .measures
                .get_or_init(|| ShortcutMeasures::dense(&index.unpacker)),
        })
    }
}
