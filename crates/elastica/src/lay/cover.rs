//! The search for few strips.
//!
//! A greedy pass takes the longest strip that fits, again and again, with joints on the drawn
//! curve. Then each few neighbours are fitted afresh with one strip less, their joints set free.

use super::Rules;
use super::draw::{Piece, check};
use super::relax::{Joint, relax};
use super::run::Run;

/// The most neighbours that are fitted afresh together.
pub(super) const WIDEST: usize = 7;

pub(super) struct Layer<'a> {
    pub(super) run: Run,
    pub(super) rules: &'a Rules,
}

impl Layer<'_> {
    pub(super) fn fit(&self, joints: Vec<Joint>, shortest: f64) -> Option<Vec<Piece>> {
        // The bounds steer only strips whose joints can move.
        let free = joints.len() > 2;
        let lengths = if free { (shortest, self.rules.max_length) } else { (0.0, f64::INFINITY) };
        let fit = relax(&self.run, joints, lengths)?;
        let ends = fit.joints.windows(2);
        fit.strips
            .iter()
            .zip(ends)
            .map(|(&s, j)| check(&self.run, s, j[0], j[1], self.rules))
            .collect()
    }

    /// The longest strip from `from`, up to `end`, trying `guess` first.
    fn longest(&self, from: Joint, end: f64, guess: f64) -> Option<Piece> {
        let to = |reach: f64| {
            let s = if reach >= end - from.s { end } else { from.s + reach };
            self.fit(vec![from, Joint::on(&self.run, s)], 0.0)?.pop()
        };
        let (mut reach, mut too_far) = (guess.min(end - from.s), f64::INFINITY);
        let mut best: Option<(f64, Piece)> = None;
        for _ in 0..60 {
            match to(reach) {
                Some(piece) if piece.to.s == end => return Some(piece),
                Some(piece) => best = Some((reach, piece)),
                None => too_far = reach,
            }
            reach = match &best {
                None => reach / 2.0,
                Some((fits, _)) if too_far == f64::INFINITY => (2.0 * fits).min(end - from.s),
                Some((fits, _)) if too_far - fits < 0.02 * fits => break,
                Some((fits, _)) => (fits + too_far) / 2.0,
            };
        }
        best.map(|(_, piece)| piece)
    }

    /// Strips from the run's start to `end`.
    pub(super) fn cover(&self, end: f64) -> Option<Vec<Piece>> {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut from = Joint::on(&self.run, 0.0);
        let mut guess = self.run.start_of(self.run.cubics.len().min(32));
        while from.s < end {
            let piece = self.longest(from, end, guess.min(self.rules.max_length))?;
            (from, guess) = (piece.to, 3.0 * piece.strip.length);
            pieces.push(piece);
            if pieces.len() as f64
                > 40.0 * (self.run.place(from.s) + 1.0) + from.s / self.rules.max_length * 2.0
            {
                return None;
            }
        }
        for width in 2..=WIDEST {
            pieces = self.sweep(pieces, width, |window| self.refit(window, width - 1));
        }
        // On a long, fair curve each strip counts, and the best joints can be far from greed's.
        while (3..=WIDEST).contains(&pieces.len()) && pieces.len() < self.run.cubics.len() {
            let Some(fewer) = self.scattered(&pieces) else { break };
            pieces = fewer;
        }
        // Greed can leave a stub. Share the length with its neighbours.
        for width in 2..=4 {
            pieces = self.sweep(pieces, width, |window| {
                let lengths = || window.iter().map(|piece| piece.strip.length);
                let stub = self.rules.min_length.max(0.1 * lengths().sum::<f64>() / width as f64);
                let even = lengths().any(|l| l < stub).then(|| self.joints(window, width, 1.0))?;
                self.fit(even, stub).filter(|new| new.iter().all(|p| p.strip.length >= stub))
            });
        }
        Some(pieces)
    }

    /// Offers each `width` neighbours to `replace`, from first to last.
    fn sweep(
        &self,
        pieces: Vec<Piece>,
        width: usize,
        replace: impl Fn(&[Piece]) -> Option<Vec<Piece>>,
    ) -> Vec<Piece> {
        let mut done: Vec<Piece> = Vec::with_capacity(pieces.len());
        for piece in pieces {
            done.push(piece);
            let Some(start) = done.len().checked_sub(width) else { continue };
            if let Some(better) = replace(&done[start..]) {
                done.splice(start.., better);
            }
        }
        done
    }

    /// Joints for `count` strips over a window: spaced like its own at an `evenness` of 0, and
    /// evenly at 1.
    fn joints(&self, window: &[Piece], count: usize, evenness: f64) -> Vec<Joint> {
        let (first, last) = (window[0].from, window[window.len() - 1].to);
        let inner = (1..count).map(|i| {
            let share = i as f64 / count as f64;
            let place = share * window.len() as f64;
            let piece = &window[place as usize];
            let alike = piece.from.s + place.fract() * (piece.to.s - piece.from.s);
            let even = first.s + share * (last.s - first.s);
            Joint::on(&self.run, alike + evenness * (even - alike))
        });
        [first].into_iter().chain(inner).chain([last]).collect()
    }

    /// The length that strips in place of these must have: the least allowed, or their own least.
    pub(super) fn shortest(&self, pieces: &[Piece]) -> f64 {
        pieces.iter().fold(self.rules.min_length, |least, piece| least.min(piece.strip.length))
    }

    /// `count` strips in place of a window, none of them shorter than need be.
    pub(super) fn refit(&self, window: &[Piece], count: usize) -> Option<Vec<Piece>> {
        let total: f64 = window.iter().map(|piece| piece.strip.length).sum();
        let shortest = self.shortest(window);
        let starts: &[f64] = if count == 1 { &[0.0] } else { &[0.0, 1.0] };
        let possible = total <= 1.01 * self.rules.max_length * count as f64;
        let mut starts = starts.iter().filter(|_| possible);
        starts.find_map(|&evenness| self.fit(self.joints(window, count, evenness), shortest))
    }

    /// One strip less in place of a window, from joints that are scattered about their old places.
    fn scattered(&self, window: &[Piece]) -> Option<Vec<Piece>> {
        const TRIES: u32 = 8;
        let usual = self.joints(window, window.len() - 1, 0.0);
        (1..=TRIES).find_map(|attempt| {
            let mut joints = usual.clone();
            for i in 1..usual.len() - 1 {
                // Multiples of unlike square roots fill a cube evenly.
                let root = [2.0f64, 3.0, 5.0, 7.0, 11.0][i - 1].sqrt();
                let shift = 1.6 * (f64::from(attempt) * root).fract() - 0.8;
                let toward = if shift < 0.0 { joints[i - 1].s } else { usual[i + 1].s };
                joints[i] = Joint::on(&self.run, usual[i].s + shift.abs() * (toward - usual[i].s));
            }
            let is_ordered = joints.is_sorted_by(|a, b| a.s < b.s);
            is_ordered.then(|| self.fit(joints, self.rules.min_length))?
        })
    }
}
