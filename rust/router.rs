//! Runs queries on a graph, from any number of threads at once.

use std::time::Instant;

use crate::ids::Direction::{self, Backward, Forward};
use crate::pool::Pool;
use crate::search::known_charge::ChargeSearch;
use crate::search::labels::Labels;
use crate::search::parallel::{self, Board};
use crate::search::profile::ProfileSearch;
use crate::search::{
    bidirectional,
    solutions::{Solution, Solutions},
};
use crate::trip::Trip;
use crate::{Energy, Envelope, Graph, Path, Place};

/// A search for every starting charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProfileAlgorithm {
    /// Pr-A* from the origin.
    Forward,
    /// Pr-A* from the destination.
    Backward,
    /// Pr-BA*.
    Bidirectional,
    /// Pr-BA* on two threads.
    Parallel,
}

/// A search for one starting charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChargeAlgorithm {
    /// Dijkstra's algorithm with potentials.
    Dijkstra,
    /// A*.
    AStar,
}

/// What a query cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// The number of labels whose arcs were followed.
    pub expansions: u64,
    /// Wall-clock time, with the paths and the cleaning of the workspace.
    pub seconds: f64,
}

/// The answer for every starting charge.
#[derive(Clone, Debug, Default)]
pub struct ProfileAnswer {
    /// The best arrival for each charge.
    pub envelope: Envelope,
    /// The path of each of the envelope's labels; empty if they were not asked for.
    pub paths: Vec<Path>,
    /// What the query cost.
    pub stats: Stats,
}

/// The answer for one starting charge.
#[derive(Clone, Debug)]
pub struct RouteAnswer {
    /// The best arrival charge and its path; `None` if the trip is impossible.
    pub best: Option<(Energy, Path)>,
    /// What the query cost.
    pub stats: Stats,
}

/// A graph with the workspaces for its queries.
#[derive(Debug)]
pub struct Router {
    graph: Graph,
    charge_searches: Pool<ChargeSearch>,
    labels: Pool<Labels>,
    boards: Pool<Board>,
}

impl Router {
    /// A router for `graph`.
    pub fn new(graph: Graph) -> Self {
        let node_count = graph.roads().node_count();
        Self {
            graph,
            charge_searches: Pool::new(node_count),
            labels: Pool::new(node_count),
            boards: Pool::new(node_count),
        }
    }

    /// The graph that it searches.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The route that arrives with the most, from a charge that [`crate::Battery::charge`] gave.
    pub fn route(
        &self,
        origin: &Place,
        destination: &Place,
        charge: Energy,
        algorithm: ChargeAlgorithm,
    ) -> RouteAnswer {
        let begin = Instant::now();
        let trip = Trip::new(&self.graph, origin, destination);
        let (heuristic, goals) = (&self.graph.heuristic, trip.goals(Forward));
        let estimate = match algorithm {
            ChargeAlgorithm::Dijkstra => heuristic.potential_only(goals, Forward),
            ChargeAlgorithm::AStar => heuristic.towards(goals, Forward),
        };
        let (best, expansions) = if origin.leads_to(destination, self.graph.roads()) {
            (self.charge_searches).lend(|search| search.run(&self.graph, &trip, charge, estimate))
        } else {
            (None, 0)
        };
        let seconds = begin.elapsed().as_secs_f64();
        let stats = Stats {
            expansions,
            seconds,
        };
        RouteAnswer { best, stats }
    }

    /// The best route for every starting charge.
    pub fn profile(
        &self,
        origin: &Place,
        destination: &Place,
        algorithm: ProfileAlgorithm,
        with_paths: bool,
    ) -> ProfileAnswer {
        let begin = Instant::now();
        let query = ProfileQuery {
            router: self,
            trip: Trip::new(&self.graph, origin, destination),
            with_paths,
        };
        let mut answer = match algorithm {
            _ if !origin.leads_to(destination, self.graph.roads()) => ProfileAnswer::default(),
            ProfileAlgorithm::Forward => query.one_way(Forward),
            ProfileAlgorithm::Backward => query.one_way(Backward),
            ProfileAlgorithm::Bidirectional => query.both_ways(bidirectional::run),
            ProfileAlgorithm::Parallel => query.both_ways(|forward, backward, solutions| {
                (self.boards)
                    .lend_two(|boards| parallel::run(forward, backward, boards, solutions));
            }),
        };
        answer.stats.seconds = begin.elapsed().as_secs_f64();
        answer
    }
}

struct ProfileQuery<'a> {
    router: &'a Router,
    trip: Trip,
    with_paths: bool,
}

impl ProfileQuery<'_> {
    fn one_way(&self, direction: Direction) -> ProfileAnswer {
        self.router.labels.lend(|labels| {
            let mut solutions = Solution::direct(&self.trip);
            let mut search = ProfileSearch::new(&self.router.graph, &self.trip, direction, labels);
            search.run(&mut solutions);
            let labels = Direction::BOTH.map(|side| (side == direction).then_some(&*search.labels));
            self.answer(&solutions, labels, search.expansions)
        })
    }

    fn both_ways(
        &self,
        run: impl FnOnce(&mut ProfileSearch, &mut ProfileSearch, &mut Solutions),
    ) -> ProfileAnswer {
        self.router.labels.lend_two(|[first, second]| {
            let mut solutions = Solution::direct(&self.trip);
            let mut forward = ProfileSearch::new(&self.router.graph, &self.trip, Forward, first);
            let mut backward = ProfileSearch::new(&self.router.graph, &self.trip, Backward, second);
            run(&mut forward, &mut backward, &mut solutions);
            let labels = [Some(&*forward.labels), Some(&*backward.labels)];
            self.answer(&solutions, labels, forward.expansions + backward.expansions)
        })
    }

    fn answer(
        &self,
        solutions: &Solutions,
        labels: [Option<&Labels>; 2],
        expansions: u64,
    ) -> ProfileAnswer {
        let graph = &self.router.graph;
        let envelope = Envelope::new(&solutions.profiles(), graph.capacity());
        let wanted = envelope.labels.iter().filter(|_| self.with_paths);
        let paths = wanted.map(|&label| solutions.path_of(label).path(graph, &self.trip, labels));
        ProfileAnswer {
            paths: paths.collect(),
            envelope,
            stats: Stats {
                expansions,
                seconds: 0.0,
            },
        }
    }
}
