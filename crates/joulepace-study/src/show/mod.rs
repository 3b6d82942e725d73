//! Values as people like to read them.

mod instant;
mod quantity;
mod table;

pub use instant::{instant, instant_at_least};
pub use quantity::{
    at_least, at_most, count, counted, duration, energy, life, number, percent, power, speed, speed_at_least,
    told_apart, with_prefix,
};
pub use table::{Align, TextTable};

/// The longest name that is shown whole.
const NAME_LENGTH: usize = 40;

/// A user's text on one short line, with nothing in it that a terminal would act on.
pub fn name(text: &str) -> String {
    joulepace_io::printable(text, NAME_LENGTH)
}

/// A frequency, a power limit or both, as the tools that set them take them.
pub fn setting(hertz: Option<f64>, limit: Option<f64>) -> Option<String> {
    let clock = |hertz: f64| {
        if hertz >= 1e6 { format!("{} MHz", number(hertz / 1e6)) } else { with_prefix(hertz, "Hz") }
    };
    let parts = hertz.map(clock).into_iter().chain(limit.map(|watts| format!("{} W limit", number(watts))));
    parts.reduce(|clock, limit| format!("{clock}, {limit}"))
}

/// Rising CPU numbers as ranges: `0,3-5`.
pub fn cpu_list(cpus: &[u32]) -> String {
    joulepace_io::cpu_list::text(cpus, ",")
}

/// `CPU 7` or `CPUs 0-3`.
pub fn cpus(cpus: &[u32]) -> String {
    format!("CPU{} {}", if cpus.len() == 1 { "" } else { "s" }, cpu_list(cpus))
}
