//! Bounds for nested windows, from two easier problems whose work is in a fixed order.
//!
//! The *corridor* asks only that the work done lies between the work due and the work released. It is good
//! where the load is high, but lets a job with a long window stand in for one with a short window.
//!
//! The other keeps the *innermost* jobs, whose windows hold no other, and pays the core a price for each unit
//! of the other jobs' work, done at any time. Being awake then costs only what the power exceeds that pay by. It
//! is good where the load is low, since it knows that no sleep can cover a window.

use std::ops::Range;

use super::choice::choose;
use super::convoy::Convoy;
use super::paces::Paces;
use super::sleeper::Sleeper;
use crate::model::Windows;
use crate::numeric::Sum;

/// How many prices are tried.
const TRIES: usize = 16;

/// On many jobs they are tried on samples: so many runs of so many jobs.
const SAMPLES: usize = 4;
const SAMPLED: usize = 1024;

/// The better of the two bounds, or the first if that is high `enough`.
pub(super) fn bound(core: &Sleeper<'_>, paces: &Paces, windows: Windows<'_>, enough: f64) -> f64 {
    match corridor(core, paces, windows) {
        bound if bound >= enough => bound,
        bound => priced(core, paces, windows).map_or(bound, |priced| priced.max(bound)),
    }
}

fn corridor(core: &Sleeper<'_>, paces: &Paces, windows: Windows<'_>) -> f64 {
    let mut by_due: Vec<usize> = (0..windows.len()).collect();
    by_due.sort_by(|&a, &b| windows.due(a).total_cmp(&windows.due(b)));
    let (mut convoy, mut job) = (Convoy::default(), 0);
    let (mut placed, mut released, mut due) = (Sum::default(), Sum::from(windows.work[0]), Sum::default());
    for next in by_due {
        due += windows.work[next];
        // Less than this is the rounding of the totals, and must not bind anything.
        let noise = 1e-22 * due.value();
        while due.since(placed) > noise {
            while released.since(placed) <= noise && job + 1 < windows.len() {
                job += 1;
                released += windows.work[job];
            }
            let reached = if released.since(due) < 0.0 && job + 1 < windows.len() { released } else { due };
            convoy.push(job, windows.release[job]..windows.due(next), reached.since(placed));
            placed = reached;
        }
    }
    choose(&convoy, paces, &core.states, &core.span).energy
}

/// The jobs whose windows hold no smaller one. They are due in release order.
fn innermost(windows: Windows<'_>) -> Vec<usize> {
    let mut inner: Vec<usize> = Vec::new();
    for job in 0..windows.len() {
        let holds = |outer: usize, job: usize| {
            windows.release[outer] <= windows.release[job] && windows.due(outer) >= windows.due(job)
        };
        let is_twin = |last: usize| holds(last, job) && holds(job, last);
        while inner.pop_if(|&mut last| holds(last, job) && !is_twin(last)).is_some() {}
        if inner.last().is_none_or(|&last| !holds(job, last) || is_twin(last)) {
            inner.push(job);
        }
    }
    inner
}

/// The bound is concave in the price, which is searched for by the power that it leaves for being awake.
fn priced(core: &Sleeper<'_>, paces: &Paces, windows: Windows<'_>) -> Option<f64> {
    let deepest = core.states.first().filter(|state| state.power < paces.crawling())?.power;
    let (inner, most) = (innermost(windows), paces.crawling() - deepest);
    let convoy_of = |jobs: &[usize]| Convoy::of(windows, jobs.iter().map(|&job| (job, windows.work[job])));
    let (convoy, seconds) = (convoy_of(&inner), core.span.end - core.span.start);
    let outer_work = Sum::of(windows.work).since(Sum::of(&convoy.work));
    let bound_at = |log_share: f64, convoy: &Convoy, span: &Range<f64>| {
        let paces = paces.idling_at((deepest + most * log_share.exp()).min(paces.crawling()));
        let pace = paces.corners[paces.corners.len() - 1];
        let pay =
            (pace.joules - paces.idle * pace.seconds) * outer_work * ((span.end - span.start) / seconds);
        let states = &core.states[..core.states.partition_point(|state| state.power < paces.idle)];
        choose(convoy, &paces, states, span).energy + pay
    };

    let sample = |jobs: &[usize]| {
        let convoy = convoy_of(&jobs[..SAMPLED]);
        (convoy.release[0]..convoy.due[SAMPLED - 1], convoy)
    };
    let samples: Vec<_> = match inner.len() / SAMPLES {
        each if each > 2 * SAMPLED => inner.chunks_exact(each).map(sample).collect(),
        _ => vec![(core.span.clone(), convoy.clone())],
    };
    // Below this power, even the longest gap is better spent awake.
    let starts = [core.span.start].into_iter().chain(convoy.release.iter().copied());
    let gaps = starts.zip(convoy.due.iter().chain([&core.span.end])).map(|(start, end)| end - start);
    let longest = gaps.fold(0.0, f64::max);
    let least = core.states.iter().map(|state| state.power + state.energy / longest).reduce(f64::min)?;
    let best = peak(((least - deepest) / most).clamp(1e-9, 0.5).ln()..0.0, |log_share| {
        samples.iter().map(|(span, convoy)| bound_at(log_share, convoy, span)).sum()
    });
    Some(bound_at(best, &convoy, &core.span))
}

/// Where in `range` a function with one peak is highest, by golden section.
fn peak(range: Range<f64>, value_at: impl Fn(f64) -> f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let Range { start: mut low, end: mut high } = range;
    let tried = |at: f64| (at, value_at(at));
    let mut best = tried(low + GOLDEN * (high - low));
    for _ in 3..TRIES {
        let other = tried(low + high - best.0);
        let (worse, _) = if other.1 > best.1 { std::mem::replace(&mut best, other) } else { other };
        *(if worse < best.0 { &mut low } else { &mut high }) = worse;
    }
    [range.start, range.end]
        .map(tried)
        .into_iter()
        .fold(best, |best, end| if end.1 > best.1 { end } else { best })
        .0
}
