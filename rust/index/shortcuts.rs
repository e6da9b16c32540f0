//! Shortcuts: as customization finds them, and as they are laid out for queries.

use std::ops::Range;
use std::sync::Mutex;

use super::elimination_tree::{Depth, EliminationTree};
use super::unpack::PackedEdge;
use crate::pool::lock;
use crate::prefetch::prefetch;
use crate::{Energy, Profile};

/// One path between a node and one of its upper neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    /// As a search from the lower end meets it.
    pub profile: Profile,
    pub packed: PackedEdge,
    /// The depth of the upper end, and its column in the arc table.
    pub to: Depth,
    pub column: u16,
}

/// The shortcuts of some nodes in one direction, each node's by rising upper end.
#[derive(Debug)]
pub(super) struct ShortcutList {
    /// Each node's rank, and where its shortcuts are.
    pub nodes: Vec<(u32, Range<usize>)>,
    pub all: Vec<Shortcut>,
}

impl ShortcutList {
    pub fn with_room(shortcuts: usize) -> Self {
        Self {
            nodes: Vec::new(),
            all: Vec::with_capacity(shortcuts),
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.all.clear();
    }
}

/// Takes the final shortcuts, for both directions, from any thread.
pub(super) struct SharedGraphs<'a>(pub [Mutex<&'a mut UpwardGraph>; 2]);

impl SharedGraphs<'_> {
    pub fn append(&self, lists: &[ShortcutList; 2]) {
        for (upward, list) in self.0.iter().zip(lists) {
            lock(upward).append(list);
        }
    }
}

/// The shortcuts that searches in one direction climb, grouped by their lower end. Several
/// profiles between the same two nodes are parallel shortcuts.
#[derive(Debug)]
pub(crate) struct UpwardGraph {
    /// Where each rank's shortcuts start and end.
    slots: Vec<[u32; 2]>,
    // Most of a query reads only these two.
    to: Vec<Depth>,
    net: Vec<Energy>,
    details: Vec<Details>,
}

#[derive(Clone, Copy, Debug)]
struct Details {
    need: Energy,
    full: Energy,
    packed: PackedEdge,
}

impl UpwardGraph {
    /// None yet, but room for as many as are likely.
    pub(super) fn new(tree: &EliminationTree) -> Self {
        Self {
            slots: bytemuck::zeroed_vec(tree.node_count()),
            to: Vec::with_capacity(tree.arc_count()),
            net: Vec::with_capacity(tree.arc_count()),
            details: Vec::with_capacity(tree.arc_count()),
        }
    }

    /// Takes in the shortcuts of some more nodes.
    fn append(&mut self, ShortcutList { nodes, all }: &ShortcutList) {
        for (rank, own) in nodes {
            self.slots[*rank as usize] = [own.start, own.end].map(|at| (self.to.len() + at) as u32);
        }
        self.to.extend(all.iter().map(|shortcut| shortcut.to));
        (self.net).extend(all.iter().map(|shortcut| shortcut.profile.net));
        self.details.extend(all.iter().map(|shortcut| Details {
            need: shortcut.profile.need,
            full: shortcut.profile.full,
            packed: shortcut.packed,
        }));
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.to.shrink_to_fit();
        self.net.shrink_to_fit();
        self.details.shrink_to_fit();
    }

    #[inline]
    pub fn slots(&self, rank: u32) -> Range<usize> {
        let [start, end] = self.slots[rank as usize];
        start as usize..end as usize
    }

    /// Starts loading the first of a node's [`Self::nets`].
    #[inline]
    pub fn prefetch(&self, rank: u32) {
        let start = self.slots(rank).start;
        prefetch(&self.to, start);
        prefetch(&self.net, start);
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
        let (Details { need, full, .. }, net) = (self.details[slot], self.net[slot]);
        Profile { need, net, full }
    }

    #[inline]
    pub fn packed(&self, slot: usize) -> PackedEdge {
        self.details[slot].packed
    }

    pub(super) fn bytes(&self) -> usize {
        let searched = size_of_val(&self.to[..]) + size_of_val(&self.net[..]);
        size_of_val(&self.slots[..]) + searched + size_of_val(&self.details[..])
    }
}
