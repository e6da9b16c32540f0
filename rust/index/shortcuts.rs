//! The customized shortcuts, laid out for queries.

use std::ops::Range;

use super::Hierarchy;
use super::customize::{Origin, Shortcuts};
use super::hierarchy::Depth;
use super::witness::Needed;
use crate::error::require;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::{ArcId, Energy, Graph, Profile, Result};

/// The shortcuts that searches in one direction climb, grouped by their lower end. Several
/// profiles between the same two nodes are parallel shortcuts.
#[derive(Debug)]
pub(crate) struct Upward {
    first: Vec<u32>,
    // Most of a query reads only these two.
    to: Vec<Depth>,
    net: Vec<Energy>,
    details: Vec<Details>,
}

#[derive(Clone, Copy, Debug)]
struct Details {
    need: Energy,
    full: Energy,
    part: Part,
}

impl Upward {
    #[inline]
    pub fn slots(&self, rank: u32) -> Range<usize> {
        self.first[rank as usize] as usize..self.first[rank as usize + 1] as usize
    }

    /// The depth of the upper end and the `net` of each of a node's shortcuts.
    #[inline]
    pub fn nets(&self, rank: u32) -> impl Iterator<Item = (usize, Energy)> {
        let slots = self.slots(rank);
        let pairs = self.to[slots.clone()].iter().zip(&self.net[slots]);
        pairs.map(|(&to, &net)| (usize::from(to), net))
    }

    /// As the search meets it.
    #[inline]
    pub fn profile(&self, slot: usize) -> Profile {
        let Details { need, full, .. } = self.details[slot];
        let net = self.net[slot];
        Profile { need, net, full }
    }

    #[inline]
    pub fn part(&self, slot: usize) -> Part {
        self.details[slot].part
    }

    pub(super) fn bytes(&self) -> usize {
        let each = size_of::<Depth>() + size_of::<Energy>() + size_of::<Details>();
        size_of_val(&self.first[..]) + each * self.to.len()
    }
}

/// A piece of a path: one of the roads' arcs if it is below their number, else a recipe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part(u32);

/// The two halves of each shortcut, in driving order. Halves come before their whole.
#[derive(Debug)]
pub(crate) struct Recipes {
    arc_count: u32,
    halves: Vec<[Part; 2]>,
}

impl Recipes {
    /// The arcs that `parts` stand for.
    pub fn unpack(&self, mut parts: Vec<Part>) -> Vec<ArcId> {
        // Level by level, so that the processor can wait for many recipes at once.
        let mut finer = Vec::new();
        loop {
            finer.resize(2 * parts.len(), Part(0));
            let mut count = 0;
            for &part in &parts {
                let recipe = self
                    .halves
                    .get(part.0.wrapping_sub(self.arc_count) as usize);
                let whole = [part; 2];
                finer[count..count + 2].copy_from_slice(recipe.unwrap_or(&whole));
                count += 1 + usize::from(recipe.is_some());
            }
            if count == parts.len() {
                return parts.into_iter().map(|part| ArcId(part.0)).collect();
            }
            finer.truncate(count);
            std::mem::swap(&mut parts, &mut finer);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.halves[..])
    }
}

/// The part that each shortcut is, by rank and position.
pub(super) struct Parts {
    first: Vec<usize>,
    all: Vec<Part>,
}

/// Numbers all shortcuts, since a needed one may be made of needless ones.
pub(super) fn recipes(graph: &Graph, basic: &[Shortcuts]) -> Result<(Recipes, Parts)> {
    let arc_count = graph.roads().arc_count();
    let total: usize = basic.iter().map(|own| own.all.len()).sum();
    require!(
        arc_count + total < NONE as usize,
        "this network is too large for an index: it would hold {total} profiles"
    );
    let mut recipes = Recipes {
        arc_count: arc_count as u32,
        halves: Vec::with_capacity(total),
    };
    let (mut parts, mut first_part) = (Vec::with_capacity(total), Vec::new());
    for own in basic {
        first_part.push(parts.len());
        for direction in Direction::BOTH {
            for shortcut in own.facing(direction).0 {
                let Origin { via, halves } = shortcut.origin;
                if via == NONE {
                    parts.push(Part(halves[0]));
                    continue;
                }
                let [down, up] = halves.map(|at| parts[first_part[via as usize] + at as usize]);
                parts.push(Part((arc_count + recipes.halves.len()) as u32));
                recipes.halves.push(match direction {
                    Forward => [down, up],
                    Backward => [up, down],
                });
            }
        }
    }
    recipes.halves.shrink_to_fit();
    let parts = Parts {
        first: first_part,
        all: parts,
    };
    Ok((recipes, parts))
}

/// Moves the needed shortcuts of one direction into flat arrays.
pub(super) fn upward(
    hierarchy: &Hierarchy,
    basic: &[Shortcuts],
    needed: &Needed,
    parts: &Parts,
    direction: Direction,
) -> Upward {
    let most = basic.iter().map(|own| own.facing(direction).0.len()).sum();
    let mut upward = Upward {
        first: vec![0],
        to: Vec::with_capacity(most),
        net: Vec::with_capacity(most),
        details: Vec::with_capacity(most),
    };
    for (own, rank) in basic.iter().zip(0..) {
        let (shortcuts, first) = own.facing(direction);
        let each = shortcuts
            .iter()
            .zip(&parts.all[parts.first[rank as usize] + first..]);
        let flags = needed.flags(hierarchy, rank, own, direction);
        for ((shortcut, &part), _) in each.zip(flags).filter(|&(_, needed)| needed) {
            let Profile { need, net, full } = shortcut.profile;
            upward.to.push(shortcut.to);
            upward.net.push(net);
            upward.details.push(Details { need, full, part });
        }
        upward.first.push(upward.to.len() as u32);
    }
    upward.first.shrink_to_fit();
    upward.to.shrink_to_fit();
    upward.net.shrink_to_fit();
    upward.details.shrink_to_fit();
    upward
}
