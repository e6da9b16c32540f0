//! Figures of shortcuts that their index does not hold, added up from their halves.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use rustc_hash::FxHashMap;

use super::unpack::{PackedEdge, Unpacker};
use crate::EdgeId;
use crate::pool::lock;

/// So many threads seldom want the same map.
const SHARDS: usize = 251;

/// A figure in so many words, of which the last is never `u64::MAX`.
pub(crate) trait Words<const WORDS: usize>: Copy {
    fn to_words(self) -> [u64; WORDS];
    fn from_words(words: [u64; WORDS]) -> Self;
}

/// One figure for each shortcut. Each is worked out by the first thread that asks.
#[derive(Debug)]
pub(crate) enum ShortcutSums<const WORDS: usize> {
    /// What nobody asks for stays untouched zero pages. The last word is stored inverted, so 0
    /// means unknown.
    Dense(Vec<[AtomicU64; WORDS]>),
    /// Slower, but far smaller where a few shortcuts are asked for, and those lie on every page.
    Sparse(Vec<Mutex<FxHashMap<u32, [u64; WORDS]>>>),
}

impl<const WORDS: usize> ShortcutSums<WORDS> {
    pub fn dense(unpacker: &Unpacker) -> Self {
        Self::Dense(bytemuck::zeroed_vec(unpacker.shortcut_count()))
    }

    pub fn sparse() -> Self {
        Self::Sparse((0..SHARDS).map(|_| Mutex::default()).collect())
    }

    /// The figure of an edge or a shortcut. Every call must bring the same unpacker and functions.
    #[inline]
    pub fn of<T: Words<WORDS>>(
        &self,
        packed: PackedEdge,
        unpacker: &Unpacker,
        of_edge: impl Fn(EdgeId) -> T,
        link: impl Fn(T, T) -> T,
    ) -> T {
        // The number of a shortcut whose figure is not known yet, or else the figure.
        let look_up = |packed: PackedEdge| match packed.as_edge() {
            Ok(edge) => Ok(of_edge(edge)),
            Err(number) => self.get(number).ok_or(number),
        };
        look_up(packed).unwrap_or_else(|wanted| {
            let (mut number, mut waiting) = (wanted, Vec::new());
            loop {
                match unpacker.halves(number).map(look_up) {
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
    fn get<T: Words<WORDS>>(&self, number: usize) -> Option<T> {
        match self {
            Self::Dense(all) => {
                let last = all[number][WORDS - 1].load(Acquire);
                let mut words = all[number].each_ref().map(|word| word.load(Relaxed));
                words[WORDS - 1] = !last;
                (last != 0).then(|| T::from_words(words))
            }
            Self::Sparse(shards) => {
                let words = lock(&shards[number % SHARDS])
                    .get(&(number as u32))
                    .copied();
                words.map(T::from_words)
            }
        }
    }

    fn set(&self, number: usize, figure: impl Words<WORDS>) {
        let words = figure.to_words();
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
