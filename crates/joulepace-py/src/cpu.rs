//! Power tables, which Python keeps as plain data.

use std::path::PathBuf;

use joulepace::OperatingPoint;
use joulepace_cli::answer::CpuAnswer;
use joulepace_cli::args::ProcessorArgs;
use joulepace_cli::failure::Failure;
use joulepace_cli::study::Hardware;
use joulepace_io::{CpuOptions, CpuTable};
use pyo3::prelude::*;

use crate::errors::{bad_input, reading};
use crate::words::{Keywords, with_keywords};

/// Speed, power, frequency and power limit.
type Point = (f64, f64, Option<f64>, Option<f64>);

/// In Python it is a dictionary.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Table {
    name: String,
    points: Vec<Point>,
    idle_power: Option<f64>,
    speed_unit: Option<String>,
    notes: Vec<String>,
}

impl From<CpuTable> for Table {
    fn from(CpuTable { name, points, idle_power, speed_unit, notes, .. }: CpuTable) -> Self {
        let points =
            points.iter().map(|point| (point.speed, point.power, point.frequency, point.power_limit));
        let notes = notes.iter().map(|note| with_keywords(note)).collect();
        Self { name, points: points.collect(), idle_power, speed_unit, notes }
    }
}

impl Table {
    pub(crate) fn hardware(&self, args: &ProcessorArgs) -> Result<Hardware, Failure> {
        let point = |&(speed, power, frequency, power_limit): &Point| {
            let mut point = OperatingPoint::new(speed, power);
            (point.frequency, point.power_limit) = (frequency, power_limit);
            point
        };
        let points: Vec<_> = self.points.iter().map(point).collect();
        let hardware = Hardware::of_points(args, &points, self.idle_power)?;
        Ok(Hardware { speed_unit: self.speed_unit.clone(), notes: self.notes.clone(), ..hardware })
    }
}

fn options(words: &[String]) -> PyResult<CpuOptions> {
    let Keywords { processor, dialect, .. } = Keywords::parse(words)?;
    Ok(processor.reading.options(&dialect.dialect()))
}

#[pyfunction]
pub(crate) fn read_cpu(py: Python<'_>, path: PathBuf, words: Vec<String>) -> PyResult<Table> {
    let options = options(&words)?;
    py.detach(|| joulepace_io::read_cpu(path, &options)).map(Table::from).map_err(reading)
}

#[pyfunction]
pub(crate) fn read_cpus(py: Python<'_>, path: PathBuf, words: Vec<String>) -> PyResult<Vec<Table>> {
    let options = options(&words)?;
    let tables = py.detach(|| joulepace_io::read_cpus(path, &options)).map_err(reading)?;
    Ok(tables.into_iter().map(Table::from).collect())
}

/// The JSON and the summary of `joulepace cpu`.
#[pyfunction]
pub(crate) fn describe_cpu(table: Table, words: Vec<String>) -> PyResult<(String, String)> {
    let processor = table.hardware(&Keywords::parse(&words)?.processor).map_err(bad_input)?.processor;
    let answer = CpuAnswer { name: &table.name, speed_unit: table.speed_unit.as_deref(), processor };
    let summary = answer.summary();
    Ok((CpuAnswer::json(&[answer]), summary))
}
