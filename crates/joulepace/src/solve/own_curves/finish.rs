//! When to stop, if all cores idle until the last one is done.
//!
//! The least energy is convex in the finish, and the rents for any one finish give a tangent to it. The search
//! starts at the earliest finish that can be best: the latest of those that each core would choose if it paid
//! for all idling. For one lane that is the answer. Otherwise it narrows a bracket until the tangents at its
//! two ends prove one of them.

use super::curves::Curves;
use super::proof::{least_energy, watts};
use super::tenancy::Tenancy;
use crate::model::{Problem, Windows};
use crate::numeric::Sum;

/// The search ends when tangents leave this share of the energy in doubt, or after this many steps.
const DOUBT: f64 = 1e-14;
const MOST_STEPS: usize = 200;

/// A line below the least energy, against the seconds from the last release to the finish.
#[derive(Clone, Copy)]
struct FinishTangent {
    seconds: f64,
    energy: f64,
    watts: f64,
}

/// The jobs of a lane that the finish can matter to: its last chain of overlapping windows.
struct Tail {
    first: usize,
    /// The finish that the lane would choose, and the last that it can use, as a [`FinishTangent`] counts them.
    chosen: f64,
    due: f64,
    settled_for: f64,
}

struct FinishSearch<'s, 'l, C: Curves> {
    lanes: &'s mut [Tenancy<'l, C>],
    tails: Vec<Tail>,
    last_release: f64,
    /// The rent at which one lane pays for the idling of all cores.
    closing: f64,
    /// The idle power of the cores with no jobs.
    unused_watts: f64,
}

/// Settles `lanes` for the best finish, and returns an energy that no finish beats.
pub(super) fn settle<C: Curves>(problem: &Problem, lanes: &mut [Tenancy<'_, C>]) -> f64 {
    let (ledger, cores) = (problem.ledger(), problem.cores());
    let last_release = lanes.iter().map(|lane| lane.windows.last_release()).fold(problem.origin, f64::max);
    let closing = lanes[0].curves().base() + ledger.idling((cores - 1) as f64);
    let unused_watts = ledger.idling((cores - lanes.len()) as f64);
    let mut before_tails = Sum::from(unused_watts * (last_release - problem.origin));
    let tail = |lane: &mut Tenancy<'_, C>| {
        lane.settle(0, None, closing);
        let (first, release) = (last_chain(lane.windows), lane.windows.release);
        before_tails += ledger.idling(release[0] - problem.origin);
        if first > 0 {
            before_tails += least_energy(lane, 0..first, release[first].into(), lane.free());
        }
        let due = lane.windows.last_due() - last_release;
        let chosen = lane.finish(first).since(last_release).min(due);
        Tail { first, chosen, due, settled_for: f64::NAN }
    };
    let tails = lanes.iter_mut().map(tail).collect();
    (before_tails + FinishSearch { lanes, tails, last_release, closing, unused_watts }.run()).value()
}

/// The first job of the last chain of overlapping windows.
fn last_chain(windows: Windows<'_>) -> usize {
    let mut open_until = f64::NEG_INFINITY;
    let starts_chain = |&job: &usize| {
        let is_first = open_until <= windows.release[job];
        open_until = open_until.max(windows.due(job));
        is_first
    };
    (0..windows.len()).filter(starts_chain).fold(0, |_, job| job)
}

impl<C: Curves> FinishSearch<'_, '_, C> {
    fn run(&mut self) -> f64 {
        let latest_of = |of: fn(&Tail) -> f64| self.tails.iter().map(of).fold(0.0, f64::max);
        let (earliest, latest) = (latest_of(|tail| tail.chosen), latest_of(|tail| tail.due));
        let mut early = self.tangent(earliest);
        let mut growth = 1.0;
        let mut late = loop {
            if early.watts >= 0.0 || early.seconds >= latest {
                // Rounding alone makes the first slope rise.
                return early.energy - early.watts.max(0.0) * earliest;
            }
            growth *= 2.0;
            match self.tangent((early.seconds * growth).max(f64::MIN_POSITIVE).min(latest)) {
                late if late.watts > 0.0 => break late,
                still_early => early = still_early,
            }
        };
        let mut bound = f64::NEG_INFINITY;
        for step in 0..MOST_STEPS {
            let (width, bend) = (late.seconds - early.seconds, late.watts - early.watts);
            let crossing = (early.energy - late.energy + late.watts * width) / bend;
            bound = early.energy + early.watts * crossing;
            // The crossing finds a table's corners, and the secant of the slopes a law's smooth least.
            let steps = [crossing, -early.watts * width / bend];
            let trials = [steps[step % 2], steps[1 - step % 2]].map(|step| early.seconds + step);
            let next = trials.into_iter().find(|&next| early.seconds < next && next < late.seconds);
            let best = early.energy.min(late.energy);
            let Some(next) = next.filter(|_| best - bound > DOUBT * best.abs()) else { break };
            let tangent = self.tangent(next);
            *(if tangent.watts > 0.0 { &mut late } else { &mut early }) = tangent;
        }
        self.tangent(if early.energy <= late.energy { early.seconds } else { late.seconds });
        bound
    }

    /// Settles all tails for a finish `seconds` after the last release.
    fn tangent(&mut self, seconds: f64) -> FinishTangent {
        let end = Sum::from(self.last_release) + seconds;
        let (mut energy, mut slope) = (Sum::from(self.unused_watts * seconds), Sum::from(self.unused_watts));
        for (lane, tail) in self.lanes.iter_mut().zip(&mut self.tails) {
            let (jobs, is_chosen) = (tail.first..lane.windows.len(), seconds <= tail.chosen);
            let wanted = if is_chosen { f64::NEG_INFINITY } else { seconds.min(tail.due) };
            if tail.settled_for != wanted && !(is_chosen && tail.settled_for.is_nan()) {
                let end = Some(end).filter(|_| !is_chosen && seconds < tail.due);
                lane.settle(tail.first, end, if is_chosen { self.closing } else { lane.free() });
            }
            tail.settled_for = wanted;
            let reach_the_end =
                jobs.clone().filter(|&job| lane.windows.due(job) - self.last_release >= seconds);
            let highest = || reach_the_end.map(|job| lane.rents[job]).fold(lane.free(), f64::max);
            let closing = if is_chosen { self.closing } else { highest() };
            energy += least_energy(lane, jobs, end, closing);
            slope += watts(lane, closing);
        }
        let is_level = slope.value().abs() <= 4.0 * f64::EPSILON * self.closing;
        FinishTangent { seconds, energy: energy.value(), watts: if is_level { 0.0 } else { slope.value() } }
    }
}
