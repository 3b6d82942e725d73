//! The fast reader's innermost loop, for lines of nothing but a release, the work and perhaps a deadline.
//!
//! It stops at padding, quotes, an empty cell or a bad value, and leaves that line to `fast`.

use super::collect::{Job, JobColumns};
use super::reading::{DEADLINE, OPERANDS, RELEASE, Reading};
use crate::Clock;
use crate::value::LastDay;

/// How to read a column, and its place among the numbers of a row.
pub(super) type BareColumn = (Reading, usize);

pub(super) struct BareLines<'a> {
    pub(super) block: &'a [u8],
    pub(super) separator: u8,
    pub(super) clock: &'a Clock,
    pub(super) days: &'a mut [LastDay; 2],
}

impl BareLines<'_> {
    /// Adds the jobs of the lines from `start` on, and returns where they end.
    pub(super) fn parse(self, columns: &[BareColumn], start: usize, jobs: &mut JobColumns) -> usize {
        match *columns {
            [first, second] => self.parse_with([first, second], start, jobs),
            [first, second, third] => self.parse_with([first, second, third], start, jobs),
            _ => start,
        }
    }

    #[inline(never)]
    fn parse_with<const N: usize>(
        mut self,
        columns: [BareColumn; N],
        mut start: usize,
        jobs: &mut JobColumns,
    ) -> usize {
        let mut numbers = [0.0; 4];
        // Written out, since the compiler would not unroll a loop of this size.
        while let Some(at) = self.cell(columns[0], start, self.separator, &mut numbers)
            && let Some(at) =
                if N == 3 { self.cell(columns[1], at, self.separator, &mut numbers) } else { Some(at) }
            && let Some(at) = self.cell(columns[N - 1], at, b'\n', &mut numbers)
        {
            let deadline = if N == 3 { numbers[DEADLINE] } else { f64::INFINITY };
            let job = Job { release: numbers[RELEASE], work: numbers[OPERANDS], deadline, core: None };
            if job.work < 0.0 || job.release > job.deadline {
                break;
            }
            jobs.push(job);
            start = at;
        }
        start
    }

    /// Puts the cell at `at` in its place, and returns where the text goes on after the `mark` that ends it.
    #[inline(always)]
    fn cell(
        &mut self,
        (reading, slot): BareColumn,
        at: usize,
        mark: u8,
        numbers: &mut [f64; 4],
    ) -> Option<usize> {
        let (number, length) = reading.read(self.block, at, self.clock, &mut self.days[slot % 2])?;
        numbers[slot % 4] = number;
        let end = at + length;
        if *self.block.get(end)? == mark {
            return Some(end + 1);
        }
        (mark == b'\n' && self.block[end..].starts_with(b"\r\n")).then_some(end + 2)
    }
}
