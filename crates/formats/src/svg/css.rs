//! CSS as people write it, put the way usvg reads it.
//!
//! usvg drops what it does not know without a word, and a dropped stroke or transform would hide a
//! curve or change its size. So each declaration is translated here, or else noted.

use std::f64::consts::TAU;

use kurbo::Affine;

use super::element::{parse_length, pixels};

/// What the ids of gradients and patterns end in, so that no shape's id can be the same.
pub(super) const PAINT: &str = "--paint";

/// What could not be translated.
#[derive(Debug, Default)]
pub(super) struct Doubts {
    /// A declaration that may change a shape or its size.
    pub(super) shape: Option<String>,
    /// One that may change where a shape is.
    pub(super) place: Option<String>,
    /// Whether a rule that usvg cannot apply may paint a shape.
    pub(super) paint: bool,
}

/// A paint that shows wherever the given one may, even if that is broken or in another file.
pub(super) fn paint(value: &str) -> String {
    match svgtypes::Paint::from_str(&value.to_ascii_lowercase()) {
        Ok(svgtypes::Paint::FuncIRI(..)) => {
            let link =
                value.split(')').next().and_then(|link| link.rsplit('#').next()).unwrap_or("");
            format!("url(#{}{PAINT}) grey", link.trim_matches([' ', '"', '\'']))
        }
        _ if value.eq_ignore_ascii_case("currentColor") => "currentColor".into(),
        Ok(_) => value.to_ascii_lowercase(),
        Err(_) => "black".into(),
    }
}

fn angle(text: &str) -> Option<f64> {
    let units = [
        ("deg", TAU / 360.0),
        ("grad", TAU / 400.0),
        ("rad", 1.0),
        ("turn", TAU),
        ("", TAU / 360.0),
    ];
    units.iter().find_map(|(unit, size)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * size))
}

/// One function of a CSS transform, in lower case.
fn function(text: &str) -> Option<Affine> {
    let (name, list) = text.split_once('(')?;
    let arguments: Vec<&str> =
        list.split([',', ' ']).filter(|argument| !argument.is_empty()).collect();
    let number = |i: usize| arguments.get(i)?.parse::<f64>().ok();
    let length = |i: usize| {
        parse_length(arguments.get(i)?)
            .and_then(|length| Some(length.number * pixels(length.unit)?))
    };
    let slope = |i: usize| angle(arguments.get(i)?).map(libm::tan);
    Some(match (name.trim_matches([',', ' ']), arguments.len()) {
        ("matrix", 6) => {
            Affine::new([number(0)?, number(1)?, number(2)?, number(3)?, number(4)?, number(5)?])
        }
        ("translate" | "translatex", 1) => Affine::translate((length(0)?, 0.0)),
        ("translate", 2) | ("translate3d", 3) => Affine::translate((length(0)?, length(1)?)),
        ("translatey", 1) => Affine::translate((0.0, length(0)?)),
        ("translatez", 1) => Affine::IDENTITY,
        ("scale", 1) => Affine::scale(number(0)?),
        ("scale", 2) | ("scale3d", 3) => Affine::scale_non_uniform(number(0)?, number(1)?),
        ("scalex", 1) => Affine::scale_non_uniform(number(0)?, 1.0),
        ("scaley", 1) => Affine::scale_non_uniform(1.0, number(0)?),
        ("skew" | "skewx", 1) => Affine::skew(slope(0)?, 0.0),
        ("skew", 2) => Affine::skew(slope(0)?, slope(1)?),
        ("skewy", 1) => Affine::skew(0.0, slope(0)?),
        ("rotate" | "rotatez", 1) => {
            let (sin, cos) = libm::sincos(angle(arguments[0])?);
            Affine::new([cos, sin, -sin, cos, 0.0, 0.0])
        }
        _ => return None,
    })
}

fn transform(value: &str) -> Option<String> {
    let value = value.to_ascii_lowercase().replace(char::is_whitespace, " ");
    let mut functions = value.split(')').filter(|part| !matches!(part.trim(), "" | "none"));
    let [a, b, c, d, e, f] =
        functions.try_fold(Affine::IDENTITY, |all, part| Some(all * function(part)?))?.as_coeffs();
    Some(format!("matrix({a} {b} {c} {d} {e} {f})"))
}

fn without_comments(css: &str) -> String {
    let mut parts = css.split("/*");
    let first = parts.next().unwrap_or("").to_owned();
    parts
        .fold(first, |text, part| text + " " + part.split_once("*/").map_or("", |(_, after)| after))
}

/// Text has no outlines without fonts, so it becomes groups, which these selectors match.
fn with_text_selectors(selectors: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || "-_.#".contains(c);
    let mut out = String::new();
    for part in selectors.split_inclusive(|c| !is_word(c)) {
        let word = part.split(|c| !is_word(c) || c == '.' || c == '#').next().unwrap_or("");
        match word {
            "text" | "tspan" => out.extend(["[data-was=", word, "]", &part[word.len()..]]),
            _ => out.push_str(part),
        }
    }
    out
}

impl Doubts {
    /// The declarations that bear on where a shape shows. `applies` says whether usvg will use them.
    fn translate(&mut self, declarations: &str, applies: bool) -> String {
        let mut out = String::new();
        for (name, rest) in
            declarations.split(';').filter_map(|declaration| declaration.split_once(':'))
        {
            let (name, (value, flag)) =
                (name.trim().to_ascii_lowercase(), rest.split_once('!').unwrap_or((rest, "")));
            let value = value.trim();
            let quoted = || Some(format!("{name}: {}", value.chars().take(40).collect::<String>()));
            let value = match name.as_str() {
                "fill" | "stroke" => paint(value),
                "display" | "visibility" => value.to_ascii_lowercase(),
                "color" | "stop-color" | "font" | "font-size" | "transform-origin" => {
                    value.to_owned()
                }
                "transform" => match transform(value).filter(|_| applies || value == "none") {
                    Some(matrix) => matrix,
                    None => {
                        self.shape = quoted();
                        continue;
                    }
                },
                _ => {
                    match name.as_str() {
                        _ if matches!(value, "none" | "auto" | "view-box") => {}
                        "d" | "r" | "rx" | "ry" | "scale" | "zoom" => self.shape = quoted(),
                        "cx" | "cy" | "translate" | "rotate" | "transform-box" => {
                            self.place = quoted()
                        }
                        _ => {}
                    }
                    continue;
                }
            };
            self.paint |= !applies && matches!(name.as_str(), "fill" | "stroke") && value != "none";
            out += &format!("{name}:{value}{};", if flag.is_empty() { "" } else { " !important" });
        }
        out
    }

    /// A `style` attribute.
    pub(super) fn style(&mut self, declarations: &str) -> String {
        self.translate(&without_comments(declarations), true)
    }

    /// A style sheet. Rules for a pointer or an animation play no part in a drawing at rest.
    pub(super) fn sheet(&mut self, css: &str) -> String {
        let (css, mut out) = (without_comments(css), String::new());
        self.paint |= css.contains("@import");
        // For each block that is open, the text before it.
        let mut open: Vec<&str> = Vec::new();
        for part in css.split_inclusive(['{', '}']) {
            if let Some(prelude) = part.strip_suffix('{') {
                open.push(prelude.rsplit(';').next().unwrap_or("").trim());
                continue;
            }
            let is_fleeting = |text: &&str| {
                ["keyframes", ":hover", ":active", ":focus"].iter().any(|word| text.contains(word))
            };
            let is_idle = open.iter().rev().take(8).any(is_fleeting);
            let Some(selectors) =
                open.pop().filter(|selectors| !is_idle && !selectors.starts_with('@'))
            else {
                continue;
            };
            let is_known = |selector: &&str| {
                open.is_empty()
                    && !selector.replace(":first-child", "").contains([':', '~', '^', '$'])
            };
            let (known, unknown): (Vec<&str>, Vec<&str>) = selectors.split(',').partition(is_known);
            if !unknown.is_empty() {
                self.translate(part.trim_end_matches('}'), false);
            }
            if !known.is_empty() {
                out += &format!(
                    "{}{{{}}}",
                    with_text_selectors(&known.join(",")),
                    self.translate(part.trim_end_matches('}'), true)
                );
            }
        }
        out
    }
}
