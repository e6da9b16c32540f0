//! The quickest way whatever the battery; of equals, the one that takes the least energy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::{Zeroable, zeroed_vec};

use super::clock::{Clock, Micros};
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::trip::Anchor;
use crate::{ArcId, Graph, Node, Path, Place};

/// A time and an energy in one number. A microsecond, to which times are rounded, outweighs a kWh.
pub(crate) type Pace = i64;

const PER_MICRO: Pace = 1 << 20;

/// The pace of a closed road, or of one that takes 25 days. Two of these still add up.
pub(crate) const NEVER: Pace = 1 << 61;

/// A way that takes no time may gain energy, but no battery takes in more than this.
pub(crate) const MOST_GAIN: Pace = 1 << 30;

/// Tells the pace of ways.
#[derive(Clone, Copy)]
pub(crate) struct Pacer<'a> {
    pub graph: &'a Graph,
    pub clock: &'a Clock,
}

/// The best way found to a node.
#[derive(Clone, Copy, Zeroable)]
struct Visit {
    /// How much less than [`NEVER`] its pace is.
    lead: Pace,
    /// The last arc; or `NONE`, and the anchor's position.
    arc: u32,
    anchor: u32,
}

impl Pacer<'_> {
    pub fn arc(self, arc: ArcId) -> Pace {
        match self.graph.roads().is_closed(arc) {
            true => NEVER,
            false => pace(self.clock.arc(arc), self.graph.arc_energies(arc).sum()),
        }
    }

    /// The way between a place and an anchor of the search in `direction` from there.
    pub fn anchor(self, anchor: &Anchor, direction: Direction) -> Pace {
        anchor.part(direction).map_or(0, |part| self.path(&part))
    }

    /// The best of the ways that pass no node.
    pub fn direct(self, origin: &Place, destination: &Place) -> Option<(Pace, Path)> {
        (origin.within_arcs(destination))
            .map(|[from, to]| Path::part_of(from.arc, from.along, to.along))
            .map(|path| (self.path(&path), path))
            .min_by_key(|way| way.0)
    }

    fn path(self, path: &Path) -> Pace {
        pace(self.clock.path(path), path.energies(self.graph).sum())
    }

    /// Dijkstra's algorithm, with its number of expansions. A node that improves is queued again.
    pub fn search(self, origin: &Place, destination: &Place) -> (Option<Path>, u64) {
        let roads = self.graph.roads();
        if !origin.leads_to(destination, roads) {
            return (None, 0);
        }
        let starts = Anchor::all(self.graph, origin, Forward);
        let goals = Anchor::all(self.graph, destination, Backward);
        let mut visits: Vec<Visit> = zeroed_vec(roads.node_count());
        let mut queue = BinaryHeap::new();
        let reach = |visits: &mut [Visit], node: Node, pace: Pace, [arc, anchor]: [u32; 2]| {
            let lead = NEVER - pace;
            (lead > visits[node.index()].lead).then(|| {
                visits[node.index()] = Visit { lead, arc, anchor };
                Reverse((pace, node))
            })
        };
        for (start, at) in starts.iter().zip(0..) {
            let pace = self.anchor(start, Forward);
            queue.extend(reach(&mut visits, start.node, pace, [NONE, at]));
        }
        let direct = self.direct(origin, destination);
        let mut best = (direct.as_ref().map_or(NEVER, |way| way.0), None);
        let mut expansions = 0;
        while let Some(Reverse((pace, node))) = queue.pop()
            && pace < best.0 + MOST_GAIN
        {
            if NEVER - pace != visits[node.index()].lead {
                continue;
            }
            expansions += 1;
            for goal in goals.iter().filter(|goal| goal.node == node) {
                let whole = pace + self.anchor(goal, Backward);
                if whole < best.0 {
                    best = (whole, Some(goal));
                }
            }
            for arc in roads.arcs_from(node) {
                let (head, pace) = (roads.head(arc), pace + self.arc(arc));
                queue.extend(reach(&mut visits, head, pace, [arc.0, NONE]));
            }
        }
        let path = best.1.map(|goal| {
            let (mut arcs, mut visit) = (Vec::new(), visits[goal.node.index()]);
            while visit.arc != NONE {
                arcs.push(ArcId(visit.arc));
                visit = visits[roads.tail(ArcId(visit.arc)).index()];
            }
            arcs.reverse();
            starts[visit.anchor as usize].path(arcs, goal)
        });
        (path.or(direct.map(|way| way.1)), expansions)
    }
}

fn pace(micros: Micros, mwh: i64) -> Pace {
    (micros.saturating_mul(PER_MICRO).saturating_add(mwh)).min(NEVER)
}
