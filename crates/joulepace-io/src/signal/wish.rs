//! Matches what the user asked for against the names that a file has.

use super::areas::is_code_of;
use super::words::{has_word, is_part, listed, words};
use crate::error::{Message, message, option, quoted};

/// Words in the name of a series that is an average of others.
const AVERAGES: [&str; 9] =
    ["average", "avg", "mean", "ø", "durchschnitt", "mittelwert", "anrainer", "neighbours", "neighbors"];

/// What the user asked for. A file may vary in several ways, such as by node and by part of the price,
/// so each name between commas settles one of them.
pub(super) struct Wish<'a> {
    whole: Option<&'a str>,
    unused: Vec<&'a str>,
    /// All names that were on offer, for the error if some wish fits none.
    offered: Vec<String>,
}

impl<'a> Wish<'a> {
    pub(super) fn new(text: Option<&'a str>) -> Self {
        let unused = text.into_iter().flat_map(|text| text.split(',')).map(str::trim).collect();
        Self { whole: text.map(str::trim), unused, offered: Vec::new() }
    }

    /// Uses up a wish that passes `test`, if there is one.
    pub(super) fn take(&mut self, test: impl Fn(&str) -> bool) -> bool {
        let found = self.unused.iter().position(|wish| test(wish));
        found.map(|at| self.unused.remove(at)).is_some()
    }

    /// Uses up the wish that fits one of `names` best, and returns that name's position.
    pub(super) fn pick(&mut self, names: &[&str]) -> Result<Option<usize>, Message> {
        self.offered.extend(names.iter().filter(|name| !name.is_empty()).map(|&name| name.to_owned()));
        let tests: [fn(&str, &str) -> bool; 4] = [
            |wish, name| wish == name,
            |wish, name| words(wish).concat() == words(name).concat(),
            is_code_of,
            is_part,
        ];
        // A name may itself hold a comma.
        let whole = self.whole.filter(|whole| whole.split(',').count() == self.unused.len());
        let wishes: Vec<&str> = whole.into_iter().chain(self.unused.iter().copied()).collect();
        for (test, wish) in tests.iter().flat_map(|test| wishes.iter().map(move |&wish| (test, wish))) {
            match (0..names.len()).filter(|&at| test(wish, names[at])).collect::<Vec<_>>()[..] {
                [] => {}
                [only] if has_word(names[only], &AVERAGES) && !has_word(wish, &AVERAGES) => {
                    let named = message!(option("price_column"), " names ", quoted(wish));
                    let (average, all) = (quoted(names[only]), listed(names));
                    return Err(message!(
                        named,
                        ", which fits only the average {average}; give the whole name of one of {all}"
                    ));
                }
                [only] => {
                    self.unused.retain(|&other| other != wish && Some(wish) != whole);
                    return Ok(Some(only));
                }
                ref several => {
                    let fitting = listed(&several.iter().map(|&at| names[at]).collect::<Vec<_>>());
                    let named = message!(option("price_column"), " names ", quoted(wish));
                    return Err(message!(named, ", which fits {fitting}; give more of the name"));
                }
            }
        }
        Ok(None)
    }

    /// The error for a choice among `names` that nothing settles.
    pub(super) fn undecided(&self, names: &[&str]) -> Message {
        let held = format!("it holds {} series: {}; ", names.len(), listed(names));
        let remedy = match (self.unused.first(), self.whole) {
            (Some(wish), _) => {
                message!(option("price_column"), " names ", quoted(wish), ", which is none of them")
            }
            (None, Some(whole)) => {
                message!(
                    "add one after a comma, as in ",
                    option("price_column").set_to(quoted(&format!("{whole},{}", names[0])))
                )
            }
            (None, None) => message!("choose one with ", option("price_column")),
        };
        message!(held, remedy)
    }

    /// Refuses a wish that nothing has used.
    pub(super) fn finish(&self) -> Result<(), Message> {
        let Some(wish) = self.unused.first() else { return Ok(()) };
        let offered = listed(&self.offered.iter().map(String::as_str).collect::<Vec<_>>());
        Err(message!(
            option("price_column"),
            " names ",
            quoted(wish),
            ", which is no series of this file; it has {offered}"
        ))
    }
}
