//! The curve of a method that knows only the cheapest plan within time limits.

use super::tracer::{Extent, Tracer};
use crate::error::{Error, Result};
use crate::model::{Objective, Problem};
use crate::solve::ByLimits;

pub(super) fn tracer<'a>(
    _: &Problem,
    _: ByLimits<'a>,
    _: Objective,
    _: Extent,
) -> Result<Box<dyn Tracer + 'a>> {
    Err(Error::invalid("no method covers this"))
}
