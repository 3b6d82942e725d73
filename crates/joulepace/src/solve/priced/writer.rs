//! From each job's work in each slot to pieces at real speeds.
//!
//! A mean speed between two corners of the envelope is a mix of them. Neighbouring slots of one price that
//! mix the same two are written as one *spell*: it keeps its speed until a release, a deadline or its own end
//! forces the other. That moves no work to another price, and takes far fewer switches than a mix in each slot.

use std::ops::Range;

use super::allot::{Allotment, Portion, PricedSlot};
use super::supply::{Offer, Supply};
use crate::model::{Piece, Windows};
use crate::numeric::{Sum, tick};

/// A mean speed this close to a real one, relatively, is that one. It is above what allotting may round.
const SNAP: f64 = 1e-11;

/// The share of a job's work that crawling through its whole window would do.
const CRAWL: f64 = 1e-15;

/// What pieces cost beyond idling before their instants are rounded, and that with every term positive.
#[derive(Default)]
pub(super) struct Spending {
    pub(super) cost: Sum,
    pub(super) turnover: f64,
}

/// One lane's pieces in order of time. Adds to `spending`.
pub(super) fn pieces(
    supply: &Supply<'_>,
    windows: Windows<'_>,
    allotment: &Allotment,
    spending: &mut Spending,
) -> Vec<Piece> {
    let pieces = Vec::with_capacity(windows.len());
    let mut writer = PieceWriter { supply, windows, pieces, spending, queue: Vec::new(), leeway: Vec::new() };
    let mut spell: Option<Spell> = None;
    let mut offered = (f64::NAN, Offer::LOWEST, 0.0);
    let (mut released, mut longest_open) = (0, 0);
    for (slot, portions) in allotment.by_slot() {
        if (offered.0, offered.1) != (slot.price, slot.offer) {
            offered = (slot.price, slot.offer, supply.speed(slot.price, slot.offer));
        }
        let work = portions.iter().map(|portion| portion.work).sum::<Sum>().value();
        let (own, scale) = Spell::of_slot(supply, slot, work, offered.2);
        match &mut spell {
            Some(spell) if spell.takes_in(&own) => spell.span.end = slot.end,
            _ => spell.replace(own.clone()).into_iter().for_each(|spell| writer.write(&spell)),
        }
        writer.queue.extend(portions.iter().map(|&Portion { job, work, .. }| (job as usize, work * scale)));
        if !own.is_busy && supply.crawls(slot.price) {
            while windows.release.get(released).is_some_and(|&release| release <= slot.start) {
                longest_open =
                    if windows.due(released) > windows.due(longest_open) { released } else { longest_open };
                released += 1;
            }
            spell.take().into_iter().for_each(|spell| writer.write(&spell));
            let seconds = slot.seconds() - if work > 0.0 { work / own.fast } else { 0.0 };
            writer.crawl(portions.last().map_or(longest_open, |portion| portion.job as usize), slot, seconds);
        }
    }
    spell.into_iter().for_each(|spell| writer.write(&spell));
    writer.pieces
}

/// Time at one price, in which the core runs at one speed or two.
#[derive(Clone)]
struct Spell {
    span: Range<f64>,
    price: f64,
    slow: f64,
    fast: f64,
    /// If not, there is one speed, and the core rests once the work is done.
    is_busy: bool,
}

impl Spell {
    /// How `slot` does `work`, and the factor, within rounding of 1, that makes the work fit exactly.
    fn of_slot(supply: &Supply<'_>, slot: &PricedSlot, work: f64, offered: f64) -> (Self, f64) {
        let (price, mean) = (slot.price, work / slot.seconds());
        let is_near = |speed: f64| (mean - speed).abs() <= SNAP * speed;
        let is_rounded_up =
            mean > offered && work / offered - slot.seconds() <= 2.0 * tick(slot.start, slot.end);
        let speed = if is_rounded_up || is_near(offered) { offered } else { mean.min(supply.power.top()) };
        let corners = supply.corners(price);
        let above = corners.partition_point(|corner| corner.speed * (1.0 + SNAP) < speed);
        let (slow, fast) = match corners.get(above) {
            None if supply.is_on_curve(price, speed) => (speed, speed),
            None => (corners[above - 1].speed, corners[above - 1].speed),
            Some(fast) if speed >= fast.speed * (1.0 - SNAP) => (fast.speed, fast.speed),
            Some(fast) => (corners[above - 1].speed, fast.speed),
        };
        let scale = if slow == fast && work > 0.0 && is_near(fast) { fast / mean } else { 1.0 };
        let is_busy = slow > 0.0;
        (
            Self {
                span: slot.start..slot.end,
                price,
                slow: if is_busy { slow } else { fast },
                fast,
                is_busy,
            },
            scale,
        )
    }

    /// The work at each speed, starting with `first`, that makes `work` take `seconds`. A first part that
    /// lasts no longer than `rounding` is left out.
    fn mix(&self, work: f64, seconds: f64, first: f64, rounding: f64) -> [(f64, f64); 2] {
        let Self { slow, fast, .. } = *self;
        // The slow part is worked out, since the same error in its work would take more time.
        let at_slow = (slow * ((fast * seconds - work) / (fast - slow))).clamp(0.0, work);
        let (slow_part, fast_part) = ((at_slow, slow), (work - at_slow, fast));
        let [before, after] = if first == slow { [slow_part, fast_part] } else { [fast_part, slow_part] };
        if before.0 / slow > rounding { [before, after] } else { [(work, after.1), (0.0, after.1)] }
    }

    fn takes_in(&self, next: &Self) -> bool {
        (self.slow < self.fast && next.is_busy)
            && (self.span.end, self.price) == (next.span.start, next.price)
            && [next.slow, next.fast].iter().all(|speed| [self.slow, self.fast].contains(speed))
    }
}

struct PieceWriter<'w> {
    supply: &'w Supply<'w>,
    windows: Windows<'w>,
    pieces: Vec<Piece>,
    spending: &'w mut Spending,
    /// The jobs of the spell at hand and their work, in order.
    queue: Vec<(usize, f64)>,
    /// The earliest and latest end of each of those, last first.
    leeway: Vec<(Sum, Sum)>,
}

impl PieceWriter<'_> {
    /// Writes the queue.
    fn write(&mut self, spell: &Spell) {
        let (&Spell { slow, fast, .. }, Range { start, end }) = (spell, spell.span.clone());
        if slow < fast {
            self.find_leeway(spell);
        }
        let rounding = tick(start, end).min(SNAP * (end - start));
        let mut speed = if self.pieces.last().is_some_and(|last| last.speed == slow) { slow } else { fast };
        let (mut now, mut written) = (Sum::from(start), start);
        let mut queue = std::mem::take(&mut self.queue);
        for (index, &(job, work)) in queue.iter().enumerate() {
            let mut parts = [(work, speed), (0.0, speed)];
            if let Some((earliest, latest)) = self.leeway.pop() {
                let unswitched = now + work / speed;
                let (bound, side) = if speed == slow { (latest, 1.0) } else { (earliest, -1.0) };
                let rounding = rounding.min(tick(start, bound.value()));
                if side * unswitched.since(bound) > rounding {
                    parts = spell.mix(work, bound.since(now), speed, rounding);
                }
            }
            let count = 1 + usize::from(parts[1].0 > 0.0);
            for (place, &(part, at)) in parts[..count].iter().enumerate() {
                let (release, is_last) =
                    (self.windows.release[job], (index + 1, place + 1) == (queue.len(), count));
                now = now.at_least(release) + part / at;
                let until = if is_last && spell.is_busy { end } else { now.value().min(end) };
                let from = written.max(release);
                (written, speed) = (until.min(self.windows.due(job)).max(from), at);
                self.push(job, from..written, at, part, spell.price);
            }
        }
        queue.clear();
        self.queue = queue;
    }

    /// Works back from the spell's end, so that whatever keeps to the leeway can go on to it.
    fn find_leeway(&mut self, spell: &Spell) {
        let (mut earliest, mut latest) = (Sum::from(spell.span.end), Sum::from(spell.span.end));
        for &(job, work) in self.queue.iter().rev() {
            let due = self.windows.due(job);
            latest = if latest.since(due) > 0.0 { due.into() } else { latest };
            self.leeway.push((earliest, latest));
            earliest = (earliest + -work / spell.slow).at_least(self.windows.release[job]);
            latest += -work / spell.fast;
        }
    }

    /// Keeps `job` running for the last `seconds` of `slot`, too slowly to add to its work.
    fn crawl(&mut self, job: usize, slot: &PricedSlot, seconds: f64) {
        let start = self.pieces.last().map_or(slot.start, |last| last.end.max(slot.start));
        let speed = CRAWL * self.windows.work[job] / (self.windows.due(job) - self.windows.release[job]);
        if seconds > SNAP * slot.seconds() {
            self.push(job, start..slot.end, speed, speed * seconds, slot.price);
        }
    }

    fn push(&mut self, job: usize, Range { start, end }: Range<f64>, speed: f64, work: f64, price: f64) {
        let (power, seconds) = (self.supply.power.at(speed).unwrap_or(f64::INFINITY), work / speed);
        let (energy, cost) = (power * seconds, price * (power - self.supply.power.idle()) * seconds);
        self.spending.cost += cost;
        self.spending.turnover += cost.abs();
        match self.pieces.last_mut() {
            Some(last) if (last.job, last.speed, last.end) == (job, speed, start) => {
                (last.end, last.work, last.energy) = (end, last.work + work, last.energy + energy);
            }
            _ => self.pieces.push(Piece { job, core: 0, start, end, speed, work, energy, kind: 0 }),
        }
    }
}
