//! The finding codes, explained.

use elastify_drawing::Code;

use crate::text::severity_name;

/// What a code means, why it matters and what to do, as Markdown.
pub fn explain(code: Code) -> String {
    format!(
        "## `{}` ({})\n\n{}\n\n- **Why it matters:** {}\n- **What to do:** {}\n",
        code.name(),
        severity_name(code.severity()),
        code.meaning(),
        code.consequence(),
        code.remedy()
    )
}

/// The manual's page of every code.
pub fn findings_page() -> String {
    let codes: Vec<String> = Code::ALL.iter().map(|&code| explain(code)).collect();
    let opening = "An error makes a drawing fail; a warning or a note does not. This page is what `elastify explain` prints.";
    format!("# Findings\n\n{opening}\n\n{}", codes.join("\n"))
}
