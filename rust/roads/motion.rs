//! How a car slows down and speeds up for bends and turns, and the time that this takes.

use super::layout::Layout;
use super::shapes::{Shape, angle_between};
use super::turns::Turns;
use crate::array::{Array, stored};
use crate::floats::{greater, lesser, nearest_whole};
use crate::prefetch::prefetch;
use crate::{ArcId, EdgeId};

/// How hard a driver speeds up and brakes, and how hard they corner.
pub(crate) const SURGE_MPS2: f64 = 1.3;
const SIDEWAYS_MPS2: f64 = 2.5;
pub(crate) const KMH_PER_MPS: f64 = 3.6;
pub(crate) const ROUNDABOUT_KMH: f64 = 30.0;
const NO_LIMIT_MPS: f64 = 120.0;

/// A bend's curvature is its mean over this much road. A long segment shares only its ends in one.
const BEND_M: f64 = 20.0;
const LONGEST_SHARE_M: f64 = 80.0;

/// A turn starts so far before its corner, or so many seconds.
const CORNER_M: f64 = 9.0;
const CORNER_S: f64 = 0.65;

/// How a car passes a segment or a turn.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    /// For a turn, what it adds to its roads' own times.
    pub seconds: f64,
    /// The distance over which the car speeds up or brakes.
    pub surge_m: f64,
    /// The mean speed; for a turn, over that distance.
    pub kmh: f64,
}

impl Motion {
    /// For a car that speeds up towards `top`, and then brakes. All speeds are in m/s.
    #[inline(always)]
    pub fn along(length_m: f64, top: f64, [start, end]: [f64; 2]) -> Self {
        if start == top && end == top {
            return Self {
                seconds: in_whole_ms(length_m / top),
                surge_m: 0.0,
                kmh: top * KMH_PER_MPS,
            };
        }
        let squares = (start * start + end * end) / 2.0;
        let free = (squares + SURGE_MPS2 * length_m).sqrt();
        let peak = lesser(greater(free, greater(start, end)), top);
        let surge_m = lesser((peak * peak - squares) * (1.0 / SURGE_MPS2), length_m);
        let seconds = (2.0 * peak - start - end) * (1.0 / SURGE_MPS2) + (length_m - surge_m) / peak;
        let mean = if length_m > 0.0 {
            length_m / seconds
        } else {
            top
        };
        Self {
            seconds: in_whole_ms(seconds),
            surge_m,
            kmh: mean * KMH_PER_MPS,
        }
    }

    /// Round an edge's turn: the mean over those who stop, and the rest. Speeds are in m/s.
    #[inline(always)]
    pub fn round(turns: &Turns, edge: EdgeId, arriving: f64, leaving: f64) -> Self {
        let (hindrance, slower) = (turns.hindrance(edge), lesser(arriving, leaving));
        let radius_m = greater(CORNER_M, CORNER_S * slower) * turns.radius_per_m(edge);
        let cornering = (SIDEWAYS_MPS2 * radius_m).sqrt();
        let passing = lesser(cornering, lesser(slower, hindrance.passing_mps));
        let mean = |stopping: f64, rolling: f64| {
            let chance = hindrance.stop_chance;
            (chance * stopping + (1.0 - chance) * rolling) * (0.5 / SURGE_MPS2)
        };
        let lost = (arriving - passing).powi(2) / arriving + (leaving - passing).powi(2) / leaving;
        let squares = arriving * arriving + leaving * leaving;
        Self {
            seconds: in_whole_ms(mean(arriving + leaving, lost) + hindrance.wait_s),
            surge_m: mean(squares, squares - 2.0 * passing * passing),
            kmh: greater(arriving, leaving) * (KMH_PER_MPS * 2.0 / 3.0),
        }
    }
}

#[inline(always)]
fn in_whole_ms(seconds: f64) -> f64 {
    nearest_whole(seconds * 1000.0) * 0.001
}

/// The most m/s that the bends allow, at each point of each arc in turn.
#[derive(Debug, Default)]
pub(crate) struct Bends {
    mps: Array<f64>,
}
stored!(Bends { mps });

impl Bends {
    pub fn new(layout: &Layout) -> Self {
        let mut mps = Vec::with_capacity(layout.segment_count() + layout.tail.len());
        let mut headings = Vec::new();
        for arc in layout.arcs() {
            let (start, lengths) = (mps.len(), &layout.length_m[layout.segments(arc)]);
            mps.resize(start + lengths.len() + 1, NO_LIMIT_MPS * NO_LIMIT_MPS);
            let squares = &mut mps[start..];
            if lengths.len() > 1 && !layout.is_ferry(arc) {
                limit_squares(Shape::of(layout, arc), lengths, &mut headings, squares);
            }
            squares
                .iter_mut()
                .for_each(|square| *square = square.sqrt());
        }
        Self { mps: mps.into() }
    }

    /// Starts loading those from a point on. The one that starts segment `s` of arc `a` is `s + a`.
    #[inline]
    pub fn prefetch(&self, point: usize) {
        prefetch(&self.mps, point);
    }

    /// From the arc's tail to its head.
    #[inline]
    pub fn of(&self, layout: &Layout, arc: ArcId) -> &[f64] {
        let segments = layout.segments(arc);
        &self.mps[segments.start + arc.index()..=segments.end + arc.index()]
    }
}

/// A segment's heading in radians, which counts for its middle; and where that and its end lie.
struct Heading {
    radians: f64,
    middle_m: f64,
    end_m: f64,
}

/// Lowers the square of the speed at each point of one arc.
fn limit_squares(shape: Shape, lengths: &[f64], headings: &mut Vec<Heading>, squares: &mut [f64]) {
    headings.clear();
    let (mut radians, mut end_m, mut before) = (0.0, 0.0, None);
    for (segment, length_m) in lengths.iter().enumerate() {
        let (direction, share_m) = (shape.direction(segment), length_m.min(LONGEST_SHARE_M));
        radians += (before.replace(direction)).map_or(0.0, |last| angle_between(last, direction));
        end_m += share_m;
        headings.push(Heading {
            radians,
            middle_m: end_m - share_m / 2.0,
            end_m,
        });
    }
    let heading_at = |metres: f64| {
        let next = headings.partition_point(|own| own.middle_m <= metres);
        match (headings.get(next.wrapping_sub(1)), headings.get(next)) {
            (Some(a), Some(b)) => {
                let share = (metres - a.middle_m) / (b.middle_m - a.middle_m);
                a.radians + (b.radians - a.radians) * share
            }
            (a, b) => a.or(b).map_or(0.0, |only| only.radians),
        }
    };
    for (square, own) in squares[1..].iter_mut().zip(&*headings) {
        let turned = heading_at(own.end_m + BEND_M / 2.0) - heading_at(own.end_m - BEND_M / 2.0);
        *square = square.min(SIDEWAYS_MPS2 * BEND_M / turned.abs());
    }
    // The car takes room to speed up after each bend, and must be able to brake for it.
    for (at, length_m) in lengths.iter().enumerate() {
        squares[at + 1] = squares[at + 1].min(squares[at] + 2.0 * SURGE_MPS2 * length_m);
    }
    for (at, length_m) in lengths.iter().enumerate().rev() {
        squares[at] = squares[at].min(squares[at + 1] + 2.0 * SURGE_MPS2 * length_m);
    }
}
