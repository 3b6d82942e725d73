//! Energy against finish time for all cores together. A query costs O(cores × log jobs).

use super::branches::{self, Branch, useful};
use super::priced_hull::PricedHull;
use super::summing::{Figure, sums_at};
use crate::error::{Error, NoPlan, Result};
use crate::model::{Lane, Problem, Windows};
use crate::numeric::{ENERGY_ROUNDING, SAME_ENERGY, Sum, first_where};
use crate::shape::Hull;

/// A point on the curve.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FinishSpot {
    pub(crate) finish: Sum,
    pub(crate) energy: f64,
    /// Joules saved by finishing a second later, for small changes.
    pub(crate) saving: f64,
}

/// One core's curve: at least one branch, slowest first.
#[derive(Clone, Debug)]
struct Frontier {
    first_release: f64,
    branches: Vec<Branch>,
}

impl Frontier {
    /// From `least` speed to top speed.
    fn new(problem: &Problem, windows: Windows<'_>, least: f64) -> Self {
        let (ledger, top) = (problem.ledger(), problem.power().top());
        let branches = if windows.has_common_end() {
            let hull = Hull::new(windows);
            useful(PricedHull::new(&hull, windows, ledger).branches_after(|_| false), least, top).collect()
        } else {
            useful(branches::under_deadlines(windows, ledger).into_iter(), least, top).collect()
        };
        Self { first_release: windows.release[0], branches }
    }

    fn latest(&self) -> f64 {
        self.branches[0].finish(self.branches[0].slowest).rounded_up()
    }

    fn earliest(&self) -> f64 {
        let branch = &self.branches[self.branches.len() - 1];
        branch.finish(branch.fastest).value()
    }

    fn branch_where(&self, is_too_slow: impl Fn(&Branch) -> bool) -> &Branch {
        &self.branches[self.branches[..self.branches.len() - 1].partition_point(is_too_slow)]
    }
}

/// The curve from the least energy to the earliest finish. Either end may be at infinity.
#[derive(Clone, Debug)]
pub(crate) struct Tradeoff {
    problem: Problem,
    frontiers: Vec<Frontier>,
    /// The least energy, at the earliest finish that has it.
    pub(crate) cheapest: FinishSpot,
    /// The earliest finish, at the least energy that has it.
    pub(crate) fastest: FinishSpot,
}

impl Tradeoff {
    /// The problem's limits must be feasible.
    pub(crate) fn new(problem: &Problem, lanes: &[Lane<'_>]) -> Self {
        let least = if problem.cores() == 1 { problem.closing_speed() } else { problem.power().floor() };
        let frontier = |lane: &Lane<'_>| Frontier::new(problem, problem.windows(&lane.jobs), least);
        let unset = FinishSpot::default();
        let frontiers = lanes.iter().map(frontier).collect();
        let mut curve = Self { problem: problem.clone(), frontiers, cheapest: unset, fastest: unset };
        (curve.cheapest, curve.fastest) = curve.ends();
        curve
    }

    fn only_core(&self) -> Option<&Frontier> {
        (self.problem.cores() == 1).then(|| &self.frontiers[0])
    }

    fn ends(&self) -> (FinishSpot, FinishSpot) {
        if let Some(Frontier { branches, .. }) = self.only_core() {
            let (first, last) = (&branches[0], &branches[branches.len() - 1]);
            return (
                spot_on(&self.problem, first, first.slowest),
                spot_on(&self.problem, last, last.fastest),
            );
        }
        let last_of =
            |end: fn(&Frontier) -> f64| self.frontiers.iter().map(end).fold(f64::NEG_INFINITY, f64::max);
        let (earliest, latest) = (last_of(Frontier::earliest), last_of(Frontier::latest));
        // With no static power, cores that crawl for ever draw less than idle ones, and that saving
        // only seems to end when it underflows.
        let crawling = self.frontiers.iter().filter(|frontier| frontier.latest() == f64::INFINITY).count();
        let slower_always_pays = crawling == self.problem.cores() && self.problem.power().critical() == 0.0;
        let cheapest = match self.problem.time_costs_energy() && !slower_always_pays {
            true => {
                first_where(earliest, latest.max(earliest), |finish| self.of_all_cores(finish).saving <= 0.0)
            }
            false => latest,
        };
        (self.of_all_cores(cheapest), self.of_all_cores(earliest))
    }

    /// One core's energy until `finish`, and what a second more would save it.
    #[inline]
    fn of_core(&self, frontier: &Frontier, finish: Sum) -> [f64; 2] {
        let (power, ledger) = (self.problem.power(), self.problem.ledger());
        let branch = frontier.branch_where(|branch| branch.finish(branch.fastest).since(finish) > 0.0);
        let (speed, spare) = (speed_to_finish(branch, finish), finish.since(frontier.latest()));
        let idle_time = frontier.first_release - self.problem.origin + spare.max(0.0);
        let saving = if spare < 0.0 { power.saving_per_second(speed) } else { -power.idle() };
        [branch.energy(ledger, speed) + ledger.idling(idle_time), saving]
    }

    /// The spot at which the cores that have jobs come to `energy` and `saving`.
    fn with_unused_cores(&self, finish: f64, [energy, saving]: [Sum; 2]) -> FinishSpot {
        let (problem, ledger) = (&self.problem, self.problem.ledger());
        let unused = (problem.cores() - self.frontiers.len()) as f64;
        let idle_time = if unused > 0.0 { unused * (finish - problem.origin) } else { 0.0 };
        FinishSpot {
            finish: finish.into(),
            energy: energy.value() + ledger.after(finish) + ledger.idling(idle_time),
            saving: saving.value() - ledger.idling(unused) + ledger.power_after(),
        }
    }

    fn of_all_cores(&self, finish: f64) -> FinishSpot {
        let cores = self.frontiers.iter().map(|frontier| self.of_core(frontier, finish.into()));
        let add = |[energy, saving]: [Sum; 2], own: [f64; 2]| [energy + own[0], saving + own[1]];
        self.with_unused_cores(finish, cores.fold(Default::default(), add))
    }

    /// As [`of_all_cores`](Self::of_all_cores) for each of the rising `finishes`.
    fn of_all_cores_at(&self, finishes: &[f64]) -> impl Iterator<Item = FinishSpot> {
        /// The slope of a custom power function is a difference, and has no more digits than this.
        const SAME_SAVING: f64 = 1e-10;
        let sums = sums_at(finishes, &self.frontiers, |frontier, finish| {
            let [energy, saving] = self.of_core(frontier, finish);
            [(energy, SAME_ENERGY), (saving, SAME_SAVING)]
                .map(|(value, share)| Figure { value, tolerance: share * value.abs() })
        });
        finishes.iter().zip(sums).map(|(&finish, sums)| self.with_unused_cores(finish, sums))
    }

    /// The cheapest way to be done by `finish`, which is no earlier than [`Self::fastest`].
    pub(crate) fn finishing_by(&self, finish: Sum) -> FinishSpot {
        if finish.value() >= self.cheapest.finish.value() {
            return self.cheapest;
        }
        let Some(frontier) = self.only_core() else { return self.of_all_cores(finish.value()) };
        let branch = frontier.branch_where(|branch| branch.finish(branch.fastest).since(finish) > 0.0);
        FinishSpot { finish, ..spot_on(&self.problem, branch, speed_to_finish(branch, finish)) }
    }

    /// The earliest finish for `budget`.
    pub(crate) fn spending(&self, budget: f64) -> Result<FinishSpot> {
        let (latest, problem) = (self.cheapest.finish.value(), &self.problem);
        require_budget(budget, self.cheapest.energy, latest.is_finite())?;
        if let Some(frontier) = self.only_core() {
            let branch = frontier.branch_where(|branch| energy_on(problem, branch, branch.fastest) < budget);
            return Ok(spot_on(problem, branch, speed_for(problem, branch, budget)));
        }
        let affordable = |finish| self.of_all_cores(finish).energy <= budget;
        Ok(self.of_all_cores(first_where(self.fastest.finish.value(), latest, affordable)))
    }

    /// Every point where the curve's formula changes, by rising energy, with the ends if finite.
    pub(crate) fn breakpoints(&self) -> Vec<FinishSpot> {
        let (earliest, latest) = (self.fastest.finish.value(), self.cheapest.finish.value());
        let corners: Vec<f64> = self.problem.power().corner_speeds().collect();
        let slower_than = |speed: f64| corners.partition_point(|&corner| corner < speed);
        let changes = self.frontiers.iter().flat_map(|frontier| &frontier.branches).flat_map(|branch| {
            let inside = corners[slower_than(branch.slowest)..slower_than(branch.fastest)].iter().copied();
            let speeds = inside.chain([branch.slowest, branch.fastest]).filter(|speed| speed.is_normal());
            speeds.map(move |speed| (branch, speed))
        });
        let mut spots = vec![self.cheapest, self.fastest];
        if self.only_core().is_some() {
            spots.extend(changes.map(|(branch, speed)| spot_on(&self.problem, branch, speed)));
        } else {
            let finishes = changes.map(|(branch, speed)| branch.finish(speed).value());
            let mut finishes: Vec<f64> =
                finishes.filter(|&finish| earliest < finish && finish < latest).collect();
            finishes.sort_unstable_by(f64::total_cmp);
            finishes.dedup();
            spots.extend(self.of_all_cores_at(&finishes));
        }
        spots.retain(|spot| spot.energy.is_finite() && spot.finish.value().is_finite());
        spots.sort_by(|a, b| a.energy.total_cmp(&b.energy));
        spots.dedup_by(|later, kept| later.energy <= kept.energy * (1.0 + ENERGY_ROUNDING));
        spots
    }
}

fn speed_to_finish(branch: &Branch, finish: impl Into<Sum>) -> f64 {
    let finish = finish.into();
    if finish.value() == f64::INFINITY {
        return branch.slowest;
    }
    (branch.work / finish.since(branch.base).max(0.0)).max(branch.slowest).min(branch.fastest)
}

/// All the energy of a machine with one core whose last block runs at `speed`.
#[inline]
pub(super) fn energy_on(problem: &Problem, branch: &Branch, speed: f64) -> f64 {
    if speed == f64::INFINITY {
        return f64::INFINITY;
    }
    let after =
        if problem.horizon.is_some() { problem.ledger().after(branch.finish(speed).value()) } else { 0.0 };
    branch.energy(problem.ledger(), speed) + after
}

fn spot_on(problem: &Problem, branch: &Branch, speed: f64) -> FinishSpot {
    let saving = problem.power().saving_per_second(speed) + problem.ledger().power_after();
    FinishSpot { finish: branch.finish(speed), energy: energy_on(problem, branch, speed), saving }
}

/// The highest speed on `branch` that `budget` pays for, or its lowest.
pub(super) fn speed_for(problem: &Problem, branch: &Branch, budget: f64) -> f64 {
    let affordable = |speed| energy_on(problem, branch, speed) <= budget;
    if affordable(branch.fastest) {
        return branch.fastest;
    }
    first_where(branch.slowest, branch.fastest, |speed| !affordable(speed)).next_down().max(branch.slowest)
}

/// Refuses a budget below `least`. If plans only approach that (`reached` is false), it takes more.
pub(in crate::solve) fn require_budget(budget: f64, least: f64, reached: bool) -> Result<()> {
    /// Close enough to the limit to be the answer, and far enough to give a plan of sane length.
    const ABOVE_THE_LIMIT: f64 = 1.0 + 1e-6;
    if !least.is_finite() {
        Err(Error::out_of_range())
    } else if reached && budget < least * (1.0 - ENERGY_ROUNDING) {
        Err(NoPlan::needs_budget(least).into())
    } else if !reached && budget <= least * (1.0 + ENERGY_ROUNDING) {
        Err(NoPlan::needs_budget(least * ABOVE_THE_LIMIT).into())
    } else {
        Ok(())
    }
}
