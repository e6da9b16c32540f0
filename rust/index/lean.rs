//! Shortcuts in a third of the memory, for the quiet nodes of a vast graph with turns.
//!
//! They have no recipes, and keep `need` and `full` only where `net` does not tell them. What such
//! a shortcut is made of is found again when it is asked for, among the few nodes below it.

use std::sync::{Arc, Mutex};

use super::hierarchy::Hierarchy;
use super::recipes::{Cookbook, Kind, Part, Recipes};
use super::shortcuts::{List, Shortcut, Upward};
use crate::error::require;
use crate::ids::Direction::{self, Backward, Forward};
use crate::pool::lock;
use crate::{ArcId, Energy, Profile, Result};

/// The parts from this one on stand for lean shortcuts, by their slots and directions.
const FIRST_PART: u32 = 1 << 31;

/// The slots of one [`Word`], and how many a [`Shelf`] takes at a time.
const WORD: usize = u64::BITS as usize;
const BLOCK: usize = 64 * WORD;

pub(super) fn number(slot: usize, direction: Direction) -> ArcId {
    ArcId(FIRST_PART | (slot as u32) << 1 | direction as u32)
}

#[derive(Clone, Copy, Debug, Default)]
struct Word {
    /// Marks the slots whose `need` and `full` are stored, and tells where the first of those is.
    marks: u64,
    first: u32,
    /// The node that owns the first slot. The others belong to it, or to nodes of higher rank.
    rank: u32,
}

/// What the lean shortcuts of one direction have beyond their upper ends and their `net`.
#[derive(Debug, Default)]
pub(super) struct Extras {
    words: Vec<Word>,
    need_and_full: Vec<[Energy; 2]>,
}

impl Extras {
    /// Takes in shortcuts whose slots start at `first`, a whole number of words.
    pub fn fill(&mut self, first: usize, List { nodes, all }: &List) {
        let end = (first + all.len()).div_ceil(WORD);
        self.words
            .resize(self.words.len().max(end), Word::default());
        for (rank, own) in nodes {
            for at in own.clone() {
                let (word, profile) = (&mut self.words[(first + at) / WORD], all[at].profile);
                if at % WORD == 0 {
                    (word.first, word.rank) = (self.need_and_full.len() as u32, *rank);
                }
                if profile != plain(profile.net) {
                    word.marks |= 1 << (at % WORD);
                    self.need_and_full.push([profile.need, profile.full]);
                }
            }
        }
    }

    #[inline(never)]
    pub fn profile(&self, slot: usize, net: Energy) -> Profile {
        let (word, bit) = (self.words[slot / WORD], 1 << (slot % WORD));
        if word.marks & bit == 0 {
            return plain(net);
        }
        let before = (word.marks & (bit - 1)).count_ones();
        let [need, full] = self.need_and_full[(word.first + before) as usize];
        Profile { need, net, full }
    }

    /// A rank at or shortly before that of the slot's node.
    pub fn rank_before(&self, slot: usize) -> u32 {
        self.words[slot / WORD].rank
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.need_and_full[..])
    }
}

/// Where each rank's shortcuts are, in five bytes.
#[derive(Debug)]
pub(super) struct Spans {
    /// With a count of `u8::MAX`, this is a position in `long`.
    first: Vec<u32>,
    count: Vec<u8>,
    long: Vec<[u32; 2]>,
}

impl Spans {
    pub fn new(node_count: usize) -> Self {
        Self {
            first: vec![0; node_count],
            count: vec![0; node_count],
            long: Vec::new(),
        }
    }

    pub fn set(&mut self, rank: usize, span @ [start, end]: [u32; 2]) {
        self.count[rank] = u8::try_from(end - start).unwrap_or(u8::MAX);
        self.first[rank] = start;
        if self.count[rank] == u8::MAX {
            self.first[rank] = self.long.len() as u32;
            self.long.push(span);
        }
    }

    #[inline(never)]
    pub fn get(&self, rank: usize) -> [u32; 2] {
        match (self.first[rank], self.count[rank]) {
            (at, u8::MAX) => self.long[at as usize],
            (start, count) => [start, start + u32::from(count)],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.first[..]) + self.count.len() + size_of_val(&self.long[..])
    }
}

/// The profile of a path that only takes, or only gives.
fn plain(net: Energy) -> Profile {
    let (need, full) = (net.max(0), net.max(0));
    Profile { need, net, full }
}

/// Stores lean shortcuts beside other threads that do the same.
pub(super) struct Shelf<'a, 'b> {
    upward: &'a Mutex<&'b mut Upward>,
    direction: Direction,
    /// The slots that are set aside for `waiting`.
    first: usize,
    room: usize,
    waiting: List,
}

impl<'a, 'b> Shelf<'a, 'b> {
    pub fn new(upward: &'a Mutex<&'b mut Upward>, direction: Direction) -> Self {
        Self {
            upward,
            direction,
            first: 0,
            room: 0,
            waiting: List::with_room(0),
        }
    }

    /// Takes a node's shortcuts, and gives them their parts. The ranks must rise.
    pub fn put(&mut self, rank: u32, shortcuts: &mut [Shortcut]) {
        if self.waiting.all.len() + shortcuts.len() > self.room {
            self.flush();
            self.room = shortcuts.len().next_multiple_of(BLOCK);
            self.first = lock(self.upward).reserve(self.room);
        }
        let start = self.waiting.all.len();
        for (shortcut, slot) in shortcuts.iter_mut().zip(self.first + start..) {
            shortcut.part = number(slot, self.direction).into();
        }
        self.waiting.all.extend_from_slice(shortcuts);
        (self.waiting.nodes).push((rank, start..self.waiting.all.len()));
    }

    pub fn flush(&mut self) {
        lock(self.upward).fill(self.first, &self.waiting);
        self.waiting.clear();
    }
}

/// What all shortcuts are made of, whether they have recipes or are lean.
#[derive(Debug)]
pub(crate) struct Parts {
    written: Recipes,
    hierarchy: Arc<Hierarchy>,
    upward: Arc<[Upward; 2]>,
    capacity: Energy,
}

impl Parts {
    /// Fails if the numbers of lean shortcuts have run out, or have met those of the recipes.
    pub(super) fn new(
        (written, arc_count): (Recipes, usize),
        hierarchy: Arc<Hierarchy>,
        upward: Arc<[Upward; 2]>,
        capacity: Energy,
    ) -> Result<Self> {
        let recipes = written.len();
        let slots = upward.iter().map(Upward::lean_count).max().unwrap_or(0);
        require!(
            !hierarchy.is_lean() || (arc_count + recipes).max(2 * slots) < FIRST_PART as usize,
            "this network is too large for an index: it would hold over {slots} profiles"
        );
        Ok(Self {
            written,
            hierarchy,
            upward,
            capacity,
        })
    }

    /// For a number that has no recipe: the halves in driving order, or else the arc that it is.
    fn split(&self, part: ArcId) -> std::result::Result<[ArcId; 2], ArcId> {
        let Some(code) = (part.0.checked_sub(FIRST_PART)).filter(|_| self.hierarchy.is_lean())
        else {
            return Err(part);
        };
        let (slot, direction) = (code as usize >> 1, Direction::BOTH[code as usize & 1]);
        let [ups, downs] = [direction, direction.opposite()].map(|at| &self.upward[at as usize]);
        let (tree, (rank, to)) = (&self.hierarchy.tree, ups.ends(slot));
        let (depth, profile) = (tree.depth(rank), ups.profile(slot));
        let below = (0..rank).rev().take_while(|&low| tree.depth(low) > depth);
        // Among equals the lowest counts, as in customization. That keeps free cycles out.
        for middle in (rank - below.count() as u32..rank).filter(|&low| tree.reaches(low, rank)) {
            for down in downs.towards(middle, depth) {
                let first = downs.profile(down).mirrored();
                let fits =
                    |&up: &usize| first.link(ups.profile(up), self.capacity) == Some(profile);
                if let Some(up) = ups.towards(middle, to).find(fits) {
                    let [down, up] = [number(down, direction.opposite()), number(up, direction)];
                    return Ok(match direction {
                        Forward => [down, up],
                        Backward => [up, down],
                    });
                }
            }
        }
        let arc = self.hierarchy.only_road(rank, to, direction);
        Err(arc.expect("a shortcut without halves is an arc"))
    }

    pub fn is_lean(&self) -> bool {
        self.hierarchy.is_lean()
    }

    pub(super) fn bytes(&self) -> usize {
        self.written.bytes()
    }
}

impl Cookbook for Parts {
    fn len(&self) -> usize {
        self.written.len()
    }

    #[inline]
    fn kind(&self, part: Part) -> Kind {
        self.written.kind(part)
    }

    #[inline]
    fn halves(&self, number: usize) -> [Part; 2] {
        self.written.halves(number)
    }

    fn unpack(&self, parts: Vec<Part>) -> Vec<ArcId> {
        // The recipes take the number of a lean shortcut for that of an arc.
        let mut rest = self.written.unpack(parts);
        if !self.hierarchy.is_lean() {
            return rest;
        }
        let mut arcs = Vec::with_capacity(rest.len());
        while let Some(last) = rest.pop() {
            match self.split(last) {
                Ok(halves) => rest.extend(halves),
                Err(arc) => arcs.push(arc),
            }
        }
        arcs.reverse();
        arcs
    }
}

#[cfg(test)]
mod tests {
    use super::Spans;

    #[test]
    fn spans_of_any_length_come_back() {
        let given = [[0, 0], [7, 261], [261, 516], [516, 100_000], [3, 7]];
        let mut spans = Spans::new(given.len());
        (given.iter().enumerate()).for_each(|(rank, &span)| spans.set(rank, span));
        assert_eq!(std::array::from_fn(|rank| spans.get(rank)), given);
    }
}
