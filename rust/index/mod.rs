//! A customizable contraction hierarchy (Dibbelt, Strasser, Wagner), with three customizations.
//!
//! | step | depends on | here |
//! |---|---|---|
//! | nested dissection | the roads | [`order`], [`peel`], [`separator`], all on a [`region`]; with turns, of [`lines`] |
//! | contraction | the order | [`hierarchy`]: an [`elimination_tree`], its [`subtrees`] and an [`arc_table`] |
//! | customization with one number | the roads, or a vehicle's fastest routes | [`scalar`] |
//! | customization with lower bounds | the roads | [`potentials`] |
//! | customization with profiles | the vehicle | [`customize`] with [`triangles`] and [`candidates`], then [`witness`], into [`shortcuts`]; all in [`profile_index`] |
//! | queries | the trip | an [`upward_search`] of each end's [`search_space`]: [`query`], or [`hub_labels`] for a [`matrix`] |
//! | paths, lengths and times | the answer | [`unpack`], [`sums`] |

mod arc_table;
mod candidates;
mod customize;
pub(crate) mod elimination_tree;
pub(crate) mod hierarchy;
pub(crate) mod hub_labels;
mod lines;
pub(crate) mod matrix;
pub(crate) mod order;
mod peel;
pub(crate) mod potentials;
pub(crate) mod profile_index;
pub(crate) mod query;
mod region;
pub(crate) mod scalar;
pub(crate) mod search_space;
mod separator;
mod shortcuts;
mod subtrees;
pub(crate) mod sums;
mod triangles;
pub(crate) mod unpack;
pub(crate) mod upward_search;
mod witness;
