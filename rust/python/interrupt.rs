//! Long calls that honour Ctrl-C, and `_core.Stop`.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::{Monitor, Result};

const POLL: Duration = Duration::from_millis(50);

thread_local! {
    static WATCHED: RefCell<Option<Arc<Monitor>>> = const { RefCell::new(None) };
}

/// Ctrl-C for one thread, from another.
#[pyclass(name = "Stop", module = "eoprofile._core", frozen)]
pub struct PyStop(Arc<Monitor>);

#[pymethods]
impl PyStop {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    fn watch(&self) {
        WATCHED.set(Some(self.0.clone()));
    }

    fn set(&self) {
        self.0.cancel();
    }
}

fn check_stop() -> Result<()> {
    WATCHED.with_borrow(|stop| stop.as_ref().map_or(Ok(()), |stop| stop.check()))
}

/// Runs `work` without the GIL, while this thread checks for signals and tells `advance` how many
/// more items are done.
pub fn interruptible<T: Send>(
    py: Python,
    advance: Option<Py<PyAny>>,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> PyResult<T> {
    check_stop()?;
    let monitor = &Monitor::default();
    py.detach(|| {
        thread::scope(|scope| {
            // Nothing is sent: the channel closes when the worker ends.
            let (running, ended) = channel::<()>();
            let worker = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                work(monitor)
            })?;
            let mut reported = 0;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                let done = monitor.done();
                let more = done - std::mem::replace(&mut reported, done);
                let poll = |py: Python| {
                    check_stop()?;
                    py.check_signals()?;
                    advance
                        .as_ref()
                        .map(|advance| advance.call1(py, (more,)).map(drop))
                        .transpose()
                };
                Python::attach(poll).inspect_err(|_| monitor.cancel())?;
            }
            let result = worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            Ok(result?)
        })
    })
}
