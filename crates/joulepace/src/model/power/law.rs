//! Power as a convex function of speed.

use std::f64::consts::{E, LN_2};
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::numeric::first_where;

/// Power without the static part.
#[derive(Clone)]
pub(in crate::model) enum Law {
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
    /// The law of `nodes` machines that share the work evenly.
    pub(super) fn pooled(&self, nodes: f64) -> Self {
        match self.clone() {
            same if nodes == 1.0 => same,
            Self::Power { coefficient, alpha } => {
                Self::Power { coefficient: coefficient * nodes.powf(1.0 - alpha), alpha }
            }
            Self::Radio { bandwidth, noise } => {
                Self::Radio { bandwidth: bandwidth * nodes, noise: noise * nodes }
            }
            Self::Custom { function, top_speed } => Self::Custom {
                function: Arc::new(move |speed| nodes * function((speed / nodes).min(top_speed))),
                top_speed: top_speed * nodes,
            },
        }
    }

    #[inline(always)]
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
            Self::Power { coefficient, alpha: 3.0 } => (slope.max(0.0) / (3.0 * coefficient)).sqrt(),
            Self::Power { coefficient, alpha } => {
                (slope.max(0.0) / (coefficient * alpha)).powf((alpha - 1.0).recip())
            }
            Self::Radio { bandwidth, noise } => {
                bandwidth * (slope * bandwidth / (noise * LN_2)).max(1.0).log2()
            }
            Self::Custom { top_speed, .. } => {
                let speed = first_where(0.0, top_speed, |speed| self.slope(speed) >= slope);
                onto_corner(speed, top_speed, |speed| self.power(speed) - slope * speed)
            }
        }
    }

    /// The speed with the least `(power + overhead) / speed`.
    pub(super) fn cheapest_speed(&self, overhead: f64) -> f64 {
        if self.resting_power() + overhead <= 0.0 {
            return 0.0;
        }
        match *self {
            Self::Power { coefficient, alpha } => {
                (overhead / (coefficient * (alpha - 1.0))).powf(alpha.recip())
            }
            Self::Radio { bandwidth, noise } => bandwidth / LN_2 * cheapest_exponent(overhead / noise),
            Self::Custom { top_speed, .. } => {
                let speed = first_where(0.0, top_speed, |speed| {
                    speed * self.slope(speed) >= self.power(speed) + overhead
                });
                onto_corner(speed, top_speed, |speed| (self.power(speed) + overhead) / speed)
            }
        }
    }

    /// The power at speed 0.
    #[inline]
    pub(super) fn resting_power(&self) -> f64 {
        match self {
            Self::Custom { function, .. } => function(0.0),
            _ => 0.0,
        }
    }

    pub(super) fn top_speed(&self) -> f64 {
        match *self {
            Self::Custom { top_speed, .. } => top_speed,
            _ => f64::INFINITY,
        }
    }

    /// Catches a custom function that is plainly negative, undefined or not convex.
    pub(in crate::model) fn refuse_unless_convex(&self) -> Result<()> {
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

/// The x with the least (eˣ − 1 + `overhead`) / x, which is 1 + W((`overhead` − 1) / e) in terms of
/// Lambert's W.
fn cheapest_exponent(overhead: f64) -> f64 {
    let p = (2.0 * overhead).sqrt();
    if p < 0.01 {
        // W's series at its branch point, where the equation itself has lost its digits.
        return p * (1.0 + p * (-1.0 / 3.0 + p * (11.0 / 72.0 + p * (-43.0 / 540.0 + p * 769.0 / 17280.0))));
    }
    if overhead == f64::INFINITY {
        return overhead;
    }
    let mut x = if overhead < 1.0 {
        p / (1.0 + p / 3.0)
    } else {
        let log = ((overhead - 1.0) / E).ln_1p();
        1.0 + log * (1.0 - log.ln_1p() / (2.0 + log))
    };
    // The guess is good to a few percent, and each of Halley's steps triples the digits.
    for _ in 0..2 {
        let newton = (x - 1.0 + (1.0 - overhead) * (-x).exp()) / x;
        x -= newton / (1.0 - newton * (1.0 + x) / (2.0 * x));
    }
    x
}

/// A central difference rounds off a corner of the function, so a least `cost` that it puts at
/// `speed` may be at a corner nearby.
pub(super) fn onto_corner(speed: f64, top_speed: f64, cost: impl Fn(f64) -> f64) -> f64 {
    let reach = 2.0 * DIFFERENCE_STEP * speed.max(DIFFERENCE_STEP * top_speed);
    let (mut low, mut high) = ((speed - reach).max(0.0), (speed + reach).min(top_speed));
    let here = cost(speed);
    let is_cheaper = |other: f64| cost(other.clamp(0.0, top_speed)) < here - 1e-14 * here.abs();
    if !is_cheaper(speed * (1.0 - 1e-10)) && !is_cheaper(speed * (1.0 + 1e-10)) {
        return speed;
    }
    while high - low > 1e-14 * speed.max(reach) {
        let third = (high - low) / 3.0;
        if cost(low + third) < cost(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    high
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
