//! Many profiles at once, on all cores.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use rayon::prelude::*;

use crate::error::require;
use crate::{Error, Location, Profile, ProfileAlgorithm, Result, Router, Stats};

/// Lets another thread watch long work, and stop it.
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    done: AtomicUsize,
}

impl Monitor {
    /// Makes the work end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// How many items are finished.
    pub fn done(&self) -> usize {
        self.done.load(Relaxed)
    }

    /// Counts finished items, and fails if the work should stop.
    pub(crate) fn advance(&self, items: usize) -> Result<()> {
        self.done.fetch_add(items, Relaxed);
        self.check()
    }

    /// Fails if the work should stop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// The profiles of many trips, in two flat arrays. A cell has at least its envelope's labels.
#[derive(Debug, Default)]
pub struct ProfileTable {
    /// Where each cell's labels end.
    ends: Vec<usize>,
    labels: Vec<Profile>,
    /// What each cell's query cost; empty for a matrix.
    pub stats: Vec<Stats>,
}

impl ProfileTable {
    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.ends.len()
    }

    /// One cell's labels; none if its trip is impossible.
    pub fn labels(&self, cell: usize) -> &[Profile] {
        let start = cell.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.labels[start..self.ends[cell]]
    }

    pub(crate) fn push(&mut self, labels: impl IntoIterator<Item = Profile>) {
        self.labels.extend(labels);
        self.ends.push(self.labels.len());
    }

    pub(crate) fn concat(parts: Vec<Self>) -> Self {
        let mut whole = Self::default();
        (whole.ends).reserve_exact(parts.iter().map(|part| part.ends.len()).sum());
        (whole.labels).reserve_exact(parts.iter().map(|part| part.labels.len()).sum());
        for part in parts {
            let before = whole.labels.len();
            whole.ends.extend(part.ends.iter().map(|end| before + end));
            whole.labels.extend(part.labels);
            whole.stats.extend(part.stats);
        }
        whole
    }
}

impl Router {
    /// The profile of each origin with the destination at the same position.
    pub fn profiles(
        &self,
        origins: &[Location],
        destinations: &[Location],
        algorithm: ProfileAlgorithm,
        threads: Option<usize>,
        monitor: &Monitor,
    ) -> Result<ProfileTable> {
        require!(
            origins.len() == destinations.len(),
            "there are {} origins but {} destinations",
            origins.len(),
            destinations.len()
        );
        // Queries differ a hundredfold in cost, so the shares are kept small.
        let share = (origins.len() / 1024).clamp(1, 64);
        let shares = origins
            .par_chunks(share)
            .zip(destinations.par_chunks(share));
        let answer_share = |(origins, destinations): (&[Location], &[Location])| {
            let mut table = ProfileTable::default();
            for (origin, destination) in origins.iter().zip(destinations) {
                let [from, to] = origin.trip_to(destination, self.graph().roads());
                let answer = self.profile(&from.place, &to.place, algorithm, false);
                table.push(answer.envelope.labels);
                table.stats.push(answer.stats);
                monitor.advance(1)?;
            }
            Ok(table)
        };
        let parts = on_threads(threads, || {
            shares.with_max_len(1).map(answer_share).collect()
        })?;
        Ok(ProfileTable::concat(parts))
    }

    /// The profile of each origin with each destination, row by row. It needs the index.
    pub fn matrix(
        &self,
        origins: &[Location],
        destinations: &[Location],
        threads: Option<usize>,
        monitor: &Monitor,
    ) -> Result<ProfileTable> {
        let index = self.required_index()?;
        on_threads(threads, || {
            index.matrix(self.graph(), [origins, destinations], monitor)
        })
    }
}

/// Runs `work` on its own rayon pool: the global one would hang in a forked Python process.
pub fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .build();
    pool.map_err(|error| Error::Input(format!("cannot start the threads: {error}")))?
        .install(work)
}
