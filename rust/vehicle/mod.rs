//! What driving costs: the energy [`model`]s, the [`pricing`] of roads and turns by them, and the
//! [`bound`] that follows from a model without a look at any road.

pub(crate) mod bound;
pub(crate) mod model;
pub(crate) mod pricing;
