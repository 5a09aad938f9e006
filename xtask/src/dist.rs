//! Builds the release archive.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::shell::{Profile, elastify, output, root, succeed};

/// What the binary prints for the archive, and the name that it gets there.
const GENERATED: [(&str, &str); 6] = [
    ("man", "man/elastify.1"),
    ("completions bash", "completions/elastify.bash"),
    ("completions zsh", "completions/_elastify"),
    ("completions fish", "completions/elastify.fish"),
    ("schema config", "schemas/config.schema.json"),
    ("schema report", "schemas/report.schema.json"),
];

pub(crate) fn run() -> Result<()> {
    use std::env::consts::{ARCH, EXE_SUFFIX, OS};
    let name = format!("elastify-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let (binary, staging) = (elastify(Profile::Release)?, tempfile::tempdir()?);
    let folder = staging.path().join(&name);
    for part in ["man", "completions", "schemas", "configs", "docs"] {
        fs::create_dir_all(folder.join(part))?;
    }
    fs::copy(binary.get_program(), folder.join(format!("elastify{EXE_SUFFIX}")))?;
    for (words, file) in GENERATED {
        fs::write(
            folder.join(file),
            output(Command::new(binary.get_program()).args(words.split(' ')))?,
        )?;
    }
    for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        fs::copy(root().join(file), folder.join(file))?;
    }
    for part in ["configs", "docs"] {
        for entry in fs::read_dir(root().join(part))? {
            let entry = entry?;
            fs::copy(entry.path(), folder.join(part).join(entry.file_name()))?;
        }
    }
    fs::create_dir_all(root().join("dist"))?;
    let archive = root().join(format!("dist/{name}.tar.gz"));
    succeed(
        Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(staging.path()).arg(&name),
    )?;
    println!("Wrote dist/{name}.tar.gz");
    Ok(())
}
