//! What can go wrong.

/// An error of the core. An impossible trip is none: it is an empty answer.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum Error {
    /// An argument is wrong; the text says which and why.
    #[error("{0}")]
    Input(String),
    /// Driving round these nodes (input positions, in driving order) would gain energy.
    #[error("the cycle through nodes {0:?} gains energy")]
    GainingCycle(Vec<u32>),
    /// A search on time and energy reached its limit on labels.
    #[error(
        "too many routes trade time against energy on this trip: the search reached max_labels \
         (--max-labels), which is {0}; raise that, or ask for less: more charge to spare, or a \
         larger tolerance in a trade-off"
    )]
    TooManyLabels(usize),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// A result with the core's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error::Input`] with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Input(format!($($message)+)));
        }
    };
}
pub(crate) use require;
