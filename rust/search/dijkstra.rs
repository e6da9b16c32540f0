//! Dijkstra's algorithm and A* on one number, for every search that is not the paper's.
//!
//! It holds the labels and the queue. The caller settles a node, and relaxes the edges that it
//! cares about, so a search can stop, go on later, and take in steps that are no edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Node;
use crate::edge::EdgeData;
use crate::ids::NONE;
use crate::node_map::NodeMap;
use crate::view::View;

/// The length of a path.
pub(crate) trait Distance: Copy + PartialOrd {
    const INFINITE: Self;
    /// Whether a settled node may improve. With floating point, rounding would do that for ever.
    const IS_EXACT: bool;
    type Key: Copy + Ord;

    /// A whole number that sorts as the distance does.
    fn key(self) -> Self::Key;
}

impl Distance for f64 {
    const INFINITE: Self = Self::INFINITY;
    const IS_EXACT: bool = false;
    type Key = i64;

    #[inline]
    fn key(self) -> i64 {
        let bits = self.to_bits() as i64;
        bits ^ ((bits >> 63) as u64 >> 1) as i64
    }
}

impl Distance for i128 {
    const INFINITE: Self = Self::MAX;
    const IS_EXACT: bool = true;
    type Key = Self;

    #[inline]
    fn key(self) -> Self {
        self
    }
}

impl Distance for i64 {
    const INFINITE: Self = Self::MAX;
    const IS_EXACT: bool = true;
    type Key = Self;

    #[inline]
    fn key(self) -> Self {
        self
    }
}

/// The last step of a path: from a node along the edge in a slot; or from outside the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Parent {
    Edge {
        from: Node,
        slot: u32,
    },
    /// By a number of the caller's, such as an anchor's position.
    Source(u32),
}

#[derive(Clone, Copy, Debug)]
struct Label<D> {
    distance: D,
    /// The parent's node, or `NONE` for a source.
    from: u32,
    /// The parent's slot or number, and above it [`SETTLED`].
    by: u32,
}

const SETTLED: u32 = 1 << 31;

#[derive(Debug)]
pub(crate) struct Dijkstra<D: Distance> {
    labels: NodeMap<Label<D>>,
    queue: BinaryHeap<Reverse<(D::Key, Node)>>,
    pub expansions: u64,
}

impl<D: Distance> Dijkstra<D> {
    pub fn new(node_count: usize) -> Self {
        let unreached = Label {
            distance: D::INFINITE,
            from: NONE,
            by: 0,
        };
        Self {
            labels: NodeMap::new(node_count, unreached),
            queue: BinaryHeap::new(),
            expansions: 0,
        }
    }

    /// Whether a path of this length would be the best to `node` so far.
    #[inline(always)]
    pub fn improves(&self, node: Node, distance: D) -> bool {
        let label = &self.labels[node];
        distance < label.distance && (D::IS_EXACT || label.by < SETTLED)
    }

    /// Records a path that [improves](Self::improves). `f` is its distance plus a lower bound on
    /// the rest.
    #[inline(always)]
    pub fn reach(&mut self, node: Node, distance: D, parent: Parent, f: D) {
        let (from, by) = match parent {
            Parent::Edge { from, slot } => (from.0, slot),
            Parent::Source(number) => (NONE, number),
        };
        self.labels[node] = Label { distance, from, by };
        self.queue.push(Reverse((f.key(), node)));
    }

    /// Records a path if it improves. Only then is `f` asked, which may rule the node out.
    #[inline(always)]
    pub fn relax(&mut self, node: Node, distance: D, parent: Parent, f: impl FnOnce() -> D) {
        if self.improves(node, distance)
            && let f = f()
            && f < D::INFINITE
        {
            self.reach(node, distance, parent, f);
        }
    }

    /// The next node and its distance, unless its f is above `limit`.
    #[inline(always)]
    pub fn settle(&mut self, limit: D) -> Option<(Node, D)> {
        let limit = limit.key();
        while let Some(&Reverse((f, node))) = self.queue.peek()
            && f <= limit
        {
            self.queue.pop();
            let label = &mut self.labels[node];
            if label.by < SETTLED {
                label.by |= SETTLED;
                self.expansions += 1;
                return Some((node, label.distance));
            }
        }
        None
    }

    /// Starts loading the labels that the next expansion is likely to read, and passes their nodes
    /// to `more`.
    #[inline(always)]
    pub fn prefetch_next<E: EdgeData>(&self, view: View<E>, more: impl Fn(Node)) {
        if let Some(&Reverse((_, next))) = self.queue.peek() {
            self.labels.prefetch(next);
            view.prefetch(next);
            for node in view.likely_neighbours(next) {
                self.labels.prefetch(node);
                more(node);
            }
        }
    }

    /// The distance of a settled node; infinite for any other.
    #[inline(always)]
    pub fn settled(&self, node: Node) -> D {
        let label = &self.labels[node];
        if label.by >= SETTLED {
            label.distance
        } else {
            D::INFINITE
        }
    }

    /// The last step to a node that was reached.
    #[inline]
    pub fn parent(&self, node: Node) -> Parent {
        let Label { from, by, .. } = self.labels[node];
        match from {
            NONE => Parent::Source(by & !SETTLED),
            _ => Parent::Edge {
                from: Node(from),
                slot: by & !SETTLED,
            },
        }
    }

    /// The slots of the path to a node, from its end back to its source; and that source's number.
    pub fn trace_back(&self, mut node: Node) -> (Vec<u32>, u32) {
        let mut slots = Vec::new();
        loop {
            match self.parent(node) {
                Parent::Source(number) => return (slots, number),
                Parent::Edge { from, slot } => {
                    slots.push(slot);
                    node = from;
                }
            }
        }
    }
}
