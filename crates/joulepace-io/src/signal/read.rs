//! Reads a price file: one of its series, in its unit and time zone.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexSet;

use super::cells::{PriceRows, RowGroup};
use super::choice::{LATEST, Wish};
use super::columns::{PriceColumns, fits, is_known, is_missing};
use super::options::PriceOptions;
use super::providers::record_key;
use super::steps::Signal;
use super::timeline::{Basis, Stamping};
use super::unit::PriceUnit;
use super::words::{listed, words};
use super::zone::Zone;
use crate::error::{Message, message, option, quoted};
use crate::table::{Column, Table};
use crate::{Error, Format};

/// Reads prices or carbon intensities from a plain table or a provider's download, or from standard
/// input for `-`.
///
/// ```
/// use joulepace_io::{Clock, PriceOptions, read_price};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("price.csv");
/// std::fs::write(&path, "time (h),price (EUR/MWh)\n0,250\n1,125\n")?;
/// let signal = read_price(&path, &PriceOptions::default())?;
/// let steps: Vec<_> = signal.on(&Clock::default())?.steps().collect();
/// assert_eq!(steps, [(0.0, 3600.0, 0.25), (3600.0, 7200.0, 0.125)]);
/// assert_eq!(signal.cost_unit, "EUR");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The file cannot be read, has a wrong cell or rows that overlap, or holds several series of which
/// none is chosen. Gaps and missing values are no error until a plan needs their time.
pub fn read_price(path: impl AsRef<Path>, options: &PriceOptions) -> Result<Signal, Error> {
    let open = |input| Table::open_reply(input, &options.dialect, &is_known, record_key);
    Table::read_file(path.as_ref(), open, |table| {
        let columns = PriceColumns::find(table)?;
        let wish = Wish::new(options.column.as_deref());
        let reader =
            PriceReader { columns, options, wish, names: Vec::new(), others: Vec::new(), notes: Vec::new() };
        reader.read(table)
    })
}

struct PriceReader<'a> {
    columns: PriceColumns,
    options: &'a PriceOptions,
    wish: Wish<'a>,
    /// The column and the labels that were chosen.
    names: Vec<String>,
    /// Those that a main one was preferred to.
    others: Vec<String>,
    notes: Vec<Message>,
}

impl PriceReader<'_> {
    fn read(mut self, table: &mut Table) -> Result<Signal, Error> {
        let series = self.choose_column(table).map_err(|message| table.error(message))?;
        let mut all = PriceRows::read(table, &self.columns, series)?;
        if all.rows.is_empty() {
            return Err(table.error("it has no rows; add some below the header"));
        }
        let error = |message| table.error(message);
        self.choose_labels(&mut all).map_err(error)?;
        let overlap_remedy = self.choose_edition(&mut all).map_err(error)?;
        self.wish.finish().map_err(error)?;
        let unit = self.convert(table, series, &mut all)?;
        let zone = self.zone(table, &all)?;
        let (name, provider, chosen) = (&table.name, self.columns.provider, self.names.join(", "));
        if !self.others.is_empty() {
            let others = listed(&self.others.iter().map(String::as_str).collect::<Vec<_>>());
            self.notes.push(message!(
                "read ",
                quoted(&chosen),
                " from {name}; ",
                option("price_column"),
                " can choose {others}"
            ));
        }
        self.notes.extend(self.columns.unused_dates(table));
        if all.is_page {
            self.notes.push(message!(
                "{name} is one page of several; for the other prices, download those pages and join the files"
            ));
        }
        if let Some(caveat) = provider.caveat.filter(|_| self.columns.end.is_none()) {
            self.notes.push(message!("in {name}, {caveat}"));
        }
        let stamping = Stamping { name, noun: table.line_noun(), zone, ends: provider.ends, overlap_remedy };
        let notes = [table.notes(), self.notes].concat();
        let mut signal = Signal::new(all.rows, &stamping, [provider.name, &chosen], &unit, notes)?;
        signal.others = self.others;
        Ok(signal)
    }

    fn choose_column(&mut self, table: &Table) -> Result<usize, Message> {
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
            self.others
                .extend(filled.iter().filter(|&&other| other != at).map(|&other| short[other].to_owned()));
            at
        };
        self.names.push(short[chosen].into());
        Ok(series[chosen])
    }

    /// Keeps the rows of one zone, node or auction.
    fn choose_labels(&mut self, all: &mut PriceRows) -> Result<(), Message> {
        for (split, &(_, main)) in self.columns.splits.iter().enumerate() {
            let label = |group: usize| all.groups[group].labels[split].as_str();
            let labels = Vec::from_iter(all.rows.iter().map(|row| label(row.group)).collect::<IndexSet<_>>());
            let (usual, unusual): (Vec<&str>, Vec<&str>) =
                labels.iter().partition(|label| main.iter().any(|main| label.ends_with(main)));
            let kept = match self.wish.pick(&labels)? {
                Some(at) => vec![labels[at]],
                None if !usual.is_empty() => {
                    self.others.extend(unusual.iter().map(|&label| label.to_owned()));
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
    fn choose_edition(&mut self, all: &mut PriceRows) -> Result<Option<Message>, Message> {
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

    /// Makes the values per kWh, and returns the unit of the first.
    fn convert(&mut self, table: &Table, series: usize, all: &mut PriceRows) -> Result<PriceUnit, Error> {
        let (column, provider) = (&table.columns[series], self.columns.provider);
        let below = column.stated_unit().filter(|unit| !column.name.contains(unit));
        let header = below.map_or(column.name.clone(), |unit| format!("{} ({unit})", column.name));
        let usual = PriceUnit::parse(provider.unit).unwrap_or_default();
        let found = |group: &RowGroup| {
            let mut stated = group.units.iter().map(|text| PriceUnit::parse(text).ok_or(text.as_str()));
            let stated = stated.try_fold(PriceUnit::default(), |known, more| Ok(known.or(&more?)));
            let stated = stated.and_then(|stated| Ok(stated.or(&PriceUnit::in_name(&header)?)));
            PriceUnit::settle(stated, self.options.unit.as_deref())
        };
        let (mut units, mut first, mut largest) = (HashMap::new(), None, 0.0_f64);
        for row in &mut all.rows {
            let Some(value) = row.value else { continue };
            let error = |message: Message| table.error(message).at(table.line_noun(), row.line);
            if !units.contains_key(&row.group) {
                let stated = found(&all.groups[row.group]).map_err(|message| table.error(message))?;
                if provider.unit_varies && !stated.is_whole() && first.is_none() {
                    let assumed = format!("{} names no unit, so {} was assumed; ", table.name, provider.unit);
                    self.notes.push(message!(assumed, option("price_unit"), " gives another"));
                }
                units.insert(row.group, stated.or(&usual));
            }
            let unit = &units[&row.group];
            let earlier: &PriceUnit = first.get_or_insert_with(|| unit.clone());
            let is_unclear = unit.has_energy() != earlier.has_energy() && unit.label() != earlier.label();
            if unit.cost_unit() != earlier.cost_unit() || is_unclear {
                let [own, earlier] = [unit, earlier].map(PriceUnit::label);
                return Err(error(message!(
                    "the unit is {own} here, but {earlier} in earlier rows; keep the rows of one"
                )));
            }
            (row.value, largest) = (Some(unit.per_kwh(value)), largest.max(value));
        }
        let unit = first.unwrap_or(usual);
        self.notes.extend(unit.doubt(&self.names[0], largest));
        Ok(unit)
    }

    /// The zone of stamps that have none: the header's, or else the user's, or else the provider's.
    fn zone(&mut self, table: &Table, all: &PriceRows) -> Result<Option<Zone>, Error> {
        let given = self.options.zone.as_deref().map(Zone::given).transpose().map_err(Error::new)?;
        let is_local = all.rows.iter().any(|row| row.start.basis == Basis::Local);
        let label = |column: usize| table.columns[column].stem_and_unit(Zone::is_abbreviation).1;
        let label = label(self.columns.start).or(self.columns.day.and_then(label));
        let stated = label.and_then(Zone::named);
        if given.is_some() && (stated.is_some() || !is_local) {
            let reason = if all.rows[0].start.basis == Basis::Number {
                "are numbers"
            } else {
                "have their zone already"
            };
            self.notes.push(message!(
                option("price_zone"),
                " has no effect on ",
                &*table.name,
                ", whose times {reason}"
            ));
        }
        let is_like_zone = |label: &&str| {
            label.ends_with('T') && label.chars().all(|letter| letter.is_ascii_uppercase() || letter == '/')
        };
        if let Some(label) =
            label.filter(is_like_zone).filter(|_| is_local && stated.is_none() && given.is_none())
        {
            return Err(table.error(message!(
                "the time zone ",
                quoted(label),
                " is unknown or ambiguous; give it with ",
                option("price_zone"),
                ", as in America/Chicago"
            )));
        }
        Ok(stated.or(given).or_else(|| self.columns.provider.zone.and_then(Zone::named)))
    }
}

/// `entryPerArea.SE3` as `SE3`, and `Belgien [€/MWh] Originalauflösungen` as `Belgien`.
fn short_name(column: &Column, format: Format) -> &str {
    let name = column.name.split_once(" [").map_or(&*column.name, |(name, _)| name);
    let name = name.rsplit_once('.').filter(|_| format == Format::Json).map_or(name, |(_, name)| name);
    if name.is_empty() { "price" } else { name }
}
