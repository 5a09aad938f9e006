//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use elastify_formats::MAX_FILE_BYTES;
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

const PREFIX: &str = ".elastify-";
const SUFFIX: &str = ".tmp";

/// A file that is being written under another name, beside its place.
pub(crate) struct Pending {
    file: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Pending {
    pub(crate) fn new(path: &Path) -> io::Result<Pending> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let open = |path: &Path| File::options().write(true).create_new(true).open(path);
        let create =
            || tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, open);
        let file = create().or_else(|_| fs::create_dir_all(folder).and_then(|()| create()))?;
        // The lock tells `sweep` that its writer is alive. Some shares have no locks, and do without.
        let _ = file.as_file().try_lock();
        Ok(Pending { file: BufWriter::new(file), path: path.to_owned() })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        self.file.into_inner()?.persist(&self.path)?;
        Ok(())
    }
}

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = Pending::new(path)?;
    file.write_all(bytes)?;
    file.commit()
}

/// Removes the unfinished files that a killed run left in a folder.
pub(crate) fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_ours = entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        if is_ours && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// The start of a message, for the system's reason to follow.
pub(crate) fn cannot_write(path: &Path) -> String {
    format!(
        "{} cannot be written; check that its folder may be written to and has room",
        path.display()
    )
}

/// Reads no more than it takes to know that there is too much.
pub(crate) fn read_all(source: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20));
    let expected = usize::try_from(expected)
        .ok()
        .filter(|&size| size <= MAX_FILE_BYTES)
        .ok_or_else(too_large)?;
    let mut bytes = Vec::with_capacity(expected + 1);
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_all(file, size)
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}
