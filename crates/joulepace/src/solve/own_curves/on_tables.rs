//! Jobs on tables: each takes one point, or a mix of two that tie.
//!
//! The points worth using are the corners of the lower convex hull of a job's times and energies. They
//! depend on its stall per unit of work, but change seldom with it, so the jobs share a few hulls. The rent
//! that fills a stretch is one at which some job's corners tie, and a quickselect among the ties finds it.

use std::ops::Range;

use super::curves::{Curves, WholeRun, stall_per_work};
use crate::model::{Jobs, Machine, OperatingPoint};
use crate::numeric::{Ordered, Sum, between};
use crate::shape::Claim;

/// A corner must be best over this share of its rents. Then no rounding puts the ties out of order.
const NARROWEST: f64 = 1e-13;

/// A point of a hull, and the rent at which the next faster one is as good: `tie + stall * tie_per_stall`.
#[derive(Clone, Copy, PartialEq)]
struct TiedCorner {
    speed: f64,
    power: f64,
    pace: f64,
    tie: f64,
    tie_per_stall: f64,
}

impl TiedCorner {
    fn new(point: &OperatingPoint, next: &OperatingPoint) -> Self {
        let OperatingPoint { speed, power, .. } = *point;
        let slope = if next.speed > speed { (next.power - power) / (next.speed - speed) } else { 0.0 };
        let (tie, tie_per_stall) = (slope * speed - power, slope * speed * next.speed);
        Self { speed, power, pace: speed.recip(), tie, tie_per_stall }
    }

    #[inline(always)]
    fn tie(&self, stall: f64) -> f64 {
        self.tie + stall * self.tie_per_stall
    }
}

/// The corners for a `stall` per unit of work, slowest first.
fn hull(points: &[OperatingPoint], stall: f64) -> Vec<TiedCorner> {
    let mut kept: Vec<&OperatingPoint> = Vec::new();
    for point in points.chunk_by(|a, b| a.speed == b.speed).map(|twins| &twins[0]) {
        while let [.., before, last] = kept[..] {
            let (from, to) = (TiedCorner::new(before, last), TiedCorner::new(last, point));
            let size = from.tie.abs() + stall * from.tie_per_stall.abs();
            if to.tie(stall) - from.tie(stall) > NARROWEST * size {
                break;
            }
            kept.pop();
        }
        kept.push(point);
    }
    (0..kept.len()).map(|place| TiedCorner::new(kept[place], kept[(place + 1).min(kept.len() - 1)])).collect()
}

/// A job, and the corners from `slowest` to `fastest` that it may still take.
#[derive(Clone, Copy, Default)]
struct CornerRange {
    work: f64,
    stall: f64,
    slowest: u32,
    fastest: u32,
}

impl CornerRange {
    /// Its slowest and fastest corners among those that are best at some rent from `low` to `high`.
    #[inline(always)]
    fn between(self, corners: &[TiedCorner], low: f64, high: f64) -> Self {
        let ties = &corners[self.slowest as usize..self.fastest as usize];
        let fastest = ties.partition_point(|corner| corner.tie(self.stall) <= high);
        let slowest = match ties[..fastest] {
            [.., last] if last.tie(self.stall) < low => fastest,
            [.., before, _] if before.tie(self.stall) < low => fastest - 1,
            _ => ties[..fastest].partition_point(|corner| corner.tie(self.stall) < low),
        };
        Self { slowest: self.slowest + slowest as u32, fastest: self.slowest + fastest as u32, ..self }
    }

    /// The seconds of its work at those two.
    #[inline(always)]
    fn seconds(self, corners: &[TiedCorner]) -> [f64; 2] {
        [self.slowest, self.fastest].map(|corner| self.work * corners[corner as usize].pace)
    }
}

pub(super) struct OnTables<'l> {
    jobs: &'l Jobs<'l>,
    machine: &'l Machine,
    /// All hulls, one after another.
    corners: Vec<TiedCorner>,
    choices: Vec<CornerRange>,
    /// Each job's seconds without its stall.
    running: Vec<f64>,
    /// The jobs of the group at hand that have a choice left, each with its choice at the rent on trial.
    open: Vec<(u32, CornerRange, CornerRange)>,
    rng: fastrand::Rng,
}

impl<'l> OnTables<'l> {
    pub(super) fn new(jobs: &'l Jobs<'l>, machine: &'l Machine) -> Self {
        let choice = |job| CornerRange {
            work: jobs.work()[job],
            stall: stall_per_work(jobs, job),
            ..CornerRange::default()
        };
        let mut choices: Vec<CornerRange> = (0..jobs.len()).map(choice).collect();
        let key = |job: usize| (jobs.kind_of(job), Ordered::new(choices[job].stall), job as u32);
        let mut order: Vec<_> = (0..jobs.len()).map(key).collect();
        order.sort_unstable_by_key(|&(kind, stall, _)| (kind, stall));
        let mut corners = Vec::new();
        for mut rest in order.chunk_by(|a, b| a.0 == b.0) {
            let points = machine.of_kind(rest[0].0).points();
            while let Some(first) = rest.first() {
                // Ties are linear in the stall, so a hull that two stalls share is that of all between.
                let own = hull(points, first.1.get());
                let is_alike =
                    |other: &(u32, Ordered, u32)| other.1 == first.1 || hull(points, other.1.get()) == own;
                let alike;
                (alike, rest) = rest.split_at(rest.partition_point(is_alike));
                let (slowest, fastest) = (corners.len() as u32, (corners.len() + own.len() - 1) as u32);
                for &(.., job) in alike {
                    choices[job as usize] = CornerRange { slowest, fastest, ..choices[job as usize] };
                }
                corners.extend(own);
            }
        }
        let (running, rng) = (vec![0.0; jobs.len()], fastrand::Rng::with_seed(0));
        Self { jobs, machine, corners, choices, running, open: Vec::new(), rng }
    }

    #[inline]
    fn setting(&self, job: usize, corner: usize) -> WholeRun {
        let TiedCorner { speed, power, pace, .. } = self.corners[corner];
        WholeRun { speed, power, seconds: self.choices[job].work * pace + self.jobs.stall_of(job) }
    }
}

impl Curves for OnTables<'_> {
    fn base(&self) -> f64 {
        0.0
    }

    fn settle(&mut self, claims: &[Claim], room: f64, least: f64, within: Range<f64>) -> f64 {
        let Self { jobs, corners, choices, running, open, rng, .. } = self;
        // At the least rent time is left over, so a tie goes to the faster point and needs no mix.
        let low = if within.start <= least { least.next_up() } else { within.start };
        let (mut rent, mut left) = (within.start, Sum::from(room));
        let mut stays_open = |job: u32, choice: CornerRange, left: &mut Sum| {
            if choice.slowest == choice.fastest {
                running[job as usize] = choice.seconds(corners)[0];
                *left += -running[job as usize];
            }
            choice.slowest < choice.fastest
        };
        open.clear();
        for claim in claims {
            let choice = choices[claim.job as usize].between(corners, low, within.end);
            left += -jobs.stall_of(claim.job as usize);
            if stays_open(claim.job, choice, &mut left) {
                open.push((claim.job, choice, choice));
            }
        }
        while !open.is_empty() {
            let (_, pivot, _) = open[rng.usize(..open.len())];
            let trial = corners[pivot.slowest.midpoint(pivot.fastest - 1) as usize].tie(pivot.stall);
            let (mut fast, mut give) = (Sum::default(), Sum::default());
            for (_, choice, at_trial) in open.iter_mut() {
                *at_trial = choice.between(corners, trial, trial);
                let [slowest, fastest] = at_trial.seconds(corners);
                (fast, give) = (fast + fastest, give + (slowest - fastest));
            }
            let spare = left.since(fast);
            // A tie that has overflowed decides nothing, and the bound will show it.
            if trial.is_nan() || (0.0..=give.value()).contains(&spare) {
                let share = if spare > 0.0 { (spare / give.value()).min(1.0) } else { 0.0 };
                for (job, _, at_trial) in open.iter() {
                    let [slowest, fastest] = at_trial.seconds(corners);
                    running[*job as usize] = between(fastest, slowest, share);
                }
                return trial;
            }
            let is_too_slow = spare < 0.0;
            rent = if is_too_slow { trial } else { rent };
            open.retain_mut(|(job, choice, at_trial)| {
                match is_too_slow {
                    true => choice.slowest = at_trial.fastest,
                    false => choice.fastest = at_trial.slowest,
                }
                stays_open(*job, *choice, &mut left)
            });
        }
        rent
    }

    #[inline]
    fn seconds(&self, job: usize) -> f64 {
        self.running[job] + self.jobs.stall_of(job)
    }

    #[inline]
    fn settings(&self, job: usize, rent: f64) -> [WholeRun; 2] {
        let CornerRange { slowest, fastest, .. } = self.choices[job].between(&self.corners, rent, rent);
        [slowest, fastest].map(|corner| self.setting(job, corner as usize))
    }

    fn wanted(&mut self, job: usize, rent: f64) -> f64 {
        self.choices[job].between(&self.corners, rent, rent).seconds(&self.corners)[1]
    }

    fn mix(&self, job: usize, running: f64) -> [(WholeRun, f64); 2] {
        let CornerRange { work, slowest, fastest, .. } = self.choices[job];
        let (first, seconds) = (slowest as usize, |corner: &TiedCorner| work * corner.pace);
        let is_too_slow = |corner: &TiedCorner| seconds(corner) > running * (1.0 + 4.0 * f64::EPSILON);
        let fast = first + self.corners[first..fastest as usize].partition_point(is_too_slow);
        let slow = fast.max(first + 1) - 1;
        let [least, most] = [fast, slow].map(|corner| seconds(&self.corners[corner]));
        let is_mixed = slow < fast && running > least * (1.0 + 4.0 * f64::EPSILON);
        let share = if is_mixed { (running - least) / (most - least) } else { 0.0 };
        [(self.setting(job, slow), share), (self.setting(job, fast), 1.0 - share)]
    }

    /// It goes by the real points, so a fault in a hull cannot make the bound wrong.
    fn least_cost(&self, job: usize, rent: f64) -> f64 {
        let (work, stall) = (self.jobs.work()[job], self.jobs.stall_of(job));
        let points = self.machine.of_kind(self.jobs.kind_of(job)).points();
        let costs = points.iter().map(|point| (point.power + rent) * (work / point.speed + stall));
        costs.fold(f64::INFINITY, |least, cost| if cost < least { cost } else { least })
    }
}
