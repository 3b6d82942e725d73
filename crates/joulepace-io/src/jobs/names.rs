//! The names by which columns are found without flags.

use super::JobOptions;
use super::expression::Expression;
use crate::error::quoted;
use crate::table::{Column, Kind, Role, Table, key};
use crate::value::{Value, is_value};
use crate::{Error, TimeUnit};

pub(super) const RELEASE: Role = Role {
    kind: Kind::Instant,
    noun: "release times",
    options: &["release"],
    names: &["release", "arrival", "timestamp", "submit", "submission_time"],
};
pub(super) const WORK: Role = Role {
    kind: Kind::Amount,
    noun: "work",
    options: &["work", "runtime"],
    names: &["work", "cycles", "runtime", "duration"],
};
pub(super) const DEADLINE: Role = Role {
    kind: Kind::Instant,
    noun: "deadlines",
    options: &["deadline"],
    names: &["deadline", "departure", "due"],
};
pub(super) const ID: Role =
    Role { kind: Kind::Label, noun: "job names", options: &["id"], names: &["id", "job", "job_id"] };
pub(super) const CORE: Role = Role { kind: Kind::Label, noun: "cores", options: &["core"], names: &["core"] };
/// The names of [`WORK`] that stand for seconds at top speed.
pub(super) const RUNTIME: Role = Role { names: &["runtime", "duration"], ..WORK };
pub(super) const STALL: Role =
    Role { kind: Kind::Amount, noun: "stalls", options: &["stall"], names: &["stall"] };
pub(super) const KIND: Role = Role { kind: Kind::Label, noun: "kinds", options: &["kind"], names: &["kind"] };

pub(super) const PERIOD: Role =
    Role { kind: Kind::Instant, noun: "periods", options: &["period"], names: &["period"] };
pub(super) const OFFSET: Role = Role {
    noun: "first releases",
    names: &["offset", "phase", "release", "arrival", "timestamp", "submit", "submission_time"],
    ..RELEASE
};
pub(super) const TASK_WORK: Role =
    Role { names: &["work", "cycles", "runtime", "duration", "wcet", "wcet_cycles"], ..WORK };
pub(super) const WCET: Role = Role { names: &["wcet"], ..WORK };
/// What names a task. The first that a table has is taken.
pub(super) const TASK_IDS: [Role; 3] =
    [ID, Role { names: &["task", "task_id"], ..ID }, Role { names: &["name", "task_name"], ..ID }];

const RELATIVE: [&str; 2] = ["relative", "rel"];
/// What else the brackets after a relative deadline's name may hold, besides a unit.
const FROM_RELEASE: [&str; 4] = ["to", "release", "arrival", "in"];

/// Whether an option's value is `none`, and no column is called so.
pub(super) fn is_none(table: &Table, given: &str) -> bool {
    given.eq_ignore_ascii_case("none") && matches!(table.named(given), Ok(None))
}

/// The column that the user has `given`, which may be `none`, or else the one that its name selects.
pub(super) fn optional(
    table: &Table,
    role: &Role,
    given: &Option<String>,
    taken: &[usize],
) -> Result<Option<usize>, Error> {
    match given {
        None => table.find(role, taken),
        Some(name) if is_none(table, name) => Ok(None),
        Some(name) => table.named(name)?.map(Some).ok_or_else(|| table.no_such_column(role.options[0], name)),
    }
}

/// A column's name as the value of an option.
pub(super) fn as_value(column: &Column) -> String {
    let is_one_word = column.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if is_one_word { column.name.clone() } else { quoted(&column.name) }
}

/// The hertz in a unit of rates.
pub(super) fn rate_unit(word: &str) -> Option<f64> {
    [("hz", 1.0), ("khz", 1e3)]
        .into_iter()
        .find(|(name, _)| word.eq_ignore_ascii_case(name))
        .map(|(_, hertz)| hertz)
}

pub(super) fn is_named_rate(column: &Column) -> bool {
    words(&column.name).iter().any(|word| matches!(&**word, "rate" | "frequency" | "freq"))
}

/// Whether the column is named like `rate_hz`.
pub(super) fn is_rate(column: &Column) -> bool {
    let (stem, unit) = column.stem_and_unit(|word| rate_unit(word).is_some());
    stem == "rate" && unit.and_then(rate_unit).is_some()
}

/// The words of a name in lower case: `relDeadline_ms` has three, and `mS` is one.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower) = (String::new(), false);
    for letter in name.chars() {
        if after_lower && letter.is_uppercase() && letter != 'S' {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
        after_lower = letter.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

pub(super) fn says_relative(column: &Column) -> bool {
    let label = column.stated_unit().unwrap_or_default();
    [&column.name, label].into_iter().flat_map(words).any(|word| RELATIVE.contains(&&*word))
        || column.key().contains("relativedeadline")
}

/// Whether a word may stand beside the name of a relative deadline.
pub(super) fn qualifies(word: &str) -> bool {
    RELATIVE.contains(&word) || FROM_RELEASE.contains(&word) || TimeUnit::named(word).is_some()
}

/// Whether the column is named like `relative_deadline` or `Due (rel, ms)`.
pub(super) fn is_named_relative(column: &Column) -> bool {
    let is_deadline = |word: &str| DEADLINE.names.contains(&word.trim_start_matches("relative"));
    says_relative(column)
        && matches!(&words(&column.name).iter().filter(|word| !qualifies(word)).collect::<Vec<_>>()[..],
            [only] if is_deadline(only))
}

/// Tells whether a column has one of the usual names, or one that `options` mention.
pub(super) fn known_columns(options: &JobOptions) -> impl Fn(&Column) -> bool {
    let JobOptions { release, deadline, id, core, work, runtime, period, stall, kind, .. } = options;
    let flags = [release, deadline, id, core, work, runtime, period, stall, kind].into_iter().flatten();
    let mentioned: Vec<String> = flags
        .flat_map(|flag| flag.split(['+', '*']).chain(flag.split(['+', '*', '-', '/'])))
        .filter(|term| !is_value(term.trim()) && !term.trim().starts_with('#'))
        .map(key)
        .filter(|term| !term.is_empty())
        .collect();
    move |column| {
        mentioned.contains(&column.key())
            || [RELEASE, TASK_WORK, DEADLINE, ID, CORE, PERIOD].iter().any(|role| role.fits(column))
            || is_named_relative(column)
            || is_rate(column)
    }
}

/// Whether a column holds times, by its header or its first cell.
pub(super) fn holds_times(table: &Table, index: usize) -> bool {
    let column = &table.columns[index];
    let is_time = |word: &String| word.ends_with("time") || matches!(&**word, "elapsed" | "timelimit");
    table.time_unit(index).is_some()
        || RUNTIME.fits(column)
        || words(&column.name).iter().any(is_time)
        || table.workload.is_some() && column.name == "profile"
        || matches!(table.sample().find_map(|row| column.value(row).ok()), Some(Value::Seconds(_)))
}

/// See [`Trace::work_unit`](super::Trace::work_unit).
pub(super) fn work_unit(table: &Table, work: &Expression) -> Option<String> {
    let units: Vec<_> = work.columns.iter().map(|&column| counted_in(&table.columns[column])).collect();
    if work.columns.iter().zip(&units).any(|(&column, unit)| unit.is_none() && holds_times(table, column)) {
        return Some("time".into());
    }
    let unit = units.iter().flatten().next()?;
    let is_kept = work.joins_columns(&['+', '-']) && units.iter().all(|other| other.as_ref() == Some(unit));
    Some(if is_kept { unit.clone() } else { format!("a multiple of {unit}") })
}

/// What the header of a column of work says that it is counted in, in lower case and plural.
pub(super) fn counted_in(column: &Column) -> Option<String> {
    const COUNTED: [&str; 7] = ["cycle", "instruction", "flop", "bit", "byte", "token", "op"];
    const PREFIXES: [&str; 5] = ["", "kilo", "mega", "giga", "tera"];
    let counted = |word: &String| {
        let word = word.strip_suffix('s').unwrap_or(word);
        let (prefix, unit) = COUNTED.iter().find_map(|unit| Some((word.strip_suffix(unit)?, unit)))?;
        let prefix = PREFIXES.iter().find(|full| **full == prefix || full.get(..1) == Some(prefix))?;
        Some(format!("{prefix}{unit}s"))
    };
    let label = column.stated_unit().unwrap_or(&column.name);
    let words = words(label);
    words.iter().rev().find_map(counted).filter(|_| !label.contains('/') && !words.contains(&"per".into()))
}
