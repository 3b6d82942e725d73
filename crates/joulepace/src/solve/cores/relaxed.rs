//! What fixed windows allow at best, whatever the assignment.

use super::migratory;
use super::pool::Estimator;
use crate::model::{Machine, Windows};
use crate::numeric::{Sum, tick};
use crate::solve::dual::{Tangent, integrate_highest, tangent};

/// The jobs that all steps of one estimate handle together, and the most steps.
const HANDLED: usize = 150_000;
const MOST_STEPS: usize = 8;

/// Steps end when one moves the bound by less than this share for each job: 0.01% for 10,000 jobs.
const SETTLED: f64 = 1e-8;

/// Exact speeds are worked out where a window holds no more slots than this on average, and all
/// together no more than that.
const SLOTS_PER_JOB: usize = 100;
const MOST_SLOTS: usize = 10_000_000;

/// Fixed windows, the best speeds in them if jobs could move between cores, and what those prove.
pub(super) struct Relaxed<'w> {
    pub(super) windows: Windows<'w>,
    pub(super) speeds: Vec<f64>,
    pub(super) tangent: Tangent,
    /// Jobs that top speed cannot finish on any cores, if some were found.
    pub(super) crowd: Option<Crowd>,
}

/// Jobs in release order, and a speed that some core must reach for them.
pub(super) struct Crowd {
    pub(super) jobs: Vec<usize>,
    pub(super) speed: f64,
}

impl<'w> Relaxed<'w> {
    /// No window may be empty. The effort is divided by `haste`.
    pub(super) fn new(windows: Windows<'w>, machine: &Machine, haste: usize) -> Self {
        let mut estimator = Estimator::new(windows, machine.cores);
        let mut best = Self::at(estimator.refine().to_vec(), windows, machine);
        for _ in 1..(HANDLED / haste / windows.len()).min(MOST_STEPS) {
            if estimator.is_whole() || best.crowd.is_some() {
                break;
            }
            let next = Self::at(estimator.refine().to_vec(), windows, machine);
            let gain = next.tangent.energy - best.tangent.energy;
            if next.crowd.is_some() || gain > 0.0 {
                best = next;
            }
            if gain.abs() < SETTLED * windows.len() as f64 * best.tangent.energy.abs() {
                break;
            }
        }
        best
    }

    /// The same with the best prices there are, unless those would take too long to find.
    pub(super) fn exact(windows: Windows<'w>, machine: &Machine) -> Self {
        let most = SLOTS_PER_JOB.saturating_mul(windows.len()).min(MOST_SLOTS);
        migratory::speeds(windows, machine.cores, most)
            .map_or_else(|| Self::new(windows, machine, 1), |speeds| Self::at(speeds, windows, machine))
    }

    fn at(speeds: Vec<f64>, windows: Windows<'w>, machine: &Machine) -> Self {
        let mut tangent = tangent(windows, &speeds, &machine.power, machine.cores);
        if !(tangent.energy + tangent.saving).is_finite() {
            tangent = Tangent { energy: f64::NEG_INFINITY, ..Tangent::default() };
        }
        Self { crowd: crowd(windows, &speeds, machine), windows, tangent, speeds }
    }
}

/// Tries the fastest jobs that overlap in a chain, and then all jobs above top speed.
fn crowd(windows: Windows<'_>, speeds: &[f64], machine: &Machine) -> Option<Crowd> {
    let (top, peak) = (machine.power.top(), speeds.iter().copied().fold(0.0, f64::max));
    if peak <= top {
        return None;
    }
    let faster_than = |speed: f64| (0..windows.len()).filter(move |&job| speeds[job] > speed);
    let chain = windows.first_chain(faster_than(peak * (1.0 - 1e-9)));
    let proven = |jobs: Vec<usize>| {
        let mut chosen = vec![0.0; windows.len()];
        jobs.iter().for_each(|&job| chosen[job] = 1.0);
        let seconds = integrate_highest(windows, chosen.into_iter(), machine.cores, 0.0).integral.value();
        let work = jobs.iter().map(|&job| windows.work[job]).sum::<Sum>().value();
        // Each job may be late by rounding.
        let grace: f64 = jobs.iter().map(|&job| tick(windows.release[0], windows.due(job))).sum();
        (work > top * (seconds + 2.0 * grace)).then_some(Crowd { jobs, speed: work / seconds })
    };
    proven(chain).or_else(|| proven(faster_than(top).collect()))
}
