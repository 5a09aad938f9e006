//! The limits that keep time and memory bounded. Each is far above what real drawings need.

/// The largest file that is read, after unpacking.
pub const MAX_FILE_BYTES: usize = 1 << 30;

/// The deepest nesting of blocks or of `use`.
pub(crate) const MAX_NESTING: usize = 64;

/// The most placements of curves, texts and blocks in one drawing, counted through every block.
pub(crate) const MAX_PLACEMENTS: usize = 5_000_000;

/// The most spans in one drawing, counted once for each placement.
pub(crate) const MAX_PLACED_SPANS: usize = 20_000_000;
