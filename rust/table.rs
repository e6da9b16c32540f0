//! The routes of many trips, without their paths.

use std::cmp::Ordering;

use crate::{Energy, Measure, Profile, Stats};

/// For each cell the ways that are best at some charge, and perhaps others, in two flat arrays.
#[derive(Debug, Default)]
pub struct ProfileTable {
    /// Where each cell's ways end.
    ends: Vec<usize>,
    ways: Vec<Measure>,
    /// What each cell's query cost; empty for a matrix.
    pub stats: Vec<Stats>,
}

impl ProfileTable {
    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.ends.len()
    }

    /// One cell's ways. Only a fastest one can be too long for the battery.
    pub fn ways(&self, cell: usize) -> &[Measure] {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.ways[start..self.ends[cell]]
    }

    /// The profiles of those that some charge can drive.
    pub fn labels(&self, cell: usize) -> impl Iterator<Item = Profile> {
        let profiles = self.ways(cell).iter().map(|way| way.profile);
        profiles.filter(|&profile| profile != Profile::IMPASSABLE)
    }

    /// The most charge on arrival, and the quickest of the ways that leave it.
    pub fn best(&self, cell: usize, charge: Energy, capacity: Energy) -> Option<(Energy, Measure)> {
        let ways = self.ways(cell).iter();
        let arrivals = ways.filter_map(|&way| Some((way.profile.arrival(charge, capacity)?, way)));
        arrivals.max_by(|(first, a), (second, b)| {
            let quicker = b.seconds.partial_cmp(&a.seconds).unwrap_or(Ordering::Equal);
            (first.cmp(second).then(quicker)).then(b.profile.net.cmp(&a.profile.net))
        })
    }

    /// The least charge from which some way arrives with `arrival`.
    pub fn start_for(&self, cell: usize, arrival: Energy, capacity: Energy) -> Option<Energy> {
        let able = (self.labels(cell)).filter(|label| capacity - label.full >= arrival);
        able.map(|label| label.start_for(arrival)).min()
    }

    pub(crate) fn reserve(&mut self, cells: usize) {
        self.ends.reserve(cells);
        self.ways.reserve(cells + cells / 4);
    }

    pub(crate) fn push(&mut self, ways: impl IntoIterator<Item = Measure>) {
        self.ways.extend(ways);
        self.ends.push(self.ways.len());
    }

    pub(crate) fn concat(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        (whole.ends).reserve_exact(parts.iter().map(|part| part.ends.len()).sum());
        (whole.ways).reserve_exact(parts.iter().map(|part| part.ways.len()).sum());
        for part in parts {
            let before = whole.ways.len();
            whole.ends.extend(part.ends.iter().map(|end| before + end));
            whole.ways.extend(part.ways);
            whole.stats.extend(part.stats);
        }
        whole
    }
}
