//! Units of length, and lengths as people write them.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The names of each unit, the first being the usual one, and its size in mm.
const UNITS: [(&[&str], f64); 13] = [
    (&["mm", "millimetre", "millimeter"], 1.0),
    (&["cm", "centimetre", "centimeter"], 10.0),
    (&["m", "metre", "meter"], 1000.0),
    (&["in", "inch", "inches", "\""], 25.4),
    (&["ft", "foot", "feet", "'"], 304.8),
    (&["px", "pixel"], 25.4 / 96.0),
    (&["pt", "point"], 25.4 / 72.0),
    (&["pc", "pica"], 25.4 / 6.0),
    (&["dm"], 100.0),
    (&["km"], 1e6),
    (&["um", "µm", "μm", "micron"], 1e-3),
    (&["yd", "yard"], 914.4),
    (&["mil", "thou"], 0.0254),
];

/// A named unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(usize);

impl Unit {
    /// The millimetre.
    pub const MM: Unit = Unit(0);
    /// The CSS pixel, 1/96 in.
    pub const PX: Unit = Unit(5);

    /// Its size in mm.
    pub fn mm(self) -> f64 {
        UNITS[self.0].1
    }

    /// Such as `mm` or `ft`.
    pub fn name(self) -> &'static str {
        UNITS[self.0].0[0]
    }
}

impl FromStr for Unit {
    type Err = LengthError;

    fn from_str(text: &str) -> Result<Unit, LengthError> {
        let name = text.trim().to_lowercase();
        let is_named = |known: &&str| {
            *known == name || (known.len() > 3 && name.strip_suffix('s') == Some(known))
        };
        let index = UNITS.iter().position(|(names, _)| names.iter().any(is_named));
        index.map(Unit).ok_or_else(|| LengthError::Unit(text.trim().to_owned()))
    }
}

/// Why some text is no length or unit.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LengthError {
    /// The unit is unknown.
    #[error("`{0}` is not a unit; use mm, cm, m, in, ft, px or pt")]
    Unit(String),
    /// There is no unit.
    #[error("`{0}` needs a unit, as in \"{0} mm\"; mm, cm, m, in and ft are accepted")]
    Bare(String),
    /// `1,000 mm` is 1 mm to some and 1 m to others, so no comma is guessed at.
    #[error(
        "`{0}` has a decimal comma or a thousands separator; write the number with a point and no comma, as in \"0.5 mm\""
    )]
    Comma(String),
    /// There is no number, or it is negative or endless.
    #[error("`{0}` is not a length; write a number from 0 up and a unit, as in \"0.5 mm\"")]
    Number(String),
}

/// A finite length that is not negative, read from text such as `0.5 mm` or `1/8 in`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Length(f64);

impl Length {
    /// `None` if `mm` is negative or not finite.
    pub fn from_mm(mm: f64) -> Option<Length> {
        (mm.is_finite() && mm >= 0.0).then_some(Length(mm))
    }

    /// The length in mm.
    pub fn mm(self) -> f64 {
        self.0
    }
}

impl FromStr for Length {
    type Err = LengthError;

    fn from_str(text: &str) -> Result<Length, LengthError> {
        let text = text.trim();
        if text.contains(',') {
            return Err(LengthError::Comma(text.to_owned()));
        }
        let number = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let unit = &text[number.len()..];
        let parse = |part: &str| part.trim().parse::<f64>().ok();
        let value = match number.split_once('/') {
            Some((top, bottom)) => parse(top).zip(parse(bottom)).map(|(a, b)| a / b),
            None => parse(number),
        };
        let no_number = || LengthError::Number(text.to_owned());
        let value = value.ok_or_else(no_number)?;
        if unit.is_empty() {
            return Err(LengthError::Bare(text.to_owned()));
        }
        Length::from_mm(value * unit.parse::<Unit>()?.mm()).ok_or_else(no_number)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} mm", self.0)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Reads a value from its text. A number is read as its text too, for the better message.
struct FromText<T>(std::marker::PhantomData<T>);

impl<T: FromStr<Err = LengthError>> de::Visitor<'_> for FromText<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("text in quotes, such as \"0.5 mm\" for a length or \"mm\" for a unit")
    }
    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}

macro_rules! stored_as_text {
    ($name:ident, $description:literal, $example:literal) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(FromText(std::marker::PhantomData))
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }
            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({ "type": "string", "description": $description, "examples": [$example] })
            }
        }
    };
}

stored_as_text!(Length, "A number and a unit: mm, cm, m, in or ft.", "0.5 mm");
stored_as_text!(Unit, "A unit of length, such as mm, cm, m, in, ft, px or pt.", "mm");

/// The unit that a drawing was read in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Units {
    /// Such as `mm`; `user unit` for an SVG unit of no standard size.
    pub name: String,
    /// The size of one drawing unit.
    pub mm_per_unit: f64,
    /// Who chose it.
    pub source: UnitSource,
}

impl Units {
    /// Units of `mm_per_unit`, with their name if they have one.
    pub fn new(mm_per_unit: f64, source: UnitSource) -> Units {
        let named = UNITS.iter().find(|(_, mm)| (mm_per_unit / mm - 1.0).abs() < 1e-5);
        let name = named.map_or("user unit", |(names, _)| names[0]).to_owned();
        Units { name, mm_per_unit, source }
    }
}

impl Default for Units {
    fn default() -> Units {
        Units::new(1.0, UnitSource::Assumed)
    }
}

/// Who chose a drawing's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UnitSource {
    /// The drawing states it.
    Drawing,
    /// `--units` or an `[[override]]`, whatever the drawing states.
    Override,
    /// The drawing states none, and `[input] units` does.
    Config,
    /// Nobody: the format's usual unit was taken.
    Assumed,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_read_as_people_write_them() {
        let cases = [("0.5 mm", 0.5), ("2CM", 20.0), (" 1/8 in ", 3.175), ("1e-3\u{a0}M", 1.0)];
        for (text, mm) in cases.into_iter().chain([("2 Metres", 2000.0), ("2'", 609.6)]) {
            assert_eq!(text.parse::<Length>().map(Length::mm), Ok(mm), "{text}");
        }
    }

    #[test]
    fn a_bad_length_is_told_what_it_lacks() {
        let cases = [("0,5 mm", "decimal comma"), ("0.5", "needs a unit"), ("3 ms", "not a unit")];
        for (text, words) in cases.into_iter().chain([("-1 mm", "from 0 up"), ("1/0 in", "from 0")])
        {
            assert!(text.parse::<Length>().unwrap_err().to_string().contains(words), "{text}");
        }
    }
}
