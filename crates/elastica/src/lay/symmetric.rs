//! Strips that are as symmetric as their run, so that its reverse gets the same ones.

use kurbo::{Affine, Vec2};

use super::cover::{Layer, WIDEST};
use super::draw::{Piece, check};
use super::relax::{Joint, clamp};
use crate::cubic::{angle_of, unit};

impl Layer<'_> {
    /// The map that lays a symmetric run on its own reverse.
    pub(super) fn symmetry(&self) -> Option<Affine> {
        let cubics = &self.run.cubics;
        let (start, end) = (Joint::on(&self.run, 0.0), Joint::on(&self.run, self.run.length()));
        let seat = |at: kurbo::Point, v: Vec2| Affine::new([v.x, v.y, -v.y, v.x, at.x, at.y]);
        let (from, to) = (seat(start.point, unit(start.angle)), seat(end.point, -unit(end.angle)));
        let maps = [Affine::FLIP_Y, Affine::IDENTITY].map(|flip| to * flip * from.inverse());
        maps.into_iter().find(|&map| {
            cubics.iter().zip(cubics.iter().rev()).all(|(&a, b)| {
                let a = map * a;
                let pairs = [(a.p1, b.p2), (a.p2, b.p1), (a.p3, b.p0)];
                pairs.iter().all(|(p, q)| p.distance(*q) <= 1e-6 * self.run.length())
            })
        })
    }

    fn image(&self, joint: Joint, map: Affine) -> Joint {
        let ahead = map * (joint.point + unit(joint.angle)) - map * joint.point;
        Joint { s: self.run.length() - joint.s, point: map * joint.point, angle: angle_of(-ahead) }
    }

    /// Appends the images of the first `count` pieces, from the last of them, so as to finish at `end`.
    fn complete(
        &self,
        pieces: &mut Vec<Piece>,
        count: usize,
        end: Joint,
        map: Affine,
    ) -> Option<()> {
        for i in (0..count).rev() {
            let from = pieces.last()?.to;
            let to = if i == 0 { end } else { self.image(pieces[i].from, map) };
            let strip = clamp(pieces[i].strip.transformed(map).reversed(), from, to)?;
            pieces.push(check(&self.run, strip, from, to, self.rules)?);
        }
        Some(())
    }

    /// The first half of some pieces about the run's middle, with their images for the second.
    fn evened(&self, mut pieces: Vec<Piece>, map: Affine) -> Option<Vec<Piece>> {
        let (count, end) = (pieces.len(), pieces.last()?.to);
        pieces.truncate(count.div_ceil(2));
        let Piece { from, to, strip, .. } = pieces.pop()?;
        pieces.push(if count % 2 == 1 {
            let to = if count == 1 { end } else { self.image(from, map) };
            self.fit(vec![from, to], 0.0)?.pop()?
        } else {
            let image = self.image(to, map);
            let (point, angle) =
                (to.point.midpoint(image.point), angle_of(unit(to.angle) + unit(image.angle)));
            let middle = Joint { s: self.run.length() / 2.0, point, angle };
            check(&self.run, clamp(strip, from, middle)?, from, middle, self.rules)?
        });
        self.complete(&mut pieces, count / 2, end, map)?;
        Some(pieces)
    }

    /// One half and its image, and then fewer strips in the middle.
    pub(super) fn cover_symmetric(&self, map: Affine) -> Option<Vec<Piece>> {
        let total = self.run.length();
        let mut pieces = self.cover(total / 2.0)?;
        let half = pieces.len();
        self.complete(&mut pieces, half, Joint::on(&self.run, total), map)?;
        let mut width = 2;
        while width <= pieces.len().min(WIDEST + 1) {
            let start = (pieces.len() - width) / 2;
            let window = &pieces[start..start + width];
            let mut counts =
                (width.saturating_sub(2).max(1)..width).filter(|_| (pieces.len() - width) % 2 == 0);
            let fewer = |count| {
                self.evened(self.refit(window, count)?, map)
                    .filter(|new| self.shortest(new) >= self.shortest(window))
            };
            match counts.find_map(fewer) {
                Some(fewer) => {
                    pieces.splice(start..start + width, fewer);
                    width = 2;
                }
                None => width += 1,
            }
        }
        Some(pieces)
    }
}
