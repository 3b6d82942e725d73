//! Units of price and carbon intensity: an amount of money or mass for an amount of energy.

use super::words::{has_word, words};
use crate::error::{Message, message, option, quoted};

const POUND: f64 = 453.592_37;

/// Kilowatt-hours in each unit of energy.
const ENERGIES: [(&str, f64); 8] = [
    ("kWh", 1.0),
    ("MWh", 1e3),
    ("GWh", 1e6),
    ("Wh", 1e-3),
    ("J", 1.0 / 3.6e6),
    ("kJ", 1.0 / 3.6e3),
    ("MJ", 1.0 / 3.6),
    ("GJ", 1e3 / 3.6),
];

/// The spellings of an amount, the unit that costs are then given in, and the amount in that unit.
const AMOUNTS: [(&[&str], &str, f64); 13] = [
    (&["€", "euro", "euros"], "EUR", 1.0),
    (&["$", "dollar", "dollars"], "USD", 1.0),
    (&["£"], "GBP", 1.0),
    (&["₹"], "INR", 1.0),
    (&["¥", "kr"], "", 1.0),
    (&["ct", "eurocent", "eurocents"], "EUR", 0.01),
    (&["p", "pence", "gbx"], "GBP", 0.01),
    (&["rp", "rappen"], "CHF", 0.01),
    (&["c", "¢", "cent", "cents", "øre", "ore"], "", 0.01),
    (&["g", "gram", "grams"], "g", 1.0),
    (&["kg"], "g", 1e3),
    (&["t", "tonne", "tonnes"], "g", 1e6),
    (&["lb", "lbs"], "g", POUND),
];

const CURRENCIES: &str = "EUR USD GBP CHF SEK NOK DKK ISK PLN CZK HUF RON BGN RSD UAH TRY CAD AUD NZD JPY CNY KRW \
                          INR SGD HKD TWD BRL MXN CLP ZAR ILS";

/// Words within a unit that do not change it.
const FILLERS: [&str; 7] = ["", "per", "pro", "eq", "e", "us", "currency"];

#[derive(Clone, Debug, Default)]
pub(super) struct PriceUnit {
    amount: Option<Outlay>,
    energy: Option<(&'static str, f64)>,
}

/// Money or mass: the top half of a unit.
#[derive(Clone, Debug)]
struct Outlay {
    label: String,
    cost_unit: String,
    size: f64,
}

impl Outlay {
    fn named(word: &str) -> Option<Self> {
        let code = word.to_uppercase();
        if CURRENCIES.split_whitespace().any(|known| known == code) {
            return Some(Self::currency(code));
        }
        let &(_, cost_unit, size) = AMOUNTS.iter().find(|(spellings, ..)| spellings.contains(&word))?;
        let label = if size == 1.0 && !cost_unit.is_empty() { cost_unit } else { word.trim_end_matches('s') };
        Some(Self { label: label.into(), cost_unit: cost_unit.into(), size })
    }

    fn currency(code: String) -> Self {
        Self { label: code.clone(), cost_unit: code, size: 1.0 }
    }

    /// A currency together with its sign or its cents, as in `AUD $` or `EUR ct`.
    fn refined(self, other: Self) -> Self {
        let (part, whole) =
            if other.size != 1.0 || other.label == "USD" { (other, self) } else { (self, other) };
        let label = if part.size == 1.0 { whole.label } else { format!("{} {}", whole.label, part.label) };
        if part.cost_unit == "g" { part } else { Self { label, cost_unit: whole.cost_unit, size: part.size } }
    }
}

fn energy_named(word: &str) -> Option<(&'static str, f64)> {
    ENERGIES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word))
}

/// The words of `text`, with those of `priceEurMWh` or `gCO2eq` taken apart, and no fillers.
fn unit_words(text: &str) -> Vec<String> {
    let apart = |word: &String| {
        let bare = ["co2eq", "co2e", "co2"].iter().fold(word.clone(), |word, gas| word.replace(gas, ""));
        let energy = ["kwh", "mwh"].into_iter().find(|energy| bare.ends_with(energy)).unwrap_or_default();
        let front = bare.strip_suffix(energy).unwrap_or_default();
        let front = front.strip_suffix("per").unwrap_or(front);
        [front.rsplit_once("price").map_or(front, |(_, amount)| amount).to_owned(), energy.to_owned()]
    };
    words(text).iter().flat_map(apart).filter(|word| !FILLERS.contains(&word.as_str())).collect()
}

impl PriceUnit {
    /// Reads a text that is nothing but a unit, or a half of one, such as `EUR` or `/MWh`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut unit = Self::default();
        for word in unit_words(text) {
            let code = word.to_uppercase();
            let is_code = code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase());
            match (energy_named(&word), Outlay::named(&word)) {
                (Some(energy), _) if unit.energy.is_none() => unit.energy = Some(energy),
                (_, Some(amount)) => unit.add(amount),
                (None, None) if is_code && text.starts_with(&format!("{code}/")) => {
                    unit.add(Outlay::currency(code))
                }
                _ => return None,
            }
        }
        // `kWh/EUR` is no price.
        let is_inverse = text
            .split_once('/')
            .is_some_and(|(top, _)| unit_words(top).iter().any(|word| energy_named(word).is_some()));
        (!is_inverse && !text.contains('%')).then_some(unit)
    }

    fn add(&mut self, amount: Outlay) {
        self.amount = Some(match self.amount.take() {
            Some(earlier) => earlier.refined(amount),
            None => amount,
        });
    }

    /// The unit within a column's name. The error is a part in brackets that is a unit of another kind.
    pub(super) fn in_name(name: &str) -> Result<Self, &str> {
        let (words, mut unit) = (unit_words(name), Self::default());
        for (at, word) in words.iter().enumerate() {
            // A single letter is a unit only beside another.
            let is_clear = word.len() > 1 || !word.starts_with(char::is_alphabetic);
            let precedes_energy = words.get(at + 1).is_some_and(|next| energy_named(next).is_some());
            match (energy_named(word), Outlay::named(word)) {
                (Some(energy), _) if is_clear || unit.amount.is_some() => unit.energy = Some(energy),
                (_, Some(amount)) if is_clear || precedes_energy => unit.add(amount),
                _ => {}
            }
        }
        for bracketed in name.split(['(', '[']).skip(1).filter_map(|rest| rest.split([')', ']']).next()) {
            match Self::parse(bracketed) {
                Some(stated) if unit.amount.is_none() => unit = unit.or(&stated),
                None if bracketed.contains(['/', '%']) && !unit.is_whole() => return Err(bracketed),
                _ => {}
            }
        }
        let is_multiple =
            |[count, energy]: &[String; 2]| count.starts_with("10") && energy_named(energy).is_some();
        let is_per_other = !unit.has_energy() && self::words(name).iter().any(|word| word == "per");
        if is_per_other || words.array_windows().any(is_multiple) { Err(name) } else { Ok(unit) }
    }

    pub(super) fn has_energy(&self) -> bool {
        self.energy.is_some()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.amount.is_some() && self.has_energy()
    }

    /// This unit, with what it lacks taken from `other`.
    pub(super) fn or(self, other: &Self) -> Self {
        let amount = match (self.amount, &other.amount) {
            // A column of currencies does not undo the cents of a header.
            (Some(own), Some(other)) if own.size == 1.0 && other.size == 0.01 && self.energy.is_none() => {
                Some(own.refined(other.clone()))
            }
            (own, other) => own.or_else(|| other.clone()),
        };
        Self { amount, energy: self.energy.or(other.energy) }
    }

    fn contradicts(&self, other: &Self) -> bool {
        let differ = |(own, other): (&Outlay, &Outlay)| {
            own.size != other.size || own.cost_unit != other.cost_unit && !own.cost_unit.is_empty()
        };
        self.amount.as_ref().zip(other.amount.as_ref()).is_some_and(differ)
            || self.energy.zip(other.energy).is_some_and(|(own, other)| own != other)
    }

    /// What a file states, completed by the user's option. `stated` is an error if it is not understood.
    pub(super) fn settle(stated: Result<Self, &str>, given: Option<&str>) -> Result<Self, Message> {
        let examples = "EUR/MWh, ct/kWh, p/kWh, g/kWh or lb/MWh";
        let Some(text) = given else {
            return stated.map_err(|text| {
                let cause = format!("{} is not a unit of price or carbon intensity", quoted(text));
                message!(
                    cause,
                    "; if the values are one, give it with ",
                    option("price_unit"),
                    ", as in {examples}"
                )
            });
        };
        let unit = Self::parse(text.trim()).filter(Self::has_energy).ok_or_else(|| {
            message!(
                option("price_unit"),
                " is ",
                quoted(text),
                ", which is no amount per energy; write it as in {examples}"
            )
        })?;
        match stated {
            Ok(stated) if stated.contradicts(&unit) => {
                let cause = format!("it gives its unit as {}, but ", stated.label());
                Err(message!(
                    cause,
                    option("price_unit"),
                    " is ",
                    quoted(text),
                    "; leave the option out, or correct the file"
                ))
            }
            stated => Ok(unit.or(&stated.unwrap_or_default())),
        }
    }

    pub(super) fn per_kwh(&self, value: f64) -> f64 {
        value * self.amount.as_ref().map_or(1.0, |amount| amount.size)
            / self.energy.map_or(1.0, |energy| energy.1)
    }

    pub(super) fn cost_unit(&self) -> &str {
        self.amount.as_ref().map_or("", |amount| &amount.cost_unit)
    }

    /// As in `EUR/MWh`, or `per kWh`.
    pub(super) fn label(&self) -> String {
        let energy = self.energy.map_or("kWh", |energy| energy.0);
        self.amount.as_ref().map_or(format!("per {energy}"), |amount| format!("{}/{energy}", amount.label))
    }

    /// Refuses a marginal emission rate with no unit, since its sources use several and none is money.
    pub(super) fn check_for(&self, name: &str) -> Result<(), Message> {
        if self.is_whole() || !has_word(name, &["moer", "aoer", "co2moer", "co2aoer"]) {
            return Ok(());
        }
        let [watttime, sgip] = ["lb/MWh", "kg/kWh"].map(|unit| option("price_unit").set_to(unit));
        Err(message!(
            quoted(name),
            " is an emission rate with no unit; pass ",
            watttime,
            " for WattTime's, or ",
            sgip,
            " for SGIP's"
        ))
    }

    /// A note for money that was taken to be per kWh, but is far too much for one.
    pub(super) fn doubt(&self, name: &str, largest: f64) -> Option<Message> {
        let is_money = self.cost_unit() != "g"
            && !["carbon", "co2", "intensity"].iter().any(|word| words(name).concat().contains(word));
        (is_money && !self.has_energy() && self.per_kwh(largest) > 20.0).then(|| {
            message!(
                "took ",
                quoted(name),
                " to be per kWh, though it reaches {largest}; if it is per MWh, pass ",
                option("price_unit").set_to("EUR/MWh"),
                " or the like"
            )
        })
    }
}
