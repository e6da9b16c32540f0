//! The order for roads with turn costs: it ranks *lines*, not junctions.
//!
//! A line is all the arcs between two junctions. To cut it takes only the nodes at which its arcs
//! end, two for a two-way road, whereas a junction has one for each of its roads (Buchhold,
//! Wagner, Zeitz and Zündorf, "Customizable Contraction Hierarchies with Turn Costs", 2020).

use crate::error::require;
use crate::ids::NONE;
use crate::roads::adjacency::Groups;
use crate::roads::shapes::position;
use crate::{ArcId, Layout, Node, Points, Result, Roads};

/// The lines, numbered by the positions in the input of their junctions.
pub(super) struct Lines<'a> {
    layout: &'a Layout,
    ends: Vec<[u32; 2]>,
    arcs: Groups,
}

impl<'a> Lines<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let ends_of = |arc| {
            let [a, b] = layout.junctions(arc);
            [a.min(b), a.max(b)]
        };
        let mut sorted = Vec::from_iter(layout.arcs().map(|arc| (ends_of(arc), arc)));
        sorted.sort_unstable();
        let (mut ends, mut line_of) = (Vec::new(), vec![0; sorted.len()]);
        for (pair, arc) in sorted {
            if ends.last() != Some(&pair) {
                ends.push(pair);
            }
            line_of[arc.index()] = ends.len() as u32 - 1;
        }
        let arcs = Groups::new(ends.len(), &line_of);
        Self { layout, ends, arcs }
    }

    /// The graph to dissect: a node for each line, next to those with which it shares a junction.
    pub fn graph(&self) -> Result<Roads> {
        let at = Groups::new(self.layout.junction_count(), self.ends.as_flattened());
        let (mut tail, mut head) = (Vec::new(), Vec::new());
        for junction in 0..self.layout.junction_count() as u32 {
            let around = at.of(junction);
            for (position, first) in around.iter().enumerate() {
                tail.extend(around[..position].iter().map(|_| first / 2));
                head.extend(around[..position].iter().map(|second| second / 2));
            }
        }
        let (lon, lat) = (&self.layout.lon.nodes, &self.layout.lat.nodes);
        let middle = |ends: &[u32; 2]| {
            let [a, b] = ends.map(|end| position(lon[end as usize], lat[end as usize]));
            let [x, y, z] = [0, 1, 2].map(|axis| f64::from(a[axis]) + f64::from(b[axis]));
            (y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees())
        };
        let (lon, lat): (Vec<f64>, Vec<f64>) = self.ends.iter().map(middle).unzip();
        let of_nodes = |nodes: Vec<f64>| Points {
            nodes: nodes.into(),
            ..Points::default()
        };
        Roads::new(Layout {
            node_count: self.ends.len(),
            tail: tail.into(),
            head: head.into(),
            lon: of_nodes(lon),
            lat: of_nodes(lat),
            ..Layout::default()
        })
    }

    /// The rank of each node: first the junctions, then the ends of each line's arcs. And pairs of
    /// nodes to join that put a junction's nodes, and a line's, on one path to the root.
    pub fn ranked(&self, roads: &Roads, order: &[u32]) -> Result<(Vec<u32>, Vec<[Node; 2]>)> {
        let mut sorted = order.to_vec();
        sorted.sort_unstable();
        require!(
            sorted.into_iter().eq(0..self.ends.len() as u32),
            "the index's order must list each line once"
        );
        let ends_of = |line| self.arcs.of(line).iter().map(|&arc| roads.head(ArcId(arc)));
        let (junctions, copies): (Vec<_>, Vec<_>) =
            roads.nodes().partition(|&node| !roads.is_copy(node));
        let mut rank_of = vec![NONE; roads.node_count()];
        let by_lines = order.iter().flat_map(|&line| ends_of(line));
        for (node, rank) in junctions.into_iter().chain(by_lines).zip(0..) {
            rank_of[node.index()] = rank;
        }
        let mut joined =
            Vec::from_iter(copies.into_iter().map(|copy| [roads.junction(copy), copy]));
        for &line in order {
            joined.extend(
                ends_of(line)
                    .zip(ends_of(line).skip(1))
                    .map(<[Node; 2]>::from),
            );
        }
        Ok((rank_of, joined))
    }
}
