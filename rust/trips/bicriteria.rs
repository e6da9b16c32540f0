//! A* on two criteria, time and charge.
//!
//! Labels leave the queue by time, so one number for each node tells whether a label is dominated
//! (BOA*, Hernández et al.). With a tolerance, a label may also stand in for others that are a
//! little quicker (as in A*pex, Zhang et al.). It never stands in for one with more charge, so no
//! route is lost to the battery's limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::corner::{Corner, LegBound, SlopeBound};
use super::leg::Leg;
use crate::clock::Micros;
use crate::ids::Direction::Forward;
use crate::ids::NONE;
use crate::{EdgeId, Energy, Error, Monitor, Node, Profile, Result, Router, Tour};

/// What a search looks for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Query {
    pub corner: Corner,
    /// The search ends at the first route that arrives with this much.
    pub enough: Energy,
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
    pub tour: Tour,
}

impl Found {
    /// A tour as a route, if the battery allows it.
    pub fn driving(tour: Tour, router: &Router, charge: Energy) -> Option<Self> {
        Some(Self {
            arrival: tour.arrival(router.graph(), charge)?,
            time: router.graph().roads().tour_time(&tour),
            tour,
        })
    }
}

/// The `node` of a label that has reached the end of its leg.
const ARRIVED: Node = Node(NONE);

#[derive(Clone, Copy, Debug)]
struct Label {
    time: Micros,
    /// The least time among those that it stands for.
    soonest: Micros,
    /// Negative once another label stands for it.
    charge: Energy,
    leg: u32,
    node: Node,
    /// The label before; `NONE` at the origin.
    parent: u32,
    /// The edge from the parent; or the position of an anchor, or of one of the direct ways.
    by: u32,
    /// The next label in the node's list of those that may still merge.
    next: u32,
}

/// Searches of one trip from one charge, which share their bounds.
pub(super) struct Search<'a> {
    pub router: &'a Router,
    pub charge: Energy,
    pub legs: Vec<Leg<'a>>,
    labels: Vec<Label>,
    /// The earliest arrival, minus the most charge on arrival, and the label.
    queue: BinaryHeap<Reverse<(Micros, Energy, u32)>>,
    /// The length of all routes found so far.
    arcs_found: usize,
    pub expansions: u64,
}

impl<'a> Search<'a> {
    pub fn new(router: &'a Router, legs: Vec<Leg<'a>>, charge: Energy) -> Self {
        Self {
            router,
            charge,
            legs,
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            arcs_found: 0,
            expansions: 0,
        }
    }

    /// The routes on the front within the corner, by rising time and arrival charge.
    pub fn run(
        &mut self,
        mut query: Query,
        mut blend: Option<&mut SlopeBound>,
        monitor: &Monitor,
    ) -> Result<Vec<Found>> {
        let graph = self.router.graph();
        let (view, timed) = (graph.view(Forward), graph.timed_view(Forward));
        self.legs.iter_mut().for_each(Leg::restart);
        self.queue.clear();
        self.labels.clear();
        let origin = Label {
            time: 0,
            soonest: 0,
            charge: self.charge,
            leg: 0,
            node: ARRIVED,
            parent: NONE,
            by: 0,
            next: NONE,
        };
        self.set_out((origin, NONE), &query, blend.as_deref_mut());
        let mut found = Vec::new();
        while let Some(Reverse((earliest, minus_most, id))) = self.queue.pop() {
            let label = self.labels[id as usize];
            if earliest >= query.corner.before {
                break;
            }
            if -minus_most < query.corner.least || label.charge < 0 {
                continue;
            }
            if label.node == ARRIVED && label.leg as usize + 1 < self.legs.len() {
                let leg = label.leg + 1;
                self.set_out((Label { leg, ..label }, id), &query, blend.as_deref_mut());
                continue;
            }
            if label.node == ARRIVED {
                let (time, arrival, tour) = (label.time, label.charge, self.tour(label));
                self.arcs_found += tour.legs.iter().map(|leg| leg.arcs.len()).sum::<usize>();
                found.push(Found {
                    time,
                    arrival,
                    tour,
                });
                query.corner.least = arrival + query.lower + 1;
                if arrival >= query.enough {
                    break;
                }
                continue;
            }
            let leg = &mut self.legs[label.leg as usize];
            let (trip, state) = (leg.trip, &mut leg.states[label.node]);
            if label.charge < state.worthwhile {
                continue;
            }
            state.worthwhile = label.charge + 1;
            self.expansions += 1;
            for (goal, by) in trip.goals(Forward).iter().zip(0..) {
                if goal.node == label.node {
                    let way = (goal.profile, goal.time);
                    self.extend(
                        (label, id),
                        way,
                        (ARRIVED, by),
                        (&query, blend.as_deref_mut()),
                    );
                }
            }
            for ((edge, slot), (timed, _)) in view.edges(label.node).zip(timed.edges(label.node)) {
                self.extend(
                    (label, id),
                    (edge.profile, timed.time),
                    (edge.to, slot),
                    (&query, blend.as_deref_mut()),
                );
            }
            monitor.check()?;
            // Ten arcs of a route take the memory of one label.
            if self.labels.len() + self.arcs_found / 10 > query.max_labels {
                return Err(Error::TooManyLabels(query.max_labels));
            }
        }
        Ok(found)
    }

    /// Queues the first steps of a label's leg.
    fn set_out(&mut self, from: (Label, u32), query: &Query, mut blend: Option<&mut SlopeBound>) {
        let (trip, roads) = (
            self.legs[from.0.leg as usize].trip,
            self.router.graph().roads(),
        );
        for (start, by) in trip.starts(Forward).iter().zip(0..) {
            let way = (start.profile, start.time);
            self.extend(from, way, (start.node, by), (query, blend.as_deref_mut()));
        }
        for ((profile, path), by) in trip.direct.iter().zip(0..) {
            let way = (*profile, roads.path_time(path));
            self.extend(from, way, (ARRIVED, by), (query, blend.as_deref_mut()));
        }
    }

    #[inline]
    fn extend(
        &mut self,
        (from, parent): (Label, u32),
        (profile, time): (Profile, Micros),
        (node, by): (Node, u32),
        (query, blend): (&Query, Option<&mut SlopeBound>),
    ) {
        let capacity = self.router.graph().capacity();
        let Some(charge) = profile.arrival(from.charge, capacity) else {
            return;
        };
        let mut label = Label {
            time: from.time + time,
            soonest: from.soonest + time,
            charge,
            leg: from.leg,
            node,
            parent,
            by,
            next: NONE,
        };
        let leg = &mut self.legs[from.leg as usize];
        let (corner, time_left) = (query.corner, query.corner.before - label.soonest);
        let (rest_time, most) = if node == ARRIVED {
            (leg.after.time, leg.after.profile.arrival(charge, capacity))
        } else {
            if charge < leg.states[node].worthwhile {
                return;
            }
            if let Some(SlopeBound { slope, legs, .. }) = blend {
                let LegBound { search, later, .. } = &mut legs[from.leg as usize];
                if search
                    .at(node, corner.budget(*slope, label.soonest, charge) - *later)
                    .is_none()
                {
                    return;
                }
            }
            let Some(rest_time) = leg.time_from(node, time_left) else {
                return;
            };
            (rest_time, leg.arrival_from(node, charge, corner.least))
        };
        let Some(mut most) = most.filter(|&most| most >= corner.least) else {
            return;
        };
        if query.slower > 0.0 && node != ARRIVED {
            if !self.merge(&mut label, query.slower, rest_time) {
                return;
            }
            let leg = &mut self.legs[from.leg as usize];
            most = leg.arrival_from(node, label.charge, 0).unwrap_or(most);
        }
        let id = self.labels.len() as u32;
        self.queue
            .push(Reverse((label.soonest + rest_time, -most, id)));
        self.labels.push(label);
    }

    /// Merges the label with those that are queued at its node, where the tolerance allows, and
    /// enters it in their list. False if one of them already stands for it.
    fn merge(&mut self, label: &mut Label, slower: f64, rest_time: Micros) -> bool {
        let state = &mut self.legs[label.leg as usize].states[label.node];
        let (mut before, mut at) = (NONE, state.first_queued);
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
            let expanded = other.charge < state.worthwhile;
            let merges = (fuller.time - soonest) as f64 <= slower * (soonest + rest_time) as f64;
            if merges && !expanded {
                *label = Label { soonest, ..fuller };
                self.labels[at as usize].charge = -1;
            }
            if !(merges || expanded) {
                before = at;
            } else if before == NONE {
                state.first_queued = other.next;
            } else {
                self.labels[before as usize].next = other.next;
            }
            at = other.next;
        }
        label.next = std::mem::replace(&mut state.first_queued, self.labels.len() as u32);
        true
    }

    fn tour(&self, arrived: Label) -> Tour {
        let (mut legs, mut end) = (Vec::new(), Some(&arrived));
        while let Some(last) = end {
            // What each of the leg's labels came by, from its end back to its start.
            let mut by = vec![last.by];
            end = self.labels.get(last.parent as usize);
            while let Some(label) = end.filter(|label| label.node != ARRIVED) {
                by.push(label.by);
                end = self.labels.get(label.parent as usize);
            }
            let trip = self.legs[last.leg as usize].trip;
            legs.push(match by[..] {
                [goal, ref edges @ .., start] => trip.path(
                    self.router.graph().roads(),
                    start,
                    &Vec::from_iter(edges.iter().rev().copied().map(EdgeId)),
                    goal,
                ),
                _ => trip.direct[last.by as usize].1.clone(),
            });
        }
        legs.reverse();
        Tour { legs }
    }
}
