//! Times the six searches and the index on a generated grid: `cargo bench`.

mod hills;

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use eoprofile::ChargeAlgorithm::{AStar, Dijkstra};
use eoprofile::ProfileAlgorithm::{Backward, Bidirectional, Forward, Parallel};
use eoprofile::{Monitor, Place, ProfileAlgorithm, dissection_order};

const SIDE: usize = 400;

fn main() {
    let router = hills::router(SIDE, 85.0);
    let trips = hills::trips(&router, 20);
    let (monitor, (layout, _)) = (&Monitor::default(), hills::streets(SIDE));
    let order = dissection_order(&layout, monitor).unwrap();
    router.network().contract(&order, monitor).unwrap();
    router.build_index(monitor).unwrap();
    let full = router.graph().battery().usable();

    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let mut group = criterion.benchmark_group("20 trips on 160,000 nodes");
    group.throughput(Throughput::Elements(trips.len() as u64));
    let mut time = |name: String, query: &dyn Fn(&Place, &Place)| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| trips.iter().for_each(|(from, to)| query(from, to)));
        });
    };
    for algorithm in [Dijkstra, AStar] {
        time(format!("{algorithm:?}"), &|from, to| {
            black_box(router.route(from, to, full, algorithm));
        });
    }
    for algorithm in [
        Forward,
        Backward,
        Bidirectional,
        Parallel,
        ProfileAlgorithm::Auto,
    ] {
        time(format!("{algorithm:?}"), &|from, to| {
            black_box(router.profile(from, to, algorithm, true));
        });
    }
    group.finish();
    criterion.final_summary();
}
