//! Schedules and speed timelines as columns, with the names that their CSV files have.

use joulepace::{Piece, Processor, State, Stretch};
use joulepace_io::output::{kinds_of, settings_of};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

enum Array {
    Whole(Vec<i64>),
    Real(Vec<f64>),
    States(Vec<State>),
}

/// Named columns, made without the GIL. In Python they are a dictionary of arrays.
#[derive(Default)]
pub(crate) struct Columns(Vec<(&'static str, Array)>);

impl Columns {
    /// `job` holds input indices.
    pub(crate) fn of_pieces(pieces: impl IntoIterator<Item = Piece>, processor: &Processor) -> Self {
        let mut jobs = Vec::new();
        let rows =
            pieces.into_iter().map(|Piece { job, core, kind, start, end, speed, work, energy, .. }| {
                jobs.push(job as i64);
                (core, kind, [start, end, speed, work, energy])
            });
        let mut columns = Self::of_rows(["start", "end", "speed", "work", "energy"], rows, processor);
        columns.0.insert(0, ("job", Array::Whole(jobs)));
        columns
    }

    pub(crate) fn of_stretches(stretches: impl Iterator<Item = Stretch>, processor: &Processor) -> Self {
        let mut states = (!processor.sleep_states().is_empty()).then(Vec::new);
        let rows = stretches.map(|Stretch { core, kind, start, end, speed, power, state, .. }| {
            states.iter_mut().for_each(|states| states.push(state));
            (core, kind, [start, end, speed, power])
        });
        let mut columns = Self::of_rows(["start", "end", "speed", "power"], rows, processor);
        columns.0.extend(states.map(|states| ("state", Array::States(states))));
        columns
    }

    /// A value that is missing becomes NaN, which data frames read as an empty cell.
    pub(crate) fn push(&mut self, name: &'static str, values: impl Iterator<Item = Option<f64>>) {
        self.0.push((name, Array::Real(values.map(|value| value.unwrap_or(f64::NAN)).collect())));
    }

    /// Each row has a core, a kind, and values whose third is the speed.
    fn of_rows<const N: usize>(
        names: [&'static str; N],
        rows: impl Iterator<Item = (usize, u32, [f64; N])>,
        processor: &Processor,
    ) -> Self {
        let (mut reals, mut cores) = (names.map(|_| Vec::new()), (processor.cores() > 1).then(Vec::new));
        let (tables, mut kinds) = (kinds_of(processor), Vec::new());
        for (core, kind, values) in rows {
            kinds.extend((tables.len() > 1).then_some(kind as usize));
            reals.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
            cores.iter_mut().for_each(|cores| cores.push(core as i64));
        }
        let mut optional = Self(cores.map(|cores| ("core", Array::Whole(cores))).into_iter().collect());
        for (name, setting) in settings_of(processor) {
            let point =
                |(row, &speed): (usize, &f64)| tables.get(*kinds.get(row).unwrap_or(&0))?.point(speed);
            optional.push(name, reals[2].iter().enumerate().map(|row| point(row).and_then(setting)));
        }
        Self(names.into_iter().zip(reals.map(Array::Real)).chain(optional.0).collect())
    }
}

impl<'py> IntoPyObject<'py> for Columns {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let arrays = PyDict::new(py);
        for (name, column) in self.0 {
            match column {
                Array::Whole(values) => arrays.set_item(name, values.into_pyarray(py)),
                Array::Real(values) => arrays.set_item(name, values.into_pyarray(py)),
                Array::States(states) => {
                    let word = |state: &State| PyString::intern(py, state.name()).into_any().unbind();
                    arrays.set_item(name, states.iter().map(word).collect::<Vec<_>>().into_pyarray(py))
                }
            }?;
        }
        Ok(arrays)
    }
}
