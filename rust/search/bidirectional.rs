//! Pr-BA* (Algorithm 4): a search from each end, taking turns by f.
//!
//! Each direction is a complete search by itself, so the query ends when either does. Joins bring
//! solutions early, and the other side's progress shows which labels cannot improve on them.

use super::labels::{Label, LabelId};
use super::profile::{Opposite, ProfileSearch};
use super::solutions::Solutions;
use crate::Profile;

pub(crate) fn run(
    forward: &mut ProfileSearch,
    backward: &mut ProfileSearch,
    solutions: &mut Solutions,
) {
    loop {
        let unfinished = if forward.labels.open.next_f() <= backward.labels.open.next_f() {
            forward.step(solutions, backward)
        } else {
            backward.step(solutions, forward)
        };
        if !unfinished {
            return;
        }
    }
}

impl Opposite for ProfileSearch<'_> {
    #[inline]
    fn meet(
        &mut self,
        _: LabelId,
        label: &Label,
        _: i64,
        mut join: impl FnMut(LabelId, Profile),
    ) -> i64 {
        // A useful way on is either among this search's labels here, or extends one in its queue.
        let mut at_least = self.labels.open.next_f() - self.estimate.of(label.node);
        for (id, profile) in self.labels.at(label.node) {
            join(id, profile);
            at_least = at_least.min(i64::from(profile.net));
        }
        at_least
    }
}
