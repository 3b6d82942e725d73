//! What a joule costs over time.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::numeric::Sum;

const JOULES_PER_KWH: f64 = 3.6e6;

/// Products with any energy and time stay finite.
const LARGEST: f64 = 1e50;

/// A price, or a carbon intensity, that changes in steps. Cloning is cheap.
///
/// ```
/// use joulepace::{Goal, Jobs, Price, Processor, plan};
///
/// // An hour's work for a kilowatt, with two hours to do it in.
/// let (jobs, machine) = (Jobs::new([0.0], [3600.0])?, Processor::table([(1.0, 1000.0)])?);
/// let price = Price::per_kwh([(0.0, 3600.0, 0.30), (3600.0, 7200.0, 0.10)])?;
/// let plan = plan(&jobs, &machine, &Goal::new().finish_by(7200.0).price(price))?;
/// assert!((plan.cost().unwrap() - 0.10).abs() < 1e-12);
/// # Ok::<(), joulepace::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Price(Arc<[PriceStep]>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct PriceStep {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) per_kwh: f64,
    /// The integral of `per_kwh` over all earlier steps.
    before: Sum,
}

impl PartialEq for PriceStep {
    fn eq(&self, other: &Self) -> bool {
        (self.start, self.end, self.per_kwh) == (other.start, other.end, other.per_kwh)
    }
}

impl Price {
    /// Takes each step's start, end and price for a kilowatt-hour, in any order, on the jobs' clock.
    /// Prices may be 0 or negative, and steps may leave gaps where no energy is used.
    ///
    /// # Errors
    ///
    /// There is no step, a number is not finite, a step has no length, or two overlap.
    pub fn per_kwh(steps: impl IntoIterator<Item = (f64, f64, f64)>) -> Result<Self> {
        let mut given: Vec<_> = steps.into_iter().collect();
        let is_sound = |&&(start, end, price): &&(f64, f64, f64)| {
            start < end && [start, end, price].iter().all(|number| number.abs() <= LARGEST)
        };
        if let Some((start, end, price)) = given.iter().find(|step| !is_sound(step)) {
            return Err(Error::invalid(format!(
                "the price from {start:?} to {end:?} is {price:?}; give numbers within ±{LARGEST:e}, and an end after the start"
            )));
        }
        given.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some([a, b]) = given.array_windows().find(|[a, b]| b.0 < a.1) {
            let (start, end) = (b.0, a.1.min(b.1));
            return Err(Error::invalid(format!("there are two prices from {start} to {end}; keep one")));
        } else if given.is_empty() {
            return Err(Error::invalid("the price has no steps; give at least one"));
        }
        let mut total = Sum::default();
        let step = |(start, end, per_kwh): (f64, f64, f64)| {
            let before = total;
            total += per_kwh * (end - start);
            PriceStep { start, end, per_kwh, before }
        };
        Ok(Self(given.into_iter().map(step).collect()))
    }

    /// Each step's start, end and price for a kilowatt-hour, in order of time.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = (f64, f64, f64)> + '_ {
        self.0.iter().map(|step| (step.start, step.end, step.per_kwh))
    }

    /// The steps that overlap `span`.
    pub(crate) fn within(&self, span: Range<f64>) -> &[PriceStep] {
        let from_start = &self.0[self.0.partition_point(|step| step.end <= span.start)..];
        match from_start {
            // Most pieces of a schedule lie in one step.
            [only, ..] if only.start < span.end && span.end <= only.end => &from_start[..1],
            _ => &from_start[..from_start.partition_point(|step| step.start < span.end)],
        }
    }

    /// The parts of `span` in each step, with the price of a joule. Time with no price goes with
    /// the step before it, or else the first.
    pub(crate) fn cut(&self, span: Range<f64>) -> impl Iterator<Item = (Range<f64>, f64)> + '_ {
        let first = self.0.partition_point(|step| step.start <= span.start).saturating_sub(1);
        let (mut steps, mut now) = (self.0[first..].iter().peekable(), span.start);
        std::iter::from_fn(move || {
            let per_kwh = steps.next().filter(|_| now < span.end)?.per_kwh;
            let end = steps.peek().map_or(span.end, |next| next.start.min(span.end));
            Some((std::mem::replace(&mut now, end)..end, per_kwh / JOULES_PER_KWH))
        })
    }

    /// What one watt costs throughout `span`. Time with no price adds nothing.
    pub(crate) fn of_a_watt(&self, span: Range<f64>) -> f64 {
        let part = |step: &PriceStep| step.per_kwh * (step.end.min(span.end) - step.start.max(span.start));
        let integral = match self.within(span.clone()) {
            [] => 0.0,
            [only] => part(only),
            [first, rest @ ..] => {
                let last = &rest[rest.len() - 1];
                part(first) + last.before.since(rest[0].before) + part(last)
            }
        };
        integral / JOULES_PER_KWH
    }

    /// The first part of `span` that has no price and lasts longer than `rounding`.
    pub(crate) fn first_gap(&self, span: Range<f64>, rounding: f64) -> Option<Range<f64>> {
        let steps = self.within(span.clone());
        let starts = steps.iter().map(|step| step.start).chain([span.end]);
        let ends = [span.start].into_iter().chain(steps.iter().map(|step| step.end));
        ends.zip(starts).map(|(end, start)| end..start).find(|gap| gap.end - gap.start > rounding)
    }
}
