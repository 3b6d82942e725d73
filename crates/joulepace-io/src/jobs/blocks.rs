//! Parses blocks of whole lines on several threads, and hands their results on in the file's order.
//!
//! Each thread reads a block, parses it alone, and then passes on every finished block whose turn has
//! come, unless another thread is doing so. A few blocks may wait for an earlier one, so that a
//! thread that the system holds up does not stop the others. The first block that is not understood
//! whole ends the run: its rest and the blocks after it go back to the input.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use joulepace::threads;

use crate::Error;
use crate::input::Input;

/// Blocks are read one at a time, which keeps no more threads busy.
const MOST_THREADS: usize = 12;
const MOST_WAITING: usize = 2 * MOST_THREADS;

/// A block of text, and what was made of it.
#[derive(Default)]
struct Block<B> {
    text: Vec<u8>,
    /// The length of the whole lines at the start of `text`.
    length: usize,
    understood: usize,
    parsed: B,
    error: Option<Error>,
}

struct Order<B, A> {
    /// Absent while a thread passes blocks on.
    accept: Option<A>,
    turn: u64,
    waiting: BTreeMap<u64, Block<B>>,
    spare: Vec<Block<B>>,
    /// Set when the run is over, to the bytes that were read but not accepted.
    left_over: Option<Vec<u8>>,
    error: Option<Error>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `parse` fills a `B` from a block, and returns the length of the lines that it understood.
pub(super) fn run<B: Default + Send>(
    input: &mut Input,
    block_bytes: usize,
    parse: impl Fn(&[u8], &mut B) -> usize + Sync,
    accept: impl FnMut(&B) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let feed = Mutex::new((input, 0));
    let order = Mutex::new(Order {
        accept: Some(accept),
        turn: 0,
        waiting: BTreeMap::new(),
        spare: Vec::new(),
        left_over: None,
        error: None,
    });
    let room = Condvar::new();
    // Parses one block and says whether the run goes on.
    let step = |block: &mut Block<B>| {
        let number = block.fill(&mut lock(&feed), block_bytes);
        block.understood = parse(&block.text[..block.length], &mut block.parsed);
        let order = hand_in(&order, &room, number, std::mem::take(block));
        let is_full =
            |order: &mut Order<B, _>| order.waiting.len() >= MOST_WAITING && order.left_over.is_none();
        let Ok(mut order) = room.wait_while(order, is_full) else { return false };
        *block = order.spare.pop().unwrap_or_default();
        order.left_over.is_none()
    };
    // More threads pay only for a run of some length, whose jobs are not yet counted.
    if step(&mut Block::default()) {
        threads::map(usize::MAX, 0..threads::available().min(MOST_THREADS), |_| {
            let mut block = Block::default();
            while step(&mut block) {}
        });
    }
    let mut order = lock(&order);
    lock(&feed).0.put_back(order.left_over.as_deref().unwrap_or_default());
    order.error.take().map_or(Ok(()), Err)
}

impl<B> Block<B> {
    /// Reads the next lines, and returns the block's place in the file.
    fn fill(&mut self, (input, taken): &mut (&mut Input, u64), bytes: usize) -> u64 {
        self.text.resize(bytes, 0);
        (self.length, self.error) = match input.take_lines(&mut self.text) {
            Ok(length) => (length, None),
            Err(error) => (0, Some(error)),
        };
        *taken += 1;
        *taken - 1
    }
}

impl<B, A> Order<B, A> {
    fn next_in_turn(&mut self) -> Option<Block<B>> {
        self.waiting.remove(&self.turn).inspect(|_| self.turn += 1)
    }
}

/// Adds a finished block, and passes on those whose turn has come. Growing the columns is slow, so the
/// lock is free meanwhile.
fn hand_in<'a, B, A: FnMut(&B) -> Result<(), Error>>(
    shared: &'a Mutex<Order<B, A>>,
    room: &Condvar,
    number: u64,
    block: Block<B>,
) -> MutexGuard<'a, Order<B, A>> {
    let mut order = lock(shared);
    order.waiting.insert(number, block);
    let Some(mut accept) = order.accept.take() else { return order };
    while let Some(mut block) = order.next_in_turn() {
        room.notify_all();
        order.error = order.error.take().or(block.error.take());
        if let Some(left_over) = &mut order.left_over {
            left_over.extend_from_slice(&block.text[..block.length]);
            continue;
        }
        if order.error.is_none() {
            drop(order);
            let accepted = catch_unwind(AssertUnwindSafe(|| accept(&block.parsed)));
            order = lock(shared);
            order.error = accepted
                .unwrap_or_else(|panic| {
                    // The caller's `progress` may panic. The other threads must not wait for ever then.
                    order.left_over = Some(Vec::new());
                    room.notify_all();
                    resume_unwind(panic)
                })
                .err();
        }
        if order.error.is_some() || block.length == 0 || block.understood < block.length {
            order.left_over = Some(block.text[block.understood..block.length].to_vec());
            room.notify_all();
        }
        order.spare.push(block);
    }
    order.accept = Some(accept);
    order
}
