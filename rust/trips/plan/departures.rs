//! For one waypoint or hub: the earliest time at which the car can leave it with at least each charge.
//!
//! Power is a step function of the charge, so this is piecewise linear. It need be neither convex
//! nor continuous, and nothing here assumes so.

use super::cost::Cost;
use crate::Energy;

/// Times closer than this many seconds are equal.
pub(super) const NOISE_S: f64 = 1e-7;

/// From which charge on each number of seconds for a mWh holds. The first starts at 0.
pub(super) type Rates = Vec<(Energy, f64)>;

/// How the car got its charge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Source {
    /// The vertex before, and the position of the edge among that vertex's.
    pub vertex: u32,
    pub edge: u32,
    /// The charge from which it charged here; `None` if it brought all with it.
    pub charged_from: Option<Energy>,
}

impl Source {
    pub fn new(vertex: u32, edge: u32) -> Self {
        Self {
            vertex,
            edge,
            charged_from: None,
        }
    }
}

/// The time `base + rate × charge`, for the charges after the ramp before up to `last`.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    last: Energy,
    base: f64,
    rate: f64,
    source: Source,
}

impl Ramp {
    fn at(&self, charge: Energy) -> f64 {
        self.base + self.rate * f64::from(charge)
    }

    /// The least time over a range of charges, if each mWh counts as `rate` seconds gained.
    fn credited(&self, [first, last]: [Energy; 2], rate: f64) -> f64 {
        let best = if self.rate > rate { first } else { last };
        self.at(best) - rate * f64::from(best)
    }

    /// Charging on from one of its points.
    fn charging(&self, from: Energy, rate: f64) -> Self {
        let charged_from = self.source.charged_from.or(Some(from));
        Self {
            base: self.at(from) - rate * f64::from(from),
            rate,
            source: Source {
                charged_from,
                ..self.source
            },
            ..*self
        }
    }
}

/// A time for each charge from 0 up to some limit. It is empty while the vertex is not reached.
#[derive(Clone, Debug, Default)]
pub(super) struct Departures(Vec<Ramp>);

impl Departures {
    /// At time 0, with up to `charge`.
    pub fn start(charge: Energy, source: Source) -> Self {
        Self(vec![Ramp {
            last: charge,
            base: 0.0,
            rate: 0.0,
            source,
        }])
    }

    /// The time for one charge, and how it comes about.
    pub fn at(&self, charge: Energy) -> Option<(f64, Source)> {
        let ramp = self.0.iter().find(|ramp| ramp.last >= charge)?;
        Some((ramp.at(charge), ramp.source))
    }

    /// The most charge that is there as early as `charge` is.
    pub fn most_as_early(&self, charge: Energy) -> Energy {
        let time = self.at(charge).map_or(0.0, |(time, _)| time + NOISE_S);
        let as_early = self.0.iter().filter(|ramp| ramp.at(ramp.last) <= time);
        as_early.map(|ramp| ramp.last).fold(charge, Energy::max)
    }

    /// The least time with `least` or more, if each mWh counts as `rate` seconds gained.
    pub fn credited(&self, least: Energy, rate: f64) -> f64 {
        let (mut first, mut earliest) = (least, f64::INFINITY);
        for ramp in self.0.iter().filter(|ramp| ramp.last >= least) {
            earliest = earliest.min(ramp.credited([first, ramp.last], rate));
            first = ramp.last + 1;
        }
        earliest
    }

    /// Becomes the times at the end of `leg`, `delay` seconds after arriving from `before`.
    pub fn drive(
        &mut self,
        before: &Self,
        (leg, delay): (Cost, f64),
        source: Source,
        capacity: Energy,
    ) {
        let (profile, seconds) = (leg.profile, leg.seconds() + delay);
        self.0.clear();
        let most = capacity - profile.full;
        for ramp in before.0.iter().filter(|ramp| ramp.last >= profile.need) {
            if self.0.is_empty() {
                // To arrive with less takes no less than the leg needs.
                let (last, base) = (
                    most.min(profile.need - profile.net),
                    ramp.at(profile.need) + seconds,
                );
                self.0.push(Ramp {
                    last,
                    base,
                    rate: 0.0,
                    source,
                });
            }
            let (last, base) = (
                most.min(ramp.last - profile.net),
                ramp.at(profile.net) + seconds,
            );
            self.push(Ramp {
                last,
                base,
                rate: ramp.rate,
                source,
            });
        }
    }

    /// Becomes the part of `whole` within a range of charges. Less takes as long as the least of those.
    pub fn cut(&mut self, whole: &Self, [first, last]: [Energy; 2]) {
        self.0.clear();
        for ramp in whole.0.iter().filter(|ramp| ramp.last >= first) {
            if self.0.is_empty() {
                self.0.push(Ramp {
                    last: first,
                    base: ramp.at(first),
                    rate: 0.0,
                    ..*ramp
                });
            }
            self.push(Ramp {
                last: ramp.last.min(last),
                ..*ramp
            });
        }
    }

    /// Drops the highest charges, as far as their [credited](Self::credited) times are above `most`.
    pub fn trim(&mut self, (rate, most): (f64, f64)) {
        while let Some(mut ramp) = self.0.pop() {
            let first = self.0.last().map_or(0, |before| before.last + 1);
            if ramp.credited([first, ramp.last], rate) <= most {
                if ramp.rate > rate {
                    ramp.last = ramp
                        .last
                        .min(((most - ramp.base) / (ramp.rate - rate) + 1.0) as Energy)
                        .max(first);
                }
                return self.0.push(ramp);
            }
        }
    }

    /// The most charge; negative if there is none.
    pub fn most(&self) -> Energy {
        self.0.last().map_or(-1, |ramp| ramp.last)
    }

    /// Takes over the arrivals that are earlier, and charges on from them if there are `rates`.
    ///
    /// Returns the least [credited](Self::credited) time among those, and the range of charges that
    /// changed. If that time is above `most`, or there are none, nothing changes.
    pub fn improve(
        &mut self,
        arrivals: &Self,
        (rate, most): (f64, f64),
        rates: &Rates,
        capacity: Energy,
    ) -> Option<(f64, [Energy; 2])> {
        let (mut credited, mut range) = (f64::INFINITY, [Energy::MAX, 0]);
        for (first, last, own, other) in overlay(self, arrivals) {
            let Some(other) = other else { break };
            let beats = |at| own.is_none_or(|own| other.at(at) < own.at(at) - NOISE_S);
            if beats(first) || beats(last) {
                credited = credited.min(other.credited([first, last], rate));
                range = [range[0].min(first), last];
            }
        }
        if credited > most || credited == f64::INFINITY {
            return None;
        }
        let mut lower = Self::default();
        for (first, last, own, other) in overlay(self, arrivals) {
            let either = *own.or(other).expect("one of them is this long");
            lower.push_lower([first, last], either, other.copied().unwrap_or(either));
        }
        *self = if rates.is_empty() {
            lower
        } else {
            lower.charged(rates, capacity)
        };
        Some((
            credited,
            [range[0], if rates.is_empty() { range[1] } else { capacity }],
        ))
    }

    /// The same, where the car may also charge from any point on.
    fn charged(&self, rates: &Rates, capacity: Energy) -> Self {
        let mut result = Self(vec![Ramp {
            last: 0,
            ..self.0[0]
        }]);
        let mut ramps = self.0.iter().peekable();
        let limits = rates
            .iter()
            .skip(1)
            .map(|&(from, _)| from)
            .chain([capacity]);
        let mut first = 1;
        for (&(_, rate), limit) in rates.iter().zip(limits) {
            while first <= limit {
                while ramps.next_if(|ramp| ramp.last < first).is_some() {}
                let before = result.0.last().expect("it starts with a ramp");
                let mut charging = before.charging(first - 1, rate);
                let ramp = ramps.peek().map_or(
                    Ramp {
                        last: limit,
                        ..charging
                    },
                    |&&ramp| ramp,
                );
                if ramp.at(first) < charging.at(first) + NOISE_S {
                    charging = ramp.charging(first, rate);
                }
                let last = ramp.last.min(limit);
                result.push_lower([first, last], ramp, charging);
                first = last + 1;
            }
        }
        result
    }

    /// Appends the lower of two lines over a range of charges; `own` where they are equal.
    fn push_lower(&mut self, [first, last]: [Energy; 2], own: Ramp, other: Ramp) {
        let lead = |charge| own.at(charge) - other.at(charge);
        let [start, end] = [first, last].map(|at| if lead(at) > NOISE_S { other } else { own });
        if (lead(first) > NOISE_S) != (lead(last) > NOISE_S) {
            let share = (lead(first) - NOISE_S) / (lead(first) - lead(last));
            let crossing = first + (share * f64::from(last - first)) as Energy;
            self.push(Ramp {
                last: crossing.clamp(first, last - 1),
                ..start
            });
        }
        self.push(Ramp { last, ..end });
    }

    fn push(&mut self, ramp: Ramp) {
        match self.0.last_mut() {
            Some(before) if before.last >= ramp.last => {}
            Some(before)
                if (before.source, before.rate) == (ramp.source, ramp.rate)
                    && (before.base - ramp.base).abs() < NOISE_S =>
            {
                before.last = ramp.last;
            }
            _ => self.0.push(ramp),
        }
    }
}

/// The ranges of charges on which neither function changes its ramp, with those ramps.
fn overlay<'a>(
    a: &'a Departures,
    b: &'a Departures,
) -> impl Iterator<Item = (Energy, Energy, Option<&'a Ramp>, Option<&'a Ramp>)> {
    let (mut rests, mut next) = ([&a.0[..], &b.0[..]], 0);
    std::iter::from_fn(move || {
        let [a, b] = rests.map(<[Ramp]>::first);
        let last = a.into_iter().chain(b).map(|ramp| ramp.last).min()?;
        rests = rests.map(|rest| match rest {
            [ramp, later @ ..] if ramp.last == last => later,
            _ => rest,
        });
        Some((std::mem::replace(&mut next, last + 1), last, a, b))
    })
}
