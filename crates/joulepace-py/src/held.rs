//! NumPy arrays that are planned in place, and the watch on their changing afterwards.

use std::hash::BuildHasher;
use std::ptr::NonNull;

use foldhash::fast::FixedState;
use joulepace::Jobs;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A contiguous, aligned float64 array, kept alive for as long as its numbers are in use.
pub(crate) struct Held {
    numbers: NonNull<[f64]>,
    _owner: Py<PyArray1<f64>>,
}

#[expect(unsafe_code, reason = "copying ten million jobs takes many times as long as planning them")]
mod sharing {
    use super::Held;

    // SAFETY: the pointer is only read through, and its owner is `Send`.
    unsafe impl Send for Held {}
    // SAFETY: the pointer is only read through, and its owner is `Sync`.
    unsafe impl Sync for Held {}

    impl AsRef<[f64]> for Held {
        fn as_ref(&self) -> &[f64] {
            // SAFETY: the pointer came from a checked slice, and NumPy neither frees nor moves the
            // memory of an array that is referred to. Any bits are a valid f64. As for NumPy's own
            // functions, no other thread may write to the array during a call.
            unsafe { self.numbers.as_ref() }
        }
    }
}

impl Held {
    pub(crate) fn new(array: Bound<'_, PyArray1<f64>>) -> PyResult<Self> {
        let numbers = NonNull::from(array.try_readonly()?.as_slice()?);
        Ok(Self { numbers, _owner: array.unbind() })
    }
}

/// Jobs that may lie in a user's arrays, and what they were like when they were given.
#[derive(Clone, Default)]
pub(crate) struct Watch(Option<(Jobs<'static>, u64)>);

impl Watch {
    pub(crate) fn over(jobs: &Jobs<'static>) -> Self {
        Self(Some((jobs.clone(), digest_of_deadlines(jobs))))
    }

    /// To be called before anything reads the jobs again.
    pub(crate) fn require_unchanged(&self) -> PyResult<()> {
        match &self.0 {
            Some((jobs, first)) if !jobs.is_unchanged() || digest_of_deadlines(jobs) != *first => {
                Err(PyValueError::new_err(
                    "release, work or deadline has changed since this result was made, and the result \
                 needs them as they were; pass a copy of an array that you go on to change",
                ))
            }
            _ => Ok(()),
        }
    }
}

fn digest_of_deadlines(jobs: &Jobs<'_>) -> u64 {
    FixedState::default().hash_one(bytemuck::cast_slice::<f64, u8>(jobs.deadline().unwrap_or_default()))
}
