//! Closes in on the setting at which a falling cost meets its target, in few costly trials.

/// The nearest settings so far on either side, each with its cost above the target, which may be infinite.
#[derive(Default)]
pub(super) struct Straddle {
    pub(super) dear: Option<(f64, f64)>,
    pub(super) cheap: Option<(f64, f64)>,
    /// Trials in a row that have not halved the distance between the two.
    stalls: usize,
}

impl Straddle {
    pub(super) fn width(&self) -> f64 {
        self.dear.zip(self.cheap).map_or(f64::INFINITY, |(dear, cheap)| (dear.0 - cheap.0).abs())
    }

    pub(super) fn record(&mut self, setting: f64, excess: f64) {
        let before = self.width();
        *if excess > 0.0 { &mut self.dear } else { &mut self.cheap } = Some((setting, excess));
        self.stalls = if self.width() > 0.51 * before { self.stalls + 1 } else { 0 };
    }

    /// The setting to try, at least `margin` from both sides: on the line between them, or halfway where
    /// that has been slow. `None` until both sides are known.
    pub(super) fn next(&self, margin: f64) -> Option<f64> {
        let ((dear, above), (cheap, below)) = self.dear.zip(self.cheap)?;
        let is_smooth = (above - below).is_finite() && self.stalls < 2;
        let least = (margin / self.width()).min(0.5);
        Some(
            dear + (cheap - dear)
                * if is_smooth { (above / (above - below)).clamp(least, 1.0 - least) } else { 0.5 },
        )
    }
}
