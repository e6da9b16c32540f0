//! Customization, from the top down: a query can do without a shortcut that a detour over higher
//! nodes beats.
//!
//! The detour must be strictly better. Then no shortcuts can make each other needless in a circle,
//! even where a cycle costs nothing.

use std::sync::OnceLock;

use super::Hierarchy;
use super::customize::Shortcuts;
use super::hierarchy::run_stage;
use crate::{Energy, Monitor, Profile, Result, ids::Direction};

/// For an arc of the hierarchy and each direction, the best single path known between its ends.
type Witnesses = [Profile; 2];

/// For each rank, which of its shortcuts queries need.
pub(super) struct Needed(Vec<OnceLock<Box<[Witnesses]>>>);

impl Needed {
    /// Whether queries need each of the node's shortcuts in one direction.
    pub fn flags(
        &self,
        hierarchy: &Hierarchy,
        rank: u32,
        own: &Shortcuts,
        direction: Direction,
    ) -> impl Iterator<Item = bool> {
        let (upper, witnesses) = (hierarchy.upper(rank), self.of(rank));
        let mut at = 0;
        own.facing(direction).0.iter().map(move |shortcut| {
            while hierarchy.depth(upper[at]) != shortcut.to {
                at += 1;
            }
            let witness = witnesses[at][direction as usize];
            witness == shortcut.profile || !witness.dominates(shortcut.profile)
        })
    }

    fn of(&self, rank: u32) -> &[Witnesses] {
        self.0[rank as usize].get().expect("higher nodes are done")
    }

    fn witnesses(
        &self,
        hierarchy: &Hierarchy,
        rank: u32,
        own: &Shortcuts,
        capacity: Energy,
    ) -> Box<[Witnesses]> {
        let upper = hierarchy.upper(rank);
        let mut best: Box<[Witnesses]> = vec![[Profile::IMPASSABLE; 2]; upper.len()].into();
        for direction in Direction::BOTH {
            let mut at = 0;
            for shortcut in own.facing(direction).0 {
                while hierarchy.depth(upper[at]) != shortcut.to {
                    at += 1;
                }
                improve(&mut best[at][direction as usize], shortcut.profile);
            }
        }
        for (near, &middle) in upper.iter().enumerate() {
            let mut onward = hierarchy.upper(middle).iter().zip(self.of(middle));
            let (to_middle, beyond) = best[near..].split_first_mut().expect("it is in range");
            for (to_top, top) in beyond.iter_mut().zip(&upper[near + 1..]) {
                let between = onward.find(|&(head, _)| head == top);
                let (_, between) = between.expect("upper neighbours are joined");
                for side in 0..2 {
                    let (up, down) = (between[side], between[1 - side].mirrored());
                    detour(&mut to_top[side], to_middle[side], up, capacity);
                    detour(&mut to_middle[side], to_top[side], down, capacity);
                }
            }
        }
        best
    }
}

/// Finds a witness for each arc of the hierarchy.
pub(super) fn needed_shortcuts(
    hierarchy: &Hierarchy,
    basic: &[Shortcuts],
    capacity: Energy,
    monitor: &Monitor,
) -> Result<Needed> {
    let needed = Needed(basic.iter().map(|_| OnceLock::new()).collect());
    for stage in hierarchy.stages().iter().rev() {
        run_stage(stage, |(): &mut (), ranks| {
            for rank in ranks.rev() {
                monitor.check()?;
                let find = || needed.witnesses(hierarchy, rank, &basic[rank as usize], capacity);
                needed.0[rank as usize].get_or_init(find);
            }
            Ok(())
        })?;
    }
    Ok(needed)
}

#[inline]
fn detour(best: &mut Profile, first: Profile, second: Profile, capacity: Energy) {
    if first.net + second.net < best.net
        && let Some(profile) = first.link(second, capacity)
    {
        *best = profile;
    }
}

#[inline]
fn improve(best: &mut Profile, other: Profile) {
    if other.net < best.net {
        *best = other;
    }
}
