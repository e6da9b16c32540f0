//! Pr-A* (Algorithms 2 and 3): one loop for both directions.
//!
//! The backward search runs on mirrored profiles (see [`Profile::mirrored`]), so `full` below is
//! the paper's ḡ going forward and its ℰmin going backward.

use super::labels::{Label, LabelId, Labels, NO_LABEL};
use super::solutions::{Half, Solution, Solutions};
use crate::heuristic::{Estimate, LowerBound};
use crate::ids::Direction;
use crate::trip::{Anchor, Trip};
use crate::view::View;
use crate::{Energy, Graph, Node, Profile};

/// The search from the other end, if there is one.
pub(crate) trait Opposite {
    /// Called for each label taken from the queue. Passes labels that the other search has at the
    /// same node to `join`, and returns a lower bound on the `net` of every way on from there that
    /// could still give a new solution.
    fn meet(
        &mut self,
        id: LabelId,
        label: &Label,
        f: i64,
        join: impl FnMut(LabelId, Profile),
    ) -> i64;
}

/// No search from the other end.
struct Alone;

impl Opposite for Alone {
    #[inline]
    fn meet(&mut self, _: LabelId, _: &Label, _: i64, _: impl FnMut(LabelId, Profile)) -> i64 {
        i64::MIN
    }
}

/// One direction of a profile search.
pub(crate) struct ProfileSearch<'a, H = Estimate<'a>> {
    pub labels: &'a mut Labels,
    pub estimate: H,
    pub expansions: u64,
    direction: Direction,
    view: View<'a>,
    goals: &'a [Anchor],
    capacity: Energy,
}

impl<'a, H: LowerBound> ProfileSearch<'a, H> {
    /// `estimate` leads to the trip's goals in `direction`.
    pub fn new(
        graph: &'a Graph,
        trip: &'a Trip,
        direction: Direction,
        mut estimate: H,
        labels: &'a mut Labels,
    ) -> Self {
        let (starts, goals) = (trip.starts(direction), trip.goals(direction));
        let f = |start: &Anchor| i64::from(start.profile.net) + estimate.at(start.node);
        labels.open.restart(starts.iter().map(f).min().unwrap_or(0));
        let mut search = Self {
            labels,
            estimate,
            expansions: 0,
            direction,
            view: graph.view(direction),
            goals,
            capacity: graph.capacity(),
        };
        for (start, position) in starts.iter().zip(0..) {
            let profile = start.profile.facing(direction);
            search.extend(Profile::EMPTY, profile, start.node, NO_LABEL, position);
        }
        search
    }

    /// Runs to the end with no search from the other side.
    pub fn run(&mut self, solutions: &mut Solutions) {
        while self.step(solutions, &mut Alone) {}
    }

    /// Handles the best queued label. Returns false once `solutions` is complete.
    #[inline(always)]
    pub fn step(&mut self, solutions: &mut Solutions, opposite: &mut impl Opposite) -> bool {
        let Some((f, id)) = self.labels.open.pop() else {
            return false;
        };
        if f >= i64::from(solutions.bound()) {
            return false;
        }
        if let Some(next) = self.labels.open.next_item() {
            self.view
                .likely_neighbours(self.labels.get(next).node)
                .for_each(|node| {
                    self.labels.prefetch(node);
                    self.estimate.prefetch(node);
                });
        }
        let label = *self.labels.get(id);
        if label.is_dominated() {
            return true;
        }

        let (direction, capacity) = (self.direction, self.capacity);
        let complete = |rest| Some(label.profile.link(rest, capacity)?.facing(direction));
        let mut join = |rest, half| {
            if let Some(whole) = complete(rest) {
                solutions.insert(whole, Solution::new(direction, id, half));
            }
        };
        for (goal, position) in self.goals.iter().zip(0..) {
            if goal.node == label.node {
                join(goal.profile.facing(direction), Half::Anchor(position));
            }
        }
        let at_least = opposite.meet(id, &label, f, |other, rest| {
            join(rest.mirrored(), Half::Label(other));
        });

        // Beyond the paper: drop a label whose best possible completion is dominated already.
        if !solutions.entries().is_empty() {
            let remaining = at_least.max(f - i64::from(label.profile.net));
            let best_case = complete(Profile::segment(remaining, capacity));
            if best_case.is_none_or(|whole| solutions.dominates(whole)) {
                return true;
            }
        }

        self.expansions += 1;
        for (edge, slot) in self.view.edges(label.node) {
            self.extend(label.profile, edge.profile, edge.to, id, slot);
        }
        true
    }

    #[inline(always)]
    fn extend(&mut self, path: Profile, arc: Profile, node: Node, parent: LabelId, slot: u32) {
        let Some(mut profile) = path.link(arc, self.capacity) else {
            return;
        };
        if self.labels.first_dominates(node, profile) {
            return;
        }
        let remaining = self.estimate.at(node);
        if i64::from(profile.full) + remaining <= i64::from(self.capacity) {
            let f = i64::from(profile.net) + remaining;
            // Beyond the paper: every completion needs at least f. A smaller `need` will never
            // show, so it is forgotten, and labels that differ only in it dominate each other.
            if i64::from(profile.need) <= f {
                profile.need = 0;
            }
            self.labels.insert(node, profile, parent, slot, f);
            self.view.prefetch(node);
        }
    }
}
