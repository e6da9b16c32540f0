//! For any node, a profile that no way from there to one destination beats. Each is worked out
//! when it is first asked for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::{Zeroable, zeroed_vec};

use crate::heuristic::Estimate;
use crate::ids::Direction::{Backward, Forward};
use crate::index::Index;
use crate::pool::Workspace;
use crate::trip::Anchor;
use crate::{Graph, Node, Profile, Router};

#[derive(Clone, Copy, Debug, Zeroable)]
struct Entry {
    /// The least sum of energies found so far, if `queued`.
    sum: i64,
    /// The result, once `known`.
    bound: Profile,
    queued: bool,
    known: bool,
}

/// Entries go by rank with an index, and by node without.
#[derive(Debug)]
pub(crate) struct Memo {
    entries: Vec<Entry>,
    touched: Vec<u32>,
}

impl Workspace for Memo {
    fn new(node_count: usize) -> Self {
        Self {
            entries: zeroed_vec(node_count),
            touched: Vec::new(),
        }
    }

    fn clear(&mut self) {
        for at in self.touched.drain(..) {
            self.entries[at as usize] = Entry::zeroed();
        }
    }
}

pub(crate) enum Bounds<'a> {
    Indexed(Descent<'a>),
    Searched(Resumable<'a>),
}

impl<'a> Bounds<'a> {
    /// Bounds towards `goals`, for a search that begins at `starts`.
    pub fn new(router: &'a Router, [starts, goals]: [&[Anchor]; 2], memo: &'a mut Memo) -> Self {
        match router.index() {
            Some(index) => Self::Indexed(Descent::new(router.graph(), index, goals, memo)),
            None => Self::Searched(Resumable::new(router.graph(), starts, goals, memo)),
        }
    }

    /// [`Profile::IMPASSABLE`] if no battery gets from `node` to the destination.
    pub fn at(&mut self, node: Node) -> Profile {
        match self {
            Self::Indexed(descent) => descent.at(node),
            Self::Searched(search) => search.at(node),
        }
    }
}

/// The least `need`, `net` and `full` of all ways, each on its own. A node's follow from those of
/// its upper neighbours in the index (the "CH potentials" of Strasser and Zeitz).
pub(crate) struct Descent<'a> {
    graph: &'a Graph,
    index: &'a Index,
    memo: &'a mut Memo,
    /// By depth: the destination's ancestors, and the bound on the way down from each.
    last_part: Vec<(u32, Profile)>,
    /// By depth: the bounds of the current node's upper neighbours.
    above: Vec<Profile>,
    stack: Vec<u32>,
}

impl<'a> Descent<'a> {
    fn new(graph: &'a Graph, index: &'a Index, goals: &[Anchor], memo: &'a mut Memo) -> Self {
        let (hierarchy, upward) = (&*index.hierarchy, index.upward(Backward));
        let lowest = goals.iter().map(|goal| hierarchy.rank(goal.node)).min();
        let chain = lowest
            .into_iter()
            .flat_map(|rank| hierarchy.ancestors(rank));
        let mut last_part: Vec<_> = chain.map(|rank| (rank, Profile::IMPASSABLE)).collect();
        last_part.reverse();
        for goal in goals {
            let (_, bound) =
                &mut last_part[usize::from(hierarchy.depth(hierarchy.rank(goal.node)))];
            *bound = bound.best_of(goal.profile);
        }
        for depth in (0..last_part.len()).rev() {
            let (rank, rest) = last_part[depth];
            for ((to, _), slot) in upward.nets(rank).zip(upward.slots(rank)) {
                if let Some(way) = upward.profile(slot).mirrored().link(rest, graph.capacity()) {
                    last_part[to].1 = last_part[to].1.best_of(way);
                }
            }
        }
        Self {
            graph,
            index,
            memo,
            last_part,
            above: Vec::new(),
            stack: Vec::new(),
        }
    }

    fn at(&mut self, node: Node) -> Profile {
        let (hierarchy, upward) = (&*self.index.hierarchy, self.index.upward(Forward));
        let entries = &mut self.memo.entries;
        let ancestors = hierarchy.ancestors(hierarchy.rank(node));
        self.stack
            .extend(ancestors.take_while(|&rank| !entries[rank as usize].known));
        while let Some(rank) = self.stack.pop() {
            let depth = usize::from(hierarchy.depth(rank));
            self.above
                .resize(self.above.len().max(depth), Profile::EMPTY);
            for &upper in hierarchy.upper(rank) {
                self.above[usize::from(hierarchy.depth(upper))] = entries[upper as usize].bound;
            }
            let down = self
                .last_part
                .get(depth)
                .filter(|(on_chain, _)| *on_chain == rank);
            let up = (upward.nets(rank).zip(upward.slots(rank))).filter_map(|((to, _), slot)| {
                upward
                    .profile(slot)
                    .link(self.above[to], self.graph.capacity())
            });
            let entry = &mut entries[rank as usize];
            entry.bound = up.fold(
                down.map_or(Profile::IMPASSABLE, |down| down.1),
                Profile::best_of,
            );
            entry.known = true;
            self.memo.touched.push(rank);
        }
        entries[hierarchy.rank(node) as usize].bound
    }
}

/// The least sum of energies, by a backward A* that goes on until it has settled the node.
pub(crate) struct Resumable<'a> {
    graph: &'a Graph,
    estimate: Estimate<'a>,
    memo: &'a mut Memo,
    queue: BinaryHeap<Reverse<(i64, Node)>>,
    /// No arc leads from a component below this one to the destination.
    lowest_component: u32,
}

impl<'a> Resumable<'a> {
    fn new(graph: &'a Graph, starts: &[Anchor], goals: &[Anchor], memo: &'a mut Memo) -> Self {
        let components = goals.iter().map(|goal| graph.roads().component(goal.node));
        let mut search = Self {
            graph,
            estimate: graph.heuristic.towards(starts, Backward),
            memo,
            queue: BinaryHeap::new(),
            lowest_component: components.min().unwrap_or(u32::MAX),
        };
        for goal in goals {
            search.relax(goal.node, 0, goal.profile);
        }
        search
    }

    fn at(&mut self, node: Node) -> Profile {
        let capacity = self.graph.capacity();
        while !self.memo.entries[node.index()].known {
            let within_reach = |&Reverse((f, _)): &_| {
                f - self.estimate.at(node) <= i64::from(capacity)
                    && self.graph.roads().component(node) >= self.lowest_component
            };
            let Some(&Reverse((_, next))) = self.queue.peek().filter(|top| within_reach(top))
            else {
                return Profile::IMPASSABLE;
            };
            self.queue.pop();
            let entry = &mut self.memo.entries[next.index()];
            if !std::mem::replace(&mut entry.known, true) {
                entry.bound = Profile::segment(entry.sum, capacity);
                let sum = entry.sum;
                for (edge, _) in self.graph.view(Backward).edges(next) {
                    self.relax(edge.to, sum, edge.profile);
                }
            }
        }
        self.memo.entries[node.index()].bound
    }

    fn relax(&mut self, node: Node, rest: i64, way: Profile) {
        let (entry, sum) = (
            &mut self.memo.entries[node.index()],
            rest + i64::from(way.net),
        );
        if way != Profile::IMPASSABLE && (!entry.queued || sum < entry.sum) {
            if !std::mem::replace(&mut entry.queued, true) {
                self.memo.touched.push(node.0);
            }
            entry.sum = sum;
            self.queue
                .push(Reverse((sum + self.estimate.at(node), node)));
        }
    }
}
