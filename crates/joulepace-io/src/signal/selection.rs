//! Narrows a table to one series: a column, then the rows of one zone, auction or forecast.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::cells::PriceRows;
use super::columns::{PriceColumns, fits, is_missing};
use super::steps::OtherSeries;
use super::timeline::PriceRow;
use super::wish::Wish;
use super::words::{listed, words};
use crate::Format;
use crate::error::{Message, message, option, quoted};
use crate::table::{Column, Table};

/// The word that stands for the newest forecast of each step.
const LATEST: &str = "latest";

pub(super) struct Selection<'a> {
    columns: &'a PriceColumns,
    pub(super) wish: Wish<'a>,
    /// The column and the labels that were chosen.
    pub(super) names: Vec<String>,
    /// Those that a main one was preferred to.
    pub(super) others: Vec<OtherSeries>,
    pub(super) notes: Vec<Message>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(columns: &'a PriceColumns, wish: Option<&'a str>) -> Self {
        Self { columns, wish: Wish::new(wish), names: Vec::new(), others: Vec::new(), notes: Vec::new() }
    }

    pub(super) fn choose_column(&mut self, table: &Table) -> Result<usize, Message> {
        let (provider, series) = (self.columns.provider, &self.columns.series);
        let column = |at: usize| &table.columns[series[at]];
        let full: Vec<&str> = (0..series.len()).map(|at| &*column(at).name).collect();
        let short: Vec<&str> = (0..series.len()).map(|at| short_name(column(at), table.format)).collect();
        let wished = (0..series.len()).find(|&at| {
            let has_unit = |wish: &str| wish.ends_with(']') && full[at].starts_with(wish);
            let is_full = |wish: &str| full[at] != short[at] && (wish == full[at] || has_unit(wish));
            self.wish.take(|wish| is_full(wish) || wish == format!("#{}", series[at] + 1))
        });
        let chosen = if let Some(at) = wished.map_or_else(|| self.wish.pick(&short), |at| Ok(Some(at)))? {
            at
        } else {
            let is_filled = |&at: &usize| table.sample().any(|row| !is_missing(row, series[at]));
            let filled: Vec<usize> = (0..series.len()).filter(is_filled).collect();
            let main: Vec<usize> = (0..series.len()).filter(|&at| fits(column(at), provider.main)).collect();
            // An empty column of prices must not hand over to some other column of a plain table.
            let stands_in = !provider.series.is_empty() && !provider.main.is_empty();
            let at = match (&main[..], &filled[..]) {
                (_, &[only]) if stands_in => only,
                (&[only], _) => only,
                _ if series.len() == 1 => 0,
                _ => return Err(self.wish.undecided(&short)),
            };
            self.others.extend(filled.iter().filter(|&&other| other != at).map(|&other| OtherSeries {
                name: short[other].into(),
                column: Some(series[other]),
                lines: Vec::new(),
            }));
            at
        };
        self.names.push(short[chosen].into());
        Ok(series[chosen])
    }

    /// Keeps the rows of one zone, node or auction.
    pub(super) fn choose_labels(&mut self, all: &mut PriceRows) -> Result<(), Message> {
        for (split, &(_, main)) in self.columns.splits.iter().enumerate() {
            let label = |group: usize| all.groups[group].labels[split].as_str();
            let labels = Vec::from_iter(all.rows.iter().map(|row| label(row.group)).collect::<IndexSet<_>>());
            let (usual, unusual): (Vec<&str>, Vec<&str>) =
                labels.iter().partition(|label| main.iter().any(|main| label.ends_with(main)));
            let kept = match self.wish.pick(&labels)? {
                Some(at) => vec![labels[at]],
                None if !usual.is_empty() => {
                    let priced = || all.rows.iter().filter(|row| row.value.is_some());
                    let is_usual = |row: &&PriceRow| !unusual.is_empty() && usual.contains(&label(row.group));
                    let covered: HashSet<i128> =
                        priced().filter(is_usual).map(|row| row.start.nanos).collect();
                    let mut lines: HashMap<&str, Vec<u64>> = HashMap::new();
                    for row in
                        priced().filter(|row| !unusual.is_empty() && !covered.contains(&row.start.nanos))
                    {
                        lines.entry(label(row.group)).or_default().push(row.line);
                    }
                    self.others.extend(unusual.iter().map(|&name| OtherSeries {
                        name: name.into(),
                        column: None,
                        lines: lines.remove(name).unwrap_or_default(),
                    }));
                    usual
                }
                None if labels.len() > 1 => return Err(self.wish.undecided(&labels)),
                None => {
                    if let Some(main) = main.first() {
                        self.notes.push(message!(
                            "the prices are those of ",
                            quoted(labels[0]),
                            ", since the file has none of ",
                            quoted(main)
                        ));
                    }
                    labels
                }
            };
            all.rows.retain(|row| kept.contains(&label(row.group)));
            self.names.extend(kept.first().filter(|label| !label.is_empty()).map(|&label| label.to_owned()));
        }
        Ok(())
    }

    /// Keeps one forecast, or the newest for each step, if asked to. Otherwise returns how to ask.
    pub(super) fn choose_edition(&mut self, all: &mut PriceRows) -> Result<Option<Message>, Message> {
        let edition = |group: usize| all.groups[group].edition.as_str();
        let editions = Vec::from_iter(all.rows.iter().map(|row| edition(row.group)).collect::<IndexSet<_>>());
        if self.columns.edition.is_none() {
            return Ok(None);
        } else if self.wish.take(|wish| wish.eq_ignore_ascii_case(LATEST)) {
            let ages: Vec<String> = all.groups.iter().map(|group| words(&group.edition).concat()).collect();
            let mut newest = HashMap::new();
            for row in &all.rows {
                let age = newest.entry(row.start.nanos).or_insert(&ages[row.group]);
                *age = (*age).max(&ages[row.group]);
            }
            all.rows.retain(|row| newest[&row.start.nanos] == &ages[row.group]);
            self.names.push("latest forecast".into());
        } else if let Some(at) = self.wish.pick(&editions)? {
            all.rows.retain(|row| edition(row.group) == editions[at]);
            self.names.push(format!("forecast of {}", editions[at]));
        } else if editions.len() > 1 {
            let newest = message!(
                "pass ",
                option("price_column").set_to(LATEST),
                " for the newest forecast of each step"
            );
            return Ok(Some(message!(newest, ", or name one of ", listed(&editions))));
        }
        Ok(None)
    }
}

/// `entryPerArea.SE3` as `SE3`, and `Belgien [€/MWh] Originalauflösungen` as `Belgien`.
fn short_name(column: &Column, format: Format) -> &str {
    let name = [" [", "[€"]
        .iter()
        .find_map(|unit| column.name.split_once(unit))
        .map_or(&*column.name, |(name, _)| name);
    let name = name.rsplit_once('.').filter(|_| format == Format::Json).map_or(name, |(_, name)| name);
    if name.is_empty() { "price" } else { name }
}
