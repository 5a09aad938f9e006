//! SARIF 2.1.0, for code scanning.

use std::io;

use elastify_drawing::Code;
use serde_json::json;

use crate::reports::{Out, Writer};
use crate::text::{located, severity_name};
use crate::{FileReport, FileSummary, Run, Status, VERSION};

pub(crate) const WRITER: Writer = Writer {
    file_name: Some("report.sarif"),
    head,
    section,
    separator: ",",
    tail: |out, _, summary, _| {
        writeln!(
            out,
            "\n],\"invocations\":[{{\"executionSuccessful\":{}}}]}}]}}",
            summary.status != Status::Error
        )
    },
};

fn head(out: Out, _: Run) -> io::Result<()> {
    let rule = |code: &Code| {
        json!({
            "id": code.name(),
            "shortDescription": { "text": code.meaning() },
            "fullDescription": { "text": format!("{} {}", code.meaning(), code.consequence()) },
            "help": { "text": code.remedy() },
            "defaultConfiguration": { "level": severity_name(code.severity()) },
        })
    };
    let tool = json!({ "driver": { "name": "elastify", "version": VERSION, "rules": Code::ALL.iter().map(rule).collect::<Vec<_>>() } });
    let schema = "https://json.schemastore.org/sarif-2.1.0.json";
    write!(
        out,
        "{{\"$schema\":\"{schema}\",\"version\":\"2.1.0\",\"runs\":[{{\"tool\":{tool},\"results\":["
    )
}

fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let escaped = path.bytes().map(|byte| {
        if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    });
    [if path.starts_with('/') { "file://" } else { "" }.to_owned()]
        .into_iter()
        .chain(escaped)
        .collect()
}

fn section(out: Out, file: &FileReport, _: &FileSummary) -> io::Result<()> {
    let uri = uri(&file.input);
    for (i, finding) in file.findings().enumerate() {
        // Brackets would make a link of a user's text.
        let text = located(finding).replace('[', "\\[").replace(']', "\\]");
        let region = json!({ "startLine": finding.place.line.unwrap_or(1) });
        let result = json!({
            "ruleId": finding.code.name(),
            "level": severity_name(finding.severity),
            "message": { "text": text },
            "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": region } }],
        });
        write!(out, "{}\n{result}", if i == 0 { "" } else { "," })?;
    }
    Ok(())
}
