//! Driving times, in whole microseconds.

use crate::floats::nearest_whole;
use crate::{ArcId, OpenRoads, Path, Step, Tour};

/// A duration in whole microseconds.
pub(crate) type Micros = i64;

pub(crate) const MICROS_PER_S: f64 = 1e6;

/// The time of a closed road. Two of these still add up.
pub(crate) const NEVER: Micros = 1 << 61;

#[inline]
pub(crate) fn micros(seconds: f64) -> Micros {
    (nearest_whole(seconds * MICROS_PER_S) as Micros).min(NEVER)
}

impl OpenRoads {
    /// The time of a road's arc or of a turn, open or not.
    #[inline]
    pub(crate) fn arc_time(&self, arc: ArcId) -> Micros {
        self.seconds(arc).map(micros).sum()
    }

    pub(crate) fn path_time(&self, path: &Path) -> Micros {
        let (first, whole, last) = path.parts(self);
        let part = |step: Step| {
            (micros(step.seconds(self)) as f64 * (step.to - step.from)).round() as Micros
        };
        let whole = whole.iter().map(|&arc| self.arc_time(arc));
        first.chain(last).map(part).chain(whole).sum()
    }

    pub(crate) fn tour_time(&self, tour: &Tour) -> Micros {
        tour.legs.iter().map(|leg| self.path_time(leg)).sum()
    }
}
