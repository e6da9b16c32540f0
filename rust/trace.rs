//! The position, distance and time at each point of a tour.

use crate::prefetch::prefetch;
use crate::shapes::wrapped;
use crate::{ArcId, Node, Roads, Sizes, Step, Tour};

/// The figures of the roads, as the input has them. What an empty array would tell is NaN.
pub(crate) struct Atlas<'a> {
    /// Longitude, latitude and height of the junctions, and of the shape points.
    pub nodes: [&'a [f64]; 3],
    pub inner: [&'a [f64]; 3],
    pub sizes: Sizes<'a>,
    /// For each of the roads' segments, its end and its metres once more, side by side; or nothing.
    /// That saves most of the waiting for memory.
    pub ends: &'a [[f64; 4]],
}

struct Trace {
    columns: [Vec<f64>; 5],
    /// The metres and the seconds so far.
    sums: [f64; 2],
}

impl Trace {
    #[inline]
    fn push(&mut self, [lon, lat, height]: [f64; 3]) {
        let row = [lon, lat, height, self.sums[0], self.sums[1]];
        (self.columns.iter_mut().zip(row)).for_each(|(column, value)| column.push(value));
    }
}

impl Atlas<'_> {
    /// Those five columns, for the start and for the end of each step on a road.
    pub fn columns(&self, tour: &Tour, roads: &Roads) -> [Vec<f64>; 5] {
        // In a pass of their own, the waits for memory overlap.
        let mut room = 1;
        for &arc in tour.legs.iter().flat_map(|leg| &leg.arcs) {
            let segments = roads.segments(arc);
            room += segments.len();
            prefetch(self.sizes.seconds, segments.start);
            if !self.ends.is_empty() && !roads.is_turn(arc) {
                segments.step_by(2).for_each(|at| prefetch(self.ends, at));
            }
        }
        let mut trace = Trace {
            columns: [0; 5].map(|_| Vec::with_capacity(room)),
            sums: [0.0; 2],
        };
        let first = tour.steps(roads).find(|step| !roads.is_turn(step.arc));
        let start = first.map(|step| self.between(roads, step, step.from));
        let start = start.or(tour.legs[0].origin.map(|node| self.at(roads, node)));
        start.into_iter().for_each(|point| trace.push(point));
        for leg in &tour.legs {
            let (first, whole, last) = leg.parts(roads);
            first.for_each(|step| self.part(roads, step, &mut trace));
            whole
                .iter()
                .for_each(|&arc| self.whole(roads, arc, &mut trace));
            last.for_each(|step| self.part(roads, step, &mut trace));
        }
        trace.columns
    }

    fn part(&self, roads: &Roads, step: Step, trace: &mut Trace) {
        self.advance(step.segment, step.to - step.from, trace);
        if !roads.is_turn(step.arc) {
            trace.push(self.between(roads, step, step.to));
        }
    }

    #[inline]
    fn whole(&self, roads: &Roads, arc: ArcId, trace: &mut Trace) {
        let segments = roads.segments(arc);
        if let Some(ends) = self.ends.get(segments.clone()) {
            for (&[lon, lat, height, metres], segment) in ends.iter().zip(segments) {
                trace.sums[0] += metres;
                trace.sums[1] += self.sizes.seconds_of(segment);
                trace.push([lon, lat, height]);
            }
            return;
        }
        for segment in segments.start..segments.end - 1 {
            self.advance(segment, 1.0, trace);
            trace.push(self.inner.map(|column| column[segment - arc.index()]));
        }
        self.advance(segments.end - 1, 1.0, trace);
        if !roads.is_turn(arc) {
            trace.push(self.at(roads, roads.head(arc)));
        }
    }

    #[inline]
    fn advance(&self, segment: usize, share: f64, trace: &mut Trace) {
        let [metres, seconds] = self.sizes.of(segment);
        trace.sums[0] += share * metres;
        trace.sums[1] += share * seconds;
    }

    /// The point at a share of a step's segment. Its ends are exact.
    #[inline]
    fn between(&self, roads: &Roads, step: Step, share: f64) -> [f64; 3] {
        let end = self.before(roads, step.arc, step.segment + 1);
        if share == 1.0 {
            return end;
        }
        let start = self.before(roads, step.arc, step.segment);
        let [east, north, up] = [0, 1, 2].map(|axis| end[axis] - start[axis]);
        [
            wrapped(start[0] + wrapped(east) * share),
            start[1] + north * share,
            start[2] + up * share,
        ]
    }

    /// The point of an arc at which a segment starts, or the arc ends.
    #[inline]
    fn before(&self, roads: &Roads, arc: ArcId, segment: usize) -> [f64; 3] {
        match roads.segments(arc) {
            all if segment == all.end => self.at(roads, roads.head(arc)),
            all if segment == all.start => self.at(roads, roads.tail(arc)),
            _ => self.inner.map(|column| column[segment - arc.index() - 1]),
        }
    }

    #[inline]
    fn at(&self, roads: &Roads, node: Node) -> [f64; 3] {
        let junction = roads.junction_input(node);
        self.nodes
            .map(|column| column.get(junction).copied().unwrap_or(f64::NAN))
    }
}
