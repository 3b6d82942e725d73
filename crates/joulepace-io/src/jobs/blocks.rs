//! Parses blocks of whole lines on two threads, and hands their results on in the file's order.
//!
//! Each thread in turn reads a block, parses it alone, and waits for the block before it to be
//! accepted. So one thread reads or stores while the other parses, and no more than two blocks of
//! the file are in memory. The first block that is not accepted whole ends the run: its rest and
//! the block after it go back to the input.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::Error;
use crate::input::Input;

struct Feed<'a> {
    input: &'a mut Input,
    taken: u64,
}

struct Order<A> {
    accept: A,
    turn: u64,
    /// Set when the run is over, to the bytes that were read but not accepted.
    left_over: Option<Vec<u8>>,
    error: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `parse` fills a batch from a block, and returns the length of the lines that it understood.
pub(super) fn run<B: Default>(
    input: &mut Input,
    block_bytes: usize,
    parse: impl Fn(&[u8], &mut B) -> usize + Sync,
    accept: impl FnMut(&B) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let feed = Mutex::new(Feed { input, taken: 0 });
    let order = Mutex::new(Order { accept, turn: 0, left_over: None, error: None });
    let next_turn = Condvar::new();
    let work = || {
        let (mut block, mut batch) = (vec![0; block_bytes], B::default());
        loop {
            let (number, length) = lock(&feed).take(&mut block);
            let lines = &block[..*length.as_ref().unwrap_or(&0)];
            let understood = parse(lines, &mut batch);
            let mut order = next_turn
                .wait_while(lock(&order), |order| order.turn != number)
                .unwrap_or_else(PoisonError::into_inner);
            let goes_on = order.settle(length.map(|_| &batch), lines, understood);
            drop(order);
            next_turn.notify_all();
            if !goes_on {
                break;
            }
        }
    };
    thread::scope(|scope| {
        // One thread does it all where a second cannot start or would not help.
        if thread::available_parallelism().is_ok_and(|cores| cores.get() > 1) {
            drop(thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });
    let mut order = lock(&order);
    lock(&feed).input.put_back(order.left_over.as_deref().unwrap_or_default());
    order.error.take().map_or(Ok(()), Err)
}

impl Feed<'_> {
    fn take(&mut self, block: &mut [u8]) -> (u64, Result<usize, Error>) {
        self.taken += 1;
        (self.taken - 1, self.input.take_lines(block))
    }
}

impl<A> Order<A> {
    /// Takes one turn, and returns whether the run goes on.
    fn settle<B>(&mut self, batch: Result<&B, Error>, lines: &[u8], understood: usize) -> bool
    where
        A: FnMut(&B) -> Result<(), Error>,
    {
        self.turn += 1;
        if let Some(left_over) = &mut self.left_over {
            left_over.extend_from_slice(lines);
            self.error = self.error.take().or(batch.err());
            return false;
        }
        self.error = batch.and_then(&mut self.accept).err();
        if self.error.is_some() || lines.is_empty() || understood < lines.len() {
            self.left_over = Some(lines[understood..].to_vec());
        }
        self.left_over.is_none()
    }
}
