//! The answer of `plan`.

use joulepace::{Objective, Plan, Setting};
use serde::Serialize;

use super::blocks::BlockList;
use super::residency::{Residency, Spell};
use super::{
    IN_RELEASE_ORDER, Instant, NEXT_TO_NOTHING, cost_unit, firmware, latency_figures, model_units,
    objective_words, price_source, saving, to_json,
};
use crate::show::{self, TextTable, counted};
use crate::study::Study;
use crate::tariff::Tariff;

/// Within this share of the optimum, the simplest firmware will do.
const AS_GOOD: f64 = 0.01;

pub struct PlanAnswer<'p> {
    pub study: &'p Study,
    pub plan: &'p Plan<'static>,
}

impl PlanAnswer<'_> {
    pub fn json(&self) -> String {
        let Self { study, plan } = self;
        let blocks = plan.count_blocks();
        let ([p50, p95, p99], periodic) = (plan.latency_percentiles(), study.periodic.as_ref());
        let usage = self.is_firmware().then(|| plan.usage());
        let task = |(name, energy)| object! { name: name, energy: energy };
        to_json(&object! {
            jobs: study.jobs.len(),
            skipped: study.skipped,
            cores: study.processor.cores(),
            nodes ? (study.nodes > 1).then_some(study.nodes),
            start: Instant(&study.clock, plan.start()),
            finish: Instant(&study.clock, plan.finish()),
            makespan: plan.makespan(),
            energy: plan.energy(),
            unspent ? plan.unspent(),
            racing_energy ? plan.racing_energy(),
            max_latency: plan.max_latency(),
            mean_latency: plan.mean_latency(),
            blocks: blocks,
            switches: plan.switches(),
            optimal: plan.is_optimal(),
            lower_bound ? plan.lower_bound(),
            gap ? plan.gap(),
            duration: plan.duration(),
            average_power: plan.average_power(),
            average_current ? study.options.battery.and(study.options.voltage).map(|volts| plan.average_power() / volts),
            p50_latency: p50,
            p95_latency: p95,
            p99_latency: p99,
            battery_life ? study.options.battery.map(|_| plan.battery_life()),
            wakings ? usage.filter(|_| study.sleeps()).map(|usage| usage.wakings),
            usage ? usage.map(|it| object! { running: it.running, idle: it.idle, asleep: it.asleep, waking: it.waking }),
            horizon ? periodic.map(|periodic| periodic.unrolled.horizon),
            utilization ? periodic.and_then(|periodic| periodic.utilization),
            tasks ? periodic.map(|periodic| periodic.energies(plan).into_iter().map(task).collect::<Vec<_>>()),
            cost ? plan.cost(),
            cost_unit ? cost_unit(study),
            racing_cost ? plan.racing_cost(),
            price ? price_source(study),
            settings ? self.has_table().then(|| self.settings()),
            single_setting ? self.single_setting().map(|it| object! {
                speed ? it.speed,
                frequency ? it.frequency,
                power_limit ? it.power_limit,
                energy: it.energy,
                cost ? it.cost,
            }),
        })
    }

    fn settings(&self) -> Vec<impl Serialize> {
        let (study, residency) = (self.study, Residency::of(self.study, self.plan));
        let row = |spell: &Spell| {
            let point = spell.speed.and_then(|speed| study.point(spell.kind, speed));
            object! {
                kind ? Some(study.kinds[spell.kind as usize].0.clone()).filter(|name| !name.is_empty()),
                speed: spell.speed,
                frequency ? point.and_then(|point| point.frequency),
                power_limit ? point.and_then(|point| point.power_limit),
                seconds: spell.seconds,
                share: residency.share(spell.seconds),
                energy: spell.joules,
            }
        };
        residency.running().map(row).collect()
    }

    /// The limit that a lifetime bought, where the tasks were unrolled for it.
    pub(crate) fn least_latency(&self) -> Option<f64> {
        self.study.periodic.as_ref()?.unrolled.least_latency
    }

    fn has_table(&self) -> bool {
        !self.study.processor.points().is_empty()
    }

    pub(crate) fn is_firmware(&self) -> bool {
        self.study.sleeps() || self.study.periodic.is_some() || self.study.options.battery.is_some()
    }

    /// Where there is something to set.
    fn single_setting(&self) -> Option<Setting> {
        (self.has_table() || self.is_firmware()).then(|| self.plan.single_setting()).flatten()
    }

    /// The figures that take no pass over the jobs, with instants as offsets on the clock.
    pub fn known_json(&self) -> String {
        let Self { study, plan } = self;
        to_json(&object! {
            cores: study.processor.cores(),
            nodes: study.nodes,
            start: plan.start(),
            finish: plan.finish(),
            makespan: plan.makespan(),
            energy: plan.energy(),
            unspent: plan.unspent(),
            optimal: plan.is_optimal(),
            lower_bound: plan.lower_bound(),
            duration: plan.duration(),
            average_power: plan.average_power(),
            battery_life: plan.battery_life(),
        })
    }

    /// The answer in a sentence.
    pub fn headline(&self) -> String {
        let Self { study, plan } = self;
        let mut jobs = study.subject();
        if study.processor.cores() > 1 {
            jobs += &format!(" on {}", counted(study.processor.cores(), "core"));
        } else if study.nodes > 1 {
            jobs += &format!(" on a pool of {}", counted(study.nodes, "node"));
        }
        let least = if plan.is_optimal() { "least" } else { "least found" };
        let energy = show::energy(plan.energy());
        let (drain, life) =
            (firmware::drain(study, plan.average_power()), firmware::life(plan.battery_life()));
        match plan.objective() {
            objective if study.options.lifetime.is_some() => {
                let (time, objective) = match objective {
                    Some(objective) => (plan.minimized(), objective_words(objective)),
                    None => (
                        self.least_latency().unwrap_or(plan.max_latency()),
                        objective_words(Objective::MaxLatency),
                    ),
                };
                format!(
                    "For the battery to last {life}, the {least} {objective} for {jobs} is {}.",
                    show::duration(time)
                )
            }
            Some(objective) => {
                let time = show::duration(plan.minimized());
                let budget = show::energy(study.options.budget.unwrap_or(plan.energy()));
                format!("With {budget}, the {least} {} for {jobs} is {time}.", objective_words(objective))
            }
            None if let (Some(tariff), Some(cost)) = (&study.tariff, plan.cost()) => {
                format!(
                    "The {least} {} for {jobs} within the time limits is {}.",
                    tariff.noun(),
                    tariff.amount(cost)
                )
            }
            None if study.options.battery.is_some() => {
                format!("The battery lasts {life}, at a mean power of {drain} for {jobs}.")
            }
            None if study.is_steady() => format!("The {least} power for {jobs} is {drain} on average."),
            None => format!("The {least} energy for {jobs} within the time limits is {energy}."),
        }
    }

    /// Labelled figures, for people.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let Self { study, plan } = self;
        let mut energy = show::energy(plan.energy());
        if let Some(unspent) = plan.unspent().filter(|&unspent| unspent > 0.0) {
            // With sleep, energy falls in steps, and the next may be just out of reach.
            let why = if study.sleeps() { "too little to buy more" } else { "more would buy nothing" };
            energy += &format!(", with {} unspent: {why}", show::energy(unspent));
        }
        if study.nodes > 1 {
            energy += ", a floor for the real cluster";
        }
        let mut figures = Vec::from_iter(study.options.battery.map(|joules| {
            ("battery", format!("{} from {}", firmware::life(plan.battery_life()), show::energy(joules)))
        }));
        if self.is_firmware() {
            let drain = firmware::drain(study, plan.average_power());
            figures.push(("mean power", format!("{drain} over {}", show::duration(plan.duration()))));
        }
        match &study.periodic {
            Some(periodic) => {
                figures.push(("horizon", periodic.horizon()));
                let share = periodic.utilization.map(show::percent);
                figures.extend(share.map(|share| ("utilization", format!("{share} of top speed"))));
            }
            None => figures.push(("finish", study.finish(plan.finish(), plan.makespan()))),
        }
        if let (Some(tariff), Some(cost)) = (&study.tariff, plan.cost()) {
            figures.extend([(tariff.noun(), tariff.amount(cost)), ("signal", tariff.source())]);
        }
        figures.push(("energy", energy));
        figures.extend(model_units(study).map(|words| ("units", words)));
        let percentiles = plan.latency_percentiles();
        figures.extend(latency_figures(plan.mean_latency(), plan.max_latency(), percentiles));
        if study.periodic.as_ref().is_some_and(|periodic| !periodic.unrolled.folded.is_empty()) {
            figures.push((
                "caution",
                "rare tasks are shrunk in time, and their true latencies are longer".into(),
            ));
        }
        figures.push(("switches", show::count(plan.switches())));
        figures.extend(self.over_racing().map(|saved| ("saving", saved)));
        figures.extend(self.single_setting().map(|single| ("one setting", self.beside_the_optimum(&single))));
        figures.extend(self.proof().map(|proof| ("optimal", proof)));
        figures
    }

    fn over_racing(&self) -> Option<String> {
        let Self { study, plan } = self;
        if let (Some(tariff), Some(cost)) = (&study.tariff, plan.cost()) {
            let racing = plan.racing_cost()?;
            return Some(format!(
                "{} over racing at once ({})",
                tariff.saved(cost, racing),
                tariff.amount(racing)
            ));
        }
        let racing = plan.racing_energy()?;
        let saved = match saving(plan.energy(), racing) {
            ..=0.0 => "none".to_owned(),
            share @ ..NEXT_TO_NOTHING => format!("next to nothing: {}", show::percent(share)),
            share => show::percent(share),
        };
        Some(format!("{saved} over racing at top speed ({})", show::energy(racing)))
    }

    /// The best single setting, and what it loses.
    fn beside_the_optimum(&self, single: &Setting) -> String {
        let Self { study, plan } = self;
        let name = single_name(study, single);
        if let (Some(tariff), Some(cost), Some(own)) = (&study.tariff, plan.cost(), single.cost) {
            return format!(
                "{name}, at once: {}; the plan saves {}",
                tariff.amount(own),
                tariff.saved(cost, own)
            );
        }
        let how = if study.sleeps() { ", with no work held back" } else { "" };
        let life = study.battery_life(single.energy, plan.duration()).map(show::life);
        let life = life.map(|life| format!(", and the battery lasts {life}")).unwrap_or_default();
        match -saving(single.energy, plan.energy()) {
            ..=0.0 => format!("{name}{how}: the same energy"),
            more => format!(
                "{name}{how}: {} more energy ({}){life}",
                show::percent(more),
                show::energy(single.energy)
            ),
        }
    }

    /// What limits the claim of optimality, if anything does.
    fn proof(&self) -> Option<String> {
        let (plan, bound) = (self.plan, self.plan.lower_bound()?);
        let bound = match (plan.objective(), &self.study.tariff) {
            (Some(_), _) => show::duration(bound),
            (_, Some(tariff)) => tariff.amount(bound),
            _ => show::energy(bound),
        };
        let gap = plan.gap().map_or_else(String::new, |gap| {
            format!(", so the gap is at most {}", show::percent(gap.max(1e-5)))
        });
        let doubt = match plan.objective() {
            Some(Objective::MeanLatency) => format!("{IN_RELEASE_ORDER}, but"),
            _ => "not proven:".to_owned(),
        };
        Some(format!("{doubt} no plan beats the lower bound of {bound}{gap}"))
    }

    /// Sentences on what to do with the plan, and on what it leaves out.
    pub fn advice(&self, residency: &Residency) -> Vec<String> {
        let Self { study, plan } = self;
        let mut advice =
            Vec::from_iter(study.tariff.as_ref().and_then(|tariff| self.on_negative_prices(tariff)));
        if self.is_firmware() && study.tariff.is_none() {
            let least = plan.lower_bound().filter(|_| plan.objective().is_none()).unwrap_or(plan.energy());
            let budget = plan.unspent().map_or(f64::INFINITY, |unspent| plan.energy() + unspent);
            let most = (least * (1.0 + AS_GOOD)).min(budget * (1.0 + 1e-9));
            let lasts = |single: &Setting| {
                let life = study.battery_life(single.energy * (1.0 - 1e-9), plan.duration());
                life.zip(study.options.lifetime).is_none_or(|(life, wanted)| life >= wanted)
            };
            let single = self.single_setting().filter(|single| single.energy <= most && lasts(single));
            advice.push(firmware::program(study, plan, residency, single.map(|it| single_name(study, &it))));
        }
        advice.extend(study.options.battery.map(|_| firmware::not_counted(study)));
        advice
    }

    fn on_negative_prices(&self, tariff: &Tariff) -> Option<String> {
        let negative: Vec<_> = tariff.price.steps().filter(|&(.., price)| price < 0.0).collect();
        let is_paid = |piece: joulepace::Piece| {
            let next = negative.partition_point(|&(_, end, _)| end <= piece.start);
            negative.get(next).is_some_and(|&(start, ..)| start < piece.end)
        };
        let words = "Some work runs at a negative price, where using energy earns money. There the optimum picks the most wasteful settings.";
        (!negative.is_empty() && self.plan.schedule().any(is_paid)).then(|| words.to_owned())
    }

    pub fn summary(&self) -> String {
        let Self { study, plan } = *self;
        let mut parts = vec![self.headline() + "\n", TextTable::of_figures(self.figures()).to_string()];
        let mut advice = Vec::new();
        if self.has_table() || self.is_firmware() || study.tariff.is_some() {
            let residency = Residency::of(study, plan);
            parts.push(residency.table(study, plan.energy()).to_string());
            advice = self.advice(&residency);
        }
        // The blocks of a steady state would be those of the horizon's ends.
        parts.push(
            firmware::tasks(study, plan).unwrap_or_else(|| BlockList { study, plan }.table()).to_string(),
        );
        parts.extend((!advice.is_empty()).then(|| advice.join("\n") + "\n"));
        parts.join("\n")
    }
}

pub(super) fn single_name(study: &Study, single: &Setting) -> String {
    let speed = || single.speed.map_or_else(|| "top speed".to_owned(), |speed| study.speed_setting(speed));
    show::setting(single.frequency, single.power_limit).unwrap_or_else(speed)
}
