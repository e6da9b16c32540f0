//! Whole trips, on the same profile algebra.
//!
//! | question | here |
//! |---|---|
//! | several legs | [`via`], [`tour`] |
//! | range | [`range`] |
//! | the quickest way, whatever the battery | [`quickest`] |
//! | time against energy | [`tradeoff`] by an [`explorer`] of [`hull`] and [`bicriteria`], a [`corner`] at a time; each [`leg`] is guided by [`backward`] searches |
//! | the quickest of equally thrifty routes, for tables | [`ties`] |
//! | charging | [`plan`] |

mod backward;
mod bicriteria;
mod corner;
mod explorer;
mod hull;
mod leg;
pub(crate) mod plan;
pub(crate) mod quickest;
pub(crate) mod range;
pub(crate) mod ties;
pub(crate) mod tour;
pub(crate) mod tradeoff;
pub(crate) mod via;
