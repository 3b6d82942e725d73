//! Runs the parts of a large pass side by side.
//!
//! There is no pool: its threads would not survive the `fork` of a Python worker. Each thread knows
//! how many it may become, and a pass divides that number among those that it starts.
//!
//! An answer must be the same to the last bit on any number of threads. So the input alone decides
//! where a pass is cut, and results are combined in the order of the parts.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread::{self, ScopedJoinHandle};

/// Below this many jobs, starting a thread takes longer than it saves. Unit tests split small
/// cases too, to try the joints.
pub(crate) const WORTH_A_THREAD: usize = if cfg!(test) { 100 } else { 1 << 16 };

thread_local! {
    /// How many threads this one may become, itself included; `None` for one on each core.
    static LIMIT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `work`, in which this crate and `joulepace-io` use at most `count` threads at once, the
/// calling one included.
///
/// Without it, large inputs use every core that the process may run on. Answers are the same to the
/// last bit for any `count`. The limit holds on the calling thread until `work` returns, and a nested
/// call can only lower it.
///
/// ```
/// use std::num::NonZeroUsize;
/// use joulepace::{Goal, Jobs, Processor, plan, with_threads};
///
/// let makespan = with_threads(NonZeroUsize::MIN, || {
///     let jobs = Jobs::new([0.0, 5.0, 6.0], [5.0, 2.0, 1.0])?;
///     plan(&jobs, &Processor::default(), &Goal::new().budget(17.0)).map(|plan| plan.makespan())
/// })?;
/// assert_eq!(makespan, 6.5);
/// # Ok::<(), joulepace::Error>(())
/// ```
pub fn with_threads<T>(count: NonZeroUsize, work: impl FnOnce() -> T) -> T {
    limited(count.get(), work)
}

fn limited<T>(count: usize, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<usize>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LIMIT.set(self.0);
        }
    }
    let outer = Restore(LIMIT.get());
    LIMIT.set(Some(outer.0.map_or(count, |outer| outer.min(count))));
    work()
}

/// How many threads a pass may use, the calling one included. With no limit set this reads the
/// system's files, so ask only for large inputs.
pub fn available() -> usize {
    LIMIT.get().unwrap_or_else(|| thread::available_parallelism().map_or(1, NonZeroUsize::get))
}

/// As many threads as are available and pay for a pass over `jobs` jobs.
pub(crate) fn useful(jobs: usize) -> usize {
    if jobs < WORTH_A_THREAD { 1 } else { available().min(jobs / (WORTH_A_THREAD / 2)) }
}

/// Runs both halves of a pass over `jobs` jobs, side by side if that pays and the system allows.
pub(crate) fn join<A, B: Send>(
    jobs: usize,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let threads = useful(jobs);
    if threads == 1 {
        return (first(), second());
    }
    let second = Mutex::new(Some(second));
    let run_second = || second.lock().ok().and_then(|mut slot| slot.take()).map(|run| run());
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, || limited(threads / 2, run_second));
        let first = limited(threads.div_ceil(2), first);
        let second = worker.map_or_else(|_| run_second(), result_of);
        (first, second.expect("the second half runs exactly once"))
    })
}

/// The results of `run` for the `parts` of a pass over `jobs` jobs, in the parts' order. A thread
/// that is free takes the next part.
pub fn map<P, R: Send>(
    jobs: usize,
    parts: impl IntoIterator<Item = P, IntoIter: ExactSizeIterator + Send>,
    run: impl Fn(P) -> R + Sync,
) -> Vec<R> {
    let parts = parts.into_iter();
    let threads = if parts.len() > 1 { useful(jobs) } else { 1 };
    if threads == 1 {
        return parts.map(run).collect();
    }
    let workers = threads.min(parts.len());
    let parts = Mutex::new(parts.enumerate());
    let next = || parts.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |worker: usize| {
        let results = std::iter::from_fn(next).map(|(place, part)| (place, run(part)));
        limited((threads + worker) / workers, || results.collect::<Vec<_>>())
    };
    let mut results = thread::scope(|scope| {
        let start = |worker| thread::Builder::new().spawn_scoped(scope, move || work(worker)).ok();
        let others: Vec<_> = (1..workers).map_while(start).collect();
        let mut results = work(0);
        results.extend(others.into_iter().flat_map(result_of));
        results
    });
    results.sort_unstable_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Gives `take` each batch that `fill` makes in a pass over `jobs` jobs, in order, while the next is filled.
/// `fill` gets an empty batch, and says whether more follow.
pub(crate) fn relay<T: Send>(
    jobs: usize,
    mut fill: impl FnMut(&mut Vec<T>) -> bool,
    mut take: impl FnMut(&[T]) + Send,
) {
    const ON_THE_WAY: usize = 8;
    let threads = useful(jobs);
    let is_done = threads > 1
        && thread::scope(|scope| {
            let ((send_full, full), (send_spare, spare)) =
                (mpsc::sync_channel::<Vec<T>>(ON_THE_WAY), mpsc::channel());
            let take = &mut take;
            let taker = thread::Builder::new().spawn_scoped(scope, move || {
                for mut batch in full {
                    limited(1, || take(&batch));
                    batch.clear();
                    let _ = send_spare.send(batch);
                }
            });
            let mut goes_on = taker.is_ok();
            while goes_on {
                let mut batch = spare.try_recv().unwrap_or_default();
                goes_on = limited(threads - 1, || fill(&mut batch)) & send_full.send(batch).is_ok();
            }
            drop(send_full);
            taker.map(result_of).is_ok()
        });
    let (mut batch, mut goes_on) = (Vec::new(), !is_done);
    while goes_on {
        goes_on = fill(&mut batch);
        take(&batch);
        batch.clear();
    }
}

fn result_of<T>(worker: ScopedJoinHandle<'_, T>) -> T {
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Cuts `jobs` into equal parts for [`map`]: enough to keep many threads busy, and one if they are few.
pub(crate) fn parts(jobs: Range<usize>) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + Send {
    const MOST: usize = 64;
    let count = (jobs.len() / (WORTH_A_THREAD / 2)).clamp(1, MOST);
    let edge = move |part: usize| jobs.start + (jobs.len() as u64 * part as u64 / count as u64) as usize;
    (0..count).map(move |part| edge(part)..edge(part + 1))
}
