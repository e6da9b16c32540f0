//! A value for each node, in memory that follows what a search touches.

use std::ops::{Index, IndexMut};

use crate::Node;
use crate::prefetch::prefetch;

/// Neighbours have close numbers, so a search fills most of each page that it touches.
const PAGE: usize = 64;

/// Reads as a blank value wherever nothing was written.
#[derive(Debug)]
pub(crate) struct NodeMap<T> {
    /// Where each page of nodes starts in `values`. The first page there stays blank.
    page_start: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy> NodeMap<T> {
    pub fn new(node_count: usize, blank: T) -> Self {
        Self {
            page_start: vec![0; node_count.div_ceil(PAGE)],
            values: vec![blank; PAGE],
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        prefetch(
            &self.values,
            self.page_start[node.index() / PAGE] as usize + node.index() % PAGE,
        );
    }

    #[cold]
    fn add_page(&mut self, page: usize) {
        self.page_start[page] = self.values.len() as u32;
        self.values.extend_from_within(..PAGE);
    }
}

impl<T: Copy> Index<Node> for NodeMap<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: Node) -> &T {
        &self.values[self.page_start[node.index() / PAGE] as usize + node.index() % PAGE]
    }
}

impl<T: Copy> IndexMut<Node> for NodeMap<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut T {
        let page = node.index() / PAGE;
        if self.page_start[page] == 0 {
            self.add_page(page);
        }
        &mut self.values[self.page_start[page] as usize + node.index() % PAGE]
    }
}
