//! All that it takes to make a policy's schedule, which is too large to keep.

use super::dial::Dial;
use super::online;
use super::retimed::Retimed;
use crate::error::Result;
use crate::model::{Lane, Piece, PowerModel, Problem, Windows};
use crate::shape::{Lineup, RawBlock, earliest_deadline_first};
use crate::solve::{Pacer, Solution};

/// How a core that runs its jobs at once picks its speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rule {
    Steady,
    AverageRate,
    OptimalAvailable,
}

#[derive(Clone, Debug)]
pub(super) enum Recipe<'a> {
    /// The dial is the setting of a steady rule, and else the top, if there is one.
    Ruled(Rule, Option<Dial>, Vec<Lane<'a>>),
    /// The plan for another problem.
    Planned(Box<Problem>, Solution<'a>),
}

impl<'a> Recipe<'a> {
    /// Its one setting, if it has only one.
    pub(super) fn dial(&self) -> Option<&Dial> {
        match self {
            Self::Ruled(Rule::Steady, dial, _) => dial.as_ref(),
            _ => None,
        }
    }

    pub(super) fn lanes(&self) -> &[Lane<'a>] {
        match self {
            Self::Ruled(_, _, lanes) => lanes,
            Self::Planned(_, solution) => &solution.lanes,
        }
    }

    /// Appends the schedule to `pieces`: core by core, in order of time.
    pub(super) fn run(&self, problem: &Problem, pieces: &mut Vec<Piece>) -> Result<()> {
        match self {
            Self::Ruled(rule, dial, lanes) => {
                lanes.iter().try_for_each(|lane| rule.run(problem, dial.as_ref(), lane, pieces))?;
            }
            Self::Planned(problem, solution) => {
                for (lane, own) in solution.pieces(problem) {
                    own.for_each_piece(|piece, _| append(pieces, lane, piece));
                }
            }
        }
        Ok(())
    }
}

impl Rule {
    fn run(
        self,
        problem: &Problem,
        dial: Option<&Dial>,
        lane: &Lane<'_>,
        pieces: &mut Vec<Piece>,
    ) -> Result<()> {
        let Some(dial) = dial.filter(|_| lane.jobs.own_curves(&problem.machine).is_some()) else {
            let only = dial.filter(|_| self == Self::Steady).map(|dial| dial.point(0).speed);
            let only = only.map(|speed| problem.power().only_at(speed));
            let power = only.as_ref().unwrap_or(problem.power());
            self.pace(problem.windows(&lane.jobs), power, |piece| append(pieces, lane, piece));
            return Ok(());
        };
        let retimed = Retimed::new(&lane.jobs, &problem.machine, dial)?;
        let paces =
            if self == Self::Steady { problem.machine.at_unit_speed().power } else { retimed.paces()? };
        self.pace(problem.windows(&retimed.timed), &paces, |piece| {
            let last_speed = pieces.last().map(|last| last.speed);
            retimed.restore(piece, last_speed, |piece| append(pieces, lane, piece));
        });
        Ok(())
    }

    /// For a steady rule, `power` has only one speed.
    fn pace(self, windows: Windows<'_>, power: &PowerModel, mut visit: impl FnMut(Piece)) {
        let pace = |lineup: Lineup<'_>| {
            Pacer::new(lineup, power, f64::INFINITY).for_each_piece(|piece, _| visit(piece))
        };
        match self {
            Self::Steady => steady(windows, power.top(), pace),
            Self::AverageRate => online::average_rate(windows, power, pace),
            Self::OptimalAvailable => online::optimal_available(windows, power, pace),
        }
    }
}

/// An online policy thinks again at each release, and often goes on as it was.
#[inline]
fn append(pieces: &mut Vec<Piece>, lane: &Lane<'_>, piece: Piece) {
    let piece = Piece { job: lane.jobs.input_index(piece.job), core: lane.core, ..piece };
    match pieces.last_mut() {
        Some(last) if (last.job, last.end, last.speed) == (piece.job, piece.start, piece.speed) => {
            (last.end, last.work, last.energy) =
                (piece.end, last.work + piece.work, last.energy + piece.energy);
        }
        _ => pieces.push(piece),
    }
}

/// Hands `pace` the lineup for a core that has only `speed`.
fn steady(windows: Windows<'_>, speed: f64, mut pace: impl FnMut(Lineup<'_>)) {
    if !windows.is_ordered() {
        return pace(earliest_deadline_first(windows, |_| speed).lineup(windows));
    }
    // A block below the floor runs at the floor, and idles when nothing waits.
    let slices = 0..windows.len();
    let work = windows.work_of(slices.clone());
    let all = RawBlock { slices, start: windows.release[0], end: f64::INFINITY, work, speed: 0.0 };
    pace(Lineup::in_order(windows, std::iter::once(all)));
}
