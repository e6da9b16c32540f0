//! Customization, from the bottom up: each arc gets the non-dominated profiles of all paths
//! between its ends that pass only lower nodes.

use std::sync::OnceLock;

use super::Hierarchy;
use super::hierarchy::{Depth, run_stage};
use crate::front::Front;
use crate::ids::{Direction, NONE};
use crate::{Energy, Graph, Monitor, Profile, Result};

/// One path between a node and one of its upper neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    /// As a search from the lower end meets it.
    pub profile: Profile,
    /// The depth of the upper end.
    pub to: Depth,
    pub origin: Origin,
}

/// What a shortcut is made of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// The rank of the lower node that it passes, or `NONE` for an arc of the roads.
    pub via: u32,
    /// Positions in that node's list, for the way down to it and the way up; or the arc.
    pub halves: [u32; 2],
}

/// A node's shortcuts: the forward ones, then the backward ones, each by rising upper end.
#[derive(Debug)]
pub(super) struct Shortcuts {
    pub all: Box<[Shortcut]>,
    forward_count: usize,
}

impl Shortcuts {
    /// Those of one direction, and the position of the first in `all`.
    #[inline]
    pub fn facing(&self, direction: Direction) -> (&[Shortcut], usize) {
        match direction {
            Direction::Forward => (&self.all[..self.forward_count], 0),
            Direction::Backward => (&self.all[self.forward_count..], self.forward_count),
        }
    }
}

/// The shortcuts of each rank.
pub(super) fn link_triangles(
    graph: &Graph,
    hierarchy: &Hierarchy,
    monitor: &Monitor,
) -> Result<Vec<Shortcuts>> {
    let job = Job {
        graph,
        hierarchy,
        lower: Lower::new(hierarchy),
        done: (0..hierarchy.node_count())
            .map(|_| OnceLock::new())
            .collect(),
    };
    for stage in hierarchy.stages() {
        run_stage(&stage, |scratch, ranks| {
            for rank in ranks {
                monitor.check()?;
                job.done[rank as usize].get_or_init(|| job.shortcuts(rank, scratch));
            }
            Ok(())
        })?;
    }
    let lists = job.done.into_iter().map(OnceLock::into_inner);
    Ok(lists.map(|list| list.expect("stages cover all")).collect())
}

struct Job<'a> {
    graph: &'a Graph,
    hierarchy: &'a Hierarchy,
    lower: Lower,
    done: Vec<OnceLock<Shortcuts>>,
}

#[derive(Default)]
struct Scratch {
    /// By the depth of the upper end.
    fronts: [Vec<Candidates>; 2],
    found: Vec<Shortcut>,
}

impl Job<'_> {
    fn shortcuts(&self, rank: u32, scratch: &mut Scratch) -> Shortcuts {
        let (hierarchy, capacity) = (self.hierarchy, self.graph.capacity());
        let depth = hierarchy.depth(rank);
        for (direction, fronts) in Direction::BOTH.into_iter().zip(&mut scratch.fronts) {
            fronts.resize_with(fronts.len().max(depth.into()), Candidates::default);
            let view = self.graph.view(direction);
            for (edge, slot) in view.edges(hierarchy.node(rank)) {
                let head = hierarchy.rank(edge.to);
                if head > rank && edge.profile != Profile::IMPASSABLE {
                    let origin = Origin {
                        via: NONE,
                        halves: [view.arc(slot).0, 0],
                    };
                    fronts[usize::from(hierarchy.depth(head))].insert(edge.profile, origin);
                }
            }
        }
        // Among equals the first stays, which is the lowest. That keeps free cycles out.
        for &via in self.lower.of(rank) {
            let below = self.done[via as usize].get().expect("lower nodes are done");
            let lists = Direction::BOTH.map(|direction| {
                let (list, first) = below.facing(direction);
                let above = list.iter().rev().take_while(|next| next.to < depth).count();
                let (rest, above) = list.split_at(list.len() - above);
                let here = rest
                    .iter()
                    .rev()
                    .take_while(|next| next.to == depth)
                    .count();
                let at = first + rest.len();
                ((&rest[rest.len() - here..], at - here), (above, at))
            });
            for (side, fronts) in scratch.fronts.iter_mut().enumerate() {
                let ((downs, first_down), (ups, first_up)) = (lists[1 - side].0, lists[side].1);
                for (down, down_at) in downs.iter().zip(first_down as u32..) {
                    let down = down.profile.mirrored();
                    for (up, up_at) in ups.iter().zip(first_up as u32..) {
                        let front = &mut fronts[usize::from(up.to)];
                        if let Some(profile) = down.link(up.profile, capacity) {
                            let halves = [down_at, up_at];
                            front.insert(profile, Origin { via, halves });
                        }
                    }
                }
            }
        }
        let ends = scratch.fronts.each_mut().map(|fronts| {
            for &head in hierarchy.upper(rank) {
                let to = hierarchy.depth(head);
                fronts[usize::from(to)].drain(capacity, |profile, origin| {
                    scratch.found.push(Shortcut {
                        profile,
                        to,
                        origin,
                    });
                });
            }
            scratch.found.len()
        });
        Shortcuts {
            all: scratch.found.drain(..).collect(),
            forward_count: ends[0],
        }
    }
}

/// A set of non-dominated profiles that keeps one in place. On most arcs there is no second.
struct Candidates {
    /// [`Profile::IMPASSABLE`] while the set is empty.
    first: (Profile, Origin),
    /// All of them, once there have been two at a time.
    several: Front<Origin>,
}

impl Default for Candidates {
    fn default() -> Self {
        let nothing = Origin {
            via: NONE,
            halves: [0; 2],
        };
        Self {
            first: (Profile::IMPASSABLE, nothing),
            several: Front::default(),
        }
    }
}

impl Candidates {
    #[inline(always)]
    fn insert(&mut self, profile: Profile, origin: Origin) {
        if self.first.0.dominates(profile) {
            return;
        }
        if self.several.entries().is_empty() && profile.dominates(self.first.0) {
            self.first = (profile, origin);
        } else {
            self.insert_beside(profile, origin);
        }
    }

    #[cold]
    fn insert_beside(&mut self, profile: Profile, origin: Origin) {
        if self.several.entries().is_empty() {
            self.several.insert(self.first.0, self.first.1);
        }
        if self.several.insert(profile, origin) && profile.net < self.first.0.net {
            self.first = (profile, origin);
        }
    }

    #[inline]
    fn drain(&mut self, capacity: Energy, mut take: impl FnMut(Profile, Origin)) {
        self.several.thin(capacity);
        match self.several.entries() {
            [] if self.first.0 == Profile::IMPASSABLE => {}
            [] => take(self.first.0, self.first.1),
            all => all
                .iter()
                .for_each(|&(profile, origin)| take(profile, origin)),
        }
        self.first.0 = Profile::IMPASSABLE;
        self.several.clear();
    }
}

/// Each rank's lower neighbours, ascending, without those for which it is the highest: they form
/// no triangle with it.
struct Lower {
    first: Vec<u32>,
    ranks: Vec<u32>,
}

impl Lower {
    fn new(hierarchy: &Hierarchy) -> Self {
        let count = hierarchy.node_count();
        let heads = |rank| hierarchy.upper(rank).iter().rev().skip(1);
        let mut first = vec![0; count + 1];
        for &head in (0..count as u32).flat_map(heads) {
            first[head as usize] += 1;
        }
        for rank in 0..count {
            first[rank + 1] += first[rank];
        }
        let mut ranks = vec![0; first[count] as usize];
        for rank in (0..count as u32).rev() {
            for &head in heads(rank) {
                first[head as usize] -= 1;
                ranks[first[head as usize] as usize] = rank;
            }
        }
        Self { first, ranks }
    }

    fn of(&self, rank: u32) -> &[u32] {
        &self.ranks[self.first[rank as usize] as usize..self.first[rank as usize + 1] as usize]
    }
}
