//! Whole milliwatt-hours, and the rounding between them and kilowatt-hours.
//!
//! Costs round up and charges round down. So rounding never lets a cycle gain energy, and never
//! promises a trip that the unrounded numbers forbid.

use crate::Result;
use crate::error::require;

/// An energy in whole milliwatt-hours, at most a battery's capacity in size.
pub type Energy = i32;

/// The largest battery, 1,000 kWh. The sum of two energies of this size still fits an [`Energy`].
pub const MAX_CAPACITY: Energy = 1_000_000_000;

pub(crate) const MWH_PER_KWH: f64 = 1e6;

/// A value this close to a whole mWh is that whole number: 0.1 kWh is not 100,001 mWh.
pub(crate) const FLOAT_NOISE_MWH: f64 = 1e-6;

/// Converts milliwatt-hours to kilowatt-hours.
pub fn to_kwh(energy: Energy) -> f64 {
    f64::from(energy) / MWH_PER_KWH
}

pub(crate) fn round_up(kwh: f64) -> i64 {
    ceil(kwh * MWH_PER_KWH - FLOAT_NOISE_MWH)
}

pub(crate) fn round_down(kwh: f64) -> i64 {
    floor(kwh * MWH_PER_KWH + FLOAT_NOISE_MWH)
}

/// `value.floor() as i64`, which on plain x86-64 would call a function.
#[inline]
pub(crate) fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_sub(i64::from(whole as f64 > value))
}

#[inline]
fn ceil(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_add(i64::from((whole as f64) < value))
}

/// A battery. The searches see only the part above the reserve: their charge 0 is the reserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Battery {
    usable: Energy,
    reserve: Energy,
}

impl Battery {
    /// A battery whose charge must stay between `reserve_kwh` and `capacity_kwh`.
    pub fn new(capacity_kwh: f64, reserve_kwh: f64) -> Result<Self> {
        let most = to_kwh(MAX_CAPACITY);
        require!(
            capacity_kwh > 0.0 && capacity_kwh <= most,
            "capacity_kwh is {capacity_kwh}; it must be above 0 and at most {most}"
        );
        require!(
            (0.0..capacity_kwh).contains(&reserve_kwh),
            "reserve_kwh is {reserve_kwh}; it must be at least 0 and below the capacity"
        );
        // The reserve rounds like a charge, so that a charge equal to it is valid.
        let reserve = round_down(reserve_kwh) as Energy;
        let usable = round_down(capacity_kwh) as Energy - reserve;
        Ok(Self { usable, reserve })
    }

    /// The usable capacity and the reserve, from which [`Self::from_parts`] makes it again.
    pub fn parts(self) -> [Energy; 2] {
        [self.usable, self.reserve]
    }

    /// The battery of these [`Self::parts`].
    pub fn from_parts([usable, reserve]: [Energy; 2]) -> Self {
        Self { usable, reserve }
    }

    /// The capacity that the searches work with.
    pub fn usable(self) -> Energy {
        self.usable
    }

    /// The searches' charge for a reading in kWh; negative if that is below the reserve.
    pub fn charge(self, kwh: f64) -> Result<Energy> {
        require!(
            kwh >= 0.0,
            "charge_kwh is {kwh}; it must be a number of at least 0"
        );
        let charge = round_down(kwh) - i64::from(self.reserve);
        require!(
            charge <= i64::from(self.usable),
            "the charge of {kwh} kWh is above the battery's capacity of {} kWh",
            self.reading_kwh(self.usable)
        );
        Ok(charge as Energy)
    }

    /// The least of the searches' charges whose reading is `kwh` or more, but at most a full one.
    pub fn at_least(self, kwh: f64) -> Energy {
        let charge = round_up(kwh).saturating_sub(self.reserve.into());
        charge.clamp(0, self.usable.into()) as Energy
    }

    /// The reading in kWh for one of the searches' charges.
    pub fn reading_kwh(self, charge: Energy) -> f64 {
        to_kwh(charge + self.reserve)
    }
}
