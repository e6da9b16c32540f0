//! Where the roads, a vehicle and a day meet: the energy of each segment and each turn.

use super::model::{Segment, Vehicle, Weather};
use crate::floats::{greater, lesser};
use crate::overlay::Driving;
use crate::roads::layout::traits::{ROUGH, UNPAVED};
use crate::roads::layout::{Along, Layout, SIDE_STREET_RANK};
use crate::roads::motion::Motion;
use crate::roads::shapes::Shape;
use crate::{ArcId, OpenRoads};

/// Where junctions and bends are priced, this share of a model's stop and go is left on a main
/// road, for other traffic. A side street keeps all, for parked cars, humps and people too.
/// benches/driving.py checks that the parts add up to the whole.
const MAIN_ROAD_TRAFFIC: f64 = 0.15;

/// Factors on the rolling resistance.
const ROUGH_ROLLING: f64 = 1.5;
const UNPAVED_ROLLING: f64 = 2.0;

/// On a ferry the car stays on, with at least this power, for at most so long.
const ABOARD_KW: f64 = 0.7;
const ABOARD_S: f64 = 3600.0;

/// No turn's mean speed is higher.
const MOST_TURN_KMH: usize = 290;

/// The weather, which is the same on all roads.
#[derive(Clone, Copy, Debug)]
pub struct Day {
    /// What a smooth road meets. Its wind is for one that heads north, if `wind_has_direction`.
    pub weather: Weather,
    /// Without a direction, the wind is against the car everywhere.
    pub wind_has_direction: bool,
    /// The factor on rolling for speeding up and braking, which leaves out the rain.
    pub dry_rolling: f64,
}

impl Day {
    /// For all that does not depend on a road's direction.
    #[inline(always)]
    pub(crate) fn calm(&self) -> Weather {
        Weather {
            rolling: self.dry_rolling,
            headwind_kmh: 0.0,
            crosswind_kmh: 0.0,
            traffic: 0.0,
            ..self.weather
        }
    }
}

/// The share of the usual stop and go that is left on an arc at its usual speed.
#[inline]
pub(crate) fn traffic(layout: &Layout, arc: ArcId) -> f64 {
    match !layout.control.is_empty() && layout.class(arc).rank > SIDE_STREET_RANK {
        true => MAIN_ROAD_TRAFFIC,
        false => 1.0,
    }
}

/// Prices roads and turns for one vehicle on one day.
///
/// Its methods take the user's own function as `own`. For a built-in model that gives 0.
#[derive(Debug)]
pub struct Pricing {
    pub(crate) vehicle: Vehicle,
    pub(crate) day: Day,
    idle_kw: f64,
    /// On the level, at each whole km/h from 1 on.
    surge_kwh_per_m: Vec<f64>,
}

/// What the segments of one arc have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PricedRoad<'a> {
    pub driving: Driving<'a>,
    heights_m: Along<'a>,
    /// Only if the wind's direction counts.
    shape: Option<Shape<'a>>,
    weather: Weather,
    /// For a ferry, the power that the car draws on average over the crossing.
    aboard_kw: Option<f64>,
    is_free: bool,
}

impl Pricing {
    /// For a built-in model.
    pub fn new(vehicle: Vehicle, day: Day) -> Self {
        Self::with_function(vehicle, day, &mut |_| 0.0)
    }

    pub(crate) fn with_function(
        vehicle: Vehicle,
        day: Day,
        own: &mut impl FnMut(Segment) -> f64,
    ) -> Self {
        let calm = day.calm();
        let on_the_level = |kmh| vehicle.surge_kwh_per_m(0.0, kmh as f64, &calm, own);
        Self {
            surge_kwh_per_m: (1..=MOST_TURN_KMH).map(on_the_level).collect(),
            idle_kw: vehicle.idle_kw(&calm),
            vehicle,
            day,
        }
    }

    #[inline(always)]
    pub(crate) fn road<'a>(&self, roads: &'a OpenRoads, arc: ArcId) -> PricedRoad<'a> {
        let (layout, driving, mut weather) = (&roads.layout, roads.driving(arc), self.day.weather);
        if layout.has_trait(arc, ROUGH) {
            weather.rolling *= ROUGH_ROLLING;
        } else if layout.has_trait(arc, UNPAVED) {
            weather.rolling *= UNPAVED_ROLLING;
        }
        if !driving.is_measured {
            weather.traffic = traffic(layout, arc);
        }
        let aboard_kw = layout.is_ferry(arc).then(|| {
            let kw = self.idle_kw.max(ABOARD_KW);
            kw * ABOARD_S / roads.seconds(arc).sum::<f64>().max(ABOARD_S)
        });
        PricedRoad {
            driving,
            heights_m: layout.along(&layout.elevation_m, arc),
            shape: (self.day.wind_has_direction).then(|| Shape::of(layout, arc)),
            weather,
            aboard_kw,
            is_free: aboard_kw.is_some() && layout.has_free_ferries(),
        }
    }

    /// The kWh and the seconds of one of the road's segments.
    #[inline(always)]
    pub(crate) fn segment(
        &self,
        road: &PricedRoad,
        number: usize,
        own: &mut impl FnMut(Segment) -> f64,
    ) -> (f64, f64) {
        let (motion, mut weather) = (road.driving.segment(number), road.weather);
        let segment = Segment {
            length_m: road.driving.lengths_m[number],
            rise_m: road.heights_m.change(number),
            kmh: motion.kmh,
        };
        if let Some(kw) = road.aboard_kw {
            let kwh = self
                .aboard(segment.rise_m, own)
                .max(kw / 3600.0 * motion.seconds);
            return (if road.is_free { 0.0 } else { kwh }, motion.seconds);
        }
        if let Some(shape) = &road.shape {
            let [east, north] = shape.direction(number);
            let [from_north, from_east] = [weather.headwind_kmh, -weather.crosswind_kmh];
            weather.headwind_kmh = east * from_east + north * from_north;
            weather.crosswind_kmh = east * from_north - north * from_east;
        }
        let mut kwh = own(segment) + self.vehicle.kwh(segment, &weather);
        if motion.surge_m > 0.0 {
            let slope = segment.rise_m / segment.length_m;
            kwh += motion.surge_m
                * self
                    .vehicle
                    .surge_kwh_per_m(slope, motion.kmh, &self.day.calm(), own);
        }
        (kwh, motion.seconds)
    }

    /// A train that lifts the car counts as the climb, or a round trip would gain energy.
    #[cold]
    fn aboard(&self, rise_m: f64, own: &mut impl FnMut(Segment) -> f64) -> f64 {
        let lift = Segment {
            length_m: 0.0,
            rise_m,
            kmh: 50.0,
        };
        own(lift) + self.vehicle.kwh(lift, &self.day.calm())
    }

    /// The kWh of a turn.
    #[inline(always)]
    pub(crate) fn turn(&self, motion: Motion) -> f64 {
        let above_one = lesser(greater(1.0, motion.kmh), MOST_TURN_KMH as f64 - 1.0) - 1.0;
        let below = above_one as i32;
        let [low, high] = [below, below + 1].map(|at| self.surge_kwh_per_m[at as usize]);
        let per_m = low + (high - low) * (above_one - f64::from(below));
        per_m * motion.surge_m + self.idle_kw * (1.0 / 3600.0) * motion.seconds
    }
}
