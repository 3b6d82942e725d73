//! What a schedule's energy costs at the goal's price.
//!
//! Each piece is scaled to its job's work and laid where it can truly run: in its window, and after the piece
//! before it. So neither hidden work nor rows that overlap get a cheap second twice. Energy that has no such
//! place, or no price there, pays the highest price, and at least 0.

use std::ops::Range;

use super::player::Player;
use crate::model::Price;
use crate::numeric::Sum;

struct Till<'t> {
    player: &'t Player<'t>,
    price: &'t Price,
    /// For a joule.
    highest: f64,
}

impl Player<'_> {
    /// `cores` list their pieces in order of time. Idling counts until `end`, and the true schedule needs
    /// `more_joules` than the scaled one. `None` without a price.
    pub(super) fn cost(&self, cores: &[&[u32]], end: f64, more_joules: f64) -> Option<f64> {
        let problem = self.rules.problem;
        let (price, idle) = (problem.price.as_ref()?, problem.power().idle());
        let of_a_joule = price.steps().map(|(start, end, _)| price.of_a_watt(start..end) / (end - start));
        let till = Till { player: self, price, highest: of_a_joule.fold(0.0, f64::max) };
        let mut cost = Sum::from(idle * problem.cores() as f64 * till.of_a_watt(problem.origin..end));
        cost += more_joules * till.highest;
        for &core in cores {
            let mut free = Sum::from(problem.origin - self.tolerance);
            for &index in core {
                let (piece, seconds) = (&self.schedule[index as usize], self.scaled_seconds(index));
                // Rounding is no overlap, or it would pile up along a burst.
                let is_pushed = free.since(piece.start) > self.rounding(piece.start);
                let start = if is_pushed && self.tolerance > 0.0 { free } else { piece.start.into() };
                free = start + seconds;
                let latest = self.window(piece).end.max(piece.end) + self.tolerance;
                let outside = (free.value() - latest).clamp(0.0, seconds);
                let inside = (seconds - outside) * till.mean(start.value()..free.value().min(latest));
                let watts = self.power(piece) - idle;
                cost += watts * inside + watts.max(0.0) * outside * till.highest;
            }
        }
        Some(cost.value())
    }
}

impl Till<'_> {
    fn of_a_watt(&self, span: Range<f64>) -> f64 {
        let (rounding, mut from, mut unpriced) = (self.player.rounding(span.end), span.start, 0.0);
        while let Some(gap) = self.price.first_gap(from..span.end, rounding) {
            (from, unpriced) = (gap.end, unpriced + (gap.end - gap.start));
        }
        self.price.of_a_watt(span) + unpriced * self.highest
    }

    /// The price of a joule over `span`, or around it if that is too short for the clock to show.
    fn mean(&self, span: Range<f64>) -> f64 {
        if span.end - span.start > self.player.rounding(span.end) {
            return self.of_a_watt(span.clone()) / (span.end - span.start);
        }
        let near = self.player.rounding(span.start).max(f64::MIN_POSITIVE);
        let steps = [0.0, near].map(|near| self.price.within(span.start - near..span.start.next_up() + near));
        steps
            .into_iter()
            .flatten()
            .next()
            .map_or(self.highest, |step| self.price.of_a_watt(step.start..step.end) / (step.end - step.start))
    }
}
