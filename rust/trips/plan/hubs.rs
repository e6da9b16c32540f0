//! The ways between a place and its *hubs*, the ancestors in the index that a battery can reach.
//!
//! The fastest route between two places is a hub way of each, joined at a hub. So is every route
//! that is thriftiest at some charge. That takes the place of the legs between all pairs.

use super::cost::Cost;
use crate::clock::NEVER;
use crate::ids::{Direction, NONE};
use crate::index::elimination_tree::EliminationTree;
use crate::index::profile_index::ProfileIndex;
use crate::index::scalar::{ScalarIndex, ScalarSearch};
use crate::index::sums::ShortcutSums;
use crate::index::unpack::{PackedEdge, Unpacker};
use crate::index::upward_search::{FAR, Side, UpwardSearch};
use crate::pool::Workspace;
use crate::trip::Anchor;
use crate::trips::quickest::index_weight;
use crate::{EdgeId, Graph, Node, Profile};

/// A way between a place and a hub.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct HubWay {
    pub hub: Node,
    pub cost: Cost,
}

/// The costs of the shortcuts in the index of times, and in that of energies.
#[derive(Debug)]
pub(super) struct ShortcutCosts {
    pub fastest: ShortcutSums<3>,
    pub thriftiest: ShortcutSums<3>,
}

/// The indexes in which hub ways are found.
#[derive(Clone, Copy)]
pub(super) struct Indexes<'a> {
    pub graph: &'a Graph,
    pub tree: &'a EliminationTree,
    /// The router's own if there is `thriftiest`, and else the network's.
    pub fastest: &'a ScalarIndex,
    pub thriftiest: Option<&'a ProfileIndex>,
    pub costs: &'a ShortcutCosts,
}

/// One of the two indexes.
#[derive(Clone, Copy, Debug)]
enum Metric {
    Time,
    Energy,
}

impl Indexes<'_> {
    fn unpacker(&self, metric: Metric) -> &Unpacker {
        match (metric, self.thriftiest) {
            (Metric::Energy, Some(index)) => &index.unpacker,
            _ => &self.fastest.unpacker,
        }
    }

    fn cost(&self, metric: Metric, packed: PackedEdge) -> Option<Cost> {
        let link = |first: Option<Cost>, second| first?.link(second?, self.graph.capacity());
        let known = match metric {
            Metric::Time => &self.costs.fastest,
            Metric::Energy => &self.costs.thriftiest,
        };
        known.of(
            packed,
            self.unpacker(metric),
            |edge| Cost::of_edge(edge, self.graph),
            link,
        )
    }
}

/// A node at which a search from a place enters the graph, and the way between the two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub anchor: Anchor,
    /// `None` if no battery can drive it.
    pub cost: Option<Cost>,
}

/// A way up from the place, by its last step.
#[derive(Clone, Copy, Debug)]
struct Label {
    /// The label before and the step from there; `None` for the access at this label's position.
    parent: Option<(u32, Metric, PackedEdge)>,
    /// As the search meets it.
    cost: Option<Cost>,
}

/// Finds hub ways.
#[derive(Debug, Default)]
pub(super) struct HubSearch {
    upward: UpwardSearch,
    labels: Vec<Label>,
    /// The ways, each with its position in `labels`.
    found: Vec<(HubWay, u32)>,
}

impl Workspace for HubSearch {
    fn new(_: usize) -> Self {
        Self::default()
    }

    fn clear(&mut self) {}
}

/// One place's side of a leg.
#[derive(Clone, Copy)]
pub(super) struct HubQuery<'a> {
    pub indexes: Indexes<'a>,
    pub accesses: &'a [Access],
    pub direction: Direction,
}

impl HubSearch {
    /// The non-dominated ways to the hubs that are `wanted`.
    pub fn ways(&mut self, query: HubQuery, wanted: impl Fn(Node) -> bool) -> Vec<HubWay> {
        self.run(query, wanted);
        let mut ways: Vec<HubWay> = Vec::with_capacity(self.found.len());
        self.found.sort_by_key(|(way, _)| way.hub);
        for &(way, _) in &self.found {
            let mut rivals = ways.iter().rev().take_while(|other| other.hub == way.hub);
            if !rivals.any(|other| other.cost.dominates(way.cost)) {
                ways.push(way);
            }
        }
        ways
    }

    /// The anchor and the edges, in driving order, of one of those ways or of a bare access.
    pub fn unpack(&mut self, query: HubQuery, way: HubWay) -> (Anchor, Vec<EdgeId>) {
        let is_it =
            |access: &&Access| access.anchor.node == way.hub && access.cost == Some(way.cost);
        if let Some(access) = query.accesses.iter().find(is_it) {
            return (access.anchor, Vec::new());
        }
        self.run(query, |hub| hub == way.hub);
        let found = self.found.iter().find(|(other, _)| *other == way);
        let (&(_, mut at), mut pieces) = (found.expect("a place keeps its ways"), Vec::new());
        while let Some((before, metric, packed)) = self.labels[at as usize].parent {
            pieces.push(query.indexes.unpacker(metric).unpack(vec![packed]));
            at = before;
        }
        if query.direction == Direction::Forward {
            pieces.reverse();
        }
        (query.accesses[at as usize].anchor, pieces.concat())
    }

    fn run(&mut self, query: HubQuery, wanted: impl Fn(Node) -> bool) {
        self.found.clear();
        self.labels.clear();
        self.labels
            .extend(query.accesses.iter().map(|access| Label {
                parent: None,
                cost: access.cost.map(|cost| cost.facing(query.direction)),
            }));
        self.fastest(query, &wanted);
        if let Some(index) = query.indexes.thriftiest {
            self.thriftiest(query, index, &wanted);
        }
    }

    fn fastest(&mut self, query: HubQuery, wanted: impl Fn(Node) -> bool) {
        let Indexes {
            tree,
            fastest: index,
            thriftiest,
            ..
        } = query.indexes;
        let source = |&Access { anchor, .. }: &Access| match thriftiest {
            Some(_) => (anchor.node, index_weight(anchor.time, anchor.net)),
            None => (anchor.node, anchor.time),
        };
        let mut search = ScalarSearch::new(
            index,
            tree,
            query.direction,
            query.accesses.iter().map(source),
        );
        (0..search.space.len())
            .rev()
            .for_each(|position| search.expand(position, NEVER));
        let mut label_of = vec![NONE; search.space.len()];
        let step = |position: usize| {
            let step = search.last_step[position];
            (step.from, step.slot)
        };
        for (position, &rank) in search.space.ranks.iter().enumerate() {
            let (own, above, hub) = (
                search.distance[position],
                search.space.above(position),
                tree.node(rank),
            );
            // A hub that is quicker to reach by way of a higher one is on no fastest route's top.
            let mut downs = index.shortcuts(rank, query.direction.opposite());
            if own < NEVER
                && wanted(hub)
                && !downs.any(|(from, more)| search.distance[above.of(from)] + more < own)
            {
                let packed = |slot| index.packed(slot as usize);
                let label = self.label(query, Metric::Time, position, &mut label_of, step, packed);
                self.keep(hub, label, query.direction);
            }
        }
    }

    fn thriftiest(&mut self, query: HubQuery, index: &ProfileIndex, wanted: impl Fn(Node) -> bool) {
        let (direction, capacity) = (query.direction, query.indexes.graph.capacity());
        let anchors = &Vec::from_iter(query.accesses.iter().map(|access| access.anchor));
        let side = Side {
            index,
            direction,
            capacity,
            anchors,
        };
        let mut upward = std::mem::take(&mut self.upward);
        upward.begin(side);
        upward.run(side, |_| -capacity, FAR);
        let mut least = vec![FAR; upward.space.len()];
        for &position in &upward.reached {
            let nets = upward.fronts[position]
                .entries()
                .iter()
                .map(|(profile, _)| profile.net);
            least[position] = nets.min().unwrap_or(FAR);
        }
        let (downward, mut label_of) = (
            index.upward(direction.opposite()),
            vec![NONE; upward.links.len()],
        );
        let step = |link: usize| (upward.links[link].before, upward.links[link].slot);
        for &position in &upward.reached {
            let (rank, above) = (upward.space.ranks[position], upward.space.above(position));
            let hub = index.tree().node(rank);
            for &(profile, link) in upward.fronts[position]
                .entries()
                .iter()
                .filter(|_| wanted(hub))
            {
                // What is as good by way of a higher hub leaves the route to that hub.
                let as_good = |from: usize, down: Profile| {
                    let mut ups = upward.fronts[from].entries().iter();
                    ups.any(|(up, _)| {
                        up.link(down, capacity)
                            .is_some_and(|way| way.dominates(profile))
                    })
                };
                let mut downs = downward.nets(rank).zip(downward.slots(rank));
                if !downs.any(|((from, net), slot)| {
                    least[above.of(from)] + net <= profile.net
                        && as_good(above.of(from), downward.profile(slot).mirrored())
                }) {
                    let packed = |slot| index.upward(direction).packed(slot as usize);
                    let label = self.label(
                        query,
                        Metric::Energy,
                        link as usize,
                        &mut label_of,
                        step,
                        packed,
                    );
                    self.keep(hub, label, direction);
                }
            }
        }
        self.upward = upward;
    }

    /// The label for an entry of a search, with all before it. Only those are worth their costs.
    /// `step` gives an entry's predecessor and slot, or `NONE` and the position of its access.
    fn label(
        &mut self,
        query: HubQuery,
        metric: Metric,
        mut entry: usize,
        label_of: &mut [u32],
        step: impl Fn(usize) -> (u32, u32),
        packed: impl Fn(u32) -> PackedEdge,
    ) -> u32 {
        let mut unlabelled = Vec::new();
        while label_of[entry] == NONE {
            match step(entry) {
                (NONE, access) => label_of[entry] = access,
                (before, slot) => {
                    unlabelled.push((std::mem::replace(&mut entry, before as usize), slot))
                }
            }
        }
        let mut before = label_of[entry];
        for (entry, slot) in unlabelled.into_iter().rev() {
            let cost = self.labels[before as usize].cost.and_then(|so_far| {
                let more = query.indexes.cost(metric, packed(slot))?;
                so_far.link(more.facing(query.direction), query.indexes.graph.capacity())
            });
            let parent = Some((before, metric, packed(slot)));
            before = self.labels.len() as u32;
            self.labels.push(Label { parent, cost });
            label_of[entry] = before;
        }
        before
    }

    fn keep(&mut self, hub: Node, label: u32, direction: Direction) {
        if let Some(cost) = self.labels[label as usize].cost {
            let cost = cost.facing(direction);
            self.found.push((HubWay { hub, cost }, label));
        }
    }
}
