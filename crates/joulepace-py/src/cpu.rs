//! Power tables, which Python keeps as dictionaries.

use std::path::PathBuf;

use joulepace::OperatingPoint;
use joulepace_io::{CpuTable, read_cpu, read_cpus};
use joulepace_study::answer::CpuAnswer;
use joulepace_study::{Hardware, PowerTable};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{WORDING, raised};
use crate::keywords::options;

/// A [`PowerTable`] with its fields by name. A point is its speed, power, frequency and power limit.
pub(crate) type Fields<'py> = Bound<'py, PyDict>;

/// Makes both conversions from one list of the fields that cross as they are.
macro_rules! conversions {
    ($($field:ident),+) => {
        fn fields_of(py: Python<'_>, table: PowerTable) -> PyResult<Fields<'_>> {
            let fields = PyDict::new(py);
            let points = table.points.iter().map(|it| (it.speed, it.power, it.frequency, it.power_limit));
            fields.set_item("points", points.collect::<Vec<_>>())?;
            $(fields.set_item(stringify!($field), table.$field)?;)+
            Ok(fields)
        }

        pub(crate) fn table_of(fields: &Fields<'_>) -> PyResult<PowerTable> {
            let field = |name| fields.as_any().get_item(name);
            let points = field("points")?.extract::<Vec<_>>()?.into_iter().map(point).collect();
            Ok(PowerTable { points, $($field: field(stringify!($field))?.extract()?),+ })
        }
    };
}

conversions!(name, idle_power, speed_unit, nodes, host_cores, uses_voltage, notes);

fn point((speed, power, frequency, power_limit): (f64, f64, Option<f64>, Option<f64>)) -> OperatingPoint {
    let mut point = OperatingPoint::new(speed, power);
    (point.frequency, point.power_limit) = (frequency, power_limit);
    point
}

fn read(path: PathBuf, keywords: &Bound<'_, PyDict>, all: bool) -> PyResult<Vec<CpuTable>> {
    let options = options(keywords)?.for_power_file();
    let read = || if all { read_cpus(path, &options) } else { read_cpu(path, &options).map(|one| vec![one]) };
    keywords.py().detach(read).map_err(raised)
}

/// All tables of a file, or the one to plan with.
#[pyfunction]
pub(crate) fn read_tables<'py>(
    path: PathBuf,
    keywords: &Bound<'py, PyDict>,
    all: bool,
) -> PyResult<Vec<Fields<'py>>> {
    let fields = |table| fields_of(keywords.py(), PowerTable::new(table, &WORDING));
    read(path, keywords, all)?.into_iter().map(fields).collect()
}

/// A table with the JSON, the summary and the notes of `joulepace cpu`.
type Described<'py> = (Fields<'py>, String, String, Vec<String>);

/// As [`read_tables`], and described under `settings`.
#[pyfunction]
pub(crate) fn describe_tables<'py>(
    path: PathBuf,
    keywords: &Bound<'py, PyDict>,
    settings: &Bound<'py, PyDict>,
    all: bool,
) -> PyResult<Vec<Described<'py>>> {
    let settings = options(settings)?;
    let describe = |mut table: CpuTable| {
        let (repeats, table) = (std::mem::take(&mut table.repeats), PowerTable::new(table, &WORDING));
        let hardware = Hardware::new(&settings, Some(&table), &WORDING).map_err(raised)?;
        let answer = CpuAnswer { name: &table.name, hardware, repeats: &repeats };
        let json = CpuAnswer::json(std::slice::from_ref(&answer));
        let (summary, notes) = (answer.summary(), answer.hardware.notes);
        Ok((fields_of(keywords.py(), table)?, json, summary, notes))
    };
    read(path, keywords, all)?.into_iter().map(describe).collect()
}
