//! Positions on the globe, and the shapes of the arcs.

use super::layout::{Along, Layout};
use crate::ArcId;

pub(crate) const EARTH_RADIUS_M: f64 = 6_371_000.0;

/// Positions are whole multiples of 1/256 m, the finest unit in which Earth fits an `i32`.
pub(crate) const UNITS_PER_M: f64 = 256.0;

/// A point in space, from Earth's centre. Chords between such points need no trigonometry.
pub(crate) type Position = [i32; 3];

/// Longitude and latitude in degrees.
pub(crate) type LonLat = [f64; 2];

/// Shape points closer than this in both coordinates (about a centimetre) are the same.
const SAME_DEGREES: f64 = 1e-7;

/// An arc's line on the map.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape<'a> {
    lon: Along<'a>,
    lat: Along<'a>,
    pub segment_count: usize,
}

impl<'a> Shape<'a> {
    #[inline]
    pub fn of(layout: &'a Layout, arc: ArcId) -> Self {
        Self {
            lon: layout.along(&layout.lon, arc),
            lat: layout.along(&layout.lat, arc),
            segment_count: layout.segments(arc).len(),
        }
    }

    /// The point that has so many segments behind it.
    #[inline]
    pub fn point(self, number: usize) -> LonLat {
        [self.lon.at(number), self.lat.at(number)]
    }

    /// From the tail to the head.
    pub fn points(self) -> impl DoubleEndedIterator<Item = LonLat> {
        (0..self.segment_count + 1).map(move |number| self.point(number))
    }

    /// The east and north parts of a segment's direction, as a vector of length 1 or 0.
    #[inline(always)]
    pub fn direction(self, segment: usize) -> [f64; 2] {
        let middle = (self.lat.at(segment) + self.lat.at(segment + 1)) / 2.0;
        let east = wrapped(self.lon.change(segment)) * cos_of_latitude(middle.to_radians());
        let north = self.lat.change(segment);
        let scale = 1.0 / ((east * east + north * north).sqrt() + 1e-300);
        [east * scale, north * scale]
    }

    /// Whether both have the same points, in the same order or else in reverse.
    pub fn matches(self, other: Self, reversed: bool) -> bool {
        let same =
            |(a, b): (LonLat, LonLat)| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) < SAME_DEGREES;
        self.segment_count == other.segment_count
            && match reversed {
                true => self.points().zip(other.points().rev()).all(same),
                false => self.points().zip(other.points()).all(same),
            }
    }
}

/// Taylor's series, which is exact to 10⁻¹⁶ up to a right angle, and quicker than `f64::cos`.
#[inline(always)]
fn cos_of_latitude(radians: f64) -> f64 {
    const TERMS: [f64; 12] = {
        let (mut terms, mut at) = ([1.0; 12], 1);
        while at < terms.len() {
            terms[at] = -terms[at - 1] / (2 * at * (2 * at - 1)) as f64;
            at += 1;
        }
        terms
    };
    // In three runs of four terms, which the processor works out side by side.
    let square = radians * radians;
    let fourth = square * square;
    let [low, middle, high] = [0, 4, 8].map(|at| {
        TERMS[at] + TERMS[at + 1] * square + (TERMS[at + 2] + TERMS[at + 3] * square) * fourth
    });
    low + (middle + high * (fourth * fourth)) * (fourth * fourth)
}

/// The change from one direction to another in radians, positive to the left.
pub(crate) fn angle_between([east, north]: [f64; 2], [to_east, to_north]: [f64; 2]) -> f64 {
    (east * to_north - north * to_east).atan2(east * to_east + north * to_north)
}

pub(crate) fn position(lon: f64, lat: f64) -> Position {
    let (sin_lon, cos_lon) = lon.to_radians().sin_cos();
    let (sin_lat, cos_lat) = lat.to_radians().sin_cos();
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
        .map(|unit| (unit * EARTH_RADIUS_M * UNITS_PER_M).round() as i32)
}

#[inline]
pub(crate) fn chord(from: Position, to: [f64; 3]) -> f64 {
    squared_chord(from, to).sqrt()
}

#[inline]
pub(crate) fn squared_chord(from: Position, to: [f64; 3]) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|axis| f64::from(from[axis]) - to[axis]);
    x * x + y * y + z * z
}

/// The great-circle distance.
pub(crate) fn distance_m(a: LonLat, b: LonLat) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = a[1].to_radians().cos() * b[1].to_radians().cos() * haversine(b[0] - a[0]);
    2.0 * EARTH_RADIUS_M * (haversine(b[1] - a[1]) + across).min(1.0).sqrt().asin()
}

/// A longitude, or a difference of two, brought into -180 to 180.
#[inline]
pub(crate) fn wrapped(lon: f64) -> f64 {
    if lon.abs() <= 180.0 {
        lon
    } else {
        lon - 360.0_f64.copysign(lon)
    }
}
