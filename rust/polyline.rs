//! Google's encoded polylines: steps of latitude and longitude, in letters of five bits.

/// The line through some points, with so many decimals.
pub(crate) fn encode(lon: &[f64], lat: &[f64], digits: i32) -> String {
    let (scale, mut text) = (10_f64.powi(digits), String::with_capacity(6 * lon.len()));
    let mut last = [0; 2];
    for (&lon, &lat) in lon.iter().zip(lat) {
        for (degrees, last) in [lat, lon].into_iter().zip(&mut last) {
            let whole = crate::energy::floor(degrees * scale + 0.5);
            let step = whole - std::mem::replace(last, whole);
            // The sign is the lowest bit, and each letter but the last has its sixth bit set.
            let mut rest = ((step << 1) ^ (step >> 63)) as u64;
            while rest >= 32 {
                text.push(char::from(63 + 32 + (rest % 32) as u8));
                rest /= 32;
            }
            text.push(char::from(63 + rest as u8));
        }
    }
    text
}
