//! All pairs of many places. Each place gets its hub label once; a pair then only joins two labels.

use rayon::prelude::*;

use crate::error::require;
use crate::ids::Direction::{self, Backward, Forward};
use crate::measure::Gauge;
use crate::{Location, Monitor, Place, ProfileTable, Result};

/// A cell takes about 50 bytes.
const MOST_CELLS: usize = 200_000_000;

/// So many destinations' labels are kept at a time. They fit a processor's last cache.
const BLOCK: usize = 2048;

/// An index whose answers come from two labels.
pub(crate) trait HubLabeling: Sync {
    type Label: Send + Sync;
    type Scratch: Default;

    fn label(
        &self,
        gauge: Gauge,
        place: &Place,
        direction: Direction,
        scratch: &mut Self::Scratch,
    ) -> Self::Label;

    /// Adds the cell for an origin and a destination to `row`.
    fn join(
        &self,
        gauge: Gauge,
        ends: [(&Place, &Self::Label); 2],
        scratch: &mut Self::Scratch,
        row: &mut ProfileTable,
    );
}

/// A location with the label from each of its spots.
struct End<'a, C> {
    location: &'a Location,
    labels: Vec<C>,
}

impl<C> End<'_, C> {
    fn at<'a>(&'a self, place: &'a Place) -> (&'a Place, &'a C) {
        let nearest = std::ptr::eq(place, &self.location.nearest.place);
        (place, &self.labels[usize::from(!nearest)])
    }
}

/// The ways from each origin to each destination, row by row, on the current rayon pool.
pub(crate) fn all_pairs<I: HubLabeling>(
    index: &I,
    gauge: Gauge,
    [origins, destinations]: [&[Location]; 2],
    monitor: &Monitor,
) -> Result<ProfileTable> {
    require!(
        origins.len().saturating_mul(destinations.len()) <= MOST_CELLS,
        "a matrix of {} × {} is too large; ask for at most {MOST_CELLS} cells at a time",
        origins.len(),
        destinations.len()
    );
    let end = |scratch: &mut I::Scratch, location, direction| {
        let spots = Location::spots(location);
        let labels = spots.map(|spot| index.label(gauge, &spot.place, direction, scratch));
        let labels = labels.collect();
        monitor.check().map(|()| End { location, labels })
    };
    let mut rows: Vec<ProfileTable> = origins.iter().map(|_| Default::default()).collect();
    for block in destinations.chunks(BLOCK) {
        let ends: Vec<_> = (block.par_iter())
            .map_init(I::Scratch::default, |scratch, to| {
                end(scratch, to, Backward)
            })
            .collect::<Result<_>>()?;
        let rows = rows.par_iter_mut().zip(origins);
        rows.try_for_each_init(I::Scratch::default, |scratch, (row, origin)| {
            let start = end(scratch, origin, Forward)?;
            row.reserve(ends.len());
            for end in &ends {
                let [from, to] = origin.trip_to(end.location, gauge.graph.roads());
                let ends = [start.at(&from.place), end.at(&to.place)];
                index.join(gauge, ends, scratch, row);
            }
            monitor.advance(ends.len())
        })?;
    }
    Ok(ProfileTable::concat(rows))
}
