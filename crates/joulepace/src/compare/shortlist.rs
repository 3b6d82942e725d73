//! The cheapest single setting where no closed form gives it: with sleep, a price, stalls or kinds.
//!
//! The figure need not be convex in the speed, so every setting is a candidate. Each has a bound, which
//! every reading of another one raises, and it is read only while that bound is below the best so far.
//! For tables that is exact. A law's candidates are a grid, which is then refined around the best.

use super::constant::excess_latency;
use super::dial::Dial;
use super::meter::{Meter, Reading};
use crate::model::{Jobs, Lane};
use crate::numeric::{ENERGY_ROUNDING, spread};
use crate::solve::race;

/// A law's grid ends this many times above the speed that is needed or critical, and has the top besides.
const GRID_REACH: f64 = 1024.0;

/// About how many jobs a law's grid, and then its refining, may visit in all.
const EFFORT: usize = 1 << 18;

/// With `mean_latency`, the setting reaches that too. `None` if no setting meets the limits.
pub(super) fn cheapest(meter: &Meter<'_>, jobs: &Jobs<'_>, mean_latency: Option<f64>) -> Option<Reading> {
    let mut list = Shortlist { meter, mean_latency, tried: Vec::new(), best: None };
    if meter.problem.power().points().is_empty() {
        list.search_law(jobs);
    } else {
        let mut dials = Dial::all(&meter.problem.machine, jobs);
        dials.sort_by(|a, b| meter.running(b).0.total_cmp(&meter.running(a).0));
        // Where speeds rise together, this bisection settles which settings are enough.
        let _ = dials.partition_point(|dial| !list.is_enough(dial));
        list.read_the_promising(dials);
    }
    list.best
}

struct Shortlist<'s> {
    meter: &'s Meter<'s>,
    mean_latency: Option<f64>,
    /// Settings, and whether they meet the limits.
    tried: Vec<(Dial, bool)>,
    best: Option<Reading>,
}

impl Shortlist<'_> {
    /// Seconds by which `dial` misses the limits; at most 0 if it meets them. It is convex in 1 / speed.
    fn excess(&self, dial: &Dial) -> f64 {
        let Meter { problem, lanes, .. } = *self.meter;
        let at = |lanes: &[Lane<'_>], speed: f64| match self.mean_latency {
            Some(mean) => excess_latency(lanes, speed, mean),
            None => race::lateness(lanes, problem.limits, speed),
        };
        let of_lane = |lane: &Lane<'_>| match lane.jobs.own_curves(&problem.machine) {
            None => at(std::slice::from_ref(lane), dial.point(0).speed),
            Some(_) => (lane.jobs.timed_at(|kind| dial.point(kind).speed))
                .map_or(f64::INFINITY, |timed| at(&Lane::only(&timed), 1.0)),
        };
        lanes.iter().map(of_lane).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether `dial` is enough, if the settings that were tried tell.
    fn recall(&self, dial: &Dial) -> Option<bool> {
        let tells = |(other, is_enough): &&(Dial, bool)| match is_enough {
            true => dial.keeps_up_with(other),
            false => other.keeps_up_with(dial),
        };
        self.tried.iter().find(tells).map(|&(_, is_enough)| is_enough)
    }

    fn is_enough(&mut self, dial: &Dial) -> bool {
        self.recall(dial).unwrap_or_else(|| {
            let is_enough = self.excess(dial) <= 0.0;
            self.tried.push((dial.clone(), is_enough));
            is_enough
        })
    }

    fn beats_the_best(&self, figure: f64) -> bool {
        let best = self.best.as_ref().map(Reading::figure);
        figure.is_finite() && best.is_none_or(|best| figure < best - ENERGY_ROUNDING * best.abs())
    }

    /// `dials` are in order of speed.
    fn read_the_promising(&mut self, dials: Vec<Dial>) {
        let meter = self.meter;
        let mut open: Vec<_> =
            dials.into_iter().map(|dial| (meter.at_least(&dial, self.best.as_ref()), dial)).collect();
        // The lowest bound is the likeliest to win, and the middle setting raises the most bounds.
        for takes_the_middle in [false, true].into_iter().cycle() {
            open.retain(|(bound, dial)| self.beats_the_best(*bound) && self.recall(dial) != Some(false));
            let Some(lowest) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) else {
                return;
            };
            let (_, dial) = open.remove(if takes_the_middle { open.len() / 2 } else { lowest });
            if !self.is_enough(&dial) {
                continue;
            }
            let reading = meter.read(dial);
            for (bound, dial) in &mut open {
                *bound = bound.max(meter.at_least(dial, Some(&reading)));
            }
            if self.beats_the_best(reading.figure()) {
                self.best = Some(reading);
            }
        }
    }

    fn search_law(&mut self, jobs: &Jobs<'_>) {
        let power = self.meter.problem.power();
        let Some(least) = self.least_speed(jobs) else { return };
        self.tried.push((Dial::at(power, least), true));
        let most = (GRID_REACH * least.max(power.critical())).min(power.top());
        let dials = |speeds: &mut dyn Iterator<Item = f64>| {
            speeds.map(|speed| Dial::at(power, speed.max(least).min(power.top()))).collect()
        };
        let count = (EFFORT / jobs.len()).clamp(48, 512);
        self.read_the_promising(dials(&mut spread(least, most, count).chain(power.top_speed())));
        let mut step = (most / least).powf(1.0 / (count - 1) as f64);
        for _ in 0..(16 * EFFORT / jobs.len()).clamp(8, 40) {
            let Some(speed) = self.best.as_ref().map(|best| best.dial.point(0).speed) else { return };
            step = step.sqrt();
            self.read_the_promising(dials(&mut [speed / step, speed * step].into_iter()));
        }
    }

    /// The slowest speed of a law that meets the limits. The excess is convex and piecewise linear in
    /// 1 / speed, so secants through speeds that are too slow reach its root in a few steps, and never pass it.
    fn least_speed(&self, jobs: &Jobs<'_>) -> Option<f64> {
        let (power, windows) = (self.meter.problem.power(), self.meter.problem.windows(jobs));
        let alone = (0..jobs.len()).map(|job| windows.work[job] / (windows.due(job) - windows.release[job]));
        let for_the_mean = self.mean_latency.map_or(0.0, |mean| jobs.total_work() / jobs.len() as f64 / mean);
        let at = |speed: f64| (speed, self.excess(&Dial::at(power, speed)));
        let mut near = at(power.speed_in_range(alone.fold(for_the_mean, f64::max)));
        let mut far = None;
        // Where rounding stalls the secants, ever larger nudges take over.
        for nudge in (0..128).map(|step| f64::EPSILON * 2_f64.powi(step)) {
            if near.1 <= 0.0 || near.0 >= power.top() {
                break;
            }
            let (slower, excess) = far.replace(near).unwrap_or_else(|| at(near.0 / 2.0));
            let pace = near.0.recip() - near.1 * (slower.recip() - near.0.recip()) / (excess - near.1);
            let secant = if pace > 0.0 { pace.recip() } else { 0.0 };
            near = at(power.speed_in_range(secant.max(near.0 * (1.0 + nudge))));
        }
        (near.1 <= 0.0 && near.0.is_finite()).then_some(near.0)
    }
}
