//! A few samples of a station's [`Departures`]. Nearly every leg fails to improve the station at
//! which it ends, and the samples prove that in a few vector instructions.

use super::departures::Departures;
use super::stations::Leg;
use crate::Energy;

const CELLS: usize = 64;

/// Equal ranges of charge that cover a battery, and the unit in which sketches count time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    capacity: Energy,
    /// A cell's width is this power of two, to spare divisions.
    bits: u32,
    units_per_s: f64,
}

/// A bound on the time in each cell. More charge never takes less time, so a cell's ends give it.
/// The padding, which neither gains nor can be gained on, makes every comparison equally long.
pub(super) type Sketch = [u16; 2 * CELLS];

impl Cells {
    /// Sketches tell times apart up to about `longest_s`.
    pub fn new(capacity: Energy, longest_s: f64) -> Self {
        Self {
            capacity,
            bits: (capacity as u32 / CELLS as u32 + 1)
                .next_power_of_two()
                .ilog2(),
            units_per_s: f64::from(u16::MAX) / longest_s.max(1.0),
        }
    }

    #[inline]
    pub fn of(self, charge: Energy) -> Energy {
        charge >> self.bits
    }

    /// The least charge in each cell.
    pub fn starts(self) -> impl Iterator<Item = Energy> {
        (0..=self.of(self.capacity)).map(move |cell| cell << self.bits)
    }

    /// No later than the function anywhere in each cell; `u16::MAX` where it has no value.
    pub fn floor(self, departures: &Departures) -> Sketch {
        let mut sketch = [u16::MAX; 2 * CELLS];
        for (sample, time) in sketch.iter_mut().zip(departures.times(self.starts())) {
            *sample = (time * self.units_per_s) as u16;
        }
        sketch
    }

    /// No earlier than the function anywhere in each cell; `u16::MAX` for too late to tell.
    pub fn ceiling(self, departures: &Departures) -> Sketch {
        let mut sketch = [0; 2 * CELLS];
        sketch[..=self.of(self.capacity) as usize].fill(u16::MAX);
        let ends = self
            .starts()
            .map(|start| (start + (1 << self.bits) - 1).min(self.capacity));
        for (sample, time) in sketch.iter_mut().zip(departures.times(ends)) {
            *sample = (time * self.units_per_s + 1.0) as u16;
        }
        sketch
    }

    /// False only if a leg from a `floor`, and then `delay`, is nowhere earlier than a `ceiling`.
    #[inline]
    pub fn may_improve(self, [floor, ceiling]: [&Sketch; 2], leg: Leg, delay: f64) -> bool {
        let (profile, units) = (
            leg.profile,
            ((leg.seconds + delay) * self.units_per_s) as u16,
        );
        // Arrivals up to cell `first` all start with what the leg needs. Later ones rise in step.
        let need = self.of(profile.need);
        let first = (need - self.of(profile.net)).min(self.of(self.capacity - profile.full));
        let pairs =
            (floor[need as usize..][..CELLS].iter()).zip(&ceiling[first as usize..][..CELLS]);
        let gain = |(&here, &there): (&u16, &u16)| there.saturating_sub(here.saturating_add(units));
        let untold = ceiling[self.of(self.capacity - profile.full) as usize] == u16::MAX;
        untold | (pairs.map(gain).fold(0, |any, gain| any | gain) > 0)
    }
}
