//! Straight parts of a function of time, and chains of them.

/// Energies this close, relatively, differ by the rounding of some thousand steps.
pub(super) const NOISE: f64 = 1e-13;

/// A straight part of a function.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub(super) start: f64,
    pub(super) end: f64,
    /// At the start.
    pub(super) joules: f64,
    pub(super) watts: f64,
    /// The place among the paces' corners that `watts` belongs at.
    pub(super) corner: u32,
    /// Names the sleeps that lead here.
    pub(super) history: u32,
}

impl Facet {
    #[inline(always)]
    pub(super) fn at(&self, time: f64) -> f64 {
        self.joules + self.watts * (time - self.start)
    }

    #[inline(always)]
    pub(super) fn during(self, start: f64, end: f64) -> Self {
        Self { start, end, joules: self.at(start), ..self }
    }

    #[inline(always)]
    pub(super) fn noise(&self) -> f64 {
        NOISE * (self.joules.abs() + (self.watts * self.start).abs())
    }

    /// Where `lower` passes below this facet, given that it is `above` by so much at `start`.
    #[inline(always)]
    pub(super) fn crossing(&self, lower: &Self, above: f64, start: f64, end: f64) -> f64 {
        (start + above / (self.watts - lower.watts)).max(start).min(end)
    }
}

/// Adds a facet that starts where the last ends, unless it is empty.
#[inline(always)]
pub(super) fn append(facets: &mut Vec<Facet>, facet: Facet) {
    match facets.last_mut() {
        _ if facet.end <= facet.start => {}
        Some(last)
            if (last.watts, last.history, last.end) == (facet.watts, facet.history, facet.start)
                && last.at(facet.start) - facet.joules <= 1e3 * facet.noise() =>
        {
            // The same sleeps at the same slope are one line, but for the rounding of many steps.
            last.joules = lesser(last.joules, facet.at(last.start));
            last.end = facet.end;
        }
        // Ties leave slivers, and each would be carried along.
        Some(last) if facet.start - last.start <= NOISE * facet.start => {
            *last = facet.during(last.start, facet.end);
        }
        _ => facets.push(facet),
    }
}

/// Adds a facet up to `due`, from where it first is the lower. The cost of work is convex, so a later start
/// that is better at one time is better at all later times, and nothing beyond that point is lost.
#[inline(always)]
pub(super) fn overlay(facets: &mut Vec<Facet>, facet: Facet, due: f64) {
    let end = lesser(facet.end, due);
    if end <= facet.start {
        return;
    }
    let overlapped = facets.iter().rev().take_while(|own| own.end > facet.start).count();
    let mut from = facets.last().map_or(facet.start, |last| last.end);
    for place in facets.len() - overlapped..facets.len() {
        let own = facets[place];
        let (start, stop) =
            (if own.start > facet.start { own.start } else { facet.start }, lesser(own.end, end));
        if start >= stop {
            return;
        }
        let above = facet.at(start) - own.at(start);
        if above <= 0.0 || facet.at(stop) < own.at(stop) {
            from = if above <= 0.0 { start } else { own.crossing(&facet, above, start, stop) };
            facets[place].end = from;
            facets.truncate(place + usize::from(from > own.start));
            break;
        }
    }
    append(facets, facet.during(from, end));
}

/// `f64::min` spends instructions on NaN, which cannot be here.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
