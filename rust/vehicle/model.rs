//! The built-in energy models, which docs/vehicles.md describes. Inside them, energy is in joules
//! and force in newtons.

use crate::floats::greater;
use crate::roads::motion::{KMH_PER_MPS, SURGE_MPS2};

pub(crate) const GRAVITY: f64 = 9.81;
pub(crate) const JOULES_PER_KWH: f64 = 3.6e6;

/// A typical electric car, for what a model does not know.
pub(crate) const TYPICAL: Drivetrain = Drivetrain {
    drive: 0.9,
    regen: 0.81,
};
pub(crate) const TYPICAL_ROLLING: f64 = 0.01;

/// Assumed: the mean speed at which half of the stop and go of slow traffic is left.
const TOWN_KMH: f64 = 60.0;

/// A straight piece of road, and the speed on it.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// Along the road.
    pub length_m: f64,
    /// Negative downhill.
    pub rise_m: f64,
    /// A mean.
    pub kmh: f64,
}

/// What a segment meets. Each factor is 1 on a mild, dry and calm day.
#[derive(Clone, Copy, Debug)]
pub struct Weather {
    /// The factor on the tyres' and the gears' resistance.
    pub rolling: f64,
    /// The factor on the air's density.
    pub air_density: f64,
    /// The factor on the most power that braking returns.
    pub recuperation: f64,
    /// What the cabin's climate and the other consumers draw.
    pub auxiliary_kw: f64,
    /// The wind along the segment.
    pub headwind_kmh: f64,
    /// The wind across it.
    pub crosswind_kmh: f64,
    /// The share of the usual stop and go that is not priced where it happens.
    pub traffic: f64,
}

impl Weather {
    /// The square of the speed that counts for drag. No wind ever pushes, so no cycle gains from it.
    #[inline(always)]
    fn squared_airspeed(&self, kmh: f64) -> f64 {
        let (along, across) = (greater(kmh + self.headwind_kmh, 0.0), self.crosswind_kmh);
        let whole = match across {
            0.0 => along,
            _ => (along * along + across * across).sqrt(),
        };
        self.air_density * along * whole
    }
}

/// The shares of the battery's energy that reach the wheels, and of braking that reach the battery.
#[derive(Clone, Copy, Debug)]
pub struct Drivetrain {
    /// To the wheels.
    pub drive: f64,
    /// To the battery.
    pub regen: f64,
}

impl Drivetrain {
    #[inline(always)]
    fn battery_joules(self, wheel_joules: f64) -> f64 {
        (wheel_joules / self.drive).max(wheel_joules * self.regen)
    }
}

/// A car's road load, with its payload. Without traffic, a base load and a limit on recuperation,
/// this is plain physics at a steady speed.
#[derive(Clone, Copy, Debug)]
pub struct RoadLoad {
    /// With the payload.
    pub mass_kg: f64,
    /// The force on the level is `f[0] + f[1]·v + f[2]·v²`, in km/h. The last term is the air's.
    pub newtons: [f64; 3],
    /// Its efficiencies.
    pub drivetrain: Drivetrain,
    /// The most that braking returns to a warm battery; it may be infinite.
    pub regen_kw: f64,
    /// What the car draws whenever it is on.
    pub base_kw: f64,
    /// The hardest speeding up and braking in slow traffic.
    pub town_mps2: f64,
}

impl RoadLoad {
    #[inline(always)]
    pub(crate) fn rolling_n(&self, kmh: f64, weather: &Weather) -> f64 {
        greater(self.newtons[0] + self.newtons[1] * kmh, 0.0) * weather.rolling
    }

    #[inline(always)]
    pub(crate) fn drag_n(&self, kmh: f64, weather: &Weather) -> f64 {
        self.newtons[2] * weather.squared_airspeed(kmh)
    }

    #[inline(always)]
    fn joules(&self, segment: Segment, seconds: f64, weather: &Weather) -> f64 {
        let (Drivetrain { drive, regen }, kmh) = (self.drivetrain, segment.kmh);
        let force = self.rolling_n(kmh, weather) + self.drag_n(kmh, weather);
        let work = force * segment.length_m + self.mass_kg * GRAVITY * segment.rise_m;
        let swing = match weather.traffic {
            0.0 => 0.0,
            share => self.mass_kg * swing_mps2(self.town_mps2 * share, kmh) * segment.length_m,
        };
        let mut joules = (1.0 / drive - regen) * positive_part(work, swing) + regen * work;
        // The brakes take what the battery cannot.
        let most = 1000.0 * self.regen_kw * weather.recuperation * seconds;
        if regen * (swing - work) > most {
            joules += regen * positive_part(-work - most / regen, swing);
        }
        joules + 1000.0 * self.base_kw * seconds
    }
}

/// Traffic spreads the force evenly around its mean, the more the slower the road is.
#[inline(always)]
pub(crate) fn swing_mps2(town_mps2: f64, kmh: f64) -> f64 {
    town_mps2 * TOWN_KMH.powi(4) / (TOWN_KMH.powi(4) + kmh.powi(4))
}

/// The mean of max(x, 0), for x spread evenly over mean ± swing. It is never below `mean`.
#[inline(always)]
pub(crate) fn positive_part(mean: f64, swing: f64) -> f64 {
    let overlap = greater(swing - mean.abs(), 0.0);
    greater(mean, 0.0)
        + if swing > 0.0 {
            overlap * overlap / (4.0 * swing)
        } else {
            0.0
        }
}

/// The paper's model, with the payload counted in: quadratic in slope for each driving pattern.
#[derive(Clone, Debug)]
pub struct Patterns {
    /// The speed of each pattern, rising.
    pub speeds_kmh: Vec<f64>,
    /// For each pattern, the coefficients of 1, the slope and its square.
    pub newtons: Vec<[f64; 3]>,
    /// Beyond this slope, up or down, the parabola gives way to its tangent.
    pub max_slope: f64,
    /// No segment costs less than to lift this weight, and to roll it.
    pub weight_n: f64,
    /// The share of the weight that rolling takes.
    pub rolling_resistance: f64,
}

impl Patterns {
    /// The tangent also takes over at the parabola's lowest point, if that comes first: past it,
    /// a steeper descent would cost more.
    pub(crate) fn steepest_descent(&self, [_, linear, square]: [f64; 3]) -> f64 {
        let lowest = if square > 0.0 {
            -linear / (2.0 * square)
        } else {
            -1.0
        };
        lowest.clamp(-self.max_slope, 0.0)
    }

    #[inline(never)]
    fn joules(
        &self,
        Segment {
            length_m,
            rise_m,
            kmh,
        }: Segment,
    ) -> f64 {
        let slower = self.speeds_kmh.windows(2);
        let pattern = slower
            .filter(|pair| (pair[0] + pair[1]) / 2.0 <= kmh)
            .count();
        let newtons @ [level, linear, square] = self.newtons[pattern];
        let slope = if length_m > 0.0 {
            rise_m / length_m
        } else {
            rise_m.signum()
        };
        let slope = slope.clamp(self.steepest_descent(newtons), self.max_slope);
        // Where the slope is not clipped, the last term is square·slope²·length.
        let joules =
            level * length_m + linear * rise_m + square * slope * (2.0 * rise_m - slope * length_m);
        joules.max(self.weight_n * (rise_m + self.rolling_resistance * length_m))
    }
}

/// Consumption on the level by speed, plus a price for each metre up and down.
#[derive(Clone, Debug)]
pub struct Consumption {
    /// Rising. Consumption is linear between them, and constant outside.
    pub speeds_kmh: Vec<f64>,
    /// At each of those speeds.
    pub joules_per_m: Vec<f64>,
    /// What a metre of ascent costs on top.
    pub up_joules_per_m: f64,
    /// What a metre of descent returns.
    pub down_joules_per_m: f64,
}

impl Consumption {
    #[inline(never)]
    fn joules(
        &self,
        Segment {
            length_m,
            rise_m,
            kmh,
        }: Segment,
    ) -> f64 {
        let (speeds, prices) = (&self.speeds_kmh, &self.joules_per_m);
        let level = match speeds.partition_point(|&own| own <= kmh) {
            0 => prices[0],
            next if next == speeds.len() => prices[next - 1],
            next => {
                let share = (kmh - speeds[next - 1]) / (speeds[next] - speeds[next - 1]);
                prices[next - 1] + share * (prices[next] - prices[next - 1])
            }
        };
        level * length_m + (self.up_joules_per_m * rise_m).max(self.down_joules_per_m * rise_m)
    }
}

/// A rule for the battery energy of segments.
#[derive(Clone, Debug)]
pub enum Model {
    /// The only one that tells rolling from drag, and so reads the weather.
    RoadLoad(RoadLoad),
    /// The paper's.
    Patterns(Patterns),
    /// A table.
    Consumption(Consumption),
    /// The user's own, whose energies the caller adds.
    Function,
}

/// A model, and what is added for what it does not know.
#[derive(Clone, Debug)]
pub struct Vehicle {
    /// The model.
    pub model: Model,
    /// A payload that the model does not count.
    pub extra_payload_kg: f64,
    /// The mass on tyres whose resistance in the cold and the wet the model does not count.
    pub extra_rolling_kg: f64,
}

impl Vehicle {
    /// The battery energy of a segment.
    #[inline(always)]
    pub fn kwh(&self, segment: Segment, weather: &Weather) -> f64 {
        let Segment {
            length_m,
            rise_m,
            kmh,
        } = segment;
        let seconds = length_m / kmh * KMH_PER_MPS;
        let mut joules = match &self.model {
            Model::RoadLoad(model) => model.joules(segment, seconds, weather),
            Model::Patterns(model) => model.joules(segment),
            Model::Consumption(model) => model.joules(segment),
            Model::Function => 0.0,
        };
        if self.extra_payload_kg != 0.0 {
            let work = self.extra_payload_kg * GRAVITY * (TYPICAL_ROLLING * length_m + rise_m);
            joules += TYPICAL.battery_joules(work);
        }
        if self.extra_rolling_kg != 0.0 {
            let weight_n = self.extra_rolling_kg * GRAVITY;
            joules +=
                weight_n * TYPICAL_ROLLING * (weather.rolling - 1.0) / TYPICAL.drive * length_m;
        }
        if weather.auxiliary_kw != 0.0 {
            joules += 1000.0 * weather.auxiliary_kw * seconds;
        }
        joules * (1.0 / JOULES_PER_KWH)
    }

    /// What the car draws while it waits.
    pub(crate) fn idle_kw(&self, weather: &Weather) -> f64 {
        match &self.model {
            Model::RoadLoad(model) => model.base_kw + weather.auxiliary_kw,
            _ => weather.auxiliary_kw,
        }
    }

    /// What is lost, on average, for each metre of speeding up or braking on a slope.
    ///
    /// To a car, speeding up is a climb and braking a descent, so its own model tells what it fails
    /// to get back. The paper's model has stops in its patterns already.
    #[inline(always)]
    pub(crate) fn surge_kwh_per_m(
        &self,
        slope: f64,
        kmh: f64,
        calm: &Weather,
        own: &mut impl FnMut(Segment) -> f64,
    ) -> f64 {
        if matches!(self.model, Model::Patterns(_)) {
            return 0.0;
        }
        let metre = |rise_m| Segment {
            length_m: 1.0,
            rise_m,
            kmh,
        };
        let (up, down) = (
            metre(slope + SURGE_MPS2 / GRAVITY),
            metre(slope - SURGE_MPS2 / GRAVITY),
        );
        let (up, down) = (
            own(up) + self.kwh(up, calm),
            own(down) + self.kwh(down, calm),
        );
        let steady = own(metre(slope)) + self.kwh(metre(slope), calm);
        greater((up + down) / 2.0 - steady, 0.0)
    }
}
