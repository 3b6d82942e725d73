//! Android's `power_profile.xml`: battery currents in mA at clock speeds in kHz.

use std::collections::{BTreeMap, HashMap};

use super::CpuTable;
use super::candidate::{Candidate, Outcome};
use super::xml::Element;
use crate::Error;
use crate::error::quoted;
use crate::units::Scale;

/// The nominal voltage of a phone's lithium-ion cell.
const DEFAULT_VOLTAGE: f64 = 3.85;
/// The current that Android's template gives for everything.
const PLACEHOLDER_MILLIAMPERES: f64 = 0.1;

/// Every cluster reads the shared entries again.
const MAX_CLUSTERS: usize = 64;

/// The three generations of names, oldest first.
#[derive(Clone, Copy, PartialEq)]
enum Scheme {
    OneCluster,
    Clusters,
    Cores,
}

pub(super) fn read(device: &Element, voltage: Option<f64>) -> Result<Vec<Candidate>, Error> {
    let entries = device.children.iter().filter_map(|entry| Some((entry.attribute("name")?, entry)));
    let profile = Profile { entries: entries.collect(), voltage };
    let clusters = profile.clusters();
    if clusters.is_empty() {
        return Err(Error::new(
            "this Android profile lists no CPU speeds (`cpu.speeds`, `cpu.speeds.clusterN` or \
             `cpu.core_speeds.clusterN`); take the energy model from the phone, or write a table of frequency and power",
        ));
    }
    if clusters.len() > MAX_CLUSTERS {
        return Err(Error::new(format!(
            "the profile has more CPU clusters than the limit of {MAX_CLUSTERS}"
        )));
    }
    let candidate =
        |(cluster, scheme)| Candidate::new(&format!("cluster{cluster}"), profile.table(cluster, scheme));
    Ok(clusters.into_iter().map(candidate).collect())
}

struct Profile<'a> {
    entries: HashMap<&'a str, &'a Element>,
    voltage: Option<f64>,
}

impl Profile<'_> {
    /// Each cluster with the newest names that describe it.
    fn clusters(&self) -> BTreeMap<u32, Scheme> {
        let mut clusters = BTreeMap::new();
        if self.entries.contains_key("cpu.speeds") {
            clusters.insert(0, Scheme::OneCluster);
        }
        for (prefix, scheme) in
            [("cpu.speeds.cluster", Scheme::Clusters), ("cpu.core_speeds.cluster", Scheme::Cores)]
        {
            let numbers =
                self.entries.keys().filter_map(|name| name.strip_prefix(prefix)?.parse::<u32>().ok());
            clusters.extend(numbers.map(|cluster| (cluster, scheme)));
        }
        clusters
    }

    fn table(&self, cluster: u32, scheme: Scheme) -> Outcome {
        let of_cluster = |name: &str| format!("cpu.{name}.cluster{cluster}");
        let (speeds_name, currents_name, running_names) = match scheme {
            Scheme::OneCluster => ("cpu.speeds".into(), "cpu.active".into(), Vec::new()),
            Scheme::Clusters => (of_cluster("speeds"), of_cluster("active"), Vec::new()),
            Scheme::Cores => (
                of_cluster("core_speeds"),
                of_cluster("core_power"),
                vec!["cpu.active".into(), of_cluster("cluster_power")],
            ),
        };
        let (speeds, currents) = (self.values(&speeds_name)?, self.values(&currents_name)?);
        if speeds.len() != currents.len() {
            return Err(format!(
                "`{speeds_name}` has {} values, but `{currents_name}` has {}; give one current for each speed",
                speeds.len(),
                currents.len()
            ));
        }
        let idle_names = self.idle_names(scheme);
        let idle = self.sum(&idle_names)?;
        let running = idle.unwrap_or(0.0) + self.sum(&running_names)?.unwrap_or(0.0);
        let volts = self.voltage.unwrap_or(DEFAULT_VOLTAGE);
        let watts = |milliamperes: f64| milliamperes * volts / 1000.0;

        let points = speeds
            .iter()
            .zip(&currents)
            .map(|(&khz, current)| (Scale::ten_to(3).apply(khz), watts(running + current)));
        let mut table = CpuTable::of_frequencies(points);
        table.idle_power = idle.map(watts);
        table.note(match self.voltage {
            Some(_) => format!("currents were multiplied by a battery voltage of {volts} V"),
            None => format!(
                "currents were multiplied by an assumed battery voltage of {volts} V; --voltage sets it"
            ),
        });
        table.note(match idle {
            Some(_) => format!(
                "idle power is the phone's while awake ({}), and each point includes it",
                idle_names.join(" + ")
            ),
            None => "the profile gives no idle current; --idle-power sets the idle power".into(),
        });
        if currents.iter().all(|&current| current == PLACEHOLDER_MILLIAMPERES) {
            table.note("every current is 0.1 mA, as in Android's template: this profile was never measured");
        }
        Ok(table)
    }

    /// `cpu.idle` meant suspended until `cpu.suspend` came; some profiles pair new arrays with old items.
    fn idle_names(&self, scheme: Scheme) -> [&'static str; 2] {
        let has = |name| self.entries.contains_key(name);
        if has("cpu.suspend") && (scheme == Scheme::Cores || !has("cpu.awake")) {
            ["cpu.suspend", "cpu.idle"]
        } else {
            ["cpu.idle", "cpu.awake"]
        }
    }

    /// The sum of those entries that are present. Of an array, Android takes the first value.
    fn sum(&self, names: &[impl AsRef<str>]) -> Result<Option<f64>, String> {
        let mut sum = None;
        for entry in names.iter().filter_map(|name| self.entries.get(name.as_ref())) {
            if let Some(value) = value_elements(entry).next() {
                *sum.get_or_insert(0.0) += number(value)?;
            }
        }
        Ok(sum)
    }

    fn values(&self, name: &str) -> Result<Vec<f64>, String> {
        let entry = self.entries.get(name).ok_or_else(|| format!("the profile has no `{name}`"))?;
        value_elements(entry).map(number).collect()
    }
}

/// The values of an `<array>`, or an `<item>` as an array of one.
fn value_elements(entry: &Element) -> impl Iterator<Item = &Element> {
    entry.all("value").chain((entry.name == "item").then_some(entry))
}

fn number(element: &Element) -> Result<f64, String> {
    let text = element.text.trim();
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| {
        format!("line {}: {} is not a number of at least 0, such as 12.5", element.line, quoted(text))
    })
}
