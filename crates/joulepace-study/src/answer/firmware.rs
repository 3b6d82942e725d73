//! What a firmware engineer asks of a plan: how long the battery lasts, what drains it, and what to program.

use joulepace::message::option;
use joulepace::{Plan, SleepState, State, message};

use super::residency::Residency;
use crate::show::{self, Align, TextTable, counted};
use crate::study::Study;

/// A summary lists this many tasks, and this many first wakings.
const LISTED_TASKS: usize = 12;
const LISTED_WAKINGS: usize = 3;

/// The mean power, with its current where the voltage is known.
pub(super) fn drain(study: &Study, watts: f64) -> String {
    let current = study.options.voltage.map(|volts| format!(" ({})", show::with_prefix(watts / volts, "A")));
    show::power(watts) + &current.unwrap_or_default()
}

pub(super) fn life(seconds: Option<f64>) -> String {
    seconds.map_or_else(|| "for ever".to_owned(), show::life)
}

pub(super) fn not_counted(study: &Study) -> String {
    let fact = "Self-discharge and the rest of the board are not counted, unless you add them to ";
    let others =
        message!(option("static_power"), ", ", option("idle_power"), " and the power of ", option("sleep"));
    study.wording.text(&message!(fact, others, "."))
}

/// The energy of running, by task.
pub(super) fn tasks(study: &Study, plan: &Plan<'_>) -> Option<TextTable> {
    let energies = study.periodic.as_ref()?.energies(plan);
    let headings = [("task", Align::Left), ("running", Align::Right), ("of all energy", Align::Right)];
    let mut table = TextTable::new(&headings);
    for (name, joules) in energies.iter().take(LISTED_TASKS) {
        let share = show::percent(joules / plan.energy().max(f64::MIN_POSITIVE));
        table.push([show::name(name), show::power(joules / plan.duration()), share]);
    }
    if let Some(more @ 1..) = energies.len().checked_sub(LISTED_TASKS) {
        table.remark(format!("... and {}", counted(more, "smaller task")));
    }
    Some(table)
}

/// The frequency, and when to wake: those of `single` if that is as good as the plan.
pub(super) fn program(
    study: &Study,
    plan: &Plan<'_>,
    residency: &Residency,
    single: Option<String>,
) -> String {
    let sleeps = residency.0.iter().any(|spell| matches!(spell.state, State::Waking(_)));
    let mut sentences = vec![match &single {
        Some(setting) => format!(
            "To program: one frequency and {} at once is within 1% of the optimum. Run at {setting} whenever a job waits.",
            if sleeps { "sleeping" } else { "idling" }
        ),
        None if sleeps => {
            format!("To program: {}; {}.", frequency(study, plan, residency), wakings(study, plan))
        }
        None => format!("To program: {}, and idle in between.", frequency(study, plan, residency)),
    }];
    if !plan.due().is_sorted() {
        sentences.push("The job that is due first runs, and preempts any other.".to_owned());
    }
    let lead = study.processor.sleep_states().iter().map(|state| state.time).fold(0.0, f64::max);
    match sleeps {
        true => sentences.push(when_to_sleep(study)),
        false if study.sleeps() => sentences.push("No gap is long enough for a sleep to pay.".to_owned()),
        false => {}
    }
    if sleeps && single.is_some() && lead > 0.0 {
        sentences.push("Set the timer so that waking ends at the next release.".to_owned());
    }
    sentences.join("\n")
}

/// The shortest gap for each state that is ever the cheapest.
fn when_to_sleep(study: &Study) -> String {
    let (states, idle) = (study.processor.sleep_states(), study.processor.idle_power());
    let crossings =
        states.iter().flat_map(|a| states.iter().map(move |b| (a.energy - b.energy) / (b.power - a.power)));
    let mut lengths: Vec<f64> =
        states.iter().filter_map(|state| state.break_even(idle)).chain(crossings).collect();
    lengths.retain(|length| (0.0..f64::INFINITY).contains(length));
    lengths.sort_by(f64::total_cmp);
    let best_from = |&length: &f64| {
        let gap = (length * (1.0 + 1e-9)).max(f64::MIN_POSITIVE.sqrt());
        let joules = |state: &SleepState| state.power * gap + state.energy;
        let paying = states.iter().filter(|state| state.time <= gap && joules(state) < idle * gap);
        Some((paying.min_by(|a, b| joules(a).total_cmp(&joules(b)))?, length))
    };
    let mut steps: Vec<_> = lengths.iter().filter_map(best_from).collect();
    steps.dedup_by_key(|(state, _)| **state);
    let rule = |&(state, length): &(&SleepState, f64)| match states.len() {
        1 => format!("in gaps of {} or more", show::duration(length)),
        _ => format!("at {} in gaps from {}", show::power(state.power), show::duration(length)),
    };
    format!("Sleep {}.", steps.iter().map(rule).collect::<Vec<_>>().join(", and "))
}

fn frequency(study: &Study, plan: &Plan<'_>, residency: &Residency) -> String {
    let busy: f64 = residency.running().map(|spell| spell.seconds).sum();
    let most = residency.running().max_by(|a, b| a.seconds.total_cmp(&b.seconds));
    match most.filter(|most| most.speed.is_some()) {
        Some(most) if residency.running().count() == 1 => format!("run at {}", most.label(study)),
        Some(most) => {
            let share = show::percent(most.seconds / busy.max(f64::MIN_POSITIVE));
            format!(
                "run at {} for {share} of the running time, and at the other settings above",
                most.label(study)
            )
        }
        None => {
            let speeds = plan.schedule().map(|piece| piece.speed);
            let (least, most) =
                speeds.fold((f64::MAX, 0.0_f64), |(low, high), it| (low.min(it), high.max(it)));
            match [least, most].map(|speed| study.speed_setting(speed)) {
                [least, most] if least == most => format!("run at {most}"),
                [least, most] => format!("run at {least} to {most}"),
            }
        }
    }
}

/// Those of the first core that has work.
fn wakings(study: &Study, plan: &Plan<'_>) -> String {
    let core = plan.schedule().next().map_or(0, |piece| piece.core);
    let (mut instants, mut waking) = (Vec::new(), None);
    for stretch in plan.speeds().skip_while(|it| it.core < core).take_while(|it| it.core == core) {
        // The last sleep ends with the count, and not for a job.
        instants.extend(waking.take());
        if let State::Waking(place) = stretch.state {
            waking = Some(stretch.end - study.processor.sleep_states()[usize::from(place)].time);
        }
    }
    let mut pauses: Vec<f64> = instants.array_windows().map(|[before, after]| after - before).collect();
    pauses.sort_by(f64::total_cmp);
    let span = pauses.first().map_or(plan.duration(), |shortest| plan.duration().min(*shortest));
    let at = |&instant: &f64| match study.clock.is_dates()
        || study.clock.origin_nanos() != 0
        || instant >= 600.0
    {
        true => study.instant(instant, span),
        false => show::duration(instant),
    };
    let first = instants.iter().take(LISTED_WAKINGS).map(at).collect::<Vec<_>>().join(", ");
    let wake = if study.processor.cores() > 1 { format!("wake core {core}") } else { "wake".to_owned() };
    let all = study.wording.text(&option("speeds").into());
    match instants.len() {
        0 => "sleep once the work is done".to_owned(),
        1..=LISTED_WAKINGS if study.processor.cores() == 1 => format!("{wake} at {first}"),
        1..=LISTED_WAKINGS => format!("{wake} at {first} ({all} has every core)"),
        _ => {
            // The ends of the horizon have pauses of their own.
            let [short, long] = [1, 19].map(|step| pauses[step * pauses.len() / 20]);
            let middle = &pauses[pauses.len() / 20..=19 * pauses.len() / 20];
            let usual = middle.iter().sum::<f64>() / middle.len() as f64;
            let rhythm = match long - short <= 0.1 * usual {
                true => {
                    format!("about every {}", show::duration(format!("{usual:.2e}").parse().unwrap_or(usual)))
                }
                false => format!("mostly every {} to {}", show::duration(short), show::duration(long)),
            };
            format!("{wake} at {first} and so on, {rhythm} ({all} has every waking)")
        }
    }
}
