//! Makes tasks repeat within a horizon of bounded size.
//!
//! Tasks whose periods have a small common multiple form a *rhythm*, and keep their phases to each
//! other. The horizon is a whole number of cycles of the most frequent rhythm. Each other rhythm is
//! scaled in time, work included, until a whole number of its cycles fits too. So every task keeps its
//! utilization and the speed that its window needs. A frequent rhythm changes by a hair; a rare one,
//! such as a daily task beside one of milliseconds, is *folded* into the horizon.

use super::task::{Recurring, SAME_INSTANT, most, rate, tidy};

/// A rhythm with fewer cycles than this in the horizon is rare. One that does not set the horizon has
/// at most this many of its shortest period in a cycle.
pub(super) const MANY: f64 = 100.0;

/// Only this many rhythms are compared with each other, which keeps the time linear in the tasks.
pub(super) const COMPARED: usize = 16;

/// The least common multiple, if the ratio is that of whole numbers which rounding cannot explain.
fn common_multiple(a: f64, b: f64) -> Option<f64> {
    // The convergents p / q of the continued fraction of a / b.
    let (ratio, mut rest) = (a / b, a / b);
    let ((mut p, mut q), mut before) = ((1.0, 0.0), (0.0, 1.0));
    loop {
        let whole = rest.floor();
        ((p, q), before) = ((whole * p + before.0, whole * q + before.1), (p, q));
        if !(0.0..=1e12).contains(&(p.max(1.0) * q)) {
            return None;
        } else if (q * ratio - p).abs() <= SAME_INSTANT / 4.0 * p && p > 0.0 {
            return Some(tidy(q * a));
        }
        rest = 1.0 / (rest - whole);
    }
}

pub(super) fn hyperperiod(tasks: &[Recurring]) -> Option<f64> {
    let cycle = tasks.iter().try_fold(tasks[0].period, |cycle, task| common_multiple(cycle, task.period));
    cycle.filter(|cycle| cycle * rate(tasks) < 1e15)
}

struct Rhythm {
    /// Places among the tasks, by rising period.
    members: Vec<usize>,
    cycle: f64,
    longest_cycle: f64,
}

/// Tasks that all repeat within `horizon`, in the order of the true ones.
pub(super) struct Fitted {
    pub(super) horizon: f64,
    tasks: Vec<Recurring>,
    /// The places of each frequent rhythm but the first, and its cycle.
    drifting: Vec<(Vec<usize>, f64)>,
    pub(super) factors: Vec<f64>,
    pub(super) is_rare: Vec<bool>,
}

impl Fitted {
    /// Aims at a horizon of `wanted` seconds, and allows up to `longest`. Where `counts_matter`, as they
    /// do for wakings, tasks are stretched as often as shrunk.
    pub(super) fn new(tasks: &[Recurring], wanted: f64, longest: f64, counts_matter: bool) -> Self {
        let mut rhythms = rhythms_of(tasks, longest, f64::INFINITY);
        // A slow task that stays true would meet those of like periods wrongly once they are folded.
        let slowest = most(rhythms[0].members.iter().map(|&place| tasks[place].period));
        let is_alike = |&place: &usize| (wanted / MANY..MANY * slowest).contains(&tasks[place].period);
        if slowest > wanted / MANY && rhythms[1..].iter().flat_map(|rhythm| &rhythm.members).any(is_alike) {
            rhythms = rhythms_of(tasks, longest, wanted / MANY);
        }
        let horizon = tidy(rhythms[0].cycle * (wanted / rhythms[0].cycle).round().max(1.0));
        let (factors, is_rare) = (vec![1.0; tasks.len()], vec![false; tasks.len()]);
        let mut fitted = Self { horizon, tasks: tasks.to_vec(), drifting: Vec::new(), factors, is_rare };
        let count_of = |&place: &usize| (horizon / tasks[place].period).round() as u64;
        let mut counts: Vec<u64> = rhythms[0].members.iter().take(COMPARED).map(count_of).collect();
        for Rhythm { members, cycle, .. } in rhythms.into_iter().skip(1) {
            let exact = horizon / cycle;
            let near =
                if counts_matter && exact > 20.0 { exact.round() } else { (exact * (1.0 - 1e-12)).ceil() };
            let is_rare = near < MANY;
            let mut count = near as u64;
            if !is_rare && counts.len() < 2 * COMPARED {
                // Counts with a large common factor would meet in only a few of their phases.
                let locking = |count: &u64| counts.iter().map(|&other| gcd(*count, other)).max();
                count = (count..=count + 1 + count / 10_000).min_by_key(locking).unwrap_or(count);
                counts.push(count);
            }
            let factor = exact / count as f64;
            for &place in &members {
                fitted.tasks[place] = tasks[place].scaled(factor).shifted(0.0);
                (fitted.factors[place], fitted.is_rare[place]) = (factor, is_rare);
            }
            fitted.drifting.extend((!is_rare).then_some((members, cycle * factor)));
        }
        fitted
    }

    /// Whether [`drawn`](Self::drawn) depends on the draw.
    pub(super) fn drifts(&self) -> bool {
        !self.drifting.is_empty()
    }

    /// The tasks, with frequent rhythms at scattered phases. These drift through each other, so their
    /// common start is a rare event, and would weigh too much in a short horizon.
    pub(super) fn drawn(&self, draw: usize) -> Vec<Recurring> {
        let mut tasks = self.tasks.clone();
        for (order, (members, cycle)) in self.drifting.iter().enumerate() {
            let share = (((order + 1) as f64 + 0.5).sqrt() * 1e3 * (draw + 1) as f64).fract();
            members.iter().for_each(|&place| tasks[place] = tasks[place].shifted(share * cycle));
        }
        tasks
    }
}

/// The first has a cycle of at most `longest`, and takes in no period above `slowest`.
fn rhythms_of(tasks: &[Recurring], longest: f64, slowest: f64) -> Vec<Rhythm> {
    let mut places: Vec<usize> = (0..tasks.len()).collect();
    places.sort_by(|&a, &b| tasks[a].period.total_cmp(&tasks[b].period));
    let mut rhythms: Vec<Rhythm> = Vec::new();
    for place in places {
        let period = tasks[place].period;
        let joined = |&at: &usize| {
            let cycle = common_multiple(rhythms.get(at)?.cycle, period)?;
            (cycle <= rhythms[at].longest_cycle).then_some((at, cycle))
        };
        let mut candidates =
            (0..usize::from(period <= slowest)).chain((1..rhythms.len()).rev().take(COMPARED));
        if let Some((at, cycle)) = candidates.find_map(|at| joined(&at)) {
            rhythms[at].cycle = cycle;
            rhythms[at].members.push(place);
        } else {
            let longest_cycle = if rhythms.is_empty() { longest.max(period) } else { MANY * period };
            rhythms.push(Rhythm { members: vec![place], cycle: period, longest_cycle });
        }
    }
    rhythms
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
