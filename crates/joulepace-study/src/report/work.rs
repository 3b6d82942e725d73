//! Work released, done and due over time: the corridor that a plan has to stay in.

use std::iter::Peekable;

use joulepace::{Objective, Plan};
use serde_json::json;

use super::Chart;
use super::axis::{Axis, TimeAxis};
use super::thin::{Grid, Line, peaks};
use crate::answer::PlanAnswer;
use crate::show;

/// Up to this many jobs, every corner of the lines is drawn.
const MOST_JOBS_UNTHINNED: usize = 1000;
const COLUMNS: usize = 2000;
/// A backlog swings too fast for so many.
const BACKLOG_COLUMNS: usize = 200;
/// A corridor narrower than this share of all work is hard to see, so the backlog is drawn in its place.
const NARROW: f64 = 0.15;
/// Time limits are in view if they lie within this share of the plan's length after its end.
const MARGIN_FOR_LIMITS: f64 = 0.5;

/// When jobs are due: by the goal's limits, and by the time that a budget buys.
pub(super) struct Due<'p> {
    plan: &'p Plan<'static>,
    end: f64,
    latency: f64,
}

impl<'p> Due<'p> {
    pub(super) fn of(plan: &'p Plan<'static>) -> Self {
        let (end, latency) = match plan.objective() {
            Some(Objective::Makespan) => (plan.finish(), f64::INFINITY),
            Some(Objective::MaxLatency) => (f64::INFINITY, plan.max_latency()),
            _ => (f64::INFINITY, f64::INFINITY),
        };
        Self { plan, end, latency }
    }

    /// The last instant worth showing of a plan that ends at `end`.
    pub(super) fn in_view_after(&self, end: f64) -> f64 {
        let farthest = end + MARGIN_FOR_LIMITS * (end - self.plan.start());
        self.steps().map(|(due, _)| due).filter(|&due| due <= farthest).fold(end, f64::max)
    }

    /// Each job's instant and work, in release order.
    fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        let jobs = self.plan.jobs();
        let due = self.plan.due().zip(jobs.release());
        due.map(|(due, release)| due.min(self.end).min(release + self.latency))
            .zip(jobs.work().iter().copied())
    }
}

/// An instant, and what is added to a sum then.
type Step = (f64, f64);
type Steps<'s> = Peekable<Box<dyn Iterator<Item = Step> + 's>>;

/// Stores `steps` only if they have to be sorted.
fn in_order<'s>(steps: impl Iterator<Item = Step> + 's, is_sorted: bool) -> Steps<'s> {
    let steps: Box<dyn Iterator<Item = Step>> = if is_sorted {
        Box::new(steps)
    } else {
        let mut steps: Vec<Step> = steps.collect();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        Box::new(steps.into_iter())
    };
    steps.peekable()
}

/// A sum that rises in steps.
struct Staircase<'s> {
    steps: Steps<'s>,
    height: f64,
    line: Line,
}

impl<'s> Staircase<'s> {
    fn new(steps: Steps<'s>, start: f64, columns: Option<Grid>) -> Self {
        let mut line = Line::new(columns);
        line.push(start, 0.0);
        Self { steps, height: 0.0, line }
    }

    fn climb(&mut self, now: f64) {
        let before = self.height;
        while let Some((_, work)) = self.steps.next_if(|&(instant, _)| instant <= now) {
            self.height += work;
        }
        if self.height > before {
            self.line.push(now, before);
            self.line.push(now, self.height);
        }
    }

    fn finish(mut self, end: f64) -> Vec<[f64; 2]> {
        self.line.push(end, self.height);
        self.line.finish()
    }
}

/// The work done by all cores together.
struct Done<'s> {
    changes: Steps<'s>,
    speed: f64,
    running: isize,
    work: f64,
    line: Line,
}

impl<'s> Done<'s> {
    fn new(plan: &'s Plan<'_>, columns: Option<Grid>) -> Self {
        let is_sorted = plan.processor().cores() == 1;
        let both_ends = |(start, end, rate): (f64, f64, f64)| [(start, rate), (end, -rate)];
        // A job that stalls gets on more slowly than its speed.
        let changes = if plan.jobs().stall().is_some() {
            let pieces = plan.schedule().filter(|piece| piece.end > piece.start);
            in_order(
                pieces.map(|it| (it.start, it.end, it.work / (it.end - it.start))).flat_map(both_ends),
                is_sorted,
            )
        } else {
            let busy = plan.speeds().filter(|stretch| stretch.speed > 0.0);
            in_order(busy.map(|it| (it.start, it.end, it.speed)).flat_map(both_ends), is_sorted)
        };
        Self { changes, speed: 0.0, running: 0, work: 0.0, line: Line::new(columns) }
    }

    fn change_speed(&mut self, now: f64) {
        while let Some((_, change)) = self.changes.next_if(|&(instant, _)| instant <= now) {
            self.running += if change > 0.0 { 1 } else { -1 };
            // Starting afresh keeps the rounding of one huge speed out of all that follows.
            self.speed = if self.running == 0 { 0.0 } else { self.speed + change };
            self.line.push(now, self.work);
        }
    }
}

struct Lines {
    released: Vec<[f64; 2]>,
    done: Vec<[f64; 2]>,
    due: Vec<[f64; 2]>,
    /// Released less done.
    waiting: Vec<[f64; 2]>,
    /// Due less done.
    ahead: Vec<[f64; 2]>,
}

/// Visits each instant at which a job is released or due, or a speed changes.
fn sweep(plan: &Plan<'_>, due: &Due<'_>, &TimeAxis { start, end, .. }: &TimeAxis) -> Lines {
    let jobs = plan.jobs();
    let columns = (jobs.len() > MOST_JOBS_UNTHINNED).then(|| Grid::new(start, end, COLUMNS));
    let releases = jobs.release().iter().copied().zip(jobs.work().iter().copied());
    let mut released = Staircase::new(in_order(releases, true), start, columns);
    let mut due =
        Staircase::new(in_order(due.steps(), due.steps().is_sorted_by_key(|step| step.0)), start, columns);
    let mut done = Done::new(plan, columns);
    let (mut waiting, mut ahead) = (Line::new(columns), Line::new(columns));
    let mut now = start;
    loop {
        waiting.push(now, released.height - done.work);
        ahead.push(now, (due.height - done.work).min(0.0));
        released.climb(now);
        due.climb(now);
        done.change_speed(now);
        waiting.push(now, released.height - done.work);
        ahead.push(now, (due.height - done.work).min(0.0));
        if now >= end {
            break;
        }
        let upcoming = [released.steps.peek(), due.steps.peek(), done.changes.peek()];
        let next = upcoming.into_iter().flatten().fold(end, |next, step| next.min(step.0));
        done.work = (done.work + done.speed * (next - now)).min(released.height);
        now = next;
    }
    // A last run may be too short for the clock to tell.
    done.line.push(end, released.height);
    Lines {
        released: released.finish(end),
        done: done.line.finish(),
        due: due.finish(end),
        waiting: waiting.finish(),
        ahead: ahead.finish(),
    }
}

/// The three sums, or their differences if those are too small to see. Kinds have no common unit of work.
pub(super) fn chart(
    &PlanAnswer { study, plan }: &PlanAnswer<'_>,
    due: &Due<'_>,
    time: &TimeAxis,
) -> Option<Chart> {
    let lines = (study.kinds.len() == 1).then(|| sweep(plan, due, time))?;
    let total = study.jobs.total_work();
    let has_due = lines.due.iter().any(|point| point[1] > 0.0);
    // Where all is due at the end, being ahead says no more than the work done does.
    let has_ahead = lines.due.iter().any(|&[instant, work]| work > 0.0 && instant < plan.finish());
    let is_long = study.jobs.len() > MOST_JOBS_UNTHINNED;
    let highest = |line: &[[f64; 2]]| line.iter().fold(0.0, |widest, point| point[1].abs().max(widest));
    let widest = highest(&lines.waiting).max(if has_ahead { highest(&lines.ahead) } else { 0.0 });
    if !is_long && widest >= NARROW * total {
        return Some(Chart {
            id: "work",
            drawing: "work",
            title: if has_due { "Work released, done and due" } else { "Work released and done" },
            caption: caption(plan, has_due),
            data: json!({
                "time": time,
                "work": Axis::work(study, total),
                "released": lines.released,
                "done": lines.done,
                "due": has_due.then_some(&lines.due),
            }),
        });
    }
    let columns = Grid::new(time.start, time.end, BACKLOG_COLUMNS);
    let [waiting, ahead] =
        [lines.waiting, lines.ahead].map(|line| if is_long { peaks(&line, columns) } else { line });
    let below = if has_ahead { " Below it, work that is done before it is due." } else { "" };
    let steps = if is_long {
        format!(" Each step of {} shows its peak.", show::duration(columns.width))
    } else {
        String::new()
    };
    Some(Chart {
        id: "backlog",
        drawing: "backlog",
        title: "Backlog",
        caption: format!("Above zero, work that is released and not yet done.{below}{steps}"),
        data: json!({ "time": time, "work": Axis::work(study, widest), "waiting": waiting, "ahead": has_ahead.then_some(ahead) }),
    })
}

fn caption(plan: &Plan<'_>, has_due: bool) -> String {
    let shape = if plan.objective() == Some(Objective::MeanLatency) {
        "The plan runs faster while more jobs are waiting."
    } else if plan.processor().cores() > 1 {
        "The lines are sums over all cores."
    } else if plan.cost().is_some() {
        "The plan lets work wait for the cheap hours."
    } else if !plan.processor().sleep_states().is_empty() {
        "The plan lets work gather, so that one waking serves much of it."
    } else if plan.jobs().stall().is_some() {
        "Stalls slow it down."
    } else {
        "An even speed costs least, so the plan keeps that line as straight as it can."
    };
    let due = match plan.objective() {
        Some(Objective::MeanLatency) | None => "",
        Some(_) => "  Here, due means within the time that the budget buys.",
    };
    let bounds = if has_due { "between work released and work due" } else { "below work released" };
    format!("Work done stays {bounds}, and its slope is the speed. {shape}{due}")
}
