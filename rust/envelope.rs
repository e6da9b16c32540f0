//! The lower envelope of some profiles: which of them is best at each starting charge.

use std::cmp::Reverse;

use crate::{Energy, Profile};

/// A range of starting charges with one best route. It ends where the next piece starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The least charge in the range.
    pub from: Energy,
    /// The best route's position in [`Envelope::labels`].
    pub label: usize,
}

/// The best arrival for every starting charge. It is empty if the trip is impossible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Envelope {
    /// The profiles that are best somewhere, in the order of their first pieces.
    pub labels: Vec<Profile>,
    /// The fewest pieces that cover all charges from the least feasible one to a full battery.
    pub pieces: Vec<Piece>,
}

impl Envelope {
    /// The envelope of `candidates`. It does not depend on their order.
    pub fn new(candidates: &[Profile], capacity: Energy) -> Self {
        let mut envelope = Self::default();
        let mut next = candidates.iter().map(|profile| profile.need).min();
        while let Some(charge) = next {
            let beaten_at = |profile| {
                let rivals = candidates.iter();
                rivals
                    .filter_map(|&rival| overtakes(rival, profile, charge, capacity))
                    .min()
            };
            // Of the routes that are best here, take the one that stays best the longest.
            let most = best_arrival(candidates, charge, capacity);
            let tied = (candidates.iter().copied())
                .filter(|profile| profile.arrival(charge, capacity) == most);
            let best = tied.max_by_key(|&profile| {
                let lasts = beaten_at(profile).unwrap_or(Energy::MAX);
                (lasts, Reverse((profile.net, profile.need, profile.full)))
            });
            let best = best.expect("a charge comes from a candidate");
            envelope.push(charge, best, capacity);
            next = beaten_at(best);
        }
        envelope
    }

    /// The position in `labels` of the best route for `charge`.
    pub fn best(&self, charge: Energy) -> Option<usize> {
        let piece = self.pieces.iter().rfind(|piece| piece.from <= charge);
        piece.map(|piece| piece.label)
    }

    fn push(&mut self, mut from: Energy, profile: Profile, capacity: Energy) {
        // Where two routes cross, the piece starts at the tie rather than 1 mWh after it.
        if let Some(last) = self.pieces.last()
            && last.from < from - 1
            && profile.arrival(from - 1, capacity)
                == self.labels[last.label].arrival(from - 1, capacity)
        {
            from -= 1;
        }
        let known = self.labels.iter().position(|&label| label == profile);
        let label = known.unwrap_or_else(|| {
            self.labels.push(profile);
            self.labels.len() - 1
        });
        self.pieces.push(Piece { from, label });
    }
}

/// The best arrival of any of `profiles`.
pub fn best_arrival(profiles: &[Profile], charge: Energy, capacity: Energy) -> Option<Energy> {
    let arrivals = profiles.iter().map(|label| label.arrival(charge, capacity));
    arrivals.max().flatten()
}

/// The least charge above `after` at which `rival` arrives with more than `leader`.
fn overtakes(rival: Profile, leader: Profile, after: Energy, capacity: Energy) -> Option<Energy> {
    // Arrivals rise with slope 1 and then level off. So a rival is ahead either as soon as it
    // can start, or once it has risen past the leader's level.
    let at_once = rival.need.max(after + 1);
    let past_level = at_once.max(capacity - leader.full + rival.net + 1);
    [at_once, past_level].into_iter().find(|&charge| {
        charge <= capacity && rival.arrival(charge, capacity) > leader.arrival(charge, capacity)
    })
}
