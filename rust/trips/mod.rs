//! Whole trips, on the same profile algebra.
//!
//! | question | here |
//! |---|---|
//! | several legs | [`via`], [`tour`] |
//! | range | [`range`] |
//! | time against energy | [`tradeoff`] by an [`explorer`] of [`hull`] and [`bicriteria`], a [`corner`] at a time; each [`leg`] is guided by [`bounds`] and [`resumable`] |
//! | charging | [`plan`] |
//! | the quickest way, whatever the battery | [`pace`] |
//! | driving times, for the last three | [`clock`] |

mod bicriteria;
pub(crate) mod bounds;
pub(crate) mod clock;
mod corner;
mod explorer;
mod hull;
pub(crate) mod leg;
pub(crate) mod pace;
pub(crate) mod plan;
pub(crate) mod range;
pub(crate) mod resumable;
pub(crate) mod tour;
pub(crate) mod tradeoff;
pub(crate) mod via;
