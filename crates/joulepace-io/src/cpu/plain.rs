//! A table of speed or frequency, and power.

use joulepace::OperatingPoint;

use super::candidate::Candidate;
use super::header::{Header, Measure, Role};
use super::{CpuTable, rows};
use crate::Error;
use crate::table::{Row, Table};

/// A top frequency below this was most likely meant in kHz, MHz or GHz.
const LEAST_LIKELY_HERTZ: f64 = 1e7;

pub(super) fn read(file: &mut Table, header: &mut Header) -> Result<Vec<Candidate>, Error> {
    let mut columns = Columns::find(file, header)?;
    let naming: Vec<usize> = header.all(Role::Name).map(|column| column.index).collect();
    let add = |file: &Table, row: &Row, table: &mut CpuTable| columns.add(file, row, table);
    let candidates = rows::gather(file, &naming, add, |mut table| {
        if table.idle_power.is_none() {
            table.note("no row has speed 0, so the table gives no idle power; --idle-power sets it");
        }
        Ok(table)
    })?;
    let clock = if columns.speed_is_clock { Some(&columns.speed) } else { columns.frequency.as_ref() };
    let top =
        candidates.iter().flat_map(Candidate::points).filter_map(|point| point.frequency).fold(0.0, f64::max);
    if clock.is_some_and(|clock| clock.unit.is_none()) && top < LEAST_LIKELY_HERTZ {
        header.notes.push(
            "frequency was read in Hz; for another unit, head the column as in `Frequency (MHz)`".into(),
        );
    }
    Ok(candidates)
}

struct Columns {
    speed: Measure,
    speed_is_clock: bool,
    frequency: Option<Measure>,
    power: Measure,
    power_limit: Option<Measure>,
}

impl Columns {
    fn find(file: &Table, header: &mut Header) -> Result<Self, Error> {
        let power = header.require(Role::Power, "`power`", file)?;
        let (speed, frequency, speed_is_clock) =
            match (header.find(Role::Speed)?, header.find(Role::Frequency)?) {
                (Some(speed), frequency) => (speed, frequency, false),
                (None, Some(frequency)) => {
                    let unused = header.all(Role::Throughput).next().map(|column| {
                    format!(
                        "the frequency is taken as the speed; to use column {column} instead, name it `speed`"
                    )
                });
                    header.notes.extend(unused);
                    (frequency, None, true)
                }
                (None, None) => {
                    (header.require(Role::Throughput, "`speed` or `frequency`", file)?, None, false)
                }
            };
        let power_limit = header.find(Role::PowerLimit)?;
        for measure in [&speed, &power].into_iter().chain(&frequency).chain(&power_limit) {
            measure.check_bare_numbers(file)?;
        }
        Ok(Self { speed, speed_is_clock, frequency, power, power_limit })
    }

    fn add(&mut self, file: &Table, row: &Row, table: &mut CpuTable) -> Result<(), Error> {
        let says_idle = row.text(self.speed.index).eq_ignore_ascii_case("idle");
        let speed = if says_idle { 0.0 } else { self.speed.at_least_zero(file, row)? };
        let power = self.power.at_least_zero(file, row)?;
        if speed == 0.0 {
            return match table.idle_power.replace(power) {
                Some(earlier) if earlier != power => Err(file.row_error(
                    row,
                    format!(
                        "an earlier row of speed 0 gave the idle power as {earlier} W; keep one of the two"
                    ),
                )),
                _ => Ok(()),
            };
        }
        table.speed_unit = if self.speed_is_clock { Some("Hz".into()) } else { self.speed.unit.clone() };
        let own_clock = (table.speed_unit.as_deref() == Some("Hz")).then_some(speed);
        let mut point = OperatingPoint::new(speed, power);
        point.frequency = Measure::optional(&mut self.frequency, file, row)?.or(own_clock);
        point.power_limit = Measure::optional(&mut self.power_limit, file, row)?;
        table.points.push(point);
        Ok(())
    }
}
