//! Energy against finish time for all cores together. A query costs O(cores × log jobs).

use super::frontier::{Arc, arcs};
use super::{Lane, Problem, require_budget};
use crate::error::Result;
use crate::numeric::{ENERGY_ROUNDING, Sum, first_where};

/// A point on the curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub(crate) finish: Sum,
    pub(crate) energy: f64,
    /// Joules saved by finishing a second later, for small changes.
    pub(crate) saving: f64,
}

#[derive(Clone, Debug)]
struct Frontier {
    first_release: f64,
    arcs: Vec<Arc>,
}

impl Frontier {
    fn latest(&self) -> Sum {
        self.arcs[0].finish(self.arcs[0].slowest)
    }

    fn earliest(&self) -> Sum {
        let arc = &self.arcs[self.arcs.len() - 1];
        arc.finish(arc.fastest)
    }

    fn arc_where(&self, is_too_slow: impl Fn(&Arc) -> bool) -> &Arc {
        &self.arcs[self.arcs[..self.arcs.len() - 1].partition_point(is_too_slow)]
    }
}

/// The curve from the least energy to the earliest finish. Either end may be at infinity.
#[derive(Clone, Debug)]
pub(crate) struct Tradeoff {
    problem: Problem,
    frontiers: Vec<Frontier>,
    cheapest: Spot,
    fastest: Spot,
}

impl Tradeoff {
    /// The problem's limits must be feasible.
    pub(crate) fn new(problem: &Problem, lanes: &[Lane<'_>]) -> Self {
        let processor = &problem.processor;
        let least = if processor.cores() == 1 { problem.closing_speed() } else { processor.floor() };
        let frontier = |lane: &Lane<'_>| Frontier {
            first_release: lane.jobs.first_release(),
            arcs: arcs(problem.windows(lane), processor, least),
        };
        let unset = Spot { finish: Sum::default(), energy: 0.0, saving: 0.0 };
        let frontiers = lanes.iter().map(frontier).collect();
        let mut curve = Self { problem: problem.clone(), frontiers, cheapest: unset, fastest: unset };
        (curve.cheapest, curve.fastest) = curve.ends();
        curve
    }

    fn only_core(&self) -> Option<&Frontier> {
        (self.problem.processor.cores() == 1).then(|| &self.frontiers[0])
    }

    fn ends(&self) -> (Spot, Spot) {
        if let Some(Frontier { arcs, .. }) = self.only_core() {
            let (first, last) = (&arcs[0], &arcs[arcs.len() - 1]);
            return (
                spot_on(&self.problem, first, first.slowest),
                spot_on(&self.problem, last, last.fastest),
            );
        }
        let last_of = |end: fn(&Frontier) -> Sum| {
            self.frontiers.iter().map(|frontier| end(frontier).value()).fold(f64::NEG_INFINITY, f64::max)
        };
        let (earliest, latest) = (last_of(Frontier::earliest), last_of(Frontier::latest));
        // With no static power, cores that crawl for ever draw less than idle ones, and that saving
        // only seems to end when it underflows.
        let processor = &self.problem.processor;
        let crawling =
            self.frontiers.iter().filter(|frontier| frontier.latest().value() == f64::INFINITY).count();
        let slower_always_pays = crawling == processor.cores() && processor.critical_speed() == 0.0;
        let cheapest = match self.problem.time_costs_energy() && !slower_always_pays {
            true => {
                first_where(earliest, latest.max(earliest), |finish| self.of_all_cores(finish).saving <= 0.0)
            }
            false => latest,
        };
        (self.of_all_cores(cheapest), self.of_all_cores(earliest))
    }

    fn of_all_cores(&self, finish: f64) -> Spot {
        let Self { problem, frontiers, .. } = self;
        let processor = &problem.processor;
        let unused = (processor.cores() - frontiers.len()) as f64;
        let mut idle_time = if unused > 0.0 { unused * (finish - problem.origin) } else { 0.0 };
        let (mut energy, mut saving) = (problem.energy_after(finish), -unused * processor.idle_power());
        for frontier in frontiers {
            let arc = frontier.arc_where(|arc| arc.finish(arc.fastest).value() > finish);
            let speed = speed_to_finish(arc, finish);
            let latest = frontier.latest().value();
            energy += arc.energy(processor, speed);
            idle_time += frontier.first_release - problem.origin + (finish - latest).max(0.0);
            saving +=
                if finish < latest { processor.saving_per_second(speed) } else { -processor.idle_power() };
        }
        Spot {
            finish: finish.into(),
            energy: energy + problem.idle_energy(idle_time),
            saving: saving + saving_after(problem),
        }
    }

    /// The least energy, at the earliest finish that has it.
    pub(crate) fn cheapest(&self) -> Spot {
        self.cheapest
    }

    /// The earliest finish, at the least energy that has it.
    pub(crate) fn fastest(&self) -> Spot {
        self.fastest
    }

    /// The cheapest way to be done by `finish`, which is no earlier than [`Self::fastest`].
    pub(crate) fn finishing_by(&self, finish: Sum) -> Spot {
        if finish.value() >= self.cheapest.finish.value() {
            return self.cheapest;
        }
        let Some(frontier) = self.only_core() else { return self.of_all_cores(finish.value()) };
        let arc = frontier.arc_where(|arc| arc.finish(arc.fastest).since(finish) > 0.0);
        Spot { finish, ..spot_on(&self.problem, arc, speed_to_finish(arc, finish)) }
    }

    /// The earliest finish for `budget`.
    pub(crate) fn spending(&self, budget: f64) -> Result<Spot> {
        let (latest, problem) = (self.cheapest.finish.value(), &self.problem);
        require_budget(budget, self.cheapest.energy, latest.is_finite())?;
        if let Some(frontier) = self.only_core() {
            let arc = frontier.arc_where(|arc| energy_on(problem, arc, arc.fastest) < budget);
            return Ok(spot_on(problem, arc, speed_for(problem, arc, budget)));
        }
        let affordable = |finish| self.of_all_cores(finish).energy <= budget;
        Ok(self.of_all_cores(first_where(self.fastest.finish.value(), latest, affordable)))
    }

    /// Every point where the curve's formula changes, by rising energy, with the ends if finite.
    pub(crate) fn breakpoints(&self) -> Vec<Spot> {
        let (earliest, latest) = (self.fastest.finish.value(), self.cheapest.finish.value());
        let corners: Vec<f64> = self.problem.processor.corner_speeds().collect();
        let mut spots = vec![self.cheapest, self.fastest];
        for arc in self.frontiers.iter().flat_map(|frontier| &frontier.arcs) {
            let inside = corners.iter().copied().filter(|speed| (arc.slowest..arc.fastest).contains(speed));
            for speed in inside.chain([arc.slowest, arc.fastest]).filter(|speed| speed.is_normal()) {
                let finish = arc.finish(speed).value();
                match self.only_core() {
                    Some(_) => spots.push(spot_on(&self.problem, arc, speed)),
                    None if earliest < finish && finish < latest => spots.push(self.of_all_cores(finish)),
                    None => {}
                }
            }
        }
        spots.retain(|spot| spot.energy.is_finite() && spot.finish.value().is_finite());
        spots.sort_by(|a, b| a.energy.total_cmp(&b.energy));
        spots.dedup_by(|later, kept| later.energy <= kept.energy * (1.0 + ENERGY_ROUNDING));
        spots
    }
}

fn speed_to_finish(arc: &Arc, finish: impl Into<Sum>) -> f64 {
    let finish = finish.into();
    if finish.value() == f64::INFINITY {
        return arc.slowest;
    }
    (arc.work / finish.since(arc.base).max(0.0)).max(arc.slowest).min(arc.fastest)
}

/// Idle power that is counted whether the cores run or not.
fn saving_after(problem: &Problem) -> f64 {
    problem.horizon.map_or(0.0, |_| problem.processor.cores() as f64 * problem.processor.idle_power())
}

/// All the energy of a processor with one core whose last block runs at `speed`.
#[inline]
pub(super) fn energy_on(problem: &Problem, arc: &Arc, speed: f64) -> f64 {
    if speed == f64::INFINITY {
        return f64::INFINITY;
    }
    let after = if problem.horizon.is_some() { problem.energy_after(arc.finish(speed).value()) } else { 0.0 };
    arc.energy(&problem.processor, speed) + after
}

fn spot_on(problem: &Problem, arc: &Arc, speed: f64) -> Spot {
    let saving = problem.processor.saving_per_second(speed) + saving_after(problem);
    Spot { finish: arc.finish(speed), energy: energy_on(problem, arc, speed), saving }
}

/// The highest speed on `arc` that `budget` pays for, or its lowest.
pub(super) fn speed_for(problem: &Problem, arc: &Arc, budget: f64) -> f64 {
    let affordable = |speed| energy_on(problem, arc, speed) <= budget;
    if affordable(arc.fastest) {
        return arc.fastest;
    }
    first_where(arc.slowest, arc.fastest, |speed| !affordable(speed)).next_down().max(arc.slowest)
}
