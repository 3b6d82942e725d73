//! The rules that one piece, or two neighbours, can break alone, and what each job's pieces add up to.
//!
//! The slack that is summed here grows with the number of pieces. So it may prove a schedule wrong,
//! but never right.

use std::ops::Range;

use super::verdict::{Violation, ViolationKind as Kind};
use crate::model::{Jobs, Limits, Piece, PowerModel, Problem};
use crate::numeric::{Sum, same_speed};

/// An instant is known to this share of itself, or of the first release if that is larger: 32 to 64 units in the last place.
/// A solver's rounding stays well inside it, however many jobs there are.
const TIME_ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Work and energy may be off by this share, beyond what rounded times explain.
pub(super) const AMOUNT_TOLERANCE: f64 = 1e-9;

/// No job's times are larger, so a wider tolerance would add nothing but overflow.
const WIDEST_TOLERANCE: f64 = 1e100;

/// What a schedule is held to.
pub(crate) struct Rules<'r> {
    pub(crate) jobs: &'r Jobs<'r>,
    pub(crate) problem: &'r Problem,
    pub(crate) budget: Option<f64>,
    pub(crate) tolerance: f64,
}

/// What one job's pieces add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    pub(super) work: f64,
    pub(super) seconds: f64,
    pub(super) energy: f64,
    /// Rounded times cannot hide more work than this; negative once the job is known not to fit.
    pub(super) work_slack: f64,
    /// The piece that ends last.
    pub(super) last: Option<u32>,
    /// The piece whose rounded instants can hide the most work, and that which can feign the most.
    blurriest: [u32; 2],
}

impl Account {
    /// The piece that most likely makes the difference from `work`.
    pub(super) fn suspect(&self, work: f64) -> u32 {
        self.blurriest[usize::from(self.work > work)]
    }

    pub(super) fn can_be(&self, work: f64) -> bool {
        (self.work - work).abs() <= self.work_slack + AMOUNT_TOLERANCE * work
    }
}

/// The gaps of all cores.
#[derive(Clone, Copy, Default)]
pub(super) struct Rests {
    /// The seconds of idling, less what the rounding of floats explains.
    pub(super) idle: Sum,
    /// The gaps that are slept through: how many, how long, and their joules.
    pub(super) wakings: usize,
    pub(super) asleep: Sum,
    pub(super) sleep_energy: Sum,
}

pub(super) struct Player<'p> {
    pub(super) rules: &'p Rules<'p>,
    pub(super) schedule: &'p [Piece],
    /// The jobs' columns, which are slow to ask for.
    pub(super) release: &'p [f64],
    work: &'p [f64],
    deadline: Option<&'p [f64]>,
    stall: Option<&'p [f64]>,
    kind: Option<&'p [u32]>,
    /// The size of the first release.
    scale: f64,
    pub(super) tolerance: f64,
    pub(super) violations: Vec<Violation>,
    /// By input index: the place in release order, or `None` for a job with no work.
    positions: Vec<Option<u32>>,
    /// By input index, and then one for all pieces of no job.
    pub(super) accounts: Vec<Account>,
    /// No true schedule spends less on running, or runs for longer.
    pub(super) least_energy: f64,
    pub(super) most_seconds: f64,
    pub(super) rests: Rests,
    /// The pieces that take up a core, and the one that ends last.
    pub(super) running: Vec<u32>,
    pub(super) latest: Option<&'p Piece>,
    /// Since when that piece's core has run without a pause.
    pub(super) closing_since: f64,
}

fn nearest_speed(model: &PowerModel, speed: f64) -> f64 {
    let points = model.points();
    let above = points.partition_point(|point| point.speed < speed);
    let around = points[above.saturating_sub(1)..].iter().take(2).map(|point| point.speed);
    let nearest = around.min_by(|a, b| (a - speed).abs().total_cmp(&(b - speed).abs()));
    nearest.unwrap_or_else(|| model.speed_in_range(speed))
}

impl<'p> Player<'p> {
    /// Judges each piece alone, and adds it to its job's account.
    pub(super) fn of(rules: &'p Rules<'p>, schedule: &'p [Piece]) -> Self {
        let jobs = rules.jobs;
        let mut positions = vec![None; jobs.len() + jobs.skipped()];
        for position in 0..jobs.len() {
            positions[jobs.input_index(position)] = Some(position as u32);
        }
        let mut player = Self {
            rules,
            schedule,
            release: jobs.release(),
            work: jobs.work(),
            deadline: jobs.deadline(),
            stall: jobs.stall(),
            kind: jobs.kind(),
            scale: jobs.first_release().abs(),
            tolerance: rules.tolerance.min(WIDEST_TOLERANCE),
            violations: Vec::new(),
            accounts: vec![Account::default(); positions.len() + 1],
            positions,
            least_energy: 0.0,
            most_seconds: 0.0,
            rests: Rests::default(),
            running: Vec::with_capacity(schedule.len()),
            latest: None,
            closing_since: f64::NEG_INFINITY,
        };
        schedule.iter().enumerate().for_each(|(index, piece)| player.play(index, piece));
        player
    }

    /// How far a true instant may be from the one that is written.
    pub(super) fn slack(&self, instant: f64) -> f64 {
        self.tolerance + self.rounding(instant)
    }

    pub(super) fn rounding(&self, instant: f64) -> f64 {
        TIME_ROUNDING * if instant.abs() > self.scale { instant.abs() } else { self.scale }
    }

    /// Worked out here again, so that a slip in the solvers' windows cannot pass unseen.
    pub(super) fn due(&self, position: usize) -> f64 {
        let Limits { latency, end } = self.rules.problem.limits;
        let deadline = self.deadline.map_or(f64::INFINITY, |deadlines| deadlines[position]);
        deadline.min(self.release[position] + latency).min(end)
    }

    /// When `piece` may truly run: in its job's window, or as far outside as it is written. A late job
    /// is reported as late, and not also as unfinished.
    #[inline(always)]
    pub(super) fn window(&self, piece: &Piece) -> Range<f64> {
        let Some(position) = self.position(piece.job) else { return f64::NEG_INFINITY..f64::INFINITY };
        let start = self.release[position].min(piece.start);
        let (due, last) = (self.due(position), self.last(piece.job));
        let end = if self.is_late(last, due) { f64::INFINITY } else { due.max(last.end) };
        start - self.rounding(start)..end + self.rounding(end)
    }

    pub(super) fn is_late(&self, piece: &Piece, due: f64) -> bool {
        piece.end > due + self.slack(piece.end)
    }

    #[inline]
    fn position(&self, job: usize) -> Option<usize> {
        Some((*self.positions.get(job)?)? as usize)
    }

    pub(super) fn work(&self, job: usize) -> f64 {
        self.position(job).map_or(0.0, |position| self.work[position])
    }

    #[inline]
    fn model(&self, piece: &Piece) -> &'p PowerModel {
        let kind = self.kind.and_then(|kinds| Some(kinds[self.position(piece.job)?]));
        kind.map_or(self.rules.problem.power(), |kind| self.rules.problem.machine.of_kind(kind))
    }

    /// A speed that the processor lacks is priced as the nearest one that it has.
    #[inline]
    pub(super) fn power(&self, piece: &Piece) -> f64 {
        let model = self.model(piece);
        model.at(piece.speed).or_else(|| model.at(nearest_speed(model, piece.speed))).unwrap_or(0.0)
    }

    /// The work that `piece` does in a second. A job's stall is spread evenly over its work.
    #[inline]
    pub(super) fn rate(&self, piece: &Piece) -> f64 {
        let stalling = self.stall.and_then(|stalls| Some((stalls, self.position(piece.job)?)));
        stalling.filter(|_| piece.speed > 0.0).map_or(piece.speed, |(stalls, position)| {
            self.work[position] / (self.work[position] / piece.speed + stalls[position])
        })
    }

    /// The last piece of a job that has one.
    pub(super) fn last(&self, job: usize) -> &Piece {
        &self.schedule[self.accounts[job].last.unwrap_or(0) as usize]
    }

    /// Whether a job goes from one piece to the next with no pause, at an instant that moves as one.
    pub(super) fn runs_on(before: &Piece, after: &Piece) -> bool {
        before.job == after.job && after.start <= before.end
    }

    pub(super) fn flag(&mut self, kind: Kind, piece: usize, found: f64, limit: f64) {
        let job = Some(self.schedule[piece].job);
        self.violations.push(Violation { kind, job, piece: Some(piece), found, limit });
    }

    fn play(&mut self, index: usize, piece: &'p Piece) {
        let Rules { jobs, problem, .. } = *self.rules;
        let (seconds, slack) = (piece.end - piece.start, self.slack(piece.start) + self.slack(piece.end));
        if seconds < 0.0 {
            return self.flag(Kind::Backwards, index, piece.end, piece.start);
        }
        // Other tools write idling as a row of speed 0.
        if piece.speed == 0.0 {
            return;
        }
        // A job with no work has no window, so its row of no length must not move the ends of the count.
        if seconds == 0.0 && self.positions.get(piece.job) == Some(&None) {
            return;
        }
        let (model, rate) = (self.model(piece), self.rate(piece));
        let power = model.at(piece.speed).unwrap_or_else(|| {
            self.flag(Kind::BadSpeed, index, piece.speed, nearest_speed(model, piece.speed));
            self.power(piece)
        });
        if piece.core >= problem.cores() {
            self.flag(Kind::UnknownCore, index, piece.core as f64, (problem.cores() - 1) as f64);
        }
        self.running.push(index as u32);
        // Of cores that end together, the fastest is the one whose energy rounding moves most.
        if self.latest.is_none_or(|latest| (piece.end, piece.speed) >= (latest.end, latest.speed)) {
            self.latest = Some(piece);
        }
        let work = rate * seconds;
        let account = &mut self.accounts[piece.job.min(self.positions.len())];
        account.work += work;
        account.seconds += seconds;
        account.energy += power * seconds;
        account.work_slack += rate.abs() * slack;
        self.least_energy += power * (seconds - slack).max(0.0);
        self.most_seconds += seconds + slack;
        let earlier = account.last.map(|last| &self.schedule[last as usize]);
        let blur = |piece: &Piece| {
            let size = piece.end.abs();
            let (hidden, written) =
                (f64::EPSILON * if size > self.scale { size } else { self.scale }, piece.end - piece.start);
            [hidden, if written < hidden { written } else { hidden }].map(|seconds| piece.speed * seconds)
        };
        for (side, own) in blur(piece).into_iter().enumerate() {
            if earlier.is_none() || own >= blur(&self.schedule[account.blurriest[side] as usize])[side] {
                account.blurriest[side] = index as u32;
            }
        }
        if earlier.is_none_or(|last| piece.end >= last.end) {
            account.last = Some(index as u32);
        }
        let position = match self.positions.get(piece.job) {
            Some(Some(position)) => *position as usize,
            Some(None) => return self.flag(Kind::ExtraWork, index, work, 0.0),
            None => return self.flag(Kind::UnknownJob, index, work, 0.0),
        };
        if piece.start < self.release[position] - self.slack(piece.start) {
            self.flag(Kind::EarlyStart, index, piece.start, self.release[position]);
        }
        let home = jobs.core().map(|cores| cores[position] as usize).or(earlier.map(|last| last.core));
        if let Some(home) = home.filter(|&home| home != piece.core) {
            self.flag(Kind::WrongCore, index, piece.core as f64, home as f64);
        }
    }

    /// Finds a core's overlaps, and counts its switches.
    pub(super) fn walk(&mut self, core: &[u32]) -> usize {
        let (mut free_at, mut switches) = (self.schedule[core[0] as usize].end, 0);
        for &[before, index] in core.array_windows() {
            let (before, piece) = (&self.schedule[before as usize], &self.schedule[index as usize]);
            if piece.start + self.slack(piece.start) < free_at - self.slack(free_at) {
                self.flag(Kind::Overlap, index as usize, piece.start, free_at);
            }
            let is_gap = piece.start - free_at > self.rounding(piece.start);
            if is_gap && self.latest.is_some_and(|last| last.core == piece.core) {
                self.closing_since = piece.start;
            }
            free_at = free_at.max(piece.end);
            let [from, to] =
                [before, piece].map(|it| self.kind.map_or(it.speed, |_| self.model(it).setting(it.speed)));
            switches += usize::from(!same_speed(from, to));
        }
        switches
    }
}
