//! How the fast reader turns a cell into seconds or work.

use crate::limits::LARGEST;
use crate::value::{LastDay, Plain, Short, scan_iso};
use crate::{Clock, TimeUnit};

/// Places among the numbers of a row.
pub(super) const RELEASE: usize = 0;
pub(super) const DEADLINE: usize = 1;
/// The columns of the work follow from this place on.
pub(super) const OPERANDS: usize = 2;

#[derive(Clone, Copy)]
pub(super) enum Reading {
    AsWritten,
    Duration(TimeUnit),
    Instant(TimeUnit),
    Date,
}

impl Reading {
    pub(super) fn of_times(unit: TimeUnit, clock: &Clock) -> Self {
        match clock {
            _ if clock.is_dates() => Self::Date,
            _ if clock.is_identity(unit) => Self::AsWritten,
            _ => Self::Instant(unit),
        }
    }

    pub(super) fn of_amounts(unit: TimeUnit) -> Self {
        if unit == TimeUnit::Seconds { Self::AsWritten } else { Self::Duration(unit) }
    }

    /// The number or date at `block[at..]`, and its length. `day` is that of the column's last date.
    #[inline(always)]
    pub(super) fn read(
        self,
        block: &[u8],
        at: usize,
        clock: &Clock,
        day: &mut LastDay,
    ) -> Option<(f64, usize)> {
        // These forms are too short to pass `LARGEST`.
        match self {
            Self::AsWritten => {
                if let Some((number, length)) = Plain::scan(block, at)
                    && let Some(number) = number.to_f64()
                {
                    return Some((number, length));
                }
            }
            Self::Date => {
                if let Some((date, length)) = day.scan(block.get(at..)?)
                    && date.zone.is_some() == clock.zone_offset().is_some()
                    && let Ok(origin) = clock.origin_nanos().try_into()
                    && let Some(seconds) = date.since(origin)
                {
                    return Some((seconds, length));
                }
            }
            Self::Duration(_) | Self::Instant(_) => {}
        }
        self.read_any(block, at, clock)
    }

    /// Kept apart, so that the loop over the usual forms has the registers to itself.
    #[inline(never)]
    fn read_any(self, block: &[u8], at: usize, clock: &Clock) -> Option<(f64, usize)> {
        let (number, length) = match self {
            Self::AsWritten => Short::scan(block.get(at..)?)?,
            Self::Duration(unit) | Self::Instant(unit) => {
                let (number, length) = match Plain::scan(block, at) {
                    Some((number, length)) => (number.to_short(), length),
                    None => Short::scan(block.get(at..)?)?,
                };
                (unit.to_short_seconds(number)?, length)
            }
            Self::Date => {
                let (seconds, zone, length) = scan_iso(block.get(at..)?)?;
                (zone.is_some() == clock.zone_offset().is_some()).then_some((seconds, length))?
            }
        };
        let number = match self {
            Self::AsWritten | Self::Duration(_) => number.to_f64(),
            Self::Instant(_) | Self::Date => clock.offset_of_short(number)?,
        };
        (number.abs() <= LARGEST).then_some((number, length))
    }
}
