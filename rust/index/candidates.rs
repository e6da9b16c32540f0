//! The non-dominated profiles found so far for many arcs, of which most have just one.

use super::unpack::{Halves, PackedEdge};
use crate::front::Front;
use crate::ids::NONE;
use crate::pool::Workspace;
use crate::{Energy, Profile};

#[derive(Clone, Copy)]
struct Set {
    /// The one of least `net`; [`Profile::IMPASSABLE`] while the set is empty.
    profile: Profile,
    halves: Halves,
    /// Once there have been two at a time, the position of the front that holds all; else `NONE`.
    several: u32,
}

const EMPTY: Set = Set {
    profile: Profile::IMPASSABLE,
    halves: [PackedEdge::NONE; 2],
    several: NONE,
};

/// A set of profiles for each cell of the arc table, in one direction.
pub(super) struct Candidates {
    sets: Vec<Set>,
    /// Each set dominates every path with at least this `net`.
    bounds: Vec<Energy>,
    fronts: Vec<Front<Halves>>,
    spare_fronts: Vec<u32>,
}

impl Workspace for Candidates {
    fn new(count: usize) -> Self {
        Self {
            sets: vec![EMPTY; count],
            bounds: vec![Energy::MAX; count],
            fronts: Vec::new(),
            spare_fronts: Vec::new(),
        }
    }

    /// Its user drains each set that it fills.
    fn clear(&mut self) {}
}

impl Candidates {
    /// For each set, a `net` from which on no path can enter it.
    #[inline]
    pub fn bounds(&self) -> &[Energy] {
        &self.bounds
    }

    /// Among equals, the first stays.
    #[inline(always)]
    pub fn insert(&mut self, at: usize, profile: Profile, halves: Halves) {
        let set = &mut self.sets[at];
        if (set.several == NONE) & profile.dominates(set.profile) & (profile.net < set.profile.net)
        {
            (set.profile, set.halves) = (profile, halves);
            self.bounds[at] = profile.worst();
        } else {
            self.insert_close(at, profile.need, profile.net, profile.full, halves);
        }
    }

    /// Adds one of the graph's edges, which takes the place of a detour that is just as good.
    #[inline]
    pub fn insert_edge(&mut self, at: usize, profile: Profile, edge: PackedEdge) {
        let set = &mut self.sets[at];
        if set.profile == profile && set.halves[1] != PackedEdge::NONE {
            set.halves = [edge, PackedEdge::NONE];
        }
        self.insert(at, profile, [edge, PackedEdge::NONE]);
    }

    /// The same for a profile that is not plainly the best. It comes as three numbers, which
    /// stay in registers.
    #[inline(never)]
    fn insert_close(&mut self, at: usize, need: Energy, net: Energy, full: Energy, halves: Halves) {
        let profile = Profile { need, net, full };
        let set = &mut self.sets[at];
        if set.profile.dominates(profile) {
            return;
        }
        self.bounds[at] = self.bounds[at].min(profile.worst());
        if set.several == NONE {
            if profile.dominates(set.profile) {
                (set.profile, set.halves) = (profile, halves);
                return;
            }
            set.several = self.spare_fronts.pop().unwrap_or_else(|| {
                self.fronts.push(Front::default());
                self.fronts.len() as u32 - 1
            });
            self.fronts[set.several as usize].insert(set.profile, set.halves);
        }
        let front = &mut self.fronts[set.several as usize];
        if front.insert(profile, halves) && profile.net <= set.profile.net {
            (set.profile, set.halves) = (profile, halves);
            if front.entries().len() == 1 {
                front.clear();
                self.spare_fronts
                    .push(std::mem::replace(&mut set.several, NONE));
            }
        }
    }

    /// Empties a set into `take`.
    #[inline(always)]
    pub fn drain(&mut self, at: usize, capacity: Energy, mut take: impl FnMut(Profile, Halves)) {
        let set = std::mem::replace(&mut self.sets[at], EMPTY);
        self.bounds[at] = Energy::MAX;
        if set.several != NONE {
            let front = &mut self.fronts[set.several as usize];
            front.thin(capacity);
            for &(profile, halves) in front.entries() {
                take(profile, halves);
            }
            front.clear();
            self.spare_fronts.push(set.several);
        } else if set.profile.need != Profile::IMPASSABLE.need {
            take(set.profile, set.halves);
        }
    }
}
