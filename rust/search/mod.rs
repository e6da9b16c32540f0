//! The paper's six searches, and the [`dijkstra`] that all others share.
//!
//! | search | paper | here |
//! |---|---|---|
//! | Dijkstra with potentials, A* | Algorithm 1 | [`known_charge`] |
//! | Pr-A* forward and backward | Algorithms 2 and 3 | [`profile`] |
//! | Pr-BA* | Algorithm 4 | [`bidirectional`] |
//! | Pr-BA* on two threads | Algorithm 4 | [`parallel`] |

pub(crate) mod bidirectional;
pub(crate) mod dijkstra;
pub(crate) mod known_charge;
pub(crate) mod labels;
pub(crate) mod parallel;
pub(crate) mod profile;
pub(crate) mod queue;
pub(crate) mod solutions;
