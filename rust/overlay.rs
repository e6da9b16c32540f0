//! What one vehicle and one day change about the shared roads: closures and speeds.
//!
//! Nothing here is worked out ahead. A road is judged when it is asked about.

use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::connection::Reachability;
use crate::floats::lesser;
use crate::roads::layout::traits::{BACKWARD, BYPASS, ROUNDABOUT};
use crate::roads::motion::{KMH_PER_MPS, Motion, ROUNDABOUT_KMH};
use crate::{ArcId, EdgeId, Roads};

/// The closures and the speeds. By default only the bypasses are closed.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    /// For each limit's number, whether it keeps this vehicle out; or nothing.
    pub closed_limits: Vec<bool>,
    /// Arcs with any of these bits in their `traits` are closed.
    pub closed_traits: u32,
    /// Whether motorways are closed.
    pub avoids_motorways: bool,
    /// Whether ferries are closed.
    pub avoids_ferries: bool,
    /// The bypasses that are open, ascending.
    pub open_bypasses: Vec<u32>,
    /// Mean speeds, by twice the way's id plus 1 for driving backward. 0 closes the way.
    pub measured_kmh: FxHashMap<i64, f64>,
    /// The most that the driver does.
    pub top_speed_kmh: Option<f64>,
}

/// The roads under an overlay.
#[derive(Debug)]
pub struct OpenRoads {
    roads: Arc<Roads>,
    overlay: Overlay,
    /// Whether anything but limits and bypasses is closed, and whether anything but bypasses is.
    closes_by_choice: bool,
    closes_any: bool,
    /// If some speeds differ: the least share of its usual time that any road takes, at most 1.
    pub(crate) retimed: Option<f64>,
    /// How many of the measured ways the roads lack.
    pub unknown_ways: usize,
    pub(crate) reachability: Reachability,
}

impl Deref for OpenRoads {
    type Target = Roads;

    #[inline]
    fn deref(&self) -> &Roads {
        &self.roads
    }
}

impl OpenRoads {
    /// It takes a pass over the arcs only if the overlay has measured speeds.
    pub fn new(roads: Arc<Roads>, overlay: Overlay) -> Self {
        let mut open = Self {
            closes_by_choice: overlay.closed_traits != 0
                || overlay.avoids_motorways
                || overlay.avoids_ferries
                || overlay.closed_limits.get(roads.layout.no_limit as usize) == Some(&true),
            closes_any: overlay.closed_limits.contains(&true),
            retimed: (overlay
                .top_speed_kmh
                .filter(|&kmh| kmh < roads.usual_top_kmh()))
            .map(|_| 1.0),
            unknown_ways: 0,
            reachability: Reachability::default(),
            roads,
            overlay,
        };
        if !open.overlay.measured_kmh.is_empty() {
            open.survey_measured();
        }
        open.closes_any |= open.closes_by_choice;
        open
    }

    fn survey_measured(&mut self) {
        let ways = FxHashSet::from_iter(self.overlay.measured_kmh.keys().map(|key| key >> 1));
        let (layout, mut found) = (&self.roads.layout, FxHashSet::default());
        for (arc, way) in layout.arcs().zip(&*layout.way_id) {
            if ways.contains(way) {
                found.insert(way);
                match self.measured_kmh(arc) {
                    Some(0.0) => self.closes_by_choice = true,
                    Some(kmh) => {
                        let share = layout.speed_kmh[arc.index()] / kmh;
                        self.retimed = Some(share.min(self.retimed.unwrap_or(1.0)));
                    }
                    None => {}
                }
            }
        }
        self.unknown_ways = ways.len() - found.len();
    }

    /// The most that any road allows, or any measured speed.
    pub(crate) fn top_kmh(&self) -> f64 {
        let measured = self.overlay.measured_kmh.values().copied();
        (measured.fold(self.usual_top_kmh(), f64::max))
            .min(self.overlay.top_speed_kmh.unwrap_or(f64::MAX))
    }

    /// Whether it differs from the usual roads in what is closed.
    pub(crate) fn closes_any(&self) -> bool {
        self.closes_any
    }

    /// Whether the roads without a limit are all open.
    pub(crate) fn spares_the_core(&self) -> bool {
        !self.closes_by_choice
    }

    #[inline]
    fn measured_kmh(&self, arc: ArcId) -> Option<f64> {
        if self.overlay.measured_kmh.is_empty() {
            return None;
        }
        let way = self.layout.way_id[arc.index()].wrapping_mul(2);
        let key = way + i64::from(self.layout.has_trait(arc, BACKWARD));
        self.overlay.measured_kmh.get(&key).copied()
    }

    /// Whether a road's arc or a turn is closed.
    #[inline]
    pub fn is_closed(&self, arc: ArcId) -> bool {
        let layout = &self.layout;
        if let Some(edge) = self.edge_of_turn(arc) {
            // A car may still turn round before a limit.
            return (self.road_before(edge)).is_some_and(|before| {
                self.ends_at_limit(before) && !layout.leads_back(before, self.road(edge))
            });
        }
        let overlay = &self.overlay;
        let by_choice = || {
            layout.has_trait(arc, overlay.closed_traits)
                || overlay.avoids_motorways && layout.class(arc).is_motorway
                || overlay.avoids_ferries && layout.is_ferry(arc)
                || self.measured_kmh(arc) == Some(0.0)
        };
        layout.has_trait(arc, BYPASS) && overlay.open_bypasses.binary_search(&arc.0).is_err()
            || self.closes_any
                && (self.keeps_out(&layout.limit, arc)
                    || !self.has_turns() && self.keeps_out(&layout.end_limit, arc)
                    || self.closes_by_choice && by_choice())
    }

    #[inline]
    fn keeps_out(&self, limits: &[u32], arc: ArcId) -> bool {
        let closed = |&limit: &u32| self.overlay.closed_limits.get(limit as usize);
        limits.get(arc.index()).and_then(closed) == Some(&true)
    }

    /// Whether a limit may close some of the turns after a road's arc.
    #[inline(always)]
    pub(crate) fn ends_at_limit(&self, arc: ArcId) -> bool {
        self.closes_any && self.keeps_out(&self.layout.end_limit, arc)
    }

    /// Whether an edge's turn and its road are both open.
    #[inline]
    pub fn is_open(&self, edge: EdgeId) -> bool {
        !self.is_closed(self.road(edge)) && self.turn(edge).is_none_or(|turn| !self.is_closed(turn))
    }

    /// How a car drives along a road's arc.
    #[inline(always)]
    pub(crate) fn driving(&self, arc: ArcId) -> Driving<'_> {
        let (layout, segments) = (&self.layout, self.layout.segments(arc));
        let measured_kmh = self.measured_kmh(arc).filter(|&kmh| kmh > 0.0);
        let usual_kmh = || layout.speed_kmh.get(arc.index()).copied();
        let mut kmh = measured_kmh.or_else(usual_kmh).unwrap_or(f64::NAN);
        if let Some(top_kmh) = self.overlay.top_speed_kmh.filter(|_| !layout.is_ferry(arc)) {
            kmh = kmh.min(top_kmh);
        }
        // A measured speed already holds its bends and its waits.
        let is_free = self.has_turns() && measured_kmh.is_none();
        if is_free && layout.has_trait(arc, ROUNDABOUT) {
            kmh = kmh.min(ROUNDABOUT_KMH);
        }
        Driving {
            kmh,
            mps: kmh / KMH_PER_MPS,
            is_measured: measured_kmh.is_some(),
            has_turns: self.has_turns(),
            lengths_m: layout.length_m.get(segments.clone()).unwrap_or_default(),
            given_s: layout.duration_s.get(segments).unwrap_or_default(),
            bends_mps: if is_free {
                self.bends.of(layout, arc)
            } else {
                &[]
            },
        }
    }

    /// How a car passes the turn of an edge.
    #[inline]
    pub(crate) fn turning(&self, edge: EdgeId) -> Motion {
        let arriving = self
            .road_before(edge)
            .and_then(|arc| self.driving(arc).arriving_mps());
        self.turning_at(edge, arriving, self.driving(self.road(edge)).leaving_mps())
    }

    /// The same, where the speeds of the roads before and after it are at hand.
    #[inline(always)]
    pub(crate) fn turning_at(&self, edge: EdgeId, arriving: Option<f64>, leaving: f64) -> Motion {
        match arriving {
            Some(arriving) => Motion::round(&self.turns, edge, arriving, leaving),
            None => Motion::default(),
        }
    }

    /// The time of each segment of a road's arc, or that of a turn. NaN if times are not known.
    #[inline]
    pub(crate) fn seconds(&self, arc: ArcId) -> impl Iterator<Item = f64> + Clone {
        let edge = self.edge_of_turn(arc);
        let turn_s = edge.map(|edge| self.turning(edge).seconds);
        let driving = edge.map_or_else(|| self.driving(arc), |_| Driving::default());
        (0..self.segments(arc).len())
            .map(move |segment| turn_s.unwrap_or_else(|| driving.segment(segment).seconds))
    }
}

/// A road's arc at the speed that holds on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Driving<'a> {
    kmh: f64,
    mps: f64,
    /// Whether that speed is a mean, with all stops in it.
    pub is_measured: bool,
    has_turns: bool,
    pub lengths_m: &'a [f64],
    given_s: &'a [f64],
    /// Empty where bends do not count.
    bends_mps: &'a [f64],
}

impl Driving<'_> {
    #[inline(always)]
    fn mps_at(&self, point: usize) -> f64 {
        (self.bends_mps.get(point)).map_or(self.mps, |&bend| lesser(bend, self.mps))
    }

    /// The speed at the arc's tail.
    #[inline(always)]
    pub fn leaving_mps(&self) -> f64 {
        self.mps_at(0)
    }

    /// That at its head; `None` if its speed already holds the turns after it.
    #[inline(always)]
    pub fn arriving_mps(&self) -> Option<f64> {
        (!self.is_measured).then(|| self.mps_at(self.lengths_m.len()))
    }

    /// The motion on one of the arc's segments.
    #[inline(always)]
    pub fn segment(&self, number: usize) -> Motion {
        let length_m = self.lengths_m.get(number).copied().unwrap_or(f64::NAN);
        if self.has_turns {
            let ends = [self.mps_at(number), self.mps_at(number + 1)];
            return Motion::along(length_m, self.mps, ends);
        }
        let steady_s = || length_m / self.kmh * KMH_PER_MPS;
        Motion {
            seconds: self.given_s.get(number).copied().unwrap_or_else(steady_s),
            surge_m: 0.0,
            kmh: self.kmh,
        }
    }
}
