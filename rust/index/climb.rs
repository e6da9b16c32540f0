//! The thriftiest ways of a matrix: from each place up the tree, and where two such climbs meet.

use super::Index;
use super::ascent::{self, Ascent, Link};
use super::matrix::Climbs;
use super::query::FAR;
use super::recipes::Part;
use super::sums::PartSums;
use crate::front::Front;
use crate::ids::Direction::{self, Forward};
use crate::ids::NONE;
use crate::measure::Gauge;
use crate::trip::{Anchor, direct_paths};
use crate::{Energy, Measure, Place, ProfileTable};

/// All non-dominated paths between a place and its ancestors. Arrays go by depth.
#[derive(Debug)]
pub(crate) struct Climb {
    chain: Vec<u32>,
    /// The least `net` among a depth's labels.
    least: Vec<Energy>,
    first: Vec<u32>,
    labels: Vec<Measure>,
}

impl Climb {
    /// Adds the non-dominated paths from this forward climb's place to that of a backward one.
    fn join(&self, other: &Self, capacity: Energy, found: &mut Front<[u32; 2]>) {
        let shared = ascent::shared(&self.chain, &other.chain);
        let (ups, downs) = (&self.least[..shared], &other.least[..shared]);
        let least = |ups: &[Energy], downs: &[Energy]| {
            let sums = ups.iter().zip(downs).map(|(up, down)| up + down);
            sums.fold(Energy::MAX, Energy::min)
        };
        // The meetings of least `net` come first, and their routes rule out most others.
        let best = least(ups, downs);
        for (from, to) in [
            (best, best.min(capacity)),
            (best.saturating_add(1), capacity),
        ] {
            for start in (0..shared).step_by(16) {
                let end = shared.min(start + 16);
                if least(&ups[start..end], &downs[start..end]) > to.min(found.bound() - 1) {
                    continue;
                }
                for depth in start..end {
                    if (from..=to.min(found.bound() - 1)).contains(&(ups[depth] + downs[depth])) {
                        self.meet(other, depth, capacity, found);
                    }
                }
            }
        }
    }

    fn meet(&self, other: &Self, depth: usize, capacity: Energy, found: &mut Front<[u32; 2]>) {
        for (first, up) in self.labels_at(depth) {
            for (second, down) in other.labels_at(depth) {
                if let Some(profile) = first.profile.link(second.profile, capacity) {
                    found.insert(profile, [up, down]);
                }
            }
        }
    }

    fn labels_at(&self, depth: usize) -> impl Iterator<Item = (&Measure, u32)> {
        let (start, end) = (self.first[depth], self.first[depth + 1]);
        (self.labels[start as usize..end as usize].iter()).zip(start..)
    }
}

/// An index, with the measures of its shortcuts.
#[derive(Clone, Copy)]
pub(crate) struct Thriftiest<'a> {
    pub index: &'a Index,
    pub measures: &'a PartSums<4>,
}

impl Thriftiest<'_> {
    pub fn part(self, part: Part, gauge: Gauge) -> Measure {
        gauge.part(part, &self.index.recipes, self.measures)
    }
}

impl Climbs for Thriftiest<'_> {
    type Climb = Climb;
    type Scratch = (Ascent, Front<[u32; 2]>);

    fn climb(
        &self,
        gauge: Gauge,
        (place, side): (&Place, Direction),
        (ascent, _): &mut Self::Scratch,
    ) -> Climb {
        let (capacity, anchors) = (
            gauge.graph.capacity(),
            Anchor::all(gauge.graph, place, side),
        );
        ascent.begin(self.index, &anchors);
        ascent.climb((self.index, side, capacity), &anchors, |_| -capacity, FAR);
        let (mut least, mut first) = (Vec::with_capacity(ascent.chain.len()), vec![0]);
        for (depth, front) in ascent.fronts[..ascent.chain.len()].iter().enumerate() {
            let nets = front.entries().iter().map(|(profile, _)| profile.net);
            least.push(nets.min().unwrap_or(FAR));
            first.push(first[depth] + front.entries().len() as u32);
        }
        let mut labels = vec![Measure::default(); first[least.len()] as usize];
        let mut label_of = vec![0; ascent.links.len()];
        for &depth in &ascent.reached {
            for (&(_, link), at) in ascent.fronts[depth].entries().iter().zip(first[depth]..) {
                label_of[link as usize] = at as usize;
                labels[at as usize] = match ascent.links[link as usize] {
                    Link { before: NONE, slot } => gauge.anchor(&anchors[slot as usize], side),
                    Link { before, slot } => {
                        let more = self.part(self.index.upward(side).part(slot as usize), gauge);
                        gauge.onward(labels[label_of[before as usize]], more, side)
                    }
                };
            }
        }
        Climb {
            chain: ascent.chain.clone(),
            least,
            first,
            labels,
        }
    }

    fn join(
        &self,
        gauge: Gauge,
        [(from, ups), (to, downs)]: [(&Place, &Climb); 2],
        (_, found): &mut Self::Scratch,
        row: &mut ProfileTable,
    ) {
        let (capacity, mut direct) = (gauge.graph.capacity(), Vec::new());
        found.clear();
        for (profile, path) in direct_paths(gauge.graph, from, to) {
            found.insert(profile, [NONE, direct.len() as u32]);
            direct.push(gauge.path(&path));
        }
        ups.join(downs, capacity, found);
        found.thin(capacity);
        row.push(found.entries().iter().map(|&(_, way)| match way {
            [NONE, at] => direct[at as usize],
            [up, down] => gauge.onward(
                ups.labels[up as usize],
                downs.labels[down as usize],
                Forward,
            ),
        }));
    }
}
