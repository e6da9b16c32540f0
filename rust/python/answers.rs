//! `_core.Envelope`: labels, converted to kWh when asked. It pickles as its numbers, without the
//! router.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{In, Out};
use super::paths::{Drive, PyPath};
use crate::{
    Battery, Energy, Envelope, Profile, ProfileAnswer, Result, Router, Stats, best_arrival, to_kwh,
};

#[pyclass(name = "Envelope", module = "eoprofile._core", frozen)]
pub struct PyEnvelope {
    battery: Battery,
    envelope: Envelope,
    /// One for each label, or none.
    paths: Vec<PyPath>,
    /// For each place of the trip.
    snap_m: Vec<f64>,
    stats: Stats,
}

impl PyEnvelope {
    /// One without paths.
    pub fn of_labels(battery: Battery, labels: &[Profile], snap_m: Vec<f64>, stats: Stats) -> Self {
        Self {
            battery,
            envelope: Envelope::new(labels, battery.usable()),
            paths: Vec::new(),
            snap_m,
            stats,
        }
    }

    pub fn of(router: &Arc<Router>, answer: ProfileAnswer, snap_m: Vec<f64>) -> Self {
        let paths = answer.paths.into_iter();
        Self {
            battery: router.graph().battery(),
            envelope: answer.envelope,
            paths: paths.map(|tour| PyPath::new(router, tour)).collect(),
            snap_m,
            stats: answer.stats,
        }
    }
}

#[pymethods]
impl PyEnvelope {
    #[new]
    fn new(battery: [Energy; 2], labels: Vec<Energy>, snap_m: Vec<f64>, stats: (u64, f64)) -> Self {
        let (battery, labels) = (Battery::from_parts(battery), bytemuck::cast_slice(&labels));
        Self::of_labels(battery, labels, snap_m, stats.into())
    }

    fn __getnewargs__(&self) -> ([Energy; 2], Vec<Energy>, &[f64], (u64, f64)) {
        let labels = bytemuck::cast_slice(&self.envelope.labels).to_vec();
        (self.battery.parts(), labels, &self.snap_m, self.stats())
    }

    fn min_charge_kwh(&self) -> f64 {
        let need = self.envelope.labels.iter().map(|label| label.need).min();
        need.map_or(f64::INFINITY, |need| self.battery.reading_kwh(need))
    }

    fn energy_kwh<'py>(&self, py: Python<'py>, charges_kwh: In<f64>) -> PyResult<Out<'py, f64>> {
        let energy = |&kwh| {
            let charge = self.battery.charge(kwh)?;
            let arrival = best_arrival(&self.envelope.labels, charge, self.battery.usable());
            Ok(arrival.map_or(f64::INFINITY, |arrival| to_kwh(charge - arrival)))
        };
        let energies: Result<_> = charges_kwh.as_array().iter().map(energy).collect();
        Ok(PyArray1::from_vec(py, energies?))
    }

    fn labels(&self) -> Vec<[f64; 3]> {
        let in_kwh = |label: &Profile| {
            let need = self.battery.reading_kwh(label.need);
            [need, to_kwh(label.net), to_kwh(label.full)]
        };
        self.envelope.labels.iter().map(in_kwh).collect()
    }

    fn pieces(&self) -> Vec<(f64, usize)> {
        (self.envelope.pieces.iter())
            .map(|piece| (self.battery.reading_kwh(piece.from), piece.label))
            .collect()
    }

    fn only(&self, labels: Vec<usize>) -> Self {
        let kept = labels
            .iter()
            .filter_map(|&at| self.envelope.labels.get(at).copied());
        let kept: Vec<_> = kept.collect();
        Self::of_labels(self.battery, &kept, self.snap_m.clone(), self.stats)
    }

    fn paths(&self) -> Option<Vec<PyPath>> {
        (self.paths.len() == self.envelope.labels.len()).then(|| self.paths.clone())
    }

    fn best(&self, charge_kwh: f64) -> PyResult<Option<(usize, Drive)>> {
        let (battery, charge) = (self.battery, self.battery.charge(charge_kwh)?);
        Ok(self.envelope.best(charge).and_then(|label| {
            let arrival = self.envelope.labels[label].arrival(charge, battery.usable())?;
            let drive = Drive::new(battery, [charge, arrival], self.snap_m.clone(), self.stats);
            Some((label, drive))
        }))
    }

    fn snap_m(&self) -> &[f64] {
        &self.snap_m
    }

    fn stats(&self) -> (u64, f64) {
        (self.stats.expansions, self.stats.seconds)
    }
}
