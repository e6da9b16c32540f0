//! The input arrays of a network. docs/file-format.md describes each.

use std::ops::Range;

use crate::array::Array;
use crate::error::require;
use crate::{ArcId, Result};

const MAX_COUNT: usize = 2_000_000_000;

/// The bits of an arc's `traits` that the core reads.
pub(crate) mod traits {
    pub const UNPAVED: u32 = 2;
    pub const ROUGH: u32 = 4;
    pub const ROUNDABOUT: u32 = 8;
    pub const LEFT_HAND_TRAFFIC: u32 = 16;
    pub const BACKWARD: u32 = 32;
    pub const TUNNEL: u32 = 512;
    pub const BRIDGE: u32 = 1024;
    pub const EXPRESSWAY: u32 = 2048;
    pub const BYPASS: u32 = 4096;
}

/// The highest ranks of access roads and of side streets.
pub(crate) const ACCESS_ROAD_RANK: u8 = 1;
pub(crate) const SIDE_STREET_RANK: u8 = 3;

/// A class of road.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoadClass {
    /// At a junction, the lower rank gives way.
    pub rank: u8,
    /// Whether it is a slip road.
    pub is_link: bool,
    /// Whether it is a motorway, or a slip road of one.
    pub is_motorway: bool,
}

/// One figure of each point of the roads; empty if it is not known.
#[derive(Clone, Debug, Default)]
pub struct Points {
    /// For the nodes.
    pub nodes: Array<f64>,
    /// For the shape points. The one that ends segment `s` of arc `a` is number `s - a`.
    pub shape: Array<f64>,
}

/// The arrays from which [`Roads`](crate::Roads) are built. Nodes are positions `0..node_count`.
/// All arrays but `tail` and `head` may be empty.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The number of nodes.
    pub node_count: usize,
    /// Where each arc starts.
    pub tail: Array<u32>,
    /// Where each arc ends.
    pub head: Array<u32>,
    /// Arc `a` owns segments `first_segment[a]..first_segment[a + 1]`; if empty, one each.
    pub first_segment: Array<u32>,
    /// The last nodes may be copies of junctions, from which only some turns are allowed. This
    /// holds the junction of each.
    pub copy_of: Array<u32>,
    /// Longitudes in degrees.
    pub lon: Points,
    /// Latitudes in degrees.
    pub lat: Points,
    /// Heights.
    pub elevation_m: Points,
    /// Each segment's length.
    pub length_m: Array<f64>,
    /// Each arc's speed.
    pub speed_kmh: Array<f64>,
    /// Each segment's driving time, in place of the speeds.
    pub duration_s: Array<f64>,
    /// For each arc, 1 if it is a ferry.
    pub ferry: Array<u8>,
    /// Each arc's way in OpenStreetMap.
    pub way_id: Array<i64>,
    /// Each arc's position in `classes`.
    pub kind: Array<u8>,
    /// The classes of road.
    pub classes: Vec<RoadClass>,
    /// Each arc's bits for its surface and the like.
    pub traits: Array<u32>,
    /// The number of the limit along each arc.
    pub limit: Array<u32>,
    /// The number of the limit on driving on from each arc's end.
    pub end_limit: Array<u32>,
    /// The number of the limit that keeps nobody out.
    pub no_limit: u32,
    /// The lights or the sign at each arc's end. Turns and bends have costs if this is given.
    pub control: Array<u8>,
}

impl Layout {
    pub(super) fn check(&self) -> Result<()> {
        let (nodes, arcs) = (self.node_count, self.tail.len());
        require!(
            nodes.max(arcs) <= MAX_COUNT,
            "a network may have at most {MAX_COUNT} nodes and as many arcs"
        );
        require!(self.head.len() == arcs, "tail and head differ in length");
        let mut ends = self.tail.iter().chain(&*self.head);
        require!(
            ends.all(|&node| (node as usize) < nodes),
            "an arc ends at a node that does not exist"
        );
        let junctions = nodes.saturating_sub(self.copy_of.len());
        require!(
            self.copy_of.iter().all(|&node| (node as usize) < junctions),
            "a copy belongs to a junction that does not exist"
        );
        let first = &self.first_segment;
        require!(
            first.is_empty()
                || first.len() == arcs + 1 && first[0] == 0 && first.is_sorted_by(|a, b| a < b),
            "every arc needs at least one segment"
        );
        if self.has_positions() {
            let shape_count = self.segment_count() - arcs;
            let fits = |all: &Points| all.nodes.len() == nodes && all.shape.len() == shape_count;
            require!(
                fits(&self.lon) && fits(&self.lat),
                "lon and lat need one entry for each node and shape point"
            );
            let mut degrees = self.lon.nodes.iter().chain(&*self.lat.nodes);
            require!(
                degrees.all(|degrees| degrees.is_finite()),
                "lon and lat must be finite"
            );
        }
        Ok(())
    }

    pub(crate) fn has_positions(&self) -> bool {
        !self.lon.nodes.is_empty()
    }

    pub(crate) fn has_times(&self) -> bool {
        !(self.speed_kmh.is_empty() && self.duration_s.is_empty())
    }

    /// The number of nodes that are no copies. They come first.
    #[inline]
    pub(crate) fn junction_count(&self) -> usize {
        self.node_count - self.copy_of.len()
    }

    /// The junction that a node is, or is a copy of.
    #[inline]
    pub(crate) fn junction(&self, node: u32) -> u32 {
        let copy = (node as usize).checked_sub(self.junction_count());
        copy.map_or(node, |copy| self.copy_of[copy])
    }

    /// The junctions at an arc's tail and head.
    #[inline]
    pub(crate) fn junctions(&self, arc: ArcId) -> [u32; 2] {
        [&self.tail, &self.head].map(|end| self.junction(end[arc.index()]))
    }

    /// Whether `after` ends at the junction at which `before` starts.
    pub(crate) fn leads_back(&self, before: ArcId, after: ArcId) -> bool {
        self.junction(self.head[after.index()]) == self.junction(self.tail[before.index()])
    }

    pub(crate) fn arcs(&self) -> impl Iterator<Item = ArcId> + Clone + use<> {
        (0..self.tail.len() as u32).map(ArcId)
    }

    pub(crate) fn segment_count(&self) -> usize {
        (self.first_segment.last()).map_or(self.tail.len(), |&count| count as usize)
    }

    #[inline]
    pub(crate) fn segments(&self, arc: ArcId) -> Range<usize> {
        match self.first_segment.get(arc.index()..arc.index() + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => arc.index()..arc.index() + 1,
        }
    }

    /// An arc's length; 0 if that is not known.
    pub(crate) fn length_m(&self, arc: ArcId) -> f64 {
        (self.length_m.get(self.segments(arc))).map_or(0.0, |lengths| lengths.iter().sum())
    }

    /// The time of all arcs at their speeds, or as given.
    pub(super) fn total_s(&self) -> f64 {
        let seconds = |(arc, kmh)| self.length_m(arc) / kmh * 3.6;
        let at_speeds = self.arcs().zip(self.speed_kmh.iter().copied()).map(seconds);
        at_speeds.chain(self.duration_s.iter().copied()).sum()
    }

    /// A figure at an arc's tail, at each of its shape points, and at its head.
    #[inline]
    pub(crate) fn along<'a>(&self, points: &'a Points, arc: ArcId) -> Along<'a> {
        let at_node = |node: u32| points.nodes.get(node as usize).copied().unwrap_or(f64::NAN);
        let (segments, arc) = (self.segments(arc), arc.index());
        Along {
            ends: [at_node(self.tail[arc]), at_node(self.head[arc])],
            shape: &points.shape[segments.start - arc..segments.end - arc - 1],
        }
    }

    #[inline]
    pub(crate) fn has_trait(&self, arc: ArcId, bits: u32) -> bool {
        (self.traits.get(arc.index())).is_some_and(|own| own & bits != 0)
    }

    #[inline]
    pub(crate) fn is_ferry(&self, arc: ArcId) -> bool {
        self.ferry.get(arc.index()).is_some_and(|&ferry| ferry != 0)
    }

    /// Whether ferries cost no energy, as on the networks of format 1.
    pub(crate) fn has_free_ferries(&self) -> bool {
        self.kind.is_empty() && !self.ferry.is_empty()
    }

    #[inline]
    pub(crate) fn class(&self, arc: ArcId) -> RoadClass {
        let kind = self.kind.get(arc.index());
        kind.map_or_else(RoadClass::default, |&kind| self.classes[usize::from(kind)])
    }
}

/// One figure at the points of one arc.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Along<'a> {
    ends: [f64; 2],
    shape: &'a [f64],
}

impl Along<'_> {
    /// At the point that has so many of the arc's segments behind it.
    #[inline(always)]
    pub fn at(self, point: usize) -> f64 {
        let end = self.ends[usize::from(point > 0)];
        (self.shape.get(point.wrapping_sub(1))).map_or(end, |&value| value)
    }

    /// The change over one of the arc's segments.
    #[inline(always)]
    pub fn change(self, segment: usize) -> f64 {
        self.at(segment + 1) - self.at(segment)
    }
}
