//! Cost against the latency limit.

use super::tracer::Tracer;
use crate::error::{Error, Result};
use crate::model::{Goal, Jobs, Machine};

pub(super) fn tracer<'a>(_: &Jobs<'a>, _: &Machine, _: &Goal) -> Result<Box<dyn Tracer + 'a>> {
    Err(Error::invalid("no method covers this"))
}
