//! A corner of the plane of time and energy, and the blends of both that bound it.

use super::backward::BackwardSearch;
use crate::Energy;
use crate::clock::Micros;

/// The routes that take less than some time, and arrive with at least some charge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub before: Micros,
    pub least: Energy,
}

pub(super) const EVERY_ROUTE: Corner = Corner {
    before: Micros::MAX,
    least: 0,
};

impl Corner {
    /// The most time + `slope` × `net` that the rest of such a route can have.
    #[inline]
    pub fn budget(self, slope: f64, time: Micros, charge: Energy) -> f64 {
        with_margin(
            (self.before - time) as f64 + slope * f64::from(charge - self.least),
            slope,
        )
    }
}

/// Searches that can tell the least time + `slope` × `net` from any node on.
pub(super) struct SlopeBound<'a> {
    pub slope: f64,
    pub legs: Vec<LegBound<'a>>,
    /// The least of all routes.
    pub least: f64,
}

/// That search for one leg.
pub(super) struct LegBound<'a> {
    pub search: BackwardSearch<'a>,
    /// The least of this leg, and the least that the later ones add.
    pub least: f64,
    pub later: f64,
}

/// A blend of time and energy, raised by more than the floating-point error of any such sum.
#[inline]
pub(super) fn with_margin(blend: f64, slope: f64) -> f64 {
    blend + 1.0 + 0.01 * slope + 1e-12 * blend.abs()
}
