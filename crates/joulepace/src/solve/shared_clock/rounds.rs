//! Decides how much work each core does in each slot.
//!
//! The slots know what work costs on one clock, but nothing of jobs. The cores know their jobs' windows,
//! but nothing of each other. So they take turns: each slot proposes cheap amounts near those wanted,
//! each core answers with the nearest amounts that get its jobs done, and what is wanted moves by the
//! difference. That is the splitting of Douglas and Rachford, and it converges to the optimum.
//!
//! Every answer of the cores is a real schedule, and sets a price on each job's work. Any prices prove a
//! bound, as in [`dual`](crate::solve::dual). Rounds end when the best of each are near enough.

use super::clock::{CRAWL, Clock, Rent};
use super::grid::{Grid, Ranking};
use super::ramp::{Ramp, Ramps};
use crate::model::PowerModel;
use crate::numeric::{Sum, between, tick};
use crate::shape::{Market, Splitter};

/// A gap of this share of the energy of running is narrow enough. The most rounds are spent on getting there.
const NARROW: f64 = 3e-3;
const MOST_ROUNDS: usize = 400;

/// Working out the gap takes about as long as two rounds, so it is done once in this many.
const ROUNDS_PER_LOOK: usize = 5;

/// What is wanted moves by this multiple of the difference. Any value between 0 and 2 converges.
const STRIDE: f64 = 1.6;

/// The best that was found for a grid.
pub(super) struct Shares {
    /// Each cell's work for a second.
    pub(super) rates: Vec<f64>,
    /// On the energy above idling.
    pub(super) bound: f64,
}

/// One grid's rounds. Amounts are work for a second, cell by cell.
pub(super) struct Rounds<'r, 'p> {
    grid: &'r Grid,
    clock: &'r mut Clock<'p>,
    splitter: &'r mut Splitter<Ramps>,
    /// Each slot's joules for a unit of work that make its cores move a unit of speed.
    pull: Vec<f64>,
    rents: Vec<Rent>,
    wanted: Vec<f64>,
    proposed: Vec<f64>,
    answered: Vec<f64>,
    /// Each track's prices, and the highest that is open in each cell.
    prices: Vec<Vec<f64>>,
    highest: Vec<f64>,
}

impl<'r, 'p> Rounds<'r, 'p> {
    /// Starts from what the cores would do with clocks of their own.
    pub(super) fn new(grid: &'r Grid, clock: &'r mut Clock<'p>, splitter: &'r mut Splitter<Ramps>) -> Self {
        let power = clock.power;
        let zeros = vec![0.0; grid.slot_of.len()];
        let mut this = Self {
            grid,
            clock,
            splitter,
            pull: vec![1.0; grid.slots().len()],
            rents: Vec::new(),
            wanted: zeros.clone(),
            proposed: zeros.clone(),
            answered: zeros.clone(),
            prices: grid.tracks.iter().map(|track| vec![0.0; track.jobs.len()]).collect(),
            highest: zeros,
        };
        // With nothing wanted and a pull of 1, the prices come out as ideal speeds.
        this.answer();
        this.clock.expect(this.answered.iter().copied().fold(f64::INFINITY, f64::min));
        for slot in grid.slots() {
            let slowest = if this.clock.is_closing(grid, slot) { power.critical() } else { power.floor() };
            let speed =
                grid.cells(slot).iter().map(|&cell| this.answered[cell as usize]).fold(slowest, f64::max);
            let least = this.clock.least_rent(grid, slot);
            let spread = this.clock.cost_of_running_alone(least, grid.cells(slot).len());
            this.pull[slot] = 1.5 * steepness(power, speed).max(spread / speed);
            let joules = (power.saving_per_second(speed) + power.idle()).max(least);
            this.rents.push(Rent { joules, step: 0.05 * this.pull[slot] * speed * speed });
        }
        for value in this.prices.iter_mut().flatten().chain(&mut this.highest) {
            *value = power.price(*value);
        }
        for (cell, &slot) in grid.slot_of.iter().enumerate() {
            this.wanted[cell] = this.answered[cell] + this.highest[cell] / this.pull[slot as usize];
        }
        this
    }

    /// The first `free_rounds` are spent on any gap that is more than rounding.
    pub(super) fn run(mut self, free_rounds: usize) -> Shares {
        let ((mut energy, running), alone) =
            (self.energy(), self.clock.crawls().then(|| self.answered.clone()));
        let mut best = Shares { rates: self.answered.clone(), bound: self.bound() };
        for rounds in (0..MOST_ROUNDS.max(free_rounds)).step_by(ROUNDS_PER_LOOK) {
            if energy - best.bound <= running.max(energy) * if rounds < free_rounds { 1e-10 } else { NARROW }
            {
                break;
            }
            for _ in 0..ROUNDS_PER_LOOK {
                self.propose();
                self.answer();
                for ((wanted, answered), proposed) in
                    self.wanted.iter_mut().zip(&self.answered).zip(&self.proposed)
                {
                    *wanted += STRIDE * (answered - proposed);
                }
            }
            best.bound = best.bound.max(self.bound());
            let (latest, _) = self.energy();
            if latest < energy {
                energy = latest;
                best.rates.copy_from_slice(&self.answered);
            }
        }
        // Time to spare is worth its least rent only if every core has a little work to crawl with.
        for (rate, alone) in best.rates.iter_mut().zip(alone.unwrap_or_default()) {
            *rate = between(*rate, alone, CRAWL);
        }
        let crawling = self.grid.slots().filter(|&slot| !self.clock.is_closing(self.grid, slot));
        best.bound -= crawling
            .map(|slot| self.grid.seconds(slot) * self.clock.least_rent(self.grid, slot))
            .sum::<f64>();
        best
    }

    /// The slots' turn.
    fn propose(&mut self) {
        let (mut ranking, mut work) = (Ranking::default(), Vec::new());
        for slot in self.grid.slots() {
            let wanted = ranking.of(self.grid.cells(slot), &self.wanted);
            let least = self.clock.least_rent(self.grid, slot);
            self.clock.propose(wanted, self.pull[slot], least, &mut self.rents[slot], &mut work);
            for (&cell, &amount) in ranking.cells.iter().zip(&work) {
                self.proposed[cell as usize] = amount;
            }
        }
    }

    /// The cores' turn. Each aims as far past the proposal as that is from what was wanted.
    fn answer(&mut self) {
        let Self { grid, pull, wanted, proposed, .. } = self;
        let top = self.clock.power.top();
        let ramp = |cell: usize, seconds: f64| {
            let (aim, pull) = (2.0 * proposed[cell] - wanted[cell], pull[grid.slot_of[cell] as usize]);
            Ramp { base: seconds * aim, slope: seconds / pull, most: seconds * top }
        };
        for (track, prices) in grid.tracks.iter().zip(&mut self.prices) {
            let ramps = track.cells.clone().map(|cell| ramp(cell, grid.seconds(grid.slot_of[cell] as usize)));
            self.splitter.slots.extend(ramps);
            self.splitter.claims.extend_from_slice(&track.by_deadline);
            self.splitter.solve(prices);
            track.highest_open(prices, &mut self.highest[track.cells.clone()]);
            for cell in track.cells.clone() {
                self.answered[cell] = Ramps.room(ramp(cell, 1.0), self.highest[cell], 0.0);
            }
        }
    }

    /// The energy of the latest answer with the least rent paid, and about its energy of running.
    fn energy(&self) -> (f64, f64) {
        let power = self.clock.power;
        let (mut ranking, mut energy, mut size) = (Ranking::default(), Sum::default(), 0.0);
        for slot in self.grid.slots() {
            let (work, rent) =
                (ranking.of(self.grid.cells(slot), &self.answered), self.clock.least_rent(self.grid, slot));
            energy += self.grid.seconds(slot) * self.clock.setting(work, rent).energy(rent);
            let alone = work.iter().map(|&speed| speed * power.energy_per_work(power.running_speed(speed)));
            size += self.grid.seconds(slot) * alone.sum::<f64>();
        }
        (energy.value(), size)
    }

    /// What the latest prices prove, less what rounding could have added.
    fn bound(&self) -> f64 {
        let (mut ranking, mut bound, mut turnover) = (Ranking::default(), Sum::default(), 0.0);
        for (track, prices) in self.grid.tracks.iter().zip(&self.prices) {
            for (claim, price) in track.by_release.iter().zip(prices) {
                bound += price * claim.work;
                turnover += price.abs() * claim.work;
            }
        }
        for slot in self.grid.slots() {
            let surplus = self.clock.surplus(ranking.of(self.grid.cells(slot), &self.highest));
            bound += -self.grid.seconds(slot) * (surplus - self.clock.least_rent(self.grid, slot)).max(0.0);
        }
        bound.value() - 4.0 * tick(turnover, bound.value())
    }
}

/// About how fast the price of work rises with the speed near `speed`. A table's price rises in steps,
/// so this looks far to both sides, and past the next point.
fn steepness(power: &PowerModel, speed: f64) -> f64 {
    let next_point = power.corner_from(speed.next_up()).unwrap_or(speed);
    let (slow, fast) = (speed / 2.0, (2.0 * speed).max(next_point).min(power.top()));
    let rise = power.price(fast) - power.price(slow);
    (if rise > 0.0 { rise } else { power.energy_per_work(fast).max(f64::MIN_POSITIVE) }) / (fast - slow)
}
