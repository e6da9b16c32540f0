//! Widens the corridors until they hold a plan, and then until no quicker one can lie outside.

use super::charging::{Charging, Prices};
use super::corridor::Corridor;
use super::leg_graph::{LegGraph, Problem};
use super::reach::Feasibility;
use super::search::Solution;
use super::stations::{LegSource, Waypoints};
use crate::{Energy, Monitor, Result};

/// The first slack is this share of the bound, and some seconds. Each next is some times as large.
const FIRST_SLACK_SHARE: f64 = 0.003;
const FIRST_SLACK_S: f64 = 30.0;
const GROWTH: f64 = 3.0;

/// Where the legs come from the corridor's trees, a round costs little beside the corridor's width.
const TREE_GROWTH: f64 = 1.6;

/// A plan strays a little at each stop, so a narrow corridor holds plans of this many times its slack.
const PATIENCE: f64 = 8.0;

/// Without a plan at so many times the first slack, or among so many edges, it pays to ask whether
/// there is one.
const HOPEFUL_GROWTH: f64 = 80.0;
const HOPEFUL_EDGES: usize = 300_000;

/// A corridor of fewer edges is quickly searched.
const CROWDED_EDGES: usize = 30_000;

/// By then the slack is longer than any plan.
const MOST_ROUNDS: usize = 120;

/// The quickest plan; `None` if there is no plan.
pub(super) fn quickest(
    waypoints: &Waypoints,
    charging: &Charging,
    known: &Feasibility,
    monitor: &Monitor,
) -> Result<Option<Solution>> {
    let buffer = charging.buffer;
    if known.task.charges[0] >= buffer
        && let Some(best) = keeping(buffer, waypoints, charging, known, monitor)?
    {
        return Ok(Some(best));
    }
    match known.margin(monitor)? {
        Some(margin) => {
            let best = keeping(margin, waypoints, charging, known, monitor)?;
            Ok(Some(best.expect(
                "the corridors grow until they hold the way that is known",
            )))
        }
        None => Ok(None),
    }
}

/// The same among the plans that never fall below `margin`.
fn keeping(
    margin: Energy,
    waypoints: &Waypoints,
    charging: &Charging,
    known: &Feasibility,
    monitor: &Monitor,
) -> Result<Option<Solution>> {
    let prices = &Prices::new(charging, [margin, waypoints.graph.capacity()]);
    let (start, lowest) = (known.task.charges[0], margin.max(charging.arrival));
    let problem = Problem {
        waypoints,
        charging,
        prices,
        feasibility: known,
    };
    let corridor = |section| Corridor::new(waypoints, prices, section, monitor);
    let mut corridors: Vec<_> = (0..waypoints.sections())
        .map(corridor)
        .collect::<Result<_>>()?;
    let driving: f64 = corridors.iter().map(|corridor| corridor.least).sum();
    if driving == f64::INFINITY {
        return Ok(None);
    }
    let bound = driving + prices.rate * f64::from(lowest - start);
    let to_beat = |best: &Option<Solution>| {
        (best.as_ref()).map_or(f64::INFINITY, |best| {
            best.seconds / (1.0 + charging.tolerance)
        })
    };
    let first_slack = FIRST_SLACK_SHARE * driving.abs() + FIRST_SLACK_S;
    let (mut slack, mut best) = (first_slack, None);
    for _ in 0..MOST_ROUNDS {
        let legs = LegGraph::new(problem, &mut corridors, slack + prices.noise_s(), monitor)?;
        let before = to_beat(&best).min(bound + PATIENCE * slack);
        best = legs.quickest_plan(start, lowest, before, monitor)?.or(best);
        let (enough, edges) = (to_beat(&best) - bound, legs.edge_count());
        let hopeless =
            best.is_none() && (slack >= HOPEFUL_GROWTH * first_slack || edges > HOPEFUL_EDGES);
        if enough <= slack || (hopeless && known.margin(monitor)? < Some(margin)) {
            break;
        }
        // Once it holds many of the stations, a wider corridor costs less than another round.
        let crowded = 4 * legs.station_count() > waypoints.stations.len() && edges > CROWDED_EDGES;
        let growth = match waypoints.source() {
            LegSource::SharedBounds => TREE_GROWTH,
            LegSource::OwnIndexes if crowded => GROWTH * GROWTH,
            LegSource::OwnIndexes => GROWTH,
        };
        slack = enough.min(slack * growth);
    }
    Ok(best)
}
