//! `_core.Model` and `_core.Vehicle`, and the weather as Python gives it.

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{In, Out};
use crate::{Consumption, Day, Drivetrain, Model, Patterns, RoadLoad, Segment, Vehicle, Weather};

#[pyclass(name = "Model", module = "eoprofile._core", frozen)]
pub struct PyModel(Model);

#[pymethods]
impl PyModel {
    #[staticmethod]
    fn road_load(
        mass_kg: f64,
        newtons: [f64; 3],
        drive_efficiency: f64,
        regen_efficiency: f64,
        regen_kw: f64,
        base_kw: f64,
        town_mps2: f64,
    ) -> Self {
        let drivetrain = Drivetrain {
            drive: drive_efficiency,
            regen: regen_efficiency,
        };
        Self(Model::RoadLoad(RoadLoad {
            mass_kg,
            newtons,
            drivetrain,
            regen_kw,
            base_kw,
            town_mps2,
        }))
    }

    #[staticmethod]
    fn patterns(
        speeds_kmh: Vec<f64>,
        newtons: Vec<[f64; 3]>,
        max_slope: f64,
        weight_n: f64,
        rolling_resistance: f64,
    ) -> Self {
        Self(Model::Patterns(Patterns {
            speeds_kmh,
            newtons,
            max_slope,
            weight_n,
            rolling_resistance,
        }))
    }

    #[staticmethod]
    fn consumption(
        speeds_kmh: Vec<f64>,
        joules_per_m: Vec<f64>,
        up_joules_per_m: f64,
        down_joules_per_m: f64,
    ) -> Self {
        Self(Model::Consumption(Consumption {
            speeds_kmh,
            joules_per_m,
            up_joules_per_m,
            down_joules_per_m,
        }))
    }
}

/// The fields of [`Weather`], each as a `T`.
#[derive(FromPyObject)]
pub struct PyWeather<T> {
    rolling: T,
    air_density: T,
    recuperation: T,
    auxiliary_kw: T,
    headwind_kmh: T,
    crosswind_kmh: T,
    traffic: T,
}

impl<T> PyWeather<T> {
    fn read(&self, value: impl Fn(&T) -> f64) -> Weather {
        Weather {
            rolling: value(&self.rolling),
            air_density: value(&self.air_density),
            recuperation: value(&self.recuperation),
            auxiliary_kw: value(&self.auxiliary_kw),
            headwind_kmh: value(&self.headwind_kmh),
            crosswind_kmh: value(&self.crosswind_kmh),
            traffic: value(&self.traffic),
        }
    }
}

/// The fields of [`Day`].
#[derive(FromPyObject)]
pub struct PyDay {
    weather: PyWeather<f64>,
    wind_has_direction: bool,
    dry_rolling: f64,
}

impl From<PyDay> for Day {
    fn from(day: PyDay) -> Self {
        Self {
            weather: day.weather.read(|&value| value),
            wind_has_direction: day.wind_has_direction,
            dry_rolling: day.dry_rolling,
        }
    }
}

#[pyclass(name = "Vehicle", module = "eoprofile._core", frozen)]
pub struct PyVehicle(pub Vehicle);

#[pymethods]
impl PyVehicle {
    #[new]
    fn new(model: Option<&PyModel>, extra_payload_kg: f64, extra_rolling_kg: f64) -> Self {
        Self(Vehicle {
            model: model.map_or(Model::Function, |model| model.0.clone()),
            extra_payload_kg,
            extra_rolling_kg,
        })
    }

    fn kwh<'py>(
        &self,
        length_m: In<'py, f64>,
        rise_m: In<f64>,
        speed_kmh: In<f64>,
        weather: PyWeather<In<f64>>,
    ) -> Out<'py, f64> {
        let [lengths, rises, speeds] =
            [length_m.as_array(), rise_m.as_array(), speed_kmh.as_array()];
        let kwh = |at: usize| {
            let segment = Segment {
                length_m: lengths[at],
                rise_m: rises[at],
                kmh: speeds[at],
            };
            self.0.kwh(
                segment,
                &weather.read(|all| all.get(at).copied().unwrap_or(f64::NAN)),
            )
        };
        PyArray1::from_iter(length_m.py(), (0..lengths.len()).map(kwh))
    }
}
