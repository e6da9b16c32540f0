//! Runs queries on a graph, from any number of threads at once.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::ids::Direction::{self, Backward, Forward};
use crate::index::Index;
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
use crate::trips::{bounds::Memo, leg::Sites, range::Flood, resumable::Sums};
use crate::{
    Energy, Envelope, Error, Graph, Hierarchy, Monitor, Path, Place, Profile, Result, Tour,
};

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
    /// The index, or [`Self::Forward`] while the router has none.
    Index,
}

/// A search for one starting charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChargeAlgorithm {
    /// Dijkstra's algorithm with potentials.
    Dijkstra,
    /// A*.
    AStar,
    /// The index, or [`Self::AStar`] while the router has none.
    Index,
}

/// What a query cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// The number of labels whose arcs were followed.
    pub expansions: u64,
    /// Wall-clock time, with the paths and the cleaning of the workspace.
    pub seconds: f64,
}

impl From<(u64, f64)> for Stats {
    fn from((expansions, seconds): (u64, f64)) -> Self {
        Self {
            expansions,
            seconds,
        }
    }
}

impl std::ops::AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.expansions += other.expansions;
        self.seconds += other.seconds;
    }
}

/// The answer for every starting charge.
#[derive(Clone, Debug, Default)]
pub struct ProfileAnswer {
    /// The best arrival for each charge.
    pub envelope: Envelope,
    /// The path of each of the envelope's labels; empty if they were not asked for.
    pub paths: Vec<Tour>,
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
    index: OnceLock<Index>,
    charge_searches: Pool<ChargeSearch>,
    labels: Pool<Labels>,
    boards: Pool<Board>,
    pub(crate) floods: Pool<Flood>,
    pub(crate) memos: Pool<Memo>,
    pub(crate) sites: Pool<Sites>,
    pub(crate) sums: Pool<Sums>,
}

impl Router {
    /// A router for `graph`.
    pub fn new(graph: Graph) -> Self {
        let node_count = graph.roads().node_count();
        Self {
            graph,
            index: OnceLock::new(),
            charge_searches: Pool::new(node_count),
            labels: Pool::new(node_count),
            boards: Pool::new(node_count),
            floods: Pool::new(node_count),
            memos: Pool::new(node_count),
            sites: Pool::new(node_count),
            sums: Pool::new(node_count),
        }
    }

    /// The graph that it searches.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Customizes a hierarchy of this router's roads, on the current rayon pool.
    pub fn build_index(&self, hierarchy: Arc<Hierarchy>, monitor: &Monitor) -> Result<()> {
        if self.index.get().is_none() {
            // Another thread may have built an equal one in the meantime.
            let _ = self.index.set(Index::new(&self.graph, hierarchy, monitor)?);
        }
        Ok(())
    }

    /// Whether [`Self::build_index`] has run.
    pub fn has_index(&self) -> bool {
        self.index.get().is_some()
    }

    /// The memory that the index holds, if there is one.
    pub fn index_bytes(&self) -> Option<usize> {
        self.index.get().map(Index::bytes)
    }

    pub(crate) fn index(&self) -> Option<&Index> {
        self.index.get()
    }

    pub(crate) fn required_index(&self) -> Result<&Index> {
        (self.index.get()).ok_or_else(|| Error::Input("this query needs the index".into()))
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
        let search = |estimate| {
            (self.charge_searches).lend(|search| search.run(&self.graph, &trip, charge, estimate))
        };
        let (best, expansions) = match (algorithm, self.index.get()) {
            (ChargeAlgorithm::Index, Some(index)) => {
                index.query(&self.graph, &trip, |mut found| {
                    (found.best_from(charge), found.expansions)
                })
            }
            _ if !origin.leads_to(destination, self.graph.roads()) => (None, 0),
            (ChargeAlgorithm::Dijkstra, _) => search(heuristic.potential_only(goals, Forward)),
            _ => search(heuristic.towards(goals, Forward)),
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
        let index = self
            .index
            .get()
            .filter(|_| algorithm == ProfileAlgorithm::Index);
        let mut answer = match (index, algorithm) {
            (Some(index), _) => query.indexed(index),
            _ if !origin.leads_to(destination, self.graph.roads()) => ProfileAnswer::default(),
            (None, ProfileAlgorithm::Forward | ProfileAlgorithm::Index) => query.one_way(Forward),
            (None, ProfileAlgorithm::Backward) => query.one_way(Backward),
            (None, ProfileAlgorithm::Bidirectional) => query.both_ways(bidirectional::run),
            (None, ProfileAlgorithm::Parallel) => {
                query.both_ways(|forward, backward, solutions| {
                    (self.boards)
                        .lend_two(|boards| parallel::run(forward, backward, boards, solutions));
                })
            }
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
    fn indexed(&self, index: &Index) -> ProfileAnswer {
        index.query(&self.router.graph, &self.trip, |mut found| {
            self.assemble(&found.profiles(), found.expansions, |label| {
                found.path(label)
            })
        })
    }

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
        self.assemble(&solutions.profiles(), expansions, |label| {
            (solutions.path_of(label)).path(&self.router.graph, &self.trip, labels)
        })
    }

    fn assemble(
        &self,
        profiles: &[Profile],
        expansions: u64,
        path: impl FnMut(Profile) -> Path,
    ) -> ProfileAnswer {
        let envelope = Envelope::new(profiles, self.router.graph.capacity());
        let wanted = envelope.labels.iter().filter(|_| self.with_paths);
        ProfileAnswer {
            paths: wanted.copied().map(path).map(Tour::from).collect(),
            envelope,
            stats: Stats {
                expansions,
                seconds: 0.0,
            },
        }
    }
}
