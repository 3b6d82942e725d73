//! SimGrid and Batsim platforms: hosts with a speed and a wattage for each power state.

use std::collections::HashSet;

use joulepace::OperatingPoint;

use super::CpuTable;
use super::candidate::{Candidate, Outcome};
use super::xml::Element;
use crate::error::quoted;
use crate::{Error, units};

pub(super) fn read(platform: &Element) -> Result<Vec<Candidate>, Error> {
    let mut candidates = Vec::new();
    let mut waiting = vec![platform];
    while let Some(element) = waiting.pop() {
        if matches!(element.name.as_str(), "host" | "cluster") {
            let outcome = table(element).map_err(|reason| format!("line {}: {reason}", element.line));
            candidates.push(Candidate::new(element.attribute("id").unwrap_or(&element.name), outcome));
        }
        waiting.extend(element.children.iter().rev());
    }
    if candidates.is_empty() {
        return Err(Error::new("this SimGrid platform has no <host> or <cluster>"));
    }
    Ok(candidates)
}

fn table(host: &Element) -> Outcome {
    // Platforms before version 4 say `power` for the speed; older ones too say `watt_per_state`.
    let speeds = host.attribute("speed").or(host.attribute("power")).ok_or("it has no `speed` attribute")?;
    let wattages = property(host, "wattage_per_state")
        .or(property(host, "watt_per_state"))
        .ok_or("it has no `wattage_per_state` property, so its power is unknown")?;
    let speeds = items(speeds).map(flops).collect::<Result<Vec<_>, _>>()?;
    let wattages = items(wattages).map(Wattage::parse).collect::<Result<Vec<_>, _>>()?;
    if speeds.len() != wattages.len() {
        return Err(format!(
            "it has {} speeds but {} wattages; give one wattage for each speed",
            speeds.len(),
            wattages.len()
        ));
    }
    let (cores, asleep) = (cores(host)?, sleep_states(host)?);
    let states = speeds.iter().zip(&wattages).enumerate();
    let working: Vec<_> =
        states.filter(|(index, (speed, _))| **speed != 0.0 && !asleep.contains(index)).collect();

    let points =
        working.iter().map(|(_, (speed, watts))| OperatingPoint::new(*speed * f64::from(cores), watts.busy));
    let mut table = CpuTable::new(points.collect(), Some("flop/s"));
    table.idle_power = working.iter().map(|(_, (_, watts))| watts.idle).reduce(f64::min);
    if cores > 1 {
        table.note(format!("speed and power are those of the whole host, with all {cores} cores busy"));
    }
    if host.name == "cluster" {
        table.note("the figures are those of one host of the cluster; --cores plans for several");
    }
    if working.len() < speeds.len() {
        let resting = speeds.len() - working.len();
        table.note(format!(
            "{resting} of {} states are for sleeping or switching, and were left out",
            speeds.len()
        ));
    }
    Ok(table)
}

fn property<'a>(host: &'a Element, id: &str) -> Option<&'a str> {
    host.all("prop").find(|prop| prop.attribute("id") == Some(id))?.attribute("value")
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn flops(text: &str) -> Result<f64, String> {
    units::speed(text).map_err(|_| format!("{} is not a speed, such as 100Mf", quoted(text)))
}

fn cores(host: &Element) -> Result<u32, String> {
    let text = host.attribute("core").unwrap_or("1");
    let cores = text.parse().ok().filter(|&cores| cores > 0);
    cores.ok_or_else(|| format!("`core` is {}; it must be a whole number above 0", quoted(text)))
}

/// Batsim lists each sleep state with the two states that lead into and out of it: `13:14:15`.
fn sleep_states(host: &Element) -> Result<HashSet<usize>, String> {
    let states = items(property(host, "sleep_pstates").unwrap_or("")).flat_map(|item| item.split(':'));
    states
        .map(|state| {
            state
                .trim()
                .parse()
                .map_err(|_| format!("{} in `sleep_pstates` is not a state's number", quoted(state)))
        })
        .collect()
}

struct Wattage {
    idle: f64,
    busy: f64,
}

impl Wattage {
    fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split(':').map(|number| units::power(number).ok());
        match numbers.collect::<Option<Vec<_>>>().as_deref() {
            Some(&[idle, busy] | &[idle, _, busy]) => Ok(Self { idle, busy }),
            _ => Err(format!(
                "{} is not a wattage; write Idle:AllCores or Idle:Epsilon:AllCores",
                quoted(text)
            )),
        }
    }
}
