//! The work to be planned.

mod chunks;
mod own_curves;
mod sort;

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result, require};
use crate::numeric::Sum;
pub(crate) use chunks::{CHUNK, Chunks};

/// The most jobs that one [`Jobs`] holds.
pub const MAX_JOBS: usize = 1_000_000_000;

/// The largest time or amount of work. Products of two such values stay finite.
const LARGEST: f64 = 1e100;

/// Borrowed or owned numbers that clones share.
type Column<'a> = Arc<dyn AsRef<[f64]> + Send + Sync + 'a>;

/// Jobs that are known to be sound, in release order.
///
/// Times are seconds, and work is speed times seconds. A float resolves about a quarter of a
/// microsecond at today's Unix time, so count from near the first release.
///
/// Results name a job by its index in the input, whatever its place in release order. Cloning is
/// cheap.
///
/// ```
/// let jobs = joulepace::Jobs::new([5.0, 0.0, 3.0], [2.0, 4.0, 0.0])?;
/// assert_eq!(jobs.release(), [0.0, 5.0]);
/// assert_eq!(jobs.input_index(0), 1);
/// assert_eq!(jobs.skipped(), 1);
/// # Ok::<(), joulepace::Error>(())
/// ```
#[derive(Clone)]
pub struct Jobs<'a> {
    release: Column<'a>,
    work: Column<'a>,
    deadline: Option<Column<'a>>,
    core: Option<Arc<Vec<u32>>>,
    stall: Option<Arc<Vec<f64>>>,
    kind: Option<Arc<Vec<u32>>>,
    /// The input index at each position; `None` where the two are the same.
    order: Option<Arc<Vec<u32>>>,
    chunks: Arc<Chunks>,
    skipped: usize,
}

impl<'a> Jobs<'a> {
    /// Takes each job's release time and work, as vectors, slices or arrays.
    ///
    /// The jobs are sorted stably by release, and those with no work are left out.
    /// Input that needs neither sorting nor leaving out is read once and not copied.
    ///
    /// # Errors
    ///
    /// The lengths differ, no job has work, a value is not finite, or work is negative.
    pub fn new(
        release: impl AsRef<[f64]> + Send + Sync + 'a,
        work: impl AsRef<[f64]> + Send + Sync + 'a,
    ) -> Result<Self> {
        let count = release.as_ref().len();
        require_one_each("work", work.as_ref().len(), count)?;
        if count == 0 || count > MAX_JOBS {
            return Err(Error::invalid(format!("there are {count} jobs; give from 1 to {MAX_JOBS}")));
        }
        if let Some(chunks) = chunks::summarize(release.as_ref(), work.as_ref()) {
            return Ok(Self::of(Arc::new(release), Arc::new(work), chunks));
        }
        refuse_bad_values(release.as_ref(), work.as_ref())?;
        let (release, order) = sort::by_release(release, work.as_ref());
        if order.is_empty() {
            return Err(Error::invalid("no job has any work; give at least one job work above 0"));
        }
        let work = gather(work.as_ref(), &order);
        let chunks = chunks::summarize(&release, &work).ok_or_else(Error::out_of_range)?;
        Ok(Self {
            skipped: count - order.len(),
            order: Some(Arc::new(order)),
            ..Self::of(Arc::new(release), Arc::new(work), chunks)
        })
    }

    fn of(release: Column<'a>, work: Column<'a>, chunks: Chunks) -> Self {
        let chunks = Arc::new(chunks);
        Self {
            release,
            work,
            deadline: None,
            core: None,
            stall: None,
            kind: None,
            order: None,
            chunks,
            skipped: 0,
        }
    }

    /// Gives each job of the input an absolute deadline, or [`f64::INFINITY`] for none.
    ///
    /// # Errors
    ///
    /// The length differs from the input's, or a deadline is NaN or before its job's release.
    pub fn with_deadline(mut self, deadline: impl AsRef<[f64]> + Send + Sync + 'a) -> Result<Self> {
        require_one_each("deadline", deadline.as_ref().len(), self.len() + self.skipped)?;
        let column: Column<'a> = match &self.order {
            Some(order) => Arc::new(gather(deadline.as_ref(), order)),
            None => Arc::new(deadline),
        };
        for (position, (&due, &release)) in (*column).as_ref().iter().zip(self.release()).enumerate() {
            if !(release..=LARGEST).contains(&due) && due != f64::INFINITY {
                return Err(Error::invalid_job(
                    self.input_index(position),
                    format!(
                        "has deadline {due} and release {release}; a deadline is an instant \
                         between the release and {LARGEST:e}, or infinity for none"
                    ),
                ));
            }
        }
        self.deadline = Some(column);
        Ok(self)
    }

    /// Pins each job of the input to a core, counted from 0.
    ///
    /// # Errors
    ///
    /// The length differs from the input's.
    pub fn with_core(mut self, core: impl Into<Vec<u32>>) -> Result<Self> {
        self.core = Some(self.in_release_order("core", core.into())?);
        Ok(self)
    }

    fn in_release_order<T: Copy>(&self, name: &str, column: Vec<T>) -> Result<Arc<Vec<T>>> {
        require_one_each(name, column.len(), self.len() + self.skipped)?;
        Ok(Arc::new(match &self.order {
            Some(order) => gather(&column, order),
            None => column,
        }))
    }

    /// The same jobs with all work multiplied by `factor`.
    ///
    /// # Errors
    ///
    /// `factor` is not above 0, or takes some work out of a float's range.
    pub fn scaled(self, factor: f64) -> Result<Self> {
        require("factor", factor, factor > 0.0, "above 0")?;
        let work = self.work().iter().map(|work| work * factor).collect();
        self.with_work(work)
    }

    /// The same jobs with other `work`, which is in release order and above 0.
    pub(crate) fn with_work(mut self, work: Vec<f64>) -> Result<Self> {
        let chunks = chunks::summarize(self.release(), &work).ok_or_else(Error::out_of_range)?;
        (self.work, self.chunks) = (Arc::new(work), Arc::new(chunks));
        Ok(self)
    }

    /// How many jobs have work; at least one.
    #[expect(clippy::len_without_is_empty, reason = "never empty")]
    pub fn len(&self) -> usize {
        self.release().len()
    }

    /// How many jobs were left out for having no work.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Release times, in rising order.
    pub fn release(&self) -> &[f64] {
        (*self.release).as_ref()
    }

    /// Work, in release order.
    pub fn work(&self) -> &[f64] {
        (*self.work).as_ref()
    }

    /// Deadlines in release order, if any were given.
    pub fn deadline(&self) -> Option<&[f64]> {
        self.deadline.as_deref().map(AsRef::as_ref)
    }

    /// Cores in release order, if any were given.
    pub fn core(&self) -> Option<&[u32]> {
        self.core.as_deref().map(Vec::as_slice)
    }

    /// The input index of the job at `position` in release order.
    ///
    /// # Panics
    ///
    /// May panic if `position` is not below [`len`](Self::len).
    #[inline]
    pub fn input_index(&self, position: usize) -> usize {
        self.order.as_ref().map_or(position, |order| order[position] as usize)
    }

    /// The sum of all work.
    pub fn total_work(&self) -> f64 {
        Sum::of(&self.chunks.work).value()
    }

    /// Whether releases and work are still as they were given. For the Python package, whose arrays
    /// no borrow protects.
    #[doc(hidden)]
    pub fn is_unchanged(&self) -> bool {
        chunks::summarize(self.release(), self.work()).is_some_and(|chunks| chunks == *self.chunks)
    }

    pub(crate) fn first_release(&self) -> f64 {
        self.release()[0]
    }

    pub(crate) fn last_release(&self) -> f64 {
        self.release()[self.len() - 1]
    }

    pub(crate) fn chunks(&self) -> &Chunks {
        &self.chunks
    }

    /// The jobs at `positions`, which must be in release order and not be empty. They keep their input indices.
    pub(crate) fn subset(&self, positions: &[u32]) -> Jobs<'static> {
        let (release, work) = (gather(self.release(), positions), gather(self.work(), positions));
        let (chunks, _) = chunks::scan(&release, &work);
        let order = positions.iter().map(|&at| self.input_index(at as usize) as u32).collect();
        Jobs {
            deadline: self.deadline().map(|all| Arc::new(gather(all, positions)) as Column<'static>),
            stall: self.stall().map(|all| Arc::new(gather(all, positions))),
            kind: self.kind().map(|all| Arc::new(gather(all, positions))),
            order: Some(Arc::new(order)),
            ..Jobs::of(Arc::new(release), Arc::new(work), chunks)
        }
    }
}

impl fmt::Debug for Jobs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Jobs")
            .field("len", &self.len())
            .field("released", &(self.first_release()..=self.last_release()))
            .field("total_work", &self.total_work())
            .finish_non_exhaustive()
    }
}

fn gather<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}

fn require_one_each(name: &str, found: usize, jobs: usize) -> Result<()> {
    if found == jobs {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "there are {jobs} releases but {found} values of {name}; give one for each job"
    )))
}

fn refuse_bad_values(release: &[f64], work: &[f64]) -> Result<()> {
    for (job, (release, work)) in release.iter().zip(work).enumerate() {
        if !(-LARGEST..=LARGEST).contains(release) {
            let message = format!("has release {release:?}; give a number within ±{LARGEST:e}");
            return Err(Error::invalid_job(job, message));
        }
        if !(0.0..=LARGEST).contains(work) {
            let message = format!("has work {work:?}; give a number from 0 to {LARGEST:e}");
            return Err(Error::invalid_job(job, message));
        }
    }
    Ok(())
}
