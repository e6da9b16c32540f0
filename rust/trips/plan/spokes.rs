//! The ways between a place and its *hubs*, the ancestors in the index that a battery can reach.
//!
//! The fastest route between two places is a spoke of each, joined at a hub. So is every route that
//! is thriftiest at some charge. That takes the place of the legs between all pairs.

use super::cost::{Cost, PartCosts, Sums};
use crate::ids::{Direction, NONE};
use crate::index::ascent::{Ascent, Link};
use crate::index::{Cookbook, Index, Part};
use crate::pool::Workspace;
use crate::trip::Anchor;
use crate::{ArcId, Clock, Energy, Graph, Node, Place, Profile};

const ENERGY: usize = 0;
const TIME: usize = 1;
const UNREACHED: Energy = Energy::MAX / 2;

/// A way between a place and a hub.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spoke {
    pub hub: Node,
    pub cost: Cost,
}

/// The graphs and indexes of energy and of time.
#[derive(Clone, Copy)]
pub(super) struct Metrics<'a> {
    pub graph: &'a Graph,
    pub clock: &'a Clock,
    pub indexes: [&'a Index; 2],
    pub parts: &'a [PartCosts; 2],
}

impl Metrics<'_> {
    pub fn rank(&self, node: Node) -> usize {
        self.indexes[ENERGY].tree().rank(node) as usize
    }
}

/// The way between a place and one of its anchors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Door {
    pub anchor: Anchor,
    pub cost: Option<Cost>,
    pub sums: Sums,
}

impl Door {
    pub fn new(
        Metrics { graph, clock, .. }: Metrics,
        anchor: Anchor,
        direction: Direction,
    ) -> Self {
        let part = anchor.part(direction);
        Self {
            anchor,
            cost: part
                .as_ref()
                .map_or(Some(Cost::default()), |part| Cost::of(part, graph, clock)),
            sums: part.map_or_else(Sums::default, |part| Sums::of(&part, graph, clock)),
        }
    }
}

/// The last step of a climb, and the cost so far as the climb meets it.
#[derive(Clone, Copy, Debug)]
struct Trail {
    before: u32,
    step: Step,
    cost: Option<Cost>,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Anchor(u32),
    Shortcut(usize, Part),
}

/// Finds spokes.
#[derive(Debug, Default)]
pub(super) struct Climber {
    ascent: Ascent,
    trails: Vec<Trail>,
    /// The spokes, each with its position in `trails`.
    found: Vec<(Spoke, u32)>,
    /// By depth: the least sum of the metric, and how it comes about.
    least: Vec<Energy>,
    links: Vec<Link>,
}

impl Workspace for Climber {
    fn new(_: usize) -> Self {
        Self::default()
    }

    fn clear(&mut self) {}
}

impl Climber {
    pub fn spokes(&mut self, metrics: Metrics, place: &Place, direction: Direction) -> Vec<Spoke> {
        self.climb(metrics, place, direction);
        let mut spokes: Vec<Spoke> = Vec::with_capacity(self.found.len());
        self.found.sort_by_key(|(spoke, _)| spoke.hub);
        for &(spoke, _) in &self.found {
            let mut rivals = spokes
                .iter()
                .rev()
                .take_while(|other| other.hub == spoke.hub);
            if !rivals.any(|other| other.cost.dominates(spoke.cost)) {
                spokes.push(spoke);
            }
        }
        spokes
    }

    /// The anchor and the arcs, in driving order, of one of the place's spokes.
    pub fn unpack(
        &mut self,
        metrics: Metrics,
        (place, direction): (&Place, Direction),
        spoke: Spoke,
    ) -> (Anchor, Vec<ArcId>) {
        let anchors = self.climb(metrics, place, direction);
        let found = self.found.iter().find(|found| found.0 == spoke);
        let mut trail = self.trails[found.expect("a place keeps its spokes").1 as usize];
        let mut pieces = Vec::new();
        loop {
            match trail.step {
                Step::Shortcut(metric, part) => {
                    pieces.push(metrics.indexes[metric].recipes.unpack(vec![part]));
                    trail = self.trails[trail.before as usize];
                }
                Step::Anchor(at) => {
                    if direction == Direction::Forward {
                        pieces.reverse();
                    }
                    return (anchors[at as usize], pieces.concat());
                }
            }
        }
    }

    fn climb(&mut self, metrics: Metrics, place: &Place, direction: Direction) -> Vec<Anchor> {
        self.trails.clear();
        self.found.clear();
        let anchors = Anchor::all(metrics.graph, place, direction);
        for (anchor, at) in anchors.iter().zip(0..) {
            let cost = Door::new(metrics, *anchor, direction)
                .cost
                .map(|cost| cost.facing(direction));
            self.trails.push(Trail {
                before: NONE,
                step: Step::Anchor(at),
                cost,
            });
        }
        self.ascent.begin(metrics.indexes[ENERGY], &anchors);
        self.fastest(metrics, place, direction);
        self.thriftiest(metrics, &anchors, direction);
        anchors
    }

    fn fastest(&mut self, metrics: Metrics, place: &Place, direction: Direction) {
        let (index, height) = (metrics.indexes[TIME], self.ascent.chain.len());
        self.least.clear();
        self.least.resize(height, UNREACHED);
        self.links.resize(
            height,
            Link {
                before: NONE,
                slot: 0,
            },
        );
        for (anchor, slot) in Anchor::all(metrics.clock.router.graph(), place, direction)
            .iter()
            .zip(0..)
        {
            let depth = usize::from(index.tree().depth_of(anchor.node));
            if anchor.profile.net < self.least[depth] {
                (self.least[depth], self.links[depth]) =
                    (anchor.profile.net, Link { before: NONE, slot });
            }
        }
        let (upward, mut reached) = (index.upward(direction), Vec::new());
        for depth in (0..height).rev() {
            let (ticks, rank) = (self.least[depth], self.ascent.chain[depth]);
            if ticks == UNREACHED {
                continue;
            }
            let before = self.follow(metrics, (TIME, direction), self.links[depth]);
            if self.trails[before as usize].cost.is_none() {
                continue;
            }
            reached.push((depth, before));
            for ((to, more), slot) in upward.nets(rank).zip(upward.slots(rank).start as u32..) {
                if ticks + more < self.least[to] {
                    (self.least[to], self.links[to]) = (ticks + more, Link { before, slot });
                }
            }
        }
        // A hub that is quicker to reach by way of a higher one is on no fastest route's top.
        for (depth, trail) in reached.into_iter().rev() {
            let downs = index
                .upward(direction.opposite())
                .nets(self.ascent.chain[depth]);
            match downs.map(|(from, more)| self.least[from] + more).min() {
                Some(ticks) if ticks < self.least[depth] => self.least[depth] = ticks,
                _ => self.keep(index, depth, trail, direction),
            }
        }
    }

    fn thriftiest(&mut self, metrics: Metrics, anchors: &[Anchor], direction: Direction) {
        let (index, capacity) = (metrics.indexes[ENERGY], metrics.graph.capacity());
        let mut ascent = std::mem::take(&mut self.ascent);
        ascent.climb(
            (index, direction, capacity),
            anchors,
            |_| -capacity,
            UNREACHED,
        );
        self.least.fill(UNREACHED);
        for &depth in &ascent.reached {
            let nets = ascent.fronts[depth]
                .entries()
                .iter()
                .map(|(profile, _)| profile.net);
            self.least[depth] = nets.min().unwrap_or(UNREACHED);
        }
        let (downward, mut kept) = (index.upward(direction.opposite()), Vec::new());
        for &depth in &ascent.reached {
            let rank = ascent.chain[depth];
            for &(profile, at) in ascent.fronts[depth].entries() {
                // What is as good by way of a higher hub leaves the route to that hub.
                let as_good = |from: usize, down: Profile| {
                    let mut ups = ascent.fronts[from].entries().iter();
                    ups.any(|(up, _)| {
                        up.link(down, capacity)
                            .is_some_and(|way| way.dominates(profile))
                    })
                };
                let mut downs = downward.nets(rank).zip(downward.slots(rank));
                if !downs.any(|((from, net), slot)| {
                    self.least[from] + net <= profile.net
                        && as_good(from, downward.profile(slot).mirrored())
                }) {
                    kept.push((depth, at));
                }
            }
        }
        self.ascent = ascent;
        // Only the labels on the way to a kept one are worth their costs.
        let (mut trail_of, mut way) = (vec![NONE; self.ascent.links.len()], Vec::new());
        for (depth, last) in kept {
            let mut at = last;
            while trail_of.get(at as usize) == Some(&NONE) {
                way.push(at as usize);
                at = self.ascent.links[at as usize].before;
            }
            let mut before = trail_of.get(at as usize).copied().unwrap_or(NONE);
            while let Some(at) = way.pop() {
                let slot = self.ascent.links[at].slot;
                before = self.follow(metrics, (ENERGY, direction), Link { before, slot });
                trail_of[at] = before;
            }
            self.keep(index, depth, before, direction);
        }
    }

    /// The trail for a link whose `before` is a trail too. The first trails are the anchors'.
    fn follow(
        &mut self,
        metrics: Metrics,
        (metric, direction): (usize, Direction),
        link: Link,
    ) -> u32 {
        let Some(&Trail { cost, .. }) = self.trails.get(link.before as usize) else {
            return link.slot;
        };
        let Metrics {
            graph,
            clock,
            indexes,
            parts,
        } = metrics;
        let part = indexes[metric].upward(direction).part(link.slot as usize);
        let more = parts[metric].of(part, &indexes[metric].recipes, graph, clock);
        self.trails.push(Trail {
            before: link.before,
            step: Step::Shortcut(metric, part),
            cost: (cost.zip(more)).and_then(|(a, b)| a.link(b.facing(direction), graph.capacity())),
        });
        self.trails.len() as u32 - 1
    }

    fn keep(&mut self, index: &Index, depth: usize, trail: u32, direction: Direction) {
        if let Some(cost) = self.trails[trail as usize].cost {
            let (hub, cost) = (index.node(self.ascent.chain[depth]), cost.facing(direction));
            self.found.push((Spoke { hub, cost }, trail));
        }
    }
}
