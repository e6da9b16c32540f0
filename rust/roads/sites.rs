//! A *site* is a junction with its copies. They share a position, and have consecutive numbers.

use std::ops::Range;

use super::adjacency::Groups;
use super::layout::Layout;
use super::shapes::{Position, position};
use crate::Node;
use crate::array::{Array, stored};
use crate::prefetch::prefetch;

/// The sites along a Hilbert curve.
#[derive(Debug)]
pub(crate) struct Sites {
    /// Each node's site, and each site's first node. Without copies, both are empty.
    of_node: Array<u32>,
    first_node: Array<u32>,
    /// Empty if they are not known.
    positions: Array<Position>,
    heights_m: Array<f64>,
}
stored!(Sites {
    of_node,
    first_node,
    positions,
    heights_m
});

impl Sites {
    /// Also returns each node's position among the junctions, followed by the copies.
    pub fn new(layout: &Layout, copy_of: &[u32]) -> (Self, Vec<u32>) {
        let (count, lon, lat) = (layout.junction_count(), &layout.lon, &layout.lat);
        let junctions = match layout.has_positions() {
            true => hilbert_order(&lon.nodes[..count], &lat.nodes[..count]),
            false => (0..count as u32).collect(),
        };
        let inputs = || junctions.iter().map(|&input| input as usize);
        let placed = |at| Some(position(*lon.nodes.get(at)?, lat.nodes[at]));
        let height = |at| layout.elevation_m.nodes.get(at).copied();
        let mut sites = Self {
            of_node: Array::default(),
            first_node: Array::default(),
            positions: inputs().map_while(placed).collect(),
            heights_m: inputs().map_while(height).collect(),
        };
        if copy_of.is_empty() {
            return (sites, junctions);
        }
        let copies = Groups::new(count, copy_of);
        let (mut inputs, mut of_node, mut first_node) = (Vec::new(), Vec::new(), vec![0]);
        for (&junction, site) in junctions.iter().zip(0..) {
            inputs.push(junction);
            inputs.extend(copies.of(junction).iter().map(|copy| count as u32 + copy));
            of_node.resize(inputs.len(), site);
            first_node.push(inputs.len() as u32);
        }
        (sites.of_node, sites.first_node) = (of_node.into(), first_node.into());
        (sites, inputs)
    }

    #[inline]
    pub fn of(&self, node: Node) -> usize {
        self.of_node.get(node.index()).copied().unwrap_or(node.0) as usize
    }

    #[inline]
    pub fn prefetch(&self, node: Node) {
        prefetch(&self.of_node, node.index());
    }

    /// The site of each node; empty if each node is its own.
    pub fn of_nodes(&self) -> Array<u32> {
        self.of_node.clone()
    }

    /// The junction comes first.
    #[inline]
    pub fn nodes(&self, site: usize) -> Range<u32> {
        match self.first_node.get(site..site + 2) {
            Some(&[start, end]) => start..end,
            _ => site as u32..site as u32 + 1,
        }
    }

    /// Without coordinates, all sites lie at Earth's centre.
    #[inline]
    pub fn position(&self, site: usize) -> Position {
        self.positions.get(site).copied().unwrap_or_default()
    }

    #[inline]
    pub fn height_m(&self, site: usize) -> f64 {
        self.heights_m.get(site).copied().unwrap_or_default()
    }
}

fn hilbert_order(lon: &[f64], lat: &[f64]) -> Vec<u32> {
    let cell = |degrees: f64| ((degrees + 180.0) / 360.0 * f64::from(u32::MAX)) as u32;
    let mut keyed: Vec<(u64, u32)> = (lon.iter().zip(lat).zip(0..))
        .map(|((&x, &y), input)| (fast_hilbert::xy2h(cell(x), cell(y), 32), input))
        .collect();
    keyed.sort_unstable();
    keyed.iter().map(|&(_, input)| input).collect()
}
