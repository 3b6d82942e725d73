//! Names as words, so that spellings of one name compare equal.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::error::quoted;
use crate::limits;

pub(super) const CURRENCY_SIGNS: [char; 6] = ['€', '$', '£', '¢', '¥', '₹'];

/// The words and currency signs of `name`, in lower case and without accents. `CO₂` gives `co2`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in name.nfkd().filter(|&letter| !is_combining_mark(letter)).take(limits::VALUE_BYTES) {
        match letter {
            '∅' | '⌀' => spaced.push_str(" average "),
            _ if letter.is_alphanumeric() => spaced.extend(letter.to_lowercase()),
            _ if CURRENCY_SIGNS.contains(&letter) => spaced.extend([' ', letter, ' ']),
            _ => spaced.push(' '),
        }
    }
    // Electricity Maps has renamed this series.
    spaced.split_whitespace().map(|word| if word == "lca" { "lifecycle" } else { word }.into()).collect()
}

/// Whether `part` spells some words of `name` in a row. `SE1` is no part of `SE10`.
pub(super) fn is_part(part: &str, name: &str) -> bool {
    let (part, name) = (words(part).concat(), words(name));
    let starts_at = |first: usize| {
        let rest = name[first..].iter().scan(&*part, |rest, word| {
            *rest = rest.strip_prefix(word.as_str())?;
            Some(*rest)
        });
        rest.last() == Some("")
    };
    (0..name.len()).any(starts_at)
}

pub(super) fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// Names for a message, in quotes.
pub(super) fn listed(names: &[&str]) -> String {
    const SHOWN: usize = 24;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quoted(name)).collect();
    let more = if names.len() > SHOWN { format!(" and {} more", names.len() - SHOWN) } else { String::new() };
    shown.join(", ") + &more
}
