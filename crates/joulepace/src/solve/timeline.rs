//! A core's speed over time, with its idling and its sleep.

use std::ops::Range;

use crate::model::{Piece, Problem, State, Stretch};
use crate::numeric::tick;

/// The share of a sleep that shows a waking which takes no time. Its energy needs some seconds to be a power.
const SHOWN_WAKING: f64 = 1e-3;

/// Joins one core's `pieces` into stretches that cover `span` without a gap.
pub(crate) fn timeline(
    pieces: impl Iterator<Item = Piece>,
    problem: &Problem,
    core: usize,
    span: Range<f64>,
) -> impl Iterator<Item = Stretch> {
    let mut pieces = pieces.peekable();
    let (mut now, mut waking) = (span.start, None);
    std::iter::from_fn(move || {
        if waking.is_some() {
            return waking.take();
        }
        let start = now;
        let Some(first) = pieces.next_if(|piece| !is_gap(span.start, start..piece.start)) else {
            now = pieces.peek().map_or(span.end, |piece| piece.start);
            let rest;
            (rest, waking) = is_gap(span.start, start..now).then(|| resting(problem, core, start..now))?;
            return Some(rest);
        };
        let Piece { speed, kind, .. } = first;
        now = first.end;
        while let Some(piece) = pieces.next_if(|piece| {
            (piece.speed, piece.kind) == (speed, kind) && !is_gap(span.start, now..piece.start)
        }) {
            now = piece.end;
        }
        let model = problem.machine.of_kind(kind);
        let power = model.at(speed).unwrap_or_else(|| model.mean_power(speed));
        Some(Stretch { core, start, end: now, speed, power, state: State::Running, kind })
    })
}

/// A gap that rounding explains is no idling.
#[inline]
pub(super) fn is_gap(origin: f64, gap: Range<f64>) -> bool {
    gap.end - gap.start > 4.0 * tick(origin, gap.end)
}

/// The one or two stretches of a gap.
fn resting(problem: &Problem, core: usize, gap: Range<f64>) -> (Stretch, Option<Stretch>) {
    let Range { start, end } = gap;
    let idle =
        Stretch { core, start, end, speed: 0.0, power: problem.power().idle(), state: State::Idle, kind: 0 };
    let (_, Some(place)) = problem.ledger().resting(gap) else { return (idle, None) };
    let sleep = problem.machine.sleep[usize::from(place)];
    let seconds = if sleep.time > 0.0 { sleep.time } else { SHOWN_WAKING * (end - start) };
    let wake = (end - seconds).min(end.next_down()).max(start);
    let power = sleep.power + sleep.energy / (end - wake);
    let waking = Stretch { start: wake, power, state: State::Waking(place), ..idle };
    let asleep = Stretch { end: wake, power: sleep.power, state: State::Asleep(place), ..idle };
    if wake > start { (asleep, Some(waking)) } else { (waking, None) }
}
