//! Power as a convex function of speed.

use std::f64::consts::LN_2;
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::numeric::first_where;

/// Power without the static part.
#[derive(Clone)]
pub(super) enum Law {
    Power { coefficient: f64, alpha: f64 },
    Radio { bandwidth: f64, noise: f64 },
    Custom { function: Arc<dyn Fn(f64) -> f64 + Send + Sync>, top_speed: f64 },
}

/// The relative step of a central difference: near the cube root of a float's precision, where
/// truncation and rounding errors balance.
const DIFFERENCE_STEP: f64 = 1e-5;

/// How many speeds a custom function is tried at before it is trusted.
const SAMPLES: u32 = 256;

impl Law {
    #[inline]
    pub(super) fn power(&self, speed: f64) -> f64 {
        match *self {
            Self::Power { coefficient, alpha: 3.0 } => coefficient * speed * speed * speed,
            Self::Power { coefficient, alpha: 2.0 } => coefficient * speed * speed,
            Self::Power { coefficient, alpha } => coefficient * speed.powf(alpha),
            Self::Radio { bandwidth, noise } => noise * (speed / bandwidth * LN_2).exp_m1(),
            Self::Custom { ref function, .. } => function(speed),
        }
    }

    pub(super) fn slope(&self, speed: f64) -> f64 {
        match *self {
            Self::Power { coefficient, alpha } => coefficient * alpha * speed.powf(alpha - 1.0),
            Self::Radio { bandwidth, noise } => noise * LN_2 / bandwidth * (speed / bandwidth).exp2(),
            Self::Custom { ref function, top_speed } => {
                let step = DIFFERENCE_STEP * speed.max(DIFFERENCE_STEP * top_speed);
                let (slow, fast) = ((speed - step).max(0.0), (speed + step).min(top_speed));
                (function(fast) - function(slow)) / (fast - slow)
            }
        }
    }

    /// The speed at which the slope reaches `slope`.
    pub(super) fn speed_of_slope(&self, slope: f64) -> f64 {
        match *self {
            Self::Power { coefficient, alpha } => {
                (slope.max(0.0) / (coefficient * alpha)).powf((alpha - 1.0).recip())
            }
            Self::Radio { bandwidth, noise } => {
                bandwidth * (slope * bandwidth / (noise * LN_2)).max(1.0).log2()
            }
            Self::Custom { top_speed, .. } => first_where(0.0, top_speed, |speed| self.slope(speed) >= slope),
        }
    }

    /// The speed with the least `(power + overhead) / speed`.
    pub(super) fn cheapest_speed(&self, overhead: f64) -> f64 {
        if self.power(0.0) + overhead <= 0.0 {
            return 0.0;
        }
        if let Self::Power { coefficient, alpha } = *self {
            return (overhead / (coefficient * (alpha - 1.0))).powf(alpha.recip());
        }
        first_where(0.0, self.top_speed(), |speed| speed * self.slope(speed) >= self.power(speed) + overhead)
    }

    pub(super) fn top_speed(&self) -> f64 {
        match *self {
            Self::Custom { top_speed, .. } => top_speed,
            _ => f64::INFINITY,
        }
    }

    /// Catches a custom function that is plainly negative, undefined or not convex.
    pub(super) fn refuse_unless_convex(&self) -> Result<()> {
        let speeds = (0..=SAMPLES).map(|step| self.top_speed() * f64::from(step) / f64::from(SAMPLES));
        let samples: Vec<(f64, f64)> = speeds.map(|speed| (speed, self.power(speed))).collect();
        if let Some((speed, power)) = samples.iter().find(|(_, power)| !(*power >= 0.0 && power.is_finite()))
        {
            return Err(Error::invalid(format!(
                "the power function gives {power} at speed {speed}; it must be finite and at least 0 \
                 from speed 0 to the top speed"
            )));
        }
        // The margin lets a straight line through, whose samples are rounded.
        match samples.windows(3).find(|three| 2.0 * three[1].1 > (three[0].1 + three[2].1) * (1.0 + 1e-12)) {
            Some(three) => Err(Error::invalid(format!(
                "the power function is not convex near speed {}; give its values as a table instead",
                three[1].0
            ))),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Power { coefficient, alpha } => write!(f, "{coefficient} * speed^{alpha}"),
            Self::Radio { bandwidth, noise } => write!(f, "{noise} * (2^(speed / {bandwidth}) - 1)"),
            Self::Custom { top_speed, .. } => write!(f, "a convex function up to speed {top_speed}"),
        }
    }
}
