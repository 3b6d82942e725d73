//! One setting of a processor, and the operating point that it gives each kind of job.

use std::collections::BTreeMap;

use super::policy::Setting;
use crate::model::{Jobs, Machine, OperatingPoint, PowerModel};

/// By kind. A kind that no job has puts no limit on the settings, and has no point.
#[derive(Clone, Debug)]
pub(super) struct Dial(Vec<Option<OperatingPoint>>);

/// What makes the points of different tables one setting.
type Label = fn(&OperatingPoint) -> Option<(u64, u64)>;

/// The first of these that the tables have a value in common for is used.
const LABELS: [Label; 4] = [
    |point| Some((point.frequency?.to_bits(), point.power_limit?.to_bits())),
    |point| Some((point.frequency?.to_bits(), 0)),
    |point| Some((point.power_limit?.to_bits(), 0)),
    |point| Some((point.speed.to_bits(), 0)),
];

impl Dial {
    /// For a machine with one power model, which has `speed`.
    pub(super) fn at(model: &PowerModel, speed: f64) -> Self {
        Self(vec![Some(point_at(model, speed))])
    }

    /// Each kind's top speed, if there is one.
    pub(super) fn top(machine: &Machine, jobs: &Jobs<'_>) -> Option<Self> {
        machine.power.top_speed()?;
        let models = models_in_use(machine, jobs).into_iter();
        Some(Self(models.map(|model| model.map(|model| point_at(model, model.top()))).collect()))
    }

    /// The settings that the tables of all of the jobs' kinds have. A law has none.
    pub(super) fn all(machine: &Machine, jobs: &Jobs<'_>) -> Vec<Self> {
        let models = models_in_use(machine, jobs);
        // With one table, each speed is a setting.
        let labels = if models.iter().flatten().count() == 1 { &LABELS[3..] } else { &LABELS };
        let mut found = labels.iter().map(|&label| Self::labelled(&models, label));
        found.find(|dials| !dials.is_empty()).unwrap_or_default()
    }

    fn labelled(models: &[Option<&PowerModel>], label: Label) -> Vec<Self> {
        let by_label = |model: &PowerModel| {
            let mut points = BTreeMap::new();
            // Of points with one label the fastest stays, and of those the one that draws less.
            for point in model.points() {
                let Some(label) = label(point) else { continue };
                let kept = points.entry(label).or_insert(*point);
                *kept = if point.speed > kept.speed { *point } else { *kept };
            }
            // A schedule names only speeds, so it cannot tell a point from its twin.
            points.values_mut().for_each(|point| point.power = model.at(point.speed).unwrap_or(point.power));
            points
        };
        let tables: Vec<_> = models.iter().map(|model| model.map(by_label)).collect();
        let dial = |label| {
            let point = |table: &Option<BTreeMap<_, OperatingPoint>>| match table {
                Some(table) => table.get(label).copied().map(Some),
                None => Some(None),
            };
            tables.iter().map(point).collect::<Option<_>>().map(Self)
        };
        tables.iter().flatten().take(1).flat_map(BTreeMap::keys).filter_map(dial).collect()
    }

    /// `kind` is that of some job.
    #[inline]
    pub(super) fn point(&self, kind: u32) -> &OperatingPoint {
        self.0[kind as usize].as_ref().expect("each job's kind has a point")
    }

    /// Each kind in use, with its point.
    pub(super) fn points(&self) -> impl Iterator<Item = (usize, &OperatingPoint)> {
        self.0.iter().enumerate().filter_map(|(kind, point)| Some((kind, point.as_ref()?)))
    }

    /// Whether no job takes longer than at `other`.
    pub(super) fn keeps_up_with(&self, other: &Self) -> bool {
        self.points().zip(other.points()).all(|((_, own), (_, other))| own.speed >= other.speed)
    }

    /// The `value` of all points, if they agree.
    pub(super) fn common(&self, value: impl Fn(&OperatingPoint) -> Option<f64>) -> Option<f64> {
        self.points().map(|(_, point)| value(point)).reduce(|a, b| a.filter(|_| a == b))?
    }

    pub(super) fn setting(&self, energy: f64, cost: Option<f64>) -> Setting {
        Setting {
            speed: self.common(|point| Some(point.speed)),
            frequency: self.common(|point| point.frequency),
            power_limit: self.common(|point| point.power_limit),
            energy,
            cost,
        }
    }
}

fn point_at(model: &PowerModel, speed: f64) -> OperatingPoint {
    let listed = model.points().iter().find(|point| point.speed == speed).copied();
    listed.unwrap_or_else(|| OperatingPoint::new(speed, model.at(speed).unwrap_or(f64::INFINITY)))
}

/// By kind.
fn models_in_use<'m>(machine: &'m Machine, jobs: &Jobs<'_>) -> Vec<Option<&'m PowerModel>> {
    let mut models = vec![None; machine.kinds.len()];
    for &kind in jobs.kind().unwrap_or(&[0]) {
        models[kind as usize] = Some(machine.of_kind(kind));
    }
    models
}
