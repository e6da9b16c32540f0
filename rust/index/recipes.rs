//! What shortcuts are made of, so that a route can be unpacked into arcs.

use std::hint::select_unpredictable;
use std::sync::Mutex;

use crate::error::require;
use crate::ids::{Direction, NONE};
use crate::pool::lock;
use crate::{ArcId, Result};

/// A [`Writer`] takes this many numbers at a time.
const BLOCK: usize = 256;

/// A piece of a path: one of the roads' arcs if it is below their number, else a recipe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Part(u32);

impl Part {
    /// Stands in for the second half of a shortcut that is one arc.
    pub(super) const NONE: Self = Self(NONE);
}

impl From<ArcId> for Part {
    fn from(arc: ArcId) -> Self {
        Self(arc.0)
    }
}

/// What a [`Part`] stands for.
pub(crate) enum Kind {
    Arc(ArcId),
    /// By its number.
    Recipe(usize),
    /// A few arcs, which only [`Cookbook::unpack`] tells.
    Lean,
}

/// What the shortcuts of one index are made of.
pub(crate) trait Cookbook {
    /// The number of recipes.
    fn len(&self) -> usize;

    fn kind(&self, part: Part) -> Kind;

    /// A recipe's halves, in driving order.
    fn halves(&self, number: usize) -> [Part; 2];

    /// The arcs that `parts` stand for.
    fn unpack(&self, parts: Vec<Part>) -> Vec<ArcId>;
}

/// The two halves of each shortcut, in driving order.
#[derive(Debug)]
pub(crate) struct Recipes {
    arc_count: u32,
    halves: Vec<[Part; 2]>,
}

impl Recipes {
    /// None yet, but room for `expected`.
    pub(super) fn new(arc_count: usize, expected: usize) -> Self {
        Self {
            arc_count: arc_count as u32,
            halves: Vec::with_capacity(expected),
        }
    }

    /// Sets a block of numbers aside, and returns the first.
    fn reserve(&mut self) -> u32 {
        let count = self.halves.len();
        self.halves.resize(count + BLOCK, [Part::NONE; 2]);
        self.arc_count.wrapping_add(count as u32)
    }

    fn fill(&mut self, first: u32, block: &[[Part; 2]; BLOCK]) {
        let start = first.wrapping_sub(self.arc_count) as usize;
        self.halves[start..][..BLOCK].copy_from_slice(block);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.halves.shrink_to_fit();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.halves[..])
    }
}

impl Cookbook for Recipes {
    fn len(&self) -> usize {
        self.halves.len()
    }

    #[inline]
    fn kind(&self, part: Part) -> Kind {
        match part.0.checked_sub(self.arc_count) {
            None => Kind::Arc(ArcId(part.0)),
            Some(number) if (number as usize) < self.len() => Kind::Recipe(number as usize),
            Some(_) => Kind::Lean,
        }
    }

    #[inline]
    fn halves(&self, number: usize) -> [Part; 2] {
        self.halves[number]
    }

    fn unpack(&self, mut parts: Vec<Part>) -> Vec<ArcId> {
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
}

/// Adds recipes beside other threads that do the same.
pub(super) struct Writer<'a, 'b> {
    recipes: &'a Mutex<&'b mut Recipes>,
    /// The part that the first of `block` is.
    first: u32,
    block: [[Part; 2]; BLOCK],
    used: usize,
}

impl<'a, 'b> Writer<'a, 'b> {
    pub fn new(recipes: &'a Mutex<&'b mut Recipes>) -> Self {
        Self {
            recipes,
            first: lock(recipes).reserve(),
            block: [[Part::NONE; 2]; BLOCK],
            used: 0,
        }
    }

    /// The part that consists of `halves`, which a search in `direction` meets in this order.
    #[inline(always)]
    pub fn join(&mut self, [first, second]: [Part; 2], direction: Direction) -> Part {
        if self.used >= BLOCK {
            self.next_block();
        }
        let is_arc = second == Part::NONE;
        let new = Part(self.first.wrapping_add(self.used as u32));
        self.block[self.used] = match direction {
            Direction::Forward => [first, second],
            Direction::Backward => [second, first],
        };
        self.used += usize::from(!is_arc);
        select_unpredictable(is_arc, first, new)
    }

    #[cold]
    fn next_block(&mut self) {
        let mut recipes = lock(self.recipes);
        recipes.fill(self.first, &self.block);
        (self.first, self.used) = (recipes.reserve(), 0);
    }

    /// Hands in the last recipes. Fails if the numbers have run out, and so some parts are wrong.
    pub fn finish(self) -> Result<()> {
        let mut recipes = lock(self.recipes);
        recipes.fill(self.first, &self.block);
        let count = recipes.halves.len();
        require!(
            recipes.arc_count as usize + count < NONE as usize,
            "this network is too large for an index: it would hold over {count} profiles"
        );
        Ok(())
    }
}
