//! The profile algebra against a battery that is simulated segment by segment.

use eoprofile::{Energy, Envelope, MAX_CAPACITY, Profile};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CAPACITY: Energy = 12;

fn simulate(energies: &[i64], charge: Energy, capacity: Energy) -> Option<Energy> {
    let end = energies.iter().try_fold(i64::from(charge), |left, energy| {
        (left >= *energy).then(|| (left - energy).min(capacity.into()))
    });
    end.map(|left| left as Energy)
}

fn profile(energies: &[i64]) -> Profile {
    Profile::of_segments(energies.iter().copied(), CAPACITY)
}

fn arrivals(profile: Option<Profile>) -> Vec<Option<Energy>> {
    (0..=CAPACITY)
        .map(|charge| profile?.arrival(charge, CAPACITY))
        .collect()
}

fn simulated(energies: &[i64]) -> Vec<Option<Energy>> {
    (0..=CAPACITY)
        .map(|charge| simulate(energies, charge, CAPACITY))
        .collect()
}

fn path() -> impl Strategy<Value = Vec<i64>> {
    vec(prop_oneof![8 => -6..=6i64, 1 => -30..=14i64], 0..6)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn links_in_any_grouping_equal_the_simulation(a in path(), b in path(), c in path()) {
        let expected = simulated(&[&a[..], &b, &c].concat());
        let link = |a: Option<Profile>, b: Option<Profile>| a?.link(b?, CAPACITY);
        let [a, b, c] = [&a, &b, &c].map(|energies| Some(profile(energies)));
        prop_assert_eq!(&arrivals(link(link(a, b), c)), &expected);
        prop_assert_eq!(&arrivals(link(a, link(b, c))), &expected);
    }

    #[test]
    fn the_numbers_are_prefix_total_and_suffix_sums(energies in vec(-2..=2i64, 0..6)) {
        let cuts = || (0..=energies.len()).map(|cut| energies.split_at(cut));
        let sum = |part: &[i64]| part.iter().sum::<i64>() as Energy;
        let expected = Profile {
            need: cuts().map(|(prefix, _)| sum(prefix)).max().unwrap(),
            net: sum(&energies),
            full: cuts().map(|(_, suffix)| sum(suffix)).max().unwrap(),
        };
        prop_assert_eq!(profile(&energies), expected);
    }

    #[test]
    fn mirroring_reverses_the_path(mut energies in path()) {
        let mirrored = profile(&energies).mirrored();
        energies.reverse();
        prop_assert_eq!(arrivals(Some(mirrored)), simulated(&energies));
    }

    #[test]
    fn a_dominating_profile_stays_ahead(a in path(), b in path(), rest in path()) {
        if profile(&a).dominates(profile(&b)) {
            let [better, worse] = [a, b].map(|start| simulated(&[&start[..], &rest].concat()));
            prop_assert!(better.iter().zip(&worse).all(|(a, b)| a >= b));
        }
    }

    #[test]
    fn the_largest_battery_does_not_overflow(
        energies in vec(prop_oneof![
            -1_100_000_000..1_100_000_000i64,
            prop::sample::select(vec![-1 << 60, -1_000_000_000, 1_000_000_000, 1 << 60]),
        ], 0..8),
        cut in 0..8usize,
        charge in prop_oneof![Just(0), Just(MAX_CAPACITY), 0..MAX_CAPACITY],
    ) {
        let (a, b) = energies.split_at(cut.min(energies.len()));
        let [a, b] = [a, b].map(|part| Profile::of_segments(part.iter().copied(), MAX_CAPACITY));
        let arrival = a.link(b, MAX_CAPACITY).and_then(|whole| whole.arrival(charge, MAX_CAPACITY));
        prop_assert_eq!(arrival, simulate(&energies, charge, MAX_CAPACITY));
    }

    #[test]
    fn the_envelope_is_the_best_at_every_charge(paths in vec(path(), 0..7)) {
        let profiles = paths.iter().map(|energies| profile(energies));
        let mut profiles: Vec<_> = profiles.filter(|&one| one != Profile::IMPASSABLE).collect();
        let envelope = Envelope::new(&profiles, CAPACITY);
        for charge in 0..=CAPACITY {
            let best = paths.iter().filter_map(|path| simulate(path, charge, CAPACITY)).max();
            let label = envelope.best(charge).map(|label| envelope.labels[label]);
            prop_assert_eq!(label.map(|label| label.arrival(charge, CAPACITY)), best.map(Some));
        }
        prop_assert!(envelope.pieces.is_sorted_by(|a, b| a.from < b.from && a.label != b.label));
        profiles.reverse();
        prop_assert_eq!(Envelope::new(&profiles, CAPACITY), envelope);
    }
}
