//! The shortest path through gates, from one point that it is known to pass.
//!
//! Two convex chains lead from the last bend that is certain, the apex, to the two ends of the latest
//! gate. Where a new end pushes one chain across the other, the apex moves along that other one. Each
//! point enters and leaves a chain once: O(n).

use super::sieve::{GATES, Gates, Sieve, ones};
use crate::model::Windows;
use crate::numeric::{Sum, earlier};

/// Fewer gates than this are not worth sifting.
const FEW_GATES: usize = 24;

/// Where the string bends: a boundary between jobs, and which end of its gate. Four bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bend(u32);

impl Bend {
    pub(super) fn release(boundary: usize) -> Self {
        Self((boundary as u32) << 1 | 1)
    }

    pub(super) fn deadline(boundary: usize) -> Self {
        Self((boundary as u32) << 1)
    }

    pub(super) fn boundary(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_release(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub(super) fn time(self, windows: &Windows<'_>) -> f64 {
        let job = self.boundary() - usize::from(!self.is_release());
        // The two kinds come in no order that a processor could foresee, so this does not branch.
        let (release, due) = (windows.release[job], windows.due(job));
        earlier(due, release + [f64::INFINITY, -0.0][usize::from(self.is_release())])
    }
}

#[derive(Clone, Copy)]
struct Point {
    work: Sum,
    time: f64,
    bend: Bend,
}

/// Whether the path from `a` through `b` to `c` speeds up at `b` (`LATER` false) or slows down.
#[inline(always)]
fn turns<const LATER: bool>(a: &Point, b: &Point, c: &Point) -> bool {
    let before = (b.time - a.time) * c.work.since(b.work);
    let after = (c.time - b.time) * b.work.since(a.work);
    if LATER { before < after } else { after < before }
}

/// The shortest path from the apex, which is its first point, to one end of the latest gate.
struct Chain {
    points: Vec<Point>,
    apex: usize,
}

impl Chain {
    /// How many passed points may pile up before the rest is moved down over them.
    const SLACK: usize = 1024;

    #[inline(always)]
    fn live(&self) -> &[Point] {
        &self.points[self.apex..]
    }

    #[inline(always)]
    fn restart(&mut self, apex: Point) {
        self.points.clear();
        self.points.push(apex);
        self.apex = 0;
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.apex += 1;
        if self.apex > Self::SLACK.max(self.points.len() / 2) {
            self.points.drain(..std::mem::take(&mut self.apex));
        }
    }
}

/// The string from one bend on, as far as the gates so far decide it.
pub(super) struct Funnel<'w> {
    windows: Windows<'w>,
    /// The last gate that was passed, and the work before it.
    boundary: usize,
    work: Sum,
    bends: Vec<Bend>,
    deadlines: Chain,
    releases: Chain,
}

impl<'w> Funnel<'w> {
    /// Goes on from the last of `bends`.
    pub(super) fn after(windows: Windows<'w>, bends: Vec<Bend>) -> Self {
        let (bend, work) = (bends[bends.len() - 1], Sum::default());
        let boundary = bend.boundary();
        let chain = || {
            let mut points = Vec::with_capacity(16);
            points.push(Point { work, time: bend.time(&windows), bend });
            Chain { points, apex: 0 }
        };
        Self { windows, boundary, work, bends, deadlines: chain(), releases: chain() }
    }

    /// The first bend at a deadline, if the gates up to that of boundary `last` make one certain.
    pub(super) fn first_deadline(mut self, last: usize) -> Option<Bend> {
        while self.boundary < last {
            self.bends.clear();
            self.pass_gates(last.min(self.boundary + GATES));
            if let Some(&bend) = self.bends.iter().find(|bend| !bend.is_release()) {
                return Some(bend);
            }
        }
        None
    }

    /// All bends of the string that ends at the deadline before `boundary`.
    pub(super) fn close_at(mut self, boundary: usize) -> Vec<Bend> {
        self.pass_gates(boundary - 1);
        let (work, time) = (self.work + self.windows.work[boundary - 1], self.windows.due(boundary - 1));
        self.narrow::<true>(Point { work, time, bend: Bend::deadline(boundary) });
        self.follow_deadlines();
        self.bends
    }

    /// Passes all gates up to and with that of boundary `last`.
    fn pass_gates(&mut self, last: usize) {
        let (windows, first) = (self.windows, std::mem::replace(&mut self.boundary, last));
        if last - first < FEW_GATES {
            for job in first..last {
                self.work += windows.work[job];
                let (work, release, deadline) = (self.work, windows.release[job + 1], windows.due(job));
                self.pass(Bend::deadline(job + 1), work, release, deadline);
                self.pass(Bend::release(job + 1), work, release, deadline);
            }
            return;
        }
        let mut sieve = Sieve::new();
        for job in (first..last).step_by(GATES) {
            self.work = sieve.load(&windows, job..last.min(job + GATES), self.work);
            let (deadlines, releases) = (sieve.sift::<false>(), sieve.sift::<true>());
            for word in 0..GATES / 32 {
                let half = |gates: Gates| (gates[word / 2] >> (word % 2 * 32)) as u32;
                for end in
                    ones(spaced(half(deadlines)) | spaced(half(releases)) << 1).map(|bit| 64 * word + bit)
                {
                    let (bend, gate) = (Bend(Bend::deadline(job + 1).0 + end as u32), end / 2);
                    self.pass(bend, sieve.work[gate], sieve.release[gate], sieve.deadline[gate]);
                }
            }
        }
    }

    /// Passes one `end` of a gate. A gate whose release is not before its deadline is closed: the core
    /// idles from one to the other.
    #[inline(always)]
    fn pass(&mut self, end: Bend, work: Sum, release: f64, deadline: f64) {
        if !end.is_release() {
            return self.narrow::<true>(Point { work, time: deadline, bend: end });
        }
        let point = Point { work, time: release, bend: end };
        if release < deadline {
            return self.narrow::<false>(point);
        }
        self.follow_deadlines();
        self.bends.push(end);
        self.deadlines.restart(point);
        self.releases.restart(point);
    }

    /// Adds one end of the next gate. Where the path to it must bend round the other chain, those
    /// bends are final.
    #[inline(always)]
    fn narrow<const DEADLINE: bool>(&mut self, point: Point) {
        let (own, other) = match DEADLINE {
            true => (&mut self.deadlines, &mut self.releases),
            false => (&mut self.releases, &mut self.deadlines),
        };
        while let [.., before, last] = own.live() {
            if turns::<DEADLINE>(before, last, &point) {
                return own.points.push(point);
            }
            own.points.pop();
        }
        while let [apex, next, ..] = other.live()
            && if DEADLINE { turns::<false>(apex, next, &point) } else { turns::<true>(apex, next, &point) }
        {
            self.bends.push(next.bend);
            own.restart(*next);
            other.advance();
        }
        own.points.push(point);
    }

    /// Takes the string to the latest deadline.
    #[inline]
    fn follow_deadlines(&mut self) {
        self.bends.extend(self.deadlines.live()[1..].iter().map(|point| point.bend));
    }
}

/// Moves each bit to twice its place.
fn spaced(bits: u32) -> u64 {
    [16, 8, 4, 2, 1]
        .into_iter()
        .fold(bits.into(), |bits: u64, by| (bits | bits << by) & (u64::MAX / ((1 << by) + 1)))
}
