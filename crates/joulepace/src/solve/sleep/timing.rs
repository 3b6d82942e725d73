//! When the chosen sleeps begin and end, and the speeds between them.
//!
//! With the sleeps chosen the problem is convex. The work before a sleep ends when it would at that state's
//! critical speed, held within its windows, and the work after it starts likewise. If that leaves less than the
//! waking time, the sleep lasts just that long, and lies where the taut string passes once it is cut out.

use std::ops::Range;

use super::choice::binding_time;
use super::convoy::{Convoy, Nap};
use super::sleeper::Sleeper;
use crate::numeric::{Sum, tick};
use crate::shape::{Profile, RawBlock, Sequence, Slice};

/// The time asleep before an item, or after the last.
#[derive(Clone)]
pub(super) struct Slumber {
    pub(super) before: usize,
    pub(super) span: Range<f64>,
}

/// The best times for `naps`.
pub(super) fn time_naps(core: &Sleeper<'_>, convoy: &Convoy, naps: &[Nap]) -> Vec<Slumber> {
    let least = |nap: &Nap| binding_time(core.states[usize::from(nap.state)], core.power.idle());
    let naps = that_fit(core, convoy, naps, least);
    let run = |clocks: &mut [Sum], item: usize, direction: f64| {
        let (release, due) = (convoy.release[item], convoy.due[item]);
        let held = |clock: Sum| match clock.value() {
            time if time >= due => due.into(),
            time if time <= release => release.into(),
            _ => clock,
        };
        for (clock, speed) in clocks.iter_mut().zip(&core.critical) {
            *clock = held(held(*clock) + direction * convoy.work[item] / speed);
        }
    };
    // A state that draws more would leave all spare time to a deeper sleep nearby.
    let pass = |clocks: &mut [Sum], nap: &Nap, direction: f64| {
        for (clock, state) in clocks.iter_mut().zip(&core.states) {
            let is_shallower = state.power > core.states[usize::from(nap.state)].power;
            *clock += direction * if is_shallower { f64::INFINITY } else { least(nap) };
        }
    };

    let (mut clocks, mut next) = (vec![Sum::from(core.span.start); core.states.len()], 0);
    let begin = |nap: &Nap| {
        let before = nap.before as usize;
        (std::mem::replace(&mut next, before)..before).for_each(|item| run(&mut clocks, item, 1.0));
        let start = clocks[usize::from(nap.state)].value();
        pass(&mut clocks, nap, 1.0);
        Slumber { before, span: start..start + least(nap) }
    };
    let mut slumbers: Vec<Slumber> = naps.iter().map(begin).collect();

    let mut is_pinched = false;
    (clocks, next) = (vec![Sum::from(core.span.end); core.states.len()], convoy.len());
    for (nap, Slumber { before, span }) in naps.iter().zip(&mut slumbers).rev() {
        (*before..std::mem::replace(&mut next, *before)).rev().for_each(|item| run(&mut clocks, item, -1.0));
        let end = clocks[usize::from(nap.state)].value();
        if end >= span.end {
            span.end = end;
            clocks.fill(span.start.into());
        } else {
            is_pinched |= span.end > span.start;
            pass(&mut clocks, nap, -1.0);
        }
    }
    slumbers.retain(|slumber| !slumber.span.is_empty());
    if is_pinched {
        slide(core, convoy, &mut slumbers);
    }
    slumbers
}

/// The `naps` whose `least` times top speed leaves room for.
fn that_fit(core: &Sleeper<'_>, convoy: &Convoy, naps: &[Nap], least: impl Fn(&Nap) -> f64) -> Vec<Nap> {
    if naps.iter().all(|nap| least(nap) == 0.0) {
        return naps.to_vec();
    }
    let seconds = |item: usize| convoy.work[item] / core.power.top();
    let mut latest = vec![core.span.end; convoy.len() + 1];
    let mut clock = Sum::from(core.span.end);
    for item in (0..convoy.len()).rev() {
        clock = if clock.since(convoy.due[item]) > 0.0 { convoy.due[item].into() } else { clock }
            + -seconds(item);
        latest[item] = clock.value();
    }
    // With no top speed, work still needs some time.
    let leeway = if core.power.top().is_finite() { 1.0 } else { -8.0 };
    let (mut now, mut next) = (Sum::from(core.span.start), 0);
    let fits = |nap: &&Nap| {
        let before = nap.before as usize;
        for item in std::mem::replace(&mut next, before)..before {
            now = now.at_least(convoy.release[item]) + seconds(item);
        }
        let fits = (now + least(nap)).since(latest[before]) <= leeway * tick(core.span.start, latest[before]);
        now += if fits { least(nap) } else { 0.0 };
        fits
    };
    naps.iter().filter(fits).copied().collect()
}

/// Keeps the lengths of the `slumbers`, and moves them to where the work around them costs least.
fn slide(core: &Sleeper<'_>, convoy: &Convoy, slumbers: &mut [Slumber]) {
    let (mut cut, mut asleep, mut ahead) = (convoy.clone(), Sum::default(), slumbers.iter().peekable());
    for item in 0..convoy.len() {
        if let Some(slumber) = ahead.next_if(|slumber| slumber.before == item) {
            asleep = asleep + slumber.span.end + -slumber.span.start;
        }
        cut.release[item] = (-asleep.since(convoy.release[item])).max(core.span.start);
        cut.due[item] = -asleep.since(convoy.due[item]);
    }
    if let Some(last) = ahead.next() {
        let end = -(asleep + last.span.end + -last.span.start).since(core.span.end);
        cut.due[convoy.len() - 1] = cut.due[convoy.len() - 1].min(end);
    }
    let cut = cut.narrowed();
    let mut ends = Vec::with_capacity(convoy.len());
    for block in blocks(cut.clone()) {
        let mut done = Sum::default();
        ends.extend(block.slices.map(|item| {
            done += cut.work[item];
            (block.start + done.value() / block.speed).min(block.end)
        }));
    }
    asleep = Sum::default();
    for Slumber { before, span } in slumbers {
        let start = before.checked_sub(1).map_or(core.span.start, |item| (asleep + ends[item]).value());
        asleep = asleep + span.end + -span.start;
        *span = start..start + (span.end - span.start);
    }
}

/// The taut string. A window that rounding has closed is opened by one float.
fn blocks(mut convoy: Convoy) -> Vec<RawBlock> {
    convoy
        .release
        .iter_mut()
        .zip(&convoy.due)
        .for_each(|(release, due)| *release = release.min(due.next_down()));
    let windows = convoy.windows();
    Profile::unhurried(windows).fold_blocks(windows, Vec::new(), |mut blocks, block| {
        blocks.push(block);
        blocks
    })
}

/// The cheapest speeds for a `convoy` that keeps out of the `slumbers`.
pub(super) fn speeds_between(convoy: &Convoy, slumbers: &[Slumber]) -> Vec<RawBlock> {
    let mut awake = convoy.clone();
    for &Slumber { before, ref span } in slumbers {
        if let Some(release) = awake.release.get_mut(before) {
            *release = release.max(span.end);
        }
        if let Some(item) = before.checked_sub(1) {
            awake.due[item] = awake.due[item].min(span.start.max(convoy.release[item].next_up()));
        }
    }
    blocks(awake.narrowed())
}

/// Who runs when, for `blocks` of a `convoy` of so many `jobs`. No block is left below the floor, since such
/// a block would be started as soon as its jobs are released.
pub(super) fn sequence(core: &Sleeper<'_>, convoy: &Convoy, jobs: usize, blocks: &[RawBlock]) -> Sequence {
    let mut last_item = vec![0; jobs];
    convoy.job.iter().zip(0_u32..).for_each(|(&job, item)| last_item[job as usize] = item);
    let slice = |item: usize| {
        let job = convoy.job[item];
        Slice { job, work: convoy.work[item], completes_job: last_item[job as usize] == item as u32 }
    };
    let (floor, mut sequence, mut slices) = (core.power.floor(), Sequence::default(), Vec::new());
    let is_pinched = core.has_binding_times();
    for block in blocks {
        // A speed that differs from one of these only by the rounding of its ends would be mixed from two.
        let is_meant = |&speed: &f64| {
            (block.work / speed - (block.end - block.start)).abs() <= tick(block.start, block.end)
        };
        let corners =
            core.power.mix(block.speed).filter(|_| is_pinched).into_iter().flat_map(<[f64; 2]>::from);
        let speed =
            core.critical.iter().copied().chain([floor]).chain(corners).find(is_meant).unwrap_or(block.speed);
        if speed >= floor {
            slices.clear();
            slices.extend(block.slices.clone().map(slice));
            sequence.push_block(&slices, block.start, block.end, speed.min(core.power.top()));
            continue;
        }
        let mut now = Sum::from(block.start);
        for item in block.slices.clone() {
            let start = now.at_least(convoy.release[item]);
            now = start + convoy.work[item] / floor;
            sequence.push(slice(item), start.value().min(block.end), now.value().min(block.end), floor);
        }
    }
    sequence
}
