//! `_core.Envelope`, `_core.Drive` and `_core.Table`: answers, converted to kWh when asked.

use std::sync::Arc;

use numpy::{PyArray1, PyReadonlyArray1 as Array};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::places::PyLocations;
use crate::{
    Battery, Energy, Envelope, Path, Profile, ProfileAnswer, ProfileTable, Result, Router, Stats,
    Step, Tour, best_arrival, to_kwh,
};

pub type Out<'py, T> = Bound<'py, PyArray1<T>>;
pub type Steps<'py> = (Out<'py, i64>, Out<'py, i64>, Out<'py, f64>, Out<'py, f64>);

pub fn steps<'py>(py: Python<'py>, steps: &[Step]) -> Steps<'py> {
    (
        PyArray1::from_iter(py, steps.iter().map(|step| step.segment as i64)),
        PyArray1::from_iter(py, steps.iter().map(|step| step.arc.0.into())),
        PyArray1::from_iter(py, steps.iter().map(|step| step.from)),
        PyArray1::from_iter(py, steps.iter().map(|step| step.to)),
    )
}

fn min_charge_kwh(labels: &[Profile], battery: Battery) -> f64 {
    let need = labels.iter().map(|label| label.need).min();
    need.map_or(f64::INFINITY, |need| battery.reading_kwh(need))
}

fn energy_kwh(labels: &[Profile], charge_kwh: f64, battery: Battery) -> Result<f64> {
    let charge = battery.charge(charge_kwh)?;
    let arrival = best_arrival(labels, charge, battery.usable());
    Ok(arrival.map_or(f64::INFINITY, |arrival| to_kwh(charge - arrival)))
}

#[pyclass(name = "Envelope", module = "eoprofile._core", frozen)]
pub struct PyEnvelope {
    pub router: Arc<Router>,
    pub answer: ProfileAnswer,
    /// For each place of the trip.
    pub snap_m: Vec<f64>,
}

#[pymethods]
impl PyEnvelope {
    fn min_charge_kwh(&self) -> f64 {
        min_charge_kwh(&self.answer.envelope.labels, self.battery())
    }

    fn energy_kwh<'py>(&self, py: Python<'py>, charges_kwh: Array<f64>) -> PyResult<Out<'py, f64>> {
        let energy = |&charge| energy_kwh(&self.answer.envelope.labels, charge, self.battery());
        let energies: Result<_> = charges_kwh.as_array().iter().map(energy).collect();
        Ok(PyArray1::from_vec(py, energies?))
    }

    fn labels(&self) -> Vec<[f64; 3]> {
        let battery = self.battery();
        let in_kwh = |label: &Profile| {
            [
                battery.reading_kwh(label.need),
                to_kwh(label.net),
                to_kwh(label.full),
            ]
        };
        self.answer.envelope.labels.iter().map(in_kwh).collect()
    }

    fn pieces(&self) -> Vec<(f64, usize)> {
        let pieces = self.answer.envelope.pieces.iter();
        pieces
            .map(|piece| (self.battery().reading_kwh(piece.from), piece.label))
            .collect()
    }

    fn lacks_paths(&self) -> bool {
        self.answer.paths.len() < self.answer.envelope.labels.len()
    }

    fn drive(&self, charge_kwh: f64) -> PyResult<Option<PyDrive>> {
        let ProfileAnswer {
            envelope,
            paths,
            stats,
        } = &self.answer;
        let charge = self.battery().charge(charge_kwh)?;
        Ok(envelope.best(charge).and_then(|label| {
            Some(PyDrive {
                router: self.router.clone(),
                tour: paths.get(label)?.clone(),
                charge,
                arrival: envelope.labels[label].arrival(charge, self.battery().usable())?,
                snap_m: self.snap_m.clone(),
                stats: *stats,
            })
        }))
    }

    fn snap_m(&self) -> &[f64] {
        &self.snap_m
    }

    fn stats(&self) -> (u64, f64) {
        (self.answer.stats.expansions, self.answer.stats.seconds)
    }
}

impl PyEnvelope {
    fn battery(&self) -> Battery {
        self.router.graph().battery()
    }
}

#[pyclass(name = "Drive", module = "eoprofile._core", frozen)]
pub struct PyDrive {
    pub router: Arc<Router>,
    pub tour: Tour,
    pub charge: Energy,
    pub arrival: Energy,
    /// For each place of the trip.
    pub snap_m: Vec<f64>,
    pub stats: Stats,
}

#[pymethods]
impl PyDrive {
    fn start_kwh(&self) -> f64 {
        self.router.graph().battery().reading_kwh(self.charge)
    }

    fn arrival_kwh(&self) -> f64 {
        self.router.graph().battery().reading_kwh(self.arrival)
    }

    fn energy_kwh(&self) -> f64 {
        to_kwh(self.charge - self.arrival)
    }

    fn nodes<'py>(&self, py: Python<'py>) -> Out<'py, i64> {
        let roads = self.router.graph().roads();
        let nodes = self.tour.nodes(roads).into_iter();
        PyArray1::from_iter(py, nodes.map(|node| roads.input(node).into()))
    }

    fn arcs<'py>(&self, py: Python<'py>) -> Out<'py, i64> {
        PyArray1::from_iter(py, self.tour.arcs().iter().map(|arc| arc.0.into()))
    }

    fn steps<'py>(&self, py: Python<'py>) -> Steps<'py> {
        let all: Vec<Step> = self.tour.steps(self.router.graph().roads()).collect();
        steps(py, &all)
    }

    fn legs(&self) -> Vec<Self> {
        let (graph, mut charge) = (self.router.graph(), self.charge);
        let leg = |(path, snap_m): (&Path, &[f64])| {
            let arrival = path
                .profile(graph)
                .arrival(charge, graph.battery().usable())?;
            Some(Self {
                router: self.router.clone(),
                tour: path.clone().into(),
                charge: std::mem::replace(&mut charge, arrival),
                arrival,
                snap_m: snap_m.to_vec(),
                stats: self.stats,
            })
        };
        let legs = self.tour.legs.iter().zip(self.snap_m.windows(2));
        legs.map_while(leg).collect()
    }

    fn charges_kwh<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        let graph = self.router.graph();
        let charges = self.tour.charges(graph, self.charge).into_iter();
        PyArray1::from_iter(
            py,
            charges.map(|charge| graph.battery().reading_kwh(charge)),
        )
    }

    fn snap_m(&self) -> &[f64] {
        &self.snap_m
    }

    fn stats(&self) -> (u64, f64) {
        (self.stats.expansions, self.stats.seconds)
    }
}

#[pyclass(name = "Table", module = "eoprofile._core", frozen)]
pub struct PyTable {
    pub router: Arc<Router>,
    pub table: ProfileTable,
    pub origins: Py<PyLocations>,
    pub destinations: Py<PyLocations>,
    /// Whether it has a cell for each origin with each destination, row by row.
    pub all_pairs: bool,
}

#[pymethods]
impl PyTable {
    fn min_charge_kwh<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        let battery = self.router.graph().battery();
        PyArray1::from_iter(
            py,
            self.cells().map(|labels| min_charge_kwh(labels, battery)),
        )
    }

    fn energy_kwh<'py>(&self, py: Python<'py>, charges_kwh: Array<f64>) -> PyResult<Out<'py, f64>> {
        let battery = self.router.graph().battery();
        let energies: Result<_> = (self.cells().zip(charges_kwh.as_array()))
            .map(|(labels, &charge)| energy_kwh(labels, charge, battery))
            .collect();
        Ok(PyArray1::from_vec(py, energies?))
    }

    fn envelope(&self, cell: usize) -> PyResult<PyEnvelope> {
        if cell >= self.table.cell_count() {
            return Err(PyIndexError::new_err(cell));
        }
        let answer = ProfileAnswer {
            envelope: Envelope::new(self.table.labels(cell), self.router.graph().capacity()),
            paths: Vec::new(),
            stats: self.table.stats.get(cell).copied().unwrap_or_default(),
        };
        Ok(PyEnvelope {
            router: self.router.clone(),
            answer,
            snap_m: self.cell_snap_m(cell).into(),
        })
    }

    fn snap_m<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        let cells = 0..self.table.cell_count();
        PyArray1::from_iter(py, cells.flat_map(|cell| self.cell_snap_m(cell)))
    }
}

impl PyTable {
    fn cell_snap_m(&self, cell: usize) -> [f64; 2] {
        let (origins, destinations) = (&self.origins.get().0, &self.destinations.get().0);
        let row = if self.all_pairs {
            cell / destinations.len()
        } else {
            cell
        };
        let (origin, destination) = (&origins[row], &destinations[cell % destinations.len()]);
        let spots = origin.trip_to(destination, self.router.graph().roads());
        spots.map(|spot| spot.distance_m)
    }

    fn cells(&self) -> impl Iterator<Item = &[Profile]> {
        (0..self.table.cell_count()).map(|cell| self.table.labels(cell))
    }
}
