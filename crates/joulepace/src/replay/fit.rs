//! Whether one core has the time for all that its rounded instants hide, and at what least energy.
//!
//! A piece surely ran from a tolerance after its start to a tolerance before its end. The time around
//! its instants is *open*, and is counted on a clock that skips all other time. Each job asks for the
//! open seconds that it needs at the least, and those that would save it energy, with a price.
//! Earliest deadline first serves requests whenever any order can.
//!
//! An open second goes to one job only. So whatever fits is a real schedule inside windows at most a
//! tolerance wider, and cannot use less than their proven bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::leeway::{Leeway, Reach, Way};
use super::player::{AMOUNT_TOLERANCE, Player};
use crate::numeric::{Ordered, Sum};

/// Open seconds that a job wants between two instants of the open clock.
#[derive(Clone, Copy)]
struct Request {
    job: usize,
    from: f64,
    to: f64,
    seconds: f64,
    /// The joules that each of them saves; infinite if the work needs them.
    price: f64,
}

/// What the cores add up to.
#[derive(Default)]
pub(super) struct Fit {
    /// The jobs that cannot get their work, each with the nearest amount that it can.
    pub(super) misfits: Vec<(usize, f64)>,
    /// The watts that a core draws in the open time that no job takes.
    pub(super) resting: f64,
    /// The least joules above that.
    pub(super) energy: Sum,
    /// The least joules, and the least seconds, of running.
    pub(super) running: Sum,
    pub(super) busy: Sum,
}

impl Fit {
    /// `core` lists a core's pieces in order of time. None has a violation of its own.
    pub(super) fn add(&mut self, player: &Player<'_>, core: &[u32]) {
        let (mut requests, mut reaches) = (Vec::new(), Vec::new());
        let mut rows = rows(player, core, self.resting);
        rows.sort_by_key(|row| row.job);
        for rows in rows.chunk_by(|a, b| a.job == b.job) {
            let (job, mut sure) = (rows[0].job, Way::default());
            reaches.clear();
            for &Row { reach, pause_until, pause_from, sure_seconds, .. } in rows {
                let pause = Reach { speed: 0.0, power: 0.0, ..reach };
                reaches.extend(pause_until.map(|to| Reach { to, ..pause }));
                reaches.push(reach);
                reaches.extend(pause_from.map(|from| Reach { from, ..pause }));
                sure.run(&reach, sure_seconds);
            }
            let (leeway, work) = (Leeway::new(&reaches), player.work(job));
            let [needed, allowed] =
                [-1.0, 1.0].map(|sign| work * (1.0 + sign * AMOUNT_TOLERANCE) - sure.work);
            if needed > leeway.most_work.work || allowed < leeway.least_work.work {
                self.misfits.push((job, sure.work + leeway.most_work.work));
                continue;
            }
            let (quick, cheap) =
                (leeway.best(needed, |way| way.seconds), leeway.best(needed, |way| way.energy));
            let (from, to) = (reaches[0].from, reaches[reaches.len() - 1].to);
            let mut request = |seconds, price| requests.push(Request { job, from, to, seconds, price });
            request(quick.seconds, f64::INFINITY);
            leeway.trades(quick, cheap, 0, &mut request);
            self.energy += sure.energy + cheap.energy;
            let whole = |way: &Way| way.energy + self.resting * way.seconds;
            self.running += whole(&sure) + whole(&leeway.best(needed, whole));
            self.busy += sure.seconds + quick.seconds;
        }
        requests.sort_by(|a, b| a.from.total_cmp(&b.from));
        serve(&requests, f64::INFINITY, |job, seconds| {
            self.misfits.push((job, (player.work(job) - seconds * player.rate(player.last(job))).max(0.0)));
        });
        // A short schedule can afford to try every price.
        self.energy += lost_savings(&requests, 32 + (1 << 22) / player.schedule.len());
    }
}

/// A piece on the open clock.
struct Row {
    job: usize,
    reach: Reach,
    /// Until when its job may not have started, and from when it may have stopped. `None` at an
    /// instant that it shares with the job's piece before or after.
    pause_until: Option<f64>,
    pause_from: Option<f64>,
    sure_seconds: f64,
}

fn rows(player: &Player<'_>, core: &[u32], resting: f64) -> Vec<Row> {
    let rules = player.rules;
    let (earliest, latest) = (|at: f64| at - player.slack(at), |at: f64| at + player.slack(at));
    let piece_at = |place: usize| core.get(place).map(|&index| &player.schedule[index as usize]);
    let (mut skipped, mut free_at) = (Sum::from(rules.jobs.first_release()), f64::MIN);
    let mut rows = Vec::with_capacity(core.len());
    for (place, piece) in (0..).map_while(piece_at).enumerate() {
        let (before, after) = (place.checked_sub(1).and_then(piece_at), piece_at(place + 1));
        if before.is_some() {
            skipped += (earliest(piece.start) - latest(free_at)).max(0.0);
        }
        let window = player.window(piece);
        let open = |skipped: Sum, at: f64| -skipped.since(at.max(window.start).min(window.end));
        let from = open(skipped, earliest(piece.start.max(free_at)));
        let pause_until = open(skipped, latest(piece.start));
        let sure_seconds = (earliest(piece.end) - latest(piece.start)).max(0.0);
        skipped += sure_seconds;
        free_at = free_at.max(piece.end);
        let to = open(skipped, latest(after.map_or(piece.end, |after| after.start.min(piece.end))));
        let power = player.power(piece) - resting;
        let runs_on = after.is_some_and(|after| Player::runs_on(piece, after));
        rows.push(Row {
            job: piece.job,
            reach: Reach { from, to, speed: player.rate(piece), power },
            pause_until: before.is_none_or(|before| !Player::runs_on(before, piece)).then_some(pause_until),
            pause_from: (!runs_on).then(|| open(skipped, earliest(free_at))),
            sure_seconds,
        });
    }
    rows
}

/// Serves the requests of at least `price`, and tells `refuse` each job and seconds that find no room.
fn serve(requests: &[Request], price: f64, mut refuse: impl FnMut(usize, f64)) {
    let (mut now, mut waiting) =
        (Sum::from(requests.first().map_or(0.0, |request| request.from)), BinaryHeap::new());
    for next in requests.iter().filter(|request| request.price >= price).map(Some).chain([None]) {
        let arrival = next.map_or(f64::INFINITY, |request| request.from);
        while let Some(Reverse((to, job, left))) = waiting.pop() {
            let [due, left] = [to, left].map(Ordered::get);
            let run = left.min(-now.since(due.min(arrival))).max(0.0);
            now += run;
            if run < left && due > arrival {
                waiting.push(Reverse((to, job, Ordered::new(left - run))));
                break;
            } else if run < left {
                refuse(job, left - run);
            }
        }
        let Some(request) = next else { break };
        now = now.at_least(arrival);
        waiting.push(Reverse((Ordered::new(request.to), request.job, Ordered::new(request.seconds))));
    }
}

/// The joules that the requests cannot save, for lack of room. The dearest are served first, so this
/// is the area under the seconds refused at each price. That curve only falls, so the `rounds` prices
/// that are tried, each where the area is least certain, never overstate it.
fn lost_savings(requests: &[Request], rounds: usize) -> f64 {
    let mut prices: Vec<f64> =
        requests.iter().map(|request| request.price).filter(|price| price.is_finite()).collect();
    prices.push(0.0);
    prices.sort_by(f64::total_cmp);
    prices.dedup();
    let refused_at = |place: usize| {
        let mut refused = 0.0;
        serve(requests, prices[place], |_, seconds| refused += seconds);
        (place, refused)
    };
    let mut tried = vec![refused_at(0), refused_at(prices.len() - 1)];
    let area = |tried: &[(usize, f64)]| -> f64 {
        tried.array_windows().map(|[low, high]| (prices[high.0] - prices[low.0]) * high.1).sum()
    };
    for _ in 0..rounds {
        let doubts = tried.array_windows().enumerate().filter(|(_, [low, high])| low.0 + 1 < high.0);
        let doubts =
            doubts.map(|(at, [low, high])| (at, (prices[high.0 - 1] - prices[low.0]) * (low.1 - high.1)));
        let worst = doubts.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((at, _)) = worst.filter(|worst| worst.1 > AMOUNT_TOLERANCE * area(&tried)) else { break };
        let (low, high) = (tried[at].0, tried[at + 1].0 - 1);
        let middle = prices.partition_point(|&price| price < prices[low].midpoint(prices[high]));
        tried.insert(at + 1, refused_at(middle.clamp(low + 1, high)));
    }
    area(&tried)
}
