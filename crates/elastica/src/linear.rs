//! Small symmetric systems, in each lane.

use crate::lanes::Lanes;

/// Solves `a · x = b` in place in `b`, reading only the upper triangle of `a`.
///
/// There is no pivoting, which suits a positive matrix, or one with constraints appended. A
/// singular matrix gives numbers that are not finite.
#[inline(always)]
pub(crate) fn solve<V: Lanes, Row: AsMut<[V]>>(a: &mut [Row], b: &mut [V]) {
    let n = b.len();
    for i in 0..n {
        let (done, rest) = a.split_at_mut(i + 1);
        let row = done[i].as_mut();
        row[i] = row[i].inverse();
        for j in i + 1..n {
            let factor = row[j] * row[i];
            let other = rest[j - i - 1].as_mut();
            for k in j..n {
                other[k] = other[k] - factor * row[k];
            }
            b[j] = b[j] - factor * b[i];
        }
    }
    for i in (0..n).rev() {
        let row = a[i].as_mut();
        for k in i + 1..n {
            b[i] = b[i] - row[k] * b[k];
        }
        b[i] = b[i] * row[i];
    }
}

/// The normal equations of a least-squares problem, in the leading corner of an `N × N` system.
pub(crate) struct Normal<V, const N: usize> {
    pub(crate) a: [[V; N]; N],
    pub(crate) b: [V; N],
}

impl<V: Lanes, const N: usize> Normal<V, N> {
    #[inline(always)]
    pub(crate) fn new(zero: V) -> Self {
        Normal { a: [[zero; N]; N], b: [zero; N] }
    }

    /// Asks that `row · x` be `value`.
    #[inline(always)]
    pub(crate) fn add<const M: usize>(&mut self, row: [V; M], value: V, weight: V) {
        for i in 0..M {
            let weighted = row[i] * weight;
            for j in i..M {
                self.a[i][j] = self.a[i][j] + weighted * row[j];
            }
            self.b[i] = self.b[i] + weighted * value;
        }
    }

    /// Marquardt's damping on the first `unknowns`, with a floor for those that have no effect.
    #[inline(always)]
    pub(crate) fn damp(&mut self, unknowns: usize, damping: f64) {
        for i in 0..unknowns {
            self.a[i][i] = self.a[i][i] * (1.0 + damping) + 1e-26;
        }
    }

    #[inline(always)]
    pub(crate) fn solve(mut self) -> [V; N] {
        solve(&mut self.a, &mut self.b);
        self.b
    }
}
