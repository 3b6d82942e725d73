//! Settles ambiguous cells (`1,234`, `03/04/2024`) from the other cells of their table.

use super::column::Column;
use super::row::Row;
use crate::value::{Evidence, Style};
use crate::{DateOrder, DecimalMark, Dialect};

/// What the cells seen so far show.
#[derive(Clone, Copy, Default)]
enum Seen<T> {
    #[default]
    Nothing,
    Only(T),
    Both,
}

impl<T: Copy + PartialEq> Seen<T> {
    fn add(&mut self, shown: Option<T>) {
        match (*self, shown) {
            (Self::Nothing, Some(shown)) => *self = Self::Only(shown),
            (Self::Only(seen), Some(shown)) if seen != shown => *self = Self::Both,
            _ => {}
        }
    }

    fn agreed(self) -> Option<T> {
        if let Self::Only(seen) = self { Some(seen) } else { None }
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    decimal: Seen<DecimalMark>,
    date_order: Seen<DateOrder>,
    has_comma: bool,
}

#[derive(Clone, Default)]
pub(super) struct Conventions {
    columns: Vec<Tally>,
    table: Tally,
}

impl Conventions {
    pub(super) fn observe(&mut self, row: &Row) {
        self.columns.resize(self.columns.len().max(row.len()), Tally::default());
        for index in 0..row.len() {
            let Ok(text) = row.content(index) else { continue };
            let evidence = Evidence::of(text);
            for tally in [&mut self.columns[index], &mut self.table] {
                tally.decimal.add(evidence.decimal);
                tally.date_order.add(evidence.date_order);
                tally.has_comma |=
                    text.contains(',') && text.starts_with(|first: char| first.is_ascii_digit());
            }
        }
    }

    /// Trusts the column's own cells first, then the dialect, then the other columns.
    pub(super) fn style(&self, column: &Column, dialect: &Dialect, separator: Option<u8>) -> Style {
        let own = self.columns.get(column.index).copied().unwrap_or_default();
        let with_comma = own.decimal.agreed().or(dialect.decimal).or(self.table.decimal.agreed());
        let with_point = match separator {
            // A dialect meant for another file must not turn a plain CSV's points into thousands.
            Some(b',') if !own.has_comma => Some(DecimalMark::Point),
            // Semicolons are what spreadsheets write where the comma is the decimal mark.
            Some(b';') => with_comma,
            _ => with_comma.or((!own.has_comma).then_some(DecimalMark::Point)),
        };
        let date_order = match own.date_order {
            Seen::Both => dialect.date_order,
            _ => own.date_order.agreed().or(dialect.date_order).or(self.table.date_order.agreed()),
        };
        Style { with_point, with_comma, date_order }
    }
}
