//! Writes several reports at once, one file after another.

use std::io::{self, Write};

use elastify_pipeline::ReportKind;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{FileReport, FileSummary, Run, Summary, csv, github, html, json, junit, sarif};

pub(crate) type Out<'a> = &'a mut (dyn Write + Send);

/// One kind of report.
pub(crate) struct Writer {
    pub(crate) file_name: Option<&'static str>,
    pub(crate) head: fn(Out, Run) -> io::Result<()>,
    pub(crate) section: fn(Out, &FileReport, &FileSummary) -> io::Result<()>,
    /// What stands between two sections that are not empty.
    pub(crate) separator: &'static str,
    pub(crate) tail: fn(Out, Run, &Summary, &[FileSummary]) -> io::Result<()>,
}

impl Writer {
    pub(crate) const EMPTY: Writer = Writer {
        file_name: None,
        head: |_, _| Ok(()),
        section: |_, _, _| Ok(()),
        separator: "",
        tail: |_, _, _, _| Ok(()),
    };

    fn of(kind: ReportKind) -> Writer {
        match kind {
            ReportKind::Json => json::WRITER,
            ReportKind::Csv => csv::SEGMENTS,
            ReportKind::Strips => csv::STRIPS,
            ReportKind::Html => html::WRITER,
            ReportKind::Junit => junit::WRITER,
            ReportKind::Sarif => sarif::WRITER,
            ReportKind::Github => github::WRITER,
            _ => Writer::EMPTY,
        }
    }
}

/// The name of a report in the output folder; `None` for one that belongs on standard output.
pub fn file_name(kind: ReportKind) -> Option<&'static str> {
    Writer::of(kind).file_name
}

fn summarise(file: &FileReport, has_html: bool) -> FileSummary {
    let thumbnail = || if has_html { html::thumbnail(file) } else { String::new() };
    let (summary, thumbnail) = rayon::join(|| FileSummary::of(file), thumbnail);
    FileSummary { thumbnail, ..summary }
}

/// One file's sections, which no longer need its drawing. It can be stored, by the same version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    summary: FileSummary,
    sections: Vec<(ReportKind, String)>,
}

impl Entry {
    /// Renders a file's section of each of these reports.
    pub fn new(file: &FileReport, kinds: &[ReportKind]) -> io::Result<Entry> {
        let summary = summarise(file, kinds.contains(&ReportKind::Html));
        let section = |&kind: &ReportKind| {
            let mut bytes = Vec::new();
            (Writer::of(kind).section)(&mut bytes, file, &summary)?;
            Ok((kind, String::from_utf8(bytes).map_err(io::Error::other)?))
        };
        let sections = kinds.iter().map(section).collect::<io::Result<_>>()?;
        Ok(Entry { summary, sections })
    }

    /// The file in brief.
    pub fn summary(&self) -> &FileSummary {
        &self.summary
    }
}

/// A report that is being written. It puts the separator in only when a section turns out to have
/// something in it.
struct Open<W> {
    kind: ReportKind,
    out: W,
    has_section: bool,
    owed: &'static str,
}

impl<W: Write> Write for Open<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !bytes.is_empty() {
            self.out.write_all(std::mem::take(&mut self.owed).as_bytes())?;
            self.has_section = true;
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl<W> Open<W> {
    fn next_section(&mut self) -> &mut Self {
        self.owed = if self.has_section { Writer::of(self.kind).separator } else { "" };
        self
    }
}

/// Reports that are being written.
pub struct Reports<'a, W> {
    run: Run<'a>,
    open: Vec<Open<W>>,
    files: Vec<FileSummary>,
}

impl<'a, W: Write + Send> Reports<'a, W> {
    /// Starts each report in its own writer, which should be buffered.
    pub fn new(run: Run<'a>, outs: Vec<(ReportKind, W)>) -> io::Result<Self> {
        let start = |(kind, mut out): (ReportKind, W)| {
            (Writer::of(kind).head)(&mut out, run).map(|()| Open {
                kind,
                out,
                has_section: false,
                owed: "",
            })
        };
        Ok(Reports {
            run,
            open: outs.into_iter().map(start).collect::<io::Result<_>>()?,
            files: Vec::new(),
        })
    }

    /// Adds a file that was rendered before.
    pub fn add_entry(&mut self, entry: Entry) -> io::Result<&FileSummary> {
        for open in &mut self.open {
            let section = entry.sections.iter().find(|(kind, _)| *kind == open.kind);
            let missing = || io::Error::other("the entry was made for other reports");
            open.next_section().write_all(section.ok_or_else(missing)?.1.as_bytes())?;
        }
        Ok(self.push(entry.summary))
    }

    /// Adds a file as it is rendered, so that a large one's sections are never in memory.
    pub fn add_file(&mut self, file: &FileReport) -> io::Result<&FileSummary> {
        let summary = summarise(file, self.open.iter().any(|open| open.kind == ReportKind::Html));
        let add = |open: &mut Open<W>| {
            (Writer::of(open.kind).section)(open.next_section(), file, &summary)
        };
        self.open.par_iter_mut().try_for_each(add)?;
        Ok(self.push(summary))
    }

    fn push(&mut self, summary: FileSummary) -> &FileSummary {
        self.files.push(summary);
        &self.files[self.files.len() - 1]
    }

    /// Ends each report, and gives back its writer, flushed.
    pub fn finish(self) -> io::Result<(Summary, Vec<W>)> {
        let mut summary = Summary::default();
        self.files.iter().for_each(|file| summary.add(file));
        let end = |Open { kind, mut out, .. }: Open<W>| {
            (Writer::of(kind).tail)(&mut out, self.run, &summary, &self.files)?;
            out.flush().map(|()| out)
        };
        let outs = self.open.into_iter().map(end).collect::<io::Result<_>>()?;
        Ok((summary, outs))
    }
}
