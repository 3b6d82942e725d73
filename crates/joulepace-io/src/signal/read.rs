//! Reads a price file: one of its series, in its unit and time zone.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;

use super::cells::{PriceRows, RowGroup};
use super::columns::{PriceColumns, is_known};
use super::options::PriceOptions;
use super::providers::record_key;
use super::selection::Selection;
use super::steps::Signal;
use super::timeline::{Basis, Stamping};
use super::unit::PriceUnit;
use super::words::listed;
use super::zone::Zone;
use crate::Error;
use crate::error::{Message, message, option, quoted};
use crate::table::Table;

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
        PriceReader { columns: PriceColumns::find(table)?, options, notes: Vec::new() }.read(table)
    })
}

struct PriceReader<'a> {
    columns: PriceColumns,
    options: &'a PriceOptions,
    notes: Vec<Message>,
}

impl PriceReader<'_> {
    fn read(mut self, table: &mut Table) -> Result<Signal, Error> {
        let mut selection = Selection::new(&self.columns, self.options.column.as_deref());
        let series = selection.choose_column(table).map_err(|message| table.error(message))?;
        let mut all = PriceRows::read(table, &self.columns, series, &mut selection.others)?;
        if all.rows.is_empty() {
            return Err(table.error("it has no rows; add some below the header"));
        }
        let error = |message| table.error(message);
        selection.choose_labels(&mut all).map_err(error)?;
        let overlap_remedy = selection.choose_edition(&mut all).map_err(error)?;
        selection.wish.finish().map_err(error)?;
        let Selection { names, others, notes, .. } = selection;
        self.notes = notes;
        let unit = self.convert(table, series, &mut all)?;
        let zone = self.zone(table, &all)?;
        let (name, provider, chosen) = (&table.name, self.columns.provider, names.join(", "));
        if !others.is_empty() {
            let others = listed(&others.iter().map(|other| other.name.as_str()).collect::<Vec<_>>());
            self.notes.push(message!(
                "read ",
                quoted(&chosen),
                " from {name}; ",
                option("price_column"),
                " can choose {others}"
            ));
        }
        self.notes.extend(self.columns.unused_dates(table));
        if self.columns.stamps_end {
            let stamps = &table.columns[self.columns.start];
            self.notes.push(message!("took each time in column {stamps} of {name} as the end of its step"));
        }
        if all.is_page {
            self.notes.push(message!(
                "{name} is one page of several; for the other prices, download those pages and join the files"
            ));
        }
        if let Some(caveat) =
            provider.caveat.filter(|_| self.columns.end.is_none() && !self.columns.stamps_end)
        {
            self.notes.push(message!("in {name}, {caveat}"));
        }
        let stamping = Stamping {
            name,
            noun: all.noun,
            zone,
            ends: provider.ends,
            spacing: provider.spacing,
            overlap_remedy,
        };
        let notes = [table.notes(), self.notes].concat();
        let mut signal = Signal::new(all.rows, &stamping, [provider.name, &chosen], &unit, notes)?;
        signal.others = others;
        Ok(signal)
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
            let error = |message: Message| table.error(message).at(all.noun, row.line);
            if let Entry::Vacant(slot) = units.entry(row.group) {
                let stated = found(&all.groups[row.group]).map_err(|message| table.error(message))?;
                let subject = &all.groups[row.group].subject;
                let is_known = |known: &&str| subject.to_lowercase().starts_with(known);
                if !subject.is_empty() && !provider.known_subjects.iter().any(is_known) && !stated.is_whole()
                {
                    let cause = format!(
                        "its values are of {}, which is not known as a price or a carbon intensity",
                        quoted(subject)
                    );
                    let remedy = message!(
                        "download one, or if they are one, give their unit with ",
                        option("price_unit")
                    );
                    return Err(table.error(message!(cause, "; ", remedy)));
                }
                if provider.unit_varies && !stated.is_whole() && first.is_none() {
                    let assumed = format!("{} names no unit, so {} was assumed; ", table.name, provider.unit);
                    self.notes.push(message!(assumed, option("price_unit"), " gives another"));
                }
                slot.insert(stated.or(&usual))
                    .check_for(&column.name)
                    .map_err(|message| table.error(message))?;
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
        self.notes.extend(unit.doubt(&column.name, largest));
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
