//! Which drawings there are, and where each will land. Nothing is written until this is known.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use elastify_formats::Format;
use elastify_pipeline::OutputFormat;
use walkdir::WalkDir;

use crate::files;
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

/// The path with links resolved as far as it exists.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let mut real = Path::new(".").canonicalize().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            _ => real.push(part),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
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
                let settings = finder.in_folder(input.parent().unwrap_or(folder))?;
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

    /// The items that would land on another's output, or on an input, each with a message.
    pub(crate) fn conflicts(&self, output: &Path) -> Vec<(usize, String)> {
        // Only a link can lead from the output folder to an input, so few paths need resolving.
        let (real_output, mut folders) = (resolved(output), HashMap::new());
        let mut inputs: Option<HashSet<PathBuf>> = None;
        let mut taken: HashMap<PathBuf, usize> = HashMap::new();
        let mut conflicts = Vec::new();
        for (i, item) in self.items.iter().enumerate() {
            for (name, _) in item.products() {
                let (path, input) = (output.join(&name), item.input.display());
                let parent = name.parent().unwrap_or(Path::new(""));
                let folder = folders
                    .entry(parent.to_owned())
                    .or_insert_with(|| resolved(&output.join(parent)));
                let real_inputs = || {
                    self.items.iter().filter_map(|item| item.input.canonicalize().ok()).collect()
                };
                let real = folder.join(name.file_name().unwrap_or_default());
                if !folder.starts_with(&real_output)
                    && inputs.get_or_insert_with(real_inputs).contains(&real)
                {
                    conflicts.push((i, format!("{input} would be written to {}, which is an input. Choose another output folder.", path.display())));
                }
                if let Some(other) = taken.insert(real, i) {
                    let message = format!(
                        "{} and {input} would both be written to {}. Rename one, or run them into different folders.",
                        self.items[other].input.display(),
                        path.display()
                    );
                    conflicts.extend([(other, message.clone()), (i, message)]);
                }
            }
        }
        conflicts
    }
}

/// Refuses inputs inside the output folder, where the results could overwrite them.
pub(crate) fn keep_apart(inputs: &[PathBuf], output: &Path) -> Result<()> {
    let real_output = resolved(output);
    // A link counts both where it is and where it leads.
    let places = |input: &PathBuf| {
        [Some(resolved(input)), input.parent().filter(|_| input.is_symlink()).map(resolved)]
    };
    let is_inside = |input: &&PathBuf| {
        !is_dash(input) && places(input).iter().flatten().any(|real| real.starts_with(&real_output))
    };
    match inputs.iter().find(is_inside) {
        Some(input) => bail!(
            "{} is inside the output folder {}, where it could be overwritten. Choose another folder with -o.",
            input.display(),
            output.display()
        ),
        None => Ok(()),
    }
}
