//! Formats rows in batches on two threads, and writes them in order.
//!
//! Turning numbers into digits is most of the cost. The calling thread draws the rows and writes
//! the text, so neither the iterator nor the writer has to be `Send`.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

/// About half a megabyte of text, which stays in cache until it is written.
const BATCH_ROWS: usize = 4096;
const WORKERS: usize = 2;
/// Enough that a worker finds its next batch waiting.
const BATCHES_UNDER_WAY: usize = 3 * WORKERS;

struct Batch<T> {
    rows: Vec<T>,
    text: Vec<u8>,
}

/// Writes what `format` makes of `rows`, and shows `progress` the last row of each batch and the
/// count so far.
pub(super) fn write_rows<T: Send>(
    output: &mut impl Write,
    mut rows: impl Iterator<Item = T>,
    format: impl Fn(&[T], &mut Vec<u8>) + Sync,
    mut progress: impl FnMut(&T, u64),
) -> io::Result<()> {
    let mut written = 0;
    let mut write = |batch: &mut Batch<T>| {
        output.write_all(&batch.text)?;
        written += batch.rows.len() as u64;
        if let Some(last) = batch.rows.last() {
            progress(last, written);
        }
        batch.rows.clear();
        batch.text.clear();
        io::Result::Ok(())
    };
    let empty = || Batch { rows: Vec::new(), text: Vec::new() };
    thread::scope(|scope| {
        let mut batch = empty();
        batch.rows.extend(rows.by_ref().take(BATCH_ROWS));
        let wanted = if batch.rows.len() == BATCH_ROWS { WORKERS } else { 0 };
        let workers: Vec<_> = (0..wanted).map_while(|_| Worker::start(scope, &format)).collect();
        let mut turns = workers.iter().cycle();
        let mut under_way = VecDeque::new();
        while !batch.rows.is_empty() {
            if let Some(worker) = turns.next() {
                worker.give(batch);
                under_way.push_back(worker);
                let oldest = if under_way.len() == BATCHES_UNDER_WAY { under_way.pop_front() } else { None };
                batch = oldest.map_or_else(empty, Worker::take);
            } else {
                format(&batch.rows, &mut batch.text);
            }
            write(&mut batch)?;
            batch.rows.extend(rows.by_ref().take(BATCH_ROWS));
        }
        under_way.into_iter().try_for_each(|worker| write(&mut worker.take()))
    })?;
    output.flush()
}

/// A thread that formats batches, first in, first out, until this is dropped.
struct Worker<T> {
    inbox: Sender<Batch<T>>,
    outbox: Receiver<Batch<T>>,
}

impl<T: Send> Worker<T> {
    /// Gives nothing where the system allows no more threads.
    fn start<'scope>(
        scope: &'scope Scope<'scope, '_>,
        format: &'scope (impl Fn(&[T], &mut Vec<u8>) + Sync),
    ) -> Option<Self>
    where
        T: 'scope,
    {
        let (inbox, waiting) = channel::<Batch<T>>();
        let (done, outbox) = channel();
        let work = move || {
            waiting.into_iter().try_for_each(|mut batch| {
                format(&batch.rows, &mut batch.text);
                done.send(batch)
            })
        };
        thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| Self { inbox, outbox })
    }

    fn give(&self, batch: Batch<T>) {
        self.inbox.send(batch).expect("a worker lives as long as its channels");
    }

    fn take(&self) -> Batch<T> {
        self.outbox.recv().expect("a worker returns every batch")
    }
}
