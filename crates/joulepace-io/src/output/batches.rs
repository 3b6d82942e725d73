//! Formats rows in batches on several threads, and writes them in order.
//!
//! Turning numbers into digits is most of the cost. The calling thread draws the rows and writes
//! the text, so neither the iterator nor the writer has to be `Send`. While the next text is not
//! ready, it formats batches like the others.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use joulepace::threads;

/// About half a megabyte of text, which stays in cache until it is written.
const BATCH_ROWS: usize = 4096;
/// One thread cannot draw and write the rows of more.
const MOST_THREADS: usize = 16;
/// Enough that a worker finds its next batch waiting.
const BATCHES_A_WORKER: usize = 4;

/// Rows, and their text.
type Batch<T> = (Vec<T>, Vec<u8>);
/// A batch to format, and where it goes then.
type Task<T> = (Batch<T>, Sender<Batch<T>>);

/// Writes what `format` makes of `rows`, and shows `progress` the last row of each batch and the
/// count so far.
pub(super) fn write_rows<T: Send>(
    output: &mut impl Write,
    mut rows: impl Iterator<Item = T>,
    format: impl Fn(&[T], &mut Vec<u8>) + Sync,
    mut progress: impl FnMut(&T, u64),
) -> io::Result<()> {
    let mut written = 0;
    let mut write = |(rows, text): &mut Batch<T>| {
        output.write_all(text)?;
        written += rows.len() as u64;
        if let Some(last) = rows.last() {
            progress(last, written);
        }
        rows.clear();
        text.clear();
        io::Result::Ok(())
    };
    let (tasks, waiting) = channel::<Task<T>>();
    let waiting = Mutex::new(waiting);
    let carry_out = |((rows, mut text), done): Task<T>| {
        format(&rows, &mut text);
        // After an error in writing, nobody waits for it.
        drop(done.send((rows, text)));
    };
    let work = || std::iter::from_fn(|| waiting.lock().ok()?.recv().ok()).for_each(carry_out);
    // A worker holds the lock for long only while there is no task.
    let spare_task = || waiting.try_lock().ok()?.try_recv().ok();
    let take = |outbox: Receiver<Batch<T>>| loop {
        if let Ok(batch) = outbox.try_recv() {
            return batch;
        }
        let Some(task) = spare_task() else { return outbox.recv().expect("every batch is formatted") };
        carry_out(task);
    };
    thread::scope(|scope| {
        // The workers end when this is dropped, however the scope is left.
        let tasks = tasks;
        let mut batch: Batch<T> = (rows.by_ref().take(BATCH_ROWS).collect(), Vec::new());
        let wanted = if batch.0.len() == BATCH_ROWS { threads::available().min(MOST_THREADS) } else { 1 };
        // Where the system allows no more threads, this one does it all.
        let workers =
            (1..wanted).map_while(|_| thread::Builder::new().spawn_scoped(scope, work).ok()).count();
        let mut under_way = VecDeque::new();
        while !batch.0.is_empty() {
            let (done, outbox) = channel();
            tasks.send((batch, done)).expect("the queue outlives the scope");
            under_way.push_back(outbox);
            let oldest =
                if under_way.len() > BATCHES_A_WORKER * workers { under_way.pop_front() } else { None };
            batch = oldest.map(take).unwrap_or_default();
            write(&mut batch)?;
            batch.0.extend(rows.by_ref().take(BATCH_ROWS));
        }
        under_way.into_iter().try_for_each(|outbox| write(&mut take(outbox)))
    })?;
    output.flush()
}
