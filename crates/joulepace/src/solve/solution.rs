//! What every method answers with.

use std::{iter, slice};

use super::pacer::Pacer;
use super::timeline::is_gap;
use crate::error::{Error, Result};
use crate::model::{Lane, Piece, Problem};
use crate::numeric::Sum;
use crate::shape::{Lineup, Profile};

/// A bound this close to a plan, relatively, proves it optimal.
pub(super) const PROVEN: f64 = 1e-9;

/// What each lane does, and what that comes to.
#[derive(Clone, Debug)]
pub(crate) struct Solution<'a> {
    pub(crate) lanes: Vec<Lane<'a>>,
    pub(super) courses: Vec<Course>,
    pub(crate) finish: Sum,
    pub(crate) energy: f64,
    /// A proven bound on the minimized figure, unless it is proven that no schedule does better.
    pub(crate) lower_bound: Option<f64>,
}

/// What one lane does.
#[derive(Clone, Debug)]
pub(super) enum Course {
    /// Speeds on the envelope. Pieces are made only on demand.
    Ideal(Profile),
    /// Pieces that no envelope explains, and whether each is its job's last.
    Written(Vec<Piece>, Vec<bool>),
}

/// One lane's pieces in order of time. `job` is a position in the lane; `core` is 0.
#[expect(clippy::large_enum_variant, reason = "there is one for each lane, and the pacer is the hot path")]
pub(crate) enum LanePieces<'s> {
    Paced(Pacer<'s>),
    Written(iter::Zip<slice::Iter<'s, Piece>, slice::Iter<'s, bool>>),
}

impl<'a> Solution<'a> {
    /// The optimum for one core.
    pub(super) fn of_lane(lane: &Lane<'a>, profile: Profile, energy: f64) -> Self {
        Self {
            lanes: vec![lane.clone()],
            finish: profile.finish,
            courses: vec![Course::Ideal(profile)],
            energy,
            lower_bound: None,
        }
    }

    /// Enters each lane's `pieces` in the ledger, which are as [`LanePieces`] gives them.
    pub(super) fn written(problem: &Problem, lanes: &[Lane<'a>], pieces: Vec<Vec<Piece>>) -> Result<Self> {
        let course = |(lane, pieces): (&Lane<'_>, Vec<Piece>)| {
            let mut is_open = vec![true; lane.jobs.len()];
            let mut is_last: Vec<bool> =
                pieces.iter().rev().map(|piece| std::mem::take(&mut is_open[piece.job])).collect();
            is_last.reverse();
            Course::Written(pieces, is_last)
        };
        Self::of_courses(problem, lanes, lanes.iter().zip(pieces).map(course).collect())
    }

    /// Takes the energy and the finish from the pieces, and from the gaps between them.
    pub(super) fn of_courses(problem: &Problem, lanes: &[Lane<'a>], courses: Vec<Course>) -> Result<Self> {
        // The pacer needs the energy only to round within it. Without one, it rounds nothing.
        let solution =
            Self { lanes: lanes.to_vec(), courses, finish: Sum::default(), energy: 0.0, lower_bound: None };
        let (ledger, origin) = (problem.ledger(), problem.origin);
        let rest =
            |from: f64, to: f64| if is_gap(origin, from..to) { ledger.resting(from..to).0 } else { 0.0 };
        let (mut energy, mut ends) = (Sum::default(), vec![origin; problem.cores()]);
        for (lane, pieces) in solution.pieces(problem) {
            let free = &mut ends[lane.core];
            pieces.for_each_piece(|piece, _| {
                energy = energy + piece.energy + rest(*free, piece.start);
                *free = piece.end;
            });
        }
        let finish = ends.iter().copied().fold(origin, f64::max);
        ends.iter().for_each(|&end| energy += rest(end, problem.horizon.unwrap_or(finish)));
        Self { finish: finish.into(), energy: energy.value(), ..solution }.in_range()
    }

    pub(super) fn in_range(self) -> Result<Self> {
        let is_finite = self.energy.is_finite() && self.finish.value().is_finite();
        if is_finite { Ok(self) } else { Err(Error::out_of_range()) }
    }

    /// Who runs when at ideal speeds on the lane with this `index`, unless its pieces are written.
    pub(crate) fn lineup<'s>(&'s self, problem: &'s Problem, index: usize) -> Option<Lineup<'s>> {
        let Course::Ideal(profile) = &self.courses[index] else { return None };
        Some(lineup_of(profile, problem, &self.lanes[index]))
    }

    /// Each lane, with its pieces on real operating points.
    pub(crate) fn pieces<'s>(
        &'s self,
        problem: &'s Problem,
    ) -> impl Iterator<Item = (&'s Lane<'a>, LanePieces<'s>)> {
        let share = self.energy / self.lanes.len() as f64;
        self.lanes.iter().zip(&self.courses).map(move |(lane, course)| match course {
            Course::Ideal(profile) => (
                lane,
                LanePieces::Paced(Pacer::new(lineup_of(profile, problem, lane), problem.power(), share)),
            ),
            Course::Written(pieces, is_last) => (lane, LanePieces::Written(pieces.iter().zip(is_last))),
        })
    }

    /// What the energy costs, if the problem has a price.
    pub(crate) fn cost(&self, problem: &Problem) -> Option<f64> {
        let (price, idle) = (problem.price.as_ref()?, problem.power().idle());
        let counted = problem.origin..problem.horizon.unwrap_or(self.finish.value());
        let mut cost = Sum::from(idle * problem.cores() as f64 * price.of_a_watt(counted));
        for piece in self.pieces(problem).flat_map(|(_, pieces)| pieces) {
            let power = problem.machine.of_kind(piece.kind).at(piece.speed).unwrap_or(idle);
            cost += (power - idle) * price.of_a_watt(piece.start..piece.end);
        }
        Some(cost.value())
    }
}

fn lineup_of<'s>(profile: &'s Profile, problem: &'s Problem, lane: &'s Lane<'_>) -> Lineup<'s> {
    profile.lineup(problem.windows(&lane.jobs), |ideal| problem.power().running_speed(ideal))
}

impl LanePieces<'_> {
    /// Gives `visit` each piece, and whether it is its job's last.
    #[inline(always)]
    pub(crate) fn for_each_piece(self, mut visit: impl FnMut(Piece, bool)) {
        match self {
            Self::Paced(pacer) => pacer.for_each_piece(visit),
            Self::Written(pieces) => pieces.for_each(|(&piece, &is_last)| visit(piece, is_last)),
        }
    }

    /// Runs some pieces of one speed, returns that, and adds the latencies of the jobs that they complete.
    #[inline(always)]
    pub(crate) fn add_latencies(&mut self, lane: &Lane<'_>, latencies: &mut Vec<f64>) -> Option<f64> {
        match self {
            Self::Paced(pacer) => pacer.add_latencies(latencies),
            Self::Written(pieces) => pieces.next().map(|(piece, &is_last)| {
                latencies.extend(is_last.then(|| piece.end - lane.jobs.release()[piece.job]));
                piece.speed
            }),
        }
    }
}

impl Iterator for LanePieces<'_> {
    type Item = Piece;

    #[inline]
    fn next(&mut self) -> Option<Piece> {
        match self {
            Self::Paced(pacer) => pacer.next(),
            Self::Written(pieces) => pieces.next().map(|(&piece, _)| piece),
        }
    }
}
