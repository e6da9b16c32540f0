//! The terms of a plan, and the time that charging takes.

use super::departures::Rates;
use super::stations::Stations;
use crate::Energy;
use crate::energy::MWH_PER_KWH;

/// The terms of charging.
#[derive(Clone, Copy, Debug)]
pub struct Charging<'a> {
    /// The stations, prepared for the trip's router and clock.
    pub stations: &'a Stations,
    /// The power of each.
    pub power_kw: &'a [f64],
    /// From which charge on the car takes at most each power. The charges rise.
    pub curve: &'a [(Energy, f64)],
    /// What each stop takes besides the charging.
    pub overhead_s: f64,
    /// The least charge at the destination.
    pub arrival: Energy,
    /// The charge to keep wherever that is possible.
    pub buffer: Energy,
    /// By which share the plan may take longer than the best.
    pub tolerance: f64,
}

impl Charging<'_> {
    pub(super) fn rates(&self, power_kw: f64) -> Rates {
        let rate = |kw: f64| 3600.0 / MWH_PER_KWH / kw.min(power_kw);
        let steps = self.curve.iter().map(|&(from, kw)| (from.max(0), rate(kw)));
        let mut rates: Rates = [(0, rate(f64::INFINITY))]
            .into_iter()
            .chain(steps)
            .collect();
        rates.dedup_by(|later, earlier| later.1 == earlier.1);
        rates
    }

    /// The mWh in each step of the curve between two charges, with the seconds for each.
    fn steps(&self, power_kw: f64, [from, to]: [Energy; 2]) -> Vec<(f64, f64)> {
        let rates = self.rates(power_kw);
        let limits = rates.iter().skip(1).map(|&(limit, _)| limit).chain([to]);
        let step = |(&(start, rate), limit): (&(Energy, f64), Energy)| {
            (f64::from((limit.min(to) - start.max(from)).max(0)), rate)
        };
        rates.iter().zip(limits).map(step).collect()
    }

    /// The time of a stop that charges from one level to another.
    pub(super) fn seconds(&self, station: usize, charges: [Energy; 2]) -> f64 {
        let steps = self.steps(self.power_kw[station], charges).into_iter();
        self.overhead_s + steps.map(|(mwh, rate)| mwh * rate).sum::<f64>()
    }

    /// The fewest seconds that any stop within these charges takes for a mWh, overhead included.
    pub(super) fn best_rate(&self, power_kw: f64, charges: [Energy; 2]) -> f64 {
        let (steps, mut best) = (self.steps(power_kw, charges), f64::INFINITY);
        for first in 0..steps.len() {
            let (mut seconds, mut amount) = (self.overhead_s, 0.0);
            for &(mwh, rate) in &steps[first..] {
                (seconds, amount) = (seconds + mwh * rate, amount + mwh);
                best = best.min(seconds / amount);
            }
        }
        if best.is_finite() { best } else { 0.0 }
    }

    /// The least by which a stop takes longer than its charge would at `best_rate`.
    pub(super) fn waste(&self, power_kw: f64, charges: [Energy; 2], best_rate: f64) -> f64 {
        let (mut run, mut least) = (0.0f64, 0.0f64);
        for (mwh, rate) in self.steps(power_kw, charges) {
            run = run.min(0.0) + mwh * (rate - best_rate);
            least = least.min(run);
        }
        (self.overhead_s + least).max(0.0)
    }
}

/// What no plan can beat: it drives, and buys each mWh at the best rate there is.
pub(super) struct Prices {
    pub rate: f64,
    /// For each station: see [`Charging::waste`].
    waste: Vec<f64>,
}

impl Prices {
    /// For plans that stay within `charges`.
    pub fn new(charging: &Charging, charges: [Energy; 2]) -> Self {
        let most_kw = charging.power_kw.iter().copied().reduce(f64::max);
        let rate = most_kw.map_or(0.0, |kw| charging.best_rate(kw, charges));
        let mut known = rustc_hash::FxHashMap::default();
        let waste = |&kw: &f64| {
            *known
                .entry(kw.to_bits())
                .or_insert_with(|| charging.waste(kw, charges, rate))
        };
        Self {
            rate,
            waste: charging.power_kw.iter().map(waste).collect(),
        }
    }

    /// More than rounding can add to any blend.
    pub fn noise_s(&self) -> f64 {
        1e-3 + 16.0 * self.rate
    }

    /// Nothing for one of the trip's own places.
    #[inline]
    pub fn waste(&self, waypoint: u32) -> f64 {
        self.waste.get(waypoint as usize).copied().unwrap_or(0.0)
    }
}
