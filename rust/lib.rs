//! The routing core of eoprofile: energy-optimal routes for every starting charge.
//!
//! A [`Network`] holds what no vehicle changes, and can be saved. [`OpenRoads`] are its [`Roads`]
//! under one day's closures and speeds. A [`Graph`] adds one vehicle's energies, as a [`Profile`]
//! on each edge that a search reaches. A [`Router`] runs the searches of Ahmadi and Jalili's Pr-A*
//! paper on it, and returns an [`Envelope`]: the best route for each charge.
//!
//! Loops, parallel arcs, zero energies and islands are all valid.

mod array;
mod batch;
mod clock;
mod connection;
mod costs;
mod edge;
mod energy;
mod envelope;
mod error;
mod ferries;
mod floats;
mod front;
mod graph;
mod guide;
mod heuristic;
mod ids;
mod index;
mod measure;
mod monitor;
mod network;
mod node_map;
mod overlay;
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
mod snap;
mod table;
mod trace;
mod trip;
mod trips;
mod vehicle;
mod view;

pub use array::{Array, Store};
pub use batch::{Batch, Preference};
pub use costs::Costs;
pub use energy::{Battery, Energy, MAX_CAPACITY, to_kwh};
pub use envelope::{Envelope, Piece, best_arrival};
pub use error::{Error, Result};
pub use graph::Graph;
pub use ids::{ArcId, EdgeId, Node};
pub use index::hierarchy::Hierarchy;
pub use index::order::dissection_order;
pub use measure::Measure;
pub use monitor::{Monitor, on_threads};
pub use network::Network;
pub use overlay::{OpenRoads, Overlay};
pub use path::{Path, Step};
pub use place::{Location, Place, RoadPoint, Spot};
pub use profile::Profile;
pub use roads::Roads;
pub use roads::layout::{Layout, Points, RoadClass};
pub use router::{ChargeAlgorithm, ProfileAlgorithm, ProfileAnswer, RouteAnswer, Router, Stats};
pub use snap::Snapper;
pub use table::ProfileTable;
pub use trace::Trace;
pub use trips::plan::{Charging, Gap, Halt, LegSource, Plan, Stage, Stations, Stop};
pub use trips::range::Range;
pub use trips::ties::{Correction, Overflow};
pub use trips::tour::Tour;
pub use trips::tradeoff::{TimedTrip, Tradeoff};
pub use trips::via::connected_spots;
pub use vehicle::model::{
    Consumption, Drivetrain, Model, Patterns, RoadLoad, Segment, Vehicle, Weather,
};
pub use vehicle::pricing::{Day, Pricing};
