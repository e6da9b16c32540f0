//! A set of profiles of which none dominates another.

use crate::{Energy, Envelope, Profile};

/// Non-dominated profiles, each with a `T` that says which path it belongs to.
#[derive(Clone, Debug)]
pub(crate) struct Front<T> {
    entries: Vec<(Profile, T)>,
    bound: Energy,
}

impl<T> Default for Front<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            bound: Energy::MAX,
        }
    }
}

impl<T> Front<T> {
    /// Every path with at least this `net` is dominated (the paper's f̄).
    #[inline]
    pub fn bound(&self) -> Energy {
        self.bound
    }

    #[inline]
    pub fn dominates(&self, profile: Profile) -> bool {
        self.entries.iter().any(|(own, _)| own.dominates(profile))
    }

    /// Adds the profile unless it is dominated, and drops those that it dominates. True if added.
    #[inline]
    pub fn insert(&mut self, profile: Profile, path: T) -> bool {
        if self.dominates(profile) {
            return false;
        }
        self.entries.retain(|(own, _)| !profile.dominates(*own));
        self.entries.push((profile, path));
        self.bound = self.bound.min(profile.worst());
        true
    }

    /// Drops the profiles that are best at no charge, if there are enough to make that worthwhile.
    /// On steep roads that is most: each is beaten by one rival here and by another there.
    #[inline]
    pub fn thin(&mut self, capacity: Energy) {
        if self.entries.len() > 3 {
            let best = Envelope::new(&self.profiles(), capacity).labels;
            self.entries.retain(|(profile, _)| best.contains(profile));
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.entries.clear();
        self.bound = Energy::MAX;
    }

    pub fn entries(&self) -> &[(Profile, T)] {
        &self.entries
    }

    /// What was stored with `profile`, which must be in the set.
    pub fn path_of(&self, profile: Profile) -> &T {
        let entry = self.entries.iter().find(|entry| entry.0 == profile);
        &entry.expect("the profile is in the set").1
    }

    pub fn profiles(&self) -> Vec<Profile> {
        self.entries.iter().map(|entry| entry.0).collect()
    }
}
