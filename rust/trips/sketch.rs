//! A few samples of a station's [`Departures`]. Nearly every leg fails to improve the station at
//! which it ends, and the samples prove that much sooner than the functions.

use super::departures::Departures;
use super::stations::Leg;
use crate::Energy;

const CELLS: usize = 64;

/// Covers the rounding of two `f32` and their sum.
const SHRINK: f32 = 1.0 - 1e-6;

/// Equal ranges of charge that cover a battery. Their width is a power of two, to spare divisions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    capacity: Energy,
    bits: u32,
}

/// The time at the start of each cell, and at the end of the last.
#[derive(Clone, Debug)]
pub(super) struct Sketch([f32; CELLS + 1]);

impl Cells {
    pub fn new(capacity: Energy) -> Self {
        let bits = (capacity as u32 / CELLS as u32 + 1)
            .next_power_of_two()
            .ilog2();
        Self { capacity, bits }
    }

    #[inline]
    pub fn of(self, charge: Energy) -> Energy {
        charge >> self.bits
    }

    /// The least charge in each cell, and the capacity.
    pub fn starts(self) -> [Energy; CELLS + 1] {
        std::array::from_fn(|cell| ((cell as Energy) << self.bits).min(self.capacity))
    }

    pub fn sketch(self, departures: &Departures) -> Sketch {
        let time = |charge| {
            departures
                .at(charge)
                .map_or(f32::INFINITY, |at| at.0 as f32)
        };
        Sketch(self.starts().map(time))
    }

    /// False only if a leg from `here`, and then `delay`, is nowhere earlier than `there`.
    #[inline]
    pub fn may_improve(self, [here, there]: [&Sketch; 2], leg: Leg, delay: f64) -> bool {
        let (profile, seconds) = (leg.profile, (leg.seconds + delay) as f32);
        // Arrivals up to cell `first` all start with what the leg needs. Later ones rise in step.
        let (need, last) = (self.of(profile.need), self.of(self.capacity - profile.full));
        let first = (need - self.of(profile.net)).min(last);
        let pairs =
            (here.0[need as usize..].iter()).zip(&there.0[first as usize + 1..last as usize + 2]);
        pairs.fold(false, |any, (&here, &there)| {
            any | ((here + seconds) * SHRINK < there)
        })
    }
}
