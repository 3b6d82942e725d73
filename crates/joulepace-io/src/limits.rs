//! Sizes past which input is refused. docs/job-files.md lists them.

/// The largest time or work that the planner takes.
pub(crate) const LARGEST: f64 = 1e100;
/// Bytes in one line, one quoted row or one JSON record.
pub(crate) const LINE_BYTES: usize = 8 << 20;
/// Columns of a table. A spreadsheet has at most 16,384.
pub(crate) const COLUMNS: usize = 20_000;
/// Bytes of a cell that may still be a number or a date. Longer text is not tried in every spelling.
pub(crate) const VALUE_BYTES: usize = 4096;
/// Bytes of a `--work` or `--runtime` expression.
pub(crate) const EXPRESSION_BYTES: usize = 2000;
/// Brackets within brackets in such an expression.
pub(crate) const EXPRESSION_DEPTH: usize = 32;
/// Objects within objects that are searched for the records of a JSON file.
pub(crate) const JSON_DEPTH: usize = 8;
/// Profiles within profiles in a Batsim workload.
pub(crate) const PROFILE_DEPTH: usize = 32;
/// Rows of a schedule.
pub(crate) const PIECES: usize = 4 * joulepace::MAX_JOBS;
/// Rows of a price file, of all its series together. docs/price-files.md lists this and the next.
pub(crate) const PRICE_ROWS: usize = 5_000_000;
/// Bytes of a nested JSON reply or a ZIP archive of tables, and of the rows made of such a reply.
pub(crate) const REPLY_BYTES: usize = 512 << 20;
/// Bytes of a file that must be held whole: a workbook, a table that is one JSON object, or
/// Parquet that is piped or compressed.
pub(crate) const HELD_BYTES: u64 = 2 << 30;
/// Compressed input may always unpack to this size.
pub(crate) const FREELY_UNPACKED_BYTES: u64 = 256 << 20;
/// Beyond that, it may unpack to this many times its size. Real traces reach about 30.
pub(crate) const UNPACKING_RATIO: u64 = 200;

/// Refuses input that unpacks out of all proportion, before it fills the memory.
pub(crate) fn check_unpacking(packed: u64, unpacked: u64) -> Result<(), String> {
    if unpacked <= FREELY_UNPACKED_BYTES.max(packed.saturating_mul(UNPACKING_RATIO)) {
        return Ok(());
    }
    Err(format!(
        "it unpacks to more than {} MiB and more than {UNPACKING_RATIO} times its size, which is \
         the limit; if it is genuine, pass it as uncompressed text",
        FREELY_UNPACKED_BYTES >> 20
    ))
}
