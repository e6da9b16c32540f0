//! What a way costs in time and in energy.

use crate::clock::{MICROS_PER_S, Micros};
use crate::ids::Direction;
use crate::index::sums::Words;
use crate::{EdgeId, Energy, Graph, Path, Profile};

/// The time and the energies of a way that some charge can drive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cost {
    pub profile: Profile,
    /// The largest sum of any run of its energies: how far a battery falls after it was full.
    dip: Energy,
    micros: Micros,
}

impl Cost {
    pub fn of(path: &Path, graph: &Graph) -> Option<Self> {
        Self::of_energies(
            path.energies(graph),
            graph.roads().path_time(path),
            graph.capacity(),
        )
    }

    #[inline]
    pub fn of_edge(edge: EdgeId, graph: &Graph) -> Option<Self> {
        let (roads, turn) = (graph.roads(), graph.roads().turn(edge));
        let micros = turn.map_or(0, |turn| roads.arc_time(turn)) + roads.arc_time(roads.road(edge));
        Self::of_energies(graph.edge_energies(edge), micros, graph.capacity())
    }

    fn of_energies(
        mut energies: impl Iterator<Item = i64>,
        micros: Micros,
        capacity: Energy,
    ) -> Option<Self> {
        let start = Self {
            micros,
            ..Self::default()
        };
        energies.try_fold(start, |so_far, energy| {
            let profile = Profile::segment(energy, capacity);
            so_far.link(
                Self {
                    profile,
                    dip: profile.need,
                    micros: 0,
                },
                capacity,
            )
        })
    }

    #[inline]
    pub fn link(self, next: Self, capacity: Energy) -> Option<Self> {
        Some(Self {
            profile: self.profile.link(next.profile, capacity)?,
            dip: (self.dip.max(next.dip)).max(self.profile.full + next.profile.need),
            micros: self.micros + next.micros,
        })
    }

    /// See [`Profile::facing`].
    #[inline]
    pub fn facing(self, direction: Direction) -> Self {
        Self {
            profile: self.profile.facing(direction),
            ..self
        }
    }

    #[inline]
    pub fn seconds(self) -> f64 {
        self.micros as f64 / MICROS_PER_S
    }

    /// The time, if each mWh takes `rate` seconds too.
    #[inline]
    pub fn blend(self, rate: f64) -> f64 {
        self.seconds() + rate * f64::from(self.profile.net)
    }

    /// The lowest charge on the way; negative if `charge` is too little.
    #[inline]
    pub fn margin(self, charge: Energy, capacity: Energy) -> Energy {
        (charge - self.profile.need).min(capacity - self.dip)
    }

    pub fn dominates(self, other: Self) -> bool {
        self.micros <= other.micros
            && self.dip <= other.dip
            && self.profile.dominates(other.profile)
    }
}

/// The last word is 0 for no way, and else 1 more than the time.
impl Words<3> for Option<Cost> {
    fn to_words(self) -> [u64; 3] {
        let Cost { profile, dip, .. } = self.unwrap_or_default();
        let [first, second] = bytemuck::cast([profile.need, profile.net, profile.full, dip]);
        [first, second, self.map_or(0, |cost| cost.micros as u64 + 1)]
    }

    #[inline]
    fn from_words([first, second, last]: [u64; 3]) -> Self {
        let [need, net, full, dip] = bytemuck::cast([first, second]);
        (last > 0).then_some(Cost {
            profile: Profile { need, net, full },
            dip,
            micros: last as Micros - 1,
        })
    }
}
