//! Pr-BA* with a thread for each direction.
//!
//! Each direction is a complete search by itself. What it hears from the other only lets it prune,
//! so news may come late or never, and neither thread waits for the other until the end.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicI64, AtomicU32};
use std::thread;

use bytemuck::{Zeroable, zeroed_vec};

use super::labels::{Label, LabelId, NO_LABEL};
use super::profile::{Opposite, ProfileSearch};
use super::solutions::Solutions;
use crate::heuristic::Estimate;
use crate::pool::{Workspace, lock};
use crate::{Node, Profile};

/// Steps between two exchanges of news. Each exchange moves a few cache lines between the cores.
const STEPS_PER_EXCHANGE: usize = if cfg!(debug_assertions) { 2 } else { 128 };

/// The first label that a search took from its queue at a node: the one with the least `net`.
#[derive(Debug, Zeroable)]
struct Notice {
    /// Written last, so that whoever sees it also sees the profile.
    id: AtomicU32,
    profile: [AtomicI32; 3],
}

/// What one direction tells the other.
#[derive(Debug)]
pub(crate) struct Board {
    notices: Vec<Notice>,
    posted: Vec<Node>,
}

impl Workspace for Board {
    fn new(node_count: usize) -> Self {
        Self {
            notices: zeroed_vec(node_count),
            posted: Vec::new(),
        }
    }

    fn clear(&mut self) {
        for node in self.posted.drain(..) {
            *self.notices[node.index()].id.get_mut() = NO_LABEL;
        }
    }

    fn used(&self) -> usize {
        self.posted.len()
    }
}

/// One direction, as both threads see it.
struct Side<'a> {
    notices: &'a [Notice],
    estimate: Estimate<'a>,
    /// Every node at which it has a useful label with a smaller f has a notice.
    horizon: AtomicI64,
}

impl<'a> Side<'a> {
    fn new<'search: 'a>(search: &ProfileSearch<'search>, notices: &'a [Notice]) -> Self {
        Self {
            notices,
            estimate: search.estimate,
            horizon: AtomicI64::new(search.labels.open.next_f()),
        }
    }
}

struct Shared<'a> {
    sides: [Side<'a>; 2],
    solutions: Mutex<&'a mut Solutions>,
    finished: AtomicBool,
}

pub(crate) fn run(
    forward: &mut ProfileSearch,
    backward: &mut ProfileSearch,
    boards: [&mut Board; 2],
    solutions: &mut Solutions,
) {
    let [forward_board, backward_board] = boards;
    let sides = [
        Side::new(forward, &forward_board.notices),
        Side::new(backward, &backward_board.notices),
    ];
    let shared = Shared {
        sides,
        solutions: Mutex::new(solutions),
        finished: AtomicBool::new(false),
    };
    thread::scope(|scope| {
        // If the system has no thread to give, the forward search does the work alone.
        let _ = thread::Builder::new().spawn_scoped(scope, || {
            shared.drive(1, backward, &mut backward_board.posted)
        });
        shared.drive(0, forward, &mut forward_board.posted);
    });
}

impl Shared<'_> {
    fn drive(&self, side: usize, search: &mut ProfileSearch, posted: &mut Vec<Node>) {
        let (own, other) = (&self.sides[side], &self.sides[1 - side]);
        let mut link = Link {
            own: own.notices,
            posted,
            limit: search.labels.open.limit(),
            other: other.notices,
            estimate: other.estimate,
            horizon: 0,
        };
        let mut solutions = Solutions::default();
        self.exchange(&mut solutions);
        while !self.finished.load(Relaxed) {
            link.horizon = other.horizon.load(Acquire);
            if (0..STEPS_PER_EXCHANGE).all(|_| search.step(&mut solutions, &mut link)) {
                own.horizon.store(search.labels.open.next_f(), Release);
            } else {
                self.finished.store(true, Relaxed);
            }
            self.exchange(&mut solutions);
        }
    }

    fn exchange(&self, own: &mut Solutions) {
        let mut shared = lock(&self.solutions);
        for &(profile, solution) in own.entries() {
            shared.insert(profile, solution);
        }
        for &(profile, solution) in shared.entries() {
            own.insert(profile, solution);
        }
    }
}

/// One thread's line to the other.
struct Link<'a> {
    own: &'a [Notice],
    posted: &'a mut Vec<Node>,
    /// From this f on, the queue's order no longer shows which label has the least `net`.
    limit: i64,
    other: &'a [Notice],
    estimate: Estimate<'a>,
    /// The other's horizon at the last exchange.
    horizon: i64,
}

impl Opposite for Link<'_> {
    #[inline]
    fn meet(
        &mut self,
        id: LabelId,
        label: &Label,
        f: i64,
        mut join: impl FnMut(LabelId, Profile),
    ) -> i64 {
        let notice = &self.own[label.node.index()];
        if f < self.limit && notice.id.load(Relaxed) == NO_LABEL {
            let Profile { need, net, full } = label.profile;
            for (field, value) in notice.profile.iter().zip([need, net, full]) {
                field.store(value, Relaxed);
            }
            notice.id.store(id, Release);
            self.posted.push(label.node);
        }
        let notice = &self.other[label.node.index()];
        match notice.id.load(Acquire) {
            NO_LABEL => self.horizon - self.estimate.of(label.node),
            other => {
                let [need, net, full] = notice.profile.each_ref().map(|field| field.load(Relaxed));
                join(other, Profile { need, net, full });
                i64::from(net)
            }
        }
    }
}
