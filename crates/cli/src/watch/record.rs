//! What has been done, kept in the output folder. Each drawing has a file there, named by a hash of
//! all that its results depend on. A file that is lost or damaged is made again.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use elastify_report::Entry;
use serde::{Deserialize, Serialize};

use crate::files::{self, sha256};
use crate::plan::{Item, slashed};
use crate::settings::Settings;

const FOLDER: &str = ".elastify";

pub(super) struct Record<'a> {
    pub(super) output: &'a Path,
}

#[derive(Serialize, Deserialize)]
struct Stored<E> {
    /// The checksum of each of the entry's outputs.
    outputs: Vec<String>,
    entry: E,
}

/// The name of the result for these bytes.
pub(super) fn key(item: &Item, run: &Settings, bytes: &[u8]) -> String {
    let parts = [
        env!("CARGO_PKG_VERSION"),
        &item.settings.fingerprint,
        &run.fingerprint,
        &slashed(&item.input),
        &sha256(bytes),
    ];
    sha256(parts.join("\0").as_bytes())
}

impl Record<'_> {
    fn folder(&self) -> PathBuf {
        self.output.join(FOLDER)
    }

    fn checksums(&self, entry: &Entry) -> Option<Vec<String>> {
        entry
            .summary()
            .outputs
            .iter()
            .map(|name| Some(sha256(&std::fs::read(self.output.join(name)).ok()?)))
            .collect()
    }

    fn stored(&self, key: &str) -> Option<Stored<Entry>> {
        let text = std::fs::read_to_string(self.folder().join(key)).ok()?;
        let (checksum, content) = text.split_once('\n')?;
        serde_json::from_str(
            Some(content).filter(|_| checksum == key.to_owned() + &sha256(content.as_bytes()))?,
        )
        .ok()
    }

    pub(super) fn entry(&self, key: &str) -> Option<Entry> {
        self.stored(key).map(|stored| stored.entry)
    }

    /// The entry, if its outputs are still as they were written.
    pub(super) fn intact(&self, key: &str) -> Option<Entry> {
        let Stored { outputs, entry } = self.stored(key)?;
        (self.checksums(&entry)? == outputs).then_some(entry)
    }

    /// `None` if it could not be stored.
    pub(super) fn store(&self, key: &str, entry: &Entry) -> Option<()> {
        let content =
            serde_json::to_string(&Stored { outputs: self.checksums(entry)?, entry }).ok()?;
        let text = format!("{key}{}\n{content}", sha256(content.as_bytes()));
        files::write(&self.folder().join(key), text.as_bytes()).ok()
    }

    /// Removes every result but these.
    pub(super) fn keep_only(&self, keys: &HashSet<&str>) {
        files::sweep(&self.folder());
        for file in std::fs::read_dir(self.folder()).into_iter().flatten().flatten() {
            let is_stale = |name: &str| {
                name.len() == 64
                    && name.bytes().all(|b| b.is_ascii_hexdigit())
                    && !keys.contains(name)
            };
            if file.file_name().to_str().is_some_and(is_stale) {
                let _ = std::fs::remove_file(file.path());
            }
        }
    }
}
