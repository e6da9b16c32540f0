//! The routing core of eoprofile: energy-optimal routes for every starting charge.
//!
//! [`Roads`] hold what no vehicle changes. A [`Graph`] adds one vehicle's energies, as a
//! [`Profile`] on each arc. A [`Router`] runs the searches of Ahmadi and Jalili's Pr-A* paper
//! on it, and returns an [`Envelope`]: the best route for each charge.
//!
//! Loops, parallel arcs, zero energies and islands are all valid.

mod adjacency;
mod batch;
mod components;
mod connection;
mod energy;
mod envelope;
mod error;
mod ferries;
mod front;
mod graph;
mod heuristic;
mod ids;
mod index;
mod measure;
mod monitor;
mod path;
mod place;
#[cfg(feature = "python")]
mod polyline;
mod pool;
mod potential;
mod prefetch;
mod profile;
#[cfg(feature = "python")]
mod python;
mod roads;
mod router;
mod search;
mod shapes;
mod sites;
mod snap;
mod table;
#[cfg(feature = "python")]
mod trace;
mod trip;
mod trips;
mod turns;

pub use batch::Batch;
pub use connection::stranded;
pub use energy::{Battery, Energy, MAX_CAPACITY, to_kwh};
pub use envelope::{Envelope, Piece, best_arrival};
pub use error::{Error, Result};
pub use graph::Graph;
pub use heuristic::Terrain;
pub use ids::{ArcId, Node};
pub use index::{Hierarchy, dissection_order, line_order};
pub use measure::{Measure, Sizes};
pub use monitor::{Monitor, on_threads};
pub use path::{Path, Step};
pub use place::{Location, Place, RoadPoint, Spot};
pub use profile::Profile;
pub use roads::{Layout, Roads};
pub use router::{ChargeAlgorithm, ProfileAlgorithm, ProfileAnswer, RouteAnswer, Router, Stats};
pub use shapes::Shapes;
pub use snap::{Snapper, Verge};
pub use table::ProfileTable;
pub use trips::clock::Clock;
pub use trips::plan::{Charging, Gap, Halt, Plan, Stage, Stations, Stop};
pub use trips::range::Range;
pub use trips::tour::Tour;
pub use trips::tradeoff::{TimedTrip, Tradeoff};
pub use trips::via::connected_spots;
