//! One profile for a trip of several legs, each of which starts with what the last one left.

use crate::front::Front;
use crate::{
    Envelope, Location, Monitor, OpenRoads, Place, Profile, ProfileAlgorithm, ProfileAnswer,
    Result, Router, Spot, Stats, Tour,
};

/// A spot for each location such that a road leads from each to the next, the nearest first.
/// `None` if there are none.
pub fn connected_spots<'a>(locations: &'a [Location], roads: &OpenRoads) -> Option<Vec<&'a Spot>> {
    let leads = |from: &Spot, to: &Spot| from.place.leads_to(&to.place, roads);
    // From the end: the spots from which the rest of the trip has a road.
    let mut usable: Vec<Vec<&Spot>> = Vec::new();
    for location in locations.iter().rev() {
        let onward = usable.last();
        let leads_on = |from: &&Spot| onward.is_none_or(|to| to.iter().any(|to| leads(from, to)));
        usable.push(location.spots().filter(leads_on).collect());
    }
    let mut chosen: Vec<&Spot> = Vec::new();
    for spots in usable.iter().rev() {
        let last = chosen.last();
        chosen.push(
            spots
                .iter()
                .find(|to| last.is_none_or(|from| leads(from, to)))?,
        );
    }
    Some(chosen)
}

impl Router {
    /// The best way through `places` in their order, for every starting charge.
    ///
    /// More charge never hurts, so the best trip takes each leg's best route for the charge that
    /// it has there. It is enough to link the legs' envelopes.
    pub fn profile_via(
        &self,
        places: &[&Place],
        algorithm: ProfileAlgorithm,
        monitor: &Monitor,
    ) -> Result<ProfileAnswer> {
        let capacity = self.graph().capacity();
        let (mut legs, mut stats) = (Vec::new(), Stats::default());
        // Each way so far has the position of its label in each leg.
        let mut ways: Front<Vec<usize>> = Front::default();
        ways.insert(Profile::EMPTY, Vec::new());
        for ends in places.windows(2) {
            monitor.check()?;
            let leg = self.profile(ends[0], ends[1], algorithm, true);
            stats += leg.stats;
            let mut longer = Front::default();
            for (before, choices) in ways.entries() {
                for (at, &label) in leg.envelope.labels.iter().enumerate() {
                    if let Some(profile) = before.link(label, capacity) {
                        longer.insert(profile, [&choices[..], &[at]].concat());
                    }
                }
            }
            ways = longer;
            ways.thin(capacity);
            legs.push(leg.paths);
        }
        let envelope = Envelope::new(&ways.profiles(), capacity);
        let tour = |&label| {
            let chosen = legs.iter().zip(ways.path_of(label));
            let legs = chosen.flat_map(|(tours, &at)| tours[at].legs.clone());
            Tour {
                legs: legs.collect(),
            }
        };
        Ok(ProfileAnswer {
            paths: envelope.labels.iter().map(tour).collect(),
            envelope,
            stats,
        })
    }
}
