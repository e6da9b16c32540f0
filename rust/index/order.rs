//! Nested dissection: a separator comes last in the order, after the parts that it separates.

use rayon::prelude::*;

use super::lines::Lines;
use super::peel::peel;
use super::region::Region;
use super::separator::{self, Separator};
use crate::{Layout, Monitor, Node, Result, Roads};

/// Smaller regions are not worth another thread.
const PARALLEL_NODES: usize = 2_000;

/// The lines along which a region is sorted, as multiples of its two axes.
const LINES: [[i32; 2]; 4] = [[1, 0], [0, -1], [-1, -1], [-1, 1]];

/// The junctions by rising importance, as positions in the input. It runs on the current rayon
/// pool, and counts the junctions on `monitor`. The result does not depend on the threads.
///
/// For roads with turn costs, it lists and counts their lines instead.
pub fn dissection_order(layout: &Layout, monitor: &Monitor) -> Result<Vec<u32>> {
    let roads = &match layout.control.is_empty() {
        true => Roads::new(layout.clone())?,
        false => Lines::new(layout).graph()?,
    };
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
    let [x, y] = match roads.layout.has_positions() {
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
