//! The answer of `check`.

use joulepace::message::option;
use joulepace::{Piece, Verdict, Violation, ViolationKind as Kind};
use joulepace_io::{Clock, Schedule};
use serde::Serialize;

use super::{Instant, cost_unit, firmware, footing, latency_figures, price_source, to_json};
use crate::show::{self, TextTable, counted};
use crate::study::Study;

/// How many violations the summary lists.
const LISTED: usize = 12;

/// Within this share, an energy is its bound.
const PROVEN: f64 = 1e-9;

/// By more than this share, an energy is below its bound for another reason than rounding.
const NOTICEABLE: f64 = 1e-6;

pub struct CheckAnswer<'c> {
    pub study: &'c Study,
    /// A schedule that came from no file has no lines.
    pub schedule: &'c Schedule,
    pub verdict: &'c Verdict,
}

#[derive(Serialize)]
struct ViolationRow {
    kind: &'static str,
    job: Option<String>,
    line: Option<u64>,
    message: String,
}

/// Whether two offsets differ by no more than a few roundings.
fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 4.0 * f64::EPSILON * a.abs().max(1.0)
}

/// Whether the instant at `offset` is a float's shortest form, as in a file, or its exact value.
fn is_a_float(clock: &Clock, offset: f64) -> bool {
    const SECOND: i128 = 1_000_000_000;
    let nearest: f64 = clock.format(offset).parse().unwrap_or(f64::NAN);
    let (seconds, nanos) = (clock.origin_nanos() / SECOND, clock.origin_nanos() % SECOND);
    agree(offset, nearest - seconds as f64 - nanos as f64 / 1e9)
        || clock.parse(&nearest.to_string()).is_ok_and(|again| again == offset)
}

impl CheckAnswer<'_> {
    /// The tolerance that was given, or else what a schedule's instants lost in another tool's columns.
    ///
    /// Dates and durations (`in_nanos`) are kept as whole nanoseconds. Large numbers, such as Unix
    /// times, are kept as plain floats. Either rounding counts only if every instant shows it.
    pub fn tolerance(study: &Study, pieces: &[Piece], in_nanos: bool) -> f64 {
        if let Some(given) = study.options.tolerance {
            return given;
        }
        let clock = &study.clock;
        let instants = || pieces.iter().flat_map(|piece| [piece.start, piece.end]);
        let origin = clock.origin_nanos() as f64 / 1e9;
        let are_nanos = in_nanos && instants().all(|offset| agree(offset, (offset * 1e9).round() / 1e9));
        let are_floats =
            origin != 0.0 && !clock.is_dates() && instants().all(|offset| is_a_float(clock, offset));
        let of_floats = if are_floats { 2.0 * f64::EPSILON * origin.abs() } else { 0.0 };
        if are_nanos { of_floats.max(1e-9) } else { of_floats }
    }

    pub fn json(&self) -> String {
        let (study, verdict) = (self.study, self.verdict);
        let [p50, p95, p99] = verdict.latency_percentiles;
        to_json(&object! {
            valid: verdict.is_valid(),
            violations: self.violations().collect::<Vec<_>>(),
            energy: verdict.energy,
            energy_bound: verdict.energy_bound,
            gap: verdict.gap(),
            finish: Instant(&self.study.clock, verdict.finish),
            makespan: verdict.makespan,
            max_latency: verdict.max_latency,
            mean_latency: verdict.mean_latency,
            missed: verdict.missed,
            switches: verdict.switches,
            p50_latency: p50,
            p95_latency: p95,
            p99_latency: p99,
            wakings ? study.sleeps().then_some(verdict.wakings),
            battery_life ? study.options.battery.map(|_| self.battery_life()),
            cost ? verdict.cost,
            cost_bound ? verdict.cost.map(|_| verdict.cost_bound),
            cost_unit ? cost_unit(study),
            price ? price_source(study),
        })
    }

    fn battery_life(&self) -> Option<f64> {
        let seconds = self.study.time_on_battery().unwrap_or(0.0).max(self.verdict.makespan);
        self.study.battery_life(self.verdict.energy, seconds)
    }

    fn violations(&self) -> impl Iterator<Item = ViolationRow> {
        self.verdict.violations.iter().map(|violation| {
            let job = violation.job.map(|job| match job.checked_sub(self.study.ids.len()) {
                Some(unknown) => self.schedule.unknown_ids.get(unknown).cloned().unwrap_or_default(),
                None => self.study.id(job).into_owned(),
            });
            ViolationRow {
                kind: violation.kind.name(),
                line: violation.piece.and_then(|piece| self.schedule.lines.get(piece)).copied(),
                message: self.describe(violation, &show::name(job.as_deref().unwrap_or_default())),
                job,
            }
        })
    }

    fn describe(&self, &Violation { kind, found, limit, .. }: &Violation, job: &str) -> String {
        let apart = (found - limit).abs();
        let at = |instant| self.study.instant(instant, 100.0 * apart);
        let by = || show::duration(apart);
        let amounts = |unit| show::told_apart([found, limit], unit);
        match kind {
            Kind::UnknownJob => format!("no job is named {job}"),
            Kind::Backwards => format!("job {job} ends at {}, before it starts at {}", at(found), at(limit)),
            Kind::EarlyStart => format!("job {job} starts {} before its release at {}", by(), at(limit)),
            Kind::Overlap => format!("job {job} starts at {}, {} before its core is free", at(found), by()),
            Kind::Late => format!("job {job} ends {} after it is due at {}", by(), at(limit)),
            Kind::UnknownCore => {
                let cores = (self.study.wording.option)(&option("cores"));
                format!("job {job} is on core {found}, and the last core is {limit}; see {cores}")
            }
            Kind::WrongCore => format!("job {job} is on core {found}, but belongs on core {limit}"),
            Kind::BadSpeed => {
                let [speed, nearest] = amounts(self.study.speed_unit.as_deref());
                format!(
                    "job {job} runs at {speed}, which the processor cannot; the nearest speed is {nearest}"
                )
            }
            Kind::TwoSpeeds => {
                let [speed, other] = amounts(self.study.speed_unit.as_deref());
                format!("job {job} runs at {speed} while another core on its clock runs at {other}")
            }
            Kind::OverBudget => {
                let [used, budget] = amounts(Some("J"));
                format!("the schedule uses {used}, and the budget is {budget}")
            }
            _ => {
                let [done, work] = amounts(None);
                format!("job {job} gets {done} of its {work} work")
            }
        }
    }

    /// The answer in a sentence.
    pub fn headline(&self) -> String {
        let verdict = self.verdict;
        match verdict.gap() {
            _ if !verdict.is_valid() => {
                format!("The schedule is not valid: {}.", counted(verdict.violations.len(), "violation"))
            }
            gap if let Some(tariff) = &self.study.tariff => {
                let (noun, cost) = (tariff.noun(), verdict.cost.unwrap_or_default());
                match verdict.cost_bound {
                    None => "The schedule is valid.".to_owned(),
                    Some(bound) if cost <= bound || gap.is_some_and(|gap| gap <= PROVEN) => {
                        format!("The schedule is valid, and has the least {noun}.")
                    }
                    Some(bound) => {
                        format!(
                            "The schedule is valid, and {} above the proven bound on {noun}.",
                            tariff.amount(cost - bound)
                        )
                    }
                }
            }
            _ if let Some(bound) = verdict.energy_bound
                && verdict.energy < bound * (1.0 - NOTICEABLE) =>
            {
                let below = show::percent(1.0 - verdict.energy / bound);
                format!(
                    "The schedule is valid only within the tolerance on its times, which explains why it is {below} below the proven bound on energy."
                )
            }
            Some(..=PROVEN) => {
                "The schedule is valid, and has the least energy for its finish time.".to_owned()
            }
            Some(gap) => {
                format!("The schedule is valid, and {} above the proven bound on energy.", show::percent(gap))
            }
            None => "The schedule is valid.".to_owned(),
        }
    }

    pub fn summary(&self) -> String {
        let (verdict, wording) = (self.verdict, self.study.wording);
        let mut summary = self.headline() + "\n\n";
        for row in self.violations().take(LISTED) {
            let place = row.line.map_or_else(String::new, |line| format!("line {line}: "));
            summary += &format!("  {place}{}: {}\n", row.kind.replace('-', " "), row.message);
        }
        if let Some(more) = verdict.violations.len().checked_sub(LISTED).filter(|&more| more > 0) {
            summary +=
                &format!("  ... and {} more; {} lists them all\n", show::count(more), wording.violations);
        }
        if self.looks_rounded() {
            let tolerance = (wording.option)(&option("tolerance"));
            summary += &format!("  If the schedule's times were rounded, say how finely with {tolerance}.\n");
        }
        if !verdict.is_valid() {
            summary.push('\n');
        }
        let meaning = "no schedule with these limits and this finish uses less";
        let bound =
            verdict.energy_bound.map(|bound| ("energy_bound", format!("{}: {meaning}", show::energy(bound))));
        let (study, mut figures) = (self.study, Vec::new());
        if let Some(tariff) = &study.tariff {
            figures.extend(verdict.cost.map(|cost| ("cost", tariff.amount(cost))));
            let meaning = "no schedule with these limits costs less";
            figures.extend(
                verdict.cost_bound.map(|it| ("cost_bound", format!("{}: {meaning}", tariff.amount(it)))),
            );
        }
        figures.extend([("energy", show::energy(verdict.energy))].into_iter().chain(bound));
        figures.extend(study.options.battery.map(|_| ("battery", firmware::life(self.battery_life()))));
        figures.push(("finish", study.finish(verdict.finish, verdict.makespan)));
        figures.extend(latency_figures(
            verdict.mean_latency,
            verdict.max_latency,
            verdict.latency_percentiles,
        ));
        figures.push(("switches", show::count(verdict.switches)));
        figures.extend(study.sleeps().then(|| ("wakings", show::count(verdict.wakings))));
        let footing = footing(study);
        format!(
            "{summary}{}{}{footing}",
            TextTable::of_figures(figures),
            if footing.is_empty() { "" } else { "\n" }
        )
    }

    /// Whether some job's work is off by so little that rounded times are the likely cause.
    fn looks_rounded(&self) -> bool {
        self.verdict.violations.iter().any(|violation| {
            matches!(violation.kind, Kind::MissingWork | Kind::ExtraWork)
                && (violation.found - violation.limit).abs() < 0.01 * violation.limit
        })
    }
}
