//! The labels of a profile search: the paper's search nodes, and its sets 𝒳(u).

use bytemuck::{Zeroable, zeroed_vec};

use super::queue::Queue;
use crate::ids::NONE;
use crate::pool::Workspace;
use crate::prefetch::prefetch;
use crate::view::View;
use crate::{EdgeId, Node, Profile};

/// A label's position in [`Labels`]. None is 0, so that zeroed memory holds empty sets.
pub(crate) type LabelId = u32;
pub(crate) const NO_LABEL: LabelId = 0;

/// Stamps start again from here, long before they overflow. Tests get there often.
const MOST_SPENT: u32 = if cfg!(debug_assertions) { 100 } else { 1 << 28 };

/// A path from the search's start.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Label {
    /// Its `need` is 0 where the rest of the trip is sure to need more.
    pub profile: Profile,
    pub node: Node,
    pub parent: LabelId,
    /// The slot of the edge from the parent; without a parent, the anchor's position.
    pub slot: u32,
    /// The next label in the node's set, or `NONE` once a better label has pushed this one out.
    next: LabelId,
}

impl Label {
    #[inline]
    pub fn is_dominated(&self) -> bool {
        self.next == NONE
    }
}

/// A node's non-dominated labels, queued or expanded, as a list.
#[derive(Clone, Copy, Debug, Zeroable)]
struct Set {
    /// The first label's id, plus the ids that were spent before its search.
    stamp: u32,
    /// A copy of the first label's profile. Most sets hold no other, so most checks end here.
    profile: Profile,
}

impl Set {
    /// [`NO_LABEL`] if the set is left over from an earlier search.
    #[inline]
    fn first(&self, spent: u32) -> LabelId {
        self.stamp.saturating_sub(spent)
    }
}

#[derive(Debug)]
pub(crate) struct Labels {
    all: Vec<Label>,
    sets: Vec<Set>,
    /// How many ids earlier searches have used. Raising it empties all sets without a visit.
    spent: u32,
    pub open: Queue,
}

impl Workspace for Labels {
    fn new(node_count: usize) -> Self {
        Self {
            all: vec![Label::default()],
            sets: zeroed_vec(node_count),
            spent: 0,
            open: Queue::default(),
        }
    }

    fn clear(&mut self) {
        self.spent += self.all.len() as u32;
        self.all.truncate(1);
        if self.spent > MOST_SPENT {
            self.sets.fill(Set::zeroed());
            self.spent = 0;
        }
    }

    fn used(&self) -> usize {
        self.all.len()
    }
}

impl Labels {
    #[inline]
    pub fn get(&self, id: LabelId) -> &Label {
        &self.all[id as usize]
    }

    /// The non-dominated labels at `node`.
    #[inline]
    pub fn at(&self, node: Node) -> impl Iterator<Item = (LabelId, Profile)> {
        let mut next = self.sets[node.index()].first(self.spent);
        std::iter::from_fn(move || {
            let id = next;
            (id != NO_LABEL).then(|| {
                next = self.get(id).next;
                (id, self.get(id).profile)
            })
        })
    }

    #[inline]
    pub fn prefetch(&self, node: Node) {
        prefetch(&self.sets, node.index());
    }

    /// The quick check: whether the first label at `node` dominates `profile`.
    #[inline]
    pub fn first_dominates(&self, node: Node, profile: Profile) -> bool {
        let set = &self.sets[node.index()];
        (set.stamp > self.spent) & set.profile.dominates(profile)
    }

    /// Queues a new label unless one at its node dominates it, and drops those it dominates.
    #[inline(always)]
    pub fn insert(&mut self, node: Node, profile: Profile, parent: LabelId, slot: u32, f: i64) {
        let set = &mut self.sets[node.index()];
        let mut first = set.first(self.spent);
        let (mut kept, mut id) = (NO_LABEL, first);
        // No label of a set dominates another. So if one dominates the new label, the new label
        // dominates none, and the list is still whole on the early return.
        while id != NO_LABEL {
            let old = &mut self.all[id as usize];
            let next = old.next;
            if old.profile.dominates(profile) {
                return;
            }
            if profile.dominates(old.profile) {
                old.next = NONE;
                match kept {
                    NO_LABEL => first = next,
                    _ => self.all[kept as usize].next = next,
                }
            } else {
                kept = id;
            }
            id = next;
        }
        let id = self.all.len() as LabelId;
        self.all.push(Label {
            profile,
            node,
            parent,
            slot,
            next: first,
        });
        *set = Set {
            stamp: self.spent + id,
            profile,
        };
        self.open.push(f, id);
    }

    /// The edges from the label back to the search's start, and the position of the anchor there.
    pub fn trace_back(&self, id: LabelId, view: View) -> (Vec<EdgeId>, u32) {
        let mut edges = Vec::new();
        let mut label = self.get(id);
        while label.parent != NO_LABEL {
            edges.push(view.edge(label.slot));
            label = self.get(label.parent);
        }
        (edges, label.slot)
    }
}
