//! Spells new tags the way a file does.

use super::tags::{Stored, Syntax, stored};
use crate::encoding::push_number;

pub(super) struct Writer {
    syntax: Syntax,
    pub(super) bytes: Vec<u8>,
}

impl Writer {
    pub(super) fn new(syntax: Syntax) -> Writer {
        Writer { syntax, bytes: Vec::new() }
    }

    /// Only codes below 255 are ever written to a file with codes of one byte.
    fn code(&mut self, code: u16) {
        match self.syntax {
            Syntax::Ascii(ending) => {
                let digit = |unit: u16| b'0' + (code / unit % 10) as u8;
                let padded = |unit: u16| if code < unit { b' ' } else { digit(unit) };
                self.bytes.extend([padded(100), padded(10), digit(1)]);
                self.bytes.extend_from_slice(ending);
            }
            Syntax::Binary { wide } => {
                self.bytes.extend(&code.to_le_bytes()[..1 + usize::from(wide)])
            }
        }
    }

    pub(super) fn text(&mut self, code: u16, text: &str) {
        self.code(code);
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.extend_from_slice(if let Syntax::Ascii(ending) = self.syntax {
            ending
        } else {
            &[0]
        });
    }

    pub(super) fn float(&mut self, code: u16, value: f64) {
        self.code(code);
        if let Syntax::Ascii(ending) = self.syntax {
            push_number(&mut self.bytes, value);
            self.bytes.extend_from_slice(ending);
        } else {
            self.bytes.extend(value.to_le_bytes());
        }
    }

    pub(super) fn integer(&mut self, code: u16, value: usize) {
        if let (Syntax::Binary { .. }, Stored::Integer(size)) = (self.syntax, stored(code.into())) {
            self.code(code);
            // Readers count for themselves, so a count that does not fit is left as large as it can be.
            self.bytes
                .extend(&(value as u64).min(u64::MAX >> (65 - 8 * size)).to_le_bytes()[..size]);
        } else {
            self.text(code, &value.to_string());
        }
    }

    /// The coordinates of a point, under `code`, `code + 10` and so on.
    pub(super) fn point(&mut self, code: u16, coordinates: &[f64]) {
        for (axis, &value) in (0..).zip(coordinates) {
            self.float(code + 10 * axis, value);
        }
    }
}
