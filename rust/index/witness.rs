//! Customization, from the top down: a query can do without a shortcut that a detour over higher
//! nodes beats.
//!
//! The detour must be strictly better. Then no shortcuts can make each other needless in a circle,
//! even where a cycle costs nothing. Only busy nodes are worth the search for detours.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::customize::Busy;
use super::hierarchy::Hierarchy;
use super::shortcuts::{SharedGraphs, Shortcut, ShortcutList};
use super::subtrees::Subtree;
use crate::pool::{Pool, Workspace};
use crate::{Energy, Monitor, Profile, Result};

/// For an arc of the hierarchy and each direction, the best single path known between its ends.
type Witnesses = [Profile; 2];

/// The witnesses in each cell of the arc table.
struct Cells(Vec<Witnesses>);

impl Workspace for Cells {
    fn new(count: usize) -> Self {
        Self(bytemuck::zeroed_vec(count))
    }

    /// A subtree overwrites all that it reads.
    fn clear(&mut self) {}
}

/// Hands the busy nodes' shortcuts to `kept`, without those that no query needs.
pub(super) fn drop_needless(
    hierarchy: &Hierarchy,
    busy: Busy,
    capacity: Energy,
    kept: &SharedGraphs,
    monitor: &Monitor,
) -> Result<()> {
    let job = Job {
        hierarchy,
        capacity,
        kept,
        monitor,
        cells: Pool::new(hierarchy.table().cell_count()),
    };
    job.subtree(hierarchy.subtrees(), busy, Vec::new())
}

struct Job<'a, 'b> {
    hierarchy: &'a Hierarchy,
    capacity: Energy,
    kept: &'a SharedGraphs<'b>,
    monitor: &'a Monitor,
    cells: Pool<Cells>,
}

impl Job<'_, '_> {
    /// `border` has the witnesses in the cells of the subtree's border.
    fn subtree(&self, subtree: &Subtree, busy: Busy, border: Vec<Witnesses>) -> Result<()> {
        let (tree, table) = (&self.hierarchy.tree, self.hierarchy.table());
        let Busy { mut own, below } = busy;
        let borders: Vec<Vec<_>> = self.cells.lend(|Cells(cells)| -> Result<_> {
            for (cell, witnesses) in table.border(tree, subtree).zip(border) {
                cells[cell] = witnesses;
            }
            let mut columns = Vec::new();
            for (at, &rank) in subtree.busy.iter().enumerate().rev() {
                self.monitor.check()?;
                let own = (own.each_mut()).map(|list| &mut list.all[list.nodes[at].1.clone()]);
                self.judge(rank, own, cells, &mut columns);
            }
            // The path to the subtrees below came last, so it is still in the arc table.
            let border = |subtree| {
                table
                    .border(tree, subtree)
                    .map(|cell| cells[cell])
                    .collect()
            };
            Ok(subtree.below.iter().map(border).collect())
        })?;
        own.iter_mut().for_each(sweep);
        self.kept.append(&own);
        drop(own);
        let below = subtree.below.par_iter().zip(below).zip(borders);
        below.try_for_each(|((subtree, busy), border)| self.subtree(subtree, busy, border))
    }

    /// Fills the node's row with witnesses, and makes the shortcuts that they beat impassable.
    fn judge(
        &self,
        rank: u32,
        own: [&mut [Shortcut]; 2],
        cells: &mut [Witnesses],
        columns: &mut Vec<usize>,
    ) {
        let (tree, table) = (&self.hierarchy.tree, self.hierarchy.table());
        let upper = tree.upper(rank);
        let (above, best) = cells.split_at_mut(table.row(tree.depth(rank)));
        columns.clear();
        columns.extend(upper.iter().map(|&head| usize::from(table.column(head))));
        for &column in &*columns {
            best[column] = [Profile::IMPASSABLE; 2];
        }
        for (side, own) in own.iter().enumerate() {
            for shortcut in &**own {
                let best = &mut best[usize::from(shortcut.column)][side];
                if shortcut.profile.net < best.net {
                    *best = shortcut.profile;
                }
            }
        }
        for (near, &middle) in upper.iter().enumerate() {
            let onward = &above[table.row(tree.depth(middle))..];
            detours(best, onward, &columns[near..], self.capacity);
        }
        for (side, own) in own.into_iter().enumerate() {
            for Shortcut {
                profile, column, ..
            } in own
            {
                let witness = best[usize::from(*column)][side];
                let beaten = witness.dominates(*profile) & !profile.dominates(witness);
                profile.need = select_unpredictable(beaten, Profile::IMPASSABLE.need, profile.need);
            }
        }
    }
}

/// Tries the triangles of a node, its neighbour in the first of `columns`, and each higher one.
/// `best` is the node's row, and `onward` that neighbour's.
#[inline(never)]
fn detours(best: &mut [Witnesses], onward: &[Witnesses], columns: &[usize], capacity: Energy) {
    let mut to_middle = best[columns[0]];
    for &top in &columns[1..] {
        let (to_top, between) = (&mut best[top], &onward[top]);
        for side in 0..2 {
            if to_middle[side].net + between[side].net < to_top[side].net {
                detour(&mut to_top[side], to_middle[side], between[side], capacity);
            } else if to_top[side].net + between[1 - side].net < to_middle[side].net {
                let down = between[1 - side].mirrored();
                detour(&mut to_middle[side], to_top[side], down, capacity);
            }
        }
    }
    best[columns[0]] = to_middle;
}

#[inline(always)]
fn detour(best: &mut Profile, first: Profile, second: Profile, capacity: Energy) {
    if let Some(profile) = first.link(second, capacity) {
        *best = profile;
    }
}

/// Removes the impassable shortcuts.
fn sweep(ShortcutList { nodes, all }: &mut ShortcutList) {
    let mut kept = 0;
    for (_, own) in nodes {
        let start = kept;
        for at in own.clone() {
            let shortcut = all[at];
            all[kept] = shortcut;
            kept += usize::from(shortcut.profile.need != Profile::IMPASSABLE.need);
        }
        *own = start..kept;
    }
    all.truncate(kept);
}
