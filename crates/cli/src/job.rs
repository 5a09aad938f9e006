//! One drawing, from its bytes to its outputs and its report.

use std::borrow::Cow;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use elastify_drawing::{Code, Drawing, Edit, Finding, Place, Tally};
use elastify_formats::{Document, Error, Format, UnitChoice};
use elastify_pipeline::{Mode, Outcome, process_with, shop_drawing};
use elastify_report::FileReport;

use crate::console::Stdout;
use crate::files;
use crate::plan::{Item, Origin, Product, slashed};
use crate::settings::Settings;

/// Where drawings are written.
#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    /// They are only judged.
    Nowhere,
    Folder(&'a Path),
    Stdout,
}

impl Target<'_> {
    pub(crate) fn mode(self) -> Mode {
        if matches!(self, Target::Nowhere) { Mode::Check } else { Mode::Run }
    }
}

/// What the drawings of one run share.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) target: Target<'a>,
    /// The settings that the reports name.
    pub(crate) settings: &'a Settings,
}

/// What kept a drawing from being read or written.
type Problem = Box<Finding>;

fn problem(code: Code, line: Option<u32>, message: String) -> Problem {
    Box::new(Finding::new(code, Place { line, ..Place::default() }, message))
}

fn unreadable(error: Error) -> Problem {
    problem(Code::UnreadableFile, error.line, error.message)
}

fn unwritable(error: Error) -> Problem {
    problem(Code::UnwritableFile, None, error.message)
}

/// The item's bytes, or why they cannot be had.
pub(crate) fn read(item: &Item) -> Result<Cow<'_, [u8]>, String> {
    match &item.origin {
        Origin::Piped(bytes) => Ok(Cow::Borrowed(bytes)),
        Origin::Refused(reason) => Err(reason.clone()),
        Origin::File => files::read(&item.input).map(Cow::Owned).map_err(|error| {
            format!(
                "The file cannot be read: {error}. Check its name and size, and who may read it."
            )
        }),
    }
}

fn not_converted(lost: &Tally) -> Finding {
    let kinds: Vec<_> = lost.iter().map(|(kind, count)| format!("{kind} ({count})")).collect();
    Finding::new(
        Code::NotConverted,
        Place::default(),
        format!(
            "The converted drawing lacks: {}. {}",
            kinds.join(", "),
            Code::NotConverted.remedy()
        ),
    )
}

impl Job<'_> {
    fn write(&self, name: &Path, bytes: &[u8], report: &mut FileReport) -> Result<(), Problem> {
        let (path, written) = match self.target {
            Target::Folder(folder) => (folder.join(name), files::write(&folder.join(name), bytes)),
            _ => ("standard output".into(), Stdout.write_all(bytes).and_then(|()| Stdout.flush())),
        };
        written.map_err(|error| {
            problem(Code::UnwritableFile, None, format!("{}: {error}.", files::cannot_write(&path)))
        })?;
        report.outputs.push(slashed(name));
        Ok(())
    }

    /// Writes the cleaned drawing in each format. A conversion is made from the cleaned file, so
    /// the two cannot differ.
    fn write_cleaned(
        &self,
        item: &Item,
        document: &Document,
        edits: &[Edit],
        (format, units): (Format, UnitChoice),
        report: &mut FileReport,
    ) -> Result<(), Problem> {
        let cleaned = document.rewrite(edits).map_err(unwritable)?;
        for (name, product) in item.products() {
            match product {
                Product::Cleaned => self.write(&name, &cleaned, report)?,
                Product::Converted(to) => {
                    let again =
                        (!edits.is_empty()).then(|| Document::read(&cleaned, format, units));
                    let again = again.transpose().map_err(unwritable)?;
                    let written =
                        elastify_formats::write(again.as_ref().unwrap_or(document).drawing(), to)
                            .map_err(unwritable)?;
                    report
                        .problems
                        .extend((written.lost.total() > 0).then(|| not_converted(&written.lost)));
                    report.not_converted = written.lost;
                    self.write(&name, &written.bytes, report)?;
                }
                Product::Shop(_) => {}
            }
        }
        Ok(())
    }

    fn write_shop(
        &self,
        item: &Item,
        drawing: &Drawing,
        outcome: &Outcome,
        report: &mut FileReport,
    ) -> Result<(), Problem> {
        for (name, product) in item.products() {
            if let Product::Shop(to) = product {
                let written = elastify_formats::write(&shop_drawing(drawing, outcome), to);
                self.write(&name, &written.map_err(unwritable)?.bytes, report)?;
            }
        }
        Ok(())
    }

    fn clean(&self, item: &Item, bytes: &[u8], report: &mut FileReport) -> Result<(), Problem> {
        let config = &item.settings.config;
        let input = slashed(&item.input);
        let units =
            UnitChoice { forced: config.forced_units(&input), fallback: config.input.units };
        let Some(format) = item.format() else {
            let message = match Document::read(bytes, Format::Dxf, units) {
                Err(error) if error.message.contains("DWG") => error.message,
                _ => "Only .svg, .svgz and .dxf files are read. Export the drawing as one of those, or rename it.".into(),
            };
            return Err(problem(Code::UnreadableFile, None, message));
        };
        let document = Document::read(bytes, format, units).map_err(unreadable)?;
        let mode = self.target.mode();
        let write = |edits: &[Edit]| {
            (mode == Mode::Run)
                .then(|| self.write_cleaned(item, &document, edits, (format, units), report))
        };
        // The pipeline starts on one core, which leaves another for the checksum.
        let process = || process_with(document.drawing(), config, &input, mode, write);
        let ((outcome, written), checksum) = rayon::join(process, || files::sha256(bytes));
        report.sha256 = Some(checksum);
        let written = written.map_or(Ok(()), |written| {
            written.and_then(|()| self.write_shop(item, document.drawing(), &outcome, report))
        });
        report.result = Some((document.into_drawing(), outcome));
        written
    }

    /// Whatever goes wrong ends up in the report, so that one bad file does not stop the others.
    pub(crate) fn run(&self, item: &Item, bytes: Result<&[u8], &String>) -> FileReport {
        let mut report = FileReport::new(slashed(&item.name), slashed(&item.input));
        report.settings = (item.settings.fingerprint != self.settings.fingerprint)
            .then(|| item.settings.config.clone());
        let done = bytes.map_err(|reason| problem(Code::UnreadableFile, None, reason.clone())).and_then(|bytes| {
            let done = catch_unwind(AssertUnwindSafe(|| self.clean(item, bytes, &mut report)));
            report.sha256.get_or_insert_with(|| files::sha256(bytes));
            let bug = "elastify met a fault of its own in this drawing. Please report it, with the drawing.";
            done.unwrap_or_else(|_| Err(problem(Code::UnreadableFile, None, bug.into())))
        });
        if let Err(mut finding) = done {
            // Someone may be about to cut from an old output, but it is not ours to delete.
            if let Target::Folder(folder) = self.target {
                let unwritten = item
                    .products()
                    .into_iter()
                    .filter(|(name, _)| !report.outputs.contains(&slashed(name)));
                for old in
                    unwritten.map(|(name, _)| folder.join(name)).filter(|path| path.is_file())
                {
                    finding.message +=
                        &format!(" {} is from an earlier run: do not cut from it.", old.display());
                }
            }
            report.problems.insert(0, *finding);
        }
        report
    }
}
