//! Finds the nearest point on a road.

use std::cell::Cell;

use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{NeighborsOptions, RTree, RTreeBuilder, RTreeIndex};

use crate::error::require;
use crate::roads::EARTH_RADIUS_M;
use crate::shapes::{LonLat, distance_m, wrapped};
use crate::{ArcId, Location, Place, Result, RoadPoint, Shapes, Spot};

const METRES_PER_DEGREE: f64 = EARTH_RADIUS_M * std::f64::consts::PI / 180.0;

/// A point this close to the end of its arc is at the junction.
const AT_JUNCTION_M: f64 = 0.02;

/// Roads that all reach each other count as main roads if their arcs are this long together, or
/// if no other such group is longer. The rest are car parks, gated streets and cut-off stubs.
const MAIN_LENGTH_M: f64 = 40_000.0;

/// How much farther than the nearest road a fallback may lie. In a tiny network it is less, a
/// tenth of the main roads' length, so that its few islands stay islands.
const FALLBACK_REACH_M: f64 = 500.0;

/// How much farther than a tunnel a trip's end may move to a road in the open, and how much farther
/// a charger may move to a road on which a car can pull over.
const OUT_OF_TUNNEL_M: f64 = 100.0;
const TO_KERB_M: f64 = 500.0;

/// What a road offers a car that wants to stop, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Verge {
    /// An ordinary road.
    Kerb,
    /// A motorway or a bridge.
    Closed,
    /// A tunnel.
    Underground,
}

/// One arc that stands for all on its road.
#[derive(Clone, Copy, Debug)]
struct Road {
    arc: ArcId,
    main: bool,
    /// Nobody gets on or off in mid-water, so only its ends count.
    ferry: bool,
    verge: Verge,
}

/// A spatial index of the roads.
#[derive(Debug)]
pub struct Snapper {
    shapes: Shapes,
    roads: Vec<Road>,
    tree: RTree<f64>,
    fallback_reach_m: f64,
}

impl Snapper {
    /// Indexes the open roads.
    pub fn new(shapes: Shapes, verge: impl Fn(ArcId) -> Verge) -> Result<Self> {
        let graph = &*shapes.roads;
        let open = || (graph.arcs().take(graph.road_count())).filter(|&arc| !graph.is_closed(arc));
        require!(
            open().next().is_some(),
            "the network has no road to snap a position to, or none that is open"
        );
        let inner_component = |arc| {
            let component = graph.component(graph.tail(arc));
            (component == graph.component(graph.head(arc))).then_some(component as usize)
        };
        let mut lengths = vec![0.0; graph.node_count()];
        for arc in open() {
            if let Some(component) = inner_component(arc) {
                lengths[component] += shapes
                    .segments(arc)
                    .map(|(a, b)| distance_m(a, b))
                    .sum::<f64>();
            }
        }
        let longest = lengths.iter().copied().fold(0.0, f64::max);
        let is_main =
            |arc| inner_component(arc).is_some_and(|at| lengths[at] >= longest.min(MAIN_LENGTH_M));

        let roads: Vec<Road> = open()
            .filter(|&arc| shapes.twins(arc).all(|(twin, _)| twin >= arc))
            .map(|arc| Road {
                arc,
                main: is_main(arc) || shapes.twins(arc).any(|(twin, _)| is_main(twin)),
                ferry: graph.is_ferry(arc),
                verge: verge(arc),
            })
            .collect();
        let mut tree = RTreeBuilder::new_with_node_size(roads.len() as u32, 8);
        for road in &roads {
            let [west, south, east, north] = bounds(shapes.points(road.arc));
            tree.add(west, south, east, north);
        }
        Ok(Self {
            tree: tree.finish::<HilbertSort>(),
            fallback_reach_m: FALLBACK_REACH_M.min(longest / 10.0),
            shapes,
            roads,
        })
    }

    /// The nearest point on a road, however far, and a fallback no farther than `limit_m`.
    ///
    /// A tunnel gives way to a street above it. For a `charger`, so do motorways and bridges, and
    /// a tunnel counts only if there is no other road at all.
    pub fn locate(&self, lon: f64, lat: f64, limit_m: f64, charger: bool) -> Result<Location> {
        require!(
            lon.abs() <= 180.0 && lat.abs() <= 90.0,
            "latitude {lat} and longitude {lon} are not on Earth"
        );
        let plane = Plane::around([lon, lat]);
        let best = |within_m: f64, main_only: bool| {
            let at_most = |verge, within_m| {
                self.nearest(plane, within_m, |road| {
                    road.verge <= verge && (road.main || !main_only)
                })
            };
            let found = at_most(Verge::Underground, within_m)?;
            let near = |more_m: f64| limit_m.min(within_m).min(found.1.distance_m + more_m);
            let better = match found.0.verge {
                Verge::Closed if charger => at_most(Verge::Kerb, near(TO_KERB_M)),
                Verge::Underground if charger => at_most(Verge::Kerb, near(TO_KERB_M))
                    .or_else(|| at_most(Verge::Closed, f64::MAX)),
                Verge::Underground => at_most(Verge::Closed, near(OUT_OF_TUNNEL_M)),
                _ => None,
            };
            better
                .or(Some(found))
                .filter(|(_, spot)| !main_only || spot.distance_m <= limit_m)
        };
        let (road, nearest) = best(f64::MAX, false).expect("there is a road");
        let reach_m = limit_m.min(nearest.distance_m + self.fallback_reach_m);
        let fallback = (!road.main).then(|| best(reach_m, true));
        // A road that is open to residents only is no main road, and yet not cut off.
        let leads = |from: &Spot, to: &Spot| from.place.leads_to(&to.place, &self.shapes.roads);
        let fallback = (fallback.flatten().map(|(_, spot)| Box::new(spot)))
            .filter(|main| !(leads(&nearest, main) && leads(main, &nearest)));
        Ok(Location {
            given: Some([lon, lat]),
            nearest,
            fallback,
        })
    }

    /// The nearest point on each of the `count` nearest roads, with one of the road's arcs.
    pub fn nearby(&self, lon_lat: LonLat, count: usize) -> Vec<(ArcId, Spot)> {
        let mut found: Vec<(ArcId, Spot)> = Vec::new();
        while found.len() < count {
            let is_new = |road: Road| found.iter().all(|known| known.0 != road.arc);
            let Some((road, spot)) = self.nearest(Plane::around(lon_lat), f64::MAX, is_new) else {
                break;
            };
            found.push((road.arc, spot));
        }
        found
    }

    fn nearest(
        &self,
        plane: Plane,
        within_m: f64,
        counts: impl Fn(Road) -> bool,
    ) -> Option<(Road, Spot)> {
        let best = Cell::new((within_m / METRES_PER_DEGREE).powi(2).min(f64::MAX));
        let if_closer =
            |bounds| Some(plane.to_box(bounds)).filter(|&at_least| at_least <= best.get());
        let found = self.tree.neighbors_with_callbacks(
            NeighborsOptions::k(1).max_distance(best.get()),
            |bounds| if_closer(bounds).unwrap_or(f64::INFINITY),
            |item, bounds| {
                let road = self.roads[item as usize];
                if_closer(bounds).filter(|_| counts(road))?;
                let distance = self.closest(road, plane).distance;
                // The margin covers the rounding between a box's distance and its road's.
                best.set(best.get().min(distance + 1e-18));
                Some(distance)
            },
        );
        let road = self.roads[found.first()?.0 as usize];
        let Closest { along, point, .. } = self.closest(road, plane);
        let spot = Spot {
            place: self.place(road.arc, along, point),
            distance_m: distance_m(plane.centre, point),
            lon_lat: Some(point),
        };
        Some((road, spot))
    }

    fn closest(&self, road: Road, plane: Plane) -> Closest {
        let by_distance = |a: &Closest, b: &Closest| a.distance.total_cmp(&b.distance);
        let closest = if road.ferry {
            let last = self.shapes.roads.segments(road.arc).len();
            let points = self.shapes.points(road.arc).enumerate().step_by(last);
            points
                .map(|(number, end)| plane.to_segment(number, end, end))
                .min_by(by_distance)
        } else {
            let segments = self.shapes.segments(road.arc).enumerate();
            segments
                .map(|(number, (a, b))| plane.to_segment(number, a, b))
                .min_by(by_distance)
        };
        closest.expect("an arc has a segment")
    }

    fn place(&self, arc: ArcId, along: f64, point: LonLat) -> Place {
        let graph = &*self.shapes.roads;
        let count = graph.segments(arc).len() as f64;
        let mut points = self.shapes.points(arc);
        let ends = [
            (along <= 1.0, points.next(), graph.tail(arc)),
            (along >= count - 1.0, points.next_back(), graph.head(arc)),
        ];
        for (in_end_segment, end, node) in ends {
            if in_end_segment && end.is_some_and(|end| distance_m(end, point) < AT_JUNCTION_M) {
                return Place::Node(graph.junction(node));
            }
        }
        let on_twin = |(arc, reversed)| RoadPoint {
            arc,
            along: if reversed { count - along } else { along },
        };
        Place::Road(self.shapes.twins(arc).map(on_twin).collect())
    }
}

/// The point of a road that is closest to the centre of a [`Plane`].
#[derive(Clone, Copy, Debug)]
struct Closest {
    distance: f64,
    along: f64,
    point: LonLat,
}

/// A map that is true to scale around one position. Its distances are squared degrees of latitude.
#[derive(Clone, Copy, Debug)]
struct Plane {
    centre: LonLat,
    east_scale: f64,
}

impl Plane {
    fn around(centre: LonLat) -> Self {
        let east_scale = centre[1].to_radians().cos();
        Self { centre, east_scale }
    }

    fn to_box(self, [west, south, east, north]: [f64; 4]) -> f64 {
        let [lon, lat] = self.centre;
        let x = (wrapped(lon - (west + east) / 2.0).abs() - (east - west) / 2.0).max(0.0);
        let y = (south - lat).max(lat - north).max(0.0);
        (x * self.east_scale).powi(2) + y * y
    }

    fn to_segment(self, number: usize, a: LonLat, b: LonLat) -> Closest {
        let (east, north) = (wrapped(b[0] - a[0]), b[1] - a[1]);
        let (x, y) = (
            wrapped(a[0] - self.centre[0]) * self.east_scale,
            a[1] - self.centre[1],
        );
        let (dx, dy) = (east * self.east_scale, north);
        let share = match dx * dx + dy * dy {
            0.0 => 0.0,
            length => (-(x * dx + y * dy) / length).clamp(0.0, 1.0),
        };
        Closest {
            distance: (x + share * dx).powi(2) + (y + share * dy).powi(2),
            along: number as f64 + share,
            point: [wrapped(a[0] + share * east), a[1] + share * north],
        }
    }
}

/// West, south, east and north; all longitudes for a road across the date line.
fn bounds(points: impl Iterator<Item = LonLat>) -> [f64; 4] {
    let empty = [180.0, 90.0, -180.0, -90.0];
    let [west, south, east, north] =
        points.fold(empty, |[west, south, east, north], [lon, lat]| {
            [lon.min(west), lat.min(south), lon.max(east), lat.max(north)]
        });
    if east - west > 180.0 {
        [-180.0, south, 180.0, north]
    } else {
        [west, south, east, north]
    }
}
