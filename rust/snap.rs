//! Finds the nearest point on a road.

use std::cell::Cell;

use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{NeighborsOptions, RTreeBuilder, RTreeIndex, RTreeRef};

use crate::array::{Array, stored};
use crate::error::require;
use crate::roads::layout::traits::{BRIDGE, EXPRESSWAY, TUNNEL};
use crate::roads::shapes::{EARTH_RADIUS_M, LonLat, Shape, distance_m, wrapped};
use crate::{ArcId, Error, Location, OpenRoads, Place, Result, RoadPoint, Roads, Spot};

const METRES_PER_DEGREE: f64 = EARTH_RADIUS_M * std::f64::consts::PI / 180.0;

/// A point this close to the end of its arc is at the junction.
const AT_JUNCTION_M: f64 = 0.02;

/// How much farther than the nearest road a fallback may lie. In a tiny network it is less, a
/// tenth of the main roads' length, so that its few islands stay islands.
const FALLBACK_REACH_M: f64 = 500.0;

/// How much farther than a tunnel a trip's end may move to a road in the open, and how much farther
/// a charger may move to a road on which a car can pull over.
const OUT_OF_TUNNEL_M: f64 = 100.0;
const TO_KERB_M: f64 = 500.0;

/// What a road offers a car that wants to stop, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Verge {
    /// An ordinary road.
    Kerb,
    /// A motorway or a bridge.
    Closed,
    /// A tunnel.
    Underground,
}

impl Verge {
    fn of(roads: &Roads, arc: ArcId) -> Self {
        let layout = &roads.layout;
        if layout.has_trait(arc, TUNNEL) {
            Self::Underground
        } else if layout.has_trait(arc, BRIDGE | EXPRESSWAY) || layout.class(arc).is_motorway {
            Self::Closed
        } else {
            Self::Kerb
        }
    }
}

/// A spatial index of all roads, open or not.
#[derive(Debug)]
pub(crate) struct RoadTree {
    /// For each road, the first of the arcs that run on it.
    arcs: Array<ArcId>,
    /// The bytes of a packed R-tree of their boxes.
    boxes: Array<u8>,
}
stored!(RoadTree { arcs, boxes });

impl RoadTree {
    pub fn new(roads: &Roads) -> Self {
        let is_first = |&arc: &ArcId| roads.twins(arc).iter().all(|&(twin, _)| twin >= arc);
        let all = roads.layout.arcs().filter(|_| roads.layout.has_positions());
        let arcs: Array<ArcId> = all.filter(is_first).collect();
        if arcs.is_empty() {
            let boxes = Array::default();
            return Self { arcs, boxes };
        }
        let mut tree = RTreeBuilder::new_with_node_size(arcs.len() as u32, 8);
        for &arc in &*arcs {
            let [west, south, east, north] = bounds(Shape::of(&roads.layout, arc).points());
            tree.add(west, south, east, north);
        }
        let boxes = tree.finish::<HilbertSort>().into_inner().into();
        Self { arcs, boxes }
    }
}

/// Snaps positions to the roads that are open.
#[derive(Clone, Copy, Debug)]
pub struct Snapper<'a> {
    pub(crate) tree: &'a RoadTree,
    pub(crate) roads: &'a OpenRoads,
}

impl Snapper<'_> {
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
                self.nearest(plane, within_m, |arc| {
                    Verge::of(self.roads, arc) <= verge && (!main_only || self.is_main(arc))
                })
            };
            let found = at_most(Verge::Underground, within_m)?;
            let near = |more_m: f64| limit_m.min(within_m).min(found.1.distance_m + more_m);
            let better = match Verge::of(self.roads, found.0) {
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
        let problem = "the network has no road to snap a position to, or none that is open";
        let (arc, nearest) = best(f64::MAX, false).ok_or_else(|| Error::Input(problem.into()))?;
        let fallback = (!self.is_main(arc)).then(|| {
            let farther_m = FALLBACK_REACH_M.min(self.roads.longest_component_m() / 10.0);
            best(limit_m.min(nearest.distance_m + farther_m), true)
        });
        // A road that is open to residents only is no main road, and yet not cut off.
        let leads = |from: &Spot, to: &Spot| from.place.leads_to(&to.place, self.roads);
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
            let is_new = |arc| found.iter().all(|known| known.0 != arc);
            let Some(next) = self.nearest(Plane::around(lon_lat), f64::MAX, is_new) else {
                break;
            };
            found.push(next);
        }
        found
    }

    fn open_twins(&self, arc: ArcId) -> impl Iterator<Item = (ArcId, bool)> {
        (self.roads.twins(arc).into_iter()).filter(|&(twin, _)| !self.roads.is_closed(twin))
    }

    fn is_main(&self, arc: ArcId) -> bool {
        let is_other_main = |(twin, _)| twin != arc && self.roads.is_main(twin);
        self.roads.is_main(arc) || self.open_twins(arc).any(is_other_main)
    }

    /// The nearest road that `counts`, by the first of its open arcs.
    fn nearest(
        &self,
        plane: Plane,
        within_m: f64,
        counts: impl Fn(ArcId) -> bool,
    ) -> Option<(ArcId, Spot)> {
        let open_arc = |item: u32| match self.tree.arcs[item as usize] {
            arc if self.roads.is_closed(arc) => self.open_twins(arc).map(|twin| twin.0).min(),
            arc => Some(arc),
        };
        let best = Cell::new((within_m / METRES_PER_DEGREE).powi(2).min(f64::MAX));
        let if_closer =
            |bounds| Some(plane.to_box(bounds)).filter(|&at_least| at_least <= best.get());
        let boxes = &*self.tree.boxes;
        let found = RTreeRef::<f64>::try_new(&boxes)
            .ok()?
            .neighbors_with_callbacks(
                NeighborsOptions::k(1).max_distance(best.get()),
                |bounds| if_closer(bounds).unwrap_or(f64::INFINITY),
                |item, bounds| {
                    if_closer(bounds)?;
                    let arc = open_arc(item)?;
                    let distance = self.closest(arc, plane).distance;
                    // The margin covers the rounding between a box's distance and its road's.
                    (distance <= best.get() && counts(arc)).then(|| {
                        best.set(best.get().min(distance + 1e-18));
                        distance
                    })
                },
            );
        let arc = open_arc(found.first()?.0)?;
        let Closest { along, point, .. } = self.closest(arc, plane);
        let spot = Spot {
            place: self.place(arc, along, point),
            distance_m: distance_m(plane.centre, point),
            lon_lat: Some(point),
        };
        Some((arc, spot))
    }

    fn closest(&self, arc: ArcId, plane: Plane) -> Closest {
        let shape = Shape::of(&self.roads.layout, arc);
        let between = |from, to| plane.to_segment(from, shape.point(from), shape.point(to));
        let by_distance = |a: &Closest, b: &Closest| a.distance.total_cmp(&b.distance);
        // Nobody gets on or off a ferry in mid-water, so only its ends count.
        let closest = if self.roads.layout.is_ferry(arc) {
            let ends = [0, shape.segment_count].map(|end| between(end, end));
            ends.into_iter().min_by(by_distance)
        } else {
            let segments = (0..shape.segment_count).map(|from| between(from, from + 1));
            segments.min_by(by_distance)
        };
        closest.expect("an arc has a segment")
    }

    fn place(&self, arc: ArcId, along: f64, point: LonLat) -> Place {
        let shape = Shape::of(&self.roads.layout, arc);
        let (count, [tail, head]) = (shape.segment_count as f64, self.roads.junctions(arc));
        let ends = [
            (along <= 1.0, shape.point(0), tail),
            (along >= count - 1.0, shape.point(shape.segment_count), head),
        ];
        for (in_end_segment, end, junction) in ends {
            if in_end_segment && distance_m(end, point) < AT_JUNCTION_M {
                return Place::Node(junction);
            }
        }
        let on_twin = |(arc, reversed)| RoadPoint {
            arc,
            along: if reversed { count - along } else { along },
        };
        Place::Road(self.open_twins(arc).map(on_twin).collect())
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
