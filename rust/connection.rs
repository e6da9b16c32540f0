//! Whether one node can reach another, whatever the battery.

use std::collections::HashSet;

use crate::ids::Direction;
use crate::roads::chord;
use crate::{ArcId, Node, Place, Roads};

/// Whether roads lead from `from` to `to`.
pub(crate) fn connected(roads: &Roads, from: Node, to: Node) -> bool {
    if roads.component(from) == roads.component(to) {
        return true;
    }
    // The ends usually lie in small components. Walking from both in turn finds that out, or that
    // both lead to the large one, without crossing that.
    let range = roads.component(to)..=roads.component(from);
    let mut walks = [from, to].map(|node| (vec![node], HashSet::from([node])));
    let mut met = [from, to].map(|node| HashSet::from([roads.component(node)]));
    loop {
        for (direction, (stack, seen)) in Direction::BOTH.into_iter().zip(&mut walks) {
            let Some(node) = stack.pop() else {
                return false;
            };
            if met[direction.opposite() as usize].contains(&roads.component(node)) {
                return true;
            }
            met[direction as usize].insert(roads.component(node));
            let arcs = roads.adjacency(direction).arcs_at(node).iter();
            let arcs = arcs.filter(|&&arc| !roads.is_closed(arc));
            let neighbours = arcs.map(|&arc| roads.far_end(arc, direction));
            stack.extend(
                neighbours
                    .filter(|&next| range.contains(&roads.component(next)) && seen.insert(next)),
            );
        }
    }
}

/// For places that no road connects: which of the two (0 or 1) is shut in on less road, and all
/// the arcs that a walk from there meets, the closed ones too.
pub fn stranded(roads: &Roads, places: [&Place; 2]) -> (usize, Vec<ArcId>) {
    let mut walks = Direction::BOTH.map(|direction| {
        let entries = places[direction as usize].entries(roads, direction);
        let stack: Vec<Node> = entries.iter().map(|entry| entry.0).collect();
        let arcs = entries.iter().filter_map(|entry| Some(entry.1?.arc));
        let seen: HashSet<Node> = stack.iter().copied().collect();
        (stack, seen, arcs.collect::<Vec<_>>(), 0.0)
    });
    loop {
        // The walk that has come less far goes on.
        let end = usize::from(walks[1].3 < walks[0].3);
        let (direction, (stack, seen, met, length)) = (Direction::BOTH[end], &mut walks[end]);
        let Some(node) = stack.pop() else {
            return (end, std::mem::take(met));
        };
        for &arc in roads.adjacency(direction).arcs_at(node) {
            met.push(arc);
            let next = roads.far_end(arc, direction);
            if !roads.is_closed(arc) && seen.insert(next) {
                *length += 1.0 + chord(roads.position(node), roads.position(next).map(f64::from));
                stack.push(next);
            }
        }
    }
}
