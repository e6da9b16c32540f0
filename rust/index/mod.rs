//! A customizable contraction hierarchy (Dibbelt, Strasser, Wagner) whose arcs hold profiles.
//!
//! | step | depends on | here |
//! |---|---|---|
//! | nested dissection | the roads | [`order`], [`peel`], [`separator`], all on a [`region`]; with turns, of [`lines`] |
//! | contraction | the order | [`hierarchy`]: a [`tree`], its [`pieces`] and its [`grid`] |
//! | customization | the vehicle | [`customize`] with [`triangles`] and [`candidates`], then [`witness`]; on a vast graph, mostly [`lean`] |
//! | queries | the trip | [`query`], [`climb`] for a [`matrix`], both on [`ascent`]; lengths and times from [`sums`] |
//!
//! [`quickest`] customizes the same hierarchy with plain numbers, for tables of fastest routes.

pub(crate) mod ascent;
mod candidates;
mod climb;
mod customize;
mod grid;
mod hierarchy;
mod lean;
mod lines;
pub(crate) mod matrix;
mod order;
mod peel;
mod pieces;
mod query;
mod quickest;
mod recipes;
mod region;
mod separator;
mod shortcuts;
mod sums;
mod tree;
mod triangles;
mod witness;

use std::sync::{Arc, Mutex};

pub(crate) use climb::Thriftiest;
pub use hierarchy::Hierarchy;
pub(crate) use lean::Parts;
pub use order::{dissection_order, line_order};
pub(crate) use quickest::{QuickIndex, Quickest};
use recipes::Recipes;
pub(crate) use recipes::{Cookbook, Part};
use shortcuts::Keep;
pub(crate) use shortcuts::Upward;
pub(crate) use sums::{Packed, PartSums};

use crate::ids::Direction;
use crate::pool::Pool;
use crate::{Graph, Monitor, Node, Result};

/// A hierarchy with one graph's profiles on its arcs.
#[derive(Debug)]
pub(crate) struct Index {
    hierarchy: Arc<Hierarchy>,
    /// The shortcuts that a search in each direction climbs.
    upward: Arc<[Upward; 2]>,
    pub recipes: Parts,
    scratch: Pool<query::Scratch>,
}

impl Index {
    /// Customizes the hierarchy, on the current rayon pool.
    pub fn new(graph: &Graph, hierarchy: Arc<Hierarchy>, monitor: &Monitor) -> Result<Self> {
        let mut recipes = Recipes::new(graph.roads().arc_count(), 2 * hierarchy.tree.arc_count());
        let mut upward = Direction::BOTH.map(|at| Upward::new(at, &hierarchy));
        let keep = Keep(upward.each_mut().map(Mutex::new));
        let busy = customize::link_triangles(graph, &hierarchy, &mut recipes, &keep, monitor)?;
        witness::drop_needless(&hierarchy, busy, graph.capacity(), &keep, monitor)?;
        recipes.shrink_to_fit();
        upward.iter_mut().for_each(Upward::shrink_to_fit);
        let (upward, written) = (Arc::new(upward), (recipes, graph.roads().arc_count()));
        Ok(Self {
            recipes: Parts::new(written, hierarchy.clone(), upward.clone(), graph.capacity())?,
            scratch: Pool::new(graph.roads().node_count()),
            hierarchy,
            upward,
        })
    }

    pub fn tree(&self) -> &tree::Tree {
        &self.hierarchy.tree
    }

    pub fn node(&self, rank: u32) -> Node {
        self.hierarchy.node_of[rank as usize]
    }

    pub fn upward(&self, direction: Direction) -> &Upward {
        &self.upward[direction as usize]
    }

    /// The memory that it holds, with its hierarchy.
    pub fn bytes(&self) -> usize {
        let upward: usize = self.upward.iter().map(Upward::bytes).sum();
        self.hierarchy.bytes() + upward + self.recipes.bytes()
    }
}
