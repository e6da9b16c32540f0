//! `_core.Table`: the ways of many trips, in kWh when asked. It pickles without the router.

use std::sync::{Arc, Mutex};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use super::answers::PyEnvelope;
use super::arrays::{In, Out};
use super::interrupt::interruptible;
use super::places::PyLocations;
use crate::energy::round_down;
use crate::pool::lock;
use crate::{
    Battery, Correction, Energy, Measure, Overflow, ProfileTable, Result, Router, Spot, Stats,
    on_threads, to_kwh,
};
use rustc_hash::FxHashMap;

/// The places of a table's trips.
pub struct Trips {
    pub router: Arc<Router>,
    /// The origins and the destinations.
    pub ends: [Py<PyLocations>; 2],
    /// Whether there is a cell for each origin with each destination, row by row.
    pub all_pairs: bool,
    /// Whether a way that fills the battery gives way to the quickest of its equals.
    pub may_tie: bool,
    pub threads: Option<usize>,
}

impl Trips {
    fn spots(&self, cell: usize) -> [&Spot; 2] {
        let [origins, destinations] = self.ends.each_ref().map(|end| &end.get().0);
        let row = match self.all_pairs {
            true => cell / destinations.len(),
            false => cell,
        };
        let (origin, destination) = (&origins[row], &destinations[cell % destinations.len()]);
        origin.trip_to(destination, self.router.graph().roads())
    }
}

enum Ends {
    Located(Trips),
    /// What a pickle keeps for each cell: two snap distances, and whether a road exists.
    Kept(Vec<f64>, Vec<bool>),
}

impl Ends {
    fn snap_m(&self, cell: usize) -> [f64; 2] {
        match self {
            Self::Located(trips) => trips.spots(cell).map(|spot| spot.distance_m),
            Self::Kept(snap_m, _) => [snap_m[2 * cell], snap_m[2 * cell + 1]],
        }
    }

    fn has_road(&self, cell: usize) -> bool {
        match self {
            Self::Located(trips) => {
                let [from, to] = trips.spots(cell);
                from.place.leads_to(&to.place, trips.router.graph().roads())
            }
            Self::Kept(_, has_road) => has_road[cell],
        }
    }
}

#[pyclass(name = "Table", module = "eoprofile._core", frozen)]
pub struct PyTable {
    battery: Battery,
    table: ProfileTable,
    ends: Ends,
    /// By cell and charge. Those that the router has made, or that a pickle has kept.
    corrections: Mutex<FxHashMap<(usize, Energy), Correction>>,
}

/// How many ways each cell has, the words of all those, and what [`Ends::Kept`] holds.
type Numbers<'py> = (Out<'py, u32>, Out<'py, u64>, Out<'py, f64>, Out<'py, bool>);

/// A cell, a charge, and the metres and seconds of their correction.
type KeptCorrection = (usize, Energy, f64, f64);

type Pickled<'py> = (
    [Energy; 2],
    Numbers<'py>,
    Vec<(u64, f64)>,
    Vec<KeptCorrection>,
);

/// A table forgets its corrections when it has so many for each cell.
const MOST_CORRECTIONS: usize = 4;

#[pymethods]
impl PyTable {
    #[new]
    fn new(
        battery: [Energy; 2],
        numbers: (In<u32>, In<u64>, In<f64>, In<bool>),
        stats: Vec<(u64, f64)>,
        corrections: Vec<KeptCorrection>,
    ) -> PyResult<Self> {
        let by_key =
            |(cell, charge, metres, seconds)| ((cell, charge), Correction { metres, seconds });
        let (counts, words, snap_m, has_road) = numbers;
        let ways: Vec<Measure> = bytemuck::pod_collect_to_vec(words.as_slice()?);
        let (mut table, mut ways) = (ProfileTable::default(), ways.into_iter());
        for &count in counts.as_slice()? {
            table.push(ways.by_ref().take(count as usize));
        }
        table.stats.extend(stats.into_iter().map(Stats::from));
        Ok(Self {
            battery: Battery::from_parts(battery),
            table,
            ends: Ends::Kept(snap_m.to_vec()?, has_road.to_vec()?),
            corrections: Mutex::new(corrections.into_iter().map(by_key).collect()),
        })
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Pickled<'py>> {
        self.corrections(py, &vec![self.battery.usable(); self.table.cell_count()])?;
        let flat = |(&(cell, charge), own): (&(usize, Energy), &Correction)| {
            (cell, charge, own.metres, own.seconds)
        };
        let corrections = lock(&self.corrections).iter().map(flat).collect();
        let ways = self.cells().map(|cell| self.table.ways(cell));
        let counts = PyArray1::from_iter(py, ways.clone().map(|ways| ways.len() as u32));
        let words = PyArray1::from_iter(py, ways.flat_map(bytemuck::cast_slice).copied());
        let stats = (self.table.stats.iter()).map(|stats| (stats.expansions, stats.seconds));
        let numbers = (counts, words, self.snap_m(py), self.has_road(py));
        Ok((self.battery.parts(), numbers, stats.collect(), corrections))
    }

    fn min_charge_kwh<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        PyArray1::from_iter(py, self.cells().map(|cell| self.start_kwh(cell, 0)))
    }

    fn figure<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        charges_kwh: In<f64>,
    ) -> PyResult<Out<'py, f64>> {
        let (battery, capacity) = (self.battery, self.battery.usable());
        let read: fn(Energy, Measure, Correction) -> f64 = match name {
            "distance_m" => |_, way, more| way.metres + more.metres,
            "duration_s" => |_, way, more| way.seconds + more.seconds,
            _ => |spent, _, _| to_kwh(spent),
        };
        let charges = charges_kwh
            .as_array()
            .into_iter()
            .map(|&kwh| battery.charge(kwh));
        let charges: Vec<_> = charges
            .take(self.table.cell_count())
            .collect::<Result<_>>()?;
        let corrections = match name {
            "energy_kwh" => FxHashMap::default(),
            _ => self.corrections(py, &charges)?,
        };
        let figure = |(cell, &charge)| {
            let (best, more) = (
                self.table.best(cell, charge, capacity),
                corrections.get(&cell),
            );
            best.map_or(f64::INFINITY, |(arrival, way)| {
                read(charge - arrival, way, more.copied().unwrap_or_default())
            })
        };
        Ok(PyArray1::from_vec(
            py,
            py.detach(|| charges.iter().enumerate().map(figure).collect()),
        ))
    }

    fn easiest<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        let sizes = self.cells().flat_map(|cell| {
            let ways = self.table.ways(cell).iter();
            let way = ways.min_by_key(|way| (way.profile.need, way.profile.net));
            way.map_or([f64::INFINITY; 2], |way| [way.metres, way.seconds])
        });
        PyArray1::from_iter(py, sizes)
    }

    fn drive(&self, cell: usize, charge_kwh: f64) -> PyResult<Option<[f64; 2]>> {
        let (battery, charge) = (self.battery, self.battery.charge(charge_kwh)?);
        let best = self
            .table
            .best(self.checked(cell)?, charge, battery.usable());
        let ends = best.map(|(arrival, way)| [arrival, way.lowest(charge, battery.usable())]);
        Ok(ends.map(|ends| ends.map(|charge| battery.reading_kwh(charge))))
    }

    fn start_for(&self, cell: usize, arrival_kwh: f64) -> PyResult<f64> {
        let (cell, [usable, reserve]) = (self.checked(cell)?, self.battery.parts());
        Ok(
            match round_down(arrival_kwh) > i64::from(usable + reserve) {
                true => f64::INFINITY,
                false => self.start_kwh(cell, self.battery.at_least(arrival_kwh)),
            },
        )
    }

    fn envelope(&self, cell: usize) -> PyResult<PyEnvelope> {
        let labels: Vec<_> = self.table.labels(self.checked(cell)?).collect();
        let stats = self.table.stats.get(cell).copied().unwrap_or_default();
        let snap_m = self.ends.snap_m(cell).into();
        Ok(PyEnvelope::of_labels(self.battery, &labels, snap_m, stats))
    }

    fn snap_m<'py>(&self, py: Python<'py>) -> Out<'py, f64> {
        PyArray1::from_iter(py, self.cells().flat_map(|cell| self.ends.snap_m(cell)))
    }

    fn has_road<'py>(&self, py: Python<'py>) -> Out<'py, bool> {
        let has_road = |cell| !self.table.ways(cell).is_empty() || self.ends.has_road(cell);
        PyArray1::from_iter(py, self.cells().map(has_road))
    }
}

impl PyTable {
    pub fn of(table: ProfileTable, trips: Trips) -> Self {
        let battery = trips.router.graph().battery();
        Self {
            battery,
            table,
            ends: Ends::Located(trips),
            corrections: Mutex::default(),
        }
    }

    /// For a charge in each cell, the corrections of the cells whose way fills the battery.
    fn corrections(
        &self,
        py: Python,
        charges: &[Energy],
    ) -> PyResult<FxHashMap<usize, Correction>> {
        let capacity = self.battery.usable();
        let (mut found, mut missing) = (FxHashMap::default(), Vec::new());
        py.detach(|| {
            let known = lock(&self.corrections);
            for (cell, &charge) in charges.iter().enumerate() {
                let best = self.table.best(cell, charge, capacity);
                if let Some((_, way)) = best.filter(|(_, way)| way.overflows(charge, capacity)) {
                    match known.get(&(cell, charge)) {
                        Some(&correction) => drop(found.insert(cell, correction)),
                        None => missing.push((cell, way)),
                    }
                }
            }
        });
        if let Ends::Located(trips) = &self.ends
            && trips.may_tie
            && !missing.is_empty()
        {
            let overflow = |&(cell, way): &(usize, Measure)| Overflow {
                places: trips.spots(cell).map(|spot| &spot.place),
                charge: charges[cell],
                way,
            };
            let new = interruptible(py, None, |monitor| {
                let cells = Vec::from_iter(missing.iter().map(overflow));
                on_threads(trips.threads, || trips.router.untie(&cells, monitor))
            })?;
            let mut known = lock(&self.corrections);
            if known.len() > MOST_CORRECTIONS * self.table.cell_count() {
                known.clear();
            }
            for (&(cell, _), correction) in missing.iter().zip(new) {
                known.insert((cell, charges[cell]), correction);
                found.insert(cell, correction);
            }
        }
        Ok(found)
    }

    fn cells(&self) -> std::ops::Range<usize> {
        0..self.table.cell_count()
    }

    fn checked(&self, cell: usize) -> PyResult<usize> {
        (self.cells().contains(&cell).then_some(cell)).ok_or_else(|| PyIndexError::new_err(cell))
    }

    fn start_kwh(&self, cell: usize, arrival: Energy) -> f64 {
        let start = self.table.start_for(cell, arrival, self.battery.usable());
        start.map_or(f64::INFINITY, |charge| self.battery.reading_kwh(charge))
    }
}
