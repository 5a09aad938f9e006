//! One drawing's result, and what it depends on.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use elastify_drawing::Code;
use elastify_report::{Entry, Status};

use super::record::{self, Record};
use crate::job::{self, Job, Target};
use crate::plan::{Item, Origin};
use crate::settings::Settings;

/// How long after an output could not be written it is tried again.
const RETRY: Duration = Duration::from_secs(5);

/// What changes when a file does, and costs little to ask for.
#[derive(Clone, Copy, PartialEq, Default)]
pub(super) struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    /// Where a copy has kept the size and the time, this still differs.
    pub(super) changed: Option<SystemTime>,
}

impl Stamp {
    pub(super) fn of(path: &Path) -> Stamp {
        let Ok(metadata) = path.metadata() else { return Stamp::default() };
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            SystemTime::UNIX_EPOCH.checked_add(Duration::new(
                metadata.ctime().unsigned_abs(),
                metadata.ctime_nsec() as u32,
            ))
        };
        #[cfg(not(unix))]
        let changed = metadata.created().ok();
        Stamp { size: metadata.len(), modified: metadata.modified().ok(), changed }
    }
}

/// What a result was made from, but for the bytes.
#[derive(Clone)]
pub(super) struct Basis {
    pub(super) stamp: Stamp,
    settings: Arc<Settings>,
    pub(super) run: Arc<Settings>,
    refusal: Option<String>,
}

impl Basis {
    pub(super) fn new(item: &Item, run: &Arc<Settings>, stamp: Stamp) -> Basis {
        let refusal =
            if let Origin::Refused(reason) = &item.origin { Some(reason.clone()) } else { None };
        Basis { stamp, settings: item.settings.clone(), run: run.clone(), refusal }
    }

    pub(super) fn has_settings_of(&self, other: &Basis) -> bool {
        self.settings.fingerprint == other.settings.fingerprint
            && self.run.fingerprint == other.run.fingerprint
            && self.refusal == other.refusal
    }
}

/// A drawing's latest result.
pub(super) struct Done {
    pub(super) basis: Basis,
    pub(super) key: String,
    pub(super) outputs: Vec<String>,
    /// The entry itself, where the record does not have it.
    pub(super) held: Option<Entry>,
    pub(super) retry: Option<Instant>,
}

/// A drawing's new result, with its entry if the work was done rather than found in the record.
pub(super) type Worked = (Done, Option<Entry>);

/// `None` if the file changed while it was read.
pub(super) fn work(
    item: &Item,
    stamp: Stamp,
    run: &Arc<Settings>,
    output: &Path,
) -> Result<Option<Worked>> {
    let (record, bytes) = (Record { output }, job::read(item));
    if Stamp::of(&item.input) != stamp {
        return Ok(None);
    }
    let key = record::key(item, run, bytes.as_deref().unwrap_or_default());
    let done = |entry: &Entry| Done {
        basis: Basis::new(item, run, stamp),
        key: key.clone(),
        outputs: entry.summary().outputs.clone(),
        held: None,
        retry: None,
    };
    if let Some(entry) = record.intact(&key).filter(|_| bytes.is_ok()) {
        return Ok(Some((done(&entry), None)));
    }
    let report = Job { target: Target::Folder(output), settings: run }.run(item, bytes.as_deref());
    let retry = report
        .problems
        .iter()
        .any(|finding| finding.code == Code::UnwritableFile)
        .then(|| Instant::now() + RETRY);
    let entry = Entry::new(&report, &run.config.output.reports)?;
    let is_stored = entry.summary().status != Status::Error && record.store(&key, &entry).is_some();
    Ok(Some((
        Done { held: (!is_stored).then(|| entry.clone()), retry, ..done(&entry) },
        Some(entry),
    )))
}
