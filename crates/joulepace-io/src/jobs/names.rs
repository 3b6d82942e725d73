//! The names by which columns are found without flags.

use super::{JobOptions, deadline};
use crate::table::{Column, Kind, Role, key};
use crate::value::is_value;

pub(super) const RELEASE: Role = Role {
    kind: Kind::Instant,
    noun: "release times",
    flag: Some("--release"),
    names: &["release", "arrival", "timestamp", "submit", "submission_time"],
};
pub(super) const WORK: Role = Role {
    kind: Kind::Amount,
    noun: "work",
    flag: Some("--work or --runtime"),
    names: &["work", "cycles", "runtime", "duration"],
};
pub(super) const DEADLINE: Role = Role {
    kind: Kind::Instant,
    noun: "deadlines",
    flag: Some("--deadline"),
    names: &["deadline", "departure", "due"],
};
pub(super) const ID: Role =
    Role { kind: Kind::Label, noun: "job names", flag: Some("--id"), names: &["id", "job", "job_id"] };
pub(super) const CORE: Role =
    Role { kind: Kind::Label, noun: "cores", flag: Some("--core"), names: &["core"] };
/// The names of [`WORK`] that stand for seconds at top speed.
pub(super) const RUNTIME: Role = Role { names: &["runtime", "duration"], ..WORK };

/// Tells whether a column has one of the usual names, or one that `options` mention.
pub(super) fn known_columns(options: &JobOptions) -> impl Fn(&Column) -> bool {
    let JobOptions { release, deadline, id, core, work, runtime, .. } = options;
    let flags = [release, deadline, id, core, work, runtime].into_iter().flatten();
    let mentioned: Vec<String> = flags
        .flat_map(|flag| flag.split(['+', '*']).chain(flag.split(['+', '*', '-', '/'])))
        .filter(|term| !is_value(term.trim()) && !term.trim().starts_with('#'))
        .map(key)
        .filter(|term| !term.is_empty())
        .collect();
    move |column| {
        mentioned.contains(&column.key())
            || [RELEASE, WORK, DEADLINE, ID, CORE].iter().any(|role| role.fits(column))
            || deadline::is_named_relative(column)
    }
}
