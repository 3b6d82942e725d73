//! What one job can make of the time that its rounded instants leave open.
//!
//! Near each written instant it is unknown which of the job's pieces ran, or whether any did. Each
//! way to fill that time gives some work, seconds and energy, and so does any blend of two ways. We
//! want those that do the job's work, from the quickest to the cheapest.
//!
//! Once work and time have prices, the best way is plain: at each moment run the cheapest piece that
//! reaches it. So a search moves the prices. It only ever holds ways that are really possible, and
//! counts each moment once, however many pieces reach it.

use std::collections::VecDeque;

/// Caps on the searches, which keep them linear. A job with a few speeds is solved well within them.
const PRICE_STEPS: usize = 40;
const TRADE_DEPTH: u32 = 5;

/// The open time in which a piece may have run. Speed 0 stands for the job not running.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) speed: f64,
    /// Watts above resting.
    pub(super) power: f64,
}

/// One way to fill a job's open time.
#[derive(Clone, Copy, Default)]
pub(super) struct Way {
    pub(super) work: f64,
    pub(super) seconds: f64,
    pub(super) energy: f64,
}

impl Way {
    pub(super) fn run(&mut self, reach: &Reach, seconds: f64) {
        self.work += reach.speed * seconds;
        self.seconds += if reach.speed > 0.0 { seconds } else { 0.0 };
        self.energy += reach.power * seconds;
    }
}

/// One job's open time.
pub(super) struct Leeway<'l> {
    /// Both of their ends are in order of time.
    reaches: &'l [Reach],
    pub(super) least_work: Way,
    pub(super) most_work: Way,
}

impl<'l> Leeway<'l> {
    pub(super) fn new(reaches: &'l [Reach]) -> Self {
        let [least_work, most_work] = [1.0, -1.0].map(|sign| fill(reaches, |second| sign * second.work));
        Self { reaches, least_work, most_work }
    }

    /// The way to do `work` at the least `cost`, which is linear.
    pub(super) fn best(&self, work: f64, cost: impl Fn(&Way) -> f64) -> Way {
        let (mut under, mut over) = (self.least_work, self.most_work);
        if work <= under.work {
            return under;
        }
        for _ in 0..PRICE_STEPS {
            let price = (cost(&over) - cost(&under)) / (over.work - under.work);
            let way = fill(self.reaches, |second| cost(second) - price * second.work);
            if !(under.work < way.work && way.work < over.work) {
                break;
            }
            *(if way.work < work { &mut under } else { &mut over }) = way;
        }
        let [low, high] = [over.work - work, work - under.work].map(|part| part / (over.work - under.work));
        let seconds = low * under.seconds + high * over.seconds;
        Way { work, seconds, energy: low * under.energy + high * over.energy }
    }

    /// Tells `trade` each step from `quick` to `cheap`: the seconds it adds, and the joules that each saves.
    pub(super) fn trades(&self, quick: Way, cheap: Way, depth: u32, trade: &mut impl FnMut(f64, f64)) {
        let (seconds, saved) = (cheap.seconds - quick.seconds, quick.energy - cheap.energy);
        if !(seconds > 0.0 && saved > 0.0) {
            return;
        }
        let cost = |way: &Way| way.energy + saved / seconds * way.seconds;
        let between = (depth < TRADE_DEPTH).then(|| self.best(quick.work, cost));
        match between.filter(|way| cost(way) < cost(&quick) - 1e-12 * cost(&quick).abs()) {
            Some(way) => {
                self.trades(quick, way, depth + 1, trade);
                self.trades(way, cheap, depth + 1, trade);
            }
            None => trade(seconds, saved / seconds),
        }
    }
}

/// Gives each moment to the reach in which a second has the least `cost`.
fn fill(reaches: &[Reach], cost: impl Fn(&Way) -> f64) -> Way {
    let (mut way, mut now) = (Way::default(), f64::NEG_INFINITY);
    // Each costs more than the one before it, and lasts longer.
    let mut open = VecDeque::<(f64, &Reach)>::new();
    for next in reaches.iter().map(Some).chain([None]) {
        let arrival = next.map_or(f64::INFINITY, |reach| reach.from);
        while let Some(&(_, reach)) = open.front() {
            let until = reach.to.min(arrival).max(now);
            way.run(reach, until - now);
            now = until;
            if reach.to > arrival {
                break;
            }
            open.pop_front();
        }
        let Some(reach) = next else { break };
        let mut second = Way::default();
        second.run(reach, 1.0);
        let cost = cost(&second);
        while open.pop_back_if(|(other, _)| *other >= cost).is_some() {}
        open.push_back((cost, reach));
        now = now.max(arrival);
    }
    way
}
