//! The codes of bidding zones, for files that spell their names out.

use super::words::words;

/// Each zone's codes, and its names as SMARD has them in German and English.
const AREAS: [(&[&str], [&str; 2]); 15] = [
    (&["delu", "de", "lu"], ["deutschlandluxemburg", "germanyluxembourg"]),
    (&["at"], ["osterreich", "austria"]),
    (&["be"], ["belgien", "belgium"]),
    (&["ch"], ["schweiz", "switzerland"]),
    (&["cz"], ["tschechien", "czechrepublic"]),
    (&["dk1"], ["danemark1", "denmark1"]),
    (&["dk2"], ["danemark2", "denmark2"]),
    (&["fr"], ["frankreich", "france"]),
    (&["hu"], ["ungarn", "hungary"]),
    (&["itnorth", "itnord"], ["italiennord", "northernitaly"]),
    (&["nl"], ["niederlande", "netherlands"]),
    (&["no2"], ["norwegen2", "norway2"]),
    (&["pl"], ["polen", "poland"]),
    (&["se4"], ["schweden4", "sweden4"]),
    (&["si"], ["slowenien", "slovenia"]),
];

/// The codes of the zone with this name.
pub(super) fn area_codes(name: &str) -> Option<&'static [&'static str]> {
    let name = words(name).concat();
    AREAS.iter().find(|(_, names)| names.contains(&name.as_str())).map(|&(codes, _)| codes)
}

pub(super) fn is_code_of(code: &str, name: &str) -> bool {
    area_codes(name).is_some_and(|codes| codes.contains(&words(code).concat().as_str()))
}
