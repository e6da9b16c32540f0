//! Gives a table's cells the routes that a single query would.
//!
//! A battery that fills up forgets what came before, so many routes up to there are equally
//! thrifty, and the quickest of them counts. Which that is depends on the charge, so a table holds
//! only the one of least `net`, and is corrected for the charges that are asked.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::measure::Gauge;
use crate::{ArcId, ChargeAlgorithm, Energy, Measure, Monitor, Place, Result, Router, TimedTrip};

/// A cell whose way fills the battery.
#[derive(Clone, Copy, Debug)]
pub struct Overflow<'a> {
    /// Its origin and its destination.
    pub places: [&'a Place; 2],
    /// The charge at the start.
    pub charge: Energy,
    /// The way that the table holds.
    pub way: Measure,
}

/// What a route has more than the table's way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Correction {
    /// Of length.
    pub metres: f64,
    /// Of time.
    pub seconds: f64,
}

/// The part of a way up to where the battery is last full. The cells of a row share a few of these.
#[derive(PartialEq, Eq, Hash)]
struct Beginning {
    charge: Energy,
    most_gained: Energy,
    fullest_on: ArcId,
}

impl Router {
    /// One correction for each cell. Those from one origin should follow each other. It works on
    /// the current rayon pool.
    pub fn untie(&self, cells: &[Overflow], monitor: &Monitor) -> Result<Vec<Correction>> {
        if self.has_index() {
            self.network().prepare(monitor)?;
        }
        let rows = cells.par_chunk_by(|a, b| a.places[0] == b.places[0]);
        let rows: Result<Vec<_>> = rows.map(|row| self.untie_row(row, monitor)).collect();
        Ok(rows?.concat())
    }

    fn untie_row(&self, row: &[Overflow], monitor: &Monitor) -> Result<Vec<Correction>> {
        let (roads, gauge) = (
            self.graph().roads(),
            Gauge {
                graph: self.graph(),
            },
        );
        let mut known: FxHashMap<Beginning, Correction> = FxHashMap::default();
        let correct = |&Overflow {
                           places,
                           charge,
                           way,
                       }: &Overflow| {
            let Measure {
                most_gained,
                fullest_on,
                ..
            } = way;
            let beginning = Beginning {
                charge,
                most_gained,
                fullest_on,
            };
            let ends_there = match places[1] {
                Place::Node(junction) => roads.junctions(fullest_on)[1] == *junction,
                Place::Road(points) => points.iter().any(|point| point.arc == fullest_on),
            };
            if !ends_there && let Some(&correction) = known.get(&beginning) {
                return Ok(correction);
            }
            let Some((_, path)) = self
                .route(places[0], places[1], charge, ChargeAlgorithm::Auto)
                .best
            else {
                return Ok(Correction::default());
            };
            let trip = TimedTrip {
                router: self,
                places: &places,
                charge,
                max_labels: usize::MAX,
                sums_may_tie: false,
            };
            let before = gauge.path(&path);
            let after = gauge.path(&trip.untied(path.into(), monitor)?.legs[0]);
            let beyond = |old: Measure| Correction {
                metres: after.metres - old.metres,
                seconds: after.seconds - old.seconds,
            };
            let is_the_tables = before.profile == way.profile && before.fullest_on == fullest_on;
            if is_the_tables && !ends_there {
                known.insert(beginning, beyond(before));
            }
            Ok(beyond(if is_the_tables { before } else { way }))
        };
        row.iter().map(correct).collect()
    }
}
