//! The hierarchy with one number on each arc: the [pace](crate::trips::pace) of its best way.

use std::sync::{Arc, Mutex};

use super::ascent::shared;
use super::hierarchy::Hierarchy;
use super::matrix::Climbs;
use super::recipes::{Cookbook, Part, Recipes, Writer};
use super::sums::PartSums;
use super::tree::Depth;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::measure::Gauge;
use crate::prefetch::prefetch;
use crate::trip::Anchor;
use crate::trips::pace::{MOST_GAIN, NEVER, Pace, Pacer};
use crate::{Measure, Monitor, Path, Place, ProfileTable, Result};

/// The roads' arcs are looked up for so many ranks at a time.
const RANKS_PER_STEP: usize = 4096;

/// The shortcuts that searches in one direction climb, by the rank of their lower end.
#[derive(Debug, Default)]
struct Ladder {
    ends: Vec<u32>,
    to: Vec<Depth>,
    pace: Vec<Pace>,
    part: Vec<Part>,
}

impl Ladder {
    fn slots(&self, rank: u32) -> std::ops::Range<usize> {
        let start = rank.checked_sub(1).map_or(0, |at| self.ends[at as usize]);
        start as usize..self.ends[rank as usize] as usize
    }
}

/// An index of the quickest ways.
#[derive(Debug)]
pub(crate) struct QuickIndex {
    hierarchy: Arc<Hierarchy>,
    ladders: [Ladder; 2],
    recipes: Recipes,
    measures: PartSums<4>,
}

/// The best ways between a place and its ancestors. Arrays go by depth.
pub(crate) struct Reach {
    anchors: Vec<Anchor>,
    chain: Vec<u32>,
    pace: Vec<Pace>,
    /// The depth before and the shortcut's slot; or `NONE` and the anchor's position.
    steps: Vec<[u32; 2]>,
}

impl QuickIndex {
    /// Customizes from the bottom up, in the [grid](super::grid).
    pub fn new(pacer: Pacer, hierarchy: Arc<Hierarchy>, monitor: &Monitor) -> Result<Self> {
        let Hierarchy { tree, grid, .. } = &*hierarchy;
        let mut recipes = Recipes::new(pacer.graph.roads().arc_count(), tree.arc_count());
        let shared = Mutex::new(&mut recipes);
        let mut writer = Writer::new(&shared);
        let mut ladders: [Ladder; 2] = Default::default();
        let mut paces = Direction::BOTH.map(|_| vec![NEVER; grid.cell_count()]);
        let mut halves = Direction::BOTH.map(|_| vec![[Part::NONE; 2]; grid.cell_count()]);
        let mut rows: [Vec<(Depth, usize, Pace, Part)>; 2] = Default::default();
        for first in (0..tree.node_count()).step_by(RANKS_PER_STEP) {
            monitor.check()?;
            let ranks = first as u32..(first + RANKS_PER_STEP).min(tree.node_count()) as u32;
            let ground = hierarchy.ground(ranks.clone());
            for rank in ranks {
                let row = grid.row(tree.depth(rank));
                for road in ground.roads(rank..rank + 1) {
                    let (side, cell) = (road.direction() as usize, row + usize::from(road.column));
                    let pace = pacer.arc(road.arc());
                    if pace <= paces[side][cell] {
                        paces[side][cell] = pace;
                        halves[side][cell] = [road.arc().into(), Part::NONE];
                    }
                }
                for direction in Direction::BOTH {
                    let side = direction as usize;
                    let (own, ladder) = (&mut rows[side], &mut ladders[side]);
                    own.clear();
                    for &head in tree.upper(rank) {
                        let column = usize::from(grid.column(head));
                        let pace = std::mem::replace(&mut paces[side][row + column], NEVER);
                        if pace < NEVER {
                            let part = writer.join(halves[side][row + column], direction);
                            own.push((tree.depth(head), column, pace, part));
                        }
                    }
                    ladder.to.extend(own.iter().map(|up| up.0));
                    ladder.pace.extend(own.iter().map(|up| up.2));
                    ladder.part.extend(own.iter().map(|up| up.3));
                    ladder.ends.push(ladder.to.len() as u32);
                }
                // Each way down to the node, followed by each way up from it to a higher one.
                for side in 0..2 {
                    let mut ups = &rows[side][..];
                    for &(depth, _, down, first) in &rows[1 - side] {
                        ups = &ups[ups.iter().take_while(|up| up.0 >= depth).count()..];
                        let row = grid.row(depth);
                        let (paces, halves) = (&mut paces[side][row..], &mut halves[side][row..]);
                        for &(_, column, up, second) in ups {
                            if down + up < paces[column] {
                                (paces[column], halves[column]) = (down + up, [first, second]);
                            }
                        }
                    }
                }
            }
        }
        writer.finish()?;
        Ok(Self {
            measures: PartSums::new(&recipes),
            hierarchy,
            ladders,
            recipes,
        })
    }

    /// The ancestors, and the ways to the anchors.
    fn begin(&self, pacer: Pacer, place: &Place, direction: Direction) -> Reach {
        let tree = &self.hierarchy.tree;
        let anchors = Anchor::all(pacer.graph, place, direction);
        let lowest = anchors.iter().map(|anchor| tree.rank(anchor.node)).min();
        let mut chain = Vec::from_iter(lowest.into_iter().flat_map(|rank| tree.ancestors(rank)));
        chain.reverse();
        let ladder = &self.ladders[direction as usize];
        for start in chain.iter().map(|&rank| ladder.slots(rank).start) {
            prefetch(&ladder.to, start);
            prefetch(&ladder.pace, start);
        }
        let (mut pace, mut steps) = (vec![NEVER; chain.len()], vec![[NONE; 2]; chain.len()]);
        for (anchor, at) in anchors.iter().zip(0..) {
            let (depth, own) = (tree.depth_of(anchor.node), pacer.anchor(anchor, direction));
            if own < pace[usize::from(depth)] {
                (pace[usize::from(depth)], steps[usize::from(depth)]) = (own, [NONE, at]);
            }
        }
        Reach {
            anchors,
            chain,
            pace,
            steps,
        }
    }

    /// Follows the shortcuts from one ancestor, unless its pace is `limit` or more.
    #[inline]
    fn step(&self, reach: &mut Reach, direction: Direction, depth: usize, limit: Pace) {
        let (here, ladder) = (reach.pace[depth], &self.ladders[direction as usize]);
        if here < limit {
            let (pace, steps) = (&mut reach.pace[..depth], &mut reach.steps[..depth]);
            let slots = ladder.slots(reach.chain[depth]);
            let ups = (ladder.to[slots.clone()].iter()).zip(&ladder.pace[slots.clone()]);
            for ((&to, &more), slot) in ups.zip(slots) {
                if here + more < pace[usize::from(to)] {
                    pace[usize::from(to)] = here + more;
                    steps[usize::from(to)] = [depth as u32, slot as u32];
                }
            }
        }
    }

    /// The shortcuts from an ancestor back to the place, and the anchor there.
    fn descent<'a>(
        &self,
        (reach, direction): (&'a Reach, Direction),
        depth: usize,
    ) -> (Vec<Part>, &'a Anchor) {
        let (mut parts, [mut before, mut slot]) = (Vec::new(), reach.steps[depth]);
        while before != NONE {
            parts.push(self.ladders[direction as usize].part[slot as usize]);
            [before, slot] = reach.steps[before as usize];
        }
        (parts, &reach.anchors[slot as usize])
    }
}

/// Answers trips from a [`QuickIndex`].
#[derive(Clone, Copy)]
pub(crate) struct Quickest<'a> {
    pub index: &'a QuickIndex,
    pub pacer: Pacer<'a>,
}

/// How the best way goes.
enum Way {
    Direct(Path),
    Over(usize),
}

impl Quickest<'_> {
    pub fn path(self, places: [&Place; 2]) -> Option<Path> {
        let reaches = self.reaches(places);
        let depth = match self.best(places, reaches.each_ref())? {
            Way::Direct(path) => return Some(path),
            Way::Over(depth) => depth,
        };
        let (mut parts, start) = self.index.descent((&reaches[0], Forward), depth);
        let (downs, goal) = self.index.descent((&reaches[1], Backward), depth);
        parts.reverse();
        parts.extend(downs);
        Some(start.path(self.index.recipes.unpack(parts), goal))
    }

    pub fn measure(self, places: [&Place; 2], gauge: Gauge) -> Option<Measure> {
        let reaches = self.reaches(places);
        let depth = match self.best(places, reaches.each_ref())? {
            Way::Direct(path) => return Some(gauge.path(&path)),
            Way::Over(depth) => depth,
        };
        let [up, down] = Direction::BOTH.map(|side| {
            let (parts, anchor) = self.index.descent((&reaches[side as usize], side), depth);
            let onward = |so_far, &part| gauge.onward(so_far, self.part(part, gauge), side);
            parts.iter().rev().fold(gauge.anchor(anchor, side), onward)
        });
        Some(gauge.onward(up, down, Forward))
    }

    fn part(self, part: Part, gauge: Gauge) -> Measure {
        gauge.part(part, &self.index.recipes, &self.index.measures)
    }

    fn reaches(self, places: [&Place; 2]) -> [Reach; 2] {
        let begin = |side: Direction| self.index.begin(self.pacer, places[side as usize], side);
        let mut both = Direction::BOTH.map(begin);
        let (shared, mut limit) = (shared(&both[0].chain, &both[1].chain), NEVER);
        for depth in (0..both[0].chain.len().max(both[1].chain.len())).rev() {
            if depth < shared {
                limit = limit.min(both[0].pace[depth] + both[1].pace[depth] + 2 * MOST_GAIN);
            }
            for (reach, side) in both.iter_mut().zip(Direction::BOTH) {
                if depth < reach.chain.len() {
                    self.index.step(reach, side, depth, limit);
                }
            }
        }
        both
    }

    fn best(self, [from, to]: [&Place; 2], [up, down]: [&Reach; 2]) -> Option<Way> {
        let direct = self.pacer.direct(from, to);
        let mut best = (direct.as_ref().map_or(NEVER, |way| way.0), None);
        let shared = shared(&up.chain, &down.chain);
        let pairs = up.pace[..shared].iter().zip(&down.pace[..shared]);
        // Among equals the lowest stays, which keeps free cycles out.
        for (depth, (&first, &second)) in pairs.enumerate().rev() {
            if first + second < best.0 && first.max(second) < NEVER {
                best = (first + second, Some(Way::Over(depth)));
            }
        }
        best.1.or(direct.map(|way| Way::Direct(way.1)))
    }
}

impl Climbs for Quickest<'_> {
    /// With the measure of the way to each ancestor.
    type Climb = (Reach, Vec<Measure>);
    type Scratch = ();

    fn climb(&self, gauge: Gauge, (place, side): (&Place, Direction), (): &mut ()) -> Self::Climb {
        let mut reach = self.index.begin(self.pacer, place, side);
        let mut measures = vec![Measure::default(); reach.chain.len()];
        for depth in (0..measures.len()).rev() {
            self.index.step(&mut reach, side, depth, NEVER);
            measures[depth] = match reach.steps[depth] {
                [NONE, NONE] => continue,
                [NONE, anchor] => gauge.anchor(&reach.anchors[anchor as usize], side),
                [before, slot] => {
                    let part = self.index.ladders[side as usize].part[slot as usize];
                    gauge.onward(measures[before as usize], self.part(part, gauge), side)
                }
            };
        }
        (reach, measures)
    }

    fn join(
        &self,
        gauge: Gauge,
        [(from, up), (to, down)]: [(&Place, &Self::Climb); 2],
        (): &mut (),
        row: &mut ProfileTable,
    ) {
        row.push(
            self.best([from, to], [&up.0, &down.0])
                .map(|way| match way {
                    Way::Direct(path) => gauge.path(&path),
                    Way::Over(depth) => gauge.onward(up.1[depth], down.1[depth], Forward),
                }),
        );
    }
}
