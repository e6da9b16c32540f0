//! The profile of a path: three numbers that give its arrival charge for every starting charge.

use crate::ids::Direction;
use crate::{Energy, MAX_CAPACITY};

/// How a path turns a starting charge into an arrival charge.
///
/// With capacity `M`, `need` and `full` lie in `0..=M`, and `-M <= net <= min(need, full)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Profile {
    /// The least charge that can start it: the largest prefix sum of its energies (ℰmin).
    pub need: Energy,
    /// The sum of its energies (g). No battery takes in more than `M`, so it stops at `-M`.
    pub net: Energy,
    /// Its cost from a full battery: the largest suffix sum of its energies (ḡ).
    pub full: Energy,
}

impl Profile {
    /// The path that stays where it is.
    pub const EMPTY: Self = Self::flat(0);

    /// A path that no battery can drive: every link with it fails.
    pub const IMPASSABLE: Self = Self::flat(MAX_CAPACITY + 1);

    const fn flat(energy: Energy) -> Self {
        Self {
            need: energy,
            net: energy,
            full: energy,
        }
    }

    /// One straight segment. No path whose energies sum to `energy` or more has a better profile.
    #[inline]
    pub fn segment(energy: i64, capacity: Energy) -> Self {
        if energy > i64::from(capacity) {
            return Self::IMPASSABLE;
        }
        let net = energy.max(-i64::from(capacity)) as Energy;
        Self {
            net,
            ..Self::flat(net.max(0))
        }
    }

    /// A run of segments, or [`Self::IMPASSABLE`].
    pub fn of_segments(energies: impl IntoIterator<Item = i64>, capacity: Energy) -> Self {
        energies
            .into_iter()
            .try_fold(Self::EMPTY, |path, energy| {
                path.link(Self::segment(energy, capacity), capacity)
            })
            .unwrap_or(Self::IMPASSABLE)
    }

    /// The charge at the start and after each segment. It stops early where the battery runs out.
    pub fn charges_along(
        energies: impl IntoIterator<Item = i64>,
        start: Energy,
        capacity: Energy,
    ) -> impl Iterator<Item = Energy> {
        let after = energies.into_iter().scan(start, move |charge, energy| {
            *charge = Self::segment(energy, capacity).arrival(*charge, capacity)?;
            Some(*charge)
        });
        [start].into_iter().chain(after)
    }

    /// This path followed by `next`; `None` if even a full battery runs empty on the way.
    #[inline]
    pub fn link(self, next: Self, capacity: Energy) -> Option<Self> {
        // As `net` is at most `need` and `full`, this one test keeps both of those in range.
        (self.full + next.need <= capacity).then(|| Self {
            need: self.need.max(self.net + next.need),
            net: (self.net + next.net).max(-capacity),
            full: next.full.max(self.full + next.net),
        })
    }

    /// The charge on arrival, or `None` if `charge` is too little.
    #[inline]
    pub fn arrival(self, charge: Energy, capacity: Energy) -> Option<Energy> {
        (charge >= self.need).then(|| (charge - self.net).min(capacity - self.full))
    }

    /// The least charge from which it arrives with `arrival`, if a full battery does.
    pub(crate) fn start_for(self, arrival: Energy) -> Energy {
        self.need.max(arrival + self.net)
    }

    /// Whether this is at least as good as `other` in all three numbers, and so at every charge.
    #[inline]
    pub fn dominates(self, other: Self) -> bool {
        (self.need <= other.need) & (self.net <= other.net) & (self.full <= other.full)
    }

    /// This dominates every path whose `net` is at least the result.
    #[inline]
    pub fn worst(self) -> Energy {
        self.need.max(self.full)
    }

    /// The same energies in reverse order, which swaps prefixes and suffixes.
    ///
    /// `a.link(b)` mirrors `b.mirrored().link(a.mirrored())`. So a backward search is a forward
    /// search over reversed arcs with mirrored profiles.
    #[inline]
    pub fn mirrored(self) -> Self {
        Self {
            need: self.full,
            net: self.net,
            full: self.need,
        }
    }

    /// Converts between driving order and the order in which a search meets the energies.
    #[inline]
    pub(crate) fn facing(self, direction: Direction) -> Self {
        match direction {
            Direction::Forward => self,
            Direction::Backward => self.mirrored(),
        }
    }
}
