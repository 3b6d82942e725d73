//! Zeus power traces: the time and power of a training epoch at each power limit of a GPU.

use joulepace::OperatingPoint;

use super::candidate::Candidate;
use super::header::{Header, Measure, Role};
use super::{CpuTable, rows};
use crate::Error;
use crate::table::{Row, Table};

/// The columns that name a table, in this order whatever theirs is.
const WORKLOAD: [&str; 4] = ["dataset", "network", "batchsize", "optimizer"];

pub(super) fn read(file: &mut Table, header: &mut Header) -> Result<Vec<Candidate>, Error> {
    let mut epoch_time = header.require(Role::EpochTime, "`time_per_epoch`", file)?;
    let mut power = header.require(Role::Power, "`average_power`", file)?;
    let mut power_limit = header.find(Role::PowerLimit)?;
    let column = |name: &&str| header.all(Role::Workload).find(|column| column.key() == *name);
    let naming: Vec<usize> = WORKLOAD.iter().filter_map(column).map(|column| column.index).collect();
    let add = |file: &Table, row: &Row, table: &mut CpuTable| {
        let mut point =
            OperatingPoint::new(1.0 / epoch_time.above_zero(file, row)?, power.above_zero(file, row)?);
        point.power_limit = Measure::optional(&mut power_limit, file, row)?;
        table.points.push(point);
        Ok(())
    };
    rows::gather(file, &naming, add, |mut table| {
        table.note("a Zeus trace gives no idle power; --idle-power sets it");
        Ok(CpuTable { speed_unit: Some("epoch/s".into()), ..table })
    })
}
