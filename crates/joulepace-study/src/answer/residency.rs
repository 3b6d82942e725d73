//! The time and the energy at each setting, and in each way of resting.

use std::collections::BTreeMap;

use joulepace::{Plan, State};

use crate::show::{self, Align, TextTable};
use crate::study::Study;

/// A summary lists this many settings.
const LISTED: usize = 12;

/// All the time that is spent in one way, over all cores.
#[derive(Clone, Copy)]
pub struct Spell {
    pub state: State,
    pub kind: u32,
    /// `None` while resting, and for all running on a formula's countless speeds.
    pub speed: Option<f64>,
    pub seconds: f64,
    pub joules: f64,
    /// How many stretches it comes in.
    pub count: usize,
}

/// Running comes first, by kind and then by rising speed. The joules sum to the plan's.
pub struct Residency(pub Vec<Spell>);

impl Residency {
    pub fn of(study: &Study, plan: &Plan<'_>) -> Self {
        let (mut spells, is_table) = (BTreeMap::new(), !study.processor.points().is_empty());
        let mut add = |state, kind, speed: Option<f64>, seconds: f64, joules: f64, count| {
            let rank = match state {
                State::Running => (0, 0),
                State::Asleep(place) => (2, place),
                State::Waking(place) => (3, place),
                _ => (1, 0),
            };
            let blank = Spell { state, kind, speed, seconds: 0.0, joules: 0.0, count: 0 };
            let spell = spells.entry((rank, kind, speed.map(f64::to_bits))).or_insert(blank);
            (spell.seconds, spell.joules, spell.count) =
                (spell.seconds + seconds, spell.joules + joules, spell.count + count);
        };
        for stretch in plan.speeds() {
            let seconds = stretch.end - stretch.start;
            if let State::Waking(place) = stretch.state {
                // The timeline gives some time even to a waking that takes none.
                let sleep = study.processor.sleep_states()[usize::from(place)];
                let waking = sleep.time.min(seconds);
                add(State::Asleep(place), 0, None, seconds - waking, sleep.power * seconds, 0);
                add(stretch.state, 0, None, waking, sleep.energy, 1);
            } else {
                let speed = (is_table && stretch.state == State::Running).then_some(stretch.speed);
                add(stretch.state, stretch.kind, speed, seconds, stretch.power * seconds, 1);
            }
        }
        Self(spells.into_values().collect())
    }

    pub fn running(&self) -> impl Iterator<Item = &Spell> {
        self.0.iter().filter(|spell| spell.state == State::Running)
    }

    /// `part` as a share of all the time.
    pub fn share(&self, part: f64) -> f64 {
        part / self.0.iter().map(|spell| spell.seconds).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// With rare settings left out, if there are many.
    pub(super) fn table(&self, study: &Study, energy: f64) -> TextTable {
        let headings = ["time", "share", "energy", "share"].map(|text| (text, Align::Right));
        let mut table =
            TextTable::new(&[&[("setting", Align::Left), ("kind", Align::Left)], &headings[..]].concat());
        let mut lengths: Vec<f64> = self.running().map(|spell| spell.seconds).collect();
        lengths.sort_by(|a, b| b.total_cmp(a));
        let shortest = if lengths.len() > LISTED { lengths[LISTED - 2] } else { 0.0 };
        let is_rare = |spell: &&Spell| spell.state == State::Running && spell.seconds < shortest;
        let mut push = |label: String, kind: String, seconds: f64, joules: f64| {
            let of_energy = show::percent(joules / energy.max(f64::MIN_POSITIVE));
            let of_time = show::percent(self.share(seconds));
            table.push([label, kind, show::duration(seconds), of_time, show::energy(joules), of_energy]);
        };
        for spell in self.running().filter(|spell| !is_rare(spell)) {
            push(
                spell.label(study),
                show::name(&study.kinds[spell.kind as usize].0),
                spell.seconds,
                spell.joules,
            );
        }
        let rare = || self.running().filter(is_rare);
        if rare().next().is_some() {
            let (seconds, joules) = (rare().map(|it| it.seconds).sum(), rare().map(|it| it.joules).sum());
            push(format!("{} more", rare().count()), String::new(), seconds, joules);
        }
        for spell in self.0.iter().filter(|spell| spell.state != State::Running) {
            push(spell.label(study), String::new(), spell.seconds, spell.joules);
        }
        table
    }
}

impl Spell {
    pub fn label(&self, study: &Study) -> String {
        let states = study.processor.sleep_states();
        let which = |word: &str, place: u8| match states {
            [_] => String::new(),
            _ => format!(" {word} {}", show::power(states[usize::from(place)].power)),
        };
        match (self.state, self.speed) {
            (_, Some(speed)) => study.setting(self.kind, speed),
            (State::Asleep(place), _) => format!("asleep{}", which("at", place)),
            (State::Waking(place), _) => {
                format!("waking{}, {}", which("from", place), show::counted(self.count, "time"))
            }
            (state, _) => state.name().to_owned(),
        }
    }
}
