//! What is known of a trip's convex hull of time and energy, whatever the battery.
//!
//! One plain search finds the least of time + slope × energy. That gives a route, and a line below
//! which there is no other. Few such lines rule out nearly all of the plane, and leave small
//! triangles to the search on two criteria (the "two-phase method").

use super::backward::BackwardSearch;
use super::bicriteria::Search;
use super::corner::{Corner, LegBound, SlopeBound, with_margin};
use crate::Tour;
use crate::clock::Micros;
use crate::guide::Blend;

/// A slope at which a milliwatt-hour outweighs hours.
const ENERGY_FIRST: f64 = 1e10;

/// The least time + `slope` × `net` of all routes, in microseconds.
#[derive(Clone, Copy, Debug)]
struct Line {
    slope: f64,
    least: f64,
}

/// A route's time, and the sum of its energies.
#[derive(Clone, Copy, Debug)]
struct Point {
    time: Micros,
    net: i64,
}

/// What a look at a corner brought.
pub(super) enum Progress<'a> {
    /// A new line, and perhaps a new route, which the battery may not allow.
    Line(Option<Tour>, Box<SlopeBound<'a>>),
    /// No line can rule it out. The blend that comes closest, if any, helps to search it.
    Stuck(Option<Box<SlopeBound<'a>>>),
}

#[derive(Debug, Default)]
pub(super) struct Hull {
    /// Some routes, by rising time and falling energy.
    points: Vec<Point>,
    lines: Vec<Line>,
    /// Corners that have been searched.
    cleared: Vec<Corner>,
    pub expansions: u64,
}

impl Hull {
    /// Adds a route; false if another is at least as good.
    pub fn add(&mut self, search: &Search, tour: &Tour) -> bool {
        let (time, net) = (
            search.router.graph().roads().tour_time(tour),
            tour.energies(search.router.graph()).sum(),
        );
        if self
            .points
            .iter()
            .any(|own| own.time <= time && own.net <= net)
        {
            return false;
        }
        self.points.retain(|own| own.time < time || own.net < net);
        let at = self.points.partition_point(|own| own.time < time);
        self.points.insert(at, Point { time, net });
        true
    }

    /// Forgets the lines, which hold only within the corridors in which they were found.
    pub fn forget_lines(&mut self) {
        self.lines.clear();
    }

    /// Notes that the corner holds nothing more of interest.
    pub fn clear(&mut self, corner: Corner) {
        self.cleared.push(corner);
    }

    pub fn rules_out(&self, search: &Search, corner: Corner) -> bool {
        let within = |own: &Corner| corner.before <= own.before && corner.least >= own.least;
        let below = |line: &Line| corner.budget(line.slope, 0, search.charge) < line.least;
        self.cleared.iter().any(within) || self.lines.iter().any(below)
    }

    /// Searches along the hull's edge that passes the corner's energy.
    pub fn refine<'a>(&mut self, search: &Search<'a>, corner: Corner) -> Progress<'a> {
        let net = i64::from(search.charge - corner.least);
        let edge = (self.points.windows(2)).find(|ends| ends[0].net > net && net >= ends[1].net);
        let Some(&[quick, thrifty]) = edge else {
            return Progress::Stuck(None);
        };
        let slope = (thrifty.time - quick.time) as f64 / (quick.net - thrifty.net) as f64;
        let on_edge = quick.time as f64 + slope * quick.net as f64;
        let (tour, blend) = self.search_along(search, slope, on_edge);
        match tour.is_some() || self.rules_out(search, corner) {
            true => Progress::Line(tour, Box::new(blend)),
            false => Progress::Stuck(Some(Box::new(blend))),
        }
    }

    /// Forgets the routes that take `before` or longer, and finds the least energy again.
    pub fn cut_off(&mut self, search: &Search, before: Micros) -> Option<Tour> {
        self.points.retain(|point| point.time < before);
        let &Point { time, net } = self.points.last()?;
        let known = time as f64 + ENERGY_FIRST * net as f64;
        self.search_along(search, ENERGY_FIRST, known).0
    }

    /// Adds the line of a slope, for which some route has the sum `on_edge`, and any new route.
    fn search_along<'a>(
        &mut self,
        search: &Search<'a>,
        slope: f64,
        on_edge: f64,
    ) -> (Option<Tour>, SlopeBound<'a>) {
        // One leg of several may cost more than the whole, as another may gain.
        let limit = match search.legs.len() {
            1 => with_margin(on_edge, slope),
            _ => f64::MAX,
        };
        let (mut legs, mut paths, mut least) = (Vec::new(), Vec::new(), 0.0);
        let weights = Blend {
            per_micro: 1.0,
            per_mwh: slope,
        };
        for leg in search.legs.iter().rev() {
            let mut blend =
                BackwardSearch::new(search.router, leg.trip, weights, leg.corridor.clone());
            // Ways that pass no node escape the search.
            let direct = leg.trip.direct.iter().map(|(way, path)| {
                (
                    search.router.graph().roads().path_time(path) as f64
                        + slope * f64::from(way.net),
                    path.clone(),
                )
            });
            let direct = direct.min_by(|a, b| a.0.total_cmp(&b.0));
            let found = blend.best(direct.as_ref().map_or(limit, |way| way.0.min(limit)));
            let best = found.or(direct);
            self.expansions += blend.expansions();
            let own = best.as_ref().map_or(on_edge, |&(sum, _)| sum);
            legs.push(LegBound {
                search: blend,
                least: own,
                later: least,
            });
            least += own;
            paths.push(best.map(|(_, path)| path));
        }
        legs.reverse();
        self.lines.push(Line { slope, least });
        let tour = paths.into_iter().rev().collect::<Option<_>>();
        let tour = tour
            .map(|legs| Tour { legs })
            .filter(|tour| self.add(search, tour));
        (tour, SlopeBound { slope, legs, least })
    }
}
