//! Figures of shortcuts that their index does not hold, added up from the recipes.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use rustc_hash::FxHashMap;

use super::recipes::{Cookbook, Kind, Part};
use crate::ArcId;
use crate::pool::lock;

/// So many threads seldom want the same map.
const SHARDS: usize = 251;

/// A figure in so many words, of which the last is never `u64::MAX`.
pub(crate) trait Packed<const WORDS: usize>: Copy {
    fn pack(self) -> [u64; WORDS];
    fn unpack(words: [u64; WORDS]) -> Self;
}

/// One figure for each recipe. Each is worked out by the first thread that asks.
#[derive(Debug)]
pub(crate) enum PartSums<const WORDS: usize> {
    /// What nobody asks for stays untouched zero pages. The last word is stored inverted, so 0
    /// means unknown.
    Dense(Vec<[AtomicU64; WORDS]>),
    /// Slower, but far smaller where a few recipes are asked for, and those lie on every page.
    Sparse(Vec<Mutex<FxHashMap<u32, [u64; WORDS]>>>),
}

impl<const WORDS: usize> PartSums<WORDS> {
    pub fn new(recipes: &impl Cookbook) -> Self {
        Self::Dense(bytemuck::zeroed_vec(recipes.len()))
    }

    pub fn sparse() -> Self {
        Self::Sparse((0..SHARDS).map(|_| Mutex::default()).collect())
    }

    /// The figure of a part. Every call must bring the same recipes and functions.
    #[inline]
    pub fn of<T: Packed<WORDS>>(
        &self,
        part: Part,
        recipes: &impl Cookbook,
        of_arc: impl Fn(ArcId) -> T,
        link: impl Fn(T, T) -> T,
    ) -> T {
        // The number of a recipe whose figure is not known yet, or else the figure.
        let look_up = |part| match recipes.kind(part) {
            Kind::Recipe(number) => self.get(number).ok_or(number),
            Kind::Arc(arc) => Ok(of_arc(arc)),
            Kind::Lean => {
                let arcs = recipes.unpack(vec![part]).into_iter();
                Ok((arcs.map(&of_arc).reduce(&link)).expect("a shortcut has an arc"))
            }
        };
        look_up(part).unwrap_or_else(|wanted| {
            let (mut number, mut waiting) = (wanted, Vec::new());
            loop {
                match recipes.halves(number).map(look_up) {
                    [Ok(first), Ok(second)] => {
                        let whole = link(first, second);
                        self.set(number, whole);
                        match waiting.pop() {
                            Some(before) => number = before,
                            None => return whole,
                        }
                    }
                    [Err(half), _] | [_, Err(half)] => {
                        waiting.push(std::mem::replace(&mut number, half));
                    }
                }
            }
        })
    }

    #[inline]
    fn get<T: Packed<WORDS>>(&self, number: usize) -> Option<T> {
        match self {
            Self::Dense(all) => {
                let last = all[number][WORDS - 1].load(Acquire);
                let mut words = all[number].each_ref().map(|word| word.load(Relaxed));
                words[WORDS - 1] = !last;
                (last != 0).then(|| T::unpack(words))
            }
            Self::Sparse(shards) => {
                let words = lock(&shards[number % SHARDS])
                    .get(&(number as u32))
                    .copied();
                words.map(T::unpack)
            }
        }
    }

    fn set(&self, number: usize, figure: impl Packed<WORDS>) {
        let words = figure.pack();
        match self {
            Self::Dense(all) => {
                for (cell, &word) in all[number].iter().zip(&words[..WORDS - 1]) {
                    cell.store(word, Relaxed);
                }
                all[number][WORDS - 1].store(!words[WORDS - 1], Release);
            }
            Self::Sparse(shards) => {
                lock(&shards[number % SHARDS]).insert(number as u32, words);
            }
        }
    }
}
