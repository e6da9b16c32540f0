//! The position, distance and time at each point of a tour.

use crate::roads::layout::Along;
use crate::roads::shapes::wrapped;
use crate::{ArcId, OpenRoads, Step, Tour};

/// Columns with an entry for a tour's start, and one for the end of each step on a road. What the
/// roads do not know is NaN.
#[derive(Debug, Default)]
pub struct Trace {
    /// Longitude, latitude, height, the metres so far, and the seconds so far.
    pub columns: [Vec<f64>; 5],
    metres: f64,
    seconds: f64,
}

impl Trace {
    /// Follows a tour.
    pub fn new(tour: &Tour, roads: &OpenRoads) -> Self {
        let layout = &roads.layout;
        let arcs = tour.legs.iter().flat_map(|leg| leg.arcs.iter().copied());
        let arcs = arcs.filter(|&arc| !roads.is_turn(arc));
        roads.prefetch_arcs(arcs.clone());
        let room = 1 + arcs.map(|arc| layout.segments(arc).len()).sum::<usize>();
        let mut trace = Self {
            columns: [0; 5].map(|_| Vec::with_capacity(room)),
            ..Self::default()
        };
        match tour.steps(roads).find(|step| !roads.is_turn(step.arc)) {
            Some(step) => trace.push(between(roads, step, step.from)),
            None => tour.legs[0].origin.into_iter().for_each(|node| {
                let at = roads.input(roads.junction(node)) as usize;
                let all = [&layout.lon, &layout.lat, &layout.elevation_m];
                trace.push(all.map(|points| points.nodes.get(at).copied().unwrap_or(f64::NAN)));
            }),
        }
        for leg in &tour.legs {
            let (first, whole, last) = leg.parts(roads);
            first.for_each(|step| trace.add_part(roads, step));
            whole.iter().for_each(|&arc| trace.add_whole(roads, arc));
            last.for_each(|step| trace.add_part(roads, step));
        }
        trace
    }

    #[inline]
    fn push(&mut self, [lon, lat, height]: [f64; 3]) {
        let row = [lon, lat, height, self.metres, self.seconds];
        (self.columns.iter_mut().zip(row)).for_each(|(column, value)| column.push(value));
    }

    fn add_part(&mut self, roads: &OpenRoads, step: Step) {
        self.seconds += (step.to - step.from) * step.seconds(roads);
        if !roads.is_turn(step.arc) {
            self.metres += (step.to - step.from) * roads.layout.length_m[step.segment];
            self.push(between(roads, step, step.to));
        }
    }

    #[inline]
    fn add_whole(&mut self, roads: &OpenRoads, arc: ArcId) {
        if let Some(edge) = roads.edge_of_turn(arc) {
            self.seconds += roads.turning(edge).seconds;
            return;
        }
        let (driving, points) = (roads.driving(arc), points(roads, arc));
        for (number, length_m) in driving.lengths_m.iter().enumerate() {
            self.metres += length_m;
            self.seconds += driving.segment(number).seconds;
            self.push(points.map(|along| along.at(number + 1)));
        }
    }
}

#[inline]
fn points(roads: &OpenRoads, arc: ArcId) -> [Along<'_>; 3] {
    let layout = &roads.layout;
    [&layout.lon, &layout.lat, &layout.elevation_m].map(|all| layout.along(all, arc))
}

/// The point at a share of a step's segment. Its ends are exact.
fn between(roads: &OpenRoads, step: Step, share: f64) -> [f64; 3] {
    let (number, points) = (step.number(roads), points(roads, step.arc));
    if share == 1.0 {
        return points.map(|along| along.at(number + 1));
    }
    let [lon, lat, height] = points.map(|along| along.at(number));
    let [east, north, up] = points.map(|along| along.change(number));
    [
        wrapped(lon + wrapped(east) * share),
        lat + north * share,
        height + up * share,
    ]
}
