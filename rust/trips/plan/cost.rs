//! What a way costs in time and in energy, and the same for the shortcuts of an index.

use bytemuck::Zeroable;

use crate::ids::Direction;
use crate::index::{Packed, Part, PartSums, Parts};
use crate::trips::clock::{Clock, MICROS_PER_S, Micros};
use crate::{ArcId, Energy, Graph, Path, Profile};

/// The time and the energies of a way that some charge can drive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cost {
    pub profile: Profile,
    /// The largest sum of any run of its energies: how far a battery falls after it was full.
    dip: Energy,
    micros: Micros,
}

impl Cost {
    pub fn of(path: &Path, graph: &Graph, clock: &Clock) -> Option<Self> {
        Self::of_energies(path.energies(graph), clock.path(path), graph.capacity())
    }

    #[inline]
    pub fn of_arc(arc: ArcId, graph: &Graph, clock: &Clock) -> Option<Self> {
        Self::of_energies(graph.arc_energies(arc), clock.arc(arc), graph.capacity())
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

/// The plain time and energy of a way, even if no battery can drive it without a stop in mid-arc.
#[derive(Clone, Copy, Debug, Default, Zeroable)]
pub(super) struct Sums {
    /// Rounded down; infinite on a closed road.
    seconds: f32,
    pub net: Energy,
}

impl Sums {
    pub fn of(path: &Path, graph: &Graph, clock: &Clock) -> Self {
        Self::new(
            path.arcs[0],
            path.energies(graph).sum(),
            clock.path(path),
            graph,
        )
    }

    pub fn of_arc(arc: ArcId, graph: &Graph, clock: &Clock) -> Self {
        Self::new(arc, graph.arc_energies(arc).sum(), clock.arc(arc), graph)
    }

    fn new(arc: ArcId, mwh: i64, micros: Micros, graph: &Graph) -> Self {
        let seconds = ((micros as f64 / MICROS_PER_S) as f32).next_down().max(0.0);
        Self {
            seconds: if graph.roads().is_closed(arc) {
                f32::INFINITY
            } else {
                seconds
            },
            net: mwh.clamp(Energy::MIN.into(), Energy::MAX.into()) as Energy,
        }
    }

    /// See [`Cost::blend`].
    #[inline]
    pub fn blend(self, rate: f64) -> f64 {
        f64::from(self.seconds) + rate * f64::from(self.net)
    }
}

/// The costs of one index's shortcuts, which it knows only in its own metric.
#[derive(Debug)]
pub(super) struct PartCosts(PartSums<3>);

impl PartCosts {
    pub fn new(recipes: &Parts) -> Self {
        Self(match recipes.is_lean() {
            true => PartSums::sparse(),
            false => PartSums::new(recipes),
        })
    }

    #[inline]
    pub fn of(&self, part: Part, recipes: &Parts, graph: &Graph, clock: &Clock) -> Option<Cost> {
        let link = |first: Option<Cost>, second| first?.link(second?, graph.capacity());
        (self.0).of(part, recipes, |arc| Cost::of_arc(arc, graph, clock), link)
    }
}

/// The last word is 0 for no way, and else 1 more than the time.
impl Packed<3> for Option<Cost> {
    fn pack(self) -> [u64; 3] {
        let Cost { profile, dip, .. } = self.unwrap_or_default();
        let [first, second] = bytemuck::cast([profile.need, profile.net, profile.full, dip]);
        [first, second, self.map_or(0, |cost| cost.micros as u64 + 1)]
    }

    #[inline]
    fn unpack([first, second, last]: [u64; 3]) -> Self {
        let [need, net, full, dip] = bytemuck::cast([first, second]);
        (last > 0).then_some(Cost {
            profile: Profile { need, net, full },
            dip,
            micros: last as Micros - 1,
        })
    }
}
