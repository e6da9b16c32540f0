//! Floating-point operations without the calls and the care for NaN that the standard ones take on
//! plain x86-64. They are a large share of the time to price a road.

#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Adding this leaves no room for a fraction.
const SHIFT: f64 = (3u64 << 51) as f64;

/// Ties go to the even number. A value beyond ±2⁵¹ comes back nearly as it is.
#[inline(always)]
pub(crate) fn nearest_whole(value: f64) -> f64 {
    value + SHIFT - SHIFT
}

/// `value.ceil() as i64`, for a value within ±2⁵¹.
#[inline(always)]
pub(crate) fn small_ceil(value: f64) -> i64 {
    let shifted = value + SHIFT;
    shifted.to_bits() as i64 - SHIFT.to_bits() as i64 + i64::from(shifted - SHIFT < value)
}
