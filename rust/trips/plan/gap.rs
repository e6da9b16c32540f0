//! Why there is no plan.

use super::reach::{Reach, Task};
use super::stations::Waypoints;
use crate::clock::NEVER;
use crate::ids::Direction::{Backward, Forward};
use crate::search::dijkstra::{Dijkstra, Parent};
use crate::{Energy, Monitor, Result};

/// One end of a gap.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    /// The position of one of the trip's places.
    Place(usize),
    /// The position of a station.
    Station(usize),
}

/// What keeps a trip from having a plan.
#[derive(Debug)]
pub struct Gap {
    /// The shortest drive from where the car can get to, to where it could get on from.
    pub between: [Halt; 2],
    /// The most charge that the car can have at the first of those.
    pub charge: Energy,
    /// The least starting charge with which there would be a plan.
    pub needed: Option<Energy>,
}

impl Gap {
    /// `ahead` is the search from the origin, which failed to arrive with `arrival`.
    pub(super) fn new(
        waypoints: &Waypoints,
        ahead: &Reach,
        arrival: Energy,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (last, capacity) = (waypoints.sections(), waypoints.graph.capacity());
        let back_from = |place: usize, to: usize| {
            let start = capacity - if place == last { arrival } else { 0 };
            let task = Task {
                direction: Backward,
                places: [place, to],
                charges: [start, 0],
                buffer: 0,
            };
            Reach::new(waypoints, task, monitor)
        };
        let is_reached = |&place: &usize| ahead.charge(place, waypoints.place(place)) >= 0;
        let section = (0..last).rfind(is_reached).unwrap_or(0);
        let mut behind = back_from(last, 0)?;
        let room = behind.charge(0, waypoints.place(0));
        if section + 1 < last {
            behind = back_from(section + 1, section)?;
        }
        let side = |reach: &Reach, place: usize| -> Vec<u32> {
            let stations =
                (0..waypoints.place(0)).filter(|&waypoint| reach.charge(place, waypoint) >= 0);
            stations.chain([waypoints.place(place)]).collect()
        };
        let ends = closest(
            waypoints,
            [&side(ahead, section), &side(&behind, section + 1)],
            monitor,
        )?;
        let ends = ends.unwrap_or([section, section + 1].map(|place| waypoints.place(place)));
        Ok(Self {
            between: ends.map(|waypoint| {
                waypoints
                    .as_place(waypoint)
                    .map_or(Halt::Station(waypoint as usize), Halt::Place)
            }),
            charge: ahead.charge(section, ends[0]),
            needed: (room >= 0).then_some(capacity - room),
        })
    }
}

/// The pair with the quickest drive, whatever the battery. Each list is sorted and ends in a place.
fn closest(
    waypoints: &Waypoints,
    [near, far]: [&[u32]; 2],
    monitor: &Monitor,
) -> Result<Option<[u32; 2]>> {
    let (roads, view) = (waypoints.graph.roads(), waypoints.graph.timed_view(Forward));
    let (mut search, goal) = (Dijkstra::new(roads.node_count()), far[far.len() - 1]);
    let is_far = |waypoint: &u32| far.binary_search(waypoint).is_ok();
    let (mut least, mut best) = (NEVER, None);
    for &from in near {
        for to in waypoints
            .sharing_an_arc(from, goal)
            .into_iter()
            .filter(is_far)
        {
            for time in waypoints
                .direct_paths([from, to])
                .map(|path| roads.path_time(&path))
            {
                if time < least {
                    (least, best) = (time, Some([from, to]));
                }
            }
        }
        for anchor in waypoints
            .accesses(from, Forward)
            .iter()
            .map(|access| access.anchor)
        {
            search.relax(anchor.node, anchor.time, Parent::Source(from), || {
                anchor.time
            });
        }
    }
    while let Some((from, time)) = search.settle(least - 1) {
        monitor.check()?;
        for to in waypoints
            .stations
            .at_node(from, Backward)
            .filter(is_far)
            .chain([goal])
        {
            for anchor in waypoints
                .accesses(to, Backward)
                .iter()
                .map(|access| access.anchor)
            {
                if anchor.node == from && time + anchor.time < least {
                    (least, best) = (time + anchor.time, Some([search.trace_back(from).1, to]));
                }
            }
        }
        for (edge, slot) in view.edges(from).filter(|(edge, _)| edge.time < NEVER) {
            search.relax(
                edge.to,
                time + edge.time,
                Parent::Edge { from, slot },
                || time + edge.time,
            );
        }
    }
    Ok(best)
}
