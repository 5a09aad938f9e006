//! The real strip for each curved segment of the drawing as written, at each of its placements.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use elastify_elastica::{Clamped, Norm, clamped_fit, clamped_fits, free_fit};
use kurbo::{Affine, CubicBez, Point};
use rayon::prelude::*;

use crate::part::{CHUNK, Part, is_flat};
use crate::segments::by_row;
use crate::stages::Run;
use crate::subject::Subject;
use crate::{Config, Loads, Material, Strip};

/// A stretch of curve that takes one strip, as one view shows it.
struct Job<'j> {
    subject: &'j Subject<'j>,
    view: usize,
    rows: RangeInclusive<usize>,
    /// Where in the curve's coordinates the chain is measured from.
    origin: Point,
    chain: Chain<'j>,
    known: Option<Clamped>,
}

/// Cubics in mm. Nearly all chains are of one.
enum Chain<'j> {
    One(CubicBez),
    Many(Cow<'j, [CubicBez]>),
}

impl Chain<'_> {
    fn cubics(&self) -> &[CubicBez] {
        match self {
            Chain::One(cubic) => std::slice::from_ref(cubic),
            Chain::Many(cubics) => cubics,
        }
    }
}

/// The jobs of one row that no `strips` stage has laid: one for each cubic of the file, and for an
/// ellipse or a rational span that stays as it was, one for each quarter turn or for the whole.
fn row_jobs<'j>(row: usize, parts: &'j [Part], jobs: &mut Vec<Job<'j>>) {
    let subject = parts[0].subject;
    let mut add = |cubics: &[CubicBez]| {
        for (number, view) in subject.views.iter().enumerate() {
            let look = |&c: &CubicBez| view.look(c, cubics[0].p0);
            let chain = if let [only] = cubics {
                Chain::One(look(only))
            } else {
                Chain::Many(cubics.iter().map(look).collect())
            };
            if !is_flat(chain.cubics()) {
                jobs.push(Job {
                    subject,
                    view: number,
                    rows: row..=row,
                    origin: cubics[0].p0,
                    chain,
                    known: None,
                });
            }
        }
    };
    if parts[0].is_written || parts.len() == 1 {
        return parts
            .iter()
            .filter(|part| !part.is_laid())
            .flat_map(Part::cubics)
            .for_each(|c| add(&[*c]));
    }
    let strips = subject.curve.spans[parts[0].span].stretches();
    for group in parts.chunks(parts.len().div_ceil(strips)) {
        add(&group.iter().map(|part| part.cubic).collect::<Vec<_>>());
    }
}

fn loads(fit: &Clamped, material: &Material) -> Loads {
    let (thickness, modulus) = (material.thickness.mm(), material.modulus.mpa());
    let stiffness = modulus * material.width.mm() * thickness * thickness * thickness / 12.0;
    Loads {
        stress_mpa: modulus * thickness * fit.max_curvature / 2.0,
        end_force_n: stiffness * fit.strip.lambda.length(),
        start_moment_nmm: stiffness * fit.strip.curvature,
        end_moment_nmm: stiffness * fit.end.curvature,
    }
}

/// The strips of some jobs, and the rows of those for which none was found.
type Solved = (Vec<Strip>, Vec<usize>);

fn solve(jobs: &[Job], config: &Config) -> Solved {
    let singles = jobs
        .iter()
        .filter_map(|job| if let Chain::One(cubic) = job.chain { Some(cubic) } else { None });
    let mut fits = clamped_fits(&singles.collect::<Vec<_>>()).into_iter();
    let (mut strips, mut unsolved) = (Vec::with_capacity(jobs.len()), Vec::new());
    for job in jobs {
        let fit = match &job.chain {
            Chain::One(_) => fits.next().flatten(),
            Chain::Many(cubics) => job.known.or_else(|| clamped_fit(cubics)),
        };
        let Some(fit) = fit else {
            unsolved.push(*job.rows.start());
            continue;
        };
        let free = config.output.free_fit.then(|| free_fit(job.chain.cubics(), Norm::L2)).flatten();
        let from_view =
            Affine::translate(job.origin.to_vec2()) * job.subject.views[job.view].map.inverse();
        for &(placement, _) in job.subject.placements.iter().filter(|(_, view)| *view == job.view) {
            let to_mm = job.subject.curve.placements[placement].to_mm;
            let is_view =
                to_mm.as_coeffs()[..4] == job.subject.views[job.view].map.as_coeffs()[..4];
            let similarity = if is_view {
                Affine::translate((to_mm * job.origin).to_vec2())
            } else {
                to_mm * from_view
            };
            let fit = fit.transformed(similarity);
            let free = free.map(|mut free| {
                free.strip = free.strip.transformed(similarity);
                Box::new(free)
            });
            let loads = config.material.as_ref().map(|material| Box::new(loads(&fit, material)));
            strips.push(Strip { segments: job.rows.clone(), placement, fit, free, loads });
        }
    }
    (strips, unsolved)
}

/// The strips that a `strips` stage laid.
fn laid_jobs<'j>(parts: &'j [Part], rows: &[&[Part]], runs: &'j [Run]) -> Vec<Job<'j>> {
    let place = |part: &Part| (part.subject.number, part.span);
    let row_of = |part: &Part| rows.partition_point(|row| place(&row[0]) < place(part));
    let jobs = runs.iter().flat_map(|run| {
        let parts = &parts[run.parts.clone()];
        run.strips.iter().flatten().map(move |laid| Job {
            subject: parts[0].subject,
            view: 0,
            rows: row_of(&parts[laid.beside.0])..=row_of(&parts[laid.beside.1]),
            origin: parts[0].cubic.p0,
            chain: Chain::Many(Cow::Borrowed(&laid.cubics)),
            known: Some(laid.fit),
        })
    });
    jobs.collect()
}

/// Every strip, in batches.
pub(crate) fn fit(parts: &[Part], runs: &[Run], config: &Config) -> Vec<Solved> {
    let rows: Vec<&[Part]> = by_row(parts).collect();
    // Long chunks fill the vectors with the few hard fits; short ones share a small drawing out.
    let size = (rows.len() / 64).clamp(16, 2048);
    let solved = rows.par_chunks(size).with_max_len(1).enumerate().map(|(chunk, rows)| {
        let mut jobs = Vec::with_capacity(rows.len() + rows.len() / 8);
        rows.iter().zip(chunk * size..).for_each(|(parts, row)| row_jobs(row, parts, &mut jobs));
        solve(&jobs, config)
    });
    let mut solved: Vec<_> = solved.collect();
    solved.par_extend(
        laid_jobs(parts, &rows, runs).par_chunks(CHUNK).map(|jobs| solve(jobs, config)),
    );
    solved
}

/// The batches as one, with each placement's strips together and along their curve.
pub(crate) fn in_order(solved: Vec<Solved>, parts: &[Part]) -> Solved {
    let mut strips = Vec::with_capacity(solved.iter().map(|(strips, _)| strips.len()).sum());
    let (mut unsolved, mut last, mut is_in_order) = (Vec::new(), 0, true);
    for (some, rows) in solved {
        for strip in &some {
            is_in_order &= strip.placement == 0 && last <= *strip.segments.start();
            last = *strip.segments.start();
        }
        strips.extend(some);
        unsolved.extend(rows);
    }
    if !is_in_order {
        let curves: Vec<_> = by_row(parts).map(|row| row[0].subject.number).collect();
        strips.sort_by_key(|strip: &Strip| {
            (curves[*strip.segments.start()], strip.placement, *strip.segments.start())
        });
    }
    (strips, unsolved)
}
