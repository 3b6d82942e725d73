//! freqbench's `results.csv`: CoreMark speed and power at each frequency of a phone's clusters.

use joulepace::OperatingPoint;

use super::candidate::{Candidate, Outcome};
use super::header::{Header, Measure, Role};
use super::{CpuTable, rows};
use crate::Error;
use crate::table::{Row, Table};
use crate::units::Scale;

pub(super) fn read(file: &mut Table, header: &mut Header) -> Result<Vec<Candidate>, Error> {
    let mut speed = header.require(Role::CoreMarks, "`CoreMarks (iter/s)`", file)?;
    let mut power = header.require(Role::Power, "`Power (mW)`", file)?.or_in(Scale::ten_to(-3));
    let mut frequency = header.find(Role::Frequency)?.map(|column| column.or_in(Scale::ten_to(3)));
    let naming: Vec<usize> = header.all(Role::Name).map(|column| column.index).collect();
    let add = |file: &Table, row: &Row, table: &mut CpuTable| {
        let mut point = OperatingPoint::new(speed.above_zero(file, row)?, power.signed(file, row)?);
        point.frequency = Measure::optional(&mut frequency, file, row)?;
        table.points.push(point);
        Ok(())
    };
    rows::gather(file, &naming, add, finish)
}

fn finish(mut table: CpuTable) -> Outcome {
    let measured = table.points.len();
    table.points.retain(|point| point.power > 0.0);
    match measured - table.points.len() {
        0 => {}
        all if all == measured => {
            return Err("its power is 0 or less at every frequency, so none was measured; use a run from a \
                        device that reports its battery current"
                .into());
        }
        noise => {
            table.note(format!("dropped {noise} of {measured} points as noise: their power is 0 or less"))
        }
    }
    table.note("freqbench measures power above the phone's baseline, so idle power is 0");
    Ok(CpuTable { idle_power: Some(0.0), speed_unit: Some("iter/s".into()), ..table })
}
