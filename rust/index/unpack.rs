//! What shortcuts are made of, so that a route can be unpacked into edges.

use std::hint::select_unpredictable;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};

use crate::array::{Array, stored};
use crate::error::require;
use crate::ids::{Direction, NONE};
use crate::pool::lock;
use crate::{EdgeId, Result};

/// A [`ShortcutWriter`] takes this many numbers at a time.
const BLOCK: usize = 256;

/// Shortcuts are numbered from here on, and edges below.
const FIRST_SHORTCUT: u32 = 1 << 31;

/// One of the graph's edges, or a shortcut that stands for several.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct PackedEdge(u32);

/// The two parts of a path. One that is a single edge has [`PackedEdge::NONE`] for its second.
pub(crate) type Halves = [PackedEdge; 2];

impl PackedEdge {
    pub(super) const NONE: Self = Self(NONE);

    #[inline]
    pub(super) fn shortcut(number: usize) -> Self {
        Self(FIRST_SHORTCUT.wrapping_add(number as u32))
    }

    /// The edge that it is, or else its number as a shortcut.
    #[inline]
    pub fn as_edge(self) -> std::result::Result<EdgeId, usize> {
        match self.0.checked_sub(FIRST_SHORTCUT) {
            None => Ok(EdgeId(self.0)),
            Some(number) => Err(number as usize),
        }
    }
}

impl From<EdgeId> for PackedEdge {
    fn from(edge: EdgeId) -> Self {
        Self(edge.0)
    }
}

/// Brings halves from the order in which a search meets them into driving order.
#[inline(always)]
pub(super) fn in_driving_order([first, second]: Halves, direction: Direction) -> Halves {
    match direction {
        Direction::Forward => [first, second],
        Direction::Backward => [second, first],
    }
}

/// The two halves of each shortcut, in driving order.
#[derive(Debug)]
pub(crate) struct Unpacker {
    halves: Array<Halves>,
}
stored!(Unpacker { halves });

impl Unpacker {
    /// Fails if the numbers have run out, and so some halves are wrong.
    pub(super) fn new(halves: Vec<Halves>) -> Result<Self> {
        let count = halves.len();
        require!(
            count < (NONE - FIRST_SHORTCUT) as usize,
            "this network is too large for an index: it would hold over {count} shortcuts"
        );
        let halves = halves.into();
        Ok(Self { halves })
    }

    pub fn shortcut_count(&self) -> usize {
        self.halves.len()
    }

    #[inline]
    pub fn halves(&self, shortcut: usize) -> Halves {
        self.halves[shortcut]
    }

    /// The edges that a packed path stands for.
    pub fn unpack(&self, mut path: Vec<PackedEdge>) -> Vec<EdgeId> {
        // Level by level, so that the processor can wait for many shortcuts at once.
        let mut finer = Vec::new();
        loop {
            finer.resize(2 * path.len(), PackedEdge(0));
            let mut count = 0;
            for &packed in &path {
                let halves = (self.halves).get(packed.0.wrapping_sub(FIRST_SHORTCUT) as usize);
                let whole = [packed; 2];
                finer[count..count + 2].copy_from_slice(halves.unwrap_or(&whole));
                count += 1 + usize::from(halves.is_some());
            }
            if count == path.len() {
                return bytemuck::cast_vec(path);
            }
            finer.truncate(count);
            std::mem::swap(&mut path, &mut finer);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.halves[..])
    }
}

/// Numbers new shortcuts, beside other threads that do the same.
pub(super) struct ShortcutWriter<'a> {
    all: &'a Mutex<Vec<Halves>>,
    /// The number of the first in `block`.
    first: usize,
    block: [Halves; BLOCK],
    used: usize,
}

impl<'a> ShortcutWriter<'a> {
    pub fn new(all: &'a Mutex<Vec<Halves>>) -> Self {
        Self {
            all,
            first: reserve(&mut lock(all)),
            block: [[PackedEdge::NONE; 2]; BLOCK],
            used: 0,
        }
    }

    /// Packs `halves`, which a search in `direction` meets in this order.
    #[inline(always)]
    pub fn pack(&mut self, halves: Halves, direction: Direction) -> PackedEdge {
        if self.used >= BLOCK {
            self.next_block();
        }
        let is_edge = halves[1] == PackedEdge::NONE;
        let new = PackedEdge::shortcut(self.first + self.used);
        self.block[self.used] = in_driving_order(halves, direction);
        self.used += usize::from(!is_edge);
        select_unpredictable(is_edge, halves[0], new)
    }

    #[cold]
    fn next_block(&mut self) {
        let mut all = lock(self.all);
        all[self.first..][..BLOCK].copy_from_slice(&self.block);
        (self.first, self.used) = (reserve(&mut all), 0);
    }

    /// Hands in the last shortcuts.
    pub fn finish(self) {
        lock(self.all)[self.first..][..BLOCK].copy_from_slice(&self.block);
    }
}

/// Sets a block of numbers aside, and returns the first.
fn reserve(all: &mut Vec<Halves>) -> usize {
    all.resize(all.len() + BLOCK, [PackedEdge::NONE; 2]);
    all.len() - BLOCK
}
