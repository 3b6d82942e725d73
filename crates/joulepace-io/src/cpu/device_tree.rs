//! The operating points of the CPUs in a device tree, priced as Linux prices them.

use std::collections::HashMap;

use super::CpuTable;
use super::blob::{self, Node, cells};
use super::candidate::{Candidate, Outcome};
use crate::Error;
use crate::error::quoted;

/// Each kind of CPU unpacks its own copy of a table that they may all share.
const MAX_CLUSTERS: usize = 1024;
const MAX_POINTS: usize = 1024;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Candidate>, Error> {
    let root = blob::parse(bytes)?;
    let clusters = clusters(&root)?;
    if clusters.is_empty() {
        return Err(Error::new(
            "no CPU in this device tree has operating points (`operating-points-v2`); on such boards the \
             firmware sets the clock, so measure a table of frequency and power instead",
        ));
    }
    let handles = nodes_by_handle(&root);
    Ok(clusters.iter().map(|cluster| Candidate::new(&cluster.first.name, cluster.table(&handles))).collect())
}

/// Where a CPU's operating points are.
#[derive(Clone, Copy, PartialEq)]
enum Source<'a> {
    /// `operating-points-v2`: the handle of a node with a child for each point.
    Table(u32),
    /// `operating-points`: pairs of kHz and microvolts.
    Pairs(&'a [u8]),
}

/// CPUs with the same points and the same coefficient, which often only one of them states.
struct Cluster<'a> {
    first: &'a Node<'a>,
    source: Source<'a>,
    coefficient: Option<u32>,
}

fn clusters<'a>(root: &'a Node<'a>) -> Result<Vec<Cluster<'a>>, Error> {
    let mut clusters: Vec<Cluster> = Vec::new();
    for cpu in root.children.iter().filter(|node| node.name == "cpus").flat_map(|cpus| &cpus.children) {
        let table = cpu.cell("operating-points-v2").map(Source::Table);
        let Some(source) = table.or(cpu.bytes("operating-points").map(Source::Pairs)) else { continue };
        let coefficient = cpu.cell("dynamic-power-coefficient").filter(|&coefficient| coefficient > 0);
        let agrees = |known: Option<u32>| known.is_none() || coefficient.is_none() || known == coefficient;
        match clusters.iter_mut().rfind(|cluster| cluster.source == source && agrees(cluster.coefficient)) {
            Some(cluster) => cluster.coefficient = cluster.coefficient.or(coefficient),
            None => clusters.push(Cluster { first: cpu, source, coefficient }),
        }
        if clusters.len() > MAX_CLUSTERS {
            return Err(Error::new(format!(
                "the device tree has more CPU tables than the limit of {MAX_CLUSTERS}"
            )));
        }
    }
    Ok(clusters)
}

fn nodes_by_handle<'a>(root: &'a Node<'a>) -> HashMap<u32, &'a Node<'a>> {
    let mut handles = HashMap::new();
    let mut waiting = vec![root];
    while let Some(node) = waiting.pop() {
        handles.extend(node.cell("phandle").or(node.cell("linux,phandle")).map(|handle| (handle, node)));
        waiting.extend(&node.children);
    }
    handles
}

impl Cluster<'_> {
    fn table(&self, handles: &HashMap<u32, &Node>) -> Outcome {
        let points = self.points(handles)?;
        let priced =
            points.iter().map(|point| Ok((point.hertz as f64, point.microwatts(self.coefficient)? / 1e6)));
        let mut table = CpuTable::of_frequencies(priced.collect::<Result<Vec<_>, String>>()?);
        if let Some(coefficient) =
            self.coefficient.filter(|_| points.iter().any(|point| point.microwatts.is_none()))
        {
            table.note(format!(
                "power is one core's dynamic power, {coefficient} * V^2 * MHz microwatts, without leakage; \
                 --static-power adds that"
            ));
        }
        if points.iter().any(|point| point.depends_on_chip) {
            table.note(
                "some points or voltages apply to certain grades of the chip only; all points were taken, each at \
                 its highest voltage",
            );
        }
        table.note("a device tree gives no idle power; --idle-power sets it");
        Ok(table)
    }

    fn points(&self, handles: &HashMap<u32, &Node>) -> Result<Vec<Point>, String> {
        let points: Vec<Point> = match self.source {
            Source::Table(handle) => {
                let table = handles.get(&handle).ok_or("its `operating-points-v2` points to no node")?;
                let enabled = table.children.iter().filter(|node| node.is_enabled());
                enabled.take(MAX_POINTS + 1).map(Point::of_node).collect::<Result<_, _>>()?
            }
            Source::Pairs(bytes) => {
                bytes.as_chunks().0.iter().take(MAX_POINTS + 1).map(Point::of_pair).collect()
            }
        };
        if points.len() > MAX_POINTS {
            return Err(format!("it has more operating points than the limit of {MAX_POINTS}"));
        }
        Ok(points)
    }
}

struct Point {
    hertz: u64,
    microvolts: Option<u32>,
    microwatts: Option<u64>,
    depends_on_chip: bool,
}

impl Point {
    fn of_node(node: &Node) -> Result<Self, String> {
        let hertz = node.bytes("opp-hz").and_then(<[u8]>::first_chunk);
        let hertz = hertz.ok_or_else(|| format!("{} has no 64-bit `opp-hz`", quoted(&node.name)))?;
        // `opp-microvolt-speed0` and the like: the driver picks one by the chip's fuses.
        let graded = node.properties.iter().filter(|(name, _)| name.starts_with("opp-microvolt-"));
        let highest = graded.filter_map(|(_, value)| cells(value).next()).max();
        let plain = node.cell("opp-microvolt");
        // One cell for each supply.
        let microwatts = node.bytes("opp-microwatt").map(|supplies| cells(supplies).map(u64::from).sum());
        Ok(Self {
            hertz: u64::from_be_bytes(*hertz),
            microvolts: plain.or(highest),
            microwatts: microwatts.filter(|&sum| sum > 0),
            depends_on_chip: node.bytes("opp-supported-hw").is_some()
                || (plain.is_none() && highest.is_some()),
        })
    }

    fn of_pair(pair: &[u8; 8]) -> Self {
        let both = u64::from_be_bytes(*pair);
        Self {
            hertz: (both >> 32) * 1000,
            microvolts: Some(both as u32),
            microwatts: None,
            depends_on_chip: false,
        }
    }

    /// Linux truncates to whole millivolts, megahertz and microwatts.
    fn microwatts(&self, coefficient: Option<u32>) -> Result<f64, String> {
        let megahertz = self.hertz / 1_000_000;
        let lacking =
            match (self.microwatts, coefficient, self.microvolts.filter(|&microvolts| microvolts > 0)) {
                (Some(microwatts), ..) => return Ok(microwatts as f64),
                (None, Some(coefficient), Some(microvolts)) => {
                    let product = u128::from(coefficient)
                        * u128::from(microvolts / 1000).pow(2)
                        * u128::from(megahertz);
                    return Ok((product / 1_000_000) as f64);
                }
                (None, None, _) => "the CPU no `dynamic-power-coefficient`",
                (None, Some(_), None) => "no `opp-microvolt`",
            };
        Err(format!(
            "its power is unknown, as the point at {megahertz} MHz has no `opp-microwatt` and {lacking}; try the \
             running kernel's energy model"
        ))
    }
}
