//! Nested dissection: a separator comes last in the order, after the parts that it separates.

use rayon::prelude::*;

use super::peel::peel;
use super::separator::{self, Separator};
use crate::ids::{Direction, NONE};
use crate::{Monitor, Node, Result, Roads};

/// Smaller regions are not worth another thread.
const PARALLEL_NODES: usize = 2_000;

/// The lines along which a region is sorted, as multiples of its two axes.
const LINES: [[i32; 2]; 4] = [[1, 0], [0, -1], [-1, -1], [-1, 1]];

/// The junctions by rising importance, as positions in the input. It runs on the current rayon
/// pool, and counts the junctions on `monitor`. The result does not depend on the threads.
pub fn dissection_order(roads: &Roads, monitor: &Monitor) -> Result<Vec<u32>> {
    let mut whole = Region::whole(roads);
    let peeled = peel(&mut whole);
    monitor.advance(peeled.nodes().count())?;
    let copies = roads.nodes().filter(|&node| roads.is_copy(node));
    let removed: Vec<u32> = copies.map(|node| node.0).chain(peeled.nodes()).collect();
    let parts = whole.without(&removed);
    drop(whole);
    let mut order = vec![0; roads.node_count() - removed.len()];
    dissect_each(roads, parts, &mut order, monitor)?;
    let order = peeled.put_back(&order, roads.node_count());
    Ok(order
        .into_iter()
        .map(|node| roads.input(Node(node)))
        .collect())
}

fn dissect_each(
    roads: &Roads,
    regions: Vec<Region>,
    mut order: &mut [u32],
    monitor: &Monitor,
) -> Result<()> {
    let parallel = order.len() >= PARALLEL_NODES;
    let jobs = regions.into_iter().map(|region| {
        let share = order.split_off_mut(..region.len());
        (region, share.expect("the order has room for each node"))
    });
    let run = |(region, share)| dissect(roads, region, share, monitor);
    match parallel {
        true => jobs.collect::<Vec<_>>().into_par_iter().try_for_each(run),
        false => jobs.into_iter().try_for_each(run),
    }
}

/// Orders a connected region.
fn dissect(roads: &Roads, region: Region, order: &mut [u32], monitor: &Monitor) -> Result<()> {
    monitor.check()?;
    let last = match region.len() {
        ..=2 => (0..region.len() as u32).collect(),
        _ => best_separator(roads, &region).nodes,
    };
    let (rest, top) = order.split_at_mut(region.len() - last.len());
    for (slot, &node) in top.iter_mut().zip(&last) {
        *slot = region.nodes[node as usize].0;
    }
    let parts = region.without(&last);
    drop(region);
    monitor.advance(last.len())?;
    dissect_each(roads, parts, rest, monitor)
}

fn best_separator(roads: &Roads, region: &Region) -> Separator {
    let [x, y] = match roads.has_positions() {
        true => region.map_axes(roads),
        false => region.hop_axes(),
    };
    let across = |[a, b]: [i32; 2], to_beat| {
        let keys: Vec<i32> = x.iter().zip(&y).map(|(x, y)| a * x + b * y).collect();
        separator::across(region, &keys, to_beat)
    };
    let first = across(LINES[0], f64::INFINITY).expect("a connected region has a separator");
    let others = LINES[1..].iter();
    if region.len() < 50 * PARALLEL_NODES {
        return others.fold(first, |best, &line| {
            across(line, best.expansion).unwrap_or(best)
        });
    }
    let better: Vec<_> = (LINES[1..].par_iter())
        .filter_map(|&line| across(line, first.expansion))
        .collect();
    let best = (better.into_iter()).min_by(|a, b| a.expansion.total_cmp(&b.expansion));
    best.unwrap_or(first)
}

/// Some junctions, numbered from 0, and who is next to whom in either direction.
#[derive(Debug)]
pub(super) struct Region {
    nodes: Vec<Node>,
    pub first: Vec<u32>,
    pub neighbours: Vec<u32>,
}

impl Region {
    fn empty() -> Self {
        Self {
            nodes: Vec::new(),
            first: vec![0],
            neighbours: Vec::new(),
        }
    }

    /// All nodes. A junction takes over the neighbours of its copies, which keep none.
    fn whole(roads: &Roads) -> Self {
        let mut region = Self::empty();
        let mut around = Vec::new();
        for node in roads.nodes() {
            for direction in Direction::BOTH {
                let arcs = (roads.with_copies(node))
                    .flat_map(|member| roads.adjacency(direction).arcs_at(member));
                around.extend(arcs.map(|&arc| roads.junction(roads.far_end(arc, direction)).0));
            }
            around.retain(|&other| other != node.0 && !roads.is_copy(node));
            around.sort_unstable();
            around.dedup();
            region.neighbours.append(&mut around);
            region.nodes.push(node);
            region.first.push(region.neighbours.len() as u32);
        }
        region
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn neighbours(&self, node: u32) -> &[u32] {
        &self.neighbours[self.first[node as usize] as usize..self.first[node as usize + 1] as usize]
    }

    /// The connected regions that remain without some nodes, each numbered breadth-first.
    fn without(&self, removed: &[u32]) -> Vec<Self> {
        const REMOVED: u32 = NONE - 1;
        let mut number = vec![NONE; self.len()];
        for &node in removed {
            number[node as usize] = REMOVED;
        }
        let (mut parts, mut queue) = (Vec::new(), Vec::new());
        for root in 0..self.len() {
            if number[root] != NONE {
                continue;
            }
            let mut part = Self::empty();
            number[root] = 0;
            queue.clear();
            queue.push(root as u32);
            while let Some(&node) = queue.get(part.len()) {
                for &next in self.neighbours(node) {
                    let number = &mut number[next as usize];
                    if *number == NONE {
                        *number = queue.len() as u32;
                        queue.push(next);
                    }
                    if *number != REMOVED {
                        part.neighbours.push(*number);
                    }
                }
                part.nodes.push(self.nodes[node as usize]);
                part.first.push(part.neighbours.len() as u32);
            }
            parts.push(part);
        }
        parts
    }

    /// How far east and north each node lies, in units that keep the sum of both in an `i32`.
    fn map_axes(&self, roads: &Roads) -> [Vec<i32>; 2] {
        let position = |node| roads.position(node).map(f64::from);
        let [x, y, z] = position(self.nodes[0]);
        [[-y, x, 0.0], [-z * x, -z * y, x * x + y * y]].map(|axis| {
            let dot = |other: [f64; 3]| (0..3).map(|at| axis[at] * other[at]).sum::<f64>();
            let scale = 0.5 / dot(axis).sqrt().max(1.0);
            let along = |&node| (dot(position(node)) * scale) as i32;
            self.nodes.iter().map(along).collect()
        })
    }

    /// Stands in for a map: differences of hops to two pairs of nodes that lie far apart.
    fn hop_axes(&self) -> [Vec<i32>; 2] {
        let farthest = |score: &dyn Fn(usize) -> i32| {
            self.hops_from((0..self.len()).max_by_key(|&node| score(node)).unwrap_or(0))
        };
        let a = self.hops_from(self.len() - 1);
        let b = farthest(&|node| a[node]);
        let c = farthest(&|node| a[node].min(b[node]));
        let d = farthest(&|node| a[node].min(b[node]) + c[node]);
        [(a, b), (c, d)].map(|(near, far)| near.iter().zip(far).map(|(a, b)| a - b).collect())
    }

    fn hops_from(&self, start: usize) -> Vec<i32> {
        let mut hops = vec![-1; self.len()];
        hops[start] = 0;
        let mut queue = vec![start as u32];
        for at in 0..self.len() {
            let node = queue[at];
            for &next in self.neighbours(node) {
                if hops[next as usize] < 0 {
                    hops[next as usize] = hops[node as usize] + 1;
                    queue.push(next);
                }
            }
        }
        hops
    }
}
