//! A piece of the roads as an undirected graph, which is all that an order depends on.

use crate::ids::{Direction, NONE};
use crate::{Node, Roads};

/// Some junctions, numbered from 0, and who is next to whom in either direction.
#[derive(Debug)]
pub(super) struct Region {
    pub nodes: Vec<Node>,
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
    pub fn whole(roads: &Roads) -> Self {
        let mut region = Self::empty();
        let mut around = Vec::new();
        for node in roads.nodes() {
            for direction in Direction::BOTH {
                let neighbours = (roads.with_copies(node))
                    .flat_map(|member| roads.adjacency(direction).neighbours(member));
                around.extend(neighbours.map(|&other| roads.junction(other).0));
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
    pub fn without(&self, removed: &[u32]) -> Vec<Self> {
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
    pub fn map_axes(&self, roads: &Roads) -> [Vec<i32>; 2] {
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
    pub fn hop_axes(&self) -> [Vec<i32>; 2] {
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
