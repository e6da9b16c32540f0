//! Where a car can get to if time does not count, and how much of the buffer it can keep.
//!
//! The search floods the roads, and fills the battery at each station. It keeps the whole buffer for
//! as long as it can. When it is stuck, it takes the leg that keeps the most, which starts a new
//! *level*. So it arrives with the greatest least charge there is, and with the whole buffer on
//! every leg that allows it.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::Cost;
use super::stations::Waypoints;
use crate::guide::{Blend, Guide};
use crate::heuristic::LowerBound;
use crate::ids::Direction::{self, Backward, Forward};
use crate::ids::NONE;
use crate::node_map::NodeMap;
use crate::{EdgeId, Energy, Monitor, Node, Path, Result};

/// What a search is to do.
///
/// Forward, it stops when it arrives. Backward it finds all there is, and a charge stands for the
/// capacity less what is still needed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub direction: Direction,
    /// The numbers of the places at which it starts and ends.
    pub places: [usize; 2],
    /// The charge at the start, and the least at the end.
    pub charges: [Energy; 2],
    pub buffer: Energy,
}

/// One leg of the way that a forward search found. The indexes need not hold any as safe.
#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub section: usize,
    pub ends: [u32; 2],
    pub path: Path,
    pub level: u32,
    /// The buffer, or else the most that any leg from a lower level to another waypoint can keep.
    pub margin: Energy,
}

/// Whether a trip has a plan: its forward search, which runs when it is first needed, and the way that it found.
pub(super) struct Feasibility<'a> {
    waypoints: &'a Waypoints<'a>,
    pub task: Task,
    found: OnceCell<(Reach<'a>, Option<Vec<Witness>>)>,
}

impl<'a> Feasibility<'a> {
    pub fn new(waypoints: &'a Waypoints<'a>, task: Task) -> Self {
        Self {
            waypoints,
            task,
            found: OnceCell::new(),
        }
    }

    pub fn find(&self, monitor: &Monitor) -> Result<&(Reach<'a>, Option<Vec<Witness>>)> {
        if let Some(found) = self.found.get() {
            return Ok(found);
        }
        let reach = Reach::new(self.waypoints, self.task, monitor)?;
        let witnesses = reach.witnesses();
        Ok(self.found.get_or_init(|| (reach, witnesses)))
    }

    /// The most of the buffer that a plan can keep throughout; `None` if there is no plan.
    pub fn margin(&self, monitor: &Monitor) -> Result<Option<Energy>> {
        Ok(self
            .find(monitor)?
            .1
            .iter()
            .flatten()
            .map(|leg| leg.margin)
            .min())
    }

    /// None before the search has run.
    pub fn witnesses(&self) -> &[Witness] {
        self.found
            .get()
            .and_then(|found| found.1.as_deref())
            .unwrap_or_default()
    }

    /// The first and the last level of a waypoint; `NONE` if it was not reached.
    pub fn levels(&self, passed: usize, waypoint: u32) -> [u32; 2] {
        self.found
            .get()
            .map_or([NONE; 2], |found| found.0.state(passed, waypoint).levels)
    }
}

#[derive(Clone, Copy, Debug)]
enum At {
    /// By an access's position among its waypoint's.
    Access(Node, u32),
    Edge(EdgeId, Node),
    /// By an access's position, or `NONE` from within the same arc.
    Waypoint(u32, u32),
}

#[derive(Clone, Copy, Debug)]
struct Label {
    at: At,
    before: u32,
    /// The number of the place that the car passed last, or is at.
    passed: u32,
    /// The lowest charge on this leg, up to the buffer.
    margin: Energy,
    charge: Energy,
}

/// For a node: one more than the best charge that kept the buffer, and than the last that did not.
#[derive(Clone, Copy, Debug, Default)]
struct Seen {
    whole: Energy,
    short: Energy,
    margin: Energy,
}

#[derive(Clone, Copy, Debug)]
struct State {
    /// The first and the last level at which a waypoint was reached, and its most charge.
    levels: [u32; 2],
    charge: Energy,
}

pub(super) struct Reach<'a> {
    waypoints: &'a Waypoints<'a>,
    task: Task,
    /// These two go by the place passed last. There is a state for each station, and one for it.
    states: Vec<Vec<State>>,
    seen: Vec<NodeMap<Seen>>,
    guides: Vec<Guide<'a>>,
    labels: Vec<Label>,
    /// The greatest margin comes first, and then the most charge to spare.
    queue: BinaryHeap<(Energy, i64, Reverse<u32>)>,
    /// The label that starts each level after the first, and the one that arrived.
    starts: Vec<u32>,
    arrived: Option<u32>,
}

impl<'a> Reach<'a> {
    pub fn new(waypoints: &'a Waypoints, task: Task, monitor: &Monitor) -> Result<Self> {
        let (graph, count, direction) = (waypoints.graph, waypoints.sections() + 1, task.direction);
        let guide = |passed: usize| {
            waypoints.guide(
                Blend::ENERGY,
                Forward,
                waypoints.place((passed + 1).min(count - 1)),
            )
        };
        let unreached = State {
            levels: [NONE; 2],
            charge: -1,
        };
        let mut reach = Self {
            waypoints,
            task,
            states: vec![vec![unreached; waypoints.stations.len() + 1]; count],
            seen: (0..count)
                .map(|_| NodeMap::new(graph.roads().node_count(), Seen::default()))
                .collect(),
            guides: (0..count)
                .filter(|_| direction == Forward)
                .map(guide)
                .collect(),
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            starts: Vec::new(),
            arrived: None,
        };
        let (at, passed) = (
            At::Waypoint(waypoints.place(task.places[0]), NONE),
            task.places[0] as u32,
        );
        reach.push(Label {
            at,
            before: NONE,
            passed,
            margin: task.buffer,
            charge: task.charges[0],
        });
        while let Some((_, _, Reverse(number))) = reach.queue.pop()
            && (reach.arrived.is_none() || direction == Backward)
        {
            monitor.check()?;
            match reach.labels[number as usize].at {
                At::Waypoint(waypoint, _) => reach.leave_waypoint(number, waypoint),
                _ => reach.leave_node(number),
            }
        }
        Ok(reach)
    }

    /// The legs to the end, from the last to the first; `None` if it cannot be reached.
    fn witnesses(&self) -> Option<Vec<Witness>> {
        let (mut number, mut legs) = (self.arrived?, Vec::new());
        while let last = self.labels[number as usize]
            && let At::Waypoint(to, access) = last.at
            && last.before != NONE
        {
            let level = self
                .starts
                .iter()
                .position(|&start| start == number)
                .map_or(0, |at| at + 1);
            let (mut edges, mut first_access) = (Vec::new(), NONE);
            let from = loop {
                number = self.labels[number as usize].before;
                match self.labels[number as usize].at {
                    At::Edge(edge, _) => edges.push(edge),
                    At::Access(_, position) => first_access = position,
                    At::Waypoint(waypoint, _) => break waypoint,
                }
            };
            edges.reverse();
            let anchor = |waypoint, direction: Direction, at: u32| {
                self.waypoints.accesses(waypoint, direction)[at as usize].anchor
            };
            let start = self.labels[number as usize];
            let path = if access == NONE {
                let left =
                    |(cost, _): &(Cost, Path)| self.drive([self.task.buffer, start.charge], *cost);
                let same = |way: &_| {
                    left(way).is_some_and(|left| {
                        left[0] >= last.margin
                            && (self.waypoints.as_place(to).is_none() || left[1] >= last.charge)
                    })
                };
                self.waypoints
                    .direct([from, to])
                    .find(same)
                    .expect("two waypoints keep their ways")
                    .1
            } else {
                anchor(from, Forward, first_access).path(
                    self.waypoints.graph.roads(),
                    &edges,
                    &anchor(to, Backward, access),
                )
            };
            let (section, margin) = (start.passed as usize, last.margin);
            legs.push(Witness {
                section,
                ends: [from, to],
                path,
                level: level as u32,
                margin,
            });
        }
        Some(legs)
    }

    /// The most charge with which a waypoint is left; negative if it was not reached.
    pub fn charge(&self, passed: usize, waypoint: u32) -> Energy {
        self.state(passed, waypoint).charge
    }

    fn state(&self, passed: usize, waypoint: u32) -> State {
        self.states[self.waypoints.as_place(waypoint).unwrap_or(passed)][self.column(waypoint)]
    }

    fn column(&self, waypoint: u32) -> usize {
        (waypoint as usize).min(self.waypoints.stations.len())
    }

    /// The waypoint of the place that follows `passed`.
    fn goal(&self, passed: u32) -> u32 {
        let next = if self.task.direction == Forward {
            passed + 1
        } else {
            passed - 1
        };
        self.waypoints.place(next as usize)
    }

    fn leave_waypoint(&mut self, number: u32, waypoint: u32) {
        let Label {
            passed,
            margin,
            charge,
            ..
        } = self.labels[number as usize];
        let (waypoints, column, direction) =
            (self.waypoints, self.column(waypoint), self.task.direction);
        let state = &mut self.states[passed as usize][column];
        if charge <= state.charge {
            return;
        }
        if margin < self.task.buffer {
            self.starts.push(number);
        }
        let level = self.starts.len() as u32;
        *state = State {
            levels: [state.levels[0].min(level), level],
            charge,
        };
        if passed as usize == self.task.places[1] {
            self.arrived = Some(number);
            return;
        }
        let from = [self.task.buffer, charge];
        for (other, cost) in waypoints.beside(waypoint, self.goal(passed), direction) {
            self.offer(number, from, Some(cost), At::Waypoint(other, NONE));
        }
        for (access, position) in waypoints.accesses(waypoint, direction).iter().zip(0..) {
            self.offer(
                number,
                from,
                access.cost,
                At::Access(access.anchor.node, position),
            );
        }
    }

    fn leave_node(&mut self, number: u32) {
        let label @ Label {
            passed,
            margin,
            charge,
            ..
        } = self.labels[number as usize];
        let (waypoints, direction, from) = (self.waypoints, self.task.direction, [margin, charge]);
        let node = self.node(label.at).expect("it is at no waypoint");
        if self.is_beaten(node, label) {
            return;
        }
        let seen = &mut self.seen[passed as usize][node];
        if margin == self.task.buffer {
            seen.whole = charge + 1;
        } else {
            (seen.short, seen.margin) = (charge + 1, margin);
        }
        let (graph, back) = (waypoints.graph, direction.opposite());
        for (edge, to) in graph.roads().edges_at(node, direction) {
            self.offer(number, from, Cost::of_edge(edge, graph), At::Edge(edge, to));
        }
        for waypoint in waypoints
            .stations
            .at_node(node, back)
            .chain([self.goal(passed)])
        {
            let accesses = waypoints.accesses(waypoint, back).iter().zip(0..);
            for (access, position) in accesses.filter(|(access, _)| access.anchor.node == node) {
                self.offer(number, from, access.cost, At::Waypoint(waypoint, position));
            }
        }
    }

    fn node(&self, at: At) -> Option<Node> {
        match at {
            At::Access(node, _) | At::Edge(_, node) => Some(node),
            At::Waypoint(..) => None,
        }
    }

    fn is_beaten(&self, node: Node, label: Label) -> bool {
        let seen = self.seen[label.passed as usize][node];
        label.charge < seen.whole || (label.charge < seen.short && label.margin <= seen.margin)
    }

    /// The margin so far and the charge, after one more way.
    fn drive(&self, [margin, charge]: [Energy; 2], cost: Cost) -> Option<[Energy; 2]> {
        let (cost, capacity) = (
            cost.facing(self.task.direction),
            self.waypoints.graph.capacity(),
        );
        let left = cost.profile.arrival(charge, capacity)?;
        Some([margin.min(cost.margin(charge, capacity)), left])
    }

    fn offer(&mut self, before: u32, from: [Energy; 2], cost: Option<Cost>, at: At) {
        let Some([margin, charge]) = cost.and_then(|cost| self.drive(from, cost)) else {
            return;
        };
        let mut label = Label {
            at,
            before,
            margin,
            charge,
            ..self.labels[before as usize]
        };
        if let At::Waypoint(waypoint, _) = at {
            match self.waypoints.as_place(waypoint) {
                Some(last) if last == self.task.places[1] && charge < self.task.charges[1] => {
                    return;
                }
                Some(place) => label.passed = place as u32,
                None => label.charge = self.waypoints.graph.capacity(),
            }
            if label.charge <= self.charge(label.passed as usize, waypoint) {
                return;
            }
        }
        self.push(label);
    }

    fn push(&mut self, label: Label) {
        let spare = match self.node(label.at) {
            Some(node) if self.is_beaten(node, label) => return,
            Some(node) => {
                let rest = match self.guides.get_mut(label.passed as usize) {
                    Some(guide) => LowerBound::at(guide, node),
                    None => self.waypoints.graph.potential().at(node),
                };
                i64::from(label.charge) - rest
            }
            None => i64::MAX,
        };
        self.queue
            .push((label.margin, spare, Reverse(self.labels.len() as u32)));
        self.labels.push(label);
    }
}
