//! Runs queries on a graph, from any number of threads at once.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::guide::{Blend, Guide};
use crate::heuristic::{Estimate, LowerBound};
use crate::ids::Direction::{self, Backward, Forward};
use crate::index::profile_index::ProfileIndex;
use crate::index::query::{Found, QueryWorkspace};
use crate::index::scalar::ScalarIndex;
use crate::pool::Pool;
use crate::search::known_charge::ChargeSearch;
use crate::search::labels::Labels;
use crate::search::parallel::{self, Board};
use crate::search::profile::ProfileSearch;
use crate::search::{
    bidirectional,
    solutions::{Solution, Solutions},
};
use crate::trip::{Anchor, Trip};
use crate::{Energy, Envelope, Graph, Monitor, Network, Path, Place, Profile, Result, Tour};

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
    /// The index; without one, Pr-A* from the origin under the best bounds at hand.
    Auto,
}

/// A search for one starting charge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChargeAlgorithm {
    /// Dijkstra's algorithm with potentials.
    Dijkstra,
    /// A*.
    AStar,
    /// The index; without one, A* under the best bounds at hand.
    Auto,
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

/// A graph with its indexes, and the workspaces of the searches that are worth keeping.
#[derive(Debug)]
pub struct Router {
    network: Arc<Network>,
    graph: Graph,
    index: OnceLock<ProfileIndex>,
    /// Of its own times, for tables of fastest routes.
    pub(crate) fastest_index: OnceLock<ScalarIndex>,
    index_queries: Pool<QueryWorkspace>,
    charge_searches: Pool<ChargeSearch>,
    labels: Pool<Labels>,
    boards: Pool<Board>,
}

impl Router {
    /// A router for a graph on the network's roads.
    pub fn new(network: Arc<Network>, graph: Graph) -> Self {
        let node_count = graph.roads().node_count();
        Self {
            network,
            graph,
            index: OnceLock::new(),
            fastest_index: OnceLock::new(),
            index_queries: Pool::new(node_count),
            charge_searches: Pool::new(node_count),
            labels: Pool::new(node_count),
            boards: Pool::new(node_count),
        }
    }

    /// What it shares with the other routers on its roads.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The graph that it searches.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Customizes the contracted network, on the current rayon pool.
    pub fn build_index(&self, monitor: &Monitor) -> Result<()> {
        if self.index.get().is_none() {
            let hierarchy = self.network.hierarchy()?.clone();
            // Another thread may have built an equal one in the meantime.
            let _ = (self.index).set(ProfileIndex::new(&self.graph, hierarchy, monitor)?);
        }
        Ok(())
    }

    /// Whether [`Self::build_index`] has run.
    pub fn has_index(&self) -> bool {
        self.index.get().is_some()
    }

    /// The memory that the index holds, if there is one.
    pub fn index_bytes(&self) -> Option<usize> {
        self.index.get().map(ProfileIndex::bytes)
    }

    /// Roughly all the memory that it holds of its own: what it has priced, its indexes and its
    /// idle workspaces.
    pub fn bytes(&self) -> usize {
        let indexes = self.index_bytes().unwrap_or(0)
            + self.fastest_index.get().map_or(0, ScalarIndex::bytes);
        let workspaces = self.charge_searches.bytes() + self.labels.bytes() + self.boards.bytes();
        self.graph.priced_bytes() + indexes + workspaces
    }

    pub(crate) fn index(&self) -> Option<&ProfileIndex> {
        self.index.get()
    }

    /// Answers a trip from the index, and lends the answer to `read`.
    pub(crate) fn query<T>(
        &self,
        index: &ProfileIndex,
        trip: &Trip,
        read: impl FnOnce(Found) -> T,
    ) -> T {
        (self.index_queries).lend(|workspace| read(workspace.query(index, &self.graph, trip)))
    }

    /// A lower bound on `blend`, for a search in `direction` that ends at `goals`.
    pub(crate) fn guide(&self, blend: Blend, direction: Direction, goals: &[Anchor]) -> Guide<'_> {
        Guide::new(Some(&self.network), &self.graph, blend, direction, goals)
    }

    /// That on a trip's energy, if the network's saved bounds hold for this vehicle.
    fn saved_guide(&self, trip: &Trip) -> Option<Guide<'_>> {
        let holds = self.network.is_prepared() && self.graph.energy_bound().is_some();
        holds.then(|| self.guide(Blend::ENERGY, Forward, trip.goals(Forward)))
    }

    /// The paper's heuristic for a trip. It prices all edges first.
    fn estimate(&self, trip: &Trip, direction: Direction) -> Estimate<'_> {
        self.graph.price_all(direction);
        (self.graph.heuristic()).towards(&Anchor::as_goals(trip.goals(direction)), direction)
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
        let search = |estimate| self.search_from(charge, &trip, estimate);
        let (best, expansions) = match (algorithm, self.index.get()) {
            (ChargeAlgorithm::Auto, Some(index)) => self.query(index, &trip, |mut found| {
                (found.best_from(charge), found.expansions)
            }),
            _ if !origin.leads_to(destination, self.graph.roads()) => (None, 0),
            (ChargeAlgorithm::Dijkstra, _) => {
                self.graph.price_all(Forward);
                let goals = Anchor::as_goals(trip.goals(Forward));
                search(self.graph.heuristic().potential_only(&goals, Forward))
            }
            (ChargeAlgorithm::AStar, _) => search(self.estimate(&trip, Forward)),
            (ChargeAlgorithm::Auto, None) => match self.saved_guide(&trip) {
                Some(guide) => self.search_from(charge, &trip, guide),
                None => search(self.estimate(&trip, Forward)),
            },
        };
        let seconds = begin.elapsed().as_secs_f64();
        let stats = Stats {
            expansions,
            seconds,
        };
        RouteAnswer { best, stats }
    }

    fn search_from(
        &self,
        charge: Energy,
        trip: &Trip,
        estimate: impl LowerBound,
    ) -> (Option<(Energy, Path)>, u64) {
        (self.charge_searches).lend(|search| search.run(&self.graph, trip, charge, estimate))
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
            .filter(|_| algorithm == ProfileAlgorithm::Auto);
        let mut answer = match (index, algorithm) {
            (Some(index), _) => query.indexed(index),
            _ if !origin.leads_to(destination, self.graph.roads()) => ProfileAnswer::default(),
            (None, ProfileAlgorithm::Auto) => match self.saved_guide(&query.trip) {
                Some(guide) => query.one_way(Forward, guide),
                None => query.one_way(Forward, self.estimate(&query.trip, Forward)),
            },
            (None, ProfileAlgorithm::Forward) => {
                query.one_way(Forward, self.estimate(&query.trip, Forward))
            }
            (None, ProfileAlgorithm::Backward) => {
                query.one_way(Backward, self.estimate(&query.trip, Backward))
            }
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
    fn indexed(&self, index: &ProfileIndex) -> ProfileAnswer {
        self.router.query(index, &self.trip, |mut found| {
            self.assemble(&found.profiles(), found.expansions, |label| {
                found.path(label)
            })
        })
    }

    fn one_way(&self, direction: Direction, estimate: impl LowerBound) -> ProfileAnswer {
        self.router.labels.lend(|labels| {
            let mut solutions = Solution::direct(&self.trip);
            let mut search =
                ProfileSearch::new(&self.router.graph, &self.trip, direction, estimate, labels);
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
            let [mut forward, mut backward] =
                [(Forward, first), (Backward, second)].map(|(direction, labels)| {
                    let estimate = self.router.estimate(&self.trip, direction);
                    ProfileSearch::new(&self.router.graph, &self.trip, direction, estimate, labels)
                });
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
