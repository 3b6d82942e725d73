//! A user's schedule, from a file or from columns, and the verdict on it.

use std::path::PathBuf;

use indexmap::IndexSet;
use joulepace::Piece;
use joulepace_study::answer::CheckAnswer;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::errors::{WORDING, raised};
use crate::study::Study;

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Schedule {
    pub(crate) rows: joulepace_io::Schedule,
    pub(crate) tolerance: f64,
}

/// Columns of equal length. In Python they are a dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Rows<'py> {
    job: Vec<String>,
    start: Bound<'py, PyArray1<f64>>,
    end: Bound<'py, PyArray1<f64>>,
    speed: Bound<'py, PyArray1<f64>>,
    core: Bound<'py, PyArray1<u32>>,
}

/// Job, core, start, end and speed.
type Row = (usize, usize, f64, f64, f64);

fn piece((job, core, start, end, speed): Row) -> Piece {
    Piece::new(job, start, end, speed).on_core(core)
}

impl Schedule {
    /// `in_nanos` tells that the releases are datetimes or timedeltas.
    fn with_tolerance(rows: joulepace_io::Schedule, study: &Study, in_nanos: bool) -> Self {
        Self { tolerance: CheckAnswer::tolerance(&study.inner, &rows.pieces, in_nanos), rows }
    }
}

#[pymethods]
impl Schedule {
    /// For unpickling. Lines and names are left behind, since only a comparison keeps its schedule.
    #[new]
    fn new(pieces: Vec<Row>, tolerance: f64) -> Self {
        let mut rows = joulepace_io::Schedule::default();
        rows.pieces = pieces.into_iter().map(piece).collect();
        Self { rows, tolerance }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Vec<Row>, f64)) {
        let rows =
            self.rows.pieces.iter().map(|piece| (piece.job, piece.core, piece.start, piece.end, piece.speed));
        (py.get_type::<Self>(), (rows.collect(), self.tolerance))
    }

    #[staticmethod]
    fn of_columns(py: Python<'_>, study: &Study, given: Rows<'_>, in_nanos: bool) -> PyResult<Self> {
        let (start, end, speed) = (given.start.to_vec()?, given.end.to_vec()?, given.speed.to_vec()?);
        let (names, core, ids) = (given.job, given.core.to_vec()?, &study.inner.ids);
        Ok(py.detach(|| {
            let (mut rows, mut strangers) = (joulepace_io::Schedule::default(), IndexSet::new());
            for (row, name) in names.iter().map(|name| name.trim()).enumerate() {
                let job = ids.index_of(name).unwrap_or_else(|| ids.len() + strangers.insert_full(name).0);
                rows.pieces.push(piece((job, core[row] as usize, start[row], end[row], speed[row])));
            }
            rows.unknown_ids = strangers.into_iter().map(String::from).collect();
            Self::with_tolerance(rows, study, in_nanos)
        }))
    }

    #[staticmethod]
    fn read(py: Python<'_>, study: &Study, path: PathBuf, in_nanos: bool) -> PyResult<Self> {
        let (ids, clock) = (&study.inner.ids, &study.inner.clock);
        study.detach(py, || {
            let rows =
                joulepace_io::read_schedule(&path, ids, clock, &study.inner.options.dialect(), &|_, _| {})
                    .map_err(raised)?;
            Ok(Self::with_tolerance(rows, study, in_nanos))
        })
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.rows.note_parts.iter().map(|note| WORDING.text(note)).collect()
    }

    /// The JSON and the summary of `joulepace check`, and the finish.
    fn check(&self, py: Python<'_>, study: &Study) -> PyResult<(String, String, f64)> {
        study.solve(py, |jobs, processor, goal| {
            let verdict = joulepace::check_within(jobs, processor, goal, &self.rows.pieces, self.tolerance)?;
            let answer = CheckAnswer { study: &study.inner, schedule: &self.rows, verdict: &verdict };
            Ok((answer.json(), answer.summary(), verdict.finish))
        })
    }
}
