//! A shortcut for loops over small cases, where converting columns would take ten times as long as planning.

use joulepace::Jobs;
use joulepace_io::{Clock, Ids, Trace};
use joulepace_study::Study;
use joulepace_study::options::{DEFINITIONS, Group};
use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyString};

use crate::errors::WORDING;
use crate::keywords::options;

/// All else about the plan takes a second solve, which must cost next to nothing.
const MOST_JOBS: usize = 64;

/// Whole numbers up to this are floats too.
const EXACT: f64 = 9e15;

/// A plan's makespan and energy, with copies of its releases and its work.
type Glimpse<'py> = (Bound<'py, PyDict>, Vec<f64>, Vec<f64>);

/// Plans a few jobs that are plain numbers, for keywords that are too. `None` for anything else, and for
/// any refusal: the usual way words those.
#[pyfunction]
pub(crate) fn glimpse<'py>(
    release: &Bound<'py, PyAny>,
    work: &Bound<'py, PyAny>,
    keywords: &Bound<'py, PyDict>,
) -> Option<Glimpse<'py>> {
    let ((release, are_floats), (work, _)) = (numbers(release)?, numbers(work)?);
    // Whole numbers count from the first release, and may then round differently.
    let has_origin = !are_floats && release.iter().copied().reduce(f64::min)? != 0.0;
    if has_origin || !keywords.iter().all(|(name, value)| is_number(&value) && is_setting(&name)) {
        return None;
    }
    let jobs = Jobs::new(release.clone(), work.clone()).ok()?;
    let trace = Trace::new(jobs, Ids::rows(release.len()), Clock::default(), Vec::new());
    let study = Study::new(trace, Vec::new(), None, options(keywords).ok()?, &WORDING).ok()?;
    // A search for cores or sleeps is too long to do twice, or with the GIL held.
    let plan =
        (study.processor.cores() == 1 && !study.sleeps()).then(|| study.solve(joulepace::plan).ok())??;
    let (py, figures) = (keywords.py(), PyDict::new(keywords.py()));
    figures.set_item(intern!(py, "makespan"), plan.makespan()).ok()?;
    figures.set_item(intern!(py, "energy"), plan.energy()).ok()?;
    Some((figures, release, work))
}

fn is_number(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyFloat>() || value.is_exact_instance_of::<PyInt>()
}

/// Other keywords are columns, or are about files.
fn is_setting(name: &Bound<'_, PyAny>) -> bool {
    let name = name.cast::<PyString>().ok().and_then(|name| name.to_str().ok());
    let known = DEFINITIONS.iter().find(|definition| Some(definition.name) == name);
    known.is_some_and(|definition| matches!(definition.group, Group::Goal | Group::Processor | Group::Power))
}

/// A short list or plain float64 array, and whether it has any float.
fn numbers(column: &Bound<'_, PyAny>) -> Option<(Vec<f64>, bool)> {
    if let Ok(list) = column.cast_exact::<PyList>() {
        let number = |item: Bound<'_, PyAny>| is_number(&item).then(|| item.extract().ok())?;
        let values: Vec<f64> =
            (list.len() <= MOST_JOBS).then(|| list.iter().map(number).collect::<Option<_>>())??;
        let has_floats = list.iter().any(|item| item.is_instance_of::<PyFloat>());
        return values.iter().all(|value| value.abs() <= EXACT).then_some((values, has_floats));
    }
    // A subclass may mask some of its values.
    let array = column.cast_exact::<PyArray1<f64>>().ok().filter(|array| array.len() <= MOST_JOBS)?;
    Some((array.try_readonly().ok()?.as_slice().ok()?.to_vec(), true))
}
