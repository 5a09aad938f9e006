//! Which drawings there are, and where each will land. Nothing is written until this is known.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use elastify_formats::Format;
use elastify_pipeline::OutputFormat;
use walkdir::WalkDir;

use crate::files;
use crate::guard::resolved;
use crate::settings::{Finder, Settings};

pub(crate) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// A path with `/` between its parts, as reports have it.
pub(crate) fn slashed(path: &Path) -> String {
    let text = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
    text.replace(std::path::MAIN_SEPARATOR, "/")
}

/// Where an input's bytes come from.
#[derive(Clone)]
pub(crate) enum Origin {
    File,
    /// Standard input, which has been read.
    Piped(Arc<[u8]>),
    /// Nowhere, for this reason.
    Refused(String),
}

/// One drawing.
#[derive(Clone)]
pub(crate) struct Item {
    /// As the user gave it.
    pub(crate) input: PathBuf,
    /// Below its input folder, and so below the output folder.
    pub(crate) name: PathBuf,
    pub(crate) origin: Origin,
    pub(crate) settings: Arc<Settings>,
}

/// What a file in the output folder holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Product {
    /// The input with only its mended curves rewritten.
    Cleaned,
    Converted(Format),
    Shop(Format),
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_extension(path.extension()?.to_str()?)
}

impl Item {
    pub(crate) fn format(&self) -> Option<Format> {
        format_of(&self.name)
    }

    /// Each file that it makes, below the output folder.
    pub(crate) fn products(&self) -> Vec<(PathBuf, Product)> {
        let output = &self.settings.config.output;
        self.products_in(&output.formats, &output.shop)
    }

    /// Each file that some settings would have it make.
    pub(crate) fn possible_names(&self) -> impl Iterator<Item = PathBuf> {
        let all = [OutputFormat::Svg, OutputFormat::Dxf];
        self.products_in(&all, &all).into_iter().map(|(name, _)| name)
    }

    fn products_in(
        &self,
        drawings: &[OutputFormat],
        shops: &[OutputFormat],
    ) -> Vec<(PathBuf, Product)> {
        let formats = |list: &[OutputFormat]| {
            let known = [(OutputFormat::Svg, Format::Svg), (OutputFormat::Dxf, Format::Dxf)];
            known
                .into_iter()
                .filter(|(wanted, _)| list.contains(wanted))
                .map(|(_, format)| format)
                .collect::<Vec<_>>()
        };
        let cleaned = (self.name.clone(), Product::Cleaned);
        let drawing = |format: Format| match self.format() {
            Some(own) if own == format => cleaned.clone(),
            _ => (self.name.with_extension(format.extension()), Product::Converted(format)),
        };
        let shop = |format: Format| {
            (
                self.name.with_added_extension(format!("shop.{}", format.extension())),
                Product::Shop(format),
            )
        };
        let own = drawings.is_empty().then(|| cleaned.clone());
        let drawings = formats(drawings).into_iter().map(drawing).chain(own);
        drawings.chain(formats(shops).into_iter().map(shop)).collect()
    }
}

/// The drawings of some inputs.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) items: Vec<Item>,
    /// The DWG files in the folders, which a user might think were read.
    pub(crate) passed_over: Vec<PathBuf>,
}

/// Hidden files and folders, and the locks and unfinished saves that editors make.
pub(crate) fn is_ignored(name: &OsStr) -> bool {
    matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', ..])
}

impl Plan {
    fn add_folder(
        &mut self,
        folder: &Path,
        output: Option<&Path>,
        finder: &mut Finder,
    ) -> Result<()> {
        let is_output = |path: &Path| {
            output.is_some_and(|output| {
                path.canonicalize().is_ok_and(|real| real.starts_with(output))
            })
        };
        // Where the folder is itself inside the output folder, only reports are written there.
        let prunes = !is_output(folder);
        let is_wanted = |entry: &walkdir::DirEntry| {
            let may_lead_out = entry.file_type().is_dir() || entry.path_is_symlink();
            entry.depth() == 0
                || !(is_ignored(entry.file_name())
                    || (prunes && may_lead_out && is_output(entry.path())))
        };
        for entry in WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_wanted)
        {
            let (input, origin) = match entry {
                Ok(entry) if entry.file_type().is_file() => (entry.into_path(), Origin::File),
                Ok(_) => continue,
                Err(error) => match (error.path(), error.io_error()) {
                    (Some(path), Some(reason))
                        if !path.file_name().is_some_and(is_ignored)
                            && (path.is_dir() || format_of(path).is_some()) =>
                    {
                        (
                            path.to_owned(),
                            Origin::Refused(format!(
                                "It cannot be read: {reason}. Check that it exists, and who may read it."
                            )),
                        )
                    }
                    _ => continue,
                },
            };
            if format_of(&input).is_some() || matches!(origin, Origin::Refused(_)) {
                let name = input.strip_prefix(folder).unwrap_or(&input).to_owned();
                let (settings, origin) = match finder.in_folder(input.parent().unwrap_or(folder)) {
                    Ok(settings) => (settings, origin),
                    // A watch that is under way goes on with the other folders.
                    Err(error) if finder.has_trusted() => (
                        finder.in_folder(folder)?,
                        Origin::Refused(format!("Its config has an error: {error:#}")),
                    ),
                    Err(error) => return Err(error),
                };
                self.items.push(Item { input, name, origin, settings });
            } else if input
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("dwg"))
            {
                self.passed_over.push(input);
            }
        }
        Ok(())
    }

    /// `output` is never looked into.
    pub(crate) fn new(
        inputs: &[PathBuf],
        output: Option<&Path>,
        finder: &mut Finder,
    ) -> Result<Plan> {
        let (mut plan, output) = (Plan::default(), output.map(resolved));
        for input in inputs {
            if input.is_dir() {
                plan.add_folder(input, output.as_deref(), finder)?;
                continue;
            }
            let (name, origin) = if is_dash(input) {
                let bytes = files::read_all(std::io::stdin(), 0)
                    .context("Standard input cannot be read")?;
                let packed = if bytes.starts_with(b"\x1f\x8b") { "svgz" } else { "svg" };
                let extension = Format::sniff(&bytes).map_or(packed, Format::extension);
                (Path::new("stdin").with_extension(extension), Origin::Piped(bytes.into()))
            } else {
                (input.file_name().map_or(input.clone(), PathBuf::from), Origin::File)
            };
            plan.items.push(Item {
                input: input.clone(),
                name,
                origin,
                settings: finder.for_input(input)?,
            });
        }
        // A drawing that is named twice, or named and in a folder, is done once.
        if inputs.len() > 1 {
            let mut seen = HashSet::new();
            plan.items.retain(|item| {
                seen.insert((
                    item.name.clone(),
                    item.input.canonicalize().unwrap_or(item.input.clone()),
                ))
            });
        }
        Ok(plan)
    }
}
