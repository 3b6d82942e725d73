//! The taut string through narrow gates, one straight line at a time.
//!
//! From a bend, the gates ahead leave an ever narrower range of paces. At the first gate that lies
//! outside it, the string bends at the end that set that side of the range, and the search starts again
//! from there. It looks at gates more than once, but takes one unforeseen branch for each bend, where the
//! funnel takes several for each gate. It leaves the rest to the funnel if it looks at too many, or if
//! rounding could have a say.

use std::hint::select_unpredictable;

use super::funnel::Bend;
use crate::model::Windows;
use crate::numeric::{earlier, later};

/// The looks that each job earns, and the most that are saved up.
const LOOKS_FOR_A_JOB: usize = 5;
const MOST_LOOKS: usize = 1 << 12;

/// Paces that are this far apart, relatively, are in their true order: each has a plain sum of at most
/// [`MOST_LOOKS`] terms.
const CLEAR: f64 = 1e-11;

/// Adds to `bends` for as long as that pays, and as the gates before boundary `end` decide them.
pub(super) fn follow(windows: Windows<'_>, bends: &mut Vec<Bend>, end: usize) {
    // A loop of its own for jobs with no deadlines spares the test at each look.
    match windows.deadline {
        None => follow_to_end(Windows { deadline: None, ..windows.head(end) }, bends),
        Some(_) => follow_to_end(windows.head(end), bends),
    }
}

#[inline(always)]
fn follow_to_end(windows: Windows<'_>, bends: &mut Vec<Bend>) {
    let (mut bend, mut looks) = (bends[bends.len() - 1], MOST_LOOKS / 4);
    loop {
        let first = bend.boundary();
        let Some((next, last)) = next_bend(&windows, bend, (windows.len() - 1).min(first + looks)) else {
            return;
        };
        looks = MOST_LOOKS.min(looks - (last - first) + LOOKS_FOR_A_JOB * (next.boundary() - first));
        // Only at a closed gate is the bend at the last one that was looked at.
        let idles = next.boundary() == last;
        bend = select_unpredictable(idles, Bend::release(last), next);
        bends.extend([next, bend]);
        bends.truncate(bends.len() - usize::from(!idles));
    }
}

/// The bend after `bend`, and the boundary whose gate decides it, if that is at most `end`.
#[inline(always)]
fn next_bend(windows: &Windows<'_>, bend: Bend, end: usize) -> Option<(Bend, usize)> {
    let (first, start) = (bend.boundary(), bend.time(windows));
    let (release, work) = (&windows.release[..end + 1], &windows.work[..end]);
    // The paces that pass all gates so far, the jobs that set them, and the runners-up.
    let (mut least, mut most, mut least_job, mut most_job) = (f64::MIN, f64::MAX, first, first);
    let (mut next_least, mut next_most, mut done) = (f64::NEG_INFINITY, f64::INFINITY, 0.0);
    for job in first..end {
        done += work[job];
        let (due, opens) = (windows.due(job), release[job + 1]);
        let (soonest, latest) = ((earlier(opens, due) - start) / done, (due - start) / done);
        if later(soonest, least) < earlier(latest, most) {
            least_job = select_unpredictable(soonest > least, job, least_job);
            most_job = select_unpredictable(latest < most, job, most_job);
            (next_least, least) = (later(next_least, earlier(soonest, least)), later(soonest, least));
            (next_most, most) = (earlier(next_most, later(latest, most)), earlier(latest, most));
            continue;
        }
        let (speeds_up, slows_down) = (latest < least, soonest > most);
        let pace = earlier(later(latest, least), most);
        let nearest_rival = earlier(
            earlier(pace - next_least, next_most - pace),
            earlier(most - least, earlier((latest - least).abs(), (soonest - most).abs())),
        );
        let is_clear = (nearest_rival > CLEAR * pace + f64::MIN_POSITIVE) & (pace < f64::MAX);
        let slower = Bend::deadline(select_unpredictable(slows_down, most_job, job) + 1);
        let next = select_unpredictable(speeds_up, Bend::release(least_job + 1), slower);
        return (is_clear & (speeds_up | slows_down | (opens >= due))).then_some((next, job + 1));
    }
    None
}
