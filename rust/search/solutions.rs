//! Complete paths, as the profile searches record them.

use super::labels::{LabelId, Labels};
use crate::front::Front;
use crate::ids::Direction::{self, Backward, Forward};
use crate::path::without_cycles;
use crate::trip::Trip;
use crate::{Graph, Path};

/// One half of a complete path.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Half {
    /// A label of the search from that end.
    Label(LabelId),
    /// Just that end's anchor, by its position.
    Anchor(u32),
}

/// A complete path.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Solution {
    /// The half from the origin, and the half to the destination.
    Halves([Half; 2]),
    /// One of the trip's direct ways, by its position.
    Direct(usize),
}

/// The paper's *Sols*, with profiles in driving order.
pub(crate) type Solutions = Front<Solution>;

impl Solution {
    /// The solutions that are known before a search starts.
    pub fn direct(trip: &Trip) -> Solutions {
        let mut solutions = Solutions::default();
        for (position, &(profile, _)) in trip.direct.iter().enumerate() {
            solutions.insert(profile, Self::Direct(position));
        }
        solutions
    }

    /// The path on which the search in `direction` meets the `other` half.
    pub fn new(direction: Direction, own: LabelId, other: Half) -> Self {
        match direction {
            Forward => Self::Halves([Half::Label(own), other]),
            Backward => Self::Halves([other, Half::Label(own)]),
        }
    }

    /// Follows the parents. `labels` holds the forward and the backward search's, if it ran.
    pub fn path(self, graph: &Graph, trip: &Trip, labels: [Option<&Labels>; 2]) -> Path {
        let halves = match self {
            Self::Halves(halves) => halves,
            Self::Direct(position) => return trip.direct[position].1.clone(),
        };
        let [(mut edges, start), (rest, goal)] =
            Direction::BOTH.map(|direction| match halves[direction as usize] {
                Half::Anchor(position) => (Vec::new(), position),
                Half::Label(id) => labels[direction as usize]
                    .expect("a label comes from a search that ran")
                    .trace_back(id, graph.view(direction)),
            });
        let joined = !edges.is_empty() && !rest.is_empty();
        edges.reverse();
        edges.extend(rest);
        if joined {
            // The halves may meet on a detour that costs nothing, such as a ferry there and back.
            edges = without_cycles(
                graph.roads(),
                trip.starts(Forward)[start as usize].node,
                edges,
            );
        }
        trip.path(graph.roads(), start, &edges, goal)
    }
}
