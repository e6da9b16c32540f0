//! Reusable workspaces, so that a query costs only what it explores.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Memory that a query borrows. It is as large as the graph, but starts as untouched zero pages.
pub(crate) trait Workspace {
    fn new(size: usize) -> Self;

    /// Undoes a query, in time proportional to what that query touched.
    fn clear(&mut self);

    /// How many entries the last query touched, if that can make it worth dropping.
    fn used(&self) -> usize {
        0
    }
}

/// A workspace in which a query touched more entries is dropped, which gives its pages back.
const MOST_USED: usize = 1 << 20;

/// About what a search keeps for each node.
const BYTES_PER_NODE: usize = 32;

/// As many workspaces as queries have ever run at once.
#[derive(Debug)]
pub(crate) struct Pool<T> {
    size: usize,
    idle: Mutex<Vec<T>>,
}

impl<T: Workspace> Pool<T> {
    pub fn new(size: usize) -> Self {
        let idle = Mutex::new(Vec::new());
        Self { size, idle }
    }

    /// Lends a clean workspace to `query`. If that panics, the workspace is dropped.
    pub fn lend<R>(&self, query: impl FnOnce(&mut T) -> R) -> R {
        let mut workspace = self.take();
        let result = query(&mut workspace);
        self.put_back(workspace);
        result
    }

    fn take(&self) -> T {
        let idle = lock(&self.idle).pop();
        idle.unwrap_or_else(|| T::new(self.size))
    }

    fn put_back(&self, mut workspace: T) {
        if workspace.used() <= MOST_USED {
            workspace.clear();
            lock(&self.idle).push(workspace);
        }
    }

    /// At most about so much memory is idle here.
    pub fn bytes(&self) -> usize {
        lock(&self.idle).len() * self.size * BYTES_PER_NODE
    }

    pub fn lend_two<R>(&self, query: impl FnOnce([&mut T; 2]) -> R) -> R {
        self.lend(|first| self.lend(|second| query([first, second])))
    }
}

/// Locks a mutex whose data is valid between any two statements, so that poison does not matter.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
