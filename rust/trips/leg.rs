//! One leg of a trip on which time counts, with bounds on all that remains from each node.

use std::rc::Rc;

use super::backward::{BackwardSearch, Corridor};
use crate::clock::{Micros, NEVER};
use crate::guide::Blend;
use crate::ids::NONE;
use crate::node_map::NodeMap;
use crate::trip::Trip;
use crate::{Energy, Node, Profile, Router};

/// What no way from some point to the end of the whole trip can beat.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rest {
    pub time: Micros,
    pub profile: Profile,
}

/// What the search on two criteria has met at a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct NodeState {
    /// A label needs at least this charge to beat those that were expanded here.
    pub worthwhile: Energy,
    pub first_queued: u32,
}

const UNSEEN: NodeState = NodeState {
    worthwhile: 0,
    first_queued: NONE,
};

pub(super) struct Leg<'a> {
    router: &'a Router,
    pub trip: &'a Trip,
    least_time: BackwardSearch<'a>,
    least_energy: BackwardSearch<'a>,
    pub states: NodeMap<NodeState>,
    /// If it is given, no route of interest passes any other node.
    pub corridor: Option<Rc<Corridor>>,
    /// The bounds on the later legs.
    pub after: Rest,
}

impl<'a> Leg<'a> {
    /// One for each of the trips, which follow each other.
    pub fn all(router: &'a Router, trips: &'a [Trip]) -> Vec<Self> {
        let leg = |trip| Self {
            router,
            trip,
            least_time: BackwardSearch::new(router, trip, Blend::TIME, None),
            least_energy: BackwardSearch::new(router, trip, Blend::ENERGY, None),
            states: NodeMap::new(0, UNSEEN),
            corridor: None,
            after: Rest::default(),
        };
        let mut legs: Vec<_> = trips.iter().map(leg).collect();
        for at in (1..legs.len()).rev() {
            legs[at - 1].after = legs[at].rest_at_start();
        }
        legs
    }

    /// Gives each leg the corridor of the nodes that a trip can pass in less than some time.
    pub fn confine_all(legs: &mut [Self], before: Micros) {
        let least = Vec::from_iter(legs.iter_mut().map(Self::own_least_time));
        let spare = before - least.iter().fold(0, |sum, own| NEVER.min(sum + own));
        for (leg, least) in legs.iter_mut().zip(least) {
            leg.least_time = BackwardSearch::new(leg.router, leg.trip, Blend::TIME, None);
            let corridor = leg.least_time.corridor((least + spare) as f64);
            leg.confine(Some(Rc::new(corridor)));
        }
    }

    pub fn confine(&mut self, corridor: Option<Rc<Corridor>>) {
        self.least_energy =
            BackwardSearch::new(self.router, self.trip, Blend::ENERGY, corridor.clone());
        self.corridor = corridor;
    }

    /// Forgets the labels of the last search.
    pub fn restart(&mut self) {
        self.states = NodeMap::new(self.router.graph().roads().node_count(), UNSEEN);
    }

    /// The least time from a node to the end of the trip; `None` if that is above `most`.
    #[inline]
    pub fn time_from(&mut self, node: Node, most: Micros) -> Option<Micros> {
        let own = self.least_time.at(node, (most - self.after.time) as f64)?;
        Some(own as Micros + self.after.time)
    }

    /// The most that a charge at a node can leave at the end of the trip; `None` if it runs out,
    /// and perhaps if it leaves less than `least`.
    #[inline]
    pub fn arrival_from(&mut self, node: Node, charge: Energy, least: Energy) -> Option<Energy> {
        let (capacity, after) = (self.router.graph().capacity(), self.after.profile);
        let most = f64::from(charge) - (f64::from(least) + f64::from(after.net)).max(0.0);
        let own = Profile::segment(self.least_energy.at(node, most)? as i64, capacity);
        own.link(after, capacity)?.arrival(charge, capacity)
    }

    fn own_least_time(&mut self) -> Micros {
        let roads = self.router.graph().roads();
        let direct = self
            .trip
            .direct
            .iter()
            .map(|(_, path)| roads.path_time(path));
        let direct = direct.fold(NEVER, Micros::min);
        (self.least_time.best(direct as f64)).map_or(direct, |(time, _)| time as Micros)
    }

    /// The bounds on this leg and the later ones.
    fn rest_at_start(&mut self) -> Rest {
        let capacity = self.router.graph().capacity();
        let direct = self.trip.direct.iter().map(|(profile, _)| profile.net);
        let direct = direct.fold(capacity + 1, Energy::min);
        let net =
            (self.least_energy.best(direct.into())).map_or(direct.into(), |(net, _)| net as i64);
        let whole = Profile::segment(net, capacity).link(self.after.profile, capacity);
        Rest {
            time: NEVER.min(self.own_least_time() + self.after.time),
            profile: whole.unwrap_or(Profile::IMPASSABLE),
        }
    }
}
