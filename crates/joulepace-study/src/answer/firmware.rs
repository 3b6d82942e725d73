//! What a firmware engineer asks of a plan: how long the battery lasts, what drains it, and what to program.

use joulepace::message::option;
use joulepace::{Plan, State, message};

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

/// The frequency, and when to wake.
pub(super) fn program(study: &Study, plan: &Plan<'_>, residency: &Residency) -> String {
    format!("To program: {}; {}.", frequency(study, plan, residency), wakings(study, plan))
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
    let at = |&instant: &f64| match study.clock.is_dates() || study.clock.origin_nanos() != 0 {
        true => study.instant(instant, span),
        false => show::duration(instant),
    };
    let first = instants.iter().take(LISTED_WAKINGS).map(at).collect::<Vec<_>>().join(", ");
    let wake = if study.processor.cores() > 1 { format!("wake core {core}") } else { "wake".to_owned() };
    match instants.len() {
        0 if study.sleeps() => "no sleep before the last job pays for its waking".to_owned(),
        0 => study.wording.text(&message!("idle in between, as no state of ", option("sleep"), " is given")),
        ..=LISTED_WAKINGS => format!("{wake} at {first}"),
        _ => {
            // The ends of the horizon have pauses of their own.
            let [short, long] = [1, 19].map(|step| pauses[step * pauses.len() / 20]);
            let usual = pauses[pauses.len() / 2];
            let rhythm = match long - short <= 0.1 * usual {
                true => format!("about every {}", show::duration(usual)),
                false => format!("mostly every {} to {}", show::duration(short), show::duration(long)),
            };
            let all = study.wording.text(&option("speeds").into());
            format!("{wake} at {first} and so on, {rhythm} ({all} has every waking)")
        }
    }
}
