//! SVG.

use elastify_drawing::{Drawing, Edit};

use crate::{Error, UnitChoice, Written};

/// Where each curve of the drawing is written.
pub(crate) struct SourceMap<'a>(&'a [u8]);

pub(crate) fn sniff(_bytes: &[u8]) -> bool {
    false
}

pub(crate) fn read(_: &[u8], _: UnitChoice) -> Result<(Drawing, SourceMap<'_>), Error> {
    Err(Error::new(None, "SVG cannot be read yet."))
}

pub(crate) fn rewrite(_: &SourceMap, _: &Drawing, _: &[Edit]) -> Result<Vec<u8>, Error> {
    Err(Error::new(None, "SVG cannot be rewritten yet."))
}

pub(crate) fn write(_: &Drawing) -> Result<Written, Error> {
    Err(Error::new(None, "SVG cannot be written yet."))
}
