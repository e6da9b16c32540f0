//! A* on two criteria, time and charge.
//!
//! Labels leave the queue by time, so one number for each node tells whether a label is dominated
//! (BOA*, Hernández et al.). With a tolerance, a label may also stand in for others that are a
//! little quicker (as in A*pex, Zhang et al.). It never stands in for one with more charge, so no
//! route is lost to the battery's limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::{Zeroable, zeroed_vec};

use super::bounds::Bounds;
use super::clock::{Clock, MICROS_PER_TICK, Micros};
use crate::error::require;
use crate::ids::Direction::{Backward, Forward};
use crate::ids::NONE;
use crate::pool::Workspace;
use crate::trip::{Anchor, Trip};
use crate::{ArcId, Energy, MAX_CAPACITY, Monitor, Node, Path, Profile, Result, Router};

/// What a search looks for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wish {
    /// The least arrival charge of interest.
    pub least: Energy,
    /// The search ends at the first route that arrives with this much.
    pub enough: Energy,
    /// Routes that take this long are of no interest.
    pub too_late: Micros,
    /// By what share of its time a route may be slower than those that it stands for.
    pub slower: f64,
    /// By how much it may arrive lower.
    pub lower: Energy,
    pub max_labels: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Found {
    pub time: Micros,
    pub arrival: Energy,
    pub path: Path,
}

/// The `node` of a label that has reached the destination.
const ARRIVED: Node = Node(NONE);

#[derive(Clone, Copy, Debug)]
struct Label {
    time: Micros,
    /// The least time among those that it stands for.
    soonest: Micros,
    /// Negative once another label stands for it.
    charge: Energy,
    node: Node,
    /// The label before; `NONE` at the origin.
    parent: u32,
    /// The arc from the parent; or the position of an anchor, or of one of the direct ways.
    by: u32,
    /// The next label in the node's list of those that may still merge.
    next: u32,
}

#[derive(Clone, Copy, Debug, Zeroable)]
struct Site {
    /// Bounds on the rest of the trip, once `seen`.
    time: Micros,
    rest: Profile,
    seen: bool,
    /// A label needs at least this charge to beat those that were expanded here.
    worthwhile: Energy,
    first_queued: u32,
}

#[derive(Debug)]
pub(crate) struct Sites {
    all: Vec<Site>,
    touched: Vec<Node>,
}

impl Workspace for Sites {
    fn new(node_count: usize) -> Self {
        Self {
            all: zeroed_vec(node_count),
            touched: Vec::new(),
        }
    }

    fn clear(&mut self) {
        for node in self.touched.drain(..) {
            self.all[node.index()] = Site::zeroed();
        }
    }
}

/// Searches of one trip from one charge, which share their bounds.
pub(super) struct Search<'a> {
    router: &'a Router,
    clock: &'a Clock,
    trip: &'a Trip,
    charge: Energy,
    /// On the time in ticks, and on the energy.
    bounds: [Bounds<'a>; 2],
    sites: &'a mut Sites,
    labels: Vec<Label>,
    /// The earliest arrival, minus the most charge on arrival, and the label.
    queue: BinaryHeap<Reverse<(Micros, Energy, u32)>>,
    pub expansions: u64,
}

impl<'a> Search<'a> {
    /// Lends a search to `run`.
    pub fn with<T>(
        (router, clock): (&Router, &Clock),
        trip: &Trip,
        charge: Energy,
        run: impl FnOnce(&mut Search) -> T,
    ) -> T {
        let (starts, goals) = (trip.starts(Forward), trip.goals(Forward));
        let in_ticks = |goal: &Anchor| {
            let ticks = goal
                .part(Backward)
                .map_or(0, |part| clock.path(&part) / MICROS_PER_TICK);
            goal.with_profile(Profile::segment(ticks, MAX_CAPACITY))
        };
        let timed_goals: Vec<Anchor> = goals.iter().map(in_ticks).collect();
        router.memos.lend_two(|[times, energies]| {
            router.sites.lend(|sites| {
                run(&mut Search {
                    router,
                    clock,
                    trip,
                    charge,
                    bounds: [
                        Bounds::new(&clock.router, [starts, &timed_goals], times),
                        Bounds::new(router, [starts, goals], energies),
                    ],
                    sites,
                    labels: Vec::new(),
                    queue: BinaryHeap::new(),
                    expansions: 0,
                })
            })
        })
    }

    /// The routes on the front, by rising time and arrival charge.
    pub fn run(&mut self, mut wish: Wish, monitor: &Monitor) -> Result<Vec<Found>> {
        let (graph, clock, trip) = (self.router.graph(), self.clock, self.trip);
        let view = graph.view(Forward);
        let time_of = |anchor: &Anchor, side| anchor.part(side).map_or(0, |part| clock.path(&part));
        self.sites.clear();
        self.queue.clear();
        self.labels.clear();
        let origin = Label {
            time: 0,
            soonest: 0,
            charge: self.charge,
            node: ARRIVED,
            parent: NONE,
            by: 0,
            next: NONE,
        };
        for (start, by) in trip.starts(Forward).iter().zip(0..) {
            let way = (start.profile, time_of(start, Forward));
            self.extend((origin, NONE), way, (start.node, by), &wish);
        }
        for ((profile, path), by) in trip.direct.iter().zip(0..) {
            self.extend(
                (origin, NONE),
                (*profile, clock.path(path)),
                (ARRIVED, by),
                &wish,
            );
        }

        let (mut found, mut arcs_found) = (Vec::new(), 0);
        while let Some(Reverse((earliest, minus_most, id))) = self.queue.pop() {
            let label = self.labels[id as usize];
            if earliest >= wish.too_late {
                break;
            }
            if -minus_most < wish.least || label.charge < 0 {
                continue;
            }
            if label.node == ARRIVED {
                let (time, arrival, path) = (label.time, label.charge, self.path(label));
                arcs_found += path.arcs.len();
                found.push(Found {
                    time,
                    arrival,
                    path,
                });
                wish.least = arrival + wish.lower + 1;
                if arrival >= wish.enough {
                    break;
                }
                continue;
            }
            let site = &mut self.sites.all[label.node.index()];
            if label.charge < site.worthwhile {
                continue;
            }
            site.worthwhile = label.charge + 1;
            self.expansions += 1;
            for (goal, by) in trip.goals(Forward).iter().zip(0..) {
                if goal.node == label.node {
                    let way = (goal.profile, time_of(goal, Backward));
                    self.extend((label, id), way, (ARRIVED, by), &wish);
                }
            }
            for (edge, slot) in view.edges(label.node) {
                let arc = view.arc(slot);
                self.extend(
                    (label, id),
                    (edge.profile, clock.arc(arc)),
                    (edge.to, arc.0),
                    &wish,
                );
            }
            monitor.check()?;
            // Ten arcs of a route take the memory of one label.
            require!(
                self.labels.len() + arcs_found / 10 <= wish.max_labels,
                "too many routes trade time against energy on this trip: the search reached \
                 max_labels, which is {}; raise that, or ask tradeoff for a larger tolerance",
                wish.max_labels
            );
        }
        Ok(found)
    }

    #[inline]
    fn extend(
        &mut self,
        (from, parent): (Label, u32),
        (profile, time): (Profile, Micros),
        (node, by): (Node, u32),
        wish: &Wish,
    ) {
        let capacity = self.router.graph().capacity();
        let Some(charge) = profile.arrival(from.charge, capacity) else {
            return;
        };
        let mut label = Label {
            time: from.time + time,
            soonest: from.soonest + time,
            charge,
            node,
            parent,
            by,
            next: NONE,
        };
        let site = match node {
            ARRIVED => Site::zeroed(),
            _ => self.site(node),
        };
        if charge < site.worthwhile || site.rest.arrival(charge, capacity) < Some(wish.least) {
            return;
        }
        if wish.slower > 0.0 && node != ARRIVED && !self.merge(&mut label, wish.slower) {
            return;
        }
        let most = site.rest.arrival(label.charge, capacity).unwrap_or(0);
        let id = self.labels.len() as u32;
        self.queue
            .push(Reverse((label.soonest + site.time, -most, id)));
        self.labels.push(label);
    }

    #[inline]
    fn site(&mut self, node: Node) -> Site {
        let site = &mut self.sites.all[node.index()];
        if !site.seen {
            site.seen = true;
            site.first_queued = NONE;
            site.rest = self.bounds[1].at(node);
            if site.rest != Profile::IMPASSABLE {
                site.time = Micros::from(self.bounds[0].at(node).net) * MICROS_PER_TICK;
            }
            self.sites.touched.push(node);
        }
        *site
    }

    /// Merges the label with those that are queued at its node, where the tolerance allows, and
    /// enters it in their list. False if one of them already stands for it.
    fn merge(&mut self, label: &mut Label, slower: f64) -> bool {
        let site = &mut self.sites.all[label.node.index()];
        let (mut before, mut at) = (NONE, site.first_queued);
        while let Some(&other) = self.labels.get(at as usize) {
            if other.charge >= label.charge && other.soonest <= label.soonest {
                return false;
            }
            let fuller = if other.charge > label.charge {
                other
            } else {
                *label
            };
            let soonest = other.soonest.min(label.soonest);
            let expanded = other.charge < site.worthwhile;
            let merges = (fuller.time - soonest) as f64 <= slower * (soonest + site.time) as f64;
            if merges && !expanded {
                *label = Label { soonest, ..fuller };
                self.labels[at as usize].charge = -1;
            }
            match self.labels.get_mut(before as usize) {
                _ if !(merges || expanded) => before = at,
                Some(before) => before.next = other.next,
                None => site.first_queued = other.next,
            }
            at = other.next;
        }
        label.next = std::mem::replace(&mut site.first_queued, self.labels.len() as u32);
        true
    }

    fn path(&self, arrived: Label) -> Path {
        let Some(mut label) = self.labels.get(arrived.parent as usize) else {
            return self.trip.direct[arrived.by as usize].1.clone();
        };
        let mut arcs = Vec::new();
        while let Some(parent) = self.labels.get(label.parent as usize) {
            arcs.push(ArcId(label.by));
            label = parent;
        }
        arcs.reverse();
        self.trip.path(label.by, arcs, arrived.by)
    }
}
