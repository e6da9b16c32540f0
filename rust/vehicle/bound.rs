//! A lower bound on what a vehicle pays for any road, from figures that no vehicle changes.
//!
//! An edge costs at least a price for its rise, plus weights times its length and its *reference
//! cost*. The network saves the least of those two between any nodes, so the weights are all that
//! a new vehicle needs.
//!
//! The reference cost is what a kilogram of a light, sleek car loses on the road: its resistance,
//! and what it would fail to recuperate on descents, in traffic and at stops. With `pos` for
//! [`positive_part`], which is convex, rises with both its arguments and is never below the first,
//! a [`RoadLoad`] pays for the work `w` at least
//!
//! ```text
//! regen·w + loss·pos(w) ≥ regen·w + loss·((1 − θ)·w + θ·(pos(w₀) − max(w₀ − w, 0)))
//! ```
//!
//! for any share θ, where `loss` is 1/drive − regen and `w₀` is the reference car's work. All of
//! that but θ times the reference cost is the rise, and a force that depends on the speed alone.

use super::model::{
    Drivetrain, GRAVITY, Model, Patterns, RoadLoad, TYPICAL, TYPICAL_ROLLING, Weather,
    positive_part, swing_mps2,
};
use super::pricing::{Pricing, traffic};
use crate::roads::motion::{KMH_PER_MPS, Motion, SURGE_MPS2};
use crate::{ArcId, OpenRoads};

/// The reference car's stop and go. A car with less gets no weight on the reference cost.
const REFERENCE_TOWN_MPS2: f64 = 1.9;

/// The reference cost counts its resistance so many more times, as regen ÷ loss does in most cars.
const REGEN_PER_LOSS: f64 = 2.2;

/// A typical reference cost, in J/kg for each metre. It only helps to choose θ.
const TYPICAL_REFERENCE: f64 = 0.5;

/// Speeds are checked in steps of this.
const STEP_KMH: f64 = 1.0;

/// The reference car's resistance in N/kg.
fn least_resistance(kmh: f64) -> f64 {
    0.06 + 1.1e-5 * kmh * kmh
}

/// A resistance in N/kg that hardly any car exceeds. It helps to brake, and so lessens a stop's loss.
fn most_resistance(kmh: f64) -> f64 {
    0.2 + 4e-5 * kmh * kmh
}

/// The reference cost of speeding up and braking, in J/kg.
pub(crate) fn reference_surge(motion: Motion, slope: f64) -> f64 {
    // A turn's price lies between those of two whole speeds.
    let helping = GRAVITY * slope.abs() + most_resistance(motion.kmh + 1.0);
    motion.surge_m * (SURGE_MPS2 - helping).max(0.0) / 2.0
}

/// The reference cost of a road's arc, in J/kg.
pub(crate) fn reference_cost(roads: &OpenRoads, arc: ArcId) -> f64 {
    let (layout, driving) = (&roads.layout, roads.driving(arc));
    let heights_m = layout.along(&layout.elevation_m, arc);
    let town_mps2 = REFERENCE_TOWN_MPS2 * traffic(layout, arc);
    let of_segment = |(number, &length_m): (usize, &f64)| {
        let (motion, rise_m) = (driving.segment(number), heights_m.change(number));
        let (resistance, lift) = (least_resistance(motion.kmh) * length_m, GRAVITY * rise_m);
        let swing = swing_mps2(town_mps2, motion.kmh) * length_m;
        positive_part(resistance + lift, swing) - lift
            + REGEN_PER_LOSS * resistance
            + reference_surge(motion, rise_m / length_m)
    };
    driving.lengths_m.iter().enumerate().map(of_segment).sum()
}

/// No edge costs less than these three prices say.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EnergyBound {
    /// Joules for each metre of rise.
    pub climb_n: f64,
    /// Joules for each metre of road, ferries aside.
    pub distance_n: f64,
    /// The factor on the reference cost.
    pub reference_kg: f64,
}

impl EnergyBound {
    /// For roads on which nobody is faster than `top_kmh`. The reference cost holds only
    /// `at_usual_speeds`. `None` for the user's own function.
    pub fn new(pricing: &Pricing, top_kmh: f64, at_usual_speeds: bool) -> Option<Self> {
        let (vehicle, weather) = (&pricing.vehicle, &pricing.day.weather);
        let mut bound = match &vehicle.model {
            Model::RoadLoad(model) => {
                let may_refer = at_usual_speeds && is_like_the_reference(model, pricing, top_kmh);
                let shares = [0.0, 0.5, 0.75, 1.0].into_iter();
                let bounds = (shares.take(if may_refer { 4 } else { 1 }))
                    .map(|share| Self::of_road_load(model, pricing, top_kmh, share));
                let worth =
                    |bound: &Self| bound.distance_n + bound.reference_kg * TYPICAL_REFERENCE;
                let valid = bounds.filter(|bound| bound.distance_n >= 0.0);
                return valid.max_by(|a, b| worth(a).total_cmp(&worth(b)));
            }
            Model::Patterns(model) => Self::of_patterns(model),
            Model::Consumption(model) => Self {
                climb_n: model.up_joules_per_m,
                distance_n: model.joules_per_m.iter().copied().fold(f64::MAX, f64::min),
                reference_kg: 0.0,
            },
            Model::Function => return None,
        };
        let payload_n = vehicle.extra_payload_kg * GRAVITY / TYPICAL.drive;
        bound.climb_n += payload_n;
        bound.distance_n += payload_n * TYPICAL_ROLLING + drawing_n(weather.auxiliary_kw, top_kmh);
        Some(bound)
    }

    /// With `share` as θ.
    fn of_road_load(model: &RoadLoad, pricing: &Pricing, top_kmh: f64, share: f64) -> Self {
        let (Drivetrain { drive, regen }, day) = (model.drivetrain, &pricing.day);
        let (loss, mut tailwind) = (1.0 / drive - regen, day.weather);
        if day.wind_has_direction {
            tailwind.headwind_kmh = -tailwind.headwind_kmh.hypot(tailwind.crosswind_kmh);
            tailwind.crosswind_kmh = 0.0;
        }
        let rest_n = |[slow, fast]: [f64; 2]| {
            let rolling = model
                .rolling_n(slow, &tailwind)
                .min(model.rolling_n(fast, &tailwind));
            let own = rolling + model.drag_n(slow, &tailwind);
            let reference = model.mass_kg * least_resistance(fast);
            (regen + (1.0 - share) * loss) * own
                - share * loss * (REGEN_PER_LOSS * reference + (reference - own).max(0.0))
                + drawing_n(pricing.vehicle.idle_kw(&tailwind), fast)
        };
        Self {
            climb_n: model.mass_kg * GRAVITY / drive,
            distance_n: speed_steps(top_kmh).map(rest_n).fold(f64::MAX, f64::min),
            reference_kg: share * loss * model.mass_kg,
        }
    }

    /// By a tangent that all the parabolas share in slope, or else by the model's floor.
    fn of_patterns(model: &Patterns) -> Self {
        let linear = model.newtons.iter().map(|newtons| newtons[1]);
        let climb_n = linear.sum::<f64>() / model.newtons.len() as f64;
        let above_tangent = |newtons @ [level, linear, square]: [f64; 3]| {
            let slope = (climb_n - linear) / (2.0 * square);
            let touches = (model.steepest_descent(newtons)..=model.max_slope).contains(&slope);
            if square > 0.0 && touches {
                level - square * slope * slope
            } else {
                0.0
            }
        };
        let by_tangent = model
            .newtons
            .iter()
            .copied()
            .map(above_tangent)
            .fold(f64::MAX, f64::min);
        let by_floor = model.weight_n * model.rolling_resistance;
        Self {
            climb_n: if by_tangent > by_floor {
                climb_n
            } else {
                model.weight_n
            },
            distance_n: by_tangent.max(by_floor),
            reference_kg: 0.0,
        }
    }
}

/// Whether traffic and stops cost it at least what they cost the reference car.
fn is_like_the_reference(model: &RoadLoad, pricing: &Pricing, top_kmh: f64) -> bool {
    let calm: Weather = pricing.day.calm();
    let is_sleek = |[slow, fast]: [f64; 2]| {
        let rolling = model
            .rolling_n(slow, &calm)
            .max(model.rolling_n(fast, &calm));
        rolling + model.drag_n(fast, &calm) <= model.mass_kg * most_resistance(slow)
    };
    model.town_mps2 >= REFERENCE_TOWN_MPS2 && speed_steps(top_kmh + 1.0).all(is_sleek)
}

/// The ends of steps that cover all speeds up to `top_kmh`.
fn speed_steps(top_kmh: f64) -> impl Iterator<Item = [f64; 2]> {
    (0..=(top_kmh / STEP_KMH) as u32)
        .map(|step| [step, step + 1].map(|at| f64::from(at) * STEP_KMH))
}

/// What a steady draw comes to for each metre.
fn drawing_n(kw: f64, kmh: f64) -> f64 {
    1000.0 * kw * KMH_PER_MPS / kmh
}
