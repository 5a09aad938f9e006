//! Annotations for GitHub Actions.

use std::io;

use elastify_drawing::Severity;

use crate::reports::{Out, Writer};
use crate::text::{located, severity_name};
use crate::{FileReport, FileSummary};

pub(crate) const WRITER: Writer = Writer { section, ..Writer::EMPTY };

/// Text that cannot start a command of its own.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn section(out: Out, file: &FileReport, _: &FileSummary) -> io::Result<()> {
    let path = data(&file.input).replace(':', "%3A").replace(',', "%2C");
    file.findings().try_for_each(|finding| {
        let level = if finding.severity == Severity::Note {
            "notice"
        } else {
            severity_name(finding.severity)
        };
        let (line, code) = (finding.place.line.unwrap_or(1), finding.code.name());
        writeln!(out, "::{level} file={path},line={line},title={code}::{}", data(&located(finding)))
    })
}
