//! The `elastify` command: arguments, folders, files and watching.

mod args;
mod batch;
mod console;
mod files;
mod guard;
mod hints;
mod job;
mod plan;
mod settings;
mod sinks;
mod watch;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::{CommandFactory, Parser};
use elastify_drawing::Code;
use elastify_elastica::Width;
use elastify_pipeline::{Config, Mode};
use elastify_report::Status;

use args::{Args, Command, SchemaOf};

/// Room for the deepest nesting that the readers allow, in a build without optimisation too.
const STACK_BYTES: usize = 32 << 20;

fn init(folder: &Path) -> Result<()> {
    let path = folder.join(settings::FILE_NAME);
    if path.symlink_metadata().is_ok() {
        bail!("{} exists already. Edit it, or move it away first.", path.display());
    }
    files::write(&path, Config::DEFAULT_TOML.as_bytes())
        .with_context(|| files::cannot_write(&path))?;
    print(format!("Wrote {}.\n", path.display()).as_bytes())
}

fn explain(name: Option<&str>) -> Result<String> {
    let Some(name) = name else { return Ok(elastify_report::findings_page()) };
    let code = Code::ALL.iter().find(|code| code.name() == name);
    let names = || Code::ALL.iter().map(|code| code.name()).collect::<Vec<_>>().join(", ");
    Ok(elastify_report::explain(
        *code.with_context(|| format!("`{name}` is not a code; the codes are {}.", names()))?,
    ))
}

fn manual() -> Result<Vec<u8>> {
    let mut command = Args::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let man = clap_mangen::Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (mut section, man) = (Vec::new(), clap_mangen::Man::new(subcommand.clone()));
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        writeln!(page, ".SH \"ELASTIFY {}\"", subcommand.get_name().to_uppercase())?;
        page.extend(String::from_utf8(section)?.replace(".SH ", ".SS ").bytes());
    }
    man.render_extra_section(&mut page)?;
    Ok(page)
}

fn print(bytes: &[u8]) -> Result<()> {
    console::Stdout.write_all(bytes).context("Standard output cannot be written")
}

fn dispatch(command: Command) -> Result<Status> {
    let text = match command {
        Command::Run { inputs, output, options } => {
            return batch::run(&inputs, Some(&output), Mode::Run, &options);
        }
        Command::Check { inputs, output, options } => {
            return batch::run(&inputs, output.as_deref(), Mode::Check, &options);
        }
        Command::Watch(args) => return watch::run(&args),
        Command::Init { folder } => return init(&folder).map(|()| Status::Pass),
        Command::Explain { code } => explain(code.as_deref())?.into_bytes(),
        Command::Schema { of: SchemaOf::Config } => {
            format!("{:#}\n", schemars::schema_for!(Config).as_value()).into_bytes()
        }
        Command::Schema { of: SchemaOf::Report } => {
            format!("{:#}\n", elastify_report::schema().as_value()).into_bytes()
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "elastify", &mut script);
            script
        }
        Command::Man => manual()?,
    };
    print(&text).map(|()| Status::Pass)
}

fn run(args: Args) -> Result<Status> {
    if let Ok(name) = std::env::var("ELASTIFY_SIMD") {
        let names = || Width::available().map(Width::name).collect::<Vec<_>>().join(", ");
        let width = Width::available().find(|width| width.name() == name);
        width
            .with_context(|| {
                format!("ELASTIFY_SIMD is `{name}`, but this machine has {}.", names())
            })?
            .select();
    }
    let threads = args.jobs.map_or(0, usize::from);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()?;
    pool.install(|| dispatch(args.command))
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(Status::Pass) => ExitCode::SUCCESS,
        Ok(Status::Fail) => ExitCode::from(1),
        Ok(Status::Error) => ExitCode::from(2),
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}
