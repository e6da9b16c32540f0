//! Complete paths, as the profile searches record them.

use super::labels::{LabelId, Labels};
use crate::front::Front;
use crate::ids::Direction::{self, Backward, Forward};
use crate::trip::{Trip, without_cycles};
use crate::{Graph, Path};

/// One half of a complete path.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Half {
    /// A label of the search from that end.
    Label(LabelId),
    /// Just that end's anchor, by its position.
    Anchor(u32),
}

/// A complete path: the half from the origin, and the half to the destination.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solution([Half; 2]);

/// The paper's *Sols*, with profiles in driving order.
pub(crate) type Solutions = Front<Solution>;

impl Solution {
    /// The path on which the search in `direction` meets the `other` half.
    pub fn new(direction: Direction, own: LabelId, other: Half) -> Self {
        match direction {
            Forward => Self([Half::Label(own), other]),
            Backward => Self([other, Half::Label(own)]),
        }
    }

    /// Follows the parents. `labels` holds the forward and the backward search's, if it ran.
    pub fn path(self, graph: &Graph, trip: &Trip, labels: [Option<&Labels>; 2]) -> Path {
        let [(mut arcs, start), (rest, goal)] =
            Direction::BOTH.map(|direction| match self.0[direction as usize] {
                Half::Anchor(position) => (Vec::new(), position),
                Half::Label(id) => labels[direction as usize]
                    .expect("a label comes from a search that ran")
                    .trace_back(id, graph.view(direction)),
            });
        let joined = !arcs.is_empty() && !rest.is_empty();
        arcs.reverse();
        arcs.extend(rest);
        if joined {
            // The halves may meet on a detour that costs nothing, such as a ferry there and back.
            arcs = without_cycles(graph.roads(), arcs);
        }
        trip.path(start, arcs, goal)
    }
}
