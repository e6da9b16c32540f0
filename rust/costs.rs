//! The energy of each segment and each turn: priced when asked for, or read from a table.

use std::sync::OnceLock;

use rayon::prelude::*;

use crate::energy::{FLOAT_NOISE_MWH, MWH_PER_KWH, round_up};
use crate::error::require;
use crate::floats::{greater, lesser, small_ceil};
use crate::ids::Direction::Forward;
use crate::overlay::Driving;
use crate::roads::motion::Motion;
use crate::vehicle::pricing::PricedRoad;
use crate::{ArcId, Day, Energy, Node, OpenRoads, Pricing, Result, Segment, Vehicle};

/// The sizes of given energies together stay below this, so that no sum of them overflows `i64`.
const MAX_TOTAL_KWH: f64 = 1e12;

/// What a segment of a closed arc costs: far more than any battery holds. No priced one costs more.
pub(crate) const CLOSED_MWH: i64 = 1 << 36;

/// Stands for that in a table. The energies of open segments are cut to `HUGE`.
const CLOSED: Energy = Energy::MAX;
const HUGE: Energy = CLOSED - 1;

/// So many arcs or nodes are priced in one go for a table.
const SHARE: usize = 1 << 13;

/// The mWh of all segments, and then of all turns.
#[derive(Debug, Default)]
struct Table {
    cut: Vec<Energy>,
    /// The segments that were cut, with their true energies.
    huge: Vec<(usize, i64)>,
}

impl Table {
    fn push(&mut self, mwh: i64, is_closed: bool) {
        let cut = mwh.clamp((-HUGE).into(), HUGE.into()) as Energy;
        if cut.abs() == HUGE {
            self.huge.push((self.cut.len(), mwh));
        }
        self.cut.push(if is_closed { CLOSED } else { cut });
    }

    fn append(&mut self, other: Self) {
        let moved = |&(segment, mwh): &(usize, i64)| (self.cut.len() + segment, mwh);
        self.huge.extend(other.huge.iter().map(moved));
        self.cut.extend(other.cut);
    }

    #[inline]
    fn get(&self, segment: usize) -> i64 {
        match self.cut[segment] {
            energy if energy.abs() < HUGE => energy.into(),
            CLOSED => CLOSED_MWH,
            _ => self.huge[self.huge.partition_point(|&(other, _)| other < segment)].1,
        }
    }
}

/// Where a graph's energies come from.
#[derive(Debug)]
pub struct Costs {
    /// For a built-in model.
    pub(crate) pricing: Option<Pricing>,
    table: OnceLock<Table>,
}

impl From<Pricing> for Costs {
    fn from(pricing: Pricing) -> Self {
        Self {
            pricing: Some(pricing),
            table: OnceLock::new(),
        }
    }
}

impl Costs {
    /// Takes the kWh of each segment, and then of each edge's turn if turns have costs.
    pub fn given(roads: &OpenRoads, segment_kwh: &[f64]) -> Result<Self> {
        require!(
            segment_kwh.len() == roads.segment_count(),
            "there are {} energies for {} segments",
            segment_kwh.len(),
            roads.segment_count()
        );
        require!(
            segment_kwh.iter().map(|kwh| kwh.abs()).sum::<f64>() <= MAX_TOTAL_KWH,
            "the energies must be finite, and at most {MAX_TOTAL_KWH:e} kWh in all"
        );
        let mut table = Table::default();
        table.cut.reserve_exact(segment_kwh.len());
        let mut arc = ArcId(0);
        while table.cut.len() < segment_kwh.len() {
            let is_closed = roads.is_closed(arc);
            (segment_kwh[roads.segments(arc)].iter())
                .for_each(|&kwh| table.push(round_up(kwh), is_closed));
            arc.0 += 1;
        }
        Ok(Self {
            pricing: None,
            table: table.into(),
        })
    }

    /// The input for [`Self::given`] by the user's `function`, which prices many segments a call.
    ///
    /// Each piece of work runs twice: first to learn what it asks, and then with the answers.
    pub fn by_function<E>(
        roads: &OpenRoads,
        vehicle: &Vehicle,
        day: Day,
        mut function: impl FnMut(&[Segment]) -> std::result::Result<Vec<f64>, E>,
    ) -> std::result::Result<Vec<f64>, E> {
        type Own<'a> = &'a mut dyn FnMut(Segment) -> f64;
        let mut answers_to = |work: &dyn Fn(Own)| {
            let mut asked = Vec::new();
            work(&mut |segment| {
                asked.push(segment);
                0.0
            });
            let mut answers = function(&asked)?.into_iter();
            Ok(move |_| answers.next().unwrap_or(f64::NAN))
        };
        let with = |mut own: Own| Pricing::with_function(vehicle.clone(), day, &mut own);
        let pricing = match roads.has_turns() {
            true => with(&mut answers_to(&|own| drop(with(own)))?),
            false => with(&mut |_| 0.0),
        };
        let mut kwh = Vec::with_capacity(roads.segment_count());
        for first in (0..roads.road_count()).step_by(SHARE) {
            let price = |mut own: Own| {
                let mut kwh = Vec::new();
                for arc in (first..roads.road_count().min(first + SHARE)).map(|at| ArcId(at as u32))
                {
                    let (road, count) = (pricing.road(roads, arc), roads.segments(arc).len());
                    kwh.extend((0..count).map(|number| pricing.segment(&road, number, &mut own).0));
                }
                kwh
            };
            kwh.extend(price(&mut answers_to(&|own| drop(price(own)))?));
        }
        let edges = roads.edges().filter(|_| roads.has_turns());
        kwh.extend(edges.map(|(edge, _)| pricing.turn(roads.turning(edge))));
        Ok(kwh)
    }

    /// Prices everything on the current rayon pool, unless that is done. No energy changes by it.
    pub(crate) fn tabulate(&self, roads: &OpenRoads) {
        let Some(pricing) = self.pricing.as_ref().filter(|_| self.table.get().is_none()) else {
            return;
        };
        let of_roads = |arcs: Vec<u32>| {
            let mut table = Table::default();
            for arc in arcs.into_iter().map(ArcId) {
                self.of(roads, arc)
                    .for_each(|mwh| table.push(mwh, mwh == CLOSED_MWH));
            }
            table
        };
        let of_turns = |nodes: Vec<u32>| {
            let mut table = Table::default();
            for (edge, _) in nodes
                .into_iter()
                .flat_map(|node| roads.edges_at(Node(node), Forward))
            {
                let is_closed = roads.turn(edge).is_some_and(|turn| roads.is_closed(turn));
                table.push(whole_mwh(pricing.turn(roads.turning(edge))), is_closed);
            }
            table
        };
        let shares = |count: usize| (0..count as u32).into_par_iter().chunks(SHARE);
        let turning_nodes = if roads.has_turns() {
            roads.node_count()
        } else {
            0
        };
        let parts = shares(roads.road_count()).map(of_roads);
        let parts: Vec<_> = parts.chain(shares(turning_nodes).map(of_turns)).collect();
        let mut table = Table::default();
        table.cut.reserve_exact(roads.segment_count());
        parts.into_iter().for_each(|part| table.append(part));
        let _ = self.table.set(table);
    }

    /// The mWh of each segment of a road's arc, or that of a turn.
    #[inline]
    pub(crate) fn of<'a>(&'a self, roads: &'a OpenRoads, arc: ArcId) -> Energies<'a> {
        let segments = roads.segments(arc);
        let source = match (self.table.get(), &self.pricing) {
            (Some(table), _) => Source::Table(table, segments.start),
            (None, Some(pricing)) if !roads.is_closed(arc) => match roads.edge_of_turn(arc) {
                Some(edge) => Source::Each(whole_mwh(pricing.turn(roads.turning(edge)))),
                None => Source::Road(pricing, pricing.road(roads, arc)),
            },
            _ => Source::Each(CLOSED_MWH),
        };
        Energies {
            source,
            numbers: 0..segments.len(),
        }
    }

    /// Calls `each` with the mWh and the seconds of each segment of an open road's arc.
    #[inline(always)]
    pub(crate) fn drive<'a>(
        &self,
        roads: &'a OpenRoads,
        arc: ArcId,
        mut each: impl FnMut(i64, f64),
    ) -> Driving<'a> {
        let segments = roads.layout.segments(arc);
        if let (None, Some(pricing)) = (self.table.get(), &self.pricing) {
            let road = pricing.road(roads, arc);
            for number in 0..segments.len() {
                let (kwh, seconds) = pricing.segment(&road, number, &mut |_| 0.0);
                each(whole_mwh(kwh), seconds);
            }
            return road.driving;
        }
        let (driving, table) = (
            roads.driving(arc),
            self.table.get().expect("there is one or the other"),
        );
        for (number, segment) in segments.enumerate() {
            each(table.get(segment), driving.segment(number).seconds);
        }
        driving
    }

    /// The mWh of an open turn with this motion.
    #[inline(always)]
    pub(crate) fn of_turn(&self, roads: &OpenRoads, turn: ArcId, motion: Motion) -> i64 {
        match &self.pricing {
            Some(pricing) => whole_mwh(pricing.turn(motion)),
            None => self.of(roads, turn).at(0),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.table
            .get()
            .map_or(0, |table| size_of_val(&table.cut[..]))
    }
}

/// What no number can hold is closed.
#[inline(always)]
fn whole_mwh(kwh: f64) -> i64 {
    let most = CLOSED_MWH as f64;
    small_ceil(greater(
        -most,
        lesser(most, kwh * MWH_PER_KWH - FLOAT_NOISE_MWH),
    ))
}

#[derive(Clone)]
#[expect(
    clippy::large_enum_variant,
    reason = "it lives on the stack for one arc"
)]
enum Source<'a> {
    /// With the arc's first segment.
    Table(&'a Table, usize),
    Road(&'a Pricing, PricedRoad<'a>),
    Each(i64),
}

/// The mWh of an arc's segments, in driving order.
#[derive(Clone)]
pub(crate) struct Energies<'a> {
    source: Source<'a>,
    numbers: std::ops::Range<usize>,
}

impl Energies<'_> {
    /// That of the segment with so many of the arc's before it.
    #[inline]
    pub fn at(&self, number: usize) -> i64 {
        match &self.source {
            Source::Table(table, first) => table.get(first + number),
            Source::Road(pricing, road) => priced(pricing, road, number),
            &Source::Each(mwh) => mwh,
        }
    }
}

fn priced(pricing: &Pricing, road: &PricedRoad, number: usize) -> i64 {
    whole_mwh(pricing.segment(road, number, &mut |_| 0.0).0)
}

impl Iterator for Energies<'_> {
    type Item = i64;

    #[inline]
    fn next(&mut self) -> Option<i64> {
        self.numbers.next().map(|number| self.at(number))
    }
}
