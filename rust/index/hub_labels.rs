//! The thriftiest ways of a matrix. A place's *hub label* holds its ways to all its ancestors, and
//! a trip joins two labels at the hubs that they share.

use std::ops::Range;

use super::matrix::HubLabeling;
use super::profile_index::ProfileIndex;
use super::search_space::SearchSpace;
use super::sums::ShortcutSums;
use super::unpack::PackedEdge;
use super::upward_search::{FAR, LastStep, Side, UpwardSearch};
use crate::front::Front;
use crate::ids::Direction::{self, Forward};
use crate::ids::NONE;
use crate::measure::Gauge;
use crate::trip::{Anchor, feasible_direct_paths};
use crate::{Energy, Measure, Place, ProfileTable};

/// All non-dominated paths between a place and its ancestors. Arrays go by position.
#[derive(Debug)]
pub(crate) struct HubLabel {
    space: SearchSpace,
    /// The least `net` among a position's labels.
    least: Vec<Energy>,
    first: Vec<u32>,
    labels: Vec<Measure>,
}

impl HubLabel {
    /// Adds the non-dominated paths from this forward label's place to that of a backward one.
    fn join(&self, other: &Self, capacity: Energy, found: &mut Front<[u32; 2]>) {
        for (shared, offset) in other.space.shared_with(&self.space) {
            if !shared.is_empty() {
                self.join_at(other, shared, offset, capacity, found);
            }
        }
    }

    /// The same at some hubs, whose positions in the other label are higher by `offset`.
    fn join_at(
        &self,
        other: &Self,
        hubs: Range<usize>,
        offset: usize,
        capacity: Energy,
        found: &mut Front<[u32; 2]>,
    ) {
        let (ups, downs) = (
            &self.least[hubs.clone()],
            &other.least[hubs.start + offset..hubs.end + offset],
        );
        let shared = hubs.len();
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
                for position in start..end {
                    if (from..=to.min(found.bound() - 1))
                        .contains(&(ups[position] + downs[position]))
                    {
                        let hub = hubs.start + position;
                        self.meet(other, [hub, hub + offset], capacity, found);
                    }
                }
            }
        }
    }

    fn meet(
        &self,
        other: &Self,
        [here, there]: [usize; 2],
        capacity: Energy,
        found: &mut Front<[u32; 2]>,
    ) {
        for (first, up) in self.labels_at(here) {
            for (second, down) in other.labels_at(there) {
                if let Some(profile) = first.profile.link(second.profile, capacity) {
                    found.insert(profile, [up, down]);
                }
            }
        }
    }

    fn labels_at(&self, position: usize) -> impl Iterator<Item = (&Measure, u32)> {
        let (start, end) = (self.first[position], self.first[position + 1]);
        (self.labels[start as usize..end as usize].iter()).zip(start..)
    }
}

/// An index, with the measures of its shortcuts.
#[derive(Clone, Copy)]
pub(crate) struct Thriftiest<'a> {
    pub index: &'a ProfileIndex,
    pub measures: &'a ShortcutSums<{ Measure::WORDS }>,
}

impl Thriftiest<'_> {
    pub fn measure(self, packed: PackedEdge, gauge: Gauge) -> Measure {
        gauge.packed(packed, &self.index.unpacker, self.measures)
    }
}

impl HubLabeling for Thriftiest<'_> {
    type Label = HubLabel;
    type Scratch = (UpwardSearch, Front<[u32; 2]>);

    fn label(
        &self,
        gauge: Gauge,
        place: &Place,
        side: Direction,
        (search, _): &mut Self::Scratch,
    ) -> HubLabel {
        let (capacity, anchors) = (
            gauge.graph.capacity(),
            Anchor::all(gauge.graph, place, side),
        );
        let half = Side {
            index: self.index,
            direction: side,
            capacity,
            anchors: &anchors,
        };
        search.begin(half);
        search.run(half, |_| -capacity, FAR);
        let (mut least, mut first) = (Vec::with_capacity(search.space.len()), vec![0]);
        for (position, front) in search.fronts[..search.space.len()].iter().enumerate() {
            let nets = front.entries().iter().map(|(profile, _)| profile.net);
            least.push(nets.min().unwrap_or(FAR));
            first.push(first[position] + front.entries().len() as u32);
        }
        let mut labels = vec![Measure::default(); first[least.len()] as usize];
        let mut label_of = vec![0; search.links.len()];
        for &position in &search.reached {
            for (&(_, link), at) in search.fronts[position]
                .entries()
                .iter()
                .zip(first[position]..)
            {
                label_of[link as usize] = at as usize;
                labels[at as usize] = match search.links[link as usize] {
                    LastStep { before: NONE, slot } => gauge.anchor(&anchors[slot as usize], side),
                    LastStep { before, slot } => {
                        let more =
                            self.measure(self.index.upward(side).packed(slot as usize), gauge);
                        gauge.onward(labels[label_of[before as usize]], more, side)
                    }
                };
            }
        }
        HubLabel {
            space: search.space.clone(),
            least,
            first,
            labels,
        }
    }

    fn join(
        &self,
        gauge: Gauge,
        [(from, ups), (to, downs)]: [(&Place, &HubLabel); 2],
        (_, found): &mut Self::Scratch,
        row: &mut ProfileTable,
    ) {
        let (capacity, mut direct) = (gauge.graph.capacity(), Vec::new());
        found.clear();
        for (profile, path) in feasible_direct_paths(gauge.graph, from, to) {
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
