//! What searches keep of each edge.

use crate::clock::{Micros, NEVER, micros};
use crate::ids::Direction;
use crate::{Energy, Node, Profile};

/// An edge as a search for energy meets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub to: Node,
    /// Mirrored for the backward direction.
    pub profile: Profile,
}

/// An edge with its plain sums, whatever the battery.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimedEdge {
    pub to: Node,
    /// Cut to the range of the type.
    pub net: Energy,
    /// [`NEVER`] if it is closed.
    pub time: Micros,
}

/// What a search keeps of each edge.
pub(crate) trait EdgeData: Copy {
    /// Whether it holds the time.
    const IS_TIMED: bool;
    const EMPTY: Self;
    const CLOSED: Self;
    /// One segment or turn.
    fn step(mwh: i64, seconds: f64, capacity: Energy) -> Self;
    fn then(self, next: Self, capacity: Energy) -> Self;
    /// As a search in `direction` meets it, with its far end.
    fn met(self, direction: Direction, to: Node) -> Self;
    fn to(self) -> Node;
}

impl Edge {
    const fn of(profile: Profile) -> Self {
        Self {
            to: Node(0),
            profile,
        }
    }
}

impl EdgeData for Edge {
    const IS_TIMED: bool = false;
    const EMPTY: Self = Self::of(Profile::EMPTY);
    const CLOSED: Self = Self::of(Profile::IMPASSABLE);

    #[inline(always)]
    fn step(mwh: i64, _: f64, capacity: Energy) -> Self {
        Self::of(Profile::segment(mwh, capacity))
    }

    #[inline(always)]
    fn then(self, next: Self, capacity: Energy) -> Self {
        self.profile
            .link(next.profile, capacity)
            .map_or(Self::CLOSED, Self::of)
    }

    #[inline(always)]
    fn met(self, direction: Direction, to: Node) -> Self {
        let profile = self.profile.facing(direction);
        Self { to, profile }
    }

    #[inline(always)]
    fn to(self) -> Node {
        self.to
    }
}

impl TimedEdge {
    const fn of(net: Energy, time: Micros) -> Self {
        Self {
            to: Node(0),
            net,
            time,
        }
    }
}

impl EdgeData for TimedEdge {
    const IS_TIMED: bool = true;
    const EMPTY: Self = Self::of(0, 0);
    const CLOSED: Self = Self::of(Energy::MAX, NEVER);

    #[inline(always)]
    fn step(mwh: i64, seconds: f64, _: Energy) -> Self {
        Self::of(
            mwh.clamp(Energy::MIN.into(), Energy::MAX.into()) as Energy,
            micros(seconds),
        )
    }

    #[inline(always)]
    fn then(self, next: Self, _: Energy) -> Self {
        let net = match self.net.max(next.net) {
            Energy::MAX => Energy::MAX,
            _ => self.net.saturating_add(next.net),
        };
        Self::of(net, (self.time + next.time).min(NEVER))
    }

    #[inline(always)]
    fn met(self, _: Direction, to: Node) -> Self {
        Self { to, ..self }
    }

    #[inline(always)]
    fn to(self) -> Node {
        self.to
    }
}
