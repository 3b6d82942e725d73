//! Finds the duration columns of a Parquet file.
//!
//! Parquet has no type for durations. pandas and polars store plain integers and give the unit only
//! in the `ARROW:schema` entry, a FlatBuffer laid out as in Arrow's `Message.fbs` and `Schema.fbs`.
//! Following five of its fields here saves depending on Arrow.

use base64::Engine;

const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_NAME: usize = 0;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const DURATION_TAG: u8 = 18;
const DURATION_UNIT: usize = 0;

/// The name of each duration column, and the power of ten that turns its integers into seconds.
pub(super) fn durations(encoded: &str) -> Option<Vec<(String, i32)>> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
    // The message follows its length, which newer writers put after a marker.
    let buffer = Buffer(bytes.get(if bytes.starts_with(&[0xff; 4]) { 8 } else { 4 }..)?);
    let schema = buffer.follow(buffer.field(buffer.follow(0)?, MESSAGE_HEADER)?)?;
    let fields = buffer.follow(buffer.field(schema, SCHEMA_FIELDS)?)?;
    let count = buffer.u32(fields)?.min(crate::limits::COLUMNS);
    Some((1..=count).filter_map(|number| buffer.duration(buffer.follow(fields + 4 * number)?)).collect())
}

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    fn u16(&self, at: usize) -> Option<usize> {
        Some(u16::from_le_bytes(self.bytes(at)?).into())
    }

    fn u32(&self, at: usize) -> Option<usize> {
        u32::from_le_bytes(self.bytes(at)?).try_into().ok()
    }

    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(self.u32(at)?)
    }

    /// Where a table stores its field number `index`, unless the field has its default value.
    fn field(&self, table: usize, index: usize) -> Option<usize> {
        let layout = table.checked_sub_signed(i32::from_le_bytes(self.bytes(table)?) as isize)?;
        let slot = 4 + 2 * index;
        let offset = if slot < self.u16(layout)? { self.u16(layout + slot)? } else { 0 };
        (offset > 0).then_some(table + offset)
    }

    fn duration(&self, field: usize) -> Option<(String, i32)> {
        if self.bytes(self.field(field, FIELD_TYPE_TAG)?)? != [DURATION_TAG] {
            return None;
        }
        let name = self.follow(self.field(field, FIELD_NAME)?)?;
        let name = self.0.get(name + 4..)?.get(..self.u32(name)?.min(1024))?;
        let duration = self.follow(self.field(field, FIELD_TYPE)?)?;
        // The units are numbered from seconds to nanoseconds, and milliseconds are the default.
        let unit = self.field(duration, DURATION_UNIT).map_or(Some(1), |at| self.u16(at))?;
        (unit <= 3).then(|| (String::from_utf8_lossy(name).into_owned(), -3 * unit as i32))
    }
}
