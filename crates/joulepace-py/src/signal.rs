//! A price or a carbon intensity, from a file or from arrays.

use std::path::PathBuf;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raised;
use crate::keywords::options;

#[pyclass(frozen, module = "joulepace._native")]
pub(crate) struct Signal(pub(crate) joulepace_io::Signal);

#[pymethods]
impl Signal {
    #[staticmethod]
    fn read(path: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = options(keywords)?.for_price_file();
        keywords.py().detach(|| joulepace_io::read_price(path, &options)).map(Self).map_err(raised)
    }

    /// Times are Unix nanoseconds if `is_dated`, and otherwise seconds.
    #[staticmethod]
    fn of_steps(
        starts: Bound<'_, PyArray1<f64>>,
        ends: Option<Bound<'_, PyArray1<f64>>>,
        values: Bound<'_, PyArray1<f64>>,
        is_dated: bool,
        name: &str,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (starts, values, options) =
            (starts.to_vec()?, values.to_vec()?, options(keywords)?.for_price_file());
        let ends = ends.map(|ends| ends.to_vec()).transpose()?;
        let build =
            || joulepace_io::Signal::from_steps(&starts, ends.as_deref(), &values, is_dated, name, &options);
        keywords.py().detach(build).map(Self).map_err(raised)
    }
}
