//! The hierarchy with one vehicle's profiles on its arcs.

use std::sync::{Arc, Mutex};

use super::elimination_tree::EliminationTree;
use super::hierarchy::Hierarchy;
use super::shortcuts::{SharedGraphs, UpwardGraph};
use super::unpack::Unpacker;
use super::{customize, witness};
use crate::ids::Direction;
use crate::{Graph, Monitor, Result};

#[derive(Debug)]
pub(crate) struct ProfileIndex {
    pub hierarchy: Arc<Hierarchy>,
    /// The shortcuts that a search in each direction climbs.
    upward: [UpwardGraph; 2],
    pub unpacker: Unpacker,
}

impl ProfileIndex {
    /// Customizes the hierarchy, on the current rayon pool.
    pub fn new(graph: &Graph, hierarchy: Arc<Hierarchy>, monitor: &Monitor) -> Result<Self> {
        graph.costs.tabulate(graph.roads());
        let mut upward = Direction::BOTH.map(|_| UpwardGraph::new(&hierarchy.tree));
        let kept = SharedGraphs(upward.each_mut().map(Mutex::new));
        let (busy, unpacker) = customize::link_triangles(graph, &hierarchy, &kept, monitor)?;
        witness::drop_needless(&hierarchy, busy, graph.capacity(), &kept, monitor)?;
        upward.iter_mut().for_each(UpwardGraph::shrink_to_fit);
        Ok(Self {
            hierarchy,
            upward,
            unpacker,
        })
    }

    #[inline]
    pub fn tree(&self) -> &EliminationTree {
        &self.hierarchy.tree
    }

    #[inline]
    pub fn upward(&self, direction: Direction) -> &UpwardGraph {
        &self.upward[direction as usize]
    }

    /// The memory that it holds, with its hierarchy.
    pub fn bytes(&self) -> usize {
        let upward: usize = self.upward.iter().map(UpwardGraph::bytes).sum();
        self.hierarchy.tree.bytes() + upward + self.unpacker.bytes()
    }
}
