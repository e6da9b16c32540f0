//! All pairs of many places. Each place climbs the tree once; a pair then only joins two climbs.

use rayon::prelude::*;

use super::Index;
use super::ascent::{self, Ascent, Link};
use super::query::FAR;
use crate::error::require;
use crate::front::Front;
use crate::ids::Direction::{self, Backward, Forward};
use crate::trip::{Anchor, direct_paths};
use crate::{Energy, Graph, Location, Monitor, Place, Profile, ProfileTable, Result};

/// A cell takes about 25 bytes, and twice that while the table is put together.
const MOST_CELLS: usize = 200_000_000;

/// So many destinations' climbs are kept at a time. They fit a processor's last cache.
const BLOCK: usize = 2048;

/// All non-dominated paths between a place and its ancestors. Arrays go by depth.
#[derive(Debug)]
pub(crate) struct Climb {
    chain: Vec<u32>,
    /// The least `net` among a depth's labels.
    least: Vec<Energy>,
    first: Vec<u32>,
    /// Profiles in driving order, each with its position in `links`.
    labels: Vec<(Profile, u32)>,
    pub links: Vec<Link>,
}

impl Climb {
    pub fn new(
        (index, direction, capacity): (&Index, Direction, Energy),
        anchors: &[Anchor],
        ascent: &mut Ascent,
    ) -> Self {
        ascent.begin(index, anchors);
        ascent.climb((index, direction, capacity), anchors, |_| -capacity, FAR);
        let mut climb = Self {
            chain: ascent.chain.clone(),
            least: Vec::with_capacity(ascent.chain.len()),
            first: vec![0],
            labels: Vec::new(),
            links: Vec::new(),
        };
        // Most links belong to labels that lost. Those that stay get new positions.
        let mut renumbered = vec![0; ascent.links.len()];
        for &depth in &ascent.reached {
            for &(_, at) in ascent.fronts[depth].entries() {
                let Link { before, slot } = ascent.links[at as usize];
                let before = renumbered.get(before as usize).copied().unwrap_or(before);
                renumbered[at as usize] = climb.links.len() as u32;
                climb.links.push(Link { before, slot });
            }
        }
        for front in &ascent.fronts[..ascent.chain.len()] {
            let entries = front.entries().iter();
            let nets = entries.clone().map(|(profile, _)| profile.net);
            climb.least.push(nets.min().unwrap_or(FAR));
            let label = |&(profile, at): &(Profile, u32)| {
                (profile.facing(direction), renumbered[at as usize])
            };
            climb.labels.extend(entries.map(label));
            climb.first.push(climb.labels.len() as u32);
        }
        climb
    }

    /// Adds the non-dominated paths from this forward climb's place to that of a backward one.
    pub fn join(&self, other: &Self, capacity: Energy, found: &mut Front<[u32; 2]>) {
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
        for &(first, up) in self.labels_at(depth) {
            for &(second, down) in other.labels_at(depth) {
                if let Some(profile) = first.link(second, capacity) {
                    found.insert(profile, [up, down]);
                }
            }
        }
    }

    fn labels_at(&self, depth: usize) -> &[(Profile, u32)] {
        &self.labels[self.first[depth] as usize..self.first[depth + 1] as usize]
    }
}

/// A location with the climb from each of its spots.
struct End<'a> {
    location: &'a Location,
    climbs: Vec<Climb>,
}

impl End<'_> {
    fn climb(&self, place: &Place) -> &Climb {
        let nearest = std::ptr::eq(place, &self.location.nearest.place);
        &self.climbs[usize::from(!nearest)]
    }
}

impl Index {
    /// The profile of each origin with each destination, row by row, on the current rayon pool.
    pub fn matrix(
        &self,
        graph: &Graph,
        [origins, destinations]: [&[Location]; 2],
        monitor: &Monitor,
    ) -> Result<ProfileTable> {
        require!(
            origins.len().saturating_mul(destinations.len()) <= MOST_CELLS,
            "a matrix of {} × {} is too large; ask for at most {MOST_CELLS} cells at a time",
            origins.len(),
            destinations.len()
        );
        let end = |ascent: &mut Ascent, location, direction| {
            let search = (self, direction, graph.capacity());
            let climbs = Location::spots(location).map(|spot| {
                Climb::new(search, &Anchor::all(graph, &spot.place, direction), ascent)
            });
            let climbs = climbs.collect();
            monitor.check().map(|()| End { location, climbs })
        };
        let mut rows: Vec<ProfileTable> = origins.iter().map(|_| Default::default()).collect();
        for block in destinations.chunks(BLOCK) {
            let ends: Vec<End> = (block.par_iter())
                .map_init(Ascent::default, |ascent, to| end(ascent, to, Backward))
                .collect::<Result<_>>()?;
            let rows = rows.par_iter_mut().zip(origins);
            rows.try_for_each_init(Ascent::default, |ascent, (row, origin)| {
                fill_row(graph, &end(ascent, origin, Forward)?, &ends, row);
                monitor.advance(ends.len())
            })?;
        }
        Ok(ProfileTable::concat(rows))
    }
}

fn fill_row(graph: &Graph, origin: &End, destinations: &[End], row: &mut ProfileTable) {
    let mut found = Front::default();
    for destination in destinations {
        let spots = (origin.location).trip_to(destination.location, graph.roads());
        let [from, to] = spots.map(|spot| &spot.place);
        found.clear();
        for (profile, _) in direct_paths(graph, from, to) {
            found.insert(profile, [0; 2]);
        }
        (origin.climb(from)).join(destination.climb(to), graph.capacity(), &mut found);
        found.thin(graph.capacity());
        row.push(found.entries().iter().map(|entry| entry.0));
    }
}
