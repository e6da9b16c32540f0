//! Customization, from the bottom up: each arc gets the non-dominated profiles of all paths
//! between its ends that pass only lower nodes.
//!
//! When a node's turn comes, its own arcs are complete. It takes them out of the arc table, and offers
//! each way through it to the arc between the two upper neighbours.

use std::sync::Mutex;

use rayon::prelude::*;

use super::candidates::Candidates;
use super::hierarchy::Hierarchy;
use super::shortcuts::{SharedGraphs, Shortcut, ShortcutList};
use super::subtrees::Subtree;
use super::triangles::offer;
use super::unpack::{Halves, ShortcutWriter, Unpacker};
use crate::ids::Direction::{self, Backward, Forward};
use crate::pool::{Pool, lock};
use crate::{Graph, Monitor, Profile, Result};

/// The shortcuts of nodes that are not busy are handed on in batches that fit the cache.
const QUIET_BATCH: usize = 1024;

/// The shortcuts of a subtree's busy nodes, and the same for the subtrees below it.
#[derive(Debug)]
pub(super) struct Busy {
    pub own: [ShortcutList; 2],
    pub below: Vec<Busy>,
}

/// A path through a subtree between two nodes above it.
struct Offer {
    cell: usize,
    profile: Profile,
    halves: Halves,
}

/// Finds all shortcuts and their halves. Those of nodes that are not busy go to `kept` at once.
pub(super) fn link_triangles(
    graph: &Graph,
    hierarchy: &Hierarchy,
    kept: &SharedGraphs,
    monitor: &Monitor,
) -> Result<(Busy, Unpacker)> {
    let job = Job {
        graph,
        hierarchy,
        halves: Mutex::new(Vec::with_capacity(2 * hierarchy.tree.arc_count())),
        kept,
        monitor,
        candidates: Pool::new(hierarchy.table().cell_count()),
    };
    let (busy, _) = job.subtree(hierarchy.subtrees())?;
    Ok((busy, Unpacker::new(std::mem::take(&mut lock(&job.halves)))?))
}

struct Job<'a, 'b> {
    graph: &'a Graph,
    hierarchy: &'a Hierarchy,
    halves: Mutex<Vec<Halves>>,
    kept: &'a SharedGraphs<'b>,
    monitor: &'a Monitor,
    candidates: Pool<Candidates>,
}

impl Job<'_, '_> {
    fn subtree(&self, subtree: &Subtree) -> Result<(Busy, [Vec<Offer>; 2])> {
        let below = subtree
            .below
            .par_iter()
            .map(|subtree| self.subtree(subtree));
        let (below, offers): (_, Vec<_>) = below.collect::<Result<_>>()?;
        self.candidates.lend_two(|mut candidates| {
            // Among equals the first stays, which is the lowest. That keeps free cycles out.
            for both in offers {
                for (offers, candidates) in both.into_iter().zip(&mut candidates) {
                    for Offer {
                        cell,
                        profile,
                        halves,
                    } in offers
                    {
                        candidates.insert(cell, profile, halves);
                    }
                }
            }
            let own = self.contract(subtree, &mut candidates)?;
            let offers = candidates.map(|candidates| self.take_border(subtree, candidates));
            Ok((Busy { own, below }, offers))
        })
    }

    /// Gives each of the subtree's nodes its turn, and returns the shortcuts of the busy ones.
    #[inline(never)]
    fn contract(
        &self,
        subtree: &Subtree,
        candidates: &mut [&mut Candidates; 2],
    ) -> Result<[ShortcutList; 2]> {
        let (tree, table) = (&self.hierarchy.tree, self.hierarchy.table());
        let capacity = self.graph.capacity();
        // In loops of their own, many of these wait for memory at once.
        let mut edges = Vec::new();
        for rank in subtree.ranks.clone() {
            (self.hierarchy).input_edges(self.graph.roads(), rank, |edge| edges.push((rank, edge)));
        }
        let profile = |id| Profile::of_segments(self.graph.edge_energies(id), capacity);
        let profiles = Vec::from_iter(edges.iter().map(|(_, edge)| profile(edge.id)));
        let mut edges = edges.into_iter().zip(profiles).peekable();

        let busy_arcs: usize = subtree
            .busy
            .iter()
            .map(|&rank| tree.upper(rank).len())
            .sum();
        let mut busy = Direction::BOTH.map(|_| ShortcutList::with_room(busy_arcs + busy_arcs / 4));
        let mut quiet = Direction::BOTH.map(|_| ShortcutList::with_room(2 * QUIET_BATCH));
        let mut busy_ranks = subtree.busy.iter().peekable();
        let mut writer = ShortcutWriter::new(&self.halves);
        for rank in subtree.ranks.clone() {
            self.monitor.check()?;
            let row = table.row(tree.depth(rank));
            while let Some(((_, edge), profile)) = edges.next_if(|((low, _), _)| *low == rank) {
                let (cell, profile) = (
                    row + usize::from(edge.column),
                    profile.facing(edge.direction),
                );
                candidates[edge.direction as usize].insert_edge(cell, profile, edge.id.into());
            }
            let is_busy = busy_ranks.next_if_eq(&&rank).is_some();
            let [forward, backward] = if is_busy { &mut busy } else { &mut quiet };
            let forward = self.take_row(rank, Forward, candidates, &mut writer, forward);
            let backward = self.take_row(rank, Backward, candidates, &mut writer, backward);
            offer(
                backward,
                forward,
                table,
                capacity,
                candidates[Forward as usize],
            );
            offer(
                forward,
                backward,
                table,
                capacity,
                candidates[Backward as usize],
            );
            if quiet[0].all.len() >= QUIET_BATCH {
                self.kept.append(&quiet);
                quiet.iter_mut().for_each(ShortcutList::clear);
            }
        }
        self.kept.append(&quiet);
        writer.finish();
        Ok(busy)
    }

    /// Moves the node's shortcuts from the arc table to the end of `list`, and returns them.
    #[inline(always)]
    fn take_row<'l>(
        &self,
        rank: u32,
        direction: Direction,
        candidates: &mut [&mut Candidates; 2],
        writer: &mut ShortcutWriter,
        list: &'l mut ShortcutList,
    ) -> &'l mut [Shortcut] {
        let (tree, table) = (&self.hierarchy.tree, self.hierarchy.table());
        let capacity = self.graph.capacity();
        let candidates = &mut *candidates[direction as usize];
        let (row, start) = (table.row(tree.depth(rank)), list.all.len());
        for &head in tree.upper(rank) {
            let (to, column) = (tree.depth(head), table.column(head));
            candidates.drain(
                row + usize::from(column),
                capacity,
                #[inline(always)]
                |profile, halves| {
                    list.all.push(Shortcut {
                        profile,
                        packed: writer.pack(halves, direction),
                        to,
                        column,
                    });
                },
            );
        }
        list.nodes.push((rank, start..list.all.len()));
        &mut list.all[start..]
    }

    /// Takes out of the arc table what a finished subtree has left there.
    fn take_border(&self, subtree: &Subtree, candidates: &mut Candidates) -> Vec<Offer> {
        let mut offers = Vec::new();
        for cell in self.hierarchy.table().border(&self.hierarchy.tree, subtree) {
            candidates.drain(cell, self.graph.capacity(), |profile, halves| {
                offers.push(Offer {
                    cell,
                    profile,
                    halves,
                });
            });
        }
        offers
    }
}
