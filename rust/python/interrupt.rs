//! Long calls that honour Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use crate::{Monitor, Result};

const POLL: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL, while this thread checks for signals and tells `advance` how many
/// more items are done.
pub fn interruptible<T: Send>(
    py: Python,
    advance: Option<Py<PyAny>>,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> PyResult<T> {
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
