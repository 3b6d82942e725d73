//! What drains a battery, and the power that a probe would show.

use joulepace::{State, Stretch};
use serde_json::{Value, json};

use super::Chart;
use super::axis::Axis;
use crate::answer::PlanAnswer;
use crate::show::{self, counted};

/// Smaller tasks than these share a bar.
const MOST_TASKS: usize = 12;
/// The probe shows this many sleeps, or this many stretches if those come first.
const SLEEPS_SHOWN: usize = 6;
const MOST_STRETCHES: usize = 400;

pub(super) fn charts(answer: &PlanAnswer<'_>) -> Vec<Chart> {
    let split = answer.is_firmware().then(|| split(answer));
    split.into_iter().chain(answer.study.sleeps().then(|| probe(answer))).collect()
}

fn split(&PlanAnswer { study, plan }: &PlanAnswer<'_>) -> Chart {
    let usage = plan.usage();
    let mut parts = vec![("running".to_owned(), usage.running)];
    if let Some(periodic) = &study.periodic {
        let energies = periodic.energies(plan);
        let (named, rest) = energies.split_at(energies.len().min(MOST_TASKS));
        parts =
            named.iter().map(|(name, joules)| (format!("running {}", show::name(name)), *joules)).collect();
        let others = (counted(rest.len(), "more task"), rest.iter().map(|(_, joules)| joules).sum());
        parts.extend((!rest.is_empty()).then_some(others));
    }
    let running = parts.len();
    parts.push(("idle".to_owned(), usage.idle));
    if study.sleeps() {
        parts.extend([("asleep".to_owned(), usage.asleep), ("waking".to_owned(), usage.waking)]);
    }
    let watts = |joules: f64| joules / plan.duration();
    let bar = |(index, (label, joules)): (usize, &(String, f64))| {
        json!({
            "label": label,
            "value": watts(*joules),
            "text": show::percent(joules / plan.energy().max(f64::MIN_POSITIVE)),
            "tone": if index < running { "main" } else { "muted" },
            "about": [format!("{} on average", show::power(watts(*joules))), show::energy(*joules)],
        })
    };
    let most = parts.iter().map(|(_, joules)| watts(*joules)).fold(0.0, f64::max);
    Chart {
        id: "split",
        drawing: "bars",
        title: "Where the energy goes",
        caption: "Each part's share of the mean power. The longest bar is what to work on.".to_owned(),
        data: json!({
            "axis": Axis::power(most).named("mean power"),
            "bars": parts.iter().enumerate().map(bar).collect::<Value>(),
        }),
    }
}

/// The start of the first busy core's timeline. All of a long one would be a blot.
fn probe(&PlanAnswer { study, plan }: &PlanAnswer<'_>) -> Chart {
    let (core, mut sleeps) = (plan.schedule().next().map_or(0, |piece| piece.core), 0);
    let is_shown = |stretch: &Stretch| {
        let is_shown = stretch.core == core && sleeps < SLEEPS_SHOWN;
        sleeps += usize::from(matches!(stretch.state, State::Waking(_)));
        is_shown
    };
    let shown: Vec<Stretch> =
        plan.speeds().skip_while(|it| it.core < core).take_while(is_shown).take(MOST_STRETCHES).collect();
    let powers = || shown.iter().map(|stretch| stretch.power).filter(|&watts| watts > 0.0);
    let (least, most) = (powers().fold(f64::MAX, f64::min), powers().fold(0.0, f64::max));
    // A logarithmic axis has no place for no power.
    let point = |instant: f64, stretch: &Stretch| [instant - plan.start(), stretch.power.max(least / 10.0)];
    let corners =
        shown.iter().flat_map(|stretch| [point(stretch.start, stretch), point(stretch.end, stretch)]);
    let wakings =
        shown.iter().filter(|it| matches!(it.state, State::Waking(_))).map(|it| point(it.start, it));
    let length = shown.last().map_or(0.0, |last| last.end - plan.start());
    let whose = if study.processor.cores() > 1 { format!(" of core {core}") } else { String::new() };
    Chart {
        id: "probe",
        drawing: "lines",
        title: "Sleeping and waking",
        caption: format!(
            "The power{whose} in the first {}, on a logarithmic axis. A waking that takes no time is drawn as a thousandth of its sleep.",
            show::duration(length)
        ),
        data: json!({
            "x": Axis::duration("time since the first release", length),
            "y": Axis::power(most),
            "isLogarithmic": true,
            "lines": [
                { "name": "power", "points": corners.collect::<Vec<_>>() },
                { "name": "waking", "points": wakings.collect::<Vec<_>>(), "isMarks": true },
            ],
        }),
    }
}
