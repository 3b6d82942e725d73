//! Splits large passes across two threads.
//!
//! There is no pool: its threads would not survive the `fork` of a Python worker.

use std::sync::Mutex;
use std::thread;

/// Below this many jobs, starting a thread takes longer than it saves. Unit tests split small
/// cases too, to try the joints.
pub(crate) const WORTH_A_THREAD: usize = if cfg!(test) { 100 } else { 1 << 16 };

/// Runs both halves of a pass over `jobs` jobs, side by side if that pays and the system allows.
pub(crate) fn join<A, B: Send>(
    jobs: usize,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if jobs < WORTH_A_THREAD {
        return (first(), second());
    }
    let second = Mutex::new(Some(second));
    let run_second = || second.lock().ok().and_then(|mut slot| slot.take()).map(|run| run());
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, run_second);
        let first = first();
        let second = match worker {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run_second(),
        };
        (first, second.expect("the second half runs exactly once"))
    })
}
