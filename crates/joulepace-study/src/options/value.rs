//! Values as the front ends give them, and their parsers.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::{fmt, slice};

use joulepace::message::option;
use joulepace::{Governor, Objective, message};
use joulepace_io::cpu_list;
use joulepace_io::units::{self, Electrical};

use crate::failure::Failure;

#[derive(Clone, Debug)]
pub enum Value {
    Switch(bool),
    Whole(i128),
    /// In seconds, joules, watts and so on.
    Real(f64),
    /// A name, or a number that may have a unit.
    Text(String),
    List(Vec<Value>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Switch(is_on) => f.write_str(if *is_on { "True" } else { "False" }),
            Self::Whole(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::List(values) => match &values[..] {
                [only] => only.fmt(f),
                _ => write!(f, "a list of {}", values.len()),
            },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SpeedLimit {
    pub value: f64,
    pub in_hertz: bool,
}

#[derive(Clone, Debug)]
pub enum Stall {
    /// Of each job's time at top speed.
    Share(f64),
    /// A column, or arithmetic on columns.
    Seconds(String),
}

type Parsed<T> = Result<T, Failure>;
type Unit<T> = fn(&str) -> Result<T, joulepace_io::Error>;

/// Reads the value of the option `name`.
pub(super) struct Parser<'v> {
    name: &'static str,
    value: &'v Value,
    voltage: Option<f64>,
    pub(super) uses_voltage: bool,
}

impl<'v> Parser<'v> {
    pub(super) fn new(name: &'static str, value: &'v Value, voltage: Option<f64>) -> Self {
        Self { name, value, voltage, uses_voltage: false }
    }

    /// Parses each value of a list, or the only one.
    pub(super) fn each<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let values = if let Value::List(values) = self.value { values } else { slice::from_ref(self.value) };
        let next = |value| {
            self.value = value;
            parse(self)
        };
        values.iter().map(next).collect()
    }

    fn refusal(&self, wanted: &str) -> Failure {
        message!(option(self.name), " cannot be ", self.value.to_string(), "; give {wanted}").into()
    }

    fn named<T>(&self, result: Result<T, joulepace_io::Error>) -> Parsed<T> {
        result.map_err(|error| message!(option(self.name), ": ", error.parts()).into())
    }

    pub(super) fn quantity(&self, unit: Unit<f64>) -> Parsed<f64> {
        match self.value {
            Value::Text(text) => self.named(unit(text)),
            _ => self.number(),
        }
    }

    pub(super) fn electrical(&mut self, unit: Unit<Electrical>) -> Parsed<f64> {
        let Value::Text(text) = self.value else { return self.number() };
        let amount = self.named(unit(text))?;
        self.uses_voltage |= amount.needs_voltage;
        self.named(amount.at(self.voltage))
    }

    pub(super) fn number(&self) -> Parsed<f64> {
        let number = match self.value {
            Value::Whole(number) => Some(*number as f64),
            Value::Real(number) => Some(*number),
            Value::Text(text) => text.parse().ok(),
            Value::Switch(_) | Value::List(_) => None,
        };
        number.filter(|number| number.is_finite()).ok_or_else(|| self.refusal("one finite number"))
    }

    pub(super) fn count(&self) -> Parsed<usize> {
        let whole = self.number().ok().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
        whole.map(|number| number as usize).ok_or_else(|| self.refusal("a count"))
    }

    pub(super) fn positive_count(&self) -> Parsed<NonZeroUsize> {
        self.count().ok().and_then(NonZeroUsize::new).ok_or_else(|| self.refusal("a count of at least 1"))
    }

    pub(super) fn switch(&self) -> Parsed<bool> {
        if let Value::Switch(is_on) = self.value { Ok(*is_on) } else { Err(self.refusal("True or False")) }
    }

    pub(super) fn text(&self) -> Parsed<String> {
        match self.value {
            Value::Switch(_) | Value::List(_) => Err(self.refusal("one number, or a text")),
            value => Ok(value.to_string()),
        }
    }

    pub(super) fn name<T: FromStr<Err = joulepace_io::Error>>(&self) -> Parsed<T> {
        self.named(self.text()?.parse())
    }

    pub(super) fn objective(&self) -> Parsed<Objective> {
        match self.text()?.replace('_', "-").as_str() {
            "makespan" => Ok(Objective::Makespan),
            "max-latency" => Ok(Objective::MaxLatency),
            "mean-latency" => Ok(Objective::MeanLatency),
            _ => Err(self.refusal("one of makespan, max-latency, mean-latency")),
        }
    }

    pub(super) fn governor(&self) -> Parsed<Governor> {
        Ok(self.text()?.parse()?)
    }

    pub(super) fn voltage(&self) -> Parsed<f64> {
        let volts = self.quantity(units::voltage)?;
        if volts > 0.0 { Ok(volts) } else { Err(self.refusal("the supply's voltage, such as 3.3")) }
    }

    pub(super) fn speed_limit(&self) -> Parsed<SpeedLimit> {
        let in_hertz = matches!(self.value, Value::Text(text) if text.trim().to_lowercase().ends_with("hz"));
        Ok(SpeedLimit { value: self.quantity(units::speed)?, in_hertz })
    }

    /// Text such as `0+3-5,1-2`, or a list with each cluster's text or numbers.
    pub(super) fn clusters(&self) -> Parsed<Vec<Vec<u32>>> {
        let text = |cluster: &Value| match cluster {
            Value::List(cpus) => cpus.iter().map(Value::to_string).collect::<Vec<_>>().join("+"),
            cpus => cpus.to_string(),
        };
        let texts: Vec<String> = match self.value {
            Value::List(clusters) => clusters.iter().map(text).collect(),
            value => value.to_string().split([',', ';']).map(String::from).collect(),
        };
        let (mut clusters, mut seen) = (Vec::new(), HashSet::new());
        for text in texts {
            let cpus = cpu_list::parse(&text).map_err(|cause| message!(option(self.name), ": ", cause))?;
            if let Some(twice) = cpus.iter().find(|&&cpu| !seen.insert(cpu)) {
                return Err(self.refusal(&format!("CPU {twice} to one cluster only")));
            }
            clusters.push(cpus);
        }
        Ok(clusters)
    }

    pub(super) fn stall(&self) -> Parsed<Stall> {
        let text = self.text()?;
        // A column may be named `stall %`.
        if text.trim().strip_suffix('%').is_none_or(|number| number.trim().parse::<f64>().is_err()) {
            return Ok(Stall::Seconds(text));
        }
        let share = Some(self.quantity(units::fraction)?).filter(|share| (0.0..1.0).contains(share));
        share.map(Stall::Share).ok_or_else(|| self.refusal("a share of at least 0% and below 100%"))
    }

    /// The values of a list, or those between a text's commas.
    fn parts(&self) -> Vec<Value> {
        match self.value {
            Value::List(parts) => parts.clone(),
            value => value.to_string().split(',').map(|part| Value::Text(part.to_owned())).collect(),
        }
    }

    /// Parses one of the [`parts`](Self::parts).
    fn part<T>(&mut self, part: &Value, parse: impl FnOnce(&mut Parser<'_>) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Parser::new(self.name, part, self.voltage);
        let parsed = parse(&mut parser);
        self.uses_voltage |= parser.uses_voltage;
        parsed
    }

    pub(super) fn radio(&mut self) -> Parsed<(f64, f64)> {
        let [bandwidth, noise] = &self.parts()[..] else {
            return Err(self.refusal("two values, such as 125kHz,2mW"));
        };
        let bandwidth = self.part(bandwidth, |part| part.quantity(units::speed))?;
        Ok((bandwidth, self.part(noise, |part| part.electrical(units::power_or_current))?))
    }

    /// One state, or a list of them. A state is a text with commas, or a list of its values.
    pub(super) fn sleep_states(&mut self) -> Parsed<Vec<[f64; 3]>> {
        let is_state = |value: &Value| matches!(value, Value::List(_)) || value.to_string().contains(',');
        match self.value {
            Value::List(values) if values.is_empty() || values.iter().any(is_state) => {
                self.each(Self::sleep_state)
            }
            _ => Ok(vec![self.sleep_state()?]),
        }
    }

    fn sleep_state(&mut self) -> Parsed<[f64; 3]> {
        let parts = self.parts();
        let (power, energy, time) = match &parts[..] {
            [power, energy] => (power, energy, &Value::Whole(0)),
            [power, energy, time] => (power, energy, time),
            _ => {
                return Err(
                    self.refusal("its power, the energy to wake and perhaps the time, such as 2uA,20uJ,1ms")
                );
            }
        };
        Ok([
            self.part(power, |part| part.electrical(units::power_or_current))?,
            self.part(energy, |part| part.electrical(units::energy_or_charge))?,
            self.part(time, |part| part.quantity(units::duration))?,
        ])
    }
}
