//! `_core.Stations`: plans with stops for charging.

use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::In;
use super::interrupt::interruptible;
use super::paths::{Drive, PyPath};
use super::places::PyLocations;
use super::router::PyRouter;
use super::trips::PyTimedTrip;
use crate::error::require;
use crate::{
    Charging, Halt, LegSource, Plan, Result, Router, Stage, Stations, Stats, Stop, on_threads,
};

#[pyclass(name = "Stations", module = "eoprofile._core", frozen)]
pub struct PyStations {
    router: Arc<Router>,
    stations: Stations,
    /// For each station. A charger on a cut-off road is two, one there and one on the main road.
    sources: Vec<Source>,
}

#[derive(Clone, Copy)]
struct Source {
    /// The charger's position.
    charger: usize,
    /// The station's distance from there.
    snap_m: f64,
}

/// The fields of [`Charging`], with charges in kWh.
#[derive(FromPyObject)]
struct Terms<'py> {
    power_kw: In<'py, f64>,
    curve: Vec<(f64, f64)>,
    overhead_s: f64,
    arrival_kwh: f64,
    buffer_kwh: f64,
    tolerance: f64,
}

type Found = (Vec<(PyPath, Drive)>, Vec<(usize, f64)>);
type Gap = ([(bool, usize); 2], f64, f64);

#[pymethods]
impl PyStations {
    #[new]
    fn new(
        py: Python,
        router: &PyRouter,
        places: &PyLocations,
        own_indexes: bool,
    ) -> PyResult<Self> {
        let spots = (places.0.iter().enumerate()).flat_map(|(charger, location)| {
            (location.spots()).map(move |spot| {
                (
                    &spot.place,
                    Source {
                        charger,
                        snap_m: spot.distance_m,
                    },
                )
            })
        });
        let (places, sources): (Vec<_>, _) = spots.unzip();
        let legs = if own_indexes {
            LegSource::OwnIndexes
        } else {
            LegSource::SharedBounds
        };
        let stations = interruptible(py, None, |monitor| {
            on_threads(None, || Stations::new(&router.0, &places, legs, monitor))
        })?;
        Ok(Self {
            router: router.0.clone(),
            stations,
            sources,
        })
    }

    fn plan(
        &self,
        py: Python,
        trip: &PyTimedTrip,
        terms: Terms,
        advance: Py<PyAny>,
    ) -> PyResult<(Option<Found>, Option<Gap>)> {
        let Terms {
            power_kw,
            curve,
            overhead_s,
            arrival_kwh,
            buffer_kwh,
            tolerance,
        } = terms;
        let battery = self.router.graph().battery();
        let step = |&(kwh, kw)| Ok((battery.charge(kwh)?, kw));
        let curve: Vec<_> = curve.iter().map(step).collect::<Result<_>>()?;
        let charging = Charging {
            stations: &self.stations,
            power_kw: &self.each_station(power_kw.as_slice()?)?,
            curve: &curve,
            overhead_s,
            arrival: battery.at_least(arrival_kwh),
            buffer: battery.at_least(buffer_kwh),
            tolerance,
        };
        let plan = interruptible(py, Some(advance), |monitor| {
            on_threads(None, || {
                self.router
                    .graph()
                    .with_helper(|| trip.with(|trip| trip.plan(&charging, monitor)))
            })
        })?;
        Ok(match plan {
            Plan::Found(stages, stops) => (Some(self.found(trip, stages, &stops)), None),
            Plan::Gap(gap) => {
                let ends = gap.between.map(|end| match end {
                    Halt::Place(at) => (false, at),
                    Halt::Station(at) => (true, self.sources[at].charger),
                });
                let needed_kwh = gap
                    .needed
                    .map_or(f64::INFINITY, |charge| battery.reading_kwh(charge));
                (
                    None,
                    Some((ends, battery.reading_kwh(gap.charge), needed_kwh)),
                )
            }
        })
    }
}

impl PyStations {
    fn each_station(&self, by_charger: &[f64]) -> Result<Vec<f64>> {
        let count = self.sources.last().map_or(0, |source| source.charger + 1);
        require!(by_charger.len() == count, "each charger needs a power");
        Ok(self
            .sources
            .iter()
            .map(|source| by_charger[source.charger])
            .collect())
    }

    fn found(&self, trip: &PyTimedTrip, stages: Vec<Stage>, stops: &[Stop]) -> Found {
        let (places, sources) = (
            &trip.snap_m,
            stops.iter().map(|stop| self.sources[stop.station]),
        );
        let at_stops = sources.clone().map(|source| source.snap_m);
        let ends: Vec<f64> = [places[0]]
            .into_iter()
            .chain(at_stops)
            .chain(places.last().copied())
            .collect();
        let drives = stages
            .into_iter()
            .zip(ends.windows(2))
            .map(|(stage, ends)| {
                let snap_m = [&ends[..1], &places[stage.via], &ends[1..]].concat();
                trip.drive(stage.tour, stage.charges, &snap_m, Stats::default())
            });
        (
            drives.collect(),
            sources
                .zip(stops)
                .map(|(source, stop)| (source.charger, stop.seconds))
                .collect(),
        )
    }
}
