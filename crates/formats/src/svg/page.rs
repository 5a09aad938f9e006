//! The root element's size, which ties user units to millimetres.

use elastify_drawing::{Unit, UnitSource, Units, stretch};
use kurbo::{Affine, Rect, Size};
use roxmltree::Node;
use svgtypes::LengthUnit;

use super::element::{attribute, fit, parse_length, pixels, property, transform, view_box};
use crate::limits::MAX_COORDINATE;
use crate::{Error, UnitChoice};

pub(super) struct Page {
    pub(super) units: Units,
    /// From the root's user space to mm from the top left corner.
    pub(super) to_mm: Affine,
    /// What percentages are of, in user units.
    pub(super) viewport: Size,
    /// In mm; `None` where the root has no size.
    pub(super) sheet: Option<Rect>,
}

/// The root's width or height in px, and whether it is given in a physical unit.
fn side(root: Node, name: &str, line: u32) -> Result<Option<(f64, bool)>, Error> {
    let stated = attribute(root, name).filter(|text| !text.contains('%'));
    let Some(text) =
        stated.or(property(root, name)).map(str::trim).filter(|text| !matches!(*text, "" | "auto"))
    else {
        return Ok(None);
    };
    // SVG has no metres or feet, yet some programs write them.
    let other = || {
        text.parse::<elastify_drawing::Length>()
            .ok()
            .map(|length| (length.mm() / Unit::PX.mm(), true))
    };
    let size = match parse_length(text) {
        Some(length) => pixels(length.unit).map(|px| {
            (length.number * px, !matches!(length.unit, LengthUnit::None | LengthUnit::Px))
        }),
        None if text.contains(',') => {
            let message = format!(
                "The size `{name}=\"{text}\"` has a decimal comma, so the scale is unknown. Write it with a point."
            );
            return Err(Error::new(Some(line), message));
        }
        None => other(),
    };
    Ok(size.filter(|(px, _)| *px > 0.0))
}

impl Page {
    pub(super) fn of(root: Node, line: u32, choice: UnitChoice) -> Result<Page, Error> {
        let (width, height) = (side(root, "width", line)?, side(root, "height", line)?);
        let view = view_box(root).map(|view| view.size());
        let size = match (width, height, view) {
            (Some((w, _)), Some((h, _)), _) => Some(Size::new(w, h)),
            (Some((w, _)), None, Some(view)) => Some(view * (w / view.width)),
            (None, Some((h, _)), Some(view)) => Some(view * (h / view.height)),
            _ => view,
        };
        let (to_px, viewport) = fit(root, size.unwrap_or(Size::new(100.0, 100.0)));
        let written = stretch(to_px).1 * Unit::PX.mm();
        let is_physical = [width, height].iter().flatten().any(|(_, is_physical)| *is_physical);
        let mut units = choice.resolve(is_physical.then_some(written), Unit::PX);
        if units.source == UnitSource::Assumed {
            units = Units::new(written, UnitSource::Assumed);
        }
        let scale = Unit::PX.mm() * (units.mm_per_unit / written);
        let to_mm = Affine::scale(scale) * transform(root).unwrap_or_default() * to_px;
        if !(to_mm.is_finite() && units.mm_per_unit.is_normal()) {
            return Err(Error::new(
                Some(line),
                "The size or the viewBox makes no sense. Export the drawing again.",
            ));
        }
        let sheet = size.map(|size| size * scale).filter(|size| size.max_side() < MAX_COORDINATE);
        Ok(Page { units, to_mm, viewport, sheet: sheet.map(Size::to_rect) })
    }
}
