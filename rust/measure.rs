//! What a table of trips keeps of a way: its energies, its length and its time.

use bytemuck::{Pod, Zeroable};

use crate::ids::Direction;
use crate::index::sums::{ShortcutSums, Words};
use crate::index::unpack::{PackedEdge, Unpacker};
use crate::trip::Anchor;
use crate::{ArcId, EdgeId, Energy, Graph, Path, Profile, Step};

/// A way, in driving order. Its length and time hold even if no battery can drive it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Measure {
    /// It may be [`Profile::IMPASSABLE`].
    pub profile: Profile,
    /// The largest sum of any run of its energies: how far a battery falls after it was full.
    dip: Energy,
    /// The most that it has gained since its start at any point, and the first arc where it has.
    pub(crate) most_gained: Energy,
    pub(crate) fullest_on: ArcId,
    /// NaN if the roads have no lengths.
    pub metres: f64,
    /// NaN if they have no times.
    pub seconds: f64,
}

impl Measure {
    pub(crate) const WORDS: usize = size_of::<Self>() / size_of::<u64>();

    #[inline]
    pub(crate) fn then(self, next: Self, capacity: Energy) -> Self {
        let profile = self.profile.link(next.profile, capacity);
        let gained_later = next.most_gained.saturating_sub(self.profile.net);
        let is_fuller = gained_later > self.most_gained;
        Self {
            profile: profile.unwrap_or(Profile::IMPASSABLE),
            dip: (self.dip.max(next.dip)).max(self.profile.full + next.profile.need),
            most_gained: self.most_gained.max(gained_later),
            fullest_on: if is_fuller {
                next.fullest_on
            } else {
                self.fullest_on
            },
            metres: self.metres + next.metres,
            seconds: self.seconds + next.seconds,
        }
    }

    /// The lowest charge on the way, from a `charge` that suffices.
    pub fn lowest(self, charge: Energy, capacity: Energy) -> Energy {
        (charge - self.profile.need).min(capacity - self.dip)
    }

    /// Whether a full battery loses energy on the way.
    pub fn overflows(self, charge: Energy, capacity: Energy) -> bool {
        self.most_gained > capacity - charge
    }
}

impl Words<{ Self::WORDS }> for Measure {
    fn to_words(self) -> [u64; Self::WORDS] {
        bytemuck::cast(self)
    }

    fn from_words(words: [u64; Self::WORDS]) -> Self {
        bytemuck::cast(words)
    }
}

/// The measures of one index's shortcuts.
pub(crate) type ShortcutMeasures = ShortcutSums<{ Measure::WORDS }>;

/// Measures ways on one graph.
#[derive(Clone, Copy)]
pub(crate) struct Gauge<'a> {
    pub graph: &'a Graph,
}

impl Gauge<'_> {
    pub fn path(&self, path: &Path) -> Measure {
        let (roads, capacity) = (self.graph.roads(), self.graph.capacity());
        let (first, whole, last) = path.parts(roads);
        let part = |step: Step| {
            let (share, energy) = (step.to - step.from, step.energy(self.graph));
            self.step(step, energy, share * step.seconds(roads))
        };
        let all = first
            .map(part)
            .chain(whole.iter().map(|&arc| self.arc(arc)));
        (all.chain(last.map(part))).fold(Measure::default(), |so_far, next| {
            so_far.then(next, capacity)
        })
    }

    /// The way between a place and an anchor of the search in `direction` from there.
    pub fn anchor(&self, anchor: &Anchor, direction: Direction) -> Measure {
        let part = anchor.part(direction);
        part.map_or_else(Measure::default, |part| self.path(&part))
    }

    /// An edge or a shortcut of the index that `unpacker` and `known` belong to.
    #[inline]
    pub fn packed(
        &self,
        packed: PackedEdge,
        unpacker: &Unpacker,
        known: &ShortcutMeasures,
    ) -> Measure {
        let link = |first: Measure, second| first.then(second, self.graph.capacity());
        known.of(packed, unpacker, |edge| self.edge(edge), link)
    }

    /// A way that a search in `direction` has followed so far, and one `more` step of it.
    #[inline]
    pub fn onward(&self, so_far: Measure, more: Measure, direction: Direction) -> Measure {
        match direction {
            Direction::Forward => so_far.then(more, self.graph.capacity()),
            Direction::Backward => more.then(so_far, self.graph.capacity()),
        }
    }

    fn edge(&self, edge: EdgeId) -> Measure {
        let (roads, capacity) = (self.graph.roads(), self.graph.capacity());
        let road = self.arc(roads.road(edge));
        (roads.turn(edge)).map_or(road, |turn| self.arc(turn).then(road, capacity))
    }

    fn arc(&self, arc: ArcId) -> Measure {
        let roads = self.graph.roads();
        let figures = self.graph.energies(arc).zip(roads.seconds(arc));
        (roads.segments(arc).zip(figures)).fold(
            Measure::default(),
            |so_far, (segment, (energy, seconds))| {
                let whole = Step {
                    arc,
                    segment,
                    from: 0.0,
                    to: 1.0,
                };
                so_far.then(self.step(whole, energy, seconds), self.graph.capacity())
            },
        )
    }

    #[inline]
    fn step(&self, step: Step, energy: i64, seconds: f64) -> Measure {
        let profile = Profile::segment(energy, self.graph.capacity());
        let lengths_m = &self.graph.roads().layout.length_m;
        Measure {
            profile,
            dip: profile.need,
            most_gained: (-profile.net).max(0),
            fullest_on: step.arc,
            metres: (step.to - step.from) * lengths_m.get(step.segment).copied().unwrap_or(0.0),
            seconds,
        }
    }
}
