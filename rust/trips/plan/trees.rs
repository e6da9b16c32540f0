//! Legs from a corridor's two shortest-path trees, for a router that has no index.
//!
//! The best way from the start to a station, and the best from another station to the goal, mostly
//! run along the same roads for a while. So the union of all those ways holds a good leg between
//! nearly any two stations. It is a small graph, once its chains are joined.

use rustc_hash::{FxHashMap, FxHashSet};

use super::corridor::Corridor;
use super::cost::Cost;
use crate::ids::Direction::{self, Forward};
use crate::{EdgeId, Graph, Node};

/// Edges that follow each other, with no way on or off between them.
#[derive(Debug)]
pub(super) struct Chain {
    pub from: Node,
    pub to: Node,
    pub edges: Vec<EdgeId>,
    pub cost: Cost,
}

#[derive(Default)]
struct Junction {
    leaving: Vec<EdgeId>,
    arriving: usize,
    is_terminal: bool,
}

/// The chains of the ways that the search in each direction has found to some settled nodes. No
/// chain passes through one of those.
pub(super) fn chains(
    corridor: &Corridor,
    graph: &Graph,
    terminals: &[(Node, Direction)],
) -> Vec<Chain> {
    let mut junctions: FxHashMap<Node, Junction> = FxHashMap::default();
    let mut walked: [FxHashSet<Node>; 2] = Default::default();
    for &(terminal, direction) in terminals {
        junctions.entry(terminal).or_default().is_terminal = true;
        let mut node = terminal;
        while walked[direction as usize].insert(node) {
            let Some((edge, before)) = corridor.tree_edge(direction, node) else {
                junctions.entry(node).or_default().is_terminal = true;
                break;
            };
            let [tail, head] = if direction == Forward {
                [before, node]
            } else {
                [node, before]
            };
            let leaving = &mut junctions.entry(tail).or_default().leaving;
            if !leaving.contains(&edge) {
                leaving.push(edge);
                junctions.entry(head).or_default().arriving += 1;
            }
            node = before;
        }
    }
    let only_way_on = |node: &Node| match &junctions[node] {
        Junction {
            leaving,
            arriving: 1,
            is_terminal: false,
        } if leaving.len() == 1 => Some(leaving[0]),
        _ => None,
    };
    let mut starts = Vec::from_iter(
        junctions
            .keys()
            .copied()
            .filter(|node| only_way_on(node).is_none()),
    );
    starts.sort_unstable();
    let chain = |from: Node, first: EdgeId| {
        let head = |&edge: &EdgeId| graph.roads().edge_head(edge);
        let edges = Vec::from_iter(std::iter::successors(Some(first), |edge| {
            only_way_on(&head(edge))
        }));
        let mut costs = edges.iter().map(|&edge| Cost::of_edge(edge, graph));
        let cost = costs.try_fold(Cost::default(), |so_far, next| {
            so_far.link(next?, graph.capacity())
        })?;
        let to = head(edges.last()?);
        Some(Chain {
            from,
            to,
            edges,
            cost,
        })
    };
    let from_each = |from: Node| {
        junctions[&from]
            .leaving
            .iter()
            .filter_map(move |&first| chain(from, first))
    };
    starts.into_iter().flat_map(from_each).collect()
}
