//! Ferries that cover distance for less than λ, and how the lower bound allows for them.
//!
//! A way either uses none of them, and is as long as the straight line; or it drives to the
//! nearest berth, and at least from the berth that is nearest to the goal. The lesser of the two
//! distances is consistent, and equal at both ends of such a ferry.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::ids::Direction;
use crate::roads::shapes::chord;
use crate::{Node, Roads};

/// For each site: the sum of the chords to the nearest berth, along roads in either direction.
pub(crate) fn distances(roads: &Roads, berths: &[Node]) -> Vec<u32> {
    let sites = roads.sites();
    let mut distance = vec![u32::MAX; roads.junction_count()];
    let berths = berths.iter().map(|&node| sites.of(node));
    let mut queue: BinaryHeap<_> = berths.clone().map(|site| Reverse((0, site))).collect();
    berths.for_each(|site| distance[site] = 0);
    while let Some(Reverse((so_far, site))) = queue.pop() {
        if so_far > distance[site] {
            continue;
        }
        let here = sites.position(site).map(f64::from);
        for direction in Direction::BOTH {
            let around = |node| roads.adjacency(direction).neighbours(Node(node));
            for next in sites
                .nodes(site)
                .flat_map(around)
                .map(|&node| sites.of(node))
            {
                let sum = so_far.saturating_add(chord(sites.position(next), here) as u32);
                if sum < distance[next] {
                    distance[next] = sum;
                    queue.push(Reverse((sum, next)));
                }
            }
        }
    }
    distance
}
