//! A price or a carbon intensity on the jobs' clock, and how to speak of it.

use joulepace::message::option;
use joulepace::{Objective, Price, message};
use joulepace_io::{Clock, Signal};

use crate::failure::Failure;
use crate::options::Options;
use crate::show;

#[derive(Clone, Debug)]
pub struct Tariff {
    pub signal: Signal,
    pub price: Price,
    /// The clock on which the signal met the jobs.
    pub(crate) clock: Clock,
}

impl Tariff {
    pub(crate) fn new(
        signal: Option<Signal>,
        clock: &Clock,
        options: &Options,
    ) -> Result<Option<Self>, Failure> {
        let Some(signal) = signal else {
            let stray = options.given.iter().find(|given| given.name.starts_with("price_"));
            let refusal =
                |name| message!(option(name), " is for reading a price file; give ", option("price"));
            return stray.map_or(Ok(None), |given| Err(refusal(given.name).into()));
        };
        if options.minimize == Some(Objective::Makespan) {
            return Err(
                message!(option("price"), " has the cost minimized; leave out ", option("minimize")).into()
            );
        }
        Ok(Some(Self { price: signal.on(clock)?, signal, clock: clock.clone() }))
    }

    pub fn is_carbon(&self) -> bool {
        self.signal.cost_unit == "g"
    }

    /// What is minimized, in a word.
    pub fn noun(&self) -> &'static str {
        if self.is_carbon() { "carbon" } else { "cost" }
    }

    /// An amount of money or of carbon.
    pub fn amount(&self, cost: f64) -> String {
        match self.signal.cost_unit.as_str() {
            "g" if cost.abs() >= 1e6 => format!("{} t", show::number(cost / 1e6)),
            "g" => show::with_prefix(cost, "g"),
            "" => show::number(cost),
            currency => format!("{} {}", show::number(cost), show::name(currency)),
        }
    }

    /// The series, the unit and the zone that were used.
    pub fn source(&self) -> String {
        let Signal { series, unit, zone, .. } = &self.signal;
        let times =
            if self.signal.is_dated() { format!("time zone {zone}") } else { "on the jobs' clock".into() };
        let word = if unit.starts_with("per ") { "" } else { "in " };
        format!("{}, {word}{}; {times}", joulepace_io::printable(series, 80), show::name(unit))
    }

    /// What `cost` saves over `baseline`: the amount, and its share where that has a meaning.
    pub(crate) fn saved(&self, cost: f64, baseline: f64) -> String {
        match baseline - cost {
            saved if saved <= 1e-9 * baseline.abs().max(cost.abs()) => "nothing".to_owned(),
            saved if cost >= 0.0 => format!("{} ({})", self.amount(saved), show::percent(saved / baseline)),
            saved => self.amount(saved),
        }
    }
}
