//! One machine's power model, from the options and perhaps a table.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use joulepace::message::{Message, option};
use joulepace::{OperatingPoint, Processor, message};
use joulepace_io::CpuTable;

use crate::failure::Failure;
use crate::options::{Group, Options, SpeedLimit};
use crate::show;
use crate::wording::Wording;

/// Of many kinds' tables, this many get a note of their own.
const NAMED_TABLES: usize = 3;

/// Measured operating points, from a power file or from memory.
#[derive(Clone, Debug)]
pub struct PowerTable {
    pub name: String,
    pub points: Vec<OperatingPoint>,
    pub idle_power: Option<f64>,
    pub speed_unit: Option<String>,
    /// How many such machines its file holds.
    pub nodes: Option<u64>,
    /// How many cores share the speed of a point, if it is a whole host's.
    pub host_cores: Option<u32>,
    pub uses_voltage: bool,
    /// Each note, and the options that it mentions.
    pub notes: Vec<(String, Vec<String>)>,
}

impl PowerTable {
    pub fn new(table: CpuTable, wording: &Wording) -> Self {
        let CpuTable {
            name,
            points,
            idle_power,
            speed_unit,
            nodes,
            host_cores,
            uses_voltage,
            note_parts,
            ..
        } = table;
        let notes = note_parts.iter().chain(&table.idle_note).map(|note| {
            let mentioned = std::cell::RefCell::new(Vec::new());
            let text = note.worded(|mention| {
                mentioned.borrow_mut().push(mention.option.to_owned());
                (wording.option)(mention)
            });
            (text, mentioned.into_inner())
        });
        Self { name, points, idle_power, speed_unit, nodes, host_cores, uses_voltage, notes: notes.collect() }
    }

    /// For work in cycles: makes frequencies the speeds, if these count something else, and says so.
    /// Limits that are not in hertz mean the table's own speeds, so they are applied first, and taken out.
    pub(crate) fn count_cycles(
        &mut self,
        options: &mut Options,
        wording: &Wording,
    ) -> Result<Option<Message>, Failure> {
        let unit = self.speed_unit.clone().filter(|unit| unit != "Hz" && self.has_frequencies());
        let Some(unit) = unit else { return Ok(None) };
        // Limits that leave no point are refused in their own unit.
        Hardware::new(options, Some(self), wording)?;
        let [min, max] = [&mut options.min_speed, &mut options.max_speed]
            .map(|limit| Some(limit.take_if(|limit| !limit.in_hertz)?.value));
        self.points
            .retain(|point| (min.unwrap_or(0.0)..=max.unwrap_or(f64::INFINITY)).contains(&point.speed));
        let limits = min.or(max).map_or("", |_| ", which a limit without Hz still means");
        self.points.iter_mut().for_each(|point| point.speed = point.frequency.unwrap_or(point.speed));
        self.speed_unit = Some("Hz".to_owned());
        Ok(Some(message!(
            "work is in cycles, so the table's frequencies are the speeds, not its {unit}{limits}"
        )))
    }

    fn has_frequencies(&self) -> bool {
        self.points.iter().all(|point| point.frequency.is_some())
    }
}

/// A processor, and what was learnt of it on the way.
#[derive(Clone, Debug)]
pub struct Hardware {
    pub processor: Processor,
    pub speed_unit: Option<String>,
    pub notes: Vec<String>,
}

impl Hardware {
    pub fn new(options: &Options, table: Option<&PowerTable>, wording: &Wording) -> Result<Self, Failure> {
        Self::of_kinds(options, table.map_or(&[], std::slice::from_ref), wording)
    }

    /// With a table for each kind of job, or with none for a formula.
    pub(crate) fn of_kinds(
        options: &Options,
        tables: &[PowerTable],
        wording: &Wording,
    ) -> Result<Self, Failure> {
        let mut limits = [options.min_speed, options.max_speed];
        let (model, speed_unit) = match tables {
            [first, ..] => (of_tables(options, tables, &mut limits)?, first.speed_unit.as_deref()),
            [] => of_formula(options)?,
        };
        let idle_power =
            options.idle_power.map_or_else(|| common_idle_power(tables), |watts| Ok(Some(watts)))?;
        let [min, max] = limits.map(|limit| limit.map(|limit| limit.value));
        let model = options.static_power.into_iter().try_fold(model, Processor::with_static_power)?;
        let model = idle_power.into_iter().try_fold(model, Processor::with_idle_power)?;
        let model = max.into_iter().try_fold(model, Processor::with_max_speed)?;
        let model = min.into_iter().try_fold(model, Processor::with_min_speed)?;
        let model = if options.shared_clock == Some(true) { model.with_shared_clock() } else { model };
        let add_state =
            |model: Processor, &[watts, joules, seconds]: &[f64; 3]| model.with_sleep(watts, joules, seconds);
        let model = options.sleep.iter().flatten().try_fold(model, add_state)?;
        let processor = model.with_cores(options.cores.unwrap_or(1))?;

        // A reader cannot know of the options that adjust its table, so it may ask for one that was given.
        let is_answered = |mentioned: &[String]| {
            let mut adjusting =
                options.given.iter().filter(|it| matches!(it.group, Group::Processor | Group::Power));
            adjusting.any(|given| given.name != "voltage" && mentioned.iter().any(|name| name == given.name))
        };
        let notes = tables.iter().flat_map(|table| &table.notes).filter(|(_, names)| !is_answered(names));
        let mut told = HashSet::new();
        let mut notes: Vec<String> =
            notes.filter(|(text, _)| told.insert(text)).map(|(text, _)| text.clone()).collect();
        notes.extend(tables.iter().filter_map(wasted_top_clock).take(NAMED_TABLES));
        notes.extend(useless_sleep(&processor).map(|note| wording.text(&note)));
        // With a battery, it gives the mean current.
        let uses_voltage = options.uses_voltage || options.battery.is_some();
        if options.voltage.is_some() && !uses_voltage && !tables.iter().any(|table| table.uses_voltage) {
            let note = message!(option("voltage"), " has no effect: no current or charge is given");
            notes.push(wording.text(&note));
        }
        Ok(Self { processor, speed_unit: speed_unit.map(str::to_owned), notes })
    }
}

fn common_idle_power(tables: &[PowerTable]) -> Result<Option<f64>, Failure> {
    let mut given = tables.iter().filter_map(|table| Some((table.idle_power?, show::name(&table.name))));
    let Some((watts, name)) = given.next() else { return Ok(None) };
    let Some((other, other_name)) = given.find(|(other, _)| *other != watts) else { return Ok(Some(watts)) };
    let [watts, other] = [watts, other].map(show::power);
    let fault = format!("table {name} idles at {watts} and table {other_name} at {other}");
    Err(message!(fault, ", but a core that runs no job is of no kind; give ", option("idle_power")).into())
}

/// Racing is at top speed. Work that waits for memory may be as fast below the highest clock, and cheaper.
fn wasted_top_clock(table: &PowerTable) -> Option<String> {
    let by =
        |key: fn(&OperatingPoint) -> f64| table.points.iter().max_by(move |a, b| key(a).total_cmp(&key(b)));
    let (fastest, highest) = (by(|point| point.speed)?, by(|point| point.frequency.unwrap_or(0.0))?);
    let saved = 1.0 - (fastest.power / fastest.speed) / (highest.power / highest.speed);
    (fastest.frequency? < highest.frequency? && saved > 0.0).then(|| {
        let [fastest, highest] = [fastest, highest].map(|it| show::setting(it.frequency, None).unwrap_or_default());
        let (name, saved) = (show::name(&table.name), show::percent(saved));
        format!("table {name} is fastest at {fastest}, so racing means that; it already takes {saved} less energy than {highest}")
    })
}

fn useless_sleep(processor: &Processor) -> impl Iterator<Item = Message> {
    let idle = processor.idle_power();
    processor.sleep_states().iter().filter(move |state| state.power >= idle).map(move |state| {
        let [asleep, idle] = [state.power, idle].map(show::power);
        let fault = format!(" draws {asleep}, no less than the {idle} of idling, so it is never used");
        message!("a state of ", option("sleep"), fault, "; check its unit, and ", option("idle_power"))
    })
}

/// A power law or a radio, and its unit of speed if it has one.
fn of_formula(options: &Options) -> Result<(Processor, Option<&'static str>), Failure> {
    if let Some(given) = options.given.iter().find(|given| given.group == Group::PowerFile) {
        return Err(message!(option(given.name), " is for reading a power file; give ", option("cpu")).into());
    }
    if let Some((bandwidth, noise)) = options.radio {
        return Ok((Processor::radio(bandwidth, noise)?, Some("bit/s")));
    }
    let law = Processor::power_law(options.coefficient.unwrap_or(1.0), options.alpha.unwrap_or(3.0))?;
    let in_hertz = [options.min_speed, options.max_speed].iter().flatten().any(|limit| limit.in_hertz);
    Ok((law, in_hertz.then_some("Hz")))
}

/// A limit in hertz goes by the points' frequencies where they have them, since their speeds may be
/// in another unit. Such limits are applied here, and taken out of `limits`.
fn of_tables(
    options: &Options,
    tables: &[PowerTable],
    limits: &mut [Option<SpeedLimit>; 2],
) -> Result<Processor, Failure> {
    options.refuse_beside("cpu")?;
    let by_frequency =
        |limit: &mut SpeedLimit| limit.in_hertz && tables.iter().all(PowerTable::has_frequencies);
    let [lowest, highest] = limits.each_mut().map(|limit| Some(limit.take_if(by_frequency)?.value));
    let allowed = lowest.unwrap_or(0.0)..=highest.unwrap_or(f64::INFINITY);
    let kept = tables.iter().map(|table| points_within(table, &allowed));
    Ok(Processor::tables(kept.collect::<Result<Vec<_>, _>>()?)?)
}

fn points_within(table: &PowerTable, allowed: &RangeInclusive<f64>) -> Result<Vec<OperatingPoint>, Failure> {
    let mut points = table.points.clone();
    points.retain(|point| point.frequency.is_none_or(|hertz| allowed.contains(&hertz)));
    if points.is_empty() && !table.points.is_empty() {
        let all = table.points.iter().filter_map(|point| Some(show::with_prefix(point.frequency?, "Hz")));
        let all = all.collect::<Vec<_>>().join(", ");
        let limits = message!(option("min_speed"), " and ", option("max_speed"));
        return Err(message!(limits, " leave no operating point; the frequencies are {all:.400}").into());
    }
    Ok(points)
}
