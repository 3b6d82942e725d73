//! A price that varies over time.

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::model::{Lane, Problem};

pub(crate) fn cheapest<'a>(_: &Problem, _: &[Lane<'a>]) -> Result<(Solution<'a>, f64)> {
    Err(Error::invalid("no method covers this"))
}
