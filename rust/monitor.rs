//! Long work: on threads, watched, and stopped.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::{Error, Result};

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
