//! The names of jobs.

mod builder;
pub(crate) mod guard;
mod instances;

use std::borrow::Cow;
use std::hash::BuildHasher;

pub(crate) use builder::{IdsBuilder, Names};
use hashbrown::{DefaultHashBuilder, HashTable};
use instances::Instances;
use unicode_normalization::UnicodeNormalization;

use crate::table::{is_total_label, trim};

/// A distinct name for each job, by input index.
///
/// ```
/// use joulepace_io::Ids;
///
/// let ids: Ids = ["decode", "render", "decode"].into_iter().collect();
/// assert_eq!(ids.get(2).as_deref(), Some("decode#2"));
/// assert_eq!(ids.index_of("render"), Some(1));
/// assert_eq!(Ids::rows(3).get(0).as_deref(), Some("1"));
/// ```
#[derive(Clone, Debug)]
pub struct Ids(Store);

#[derive(Clone, Debug)]
enum Store {
    Counted(Series),
    Listed(Box<Listed>),
    /// The jobs of the tasks with these names.
    Numbered(Box<Ids>, Instances),
}

/// Names such as `job-007`, `job-008`, ..., which take no memory.
#[derive(Clone, Debug)]
struct Series {
    prefix: String,
    first: u64,
    /// The least number of digits.
    width: usize,
    count: usize,
}

#[derive(Clone, Debug)]
struct Listed {
    names: Names,
    /// The index of each name.
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Ids {
    /// The row numbers from 1 to `count`.
    pub fn rows(count: usize) -> Self {
        Self(Store::Counted(Series::from_one("", count)))
    }

    /// Names such as `sensor#3` for jobs that are given by their task's index here, and their number.
    #[doc(hidden)]
    #[must_use]
    pub fn of_instances(&self, instances: impl Iterator<Item = (usize, u64)>) -> Self {
        Self(Store::Numbered(Box::new(self.clone()), Instances::new(instances)))
    }

    /// The number of names, which includes those of jobs that were left out.
    pub fn len(&self) -> usize {
        match &self.0 {
            Store::Counted(series) => series.count,
            Store::Listed(listed) => listed.names.len(),
            Store::Numbered(_, instances) => instances.len(),
        }
    }

    /// Whether there are no names.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name of the job with this input index.
    pub fn get(&self, index: usize) -> Option<Cow<'_, str>> {
        (index < self.len()).then(|| match &self.0 {
            Store::Counted(series) => Cow::Owned(series.name(index)),
            Store::Listed(listed) => Cow::Borrowed(listed.names.get(index)),
            Store::Numbered(tasks, instances) => {
                let (task, number) = instances.get(index);
                Cow::Owned(format!("{}#{number}", tasks.get(task).unwrap_or_default()))
            }
        })
    }

    /// The input index of the job with this name.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        match &self.0 {
            Store::Counted(series) => series.position(name).filter(|&index| index < series.count),
            Store::Listed(listed) => listed.index_of(name),
            Store::Numbered(tasks, instances) => {
                let (task, number) = name.rsplit_once('#')?;
                instances.index_of(tasks.index_of(task)?, number.parse().ok()?)
            }
        }
    }

    /// Appends a name as a CSV cell that spreadsheets keep as text. `index` must be below `len`.
    pub(crate) fn write_cell(&self, index: usize, out: &mut Vec<u8>) {
        match &self.0 {
            Store::Counted(series) if series.prefix.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
                series.write(index, out);
            }
            _ => guard::write_cell(&self.get(index).unwrap_or_default(), out),
        }
    }

    /// Whether a job has a name such as "Total", so that such a row of a schedule is no sum.
    pub(crate) fn has_total_label(&self) -> bool {
        matches!(&self.0, Store::Listed(listed) if (0..self.len()).any(|index| is_total_label(listed.names.get(index))))
    }

    /// The job that a schedule's cell names, whether the cell is guarded or not.
    pub(crate) fn index_of_cell(&self, cell: &str) -> Option<usize> {
        (guard::unguarded(cell).and_then(|name| self.index_of(name)))
            .or_else(|| self.index_of(cell))
            // A data frame turns whole numbers into floats, and back.
            .or_else(|| self.index_of(cell.strip_suffix(".0")?))
            .or_else(|| self.index_of(&format!("{cell}.0")))
            // Some programs save an accent as part of its letter, and some apart from it.
            .or_else(|| self.index_of(&cell.nfc().collect::<String>()))
            .or_else(|| self.index_of(&cell.nfd().collect::<String>()))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Ids {
    /// A repeated name gets `#2`, `#3` and so on, and an empty one becomes its row number.
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut builder = IdsBuilder::new(false);
        for name in names {
            builder.push(trim(name.as_ref()));
        }
        builder.finish(&mut Vec::new())
    }
}

impl Series {
    fn from_one(prefix: &str, count: usize) -> Self {
        Self { prefix: prefix.into(), first: 1, width: 1, count }
    }

    fn write(&self, index: usize, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.first + index as u64);
        out.extend(self.prefix.as_bytes());
        out.resize(out.len() + self.width.saturating_sub(digits.len()), b'0');
        out.extend(digits.as_bytes());
    }

    fn name(&self, index: usize) -> String {
        let mut name = Vec::new();
        self.write(index, &mut name);
        String::from_utf8_lossy(&name).into_owned()
    }

    /// The place of `name` in the series, were it endless.
    #[inline]
    fn position(&self, name: &str) -> Option<usize> {
        let (prefix, digits) = name.as_bytes().split_at_checked(self.prefix.len())?;
        let padded_well = digits.len() == self.width || digits.len() > self.width && digits[0] != b'0';
        if !padded_well || digits.len() > 19 || !prefix.iter().copied().eq(self.prefix.bytes()) {
            return None;
        }
        let add = |sum: u64, digit: &u8| digit.is_ascii_digit().then(|| 10 * sum + u64::from(digit - b'0'));
        usize::try_from(digits.iter().try_fold(0, add)?.checked_sub(self.first)?).ok()
    }
}

impl Listed {
    fn index_of(&self, name: &str) -> Option<usize> {
        let found =
            self.table.find(self.hasher.hash_one(name), |&index| self.names.get(index as usize) == name);
        found.map(|&index| index as usize)
    }
}
