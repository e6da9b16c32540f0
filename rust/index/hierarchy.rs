//! All that the index knows before there is a vehicle.

use std::sync::OnceLock;

use super::arc_table::ArcTable;
use super::elimination_tree::EliminationTree;
use super::lines::Lines;
use super::subtrees::Subtree;
use crate::error::require;
use crate::ids::{Direction, NONE};
use crate::{EdgeId, Monitor, Node, Result, Roads};

/// One of the graph's edges, seen from its lower end.
#[derive(Clone, Copy, Debug)]
pub(super) struct InputEdge {
    pub id: EdgeId,
    /// The search that climbs it.
    pub direction: Direction,
    /// The column of its upper end in the arc table.
    pub column: u16,
}

/// The part of the index that all vehicles share.
#[derive(Debug)]
pub struct Hierarchy {
    pub(crate) tree: EliminationTree,
    /// Only a customization needs these.
    table: OnceLock<ArcTable>,
    subtrees: OnceLock<Subtree>,
}

impl From<EliminationTree> for Hierarchy {
    fn from(tree: EliminationTree) -> Self {
        let (table, subtrees) = Default::default();
        Self {
            tree,
            table,
            subtrees,
        }
    }
}

impl Hierarchy {
    /// Contracts the roads in `order`, which lists each junction's position in the input once; or
    /// with turn costs, each line.
    pub fn new(roads: &Roads, order: &[u32], monitor: &Monitor) -> Result<Self> {
        let (rank_of, mut joined) = match roads.has_turns() {
            true => Lines::new(&roads.layout).ranked(roads, order)?,
            false => ranked(roads, order)?,
        };
        joined.extend(roads.edges().map(|(_, ends)| ends));
        Ok(EliminationTree::new(rank_of, joined, monitor)?.into())
    }

    pub(super) fn table(&self) -> &ArcTable {
        self.table.get_or_init(|| ArcTable::new(&self.tree))
    }

    pub(super) fn subtrees(&self) -> &Subtree {
        (self.subtrees).get_or_init(|| Subtree::cut(&self.tree.subtree_sizes()))
    }

    /// Calls `each` for the edges whose lower end has this rank.
    #[inline]
    pub(super) fn input_edges(&self, roads: &Roads, rank: u32, mut each: impl FnMut(InputEdge)) {
        let table = self.table();
        for direction in Direction::BOTH {
            for (id, far_end) in roads.edges_at(self.tree.node(rank), direction) {
                let upper = self.tree.rank(far_end);
                if upper > rank {
                    let column = table.column(upper);
                    each(InputEdge {
                        id,
                        direction,
                        column,
                    });
                }
            }
        }
    }
}

/// The rank of each node, with copies just before their junction; and pairs of nodes to join that
/// put both junctions of a road, with all their copies, on one path to the root.
fn ranked(roads: &Roads, order: &[u32]) -> Result<(Vec<u32>, Vec<[Node; 2]>)> {
    const PROBLEM: &str = "the index's order must list each junction once";
    let (mut rank_of, mut joined) = (vec![NONE; roads.node_count()], Vec::new());
    let mut count = 0;
    for &input in order {
        let junction = roads.node(input)?;
        require!(
            rank_of[junction.index()] == NONE && !roads.is_copy(junction),
            "{PROBLEM}"
        );
        let mut below = None;
        for node in roads.with_copies(junction).skip(1).chain([junction]) {
            rank_of[node.index()] = count as u32;
            count += 1;
            joined.extend(below.replace(node).map(|below| [below, node]));
        }
    }
    require!(count == roads.node_count(), "{PROBLEM}");
    for (_, ends) in roads.edges().filter(|_| roads.has_copies()) {
        let mut junctions = ends.map(|node| roads.junction(node));
        junctions.sort_by_key(|node| rank_of[node.index()]);
        if let [low, high] = junctions
            && low != high
        {
            joined.extend(roads.with_copies(high).nth(1).map(|lowest| [low, lowest]));
            joined.push([low, high]);
        }
    }
    Ok((rank_of, joined))
}
