//! Learns the part of a trip's front of time and arrival charge that a query needs.

use std::rc::Rc;

use super::bicriteria::{Found, Query, Search};
use super::corner::{Corner, EVERY_ROUTE, SlopeBound};
use super::hull::{Hull, Progress};
use super::leg::Leg;
use crate::clock::Micros;
use crate::{Energy, Error, Monitor, Result, Tour};

/// The limit for searches whose result is welcome, but not promised.
const MODEST_LABELS: usize = 2_000_000;

/// A corner is searched in steps that double, from this many halvings of its size on.
const HALVINGS: u32 = 7;

/// To narrow the corridors pays once a corner reaches above a line by less than this share.
const NARROW_SHARE: f64 = 0.04;

/// Finds routes until nothing of interest can lie in the corners between them.
pub(super) struct Explorer<'a, 's> {
    search: &'a mut Search<'s>,
    hull: Hull,
    /// Feasible routes, by rising time and arrival. The last arrives with the most that any can.
    known: Vec<Found>,
    max_labels: usize,
    monitor: &'a Monitor,
    /// Whether each corner lies within the one before, so that the corridors may narrow.
    is_closing_in: bool,
    /// Then, the search that found the last line.
    last_bound: Option<Box<SlopeBound<'s>>>,
}

impl<'a, 's> Explorer<'a, 's> {
    /// Starts from some routes. It looks for none that arrives with more than they all do.
    pub fn new(
        search: &'a mut Search<'s>,
        tours: Vec<Tour>,
        max_labels: usize,
        monitor: &'a Monitor,
    ) -> Self {
        let (hull, known) = (Hull::default(), Vec::new());
        let mut explorer = Self {
            search,
            hull,
            known,
            max_labels,
            monitor,
            is_closing_in: false,
            last_bound: None,
        };
        for tour in tours {
            explorer.hull.add(explorer.search, &tour);
            explorer.offer(tour);
        }
        explorer
    }

    pub fn expansions(&self) -> u64 {
        self.search.expansions + self.hull.expansions
    }

    /// The route that arrives with the most among those that take less than `before`, of which
    /// one must be known; of equals, the quickest. Afterwards it knows only such routes.
    pub fn thriftiest(&mut self, before: Micros) -> Result<Found> {
        self.is_closing_in = true;
        if self.known.last().is_some_and(|route| route.time >= before) {
            Leg::confine_all(&mut self.search.legs, before);
            let tour = self.hull.cut_off(self.search, before);
            tour.into_iter().for_each(|tour| self.offer(tour));
        }
        loop {
            let in_time = |known: &[Found]| known.partition_point(|route| route.time < before);
            let (next, charge, monitor) = (in_time(&self.known), self.search.charge, self.monitor);
            let best = self.known[next - 1].clone();
            let corner = Corner {
                before,
                least: best.arrival + 1,
            };
            if next == self.known.len() || self.hull.rules_out(self.search, corner) {
                return Ok(best);
            }
            let mut query = self.query(corner, Energy::MAX);
            let found = self.refine_or_search(corner, |search, mut blend| {
                // As in `settle`: the best route is mostly near the line.
                let most = blend.as_ref().map_or(0.0, |blend| {
                    f64::from(charge) - (blend.least - before as f64) / blend.slope
                });
                let room = (most as Energy).saturating_sub(corner.least).max(0);
                for halvings in (0..=if room > 0 { HALVINGS } else { 0 }).rev() {
                    query.corner.least = corner.least + room - (room >> halvings);
                    if let Some(found) = search.run(query, blend.as_deref_mut(), monitor)?.pop() {
                        return Ok(vec![found]);
                    }
                }
                Ok(Vec::new())
            })?;
            if let Some(mut found) = found {
                return Ok(found.pop().unwrap_or(best));
            }
        }
    }

    /// The quickest known route in the corner.
    pub fn quickest(&self, corner: Corner) -> Option<&Found> {
        let best = self
            .known
            .iter()
            .find(|route| route.arrival >= corner.least);
        best.filter(|best| best.time < corner.before)
    }

    /// Makes the quickest route in the corner known, if there is any.
    pub fn settle(&mut self, wanted: Corner) -> Result<()> {
        self.is_closing_in = true;
        let outcome = self.close_in_on(wanted);
        (self.is_closing_in, self.last_bound) = (false, None);
        for leg in self
            .search
            .legs
            .iter_mut()
            .filter(|leg| leg.corridor.is_some())
        {
            leg.confine(None);
            self.hull.forget_lines();
        }
        outcome
    }

    fn close_in_on(&mut self, wanted: Corner) -> Result<()> {
        loop {
            // The corner includes the best route itself, so that an equal with more charge wins.
            let before = self
                .quickest(wanted)
                .map_or(wanted.before, |best| best.time + 1);
            let corner = Corner { before, ..wanted };
            let hopeless = self.known.iter().all(|route| route.arrival < corner.least);
            if hopeless || self.hull.rules_out(self.search, corner) {
                return Ok(());
            }
            let (mut query, monitor) = (self.query(corner, corner.least), self.monitor);
            let found = self.refine_or_search(corner, |search, mut blend| {
                // The best route is mostly near the line, and labels multiply with the distance.
                let net = f64::from(search.charge - corner.least);
                let soonest = blend.as_ref().map_or(before, |blend| {
                    ((blend.least - blend.slope * net) as Micros).clamp(0, before)
                });
                for halvings in (0..=if soonest < before { HALVINGS } else { 0 }).rev() {
                    query.corner.before = soonest + ((before - soonest) >> halvings);
                    if let found @ [_] = &search.run(query, blend.as_deref_mut(), monitor)?[..] {
                        return Ok(found.to_vec());
                    }
                }
                Ok(Vec::new())
            })?;
            if let Some(found) = found {
                self.known.extend(found);
                pareto(&mut self.known);
                return Ok(());
            }
        }
    }

    /// As [`Self::settle`], but it gives up early, and keeps what it has found by then.
    pub fn try_to_settle(&mut self, wanted: Corner) -> Result<()> {
        let max_labels = self.max_labels;
        self.max_labels = max_labels.min(MODEST_LABELS);
        let outcome = self.settle(wanted);
        self.max_labels = max_labels;
        match outcome {
            Err(Error::TooManyLabels(_)) => Ok(()),
            _ => outcome,
        }
    }

    pub fn cover(&mut self, tolerance: f64) -> Result<Vec<Found>> {
        self.settle(EVERY_ROUTE)?;
        let most = self.known[self.known.len() - 1].arrival;
        // Where the battery fills up, many routes may tie for the most charge.
        let ties = Corner {
            before: self.known[self.known.len() - 1].time,
            least: most,
        };
        let query = Query {
            max_labels: self.max_labels.min(MODEST_LABELS / 100),
            ..self.query(ties, most)
        };
        match self.search.run(query, None, self.monitor) {
            Err(Error::TooManyLabels(_)) => {}
            quicker => self.known.extend(quicker?),
        }
        pareto(&mut self.known);
        self.hull.clear(Corner {
            before: self.known[0].time,
            least: 0,
        });
        self.hull.clear(Corner {
            before: Micros::MAX,
            least: most + 1,
        });

        let energy = f64::from((self.search.charge - most).abs());
        let lower = (tolerance * energy).min(most.into()) as Energy;
        let corner = |quick: &Found, thrifty: &Found| Corner {
            before: (thrifty.time as f64 / (1.0 + tolerance)).ceil() as Micros,
            least: quick.arrival + lower + 1,
        };
        // Within a corner, half of the tolerance speeds up the search and half thins its result.
        let (factor, half) = ((1.0 + tolerance).sqrt(), lower / 2);
        let (mut inside, mut at) = (Vec::new(), 0);
        while let Some([quick, thrifty]) = self.known.get(at..at + 2) {
            let (open, time) = (corner(quick, thrifty), quick.time);
            let query = Query {
                slower: factor - 1.0,
                lower: half,
                ..self.query(open, most - half)
            };
            let monitor = self.monitor;
            if self.hull.rules_out(self.search, open) {
                at += 1;
            } else if let Some(found) =
                self.refine_or_search(open, |search, blend| search.run(query, blend, monitor))?
            {
                inside.extend(found);
                self.hull.clear(open);
            } else {
                // The new route may lie anywhere, and may have ousted others.
                at = self
                    .known
                    .partition_point(|route| route.time <= time)
                    .saturating_sub(1);
            }
        }

        let mut kept = std::mem::take(&mut self.known);
        for at in (1..kept.len().saturating_sub(1))
            .rev()
            .filter(|_| tolerance > 0.0)
        {
            if self
                .hull
                .rules_out(self.search, corner(&kept[at - 1], &kept[at + 1]))
            {
                kept.remove(at);
            }
        }
        if tolerance == 0.0 {
            kept.append(&mut inside);
        }
        let matches = |kept: &Found, route: &Found| {
            kept.time as f64 <= factor * route.time as f64 && kept.arrival >= route.arrival - half
        };
        for route in &inside {
            if !kept.iter().any(|kept| matches(kept, route)) {
                let rivals = inside.iter().filter(|rival| matches(rival, route));
                kept.extend(rivals.max_by_key(|rival| rival.arrival).cloned());
            }
        }
        pareto(&mut kept);
        Ok(kept)
    }

    fn query(&self, corner: Corner, enough: Energy) -> Query {
        Query {
            corner,
            enough,
            slower: 0.0,
            lower: 0,
            max_labels: self.max_labels,
        }
    }

    /// Learns more of the hull, and returns `None`. Only if that no longer helps does it `search`.
    fn refine_or_search(
        &mut self,
        corner: Corner,
        search: impl FnOnce(&mut Search, Option<&mut SlopeBound>) -> Result<Vec<Found>>,
    ) -> Result<Option<Vec<Found>>> {
        self.monitor.check()?;
        if let Some(mut bound) = self.last_bound.take() {
            self.narrow(&mut bound, corner);
        }
        match self.hull.refine(self.search, corner) {
            Progress::Line(tour, bound) => {
                tour.into_iter().for_each(|tour| self.offer(tour));
                self.last_bound = Some(bound).filter(|_| self.is_closing_in);
                Ok(None)
            }
            Progress::Stuck(mut bound) => search(self.search, bound.as_deref_mut()).map(Some),
        }
    }

    /// Confines each leg to the nodes that a route in the corner can pass, as far as `bound` tells.
    fn narrow(&mut self, bound: &mut SlopeBound, corner: Corner) {
        let spare = corner.budget(bound.slope, 0, self.search.charge) - bound.least;
        if spare < NARROW_SHARE * bound.least.abs() {
            for (leg, own) in self.search.legs.iter_mut().zip(&mut bound.legs) {
                leg.confine(Some(Rc::new(own.search.narrow_corridor(own.least + spare))));
            }
        }
    }

    fn offer(&mut self, tour: Tour) {
        let Search { router, charge, .. } = *self.search;
        self.known.extend(Found::driving(tour, router, charge));
        pareto(&mut self.known);
    }
}

/// Sorts by time, and keeps only routes that arrive with more than all before them.
fn pareto(routes: &mut Vec<Found>) {
    routes.sort_by_key(|route| (route.time, -route.arrival));
    routes.dedup_by(|later, earlier| later.arrival <= earlier.arrival);
}
