//! The inner loop of customization: the ways through one node between its upper neighbours.

use super::arc_table::ArcTable;
use super::candidates::Candidates;
use super::shortcuts::Shortcut;
use crate::Energy;

/// Offers each way down to a node, followed by each way up from it to a higher neighbour.
/// `ups` and `candidates` belong to one direction, and `downs` to the other.
#[inline(never)]
pub(super) fn offer(
    downs: &[Shortcut],
    mut ups: &[Shortcut],
    table: &ArcTable,
    capacity: Energy,
    candidates: &mut Candidates,
) {
    for down in downs {
        while ups.first().is_some_and(|up| up.to >= down.to) {
            ups = &ups[1..];
        }
        let (row, first) = (table.row(down.to), down.profile.mirrored());
        for ups in ups.chunks(u64::BITS as usize) {
            // Their `net` alone rules out most. A mask of the others takes no branch to find.
            let bounds = &candidates.bounds()[row..];
            let mut promising = ups.iter().rev().fold(0, |mask: u64, up| {
                2 * mask + u64::from(first.net + up.profile.net < bounds[usize::from(up.column)])
            });
            while promising != 0 {
                let up = &ups[promising.trailing_zeros() as usize];
                promising &= promising - 1;
                if let Some(profile) = first.link(up.profile, capacity) {
                    candidates.insert(
                        row + usize::from(up.column),
                        profile,
                        [down.packed, up.packed],
                    );
                }
            }
        }
    }
}
