//! What a table of trips keeps of a way: its energies, its length and its time.

use bytemuck::{Pod, Zeroable};

use crate::ids::Direction;
use crate::index::{Cookbook, Packed, Part, PartSums};
use crate::trip::Anchor;
use crate::trips::clock::MICROS_PER_S;
use crate::{ArcId, Clock, Energy, Graph, Path, Profile, Step};

/// A way, in driving order. Its length and time hold even if no battery can drive it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Measure {
    /// It may be [`Profile::IMPASSABLE`].
    pub profile: Profile,
    /// The largest sum of any run of its energies: how far a battery falls after it was full.
    dip: Energy,
    /// NaN if the roads have no lengths.
    pub metres: f64,
    /// NaN if they have no times.
    pub seconds: f64,
}

impl Measure {
    #[inline]
    pub(crate) fn then(self, next: Self, capacity: Energy) -> Self {
        let profile = self.profile.link(next.profile, capacity);
        Self {
            profile: profile.unwrap_or(Profile::IMPASSABLE),
            dip: (self.dip.max(next.dip)).max(self.profile.full + next.profile.need),
            metres: self.metres + next.metres,
            seconds: self.seconds + next.seconds,
        }
    }

    /// The lowest charge on the way, from a `charge` that suffices.
    pub fn lowest(self, charge: Energy, capacity: Energy) -> Energy {
        (charge - self.profile.need).min(capacity - self.dip)
    }
}

impl Packed<4> for Measure {
    fn pack(self) -> [u64; 4] {
        bytemuck::cast(self)
    }

    fn unpack(words: [u64; 4]) -> Self {
        bytemuck::cast(words)
    }
}

/// The length and the time of each segment and turn, as the input has them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sizes<'a> {
    /// A turn has no length, and so no entry.
    pub metres: &'a [f64],
    /// Empty if they are unknown, or left to the clock.
    pub seconds: &'a [f64],
    /// Tells the seconds that are not listed.
    pub clock: Option<&'a Clock>,
}

impl Sizes<'_> {
    /// The metres and the seconds.
    #[inline]
    pub(crate) fn of(&self, segment: usize) -> [f64; 2] {
        let metres = self.metres.get(segment).copied().unwrap_or(0.0);
        [metres, self.seconds_of(segment)]
    }

    #[inline]
    pub(crate) fn seconds_of(&self, segment: usize) -> f64 {
        let timed =
            || (self.clock).map_or(f64::NAN, |all| all.segment(segment) as f64 / MICROS_PER_S);
        self.seconds.get(segment).copied().unwrap_or_else(timed)
    }
}

/// Measures ways on one graph.
#[derive(Clone, Copy)]
pub(crate) struct Gauge<'a> {
    pub graph: &'a Graph,
    pub sizes: Sizes<'a>,
}

impl Gauge<'_> {
    pub fn path(&self, path: &Path) -> Measure {
        self.sum(path.steps(self.graph.roads()))
    }

    /// The way between a place and an anchor of the search in `direction` from there.
    pub fn anchor(&self, anchor: &Anchor, direction: Direction) -> Measure {
        let part = anchor.part(direction);
        part.map_or_else(Measure::default, |part| self.path(&part))
    }

    /// A shortcut of the index that `recipes` and `known` belong to.
    #[inline]
    pub fn part(&self, part: Part, recipes: &impl Cookbook, known: &PartSums<4>) -> Measure {
        let link = |first: Measure, second| first.then(second, self.graph.capacity());
        known.of(part, recipes, |arc| self.arc(arc), link)
    }

    /// A way that a search in `direction` has followed so far, and one `more` step of it.
    #[inline]
    pub fn onward(&self, so_far: Measure, more: Measure, direction: Direction) -> Measure {
        match direction {
            Direction::Forward => so_far.then(more, self.graph.capacity()),
            Direction::Backward => more.then(so_far, self.graph.capacity()),
        }
    }

    fn arc(&self, arc: ArcId) -> Measure {
        self.sum(self.graph.roads().segments(arc).map(|segment| Step {
            arc,
            segment,
            from: 0.0,
            to: 1.0,
        }))
    }

    fn sum(&self, steps: impl Iterator<Item = Step>) -> Measure {
        let capacity = self.graph.capacity();
        steps.fold(Measure::default(), |so_far, step| {
            let profile = Profile::segment(step.energy(self.graph), capacity);
            let share = step.to - step.from;
            let [metres, seconds] = self.sizes.of(step.segment).map(|whole| share * whole);
            let next = Measure {
                profile,
                dip: profile.need,
                metres,
                seconds,
            };
            so_far.then(next, capacity)
        })
    }
}
