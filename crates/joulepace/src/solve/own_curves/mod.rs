//! Jobs with stalls or kinds.

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::model::{Lane, Problem};

pub(crate) fn cheapest<'a>(_: &Problem, _: &[Lane<'a>]) -> Result<(Solution<'a>, f64)> {
    Err(Error::invalid("no method covers this"))
}

pub(crate) fn least_mean_latency<'a>(_: &Problem, _: &Lane<'a>, _budget: f64) -> Result<Solution<'a>> {
    Err(Error::invalid("no method covers this"))
}
