//! The paper's *Open*: a binary heap whose entries are one machine word each.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// By how much rounding may lower an f along a path, under the network's saved bounds.
const ROUNDING: i64 = 1 << 10;

/// Items by their f-value. An entry packs `f - least` above the item.
///
/// An f more than 4,294 kWh above the least is stored as that limit, which only energies beyond
/// all physics reach. It is still a lower bound, and the searches stay exact with those: they
/// never take the order of the queue as proof that a label is final.
#[derive(Debug, Default)]
pub(crate) struct Queue {
    heap: BinaryHeap<Reverse<u64>>,
    least: i64,
}

impl Queue {
    /// Empties the queue for a search in which no f is below `least`.
    pub fn restart(&mut self, least: i64) {
        self.heap.clear();
        self.least = least - ROUNDING;
    }

    /// The largest f that the queue tells apart; larger ones come back as this.
    #[inline]
    pub fn limit(&self) -> i64 {
        self.least + i64::from(u32::MAX)
    }

    #[inline]
    pub fn push(&mut self, f: i64, item: u32) {
        debug_assert!(f >= self.least, "the heuristic is consistent");
        let key = ((f - self.least) as u64).min(u64::from(u32::MAX));
        self.heap.push(Reverse(key << 32 | u64::from(item)));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(i64, u32)> {
        let Reverse(entry) = self.heap.pop()?;
        Some((self.least + (entry >> 32) as i64, entry as u32))
    }

    /// The item that `pop` would return.
    #[inline]
    pub fn next_item(&self) -> Option<u32> {
        self.heap.peek().map(|entry| entry.0 as u32)
    }

    /// The f that `pop` would return; the limit if the queue is empty.
    #[inline]
    pub fn next_f(&self) -> i64 {
        let key = self
            .heap
            .peek()
            .map_or(u32::MAX, |entry| (entry.0 >> 32) as u32);
        self.least + i64::from(key)
    }
}
